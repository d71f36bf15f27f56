"""The drawing of a bolted bucket's lug, with every size that is needed to machine it."""

import math
from typing import TYPE_CHECKING

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.pelton import Parts
from jetmeasure.pelton.bolting import PLAY, Bolting
from jetmeasure.pelton.shapes import Solid
from jetmeasure.report.runner.sheet import View, finish_sheet, new_sheet, scale_text, usual_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_lug(parts: Parts, ax: "Axes | None" = None) -> "Axes":
    """The lug from the side, and cut through its bolts. The shaft's axis is below both views."""
    if not (bolting := parts.bolting):
        raise JetmeasureError("A runner of one piece has no lugs. Ask for bolted buckets.")
    ax = ax or new_sheet()
    upright = parts.bucket.rotate((0, 0, 90 - math.degrees(bolting.angle)))
    low, high = np.reshape(upright.bounding_box(), (2, 3))
    scale = usual_scale(min(92 / (high - low)[1], 62 / (high - low)[[0, 2]].max()))
    _side(View(ax, (0, low[1]), (62, 24), scale), upright, bolting)
    _cut(View(ax, (0, low[1]), (160, 24), scale), upright, bolting)
    notes = [
        f"Two holes Ø{bolting.bolt:g} H7 for fitted bolts M{bolting.bolt:g}. Drill and ream each lug "
        "together with the disc, and number both.",
        f"The lug's sides point at the shaft's axis, and are {2 * math.degrees(bolting.half_angle):.2f}° "
        f"apart. Radii are from that axis. The slot may be 0.1 wider, and is for a disc of {bolting.web:.2f} "
        "h9.",
    ]
    titles = [
        (62, 124, f"From the side, {scale_text(scale)}"),
        (160, 124, f"Through the bolts, {scale_text(scale)}"),
    ]
    return finish_sheet(
        ax, titles, notes, f"Bucket's lug, {parts.bucket_count} pieces", parts.strength.material.description
    )


def _side(view: View, bucket: Solid, bolting: Bolting) -> None:
    view.shape(bucket.project(), "0.9")
    (outer, inner), foot, rim = bolting.radii, bolting.foot_radius, bolting.rim_radius
    sine, cosine = math.sin(bolting.half_angle), math.cos(bolting.half_angle)
    view.line([(0, foot - bolting.bolt), (0, rim + bolting.bolt)], "-.")
    view.dimension((-foot * sine, foot * cosine), (foot * sine, foot * cosine), 17, places=2)
    view.dimension((-rim * sine, rim * cosine), (rim * sine, rim * cosine), 11, places=2)
    view.dimension((0, inner), (0, outer), 20, upright=True, places=2)
    view.dimension((0, foot), (0, inner), 26, upright=True, places=2)
    for radius in (foot, inner, outer, rim):
        view.note((0, radius), 94, f"R{radius:.2f}")


def _cut(view: View, bucket: Solid, bolting: Bolting) -> None:
    turned = bucket.rotate((0, 90, 0))
    view.shape(turned.project(), "0.96")
    view.shape(turned.slice(0), "0.75")
    slot, grip, foot = (bolting.web + PLAY * bolting.jet) / 2, bolting.grip / 2, bolting.foot_radius
    floor = bolting.disc_radius + PLAY * bolting.jet
    view.dimension((-slot, foot), (slot, foot), 17, places=2)
    view.dimension((-grip, foot), (grip, foot), 11, places=2)
    view.dimension((-grip, foot), (-slot, floor), 126, upright=True, places=2)
    view.dimension((-grip, foot), (-grip, bolting.rim_radius), 120, upright=True, places=2)
    view.note((slot, floor), 194, f"R{floor:.2f}")
    view.note((grip, bolting.radii[1]), 194, f"2 × Ø{bolting.bolt:g} H7")
