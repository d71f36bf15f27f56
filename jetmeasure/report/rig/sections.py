"""What a page says of a turbine or pump test."""

from collections.abc import Iterator, Mapping
from typing import Any

from jetmeasure.report.html.blocks import Block, Bullets, Facts, Page, Picture, Section, Table, Text
from jetmeasure.report.labels import Item, facts, figure, figure_columns
from jetmeasure.report.rig.figures import FRICTION, PER_JET, shown_as
from jetmeasure.report.rig.operation_sections import characteristic_blocks, design_blocks, runaway_blocks
from jetmeasure.rig import RigResult
from jetmeasure.uncertain import rounded
from jetmeasure.wording import counted

CAPTIONS = {
    "hill_chart.png": "Hill chart. The surface ends where the readings end.",
    "efficiency.png": "Efficiency of the readings. Bars are one standard uncertainty.",
    "unit_power.png": "Unit power against unit flow, cut from the hill chart. A dot marks the greatest.",
    "quadrants_lines.png": "Lines of constant head and torque, from the opening with most readings.",
    "head.png": "Head against flow, as measured.",
    "quadrants_flow.png": "Flow in all four quadrants, in the order of the table.",
    "quadrants_torque.png": "Torque in all four quadrants, in the order of the table.",
    "operating_characteristic.png": "Operating characteristic. Bands are one standard uncertainty.",
    "runaway.png": "Torque falling to runaway. Bars are one standard uncertainty.",
    "friction.png": "Friction of the bearings and seals. Bars are one standard uncertainty.",
}
# These charts stand in the section of their subject.
OWN_SECTION = ("operating_characteristic.png", "runaway.png", "friction.png")
AT_RUNNER = tuple(item.key for item in FRICTION)
MEASURED = ("efficiency", "speed_rpm", "flow_m3_s", "head_m", "torque_nm", "shaft_power_w")
UNIT = ("n11_rpm", "q11_m3_s", PER_JET.key, "p11_w", "cavitation_number")
SCALED = tuple(f"scaled_{key}" for key in MEASURED[1:])


def items_of(result: RigResult, keys: tuple[str, ...]) -> list[Item]:
    """The items for those of `keys` that this test has."""
    held = [key for key in keys if key in result.points and result.points[key].notna().any()]
    return [shown_as(result, key) for key in held if key != PER_JET.key or result.jets > 1]


def rig_page(result: RigResult, pictures: Mapping[str, bytes]) -> Page:
    """`pictures` are PNG charts under the names of `CAPTIONS`."""
    data = result.to_dict()
    best, measured, unit, scaled = (
        data["best"],
        *(items_of(result, keys) for keys in (MEASURED, UNIT, SCALED)),
    )
    answer: list[Block] = [Text("This test has no valid reading with an efficiency, and so no best point.")]
    if best:
        opening = f", at opening {best['opening']}" if best["opening"] else ""
        said = f"The best of {counted(len(result.points), 'reading')} is in row {best['row']}{opening}."
        answer = [Text(said), Facts(facts(best, measured + unit + items_of(result, AT_RUNNER[-2:])), "tiles")]
    size = data["settings"].get("scale_diameter_m")
    scaling = "Scaled" + (f" to a diameter of {rounded(size, 0, 'm')}" if size else "")
    at_best: list[Block] = [Text("At the best point:"), Facts(facts(best or {}, scaled))]
    charts = {name: [Picture(picture, CAPTIONS[name], "image/png")] for name, picture in pictures.items()}
    characteristic, runaway, friction = (charts.pop(name, []) for name in OWN_SECTION)
    at_runner = [item for item in items_of(result, AT_RUNNER) if item.key != "runner_power_w"]
    sections: dict[str, Any] = {
        "Charts": [picture for (picture,) in charts.values()],
        "Uncertainty of the best point": best and list(_best_point(best, data.get("hill_chart"))),
        "Design point": design_blocks(data),
        "At constant speed": [*characteristic, *characteristic_blocks(data)],
        "Runaway": [*runaway, *runaway_blocks(data)],
        "Friction": [
            *friction,
            *([_points(data, items_of(result, ("speed_rpm",)) + at_runner)] if at_runner else []),
        ],
        scaling: scaled and (at_best if best else [_points(data, scaled)]),
        "Readings": measured[1:] and [_points(data, measured)],
        "Unit quantities and cavitation": unit and [_points(data, unit + items_of(result, ("efficiency",)))],
        "Settings": _settings(data["settings"]),
    }
    return Page(
        f"{result.machine.capitalize()} test: {result.source.name}",
        [*answer, Bullets(result.notes, "note")],
        result.warnings,
        [Section(title, blocks) for title, blocks in sections.items() if blocks],
    )


def _best_point(best: Mapping[str, Any], hill: Mapping[str, Any] | None) -> Iterator[Block]:
    if best.get("n11_spread_rpm"):
        speed = rounded(best["n11_rpm"], best["n11_spread_rpm"], "rpm")
        said = f"From the spacing and scatter of the readings, the true peak is at n₁₁ = {speed}."
        if hill:
            flow = rounded(1000 * best["q11_m3_s"], 1000 * best["q11_spread_m3_s"], "l/s")
            said += (
                f" Its Q₁₁ is {flow}. The smooth surface peaks at {100 * hill['peak']['efficiency']:.1f} %, "
                f"and misses a reading that is left out of it by {100 * hill['scatter']:.2g} points (RMS)."
            )
        yield Text(said)
    if best["budget"]:
        rows = [(label, f"± {100 * part:.2g}") for label, part in best["budget"].items()]
        yield Table("What each instrument adds.", ("Error of", "Points of efficiency"), rows)


def _points(data: Mapping[str, Any], items: list[Item]) -> Table:
    points, has_opening = data["points"], "opening" in data["settings"]["columns"]
    heads, figures = figure_columns(points, items)
    rows, styles = [], []
    for point, cells in zip(points, figures, strict=True):
        is_best = bool(data["best"]) and point["row"] == data["best"]["row"]
        note = "best" if is_best else point["status"] if point["status"] != "ok" else point["mode"]
        note = "" if note in (data["machine"], None) else note
        rows.append([str(point["row"]), *[str(point["opening"])] * has_opening, *cells, note])
        styles.append("chosen" if is_best else "flagged" * (point["status"] != "ok"))
    columns = ["Row", *["Opening"] * has_opening, *heads, "Note"]
    return Table("The readings, by their row in the file.", columns, rows, (len(columns) - 1,), styles)


def _settings(settings: Mapping[str, Any]) -> list[Block]:
    rows = [(role, f"column “{name}”") for role, name in settings["columns"].items()]
    rows += [(role, f"{text} in every row") for role, text in settings["constants"].items()]
    rows += [
        (key, figure(settings, Item(key, key)) if settings[f"u_{key}"] else f"{value:.7g}")
        for key, value in settings.items()
        if f"u_{key}" in settings
    ]
    rows += [(f"error of {role}", text) for role, text in settings["errors"].items()]
    unused = [Text(f"Columns not used: {', '.join(settings['unused_columns'])}.", "note")]
    return [Facts(rows, "facts record"), *(unused if settings["unused_columns"] else [])]
