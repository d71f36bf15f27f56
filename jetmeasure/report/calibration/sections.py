"""What a page says of the calibration."""

from jetmeasure.calibration import Calibration
from jetmeasure.report.html.blocks import Block, Facts, Picture, Text
from jetmeasure.uncertain import rounded
from jetmeasure.wording import listed

TARGETS = {
    "ruler": "Ruler, ticks {} mm apart",
    "checker": "Checkerboard, squares of {} mm",
    "dots": "Dot grid, {} mm apart",
    "pin": "Pin of {} mm",
    "nozzle": "The nozzle, {} mm across its outside",
    "points": "Two points, {} mm apart",
}


def calibration_blocks(calibration: Calibration, picture: bytes | None = None) -> list[Block]:
    rows = [("Scale", rounded(calibration.px_per_mm, calibration.u_px_per_mm, "px/mm"))]
    if calibration.target in TARGETS:
        rows.append(("Target", TARGETS[calibration.target].format(rounded(calibration.length_mm))))
    else:
        rows.append(
            ("Target", "None: the scale was " + ("in the file" if calibration.target == "file" else "given"))
        )
    if calibration.image_size:
        rows.append(("Image size", "{} × {} px".format(*calibration.image_size)))
    if calibration.marks:
        left_out = f", {len(calibration.rejected)} left out" if calibration.rejected else ""
        rows.append(("Marks", f"{len(calibration.marks)} fitted{left_out}"))
    if calibration.residual_px is not None:
        rows.append(("Their distance from the fit, RMS", f"{calibration.residual_px:.2g} px"))
    if calibration.scale_change:
        percent = round(100 * calibration.scale_change, 3)
        rows.append(("Change of scale across the target", f"{percent:.2g} %"))
    if calibration.corrections:
        rows.append(("Corrected for", listed(calibration.corrections)))
    blocks: list[Block] = [Facts(rows)]
    blocks += [Text(check.describe(), "advice", "Check.") for check in calibration.checks]
    if picture:
        name = f", {calibration.photo}," if calibration.photo else ""
        blocks.append(Picture(picture, f"The reference photo{name} with the marks that gave the scale."))
    if calibration.budget:
        parts = listed([f"{label} ({_percent(u)})" for label, u in calibration.budget])
        said = f"Sources of the scale's uncertainty: {parts}."
        if calibration.target in TARGETS and not {"pitch", "length"} & dict(calibration.budget).keys():
            said += " The target's own size is taken as exact."
        blocks.append(Text(said, "note"))
    return blocks


def _percent(share: float) -> str:
    """
    >>> _percent(5.7e-5), _percent(7.1e-8)
    ('0.0057 %', 'under 0.0001 %')
    """
    return f"{100 * share:.2g} %" if share >= 1e-6 else "under 0.0001 %"
