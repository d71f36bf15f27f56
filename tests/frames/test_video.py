"""Which frames a video has, in which order and at which times."""

import struct
from contextlib import closing
from fractions import Fraction

import av
import cv2
import numpy as np
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.frames import find_inputs, map_frames, read_frame, sample_frames, series_warnings
from jetmeasure.frames.formats.video import decoding
from jetmeasure.frames.reading import Reader
from tests.frames.writers import field_stream, numbered, patch, results, write_video

OPEN_GROUPS = {"x264-params": "keyint=12:scenecut=0:bframes=3:b-adapt=0:open-gop=1"}
CLOSED_GROUPS = {"x264-params": "keyint=12:scenecut=0:bframes=3:b-adapt=0"}


def shown_number(frame):
    return int((frame.pixels[8, 8::16] > 120) @ (1 << np.arange(10)))


def shown_numbers(frames):
    return [{"number": shown_number(frame)} for frame in frames]


def numbers(results):
    return [result.values and result.values["number"] for result in results]


@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "mp4v"), ("a.avi", "MJPG"), ("a.avi", "XVID"), ("a.mkv", "mp4v")]
)
def test_frames_keep_their_numbers_however_they_are_reached(tmp_path, numbered_video, name, codec):
    path = numbered_video(tmp_path / name, 70, codec).rename(tmp_path / "düse 100%.jpg")
    assert numbers(map_frames(shown_numbers, path, jobs=2)) == list(range(70))
    assert numbers(map_frames(shown_numbers, path, frames=slice(7, None, 30))) == [7, 37, 67]
    assert [shown_number(frame) for frame in sample_frames(path, 3)] == [0, 34, 69]


@pytest.mark.parametrize(
    ("matrix", "shown"),
    [
        ((0, 1, -1, 0), lambda stored: np.rot90(stored, -1)),
        ((-1, 0, 0, -1), lambda stored: np.rot90(stored, 2)),
        ((0, -1, 1, 0), np.rot90),
        ((-1, 0, 0, 1), np.fliplr),
        ((0, 1, 1, 0), np.transpose),
    ],
)
def test_rotated_and_mirrored_video(tmp_path, numbered_video, matrix, shown):
    path = numbered_video(tmp_path / "a.mp4", 4)
    stored = read_frame(path, 3).pixels
    a, b, c, d = (value << 16 for value in matrix)
    patch(path, b"tkhd", 44, ">5i", a, b, 0, c, d)
    np.testing.assert_array_equal(read_frame(path, 3).pixels, shown(stored))


@pytest.mark.parametrize("stated", [5, 500])
def test_a_wrong_frame_count_is_reported_and_every_frame_is_read(tmp_path, numbered_video, stated):
    path = numbered_video(tmp_path / "a.avi", 20, "MJPG")
    patch(path, b"avih", 24, "<I", stated)
    patch(path, b"strh", 40, "<I", stated)
    results = list(map_frames(shown_numbers, path))
    assert numbers(results) == list(range(20))
    assert f"count of {stated}, but it holds 20" in series_warnings(results)[0]


def test_a_trimmed_video_has_only_the_frames_that_a_player_shows(tmp_path, numbered_video):
    path = numbered_video(tmp_path / "a.mp4", 50)
    data = path.read_bytes()
    (timescale,) = struct.unpack_from(">I", data, data.index(b"mdhd") + 16)
    patch(path, b"elst", 12, ">II", 1200, 5 * timescale // 25)
    assert numbers(map_frames(shown_numbers, path)) == list(range(5, 35))


def test_the_transfer_tag_is_read(tmp_path, numbered_video):
    path = numbered_video(tmp_path / "a.mp4", 2)
    assert read_frame(path).response.describe() == "sRGB, assumed"
    data = bytearray(path.read_bytes())
    box = struct.pack(">I8s3HB", 19, b"colrnclx", 1, 1, 1, 0)
    start = data.index(b"moov") - 4
    for parent in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"mp4v"):
        at = data.index(parent, start) - 4
        struct.pack_into(">I", data, at, int.from_bytes(data[at : at + 4]) + len(box))
    at = data.index(b"esds", start) - 4
    path.write_bytes(data[:at] + box + data[at:])
    assert read_frame(path).response.describe() == "BT.709, read from the file"


