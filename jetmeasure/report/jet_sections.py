"""What a page says of the calibration, the photos and the jet."""

from collections.abc import Sequence
from functools import partial

from jetmeasure.calibration import Calibration
from jetmeasure.jet import FrameInspection, JetMeasurement
from jetmeasure.jet.collect import frame_name
from jetmeasure.report.blocks import (
    NOTHING,
    Block,
    Bullets,
    Chart,
    Facts,
    Gallery,
    Picture,
    Table,
    Text,
    counted,
    facts,
    figure,
    known,
    listed,
    sentence_case,
    to_digits_of,
)
from jetmeasure.report.jet_figures import plot_cross_section, plot_profile, plot_series
from jetmeasure.report.overlay import Overlay, doubts, overlay_jpeg
from jetmeasure.uncertain import rounded

MAX_REASONS, MAX_NAMED = 12, 4  # rows of doubtful frames, and frames named in each
MAX_PRINTED = 6
FEWEST_FOR_SERIES = 8  # frames; fewer show no trend
OVERLAY_KEY = (
    "Edges are blue, and dashed where they are not sharp. The axis is dashed orange and stations are yellow; "
    "red was not measured. If the jet is unsure, its rivals are purple."
)
TARGETS = {
    "ruler": "Ruler, ticks {} mm apart",
    "checker": "Checkerboard, squares of {} mm",
    "dots": "Dot grid, {} mm apart",
    "pin": "Pin of {} mm",
    "points": "Two points, {} mm apart",
}
SHAPE = (
    ("Diameter at the vena contracta", "vena_contracta_diameter_mm", "mm"),
    ("Its distance from the exit", "vena_contracta_distance_mm", "mm"),
    ("Spreading, full angle", "spreading_angle_deg", "°"),
    ("Axis deviation", "axis_deviation_deg", "°"),
    ("Break-up length", "break_up_length_mm", "mm"),
    ("Length measured", "profile_length_mm", "mm"),
)


def calibration_blocks(calibration: Calibration, picture: bytes | None = None) -> list[Block]:
    rows = [("Scale", rounded(calibration.px_per_mm, calibration.u_px_per_mm, "px/mm"))]
    if calibration.target in TARGETS:
        rows.append(("Target", TARGETS[calibration.target].format(rounded(calibration.length_mm))))
    else:
        rows.append(("Target", "None: the scale was given"))
    if calibration.image_size:
        rows.append(("Image size", "{} × {} px".format(*calibration.image_size)))
    if calibration.marks:
        left_out = f", {len(calibration.rejected)} left out" if calibration.rejected else ""
        rows.append(("Marks", f"{len(calibration.marks)} fitted{left_out}"))
    if calibration.residual_px is not None:
        rows.append(("Their distance from the fit, RMS", f"{calibration.residual_px:.2g} px"))
    if calibration.scale_change:
        rows.append(("Change of scale across the target", f"{100 * calibration.scale_change:.2g} %"))
    if calibration.corrections:
        rows.append(("Corrected for", listed(calibration.corrections)))
    blocks: list[Block] = [Facts(rows)]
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


def photo_blocks(jet: JetMeasurement, overlays: Sequence[Overlay]) -> list[Block]:
    """The overlays, what was decided from the photos, and the frames that deserve a look."""
    blocks: list[Block] = []
    if overlays:
        total = len(jet.frames)
        shown = "" if len(overlays) == total else f"{len(overlays)} of {counted(total, 'frame')} are here. "
        blocks += [_gallery(overlays), Text(shown + OVERLAY_KEY, "note")]
    if jet.decisions:
        blocks.append(Bullets(jet.decisions))
    return [*blocks, *_doubtful(jet)]


def _doubtful(jet: JetMeasurement) -> list[Table]:
    """A row for each reason, the most common first."""
    groups: dict[str, list[str]] = {}
    for doubt, file, index in zip(doubts(jet), jet.frames["file"], jet.frames["frame"], strict=True):
        if doubt:
            groups.setdefault(doubt, []).append(frame_name(str(file), index))
    ranked = sorted(groups.items(), key=lambda group: -len(group[1]))
    rows = [(doubt, f"{len(names):,}", listed(names, MAX_NAMED)) for doubt, names in ranked[:MAX_REASONS]]
    caption = "Frames that deserve a look."
    if any(len(names) > MAX_NAMED for names in groups.values()) or len(rows) < len(groups):
        caption += f" There are {sum(map(len, groups.values())):,}; diameters.csv has them all."
    return [Table(caption, ("Why", "Frames", "Which"), rows, words=(0, 2))] if rows else []


