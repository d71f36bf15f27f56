"""The overlays, plots, sections and files of a jet's measurement."""
