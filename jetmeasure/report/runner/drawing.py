"""The dimensioned drawing of a runner. Its outlines are cut from the solids themselves."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from jetmeasure.pelton import Parts, shapes
from jetmeasure.report.runner.sheet import INK, TEXT, View, finish_sheet, new_sheet, scale_text, usual_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_drawing(parts: Parts, ax: "Axes | None" = None) -> "Axes":
    """The runner from the side and in section, and the bucket from the jet and in section; in mm."""
    ax = ax or new_sheet()
    scale = whole = usual_scale(92 / parts.outer_diameter)
    _side_view(View(ax, (0, 0), (50, 72), scale), parts)
    _axial_section(View(ax, (0, 0), (122, 72), scale), parts)
    low, high = np.reshape(parts.bucket.bounding_box(), (2, 3))
    scale = usual_scale(47 / max(high[0] - low[0], high[2] - low[2]))
    _bucket_face(View(ax, (0, high[0]), (176, 112), scale), parts)
    _bucket_section(View(ax, (0, 0), (176, 42), scale), parts)
    titles = (
        (50, 124, f"Runner, {scale_text(whole)}"),
        (122, 124, f"Section, {scale_text(whole)}"),
        (176, 124, f"Bucket, from the jet, {scale_text(scale)}"),
        (176, 56, f"Across the cups, {scale_text(scale)}"),
    )
    return finish_sheet(ax, titles, _notes(parts), "Pelton runner", parts.strength.material.description)


def _notes(parts: Parts) -> Iterator[str]:
    strength, count = parts.strength, parts.bucket_count
    verdict = "Our checks of strength hold; they are not complete." if strength.holds else "TOO WEAK."
    yield (
        f"{count} buckets, {360 / count:.2f}° ± 0.2° apart, for a jet of Ø{parts.sizes.jet:.1f}. All "
        f"splitters lie within {0.05 * parts.sizes.jet:.2g} of one plane. Balance it to ISO 21940 G6.3. "
        f"{verdict}"
    )
    if key := parts.shaft.key:
        yield (
            f"Keyway {key.width:g} JS9 wide and {key.hub_depth:g} deep in the hub, and {key.width:g} N9 wide "
            f"and {key.shaft_depth:g} deep in the shaft, for a key of {key.width:g} × {key.height:g} × "
            f"{key.length:g}."
        )
    if bolting := parts.bolting:
        outer, inner = (f"Ø{2 * radius:.1f}" for radius in bolting.radii)
        yield (
            f"Two fitted bolts M{bolting.bolt:g} for each bucket, on circles of {outer} and {inner}. The lug "
            "has a drawing of its own."
        )


def _side_view(view: View, parts: Parts) -> None:
    radius, jet = parts.sizes.pitch_radius, parts.sizes.jet
    view.shape(parts.runner.project(), "0.9")
    view.circle(2 * radius, "-.")
    view.circle(parts.hub_diameter, "-")
    view.circle(parts.disc_diameter, "--" if parts.bolting else "-")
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


def _axial_section(view: View, parts: Parts) -> None:
    jet = parts.sizes.jet
    # Seen along the jet, with the shaft across the sheet; cut just behind a bucket's rim.
    turned = parts.runner.rotate((90, 0, 0)).rotate((0, 0, 90))
    view.shape(turned.project().simplify(0.01 * jet), "0.96")
    view.shape(turned.slice(0.3 * parts.sizes.depth), "0.75")
    hub = parts.shaft.hub_length / 2
    disc = (parts.bolting.web if parts.bolting else shapes.DISC_THICKNESS * jet) / 2
    cut_at = -parts.hub_diameter / 2
    view.dimension((-hub, cut_at), (hub, cut_at), 16, prefix="hub ")
    view.dimension((-disc, cut_at), (disc, cut_at), 22)
    half_width = view.scale * (parts.sizes.width / 2 + parts.sizes.wall)
    for diameter, side, prefix in ((parts.shaft_bore, -1, "bore Ø"), (parts.hub_diameter, 1, "hub Ø")):
        at = view.place[0] + side * (half_width + 4) + 1.5
        view.dimension(
            (side * hub, -diameter / 2),
            (side * hub, diameter / 2),
            at,
            upright=True,
            prefix=prefix,
            fit="H7" * (side < 0),
        )


def _bucket_face(view: View, parts: Parts) -> None:
    sizes, (low, high) = parts.sizes, np.reshape(parts.bucket.bounding_box(), (2, 3))
    turned = parts.bucket.rotate((90, 0, 0)).rotate((0, 0, 90))
    view.shape(turned.project(), "0.96")
    back = high[1] if parts.scan else sizes.depth + sizes.wall
    for share in (0.3, 0.55, 0.75):
        for loop in turned.slice(share * back).to_polygons():
            view.ax.plot(*view.on_sheet([*loop, loop[0]]).T, color="0.7", linewidth=0.3)
    view.shape(turned.slice(0.02 * back), "0.75")
    view.line([(1.08 * low[2], sizes.pitch_radius), (1.08 * high[2], sizes.pitch_radius)], "-.")
    view.dimension((low[2], sizes.centre), (high[2], sizes.centre), 63)
    view.dimension((high[2] / 2, sizes.pitch_radius), (high[2] / 2, high[0]), 206, upright=True)
    if parts.scan is not None:
        view.dimension((0, low[0]), (low[2] / 2, high[0]), 149, upright=True)
        return
    notch, ends = shapes.NOTCH_WIDTH * sizes.jet / 2, sizes.centre + np.array([-0.5, 0.5]) * sizes.length
    view.dimension((-notch, ends[1]), (notch, ends[1]), 117, prefix="notch ")
    view.dimension((low[2] / 2, ends[0]), (low[2] / 2, ends[1]), 149, upright=True, prefix="inside ")


def _bucket_section(view: View, parts: Parts) -> None:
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
    view.ax.text(176, view.on_sheet((0, bottom))[1] - 5, note, ha="center", fontsize=TEXT, color=INK)
