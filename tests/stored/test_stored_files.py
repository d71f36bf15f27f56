"""Files as each release wrote them, from a sample's first 3 photos or 48 frames. Never regenerate them."""

import shutil
from pathlib import Path

import pytest

import jetmeasure as jm

HERE = Path(__file__).parent
PHOTOS = pytest.mark.parametrize("stored", [HERE / "v1", HERE / "v1-0.2.0/photos"], ids=["0.1.0", "0.2.0"])
FILM = HERE / "v1-0.2.0/film"
SAMPLE = HERE.parents[1] / "samples/thesis"
EXIT_MM = (10.23 + 10.43 + 10.23) / 3  # the thesis's table


@PHOTOS
def test_results_and_calibration_of_format_1_open(stored):
    run = jm.load(stored)
    assert run.jet.summary["mean_mm"][0] == pytest.approx(EXIT_MM, abs=0.01)
    assert run.to_dict()["nozzle"]["contraction_coefficient"] == pytest.approx(
        (EXIT_MM / 11.1) ** 2, abs=0.003
    )
    assert run.to_dict()["pelton"]["speed_rpm"] == pytest.approx(1434, abs=8)
    assert jm.Calibration.load(stored / "calibration.json").px_per_mm == pytest.approx(9.77, abs=0.001)


@pytest.mark.usefixtures("shared_searches")
@PHOTOS
def test_an_experiment_of_format_1_runs(tmp_path, stored):
    shutil.copy(stored / "experiment.toml", tmp_path)
    shutil.copy(SAMPLE / "reference.jpg", tmp_path)
    shutil.copytree(
        SAMPLE / "photos", tmp_path / "photos", ignore=shutil.ignore_patterns("*_0[4-9]*", "*_1*")
    )
    assert jm.run(tmp_path).jet.summary["mean_mm"][0] == pytest.approx(EXIT_MM, abs=0.01)


def test_the_results_of_a_film_of_format_1_open():
    # The film was drawn with a jet of 1 mm at 2 m/s, and waves of 4.6 mm.
    jet = jm.load(FILM).jet
    assert jet.is_film and len(jet.frames) == 48 and len(jet.drops) and len(jet.space_time)
    assert jet.summary["mean_mm"][0] == pytest.approx(1, abs=0.005)
    assert jet.figures["surface_velocity_m_s"] == pytest.approx(2, rel=0.01)
    assert jet.figures["wavelength_mm"] == pytest.approx(4.6, rel=0.01)


@pytest.mark.usefixtures("shared_searches")
def test_an_experiment_of_format_1_with_a_film_runs(tmp_path):
    shutil.copy(FILM / "experiment.toml", tmp_path)
    shutil.copy(SAMPLE.parent / "drops/jet.mp4", tmp_path)
    assert jm.run(tmp_path, jobs=1).jet.figures["surface_velocity_m_s"] == pytest.approx(2, rel=0.01)
