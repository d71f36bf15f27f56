"""The guide vanes, which turn the flow behind the impeller back to the axis.

As Preclík asks, they continue the impeller's hub and casing, and take the swirl out evenly along the axis.
That makes the camber line a parabola. SI units; angles in radians, from the direction of rotation.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from jetmeasure.axial import naca
from jetmeasure.axial.panels import solve_panels
from jetmeasure.axial.sections import diffusion_factor
from jetmeasure.errors import JetmeasureError

# The thickness over the chord is about that of the impeller's root, so whatever can make the one can make the
# other.
THICKNESS = 0.08
# The default length keeps this far below the diffusion factor of 0.6 at which the flow separates.
DESIGN_DIFFUSION = 0.5
# The pitch ratios for which we trust Howell's rule: the usual ones of compressor cascades.
PITCH_RATIOS = (0.5, 1.5)
# A vane whose tail would point further past the axis than this no longer guides the water.
MAX_DEVIATION = math.radians(40)


def deviation(
    camber_angle: float, *, pitch_ratio: float, camber_position: float, exit_angle: float = 0
) -> float:
    """Howell's rule for how much less the water turns than the vane, δ = m·θ·√(T/l).

    m = 0.23·(2a/l)² + α₂/500°, from tests of cascades. a/l is where on the chord the camber is greatest,
    and α₂ is the angle between the leaving flow and the axis.
    """
    return (
        (0.23 * (2 * camber_position) ** 2 + math.degrees(exit_angle) / 500) * camber_angle * pitch_ratio**0.5
    )


@dataclass(frozen=True)
class VaneSection:
    """A vane's cut with a cylinder. Its nose points into the flow, and its tail past the axis."""

    pitch: float
    chord: float
    inlet_angle: float
    deviation: float

    @property
    def pitch_ratio(self) -> float:
        return self.pitch / self.chord

    @property
    def slopes(self) -> tuple[float, float]:
        """The slopes of the camber line at nose and tail: distance round the axis over distance along it."""
        return 1 / math.tan(self.inlet_angle), -math.tan(self.deviation)

    @property
    def chord_angle(self) -> float:
        return math.atan2(2, sum(self.slopes))

    @property
    def length(self) -> float:
        """The row's length along the axis."""
        return self.chord * math.sin(self.chord_angle)

    @property
    def camber_angle(self) -> float:
        return math.pi / 2 + self.deviation - self.inlet_angle

    @property
    def crest(self) -> complex:
        """The point of greatest camber, along and across the unit chord."""
        return complex(self._camber_line(np.array(0.5))[0])

    @property
    def diffusion_factor(self) -> float:
        return diffusion_factor(1, math.sin(self.inlet_angle), math.cos(self.inlet_angle), self.pitch_ratio)

    def profile(self) -> np.ndarray:
        """The outline along and across the unit chord, in the order of `naca.outline`."""
        return naca.thickened(*self._camber_line(naca.stations()), THICKNESS)

    def _camber_line(self, share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points and angles against the unit chord, at shares of the length."""
        nose, tail = self.slopes
        unrolled = share * (nose + (tail - nose) * share / 2 + 1j) * math.sin(self.chord_angle)
        angle = np.arctan2(1, nose + (tail - nose) * share)
        return unrolled.conjugate() * cmath.exp(1j * self.chord_angle), self.chord_angle - angle

    def to_dict(self) -> dict[str, float]:
        flow = solve_panels(
            naca.sharpened(self.profile()), pitch_ratio=self.pitch_ratio, blade_angle=self.chord_angle
        )
        figures = {
            "inlet_angle_deg": math.degrees(self.inlet_angle),
            "pitch_m": self.pitch,
            "chord_m": self.chord,
            "chord_angle_deg": math.degrees(self.chord_angle),
            "outlet_angle_deg": 90 + math.degrees(self.deviation),
            "pitch_ratio": self.pitch_ratio,
            "camber_ratio": self.crest.imag,
            "thickness_ratio": THICKNESS,
            "diffusion_factor": self.diffusion_factor,
            "outlet_flow_angle_deg": math.degrees(flow.outlet_angle(self.inlet_angle)),
        }
        return {f"guide_vane_{key}": value for key, value in figures.items()}


@dataclass(frozen=True)
class VaneRow:
    """Vanes of one axial `length` at all radii, in a free vortex of the impeller's `circulation`."""

    count: int
    circulation: float
    meridional_velocity: float
    length: float = 0.0

    def section(self, radius: float, pitch_ratio: float | None = None) -> VaneSection:
        """A section with the row's length, unless a pitch ratio is given."""
        pitch, inlet_angle = math.tau * radius / self.count, self._inlet_angle(radius)

        def bent(past_axis: float) -> VaneSection:
            unit = VaneSection(pitch, 1, inlet_angle, past_axis)
            chord = pitch / pitch_ratio if pitch_ratio else self.length / unit.length
            return VaneSection(pitch, chord, inlet_angle, past_axis)

        def shortfall(past_axis: float) -> float:
            vane = bent(past_axis)
            lag = deviation(vane.camber_angle, pitch_ratio=vane.pitch_ratio, camber_position=vane.crest.real)
            return lag - past_axis

        if shortfall(MAX_DEVIATION) > 0:
            raise JetmeasureError(
                "The guide vanes are too far apart to turn the flow to the axis. Give a greater guide vane "
                "length, or more guide vanes."
            )
        return bent(brentq(shortfall, 0, MAX_DEVIATION))

    def default_length(self, inner_radius: float, tip_radius: float) -> float:
        """The shortest that keeps to DESIGN_DIFFUSION near the hub, as far as PITCH_RATIOS allow."""
        angle, (closest, widest) = self._inlet_angle(inner_radius), PITCH_RATIOS
        wanted = 2 * (DESIGN_DIFFUSION - 1 + math.sin(angle)) / math.cos(angle)
        inner = self.section(inner_radius, min(max(wanted, closest), widest))
        return max(inner.length, self.section(tip_radius, widest).length)

    def _inlet_angle(self, radius: float) -> float:
        return math.atan2(self.meridional_velocity, self.circulation / (math.tau * radius))
