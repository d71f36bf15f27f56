"""Campaigns: shared settings, readings, failures, ranking and resuming."""

import json
import math
import shutil

import cv2
import numpy as np
import pytest

from jetmeasure import JetmeasureError, batch, compare, run
from jetmeasure.experiment.assembly import assemble
from jetmeasure.experiment.discovery import Search
from jetmeasure.jet.series import measurement as series
from jetmeasure.report.run import files as run_files
from jetmeasure.workflow import batches

PARENT = """
    [batch]
    readings = "readings.csv"
    flow_uncertainty = "0.5 %"
    pressure_uncertainty = "1.5 kPa"
    [calibration]
    px_per_mm = "9.77 +- 0.2"
    [jet]
    stations = [0, 20]
    roi = [200, 150, 400, 200]
    overlays = 1
    [nozzle]
    pipe = "34 mm"
"""
READINGS = "Nozzle;Q (m³/h);p [bar];Bore [mm];u bore [mm]\na2;6,85;3,05;11,1;0,01\na10;6,85;3,6;11,3;0,01\n"


@pytest.fixture
def campaign(tmp_path, write, photos):
    write(PARENT, "root/experiment.toml")
    write(READINGS, "root/readings.csv")
    photos("root/a2", 1, 3)
    photos("root/a10/photos", 5, 6)
    return tmp_path / "root"


@pytest.fixture
def executed(monkeypatch):
    """The names of the experiments that were run, and not taken from earlier results."""
    names, execute = [], batches.execute
    monkeypatch.setattr(
        batches, "execute", lambda each, *rest: names.append(each.name) or execute(each, *rest)
    )
    return names


def test_ranks_the_nozzles_and_goes_on_past_failures(campaign, write, photos, cli, monkeypatch):
    monkeypatch.setattr(run_files, "run_documents", lambda run: {"report.html": b"page"})
    cv2.imwrite(str(photos("root/broken") / "empty.jpg"), np.full((200, 300), 128, np.uint8))
    photos("root/unlisted", 2)
    write(READINGS + "broken;6;3;11;\nlost;6;3;11;\n", "root/readings.csv")
    done = cli("batch", campaign, "--jobs", 1, "--json")
    result = json.loads(done.stdout)
    assert done.exit_code == 0
    assert [row["name"] for row in result["experiments"]] == ["a2", "a10", "broken", "unlisted"]
    assert "empty.jpg" in result["failures"]["broken"]
    assert 'no row for "unlisted"' in result["failures"]["unlisted"]
    assert any('"lost"' in warning for warning in result["warnings"])
    first = result["experiments"][0]
    assert (first["flow_m3_s"], first["u_flow_m3_s"]) == pytest.approx((6.85 / 3600, 0.005 * 6.85 / 3600))
    assert first["contraction_coefficient"] == pytest.approx((10.23 / 11.1) ** 2, abs=0.004)
    assert (first["contraction_rank"], first["loss_rank"]) == (1, 1)
    assert 'href="a2/report.html"' in (campaign / "results/comparison.html").read_text(encoding="utf-8")
    assert (campaign / "results/a2/report.html").is_file()

    # One scale serves both, and Cc goes with its square: u²(a − b) = u²(a) + u²(b) − 2 cov(a, b).
    gap = next(row for row in result["differences"] if row["ranking"] == "contraction")
    pair = result["experiments"][:2]
    covariance = math.prod(2 * row["contraction_coefficient"] * 0.2 / 9.77 for row in pair)
    variance = sum(row["u_contraction_coefficient"] ** 2 for row in pair) - 2 * covariance
    assert gap["u_difference"] == pytest.approx(math.sqrt(variance), rel=0.01)
    assert run(campaign / "a2", jobs=1).to_dict()["nozzle"]["loss_coefficient"] == first["loss_coefficient"]


