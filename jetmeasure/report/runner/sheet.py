"""What our drawings share: a sheet, and views on it that show outlines and dimensions in mm."""

import math
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from jetmeasure._version import __version__

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Point = tuple[float, float]
# A sheet is A4. Its views lie within 212 × 130 units, and its notes and title block below them.
SHEET_INCHES, UNIT = (297 / 25.4, 210 / 25.4), 1.32  # mm of paper in a unit
LEFT, BOTTOM = -6.5, -25.0
SCALE_STEPS = (1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10)
INK, TEXT = "#1f4e79", 8.0


@dataclass(frozen=True)
class View:
    """One view on the sheet: the part's `origin` (mm) lies at `place`, and a mm is `scale` sheet units."""

    ax: "Axes"
    origin: Point
    place: Point
    scale: float

    def on_sheet(self, points: Any) -> np.ndarray:
        return (np.asarray(points, dtype=float) - self.origin) * self.scale + self.place

    def shape(self, section: Any, fill: str, hatch: str | None = None) -> None:
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        loops = [Path(self.on_sheet([*loop, loop[0]]), closed=True) for loop in section.to_polygons()]
        outline = Path.make_compound_path(*loops)
        self.ax.add_patch(PathPatch(outline, facecolor=fill, edgecolor="black", linewidth=0.6, hatch=hatch))

    def line(self, points: Any, style: str = "-") -> None:
        self.ax.plot(*self.on_sheet(points).T, style, color=INK, linewidth=0.5)

    def circle(self, diameter: float, style: str) -> None:
        turn = np.linspace(0, math.tau, 181)
        self.line(diameter / 2 * np.column_stack([np.cos(turn), np.sin(turn)]), style)

    def note(self, point: Point, at: float, text: str) -> None:
        """Writes a note on a point, at the sheet's `at`, with a line to it."""
        x, y = self.on_sheet(point)
        self.ax.plot([x, at - 0.5], [y, y], color=INK, linewidth=0.35)
        self.ax.text(at, y, text, va="center", fontsize=TEXT, color=INK)

    def dimension(
        self,
        start: Point,
        end: Point,
        at: float,
        *,
        upright: bool = False,
        prefix: str = "",
        places: int = 1,
        fit: str = "",
    ) -> None:
        """The distance between two points, across or `upright`, written on a line at the sheet's `at`."""
        axis = 0 if upright else 1
        feet = self.on_sheet([start, end])
        ends = feet.copy()
        ends[:, axis] = at
        for foot, tip in zip(feet, ends, strict=True):
            self.ax.plot(*np.array([foot, tip]).T, color=INK, linewidth=0.35)
        arrow = {
            "arrowstyle": "<|-|>",
            "color": INK,
            "lw": 0.5,
            "shrinkA": 0,
            "shrinkB": 0,
            "mutation_scale": 6,
        }
        self.ax.annotate("", tuple(ends[0]), tuple(ends[1]), arrowprops=arrow)
        x, y = ends.mean(axis=0) + ((-0.4, 0) if upright else (0, 0.4))
        text = f"{prefix}{abs(end[1 - axis] - start[1 - axis]):.{places}f} {fit}".strip()
        ha, va, rotation = ("right", "center", 90) if upright else ("center", "bottom", 0)
        self.ax.text(x, y, text, ha=ha, va=va, rotation=rotation, fontsize=TEXT, color=INK)


def new_sheet() -> "Axes":
    """Axes that fill the paper, so that a print at full size is to scale."""
    from matplotlib.figure import Figure

    return Figure(figsize=SHEET_INCHES).add_axes((0, 0, 1, 1))


def usual_scale(largest: float) -> float:
    """The largest scale of round numbers up to this one. Both are in units of the sheet for a mm."""
    ratio = largest * UNIT
    power = 10 ** math.floor(math.log10(max(ratio, 1 / ratio)))
    steps = [each for step in SCALE_STEPS for each in (step * power, 1 / (step * power))]
    return max(step for step in steps if step <= ratio * (1 + 1e-9)) / UNIT


def scale_text(scale: float) -> str:
    """The scale as a drawing gives it.

    >>> scale_text(usual_scale(0.33)), scale_text(usual_scale(1.6))
    ('1:2.5', '2:1')
    """
    ratio = scale * UNIT
    return f"{ratio:.3g}:1" if ratio >= 0.999 else f"1:{1 / ratio:.3g}"


def finish_sheet(
    ax: "Axes", titles: Iterable[tuple[float, float, str]], notes: Iterable[str], name: str, material: str
) -> "Axes":
    """Adds the views' titles, the notes, a frame and the title block."""
    from matplotlib.patches import Rectangle

    for x, y, title in titles:
        ax.text(x, y, title, ha="center", fontsize=TEXT + 1, weight="bold")
    lines = [line for note in notes for line in textwrap.wrap(note, 122)]
    ax.text(0, 1, "\n".join(lines), fontsize=TEXT, va="top", linespacing=1.35)
    block = (
        name,
        f"Material: {material}",
        "Sizes in mm. The scales hold on A4, at 100 %.",
        "Machined: ISO 2768-m. As cast: ISO 8062 CT7.",
        f"jetmeasure {__version__}      Checked by:",
    )
    ax.add_patch(Rectangle((-2.5, -21), 217, 151, fill=False, linewidth=0.9))
    for row, text in enumerate(block):
        ax.add_patch(Rectangle((146.5, -2.6 - 4.6 * row), 68, 4.6, fill=False, linewidth=0.5))
        ax.text(
            148,
            -0.4 - 4.6 * row,
            text,
            va="center",
            fontsize=TEXT + (not row),
            weight="normal" if row else "bold",
        )
    width, height = (25.4 * side / UNIT for side in SHEET_INCHES)
    ax.set(xlim=(LEFT, LEFT + width), ylim=(BOTTOM, BOTTOM + height), aspect="equal")
    ax.set_axis_off()
    return ax
