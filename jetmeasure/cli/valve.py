"""`jetmeasure valve`"""

from pathlib import Path

import click

from jetmeasure.cli.common import QuantityText, emit, figure_lines, json_option
from jetmeasure.report.labels import VALVE


@click.command("valve")
@click.option(
    "--thickness-ratio",
    type=QuantityText("number"),
    required=True,
    help="The disc's thickness at its shaft over the pipe's diameter. Trusted up to 0.2.",
)
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A PNG, SVG or PDF file for the curves and the measured valves.",
)
@json_option
def command(*, thickness_ratio: str, plot: Path | None, as_json: bool) -> None:
    """The loss coefficient of a fully open butterfly valve, on the pipe's velocity, and its flow coefficient.

    The flow coefficient K_D is 1/sqrt(1 + loss coefficient). It has no unit, and is not the maker's Kv or Cv.

    \b
    Example:
      jetmeasure valve --thickness-ratio 0.15
    """
    from jetmeasure.hydraulics import butterfly_valve

    valve = butterfly_valve(thickness_ratio)
    if plot:
        from jetmeasure.files import write_bytes
        from jetmeasure.report.charts import figure_bytes
        from jetmeasure.report.supply.figures import plot_valve

        if (form := plot.suffix.lower()[1:]) not in ("png", "svg", "pdf"):
            raise click.BadParameter("its name must end in .png, .svg or .pdf.", param_hint="--plot")
        write_bytes(plot, figure_bytes(plot_valve(valve), form))
    result = valve.to_dict()
    note = "These are estimates, not bounds. A blunt, unshaped plate can lose twice as much as the flat disc."
    emit(result, [*figure_lines(result, VALVE), note], as_json=as_json)
