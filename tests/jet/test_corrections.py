"""Edges that are set by hand, and masks. The rendered jet is 10 mm, or 50 px, wide, along y = 120."""

import pytest

import jetmeasure as jm
from rendering import Scene

pytestmark = pytest.mark.usefixtures("shared_searches")
POINTED = {"path": [(100, 120), (550, 120)], "width": 50, "stations": [10, 40, 70], "response": "srgb"}


@pytest.fixture
def measure(photos):
    folder, _ = photos(Scene(origin=(100.0, 120.0)), 2)
    return lambda **corrections: jm.measure(folder, 5.0, **POINTED, **corrections)


def test_edges_by_hand_hold_in_their_frame_and_place_alone(measure):
    jet = measure(by_hand=[{"file": "jet 2.png", "edges": (300, 90, 301, 150)}])
    rows = jet.diameters
    assert rows["diameter_mm"].tolist() == pytest.approx([10, 10, 10, 10, 12, 10], abs=0.02)
    assert [flag == "by hand" for flag in rows["flag"]] == [False] * 4 + [True, False]
    assert 0.7 < 5 * rows["u_diameter_mm"][4] < 1.5
    assert "Edges were set by hand in jet 2.png" in " ".join(jet.decisions)


def test_snapping_finds_the_edges_near_rough_clicks(measure):
    row = measure(by_hand=[{"file": "jet 1.png", "edges": (300, 93, 300, 147), "snap": True}]).diameters.iloc[
        1
    ]
    assert row["diameter_mm"] == pytest.approx(10, abs=2 * row["u_diameter_mm"])
    assert row["u_diameter_mm"] < 0.1


def test_edges_for_a_frame_that_is_not_there_are_warned_of(measure):
    jet = measure(by_hand=[{"file": "other.png", "edges": (300, 90, 300, 150)}])
    assert "by hand in other.png are not used" in " ".join(jet.warnings)


def test_a_mask_takes_out_its_own_stations(measure):
    assert measure(masks=[(280, 60, 40, 120)]).summary["status"].tolist() == ["ok", "masked", "ok"]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"file": "jet 1.png"}, 'needs a "file" and its "edges"'),
        ({"file": "jet 1.png", "edges": (1, 2, 3)}, "X1,Y1,X2,Y2"),
        ({"file": "jet 1.png", "edges": (5, 5, 5, 5)}, "at one place"),
    ],
)
def test_a_faulty_entry_is_refused(measure, entry, cause):
    with pytest.raises(jm.JetmeasureError, match=cause):
        measure(by_hand=[entry])
