"""The renderer against geometry and optics worked out here by other means."""

from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image
from scipy.integrate import quad
from scipy.ndimage import label, map_coordinates
from scipy.optimize import brentq, curve_fit
from scipy.special import ndtr

from rendering import Line, Scene, random_scene, render

IDEAL = Scene(
    size=(200, 160),
    nozzle="none",
    lighting="opaque",
    diameter_mm=10.07,
    ambient=0,
    exposure=1,
    full_well=None,
    read_noise=0,
    response="linear",
    bits=16,
)


def ideal(**fields):
    return render(replace(IDEAL, **fields))


def shadow(shot):
    return 1 - shot.image / 65535


def fresnel(height):
    incidence, refraction = np.arcsin(height), np.arcsin(height / 1.333)
    less, more = incidence - refraction, incidence + refraction
    return ((np.sin(less) / np.sin(more)) ** 2 + (np.tan(less) / np.tan(more)) ** 2) / 2


@pytest.mark.parametrize("angle", [0, 3.3, -17, 180, 195])
@pytest.mark.parametrize(("blur", "blur_px"), [("gaussian", 0), ("gaussian", 0.7), ("disc", 2)])
def test_every_column_has_the_true_width_and_middle(angle, blur, blur_px):
    dark = shadow(ideal(angle_deg=angle, origin=(90.3, 80.21), blur=blur, blur_px=blur_px))[:, 10:-10]
    tilt = np.radians(angle)
    assert dark.sum(axis=0) == pytest.approx(50.35 / abs(np.cos(tilt)), abs=0.003)
    middle = np.arange(160) @ dark / dark.sum(axis=0)
    assert middle == pytest.approx(80.21 + (np.arange(10, 190) - 90.3) * np.tan(tilt), abs=0.006)


@pytest.mark.parametrize("height", [80.0, 80.13, 80.3, 80.45])
def test_a_blurred_edge_is_the_error_function_integrated_over_pixels(height):
    column = shadow(ideal(origin=(0, height), blur_px=0.7))[95:115, 100]

    def blurred_step(rows, edge, sigma):
        return ndtr((edge - rows[:, None] - np.linspace(-0.495, 0.495, 100)) / sigma).mean(axis=1)

    (edge, sigma), _ = curve_fit(blurred_step, np.arange(95, 115), column, [105, 1])
    assert edge == pytest.approx(height + 50.35 / 2, abs=0.005)
    assert sigma == pytest.approx(0.7, abs=0.03)


def test_a_wavy_contracting_jet_covers_its_stated_diameter():
    shot = ideal(origin=(0, 80), contraction=0.8, spread_deg=2, ripple_mm=0.4, wander_mm=0.5, blur_px=0)
    stations = np.arange(1, 200) / 5
    assert shadow(shot).sum(axis=0)[1:] == pytest.approx(5 * shot.diameter_mm(stations), abs=0.01)
    assert shot.diameter_mm(0) == pytest.approx(10.07 / np.sqrt(0.8))


def test_spreading_is_the_angle_between_the_edges():
    assert np.diff(ideal(spread_deg=2).diameter_mm([10, 30])) == pytest.approx(20 * 0.034910, rel=1e-4)


@pytest.mark.parametrize("curvature", [0.02, -0.02])
def test_an_arc_is_a_ring_of_the_jets_width(curvature):
    shot = ideal(origin=(80, 80), curvature_per_mm=curvature, blur_px=0)
    centre = np.array([80, 80 + 5 / curvature])
    y, x = np.indices(shot.image.shape)
    inside = 50.35 / 2 - abs(np.hypot(x - centre[0], y - centre[1]) - 250)
    assert shadow(shot) == pytest.approx(np.clip(inside + 0.5, 0, 1), abs=0.06)
    radii = np.linalg.norm(shot.edges([0, 7, 20]) - centre, axis=-1)
    assert abs(radii - 250) == pytest.approx(50.35 / 2)


@pytest.mark.parametrize("angle", [40, 90, 250])
def test_stated_edges_lie_on_the_half_level(angle):
    shot = ideal(angle_deg=angle, ripple_mm=0.3, wander_mm=0.5, curvature_per_mm=0.004, blur_px=1.2)
    x, y = shot.edges(np.arange(12, 22)).reshape(-1, 2).T
    assert map_coordinates(shadow(shot), [y, x], order=3) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("nozzle", ["tapered", "block", "tube"])
def test_the_nozzle_ends_at_the_origin(nozzle):
    shot = ideal(subject="background", nozzle=nozzle, origin=(50.3, 80), blur_px=0)
    row = shadow(shot)[80]
    assert row.sum() / row[49] == pytest.approx(50.8, abs=0.01)


