"""A run as a page: its answer, and a section for each part that it reaches."""

from collections.abc import Iterator

from jetmeasure.experiment.result import Run
from jetmeasure.report.budget.sections import budget_blocks, exact_inputs
from jetmeasure.report.calibration.sections import calibration_blocks
from jetmeasure.report.html.blocks import Block, Bullets, Facts, Page, Section, Text
from jetmeasure.report.jet.motion_sections import motion_blocks
from jetmeasure.report.jet.sections import jet_blocks, photo_blocks, series_blocks
from jetmeasure.report.labels import COEFFICIENTS, Item, facts, figure, of_mean
from jetmeasure.report.run.velocities import velocity_blocks
from jetmeasure.report.runner.sections import flow_table_blocks, largest_flow, part_blocks, runner_blocks
from jetmeasure.report.settings import setting_rows
from jetmeasure.report.supply.labels import ENERGY
from jetmeasure.report.supply.sections import discharge_blocks, energy_blocks, nozzle_blocks, supply_blocks
from jetmeasure.uncertain import rounded, shown
from jetmeasure.wording import counted, listed

MAX_INPUTS = 20  # files whose hashes are listed
MAX_SETTING = 300  # characters
OF_THE_JET = (
    *("spreading_angle_deg", "break_up_length_mm"),
    *("surface_velocity_m_s", "pulsation_frequency_hz", "drop_diameter_mm", "shape_flow_m3_s"),
)
RUNNER = (
    Item.of("pitch_diameter_m", label="Runner's pitch diameter"),
    Item.of("speed_rpm", label="Runner's speed"),
    "shaft_power_w",
)


def run_page(run: Run) -> Page:
    return Page(run.name, _answer(run), run.warnings, _sections(run))


def _answer(run: Run) -> list[Block]:
    """What the reader came for: a few sentences and the main figures."""
    blocks: list[Block] = [Text(run.description, "note")] if run.description else []
    return [*blocks, Facts(list(main_figures(run)), "tiles"), Bullets(list(_sentences(run)), "summary")]


def _sentences(run: Run) -> Iterator[str]:
    if run.jet:
        total, measured = len(run.jet.frames), run.jet.figures["frames_measured"]
        if run.jet.by_hand:
            yield f"The jet's diameters come from a table of {counted(total, 'row')}."
        elif run.jet.recognition == "unsure":
            yield (
                "The jet was not recognised for sure, so no coefficient is worked out. "
                "Look at the photos below, and confirm the jet as the warning says."
            )
        else:
            some = f"{measured:,} of " if measured < total else ""
            yield f"The jet was measured in {some}{counted(total, 'frame')}."
        if run.jet.unsteady:
            yield "The jet is unsteady. Its mean diameter, and what follows from it, stand for no one state."
    if run.nozzle:
        nozzle = run.nozzle
        if run.velocities and run.velocities.flow_source:
            yield "No flow was measured, so it is taken from the jet's shape."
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
    if run.flow_table and (verdict := largest_flow(run.flow_table)):
        yield verdict
    exact = exact_inputs(run)
    left_out = f" It leaves out that of the {listed(exact)}, for which none was given." if exact else ""
    yield f"A figure after ± is one standard uncertainty.{left_out}"


def main_figures(run: Run) -> Iterator[tuple[str, str]]:
    jet = run.jet.figures if run.jet else {}
    if run.calibration and not run.nozzle:
        yield "Scale", rounded(run.calibration.px_per_mm, run.calibration.u_px_per_mm, "px/mm")
    if run.jet and run.jet.recognition == "unsure":
        yield "Recognition of the jet", "unsure"
    elif run.jet:
        yield from _jet_figures(run)
    if run.nozzle:
        data = run.nozzle.to_dict()
        if run.nozzle.solved_for == "coefficients":
            main = *COEFFICIENTS, "loss_coefficient_on_jet"
            yield from ((of_mean(label, jet), text) for label, text in facts(data, main))
        else:
            solved = {"flow": "flow_m3_s", "jet": "jet_diameter_m"}[run.nozzle.solved_for]
            yield from facts(data, [solved, "jet_velocity_m_s", "jet_power_w"])
    elif run.jet and run.contraction is not None:
        yield (
            of_mean("Contraction coefficient", jet),
            figure(run.to_dict()["nozzle"], "contraction_coefficient"),
        )
    if run.discharge and (len(run.discharge.points) > 1 or not run.nozzle):
        fitted = f"Cd from {len(run.discharge.points)} readings" if run.discharge.points[1:] else None
        yield from facts(run.discharge.to_dict(), [Item.of("discharge_coefficient", label=fitted)])
    if run.velocities:
        yield from facts(run.velocities.to_dict(), ["surface_velocity_coefficient"])
    if run.supply:
        data = run.supply.to_dict()
        point = "Operating" if data["operating_point"] else "Design"
        items = [Item.of("flow_m3_s", label=f"{point} flow"), Item.of("head_m", label=f"{point} head")]
        yield from facts(data["operating_point"] or data["design_point"], items)
        yield from facts(data, ["pipe_length_m"])
        if run.supply.given_nozzle.jet_diameter is None:
            yield "Jet diameter needed", figure(data, "jet_diameter_m")
    if run.pelton:
        yield from facts(run.pelton.to_dict(), RUNNER)
    if run.energy:
        yield from facts(run.energy.to_dict(), ENERGY[:1])


def _jet_figures(run: Run) -> Iterator[tuple[str, str]]:
    assert run.jet is not None
    station, summary = run.jet_station, run.jet.summary
    if station is None and run.jet.figures.get("vena_contracta"):
        stated = run.jet.settings.get("origin_px") or run.jet.settings.get("path_px")
        unseen = run.jet.figures.get("nozzle_in_view") is False and not stated
        label = "Narrowest jet near its start" if unseen else "Jet at the vena contracta"
        yield of_mean(label, run.jet.figures), shown(run.jet.diameter(), "mm")
    elif summary["n"].any():
        station = summary["station_mm"][summary["n"] > 0].min() if station is None else station
        yield (
            of_mean(f"Jet diameter at {station:g} mm", run.jet.figures),
            shown(run.jet.diameter(station), "mm"),
        )
    yield from facts(run.jet.figures, OF_THE_JET)


def _sections(run: Run) -> list[Section]:
    jet, by_hand = run.jet, run.jet and run.jet.by_hand
    parts = {
        "Calibration": run.calibration and calibration_blocks(run.calibration, run.calibration_picture),
        "Readings" if by_hand else "Photos": jet and photo_blocks(jet, run.overlays),
        "Jet": jet and [*jet_blocks(jet), *series_blocks(jet)],
        "Motion": jet and motion_blocks(jet),
        "Nozzle": [*(nozzle_blocks(run.nozzle) if run.nozzle else ()), *velocity_blocks(run)],
        "Discharge": run.discharge and discharge_blocks(run.discharge),
        "Uncertainty": budget_blocks(run),
        "Supply": run.supply and supply_blocks(run.supply),
        "Runner": run.pelton and runner_blocks(run.pelton),
        "Other flows": run.flow_table and flow_table_blocks(run.flow_table, run.pelton),
        "Yearly energy": run.energy and energy_blocks(run.energy),
        "Parts": part_blocks(run.parts, run.part_sizes) if run.parts else None,
    }
    if not run.jet:  # with nothing measured, the budget is that of the design, and follows it
        parts["Uncertainty"] = parts.pop("Uncertainty")
    parts["Record"] = _record(run)
    return [Section(title, blocks) for title, blocks in parts.items() if blocks]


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
