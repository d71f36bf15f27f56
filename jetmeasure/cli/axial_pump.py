"""jetmeasure axial-pump"""

from pathlib import Path
from typing import Any

import click

from jetmeasure.cli.common import QuantityText, emit, figure_lines, json_option, water_options

NUMBER, LENGTH = QuantityText("number"), QuantityText("length")


@click.command("axial-pump")
@click.option("--flow", type=QuantityText("flow"), required=True, help="Like 1.24m3/s.")
@click.option("--head", type=LENGTH, required=True, help="Like 9m.")
@click.option(
    "--speed", type=QuantityText("rotation"), help="Like 985rpm. Default: that of a 50 Hz motor which suits."
)
@click.option("--efficiency", type=NUMBER, help="Overall, as expected. Default: 0.84.")
@click.option(
    "--hub-ratio",
    type=NUMBER,
    help="Hub over impeller diameter. Default: by specific speed, from 0.68 at 110 to 0.35 at 350.",
)
@click.option("--blades", type=int, help="Default: 4.")
@click.option(
    "--pitch-ratio",
    type=NUMBER,
    help="Blade pitch over chord at the tip. Default: by specific speed, from 0.8 at 110 to 1.49 at 350.",
)
@click.option(
    "--hub-wrap",
    type=QuantityText("angle"),
    help="Angle that the innermost section covers in plan, like 94deg. Default: 1.18 times the tip's.",
)
@click.option("--hub-thickness", type=NUMBER, help="Of the innermost section, over its chord. Default: 8.6%.")
@click.option("--tip-thickness", type=NUMBER, help="Over the chord. Default: 3.3%.")
@click.option(
    "--circulation-margin",
    type=NUMBER,
    help="Extra circulation against friction and tip clearance, like 10%. Default: 0.",
)
@click.option(
    "--guide-vanes", type=int, help="Default: at least 2 more than the blades, with no common factor."
)
@click.option(
    "--guide-vane-length",
    type=LENGTH,
    help="Along the axis. Default: the shortest that does not overload them.",
)
@click.option(
    "--guide-vane-cone",
    type=QuantityText("angle"),
    help="Half-angle by which their hub and casing widen, up to 8deg. Default: 0deg.",
)
@click.option(
    "--suction-height",
    type=LENGTH,
    help="Of the blades' top above the water they draw, like -3m if submerged. It is checked for cavitation.",
)
@click.option("--suction-loss", type=LENGTH, help="Head lost in the intake. Default: 0m.")
@click.option("--barometer", type=QuantityText("pressure"), help="Default: 101325Pa.")
@water_options
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), required=True, help="Results folder."
)
@json_option
def command(out: Path, as_json: bool, **options: Any) -> None:
    """Design the blades and guide vanes of an axial pump from flow, head and speed.

    Writes the sections and their coordinates, drawings, report.html, and with the extra "cad" the
    solids as STL. Also gives the axial thrust, and how high above the water the pump may stand.

    \b
    Example:
      jetmeasure axial-pump --flow 1.24m3/s --head 9m --speed 985rpm --out pump
    """
    from jetmeasure.axial import design_axial_pump
    from jetmeasure.report.axial import write_axial_report
    from jetmeasure.report.axial.sections import MAIN_FIGURES, circulation_advice, suction_advice

    pump = design_axial_pump(**{name: value for name, value in options.items() if value is not None})
    result = write_axial_report(pump, out)
    lines = [
        *figure_lines(result, MAIN_FIGURES),
        "",
        "Surface  Radius mm  Chord mm  Angle deg  Wrap deg  Camber %  Thickness %  Vane in deg  Vane out deg",
        *(
            f"{row['name']:<7}{1e3 * row['radius_m']:11.1f}{1e3 * row['chord_m']:10.1f}"
            f"{row['blade_angle_deg']:11.2f}{row['wrap_deg']:10.1f}{100 * row['camber_ratio']:10.2f}"
            f"{100 * row['thickness_ratio']:13.2f}{row['guide_vane_inlet_angle_deg']:13.1f}"
            f"{row['guide_vane_outlet_angle_deg']:14.1f}"
            for row in result["sections"]
        ),
        "",
        suction_advice(result),
        circulation_advice(result),
        *result.get("notes", ()),
        f"Report: {out / 'report.html'}",
    ]
    emit(result, lines, as_json=as_json)
