"""`jetmeasure calibrate`: the scale of a reference photo."""

from pathlib import Path
from typing import Any

import click

from jetmeasure.cli.common import NumberList, QuantityText, emit, json_option
from jetmeasure.errors import JetmeasureError
from jetmeasure.uncertain import rounded

_MARK_NAMES = {
    "ruler": "ticks",
    "checker": "corners",
    "dots": "dots",
    "pin": "edge points",
    "nozzle": "edge points",
    "points": "points",
}


@click.command()
@click.argument("photo", type=click.Path(path_type=Path))
@click.option(
    "--target",
    type=click.Choice(["ruler", "checker", "dots", "pin", "nozzle", "file"]),
    help="What the photo shows.",
)
@click.option(
    "--pitch", type=QuantityText("length"), help="The smallest tick, the square or the dot spacing."
)
@click.option(
    "--length",
    type=QuantityText("length"),
    help="The diameter of the pin or of the nozzle's outside, or between the two points.",
)
@click.option("--points", type=NumberList("X1,Y1,X2,Y2"), help="Two pixels a known length apart.")
@click.option("--roi", type=NumberList("X,Y,W,H"), help="Look only in this region of pixels.")
@click.option("--pick", is_flag=True, help="Click the two points or, with --target, the region in a window.")
@click.option(
    "--response",
    default="auto",
    metavar="CURVE",
    help="The tone curve, which matters for a pin: auto (default), linear, srgb, bt709 or gamma:2.2.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path, dir_okay=False),
    help="Save the calibration as NAME.json, and the picture of its marks as NAME-marks.png.",
)
@click.option(
    "--check",
    type=click.Path(path_type=Path, dir_okay=False),
    help="Test this saved calibration on the pin or the nozzle, and make no new one.",
)
@json_option
def command(
    photo: Path, pick: bool, response: str, out: Path | None, check: Path | None, as_json: bool, **choice: Any
) -> None:
    """Find the scale of a photo of a ruler, a grid, a pin or the nozzle.

    \b
    Examples:
      jetmeasure calibrate ruler.jpg --target ruler --pitch 1mm --out calibration.json
      jetmeasure calibrate board.jpg --target checker --pitch 5+-0.005mm
      jetmeasure calibrate pin.jpg --target pin --length 6mm --roi 380,10,250,150
      jetmeasure calibrate ruler.jpg --pick --length 100mm
      jetmeasure calibrate jet.jpg --target nozzle --length 20+-0.02mm --out calibration.json
      jetmeasure calibrate drill.jpg --target pin --length 6mm --check calibration.json --out checked.json
    """
    from jetmeasure.frames import read_frame
    from jetmeasure.scale import calibrate, check_scale

    picked = ("roi" if choice["target"] else "points") if pick else None
    _check_usage(choice, picked, response)
    if check and choice["target"] not in ("pin", "nozzle"):
        raise click.UsageError("--check needs --target pin or nozzle, and that part's diameter as --length.")
    if check and out and out.exists() and check.exists() and out.samefile(check):
        raise click.UsageError("--out would replace the calibration that is checked. Choose another name.")
    picture = _picture_path(out, photo) if out else None
    frame = read_frame(photo, response=response)
    if picked:
        from jetmeasure.cli.pick import pick_points, pick_region

        choice[picked] = (pick_region if picked == "roi" else pick_points)(frame)
    if check:
        calibration = check_scale(
            check, frame, target=choice["target"], length=choice["length"], roi=choice["roi"]
        )
    else:
        calibration = calibrate(frame, **choice)
    result = calibration.to_dict()
    lines = [*_lines(result), *(f"Check      {each.describe()}" for each in calibration.checks)]
    if out and check:
        result["file"] = calibration.save(out)
        lines.append(f"Saved      {out}")
    elif out and picture:
        from jetmeasure.report.calibration.figure import save_calibration_picture

        save_calibration_picture(calibration, frame, picture)
        calibration.save(out)
        result |= {"file": out, "picture": picture}
        lines += [f"Saved      {out}", f"Picture    {picture}"]
    elif calibration.warnings:
        lines.append("Add --out calibration.json to save it, with a picture of the marks that were used.")
    emit(result, lines, as_json=as_json)


def _check_usage(choice: dict[str, Any], picked: str | None, response: str) -> None:
    from jetmeasure.calibration.reference import check_choice
    from jetmeasure.frames.response import declared_response

    if picked and (choice["points"] or choice["roi"]):
        raise click.UsageError("--pick takes the place of --points and --roi. Give only one of them.")
    if picked == "points" and (not choice["length"] or choice["pitch"]):
        raise click.UsageError("--pick needs --length for two points, or --target for a region.")
    try:
        declared_response(response)
        to_be_picked: dict[str, Any] = {picked: ()} if picked else {}
        check_choice(**choice | to_be_picked)
    except JetmeasureError as error:
        raise click.UsageError(str(error)) from None


def _picture_path(out: Path, photo: Path) -> Path:
    """Where the picture goes. Neither it nor `out` may replace the photo, or `out` any other photo."""
    picture = out.with_name(f"{out.stem}-marks.png")
    for path in (out, picture):
        if path.exists() and photo.exists() and path.samefile(photo):
            raise JetmeasureError(f"--out {out} would overwrite the photo {photo}. Choose another name.")
    if out.suffix.lower() != ".json" and out.is_file():
        with out.open("rb") as file:
            if b'"format_version"' not in file.read(100) and file.tell():
                raise JetmeasureError(f"--out {out} exists and is not a calibration. Choose another name.")
    return picture


def _lines(result: dict[str, Any]) -> list[str]:
    scale, uncertainty = result["px_per_mm"], result["u_px_per_mm"]
    if result["target"] not in _MARK_NAMES:
        return [f"Scale      {rounded(scale, uncertainty, 'px/mm')}"]
    marks = f"{result['mark_count']} {_MARK_NAMES[result['target']]}"
    if result["residual_px"] is not None:
        marks += f", {result['residual_px']:.2g} px from the fit"
    budget = ", ".join(f"{label} {100 * part:.2g} %" for label, part in result["relative_budget"].items())
    lines = [
        f"Scale      {rounded(scale, uncertainty, 'px/mm')}",
        f"Marks      {marks}",
        f"Budget     {budget}",
    ]
    if not {"pitch", "length"} & result["relative_budget"].keys():
        lines[-1] += f"; the {result['length_mm']:g} mm is taken as exact"
    if result["corrections"]:
        lines.append(f"Corrects   {' and '.join(result['corrections'])}")
    return lines
