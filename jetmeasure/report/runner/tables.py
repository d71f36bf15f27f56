"""The figures and tables of a Pelton turbine, from its results' keys, for a page and for the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from jetmeasure.report.html.blocks import Table
from jetmeasure.report.labels import RUNNER, Item, Items, facts, figure_columns
from jetmeasure.wording import sentence_case

Record = Mapping[str, Any]

RUNNER_FIGURES = (
    *RUNNER,
    Item("tested_efficiency", "Efficiency in the test", "%"),
    Item("nozzle_q11_m3_s", "Unit flow on the bore", "m³/s"),
)
PARTS = (
    *("outer_diameter_m", "disc_diameter_m", "shaft_bore_m"),
    Item("least_shaft_diameter_m", "Thinnest shaft that holds", "mm"),
    Item("overhang_m", "From the runner's middle to the bearing", "mm"),
    "clearance_m",
    Item("nozzle_distance_m", "From a nozzle to the pitch circle", "mm"),
    Item("bucket_wall_m", "Wall of the cups", "mm"),
    Item("root_width_m", "Width of a bucket's root", "mm"),
    Item("casing_width_m", "Casing's inside width", "mm"),
    Item("casing_radius_m", "Casing's inside radius", "mm"),
    Item("casing_above_tailwater_m", "Shaft above the tailwater, at least", "mm"),
    Item("bearing", "Ball bearing"),
    Item("bearing_span_m", "Between the two bearings", "mm"),
    Item("bearing_load_n", "Load on the nearer bearing", "kN"),
    Item("bearing_life_h", "Its life", "h"),
    Item("needed_bearing_rating_n", "Load rating for 40,000 hours", "kN"),
    Item("generator_poles", "Generator's poles"),
    Item("generator_speed_rpm", "Generator's speed", "rpm"),
    Item("belt_ratio", "Belt ratio, generator over runner"),
    Item("direct_drive_speed_rpm", "Nearest speed that needs no belt", "rpm"),
    Item("deflector_stroke_m", "Deflector's stroke", "mm"),
    Item("deflector_force_n", "Force on a deflector", "N"),
)
NOZZLE_PART = (
    Item("bore_m", "Nozzle's bore", "mm"),
    Item("cone_angle_deg", "Nozzle's cone, full angle", "°"),
    Item("flow_m3_s", "Flow of one nozzle as made", "l/s"),
    Item("design_travel_m", "Spear's travel for that flow", "mm"),
)
_LOSSES = (
    Item("nozzle_loss_share", "Nozzles", "%"),
    Item("size_loss_share", "Splash and small size", "%"),
    Item("friction_loss_share", "Friction in the buckets", "%"),
    Item("outlet_loss_share", "Leaving water", "%"),
    Item("windage_loss_share", "Windage", "%"),
    Item("bearing_loss_share", "Bearings and seals", "%"),
)
_FACTORS = tuple(Item(f"{case}_safety_factor", case.title()) for case in ("standstill", "runaway", "fatigue"))


def loss_table(runner: Record) -> Table:
    rows = facts(runner, [*_LOSSES, Item.of("efficiency", label="Left on the shaft")])
    return Table("Where the hydraulic power goes.", ["Loss", "Share"], rows)


def part_load_table(rows: Sequence[Record]) -> Table:
    items: Items = ["flow_m3_s", Item("open_jets", "Open jets"), "shaft_power_w", "efficiency"]
    caption = "Part load with spears, at the design's net head and speed."
    return Table(caption, *figure_columns(rows, items), words=())


def part_tables(parts: Record) -> Iterator[Table]:
    """The checks of strength, the spear's travel and the parts list. An older stored result has none."""
    if "strength" not in parts:
        return
    strength = parts["strength"]
    items = [
        Item("stress_pa", "Stress", "MPa"),
        Item("strength_pa", "Strength", "MPa"),
        Item("safety_factor", "Safety factor"),
    ]
    material, required = strength["material"], strength["required_safety_factor"]
    caption = f"Strength in {material}. Each safety factor must reach {required:g}."
    yield _verdicts(caption, "Check", "name", strength["checks"], items)
    caption = "Safety factors of the bucket's root in each material."
    yield _verdicts(caption, "Material", "material", strength["materials"], _FACTORS)
    if travel := parts["nozzle"].get("travel"):
        columns = figure_columns(travel, [Item("travel_m", "Travel", "mm"), "flow_m3_s"])
        yield Table("One nozzle's flow against its spear's travel from shut.", *columns, words=())
    yield parts_list(parts)


def parts_list(parts: Record) -> Table:
    rows = [
        [
            *(str(row[key]) for key in ("item", "count", "part", "material", "size")),
            f"{row['total_mass_kg']:.3g}",
        ]
        for row in parts["list"]
    ]
    return Table(
        "Parts list.", ["Item", "Count", "Part", "Material", "Size (mm)", "Mass (kg)"], rows, words=(2, 3, 4)
    )


def not_covered(parts: Record) -> str:
    if "strength" not in parts:
        return "Strength is not checked."
    return f"These checks do not cover: {'; '.join(parts['strength']['not_covered'])}."


def _verdicts(
    caption: str, heading: str, key: str, records: Sequence[Record], items: Sequence[Item]
) -> Table:
    heads, cells = figure_columns(records, items)
    rows = [
        [sentence_case(record[key]), *row, "Holds" if record["holds"] else "Too weak"]
        for record, row in zip(records, cells, strict=True)
    ]
    styles = ["" if record["holds"] else "flagged" for record in records]
    return Table(caption, [heading, *heads, "Verdict"], rows, words=(0, len(heads) + 1), styles=styles)
