import html
import io
import math
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from PIL import Image

from jetmeasure.calibration import Calibration
from jetmeasure.experiment import Run, load, run
from jetmeasure.report import workbook
from jetmeasure.report.html import page as pages
from jetmeasure.report.run.files import run_documents

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(pages, "FORMS", ("svg",))


def words(page):
    """The text of a page, with single spaces."""
    text = page.decode() if isinstance(page, bytes) else page.read_text(encoding="utf-8")
    text = re.sub(r"<(style|script)>.*?</\1>", "", text, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())


def sheet(book, name):
    return pd.read_excel(io.BytesIO(book) if isinstance(book, bytes) else book, name)


def test_the_answer_is_rounded_to_its_uncertainty(report):
    value, u = re.search(r"Contraction coefficient Cc (\S+) ± (\S+)", words(report)).groups()
    assert float(value) == pytest.approx((10 / 11.1) ** 2, abs=0.01)
    assert len(u.lstrip("0.")) == 2 and len(value) == len(u)


def test_workings_have_the_numbers_put_in(report):
    speed = 1.8e-3 / (math.pi / 4 * 0.034**2)
    line = f"c₀ = 4 · Q / (π · d₀²) = 4 · 0.0018 / (π · 0.034²) = {speed:.3f} ± {0.02 * speed:.3f} m/s"
    assert line in words(report)


def test_the_report_says_what_is_missing(report):
    text = words(report)
    assert "500 0 – – – out of view" in text
    assert "No uncertainty was given for the pipe diameter and pump curve." in text
    assert re.search(r"1\.95 [^A-Za-z]+ Stall torque", text)


def test_figures_are_fit_for_a_paper(report, results):
    names = {"profile", "series", "budget", "curves", "energy-line", "runner"}
    files = {path.name for path in (results / "figures").iterdir()}
    assert files == {f"{name}.{form}" for name in names for form in ("svg", "pdf", "png")}
    with Image.open(results / "figures/profile.png") as picture:
        assert picture.info["dpi"][0] == pytest.approx(300, abs=0.1) and picture.width == 1920
    assert b"/Type3" not in (results / "figures/profile.pdf").read_bytes()
    assert "Jet diameter (mm)" in ElementTree.parse(results / "figures/profile.svg").getroot().itertext()


def test_a_loaded_run_gives_the_same_page(report, results, quick):
    assert run_documents(load(results))["report.html"] == report.read_bytes()


def test_the_workbook_holds_numbers_and_keeps_names_as_text(report, results):
    path = results / "tables.xlsx"
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == [
        *("results", "stations", "diameters", "profile", "budget", "system curve", "energy line", "runner"),
        *("flows", "workings", "settings", "warnings"),
    ]
    assert not [cell for page in book for row in page.iter_rows() for cell in row if cell.data_type == "f"]
    diameters = sheet(path, "diameters").set_index("file")
    assert diameters.loc["=1+1.png", "diameter_at_10_mm"] == pytest.approx(10, abs=0.1)
    assert diameters.loc["=1+1.png", "diameter_at_500_mm"] == "out of view"
    assert diameters.loc["5.png", "flag"] == "duplicate"
    flow = sheet(path, "results").set_index(["part", "key"]).loc["nozzle", "flow_m3_s"]
    assert flow.tolist() == pytest.approx([1.8e-3, 3.6e-5])


@pytest.mark.parametrize(
    ("kept", "heading"),
    [
        ("calibration", "Calibration"),
        ("jet", "Jet"),
        ("nozzle", "Nozzle"),
        ("supply", "Supply"),
        ("pelton", "Runner"),
    ],
)
def test_any_one_part_makes_a_report(whole_run, quick, kept, heading):
    page = run_documents(Run("one", **{kept: getattr(whole_run, kept)}))["report.html"].decode()
    assert set(re.findall("<h2>(.*?)</h2>", page)) - {"Uncertainty", "Photos"} == {heading}
    assert not re.search(r"\b(nan|None|inf)\b", words(page.encode()))


def test_an_exact_scale_is_not_passed_off_as_known(quick):
    page = run_documents(Run("given", calibration=Calibration.from_scale(10)))["report.html"]
    assert "leaves out that of the scale" in words(page)


def test_the_bench_exercise_leads_with_its_printed_answers(quick):
    text = words(run_documents(run(SAMPLES / "bench"))["report.html"])
    answer = text[: text.index("A figure after")]
    assert re.search(r"Flow 3\.37\d", answer) and re.search(r"Jet velocity 42\.9", answer)


def test_ten_thousand_frames_give_a_small_report(whole_run, quick, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_CELLS", 8000)
    jet = whole_run.jet
    tables = {
        name: pd.concat([getattr(jet, name)] * 1250, ignore_index=True) for name in ("frames", "diameters")
    }
    inputs = {f"{number}.png": "0" * 64 for number in range(10_000)}
    files = run_documents(Run("long", jet=replace(jet, **tables), inputs=inputs))
    assert len(files["report.html"]) < 1_000_000
    assert "duplicate of 4.png 1,250 5.png, 5.png, 5.png, 5.png and 1,246 more" in words(files["report.html"])
    assert b"means of 20" in files["figures/series.svg"]
    assert "stops after 1,000 of 10,000 rows" in sheet(files["tables.xlsx"], "warnings")["warning"][0]


def test_the_comparison_ranks_and_names_ties_and_failures(comparison, batch_results):
    text = words(batch_results / "comparison.html")
    assert "5 experiments, of which 1 failed." in text and "broken failed." in text
    first, last = (f"{(diameter / 11.1) ** 2:.4f}" for diameter in (10.31, 9.9))
    assert re.search(rf"1 _b #1 水 {first} ± \S+ \$x\^\$ 2 .* 4 <b>x {last} ± \S+ no other", text)
    assert "=1+1" in sheet(batch_results / "comparison.xlsx", "experiments")["name"].tolist()


@pytest.mark.parametrize("figure", ["contraction", "profiles"])
def test_names_stay_text_in_plots(comparison, batch_results, figure):
    labels = set(ElementTree.parse(batch_results / f"figures/{figure}.svg").getroot().itertext())
    assert labels >= {"$x^$", "_b #1 水", "=1+1", "<b>x"}
