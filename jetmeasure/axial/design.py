"""From flow, head and speed to the blades and guide vanes of an axial pump."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

from jetmeasure.axial.dimensions import Duty, surface_radii
from jetmeasure.axial.sections import Section, Surface, Triangles, design_section
from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.water import water
from jetmeasure.uncertain import Number, Quantity, keyed, to_number, value_of
from jetmeasure.wording import listed

SURFACE_NAMES = ("I", "II", "III", "IV", "V")
SPECIFIC_SPEEDS = (110, 350)
# Of Preclík's pump: Y_t/u² at the hub, and the wrap of surface I over that of the tip.
HUB_LOADING = 0.507
WRAP_RATIO = 1.18
# Extra lift at the hub for the losses there; it falls to nothing at the tip.
HUB_EXTRA_LIFT = 0.03
# The axial gap between blades and guide vanes, over the impeller's diameter.
GUIDE_VANE_GAP = 0.1


@dataclass(frozen=True)
class AxialPump(Displayable):
    """A designed impeller. Lengths are in metres, and `sections` run from hub to tip."""

    duty: Duty
    hub_ratio: Number
    blades: int
    guide_vanes: int
    sections: tuple[Section, ...]
    warnings: tuple[str, ...]

    @property
    def tip_radius(self) -> float:
        return self.sections[-1].surface.radius

    @property
    def hub_radius(self) -> float:
        return value_of(self.hub_ratio) * self.tip_radius

    @property
    def guide_vane_gap(self) -> float:
        return GUIDE_VANE_GAP * 2 * self.tip_radius

    def to_dict(self) -> dict[str, Any]:
        diameter = self.duty.diameter(self.hub_ratio)
        return {
            **self.duty.to_dict(),
            **keyed(impeller_diameter_m=diameter, hub_diameter_m=self.hub_ratio * diameter),
            "guide_vane_gap_m": self.guide_vane_gap,
            "sections": [
                {
                    **section.to_dict(),
                    "guide_vane_inlet_angle_deg": math.degrees(section.surface.triangles.outlet_angle),
                    "guide_vane_pitch_m": math.tau * section.surface.radius / self.guide_vanes,
                }
                for section in self.sections
            ],
            "settings": self._settings(),
            "warnings": list(self.warnings),
        }

    def _settings(self) -> dict[str, float]:
        hub, tip = self.sections[0], self.sections[-1]
        return {
            "efficiency": value_of(self.duty.efficiency),
            "hub_ratio": value_of(self.hub_ratio),
            "blades": self.blades,
            "pitch_ratio": tip.surface.pitch / tip.chord,
            "hub_wrap_deg": math.degrees(hub.wrap),
            "hub_thickness_ratio": hub.surface.thickness,
            "tip_thickness_ratio": tip.surface.thickness,
            "guide_vanes": self.guide_vanes,
            "density_kg_m3": value_of(self.duty.density),
            "gravity_m_s2": value_of(self.duty.gravity),
        }


def design_axial_pump(
    *,
    flow: Quantity,
    head: Quantity,
    speed: Quantity,
    efficiency: Quantity = 0.84,
    hub_ratio: Quantity = None,
    blades: int = 4,
    pitch_ratio: Quantity = 1.1,
    hub_wrap: Quantity = None,
    hub_thickness: Quantity = 0.086,
    tip_thickness: Quantity = 0.033,
    guide_vanes: int | None = None,
    density: Quantity = None,
    gravity: Quantity = None,
    temperature: Quantity = None,
) -> AxialPump:
    """Design a free-vortex impeller with NACA sections on five stream surfaces.

    flow, head, speed: in m³/s, m and rev/s. efficiency: the overall efficiency expected, from 0.2 to 1.
    hub_ratio: hub over impeller diameter. The default loads the hub to Y_t/u² = 0.507.
    pitch_ratio: pitch over chord at the tip. hub_thickness, tip_thickness: over the chord.
    hub_wrap: the angle that section I covers in plan, in rad. The default is 1.18 times the tip's.
    blades, guide_vanes: 2 to 30. The default count of vanes shares no factor with `blades`.
    density, gravity, temperature: as for `water`.

    For specific speeds of 110 to 350 (Z. Preclík, Hydraulický návrh axiálního čerpadla, ČVUT, 2017).

    >>> pump = design_axial_pump(flow="1.24m3/s", head="9m", speed="985rpm")
    >>> round(2 * pump.tip_radius, 3), pump.hub_ratio
    (0.563, 0.48)
    """
    liquid = water(density=density, gravity=gravity, temperature=temperature)
    duty = Duty(
        flow=_within(flow, "flow", "flow", 1e-6, 1e4, "m³/s"),
        head=_within(head, "length", "head", 1e-3, 1e4, "m"),
        speed=_within(speed, "rotation", "speed", 0.1, 1e4, "revolutions a second"),
        efficiency=_within(efficiency, "number", "efficiency", 0.2, 1),
        density=liquid.density,
        gravity=liquid.gravity,
    )
    ratio = _hub_ratio(duty) if hub_ratio is None else _within(hub_ratio, "number", "hub ratio", 0.1, 0.9)
    blades = _count(blades, "blades")
    if guide_vanes is None:
        guide_vanes = next(count for count in itertools.count(blades + 2) if math.gcd(count, blades) == 1)
    else:
        guide_vanes = _count(guide_vanes, "guide vanes")
    thickness = (
        value_of(_within(hub_thickness, "number", "hub thickness", 0.005, 0.25)),
        value_of(_within(tip_thickness, "number", "tip thickness", 0.005, 0.25)),
    )
    sections = _sections(
        _surfaces(duty, value_of(ratio), blades, thickness),
        value_of(_within(pitch_ratio, "number", "pitch ratio", 0.3, 5)),
        None if hub_wrap is None else value_of(_within(hub_wrap, "angle", "hub wrap", 0.05, 6, "rad")),
    )
    warnings = (*_duty_warnings(duty), *_blade_warnings(sections))
    if math.gcd(blades, guide_vanes) > 1:
        warnings += (
            f"{blades} blades and {guide_vanes} guide vanes share a factor, so several blades pass vanes at "
            "once and the pump will pulsate. Choose another number of guide vanes.",
        )
    return AxialPump(duty, ratio, blades, guide_vanes, sections, warnings)


def _within(given: Quantity, kind: str, label: str, low: float, high: float, unit: str = "") -> Number:
    number = to_number(given, kind, label, positive=True)
    if not low <= value_of(number) <= high:
        value, span = f"{value_of(number):g} {unit}".strip(), f"{low:g} to {high:g} {unit}".strip()
        raise JetmeasureError(f"{label} is {value}; give a value from {span}.")
    return number


def _count(count: int, label: str) -> int:
    if count not in range(2, 31):
        raise JetmeasureError(f"{label}: give a whole number from 2 to 30, not {count!r}.")
    return int(count)


def _hub_ratio(duty: Duty) -> float:
    """The ratio at which the hub moves fast enough for HUB_LOADING, kept to what pumps are built with."""
    hub_diameter = (duty.blade_work / HUB_LOADING) ** 0.5 / (math.pi * duty.speed)
    ratio = value_of(hub_diameter / (hub_diameter**2 + duty.diameter(0) ** 2) ** 0.5)
    return round(min(max(ratio, 0.35), 0.75), 2)


def _surfaces(duty: Duty, hub_ratio: float, blades: int, thickness: tuple[float, float]) -> list[Surface]:
    tip = value_of(duty.diameter(hub_ratio)) / 2
    hub = hub_ratio * tip
    radii = surface_radii(hub, tip)
    surfaces = []
    for name, radius in zip(SURFACE_NAMES, radii, strict=True):
        circumference = math.tau * radius
        triangles = Triangles(
            blade_speed=circumference * value_of(duty.speed),
            meridional=value_of(duty.meridional_velocity),
            swirl=value_of(duty.circulation) / circumference,
        )
        local_thickness = thickness[1] * (thickness[0] / thickness[1]) ** ((tip - radius) / (tip - radii[0]))
        extra_lift = HUB_EXTRA_LIFT * (tip - radius) / (tip - hub)
        surfaces.append(Surface(name, radius, circumference / blades, triangles, local_thickness, extra_lift))
    return surfaces


def _sections(surfaces: list[Surface], pitch_ratio: float, hub_wrap: float | None) -> tuple[Section, ...]:
    """The pitch ratio sets the tip. From there the wrap changes evenly with the radius."""
    *inner, outer = surfaces
    tip = design_section(outer, chord=outer.pitch / pitch_ratio)
    growth = ((hub_wrap or WRAP_RATIO * tip.wrap) - tip.wrap) / (outer.radius - inner[0].radius)
    return (*(design_section(at, wrap=tip.wrap + growth * (outer.radius - at.radius)) for at in inner), tip)


def _duty_warnings(duty: Duty) -> list[str]:
    specific_speed, (low, high) = value_of(duty.specific_speed), SPECIFIC_SPEEDS
    if low <= specific_speed <= high:
        return []
    remedy = "Raise the speed, or use a mixed-flow pump." if specific_speed < low else "Lower the speed."
    return [
        f"The specific speed is {specific_speed:.1f}, outside the {low} to {high} for which this method "
        f"holds. {remedy}"
    ]


def _blade_warnings(sections: tuple[Section, ...]) -> list[str]:
    checks = {
        "the diffusion factor is above 0.6, so the flow is likely to separate. Lengthen the chord (a lower "
        "pitch ratio, or more wrap at the hub) or raise the hub ratio": [
            section.diffusion_factor > 0.6 for section in sections
        ],
        "the blade is steeper than 40°, which costs efficiency. Raise the hub ratio or the speed": [
            section.blade_angle > math.radians(40) for section in sections
        ],
        "the pitch is under 0.6 chords: the blades form channels, and aerofoil theory does not hold. Raise "
        "the pitch ratio, or use less wrap at the hub": [
            section.surface.pitch < 0.6 * section.chord for section in sections
        ],
        "the blades fill more than half of the passage. Make them thinner or shorter": [
            section.surface.thickness * section.chord
            > section.surface.pitch * math.sin(section.blade_angle) / 2
            for section in sections
        ],
    }
    named = {message: list(itertools.compress(SURFACE_NAMES, found)) for message, found in checks.items()}
    return [
        f"On stream surface{'s' * (len(names) > 1)} {listed(names)} {message}."
        for message, names in named.items()
        if names
    ]
