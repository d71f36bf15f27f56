"""The camera as a flow meter: a jet's velocity from how it arcs, and its flow from how it thins as it falls.

Everything is in SI, in the jet's plane. Angles turn clockwise from "down" as the picture is viewed.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from jetmeasure.break_up import AIR_DENSITY, Liquid
from jetmeasure.jet.motion.clip import CannotTell

MAX_UNCERTAINTY = 0.1  # relative; a figure that is known less well is not given
INDEPENDENT = 8  # errors along a jet are smooth, so its many points are worth about so many
LEAST_MISFIT = 0.05  # px: the error of a mean side that no fit shows
STEEPEST_ARC = math.radians(80)  # from the horizontal
STEEPEST_FALL = math.radians(30)  # from the vertical
TILTS = np.radians(np.linspace(-20, 20, 161))  # of gravity from where it is expected, that are tried
CONTRADICTION = 16.0  # in chi-square: the arc shows that gravity is not where it was expected
SKIN_FRICTION = 0.02  # of the air on a jet, at most
CONTRACTION_REACH = 1.0  # diameters from the exit, in which a jet narrows for other reasons than gravity
LEAST_THINNING = 0.03  # of the diameter, past that reach
MAX_MISFIT = 0.02  # of the diameter or the sag: a jet that fits worse is not shaped by gravity alone


@dataclass(frozen=True)
class MeanJet:
    """The jet's mean shape at evenly spaced places, the exit first."""

    distances: np.ndarray
    middles: np.ndarray  # [place, xy]
    diameters: np.ndarray
    exit: np.ndarray
    pixel: float
    u_diameter: float  # shared by all places
    u_scale: float  # relative
    u_sag: float  # by which the lens or the jet's wander may have bent it


@dataclass(frozen=True)
class Gravity:
    angle: float
    uncertainty: float

    @property
    def way(self) -> np.ndarray:
        return np.array([-math.sin(self.angle), math.cos(self.angle)])


@dataclass(frozen=True)
class ShapeFlow:
    """The budgets hold relative standard uncertainties."""

    method: str  # "arc" or "thinning"
    velocity: float  # at the exit
    flow: float
    velocity_budget: dict[str, float]
    flow_budget: dict[str, float]
    gravity: Gravity


def shape_flow(jet: MeanJet, gravity: Gravity, liquid: Liquid) -> ShapeFlow:
    """The flow from the jet's shape, by whichever of the two ways gives the better flow."""
    chord = jet.middles[-1] - jet.middles[0]
    falls = chord @ gravity.way > math.cos(STEEPEST_FALL) * np.hypot(*chord)
    found, reasons = [], []
    for method in (_from_thinning, _from_arc) if falls else (_from_arc,):
        try:
            found.append(method(jet, gravity, liquid))
        except CannotTell as reason:
            reasons.append(reason)
    if not found:
        raise reasons[0]
    return min(found, key=lambda each: math.hypot(*each.flow_budget.values()))


