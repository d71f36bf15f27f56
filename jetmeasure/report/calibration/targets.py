"""Calibration targets to print: vector PDFs at true size."""

import io
import math
from pathlib import Path
from typing import TYPE_CHECKING

from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_bytes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.path import Path as Outline

PAPER_MM = {"a4": (297.0, 210.0), "letter": (279.4, 215.9)}
DEFAULT_PITCH_MM = {"ruler": 1.0, "checker": 5.0, "dots": 5.0}
PITCH_RANGE_MM = (1.0, 25.0)
# The drawing is in mm about the middle of the page, and fits either paper.
GRID_MM = (200.0, 120.0)
CHECK_MM = (200.0, 150.0)
RULER_MM = 200
TICK_WIDTH_MM = 0.2


def write_target(kind: str, folder: Path, *, pitch_mm: float | None = None, paper: str = "a4") -> Path:
    """Write the "ruler", "checker" or "dots" page into a folder. A ruler always has 1 mm ticks."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    pitch = DEFAULT_PITCH_MM[kind] if pitch_mm is None or kind == "ruler" else pitch_mm
    if not PITCH_RANGE_MM[0] <= pitch <= PITCH_RANGE_MM[1]:
        raise JetmeasureError(
            f"pitch: {pitch:g} mm cannot be printed well. "
            f"Give {PITCH_RANGE_MM[0]:g} to {PITCH_RANGE_MM[1]:g} mm."
        )
    width, height = PAPER_MM[paper]
    buffer = io.BytesIO()
    # A user's own style could crop the page or snap the marks to pixels.
    with rc_context({"savefig.bbox": "standard", "path.snap": False, "path.simplify": False}):
        figure = Figure(figsize=(width / 25.4, height / 25.4))
        ax = figure.add_axes((0, 0, 1, 1), xlim=(-width / 2, width / 2), ylim=(-height / 2, height / 2))
        ax.set_axis_off()
        _fill(ax, _ruler(ax) if kind == "ruler" else _grid(pitch, dots=kind == "dots"))
        _instructions(ax, kind, pitch)
        figure.savefig(buffer, format="pdf", facecolor="white", metadata={"CreationDate": None})
    return write_bytes(folder / f"{kind}-{pitch:g}mm-{paper}.pdf", buffer.getvalue())


def _box(x: float, y: float, width: float, height: float) -> "Outline":
    """A rectangle about its centre."""
    from matplotlib.path import Path as Outline
    from matplotlib.transforms import Affine2D

    return Outline.unit_rectangle().transformed(
        Affine2D().translate(-0.5, -0.5).scale(width, height).translate(x, y)
    )


def _fill(ax: "Axes", shapes: list["Outline"]) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    ax.add_artist(PathPatch(Outline.make_compound_path(*shapes), facecolor="black", linewidth=0))


def _ruler(ax: "Axes") -> list["Outline"]:
    ticks = []
    for millimetre in range(RULER_MM + 1):
        x, length = (
            millimetre - RULER_MM / 2,
            10 if millimetre % 10 == 0 else 7.5 if millimetre % 5 == 0 else 5,
        )
        ticks.append(_box(x, 8 - length / 2, TICK_WIDTH_MM, length))
        if millimetre % 10 == 0:
            ax.text(x, -4, str(millimetre), ha="center", va="top", size=9, color="black")
    return ticks


def _grid(pitch: float, *, dots: bool) -> list["Outline"]:
    from matplotlib.path import Path as Outline

    columns, rows = (math.floor(side / pitch + 1e-9) for side in GRID_MM)
    shapes = []
    for column in range(columns):
        for row in range(rows):
            x, y = (column - (columns - 1) / 2) * pitch, (row - (rows - 1) / 2) * pitch
            if dots:
                shapes.append(Outline.circle((x, y), pitch / 5))
            elif (column + row) % 2 == 0:
                shapes.append(_box(x, y, pitch, pitch))
    return shapes


def _instructions(ax: "Axes", kind: str, pitch: float) -> None:
    """Two lines of known length, since a printer may scale the two directions differently."""
    across, down = CHECK_MM
    x, y, thin = -across / 2 - 15, -down / 2 - 3, TICK_WIDTH_MM
    _fill(ax, [_box(0, y, across, thin), *(_box(end * across / 2, y, thin, 5) for end in (-1, 1))])
    _fill(ax, [_box(x, 0, thin, down), *(_box(x, end * down / 2, 5, thin) for end in (-1, 1))])
    advice = (
        "Print at 100 % (actual size), and check both lines with a steel rule. "
        f"If the long one measures L mm, the pitch is {pitch:g} mm × L / {across:g}.\n"
        "Glue the sheet to a flat plate. Hold it in the plane of the jet's axis, square to the camera."
    )
    for place, text, size, turn in (
        ((0, y + 3), f"{across:g} mm", 9, 0),
        ((x - 3, 0), f"{down:g} mm", 9, 90),
        ((0, y - 10), advice, 7, 0),
        ((0, down / 2 + 7), f"jetmeasure calibrate PHOTO --target {kind} --pitch {pitch:g}mm", 11, 0),
    ):
        ax.text(
            place[0],
            place[1],
            text,
            ha="center",
            va="center",
            size=size,
            rotation=turn,
            family="monospace",
            color="black",
        )
