"""`jetmeasure targets`: calibration targets to print."""

from pathlib import Path

import click

from jetmeasure.cli.common import QuantityText, emit, json_option
from jetmeasure.quantities import parse

KINDS = ("checker", "dots", "ruler")


@click.command()
@click.option(
    "--target", "kinds", type=click.Choice(KINDS), multiple=True, help="Only this one. Default: all."
)
@click.option(
    "--pitch", type=QuantityText("length"), help="Of the squares and dots, 1 to 25 mm. Default: 5mm."
)
@click.option(
    "--paper", type=click.Choice(["a4", "letter"], case_sensitive=False), default="a4", help="Default: a4."
)
@click.option(
    "--out",
    type=click.Path(path_type=Path, file_okay=False),
    default="calibration",
    help="The folder to write to. Default: calibration.",
)
@json_option
def command(kinds: tuple[str, ...], pitch: str | None, paper: str, out: Path, as_json: bool) -> None:
    """Make a checkerboard, a dot grid and a ruler to print at true size.

    \b
    Example:
      jetmeasure targets --target checker --pitch 4mm --paper letter --out calibration
    """
    from jetmeasure.report.calibration.targets import write_target

    if pitch and set(kinds) == {"ruler"}:
        raise click.UsageError("The ruler always has 1 mm ticks. Leave out --pitch.")
    pitch_mm = round(1000 * parse(pitch, "length")[0], 4) if pitch else None
    files = [
        write_target(kind, out, pitch_mm=pitch_mm, paper=paper) for kind in KINDS if kind in (kinds or KINDS)
    ]
    advice = "Print at 100 % (actual size), and check the lines on the page with a steel rule."
    emit({"files": files}, [*map(str, files), advice], as_json=as_json)
