"""Small files built from each format's layout: HEIC, DNG, Phantom cine, Photron mraw and PCO b16."""

import numpy as np
import pytest
from PIL import Image

from jetmeasure import JetmeasureError
from jetmeasure.frames import read_frame, series_warnings
from tests.frames.writers import patch, results, write_b16, write_cih, write_cine, write_dng

FRAMES = np.random.default_rng(0).integers(0, 3000, (3, 8, 12), dtype=np.uint16)


def packed(values, bits):
    digits = (values.reshape(-1, 1) >> np.arange(bits - 1, -1, -1)) & 1
    return np.packbits(digits.astype(np.uint8)).tobytes()


def test_heic_is_turned_once(tmp_path, scene):
    heif = pytest.importorskip("pillow_heif")
    exif = Image.Exif()
    exif[274], exif[272] = 6, "Phone"
    heif.from_bytes("L", (80, 48), scene.tobytes()).save(tmp_path / "a.jpg", quality=-1, exif=exif.tobytes())
    frame = read_frame(tmp_path / "a.jpg")
    np.testing.assert_allclose(frame.pixels, np.rot90(scene, -1), atol=1)
    assert (frame.response.kind, frame.white, frame.tags["camera"]) == ("srgb", 255, "Phone")


def test_ten_bit_heic_is_not_taken_for_linear(tmp_path, scene):
    heif = pytest.importorskip("pillow_heif")
    heif.from_bytes("I;16", (80, 48), (scene * np.uint16(257)).tobytes()).save(
        tmp_path / "a.heic", quality=-1
    )
    frame = read_frame(tmp_path / "a.heic")
    np.testing.assert_allclose(frame.pixels / frame.white, scene / 255, atol=0.003)
    assert frame.response.kind == "srgb"


@pytest.mark.parametrize("name", ["a.DNG", "a.tif"])
def test_raw_is_the_sensor_in_linear_light(tmp_path, name):
    pytest.importorskip("rawpy")
    light = np.tile(np.linspace(0.02, 0.8, 96), (64, 1))
    light[48:] = 3
    write_dng(tmp_path / name, light)
    frame = read_frame(tmp_path / name)
    assert (frame.size, frame.response.describe()) == ((96, 64), "linear, read from the file")
    # The sensor is full in red at twice the light that fills green, and in blue at 1.6 times.
    full_scale = 0.2126 * 2 + 0.7152 + 0.0722 * 1.6
    np.testing.assert_allclose(full_scale * frame.linear()[2:46, 2:-2], light[2:46, 2:-2], atol=0.002)
    assert (frame.pixels[52:] == frame.white).all()


def test_truncated_raw_is_refused(tmp_path):
    pytest.importorskip("rawpy")
    write_dng(tmp_path / "a.dng", np.full((64, 96), 0.5))
    (tmp_path / "a.dng").write_bytes((tmp_path / "a.dng").read_bytes()[:6000])
    with pytest.raises(JetmeasureError, match="cut short"):
        read_frame(tmp_path / "a.dng")


def test_cine_and_its_truncation(tmp_path):
    path = write_cine(tmp_path / "a.cine", [frame[::-1].tobytes() for frame in FRAMES])
    path.write_bytes(path.read_bytes()[:-20])
    frame = read_frame(path, 1)
    np.testing.assert_array_equal(frame.pixels, FRAMES[1])
    assert (frame.white, frame.tags["fps"], frame.response.kind) == (4095, 5000, "linear")
    with pytest.raises(JetmeasureError, match=r"Frame 2 of a\.cine is cut short"):
        read_frame(path, 2)


def test_packed_cine_is_expanded_to_linear_light(tmp_path):
    codes = np.resize([64, 128, 208, 1014], (8, 12))
    frame = read_frame(write_cine(tmp_path / "a.cine", [packed(codes, 10)], packing=256))
    # The maker's table gives these 12-bit values, on a scale from 64 to 4064.
    np.testing.assert_allclose(
        frame.linear()[0, :4], (np.array([64, 125, 215, 4064]) - 64) / 4000, atol=0.001
    )


def test_colour_cine_has_no_mosaic_left(tmp_path):
    mosaic = np.tile(np.array([[400, 1000], [1000, 800]], np.uint16), (4, 6))
    assert (read_frame(write_cine(tmp_path / "a.cine", [mosaic.tobytes()], mosaic=True)).pixels == 800).all()


@pytest.mark.parametrize(
    ("bits", "side", "data"),
    [
        (16, "Lower", FRAMES.tobytes()),
        (16, "Higher", (FRAMES << 4).tobytes()),
        (12, "Higher", packed(FRAMES, 12)),
    ],
    ids=["low", "high", "packed"],
)
def test_mraw(tmp_path, bits, side, data):
    (tmp_path / "a.mraw").write_bytes(data)
    with pytest.raises(JetmeasureError, match=r"without a\.cihx or a\.cih"):
        read_frame(tmp_path / "a.mraw")
    write_cih(tmp_path / "a.cih", bits, side)
    frame = read_frame(tmp_path / "a.mraw", 2)
    np.testing.assert_allclose(frame.linear(), FRAMES[2] / 4095, rtol=1e-6)
    assert frame.tags["fps"] == 20000


