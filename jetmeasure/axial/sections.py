"""One blade section on one cylindrical stream surface. SI units; angles in radians, from the rotation."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jetmeasure.axial import naca
from jetmeasure.axial.cascade import ARC_CIRCULATION, arc_cascade
from jetmeasure.axial.panels import PanelFlow, solve_panels
from jetmeasure.errors import JetmeasureError

# Past these the iteration has left anything that could be called a pump blade.
MAX_BLADE_ANGLE = math.radians(80)
MAX_ARC_ANGLE = math.radians(60)
MAX_STEPS = 300


@dataclass(frozen=True)
class Triangles:
    """The velocities ahead of and behind a section, with no swirl ahead."""

    blade_speed: float  # u
    meridional: float  # c_m
    swirl: float  # c_u2

    def relative(self, share: float) -> tuple[float, float]:
        """Speed and angle of the relative flow with a share of the swirl: 0 in, 0.5 mean, 1 out."""
        around = self.blade_speed - share * self.swirl
        return math.hypot(around, self.meridional), math.atan2(self.meridional, around)


@dataclass(frozen=True)
class Surface:
    """What a stream surface asks of the blade."""

    name: str
    radius: float
    pitch: float
    triangles: Triangles
    thickness: float  # over the chord
    extra_lift: float  # allowance for losses, which grow towards the hub


@dataclass(frozen=True)
class Section:
    """A NACA section, set so that it gives the lift that its surface requires."""

    surface: Surface
    chord: float
    blade_angle: float
    arc_angle: float  # β_l, the half-angle of the equivalent circular arc
    cascade_factor: float  # M
    shock_free_attack: float  # Δα
    thin: "Section | None" = None  # as the thin-blade method set it, if it was turned since

    @property
    def pitch_ratio(self) -> float:
        return self.surface.pitch / self.chord

    @property
    def attack(self) -> float:
        return self.blade_angle - self.surface.triangles.relative(0.5)[1]

    @property
    def wrap(self) -> float:
        """The angle that the chord covers in plan."""
        return self.chord * math.cos(self.blade_angle) / self.surface.radius

    @property
    def camber(self) -> float:
        """The camber over the chord is that of the arc, less Preclík's small correction."""
        return math.tan(self.arc_angle / 2) / 2 - math.sin(self.arc_angle / 5) / 20

    @property
    def required_lift(self) -> float:
        """That of the arc in isolation, plus the allowance for losses."""
        return 2 * ARC_CIRCULATION * self.arc_angle + self.surface.extra_lift

    @property
    def lift(self) -> float:
        """The lift coefficient by the thin-blade method, at the angle that it set."""
        above_zero_lift = (
            (self.thin or self).attack - self.shock_free_attack - naca.zero_lift_angle(self.camber)
        )
        return naca.lift_slope(self.surface.thickness) * above_zero_lift

    @property
    def diffusion_factor(self) -> float:
        triangles = self.surface.triangles
        inlet, outlet = triangles.relative(0)[0], triangles.relative(1)[0]
        return diffusion_factor(inlet, outlet, triangles.swirl, self.pitch_ratio)

    def profile(self) -> np.ndarray:
        """The outline along and across the unit chord."""
        return naca.outline(camber=self.camber, thickness=self.surface.thickness)

    @cached_property
    def flow(self) -> PanelFlow:
        """Round the section as it is drawn, without friction."""
        outline = naca.sharpened(self.profile())
        return solve_panels(outline, pitch_ratio=self.pitch_ratio, blade_angle=self.blade_angle)

    @property
    def circulation_ratio(self) -> float:
        """The circulation in that flow, over the one that the head needs."""
        speed, angle = self.surface.triangles.relative(0)
        return self.flow.circulation(angle) * speed / (self.surface.triangles.swirl * self.pitch_ratio)

    def depression(self) -> np.ndarray:
        """How far the pressure along the outline is below the total pressure ahead, in J/kg: (w² − u²)/2."""
        speed, angle = self.surface.triangles.relative(0)
        return ((speed * self.flow.speeds(angle)) ** 2 - self.surface.triangles.blade_speed**2) / 2

    def to_dict(self) -> dict[str, float | str]:
        surface, triangles, thin = self.surface, self.surface.triangles, self.thin or self
        relative: dict[str, float] = {}
        for place, share in (("inlet", 0), ("mean", 0.5), ("outlet", 1)):
            speed, angle = triangles.relative(share)
            relative |= {f"{place}_relative_m_s": speed, f"{place}_flow_angle_deg": math.degrees(angle)}
        return {
            "name": surface.name,
            "radius_m": surface.radius,
            "chord_m": self.chord,
            "blade_angle_deg": math.degrees(self.blade_angle),
            "wrap_deg": math.degrees(self.wrap),
            "pitch_ratio": self.pitch_ratio,
            "camber_ratio": self.camber,
            "thickness_ratio": surface.thickness,
            "blade_speed_m_s": triangles.blade_speed,
            "swirl_m_s": triangles.swirl,
            **relative,
            "arc_half_angle_deg": math.degrees(self.arc_angle),
            "cascade_factor": self.cascade_factor,
            "shock_free_attack_deg": math.degrees(self.shock_free_attack),
            "zero_lift_angle_deg": math.degrees(naca.zero_lift_angle(self.camber)),
            "attack_deg": math.degrees(self.attack),
            "required_lift_coefficient": self.required_lift,
            "lift_coefficient": self.lift,
            "diffusion_factor": self.diffusion_factor,
            "uncorrected_blade_angle_deg": math.degrees(thin.blade_angle),
            "uncorrected_chord_m": thin.chord,
            "uncorrected_circulation_ratio": thin.circulation_ratio,
            "circulation_ratio": self.circulation_ratio,
        }


def diffusion_factor(inlet_speed: float, outlet_speed: float, swirl: float, pitch_ratio: float) -> float:
    """Lieblein's measure of how near the suction side is to separating."""
    return 1 - outlet_speed / inlet_speed + swirl * pitch_ratio / (2 * inlet_speed)


def design_section(surface: Surface, *, chord: float | None = None, wrap: float = 0.0) -> Section:
    """Solve for camber and angle of attack by the thin-blade method, given either the chord or the wrap.

    Each step bends the arc to carry the surface's circulation, then turns the section until its lift
    is the lift required. Turning it changes the cascade, hence the loop.
    """
    mean_speed, blade_angle = surface.triangles.relative(0.5)
    circulation = surface.triangles.swirl * surface.pitch
    arc_angle = 0.05
    for _ in range(MAX_STEPS):
        if not (0 < blade_angle < MAX_BLADE_ANGLE and 0 < arc_angle < MAX_ARC_ANGLE):
            break
        length = chord or wrap * surface.radius / math.cos(blade_angle)
        factor, shock_free = arc_cascade(
            arc_angle, pitch_ratio=surface.pitch / length, blade_angle=blade_angle
        )
        section = Section(surface, length, blade_angle, arc_angle, factor, shock_free)
        bend = circulation / (ARC_CIRCULATION * factor * mean_speed * length) - arc_angle
        turn = (section.required_lift - section.lift) / naca.lift_slope(surface.thickness)
        if abs(bend) + abs(turn) < 1e-10:
            return section
        arc_angle += 0.7 * bend
        blade_angle += 0.7 * turn
    raise no_blade(surface)


def no_blade(surface: Surface) -> JetmeasureError:
    return JetmeasureError(
        f"No blade gives this head on stream surface {surface.name}: the water would have to turn too far. "
        "Raise the speed or the hub ratio, lower the pitch ratio, or share the head among stages."
    )
