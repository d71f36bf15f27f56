import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics import known_nozzle, pipe, pump_curve, pump_power, reservoir, solve_supply
from jetmeasure.uncertain import value_of
from tests.hydraulics.cases import (
    PRINTED_FRICTION,
    PUMP,
    WATER,
    assert_workings_add_up,
    thesis_nozzle,
    thesis_pipes,
    thesis_supply,
)

TABLE_3_1 = [
    (102.607, 10.459),
    (128.017, 13.050),
    (156.435, 15.947),
    (187.845, 19.148),
    (222.245, 22.655),
    (259.637, 26.467),
    (300.021, 30.583),
    (343.396, 35.005),
    (389.762, 39.731),
    (439.119, 44.762),
]
NOZZLE = known_nozzle(jet="20 mm", cv=0.97)
PENSTOCK = [pipe(length="120 m", diameter="100 mm", friction=0.02, fittings=[0.5])]


def test_table_3_1_from_its_printed_inputs():
    # A jet as wide as the bore, with the loss coefficient 21.12 on the pipe's velocity.
    nozzle = known_nozzle(bore=0.0111, cc=1, cv=(1 + 21.12 * (11.1 / 34) ** 4) ** -0.5)
    supply = solve_supply(nozzle, thesis_pipes(PRINTED_FRICTION), height=0.7, flow=1.9e-3, water=WATER)
    curve = supply.system_curve(f"{flow} m3/h" for flow in np.arange(4, 8.6, 0.5))
    energies, heads = zip(*TABLE_3_1, strict=True)
    assert list(curve["energy_j_kg"]) == approx(energies, abs=0.02)
    assert list(curve["head_m"]) == approx(heads, abs=0.003)


def test_the_thesis_rig_with_its_misprints_put_right():
    supply = thesis_supply(flow="1.9 l/s")
    result = supply.to_dict()
    assert result["operating_point"]["flow_m3_s"] == approx(2.016e-3, abs=1e-6)
    assert result["operating_point"]["head_m"] == approx(40.2, abs=0.05)
    assert result["design_point"]["head_m"] == approx(35.8, abs=0.05)
    assert result["design_point"]["net_head_m"] == approx(31.22, abs=0.005)
    assert supply.warnings == ()
    assert_workings_add_up(supply.workings)


def test_a_pump_slowed_as_told_runs_at_the_chosen_flow():
    ratio = thesis_supply(flow=1.5e-3).pump_speed.x / (2900 / 60)
    slowed = [(q * ratio, h * ratio**2) for q, h in ((1.38e-3, 47), (2.18e-3, 38.3), (3.88e-3, 15))]
    assert thesis_supply(points=slowed).operating_point.flow.x == approx(1.5e-3)


def test_uncertainty_crosses_the_solvers():
    def solved(pressure=305e3, head=38.3, flow=2.18e-3):
        points = [PUMP[0], (flow, head), PUMP[2]]
        supply = thesis_supply(
            thesis_nozzle(pressure=pressure), flow=1.9e-3, points=points, friction=PRINTED_FRICTION
        )
        return supply.operating_point.flow, supply.pump_speed_ratio

    moved = [solved(pressure=305e3 + 300), solved(head=38.3 + 0.05), solved(flow=2.18e-3 + 4e-6)]
    expected = np.linalg.norm(np.array(moved) - solved(), axis=0)
    claimed = solved("305+-0.3kPa", "38.3+-0.05m", "2.18+-0.004l/s")
    assert [number.u for number in claimed] == approx(expected, rel=0.01)


def test_a_reservoir_drives_the_closed_form_flow():
    resistance = (0.02 * 120 / 0.1 + 0.5) / 0.1**4 + 1 / (0.97**2 * (2 * 0.02**2) ** 2)
    supply = solve_supply(NOZZLE, PENSTOCK, reservoir("50 m"), jets=2, water=WATER)
    assert supply.operating_point.flow == approx(math.pi / 4 * math.sqrt(2 * 9.81 * 50 / resistance))
    assert_workings_add_up(supply.workings)


def test_a_nozzle_sized_for_a_flow_gives_that_flow():
    sized = solve_supply(known_nozzle(cv=0.97, cc=0.81), PENSTOCK, reservoir(50), flow=0.012, jets=3)
    built = known_nozzle(bore=sized.to_dict()["bore_m"], cc=0.81, cv=0.97)
    assert solve_supply(built, PENSTOCK, reservoir(50), jets=3).operating_point.flow == approx(0.012)


def test_a_lower_flow_from_a_reservoir_is_throttled():
    full = solve_supply(NOZZLE, PENSTOCK, reservoir(50)).operating_point.flow
    supply = solve_supply(NOZZLE, PENSTOCK, reservoir(50), flow=full / 2)
    assert supply.throttled_head == approx(37.5)
    assert supply.grade_lines()["pressure_head_m"].iloc[-1] == approx(0, abs=1e-9)
    assert "must waste 37.5 m" in supply.warnings[0]


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(0, 0.5), (1e-3, 0.2)], "do not meet"),
        ([(2e-4, 50), (5e-4, 48), (1e-3, 40)], "meet beyond the pump's data"),
        ([(3e-3, 30), (4e-3, 20)], "below the pump's data"),
    ],
)
def test_curves_that_miss_get_a_plain_message(points, words):
    with pytest.raises(JetmeasureError, match=words):
        thesis_supply(points=points)
    chosen = thesis_supply(points=points, flow=1.9e-3)
    assert chosen.operating_point is None
    assert words in chosen.warnings[0]


