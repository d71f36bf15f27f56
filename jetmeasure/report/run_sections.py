"""A run as a page: its answer, and a section for each part that it reaches."""

from collections.abc import Iterator, Mapping
from typing import Any

from jetmeasure.experiment.result import Run
from jetmeasure.files import to_json
from jetmeasure.hydraulics.workings import shown
from jetmeasure.report import flow_sections, jet_sections
from jetmeasure.report.blocks import Block, Bullets, Facts, Section, Text, counted, facts, figure, listed
from jetmeasure.report.budget import budget_blocks, exact_inputs
from jetmeasure.uncertain import rounded

MAX_INPUTS = 20  # files whose hashes are listed
MAX_SETTING = 300  # characters
COEFFICIENTS = (
    ("Contraction coefficient", "contraction_coefficient", ""),
    ("Velocity coefficient", "velocity_coefficient", ""),
    ("Discharge coefficient", "discharge_coefficient", ""),
    ("Loss coefficient, on pipe velocity", "loss_coefficient", ""),
)
RUNNER = (
    ("Runner's pitch diameter", "pitch_diameter_m", "mm"),
    ("Runner's speed", "speed_rpm", "rpm"),
    ("Shaft power", "shaft_power_w", "W"),
)


def answer(run: Run) -> list[Block]:
    """What the reader came for: a few sentences and the main figures."""
    blocks: list[Block] = [Text(run.description, "note")] if run.description else []
    return [*blocks, Facts(list(_main_figures(run)), "tiles"), Bullets(list(_sentences(run)), "summary")]


def _sentences(run: Run) -> Iterator[str]:
    if run.jet:
        total, measured = len(run.jet.frames), run.jet.figures["frames_measured"]
        if run.jet.figures.get("source") == "table":
            yield f"The jet's diameters come from a table of {counted(total, 'row')}."
        elif run.jet.recognition == "unsure":
            yield (
                "The jet was not recognised for sure, so no coefficient is worked out. "
                "Look at the photos below, and confirm the jet as the warning says."
            )
        else:
            some = f"{measured:,} of " if measured < total else ""
            yield f"The jet was measured in {some}{counted(total, 'frame')}."
    if run.nozzle:
        nozzle = run.nozzle
        yield (
            f"At {shown(nozzle.flow, 'l/s')} and a net head of {shown(nozzle.net_head, 'm')}, the jet "
            f"carries {shown(nozzle.velocity_coefficient**2, '%')} of the energy that enters the nozzle."
        )
    if run.pelton:
        feed = run.pelton.feed
        yield (
            f"The runner is sized for {shown(feed.flow, 'l/s')}, with {counted(feed.jets, 'jet')} and "
            f"{run.pelton.bucket_count} buckets."
        )
    if run.flow_table and (verdict := flow_sections.largest_flow(run.flow_table)):
        yield verdict
    exact = exact_inputs(run)
    left_out = f" It leaves out that of the {listed(exact)}, for which none was given." if exact else ""
    yield f"A figure after ± is one standard uncertainty.{left_out}"


def _main_figures(run: Run) -> Iterator[tuple[str, str]]:
    if run.calibration and not run.nozzle:
        yield "Scale", rounded(run.calibration.px_per_mm, run.calibration.u_px_per_mm, "px/mm")
    if run.jet and run.jet.recognition == "unsure":
        yield "Recognition of the jet", "unsure"
    elif run.jet:
        yield from _jet_figures(run)
    if run.nozzle:
        solved = {"flow": [("Flow", "flow_m3_s", "l/s")], "jet": [("Jet diameter", "jet_diameter_m", "mm")]}
        data = run.nozzle.to_dict()
        if run.nozzle.solved_for == "coefficients":
            yield from facts(data, COEFFICIENTS)
        else:
            jet = [("Jet velocity", "jet_velocity_m_s", "m/s"), ("Jet power", "jet_power_w", "W")]
            yield from facts(data, [*solved[run.nozzle.solved_for], *jet])
    elif run.jet and run.contraction is not None:
        yield "Contraction coefficient", shown(run.contraction)
    if run.supply:
        data = run.supply.to_dict()
        point = "Operating" if data["operating_point"] else "Design"
        items = [(f"{point} flow", "flow_m3_s", "l/s"), (f"{point} head", "head_m", "m")]
        yield from facts(data["operating_point"] or data["design_point"], items)
        yield from facts(data, [("Pipe length", "pipe_length_m", "m")])
        if run.supply.given_nozzle.jet_diameter is None:
            yield "Jet diameter needed", figure(data, "jet_diameter_m", "mm")
    if run.pelton:
        yield from facts(run.pelton.to_dict(), RUNNER)