@pytest.mark.parametrize(("jet", "significant"), [(9.8, False), (9.7, True)])
def test_a_difference_within_the_uncertainty_is_called_so(write, jet, significant):
    runs = [
        run(write(f'name = "{name}"\n[nozzle]\nbore = "11 mm"\njet = "{size} +- 0.1 mm"'))
        for name, size in (("narrow", jet), ("wide", 10))
    ]
    comparison = compare(runs)
    ranking, (row,) = comparison.rankings["contraction"], comparison.differences.to_dict("records")
    assert [place.name for place in ranking.places] == ["wide", "narrow"]
    assert row["u_difference"] == pytest.approx(2 * 0.1 * math.hypot(jet, 10) / 11**2)
    assert row["significant"] == significant
    assert ("within the uncertainty" in ranking.verdict) != significant


@pytest.mark.usefixtures("quick_documents")
class TestResuming:
    def test_an_interrupted_batch_ends_as_an_unbroken_one(self, campaign, tmp_path, snapshot, executed):
        shares = []
        batch(campaign, tmp_path / "whole", jobs=1, progress=lambda name, share: shares.append(share))
        assert shares == sorted(shares)
        assert (shares[0], shares[-1]) == (0, 1)

        def interrupt(name, share):
            if name == "a10" and share > shares[-3]:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            batch(campaign, tmp_path / "parts", jobs=1, progress=interrupt)
        assert {name.split("/")[0] for name in snapshot(tmp_path / "parts")} == {"a2"}
        executed.clear()
        batch(campaign, tmp_path / "parts", jobs=1)
        assert executed == ["a10"]
        assert snapshot(tmp_path / "parts") == snapshot(tmp_path / "whole")

    def test_only_what_changed_is_measured_again(self, campaign, samples, write, executed, monkeypatch):
        frames, read = [], series.read
        monkeypatch.setattr(
            series, "read", lambda plan, stack: frames.append(stack[0].name) or read(plan, stack)
        )

        def work():
            executed.clear()
            frames.clear()
            batch(campaign, campaign / "results", jobs=1)
            return executed, frames

        work()
        assert work() == ([], [])
        shutil.copy(samples / "thesis/photos/jet_09.jpg", campaign / "a2/jet_03.jpg")
        assert work() == (["a2"], ["jet_03.jpg"])
        write(READINGS.replace("3,6", "3,7"), "root/readings.csv")
        assert work() == (["a10"], [])
        write("[jet]\nstations = [0, 30]", "root/a2/experiment.toml")
        assert work() == (["a2"], ["jet_01.jpg", "jet_03.jpg"])
        (campaign / "results/a10/report.html").unlink()
        assert work() == (["a10"], [])

    def test_a_comparison_that_its_experiments_have_overtaken_is_marked(self, write, tmp_path, snapshot):
        def interrupt(name, share):
            if share == 1:
                raise KeyboardInterrupt

        write('[nozzle]\nbore = "11 mm"\njet = "10 mm"', "a/experiment.toml")
        out = tmp_path / "results"
        batch(tmp_path, out)
        before = snapshot(out)
        write('[nozzle]\nbore = "11 mm"\njet = "9 mm"', "a/experiment.toml")
        with pytest.raises(KeyboardInterrupt):
            batch(tmp_path, out, progress=interrupt)
        assert "comparison.html" not in snapshot(out)
        assert snapshot(out)["outdated-comparison.html"] == before["comparison.html"]
        batch(tmp_path, out)
        assert set(snapshot(out)) == set(before)

    def test_when_all_fail_the_earlier_results_stay(self, write, tmp_path, snapshot, cli):
        write('[nozzle]\nbore = "11 mm"\njet = "10 mm"', "a/experiment.toml")
        assert "a has a contraction coefficient" in cli("batch", tmp_path).stdout
        before = snapshot(tmp_path / "results")
        write("[nozle]", "a/experiment.toml")
        done = cli("batch", tmp_path)
        assert (done.exit_code, snapshot(tmp_path / "results")) == (1, before)
        assert '"nozle"' in done.stderr


def test_the_nearest_file_wins_and_displaces_what_it_excludes(write, tmp_path):
    write('name = "All"\n[batch]\n[calibration]\nphoto = "ref.jpg"\ntarget = "ruler"\npitch = "1 mm"')
    write('[batch]\n[calibration]\ntarget = "pin"\nlength = "6 mm"', "day/experiment.toml")
    write("[calibration]\npx_per_mm = 9", "day/c/experiment.toml")
    for name in ("ref.jpg", "day/a/1.jpg", "day/b/ref.jpg"):
        write("", name)
    a, b, c = (assemble(tmp_path / "day" / name) for name in "abc")
    assert a.sections.calibration.given() == {"photo": "../../ref.jpg", "target": "pin", "length": "6 mm"}
    assert b.sections.calibration.photo == "ref.jpg"
    assert c.sections.calibration.given() == {"px_per_mm": "9"}
    assert a.name == "a"


