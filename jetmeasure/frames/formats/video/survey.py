"""Counting a video's frames and finding their order and times, from its packets and without decoding."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import av
import numpy as np

from jetmeasure.frames.formats.video.fields import FieldPairs

# Frames: no codec shows a frame further than this from its place in the file.
MOST_REORDERED = 32
# An interval that is this much longer than the usual one spans a lost frame, and is no part of the rate.
_GAP = 1.5
# Of the containers that stamp their frames, these note when each is shown, and the rest when it is decoded.
_SHOWING_STAMPS = ("mov", "matroska", "mpegts", "flv")
_MILLISECOND_STAMPS = ("matroska", "flv", "asf")
_BARE_STREAMS = ("h264", "hevc", "mpegvideo")
_AVI_CHUNK_HEADER = 8  # bytes
NO_STAMP = np.iinfo(np.int64).min


@dataclass(frozen=True, eq=False)
class Survey:
    """`numbers` has an entry for each packet, in the file's order; -1 if it gives no frame of its own.

    If `order_is_known`, the entry is the index of the packet's frame. Otherwise it only counts the frames in
    the file's order, and the decoder will show some before others. `keys` are the packets at which decoding
    can start, and `landmarks` their position in the file, size and stamp. `breaks_off` says that the
    container could not be read to its end.
    """

    count: int
    numbers: np.ndarray
    order_is_known: bool
    keys: np.ndarray
    landmarks: np.ndarray
    times: np.ndarray | None
    fps: float | None
    stated: int
    breaks_off: bool


def landmark(packet: Any) -> tuple[int, int, int]:
    position, stamp = packet.pos, packet.dts
    return -1 if position is None else position, packet.size, NO_STAMP if stamp is None else stamp


def survey(container: Any, stream: Any, demuxer: str) -> Survey:
    codec = stream.codec_context
    pairs = FieldPairs(codec.extradata or b"") if codec.name == "h264" else None
    pairs = pairs if pairs and pairs.has_fields else None
    shown, showing, decoding, keys, landmarks = array("b"), array("q"), array("q"), array("q"), array("q")
    faults: list[Exception] = []
    # FFmpeg stamps an AVI's packets by counting, so one that is lost would shift all later ones. Its index
    # knows.
    indexed = (
        {each.pos + _AVI_CHUNK_HEADER: each.timestamp for each in stream.index_entries}
        if demuxer == "avi"
        else {}
    )
    for packet in packets(container, stream, faults.append):
        is_frame = not (pairs and pairs.is_second_field(packet))
        if is_frame and packet.is_keyframe:
            keys.append(len(shown))
            landmarks.extend(landmark(packet))
        # Trimming keeps the packets that later ones need, and marks them.
        shown.append(is_frame and not packet.is_discard)
        showing.append(NO_STAMP if packet.pts is None else packet.pts)
        decoding.append(indexed.get(packet.pos, NO_STAMP if packet.dts is None else packet.dts))
    is_shown, showing_stamps = np.array(shown, bool), np.array(showing)
    # A stream that was cut out of a longer one may begin with frames that lack what they refer to.
    if keys:
        is_shown[: keys[0]] = False
        if demuxer == "mpegts":
            start = slice(keys[0], keys[0] + MOST_REORDERED)
            is_shown[start] &= (showing_stamps[start] >= showing[keys[0]]) | (
                showing_stamps[start] == NO_STAMP
            )
    count = int(is_shown.sum())
    places = _places(showing_stamps[is_shown]) if demuxer in _SHOWING_STAMPS else None
    # Stamps in the file's order prove nothing if the codec reorders: a bare stream is often wrapped so.
    order_is_known = len(keys) == len(shown) or (
        places is not None and (not codec.has_b_frames or bool((np.diff(places) < 0).any()))
    )
    numbers = np.full(len(shown), -1)
    numbers[is_shown] = np.arange(count) if places is None else places
    stamps = np.array(decoding)[is_shown] if places is None else np.sort(showing_stamps[is_shown])
    times, fps = _timing(stamps, stream, demuxer)
    # Other containers state no count. These count fields, trimmed frames and AVI's empty ones too.
    stated = stream.frames if demuxer in ("mov", "avi") else 0
    trimmed = demuxer == "mov" and len(stream.index_entries) == len(shown)
    complete = (
        stated == len(shown)
        or trimmed
        or (count and stated == stamps[-1] + 1 and count >= len(indexed) and demuxer == "avi")
    )
    return Survey(
        count,
        numbers,
        order_is_known,
        np.array(keys, int),
        np.reshape(landmarks, (-1, 3)),
        times,
        fps,
        count if complete else stated,
        bool(faults),
    )


def packets(container: Any, stream: Any, report: Callable[[Exception], None] | None = None) -> Iterator[Any]:
    """The packets that hold data, as far as the container can be read."""
    try:
        for packet in container.demux(stream):
            if packet.size:
                yield packet
    except av.InvalidDataError as fault:
        if report:
            report(fault)


def _places(stamps: np.ndarray) -> np.ndarray | None:
    """Each frame's place in the order of showing; None if stamps are missing, repeat or jump back."""
    order = np.argsort(stamps)
    if (stamps == NO_STAMP).any() or (np.diff(stamps[order]) == 0).any():
        return None
    places = np.argsort(order)
    return places if np.abs(places - np.arange(len(places))).max(initial=0) <= MOST_REORDERED else None


def _timing(stamps: np.ndarray, stream: Any, demuxer: str) -> tuple[np.ndarray | None, float | None]:
    """The time of each frame from the first, and the nominal rate."""
    # For a bare stream, FFmpeg makes up stamps and a rate of 25. Only the codec's own rate counts.
    rate = stream.codec_context.framerate if demuxer in _BARE_STREAMS else stream.average_rate
    fps = float(rate) if rate else None
    steady = np.arange(len(stamps)) / fps if fps else None
    if demuxer in _BARE_STREAMS or len(stamps) < 2 or (stamps == NO_STAMP).any():
        return steady, fps
    tick = float(stream.time_base)
    times = (stamps - stamps[0]) * stream.time_base.numerator / stream.time_base.denominator
    # Whole milliseconds are too coarse for fast video. The rate is finer, if it agrees with them.
    if demuxer in _MILLISECOND_STAMPS and steady is not None and np.abs(times - steady).max() < tick:
        return steady, fps
    intervals = np.diff(stamps)
    if intervals.min() <= 0:
        return None, fps
    usual = intervals[intervals <= _GAP * np.median(intervals)]
    return times, float(len(usual) / (int(usual.sum()) * stream.time_base))
