"""One experiment in the workbench. Its file is the only state; what is kept here only saves time."""

import contextlib
import threading
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment import inputs
from jetmeasure.experiment.assembly import PHOTO_FOLDER, Experiment, assemble, parent_files, relative_path
from jetmeasure.experiment.chain import (
    Progress,
    Resources,
    checked_scale,
    frame_options,
    measured,
    reference_photo,
    scale_of,
)
from jetmeasure.experiment.discovery import pictures_in
from jetmeasure.experiment.requirements import calibration_shortfalls, check_shortfalls
from jetmeasure.experiment.result import Run
from jetmeasure.experiment.schema import PATH_KEYS, CalibrationSection, JetSection, NozzleSection
from jetmeasure.experiment.toml_file import read_sections
from jetmeasure.files import stamp
from jetmeasure.frames import Frame
from jetmeasure.jet import inspect_frame
from jetmeasure.jet.series.left_out import LeftOut
from jetmeasure.jet.series.measurement import first_frames
from jetmeasure.quantities import parse_frame_range
from jetmeasure.results_folder import CACHE
from jetmeasure.workbench import document, pictures
from jetmeasure.workbench.fields import fields
from jetmeasure.workbench.folder import Folder, Outside, offered
from jetmeasure.workbench.history import History
from jetmeasure.workbench.jobs import Job
from jetmeasure.workbench.live import LiveView
from jetmeasure.workbench.scenes import for_page, jet_scene, scale_scene
from jetmeasure.workflow.runs import execute
from jetmeasure.workflow.starter import init, target_in
from jetmeasure.workflow.storage import DEFAULT_OUT

EDITABLE = (
    "calibration",
    "check",
    "jet",
    "nozzle",
    "water",
    "design",
    "supply",
    "runner",
    "parts",
    "river",
    "report",
)
NO_SCALE = "There is no scale yet. Set it under Scale."
NO_PHOTOS = "There are no jet photos yet. Add or choose them under Photos."


