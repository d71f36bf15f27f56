"""The thesis's rig, and a reader of workings, for the hydraulics and Pelton tests."""

import math
import re

import pytest

from jetmeasure.hydraulics import pipe, pump_curve, solve_nozzle, solve_supply, water

WATER = water(density=1000, gravity=9.81, viscosity=1e-6)
READINGS = {"flow": 1.903e-3, "pressure": 305e3, "pipe": 0.034, "bore": 0.0111, "jet": 0.0103}
UNCERTAIN_READINGS = {
    "flow": "1.903l/s+-0.5%",
    "pressure": "305+-1.5kPa",
    "pipe": "34+-0.1mm",
    "bore": "11.1+-0.02mm",
    "jet": "10.3+-0.05mm",
}
PUMP = [("1.38 l/s", "47 m"), ("2.18 l/s", "38.3 m"), ("3.88 l/s", "15 m")]
PRINTED_FRICTION = (0.027553, 0.024049)


def thesis_nozzle(**changes):
    return solve_nozzle(**(READINGS | changes), water=WATER)


def thesis_pipes(friction=("colebrook", "colebrook")):
    fittings = ["3 x 0.55", 0.01, "cross: 2.2", "0,24"]
    return [
        pipe(
            length="1.117 m", diameter="25 mm", roughness="0.01 mm", friction=friction[0], fittings=fittings
        ),
        pipe(length="0.626 m", diameter="34 mm", roughness="0.01 mm", friction=friction[1]),
    ]


def thesis_supply(nozzle=None, *, flow=None, points=PUMP, friction=("colebrook", "colebrook")):
    pump = pump_curve(points, speed="2900 rpm")
    return solve_supply(nozzle or thesis_nozzle(), thesis_pipes(friction), pump, height="0.7 m", flow=flow)


def assert_workings_add_up(workings):
    """Doing each sum as it is printed gives the printed result."""
    assert workings
    for working in workings:
        text = re.sub(r"cos\((.*?)°\)", r"cos(radians(\1))", working.numbers)
        for printed, python in zip(
            ("·", "−", "²", "⁴", "^", "√", "π", "log₁₀"),
            ("*", "-", "**2", "**4", "**", "sqrt", "pi", "log10"),
            strict=True,
        ):
            text = text.replace(printed, python)
        value, *rest = working.result.split()
        factor = 1e3 if rest[-1:] in (["mm"], ["l/s"]) else 1
        rounding = float(rest[1]) / 10 if rest[:1] == ["±"] else 0
        expected = pytest.approx(float(value), rel=6e-4, abs=rounding)
        assert eval(text, vars(math).copy()) * factor == expected, working
