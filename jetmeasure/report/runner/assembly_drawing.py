"""The assembly drawing: where the nozzles stand round the runner, the shaft, and the parts list."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from jetmeasure.pelton import Parts, shapes
from jetmeasure.report.runner.sheet import (
    INK,
    TEXT,
    Point,
    View,
    finish_sheet,
    new_sheet,
    scale_text,
    usual_scale,
)
from jetmeasure.report.runner.tables import parts_list
from jetmeasure.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The first jet runs under the wheel, to the right.
_TURN = -90
# The parts that are cut through their axis, and where their numbers stand from them.
_AT_JETS = {"Nozzle": (2, 7), "Spear": (-2, 8), "Spear's guide": (-5, -11), "Deflector": (-3, 9)}
_FILLS = {
    "Nozzle": "0.7",
    "Bucket": "0.85",
    "Runner": "0.85",
    "Shaft, to its first bearing": "0.92",
    "Parallel key": "0.3",
    "Bolt with locking nut": "0.5",
}


def plot_assembly(parts: Parts, ax: "Axes | None" = None) -> "Axes":
    """All parts in their places, seen along the shaft and across it, with the parts list; in mm."""
    from matplotlib.transforms import Bbox

    ax = ax or new_sheet()
    along, across = scale_text(_along_shaft(ax, parts)), scale_text(_across_shaft(ax, parts))
    table = parts_list(parts.to_dict())
    cells = [[str(cell) for cell in row[:5]] for row in table.rows]
    height = 3.9 * (len(cells) + 1) / 159
    drawn = ax.table(
        cells,
        colLabels=table.columns[:5],
        colWidths=(6, 7, 28, 33, 27),
        cellLoc="left",
        bbox=Bbox.from_bounds(0.55, 0.19, 0.425, height),
    )
    drawn.auto_set_font_size(False)
    drawn.set_fontsize(TEXT - 1)
    for cell in drawn.get_celld().values():
        cell.set(linewidth=0.4)
        cell.PAD = 0.04
    titles = [(60, 124, f"Along the shaft, {along}"), (166, 124, f"Through the shaft, {across}")]
    return finish_sheet(ax, titles, _notes(parts), "Pelton turbine, assembly", "see the parts list")


def _along_shaft(ax: "Axes", parts: Parts) -> float:
    """Returns the scale, as the next function does."""
    placing, radius = parts.placing, parts.sizes.pitch_radius
    outlines = {}
    for piece in parts.pieces:
        cut = piece.name in _AT_JETS
        first = (piece.solid.slice(0) if cut else piece.solid.project()).simplify(2e-3 * parts.sizes.jet)
        outlines[piece.name] = [first.rotate(_TURN + angle) for angle in piece.angles]
    corners = np.reshape([each.bounds() for shown in outlines.values() for each in shown], (-1, 2))
    corners = np.vstack([corners, np.outer((-1, 1), (parts.casing.radius,) * 2)])
    low, high = corners.min(axis=0), corners.max(axis=0)
    view = View(ax, tuple((low + high) / 2), (56, 69), usual_scale(100 / (high - low).max()))
    for angle in placing.angles:
        stream = placing.jet(parts.sizes.jet).project().rotate(_TURN + angle).to_polygons()[0]
        ax.fill(*view.on_sheet(stream).T, color="C0", alpha=0.4, linewidth=0, zorder=1.5)
    for name in sorted(outlines, key=lambda name: name != "Disc"):
        for outline in outlines[name]:
            view.shape(outline, _FILLS.get(name, "0.95"))
    view.circle(2 * radius, "-.")
    view.circle(parts.hub_diameter, "-")
    view.circle(2 * parts.casing.radius, "--")
    (_, below), (right, _) = view.on_sheet([low, (parts.casing.radius, 0)])
    view.dimension((-placing.distance, -radius), (0, -radius), below - 6)
    view.dimension((0, -radius), (0, 0), right + 5, upright=True)
    for item, piece in enumerate(parts.pieces, 1):
        if piece.name in _AT_JETS:
            left, _, _, top = outlines[piece.name][0].bounds()
            _balloon(
                view,
                item,
                (left + parts.nozzle.bore / 3, -radius if piece.name == "Spear" else top),
                _AT_JETS[piece.name],
            )
    return view.scale


def _across_shaft(ax: "Axes", parts: Parts) -> float:
    """Cut through the key, with the shaft across the sheet and its bearing to the right."""
    shaft, outer = parts.shaft, parts.outer_diameter / 2
    view = View(ax, (0, 0), (156, 86), usual_scale(min(33 / outer, 48 / (shaft.overhang + shaft.diameter))))
    runner = parts.runner.rotate((0, -90, 0))
    view.shape(runner.project().simplify(0.01 * parts.sizes.jet), "0.96")
    bolts = parts.bolting.radii[1] if parts.bolting else 0.0
    between = (shaft.hub_diameter + shaft.diameter) / 4
    marks = {
        "Runner": ((0, -between), (-18, -4)),
        "Disc": ((0, -between), (-18, 0)),
        "Bucket": ((-parts.sizes.width / 3, -parts.sizes.pitch_radius), (-14, 0)),
        "Bolt with locking nut": ((-parts.sizes.jet / 2, bolts), (-16, 8)),
        "Parallel key": ((0, shaft.diameter / 2), (-18, 2)),
        "Shaft, to its first bearing": ((0.6 * shaft.overhang, 0), (2, 14)),
    }
    for item, piece in enumerate(parts.pieces, 1):
        if piece.name in marks:
            # One of each is turned into the plane of the cut.
            into_cut = (
                90 - math.degrees(parts.bolting.angle) if parts.bolting and len(piece.angles) > 1 else 0
            )
            solid = piece.solid.rotate((0, 0, into_cut)).rotate((0, -90, 0))
            view.shape(solid.slice(0), _FILLS.get(piece.name, "0.75"))
            _balloon(view, item, *marks[piece.name])
    for side in (1, -1):
        seat = shapes.kernel().CrossSection.square((0.6 * shaft.diameter, 0.5 * shaft.diameter), True)
        view.shape(seat.translate((shaft.overhang, side * 0.75 * shaft.diameter)), "white", "xxxx")
    view.dimension((0, -outer), (shaft.overhang, -shaft.diameter), view.on_sheet((0, -outer))[1] - 4)
    end = shaft.overhang + shaft.diameter
    at = view.on_sheet((end, 0))[0] + 5
    view.dimension(
        (end, -shaft.diameter / 2), (end, shaft.diameter / 2), at, upright=True, prefix="Ø", fit="k6"
    )
    return view.scale


def _balloon(view: View, item: int, point: Point, offset: Point) -> None:
    foot = view.on_sheet(point)
    view.ax.annotate(
        str(item),
        tuple(foot),
        tuple(foot + offset),
        fontsize=TEXT,
        ha="center",
        va="center",
        bbox={"boxstyle": "circle", "facecolor": "white", "edgecolor": INK, "linewidth": 0.5},
        arrowprops={"arrowstyle": "-", "color": INK, "lw": 0.5, "shrinkB": 0},
    )


def _notes(parts: Parts) -> Iterator[str]:
    angles = parts.placing.angles
    apart = f", {abs(angles[1]):g}° apart" if len(angles) > 1 else ""
    yield (
        f"{counted(len(angles), 'jet')}{apart}. A jet's axis lies in the splitters' plane, and touches the "
        f"pitch circle {parts.placing.distance:.1f} after the nozzle's exit. The runner turns anticlockwise."
    )
    casing, bearings = parts.casing, parts.bearings
    kind = bearings.number or f"rated {bearings.needed_rating / 1e3:.3g} kN"
    yield (
        f"The casing (dashed) has an inside radius of {casing.radius:.0f} and is {casing.width:.0f} wide, "
        f"and is open below. A level shaft stands {casing.above_tailwater:.0f} or more above the tailwater."
    )
    yield (
        f"Two bearings {kind}, {bearings.span:.0f} apart. The second one, the pipes, and what holds the "
        "runner on its shaft are not drawn."
    )
