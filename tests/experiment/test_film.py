"""A film through `measure`, `run`, `load` and a comparison."""

import json
import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import jetmeasure as jm
from jetmeasure.cli.series import jet_lines
from jetmeasure.experiment.assembly import assemble
from jetmeasure.experiment.machine import with_machine
from jetmeasure.report.batch.sections import comparison_sections
from jetmeasure.report.html import page as pages
from jetmeasure.report.jet.motion_sections import motion_blocks
from jetmeasure.report.jet.overlay import overlay_picture
from jetmeasure.report.run.sections import main_figures
from jetmeasure.report.run.velocities import velocity_blocks
from jetmeasure.workbench.scenes import jet_scene
from rendering.films import Film, Laminar

FILM = Film(Laminar(break_up_mm=20), fps=5000, frames=44, size=(480, 56), px_per_mm=12)
# The flow meter sees a core that is 4 % faster than the film's 2.5 m/s.
EXPERIMENT = """
[calibration]
px_per_mm = "12 +- 0.012"
[jet]
photos = "jet.mp4"
fps = "5000 fps"
stations = [2, 10]
overlays = 1
[water]
density = "1000 kg/m3"
viscosity = "1 cSt"
surface_tension = "50 mN/m"
[nozzle]
pressure = "4 kPa +- 0.2 %"
pipe = "2 mm"
bore = "1.1 mm"
flow = "2.042 ml/s"
"""
SURFACE_CV = 2.5 / math.sqrt(2 * 4 + (2.5 / 4) ** 2)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("film")
    FILM.save(folder / "jet.mp4", playback=30, crf=8)
    (folder / "experiment.toml").write_text(EXPERIMENT)
    return folder


@pytest.fixture(scope="module")
def result(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pages, "FORMS", ("svg",))
        return jm.run(folder, folder / "results", jobs=1)


def with_readings(result, folder, figures=None, **readings):
    jet = replace(result.jet, figures=figures or result.jet.figures)
    bare = replace(result, jet=jet, nozzle=None, warnings=())
    return with_machine(bare, assemble(folder).overridden({"nozzle": readings}).checked(), {})


def test_the_surface_gives_a_second_velocity_coefficient_and_the_regime_follows_the_liquid(result):
    jet, nozzle = (result.to_dict()[part] for part in ("jet", "nozzle"))
    assert nozzle["surface_velocity_coefficient"] == pytest.approx(SURFACE_CV, rel=0.004)
    assert nozzle["jet_velocity_m_s"] == pytest.approx(2.6, rel=0.015)
    assert nozzle["surface_lag"] == pytest.approx(2.6 / math.sqrt(8 + 0.65**2) - SURFACE_CV, abs=0.012)
    assert (jet["weber_number"], nozzle["weber_number"]) == pytest.approx((125, 135.2), rel=0.025)
    assert (nozzle["jet_reynolds_number"], nozzle["break_up_regime"]) == (
        pytest.approx(2600, rel=0.01),
        "Rayleigh",
    )


def test_the_report_and_the_workbook_show_the_film(result, folder):
    page = (folder / "results/report.html").read_text(encoding="utf-8")
    for words in ("Rayleigh&#39;s theory", "lags the core", "Sauter mean", "Weber number", "dashed line"):
        assert words in page
    assert {"series", "space-time", "break-up"} < {
        path.stem for path in (folder / "results/figures").iterdir()
    }
    book = openpyxl.load_workbook(folder / "results/tables.xlsx")
    assert (book["drops"].max_row, book["diameters"]["C3"].value) == (len(result.jet.drops) + 1, 1 / 5000)


def test_a_loaded_run_has_the_film_tables_and_checks_them(result, folder):
    loaded = jm.load(folder / "results")
    assert loaded.to_dict() == result.to_dict()
    for table in ("drops", "space_time"):
        pd.testing.assert_frame_equal(
            getattr(loaded.jet, table), getattr(result.jet, table), check_dtype=False
        )
    record = json.loads((folder / "results/results.json").read_text())
    assert {"drops.csv", "space_time.csv", "diameters.csv"} < set(record["reload"]["checksums"])


def test_without_a_flow_there_is_the_surface_coefficient_and_no_loss(result, folder):
    nozzle = with_readings(result, folder, flow=None).to_dict()["nozzle"]
    assert nozzle["surface_velocity_coefficient"] == pytest.approx(SURFACE_CV, rel=0.004)
    assert not {"loss_coefficient", "velocity_coefficient", "flow_m3_s"} & set(nozzle)


def test_a_film_with_no_velocity_or_an_impossible_one_says_so(result, folder):
    figures = {key: x for key, x in result.jet.figures.items() if "surface" not in key}
    figures["not_measured"] = {"surface_velocity_m_s": "It is smooth."}
    (warning,) = with_readings(result, folder, figures, flow=None).warnings
    assert warning.endswith("no velocity coefficient. It is smooth.")
    assert "Check the frame rate" in with_readings(result, folder, flow=None, pressure="2 kPa").warnings[0]


