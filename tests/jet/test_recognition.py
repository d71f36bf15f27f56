"""The three answers, with the real networks, from the picture to the files and the coefficients."""

import json
import math
import re
import shlex
from collections import Counter
from dataclasses import replace

import cv2
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import jetmeasure as jm
from benchmarks import recognition
from jetmeasure.cli import main
from jetmeasure.files import to_json
from jetmeasure.report.jet.overlay import RIVAL, overlay_picture
from rendering import Scene, render
from rendering.bench import painting
from rendering.painted.trials import trial

WAVY = Scene(ripple_mm=0.08, spread_deg=1)
READINGS = '[nozzle]\nflow = "1.8 l/s"\npressure = "3 bar"\npipe = "34 mm"\nbore = "11 mm"\n[runner]\n'


def command(*words):
    return CliRunner().invoke(main, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture
def two_jets(tmp_path):
    """A photo of two like jets, 10 and 9 mm wide, of which nothing tells which one is meant."""
    picture = np.vstack([render(replace(WAVY, diameter_mm=size, size=(600, 170))).image for size in (10, 9)])
    (tmp_path / "photos").mkdir()
    cv2.imwrite(str(tmp_path / "photos/two.png"), picture)
    return tmp_path / "photos"


@pytest.mark.usefixtures("shared_searches")
def test_an_unsure_result_has_no_status_ok_and_its_printed_path_confirms_it(two_jets, tmp_path):
    words = ["measure", two_jets, "--px-per-mm", 5, "--stations", "0,20", "--out", tmp_path / "out", "--json"]
    done = command(*words)
    result = json.loads(done.stdout)
    assert (done.exit_code, result["recognition"]) == (0, "unsure")
    assert "may instead be" in result["unsure_because"][0]
    for table in ("diameters", "summary", "frames"):
        assert set(pd.read_csv(tmp_path / f"out/{table}.csv")["status"]) == {"unsure"}
    confirmed = [
        json.loads(command(*words, *shlex.split(flags)).stdout)
        for flags in re.findall(r"--path \S+ --width \d+", result["warnings"][0])[:2]
    ]
    assert [(each["recognition"], each["stations"][0]["status"]) for each in confirmed] == [
        ("guided", "ok")
    ] * 2
    sizes = [each["stations"][0]["mean_mm"] for each in confirmed]
    assert sizes[0] == pytest.approx(result["stations"][0]["mean_mm"], abs=0.01)
    assert sorted(sizes) == pytest.approx([9, 10], abs=0.03)


@pytest.mark.usefixtures("shared_searches")
def test_an_unsure_result_with_no_station_in_reach_still_gives_its_candidates(two_jets, tmp_path):
    done = command(
        "measure", two_jets, "--px-per-mm", 5, "--stations", 900, "--out", tmp_path / "out", "--json"
    )
    assert (done.exit_code, len(json.loads(done.stdout)["candidates"])) == (0, 2)


@pytest.mark.usefixtures("shared_searches")
def test_the_overlay_shows_the_rival(two_jets):
    seen = jm.inspect_frame(two_jets / "two.png", 5)
    rows = np.nonzero((overlay_picture(seen) == RIVAL[::-1]).all(axis=2))[0] * 0.6
    assert seen.status == "unsure"
    assert abs(np.median(rows) - seen.outline.origin[1]) == pytest.approx(170, abs=30)
    assert "Unsure" in seen._repr_html_()


@pytest.mark.usefixtures("shared_searches")
def test_an_unsure_jet_feeds_no_coefficient_runner_or_ranking_until_it_is_confirmed(two_jets, tmp_path):
    text = f'[calibration]\npx_per_mm = 5\n{READINGS}[jet]\nphotos = "photos"\n'
    (tmp_path / "experiment.toml").write_text(text)
    unsure = jm.run(tmp_path, tmp_path / "out", jobs=1)
    assert (unsure.nozzle, unsure.contraction, unsure.pelton) == (None, None, None)
    assert "not recognised for sure" in (tmp_path / "out/report.html").read_text()
    assert to_json(jm.load(tmp_path / "out").to_dict()) == to_json(unsure.to_dict())
    with pytest.raises(jm.JetmeasureError, match="measure again with path="):
        unsure.jet.diameter()

    lines = re.findall(r'"(path = .*?)" and "(width = \d+)"', unsure.warnings[0])[0]
    (tmp_path / "experiment.toml").write_text('name = "confirmed"\n' + text + "\n".join(lines))
    confirmed = jm.run(tmp_path, jobs=1)
    assert confirmed.jet.recognition == "guided"
    assert min(abs(confirmed.contraction.x - (size / 11) ** 2) for size in (9, 10)) < 0.01
    comparison = jm.compare([unsure, confirmed])
    assert comparison.table["status"].tolist() == ["unsure", "ok"]
    assert {place.name for each in comparison.rankings.values() for place in each.places} == {"confirmed"}


def test_a_bore_that_the_jet_cannot_have_come_from_makes_it_unsure():
    image = render(WAVY).image
    assert jm.inspect_frame(image, 5, bore="11 mm").recognition == "sure"
    assert "stated bore" in jm.inspect_frame(image, 5, bore="2 mm").unsure_because[0]


def drawn_jet(inside, outside):
    """A jet 30 px wide on an arc of 900 px radius, with no nozzle; and rough clicks along it."""
    y, x = np.mgrid[:300, :600]
    cover = np.clip(15.5 - np.abs(np.hypot(x, y - 980) - 900), 0, 1)[..., None]
    inside, outside = (np.clip(level, 0, 255) ** 2.2 for level in (inside, outside))
    picture = np.round((outside + cover * (inside - outside)) ** (1 / 2.2)).astype(np.uint8)
    turns = np.array([0.05, 0.25, 0.45, 0.6])
    return picture, np.c_[900 * np.sin(turns), 980 - 900 * np.cos(turns)] + [
        (2, -3),
        (-3, 3),
        (0, 4),
        (3, -2),
    ]


def grain(spread):
    return cv2.GaussianBlur(np.random.default_rng(2).normal(0, spread, (300, 600)), (0, 0), 1.2)[..., None]


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        (np.full(3, 220), np.full(3, 60)),
        (np.full(3, 60), np.full(3, 220)),
        (np.full(3, 128), np.linspace([40] * 3, [220] * 3, 600) // 110 * 130 + 60),
        (np.array([90, 150, 190]), np.array([175, 130, 100])),
        (np.full(3, 140) + grain(150), np.full(3, 140)),
    ],
    ids=["bright", "dark", "bright then dark", "colour alone", "texture alone"],
)
@pytest.mark.parametrize("width", [22, 39])
def test_a_path_measures_whatever_can_be_seen(inside, outside, width):
    picture, path = drawn_jet(inside, outside)
    seen = jm.inspect_frame(picture, 1, path=path, width=width, stations=[40, 150, 380, 480])
    errors = seen.stations["diameter_mm"] - 30
    assert (seen.recognition, set(seen.stations["status"])) == ("guided", {"ok"})
    assert math.dist(seen.outline.origin, path[0]) < 6
    assert (errors.abs() < np.minimum(3.5, 3 * seen.stations["u_diameter_mm"] + 0.1)).all()


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_colour_reaches_the_networks_from_files_and_workers(tmp_path, suffix):
    picture, path = drawn_jet(np.array([90, 150, 190]), np.array([175, 130, 100]))
    for number in range(3):
        cv2.imwrite(str(tmp_path / f"{number}{suffix}"), picture[..., ::-1] + np.uint8(number))
    jet = jm.measure(tmp_path, 1, path=path, width=30, stations=[100, 400], jobs=2 if suffix == ".jpg" else 1)
    assert jet.diameters["diameter_mm"].to_numpy() == pytest.approx(30, abs=2.5)


