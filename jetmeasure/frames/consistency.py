"""What the files' own tags say against treating them as one series."""

import contextlib
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from jetmeasure.frames.inputs import shots
from jetmeasure.frames.tasks import FrameResult

_RECALIBRATE = "The scale has changed with it: give each part of the series its own reference photo."
_TURNED = "The camera seems to have been turned by 90°. The scale holds only if its distance stayed the same."
# Focusing alone moves a lens's reported focal length by a few parts in a thousand.
SAME_ZOOM = 0.005
ZOOM_TAGS = {
    "focal_length_mm": "focal length in mm",
    "focal_length_35mm": "35 mm equivalent focal length",
    "digital_zoom": "digital zoom",
}
# What a reader did, or left undone, that the user would not expect. One sentence serves a whole series.
_READINGS = {
    "pixel_aspect": (
        "The tags of {name} say that its pixels are {value:.4g} times as wide as high, so it was stretched "
        "to square pixels. Scales and positions refer to the stretched picture. Check it in an overlay."
    ),
    "junk_aspect": (
        "The tags of {name} say that its pixels are {value:.4g} times as wide as high. That is hard to "
        "believe, so they were taken as square. Check the picture's shape in an overlay."
    ),
    "interlaced": (
        "{name} is interlaced: each frame weaves two moments together, which frays a moving edge. "
        "Record progressive video if the jet's surface moves."
    ),
    "range_corrected": (
        "{name} has many values far below the black of limited-range video, so it was read as full range. "
        "If its darkest parts look wrong in an overlay, export it again."
    ),
    "mosaic": (
        "{name} is saved as grey, but holds the Bayer mosaic of a colour sensor. Its colours were blended, "
        "which blurs an edge a little and does not move it."
    ),
    "channels": (
        "{name} has {value} channels, and only the first was measured. "
        "To measure another, save it as a file of its own."
    ),
}


def series_warnings(results: Iterable[FrameResult]) -> list[str]:
    """Sentences on a change of camera, zoom, size or response, odd files, and shots saved twice."""
    files: dict[str, FrameResult] = {}
    for result in results:
        if result.name not in files or files[result.name].size is None:
            files[result.name] = result
    read = [result for result in files.values() if result.size]
    return [*_changes(read), *_file_notes(read), *_twins([result.path for result in files.values()])]


def _changes(files: list[FrameResult]) -> list[str]:
    def tag(name: str) -> Callable[[FrameResult], Any]:
        return lambda file: file.tags.get(name)

    equipment = _change(files, "camera", tag("camera")) or _change(files, "lens", tag("lens"))
    zooms = (_change(files, label, tag(name)) for name, label in ZOOM_TAGS.items())
    zoom = next(filter(None, zooms), None)
    size = _change(files, "picture size", lambda file: file.size and "{} × {}".format(*file.size))
    turned = len({tuple(sorted(file.size)) for file in files if file.size}) == 1
    response = _change(
        files, "camera response", lambda file: file.response and file.response.describe().split(",")[0]
    )
    aspect = _change(files, "pixels' width over height", lambda file: file.tags.get("pixel_aspect", 1.0))
    sentences = [
        aspect and f"{aspect} Check that the files were saved in the same way.",
        equipment and f"{equipment} {_RECALIBRATE}",
        zoom and f"The zoom was changed in mid-series. {zoom} {_RECALIBRATE}",
        size and f"{size} {_TURNED if turned else 'A calibration holds for one size only.'}",
        response and f"{response} Check that the files come from one camera with the same settings.",
    ]
    return [sentence for sentence in sentences if sentence]


def _change(files: list[FrameResult], label: str, value: Callable[[FrameResult], Any]) -> str | None:
    known = [(file.name, value(file)) for file in files if value(file)]
    for name, later in known[1:]:
        first_name, first = known[0]
        if isinstance(first, str):
            if later != first:
                return f"The {label} changes from {first} in {first_name} to {later} in {name}."
        elif not math.isclose(first, later, rel_tol=SAME_ZOOM):
            return f"The {label} changes from {first:.4g} in {first_name} to {later:.4g} in {name}."
    return None


def _file_notes(files: list[FrameResult]) -> list[str]:
    notes = []
    for file in files:
        found, stated = file.tags.get("frames_found"), file.tags.get("frames_stated")
        if stated and found != stated:
            notes.append(
                f"The header of {file.name} gives a frame count of {stated}, but it holds {found} frames. "
                "If the recording should be longer, copy it from the camera again."
            )
    for tag, sentence in _READINGS.items():
        if tagged := [file for file in files if file.tags.get(tag)]:
            name = tagged[0].name + (f" (and {len(tagged) - 1} more)" if len(tagged) > 1 else "")
            notes.append(sentence.format(name=name, value=tagged[0].tags[tag]))
    return notes


def _twins(paths: list[Path]) -> list[str]:
    used = set(paths)
    beside: list[Path] = []
    for folder in dict.fromkeys(path.parent for path in paths):
        with contextlib.suppress(OSError):
            beside += sorted(folder.iterdir())
    pairs = [shot for shot in shots(beside) if len(shot) > 1 and used.intersection(shot)]
    notes = []
    if twice := [shot for shot in pairs if len(used.intersection(shot)) > 1]:
        notes.append(
            f"{twice[0][0].name} and {twice[0][1].name} are one shot, counted twice ({len(twice)} in all), "
            "so the uncertainty of the mean is too small. Give only one kind of file."
        )
    if once := [shot for shot in pairs if shot not in twice]:
        kept, left = sorted(once[0], key=lambda file: file not in used)[:2]
        notes.append(
            f"The camera saved {len(once)} of the shots twice, and each was measured once ({kept.name}, "
            f"not {left.name}). To measure the other files, name them in place of the folder."
        )
    return notes