@pytest.mark.parametrize(
    ("flow", "verdict"),
    [("1.96 ml/s", "within the uncertainty"), ("2.5 ml/s", "lower by"), ("1.7 ml/s", "not expected")],
)
def test_the_report_compares_the_two_coefficients(result, folder, flow, verdict):
    blocks = velocity_blocks(with_readings(result, folder, flow=flow, station=2))
    assert [verdict in block.text for block in blocks if block.kind == "text"] == [True]


def test_the_report_of_photos_is_silent_on_motion(write, photos):
    photos("photos", 1)
    text = EXPERIMENT.replace('"jet.mp4"\nfps = "5000 fps"', '"photos"')
    jet = jm.measure(write(text).parent / "photos", 9.77)
    assert (motion_blocks(jet), "No " in "".join(jet_lines(jet.to_dict()))) == ([], False)
    for plot in (jm.plot.space_time, jm.plot.break_up):
        with pytest.raises(jm.JetmeasureError, match=r"film|break up"):
            plot(jet, Figure().subplots())


@pytest.mark.parametrize("fps", ['"fast"', "0", '"20,000"', "[1, 2]"])
def test_a_bad_frame_rate_names_its_key(write, fps):
    with pytest.raises(jm.JetmeasureError, match=r"jet\.fps"):
        jm.run(write(f"[jet]\nfps = {fps}"))


def test_the_plots_show_the_true_times_and_velocity(result):
    series, picture, tip = (
        plot(result.jet, Figure().subplots())
        for plot in (jm.plot.series, jm.plot.space_time, jm.plot.break_up)
    )
    assert (series.get_xlabel(), series.lines[0].get_xdata()[-1]) == ("Time (ms)", pytest.approx(8.6))
    (near, start), (far, end) = picture.lines[0].get_xydata()
    assert (far - near) / (end - start) == pytest.approx(2.5, rel=0.01)
    true = [FILM.flow.tip(time) for time in FILM.times]
    assert pd.Series(tip.lines[0].get_ydata() - true).abs().median() < 0.3


def test_drops_are_drawn_where_they_are(result):
    seen, (station, size) = result.jet.inspect(0), FILM.flow.drops(0, 30)[0]
    centre = FILM.origin() + np.array([12 * station, 0])
    circle = np.array(jet_scene(seen, {})["drops"][0])
    assert np.hypot(*(circle - centre).T) == pytest.approx(6 * size, abs=0.3)
    x, y = np.round((centre + np.array([0.5, 0.5 - 6 * size])) * 1000 / 480).astype(int)
    red, green, blue = overlay_picture(seen)[y - 2 : y + 2, x].astype(int).T
    assert (green - np.maximum(red, blue)).max() > 60


def test_an_unsteady_mean_is_marked_wherever_it_is_shown(result):
    figures, summary = {**result.jet.figures, "unsteady": True}, result.jet.summary.assign(unsteady=True)
    run = replace(result, name="closing", jet=replace(result.jet, figures=figures, summary=summary))
    assert sum("unsteady" in line for line in jet_lines(run.jet.to_dict())) == 3
    assert sum("unsteady" in label for label, _ in main_figures(run)) == 6  # the jet and five coefficients
    comparison = jm.compare([run, result])
    assert comparison.table["unsteady"].tolist() == [True, False]
    assert "closing is the mean of an unsteady jet" in comparison.rankings["loss"].verdict
    ranks = comparison_sections(comparison, links=False)[1].blocks[1].rows
    assert {row[1]: "unsteady" in row[2] for row in ranks} == {"closing": True, result.name: False}


def test_the_command_writes_plots_for_a_film(folder, cli, tmp_path):
    words = (
        "--px-per-mm",
        12,
        "--fps",
        5000,
        "--surface-tension",
        "36.37mN/m",
        "--overlays",
        1,
        "--out",
        tmp_path,
    )
    done = cli("measure", folder / "jet.mp4", *words)
    assert "Drop rate" in done.stdout
    figures = json.loads((tmp_path / "measurement.json").read_text())["jet"]
    assert figures["weber_number"] == pytest.approx(998.2 * 2.5**2 / 36.37, rel=0.02)
    assert sorted(path.name for path in tmp_path.glob("figures/*")) == [
        "break-up.png",
        "narrowest.png",
        "series.png",
        "space-time.png",
    ]
    assert cli("measure", folder / "jet.mp4", *words, "--fps", "fast").exit_code == 2


def test_the_manual_names_every_key_of_a_film(result, samples):
    page = (samples.parent / "docs/reference/results.md").read_text(encoding="utf-8")
    keys = [*result.jet.to_dict(), *result.velocities.to_dict(), *result.jet.drops, "satellite_diameter_mm"]
    assert [key for key in keys if f"`{key.removeprefix('u_')}`" not in page] == []


def test_the_command_does_not_load_slow_libraries_for_a_photo(samples, tmp_path):
    code = "import sys; from jetmeasure.cli import main; main(standalone_mode=False); "
    code += "assert 'matplotlib' not in sys.modules"
    words = "measure", samples / "thesis/photos/jet_01.jpg", "--px-per-mm", "9.77", "--out", tmp_path
    subprocess.run([sys.executable, "-c", code, *words], check=True, capture_output=True)
    assert not {"figures", "drops.csv", "space_time.csv"} & {path.name for path in tmp_path.iterdir()}
