"""Following a body, with a network that makes no mistakes."""

import numpy as np
import pytest

from jetmeasure.jet.tracing.band import follow
from tests.jet.drawn import Drawing, guess

pytestmark = pytest.mark.usefixtures("drawn_networks")


def extent(band):
    return band.start[0], band.line.point(band.length)[0]


@pytest.mark.parametrize("guessed", [13, 20, 28])
def test_a_short_rough_guess_grows_to_the_whole_body(guessed):
    band = follow(Drawing().body(100, 850).exit(100).picture, guess(400, 460, y=155, width=guessed))
    assert extent(band) == pytest.approx((99.5, 849.5), abs=1.5)
    assert band.start[1] == pytest.approx(150, abs=0.2)
    assert band.widths[8:-8] == pytest.approx(20, abs=0.3)
    assert band.has_exit


def test_a_body_that_bends_and_trebles_its_width_is_measured_square_to_itself():
    def y(x):
        return 60 + 3e-4 * (x - 50) ** 2

    drawing = Drawing().body(50, 800, y=y, width=lambda x: 12 + 0.035 * (x - 50))
    band = follow(drawing.picture, guess(60, 120, y=60, width=12))
    x = band.line.point(band.along)[20:-20, 0]
    assert x.max() > 720
    square = (12 + 0.035 * (x - 50)) / np.hypot(1, 6e-4 * (x - 50))
    assert band.widths[20:-20] == pytest.approx(square, abs=0.4)


def test_a_neighbour_is_not_followed_where_it_is_bolder():
    drawing = Drawing().body(100, 700, level=0.9).body(100, 700, y=180)
    assert follow(drawing.picture, guess(120, 600)).edges()[..., 1].max() < 162


@pytest.mark.parametrize(("gap", "end"), [(12, 700), (30, 400)])
def test_a_gap_shorter_than_the_width_is_bridged(gap, end):
    band = follow(Drawing().body(100, 400).body(400 + gap, 700).picture, guess(120, 200))
    assert extent(band)[1] == pytest.approx(end, abs=2)
    assert band.seen.all() == (end == 400)


def test_specks_past_the_end_do_not_lengthen_it():
    drawing = Drawing().body(100, 400)
    for x in range(410, 600, 16):
        drawing.body(x, x + 6)
    assert extent(follow(drawing.picture, guess(120, 200)))[1] == pytest.approx(400, abs=2)


def test_a_drop_or_nothing_is_no_body():
    assert follow(Drawing().body(150, 165).picture, guess(120, 200)) is None
    assert follow(Drawing().picture, guess(120, 200)) is None


def test_a_faint_body_and_a_long_gap_count_only_between_a_users_clicks():
    faint, broken = Drawing().body(100, 700, level=0.35), Drawing().body(100, 300).body(400, 700)
    assert follow(faint.picture, guess(100, 500)) is None
    assert follow(faint.picture, guess(100, 500, clicked=True)).width == pytest.approx(20, abs=0.5)
    assert follow(Drawing().body(100, 700, level=0.1).picture, guess(100, 500, clicked=True)) is None
    assert extent(follow(broken.picture, guess(100, 500, clicked=True))) == pytest.approx((100, 700), abs=2)


@pytest.mark.parametrize(
    ("click", "exit_level", "start"), [(112, 1, 99.5), (88, 1, 99.5), (140, 1, 140), (112, 0.3, 112)]
)
def test_a_plain_exit_within_a_width_takes_the_place_of_the_first_click(click, exit_level, start):
    band = follow(
        Drawing().body(100, 700).exit(103, level=exit_level).picture, guess(click, 500, clicked=True)
    )
    assert band.start[0] == pytest.approx(start, abs=0.7)
    assert band.has_exit == (start < 100)


def test_a_tube_as_wide_as_its_jet_ends_at_the_exit():
    band = follow(Drawing().body(0, 700).exit(250).picture, guess(300, 400))
    assert band.start[0] == pytest.approx(250, abs=1.5)


def test_the_spread_of_an_edge_is_its_blur():
    band = follow(Drawing().body(100, 700, width=32).blurred(3).picture, guess(120, 600, width=32))
    assert np.median(band.spread) == pytest.approx(3, rel=0.1)
