"""The pump off its design point, the choice of its speed, and guide vanes on cones."""

import math

import numpy as np
import pytest
from pytest import approx

from jetmeasure.axial import design_axial_pump, guide_vane_coordinates, guide_vane_mesh


@pytest.fixture(scope="module")
def pump():
    return design_axial_pump(flow="1.24 m3/s", head="9 m", guide_vane_cone="6 deg")


def test_the_chosen_speed_is_that_of_the_thesis(pump):
    assert pump.to_dict()["speed_rpm"] == approx(985)
    assert [round(row["speed_rpm"]) for row in pump.to_dict()["motor_speeds"]] == [1478, 985, 739, 591]


def test_the_curve_falls_through_the_design_point_and_steeper_blades_pump_more(pump):
    curves = dict(list(pump.performance().groupby("blade_turn_deg")))
    at_design = curves[0].set_index(curves[0].flow_m3_s.round(3)).loc[1.24]
    assert (at_design.head_m, at_design.efficiency) == approx((9, 0.84))
    assert (np.diff(curves[0].head_m) < 0).all()
    flows = [np.interp(-7, -curve.head_m, curve.flow_m3_s) for curve in curves.values()]
    # At one head the flow goes with the tangent of the blades' angle, which is about 20° at mid-span.
    assert flows[4] / flows[2] == approx(math.tan(math.radians(24)) / math.tan(math.radians(20)), rel=0.08)


def test_the_drag_is_that_of_a_smooth_aerofoil(pump):
    """Wind tunnels give NACA sections 0.006 to 0.02 below the stall."""
    assert all(0.006 < each["drag_coefficient"] < 0.025 for each in pump.to_dict()["sections"])


def test_guide_vanes_widen_on_their_cone(pump):
    tip = guide_vane_coordinates(pump).query("section == 'V'")
    assert np.polyfit(tip.z_mm, np.hypot(tip.x_mm, tip.y_mm), 1)[0] == approx(
        math.tan(math.radians(6)), rel=1e-4
    )
    assert guide_vane_mesh(pump).is_volume
