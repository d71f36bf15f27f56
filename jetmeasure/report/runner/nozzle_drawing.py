"""The dimensioned drawing of a nozzle and its spear, with the flow against the spear's travel."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from jetmeasure.pelton import Parts, shapes
from jetmeasure.pelton.nozzle import BULB, INLET, ROD, SPEAR_CONE, WALL, NozzleShape
from jetmeasure.report.runner.sheet import TEXT, View, finish_sheet, new_sheet, scale_text, usual_scale
from jetmeasure.uncertain import shown, uncertainty_of, value_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_nozzle(parts: Parts, ax: "Axes | None" = None) -> "Axes":
    """The nozzle in section, with the flow to the right and any spear at its design travel; in mm."""
    ax = ax or new_sheet()
    nozzle = parts.nozzle
    start = -nozzle.length - (3 * nozzle.bore if nozzle.spear else 0)
    wide, high = (118, 44) if nozzle.spear else (160, 80)
    scale = usual_scale(min(wide / (1.5 * nozzle.bore - start), high / ((INLET + 2 * WALL) * nozzle.bore)))
    _body(View(ax, (start, 0), (10 if nozzle.spear else 24, 92 if nozzle.spear else 70), scale), parts)
    titles = [(70 if nozzle.spear else 106, 124, f"Nozzle, in section, {scale_text(scale)}")]
    if nozzle.spear:
        _spear(View(ax, (start, 0), (10, 30), scale), nozzle)
        _flow_chart(ax.inset_axes((156, 40, 54, 70), transform=ax.transData), nozzle)
        titles += [(70, 48, f"Spear, {scale_text(scale)}"), (183, 124, "Flow of one nozzle")]
    return finish_sheet(ax, titles, _notes(parts), "Nozzle", parts.strength.material.description)


def _section(solid: Any) -> Any:
    """A section of a solid along z, with z across the sheet."""
    return solid.rotate((0, 90, 0)).slice(0)


def _body(view: View, parts: Parts) -> None:
    nozzle, jet = parts.nozzle, parts.sizes.jet / 2
    lip, inlet, outside = nozzle.bore / 2, INLET * nozzle.bore / 2, (INLET / 2 + WALL) * nozzle.bore
    back, front = -nozzle.length, 1.5 * nozzle.bore
    along = np.linspace(0, front, 20)
    edge = np.column_stack([along, jet + (lip - jet) * np.exp(-3 * along / nozzle.bore)])
    view.ax.fill(*view.on_sheet([*edge, *edge[::-1] * (1, -1)]).T, color="C0", alpha=0.3, linewidth=0)
    view.shape(_section(parts.solids["nozzle"]), "0.75")
    if nozzle.spear:
        view.shape(_section(parts.solids["spear"]), "0.92")
        view.shape(_section(parts.solids["guide"]), "0.55")
    view.line([(back - lip, 0), (front, 0)], "-.")
    (left, below), (right, _) = view.on_sheet([(view.origin[0], -outside), (front, 0)])
    view.dimension((0, -lip), (0, lip), right + 6, upright=True, prefix="Ø", places=2, fit="H8")
    view.dimension((back, -outside), (back, outside), left - 6, upright=True, prefix="Ø")
    view.dimension((back, -inlet), (back, inlet), left - 1.5 * (not nozzle.spear), upright=True, prefix="Ø")
    view.dimension((back, -outside), (0, -lip), below - 11)
    view.dimension((-nozzle.cone_start, -inlet), (0, -lip), below - 5)
    if nozzle.throat:
        view.dimension((-nozzle.throat, lip), (0, lip), 2 * view.place[1] - below + 4)


def _spear(view: View, nozzle: NozzleShape) -> None:
    profile = nozzle.spear_profile(nozzle.travel(1))
    view.shape(_section(shapes.turned(profile)), "0.92")
    tip, end, crest = profile[0, 0], profile[-1, 0], profile[profile[:, 1].argmax(), 0]
    bulb, rod = BULB * nozzle.bore / 2, ROD * nozzle.bore / 2
    view.line([(end, 0), (tip + rod, 0)], "-.")
    (left, below), (right, _) = view.on_sheet([(end, -bulb), (tip, 0)])
    view.dimension((crest, -bulb), (crest, bulb), right + 8, upright=True, prefix="Ø")
    view.dimension((end, -rod), (end, rod), left - 3, upright=True, prefix="Ø", fit="f7")
    view.dimension((crest, -bulb), (tip, 0), below - 5)
    view.dimension((end, -rod), (tip, 0), below - 11)


def _flow_chart(ax: "Axes", nozzle: NozzleShape) -> None:
    shares = np.linspace(0, nozzle.largest_flow_share, 23).tolist()
    travel, design = [nozzle.travel(share) for share in shares], 1e3 * nozzle.flow()
    flows, spread = np.outer((value_of(design), 2 * uncertainty_of(design)), shares)
    ax.plot(travel, flows)
    ax.fill_between(travel, flows - spread, flows + spread, alpha=0.15, linewidth=0)
    ax.plot(nozzle.travel(1), value_of(design), "o", color="black")
    ax.set_xlabel("Travel from shut (mm)", fontsize=TEXT + 1)
    ax.set_ylabel("Flow (l/s)", fontsize=TEXT + 1)
    ax.set(xlim=(0, travel[-1]), ylim=(0, None))
    ax.tick_params(labelsize=TEXT)
    ax.grid(alpha=0.3)


def _notes(parts: Parts) -> Iterator[str]:
    nozzle = parts.nozzle
    yield (
        f"For a jet of Ø{parts.sizes.jet:.1f} and {shown(nozzle.flow(), 'l/s')}, with Cc = "
        f"{nozzle.contraction:.3f}. The cone's full angle is {2 * math.degrees(nozzle.half_angle):.1f}°."
    )
    if nozzle.double_cone:
        yield f"The outer cone has a full angle of 90°, and is {nozzle.front:.1f} deep."
    yield "Keep the lip sharp and the cone smooth. The joint to the pipe is not drawn."
    if nozzle.spear:
        design, stop = nozzle.travel(1), nozzle.travel(nozzle.largest_flow_share)
        yield (
            f"The spear's full angle is {2 * math.degrees(SPEAR_CONE):g}°. It is drawn {design:.1f} back "
            f"from shut; set its stop at {stop:.1f}. Pin its guide in the barrel. Its gland and drive are "
            "not drawn."
        )
