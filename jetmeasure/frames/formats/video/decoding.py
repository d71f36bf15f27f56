"""Decoding the frame of a given index, so that it is the same frame however it is reached."""

from collections import deque
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import av
import numpy as np

from jetmeasure.frames.formats.video.containers import decoder_of, open_container
from jetmeasure.frames.formats.video.survey import MOST_REORDERED, NO_STAMP, Survey, landmark, packets

# A seek is made only if it saves decoding more frames than this.
_WORTH_SEEKING = 8
# Where decoding cannot start at a key frame after all, it is tried from so many key frames earlier.
_STEPS_BACK = (0, 1, 4)
# These have no index, so a stamp would be looked for by trial.
_SOUGHT_BY_BYTE = ("h264", "hevc", "mpegvideo", "mpeg", "mpegts")

# A frame's index, and the frame; None if it is damaged.
Decoded = tuple[int, Any]


class Decoder:
    def __init__(self, path: Path, demuxer: str, stream: int, survey: Survey) -> None:
        self._path, self._demuxer, self._stream_index, self._survey = path, demuxer, stream, survey
        self._container: Any = None
        self._stream: Any = None
        self._frames: Iterator[Decoded] = iter(())
        self._last: Decoded = (survey.count, None)
        self._is_key = np.zeros(len(survey.numbers), bool)
        self._is_key[survey.keys] = True
        key_numbers = survey.numbers[survey.keys]
        self._entries = np.flatnonzero(key_numbers >= 0)
        self._entry_numbers = key_numbers[self._entries]

    def frame(self, index: int) -> Any:
        """PyAV's frame; None if it is damaged or missing."""
        at = self._last[0]
        if at <= index and (index - at <= _WORTH_SEEKING or not self._seeking_saves(index)):
            return self._advance(index)
        for back in _STEPS_BACK:
            entry = self._entry(index) - back
            self._frames = self._decoded(entry)
            self._last = next(self._frames, (self._survey.count, None))
            if self._last[0] <= index or entry <= 0:
                break
        return self._advance(index)

    def _advance(self, index: int) -> Any:
        while self._last[0] < index:
            self._last = next(self._frames, (self._survey.count, None))
        return self._last[1] if self._last[0] == index else None

    def _entry(self, index: int) -> int:
        """Which of the shown key frames to start at. 0 or less is the start of the file."""
        if self._survey.order_is_known:
            return int(np.searchsorted(self._entry_numbers, index, "right")) - 1
        # A key frame's index is known only once the frames before it have been decoded too.
        return int(np.searchsorted(self._entry_numbers, index - MOST_REORDERED, "right")) - 2

    def _seeking_saves(self, index: int) -> bool:
        entry = self._entry(index)
        return entry > 0 and self._entry_numbers[entry] - self._last[0] > _WORTH_SEEKING

    def _decoded(self, entry: int) -> Iterator[Decoded]:
        """Every index from the first that can be told, with None for the frames that do not come out."""
        survey = self._survey
        key = int(self._entries[entry]) if entry > 0 else None
        start = 0 if key is None else int(survey.keys[key])
        last = -1 if key is None else None
        highest, damaged = -1, []
        for packet, frame in self._outputs(key, start):
            number = survey.numbers.item(packet)
            if frame is None:
                damaged.append(number)
            if frame is None or number < 0:
                continue
            highest = max(highest, number)
            if self._is_key[packet]:
                # All that is shown before a key frame is out by now, and nothing after it refers to that.
                index = number if survey.order_is_known else highest
                damaged = [other for other in damaged if other > index or other == number]
                if last is None and (survey.order_is_known or packet > start):
                    last = index - 1
            else:
                index = number if survey.order_is_known or last is None else last + 1
            if last is not None and index > last:
                yield from ((missing, None) for missing in range(last + 1, index))
                yield index, None if damaged else frame
                last = index
        if last is not None:
            yield from ((missing, None) for missing in range(last + 1, survey.count))

    def _outputs(self, key: int | None, start: int) -> Iterator[tuple[int, Any]]:
        """Each frame with the place of its packet in the file, and before it None for any damaged packet.

        Damage may show only as a frame comes out, which is after the B-frames that were predicted from it.
        So a frame is held until those of all earlier packets are out.
        """
        source = self._packets_from(key, start)
        codec, numbers = self._stream.codec_context, self._survey.numbers
        # What is shown before the first key frame never comes out.
        lowest = max(numbers.item(start), 0)
        awaited: set[int] = set()
        held: deque[tuple[int, Any]] = deque()
        for place, packet in enumerate(chain(islice(source, len(numbers) - start), [None]), start):
            if packet is not None:
                # The decoder hands the stamp on to the frame, which tells where each came from.
                packet.pts = packet.dts = place
                if numbers.item(place) >= lowest:
                    awaited.add(place)
            frames = _frames_from(codec, packet)
            if packet is not None and (frames is None or packet.is_corrupt):
                _note_damage(held, place)
            for frame in frames or ():
                if frame.pts is not None and start <= frame.pts < len(numbers):
                    awaited.discard(frame.pts)
                    if frame.is_corrupt:
                        _note_damage(held, frame.pts)
                    held.append((frame.pts, frame))
            awaited.discard(place - MOST_REORDERED)
            while held and (packet is None or held[0][0] < min(awaited, default=len(numbers))):
                yield held.popleft()

    def _packets_from(self, key: int | None, start: int) -> Iterator[Any]:
        """Seeking is rough, so the key frame's packet is recognised, or else counted to from the start."""
        if key is not None and self._container is None:
            self._reopen()
        if key is not None and (found := self._seek(key)):
            return found
        self._reopen()
        return islice(packets(self._container, self._stream), start, None)

    def _seek(self, key: int) -> Iterator[Any] | None:
        landmarks = self._survey.landmarks
        position, size, stamp = landmarks[key].tolist()
        # An edited MP4 may use one packet twice.
        compared = 3 if self._demuxer == "mov" else 2
        for near in (key, key - 1) if position >= 0 else ():
            near_position, _, near_stamp = landmarks[near].tolist()
            try:
                if self._demuxer in _SOUGHT_BY_BYTE:
                    self._container.seek(near_position, unsupported_byte_offset=True)
                elif near_stamp != NO_STAMP:
                    self._container.seek(near_stamp, stream=self._stream)
                else:
                    break
            except av.FFmpegError:
                break
            source = packets(self._container, self._stream)
            for packet in source:
                found = landmark(packet)
                if found[:compared] == (position, size, stamp)[:compared]:
                    return chain([packet], source)
                if found[0] > position:
                    break
        return None

    def _reopen(self) -> None:
        if self._container is not None:
            self._container.close()
        self._container = open_container(self._path, self._demuxer)
        self._stream = self._container.streams[self._stream_index]
        decoder_of(self._stream)

    def close(self) -> None:
        self._frames, self._last = iter(()), (self._survey.count, None)
        if self._container is not None:
            self._container.close()
            self._container = None


def _note_damage(held: deque[tuple[int, Any]], place: int) -> None:
    """Ahead of the first frame that was decoded after the damaged packet."""
    held.insert(next((at for at, (other, _) in enumerate(held) if other > place), len(held)), (place, None))


def _frames_from(codec: Any, packet: Any) -> list[Any] | None:
    """The packet's frames, or None if the decoder refuses the packet.

    With no packet, the frames that it still holds.
    """
    try:
        return codec.decode(packet)
    except MemoryError:
        raise
    except av.FFmpegError:
        return None
