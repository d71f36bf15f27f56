import io
import struct
import sys
import zlib

import cv2
import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from jetmeasure import JetmeasureError
from jetmeasure.frames import frame_from_array, map_frames, read_frame


def encoded(pixels, form, **options):
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, form, **options)
    return buffer.getvalue()


def noise(top, dtype=np.uint16, shape=(48, 80)):
    return np.random.default_rng(0).integers(0, top, shape, endpoint=True).astype(dtype)


@pytest.mark.parametrize("mode", ["L", "LA", "P", "RGB", "RGBA"])
@pytest.mark.parametrize("form", ["PNG", "TIFF"])
def test_every_mode_gives_the_same_grey_under_a_wrong_extension(tmp_path, scene, form, mode):
    path = tmp_path / "düse 噴流.JPG"
    Image.fromarray(scene).convert(mode).save(path, form)
    frame = read_frame(path)
    np.testing.assert_array_equal(frame.pixels, scene)
    assert (frame.white, frame.size, frame.name) == (255, (80, 48), path.name)


@pytest.mark.parametrize("form", ["BMP", "GIF", "WEBP", "PPM", "JPEG2000"])
def test_less_usual_formats(tmp_path, scene, form):
    (tmp_path / "a").write_bytes(encoded(scene, form, lossless=True))
    np.testing.assert_array_equal(read_frame(tmp_path / "a").pixels, scene)


@pytest.mark.parametrize(
    "options", [{}, {"progressive": True}, {"keep_rgb": True}, {"restart_marker_rows": 1}]
)
def test_jpeg_is_the_bare_grey_decode(tmp_path, options):
    data = encoded(noise(255, np.uint8, (48, 80, 3)), "JPEG", **options)
    (tmp_path / "a.png").write_bytes(data + b"a phone's trailer")
    expected = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE)
    np.testing.assert_allclose(read_frame(tmp_path / "a.png").pixels, expected, atol=1)


def test_cmyk_jpeg(tmp_path, scene):
    Image.fromarray(scene).convert("CMYK").save(tmp_path / "a.jpg", quality=100)
    np.testing.assert_allclose(read_frame(tmp_path / "a.jpg").pixels, scene, atol=2)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("form", ["JPEG", "PNG", "TIFF", "WEBP"])
def test_orientation_is_as_a_viewer_shows_it(tmp_path, scene, form, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    (tmp_path / "a").write_bytes(encoded(scene, form, exif=exif, quality=100, lossless=True))
    viewer = Image.fromarray(scene)
    viewer.getexif()[274] = orientation
    pixels = read_frame(tmp_path / "a").pixels
    np.testing.assert_allclose(pixels, np.asarray(ImageOps.exif_transpose(viewer)), atol=2)
    assert pixels.flags.c_contiguous


@pytest.mark.filterwarnings("ignore::UserWarning:PIL.TiffImagePlugin")
def test_damaged_exif_does_not_lose_the_photo(tmp_path, scene):
    (tmp_path / "a.jpg").write_bytes(encoded(scene, "JPEG", exif=b"Exif\0\0II*\0\x08\0\0\0\xff\xffxx"))
    assert read_frame(tmp_path / "a.jpg").size == (80, 48)


@pytest.mark.parametrize(
    "options",
    [{"byteorder": ">"}, {"bigtiff": True}, {"compression": "lzw", "predictor": True}, {"tile": (16, 16)}],
)
def test_tiff_layouts(tmp_path, options):
    tifffile.imwrite(tmp_path / "a.tif", noise(4095), **options)
    frame = read_frame(tmp_path / "a.tif")
    np.testing.assert_array_equal(frame.pixels, noise(4095))
    assert frame.pixels.dtype == np.uint16 and frame.white == 4095


def test_planar_and_inverted_tiff(tmp_path, scene):
    tifffile.imwrite(tmp_path / "a.tif", np.stack([scene] * 3), photometric="rgb", planarconfig="separate")
    tifffile.imwrite(tmp_path / "b.tif", 255 - scene, photometric="miniswhite")
    for name in ("a.tif", "b.tif"):
        np.testing.assert_array_equal(read_frame(tmp_path / name).pixels, scene)


@pytest.mark.parametrize("bits", [10, 12, 14, 16])
@pytest.mark.parametrize("high", [False, True])
def test_white_is_the_value_of_a_clipped_pixel(tmp_path, bits, high):
    pixels = np.minimum(noise(2**bits * 1.1, np.uint32), 2**bits - 1).astype(np.uint16) << (16 - bits) * high
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(pixels))
    frame = read_frame(tmp_path / "a.png")
    assert frame.white == pixels.max() and frame.linear().max() == 1


