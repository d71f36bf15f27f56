"""A pixel is clipped if any channel or the sensor is full, whatever its grey."""

import io
import pickle
import struct
from dataclasses import replace

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from jetmeasure.frames import frame_from_array, read_frame
from jetmeasure.frames.formats import jpeg_colour
from jetmeasure.jet.view import View
from tests.frames.writers import write_cine, write_dng, write_video


def clipped(frame):
    return frame.clipped(np.arange(frame.pixels.size).reshape(frame.pixels.shape))


def tinted(left=(170, 255, 170), right=(140, 210, 140)):
    return np.array([[left] * 32 + [right] * 32] * 32, np.uint8)


def only_the_left_is_clipped(frame):
    # The background photo goes to other processes in this way.
    found = clipped(pickle.loads(pickle.dumps(replace(frame, colour=None))))
    return found[:, :28].all() and not found[:, 36:].any() and frame.pixels.max() < 0.95 * frame.white


@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp", ".ppm", ".jpg"])
@pytest.mark.parametrize("left", [(255, 170, 170), (170, 255, 170), (100, 100, 255)])
def test_one_full_channel_in_a_photo(tmp_path, suffix, left):
    Image.fromarray(tinted(left)).save(tmp_path / f"a{suffix}", quality=95)
    assert only_the_left_is_clipped(read_frame(tmp_path / f"a{suffix}"))


def test_the_level_that_counts_as_full():
    frame = frame_from_array(np.array([[253, 254, 255]], np.uint8))
    assert clipped(frame).tolist() == [[False, True, True]]


@pytest.mark.parametrize("bits", [8, 10])
def test_one_full_channel_in_limited_range_video(tmp_path, bits):
    red, green, blue = np.moveaxis(tinted() / 255, -1, 0)
    luma = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    chroma = [128 + 224 * part[::2, ::2] for part in ((blue - luma) / 1.8556, (red - luma) / 1.5748)]
    planes = [
        np.rint(plane * 2 ** (bits - 8)).astype(f"u{-(-bits // 8)}") for plane in (16 + 219 * luma, *chroma)
    ]
    form = "yuv420p" if bits == 8 else "yuv420p10le"
    assert only_the_left_is_clipped(
        read_frame(write_video(tmp_path / "a.mkv", [planes], form=form, colorspace=1))
    )


def test_one_full_channel_in_rgb_video(tmp_path):
    path = write_video(tmp_path / "a.mov", [[tinted()]], "png", "rgb24")
    assert only_the_left_is_clipped(read_frame(path))


def test_a_full_sensor_in_raw(tmp_path):
    pytest.importorskip("rawpy")
    light = np.tile(np.repeat([1.05, 0.9], 32), (32, 1))
    assert only_the_left_is_clipped(read_frame(write_dng(tmp_path / "a.dng", light)))


def test_a_cine_clips_at_its_white_level_and_starts_at_its_black(tmp_path):
    values = np.resize(np.array([50, 64, 2064, 4030, 4064, 4095], np.uint16), (8, 12))
    frame = read_frame(write_cine(tmp_path / "a.cine", [values.tobytes()], levels=(64, 4064)))
    assert clipped(frame)[0, :6].tolist() == [False] * 4 + [True] * 2
    assert frame.linear()[0, :5] == pytest.approx([0, 0, 0.5, 3966 / 4000, 1])


def test_one_full_photosite_of_a_mosaic(tmp_path):
    mosaic = np.full((8, 12), 1000, np.uint16)
    mosaic[4, 6] = 4095
    frame = read_frame(write_cine(tmp_path / "a.cine", [mosaic[::-1].tobytes()], mosaic=True))
    assert clipped(frame)[3:6, 5:8].all() and clipped(frame).sum() == 9


@pytest.mark.parametrize("orientation", range(1, 9))
def test_clipping_is_where_the_viewer_shows_it(tmp_path, orientation):
    rgb = np.full((6, 10, 3), 100, np.uint8)
    rgb[:2, :3, 2] = 255
    tifffile.imwrite(tmp_path / "a.tif", rgb, resolution=(200, 100), extratags=[(274, "H", 1, orientation)])
    viewer = Image.fromarray(rgb[..., 2].repeat(2, axis=0))
    viewer.getexif()[274] = orientation
    expected = np.asarray(ImageOps.exif_transpose(viewer)) == 255
    np.testing.assert_array_equal(clipped(read_frame(tmp_path / "a.tif")), expected)


def test_the_measurement_is_told():
    view = View(frame_from_array(tinted()), roi=(30, 4, 10, 10))
    assert view.frame.clipped(view.indices(np.array([[1, 0], [2, 0]]))).tolist() == [True, False]


def with_thumbnail(rgb):
    """An EXIF block with an empty first directory, and a thumbnail with black bars."""
    small = io.BytesIO()
    ImageOps.pad(Image.fromarray(rgb), (32, 24)).save(small, "JPEG")
    entries = struct.pack("<HHIIHHII", 513, 4, 1, 44, 514, 4, 1, small.tell())
    return b"Exif\0\0II*\0" + struct.pack("<IHIH", 8, 0, 14, 2) + entries + bytes(4) + small.getvalue()


@pytest.fixture
def colour_decodes(monkeypatch):
    """Makes every JPEG a large one, and lists its decodes in colour."""
    monkeypatch.setattr(jpeg_colour, "SMALL_PIXELS", 1000)
    shapes, decode = [], imagecodecs.jpeg8_decode

    def counted(*given, **options):
        pixels = decode(*given, **options)
        shapes.extend([pixels.shape] * (pixels.shape == (32, 64, 3)))
        return pixels

    monkeypatch.setattr(imagecodecs, "jpeg8_decode", counted)
    return shapes


@pytest.mark.parametrize(
    ("left", "decodes"), [((170, 255, 170), 1), ((150, 225, 150), 0), ((250, 250, 250), 0)]
)
def test_a_jpegs_colour_is_decoded_only_where_its_thumbnail_warns(tmp_path, colour_decodes, left, decodes):
    rgb = tinted(left, right=(60, 60, 60))
    Image.fromarray(rgb).save(tmp_path / "a.jpg", quality=95, exif=with_thumbnail(rgb))
    frame = read_frame(tmp_path / "a.jpg")
    assert not frame.clipped(np.arange(44, 64)).any() and not colour_decodes
    assert [frame.clipped(np.arange(row, row + 16)).all() for row in (0, 64)] == [bool(decodes)] * 2
    assert len(colour_decodes) == decodes


def test_a_large_jpeg_without_a_thumbnail_is_judged_once_its_colour_is_looked_at(tmp_path, colour_decodes):
    Image.fromarray(tinted()).save(tmp_path / "a.jpg", quality=95)
    frame = read_frame(tmp_path / "a.jpg")
    assert not clipped(frame).any() and not colour_decodes
    frame.colour()
    assert only_the_left_is_clipped(frame) and len(colour_decodes) == 1