def test_where_the_band_stands_in_more_photos_do_not_shrink_its_uncertainty(tmp_path):
    picture, path = drawn_jet(np.full(3, 140) + grain(150), np.full(3, 140))
    for number in range(6):
        cv2.imwrite(str(tmp_path / f"{number}.png"), picture + np.uint8(number))
    jet = jm.measure(tmp_path, 1, path=path, width=30, stations=[200], jobs=1)
    assert jet.summary["u_mean_mm"][0] > 0.9 * jet.diameters["u_diameter_mm"].mean() > 0.02 * 30
    assert any("no sharp edges" in warning for warning in jet.warnings)


def test_tracing_goes_on_where_the_background_turns_dark_and_says_why_it_stops(tmp_path):
    shot = render(replace(WAVY, lighting="room"))
    flash = render(replace(WAVY, lighting="flash"))
    picture = np.hstack([shot.image[:, :280], flash.image[:, 280:480], np.full((240, 120), 200, np.uint8)])
    cv2.imwrite(str(tmp_path / "jet.png"), picture)
    jet = jm.measure(tmp_path, 5, path=[(90, 120), (400, 120)], width=50, stations=[20, 60, 90])
    assert jet.summary["mean_mm"][:2].to_numpy() == pytest.approx(shot.diameter_mm([20, 60]), abs=0.3)
    assert (jet.summary["status"][2], jet.figures["ending"]) == ("no jet", "hidden")
    (place,) = re.findall(r"runs into something near \((\d+),", " ".join(jet.warnings))
    assert int(place) == pytest.approx(480, abs=25)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"path": [1, 2, 3]}, "an X and a Y"),
        ({"path": [(5, 5), (5, 5)]}, "different points"),
        ({"path": [(90, 120), (400, 120), (200, 120)]}, "turns back"),
        ({"path": [(90, 120), (9000, 120)]}, "far outside"),
        ({"path": "90,120,400,120"}, "plain numbers"),
        ({"path": [(90, 120), (400, 120)], "direction": "right"}, "one or the other"),
        ({"width": 0}, "in pixels"),
        ({"width": 5000}, "less than the jet's width"),
    ],
)
def test_bad_guidance_names_its_cause(options, cause):
    with pytest.raises(jm.JetmeasureError, match=cause):
        jm.inspect_frame(render(Scene()).image, 5, **options)


