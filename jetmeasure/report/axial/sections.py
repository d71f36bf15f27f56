"""What a page says of an axial pump."""

from collections.abc import Mapping, Sequence
from typing import Any

from jetmeasure.report.html.blocks import Block, Bullets, Facts, Page, Picture, Section, Table, Text
from jetmeasure.report.labels import AXIAL_PUMP, Item, facts, figure
from jetmeasure.uncertain import rounded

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
    (Item("attack_deg", "Angle of attack", "°"), 2),
    (Item("required_lift_coefficient", "Lift coefficient required"), 3),
    (Item("lift_coefficient", "Lift coefficient given"), 3),
    (Item("diffusion_factor", "Diffusion factor"), 2),
)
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
    (Item("guide_vane_pitch_m", "Pitch", "mm"), 1),
)
CAPTIONS = {
    "drawing.png": "Angles are measured from the direction of rotation. Sections are stacked at "
    "40 % of the chord.",
    "triangles.png": "The base is the blade speed, the left side the absolute velocity and the right "
    "side the relative velocity.",
}
LIMITS = (
    "This is a first design from two-dimensional cascade theory. The efficiency is assumed, not predicted, "
    "and cavitation and strength are not checked. A ± comes from the inputs alone."
)


def axial_page(result: Mapping[str, Any], pictures: Mapping[str, bytes]) -> Page:
    """From a pump's `to_dict()`, with those of its PNG files that are given."""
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
        "turn the flow to the axis."
    )
    chosen = Facts([(key, rounded(value)) for key, value in settings.items()], "facts record")
    sections = [
        Section("Blades", [*picture("drawing.png"), table("The shape of the blades.", BLADES)]),
        Section("Lift", [table("The lift of the blades in their cascade.", LIFT)]),
        Section("Velocities", [*picture("triangles.png"), table("The velocity triangles.", VELOCITIES)]),
        Section("Guide vanes", [table(vanes, GUIDE_VANES)]),
        Section("Settings", [chosen, Bullets([LIMITS, *result.get("notes", ())], "note")]),
    ]
    return Page(
        "Axial pump design",
        [Text(said), Facts(facts(result, AXIAL_PUMP), "tiles")],
        result["warnings"],
        sections,
    )
