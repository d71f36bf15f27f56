"""Mosaics that pass for grey, packets that are lost, and what a decoder is told and tells."""

import av
import cv2
import numpy as np
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.frames import read_frame, series_warnings
from jetmeasure.frames.formats.video import containers, decoding
from tests.frames.writers import numbered, results, write_video

NOISE = np.random.default_rng(0).normal(0, 1, (120, 160))


@pytest.mark.parametrize("suffix", [".tif", ".png", ".pgm", ".bmp"])
@pytest.mark.parametrize("filters", [[[0.6, 1], [1, 0.5]], [[1, 0.8], [0.7, 1]]], ids=["RGGB", "GRBG"])
def test_a_bayer_mosaic_that_is_saved_as_grey_is_blended(tmp_path, suffix, filters):
    cv2.imwrite(str(path := tmp_path / f"a{suffix}"), np.uint8(200 * np.tile(filters, (60, 80)) + 2 * NOISE))
    assert read_frame(path).pixels.std() < 1.5
    assert "Bayer" in series_warnings(results(path))[0]


@pytest.mark.parametrize(
    "pixels",
    [
        100 + 30 * NOISE,
        150 + 20 * np.tile([[1], [-1]], (60, 160)),
        3 + NOISE,
        np.tile(np.arange(160), (120, 1)),
    ],
    ids=["noise", "interlaced", "dark", "a slope"],
)
def test_other_grey_pictures_stay_as_they_are(tmp_path, pixels):
    cv2.imwrite(str(tmp_path / "a.png"), stored := np.uint8(pixels.clip(0, 255)))
    assert np.array_equal(read_frame(tmp_path / "a.png").pixels, stored)


def test_a_packet_that_is_lost_from_an_avi_leaves_a_gap_in_time(tmp_path):
    path = write_video(tmp_path / "a.avi", numbered(10), "mjpeg", "yuvj420p", rate=100)
    with av.open(str(path)) as file:
        lost = list(file.demux(video=0))[4].pos
    data = bytearray(path.read_bytes())
    data[lost - 8 : lost] = bytes(8)
    path.write_bytes(data)
    read = [result for result in results(path) if not result.error]
    assert [round(100 * result.time) for result in read] == [0, 1, 2, 3, 5, 6, 7, 8, 9]


@pytest.mark.parametrize(
    ("name", "codec", "quantiser"),
    [
        ("a.avi", "mpeg4", 8),
        ("a.mkv", "mpeg2video", 8),
        ("a.webm", "libvpx-vp9", 30),
        ("a.mp4", "libx264", 28),
    ],
)
def test_the_quantisers_step_is_that_of_the_error_in_the_pictures(tmp_path, name, codec, quantiser):
    """Rounding to a step errs by 1/√12 of it.

    Codecs round small values towards zero, and err up to 2.5 times that.
    """
    frames = np.random.default_rng(1).integers(40, 210, (8, 96, 64), dtype=np.uint8)
    with av.open(str(tmp_path / name), "w") as file:
        stream = file.add_stream(codec, rate=25, width=64, height=64, options={"crf": str(quantiser)})
        stream.codec_context.qmin = stream.codec_context.qmax = quantiser
        for planes in frames:
            file.mux(stream.encode(av.VideoFrame.from_ndarray(planes, format="yuv420p")))
        file.mux(stream.encode())
    frame = read_frame(tmp_path / name, 5)
    error = np.std(frame.pixels.astype(float) - frames[5, :64])
    assert 0.25 < error / frame.tags["quantiser_step"] < 0.75


def test_the_limit_of_size_reaches_the_decoder(tmp_path, monkeypatch):
    path = write_video(tmp_path / "a.avi", numbered(3), "mjpeg", "yuvj420p")
    read_frame(path)
    monkeypatch.setattr(containers, "MAX_PIXELS", 1000)
    with pytest.raises(JetmeasureError, match="cannot be decoded"):
        read_frame(path, 1)


def test_a_librarys_fault_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "_frames_from", lambda codec, packet: codec.not_in_this_version)
    with pytest.raises(JetmeasureError, match="a library, and not in the file"):
        read_frame(write_video(tmp_path / "a.avi", numbered(3), "mjpeg", "yuvj420p"))
