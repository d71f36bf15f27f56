"""jetmeasure measure"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from jetmeasure.cli.common import LIQUID, NumberList, QuantityText, emit, json_option, liquid_options
from jetmeasure.cli.series import FrameRange, jet_lines, progress_bar, worker_options
from jetmeasure.errors import JetmeasureError
from jetmeasure.uncertain import to_number


@click.command()
@click.argument("inputs", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--calibration", type=click.Path(path_type=Path), help="A file from `calibrate --out`.")
@click.option("--px-per-mm", type=QuantityText("number"), help="A known scale, like 9.8 or 9.8+-0.01.")
@click.option("--stations", type=NumberList("0,10,..."), help="Distances from the exit, in mm.")
@click.option(
    "--path",
    type=NumberList("X1,Y1,X2,Y2,..."),
    help="A few rough points along the jet from its exit, in pixels.",
)
@click.option("--width", type=float, metavar="PX", help="The jet's rough width at the first of those points.")
@click.option(
    "--find-exit/--no-find-exit",
    default=True,
    help="Look for the exit near the first of those points, or count from that very point.",
)
@click.option("--origin", type=NumberList("X,Y"), help="The centre of the nozzle exit, in pixels.")
@click.option(
    "--direction", type=click.Choice(["right", "left", "up", "down"]), help="The rough way of the flow."
)
@click.option("--roi", type=NumberList("X,Y,W,H"), help="Look only inside this rectangle of pixels.")
@click.option("--pick", is_flag=True, help="Click the path, the width or a region in a window.")
@click.option("--bore", type=QuantityText("length"), help="The nozzle's bore; it helps to recognise the jet.")
@click.option(
    "--response",
    default="auto",
    metavar="CURVE",
    help="The tone curve: auto, linear, srgb, bt709, hlg, pq or gamma:2.2.",
)
@click.option("--background", type=click.Path(path_type=Path), help="The same view with the water off.")
@click.option(
    "--rim-correction/--no-rim-correction",
    default=True,
    help="Correct the edges for what the rim mirrors. Default: on.",
)
@click.option(
    "--reference-offset",
    type=QuantityText("length"),
    help="The reference's greatest likely distance from the jet's plane.",
)
@click.option("--camera-distance", type=QuantityText("length"), help="From the lens to the jet.")
@click.option(
    "--frames", type=FrameRange(), default=":", help="A range and step, counted from 0, like 100:500:4."
)
@click.option("--fps", metavar="NUMBER", help="The rate at which it was filmed. Default: the file's.")
@click.option(
    "--readout",
    type=QuantityText("time"),
    help="Of a rolling shutter, first row to last. 0ms for a global one.",
)
@liquid_options
@click.option(
    "--gravity-direction",
    type=QuantityText("angle"),
    help="Clockwise from down in the picture. Default: 0+-1deg.",
)
@click.option("--overlays", type=click.IntRange(0), help="How many overlay pictures. Default: up to 24.")
@worker_options
@click.option(
    "--out", required=True, type=click.Path(file_okay=False, path_type=Path), help="The folder for results."
)
@json_option
def command(
    inputs: tuple[Path, ...],
    calibration: Path | None,
    px_per_mm: str | None,
    pick: bool,
    overlays: int | None,
    out: Path,
    as_json: bool,
    **options: Any,
) -> None:
    """Measure the jet's diameter in folders, photos, stacks or videos; and in a film, what moves.

    The jet, its direction and the nozzle exit are found unless you give them. If the result is
    "unsure", or no jet is found, point the jet out with --path and --width. A run that was stopped resumes
    when it is started again with the same --out.

    \b
    Examples:
      jetmeasure measure photos --calibration calibration.json --stations 0,10,20,40 --out results
      jetmeasure measure film.mp4 --px-per-mm 12 --fps 6000 --out results
    """
    if (calibration is None) == (px_per_mm is None):
        raise click.UsageError("Give the scale by either --calibration or --px-per-mm.")
    if options["reference_offset"] and not options["camera_distance"]:
        raise click.UsageError("--reference-offset needs --camera-distance.")
    if options["path"] and (options["origin"] or options["direction"]):
        raise click.UsageError("--path gives the origin and the direction already. Leave those out.")
    from jetmeasure.frames import find_inputs, sample_frames
    from jetmeasure.frames.response import declared_response
    from jetmeasure.jet import measure
    from jetmeasure.jet.settings import checked_fps, checked_path, checked_width
    from jetmeasure.report.jet.files import TABLES, film_figures, measurement_files
    from jetmeasure.report.jet.overlay import overlays as draw_overlays
    from jetmeasure.results_folder import CACHE, MEASUREMENT, check_usable, write_results

    checks: dict[str, Callable[[Any], object]] = {"response": declared_response, "path": checked_path}
    for name, check in (checks | {"width": checked_width, "fps": checked_fps}).items():
        try:
            if options[name] is not None:
                check(options[name])
        except JetmeasureError as error:
            raise click.BadParameter(str(error).removeprefix(f"{name}: "), param_hint=f"--{name}") from None
    if any((liquid := {name: options.pop(name) for name in LIQUID}).values()):
        from jetmeasure.hydraulics import water

        options["water"] = water(**liquid)
    check_usable(out, MEASUREMENT, (f"{name}.csv" for name in TABLES))
    if pick:
        from jetmeasure.cli.pick import pick_jet

        for frame in sample_frames(find_inputs(inputs), 1, frames=options["frames"]):
            choice = pick_jet(frame)
            if {"path", "origin"} & set(choice):
                options |= dict.fromkeys(("path", "origin") + ("direction",) * ("path" in choice))
            options |= choice
    scale = calibration or to_number(px_per_mm, "number", "--px-per-mm", positive=True)
    with progress_bar("Measuring") as progress:
        jet = measure(inputs, scale, cache=out / CACHE, progress=progress, **options)
    content = {"settings": dict(jet.settings), "jet": jet.to_dict()}
    files = measurement_files(jet, draw_overlays(jet, overlays))
    write_results(out, MEASUREMENT, content, {**files, **film_figures(jet)})
    jet.check_measured(f" against the overlays in {out}")
    where = f"Tables{', plots' * jet.is_film} and overlays are in {out}"
    emit(jet.to_dict(), [*jet_lines(jet.to_dict()), where], as_json=as_json)