def test_sixteen_bit_grey_video_keeps_its_depth(tmp_path):
    pixels = np.random.default_rng(0).integers(0, 4096, (32, 48), dtype=np.uint16)
    options = [cv2.VIDEOWRITER_PROP_DEPTH, cv2.CV_16U, cv2.VIDEOWRITER_PROP_IS_COLOR, 0]
    writer = cv2.VideoWriter(
        str(tmp_path / "a.mkv"), cv2.CAP_FFMPEG, cv2.VideoWriter.fourcc(*"FFV1"), 25, (48, 32), options
    )
    writer.write(pixels)
    writer.release()
    np.testing.assert_array_equal(read_frame(tmp_path / "a.mkv").pixels, pixels)


def test_truncated_videos_fail_where_they_end_and_print_nothing(tmp_path, numbered_video, capfd):
    paths = [numbered_video(tmp_path / "a.avi", 60, "MJPG"), numbered_video(tmp_path / "a.mp4", 60)]
    for path in paths:
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    *good, last = results = list(map_frames(shown_numbers, paths[0]))
    assert numbers(good) == list(range(len(good))) and len(good) > 10
    assert "cut short" in last.error and "count of 60" in series_warnings(results)[0]
    with pytest.raises(JetmeasureError, match="cut short"):
        read_frame(paths[1])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("a.mp4", "libx264", OPEN_GROUPS),
        ("a.mts", "libx264", OPEN_GROUPS),
        ("a.avi", "libx264", CLOSED_GROUPS),
        ("a.h264", "libx264", OPEN_GROUPS),
        ("a.mkv", "libx264", {"x264-params": "keyint=12:intra-refresh=1:bframes=0"}),
        ("a.h265", "libx265", {"x265-params": "keyint=12:scenecut=0:b-adapt=0", "preset": "ultrafast"}),
        ("a.mpg", "mpeg2video", {"g": "12", "bf": "2"}),
    ],
)
def test_a_seek_gives_the_very_frame_that_reading_in_order_does(tmp_path, name, codec, options):
    path = write_video(tmp_path / name, numbered(76), codec, options=options)
    with av.open(str(path)) as player:
        played = [frame.to_ndarray()[:32] for frame in player.decode(video=0)]
    assert find_inputs(tmp_path) == [path]
    with closing(Reader()) as reader:
        for index in [*range(76), 71, 72, 70, 3, 75, 47, 59, 0]:
            frame = reader.read(path, index, None, name)
            np.testing.assert_array_equal(frame.pixels, played[index])
            assert (shown_number(frame), frame.time) == (index, pytest.approx(index / 25))
        assert (reader.open(path, name).count, frame.tags["fps"]) == (76, 25)


@pytest.mark.parametrize(("name", "most"), [("a.mp4", 20), ("a.mts", 20), ("a.h264", 70)])
def test_opening_and_seeking_decode_only_what_is_near(tmp_path, monkeypatch, name, most):
    decoded, outputs = [], decoding.Decoder._outputs
    monkeypatch.setattr(
        decoding.Decoder, "_outputs", lambda *given: (decoded.append(1) or out for out in outputs(*given))
    )
    path = write_video(tmp_path / name, numbered(110), "libx264", options=CLOSED_GROUPS)
    assert shown_number(read_frame(path, 104)) == 104
    assert 0 < len(decoded) < most


@pytest.mark.parametrize(("name", "groups"), [("a.mp4", OPEN_GROUPS), ("a.h264", CLOSED_GROUPS)])
def test_damage_costs_the_frames_that_may_depend_on_it_and_no_others(tmp_path, name, groups):
    path = write_video(tmp_path / name, numbered(40), "libx264", options=groups | {"qp": "5"})
    with av.open(str(path)) as container:
        start, size = [(packet.pos, packet.size) for packet in container.demux()][25]
    data = bytearray(path.read_bytes())
    data[start + 12 : start + size] = b"\xff" * (size - 12)
    path.write_bytes(data)
    read = list(map_frames(shown_numbers, path, jobs=1))
    lost = [result.index for result in read if result.error]
    assert {28, 35} <= set(lost) <= set(range(24, 36)) and "damaged" in read[28].error
    assert all(result.values == {"number": result.index} for result in read if not result.error)
    with pytest.raises(JetmeasureError, match="damaged"):
        read_frame(path, 35)
    assert [shown_number(read_frame(path, index)) for index in (22, 37)] == [22, 37]