def test_finds_folders_of_photos_and_nothing_else(write, tmp_path):
    write('[batch]\nskip = "old*"\n[calibration]\nphoto = "scale/ruler.jpg"')
    wanted = ["day 1/dýza 2/1.JPG", "day 1/dýza 10/photos/1.jpg", "own/experiment.toml"]
    others = ["scale/ruler.jpg", "old ones/1.jpg", ".trash/1.jpg", "notes/a.txt", "own/more/1.jpg"]
    earlier = ["earlier/comparison.json", "earlier/figures/a.png", "day 1/dýza 2/results/results.json"]
    earlier += ["day 1/dýza 2/results.json", "day 1/dýza 2/figures/a.png"]
    for name in (*wanted, *others, *earlier, "day 1/dýza 2/results/figures/a.png"):
        write("", name)
    found = [folder.relative_to(tmp_path).as_posix() for folder in Search(tmp_path, None).run().folders]
    assert found == ["day 1/dýza 2", "day 1/dýza 10", "own"]


def test_a_row_is_found_however_the_table_spells_the_folder(write, tmp_path):
    write('[batch]\nreadings = "r.csv"')
    write("Folder,Flow [l/min],u flow [%],Temperature [K]\nDAY\\1,120,2,283.15\n", "r.csv")
    write("", "day/01/1.jpg")
    write('[nozzle]\nflow = "3 l/s"', "day/1/experiment.toml")
    sections = assemble(tmp_path / "day/01").sections
    assert (sections.nozzle.flow, sections.water.temperature) == ("2 l/s ± 2 %", "10 °C")
    own = assemble(tmp_path / "day/1")
    assert own.sections.nozzle.flow == "3 l/s"
    assert "r.csv says 2 l/s" in own.warnings[0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Folder,Flow [l/s]\na,1\nA,2\n", 'rows 2 and 3 are all for "a"'),
        ("Folder,Flow\na,1\n", 'column "Flow" has no unit'),
        ("Folder,Flow [l/s]\na,-1\n", 'row 2, column "Flow"'),
        ("Folder,Colour\na,1\n", "needs columns like"),
        ("Flow [l/s],Pressure [bar]\n1,2\n", "needs columns like"),
    ],
)
def test_a_faulty_table_of_readings_is_named(write, tmp_path, table, message):
    write('[batch]\nreadings = "r.csv"')
    write(table, "r.csv")
    write("", "a/1.jpg")
    with pytest.raises(JetmeasureError, match=message):
        batch(tmp_path)


def test_a_bad_reading_fails_only_its_own_experiment(write, tmp_path):
    write('[batch]\nreadings = "r.csv"\n[nozzle]\njet = "10 mm"')
    write("Folder;Bore [mm]\na;11,125\nb;#DIV/0!\nc;12,5 ± 0,1\n", "r.csv")
    for name in "abc":
        write("", f"{name}/experiment.toml")
    comparison = batch(tmp_path)
    assert "row 3" in comparison.failures["b"]
    a, c = (each.contraction for each in comparison.runs)
    assert (a, c.x, c.u) == pytest.approx(((10 / 11.125) ** 2, 0.64, 0.64 * 2 * 0.1 / 12.5))


def test_an_impossible_nozzle_is_not_declared_the_best(write):
    readings = '[nozzle]\nflow = "1.903 l/s"\npressure = "3.05 bar"\npipe = "34 mm"\nbore = "11.1 mm"\n'
    runs = [run(write(f'name = "{jet}"\n{readings}jet = "{jet} mm"')) for jet in (9.5, 10.3)]
    loss = compare(runs).rankings["loss"]
    assert [place.value for place in loss.places] == pytest.approx([1 / 1.083**2 - 1, 0.178], abs=0.002)
    assert "cannot be" in loss.verdict
