"""The dimensioned drawing of a runner. Its outlines are cut from the solids themselves."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from jetmeasure.pelton import Parts, shapes
from jetmeasure.report.charts import new_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Point = tuple[float, float]
_INK, _TEXT = "#1f4e79", 8.0


@dataclass(frozen=True)
class _View:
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
        self.ax.plot(*self.on_sheet(points).T, style, color=_INK, linewidth=0.5)

    def circle(self, diameter: float, style: str) -> None:
        turn = np.linspace(0, math.tau, 181)
        self.line(diameter / 2 * np.column_stack([np.cos(turn), np.sin(turn)]), style)

    def dimension(
        self, start: Point, end: Point, at: float, *, upright: bool = False, prefix: str = ""
    ) -> None:
        """The distance between two points, across or `upright`, written on a line at the sheet's `at`."""
        axis = 0 if upright else 1
        feet = self.on_sheet([start, end])
        ends = feet.copy()
        ends[:, axis] = at
        for foot, tip in zip(feet, ends, strict=True):
            self.ax.plot(*np.array([foot, tip]).T, color=_INK, linewidth=0.35)
        arrow = {
            "arrowstyle": "<|-|>",
            "color": _INK,
            "lw": 0.5,
            "shrinkA": 0,
            "shrinkB": 0,
            "mutation_scale": 6,
        }
        self.ax.annotate("", tuple(ends[0]), tuple(ends[1]), arrowprops=arrow)
        x, y = ends.mean(axis=0) + ((-0.4, 0) if upright else (0, 0.4))
        text = f"{prefix}{abs(end[1 - axis] - start[1 - axis]):.1f}"
        ha, va, rotation = ("right", "center", 90) if upright else ("center", "bottom", 0)
        self.ax.text(x, y, text, ha=ha, va=va, rotation=rotation, fontsize=_TEXT, color=_INK)


def plot_drawing(parts: Parts, ax: "Axes | None" = None) -> "Axes":
    """The runner from the side and in section, and the bucket from the jet and in section; in mm."""
    ax = ax or new_axes(11.0, 7.2)
    scale = 88 / parts.outer_diameter
    _side_view(_View(ax, (0, 0), (50, 72), scale), parts)
    _axial_section(_View(ax, (0, 0), (122, 72), scale), parts)
    low, high = np.reshape(parts.bucket.bounding_box(), (2, 3))
    scale = 44 / max(high[0] - low[0], high[2] - low[2])
    _bucket_face(_View(ax, (0, high[0]), (176, 112), scale), parts)
    _bucket_section(_View(ax, (0, 0), (176, 42), scale), parts)
    titles = (
        (50, 124, "Runner"),
        (122, 124, "Section"),
        (176, 124, "Bucket, from the jet"),
        (176, 56, "Bucket, across the cups"),
    )
    for x, y, title in titles:
        ax.text(x, y, title, ha="center", fontsize=_TEXT + 2, weight="bold")
    note = (
        f"{parts.bucket_count} buckets, {360 / parts.bucket_count:.2f}° apart, for a jet of "
        f"Ø{parts.sizes.jet:.1f}. "
        "Dimensions in mm. Strength is not checked."
    )
    ax.text(2, 1, note, fontsize=_TEXT + 1)
    ax.set(xlim=(0, 212), ylim=(0, 130), aspect="equal")
    ax.set_axis_off()
    return ax


def _side_view(view: _View, parts: Parts) -> None:
    radius, jet = parts.sizes.pitch_radius, parts.sizes.jet
    view.shape(parts.runner.project(), "0.9")
    view.circle(2 * radius, "-.")
    view.circle(parts.hub_diameter, "-")
    view.circle(parts.disc_diameter, "-")
    stream = view.on_sheet(
        [(radius + side * jet / 2, y) for side, y in ((-1, 0), (1, 0), (1, -radius), (-1, -radius))]
    )
    view.ax.fill(*stream.T, color="C0", alpha=0.3, linewidth=0)
    for diameter, at, prefix in (
        (parts.disc_diameter, 22, "disc Ø"),
        (2 * radius, 16, "pitch Ø"),
        (parts.outer_diameter, 10, "Ø"),
    ):
        view.dimension((-diameter / 2, 0), (diameter / 2, 0), at, prefix=prefix)


