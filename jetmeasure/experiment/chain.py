"""The chain of one experiment: reference photo, jet photos, nozzle, supply, runner. It writes no results."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from jetmeasure.calibration import Calibration
from jetmeasure.calibration.reference import calibrated
from jetmeasure.experiment import inputs
from jetmeasure.experiment.assembly import Experiment
from jetmeasure.experiment.by_hand import read_diameters
from jetmeasure.experiment.machine import water_of, with_machine
from jetmeasure.experiment.result import Run
from jetmeasure.experiment.schema import PHOTO_KEYS, CalibrationSection, JetSection
from jetmeasure.files import stamp
from jetmeasure.frames import Frame, read_frame
from jetmeasure.hydraulics import Water
from jetmeasure.jet import JetMeasurement, measure
from jetmeasure.quantities import parse, parse_frame_range
from jetmeasure.scale.checks import checked
from jetmeasure.scale.targets import from_nozzle

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Resources:
    """What the experiments of a batch share: the workers, and the calibrations already made."""

    jobs: int | None = None
    scheduler: str | None = None
    calibrations: dict[str, Calibration] = field(default_factory=dict)


def compute(
    experiment: Experiment,
    found: dict[str, Any],
    resources: Resources,
    cache: Path | None,
    progress: Progress | None,
) -> Run:
    """A run with no pictures and no parts. `found` comes from `machine.looked_up`."""
    return with_machine(measured(experiment, resources, cache, progress), experiment, found)


def measured(
    experiment: Experiment, resources: Resources, cache: Path | None, progress: Progress | None
) -> Run:
    """A run as far as its photos reach: the scale and the jet."""
    sections = experiment.sections
    others, photos = inputs.other_files(experiment), inputs.jet_photos(experiment)
    # Hashed before they are read, so that a file which changes meanwhile is read again next time.
    hashes = inputs.hashes(experiment, others)
    result = Run(experiment.name, sections.description or "", settings=sections.to_dict())
    if sections.calibration:
        with experiment.in_section("calibration"):
            scale = scale_of(experiment, resources)
        with experiment.in_section("check"):
            scale = checked_scale(scale, experiment)
        photo = reference_photo(experiment)
        result = replace(result, calibration=scale, reference_photo=photo)
    if sections.jet:
        water = water_of(experiment)
        with experiment.in_section("jet"):
            jet = _measure(result, experiment, sections.jet, water, photos, cache, resources, progress)
        result = replace(result, jet=jet)
        hashes |= inputs.hashes(experiment, photos, dict(zip(jet.photos, jet.frames["sha256"], strict=False)))
    early = [text for part in (experiment, result.calibration, result.jet) if part for text in part.warnings]
    return replace(result, inputs=hashes, warnings=tuple(dict.fromkeys(early)))


def scale_of(experiment: Experiment, resources: Resources) -> Calibration:
    section = experiment.sections.calibration
    assert section
    if section.px_per_mm:
        return Calibration.from_scale(*parse(section.px_per_mm, "number"))
    if section.file:
        return Calibration.load(experiment.path(section.file))
    photo, pointed = reference_photo(experiment), _pointed(experiment) if section.target == "nozzle" else {}
    assert photo
    choice = section.target, section.pitch, section.length, section.points, section.roi
    key = repr((stamp(photo), choice, section.response, pointed))
    if key not in resources.calibrations:
        frame = read_frame(photo, response=section.response or "auto")
        resources.calibrations[key] = calibrated(frame, *choice, "auto", partial(from_nozzle, **pointed))
    return resources.calibrations[key]


def reference_photo(experiment: Experiment) -> Path | None:
    """The nozzle is in every photo of the jet, so the first will do."""
    section = experiment.sections.calibration or CalibrationSection()
    if section.photo:
        return experiment.path(section.photo)
    return next(iter(inputs.jet_photos(experiment)), None) if section.target == "nozzle" else None


def _pointed(experiment: Experiment) -> dict[str, Any]:
    return (experiment.sections.jet or JetSection()).given("path", "width", "origin", "direction")


def checked_scale(scale: Calibration, experiment: Experiment) -> Calibration:
    section, jet = experiment.sections.check, experiment.sections.jet or JetSection()

    def as_the_jet(photo: Path) -> Frame:
        return read_frame(photo, response=jet.response or "auto")

    if section and section.photo:
        scale = checked(scale, as_the_jet(experiment.path(section.photo)), "pin", section.pin, section.roi)
    if section and section.nozzle:
        frame = as_the_jet(inputs.jet_photos(experiment)[0])
        scale = checked(scale, frame, "nozzle", section.nozzle, jet.roi, **_pointed(experiment))
    return scale


def frame_options(experiment: Experiment) -> dict[str, Any]:
    """What the experiment says to both `measure` and `inspect_frame`."""
    sections = experiment.sections
    jet, calibration = sections.jet or JetSection(), sections.calibration or CalibrationSection()
    return {
        **jet.given(*PHOTO_KEYS),
        **calibration.given("reference_offset", "camera_distance"),
        "by_hand": [each.given() for each in jet.by_hand or ()],
        "bore": sections.nozzle and sections.nozzle.bore,
        "background": experiment.path(jet.background) if jet.background else None,
    }


def _measure(
    result: Run,
    experiment: Experiment,
    section: JetSection,
    water: Water,
    photos: list[Path],
    cache: Path | None,
    resources: Resources,
    progress: Progress | None,
) -> JetMeasurement:
    if section.diameters:
        return read_diameters(experiment.path(section.diameters), **section.given("sheet", "uncertainty"))
    assert result.calibration
    jet = measure(
        photos,
        result.calibration,
        **frame_options(experiment),
        **section.given("fps", "readout", "gravity_direction"),
        water=water,
        leave_out=section.reasons(),
        frames=parse_frame_range(section.frames or ":"),
        jobs=resources.jobs,
        scheduler=resources.scheduler,
        cache=cache,
        progress=progress,
    )
    jet.check_measured()
    return jet
