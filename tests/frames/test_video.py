import struct
import subprocess
import sys

import cv2
import numpy as np
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.frames import map_frames, read_frame, sample_frames, series_warnings


def shown_number(frame):
    return {"number": int((frame.pixels[8, 8::16] > 120) @ (1 << np.arange(10)))}


def numbers(results):
    return [result.values and result.values["number"] for result in results]


def patch(path, marker, offset, form, *values):
    data = bytearray(path.read_bytes())
    struct.pack_into(form, data, data.index(marker) + offset, *values)
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "mp4v"), ("a.avi", "MJPG"), ("a.avi", "XVID"), ("a.mkv", "mp4v")]
)
def test_frames_keep_their_numbers_however_they_are_reached(tmp_path, numbered_video, name, codec):
    path = numbered_video(tmp_path / name, 300, codec).rename(tmp_path / "düse 100%.jpg")
    assert numbers(map_frames(shown_number, path, jobs=2)) == list(range(300))
    assert numbers(map_frames(shown_number, path, frames=slice(7, None, 130))) == [7, 137, 267]
    assert [shown_number(frame)["number"] for frame in sample_frames(path, 3)] == [0, 150, 299]


@pytest.mark.parametrize(("matrix", "turns"), [((0, 1, -1, 0), -1), ((-1, 0, 0, -1), 2), ((0, -1, 1, 0), 1)])
def test_rotated_video(tmp_path, numbered_video, matrix, turns):
    path = numbered_video(tmp_path / "a.mp4", 4)
    stored = read_frame(path, 3).pixels
    a, b, c, d = (value << 16 for value in matrix)
    patch(path, b"tkhd", 44, ">5i", a, b, 0, c, d)
    np.testing.assert_array_equal(read_frame(path, 3).pixels, np.rot90(stored, turns))


@pytest.mark.parametrize("stated", [5, 500])
def test_a_wrong_frame_count_is_reported_and_every_frame_is_read(tmp_path, numbered_video, stated):
    path = numbered_video(tmp_path / "a.avi", 20, "MJPG")
    patch(path, b"avih", 24, "<I", stated)
    patch(path, b"strh", 40, "<I", stated)
    results = list(map_frames(shown_number, path))
    assert numbers(results) == list(range(20))
    assert f"count of {stated}, but it holds 20" in series_warnings(results)[0]


def test_a_trimmed_video_has_only_the_frames_that_a_player_shows(tmp_path, numbered_video):
    path = numbered_video(tmp_path / "a.mp4", 50)
    data = path.read_bytes()
    (timescale,) = struct.unpack_from(">I", data, data.index(b"mdhd") + 16)
    patch(path, b"elst", 12, ">II", 1200, 5 * timescale // 25)
    assert numbers(map_frames(shown_number, path)) == list(range(5, 35))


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


def test_truncated_videos_fail_where_they_end_and_print_nothing(tmp_path, numbered_video):
    paths = [numbered_video(tmp_path / "a.avi", 60, "MJPG"), numbered_video(tmp_path / "a.mp4", 60)]
    for path in paths:
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    *good, last = results = list(map_frames(shown_number, paths[0]))
    assert numbers(good) == list(range(len(good))) and len(good) > 10
    assert "cut short" in last.error and "count of 60" in series_warnings(results)[0]
    with pytest.raises(JetmeasureError, match="cut short"):
        read_frame(paths[1])
    script = "import sys, jetmeasure.frames as f; list(f.map_frames(lambda frame: {}, sys.argv[1:]))"
    run = subprocess.run([sys.executable, "-c", script, *paths], capture_output=True, check=True)
    assert run.stdout + run.stderr == b""