class Session:
    def __init__(self, folder: Folder, place: Path, history: History) -> None:
        self.folder, self.place, self._history = folder, place, history
        self.live = LiveView()
        self.job: Job | None = None
        self._lock = threading.RLock()
        self._resources = Resources()
        self._first: tuple[object, Path, int] | None = None
        self._series: tuple[object, Run] | None = None

    @property
    def file(self) -> Path:
        return self.folder.inside(document.path_in(self.place))

    @property
    def out(self) -> Path:
        """The results folder. In a campaign, it is where `batch` puts the results."""
        return self.folder.inside(Path(DEFAULT_OUT, self.folder.name_of(self.place)))

    def start(self) -> None:
        """Write a first file, as `init` does, once there are photos."""
        with self._lock:
            if self._has_settings() or not any(self.folder.photo_folders(self.place)):
                return
            init(self.place)

    def add(self, reference: str | None) -> None:
        """After photos were dropped, this fills in what the file does not say yet."""
        with self._lock:
            self.start()
            if not self.file.exists():
                return
            changes: dict[str, dict[str, Any]] = {}
            own = read_sections(self.file)
            known = own.calibration or CalibrationSection()
            if reference and reference != known.photo:
                changes["calibration"] = {"photo": reference, "points": None, "roi": None}
                target = target_in(self.folder.inside(self.place / reference), named=True)
                if target and target != known.target:
                    changes["calibration"] |= {
                        "target": target,
                        "pitch": "1 mm" if target == "ruler" else None,
                    }
                    changes["calibration"] |= {"length": None}
            jet = own.jet or JetSection()
            unset = not jet.diameters and (not jet.photos or not self._photos_if_any())
            if pictures_in(self.place / PHOTO_FOLDER) and (unset or jet.photos == ["."]):
                changes["jet"] = {"photos": PHOTO_FOLDER, "include_reference": None}
            if changes and not own.batch:
                self.change(document.version_of(self.file), changes)

    def change(self, version: str, changes: document.Changes) -> None:
        for section, values in changes.items():
            if section not in EDITABLE or not isinstance(values, dict | None):
                raise JetmeasureError(f"The page changes only the keys of {', '.join(EDITABLE)}.")
        for keys in PATH_KEYS:
            value: Any = changes
            for key in keys:
                value = value.get(key) if isinstance(value, Mapping) else None
            for path in filter(None, value if isinstance(value, list) else [value]):
                self.folder.inside(self.place / Path(str(path).replace("\\", "/")).expanduser())
        with self._lock, self._history.recording(self.file):
            document.save(self.file, version, changes)

    def state(self) -> dict[str, Any]:
        """All that the page shows without measuring."""
        with self._lock:
            version, settings, problem = document.version_of(self.file), {}, ""
            try:
                settings = self._assembled().sections.to_dict() if self._has_settings() else {}
            except JetmeasureError as error:
                problem = str(error)
                with contextlib.suppress(JetmeasureError):  # a photo that has gone can be chosen anew
                    settings = read_sections(self.file).to_dict()
        groups = list(self.folder.photo_folders(self.place))
        return {
            "name": settings.get("name") or self.place.resolve().name,
            "version": version,
            "settings": settings,
            "fields": fields(settings),
            "problem": problem,
            "folders": [
                {"name": relative_path(place, self.place), "count": len(own)} for place, own in groups
            ],
            "pictures": [relative_path(path, self.place) for _, own in groups for path in offered(own)],
            "photoCount": len(self._photos_if_any()),
        }

    def experiment(self) -> Experiment:
        """The experiment as `run` would read it now. It is refused if it reads a file outside the folder."""
        experiment = self._assembled()
        for path in (*inputs.other_files(experiment), *self._photos_if_any(experiment)):
            self.folder.inside(path)
        own = self.folder.name_of(self.place)
        return experiment if own == "." else experiment.overridden({"name": experiment.sections.name or own})

    def check_inside(self) -> None:
        """Other faults are left for a run to report."""
        try:
            self.experiment()
            self.folder.inside(self.out / CACHE)
        except Outside:
            raise
        except JetmeasureError:
            return

    def known_scale(self) -> Calibration | None:
        with contextlib.suppress(JetmeasureError):
            return self._scale(self.experiment())
        return None

    def first_pictures(self) -> dict[str, Any]:
        """What the editors can show at once, while they wait for a measurement."""
        found: dict[str, Any] = {}
        with contextlib.suppress(JetmeasureError):
            experiment = self.experiment()
            if photo := reference_photo(experiment):
                found["scale"] = self.picture_of(
                    self._frame(photo, 0, (experiment.sections.calibration or CalibrationSection()).response)
                )
            found["jet"] = self.picture_of(self._first_frame(experiment))
        return found

    def scale(self) -> dict[str, Any]:
        experiment = self.experiment()
        section = experiment.sections.calibration or CalibrationSection()
        scale, problem, picture = None, "", None
        try:
            if photo := reference_photo(experiment):
                picture = self.picture_of(self._frame(photo, 0, section.response))
            scale = self._scale(experiment)
            check = experiment.sections.check
            if (
                scale
                and check
                and not any(check_shortfalls(check, has_photos=bool(self._photos_if_any(experiment))))
            ):
                scale = checked_scale(scale, experiment)
        except JetmeasureError as error:
            problem = str(error)
        return scale_scene(scale, section.given(), problem) | {"picture": picture}

    def jet(self) -> dict[str, Any]:
        """The frame that a path refers to, with what is found in it."""
        experiment, scale = self.experiment(), self.known_scale()
        frame, options = self._first_frame(experiment), frame_options(experiment)
        if scale is None:
            options |= {"stations": None, "bore": None, "reference_offset": None}
        seen = inspect_frame(frame, scale or 1.0, **options)
        scene = jet_scene(seen, options, scaled=scale is not None)
        warnings = [*([] if scale else [NO_SCALE]), *scene["warnings"]]
        return scene | {"picture": self.picture_of(frame), "warnings": warnings}

    def picture_of(self, frame: Frame) -> dict[str, Any]:
        assert frame.path
        return {
            "file": self.folder.name_of(frame.path),
            "frame": frame.index,
            "size": frame.size,
            "stamp": str(stamp(frame.path)[2]),
        }

    def series(self) -> Run | None:
        """The scale and the jet, if they were measured with the present settings and photos."""
        kept = self._series
        return kept[1] if kept and kept[0] == self._series_key(self._for_photos()) else None

    def begin(self, kind: str) -> Job:
        """Measure the "series", or do a whole "run"."""
        if kind not in ("series", "run"):
            raise JetmeasureError('A job is "series" or "run".')
        with self._lock:
            experiment = self._for_photos() if kind == "series" else self.experiment().checked()
            key = self._series_key(experiment) if kind == "series" else None
            before, out = self.job, self.out
            self.folder.inside(out / CACHE)
            if before and before.is_wanted and (before.kind == "run" or before.key == key):
                return before

            def work(progress: Progress) -> None:
                if kind == "run":
                    execute(experiment, out, self._resources, progress, pdf=True)
                else:
                    self._series = key, measured(experiment, self._resources, out / CACHE, progress)

            if before:
                before.cancel()
            self.job = Job(kind, key, work, before)
            return self.job

    def close(self) -> None:
        if self.job:
            self.job.cancel()
            self.job.wait()

    def _has_settings(self) -> bool:
        return self.file.exists() or bool(parent_files(self.place))

    def _assembled(self) -> Experiment:
        if not self._has_settings():
            raise JetmeasureError(NO_PHOTOS)
        return assemble(self.place)

    def _photos_if_any(self, experiment: Experiment | None = None) -> list[Path]:
        try:
            return inputs.jet_photos(experiment or self._assembled())
        except JetmeasureError:
            return []

    def _scale(self, experiment: Experiment) -> Calibration | None:
        """The scale, or None while the page's fields are not all filled in."""
        section = experiment.sections.calibration
        if not section or any(calibration_shortfalls(section.model_copy(update={"reference_offset": None}))):
            return None
        return scale_of(experiment, self._resources)

    def _frame(self, path: Path, index: int, response: str | None) -> Frame:
        return pictures.photo(self.folder.inside(path), index, response).frame

    def _first_frame(self, experiment: Experiment) -> Frame:
        section, photos = experiment.sections.jet, self._photos_if_any(experiment)
        if not (section and photos):
            raise JetmeasureError(NO_PHOTOS)
        key = [stamp(path) for path in photos], section.frames, section.reasons()
        if not self._first or self._first[0] != key:
            frames, left_out = parse_frame_range(section.frames or ":"), LeftOut.checked(section.reasons())
            (frame,) = first_frames(photos, 1, "auto", frames, left_out)
            assert frame.path
            self._first = key, frame.path, frame.index
        return self._frame(*self._first[1:], section.response)

    def _for_photos(self) -> Experiment:
        """The experiment with only what its photos need, so that half-typed readings do not stop it."""
        experiment = self.experiment()
        whole = experiment.sections
        if not (whole.jet and (whole.jet.diameters or self._photos_if_any(experiment))):
            raise JetmeasureError(NO_PHOTOS)
        if not (whole.jet.diameters or self._scale(experiment)):
            raise JetmeasureError(NO_SCALE)
        bore = NozzleSection(bore=whole.nozzle.bore) if whole.nozzle and whole.nozzle.bore else None
        check = (
            whole.check if whole.check and not any(check_shortfalls(whole.check, has_photos=True)) else None
        )
        sections = type(whole)(calibration=whole.calibration, check=check, jet=whole.jet, nozzle=bore)
        return replace(experiment, sections=sections).checked()

    def _series_key(self, experiment: Experiment) -> object:
        """The bore is no part of it, so that the coefficients follow at once when it is typed."""
        files = *inputs.other_files(experiment), *inputs.jet_photos(experiment)
        sections = experiment.sections
        return sections.calibration, sections.check, sections.jet, [stamp(path) for path in files]


def problem_text(error: Exception) -> str:
    """A fault in the file itself keeps the file's name and its line."""
    return str(error) if isinstance(error, Outside | document.ChangedOnDisk) else for_page(str(error))
