"""From the drops of every frame to a list in which each drop stands once, and its statistics."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from jetmeasure.jet.motion.clip import CannotTell, Clip, Figure
from jetmeasure.jet.motion.drop_tracks import tracks

SATELLITE = 0.6  # of the diameter that halves the volume; Rayleigh's satellites are about half as wide
UNFORCED_SCATTER = 0.1  # about that of the drops of an unforced jet; it stands in where one drop is seen
LEAST_PASSING = 3  # drops, for a rate
LEAST_PACE = 0.5  # of the ripples' shift; what moves more slowly is no part of the jet
LEAST_SEEN = 0.25  # of the frames that a track spans; with fewer, it links pieces that have nothing in common
LINES = 40  # across the stretch that has drops, of which one is chosen for counting
FULL_FLOW = 0.9  # of the most volume that passes any line; at a line with less, drops form or fade
LEAST_CARRIED = 0.8  # of the jet's flow; if the drops that are seen carry less, their rate is too low
LONGEST_BLINK = 2  # frames that may be unmeasured running, with no fear that a drop has passed unseen
# `spell` is the same for drops between which none can have passed unseen. `pace` is in mm a frame.
COLUMNS = ("row", "distance_mm", "diameter_mm", "sightings", "passing_s", "spell", "pace")


def drop_table(clips: Sequence[Clip], shift: float | None) -> pd.DataFrame:
    """A row for each drop. `shift` is how far they move in a frame, in mm; None if frames are unrelated.

    In a film, the drops that count are those at a line across the jet. Pieces that merge or split before it
    are thus counted only as what they become.
    """
    rows: list[tuple[float, ...]] = []
    for clip in clips:
        if shift is None:
            seen = ((row, drop) for row, drops in zip(clip.rows, clip.drops, strict=True) for drop in drops)
            rows += [(row, drop[0], drop[2], 1, math.nan, row, math.nan) for row, drop in seen]
        else:
            rows += _followed(clip, shift)
    table = pd.DataFrame(rows, columns=COLUMNS, dtype=float).astype({"row": int, "sightings": int})
    sizes = np.sort(table["diameter_mm"].to_numpy())
    typical = sizes[np.searchsorted(np.cumsum(sizes**3), (sizes**3).sum() / 2)] if len(sizes) else 0.0
    table["kind"] = np.where(table["diameter_mm"] < SATELLITE * typical, "satellite", "main")
    return table.sort_values(["row", "distance_mm"], ascending=[True, False], ignore_index=True)


def _followed(clip: Clip, shift: float) -> list[tuple[float, ...]]:
    every, is_measured = tracks(clip, shift), clip.measured
    measured = np.flatnonzero(is_measured)
    # One sighting shows no pace. It will do at the film's ends, or if drops cross the view too fast for more.
    least = min(2, max(map(len, every), default=0) // 2)
    seen = (track for track in every if len(track) >= least or track[0, 0] in measured[[0, -1]])
    moving = [track for track in seen if _is_drop(track, is_measured, shift)]
    if not moving:
        return []
    # Each sighting stands for half a shift before it and after it, so that two parts of a track just meet.
    starts, stops = np.transpose([(track[0, 1] - shift / 2, track[-1, 1] + shift / 2) for track in moving])
    sizes = np.array([np.median(track[len(track) // 2 :, 3]) for track in moving])
    lines = np.linspace(starts.min(), stops.max(), LINES + 2)[1:-1, None]
    volumes = ((starts <= lines) & (lines < stops)) @ sizes**3
    line = float(np.quantile(lines[volumes >= FULL_FLOW * volumes.max()], 0.5, method="higher"))
    resumed = measured[np.diff(measured, prepend=-np.inf) > LONGEST_BLINK + 1]
    found: list[tuple[float, ...]] = []
    counted = np.empty((0, 2))
    for track, start, stop, size in sorted(
        zip(moving, starts, stops, sizes, strict=True), key=lambda x: -len(x[0])
    ):
        frames, along = track[:, 0].astype(int), track[:, 1]
        passes = start <= line < stop
        if (
            passes
            or (frames[0] == measured[0] and start > line)
            or (frames[-1] == measured[-1] and stop <= line)
        ):
            nearest = np.abs(along - line).argmin()
            frame = np.interp(
                line, np.r_[start, along, stop], np.r_[frames[0] - 0.5, frames, frames[-1] + 0.5]
            )
            # A drop that changes its look for a while has two tracks. They pass at one time and place.
            place = np.array([shift * frame, track[nearest, 2]])
            if passes and (np.hypot(*(counted - place).T) < size / 2).any():
                continue
            counted = np.r_[counted, [place]] if passes else counted
            passing = clip.times[0] + frame * clip.interval if passes else math.nan
            spell = clip.rows[resumed[resumed <= frames[nearest]][-1]]
            pace = np.polyfit(frames, along, 1)[0] if len(frames) > 1 else math.nan
            found.append(
                (clip.rows[frames[nearest]], along[nearest], size, len(frames), passing, spell, pace)
            )
    return found


def _is_drop(track: np.ndarray, measured: np.ndarray, shift: float) -> bool:
    first, last = track[[0, -1], 0].astype(int)
    keeps_pace = np.ptp(track[:, 1]) >= LEAST_PACE * shift * (last - first)
    return bool(keeps_pace and len(track) >= LEAST_SEEN * measured[first : last + 1].sum())


def mean_diameter(sizes: np.ndarray, *, sauter: bool = False) -> Figure:
    """The drops' mean diameter, with its standard error.

    The Sauter mean, Σd³ / Σd², weighs each drop by its surface.
    """
    weights = sizes**2 / (sizes**2).sum() if sauter else np.full(len(sizes), 1 / len(sizes))
    mean = float(weights @ sizes)
    if len(sizes) == 1:
        return Figure(mean, UNFORCED_SCATTER * mean)
    return Figure(mean, _widened(math.sqrt(weights**2 @ (sizes - mean) ** 2), len(sizes)))


def mean_pace(table: pd.DataFrame) -> Figure:
    """The mean speed of the main drops, in mm a frame. Those that were seen for longer count more."""
    main = table[table["kind"] == "main"].dropna(subset="pace")
    if len(main) < LEAST_PASSING:
        raise CannotTell(f"Fewer than {LEAST_PASSING} drops are seen in two frames or more.")
    weights, paces = (main["sightings"] / main["sightings"].sum()).to_numpy(), main["pace"].to_numpy()
    mean = float(weights @ paces)
    return Figure(mean, _widened(math.sqrt(weights**2 @ (paces - mean) ** 2), len(paces)))


def rate(table: pd.DataFrame, flow: float) -> Figure:
    """The rate of the main drops, in Hz, from the times between one and the next.

    `flow` is the jet's, in mm³/s.
    """
    passing = table.dropna(subset="passing_s").sort_values("passing_s")
    main = passing[passing["kind"] == "main"]
    gaps = main.groupby("spell")["passing_s"].diff().dropna().to_numpy()
    if len(gaps) < LEAST_PASSING - 1:
        raise CannotTell(f"Fewer than {LEAST_PASSING} drops pass in the film.")
    # A long wave moves its drop away from both neighbours, so two gaps are worth one.
    relative = _widened(gaps.std() / math.sqrt(len(gaps) / 2), len(gaps)) / gaps.mean()
    carried = math.pi / 6 * (passing["diameter_mm"] ** 3).sum() / len(main) / gaps.mean() / flow
    if carried < LEAST_CARRIED:
        raise CannotTell(
            f"The drops that are seen carry only {carried:.0%} of the jet's flow. The others are blurred or "
            "out of view: show more of the way past the break-up, with a smaller aperture."
        )
    return Figure(1 / gaps.mean(), relative / gaps.mean())


def _widened(error: float, count: int) -> float:
    """A standard error from the spread about a sample's own mean, so that twice it covers 95 %."""
    return error * math.sqrt(count / (count - 1)) * float(stdtrit(count - 1, 0.977)) / 2