def _gallery(overlays: Sequence[Overlay]) -> Gallery:
    pictures = {
        each.row + 1: Picture(each.jpeg, frame_name(each.file, each.frame), doubt=each.doubt)
        for each in overlays
    }
    sound = [number for number, picture in pictures.items() if not picture.doubt]
    doubtful = [number for number, picture in pictures.items() if picture.doubt]
    return Gallery(pictures, [*sound[:1], *doubtful, *sound[1:][-1:]][:MAX_PRINTED])


def jet_blocks(jet: JetMeasurement) -> list[Block]:
    caption = "Diameter against distance. The dark band is the mean ± twice its standard uncertainty u."
    if jet.figures.get("source") == "table":
        caption += " The diameters come from a table; between the stations nothing was measured."
    blocks: list[Block] = [Chart("profile", partial(plot_profile, jet), caption), _stations(jet)]
    if rows := facts(jet.figures, SHAPE):
        blocks.append(Facts(rows))
    return blocks


def series_blocks(jet: JetMeasurement) -> list[Block]:
    if len(jet.frames) < FEWEST_FOR_SERIES or not jet.summary["n"].any():
        return []
    caption = "Diameter from frame to frame. A trend or a step means that the flow or the camera changed."
    return [Chart("series", partial(plot_series, jet), caption)]


def _stations(jet: JetMeasurement) -> Table:
    rows, styles = [], []
    for row in jet.summary.to_dict("records"):
        u, remarks = row["u_mean_mm"], [] if row["status"] == "ok" else [row["status"]]
        if row["outliers"]:
            remarks.append(counted(int(row["outliers"]), "outlier"))
        count = f"{row['n']:,}"
        if row["n"] and round(row["n_effective"]) < row["n"]:
            count += f" ({row['n_effective']:,.0f})"
        interval = " to ".join(to_digits_of(row[f"ci95_{end}_mm"], u) for end in ("low", "high"))
        spread = to_digits_of(row["sd_mm"], row["sd_mm"])
        numbers = rounded(row["mean_mm"], u), spread, interval if known(row["ci95_low_mm"]) else NOTHING
        rows.append([f"{row['station_mm']:g}", count, *numbers, "; ".join(remarks)])
        styles.append("" if row["status"] == "ok" else "doubt")
    columns = [
        "Station (mm)",
        "Frames",
        "Mean diameter (mm)",
        "Standard deviation (mm)",
        "95 % interval (mm)",
    ]
    if any(row[-1] for row in rows):
        columns.append("Remarks")
    caption = "The stations. The interval is that of the mean, and includes the errors that all frames share."
    if any("(" in row[1] for row in rows):
        caption += " In brackets: how many independent frames they are worth."
    return Table(caption, columns, [row[: len(columns)] for row in rows], words=(5,), styles=styles)


def inspection_blocks(inspection: FrameInspection) -> list[Block]:
    name, outline = frame_name(inspection.frame.name, inspection.frame.index), inspection.outline
    if outline is None:
        return [Text(inspection.status, "advice", "Refused."), Picture(overlay_jpeg(inspection), name)]
    quality = outline.quality
    rows = [("Recognition", str(inspection.recognition)), ("Width of the jet", f"{quality.width:.1f} px")]
    if known(quality.blur):
        rows += [
            ("Blur of its edges", f"{quality.blur:.2g} px"),
            ("Contrast over noise", f"{quality.contrast_to_noise:.0f}"),
            ("Clipped share of the edges", f"{100 * quality.clipped:.0f} %"),
        ]
    rows += [
        ("Rim correction", f"{100 * outline.rim_correction:.2f} %"),
        ("Camera response", inspection.frame.response.describe()),
    ]
    stations = [
        (f"{row['station_mm']:g}", figure(row, "diameter_mm"), row["status"])
        for row in inspection.stations.to_dict("records")
    ]
    section = partial(plot_cross_section, inspection)
    unsure = [Text(f"{sentence_case(reason)}.", "advice", "Unsure.") for reason in inspection.unsure_because]
    return [
        *unsure,
        Picture(overlay_jpeg(inspection), f"{name}. {OVERLAY_KEY}"),
        Chart("cross-section", section, "The light across the jet, with the fitted edges."),
        Table("This frame's readings.", ("Station (mm)", "Diameter (mm)", "Status"), stations, words=(2,)),
        Facts(rows),
    ]


def _percent(share: float) -> str:
    """
    >>> _percent(5.7e-5), _percent(7.1e-8)
    ('0.0057 %', 'under 0.0001 %')
    """
    return f"{100 * share:.2g} %" if share >= 1e-6 else "under 0.0001 %"
