"""One experiment from its file to its results folder, and back."""

import hashlib
import json
import math
import shutil
import sys

import pandas as pd
import pytest

from jetmeasure import JetmeasureError, __version__
from jetmeasure.experiment import chain, load, run
from jetmeasure.files import to_json

PHOTOS = '[calibration]\npx_per_mm = "9.77 +- 0.01"\n[jet]\nphotos = "."\nstations = [0, 20]\n'
JET = '[nozzle]\njet = "10.3 mm"\ncv = 0.92\n'


@pytest.mark.usefixtures("quick_figures")
def test_thesis_sample_from_photos_to_runner_and_back(samples, cli, tmp_path):
    done = cli("run", samples / "thesis", "--out", tmp_path, "--jobs", 1, "--json")
    result = json.loads(done.stdout)
    assert result["nozzle"]["contraction_coefficient"] == pytest.approx((10.303 / 11.1) ** 2, abs=0.003)
    assert result["nozzle"]["loss_coefficient"] == pytest.approx(21.27, abs=0.8)
    assert result["operating_point"]["flow_m3_s"] == pytest.approx(2.016e-3, abs=3e-5)
    assert result["pelton"]["pitch_diameter_m"] == pytest.approx(0.1559, abs=6e-4)
    assert result["pelton"]["speed_rpm"] == pytest.approx(1434, abs=8)
    assert result["pelton"]["stall_torque_nm"] == pytest.approx(6.73, abs=0.06)
    assert result["flow_table"]["binding_limit"] == "stall torque"
    sources = {part["source"] for part in result["pelton"]["budgets"]["stall_torque_nm"]}
    assert {"jet diameter: scatter", "jet diameter: scale", "flow", "pressure"} <= sources

    stored = json.loads((tmp_path / "results.json").read_text())
    photo = (samples / "thesis/photos/jet_07.jpg").read_bytes()
    assert stored["inputs"]["photos/jet_07.jpg"] == hashlib.sha256(photo).hexdigest()
    assert (stored["format_version"], stored["version"], len(stored["inputs"])) == (1, __version__, 16)
    assert stored["settings"]["nozzle"]["bore"] == "11.1 +- 0.02 mm"
    assert {"diameters.csv", "summary.csv", "calibration.json", "report.html"} <= set(stored["files"])
    assert all((tmp_path / name).stat().st_size for name in stored["files"])

    loaded = load(tmp_path)
    assert json.loads(to_json(loaded.to_dict())) == result
    assert len(loaded.overlays) == 15
    assert loaded.calibration_picture.startswith(b"\xff\xd8")
    assert "Thesis nozzle" in loaded._repr_html_()


def test_bench_sample_gives_the_answers_of_the_exercise(samples):
    result = run(samples / "bench").to_dict()
    nozzle, supply, runner = result["nozzle"], result["supply"], result["pelton"]
    assert nozzle["flow_m3_s"] == pytest.approx(3.375e-3, abs=1e-6)
    assert nozzle["head_loss_m"] == pytest.approx(21.9, abs=0.05)
    assert nozzle["jet_energy_j_kg"] == pytest.approx(923, abs=0.5)
    assert nozzle["force_on_nozzle_n"] == pytest.approx(956, abs=0.5)
    assert supply["pipe_length_m"] == pytest.approx(0.147, abs=0.002)
    assert runner["bucket_force_n"] == pytest.approx(190.8, abs=0.1)
    assert runner["shaft_power_w"] == pytest.approx(2805, abs=1.5)


def test_micro_hydro_sample_spends_its_gross_head(samples, monkeypatch):
    monkeypatch.setattr("jetmeasure.workflow.runs.part_files", lambda parts: {})  # tests/pelton draws them
    result = run(samples / "micro-hydro").to_dict()
    point, runner = result["operating_point"], result["pelton"]
    assert point["pipe_loss_m"] + runner["net_head_m"] == pytest.approx(62)
    speed = 0.97 * math.sqrt(2 * 9.80665 * runner["net_head_m"])
    assert 2 * math.pi / 4 * runner["jet_diameter_m"] ** 2 * speed == pytest.approx(0.012)
    assert runner["pitch_diameter_m"] == pytest.approx(0.46 * speed / (math.pi * 25))