def _from_arc(jet: MeanJet, gravity: Gravity, liquid: Liquid) -> ShapeFlow:
    """A free jet is a parabola, y = g x² / 2u² + …, and u is its horizontal velocity."""
    straight = CannotTell(
        "The jet bends too little under gravity to give its velocity. Show more of its length, and calibrate "
        "on a grid, which measures the lens's own bending."
    )
    fits = _parabolas(jet, gravity, liquid)
    usable = np.isfinite(fits).all(axis=1)
    if not usable[len(TILTS) // 2]:
        raise straight
    tilts, (misfits, velocities, flows, sags) = TILTS[usable], fits[usable].T
    # The light may shift each edge by half the diameter's uncertainty, and so their middle by a third of it.
    noise = math.hypot(max(float(misfits.min()), LEAST_MISFIT * jet.pixel), jet.u_diameter / 3)
    by_arc = INDEPENDENT * (misfits / noise) ** 2
    by_both = by_arc + (tilts / max(gravity.uncertainty, TILTS[1] - TILTS[0])) ** 2
    chi_square = by_arc if by_both.min() - by_arc.min() > CONTRADICTION else by_both
    weights = np.exp((chi_square.min() - chi_square) / 2)
    (tilt, u_tilt), (velocity, u_velocity), (flow, u_flow), (sag, _) = (
        _weighted(values, weights) for values in (tilts, velocities, flows, sags)
    )
    diameter, length = float(np.mean(jet.diameters)), float(np.ptp(jet.distances))
    budget = {
        "direction of gravity": u_velocity / velocity,
        # An error of the sag is one of g / u². The ends of a fit fix its sag to about three of its errors.
        "path": math.hypot(3 * noise / math.sqrt(INDEPENDENT), jet.u_sag) / sag / 2,
        "scale": jet.u_scale / 2,
        "air and surface tension": math.hypot(
            SKIN_FRICTION * AIR_DENSITY / liquid.density * length / diameter,
            1 / liquid.weber(diameter, velocity),
        ),
    }
    if math.hypot(*budget.values()) > MAX_UNCERTAINTY:
        raise straight
    if misfits.min() > MAX_MISFIT * sag + jet.u_sag or weights[[0, -1]].max() > 0.1:
        raise CannotTell("The jet's path is not the parabola of a free fall. Check the direction of gravity.")
    of_flow = {
        "direction of gravity": u_flow / flow,
        "scale": 2.5 * jet.u_scale,
        "diameter": 2 * jet.u_diameter / diameter,
    }
    return ShapeFlow("arc", velocity, flow, budget, budget | of_flow, Gravity(gravity.angle + tilt, u_tilt))


def _parabolas(jet: MeanJet, gravity: Gravity, liquid: Liquid) -> np.ndarray:
    """For each of `TILTS`: the misfit, the velocity at the exit, the flow and the sag; or NaN."""
    fits = np.full((len(TILTS), 4), np.nan)
    down = np.array([replace(gravity, angle=gravity.angle + tilt).way for tilt in TILTS])
    x, y = (way @ (jet.middles - jet.exit).T for way in (down[:, ::-1] * [1, -1], down))
    flat = np.abs(y[:, -1] - y[:, 0]) <= math.tan(STEEPEST_ARC) * np.abs(x[:, -1] - x[:, 0])
    x, y, span = x[flat], y[flat], np.ptp(x[flat], axis=1, keepdims=True)
    middle = x.mean(axis=1, keepdims=True)
    scaled = (x - middle) / span
    terms, squared_secants = np.stack([scaled * scaled, scaled, np.ones(x.shape)], axis=1), np.ones(x.shape)
    for _ in range(2):  # the errors are square to the jet
        weighted = terms / squared_secants[:, None]
        parabola = np.linalg.solve(weighted @ terms.mT, weighted @ y[..., None])
        bend = parabola[:, 0] / span**2
        slope = parabola[:, 1] / span - 2 * bend * middle
        squared_secants = 1 + (2 * bend * x + slope) ** 2
    bend, slope, span = np.where(bend > 0, bend, np.nan)[:, 0], slope[:, 0], span[:, 0]
    horizontal = np.sqrt(liquid.gravity / (2 * bend))
    flow = horizontal * np.median(np.sqrt(squared_secants) * math.pi / 4 * jet.diameters**2, axis=1)
    misfit = np.sqrt(np.mean((y - (parabola.mT @ terms)[:, 0]) ** 2 / squared_secants, axis=1))
    sag = bend * span**2 / 4 / np.sqrt(np.median(squared_secants, axis=1))
    fits[flat] = np.c_[misfit, horizontal * np.hypot(1, slope), flow, sag]
    return fits


def _weighted(values: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    mean = float(np.average(values, weights=weights))
    return mean, math.sqrt(np.average((values - mean) ** 2, weights=weights))


def _from_thinning(jet: MeanJet, gravity: Gravity, liquid: Liquid) -> ShapeFlow:
    """Bernoulli along the jet, v²/2 + σ / ρr − g z = const, with v = Q / πr²."""
    even = CannotTell("The jet thins too little as it falls to give its flow. Show more of its length.")
    past = jet.distances > jet.distances[0] + CONTRACTION_REACH * jet.diameters[0]
    falls, radii = (jet.middles[past] - jet.exit) @ gravity.way, jet.diameters[past] / 2
    quarter = len(radii) // 4
    if quarter < 3 or radii[-quarter:].mean() > (1 - LEAST_THINNING) * radii[:quarter].mean():
        raise even
    result, misses = _fall(falls, radii, liquid)
    noise = max(math.sqrt(np.mean(misses**2)), LEAST_MISFIT * jet.pixel)
    if not np.isfinite(result).all() or 2 * noise > MAX_MISFIT * 2 * radii.mean() + jet.u_diameter:
        raise CannotTell("The jet does not thin as a free fall would make it.")
    slope = np.linspace(-1, 1, len(radii)) * math.sqrt(3 / INDEPENDENT)
    tilted = math.acos(min(1.0, np.ptp(falls) / np.ptp(jet.distances[past])))
    changed = {
        "diameter": _fall(falls, radii + jet.u_diameter / 2, liquid),
        "scale": _fall(falls * (1 + jet.u_scale), radii * (1 + jet.u_scale), liquid),
        # An error of the edges that changes along the jet, as the light does, passes for thinning.
        "profile": _fall(falls, radii + slope * math.hypot(noise * 2, jet.u_diameter / 2), liquid),
        "direction of gravity": _fall(
            falls * math.cos(tilted + gravity.uncertainty) / math.cos(tilted), radii, liquid
        ),
        # The velocity's profile evens out near the exit, so the lower part alone would give another figure.
        "velocity profile": _fall(falls[quarter:], radii[quarter:], liquid),
    }
    velocity, flow = result.tolist()
    viscous = 3 * liquid.kinematic_viscosity * liquid.gravity / (flow / (math.pi * radii[0] ** 2)) ** 3
    budgets = [
        {name: abs(float(other[0][at] / result[at]) - 1) for name, other in changed.items()}
        | {"viscosity": viscous}
        for at in (0, 1)
    ]
    if not math.hypot(*budgets[1].values()) <= MAX_UNCERTAINTY:
        raise even
    return ShapeFlow("thinning", velocity, flow, budgets[0], budgets[1], gravity)


def _fall(falls: np.ndarray, radii: np.ndarray, liquid: Liquid) -> tuple[np.ndarray, np.ndarray]:
    """The velocity at the exit and the flow; and how far each radius lies from the fit."""
    tension = liquid.surface_tension / liquid.density
    energy = liquid.gravity * falls - tension / radii
    slope, intercept = np.polyfit(energy, radii**-4, 1, w=(radii / radii[0]) ** 5)  # the slope is 2π² / Q²
    misses = (slope * energy + intercept - radii**-4) * radii**5 / 4
    # The radius at the exit solves the same equation with no fall.
    roots = np.roots([1, 0, 0, slope * tension, -intercept])
    inverse = roots.real[(np.abs(roots.imag) < 1e-9 * np.abs(roots)) & (roots.real > 0)]
    if slope <= 0 or not len(inverse):
        return np.full(2, math.nan), misses
    flow = math.pi * math.sqrt(2 / slope)
    return np.array([flow / math.pi * inverse.max() ** 2, flow]), misses