@pytest.mark.parametrize(
    "options",
    [
        {"extratags": [(281, "H", 1, 4095)]},
        {"description": '<Pixels SignificantBits="12"/>', "metadata": None},
        {"description": '{"BitDepth": 12}', "metadata": None},
    ],
)
def test_tags_give_the_depth_of_a_dark_frame(tmp_path, options):
    tifffile.imwrite(tmp_path / "dark.tif", noise(900), **options)
    tifffile.imwrite(tmp_path / "high.tif", noise(4000) << 4, **options)
    assert read_frame(tmp_path / "dark.tif").white == 4095
    assert read_frame(tmp_path / "high.tif").white == 4095 << 4


@pytest.mark.parametrize("scale", [1, 255, 4095, 65535])
def test_float_is_linear_at_any_usual_scale(tmp_path, scene, scale):
    pixels = scene / 255 * scale
    pixels[0, 0] = np.nan
    tifffile.imwrite(tmp_path / "a.tif", pixels)
    light = read_frame(tmp_path / "a.tif").linear()
    np.testing.assert_allclose(light[1:], scene[1:] / 255, rtol=1e-6)
    assert np.isfinite(light).all()


def test_eight_bits_widened_to_sixteen_read_as_before(scene):
    wide = frame_from_array(scene.astype(np.uint16) * 257)
    np.testing.assert_allclose(wide.linear(), frame_from_array(scene).linear(), rtol=1e-6)


@pytest.mark.parametrize("array", [np.zeros(5), np.zeros((5, 6, 7)), np.zeros((0, 4)), [["a"]]])
def test_an_array_that_is_no_picture_is_refused(array):
    with pytest.raises(JetmeasureError, match="height, width"):
        frame_from_array(array)


@pytest.mark.parametrize("options", [{}, {"bigtiff": True, "compression": "zlib"}, {"imagej": True}])
def test_stacks(tmp_path, options):
    stack = noise(4095, shape=(7, 20, 30))
    tifffile.imwrite(tmp_path / "a.tif", stack, **options)
    np.testing.assert_array_equal(read_frame(tmp_path / "a.tif", 5).pixels, stack[5])
    with pytest.raises(JetmeasureError, match=r"no frame 7\. Its frames are 0 to 6"):
        read_frame(tmp_path / "a.tif", 7)


def test_imagej_stack_with_one_page_for_all_frames(tmp_path):
    stack = noise(4095, shape=(7, 20, 30))
    options = {"imagej": True, "truncate": True, "byteorder": ">", "metadata": {"axes": "TYX", "fps": 50}}
    tifffile.imwrite(tmp_path / "a.tif", stack, **options)
    frame = read_frame(tmp_path / "a.tif", 6)
    np.testing.assert_array_equal(frame.pixels, stack[6])
    assert frame.tags["fps"] == 50


def test_a_thumbnail_page_is_not_a_frame(tmp_path, scene):
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        writer.write(scene[::4, ::4], subfiletype=1)
        writer.write(scene)
    assert [result.size for result in map_frames(lambda frames: [{}] * len(frames), tmp_path / "a.tif")] == [
        (80, 48)
    ]


@pytest.mark.parametrize("options", [{}, {"imagej": True}, {"compression": "zlib"}])
def test_a_truncated_stack_keeps_its_first_frames_and_reports_the_rest(tmp_path, options):
    path, stack = tmp_path / "a.tif", noise(4095, shape=(8, 40, 50))
    tifffile.imwrite(path, stack, **options)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 900])
    results = list(map_frames(lambda frames: [{"sum": frame.pixels.sum()} for frame in frames], path))
    assert [result.values["sum"] for result in results[:3]] == list(stack[:3].sum(axis=(1, 2)))
    assert "cut short" in results[-1].error


