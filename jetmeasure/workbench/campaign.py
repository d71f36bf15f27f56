"""The experiments of one folder side by side. It runs `batch`, and so shares its results."""

from typing import Any

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.chain import Progress
from jetmeasure.experiment.result import Comparison
from jetmeasure.experiment.toml_file import read_sections
from jetmeasure.report.batch.sections import FIGURES
from jetmeasure.report.labels import figure_columns
from jetmeasure.uncertain import rounded
from jetmeasure.workbench import document
from jetmeasure.workbench.fields import fields
from jetmeasure.workbench.jobs import Job
from jetmeasure.workbench.scenes import for_page
from jetmeasure.workbench.session import Session
from jetmeasure.workflow import batch

SHARED = "nozzle.pipe", "nozzle.gauge_height", "water.temperature"
STEPS = 1000  # of the progress bar


class Campaign:
    def __init__(self, root: Session) -> None:
        self.root = root
        self.comparison: Comparison | None = None

    def begin(self, sessions: list[Session]) -> Job:
        """It waits for the experiments' own jobs, since they write to the same folders."""
        if self.root.job and self.root.job.is_wanted:
            return self.root.job
        for session in sessions:
            session.check_inside()

        def work(progress: Progress) -> None:
            for session in sessions:
                if session.job and session.job.kind != "batch":
                    session.job.wait()
            self.comparison = batch(
                self.root.place,
                self.root.out,
                progress=lambda _, share: progress(round(STEPS * share), STEPS),
            )

        self.root.job = Job("batch", None, work, self.root.job)
        return self.root.job

    def shared(self) -> dict[str, Any]:
        """The readings that are typed once, in the file that all experiments share."""
        own = fields(read_sections(self.root.file).to_dict())
        return {
            "version": document.version_of(self.root.file),
            "fields": {name: own[name] for name in SHARED},
        }

    def compared(self) -> Comparison:
        if not self.comparison:
            raise JetmeasureError("The experiments have not been compared yet.")
        return self.comparison

    def view(self) -> dict[str, Any]:
        found = self.compared()
        records = found.table.to_dict("records")
        heads, rows = figure_columns(records, FIGURES)
        return {
            "columns": ["Experiment", *heads],
            "rows": [[record["name"], *row] for record, row in zip(records, rows, strict=True)],
            "rankings": [
                {
                    "title": f"{each.title}, {each.best} first",
                    "verdict": each.verdict,
                    "places": [f"{x.name}: {rounded(x.value, x.u_value, each.unit)}" for x in each.places],
                }
                for each in found.rankings.values()
            ],
            "hasJets": any(run.jet for run in found.runs),
            "warnings": [for_page(text) for text in found.warnings],
        }
