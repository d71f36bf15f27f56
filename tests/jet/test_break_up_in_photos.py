"""Break-up, drops, necks and the envelope, on silhouettes whose geometry is known."""

import math

import cv2
import numpy as np
import pytest

import jetmeasure as jm
from jetmeasure.frames import frame_from_array
from jetmeasure.jet.centreline import Centreline
from jetmeasure.jet.outline.outlines import locate, outlines
from jetmeasure.jet.silhouette import silhouette
from jetmeasure.jet.view import View
from jetmeasure.report.jet.files import film_figures
from tests.jet.drawn import band

pytestmark = pytest.mark.usefixtures("shared_searches")
SIZE, EXIT, AXIS, FINE = (720, 140), 60, 70, 3
WIDTH, END = 16, 360  # px; the end counts from the exit
DROPS = 400, 470, 540, 610
LINE = Centreline.fit(np.linspace((EXIT, AXIS), (600, AXIS), 20), tolerance=1, reach=900)
LINE = LINE.starting_at(float(LINE.project(np.array([EXIT, AXIS]))[0]))


def picture(water, size=SIZE, *, nozzle=WIDTH, grain=0.0, seed=0):
    """`water(x, y)` is the share of the light that the water takes, at pixels from the exit."""
    y, x = (np.indices((size[1] * FINE, size[0] * FINE), np.float32) + 0.5) / FINE - 0.5
    x, y = x - EXIT, y - size[1] / 2
    dark = np.where(x < 0, np.abs(y) < nozzle, water(x, y)).astype(np.float32)
    light = cv2.GaussianBlur(cv2.resize(0.8 - 0.77 * dark, size, interpolation=cv2.INTER_AREA), (0, 0), 0.7)
    chance = np.random.default_rng(seed)
    return (light + chance.normal(0, 0.004, light.shape)) * (chance.random(light.shape) >= grain)


def beaded(x, y, drops=DROPS, gap=(0, 0)):
    """Clear water: dark rims about a bright middle. Its waves grow into beads, and the drops are rings."""
    depth = 0.85 * np.exp(np.minimum(x - END, 0) / 110)
    radius = WIDTH / 2 * np.sqrt(1 - depth * np.cos(math.tau * (x - END) / 70))
    jet = (x < END) & (np.abs(y) < radius) & (np.abs(y) > 0.45 * radius - 2) & ~((x > gap[0]) & (x < gap[1]))
    rings = [np.abs(np.hypot(x - place, y) - 12) < 3 for place in drops]
    return np.logical_or.reduce([jet, *rings])


def dark_regions(light):
    return silhouette(View(frame_from_array(light, response="linear")), LINE, (0, 200), WIDTH)


def measured(tmp_path, pictures, **options):
    for number, light in enumerate(pictures):
        cv2.imwrite(str(tmp_path / f"{number:02}.png"), np.rint(60_000 * light.clip(0, 1)).astype(np.uint16))
    return jm.measure(tmp_path, 10, response="linear", jobs=1, **options)


@pytest.mark.parametrize("grain", [0, 0.15])
def test_ring_drops_count_whole_and_the_grain_of_a_print_does_not(grain):
    found = dark_regions(picture(beaded, grain=grain))
    assert found.is_broken and found.end == pytest.approx(END, abs=3)
    assert found.drops[:, 0] == pytest.approx(DROPS, abs=1.5)
    assert found.drops[:, 2] == pytest.approx(30, abs=1.5)


def test_a_bleached_neck_is_no_break_up_but_a_long_gap_is():
    assert dark_regions(picture(lambda x, y: beaded(x, y, gap=(140, 148)))).end == pytest.approx(END, abs=3)
    assert dark_regions(picture(lambda x, y: beaded(x, y, gap=(210, 240)))).end == pytest.approx(210, abs=3)


def test_a_satellite_in_the_first_gap_does_not_join_the_jet_to_what_follows():
    def water(x, y):
        rod = (np.abs(y) < WIDTH / 2) & ((x < 200) | ((x > 230) & (x < 450)))
        return rod | (np.hypot(x - 215, y) < 7) | (np.hypot(x - 520, y) < 15)

    assert dark_regions(picture(water)).end == pytest.approx(200, abs=3)


def test_an_end_with_no_drops_beyond_it_is_not_called_a_break_up_nor_the_opposite(tmp_path):
    jet = measured(tmp_path, [picture(lambda x, y: beaded(x, y, drops=()))], direction="right")
    assert jet.figures["break_up_length_mm"] is None
    assert "cannot be told" in jet.figures["not_measured"]["drop_diameter_mm"]


