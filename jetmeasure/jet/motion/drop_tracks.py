"""Telling which pieces in a clip's frames are one and the same drop, and which are specks."""

import math
from dataclasses import replace

import numpy as np

from jetmeasure.jet.motion.clip import Clip

# A drop is the same one if it is this near to where it is expected: in its diameters, plus in shifts,
LINK_REACH = 0.6, 0.25
SAME_SIZE = 1.2  # and within this factor as wide. Otherwise it has split or merged.
# A speck is at one place, to this share of its diameter, in some of the frames; and in nearly all there is
# a piece as large over that place, since a passing drop only hides it.
SAME_PLACE, SEEN_ALONE, COVERED = 0.1, 0.2, 0.85
SPECK_FRAMES = 8  # whose pieces are looked for in the others

Track = list[tuple[float, float, float, float]]  # of frame, along, across and diameter


def without_specks(clip: Clip) -> Clip:
    """The clip without its specks, or the drops that touch one, since the two look like one piece."""
    frames = [drops for drops in clip.drops if len(drops)]
    if len(frames) < 2:
        return clip
    pieces = np.concatenate(frames)
    suspects = np.concatenate(frames[:: math.ceil(len(frames) / SPECK_FRAMES)])
    frame = np.repeat(np.arange(len(frames)), list(map(len, frames)))

    alone, covered = np.zeros((2, len(suspects)))
    for number, piece in enumerate(suspects):
        same = np.abs(pieces - piece).max(axis=1) < SAME_PLACE * piece[2]
        over = np.hypot(*(pieces[:, :2] - piece[:2]).T) < (pieces[:, 2] + piece[2]) / 2
        alone[number], covered[number] = (
            same.sum(),
            len(set(frame[same | (over & (pieces[:, 2] > piece[2]))])),
        )
    recurs = alone >= max(2, SEEN_ALONE * len(frames))
    # If most pieces recur, a forced jet is in step with the camera, and its drops take turns at each place.
    specks = suspects[recurs & ((alone if recurs.mean() > 0.5 else covered) >= COVERED * len(frames))]

    def clear(drops: np.ndarray) -> np.ndarray:
        apart = np.linalg.norm(drops[:, None, :2] - specks[:, :2], axis=-1)
        return drops[(apart > (drops[:, 2:] + specks[:, 2]) / 2).all(axis=1)]

    return replace(clip, drops=tuple(map(clear, clip.drops))) if len(specks) else clip


def tracks(clip: Clip, shift: float) -> list[np.ndarray]:
    """Each as [sighting, (frame, along, across, diameter)]. `shift` is about how far drops go in a frame.

    A drop that is missed is waited for as long as it would be in view.
    """
    end = max((float(drops[:, 0].max()) for drops in clip.drops if len(drops)), default=0.0)
    found: list[Track] = []
    going: list[Track] = []
    for frame, drops in enumerate(clip.drops):
        expected = np.reshape([_expected(track, frame, shift) for track in going], (-1, 3))
        in_view = expected[:, 0] < end + shift + expected[:, 2]
        going, expected = [x for x, stays in zip(going, in_view, strict=True) if stays], expected[in_view]
        drops = drops[np.argsort(-drops[:, 2])].astype(float)
        misses = np.linalg.norm(drops[:, None, :2] - expected[:, :2], axis=-1)
        misses[np.abs(np.log(drops[:, 2:] / expected[:, 2])) > math.log(SAME_SIZE)] = np.inf
        for (along, across, size), own in zip(drops.tolist(), misses, strict=True):
            if own.min(initial=np.inf) <= LINK_REACH[0] * size + LINK_REACH[1] * shift:
                track = going[nearest := int(own.argmin())]
                misses[:, nearest] = np.inf
            else:
                found.append(track := [])
                going.append(track)
            track.append((frame, along, across, size))
    return [np.array(track) for track in found]


def _expected(track: Track, frame: int, shift: float) -> tuple[float, float, float]:
    """Where the drop should be next.

    Its own speed is used once that is known, since gravity and the air change it.
    """
    then, along, across, size = track[-1]
    if len(track) > 3:
        shift = max((along - track[-4][1]) / (then - track[-4][0]), shift / 2)
    return along + (frame - then) * shift, across, size
