import math

import numpy as np
import pytest

# The worked protocols of the Kharkiv method sheet.
STAND = {"diameter": 0.5, "arm": 1.5, "inlet_area": 0.1130089, "outlet_area": 0.340296, "gravity": 9.81065}
HEADER = "n [rpm],H [m],F [kgf],venturi [m],Ha [m]\n"
FIRST, SECOND = HEADER + "745.4,19.2,55.91,1.587,10.666", HEADER + "749,16.86,57.77,1.35208,10.592"
PUMP = "n [rpm],Q [l/s],suction [bar],delivery [bar],M [Nm]\n600,10,-0.1,0.3,10"


def test_first_protocol(rig):
    result = rig(FIRST, **STAND, venturi=0.304839)
    printed = {
        "flow_m3_s": 0.3840,
        "specific_energy_j_kg": 193.5,
        "torque_nm": 822.8,
        "efficiency": 0.864,
        "n11_rpm": 83.92,
        "q11_m3_s": 0.3459,
        "cavitation_number": 0.541,
    }
    assert {key: result.best[key] for key in printed} == pytest.approx(printed, rel=6e-4)
    assert result.warnings == ()
    assert "No instrument error" in result.notes[0]


def test_second_protocol_is_impossible_and_still_scales(rig):
    result = rig(SECOND, **STAND, venturi=0.304869, scale_speed="1000rpm")
    point = result.points.iloc[0]
    assert point.efficiency == pytest.approx(1.108, abs=0.001)
    assert (point.scaled_flow_m3_s, 9.81065 * point.scaled_head_m) == pytest.approx((0.473, 302.6), rel=1e-3)
    assert (point.status, result.best) == ("impossible", None)
    assert result.warnings[0].startswith("Row 2 gives an efficiency of 110.")


def test_errors_combine_as_printed(rig):
    errors = {"speed": "0.01%", "torque": "0.1%", "head": "0.15%", "flow": "0.18%"}
    result = rig(FIRST, diameter=0.5, arm=1.5, venturi=0.304839, errors=errors | {"npsh": "1%"})
    assert result.best["u_efficiency"] / result.best["efficiency"] == pytest.approx(0.00255, abs=1e-5)
    assert list(result.best["budget"]) == ["flow", "head", "torque", "speed"]
    assert result.notes == ()


def test_claimed_uncertainty_matches_the_scatter_of_noisy_readings(rig):
    spread = {"speed": "3rpm", "venturi": "0.02m", "pressure": "0.02bar", "force": "4N"}
    rows = np.random.default_rng(0).normal(
        [745, 1.5, 1.5, -0.4, 700, 200], [3, 0.02, 0.02, 0.02, 4, 4], (600, 6)
    )
    text = "n [rpm],dh [m],p1 [bar],p2 [bar],F1 [N],F2 [N]\n" + "\n".join(
        ",".join(map(str, row)) for row in rows
    )
    points = rig(text, **STAND, venturi=0.3, errors=spread).points
    for key in ("efficiency", "n11_rpm", "q11_m3_s", "p11_w", "cavitation_number"):
        assert points[key].std() == pytest.approx(points[f"u_{key}"].mean(), rel=0.1)


def test_pump_is_recognised_and_gains_the_velocity_head(rig):
    result = rig(PUMP, diameter=None, inlet_area=0.01, outlet_area=0.005, temperature="20C")
    assert result.machine == "pump"
    # 1 m/s in, 2 m/s out; the vapour pressure is 2339 Pa.
    assert result.best["head_m"] == pytest.approx(4 + (4 - 1) / 20)
    assert result.best["efficiency"] == pytest.approx(415 / (200 * math.pi))
    assert result.best["npsh_m"] == pytest.approx((101325 - 10000 - 2339) / 1e4 + 1 / 20, abs=1e-4)
    assert result.best["n11_rpm"] is None


def test_cavitation_number_from_the_suction_height(rig):
    best = rig(
        FIRST.replace("Ha", "x"), diameter=0.5, arm=1, venturi=0.3, suction_height="2m", barometer="1bar"
    ).best
    assert best["cavitation_number"] == pytest.approx(((1e5 - 2339) / 1e4 - 2) / 19.2, abs=1e-5)


def test_twice_the_size_under_four_times_the_head(rig):
    best = rig("n [rpm],Q [l/s],H [m],M [Nm]\n600,10,4,5", scale_diameter=2, scale_head=16).best
    keys = ("speed_rpm", "flow_m3_s", "head_m", "torque_nm", "shaft_power_w")
    assert [best[f"scaled_{key}"] / best[key] for key in keys] == pytest.approx([1, 8, 4, 32, 32])


def test_ready_made_points_scale(rig):
    best = rig("n11,Q11,eta\n40,0.014,0.8", scale_diameter=0.5, scale_head=100).best
    found = [best[f"scaled_{key}"] for key in ("speed_rpm", "flow_m3_s", "shaft_power_w")]
    assert found == pytest.approx([800, 0.035, 0.8 * 1e4 * 0.035 * 100])


def test_signed_readings_get_their_mode(rig):
    rows = ["600,0.25,4,5", "-600,-0.25,4,10", "-600,0.25,4,5", "600,-0.25,4,5", "0,0,0,0", "0,0.25,4,5"]
    result = rig(
        "n [rpm],venturi [m],H [m],M [Nm]\n" + "\n".join(rows), venturi=0.02, errors={"venturi": "1mm"}
    )
    assert list(result.points["mode"]) == ["turbine", "pump", "brake", "source", "brake", "turbine"]
    assert result.points.efficiency[1] == pytest.approx(2 / math.pi)
    assert list(result.points.q11_m3_s[:2]) == pytest.approx([0.005, -0.005])
    assert result.points.u_q11_m3_s[1] == pytest.approx(0.005 * 0.001 / 0.25 / 2)
    assert result.best["row"] == 2
    assert "In row 5 the machine gives out power" in result.warnings[0]


def test_a_pump_taken_for_a_turbine_gets_the_hint(rig):
    result = rig("n [rpm],Q [l/s],H [m],M [Nm]\n" + "600,10,4,10\n" * 5)
    assert "rows 2, 3, 4, 5 and 6" in result.warnings[0]
    assert "--machine" in result.warnings[0]
