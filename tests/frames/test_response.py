import io
import struct

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageCms
from PIL.PngImagePlugin import PngInfo

from jetmeasure import JetmeasureError
from jetmeasure.frames import frame_from_array, read_frame

RAMP = np.arange(256, dtype=np.uint8)[None].repeat(8, axis=0)
SRGB_PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def saved(path, **options):
    Image.fromarray(RAMP).save(path, **options)
    return read_frame(path)


def chunks(**bodies):
    info = PngInfo()
    for name, body in bodies.items():
        info.add(name.encode(), body)
    return info


def table_profile(light):
    curve = b"curv" + struct.pack(">II", 0, len(light)) + np.rint(light * 65535).astype(">u2").tobytes()
    return bytes(128) + struct.pack(">I4sII", 1, b"kTRC", 144, len(curve)) + curve


@pytest.mark.parametrize(
    ("response", "stored", "light"),
    [
        ("srgb", 0.4614, 0.18),
        ("bt709", 0.4090, 0.18),
        ("Gamma:2,0", 0.5, 0.25),
        ("linear", 0.3, 0.3),
        ("srgb", 0.01292, 0.001),
    ],
)
def test_declared_curves_at_known_points(response, stored, light):
    frame = frame_from_array(RAMP, response=response)
    assert frame.linear([stored * 255])[0] == pytest.approx(light, rel=1e-3)
    np.testing.assert_allclose(frame.linear(), frame.linear(RAMP.astype(float)), atol=1e-6)
    assert frame.response.source == "declared" and frame.linear().dtype == np.float32


@pytest.mark.parametrize("text", ["log", "gamma", "gamma:0", "gamma:99", ""])
def test_an_unknown_response_lists_the_known(text):
    with pytest.raises(JetmeasureError, match="linear, srgb"):
        frame_from_array(RAMP, response=text)


def test_assumptions_go_by_depth():
    assert frame_from_array(RAMP).response.describe() == "sRGB, assumed"
    assert frame_from_array(RAMP.astype(np.uint16) * 15).response.describe() == "linear, assumed"


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif", ".webp"])
def test_icc_profiles_are_read_and_a_declaration_overrides_them(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    assert saved(path, icc_profile=SRGB_PROFILE).response.describe() == "sRGB, read from the file"
    assert read_frame(path, response="linear").response.describe() == "linear, as declared"


@pytest.mark.parametrize(("gamma", "name"), [(1.0, "linear"), (1.8, "gamma 1.8"), (2.2, "gamma 2.2")])
def test_power_law_profiles(tmp_path, gamma, name):
    frame = saved(tmp_path / "a.jpg", icc_profile=imagecodecs.cms_profile("gray", gamma=gamma))
    assert frame.response.describe() == f"{name}, read from the file"


def test_a_tone_curve_with_no_name_is_followed(tmp_path):
    def curve(level):
        return 0.5 - 0.5 * np.cos(np.pi * level)

    frame = saved(tmp_path / "a.png", icc_profile=table_profile(curve(np.linspace(0, 1, 1024))))
    np.testing.assert_allclose(frame.linear(), curve(RAMP / 255), atol=1e-4)


@pytest.mark.parametrize("profile", [b"junk", SRGB_PROFILE[:200], table_profile(np.zeros(9))], ids=range(3))
def test_a_damaged_profile_is_not_believed(tmp_path, profile):
    assert saved(tmp_path / "a.jpg", icc_profile=profile).response.source == "assumed"


@pytest.mark.parametrize(
    ("bodies", "name"),
    [
        ({"gAMA": (100_000).to_bytes(4)}, "linear"),
        ({"gAMA": (45_455).to_bytes(4)}, "gamma 2.2"),
        ({"gAMA": (45_455).to_bytes(4), "sRGB": b"\0"}, "sRGB"),
        ({"sRGB": b"\0", "cICP": bytes([1, 1, 0, 1])}, "BT.709"),
    ],
)
def test_png_chunks_in_their_order_of_precedence(tmp_path, bodies, name):
    assert (
        saved(tmp_path / "a.png", pnginfo=chunks(**bodies)).response.describe()
        == f"{name}, read from the file"
    )


@pytest.mark.parametrize(
    ("code", "stored", "light"), [(18, 0.5, 1 / 12), (16, 0.5081, 0.01)], ids=["HLG", "PQ"]
)
def test_hdr_curves_at_their_reference_points(tmp_path, code, stored, light):
    frame = saved(tmp_path / "a.png", pnginfo=chunks(cICP=bytes([9, code, 0, 1])))
    assert frame.linear([stored * 255])[0] == pytest.approx(light, rel=2e-3)


@pytest.mark.parametrize(
    ("tags", "description"),
    [
        ({0xA001: 1}, "sRGB, read from the file"),
        ({0xA001: 0xFFFF}, "sRGB, assumed"),
        ({0xA001: 0xFFFF, 0xA500: 2.2}, "gamma 2.2, read from the file"),
    ],
)
def test_exif_colour_space(tmp_path, tags, description):
    exif = Image.Exif()
    exif.get_ifd(0x8769).update(tags)
    assert saved(tmp_path / "a.jpg", exif=exif).response.describe() == description


@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(257), np.float32(1 / 255)])
def test_grey_is_the_luminance_that_a_colour_engine_finds(scale):
    colours = np.random.default_rng(1).integers(0, 256, (30, 40, 3), dtype=np.uint8)
    to_lab = ImageCms.buildTransform(io.BytesIO(SRGB_PROFILE), ImageCms.createProfile("LAB"), "RGB", "LAB")
    lightness = np.asarray(to_lab.apply(Image.fromarray(colours)))[..., 0] / 2.55
    # Lab is defined for a warmer white, which shifts the primaries' weights by 0.012.
    expected = ((lightness + 16) / 116) ** 3
    np.testing.assert_allclose(
        frame_from_array(colours * scale, response="srgb").linear(), expected, atol=0.02
    )
