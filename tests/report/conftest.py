import shutil

import matplotlib
import pytest

from jetmeasure.experiment import batch, run
from jetmeasure.report.html import page as pages
from rendering import Scene, render
from tests.report.chromium import Chromium

matplotlib.use("agg")

EXPERIMENT = r"""
name = '<b>x $x$ & "y"'
description = "</p><script>document.title = 'taken'</script>"
[calibration]
photo = "ruler.png"
target = "ruler"
pitch = "1 mm +- 0.1 %"
[jet]
photos = "photos"
stations = [0, 10, 20, 40, 500]
[water]
density = "1000 kg/m3"
gravity = "9.81 m/s2"
[nozzle]
flow = "1.8 l/s +- 2 %"
pressure = "305 +- 1 kPa"
pipe = "34 mm"
bore = "11.1 +- 0.02 mm"
[design]
flow = "1.7 l/s"
[supply]
pump.points = [["1.38 l/s", "47 m"], ["2.18 l/s", "38.3 m"], ["3.88 l/s", "15 m"]]
pipes = [{length = "2 m", diameter = "34 mm", fittings = [2.2]}]
[runner]
n11 = 40
q11 = "14 l/s"
flows = ["1.5 l/s", "1.7 l/s", "1.95 l/s"]
limits.max_torque = "6 Nm"
"""
# In the order of the series. The fifth repeats the fourth, and the sixth shows no jet.
PHOTOS = ("1 <b>x", "2 $x^$", "3 水", "4", "5", "6", "7", "=1+1")
NOZZLES = {"$x^$": 10.30, "_b #1 水": 10.31, "=1+1": 10.0, "<b>x": 9.9}


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    return tmp_path_factory.mktemp("results")


@pytest.fixture(scope="session")
def whole_run(tmp_path_factory, results):
    """A jet of 10 mm at 5 px/mm, through every section."""
    folder = tmp_path_factory.mktemp("experiment")
    render(Scene()).ruler().save(folder / "ruler.png")
    for name, seed in zip(PHOTOS, (1, 2, 3, 4, 4, 6, 7, 8), strict=True):
        scene = Scene(seed=seed, ripple_mm=0.05, subject="empty" if name == "6" else "jet")
        render(scene).save(folder / "photos" / f"{name}.png")
    (folder / "experiment.toml").write_text(EXPERIMENT, encoding="utf-8")
    return run(folder, results, jobs=1)


@pytest.fixture(scope="session")
def report(whole_run, results):
    return results / "report.html"


@pytest.fixture(scope="session")
def batch_results(tmp_path_factory):
    return tmp_path_factory.mktemp("batch")


@pytest.fixture(scope="session")
def comparison(tmp_path_factory, batch_results):
    """Four tables of diameters, and one experiment that fails."""
    root = tmp_path_factory.mktemp("campaign")
    settings = '[jet]\ndiameters = "d.csv"\nuncertainty = "0.01 mm"\n[nozzle]\nbore = "11.1 +- 0.01 mm"\n'
    for name, diameter in {**NOZZLES, "broken": None}.items():
        (root / name).mkdir()
        (root / name / "experiment.toml").write_text(settings)
        if diameter:
            rows = [f"{n},{diameter + step},10.5,{11 + 2 * step}" for n, step in enumerate((-0.02, 0, 0.02))]
            (root / name / "d.csv").write_text("\n".join(["photo,0 mm,20 mm,40 mm", *rows]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pages, "FORMS", ("svg",))
        return batch(root, batch_results, jobs=1)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (program and shutil.which("sh")):
        pytest.skip("chromium is not on PATH")
    chromium = Chromium(program, tmp_path_factory.mktemp("profile"))
    yield chromium
    chromium.close()
