"""What a page says of an axial pump."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from jetmeasure.report.html.blocks import Block, Bullets, Facts, Page, Picture, Section, Table, Text
from jetmeasure.report.labels import AXIAL_PUMP, Item, facts, figure, figure_columns
from jetmeasure.uncertain import rounded

REQUIRED_NPSH = Item("required_npsh_m", "NPSH required", "m")
THRUST = (
    Item("axial_thrust_n", "Axial thrust", "N"),
    Item("blade_thrust_n", "On the blades", "N"),
    Item("hub_thrust_n", "On the hub", "N"),
)
AVAILABLE_NPSH = Item("available_npsh_m", "NPSH available", "m")
HEIGHT_LIMIT = Item("suction_height_limit_m", "Suction height limit", "m")
SUCTION = (
    REQUIRED_NPSH,
    "cavitation_number",
    Item("best_npsh_m", "NPSH of an excellent impeller", "m"),
    HEIGHT_LIMIT,
    Item("suction_height_m", "Suction height given", "m"),
    AVAILABLE_NPSH,
)
VANE_LENGTH = Item("guide_vane_length_m", "Length of the guide vanes", "mm")
MAIN_FIGURES = (*AXIAL_PUMP, VANE_LENGTH, THRUST[0], REQUIRED_NPSH, AVAILABLE_NPSH, HEIGHT_LIMIT)
# The rows of each table, with their decimals.
BLADES = (
    (Item("radius_m", "Radius", "mm"), 1),
    (Item("chord_m", "Chord", "mm"), 1),
    (Item("blade_angle_deg", "Blade angle", "°"), 2),
    (Item("wrap_deg", "Wrap", "°"), 1),
    (Item("pitch_ratio", "Pitch over chord"), 3),
    (Item("camber_ratio", "NACA camber, at 40 % of the chord", "%"), 2),
    (Item("thickness_ratio", "NACA thickness", "%"), 2),
)
LIFT = (
    (Item("arc_half_angle_deg", "Half-angle of the equivalent arc", "°"), 2),
    (Item("cascade_factor", "Cascade factor"), 3),
    (Item("shock_free_attack_deg", "Arc's angle of attack at shock-free entry", "°"), 2),
    (Item("zero_lift_angle_deg", "Zero-lift angle", "°"), 2),
    (Item("required_lift_coefficient", "Lift coefficient required"), 3),
    (Item("lift_coefficient", "Lift coefficient given"), 3),
    (Item("uncorrected_blade_angle_deg", "Blade angle of a thin blade", "°"), 2),
)
THICKNESS = (
    (Item("uncorrected_circulation_ratio", "Circulation at the thin blade's angle", "%"), 1),
    (Item("blade_angle_deg", "Corrected blade angle", "°"), 2),
    (Item("attack_deg", "Angle of attack", "°"), 2),
    (Item("circulation_ratio", "Circulation at that angle", "%"), 1),
    (Item("drag_coefficient", "Drag coefficient"), 4),
    (Item("diffusion_factor", "Diffusion factor"), 2),
)
LOWEST_PRESSURE = ((Item("section_npsh_m", "Greatest drop in head", "m"), 2),)
VELOCITIES = (
    (Item("blade_speed_m_s", "Blade speed", "m/s"), 2),
    (Item("swirl_m_s", "Swirl at the outlet", "m/s"), 2),
    (Item("mean_relative_m_s", "Mean relative velocity", "m/s"), 2),
    (Item("inlet_flow_angle_deg", "Relative flow angle, inlet", "°"), 2),
    (Item("mean_flow_angle_deg", "Relative flow angle, mean", "°"), 2),
    (Item("outlet_flow_angle_deg", "Relative flow angle, outlet", "°"), 2),
)
GUIDE_VANES = (
    (Item("guide_vane_inlet_angle_deg", "Inlet angle", "°"), 1),
    (Item("guide_vane_outlet_angle_deg", "Outlet angle", "°"), 1),
    (Item("guide_vane_chord_angle_deg", "Chord angle", "°"), 1),
    (Item("guide_vane_chord_m", "Chord", "mm"), 1),
    (Item("guide_vane_pitch_m", "Pitch", "mm"), 1),
    (Item("guide_vane_pitch_ratio", "Pitch over chord"), 3),
    (Item("guide_vane_camber_ratio", "Camber", "%"), 2),
    (Item("guide_vane_thickness_ratio", "NACA thickness", "%"), 2),
    (Item("guide_vane_diffusion_factor", "Diffusion factor"), 2),
    (Item("guide_vane_outlet_flow_angle_deg", "Angle of the leaving flow, without friction", "°"), 1),
)
SPEEDS = "speed_rpm", "specific_speed", "impeller_diameter_m", Item("best_npsh_m", "NPSH, at best", "m")
CAPTIONS = {
    "performance.png": "Each curve ends where a section stalls. They pass through the design point by "
    "assumption, and have not been compared with a tested pump.",
    "drawing.png": "Angles are measured from the direction of rotation. Sections are stacked at "
    "40 % of the chord.",
    "triangles.png": "The base is the blade speed, the left side the absolute velocity and the right "
    "side the relative velocity.",
    "pressures.png": "Without friction, at the design point. The upper branch of each curve is the suction "
    "side. Water boils wherever the drop exceeds the NPSH available.",
    "guide_vanes.png": "The axes are those of the impeller's drawing. The tails point past the axis, because "
    "water turns less than a vane does.",
}
LIMITS = (
    "This is a first design from two-dimensional cascade theory. The efficiency is assumed, not predicted, "
    "and strength is not checked. The ± of thrust and suction includes the doubt of their models; any other "
    "± comes from the inputs alone."
)
THRUST_NOTE = (
    "The water pushes the impeller towards the inlet. This holds at the design point; a throttled pump has "
    "more thrust. The back of the hub is taken to be open to the water behind the blades. Add the weight of "
    "the rotor, and the pressure on the shaft's end."
)
SUCTION_NOTE = (
    "The NPSH required is an estimate from built pumps, for the design point. It keeps the head from "
    "falling, but the gap at the tips may still cavitate."
)


def suction_advice(result: Mapping[str, Any]) -> str:
    """Rounded down to a decimetre.

    >>> suction_advice({"safe_suction_height_m": -5.72})
    'Against cavitation, set the top of the blades at least 5.8 m below the water level on the suction side.'
    """
    height = math.floor(10 * result["safe_suction_height_m"]) / 10
    place = f"at least {-height:.1f} m below" if height < 0 else f"at most {height:.1f} m above"
    advice = f"Against cavitation, set the top of the blades {place} the water level on the suction side."
    return advice if height < 0 else f"{advice} Out of the water, the pump does not prime itself."


def circulation_advice(result: Mapping[str, Any]) -> str:
    return (
        f"Without friction, the blades give {100 * result['circulation_ratio']:.0f} % of the circulation "
        "that the head needs. Friction and the gap at the tips can take a tenth or more; a circulation "
        "margin allows for that."
    )


def axial_page(result: Mapping[str, Any], pictures: Mapping[str, bytes]) -> Page:
    """The page from a pump's `to_dict()`, with those of its PNG files that are given."""
    settings = result["settings"]

    def table(caption: str, rows: Sequence[tuple[Item, int]]) -> Table:
        surfaces = result["sections"]
        cells = [
            [item.heading, *(f"{item.factor * each[item.key]:.{places}f}" for each in surfaces)]
            for item, places in rows
        ]
        return Table(caption, ["Stream surface, hub to tip", *(each["name"] for each in surfaces)], cells)

    def picture(name: str) -> list[Block]:
        return [Picture(pictures[name], CAPTIONS[name], "image/png")] if name in pictures else []

    duty = (figure(result, item) for item in (Item.of("flow_m3_s", unit="m³/s"), "head_m", "speed_rpm"))
    said = "For {} against {} at {}: ".format(*duty)
    said += f"an impeller of {figure(result, 'impeller_diameter_m')} with {settings['blades']} blades."
    vanes = (
        f"{settings['guide_vanes']} vanes begin {figure(result, 'guide_vane_gap_m')} behind the blades and "
        "turn the flow to the axis, which is at 90°."
    )
    advice = f"{suction_advice(result)} {circulation_advice(result)}"
    checked = (
        "The blades with their thickness, by the panel method. 100 % is the circulation that the head needs."
    )
    suction = [Facts(facts(result, SUCTION)), Text(SUCTION_NOTE, "note"), *picture("pressures.png")]
    chosen = Facts([(key, rounded(value)) for key, value in settings.items()], "facts record")
    drag = f"The blades' drag takes {result.get('drag_loss_share', math.nan):.1%} of their work."
    motors = result.get("motor_speeds")
    speeds = (
        [Table("The speeds of 50 Hz motors that suit this duty.", *figure_columns(motors, SPEEDS), words=())]
        if motors
        else []
    )
    sections = [
        Section("Blades", [*picture("drawing.png"), table("The shape of the blades.", BLADES)]),
        Section(
            "Lift", [table("The lift of thin blades in their cascade.", LIFT), table(checked, THICKNESS)]
        ),
        Section("Velocities", [*picture("triangles.png"), table("The velocity triangles.", VELOCITIES)]),
        Section("Other flows and speeds", [*picture("performance.png"), Text(drag), *speeds]),
        Section("Cavitation", [*suction, table("The lowest pressure on each section.", LOWEST_PRESSURE)]),
        Section("Axial thrust", [Facts(facts(result, THRUST)), Text(THRUST_NOTE, "note")]),
        Section("Guide vanes", [*picture("guide_vanes.png"), table(vanes, GUIDE_VANES)]),
        Section("Settings", [chosen, Bullets([LIMITS, *result.get("notes", ())], "note")]),
    ]
    return Page(
        "Axial pump design",
        [Text(said), Facts(facts(result, MAIN_FIGURES), "tiles"), Text(advice, "advice")],
        result["warnings"],
        sections,
    )
