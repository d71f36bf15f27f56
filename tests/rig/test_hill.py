import numpy as np
import pytest

from jetmeasure.rig.outliers import find_outliers


def efficiency(n11, q11):
    return 0.9 - 0.5 * (n11 / 80 - 1) ** 2 - 1.5 * (q11 - 1) ** 2


def table(places, *, openings=True):
    rows = [
        f"{opening if openings else ''},{n11},{q11},{efficiency(n11, q11)}" for opening, n11, q11 in places
    ]
    return "opening,n11,Q11,efficiency\n" + "\n".join(rows)


# A sheared region, with no reading on the peak at (80, 1).
PLACES = [(k, n11 + 4 * k, 0.65 + 0.14 * k) for k in range(7) for n11 in range(33, 110, 8)]


@pytest.mark.parametrize("openings", [True, False])
def test_hill_recovers_a_known_surface_inside_the_measured_region(rig, openings):
    result = rig(table(PLACES, openings=openings))
    hill, drawn = result.hill, np.isfinite(result.hill.efficiency)
    assert hill.peak == pytest.approx({"efficiency": 0.9, "n11_rpm": 80, "q11_m3_s": 1}, rel=0.006)
    assert hill.efficiency[drawn] == pytest.approx(efficiency(hill.n11, hill.q11)[drawn], abs=0.008)
    opening = (hill.q11[drawn] - 0.65) / 0.14
    start = hill.n11[drawn] - 4 * opening
    assert (opening.min(), opening.max(), start.min(), start.max()) == pytest.approx(
        (0, 6, 33, 105), abs=1e-5
    )
    assert abs(result.best["q11_m3_s"] - 1) <= 2 * result.best["q11_spread_m3_s"] < 0.2
    assert result.warnings == ()


def test_power_lines_match_the_analytic_maximum(rig):
    lines = rig(table(PLACES)).hill.power_lines
    line = lines.iloc[(lines.n11_rpm - 80).abs().argmin()]
    # d/dq of q·(0.9 − 1.5(q − 1)²) is zero at the larger root of 4.5q² − 6q + 0.6.
    top = np.roots([4.5, -6, 0.6]).max()
    assert (line.max_power_q11_m3_s, line.at_edge) == (pytest.approx(top, abs=0.004), False)
    assert line.max_p11_w == pytest.approx(1e4 * top * efficiency(80, top), rel=1e-3)
    reduced = line.power_95_q11_m3_s
    assert reduced < top
    assert reduced * efficiency(80, reduced) == pytest.approx(0.95 * top * efficiency(80, top), rel=1e-3)


def test_a_test_that_stops_short_says_so(rig):
    result = rig(table([place for place in PLACES if place[0] < 3]))
    assert result.hill.power_lines.at_edge.all()
    assert "widest opening" in result.warnings[0]


def test_a_gap_among_scattered_points_stays_empty(rig):
    corner = [(0, n11, q11) for n11 in range(50, 111, 5) for q11 in np.arange(0.7, 1.31, 0.05)]
    hill = rig(table([place for place in corner if place[1] <= 70 or place[2] < 0.92], openings=False)).hill
    assert np.isnan(hill.efficiency[(hill.n11 > 82) & (hill.q11 > 1.02)]).all()
    assert np.isfinite(hill.efficiency).mean() > 0.9


@pytest.mark.parametrize(
    "places",
    [
        [(1, n11, 0.8 + n11 / 400) for n11 in range(40, 120, 8)],
        [(k, 80 + k % 2, 0.7 + k / 15) for k in range(9)],
    ],
    ids=["one opening", "one speed"],
)
def test_points_along_a_line_make_no_hill(rig, places):
    result = rig(table(places))
    assert (result.hill, result.warnings) == (None, ())
    assert result.best["efficiency"] == pytest.approx(max(efficiency(*place[1:]) for place in places))


def test_an_outlier_is_named_and_cannot_be_the_best(rig):
    result = rig(table(PLACES) + "\n3,70,1.07,0.97")
    assert list(result.points.row[result.points.status == "stray"]) == [72]
    assert result.warnings[0].startswith("Row 72 lies off its curve: its efficiency is 97 %")
    assert max(result.best["efficiency"], result.hill.peak["efficiency"]) < 0.901


def test_outliers_are_found_and_clean_curves_left_alone():
    random, x = np.random.default_rng(3), np.linspace(0.2, 1.8, 12)
    false, found = 0, 0
    for _ in range(200):
        y = 0.8 * x * (2 - x) + random.normal(0, 0.005, len(x))
        false += bool(find_outliers(x, y))
        spoilt = random.choice(np.arange(1, 11))
        y[spoilt] -= 0.08
        found += spoilt in find_outliers(x, y)
    assert false <= 4
    assert found >= 190


def test_two_outliers_do_not_hide_each_other():
    x = np.linspace(0.2, 1.8, 14)
    y = 0.8 * x * (2 - x) + np.random.default_rng(1).normal(0, 0.003, 14)
    y[[4, 9]] += 0.1
    assert sorted(find_outliers(x, y)) == [4, 9]
