"""Whether a photo was taken as the reference was: by their tags, and by what both pictures show."""

import math
from collections.abc import Iterator
from typing import Any

import cv2
import numpy as np

from jetmeasure.calibration.fields import THUMBNAIL_SIDE
from jetmeasure.calibration.model import Calibration
from jetmeasure.frames import Frame
from jetmeasure.frames.consistency import SAME_ZOOM, ZOOM_TAGS

KEPT_TAGS = ("camera", "lens", *ZOOM_TAGS, "subject_distance_m")
SAME_FOCUS = 0.05  # lenses report their distance in steps of about this share
THUMBNAIL_QUALITY = 80
SAME_SIZE = 0.015  # a thumbnail tells a size to about half of this
# Details that both pictures show: how many, how much likelier than the next, and how close to the fit in px.
LEAST_MATCHES, DISTINCT, MATCH_ERROR = 15, 0.7, 1.5
LEAST_EXTENT = 0.2  # of the picture, over which they must spread
ZOOMS = np.exp(np.linspace(-0.4, 0.4, 41))  # at which the nozzle is looked for in the reference
SAME_NOZZLE = 0.85  # the correlation of its edges in the two pictures
NOZZLE_STRAYS = 0.06  # of the picture, from where a zoom about the middle would put it
_AGAIN = "Take the reference again with the jet's settings, or use the nozzle as the reference."


def remembered(frame: Frame) -> dict[str, Any]:
    """The fields in which a `Calibration` keeps what its reference photo was like."""
    thumbnail = cv2.imencode(".jpg", _thumbnail(frame), [cv2.IMWRITE_JPEG_QUALITY, THUMBNAIL_QUALITY])[1]
    tags = tuple((name, frame.tags[name]) for name in KEPT_TAGS if name in frame.tags)
    return {"camera_tags": tags, "thumbnail": thumbnail.tobytes()}


def compared(calibration: Calibration, frame: Frame, nozzle: np.ndarray | None) -> Calibration:
    """The calibration, with a warning for each difference, and an uncertainty that covers a known change of
    scale.

    `nozzle` is points around the nozzle in the frame, if one is in view.
    """
    differences = list(_in_tags(dict(calibration.camera_tags), frame))
    if not any(ratio != 1 for _, ratio in differences) and calibration.thumbnail:
        differences += _in_pictures(calibration.thumbnail, frame, nozzle)
    largest = max((abs(ratio - 1) for _, ratio in differences), default=0.0)
    covered = f" The uncertainty includes {largest:.1%} for that." * bool(largest)
    sentences = " ".join(sentence for sentence, _ in differences)
    warnings = [f"{sentences}{covered} {_AGAIN}"] * bool(differences)
    return calibration.with_uncertainty("zoom", largest).with_warnings(*warnings)


def _in_tags(then: dict[str, Any], frame: Frame) -> Iterator[tuple[str, float]]:
    """Sentences, each with the ratio of the two scales if that follows, or else 1."""
    now = {name: frame.tags[name] for name in KEPT_TAGS if name in frame.tags}
    if then and now:  # a camera writes no digital zoom where it has used none
        then, now = ({"digital_zoom": 1.0} | each for each in (then, now))

    def differs(name: str, tolerance: float | None = None) -> bool:
        if name not in then or name not in now or isinstance(then[name], str) != (tolerance is None):
            return False
        return then[name] != now[name] if tolerance is None else abs(now[name] / then[name] - 1) > tolerance

    for name in filter(differs, ("camera", "lens")):
        yield f"The reference was taken with the {name} {then[name]}, and {frame.name} with {now[name]}.", 1.0
    if name := next((name for name in ZOOM_TAGS if differs(name, SAME_ZOOM)), ""):
        said = f"The zoom differs: the {ZOOM_TAGS[name]} is {then[name]:.4g} in the reference"
        yield f"{said}, and {now[name]:.4g} in {frame.name}.", now[name] / then[name]
    if differs(name := "subject_distance_m", SAME_FOCUS):
        said = f"The reference was focused at {then[name]:.3g} m, and {frame.name} at {now[name]:.3g} m"
        yield f"{said}. That changes the scale as a zoom does.", then[name] / now[name]


