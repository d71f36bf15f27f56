"""From flow, head and speed to the blades and guide vanes of an axial pump."""

import itertools
import math
import statistics
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from jetmeasure.axial import limits
from jetmeasure.axial.cavitation import Suction, best_npsh
from jetmeasure.axial.dimensions import SURFACE_NAMES, Duty, surface_radii
from jetmeasure.axial.guide_vanes import VaneRow, VaneSection
from jetmeasure.axial.performance import performance, section_flow
from jetmeasure.axial.sections import Section, Surface, Triangles, design_section
from jetmeasure.axial.thickness import corrected
from jetmeasure.axial.thrust import axial_thrust
from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import not_negative, signed
from jetmeasure.hydraulics.water import ATMOSPHERE, Water, water
from jetmeasure.uncertain import Number, Quantity, keyed, to_number, value_of

# These are from Preclík's pump: Y_t/u² at the hub, and the wrap of surface I over that of the tip.
HUB_LOADING = 0.507
WRAP_RATIO = 1.18
# Extra lift at the hub for the losses there; it falls to nothing at the tip.
HUB_EXTRA_LIFT = 0.03
# The axial gap between blades and guide vanes, over the impeller's diameter.
GUIDE_VANE_GAP = 0.1
# The point that Preclík reads from his chart of the tip's pitch ratio: a specific speed, and its ratio.
CHART_POINT = (211.4, 1.1)
# With this power of the specific speed, the lowest pressure on the tip stays what it is at that point,
# measured in ρ·u². Preclík gives cavitation as the reason why slower pumps have longer blades.
PITCH_EXPONENT = 0.6
# Below these the blades form channels near the hub, and above them they hardly act as a row.
DEFAULT_PITCH_RATIOS = (0.8, 2.0)
# Induction motors on 50 Hz, in rev/s: with 2 to 24 poles, and 1.5 % of slip.
MOTOR_SPEEDS = tuple(0.985 * 100 / poles for poles in range(2, 26, 2))
MAX_CONE = math.radians(8)  # half-angle; from a wider cone's wall the flow separates


