"""Small drawn films, from the file to the figures."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jetmeasure import JetmeasureError, measure, water
from jetmeasure.frames import tasks
from jetmeasure.jet.series import collection, result
from jetmeasure.jet.series.statistics import drift
from jetmeasure.report.jet.files import film_figures, measurement_files
from jetmeasure.report.jet.overlay import overlays
from jetmeasure.tables import csv_bytes
from rendering.films import Film, Flow, Laminar, Turbulent

pytestmark = pytest.mark.usefixtures("shared_searches")
RIPPLED = Film(
    Turbulent(ripple_mm=0.05, pulsation=0.02, pulsation_hz=430), fps=3000, frames=48, size=(280, 96)
)
DROPS = Film(Laminar(break_up_mm=20, satellite=0.6), fps=5000, frames=48, size=(480, 56), px_per_mm=12)
OF_SHAPE = {"shape_velocity_m_s", "shape_flow_m3_s"}
TIMED = {"surface_velocity_m_s", "pulsation_frequency_hz", "drop_velocity_m_s", "drop_rate_hz"}


def measured(source, film, **options):
    return measure(source, film.px_per_mm, **{"stations": [10], "response": "linear", "jobs": 1} | options)


def holds(jet, key, truth, within):
    return abs(jet.figures[key] - truth) <= 2 * jet.figures[f"u_{key}"] <= within * truth


def errors(jet, film):
    """Of the diameters, in their uncertainties."""
    rows = jet.diameters
    return ((rows["diameter_mm"] - film.flow.diameter(10, rows["time_s"])) / rows["u_diameter_mm"]).abs()


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    return RIPPLED.save(tmp_path_factory.mktemp("film") / "jet.mp4", playback=30, lost=[20])


def test_an_export_with_its_true_rate_gives_time_velocity_and_pulsation(export):
    left_out = {("jet.mp4", 30): "a splash"}
    jet = measured(export, RIPPLED, fps="3000 fps", water=water(viscosity="2 cSt"), leave_out=left_out)
    assert jet.frames["time_s"].to_numpy() == pytest.approx(np.delete(RIPPLED.times, 20))
    assert (errors(jet, RIPPLED) < 2).sum() >= 43
    assert holds(jet, "surface_velocity_m_s", 12, 0.01)
    assert holds(jet, "pulsation_frequency_hz", 430, 0.03)
    assert holds(jet, "jet_reynolds_number", 12 * 0.005 / 2e-6, 0.015)
    assert (jet.unsteady, jet.drops) == (False, None)
    assert ["too few pixels" in warning for warning in jet.warnings] == [True]
    assert set(jet.figures["not_measured"]) == {
        "wavelength_mm",
        "drop_diameter_mm",
        "drop_velocity_m_s",
        "drop_rate_hz",
        *OF_SHAPE,
    }
    picture = jet.space_time.set_index("time_s")["10"]
    assert np.flatnonzero(picture.isna()).tolist() == [20, 31]
    assert np.nanmax(np.abs(picture - RIPPLED.flow.diameter(10, picture.index))) < 0.04


@pytest.mark.parametrize("fps", [3000, 650], ids=["too slow for a jet", "a velocity that could be"])
def test_an_export_without_its_rate_gives_no_figure_that_needs_it(tmp_path, fps):
    film = replace(RIPPLED, fps=fps, frames=12, flow=Turbulent())
    jet = measured(film.save(tmp_path / "jet.mp4", playback=30), film)
    assert not TIMED & set(jet.figures)
    assert "--fps" in jet.figures["not_measured"]["surface_velocity_m_s"]
    assert "--fps" in jet.warnings[-1]


def test_neither_workers_nor_resuming_nor_the_size_of_a_stack_change_a_film(export, tmp_path, monkeypatch):
    def stop(done, total):
        if done == 35:
            raise KeyboardInterrupt

    alone = measured(export, RIPPLED, fps=3000, stations=[0, 10, 30])
    with pytest.raises(KeyboardInterrupt):
        measured(export, RIPPLED, fps=3000, stations=[0, 10, 30], cache=tmp_path, progress=stop)
    monkeypatch.setattr(tasks, "STACK_FRAMES", 7)
    for options in ({"jobs": 2}, {"cache": tmp_path}):
        other = measured(export, RIPPLED, fps=3000, stations=[0, 10, 30], **options)
        for table in ("diameters", "summary", "profile", "frames", "space_time"):
            pd.testing.assert_frame_equal(getattr(other, table), getattr(alone, table), check_exact=True)
        assert other.figures == alone.figures


def test_the_files_and_plots_of_a_film_are_made_without_its_whole_table(export, monkeypatch):
    monkeypatch.setattr(result, "PART_ROWS", 14)
    jet = measured(export, RIPPLED, fps=3000, stations=[0, 10, 99], leave_out={("jet.mp4", 8): "a splash"})
    written = b"".join(measurement_files(jet, overlays(jet, 2))["diameters.csv"])
    assert "figures/series.png" in film_figures(jet)
    assert not isinstance(vars(jet)["diameters"], pd.DataFrame)
    assert jet.diameters is jet.diameters and written == csv_bytes(jet.diameters)
    assert jet.diameters["status"][21:27].tolist() == ["ok", "ok", "out of view", *["left out: a splash"] * 3]
    assert pd.concat(jet.diameter_parts()).equals(jet.diameters)
    assert len(replace(jet, diameters=jet.diameters[:3]).diameters) == 3


def test_a_long_film_is_analysed_in_clips_and_every_second_frame_of_two_will_do(
    export, tmp_path, monkeypatch
):
    monkeypatch.setattr(collection, "CLIPS", 2)
    monkeypatch.setattr(collection, "CLIP_FRAMES", 16)
    monkeypatch.setattr(collection, "MAX_GROUPS", 10)
    film = replace(RIPPLED, flow=Turbulent(seed=1))
    videos = film.save(tmp_path / "a.mp4"), replace(film, flow=Turbulent(seed=2)).save(tmp_path / "b.mp4")
    jet = measured(videos, film, frames=slice(1, None, 2))
    assert holds(jet, "surface_velocity_m_s", 12, 0.01)
    assert (jet.figures["frame_rate_hz"], len(jet.space_time)) == (pytest.approx(1500), 16)
    assert holds(jet, "vena_contracta_diameter_mm", 5, 0.01)


def test_a_falling_tilted_jet_gives_its_waves_and_each_drop_once(tmp_path):
    film = replace(DROPS, size=(84, 480), angle_deg=93, specks=((30, 1.7, 0.8),))
    jet = measured(film.save_frames(tmp_path), film, fps=5000)
    assert holds(jet, "surface_velocity_m_s", 2.5, 0.015)
    assert holds(jet, "wavelength_mm", 4.6, 0.03)
    assert holds(jet, "wave_growth_rate_per_s", 300, 0.2)
    assert holds(jet, "drop_diameter_mm", (1.5 * 4.6 - 0.6**3) ** (1 / 3), 0.05)
    assert holds(jet, "satellite_diameter_mm", 0.6, 0.2)
    assert holds(jet, "drop_rate_hz", 2500 / 4.6, 0.01)
    # In 48 frames the water moves by 5.1 waves, and three drops are in view at the start.
    assert jet.drops["kind"].value_counts().to_dict() == pytest.approx({"main": 8, "satellite": 8}, abs=1)
    assert jet.figures["break_up_regime"] == "Rayleigh"
    assert abs(jet.figures["spreading_angle_deg"]) < 2 * jet.figures["u_spreading_angle_deg"] < 0.3


@pytest.mark.parametrize(
    ("waves_a_frame", "options", "drops"),
    [(1.13, {"fps": 480}, (3, 6)), (1.0, {"fps": 543}, (2, 3)), (0.2, {}, (5, 6))],
    ids=["aliased", "a stroboscope", "frames with no rate"],
)
def test_drops_have_a_size_but_no_rate_and_none_counts_twice(tmp_path, waves_a_frame, options, drops):
    film = replace(DROPS, fps=2500 / 4.6 / waves_a_frame, frames=14)
    jet = measured(film.save_frames(tmp_path), film, **options)
    assert set(jet.figures["not_measured"]) == TIMED | OF_SHAPE
    assert holds(jet, "drop_diameter_mm", (1.5 * 4.6 - 0.6**3) ** (1 / 3), 0.05)
    assert drops[0] <= jet.figures["drops"] <= drops[1]


def test_photos_give_the_drops_of_each_but_not_a_speck_or_a_copy(tmp_path):
    film = replace(
        DROPS,
        flow=Laminar(break_up_mm=20, seed=1),
        fps=7.3,
        frames=3,
        size=(480, 80),
        specks=((30, 2.3, 0.8),),
    )
    shutil.copy(min(film.save_frames(tmp_path).iterdir()), tmp_path / "the copy.png")
    jet = measured(tmp_path, film)
    end = (479 - film.origin()[0]) / 12
    whole = [(film.flow.drops(time, end)[:, 0] < end - 1.05).sum() for time in film.times]
    assert jet.drops.groupby("file").size().tolist() == whole
    assert jet.drops["diameter_mm"].to_numpy() == pytest.approx((1.5 * 4.6) ** (1 / 3), abs=0.01)
    assert (jet.space_time, jet.is_film, "time_s" in jet.frames) == (None, False, False)


def test_an_opening_valve_is_followed_from_dry_and_its_mean_is_marked(tmp_path):
    flow = Flow(valve=((0, 0), (0.021, 0), (0.022, 0.4), (0.45, 1)))
    film = replace(RIPPLED, flow=flow, fps=100, frames=44, size=(200, 96), angle_deg=180)
    jet = measured(film.save(tmp_path / "jet.mp4"), film)
    assert jet.frames["status"].tolist() == ["no jet: the water is off"] * 3 + ["ok"] * 41
    assert errors(jet, film).max() < 2
    assert (jet.unsteady, jet.summary["unsteady"][0], jet.summary["outliers"][0]) == (True, True, 0)
    assert not TIMED & set(jet.figures)


def test_a_bumped_camera_changes_no_diameter_and_no_velocity(tmp_path):
    film = replace(RIPPLED, flow=Turbulent(), frames=40, bump=(37, 4.3, -2.6))
    jet = measured(film.save_frames(tmp_path), film, fps=3000)
    origins = jet.frames[["origin_x_px", "origin_y_px"]].to_numpy()
    assert origins == pytest.approx(np.array([film.origin(index) for index in range(40)]), abs=0.5)
    assert (errors(jet, film) < 2).mean() >= 0.9
    assert holds(jet, "surface_velocity_m_s", 12, 0.01)


def test_a_coarse_codec_is_named_and_counted_and_its_key_frames_are_no_pulsation(tmp_path):
    film = replace(RIPPLED, flow=Turbulent(), frames=60)
    jet = measured(film.save(tmp_path / "jet.mp4", crf=27, key_interval=6), film)
    assert any("strongly compressed" in warning for warning in jet.warnings)
    assert (errors(jet, film) < 2).mean() >= 0.9
    assert "pulsation_frequency_hz" not in jet.figures


def test_a_coarse_codec_makes_a_straight_steady_jet_neither_unsteady_nor_bent(tmp_path):
    film = replace(RIPPLED, flow=Turbulent(), frames=90)
    jet = measured(film.save(tmp_path / "jet.mp4", crf=32), film, stations=list(range(4, 36, 2)))
    assert any(
        drift(rows.dropna().to_numpy()) for _, rows in jet.diameters.groupby("station_mm")["diameter_mm"]
    )
    assert not jet.unsteady
    for key in ("spreading_angle_deg", "axis_deviation_deg"):
        assert abs(jet.figures[key]) < 2 * jet.figures[f"u_{key}"] < 1


def test_a_station_that_sees_only_the_tip_does_not_make_a_jet_unsteady(tmp_path):
    # Nearly a wave passes in each frame, so the tip seems to grow slowly.
    film = replace(DROPS, fps=2500 / 4.6 / 1.02, frames=48)
    jet = measured(film.save_frames(tmp_path), film, stations=[23])
    assert drift(jet.diameters["diameter_mm"].dropna().to_numpy())
    assert (jet.summary["status"][0], jet.unsteady) == ("broken", False)


@pytest.mark.parametrize("fps", [0, "-5", "fast", "1e99", True])
def test_a_bad_frame_rate_is_named(export, fps):
    with pytest.raises(JetmeasureError, match=r"^fps"):
        measured(export, RIPPLED, fps=fps)
