"""Small files built from each format's layout: HEIC, DNG, Phantom cine and Photron mraw."""

import struct

import numpy as np
import pytest
import tifffile
from PIL import Image

from jetmeasure import JetmeasureError
from jetmeasure.frames import map_frames, read_frame, series_warnings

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


def write_dng(path, light):
    """A white thumbnail, and behind it an RGGB sensor with black at 256 and white at 4095."""
    gains = np.tile([[0.5, 1], [1, 0.625]], (light.shape[0] // 2, light.shape[1] // 2))
    mosaic = np.rint(256 + 3839 * np.minimum(light * gains, 1)).astype(np.uint16)
    camera = [
        (271, "s", 0, "Test"),
        (272, "s", 0, "Camera"),
        (50706, "B", 4, (1, 4, 0, 0)),
        (50721, "2i", 9, [part for value in np.eye(3, dtype=int).flat for part in (value, 1)]),
        (50728, "2I", 3, (1, 2, 1, 1, 5, 8)),
    ]
    sensor = [
        (33421, "H", 2, (2, 2)),
        (33422, "B", 4, (0, 1, 1, 2)),
        (50714, "H", 1, 256),
        (50717, "H", 1, 4095),
    ]
    with tifffile.TiffWriter(path) as writer:
        writer.write(np.full((8, 12, 3), 255, np.uint8), subfiletype=1, subifds=1, extratags=camera)
        writer.write(mosaic, photometric="cfa", subfiletype=0, extratags=sensor)


@pytest.mark.parametrize("name", ["a.DNG", "a.tif"])
def test_raw_is_the_sensor_in_linear_light(tmp_path, name):
    pytest.importorskip("rawpy")
    light = np.tile(np.linspace(0.02, 0.8, 96), (64, 1))
    light[48:] = 3
    write_dng(tmp_path / name, light)
    frame = read_frame(tmp_path / name)
    assert (frame.size, frame.response.describe()) == ((96, 64), "linear, read from the file")
    np.testing.assert_allclose(frame.linear()[2:46, 2:-2], light[2:46, 2:-2], atol=0.002)
    assert (frame.pixels[52:] == frame.white).all()


def test_truncated_raw_is_refused(tmp_path):
    pytest.importorskip("rawpy")
    write_dng(tmp_path / "a.dng", np.full((64, 96), 0.5))
    (tmp_path / "a.dng").write_bytes((tmp_path / "a.dng").read_bytes()[:6000])
    with pytest.raises(JetmeasureError, match="cut short"):
        read_frame(tmp_path / "a.dng")


def write_cine(path, images, *, packing=0, mosaic=False):
    count, setup = len(images), bytearray(11_000)
    struct.pack_into("<2sH", setup, 140, b"ST", len(setup))
    for offset, value in {
        768: 5000,
        800: 702,
        808: 3 * mosaic,
        896: 12,
    }.items():  # rate, software, CFA, depth
        struct.pack_into("<I", setup, offset, value)
    blocks = struct.pack(f"<IHH{count}Q", 8 + 8 * count, 1002, 1, *[10**9 << 32] * count)
    blocks += struct.pack(f"<IHH{count}I", 8 + 4 * count, 1003, 0, *[1] * count)
    table = 84 + len(setup) + len(blocks)
    head = struct.pack(
        "<2s3HiIiI3IQ", b"CI", 44, 2 * mosaic, 1, 0, count, 0, count, 44, 84, table, 10**9 << 32
    )
    bitmap = struct.pack("<I2i2H6I", 40, 12, 8, 1, 16, packing, len(images[0]), 0, 0, 0, 0)
    offsets = struct.pack(f"<{count}Q", *(table + 8 * count + i * (8 + len(images[0])) for i in range(count)))
    body = b"".join(struct.pack("<II", 8, len(image)) + image for image in images)
    path.write_bytes(head + bitmap + setup + blocks + offsets + body)
    return path


def test_cine_and_its_truncation(tmp_path):
    pytest.importorskip("pims")
    path = write_cine(tmp_path / "a.cine", [frame[::-1].tobytes() for frame in FRAMES])
    path.write_bytes(path.read_bytes()[:-20])
    frame = read_frame(path, 1)
    np.testing.assert_array_equal(frame.pixels, FRAMES[1])
    assert (frame.white, frame.tags["fps"], frame.response.kind) == (4095, 5000, "linear")
    with pytest.raises(JetmeasureError, match=r"Frame 2 of a\.cine is cut short"):
        read_frame(path, 2)


def test_packed_cine_is_expanded_to_linear_light(tmp_path):
    pytest.importorskip("pims")
    codes = np.resize([64, 128, 208, 1014], (8, 12))
    frame = read_frame(write_cine(tmp_path / "a.cine", [packed(codes, 10)], packing=256))
    # The maker's table gives these 12-bit values, on a scale from 64 to 4064.
    np.testing.assert_allclose(
        frame.linear()[0, :4], (np.array([64, 125, 215, 4064]) - 64) / 4000, atol=0.001
    )


def test_colour_cine_has_no_mosaic_left(tmp_path):
    pytest.importorskip("pims")
    mosaic = np.tile(np.array([[400, 1000], [1000, 800]], np.uint16), (4, 6))
    assert (read_frame(write_cine(tmp_path / "a.cine", [mosaic.tobytes()], mosaic=True)).pixels == 800).all()


def write_cih(path, bits, side, count=3):
    fields = {"Record Rate(fps)": 20000, "Original Total Frame": 99, "Total Frame": count, "Image Width": 12}
    fields |= {"Image Height": 8, "Color Bit": bits, "EffectiveBit Depth": 12, "EffectiveBit Side": side}
    path.write_text("#Camera Information Header\n" + "".join(f"{k} : {v}\r\n" for k, v in fields.items()))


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
    results = list(map_frames(lambda frame: {"pixels": frame.pixels}, tmp_path / "a.mraw"))
    np.testing.assert_array_equal(results[1].values["pixels"], FRAMES[1])
    assert "cut short" in results[2].error and "frame count of 5" in series_warnings(results)[0]
