"""What a page says of the photos and the jet."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from jetmeasure.jet import FrameInspection, JetMeasurement
from jetmeasure.jet.series import left_out
from jetmeasure.jet.series.collection import frame_name
from jetmeasure.jet.series.result import Overlay
from jetmeasure.report.html.blocks import Block, Bullets, Chart, Facts, Gallery, Picture, Table, Text
from jetmeasure.report.jet.figures import plot_cross_section, plot_profile, plot_series
from jetmeasure.report.jet.overlay import frame_flags, overlay_jpeg
from jetmeasure.report.labels import NOTHING, Item, facts, figure, known, shape_items, to_digits_of
from jetmeasure.uncertain import rounded
from jetmeasure.wording import counted, first_of, sentence_case

MAX_REASONS, MAX_NAMED = 12, 4  # rows of flagged frames, and frames named in each
MAX_PRINTED = 6
FEWEST_FOR_SERIES = 8  # frames; fewer show no trend
OVERLAY_KEY = (
    "Edges are blue, and dashed where they are not sharp. The axis is dashed orange and stations are yellow; "
    "red was not measured, and white was set by hand. If the jet is unsure, other candidates are purple."
)
DROP_KEY = " A green circle is the sphere of a drop's volume."


def photo_blocks(jet: JetMeasurement, overlays: Sequence[Overlay]) -> list[Block]:
    """The overlays, what was decided from the photos, and the frames that deserve a look."""
    blocks: list[Block] = []
    if overlays:
        total = len(jet.frames)
        shown = "" if len(overlays) == total else f"{len(overlays)} of {counted(total, 'frame')} are here. "
        blocks += [_gallery(overlays), Text(shown + OVERLAY_KEY + DROP_KEY * (jet.drops is not None), "note")]
    if jet.decisions:
        blocks.append(Bullets(jet.decisions))
    flags = frame_flags(jet)
    is_left_out = flags.str.startswith(left_out.STATUS).astype(bool)
    return [*blocks, *_left_out_frames(jet, flags[is_left_out]), *_flagged_frames(jet, flags[~is_left_out])]


def _left_out_frames(jet: JetMeasurement, flags: "pd.Series[str]") -> list[Table]:
    """Every reason is shown, since leaving out readings is a choice that a reader must be able to judge."""
    rows = [(flag.removeprefix(left_out.STATUS), *_which(jet, flags, flag)) for flag in flags.unique()]
    caption = "Frames that were left out. They count in no figure."
    return [Table(caption, ("Reason", "Frames", "Which"), rows, words=(0, 2))] if rows else []


def _which(jet: JetMeasurement, flags: "pd.Series[str]", flag: str) -> tuple[str, str]:
    """How many frames have this flag, and the first few."""
    rows = flags.index[flags == flag]
    named = jet.frames.iloc[rows[:MAX_NAMED]]
    names = map(frame_name, named["file"].astype(str), named["frame"])
    return f"{len(rows):,}", first_of(names, len(rows), MAX_NAMED)


def _flagged_frames(jet: JetMeasurement, flags: "pd.Series[str]") -> list[Table]:
    """A row for each reason, the most common first."""
    counts = flags.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    rows = [(flag, *_which(jet, flags, flag)) for flag in counts.index[:MAX_REASONS]]
    caption = "Frames to check."
    if (counts > MAX_NAMED).any() or len(rows) < len(counts):
        caption += f" There are {len(flags):,}; diameters.csv has them all."
    return [Table(caption, ("Why", "Frames", "Which"), rows, words=(0, 2))] if rows else []


def _gallery(overlays: Sequence[Overlay]) -> Gallery:
    pictures = {
        each.row + 1: Picture(each.jpeg, frame_name(each.file, each.frame), flag=each.flag)
        for each in overlays
    }
    unflagged = [number for number, picture in pictures.items() if not picture.flag]
    flagged = [number for number, picture in pictures.items() if picture.flag]
    return Gallery(pictures, [*unflagged[:1], *flagged, *unflagged[1:][-1:]][:MAX_PRINTED])


def jet_blocks(jet: JetMeasurement) -> list[Block]:
    caption = "Diameter against distance. The dark band is the mean ± twice its standard uncertainty u."
    if jet.by_hand:
        caption += " The diameters come from a table; between the stations nothing was measured."
    if jet.unsteady:
        caption += " The jet is unsteady, so its means stand for no one state."
    blocks: list[Block] = [Chart("profile", partial(plot_profile, jet), caption), _stations(jet)]
    if rows := facts(jet.figures, shape_items(jet.figures)):
        blocks.append(Facts(rows))
    return blocks


def series_blocks(jet: JetMeasurement) -> list[Block]:
    """The plot of a series of photos. A film has this plot among those of its motion."""
    if jet.is_film or len(jet.frames) < FEWEST_FOR_SERIES or not jet.summary["n"].any():
        return []
    caption = "Diameter from frame to frame. A trend or a step means that the flow or the camera changed."
    return [Chart("series", partial(plot_series, jet), caption)]


def _stations(jet: JetMeasurement) -> Table:
    rows, styles = [], []
    for row in jet.summary.to_dict("records"):
        u, notes = row["u_mean_mm"], [] if row["status"] == "ok" else [row["status"]]
        if row.get("unsteady"):
            notes.append("unsteady")
        if row["outliers"]:
            notes.append(counted(int(row["outliers"]), "outlier"))
        count = f"{row['n']:,}"
        if row["n"] and round(row["n_effective"]) < row["n"]:
            count += f" ({row['n_effective']:,.0f})"
        interval = " to ".join(to_digits_of(row[f"ci95_{end}_mm"], u) for end in ("low", "high"))
        spread = to_digits_of(row["sd_mm"], row["sd_mm"])
        numbers = rounded(row["mean_mm"], u), spread, interval if known(row["ci95_low_mm"]) else NOTHING
        rows.append([f"{row['station_mm']:g}", count, *numbers, "; ".join(notes)])
        styles.append("" if row["status"] == "ok" else "flagged")
    columns = [
        "Station (mm)",
        "Frames",
        "Mean diameter (mm)",
        "Standard deviation (mm)",
        "95 % interval (mm)",
    ]
    if any(row[-1] for row in rows):
        columns.append("Notes")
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
        (f"{row['station_mm']:g}", figure(row, Item("diameter_mm", "Diameter")), row["status"])
        for row in inspection.stations.to_dict("records")
    ]
    section = partial(plot_cross_section, inspection)
    unsure = [Text(f"{sentence_case(reason)}.", "advice", "Unsure.") for reason in inspection.unsure_because]
    return [
        *unsure,
        Picture(overlay_jpeg(inspection), f"{name}. {OVERLAY_KEY}" + DROP_KEY * bool(outline.break_up)),
        Chart("cross-section", section, "The light across the jet, with the fitted edges."),
        Table("This frame's readings.", ("Station (mm)", "Diameter (mm)", "Status"), stations, words=(2,)),
        Facts(rows),
    ]
