"""Running one experiment: reference photo, jet photos, nozzle, supply, runner, parts."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from jetmeasure.calibration import Calibration, calibrate
from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment import inputs, storage
from jetmeasure.experiment.assembly import Experiment, assemble, flags_as_keys
from jetmeasure.experiment.by_hand import read_diameters
from jetmeasure.experiment.machine import looked_up, with_machine
from jetmeasure.experiment.result import Run
from jetmeasure.experiment.schema import PHOTO_KEYS, CalibrationSection, JetSection
from jetmeasure.frames import read_frame
from jetmeasure.jet import JetMeasurement, measure
from jetmeasure.pelton import build_parts
from jetmeasure.quantities import parse, parse_frame_range
from jetmeasure.report import run_files
from jetmeasure.report.overlay import overlays
from jetmeasure.report.results_folder import CACHE, check_usable

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Workshop:
    """What the experiments of a batch share: the workers, and the calibrations already made."""

    jobs: int | None = None
    scheduler: str | None = None
    calibrations: dict[str, tuple[Calibration, bytes]] = field(default_factory=dict)


def run(
    experiment: str | Path,
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Run:
    """Run an experiment.toml, or the folder that holds one.

    With `out`, the results and the report are written to that folder, and a run that was stopped resumes.
    Without it, nothing is written. `progress` is called with the frames done and their total.
    """
    folder = None if out is None else Path(out)
    return execute(assemble(Path(experiment)), folder, Workshop(jobs, scheduler), progress)


def execute(experiment: Experiment, out: Path | None, workshop: Workshop, progress: Progress | None) -> Run:
    sections = experiment.checked().sections
    if out is not None:
        check_usable(out)
    others, photos = inputs.other_files(experiment), inputs.jet_photos(experiment)
    # Hashed before they are read, so that a file which changes meanwhile is read again next time.
    hashes = inputs.hashes(experiment, others)
    found = looked_up(experiment)
    result = Run(experiment.name, sections.description or "", settings=sections.to_dict())
    if sections.calibration:
        with experiment.blaming("calibration"):
            result = _with_calibration(result, experiment, sections.calibration, workshop)
    if sections.jet:
        with experiment.blaming("jet"):
            jet = _measure(result, experiment, sections.jet, photos, out, workshop, progress)
        result = replace(result, jet=jet, overlays=tuple(overlays(jet, sections.jet.overlays)))
        hashes |= inputs.hashes(experiment, photos, dict(zip(jet._paths, jet.frames["sha256"], strict=False)))
    early = [text for part in (experiment, result.calibration, result.jet) if part for text in part.warnings]
    result = with_machine(replace(result, inputs=hashes, warnings=tuple(early)), experiment, found)
    result = _with_parts(result, experiment)
    result = replace(result, warnings=tuple(dict.fromkeys(map(flags_as_keys, result.warnings))))
    if out is not None:
        record = storage.record(result, experiment, found)
        run_files.write_run(result, record, out, inputs=[*experiment.sources, *others, *photos])
    return result


def _with_calibration(
    result: Run, experiment: Experiment, section: CalibrationSection, workshop: Workshop
) -> Run:
    if section.px_per_mm:
        return replace(result, calibration=Calibration.from_scale(*parse(section.px_per_mm, "number")))
    if section.file:
        return replace(result, calibration=Calibration.load(experiment.path(section.file)))
    photo = experiment.path(section.photo or "")
    choice = section.given("target", "pitch", "length", "points", "roi")
    key = repr((photo.resolve(), choice, section.response))
    if key not in workshop.calibrations:
        frame = read_frame(photo, response=section.response or "auto")
        made = calibrate(frame, **choice)
        workshop.calibrations[key] = made, run_files.calibration_picture(made, frame)
    calibration, picture = workshop.calibrations[key]
    return replace(result, calibration=calibration, reference_photo=photo, calibration_picture=picture)


def _measure(
    result: Run,
    experiment: Experiment,
    section: JetSection,
    photos: list[Path],
    out: Path | None,
    workshop: Workshop,
    progress: Progress | None,
) -> JetMeasurement:
    if section.diameters:
        return read_diameters(experiment.path(section.diameters), **section.given("sheet", "uncertainty"))
    assert result.calibration and experiment.sections.calibration
    jet = measure(
        photos,
        result.calibration,
        **section.given(*PHOTO_KEYS),
        **experiment.sections.calibration.given("reference_offset", "camera_distance"),
        bore=experiment.sections.nozzle and experiment.sections.nozzle.bore,
        background=experiment.path(section.background) if section.background else None,
        frames=parse_frame_range(section.frames or ":"),
        jobs=workshop.jobs,
        scheduler=workshop.scheduler,
        cache=out and out / CACHE,
        progress=progress,
    )
    if not jet.summary["n"].any():
        raise JetmeasureError(
            f"No station could be measured ({', '.join(dict.fromkeys(jet.summary['status']))}). The jet is "
            f"seen for {jet.figures['profile_length_mm']:g} mm: check the stations and the scale."
        )
    return jet


def _with_parts(result: Run, experiment: Experiment) -> Run:
    section = experiment.sections.parts
    if not (section and result.pelton):
        return result
    scan = experiment.path(section.scan) if section.scan else None
    with experiment.blaming("parts"):
        try:
            parts = build_parts(result.pelton, scan=scan, **section.given("shaft_bore", "scan_axes"))
            files = run_files.part_files(parts)
        except JetmeasureError as error:
            if not isinstance(error.__cause__, ImportError):
                raise
            return replace(result, warnings=(*result.warnings, f"No parts were made. {error}"))
    return replace(
        result, parts=files, part_sizes=parts.to_dict(), warnings=(*result.warnings, *parts.warnings)
    )