@pytest.mark.parametrize(("name", "codec"), [("a.mts", "libx264"), ("a.y4m", "rawvideo")])
def test_a_stream_that_breaks_off_says_so(tmp_path, name, codec):
    path = write_video(tmp_path / name, numbered(8), codec)
    data = path.read_bytes()
    path.write_bytes(data[:-100] if name == "a.mts" else b"?????".join(data.rsplit(b"FRAME", 1)))
    first, *_, last = results(path)
    assert first.error is None and "cut short" in last.error


@pytest.mark.parametrize(
    ("name", "rate", "stamps"),
    [
        ("a.mov", 5000, [0, 1, 2, 5, 6, 7]),
        ("a.avi", 500, [0, 1, 2, 5, 6, 7]),
        ("a.mkv", 240, [0, 1, 2, 3, 4, 5]),
        ("a.mkv", 20_000, [0, 1, 2, 3, 4, 5]),
        ("a.mkv", 25, [3, 4, 5, 8, 9, 10]),
        ("a.mov", Fraction(30_000, 1001), [0, 1, 2, 3, 4, 5]),
    ],
)
def test_times_show_lost_frames_and_are_not_rounded_to_milliseconds(tmp_path, name, rate, stamps):
    path = write_video(tmp_path / name, numbered(6), "mjpeg", "yuvj420p", rate=rate, stamps=stamps)
    fresh, cached = (results(path, cache=tmp_path / "cache") for _ in range(2))
    expected = [float((stamp - stamps[0]) / rate) for stamp in stamps]
    assert [result.time for result in fresh] == pytest.approx(expected, rel=1e-6)
    assert [result.time for result in cached] == [result.time for result in fresh]
    assert fresh[0].tags["fps"] == pytest.approx(float(rate), rel=1e-6) and series_warnings(fresh) == []


@pytest.mark.parametrize("name", ["a.h264", "a.mts", "a.mp4"])
def test_two_fields_are_one_frame(tmp_path, name):
    frames = np.random.default_rng(0).integers(20, 230, (5, 32, 16), dtype=np.uint8)
    packets = field_stream(frames, [True, True, False, True, False])
    bare = tmp_path / "a.h264"
    bare.write_bytes(b"".join(data for _, data in packets))
    if name != bare.name:
        with av.open(str(bare)) as source, av.open(str(tmp_path / name), "w") as target:
            stream = target.add_stream_from_template(source.streams.video[0])
            for stamp, data in packets:
                packet = av.Packet(data)
                packet.stream, packet.time_base, packet.is_keyframe = stream, Fraction(1, 50), stamp == 0
                packet.pts, packet.dts, packet.duration = stamp, stamp, 1
                target.mux(packet)
    read = results(tmp_path / name)
    np.testing.assert_array_equal([result.values["pixels"] for result in read], frames)
    # This bare stream does not say how fast it runs.
    times = [None] * 5 if name == bare.name else pytest.approx([0, 0.04, 0.08, 0.12, 0.16])
    assert [result.time for result in read] == times
    assert read[0].tags.get("fps") == (None if name == bare.name else 25)
    (warning,) = series_warnings(read)
    assert "interlaced" in warning


def test_a_stream_that_begins_between_key_frames_starts_at_the_next(tmp_path):
    path = write_video(tmp_path / "a.h264", numbered(30), "libx264", options=CLOSED_GROUPS)
    with av.open(str(path)) as container:
        packets = [bytes(packet) for packet in container.demux()]
    path.write_bytes(b"".join(packets[5:]))
    assert numbers(map_frames(shown_numbers, path)) == list(range(12, 30))


@pytest.mark.parametrize("head", [b"\0\0\0\x01\x67", b"\0\0\0\x10ftypisom\0\0\0\0", b"\x1a\x45\xdf\xa3"])
def test_a_video_in_name_only_is_refused(tmp_path, head):
    (tmp_path / "a").write_bytes(head + bytes(200))
    with pytest.raises(JetmeasureError, match="holds no video"):
        read_frame(tmp_path / "a")
