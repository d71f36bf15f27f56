"""The nozzle as the reference, the check with a part of known size, and a zoom since the reference."""

import json
from dataclasses import replace

import cv2
import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image
from PIL.ExifTags import IFD, Base

import jetmeasure as jm
from jetmeasure.cli import main
from jetmeasure.frames import read_frame

pytestmark = pytest.mark.usefixtures("shared_searches")
SIZE, FINE = (520, 260), 3
NOZZLE, JET = 12.0, 6.0  # mm
POINTED = {"stations": [10], "response": "linear", "jobs": 1}


def photo(path, scale, *, jet=JET, nozzle=NOZZLE, wall=0.0, **tags):
    """A chamfered tube with its jet, seen at `scale` px/mm. With no nozzle, the jet is a pin."""
    y, x = (np.indices((SIZE[1] * FINE, SIZE[0] * FINE), np.float32) + 0.5) / FINE - 0.5
    x, y = (x - SIZE[0] / 2) / scale + 12, (y - SIZE[1] / 2) / scale
    y += 0.02 * x
    spots = cv2.resize(
        np.random.default_rng(1).random((60, 120), np.float32), None, fx=8, fy=8, interpolation=2
    )
    behind = 0.6 + wall * (cv2.remap(spots, 8 * x + 300, 8 * y + 240, cv2.INTER_LINEAR) - 0.5)
    solid = (x < 0) & (np.abs(y) < np.minimum(nozzle / 2, 0.6 * jet - x + 0.7)) if nozzle else x < -1e9
    light = np.where(solid | (np.abs(y) < jet / 2 * 1.0002), 0.03, behind).astype(np.float32)
    light = cv2.GaussianBlur(cv2.resize(light, SIZE, interpolation=cv2.INTER_AREA), (0, 0), 0.8)
    light += np.random.default_rng(0).normal(0, 0.003, light.shape)
    exif = Image.Exif()
    exif.get_ifd(IFD.Exif).update({getattr(Base, name): value for name, value in tags.items()})
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(np.uint8(255 * light.clip(0, 1) + 0.5)).save(path, exif=exif, quality=98)
    return path


def by_points(path):
    """8 px/mm, from a reference whose tags and picture are kept."""
    return jm.calibrate(path, points=(20, 20, 500, 20), length="60mm", response="linear")


def test_the_nozzle_gives_each_photo_of_a_hand_held_camera_its_own_scale(tmp_path):
    photos = [photo(tmp_path / f"{number}.png", scale) for number, scale in enumerate((8, 8.5, 7.6))]
    scale = jm.calibrate(photos[0], target="nozzle", length="12mm", response="linear")
    assert abs(scale.px_per_mm - 8) < 2 * scale.u_px_per_mm < 0.08
    jet = jm.measure(photos, jm.Calibration.load(scale.save(tmp_path / "scale.json")), **POINTED)
    assert jet.diameters["diameter_mm"].to_numpy() == pytest.approx([JET] * 3, abs=0.02)


def test_a_nozzle_with_no_round_part_in_view_is_refused(tmp_path):
    with pytest.raises(jm.JetmeasureError, match="no round part"):
        jm.calibrate(photo(tmp_path / "a.png", 8, nozzle=90), target="nozzle", length="12mm")


@pytest.mark.parametrize("target", ["pin", "nozzle"])
@pytest.mark.parametrize("stated", [8, 8.24])
def test_a_check_agrees_or_widens_the_budget_to_cover_the_error(tmp_path, target, stated):
    true, part = (JET, {"nozzle": 0}) if target == "pin" else (NOZZLE, {})
    given = jm.Calibration.from_scale(stated, 0.008)
    path = photo(tmp_path / "a.png", 8, **part)
    scale = jm.check_scale(given, path, target=target, length=f"{true}+-0.002mm", response="linear")
    (check,) = scale.checks
    assert check.measured_mm == pytest.approx(true * 8 / stated, rel=0.003)
    assert (check.agrees, scale.px_per_mm) == (stated == 8, stated)
    assert abs(stated - 8) <= 1.1 * scale.u_px_per_mm < abs(stated - 8) * 1.2 + 0.01
    assert any("likely causes" in warning for warning in scale.warnings) != check.agrees
    assert jm.Calibration.load(scale.save(tmp_path / "checked.json")) == scale


