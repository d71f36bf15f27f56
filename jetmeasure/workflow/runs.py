"""One experiment, from its file to its results folder."""

from dataclasses import replace
from pathlib import Path

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment import inputs
from jetmeasure.experiment.assembly import Experiment, assemble, flags_as_keys
from jetmeasure.experiment.chain import Progress, Resources, compute
from jetmeasure.experiment.machine import looked_up
from jetmeasure.experiment.result import Run
from jetmeasure.experiment.runner import parts_of
from jetmeasure.frames import read_frame
from jetmeasure.report.calibration.figure import calibration_figure
from jetmeasure.report.charts import figure_bytes
from jetmeasure.report.jet.overlay import overlays
from jetmeasure.report.runner.files import part_files
from jetmeasure.results_folder import CACHE, RUN, check_usable
from jetmeasure.workflow.storage import write_run


def run(
    experiment: str | Path,
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    pdf: bool = False,
) -> Run:
    """Run an experiment, from its photos to its runner.

    Parameters
    ----------
    experiment
        An experiment.toml, or the folder that holds one.
    out
        The folder for the results and the report, from which a stopped run resumes. Without it, nothing is
        written.
    jobs, scheduler, progress
        As for `measure`.
    pdf
        Whether to write report.pdf too, a short report to hand in.

    Returns
    -------
    Run
        A result for each section of the file.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> result = jm.run("samples/bench")
    >>> result.jet is None, result.pelton.bucket_count > 15
    (True, True)
    """
    if pdf and out is None:
        raise JetmeasureError("The PDF is written with the results. Give their folder as out.")
    folder = None if out is None else Path(out)
    return execute(assemble(Path(experiment)), folder, Resources(jobs, scheduler), progress, pdf=pdf)


def execute(
    experiment: Experiment,
    out: Path | None,
    resources: Resources,
    progress: Progress | None,
    *,
    pdf: bool = False,
) -> Run:
    sections = experiment.checked().sections
    if out is not None:
        check_usable(out, RUN)
    found = looked_up(experiment)
    result = compute(experiment, found, resources, out and out / CACHE, progress)
    if sections.calibration and result.reference_photo:
        result = replace(
            result, calibration_picture=calibration_picture(result, sections.calibration.response)
        )
    if sections.jet and result.jet:
        result = replace(result, overlays=tuple(overlays(result.jet, sections.jet.overlays)))
    result = _with_parts(result, experiment)
    result = replace(result, warnings=tuple(dict.fromkeys(map(flags_as_keys, result.warnings))))
    if out is not None:
        read = [*experiment.sources, *inputs.other_files(experiment), *inputs.jet_photos(experiment)]
        write_run(result, experiment, found, out, read, pdf=pdf)
    return result


def calibration_picture(result: Run, response: str | None) -> bytes:
    assert result.calibration and result.reference_photo
    frame = read_frame(result.reference_photo, response=response or "auto")
    return figure_bytes(calibration_figure(result.calibration, frame), "jpg")


def _with_parts(result: Run, experiment: Experiment) -> Run:
    if not (experiment.sections.parts and result.pelton):
        return result
    with experiment.in_section("parts"):
        try:
            parts = parts_of(experiment, result.pelton)
            files = {f"parts/{name}": data for name, data in part_files(parts).items()}
        except JetmeasureError as error:
            if not isinstance(error.__cause__, ImportError):
                raise
            return replace(result, warnings=(*result.warnings, f"No parts were made. {error}"))
    return replace(
        result, parts=files, part_sizes=parts.to_dict(), warnings=(*result.warnings, *parts.warnings)
    )