@pytest.mark.parametrize("pointed", [{}, {"path": [EXIT, AXIS, EXIT + 80, AXIS], "width": 18}])
def test_a_string_of_beads_breaks_up_at_its_end_whether_it_is_pointed_out_or_not(tmp_path, pointed):
    figures = measured(tmp_path, [picture(beaded)], **pointed).figures
    assert figures["break_up_length_mm"] == pytest.approx(END / 10, abs=0.5)
    assert (figures["drops"], figures["satellites"]) == (len(DROPS), 0)
    assert not any("oval" in warning for warning in measured(tmp_path, [], **pointed).warnings)


def test_one_photo_of_a_long_jet_allows_for_a_disturbance_of_twice_the_size(tmp_path):
    """Waves grow by exp(12) up to the break-up (Grant and Middleman, 1966), so that saves ln 2 / 12 of it."""

    def water(x, y):
        return ((x < 900) & (np.abs(y) < 5)) | (np.hypot(x % 45 - 22, y) < 9) & (x > 900)

    figures = measured(tmp_path, [picture(water, (1200, 100))], path=[EXIT, 50, 300, 50], width=10).figures
    assert figures["break_up_length_mm"] == pytest.approx(90, abs=0.5)
    assert figures["u_break_up_length_mm"] == pytest.approx(90 * math.log(2) / 12, rel=0.1)


def test_the_last_drop_is_not_taken_for_a_nozzle():
    def with_bulb(x, y):
        return beaded(x, y, drops=DROPS[1:]) | (np.hypot(x - END - 10, y) < 16)

    seen = jm.inspect_frame(picture(with_bulb)[:, EXIT + 20 :], 10, response="linear")
    assert seen.outline.line.tangent(0.0)[0] > 0.99


def test_a_short_path_follows_a_long_curved_jet_to_the_border():
    def arc(x, y):
        return np.abs(y - 60 + 0.24 * x - 0.00012 * x**2) < 4.5

    path = [EXIT, 160, EXIT + 100, 137]
    seen = jm.inspect_frame(picture(arc, (1700, 200), nozzle=0), 10, path=path, width=9, response="linear")
    assert seen.outline.ending == "out of view" and seen.outline.along[-1] > 1600


def test_a_thinning_thread_has_its_neck_until_it_is_too_thin(tmp_path):
    necks = [90, 60, 35, 20, 10, 6, 1.5]

    def bridge(neck):
        return picture(
            lambda x, y: np.abs(y) < neck / 2 + ((x - 150) / 110) ** 6 * 20, (330, 260), nozzle=130
        )

    path = [EXIT + 90, 130, EXIT + 200, 130]
    jet = measured(tmp_path, map(bridge, necks), path=path, width=90, find_exit=False, fps=500, stations=[6])
    least = jet.frames["narrowest_mm"].to_numpy()
    assert 10 * least[:-1] == pytest.approx(necks[:-1], abs=0.7)
    assert jet.frames["narrowest_at_mm"][:-1].to_numpy() == pytest.approx(6, abs=5)
    assert np.isnan(least[-1]) and jet.diameters["status"].iloc[-1] != "ok"
    assert "figures/narrowest.png" in film_figures(jet)


@pytest.mark.parametrize("thread", [0.3, 0.7, 1.2, 2])
def test_a_hairline_is_not_read_as_a_faint_jet_of_the_former_width(tmp_path, thread):
    def shade(width):
        return lambda x, y: np.clip(FINE * (width / 2 - np.abs(y)) + 0.5, 0, 1)

    photos = [picture(shade(width), (330, 200), nozzle=60) for width in (46, 46, thread)]
    jet = measured(tmp_path, photos, path=[EXIT, 100, 300, 100], width=46, stations=[5, 10, 20])
    assert 10 * jet.diameters["diameter_mm"][:6].to_numpy() == pytest.approx(46, abs=0.3)
    assert jet.diameters["diameter_mm"][6:].isna().all() and np.isnan(jet.frames["narrowest_mm"][2])