@pytest.mark.parametrize("lamp", [3, 8, 20, 35])
def test_the_core_and_the_mirrored_rim_follow_snell_and_fresnel(lamp):
    shot = ideal(lighting="backlit", lamp_deg=lamp, diameter_mm=24, origin=(0, 80), blur_px=0)
    light = 1 - shadow(shot)[:, 100]
    half_angle = np.radians(lamp)
    core = brentq(lambda c: 2 * (np.arcsin(c) - np.arcsin(c / 1.333)) - half_angle, 0, 1)
    through = quad(lambda height: (1 - fresnel(height)) ** 2, 1e-9, core)[0]
    mirrored = quad(fresnel, np.cos(half_angle / 2), 1)[0]
    in_core = abs(np.arange(160) - 80) <= 60 * core + 2
    assert light[in_core].sum() == pytest.approx(120 * through, abs=0.02)
    assert light[~in_core].sum() - 40 == pytest.approx(120 * mirrored, abs=0.02)


@pytest.mark.parametrize(("lamp", "lit"), [(3.5, False), (4.5, True)])
def test_a_cone_of_water_deflects_light_like_a_prism(lamp, lit):
    # A thin prism of 12° deflects by (n - 1) × 12° = 4°.
    shot = ideal(lighting="backlit", lamp_deg=lamp, spread_deg=12, origin=(0, 80))
    assert (shadow(shot)[80, 100] < 0.5) == lit


def test_the_unbroken_jet_ends_at_the_break_up():
    shot = ideal(size=(400, 80), origin=(0, 40), diameter_mm=3, breakup_mm=40)
    pieces, count = label(shadow(shot) > 0.5)
    assert np.nonzero(pieces == pieces[40, 0])[1].max() == pytest.approx(200, abs=1)
    assert count > 3
    assert np.isnan(shot.diameter_mm([39, 41])).tolist() == [False, True]


def test_only_touching_drops_and_ligaments_join_the_jet():
    def joined(**fields):
        pieces, _ = label(shadow(ideal(**fields)) > 0.5)
        return np.sum(pieces == pieces[80, 100])

    assert joined(drops=30) == joined()
    assert joined(touching_drops=5) > joined()
    assert joined(ligaments=5) > joined()


def test_the_background_photo_matches_away_from_the_water():
    shot = ideal(lighting="room", vignette=0.3, gradient=0.1, dust=9, lines=(Line(station_mm=20),))
    background = shot.background()
    assert np.array_equal(shot.image[:45], background.image[:45])
    assert background.image[80, 100] < 0.7 * background.image[80, 90]
    assert np.isnan(background.diameter_mm(10))


@pytest.mark.parametrize(
    ("response", "stored"), [("linear", 46), ("srgb", 118), ("gamma", 117), ("s-curve", 115)]
)
def test_middle_grey(response, stored):
    assert np.all(ideal(subject="empty", exposure=0.18, bits=8, response=response).image == stored)


def test_noise_is_shot_plus_read_and_highlights_clip():
    light = ideal(subject="empty", exposure=0.4, full_well=1000, read_noise=0.015).image / 65535
    assert light.std() == pytest.approx(0.025, rel=0.02)
    assert ideal(exposure=2, bits=12).image.max() == 4095


def test_ruler_ticks_are_a_millimetre_apart():
    ticks = render(Scene(px_per_mm=7.31)).ruler(angle_deg=0).image[50, 100:500].astype(float)
    spectrum = abs(np.fft.rfft((ticks - ticks.mean()) * np.hanning(400), 2**18))
    assert 2**18 / spectrum.argmax() == pytest.approx(7.31, rel=2e-4)


@pytest.mark.parametrize(
    ("name", "fields"), [("a.JPG", {"jpeg_quality": 70}), ("a.png", {"bits": 16}), ("a.tif", {"bits": 12})]
)
def test_a_saved_file_holds_the_image(tmp_path, name, fields):
    shot = render(Scene(size=(120, 80), **fields))
    path = shot.save(tmp_path / name)
    if name == "a.tif":
        assert np.array_equal(tifffile.imread(path), shot.image)
        return
    with Image.open(path) as file:
        assert np.array_equal(file, shot.image)
        assert "srgb" in file.info or file.getexif().get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.ColorSpace] == 1


@pytest.mark.parametrize("seed", range(12))
def test_random_scenes_repeat_and_keep_the_jet_in_view(seed):
    shot = render(random_scene(seed))
    assert np.array_equal(shot.image, render(random_scene(seed)).image)
    assert shot.in_view(np.linspace(0, 0.5 * shot.length_mm, 9)).all()


def test_a_misspelt_choice_is_refused():
    with pytest.raises(ValueError, match="backlit, opaque"):
        Scene(lighting="backlight")