def test_an_experiment_takes_its_scale_from_the_nozzle_and_reports_its_check(tmp_path):
    photo(tmp_path / "photos/jet.png", 8)
    photo(tmp_path / "photos/drill.png", 8, nozzle=0)
    (tmp_path / "experiment.toml").write_text(
        '[calibration]\ntarget = "nozzle"\nlength = "12 mm"\nresponse = "linear"\n'
        '[check]\nphoto = "photos/drill.png"\npin = "6.3 mm"\n'
        '[jet]\nphotos = "photos"\nstations = [10]\nresponse = "linear"\n'
    )
    run = jm.run(tmp_path, out=tmp_path / "out")
    (row,) = run.jet.summary.to_dict("records")
    assert (row["n"], row["mean_mm"]) == (1, pytest.approx(JET, abs=0.02))
    assert row["u_mean_mm"] == pytest.approx(JET * 0.3 / 6.3, rel=0.1)
    assert "They differ by more than the uncertainty" in (tmp_path / "out/report.html").read_text()
    assert jm.load(tmp_path / "out").calibration.checks == run.calibration.checks


def test_the_command_checks_a_saved_calibration_and_leaves_it_as_it_is(tmp_path):
    saved = jm.Calibration.from_scale(8, 0.01).save(tmp_path / "scale.json")
    words = ["calibrate", str(photo(tmp_path / "a.png", 8, nozzle=0)), "--target=pin", "--length=6mm"]
    words += ["--response=linear", f"--check={saved}"]
    assert json.loads(CliRunner().invoke(main, [*words, "--json"]).stdout)["checks"][0]["agrees"]
    assert "They agree within" in CliRunner().invoke(main, words).stdout
    assert CliRunner().invoke(main, [*words, f"--out={saved}"]).exit_code == 2


@pytest.mark.parametrize(
    ("then", "now", "word", "share"),
    [
        ({"FocalLength": 50}, {"FocalLength": 55}, "zoom", 0.1),
        ({"FocalLength": 5}, {"FocalLength": 5, "DigitalZoomRatio": 1.2}, "zoom", 0.2),
        ({"SubjectDistance": 0.6}, {"SubjectDistance": 0.5}, "focused", 0.2),
        ({"LensModel": "wide"}, {"LensModel": "tele"}, "lens", 0),
        ({"FocalLength": 50}, {"FocalLength": 50.1}, "", 0),
        ({"FocalLength": 50}, {}, "", 0),
    ],
)
def test_tags_that_differ_from_the_references_are_warned_of_and_covered(tmp_path, then, now, word, share):
    scale = jm.Calibration.load(by_points(photo(tmp_path / "a.jpg", 8, **then)).save(tmp_path / "a.json"))
    jet = jm.measure(photo(tmp_path / "b.jpg", 8, **now), scale, **POINTED)
    assert [word in warning for warning in jet.warnings if "reference" in warning] == [True] * bool(word)
    assert jet.summary["u_scale_mm"][0] == pytest.approx(share * JET, abs=0.015)


@pytest.mark.parametrize(("wall", "seen"), [(0.25, "background"), (0, "nozzle")])
@pytest.mark.parametrize("zoom", [1, 1.06])
def test_a_zoom_with_no_tags_shows_in_what_both_pictures_have(tmp_path, wall, seen, zoom):
    scale = by_points(photo(tmp_path / "a.png", 8, wall=wall))
    jet = jm.measure(photo(tmp_path / "b.png", 8 * zoom, wall=wall), scale, **POINTED)
    assert [seen in warning for warning in jet.warnings if "zoom" in warning] == [True] * (zoom > 1)
    assert jet.summary["u_scale_mm"][0] == pytest.approx((zoom - 1) * zoom * JET, abs=0.05)


def test_a_thumbnail_that_claims_a_huge_picture_is_refused(tmp_path):
    scale = by_points(read_frame(photo(tmp_path / "a.png", 8)))
    large = cv2.imencode(".jpg", np.zeros((8, 5000), np.uint8))[1].tobytes()
    with pytest.raises(jm.JetmeasureError, match="thumbnail"):
        jm.Calibration.load(replace(scale, thumbnail=large).save(tmp_path / "a.json"))
