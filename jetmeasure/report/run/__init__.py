"""The report and the files of a run."""