@dataclass(frozen=True)
class AxialPump(Displayable):
    """An impeller with its guide vanes.

    Attributes
    ----------
    tip_radius, hub_radius
        In m.
    blades, guide_vanes
        Their numbers.
    sections
        From hub to tip. Each has a `chord` in m and a `blade_angle` in rad.

    Methods
    -------
    performance
    """

    duty: Duty
    hub_ratio: Number
    blades: int
    guide_vanes: int
    sections: tuple[Section, ...]
    warnings: tuple[str, ...]
    vanes: VaneRow
    suction: Suction
    circulation_margin: float
    guide_vane_cone: float = 0.0  # the half-angle by which their hub and casing widen

    @property
    def tip_radius(self) -> float:
        return self.sections[-1].surface.radius

    @property
    def hub_radius(self) -> float:
        return value_of(self.hub_ratio) * self.tip_radius

    @property
    def guide_vane_gap(self) -> float:
        return GUIDE_VANE_GAP * 2 * self.tip_radius

    @property
    def vane_sections(self) -> list[VaneSection]:
        return [self.vanes.section(section.surface.radius) for section in self.sections]

    def performance(self) -> pd.DataFrame:
        """Head, efficiency and power against flow, with the blades as designed and turned by up to 4°."""
        return performance(self.duty, self.sections, self._flow_mean)

    def to_dict(self) -> dict[str, Any]:
        diameter = self.duty.diameter(self.hub_ratio)
        on_blades, on_hub = axial_thrust(self.duty, self.hub_ratio)
        flows = [section_flow(each, each, 1.0) for each in self.sections]
        return {
            **self.duty.to_dict(),
            **keyed(impeller_diameter_m=diameter, hub_diameter_m=self.hub_ratio * diameter),
            **keyed(axial_thrust_n=on_blades + on_hub, blade_thrust_n=on_blades, hub_thrust_n=on_hub),
            **self.suction.to_dict(),
            **keyed(cavitation_number=self.suction.required_npsh / self.duty.head),
            "circulation_ratio": self._flow_mean([section.circulation_ratio for section in self.sections]),
            "uncorrected_circulation_ratio": self._flow_mean(
                [(section.thin or section).circulation_ratio for section in self.sections]
            ),
            "guide_vane_gap_m": self.guide_vane_gap,
            "guide_vane_length_m": self.vanes.length,
            "drag_loss_share": self._flow_mean([each.drag_loss / each.work for each in flows]),
            "motor_speeds": _motor_speeds(self.duty),
            "sections": [
                section.to_dict()
                | {
                    "section_npsh_m": _section_npsh(section, self.duty),
                    "drag_coefficient": flow.drag_coefficient,
                }
                | vane.to_dict()
                for section, flow, vane in zip(self.sections, flows, self.vane_sections, strict=True)
            ],
            "settings": self._settings(),
            "warnings": list(self.warnings),
        }

    def _flow_mean(self, values: list[float]) -> float:
        """The mean of a value at each section, weighted by the flow that passes nearer to it than to any
        other.
        """
        radii = [section.surface.radius for section in self.sections]
        edges = [self.hub_radius, *(sum(pair) / 2 for pair in itertools.pairwise(radii)), self.tip_radius]
        return statistics.fmean(values, [outer**2 - inner**2 for inner, outer in itertools.pairwise(edges)])

    def _settings(self) -> dict[str, float]:
        hub, tip = self.sections[0], self.sections[-1]
        return {
            "efficiency": value_of(self.duty.efficiency),
            "hub_ratio": value_of(self.hub_ratio),
            "blades": self.blades,
            "pitch_ratio": tip.pitch_ratio,
            "hub_wrap_deg": math.degrees(hub.wrap),
            "hub_thickness_ratio": hub.surface.thickness,
            "tip_thickness_ratio": tip.surface.thickness,
            "circulation_margin": self.circulation_margin,
            "guide_vanes": self.guide_vanes,
            "guide_vane_cone_deg": math.degrees(self.guide_vane_cone),
            "suction_loss_m": value_of(self.suction.loss),
            "head_above_vapour_pressure_m": value_of(self.suction.pressure_head),
            "density_kg_m3": value_of(self.duty.density),
            "gravity_m_s2": value_of(self.duty.gravity),
        }