def test_mraw_with_an_xml_header_and_too_few_frames(tmp_path):
    (tmp_path / "a.mraw").write_bytes(FRAMES.tobytes()[:-10])
    (tmp_path / "a.cihx").write_bytes(
        b"CIHX\0\xff<cih><frameInfo><totalFrame>5</totalFrame></frameInfo><imageDataInfo><resolution>"
        b"<width>12</width><height>8</height></resolution><colorInfo><type>Mono</type><bit>16</bit>"
        b"</colorInfo></imageDataInfo></cih>"
    )
    read = results(tmp_path / "a.mraw")
    np.testing.assert_array_equal(read[1].values["pixels"], FRAMES[1])
    assert "cut short" in read[2].error and "frame count of 5" in series_warnings(read)[0]


def test_the_white_balance_clips_nothing(tmp_path):
    pytest.importorskip("rawpy")
    # Under this lamp, red is as strong as green, and the balance for daylight doubles it.
    light = np.tile(np.linspace(0.02, 0.95, 96), (64, 1))
    frame = read_frame(write_dng(tmp_path / "a.dng", light, sensitivities=(1, 1, 1)))
    np.testing.assert_allclose(frame.linear()[2:-2, 2:-2], light[2:-2, 2:-2], atol=0.002)
    assert not frame.clipped(np.arange(light.size)).any()
    red, green, blue = frame.colour()[30, 30].astype(float)
    assert (red / green, blue / green) == pytest.approx((2, 1.6), rel=0.01)


def test_twelve_packed_bits_and_interpolated_colour_in_a_cine(tmp_path):
    frame = read_frame(write_cine(tmp_path / "a.cine", [packed(FRAMES[0], 12)], packing=1024))
    np.testing.assert_array_equal(frame.pixels, FRAMES[0])
    rgb = FRAMES.transpose(1, 2, 0)
    frame = read_frame(write_cine(tmp_path / "b.cine", [rgb[::-1, :, ::-1].tobytes()], bits=48))
    np.testing.assert_array_equal(frame.colour(), rgb)


@pytest.mark.parametrize(
    ("times", "expected"), [(None, [0, 0.0002, 0.0004]), ([0.9995, 1.0005, 1.0025], [0, 0.001, 0.003])]
)
def test_a_cines_times_are_its_stamps_or_else_follow_its_rate(tmp_path, times, expected):
    read = results(write_cine(tmp_path / "a.cine", [frame.tobytes() for frame in FRAMES], times=times))
    assert [result.time for result in read] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("offset", "value"), [(0, 0), (0, 2**32 - 16), (0, 12), (4, 96), (4, 2**31)])
def test_a_damaged_cine_frame_is_called_so_and_is_the_only_one_lost(tmp_path, offset, value):
    path = write_cine(tmp_path / "a.cine", [frame[::-1].tobytes() for frame in FRAMES])
    patch(path, FRAMES[1, ::-1].tobytes(), offset - 8, "<I", value)
    first, damaged, last = results(path)
    assert damaged.error.startswith("Frame 1 of a.cine is damaged")
    np.testing.assert_array_equal([first.values["pixels"], last.values["pixels"]], FRAMES[::2])


def test_a_cine_that_claims_millions_of_frames_is_refused(tmp_path):
    path = write_cine(tmp_path / "a.cine", [FRAMES[0].tobytes()])
    patch(path, b"CI", 20, "<I", 4_000_000_000)
    with pytest.raises(JetmeasureError, match="claims 4,000,000,000 frames, but has room for 1"):
        read_frame(path)


def test_uninterpolated_frames_of_a_grey_sensor_are_not_demosaiced(tmp_path):
    frame = read_frame(write_cine(tmp_path / "a.cine", [FRAMES[0, ::-1].tobytes()], mosaic="grey"))
    np.testing.assert_array_equal(frame.pixels, FRAMES[0])


@pytest.mark.parametrize(("red", "is_mosaic"), [(1, False), (0.99, False), (0.9, True)])
def test_a_raw_photron_file_is_demosaiced_only_if_it_has_a_mosaic(tmp_path, red, is_mosaic):
    light = np.full((8, 12), 2000)
    light[:, 11:] = 100
    sensor = (light * np.tile([[red, 1], [1, 1]], (4, 6))).astype(np.uint16)
    (tmp_path / "a.mraw").write_bytes(bytes(sensor.nbytes) + 2 * sensor.tobytes())
    write_cih(tmp_path / "a.cih", 16, "Lower", colour="Raw")
    pixels = read_frame(tmp_path / "a.mraw", 1).pixels
    assert (pixels[:, :8] == 1950).all() if is_mosaic else np.array_equal(pixels, sensor)


def test_photron_times_allow_for_frames_that_were_not_saved(tmp_path):
    (tmp_path / "a.mraw").write_bytes(FRAMES.tobytes())
    write_cih(tmp_path / "a.cih", 16, "Lower", step=4)
    frame = read_frame(tmp_path / "a.mraw", 2)
    assert (frame.time, frame.tags["fps"]) == (8 / 20000, 5000)


def test_b16(tmp_path):
    path = write_b16(tmp_path / "a.b16", FRAMES[0])
    frame = read_frame(path)
    np.testing.assert_array_equal(frame.pixels, FRAMES[0])
    assert (frame.white, frame.response.describe(), frame.time) == (4095, "linear, read from the file", None)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(JetmeasureError, match="cut short"):
        read_frame(path)
    mosaic = np.tile([[400, 1001], [999, 800]], (4, 6))
    assert (read_frame(write_b16(path, mosaic, colour=True)).pixels == 800).all()