@pytest.mark.usefixtures("quick_documents")
class TestResultsFolder:
    def test_reference_and_earlier_results_among_the_photos_are_not_measured(
        self, samples, photos, write, cli
    ):
        folder = photos(".", 1, 2)
        shutil.copy(samples / "thesis/reference.jpg", folder / "IMG_0.JPG")
        write('[calibration]\nphoto = "IMG_0.JPG"\ntarget = "ruler"\npitch = "1 mm"\n[jet]\nphotos = "."')
        for words in (["--out", folder], []):
            assert cli("run", folder, "--jobs", 1, *words).exit_code == 0
        for results in (folder, folder / "results"):
            assert pd.read_csv(results / "frames.csv")["file"].tolist() == ["jet_01.jpg", "jet_02.jpg"]

    def test_a_run_loads_without_its_inputs(self, photos, write, tmp_path):
        folder = photos("in", 1, 2)
        (folder / "jet_02.jpg").rename(folder / "=2.jpg")
        (folder / "empty.jpg").touch()
        write("Flow [l/s],Head [m]\n0,50\n2,40\n4,10\n", "in/pump.csv")
        text = PHOTOS + '[nozzle]\ncv = 0.92\n[supply.pump]\ntable = "pump.csv"\n[runner]'
        first = run(write(text, "in/experiment.toml"), tmp_path / "out", jobs=1)
        shutil.rmtree(folder)
        again = load(tmp_path / "out")
        assert to_json(again.to_dict()) == to_json(first.to_dict())
        assert again.overlays == first.overlays
        assert again.jet.frames["file"].tolist() == ["=2.jpg", "empty.jpg", "jet_01.jpg"]
        pd.testing.assert_frame_equal(again.jet.diameters, first.jet.diameters, check_dtype=False)

        write("station_mm\n", "out/summary.csv")
        with pytest.raises(JetmeasureError, match=r"summary\.csv was changed after the run"):
            load(tmp_path / "out")

    def test_a_section_that_is_removed_takes_its_files_along(self, photos, write, tmp_path, snapshot):
        photos(".", 1)
        run(write(PHOTOS), tmp_path / "out", jobs=1)
        write("mine", "out/notes.txt")
        run(write(JET), tmp_path / "out")
        assert set(snapshot(tmp_path / "out")) == {
            "results.json",
            "report.html",
            "figures/plot.svg",
            "notes.txt",
        }

    def test_an_input_is_never_replaced(self, write, tmp_path, snapshot):
        write("photo,0 mm,10 mm\n1,10.2,10.6\n2,10.4,10.7\n", "diameters.csv")
        path = write('[jet]\ndiameters = "diameters.csv"')
        before = snapshot(tmp_path)
        with pytest.raises(JetmeasureError, match="would replace your input"):
            run(path, tmp_path)
        assert snapshot(tmp_path) == before

    def test_the_calibration_of_an_earlier_run_can_be_used_in_place(self, write, tmp_path):
        run(write("[calibration]\npx_per_mm = 9.5"), tmp_path / "results")
        run(write('[calibration]\nfile = "results/calibration.json"'), tmp_path / "results")
        assert load(tmp_path).calibration.px_per_mm == 9.5

    @pytest.mark.usefixtures("quick_figures")
    def test_parts_are_written_and_loaded(self, write, tmp_path):
        pytest.importorskip("manifold3d")
        run(write(JET + '[design]\nhead = "30 m"\n[runner]\n[parts]\nshaft_bore = "14 mm"'), tmp_path / "out")
        loaded = load(tmp_path / "out")
        assert loaded.to_dict()["parts"]["shaft_bore_m"] == pytest.approx(0.014)
        solid = loaded.parts["parts/runner.stl"]
        assert len(solid) == 84 + 50 * int.from_bytes(solid[80:84], "little")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format_version": 2}', "Upgrade"),
        ("{", "damaged"),
        ('{"reload": {}}', "damaged"),
        (None, "holds no"),
    ],
)
def test_load_refuses_what_is_no_run(write, tmp_path, text, message):
    if text:
        write(text, "results.json")
    with pytest.raises(JetmeasureError, match=message):
        load(tmp_path)


