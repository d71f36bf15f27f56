"""Running every experiment under a folder. One that fails is reported, and the rest go on."""

import contextlib
import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from jetmeasure.errors import REPORT_IT, JetmeasureError
from jetmeasure.experiment import inputs
from jetmeasure.experiment.assembly import Experiment, assemble, is_parent
from jetmeasure.experiment.chain import Progress, Resources
from jetmeasure.experiment.comparison import comparison
from jetmeasure.experiment.discovery import Search
from jetmeasure.experiment.result import Comparison, Run
from jetmeasure.experiment.toml_file import file_in, read_sections
from jetmeasure.report.batch.files import comparison_files
from jetmeasure.results_folder import COMPARISON, REPORT, check_usable, recorded_files, write_results
from jetmeasure.workflow.runs import execute
from jetmeasure.workflow.storage import load_if_current

logger = logging.getLogger(__name__)
# Work is counted in bytes of photos. The overlays and the report take about as long as this many.
_REPORT_WORK = 20_000_000


@dataclass
class _Job:
    place: str  # of its results, from the batch's folder
    name: str
    experiment: Experiment | None = None
    outcome: Run | str | None = None
    photo_bytes: int = 0


def batch(
    root: str | Path,
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Comparison:
    """Run every experiment under a folder, and compare them. It is an error only if all of them fail.

    Parameters
    ----------
    root
        The folder.
    out
        The folder for each experiment's results and for the comparison. Only what has changed or was left
        unfinished is run again. Without it, nothing is written.
    jobs, scheduler
        As for `measure`.
    progress
        A function that is called with an experiment's name and the share of all the work that is done.

    Returns
    -------
    Comparison
        As from `compare`, with the reason for each failure.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> jm.batch("samples/bench").table["status"].tolist()
    ['ok']
    """
    root, folder = Path(root), None if out is None else Path(out)
    root = root.parent if root.is_file() and is_parent(root) else root
    if folder:
        check_usable(folder, COMPARISON)
    search = Search(root, folder).run()
    todo = _jobs(root, search.folders)
    for job in todo:
        _prepare(job, folder)
    waiting, resources = [job for job in todo if job.outcome is None], Resources(jobs, scheduler)
    total, done = sum(job.photo_bytes + _REPORT_WORK for job in waiting), 0
    for job in waiting:

        def advance(frames: int, count: int, job: _Job = job, done: int = done) -> None:
            if progress:
                progress(job.name, (done + job.photo_bytes * frames / max(count, 1)) / total)

        advance(0, 1)
        job.outcome = _attempt(job, folder, resources, advance)
        done += job.photo_bytes + _REPORT_WORK
    if progress:
        progress("comparison", 1.0)
    result = _compared(root, todo, search.warnings, linked=folder is not None)
    if folder:
        sources = [path for job in todo if job.experiment for path in job.experiment.sources]
        earlier = [COMPARISON.record, *recorded_files(folder / _outdated(COMPARISON.record))]
        stale = map(_outdated, earlier)
        write_results(
            folder, COMPARISON, result.to_dict(), comparison_files(result), inputs=sources, stale=stale
        )
    return result


def _jobs(root: Path, folders: list[Path]) -> list[_Job]:
    """Each experiment with a name of its own: the one in its file, or else its folder's path."""
    places = [folder.relative_to(root).as_posix() for folder in folders]
    own = root.resolve().name or "experiment"
    while own.casefold() in {place.split("/")[0].casefold() for place in places}:
        own += " (top)"
    jobs = []
    for folder, place in zip(folders, places, strict=True):
        label = own if place == "." else place
        job = _Job(label, label)
        try:
            job.experiment = assemble(folder)
            job.name = job.experiment.sections.name or job.place
        except (JetmeasureError, OSError) as error:
            job.outcome = str(error)
        jobs.append(job)
    counts = Counter(job.name for job in jobs)
    for job in jobs:
        if counts[job.name] > 1 and job.name != job.place:
            job.name = f"{job.name} ({job.place})"
    return jobs


def _prepare(job: _Job, out: Path | None) -> None:
    """Take the result from an earlier batch if it still holds; otherwise size up the work."""
    if job.experiment is None:
        return
    try:
        job.experiment = job.experiment.checked().overridden({"name": job.name})
        if out and (earlier := load_if_current(job.experiment, out / job.place)):
            job.outcome = _without_pictures(earlier)
        else:
            job.photo_bytes = sum(
                path.stat().st_size for path in inputs.jet_photos(job.experiment) if path.exists()
            )
    except (JetmeasureError, OSError) as error:
        job.outcome = str(error)


def _attempt(job: _Job, out: Path | None, resources: Resources, progress: Progress) -> Run | str:
    assert job.experiment
    try:
        run = execute(job.experiment, out and out / job.place, resources, progress)
    except (JetmeasureError, OSError) as error:
        return str(error)
    except Exception as error:
        logger.exception("A fault in the experiment %s.", job.name)
        return f"Internal error ({type(error).__name__}: {error}). {REPORT_IT}"
    if out:
        _mark_outdated(out)
    return _without_pictures(run)


def _without_pictures(run: Run) -> Run:
    jet = run.jet and run.jet.without_photos()
    return replace(run, jet=jet, overlays=(), calibration_picture=None, parts={})


def _compared(root: Path, jobs: list[_Job], warnings: list[str], *, linked: bool) -> Comparison:
    outcomes = {job.name: job.outcome for job in jobs if job.outcome is not None}
    reports = {job.name: f"{job.place}/{REPORT}" for job in jobs if isinstance(job.outcome, Run)}
    if not reports:
        reasons = list(dict.fromkeys(map(str, outcomes.values())))
        more = [f"... and {len(reasons) - 5} more."] * (len(reasons) > 5)
        raise JetmeasureError("\n".join(["No experiment gave a result.", *reasons[:5], *more, *warnings]))
    file = file_in(root)
    name = read_sections(file).name if file and is_parent(file) else None
    instruments = {job.name: job.experiment.instruments for job in jobs if job.experiment}
    return comparison(name or root.resolve().name, outcomes, reports if linked else {}, warnings, instruments)


def _mark_outdated(folder: Path) -> None:
    """Rename a comparison that no longer agrees with its experiments, in case no new one gets written."""
    for name in [*recorded_files(folder / COMPARISON.record), COMPARISON.record]:
        with contextlib.suppress(OSError):
            (folder / name).replace(folder / _outdated(name))


def _outdated(name: str) -> str:
    return Path(name).with_name(f"outdated-{Path(name).name}").as_posix()
