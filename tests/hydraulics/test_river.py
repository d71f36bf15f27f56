"""Records of a river as people have them. Most hold 20 l/s from April to June, and 4 l/s in other months."""

import calendar
import datetime

import numpy as np
import pytest
from pytest import approx

from jetmeasure import JetmeasureError
from jetmeasure.hydraulics import known_nozzle, pipe, reservoir, solve_supply, water, yearly_energy
from jetmeasure.hydraulics.river import read_river_flows
from tests.hydraulics.test_site import EVEN, G

DAYS = [datetime.date(2005, 1, 1) + datetime.timedelta(day) for day in range(365)]
MEAN = (20 * 91 + 4 * 274.25) / 365.25


def flow(month):
    return 20 if 4 <= month <= 6 else 4


def daily(form, days=DAYS):
    return "".join(f"{day.strftime(form)},{flow(day.month)}\n" for day in days)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "river.csv").write_text(text, encoding="utf-8")
        return read_river_flows(tmp_path / "river.csv")

    return read


def mean_of(river):
    return 1e3 * np.dot(river.flows, river.shares)


MONTHS = "".join(f"{calendar.month_name[month]},{flow(month)}\n" for month in range(1, 13))
RECORDS = {
    "iso": "date,streamflow [l/s]\n" + daily("%Y-%m-%d 12:00"),
    "german": "Datum,Abfluss [l/s]\n" + daily("%d.%m.%Y"),
    "american": "when,flow [l/s]\n" + daily("%m/%d/%Y"),
    "columns": "year,month,day,Q [l/s]\n" + daily("%Y,%m,%d"),
    "months": "month,flow [l/s]\n" + MONTHS + "Annual,8\n",
    "monthly means": "date,flow [l/s]\n" + daily("%Y-%m", [day for day in DAYS if day.day == 1]),
    "daily only in the flood": "date,flow [l/s]\n"
    + daily("%F", [day for day in DAYS if flow(day.month) == 20 or day.day in (1, 15, 31)]),
    "a year and a half": "date,flow [l/s]\n"
    + daily("%F")
    + daily("%F", [day.replace(year=2006) for day in DAYS[:181]]),
    "ice": "date,flow [l/s]\n2004-12-31,Ice\n" + daily("%F"),
}


@pytest.mark.parametrize("name", RECORDS)
def test_each_flow_counts_for_its_time(read, name):
    river = read(RECORDS[name])
    assert mean_of(river) == approx(MEAN, rel=0.01)
    assert not any("months" in text for text in river.warnings)


def test_missing_months_are_named_and_give_nothing(read):
    river = read("date,flow [l/s]\n" + daily("%F", [day for day in DAYS if 4 <= day.month <= 10]))
    assert "months: January, February, March, November and December" in river.warnings[0]
    assert mean_of(river) == approx((20 * 91 + 4 * 123) / 365.25)


def test_a_download_from_the_usgs_is_read_as_it_comes(read):
    head = '# a "note\n#\nagency_cd\tsite_no\tdatetime\t7_00060_00003\t7_00060_00003_cd\n'
    head += "5s\t15s\t20d\t14n\t10s\n"
    river = read(head + "".join(f"USGS\t01\t{day}\t{'Ssn' if day.day == 1 else 10}\tA:e\n" for day in DAYS))
    assert mean_of(river) == approx(283.16847)


@pytest.mark.parametrize(
    "text",
    [
        "Exceedance probability (%),flow [l/s]\n0,10\n10,2\n100,2",
        "Percentile,flow [l/s]\n0,2\n90,2\n100,10",
        "flow [l/s],share of time [%]\n10,0\n2,10\n2,100",
    ],
)
def test_a_duration_curve_is_known_under_other_headings(read, text):
    assert mean_of(read(text)) == approx(2.4)


def test_what_is_unclear_is_said(read):
    assert '"season" is not used' in read("season,flow [l/s]\nwet,9\ndry,1").warnings[0]
    with pytest.raises(JetmeasureError, match="ambiguous"):
        read("date,flow [l/s]\n01/02/2005,1\n01/03/2005,2")
    with pytest.raises(JetmeasureError, match=r"row 3.*not a date"):
        read("date,flow [l/s]\n2005-01-01,1\n2005-13-01,2")


def test_a_faulty_first_row_is_named_and_not_taken_for_the_header(read):
    rest = "2005-01-02,2\n2005-01-03,2\n2005-01-04,2"
    with pytest.raises(JetmeasureError, match=r"row 2.*#DIV/0!"):
        read(f"date,flow [l/s]\n2005-01-01,#DIV/0!\n{rest}")


def plant(jets):
    penstock = pipe(length=200, diameter=0.1, friction=0)
    return solve_supply(
        known_nozzle(), [penstock], reservoir(60), flow=0.01, jets=jets, water=water(density=1000)
    )


@pytest.mark.parametrize(
    ("jets", "spear", "taken"), [(1, True, 8), (1, False, 0), (2, False, 5), (4, False, 7.5)]
)
def test_plain_nozzles_take_whole_jets(read, jets, spear, taken):
    found = yearly_energy(plant(jets), EVEN, read("flow [l/s]\n8\n8\n"), spear=spear)
    assert found.energy == approx(8766 * 0.7 * G * 60 * taken / 1e3)


def test_several_years_give_the_dry_and_the_wet_one(read):
    rows = [
        f"{year}-{month:02},{q}\n" for year, q in ((2001, 6), (2002, 3), (2003, 9)) for month in range(1, 13)
    ]
    found = yearly_energy(plant(1), EVEN, read("date,flow [l/s]\n" + "".join(rows))).to_dict()
    assert (found["dry_year"], found["wet_year"]) == ("2002", "2003")
    assert found["dry_year_energy_kwh"] == approx(found["yearly_energy_kwh"] / 2, rel=0.01)