def test_a_humped_curve_gives_the_stable_point_and_a_warning():
    # 10 + 4q − q² meets a lift of 12 m at q = 2 ± √2.
    pump = pump_curve([(0, 10), (2e-3, 14), (4e-3, 10)])
    supply = solve_supply(known_nozzle(jet=1.0, cv=1), source=pump, height=12)
    assert supply.operating_point.flow == approx((2 + 2**0.5) * 1e-3, rel=1e-5)
    assert "more than once" in supply.warnings[0]


@pytest.mark.parametrize(
    ("flow", "words"), [(2.2e-3, "Check that it may"), (0.8e-3, "affinity laws are inaccurate")]
)
def test_pump_speeds_out_of_range_warn(flow, words):
    assert words in " ".join(thesis_supply(flow=flow).warnings)


def test_a_pump_that_sucks_too_high_warns_of_boiling():
    pipes = [pipe(length=12, diameter=0.05, rise=11, suction=True), pipe(length=5, diameter=0.05)]
    supply = solve_supply(NOZZLE, pipes, pump_power("2 kW", "70%"), height=12)
    assert "At the pipe 1 end" in supply.warnings[0] and "boil" in supply.warnings[0]


@pytest.mark.parametrize(
    ("pipes", "source", "options", "words"),
    [
        (PENSTOCK, None, {}, "Too little is known"),
        (PENSTOCK, reservoir(50), {"height": 1}, "for a pump"),
        (PENSTOCK, reservoir(50), {"flow": 0.02}, "drives at most"),
        (PENSTOCK, reservoir(50), {"jets": 7}, "from 1 to 6"),
        ([pipe(length="?", diameter=0.1)], reservoir(50), {"flow": 0.02}, "No length"),
        ([pipe(length="?", diameter=0.1)], pump_curve(PUMP), {"flow": 0.02}, "outside the pump's data"),
        (
            [*PENSTOCK, pipe(length=1, diameter=0.1, suction=True)],
            pump_power(1e3, 1),
            {},
            "suction pipes first",
        ),
    ],
)
def test_supplies_that_cannot_be_solved(pipes, source, options, words):
    with pytest.raises(JetmeasureError, match=words):
        solve_supply(NOZZLE, pipes, source, **options)


def test_scatter_about_a_pump_curve_counts_in_its_uncertainty():
    flows = np.linspace(0, 4e-3, 60)
    heads = 50 - 2e6 * flows**2 + np.random.default_rng(0).normal(0, 0.5, 60)
    head = pump_curve(list(zip(flows, heads, strict=True))).head(2e-3)
    assert (head.x, head.u) == approx((42, 0.5), abs=0.15)


def test_a_pump_curve_from_a_table(tmp_path):
    path = tmp_path / "pump.csv"
    path.write_text("Q (m³/h);H (m)\n7,2;32\n0;40\n\n3,6;38\n", encoding="utf-8-sig")
    assert pump_curve(path).head(1.5e-3) == approx(35.5)
    path.write_text("Flow [l/s],Head [m]\n0,40\n1,\n2,32\n")
    with pytest.raises(JetmeasureError, match="row 3"):
        pump_curve(path)


@st.composite
def pipes(draw):
    return pipe(
        length=draw(st.floats(0, 300)),
        diameter=draw(st.floats(0.004, 0.3)),
        roughness=draw(st.floats(0, 1e-4)),
        friction=draw(st.sampled_from(["colebrook", "haaland", "konakov", 0.03])),
        fittings=draw(st.lists(st.sampled_from(["elbow", "2x0.4", "butterfly-lens:0.1"]), max_size=2)),
    )


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    run=st.lists(pipes(), max_size=3),
    kind=st.sampled_from(["reservoir", "power", "curve"]),
    head=st.floats(1, 500),
    jet=st.floats(0.001, 0.04),
    cv=st.floats(0.7, 1),
    jets=st.integers(1, 6),
)
def test_energy_balances_from_source_to_jet(run, kind, head, jet, cv, jets):
    height = None if kind == "reservoir" else 0.5
    source = {
        "reservoir": reservoir(head),
        "power": pump_power(10 * head, 0.8),
        "curve": pump_curve([(0, head), (1.0, 0)]),
    }[kind]
    supply = solve_supply(known_nozzle(jet=jet, cv=cv), run, source, height=height, jets=jets, water=WATER)
    result = supply.to_dict()["operating_point"]
    flow = result["flow_m3_s"]

    def kinetic(diameter, count=1):
        return (4 * flow / (count * math.pi * diameter**2)) ** 2 / 2

    # In J/kg, from the flow and the coefficients alone.
    offered = {
        "reservoir": 9.81 * head,
        "power": 8 * head / (1000 * flow),
        "curve": 9.81 * head * (1 - flow**2),
    }[kind]
    lost = kinetic(jet, jets) * (1 / cv**2 - 1) + sum(
        (each["friction_factor"] * each["length_m"] / each["diameter_m"] + each["local_coefficient"])
        * kinetic(each["diameter_m"])
        for each in result["pipes"]
    )
    assert offered == approx(kinetic(jet, jets) + 9.81 * (height or 0) + lost, rel=1e-8)
    assert value_of(supply.feed.jet_power) == approx(1000 * flow * kinetic(jet, jets))
    lines = supply.grade_lines()
    assert lines["pressure_head_m"].iloc[-1] == approx(0, abs=1e-8 * offered)
    assert (lines["energy_m"].diff()[lines["place"] != "pump outlet"].dropna() <= 1e-9).all()
