"""The time between frames and the drops' pace, from what the water carries along."""

import numpy as np
import pytest

from jetmeasure.jet.motion.clip import CannotTell
from jetmeasure.jet.motion.drop_counts import drop_table, mean_pace
from jetmeasure.jet.motion.patterns import drop_shift
from jetmeasure.jet.motion.steps import frame_steps
from jetmeasure.jet.series.retiming import retimed
from jetmeasure.jet.series.timing import frame_numbers
from rendering.films import Flow, Laminar, Turbulent
from tests.jet.motion.clips import clip_of

RIPPLED, DROPPING = Turbulent(), Laminar(irregularity=0.2, break_up_mm=12)
SHIFT = 1.5  # mm in one of the camera's intervals


def filmed(flow, steps, shift=SHIFT):
    """A clip with even stamps, whose frames truly lie so many intervals apart.

    A repeat has the same noise.
    """
    numbers = np.r_[0, np.cumsum(steps)].astype(int)
    interval = shift / 1000 / flow.velocity
    clip = clip_of(flow, shift, times=np.arange(numbers[-1] + 1) * interval, length=60).of(numbers)
    return type(clip)(
        np.arange(len(numbers)), np.arange(len(numbers)) * interval, *list(vars(clip).values())[2:]
    )


@pytest.mark.parametrize("flow", [RIPPLED, DROPPING], ids=["ripples", "drops"])
@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([1] * 40, []),
        ([1, 1, 1, 0] * 10, ["repeats 10"]),
        ([1, 0, 2] * 14, ["skips as many"]),
        ([1] * 9 + [2] + [1] * 15 + [3] + [1] * 12, ["lost 3"]),
        ([4] * 20 + [1] * 16 + [4] * 20, ["slow motion"]),
    ],
    ids=["even", "repeats", "repeats and skips", "lost", "slow motion in the middle"],
)
def test_each_frame_gets_its_true_time(flow, steps, words):
    clip = filmed(flow, steps)
    found = retimed(clip.times, [clip], is_rate_given=True)
    assert found.times / clip.interval == pytest.approx(np.r_[0, np.cumsum(steps)])
    assert found.repeats[1:].tolist() == [step == 0 for step in steps]
    assert all(word in warning for word, warning in zip(words, found.warnings, strict=True))


def test_an_export_that_repeats_frames_keeps_the_films_length():
    clip = filmed(RIPPLED, [1, 1, 1, 1, 0] * 10)
    times = retimed(clip.times, [clip], is_rate_given=False).times
    assert times[-1] == pytest.approx(clip.times[-1], rel=0.01)
    assert times[1] == pytest.approx(1.25 * clip.interval, rel=0.01)


def test_frames_in_which_the_water_has_crossed_the_view_have_no_time():
    clip = filmed(RIPPLED, [8] * 12 + [1] * 20, shift=9)
    found = retimed(clip.times, [clip], is_rate_given=True)
    assert np.isnan(found.times[:12]).all() and np.isfinite(found.times[13:]).all()
    assert "slow motion" in found.warnings[0]


@pytest.mark.parametrize(
    "flow", [Flow(), Laminar(), Turbulent(life_s=1e-4)], ids=["smooth", "forced", "fleeting"]
)
def test_a_jet_that_tells_little_keeps_its_times(flow):
    assert (frame_steps(clip_of(flow, 1.5, 60)) == 1).all()


def test_a_jet_that_speeds_up_has_lost_no_frames():
    times = np.cumsum(np.linspace(1, 2.4, 60)) * SHIFT / 1000 / RIPPLED.velocity
    assert (frame_steps(clip_of(RIPPLED, 0, times=times)) == 1).all()


@pytest.mark.parametrize("shift", [0.8, 3.0, 7.0])
def test_unlike_drops_give_their_pace_even_if_they_move_further_than_they_are_apart(shift):
    clip = clip_of(DROPPING, shift, 30, length=60)
    assert mean_pace(drop_table([clip], drop_shift([clip]))).value == pytest.approx(shift, rel=1e-3)


def test_drops_that_are_all_alike_give_no_pace():
    with pytest.raises(CannotTell, match="aliasing"):
        drop_shift([clip_of(Laminar(break_up_mm=12), 1.0, 30, length=60)])


@pytest.mark.parametrize(
    ("names", "numbers"),
    [
        ("f8.png f9.png f10.png f12.png", [0, 1, 2, 4]),
        ("a_0001.jp2 a_0002.jp2 a_0003.jp2 a_0007.jp2", [0, 1, 2, 6]),
        ("120058.jpg 120059.jpg 120100.jpg 120101.jpg", [0, 1, 2, 3]),
        ("a1.png a2.png b3.png b7.png", [0, 1, 2, 3]),
        ("t3.png t10.png t12.png t31.png", [0, 1, 2, 3]),
    ],
)
def test_only_a_count_in_the_names_shows_missing_frames(names, numbers):
    assert frame_numbers(names.split()) == numbers