def _jet_figures(run: Run) -> Iterator[tuple[str, str]]:
    assert run.jet is not None
    station, summary = run.jet_station, run.jet.summary
    if station is None and run.jet.figures.get("vena_contracta"):
        stated = run.jet.settings.get("origin_px") or run.jet.settings.get("path_px")
        unseen = run.jet.figures.get("nozzle_in_view") is False and not stated
        yield (
            "Narrowest jet near its start" if unseen else "Jet at the vena contracta",
            shown(run.jet.diameter(), "mm"),
        )
    elif summary["n"].any():
        station = summary["station_mm"][summary["n"] > 0].min() if station is None else station
        yield f"Jet diameter at {station:g} mm", shown(run.jet.diameter(station), "mm")
    items = [
        ("Spreading, full angle", "spreading_angle_deg", "°"),
        ("Break-up length", "break_up_length_mm", "mm"),
    ]
    yield from facts(run.jet.figures, items)


def sections(run: Run) -> list[Section]:
    jet, by_hand = run.jet, run.jet and run.jet.figures.get("source") == "table"
    parts = {
        "Calibration": run.calibration
        and jet_sections.calibration_blocks(run.calibration, run.calibration_picture),
        "Readings" if by_hand else "Photos": jet and jet_sections.photo_blocks(jet, run.overlays),
        "Jet": jet and [*jet_sections.jet_blocks(jet), *jet_sections.series_blocks(jet)],
        "Nozzle": run.nozzle and flow_sections.nozzle_blocks(run.nozzle),
        "Uncertainty": budget_blocks(run),
        "Supply": run.supply and flow_sections.supply_blocks(run.supply),
        "Runner": run.pelton and flow_sections.runner_blocks(run.pelton),
        "Other flows": run.flow_table and flow_sections.flow_table_blocks(run.flow_table, run.pelton),
        "Parts": flow_sections.part_blocks(run.parts, run.part_sizes) if run.parts else None,
    }
    if not run.jet:  # with nothing measured, the budget is that of the design, and follows it
        parts["Uncertainty"] = parts.pop("Uncertainty")
    parts["Record"] = _record(run)
    return [Section(title, blocks) for title, blocks in parts.items() if blocks]


def setting_rows(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Nested settings as dotted names with their values; those that were not set are left out.

    >>> list(setting_rows({"jet": {"stations": [0, 10], "roi": None}, "pipe": [{"length": "2 m"}]}))
    [('jet.stations', '0, 10'), ('pipe.1.length', '2 m')]
    """
    for key, value in settings.items():
        if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
            value = dict(enumerate(value, 1))
        if isinstance(value, Mapping):
            yield from setting_rows(value, f"{prefix}{key}.")
        elif text := _setting(value):
            yield f"{prefix}{key}", text


def _setting(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(f"({_setting(x)})" if isinstance(x, list | tuple) else _setting(x) for x in value)
    if isinstance(value, float):
        return f"{value:.10g}"
    return to_json(value) if isinstance(value, bool) else "" if value is None else str(value)


def _record(run: Run) -> list[Block]:
    blocks: list[Block] = []
    settings = [
        (name, text if len(text) <= MAX_SETTING else f"{text[:MAX_SETTING]}…")
        for name, text in setting_rows(run.settings)
        if name not in ("format_version", "name", "description")
    ]
    if settings:
        blocks.append(Facts(settings, "facts record"))
    if run.inputs:
        rows = [(name, digest[:12]) for name, digest in list(run.inputs.items())[:MAX_INPUTS]]
        some = f"The first {len(rows)} of the {len(run.inputs):,}" if len(rows) < len(run.inputs) else "The"
        note = f"{some} input files, with the start of their SHA-256. results.json has them all in full."
        blocks += [Text(note, "note"), Facts(rows, "facts record")]
    return blocks