def test_a_short_neck_between_two_sections_is_not_read_wide(tmp_path):
    """The sections of so wide a column lie 12 px apart, over which it widens by 3 px."""
    for place in (150, 156):
        photo = picture(
            lambda x, y, at=place: np.abs(y) < 80 + ((x - at) / 7) ** 2 / 2, (400, 360), nozzle=170
        )
        jet = measured(tmp_path, [photo], path=[EXIT + 60, 180, 330, 180], width=190, find_exit=False)
        assert 10 * jet.frames["narrowest_mm"][0] == pytest.approx(160, abs=0.4)


@pytest.mark.parametrize(("neck", "core_starts"), [(205, 0), (230, 60)])
def test_a_column_that_swells_over_its_nozzle_is_not_read_from_its_core(tmp_path, neck, core_starts):
    """Its bright core is then about as wide as the whole column was."""

    def column(neck):
        def water(x, y):
            return (np.abs(y) < neck / 2) & ((np.abs(y) > neck / 6) | (x < core_starts))

        return picture(water, (420, 340), nozzle=max(90, neck / 2))

    pointed = {"path": [EXIT + 70, 170, EXIT + 300, 170], "width": 86, "find_exit": False}
    jet = measured(tmp_path, map(column, (86, 86, neck)), stations=[10], **pointed)
    assert 10 * jet.diameters["diameter_mm"].to_numpy() == pytest.approx([86, 86, neck], abs=0.7)


def test_a_smooth_change_of_shape_is_no_scatter(tmp_path):
    def funnel(x, y):
        return np.abs(y) < 25 + 20 * np.clip((x - 150) / 60, 0, 1) ** 2

    path = [EXIT, 100, EXIT + 120, 100]
    jet = measured(tmp_path, [picture(funnel, (420, 200), nozzle=40)], path=path, width=50, stations=[14])
    assert jet.summary["u_mean_mm"][0] < 2 * jet.diameters["u_diameter_mm"][0]


@pytest.mark.parametrize(("swing", "warned"), [(0.0, False), (0.08, True)])
def test_a_width_that_swings_from_the_exit_on_is_warned_of_as_oval(tmp_path, swing, warned):
    def oval(x, y):
        return np.abs(y) < 12 * (1 - swing * np.exp(-x / 600) * np.cos(math.tau * x / 190))

    jet = measured(tmp_path, [picture(oval, nozzle=24)], path=[EXIT, AXIS, 300, AXIS], width=24)
    assert any("oval" in warning for warning in jet.warnings) == warned


def test_the_envelope_takes_in_the_spray_that_the_bodys_angle_leaves_out(tmp_path):
    def spray(x, y):
        mist = np.abs(y) < 12 + x * math.tan(math.radians(4))
        return np.where(np.abs(y) < 12, 1.0, 0.6 * mist * (np.sin(x * 1.3) * np.sin(y * 1.1) > -0.3))

    path = [EXIT, 130, 500, 130]
    figures = measured(tmp_path, [picture(spray, (560, 260), nozzle=24)], path=path, width=24).figures
    assert figures["envelope_angle_deg"] == pytest.approx(8, abs=0.6)
    assert figures["u_envelope_angle_deg"] < 0.6


def test_a_ragged_jet_that_bends_away_from_its_band_is_followed_by_its_sections():
    def middle(x):
        return 60 - 0.12 * x + 0.00006 * x**2

    light = picture(lambda x, y: np.abs(y - middle(x)) < 4, (1900, 200), nozzle=0)
    toner = np.random.default_rng(0).normal(0, 0.25, light.shape) * (np.abs(light - 0.4) < 0.36)
    view = View(frame_from_array(np.where(light + toner > 0.4, 0.8, 0.03), response="linear"))
    start, stop = ((EXIT + x, 100 + middle(x)) for x in (5, 250))
    (found,) = outlines([view], locate(view, band(start, stop, width=8.0, exit_=0)))
    x, y = found.edges().mean(axis=0)[-20]
    assert x > 1800 and y == pytest.approx(100 + middle(x - EXIT), abs=1.5)


def test_a_jet_with_no_sharp_edges_is_not_measured_at_the_width_of_a_quick_look():
    """It is 30 px wide, and shows by its texture alone."""
    grain = cv2.GaussianBlur(np.random.default_rng(2).normal(0, 0.5, (200, 500)), (0, 0), 1.2)
    light = 0.35 + grain * (np.abs(np.arange(200) - 99.5) < 15)[:, None]
    view = View(frame_from_array(light.clip(0, 1), response="linear"))
    location = locate(view, band((20, 100), (480, 100), width=21.0, exit_=0))
    assert location.grid.width == pytest.approx(30, abs=3)
