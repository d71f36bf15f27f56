"""Potential flow through an endless row of thin blades, by discrete vortices.

A blade has unit chord and lies along the x axis, with the flow from left to right. `blade_angle` is
measured from the line of the row (the direction of rotation), as pump designers do, and a positive
camber turns the flow away from that line. Angles are in radians.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

VORTICES = 60
# Circulation of an isolated arc over w·l·β_l. It is π/2, but Preclík's charts round it.
ARC_CIRCULATION = 1.6

# It takes a place along the chord, and gives the height and the slope there, both over the chord.
CamberLine = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class CascadeFlow:
    """The flow round one blade, in a mean flow of unit speed."""

    circulation_along: float  # with the mean flow along the chord
    circulation_across: float  # with the mean flow square to it
    shock_free_attack: float  # the angle of attack at which the flow meets the nose smoothly

    def circulation(self, attack: float) -> float:
        """Γ/(w∞·l) at an angle of attack. The lift coefficient is twice this."""
        return self.circulation_along * math.cos(attack) + self.circulation_across * math.sin(attack)


def solve_cascade(camber_line: CamberLine, *, pitch_ratio: float, blade_angle: float) -> CascadeFlow:
    """Find the vortices that make the camber line a streamline, with smooth flow off the tail.

    Vortices and control points alternate at cosine spacing. One more control point, on the nose, is
    met only where the vortex density there is finite, which is shock-free entry.
    """
    x = (1 - np.cos(np.linspace(0, math.pi, 2 * VORTICES + 1))) / 2
    height, slope = camber_line(x)
    points = x + 1j * height
    controls, vortices = points[::2], points[1::2]
    normals = 1j * np.exp(1j * np.arctan(slope[::2]))
    step = pitch_ratio * np.exp(1j * blade_angle)
    # This is the velocity u − iv of a row of clockwise unit vortices, `step` apart.
    induced = 0.5j / step / np.tan(math.pi * (controls[:, None] - vortices) / step)
    influence = (induced * normals[:, None]).real
    onset = np.column_stack([normals.real, normals.imag])
    strengths = np.linalg.solve(influence[1:], -onset[1:])
    normal_along, normal_across = influence[0] @ strengths + onset[0]
    along, across = strengths.sum(axis=0)
    return CascadeFlow(float(along), float(across), math.atan(-normal_along / normal_across))


def circular_arc(x: np.ndarray, *, half_angle: float) -> tuple[np.ndarray, np.ndarray]:
    """The camber line of an arc that meets its chord at `half_angle`."""
    sine = (1 - 2 * x) * math.sin(half_angle)
    cosine = np.sqrt(1 - sine**2)
    return 2 * x * (1 - x) * math.sin(half_angle) / (cosine + math.cos(half_angle)), sine / cosine


def arc_cascade(half_angle: float, *, pitch_ratio: float, blade_angle: float) -> tuple[float, float]:
    """The cascade factor M = Γ/(1.6·w∞·l·β_l) and the angle of attack Δα of arcs at shock-free entry.

    >>> round(arc_cascade(0.058, pitch_ratio=1.098, blade_angle=math.radians(14.07))[0], 2)
    1.45
    """
    arc = partial(circular_arc, half_angle=half_angle)
    flow = solve_cascade(arc, pitch_ratio=pitch_ratio, blade_angle=blade_angle)
    return flow.circulation(flow.shock_free_attack) / (ARC_CIRCULATION * half_angle), flow.shock_free_attack
