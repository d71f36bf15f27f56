"""What phones, exports and lamps do to a film's time, from the file to the figures."""

from dataclasses import replace

import av
import cv2
import numpy as np
import pytest

from jetmeasure import JetmeasureError, measure
from rendering.films import Film, Flow, Laminar, Turbulent

pytestmark = pytest.mark.usefixtures("shared_searches")
FLOW = Turbulent(velocity=2.4, ripple_mm=0.08, pulsation=0.02, pulsation_hz=60)
FILM = Film(FLOW, fps=480, frames=44, size=(280, 96))


def measured(source, film=FILM, **options):
    return measure(source, film.px_per_mm, stations=[10], response="linear", jobs=1, **options)


def saved(path, frames, rate, **metadata):
    with av.open(str(path), "w", options={"movflags": "use_metadata_tags"}) as file:
        file.metadata.update(metadata)
        stream = file.add_stream(
            "libx264", rate=rate, options={"crf": "12", "preset": "veryfast", "threads": "1"}
        )
        stream.height, stream.width = frames[0].shape
        for frame in frames:
            file.mux(stream.encode(av.VideoFrame.from_ndarray(frame, format="gray")))
        file.mux(stream.encode())
    return path


def is_true(jet):
    velocity, frequency = (jet.figures[key] for key in ("surface_velocity_m_s", "pulsation_frequency_hz"))
    return velocity == pytest.approx(2.4, rel=0.01) and frequency == pytest.approx(60, rel=0.02)


def test_androids_true_rate_holds_through_repeated_frames(tmp_path):
    frames = [FILM.frame(index) for index in range(FILM.frames) for _ in range(1 + (index % 4 == 3))]
    jet = measured(saved(tmp_path / "a.mp4", frames, 30, **{"com.android.capture.fps": "480.000000"}))
    assert is_true(jet) and (jet.frames["duplicate_of"] != "").sum() == 11


def test_numbers_that_are_missing_from_a_folder_keep_their_time(tmp_path):
    for number in (5, 17, 18, 30):
        (FILM.save_frames(tmp_path) if number == 5 else tmp_path).joinpath(f"frame_{number:05}.png").unlink()
    jet = measured(tmp_path, fps=480)
    assert is_true(jet) and any("4 numbers" in text and "lost" in text for text in jet.warnings)


def test_a_flicker_is_no_pulsation(tmp_path):
    film = replace(FILM, flow=Flow(), flicker=0.2)
    frames = [np.uint8(255 * np.clip(1.3 * film.light(index), 0, 1) ** 0.6) for index in range(film.frames)]
    jet = measured(saved(tmp_path / "a.mp4", frames, 480))
    assert "pulsation_frequency_hz" not in jet.figures
    assert any("flicker" in warning for warning in jet.warnings)


def test_a_rolling_shutter_is_corrected_if_it_is_known_and_covered_if_not(tmp_path):
    """The jet falls through 280 rows, which take 0.9 of the time between frames to read."""
    flow, readout, columns = Turbulent(velocity=2.4), 0.9 / 480, (np.arange(96) - 48) / 6

    def row(number, time):
        station = (number - 30) / 6
        left, right = (
            flow.sides(np.array([station]), time + readout * number / 280) if station > 0 else (5, 5)
        )
        return 0.7 - 0.67 * np.clip(6 * np.minimum(columns + left, right - columns) + 0.5, 0, 1)

    frames = [np.float32([row(number, index / 480) for number in range(280)]) for index in range(16)]
    path = saved(tmp_path / "a.mp4", [np.uint8(255 * cv2.GaussianBlur(x, (0, 0), 0.7)) for x in frames], 480)
    unknown, known = measured(path), measured(path, readout=f"{readout} s")
    velocity, u = (unknown.figures[key] for key in ("surface_velocity_m_s", "u_surface_velocity_m_s"))
    assert 0.08 * 2.4 < velocity - 2.4 < 2 * u and any("rolling shutter" in x for x in unknown.warnings)
    assert known.figures["surface_velocity_m_s"] == pytest.approx(2.4, rel=0.007)
    assert not any("rolling shutter" in warning for warning in known.warnings)
    with pytest.raises(JetmeasureError, match="readout"):
        measured(path, readout="-1 ms")


def test_a_film_shows_the_way_of_a_jet_that_has_no_nozzle_in_view(tmp_path):
    film = replace(FILM, flow=Turbulent(velocity=2.4, ripple_mm=0.1), frames=14, exit_px=(-60, 48))
    frames = [film.frame(index) for index in range(film.frames)]
    forwards, backwards = (measured(saved(tmp_path / f"{way}.mp4", frames[::way], 480)) for way in (1, -1))
    assert (forwards.figures["direction"], backwards.figures["direction"]) == ("right", "left")


def test_the_drops_of_a_smooth_jet_give_its_velocity(tmp_path):
    flow = Laminar(irregularity=0.2, break_up_mm=10, growth_per_mm=0.8)
    film = Film(flow, fps=2000, frames=24, size=(480, 56), px_per_mm=12)
    figures = measured(film.save(tmp_path / "a.mp4"), film).figures
    assert abs(figures["drop_velocity_m_s"] - 2.5) < max(2 * figures["u_drop_velocity_m_s"], 0.005) < 0.05