def design_axial_pump(
    *,
    flow: Quantity,
    head: Quantity,
    speed: Quantity = None,
    efficiency: Quantity = 0.84,
    hub_ratio: Quantity = None,
    blades: int = 4,
    pitch_ratio: Quantity = None,
    hub_wrap: Quantity = None,
    hub_thickness: Quantity = 0.086,
    tip_thickness: Quantity = 0.033,
    circulation_margin: Quantity = 0,
    guide_vanes: int | None = None,
    guide_vane_length: Quantity = None,
    guide_vane_cone: Quantity = 0,
    suction_height: Quantity = None,
    suction_loss: Quantity = 0,
    barometer: Quantity = ATMOSPHERE,
    density: Quantity = None,
    gravity: Quantity = None,
    temperature: Quantity = None,
) -> AxialPump:
    """Design a free-vortex impeller with NACA sections on five stream surfaces, and its guide vanes.

    Parameters
    ----------
    flow, head
        In m³/s and m.
    speed
        In rev/s. The default is that of the 50 Hz motor whose specific speed is nearest to 211.
    efficiency
        The overall efficiency that you expect, from 0.2 to 1.
    hub_ratio
        Hub over impeller diameter. The default loads the hub to Y_t/u² = 0.507.
    blades, guide_vanes
        Their numbers, from 2 to 30. The default number of vanes shares no factor with that of the blades.
    pitch_ratio
        Pitch over chord at the tip. The default is 1.1 (n_q / 211.4)^0.6, kept from 0.8 to 2.
    hub_wrap
        The angle that the innermost section covers in plan, in rad. The default is 1.18 times the tip's.
    hub_thickness, tip_thickness
        The sections' thickness over their chord.
    circulation_margin
        Extra circulation against friction and tip clearance, as a share from 0 to 0.3.
    guide_vane_length
        Along the axis, in m. The default is the shortest that does not overload them.
    guide_vane_cone
        The half-angle by which their hub and casing widen, in rad, up to 8°.
    suction_height
        The height of the blades' top above the water that they draw, in m. It is negative if they are
        submerged.
    suction_loss, barometer
        The head lost in the intake in m, and the absolute pressure on that water in Pa.
    density, gravity, temperature
        As for `water`.

    Returns
    -------
    AxialPump
        The sections, the guide vanes, the thrust and the suction height.

    Notes
    -----
    It holds for specific speeds of 110 to 350 (Z. Preclík, Hydraulický návrh axiálního čerpadla, ČVUT, 2017).

    Examples
    --------
    >>> import jetmeasure as jm
    >>> pump = jm.design_axial_pump(flow="1.24m3/s", head="9m", speed="985rpm")
    >>> round(2 * pump.tip_radius, 3), pump.hub_ratio
    (0.563, 0.48)
    """
    liquid = water(density=density, gravity=gravity, temperature=temperature)
    duty = Duty(
        flow=_within(flow, "flow", "flow", 1e-6, 1e4, "m³/s"),
        head=_within(head, "length", "head", 1e-3, 1e4, "m"),
        speed=_within(1.0 if speed is None else speed, "rotation", "speed", 0.1, 1e4, "revolutions a second"),
        efficiency=_within(efficiency, "number", "efficiency", 0.2, 1),
        density=liquid.density,
        gravity=liquid.gravity,
    )
    if speed is None:
        at_one = value_of(duty.specific_speed)
        duty = replace(
            duty, speed=min(MOTOR_SPEEDS, key=lambda each: abs(math.log(each * at_one / CHART_POINT[0])))
        )
    impeller = _Impeller(
        hub_ratio, blades, pitch_ratio, hub_wrap, hub_thickness, tip_thickness, circulation_margin
    )
    vanes = _GuideVanes(guide_vanes, guide_vane_length, guide_vane_cone)
    return _designed(duty, impeller, vanes, _Intake(suction_height, suction_loss, barometer, liquid))


class _Impeller(NamedTuple):
    """The designer's choices, as they were given."""

    hub_ratio: Quantity
    blades: int
    pitch_ratio: Quantity
    hub_wrap: Quantity
    hub_thickness: Quantity
    tip_thickness: Quantity
    circulation_margin: Quantity


class _GuideVanes(NamedTuple):
    number: int | None
    length: Quantity
    cone: Quantity


class _Intake(NamedTuple):
    height: Quantity
    loss: Quantity
    barometer: Quantity
    liquid: Water


def _designed(duty: Duty, impeller: _Impeller, guide: _GuideVanes, intake: _Intake) -> AxialPump:
    given_ratio, pitch_ratio, wrap = impeller.hub_ratio, impeller.pitch_ratio, impeller.hub_wrap
    ratio = _hub_ratio(duty) if given_ratio is None else _within(given_ratio, "number", "hub ratio", 0.1, 0.9)
    blades = _count(impeller.blades, "blades")
    if guide.number is None:
        vane_count = next(count for count in itertools.count(blades + 2) if math.gcd(count, blades) == 1)
    else:
        vane_count = _count(guide.number, "guide vanes")
    cone = value_of(_within(guide.cone, "angle", "guide vane cone", 0, MAX_CONE + 1e-9, "rad"))
    thickness = (
        value_of(_within(impeller.hub_thickness, "number", "hub thickness", 0.005, 0.25)),
        value_of(_within(impeller.tip_thickness, "number", "tip thickness", 0.005, 0.25)),
    )
    margin = value_of(_within(impeller.circulation_margin, "number", "circulation margin", 0, 0.3))
    if pitch_ratio is None:
        pitch_ratio = default_pitch_ratio(value_of(duty.specific_speed))
    sections = _sections(
        _surfaces(duty, value_of(ratio), blades, thickness),
        value_of(_within(pitch_ratio, "number", "pitch ratio", 0.3, 5)),
        None if wrap is None else value_of(_within(wrap, "angle", "hub wrap", 0.05, 6, "rad")),
        margin,
    )
    air = _within(intake.barometer, "pressure", "barometer", 1e4, 1e7, "Pa")
    suction = Suction(
        best_npsh=best_npsh(math.pi * duty.diameter(ratio) * duty.speed, duty.gravity),
        section_npsh=max(_section_npsh(section, duty) for section in sections),
        pressure_head=(air - intake.liquid.vapour_pressure) / (duty.density * duty.gravity),
        loss=not_negative(intake.loss, "length", "suction loss"),
        height=None if intake.height is None else signed(intake.height, "length", "suction height"),
    )
    vanes = _vanes(duty, sections, vane_count, guide.length)
    warnings = (
        *limits.duty_warnings(duty),
        *limits.blade_warnings(sections),
        *limits.vane_warnings([vanes.section(section.surface.radius) for section in sections]),
        *limits.count_warnings(blades, vane_count),
        *suction.warnings,
    )
    return AxialPump(duty, ratio, blades, vane_count, sections, warnings, vanes, suction, margin, cone)


