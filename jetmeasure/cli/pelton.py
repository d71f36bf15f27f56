"""`jetmeasure pelton`"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jetmeasure.cli.common import Command, GroupedCommand, QuantityText, emit, json_option, water_options
from jetmeasure.cli.pelton_text import design_lines
from jetmeasure.errors import JetmeasureError

if TYPE_CHECKING:
    from jetmeasure.hydraulics import Feed, Supply
    from jetmeasure.pelton import Parts, Runner

_FILE = click.Path(dir_okay=False, path_type=Path)
# Each row: the API's keyword, the kind of quantity or a click type, and the help.
_NOZZLE = (
    ("bore", "length", "Diameter of the nozzle's exit."),
    ("jet", "length", "Diameter of the jet at its waist. Left out, it is sized for the flow."),
    ("cc", "number", "Contraction coefficient, in place of --jet or --bore."),
    ("cv", "number", "Velocity coefficient, on the net head. Default: 0.97."),
)
_SOURCE = (
    ("gross_head", "length", "From a reservoir's surface down to the jet."),
    ("pump_curve", _FILE, 'CSV or xlsx with columns like "Flow [l/s]" and "Head [m]".'),
    ("pump_speed", "rotation", "The speed at which the pump's curve holds."),
    ("pump_power", "power", "What the pump draws, in place of a curve."),
    ("pump_efficiency", "number", "Goes with --pump-power."),
    ("height", "length", "Of the jet above the surface that the pump draws from."),
    (
        "allowed_surge",
        "length",
        "The rise of head that the pipes can take. Default: by their ratings, or a fifth.",
    ),
)
_RIVER = (
    ("river", _FILE, 'Its flows over a year, in a column like "Flow [l/s]". Gives the yearly energy.'),
    ("reserved_flow", "flow", "What must stay in the river. Default: 0."),
)
_RUNNER = (
    ("n11", click.STRING, "Unit speed in rpm. Default: 40."),
    ("q11", "flow", "Unit flow of one jet. Default: 14l/s."),
    ("speed", "rotation", "Of the runner."),
    ("diameter", "length", "Pitch diameter."),
    ("speed_ratio", "number", "Bucket speed over jet speed. Default with --speed or --diameter: 0.46."),
    ("outlet_angle", "angle", "Of the leaving water, from the reversed jet. Default: 12deg or more."),
    ("bucket_friction", "number", "Leaving over entering speed on the bucket. Default: from its size."),
    ("mechanical_efficiency", "number", "Shaft power over runner power. Default: from its size."),
    ("buckets", click.INT, "How many. Default: to suit the wheel."),
    ("bucket_length", "length", "Inside. Default: 2.7 jet diameters."),
    ("bucket_width", "length", "Inside. Default: 3.2 jet diameters."),
    ("tested_efficiency", "number", "Best efficiency of a like wheel, to step up in place of our estimate."),
    ("tested_diameter", "length", "Pitch diameter of that wheel."),
    ("tested_head", "length", "Net head of its test."),
)
_LIMITS = (
    ("max_torque", "torque", "Limit, at stall too."),
    ("max_speed", "rotation", "Limit on the design speed."),
    ("min_diameter", "length", "Limit on the pitch diameter."),
    ("max_diameter", "length", "Limit on the pitch diameter."),
)
_PARTS = (
    ("material", click.STRING, "Of the runner: plastic, aluminium, bronze or stainless. Default: aluminium."),
    ("yield_strength", "stress", "In place of our figure for the material."),
    ("tensile_strength", "stress", "In place of our figure for the material."),
    ("fatigue_strength", "stress", "Amplitude, wet. In place of our figure for the material."),
    ("bolted", click.BOOL, "Buckets that are bolted to a disc. Default: one piece."),
    ("spear", click.BOOL, "Nozzles with a spear. Default: plain ones."),
    ("double_cone", click.BOOL, "Nozzles whose lip lies between two cones."),
    ("deflector", click.BOOL, "A plate for each jet, to turn it away from the wheel at once."),
    ("least_wall", "length", "The thinnest that can be cast. Default: 1.2 to 2 mm, by material."),
    ("mains_frequency", "rotation", "For the generator's speed. Default: 50Hz."),
    ("shaft_bore", "length", "Default: the smallest stock shaft that is strong enough."),
    ("overhang", "length", "From the runner's middle to the bearing. Default: 1.5 bucket widths."),
    ("scan", _FILE, "Watertight STL of your own bucket, up to 50 MB, to scale to the design."),
    ("scan_axes", click.STRING, "The scan's outward axis, and the one its cups open to. Default: +x,-y."),
)


def _options(*rows: tuple[str, Any, str]) -> Callable[[Command], Command]:
    def add(command: Command) -> Command:
        for name, kind, text in reversed(rows):
            reader = QuantityText(kind) if isinstance(kind, str) else kind
            how: dict[str, Any] = (
                {"is_flag": True, "default": None} if kind is click.BOOL else {"type": reader}
            )
            command = click.option(f"--{name.replace('_', '-')}", help=text, **how)(command)
        return command

    return add


def _given(options: Mapping[str, Any], rows: tuple[tuple[str, Any, str], ...]) -> dict[str, Any]:
    return {name: options[name] for name, _, _ in rows if options[name] is not None}


_GROUPS = {
    "flow": "The design point",
    "bore": "The nozzle",
    "gross_head": "The supply, in place of --head",
    "river": "The energy in a year",
    "n11": "The runner",
    "tested_efficiency": "A tested wheel",
    "max_torque": "Limits, and other flows",
    "material": "The parts",
    "density": "The water",
    "out": "Results",
}


@click.command("pelton", cls=GroupedCommand, groups=_GROUPS)
@click.option("--flow", type=QuantityText("flow"), help="Of all the jets. Default: the operating point's.")
@click.option("--head", type=QuantityText("length"), help="Net head at the nozzle, in place of a supply.")
@click.option("--jets", type=click.IntRange(1, 6), default=1, help="Default: 1.")
@_options(*_NOZZLE, *_SOURCE)
@click.option(
    "--pipe",
    "pipes",
    multiple=True,
    metavar='"LENGTH; DIAMETER; ..."',
    help="One for each pipe, in the order of flow. A length of ? is solved for. Then any of: "
    "roughness=0.01mm, friction=colebrook|haaland|konakov|0.02, rise=-20m, wall=4mm, modulus=205GPa, "
    "rating=16bar, suction, a kind such as PE100 SDR 17 or steel schedule 40 (DIAMETER is then the size as "
    "sold), and fittings such as entrance, 3x elbow, 0.24, tee:1.5m or butterfly-lens:0.15.",
)
@_options(*_RIVER, *_RUNNER)
@click.option(
    "--rig", type=click.Path(path_type=Path), help="Results of `rig`, for --n11, --q11 and --tested-*."
)
@_options(*_LIMITS)
@click.option("--flows", metavar='"Q1; Q2; ..."', help="The flows to compare. Default: about ten round ones.")
@_options(*_PARTS)
@water_options
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="For tables, plots and drawings."
)
@click.option("--stl", is_flag=True, help='Also write the parts as STL and DXF files (extra "cad").')
@json_option
def command(*, out: Path | None, stl: bool, as_json: bool, **options: Any) -> None:
    """Size a Pelton runner, from a flow and a net head or from a whole supply.

    Two of these fix the wheel: --speed; --diameter or --q11; --speed-ratio or --n11.

    With --out, or any option of the parts, the parts are built and their strength is checked.

    \b
    Examples:
      jetmeasure pelton --flow 1.9l/s --head 31.2m --bore 11.1mm --jet 10.3mm --max-torque 7.5Nm
      jetmeasure pelton --flow 12l/s --gross-head 60m --speed 1000rpm \\
          --pipe "180m; 100mm; roughness=0.01mm; entrance; 3x bend" --out site --stl
    """
    from jetmeasure.hydraulics import yearly_energy
    from jetmeasure.pelton import compare_flows, design_runner

    if out is None and stl:
        raise click.UsageError("--stl writes files: give --out FOLDER too.")
    if options["scan_axes"] and not options["scan"]:
        raise click.UsageError("--scan-axes goes with --scan.")
    if (options["river"] and not options["gross_head"]) or (
        options["reserved_flow"] and not options["river"]
    ):
        raise click.UsageError("The yearly energy needs both --river and --gross-head.")
    if options["rig"]:
        from jetmeasure.rig.stored_tests import read_tested_wheel

        if options["n11"] or options["q11"]:
            raise click.UsageError("--rig gives the unit speed and unit flow: leave out --n11 and --q11.")
        if any(options[f"tested_{name}"] for name in ("efficiency", "diameter", "head")):
            raise click.UsageError("--rig gives the tested wheel: leave out the options --tested-*.")
        if any(options[name] is not None for name in ("speed", "diameter", "speed_ratio")):
            raise click.UsageError(
                "--rig fixes the wheel's speed and diameter. To choose one yourself, leave out --rig and "
                "give the test's unit speed as --n11."
            )
        options |= read_tested_wheel(options["rig"])
    jets, supply = _feed(options)
    runner = design_runner(jets, **_given(options, _RUNNER))
    flows = (
        None if options["flows"] is None else [part for part in options["flows"].split(";") if part.strip()]
    )
    table = compare_flows(runner, supply, flows=flows, **_given(options, _LIMITS))
    energy = None
    if supply and options["river"]:
        reserved, spear = options["reserved_flow"] or 0, bool(options["spear"])
        energy = yearly_energy(supply, runner, options["river"], reserved_flow=reserved, spear=spear)
    settings = _given(options, _PARTS)
    parts, notes = _parts(runner, settings, required=stl) if out or settings else (None, [])
    steps = {"supply": supply, "flows": table, "energy": energy, "parts": parts}
    result = runner.to_dict() | {name: step.to_dict() for name, step in steps.items() if step is not None}
    result["part_load"] = runner.part_load().to_dict("records")
    warned = [warning for step in (supply, runner, table, energy, parts) if step for warning in step.warnings]
    result["warnings"] = list(dict.fromkeys([*warned, *notes]))
    lines = design_lines(result, with_table=bool(flows or _given(options, _LIMITS)))
    if out is not None:
        from jetmeasure.report.runner.files import PART_FILES, SUPPLY_FILES, design_files, part_files
        from jetmeasure.results_folder import PELTON, write_results

        inputs = [options[name] for name in ("scan", "pump_curve", "river") if options[name]]
        files = design_files(runner, table, supply) | (part_files(parts, stl=stl) if parts else {})
        write_results(out, PELTON, result, files, inputs=inputs)
        read = {path.resolve() for path in inputs}
        others = [out / name for name in (*SUPPLY_FILES, *PART_FILES) if name not in files]
        if left := [path.name for path in others if path.exists() and path.resolve() not in read]:
            note = f"{out} also holds files that are not of this design: {', '.join(left)}."
            result = {**result, "warnings": [*result["warnings"], note]}
        lines += ["", f"Written to {out}"]
    emit(result, lines, as_json=as_json)


def _parts(runner: "Runner", settings: dict[str, Any], *, required: bool) -> tuple["Parts | None", list[str]]:
    """Parts that were not asked for by name may fail without costing the tables and plots."""
    from jetmeasure.pelton import build_parts

    try:
        return build_parts(runner, **settings), []
    except JetmeasureError as error:
        if required or settings:
            raise
        return None, [f"There is no drawing. {error}"]


def _feed(options: Mapping[str, Any]) -> tuple["Feed", "Supply | None"]:
    from jetmeasure import hydraulics

    water = hydraulics.water(**{name: options[name] for name in ("temperature", "density", "gravity")})
    nozzle = hydraulics.known_nozzle(**_given(options, _NOZZLE))
    shared = {"flow": options["flow"], "jets": options["jets"], "water": water}
    if not options["pipes"] and not _given(options, _SOURCE):
        if sum(given is not None for given in (options["flow"], options["head"], nozzle.jet_diameter)) < 2:
            raise click.UsageError(
                "Give --flow and --head, or a supply: --gross-head, --pump-curve or --pump-power."
            )
        return hydraulics.feed(nozzle, head=options["head"], **shared), None
    if options["head"] is not None:
        raise click.UsageError("--head is the net head, which a supply works out. Did you mean --gross-head?")
    pipes = [_pipe(text) for text in options["pipes"]]
    shared |= {name: options[name] for name in ("height", "allowed_surge")}
    supply = hydraulics.solve_supply(nozzle, pipes, _source(options), **shared)
    return supply.feed, supply


def _source(options: Mapping[str, Any]) -> Any:
    from jetmeasure.hydraulics import pump_curve, pump_power, reservoir

    if sum(options[name] is not None for name in ("gross_head", "pump_curve", "pump_power")) > 1:
        raise click.UsageError("Give one source: --gross-head, --pump-curve or --pump-power.")
    if (options["pump_power"] is None) != (options["pump_efficiency"] is None):
        raise click.UsageError("--pump-power and --pump-efficiency go together.")
    if options["pump_speed"] is not None and options["pump_curve"] is None:
        raise click.UsageError("--pump-speed goes with --pump-curve. The runner's speed is --speed.")
    if options["pump_curve"] is not None:
        return pump_curve(options["pump_curve"], speed=options["pump_speed"])
    if options["pump_power"] is not None:
        return pump_power(options["pump_power"], options["pump_efficiency"])
    return None if options["gross_head"] is None else reservoir(options["gross_head"])


def _pipe(text: str) -> Any:
    from jetmeasure.hydraulics import pipe
    from jetmeasure.hydraulics.pipe_kinds import is_kind

    terms = [term.strip() for term in text.split(";") if term.strip()]
    try:
        if len(terms) < 2:
            raise JetmeasureError('start with the length and the diameter, like "120m; 100mm".')
        settings: dict[str, Any] = {"length": terms[0], "diameter": terms[1], "fittings": []}
        for term in terms[2:]:
            key, equals, value = (part.strip() for part in term.partition("="))
            if term.lower() == "suction":
                settings["suction"] = True
            elif not equals and is_kind(term) and ":" not in term:
                settings["kind"] = term
            elif not equals:
                settings["fittings"].append(term)
            elif (
                key in ("roughness", "friction", "rise", "wall", "modulus", "rating", "kind")
                and key not in settings
            ):
                settings[key] = value
            else:
                raise JetmeasureError(
                    f'"{key}=" is unknown or repeated. Use roughness=, friction=, rise=, wall=, modulus=, '
                    "rating= and kind=, once each."
                )
        return pipe(**settings)
    except JetmeasureError as error:
        raise click.BadParameter(f'in "{text[:200]}": {error}', param_hint="--pipe") from None
