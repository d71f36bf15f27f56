"""The efficiency and the opening at a place in a hill chart."""

import math

import numpy as np
from scipy.interpolate import PchipInterpolator

from jetmeasure.rig.hill_chart import HillChart
from jetmeasure.uncertain import Number, uncertain, uncertainty_of, value_of

# Two openings do not show how efficiency bends between them. It is taken to fall from a peak as
# η·(1 − k·(ΔQ/Q)²), with k = 0 and this standard uncertainty: a Pelton's k is smaller, a propeller's larger.
UNSEEN_CURVATURE = 1.0


def efficiency_at(hill: HillChart, n11: Number, q11: Number) -> Number | None:
    """The efficiency, with the uncertainty of the surface, of the instruments and of the place.

    None outside the chart.
    """
    place = np.array([value_of(n11), value_of(q11)])
    if not hill.covers(*place):
        return None
    surface = hill.surface
    value = float(surface(place)[0])
    readings = np.column_stack([hill.readings.n11_rpm, hill.readings.q11_m3_s])
    distances = np.linalg.norm((readings - place) / surface.size, axis=1)
    nearest = hill.readings.iloc[int(np.argmin(distances))]
    # An instrument's error may be the same in every reading, so the fit is not taken to average it away.
    instruments = [nearest.u_efficiency]
    efficiency = uncertain(value, surface_uncertainty(hill, *place), "hill chart")
    for axis, (number, of_chart) in enumerate(((n11, nearest.u_n11_rpm), (q11, nearest.u_q11_m3_s))):
        if not (step := math.hypot(uncertainty_of(number), of_chart)):
            continue
        below, above = surface(place + np.outer([-step, step], np.eye(2)[axis])) - value
        slope = float(above - below) / (2 * step)
        instruments.append(slope * of_chart)
        # On the top the slope is zero, and yet any shift loses efficiency: this is the RMS of that loss.
        bend = 3**0.5 * abs(above + below) / 2
        efficiency += slope * (number - place[axis].item()) + uncertain(0, bend, "curvature of the hill")
    return efficiency + uncertain(0, math.hypot(*instruments), "instruments of the test")


def surface_uncertainty(hill: HillChart, n11: float, q11: float) -> float:
    """The surface's uncertainty, from the scatter of the readings, the gaps along the openings' curves and
    the gaps between them.
    """
    surface, place = hill.surface, np.array([n11, q11])
    here = surface.variance(place)[0]
    if not hill.curves:
        return math.sqrt(surface.scatter**2 + surface.roughness_along * here)
    flows = np.sort([np.interp(n11, *curve.T) for curve in hill.curves.values()])
    on_curves = surface.variance(np.column_stack([np.full(len(flows), n11), flows]))
    along = surface.roughness_along * min(np.interp(q11, flows, on_curves), here)
    across = surface.roughness_across * here
    if len(flows) == 2:
        gap = (q11 - flows[0]) * (flows[1] - q11) / flows.mean() ** 2
        across = (UNSEEN_CURVATURE * surface(place)[0] * gap) ** 2
    return math.sqrt(surface.scatter**2 + along + across)


def opening_at(hill: HillChart, n11: float, unit_flow: Number) -> Number | None:
    """The opening is interpolated between the openings measured at this speed, if they are numbers and the
    flow follows them.
    """
    q11 = value_of(unit_flow)
    try:
        crossings = [
            (np.interp(n11, *curve.T), float(name))
            for name, curve in hill.curves.items()
            if curve[0, 0] <= n11 <= curve[-1, 0]
        ]
    except ValueError:
        return None
    if len(crossings) < 2:
        return None
    flows, openings = np.array(crossings).T
    steps = np.diff(openings)
    orderly = (np.diff(flows) > 0).all() and ((steps > 0).all() or (steps < 0).all())
    if not orderly or not flows[0] * (1 - 1e-9) <= q11 <= flows[-1] * (1 + 1e-9):
        return None
    smooth, straight = float(PchipInterpolator(flows, openings)(q11)), np.interp(q11, flows, openings)
    gap = int(np.clip(np.searchsorted(flows, q11) - 1, 0, len(steps) - 1))
    slope = steps[gap] / (flows[gap + 1] - flows[gap])
    # The next openings show some of the bend between these two. More is allowed for, as much as if the
    # opening went with the square of the flow.
    low, high = flows[gap : gap + 2]
    unseen = slope * (q11 - low) * (high - q11) / (low + high)
    of_flow = math.hypot(hill.flow_scatter, hill.readings.u_q11_m3_s.median())
    opening = uncertain(smooth, math.hypot(smooth - straight, unseen, slope * of_flow), "opening")
    return opening + float(slope) * (unit_flow - q11)