def _in_pictures(thumbnail: bytes, frame: Frame, nozzle: np.ndarray | None) -> Iterator[tuple[str, float]]:
    then, now = cv2.imdecode(np.frombuffer(thumbnail, np.uint8), cv2.IMREAD_GRAYSCALE), _thumbnail(frame)
    if then is None or then.shape != now.shape:
        return
    ratio, what = _by_details(then, now), "background"
    if ratio is None and nozzle is not None:
        ratio, what = _by_nozzle(then, now, nozzle * now.shape[1] / frame.size[0]), "nozzle"
    if ratio and abs(ratio - 1) > SAME_SIZE:
        size = f"{abs(ratio - 1):.1%} {'larger' if ratio > 1 else 'smaller'}"
        yield (
            f"The {what} looks {size} in {frame.name} than in the reference: the zoom or the distance "
            "differs.",
            ratio,
        )


def _thumbnail(frame: Frame) -> np.ndarray:
    shrink = min(1.0, THUMBNAIL_SIDE / max(frame.size))
    size = [max(1, round(side * shrink)) for side in frame.size]
    tone = np.sqrt(np.maximum(frame.linear(cv2.resize(frame.pixels, size, interpolation=cv2.INTER_AREA)), 0))
    return cv2.convertScaleAbs(tone, alpha=250 / max(float(np.quantile(tone, 0.99)), 1e-6))


def _by_details(then: np.ndarray, now: np.ndarray) -> float | None:
    """How much larger the details that both pictures show are now, by SIFT (Lowe, 2004)."""
    (old, old_looks), (new, new_looks) = (
        cv2.SIFT.create(1500).detectAndCompute(x, None) for x in (then, now)
    )
    if min(len(old), len(new)) < LEAST_MATCHES:
        return None
    pairs = cv2.BFMatcher().knnMatch(old_looks, new_looks, 2)
    good = {
        best.trainIdx: best.queryIdx for best, other in pairs if best.distance < DISTINCT * other.distance
    }
    if len(good) < LEAST_MATCHES:
        return None
    before, after = np.array([old[at].pt for at in good.values()]), np.array([new[at].pt for at in good])
    matrix, agree = cv2.estimateAffinePartial2D(before, after, ransacReprojThreshold=MATCH_ERROR)
    if matrix is None or agree.sum() < LEAST_MATCHES:
        return None
    is_spread = np.ptp(after[agree.ravel() > 0], axis=0).max() > LEAST_EXTENT * max(now.shape)
    return math.hypot(*matrix[:, 0]) if is_spread else None


def _by_nozzle(then: np.ndarray, now: np.ndarray, around: np.ndarray) -> float | None:
    """The same for the nozzle, whose plain outline has few details. Its edges serve in any light."""
    then, now = (
        cv2.GaussianBlur(cv2.magnitude(*np.gradient(each.astype(np.float32))), (0, 0), 1.2)
        for each in (then, now)
    )
    size = np.array(now.shape[::-1])
    low, high = (np.clip(each, 0, size).astype(int) for each in (around.min(axis=0), around.max(axis=0)))
    if (high - low).min() < 16:
        return None
    patch, room = now[low[1] : high[1], low[0] : high[0]], round(NOZZLE_STRAYS * max(size))
    then, scores = np.pad(then, 3 * room, mode="edge"), []
    for zoom in ZOOMS.tolist():
        shown = cv2.resize(patch, None, fx=1 / zoom, fy=1 / zoom, interpolation=cv2.INTER_LINEAR)
        left, top = np.maximum((low - size / 2) / zoom + size / 2 + 2 * room, 0).astype(int)
        window = then[top : top + len(shown) + 2 * room, left : left + shown.shape[1] + 2 * room]
        fits = len(window) >= len(shown) and window.shape[1] >= shown.shape[1]
        scores.append(cv2.matchTemplate(window, shown, cv2.TM_CCOEFF_NORMED).max() if fits else 0.0)
    best = int(np.argmax(scores))
    if scores[best] < SAME_NOZZLE or not 0 < best < len(ZOOMS) - 1:
        return None
    bend, slope, _ = np.polyfit(np.log(ZOOMS[best - 1 : best + 2]), scores[best - 1 : best + 2], 2)
    return math.exp(-slope / (2 * bend))