def test_without_the_cad_extra_the_rest_still_runs(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "manifold3d", None)
    result = run(write(JET + '[design]\nflow = "1.9 l/s"\n[runner]\n[parts]'))
    assert result.pelton
    assert not result.parts
    assert any('".[cad]"' in warning for warning in result.warnings)


def test_every_option_of_measure_is_reached(photos, write, monkeypatch):
    folder, seen = photos(".", 1, 2, 3, 4), {}

    def measure(inputs, calibration, **options):
        seen.update(options, inputs=[path.name for path in inputs])
        raise JetmeasureError("Try --roi.")

    monkeypatch.setattr(chain, "measure", measure)
    path = write("""
        [calibration]
        px_per_mm = 9.77
        reference_offset = "2 mm"
        camera_distance = "1 m"
        [jet]
        photos = "."
        exclude = "*3.JPG"
        background = "jet_04.jpg"
        stations = [5]
        origin = [1, 2]
        direction = "up"
        roi = [0, 0, 50, 60]
        response = "gamma:2.2"
        rim_correction = false
        frames = "1::2"
        width = "90 px"
        fps = "2000 fps"
        [water]
        surface_tension = "30 mN/m"
        [nozzle]
        bore = "11 mm"
    """)
    with pytest.raises(JetmeasureError, match=r'\[jet\]: Try "roi"\.'):
        run(path, jobs=3, scheduler="address")
    assert seen.pop("water").surface_tension == 0.03
    assert seen == {
        "inputs": ["jet_01.jpg", "jet_02.jpg"],
        "by_hand": [],
        **{"fps": "2000", "leave_out": {}},
        "background": folder / "jet_04.jpg",
        **{"stations": [5], "origin": [1, 2], "direction": "up", "roi": [0, 0, 50, 60]},
        **{"response": "gamma:2.2", "rim_correction": False, "frames": slice(1, None, 2)},
        **{"reference_offset": "2 mm", "camera_distance": "1 m", "width": 90, "bore": "11 mm"},
        **{"jobs": 3, "scheduler": "address", "cache": None, "progress": None},
    }


def test_a_tested_best_point_sizes_the_runner(write):
    best = {"n11_rpm": 38, "u_n11_rpm": 0.3, "n11_spread_rpm": 0.4, "q11_m3_s": 0.016}
    best |= {"u_q11_m3_s": 0, "q11_spread_m3_s": 0, "efficiency": 0.7, "u_efficiency": 0, "head_m": 25}
    record = {"format_version": 1, "machine": "turbine", "best": best, "settings": {"diameter_m": 0.2}}
    write(json.dumps(record), "test/results.json")
    result = run(write('[design]\nflow = "3.2 l/s"\nhead = "25 m"\n[runner]\nrig = "test"'))
    runner = result.to_dict()["pelton"]
    assert runner["pitch_diameter_m"] == pytest.approx(0.2)
    assert (runner["speed_rpm"], runner["u_speed_rpm"]) == pytest.approx((950, 12.5))
    assert list(result.inputs) == ["test/results.json"]


@pytest.mark.usefixtures("quick_documents")
def test_picked_points_are_used_and_printed_as_lines_that_repeat_them(
    samples, photos, write, cli, monkeypatch
):
    from jetmeasure.report import picker

    folder = photos("photos", 1).parent
    shutil.copy(samples / "thesis/reference.jpg", folder)
    clicks = [
        [[(100.0, 50.0)], [(1077.0, 50.0)]],
        [[(268.4, 251.7), (900.0, 260.0)], [(300.0, 200.0), (300.0, 305.0)], []],
    ]
    monkeypatch.setattr(picker, "pick", lambda *args, **options: clicks.pop(0))
    text = '[calibration]\nphoto = "reference.jpg"\nlength = "100 mm"\n[jet]\nphotos = "photos"\n'
    path = write(text)
    done = cli("run", folder, "--pick", "--json", "--jobs", 1)
    assert json.loads(done.stdout)["calibration"]["px_per_mm"] == pytest.approx(9.77)
    assert path.read_text() == text
    points, *jet = (line for line in done.stderr.splitlines() if " = " in line)
    write(text.replace("[jet]", f"{points}\n[jet]") + "\n".join(jet))
    assert cli("run", folder, "--json", "--jobs", 1).stdout == done.stdout
