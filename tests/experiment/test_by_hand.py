"""Diameters from a table, against the thesis's own statistics."""

import math
import re

import pandas as pd
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.experiment import run
from jetmeasure.experiment.by_hand import read_diameters
from jetmeasure.files import write_bytes
from jetmeasure.report.budget.sections import budget_blocks
from jetmeasure.tables import xlsx_bytes
from rendering.thesis import DIAMETERS_MM, STATIONS_MM

MEANS = [10.303, 10.910, 11.189, 11.583, 12.594, 13.446]
DEVIATIONS = [0.088, 0.234, 0.259, 0.271, 0.556, 0.655]
TABLE = pd.DataFrame(DIAMETERS_MM, pd.RangeIndex(1, 16, name="photo"), [f"{x} mm" for x in STATIONS_MM])


def saved(form, folder):
    path = folder / "table.csv"
    if form == "xlsx":
        return write_bytes(folder / "table.xlsx", xlsx_bytes({"diameters": TABLE.reset_index()}))
    if form == "long":
        long = TABLE.set_axis(STATIONS_MM, axis=1).rename_axis(columns="Station [mm]").stack()
        (long / 10).rename("Diameter [cm]").to_csv(path)
    elif form == "czech":
        text = TABLE.to_csv(sep=";", decimal=",") + "Průměr;10,3;10,9;11,2;11,6;12,6;13,4\n"
        path.write_text(f"Tabulka 2.1\n\n{text}", encoding="utf-16")
    else:
        TABLE.to_csv(path, index=form == "plain")
    return path


@pytest.mark.parametrize("form", ["plain", "unlabelled", "xlsx", "long", "czech"])
def test_reproduces_the_statistics_of_the_thesis(tmp_path, form):
    jet = read_diameters(saved(form, tmp_path))
    assert jet.summary["station_mm"].tolist() == list(STATIONS_MM)
    assert jet.summary["mean_mm"].tolist() == pytest.approx(MEANS, abs=6e-4)
    assert jet.summary["sd_mm"].tolist() == pytest.approx(DEVIATIONS, abs=6e-4)
    assert (jet.frames["duplicate_of"] != "").tolist() == [False] * 14 + [True]
    assert any("identical" in warning for warning in jet.warnings)


@pytest.mark.parametrize(("stated", "shared"), [("0.05 mm", 0.05), ("1 %", 0.10303)])
def test_a_shared_error_does_not_shrink_with_the_count(tmp_path, stated, shared):
    jet = read_diameters(saved("plain", tmp_path), uncertainty=stated)
    scatter = TABLE["0 mm"][:14].sem()
    assert 1000 * jet.diameter().u == pytest.approx(math.hypot(shared, scatter), rel=1e-3)


@pytest.mark.parametrize(("line", "diameter"), [("", 10.303), ("station = 10", 10.910)])
def test_the_narrowest_station_feeds_the_nozzle_unless_one_is_named(tmp_path, write, line, diameter):
    saved("plain", tmp_path)
    result = run(write(f'[jet]\ndiameters = "table.csv"\n[nozzle]\nbore = "11.1 mm"\n{line}')).to_dict()
    assert result["nozzle"]["contraction_coefficient"] == pytest.approx((diameter / 11.1) ** 2, abs=1e-4)


def test_spreading_of_a_cone_and_a_misprint(write):
    rows = "".join(f"{n},{10 + n / 100},{11 + n / 100},{12 + n / 100},\n" for n in range(8))
    jet = read_diameters(write(f"no,0,10,20,40\n{rows}8,100.3,11,12,\n", "cone.csv"))
    assert jet.figures["spreading_angle_deg"] == pytest.approx(2 * math.degrees(math.atan(0.05)))
    assert jet.diameters.query("flag == 'outlier'")["diameter_mm"].tolist() == [100.3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("photo,left,right\n1,2,3\n", "no column is a station"),
        ("photo,0 mm,10 mm\n1,10.1,0\n", 'row 2, column "10 mm": 0 mm is no diameter'),
        ("photo,10 mm,1 cm\n1,10.1,10.2\n", "two columns for the station 10 mm"),
        ("station,diameter\n0,10\n,11\n", "row 3: give its station"),
    ],
)
def test_a_faulty_table_is_refused(write, text, message):
    with pytest.raises(JetmeasureError, match=message):
        read_diameters(write(text, "table.csv"))


@pytest.mark.parametrize("uncertainty", [None, "2 mm", "20 %"])
def test_the_advice_for_a_table_is_not_about_photographs(tmp_path, uncertainty):
    (tmp_path / "a.csv").write_text("photo,0 mm,10 mm\n1,10.2,10.6\n2,10.4,10.7\n3,10.3,10.9\n")
    advice = budget_blocks(read_diameters(tmp_path / "a.csv", uncertainty=uncertainty))[0].text
    assert "read" in advice.lower()
    assert not re.search("photo|camera|frame|lamp|pixel", advice)
