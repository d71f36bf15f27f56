import numpy as np
import pandas as pd
import pytest

from jetmeasure.jet.motion.clip import even_runs
from jetmeasure.jet.series.timing import Timing, lost_before


def test_a_stated_rate_keeps_the_gaps_of_a_video_and_numbers_photos():
    numbers = np.r_[0:4, 6:12]
    video = pd.DataFrame({"file": "a.mp4", "frame": range(10), "time_s": numbers / 30})
    photos = pd.DataFrame({"file": ["1.png", "3.png"], "frame": 0, "time_s": 0.0})
    frames, places = pd.concat([video, photos], ignore_index=True), {"1.png": 0, "2.png": 1, "3.png": 2}
    assert Timing(12, 1000, places).times(frames) == pytest.approx(np.r_[numbers, 0, 2] / 1000)
    assert Timing(12, None, places).times(frames) == pytest.approx(
        [*numbers / 30, np.nan, np.nan], nan_ok=True
    )


@pytest.mark.parametrize(
    "steps", [[1] * 6 + [8] * 6 + [1] * 6, [33, 34, 33, 33, 41, 26, 33]], ids=["slow motion", "jitter"]
)
def test_no_frame_is_lost_in(steps):
    assert not lost_before(np.arange(len(steps) + 1.0), np.cumsum([0, *steps]) / 1000).any()


def test_a_film_is_cut_at_a_long_gap_and_an_odd_step_but_not_at_an_unreadable_frame():
    times = np.array([0, 1, np.nan, 3, 4, 40, 41, 42, 43.5, 44.5])
    assert [run.tolist() for run in even_runs(times)] == [[0, 1, -1, 3, 4], [5, 6, 7], [8, 9]]