def _motor_speeds(duty: Duty) -> list[dict[str, float]]:
    """The motor speeds for which the method holds. A faster pump is smaller, and must stand deeper."""
    rows = []
    for other in (replace(duty, speed=speed) for speed in MOTOR_SPEEDS):
        if limits.SPECIFIC_SPEEDS[0] <= value_of(other.specific_speed) <= limits.SPECIFIC_SPEEDS[1]:
            diameter = other.diameter(_hub_ratio(other))
            figures = {
                "speed_rpm": 60 * other.speed,
                "specific_speed": other.specific_speed,
                "impeller_diameter_m": diameter,
                "best_npsh_m": best_npsh(math.pi * diameter * other.speed, other.gravity),
            }
            rows.append({key: value_of(number) for key, number in figures.items()})
    return rows


def default_pitch_ratio(specific_speed: float) -> float:
    """Pitch over chord at the tip.

    >>> [default_pitch_ratio(specific_speed) for specific_speed in (110, 211, 350)]
    [0.8, 1.1, 1.49]
    """
    (chart_speed, chart_ratio), (low, high) = CHART_POINT, DEFAULT_PITCH_RATIOS
    return round(min(max(chart_ratio * (specific_speed / chart_speed) ** PITCH_EXPONENT, low), high), 2)


def _within(given: Quantity, kind: str, label: str, low: float, high: float, unit: str = "") -> Number:
    number = to_number(given, kind, label, positive=low > 0)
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


def _sections(
    surfaces: list[Surface], pitch_ratio: float, hub_wrap: float | None, margin: float
) -> tuple[Section, ...]:
    """The pitch ratio sets the tip. From there the wrap changes evenly with the radius."""
    *inner, outer = surfaces
    tip = design_section(outer, chord=outer.pitch / pitch_ratio)
    growth = ((hub_wrap or WRAP_RATIO * tip.wrap) - tip.wrap) / (outer.radius - inner[0].radius)
    thin = (*(design_section(at, wrap=tip.wrap + growth * (outer.radius - at.radius)) for at in inner), tip)
    return tuple(corrected(section, margin=margin, keep_wrap=section is not tip) for section in thin)


def _section_npsh(section: Section, duty: Duty) -> float:
    return float(section.depression().max()) / value_of(duty.gravity)


def _vanes(duty: Duty, sections: tuple[Section, ...], count: int, length: Quantity) -> VaneRow:
    row = VaneRow(count, value_of(duty.circulation), value_of(duty.meridional_velocity))
    inner, tip = sections[0].surface.radius, sections[-1].surface.radius
    if length is None:
        return replace(row, length=row.default_length(inner, tip))
    # Further from the impeller's size than this, the unit must be wrong.
    given = _within(length, "length", "guide vane length", tip / 100, 10 * tip, "m")
    return replace(row, length=value_of(given))
