"""`jetmeasure nozzle`"""

from typing import Any

import click

from jetmeasure.cli.common import QuantityText, budget_lines, emit, figure_lines, json_option, water_options
from jetmeasure.report.labels import NOZZLE


@click.command("nozzle")
@click.option("--flow", type=QuantityText("flow"), help="Through the nozzle.")
@click.option("--pressure", type=QuantityText("pressure"), required=True, help="Gauge, just before it.")
@click.option("--pipe", type=QuantityText("length"), required=True, help="Inside diameter at the gauge.")
@click.option("--bore", type=QuantityText("length"), required=True, help="Diameter of the nozzle's exit.")
@click.option("--jet", type=QuantityText("length"), help="Diameter of the jet at its vena contracta.")
@click.option("--cc", type=QuantityText("number"), help="Known contraction coefficient, in place of --jet.")
@click.option("--cv", type=QuantityText("number"), help="Known velocity coefficient, on the net head.")
@water_options
@json_option
def command(*, as_json: bool, density: str, gravity: str, temperature: str, **readings: Any) -> None:
    """A nozzle's coefficients from a measurement, or its flow from known coefficients.

    Give two of: --flow; --jet or --cc; --cv. Add each reading's standard uncertainty with +-.

    \b
    Examples:
      jetmeasure nozzle --flow 1.903l/s+-0.5% --pressure 305+-1.5kPa \\
          --pipe 34mm --bore 11.1+-0.02mm --jet 10.3+-0.05mm
      jetmeasure nozzle --cv 0.9 --cc 1 --pressure 11.32bar --pipe 35mm --bore 10mm
    """
    has_jet = readings["jet"] is not None or readings["cc"] is not None
    if has_jet + (readings["flow"] is not None) + (readings["cv"] is not None) != 2:
        raise click.UsageError(
            "Give --flow and --jet to find the coefficients, or --cv and --cc to find the flow."
        )
    if readings["jet"] is not None and readings["cc"] is not None:
        raise click.UsageError("Give --jet or --cc, not both.")
    from jetmeasure.hydraulics import solve_nozzle, water

    liquid = water(temperature=temperature, density=density, gravity=gravity)
    result = solve_nozzle(**readings, water=liquid).to_dict()
    lines = [*figure_lines(result, NOZZLE), *budget_lines(result, result["budget_of"])]
    if result["exact_inputs"]:
        lines += [
            "",
            f"Taken as exact: {', '.join(result['exact_inputs'])}. Add uncertainties like 11.1+-0.02mm.",
        ]
    emit(result, lines, as_json=as_json)