def _axial_section(view: _View, parts: Parts) -> None:
    jet = parts.sizes.jet
    # Seen along the jet, with the shaft across the sheet; cut just behind a bucket's rim.
    turned = parts.runner.rotate((90, 0, 0)).rotate((0, 0, 90))
    view.shape(turned.project().simplify(0.01 * jet), "0.96")
    view.shape(turned.slice(0.3 * parts.sizes.depth), "0.75")
    hub, disc = shapes.HUB_LENGTH * jet / 2, shapes.DISC_THICKNESS * jet / 2
    cut_at = -parts.hub_diameter / 2
    view.dimension((-hub, cut_at), (hub, cut_at), 16, prefix="hub ")
    view.dimension((-disc, cut_at), (disc, cut_at), 22)
    half_width = view.scale * (parts.sizes.width / 2 + parts.sizes.wall)
    for diameter, side, prefix in ((parts.shaft_bore, -1, "bore Ø"), (parts.hub_diameter, 1, "hub Ø")):
        at = view.place[0] + side * (half_width + 4) + 1.5
        view.dimension(
            (side * hub, -diameter / 2), (side * hub, diameter / 2), at, upright=True, prefix=prefix
        )


def _bucket_face(view: _View, parts: Parts) -> None:
    sizes, (low, high) = parts.sizes, np.reshape(parts.bucket.bounding_box(), (2, 3))
    turned = parts.bucket.rotate((90, 0, 0)).rotate((0, 0, 90))
    view.shape(turned.project(), "0.96")
    for share in (0.3, 0.55, 0.75):
        for loop in turned.slice(low[1] + share * (high[1] - low[1])).to_polygons():
            view.ax.plot(*view.on_sheet([*loop, loop[0]]).T, color="0.7", linewidth=0.3)
    view.shape(turned.slice(low[1] + 0.02 * (high[1] - low[1])), "0.75")
    view.line([(1.08 * low[2], sizes.pitch_radius), (1.08 * high[2], sizes.pitch_radius)], "-.")
    view.dimension((low[2], sizes.centre), (high[2], sizes.centre), 63)
    view.dimension((high[2] / 2, sizes.pitch_radius), (high[2] / 2, high[0]), 206, upright=True)
    if parts.scan is not None:
        view.dimension((0, low[0]), (low[2] / 2, high[0]), 149, upright=True)
        return
    notch, ends = shapes.NOTCH_WIDTH * sizes.jet / 2, sizes.centre + np.array([-0.5, 0.5]) * sizes.length
    view.dimension((-notch, ends[1]), (notch, ends[1]), 117, prefix="notch ")
    view.dimension((low[2] / 2, ends[0]), (low[2] / 2, ends[1]), 149, upright=True, prefix="inside ")


def _bucket_section(view: _View, parts: Parts) -> None:
    sizes = parts.sizes
    section = parts.bucket.rotate((0, -90, 0)).slice(sizes.centre).mirror((0, 1))
    view.shape(section, "0.75")
    _, bottom, right, _ = section.bounds()
    view.dimension((right / 2, bottom), (right, 0), 206, upright=True)
    if parts.scan is not None:
        return
    half, angle = sizes.width / 2, sizes.outlet_angle
    view.dimension((-half, 0), (half, 0), 49, prefix="inside ")
    view.dimension((-half / 2, -sizes.depth), (-half, 0), 149, upright=True)
    reach = 5 / view.scale
    view.line([(half, 0), (half + reach * math.sin(angle), reach * math.cos(angle))])
    note = f"Outlet angle {math.degrees(angle):.3g}°, wall {sizes.wall:.1f}"
    view.ax.text(176, view.on_sheet((0, bottom))[1] - 5, note, ha="center", fontsize=_TEXT, color=_INK)