@pytest.mark.parametrize("form", ["JPEG", "PNG", "TIFF", "BMP", "WEBP", "GIF"])
@pytest.mark.parametrize("kept", [0.003, 0.05, 0.5, 0.97])
def test_a_truncated_file_is_refused_quietly(tmp_path, capfd, form, kept):
    data = encoded(noise(255, np.uint8, (200, 200)), form)
    (tmp_path / "cut").write_bytes(data[: int(kept * len(data))])
    with pytest.raises(JetmeasureError, match=r"cut .*cut short"):
        read_frame(tmp_path / "cut")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("filling", [b"", bytes(4096)], ids=["dropped", "zeroed"])
def test_a_jpeg_that_lost_a_sector_is_refused(tmp_path, filling):
    data = encoded(noise(40, np.uint8, (400, 400)), "JPEG")
    (tmp_path / "a.jpg").write_bytes(data[:8192] + filling + data[12288:])
    with pytest.raises(JetmeasureError, match="damaged"):
        read_frame(tmp_path / "a.jpg")


@pytest.mark.parametrize("count", [2, 220])
def test_a_jpeg_that_lost_data_near_its_end_is_refused_in_a_series_of_any_length(tmp_path, count):
    data = encoded(noise(40, np.uint8, (200, 200)), "JPEG")
    paths = [tmp_path / f"{number}.jpg" for number in range(count)]
    for path in paths:
        path.write_bytes(data)
    paths[1].write_bytes(data[:-1500] + data[-500:])
    results = map_frames(lambda frames: [{}] * len(frames), paths, jobs=1)
    (refused,) = (result for result in results if result.error)
    assert refused.error.startswith("1.jpg is damaged: part of its picture data is lost")


@pytest.mark.parametrize("level", [0, 128, 255])
def test_a_flat_jpeg_is_not_taken_for_a_damaged_one(tmp_path, level):
    pixels = np.full((800, 800), level, np.uint8)
    pixels[400:440] = 60
    (tmp_path / "a.jpg").write_bytes(encoded(pixels, "JPEG", optimize=True))
    np.testing.assert_allclose(read_frame(tmp_path / "a.jpg").pixels, pixels, atol=1)


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "empty"), (b"<html>", "not a picture"), (None, "not exist")]
)
def test_other_files_name_their_fault(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.jpg").write_bytes(content)
    with pytest.raises(JetmeasureError, match=rf"a\.jpg .*{cause}"):
        read_frame(tmp_path / "a.jpg")


@pytest.mark.parametrize("form", ["JPEG", "PNG", "TIFF", "BMP"])
def test_the_pixel_limit_is_applied_to_the_header(tmp_path, scene, form):
    data = bytearray(encoded(scene, form))
    if form == "JPEG":
        struct.pack_into(">HH", data, data.index(b"\xff\xc0") + 5, 30_000, 30_000)
    elif form == "PNG":
        struct.pack_into(">II", data, 16, 30_000, 30_000)
        struct.pack_into(">I", data, 29, zlib.crc32(data[12:29]))
    else:
        for offset in (18, 30) if form == "TIFF" else (18, 22):
            struct.pack_into("<I", data, offset, 30_000)
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(JetmeasureError, match=r"30000 × 30000 .* 250 megapixels"):
        read_frame(tmp_path / "a")


@pytest.mark.parametrize(
    ("head", "module", "extra"),
    [
        (b"\0\0\0\x18ftypheic", "pillow_heif", "heic"),
        (b"FUJIFILMCCD", "rawpy", "raw"),
    ],
)
def test_a_missing_extra_gives_the_install_command(tmp_path, monkeypatch, head, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / "a").write_bytes(head + bytes(100))
    with pytest.raises(JetmeasureError, match=rf"pip install .*\[{extra}\]"):
        read_frame(tmp_path / "a")