def test_a_path_over_nothing_is_refused_for_that_reason():
    seen = jm.inspect_frame(render(Scene()).image, 5, path=[(200, 25), (500, 25)], width=15)
    assert "no two edges run along the path" in seen.status


@pytest.fixture(scope="module")
def outcomes():
    return Counter((group == "none", recognition.unaided(scene)) for group, scene in map(trial, range(42)))


@pytest.mark.slow
def test_unseen_scenes_are_mostly_right(outcomes):
    assert outcomes[False, "right and sure"] >= 18  # of 30


@pytest.mark.slow
def test_unseen_scenes_are_seldom_wrong_without_saying_so(outcomes, request):
    assert outcomes[False, "nearly and sure"] <= 3  # over 25 % off in width, or a width off at its start
    request.applymarker(pytest.mark.xfail(reason="Two rods, and half of a sparkling jet, pass for sure."))
    assert outcomes[False, "wrong and sure"] + outcomes[True, "wrong and sure"] <= 2


@pytest.mark.slow
def test_a_bucket_is_seldom_taken_for_the_nozzle(monkeypatch):
    monkeypatch.setattr(painting, "OBSTACLES", 1.0)
    scenes = (painting.bench_trial(seed) for seed in range(910_000, 910_030))
    found = Counter(recognition.unaided(scene) for scene in scenes if scene.subject == "jet")
    assert found["right and sure"] >= 0.6 * found.total()
    assert found["wrong and sure"] <= 1


def test_a_jet_of_another_width_than_the_stated_one_is_refused():
    seen = jm.inspect_frame(render(WAVY).image, 5, width=200)  # it is 50 px wide
    assert "nothing in it looks like a jet that is about 200 px wide" in seen.status


def test_guided_diameters_of_unseen_scenes_lie_within_their_uncertainty(request):
    seeds = [seed for seed in range(100, 142) if seed % 7 in (1, 2, 4, 5)]
    rows = pd.concat([recognition.guided(trial(seed)[1], seed) for seed in seeds])
    read = rows.dropna()
    assert len(read) > 0.85 * len(rows)
    assert (read["error"].abs() < 2 * read["u"]).mean() > 0.88
    request.applymarker(pytest.mark.xfail(reason="Among real photographs and chrome, the median u is 13 %."))
    assert read["u"].median() < 0.12


HALF_SEEN = pytest.mark.xfail(reason="Only half of this sparkling jet is outlined, and its start varies.")


@pytest.mark.parametrize("seed", [1, 8, 14, pytest.param(16, marks=HALF_SEEN)])
def test_a_mirrored_smaller_recompressed_copy_gives_the_same_jet(seed):
    image = trial(seed)[1].image
    copy = cv2.resize(image[:, ::-1], None, fx=0.8, fy=0.8, interpolation=cv2.INTER_AREA)
    copy = cv2.imdecode(cv2.imencode(".jpg", copy, [cv2.IMWRITE_JPEG_QUALITY, 70])[1], cv2.IMREAD_COLOR)
    one, other = jm.inspect_frame(image, 1).outline, jm.inspect_frame(copy, 0.8).outline
    x, y = (other.origin + 0.5) / 0.8 - 0.5
    assert math.dist(one.origin, (image.shape[1] - 1 - x, y)) < 0.5 * one.quality.width + 2
    assert other.quality.width / 0.8 == pytest.approx(one.quality.width, rel=0.12)
