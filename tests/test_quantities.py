import pytest

from jetmeasure import JetmeasureError
from jetmeasure.quantities import parse
from jetmeasure.uncertain import budget, to_number


@pytest.mark.parametrize(
    ("text", "kind", "value", "uncertainty"),
    [
        ("1.903l/s", "flow", 0.001903, 0),
        ("3,05 bar", "pressure", 305000, 0),
        ("0,125 m", "length", 0.125, 0),
        ("11.1+-0.02mm", "length", 0.0111, 2e-5),
        ("(11.1 ± 0.02) mm", "length", 0.0111, 2e-5),
        ("11.1 mm +/- 20 µm", "length", 0.0111, 2e-5),
        ("2 L/s+-0.5%", "flow", 0.002, 1e-5),
        ("3.6 m³/h", "flow", 0.001, 0),
        ("60 RPM", "rotation", 1, 0),
        ("7.5 N·m", "torque", 7.5, 0),
        ("68 ± 1.8 °F", "temperature", 20, 1),
        ("293.15 K", "temperature", 20, 0),
        ("0.9+-1%", "number", 0.9, 0.009),
        ("84 % ± 1 %", "number", 0.84, 0.01),
        ("1e-3 m3/s", "flow", 0.001, 0),
    ],
)
def test_reads_what_people_type(text, kind, value, uncertainty):
    assert parse(text, kind) == pytest.approx((value, uncertainty))


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("11.1", "length", "no unit"),
        ("11.1+-1%", "length", "no unit"),
        ("3 bar", "length", "not a unit of length"),
        ("3 mPa", "pressure", "not a unit of pressure"),
        ("1,500 rpm", "rotation", "ambiguous"),
        ("1.2.3 m", "length", "not a number"),
        ("nan mm", "length", "Cannot read"),
        ("1e999 mm", "length", "too large"),
        ("1+--1 mm", "length", "negative"),
        ("1" * 300, "number", "200 characters"),
    ],
)
def test_refuses_with_the_cause(text, kind, cause):
    with pytest.raises(JetmeasureError, match=cause):
        parse(text, kind)


def test_budget_of_a_rectangle_follows_the_product_rule():
    area = to_number("2+-0.1 m", "length", "width") * to_number("3+-0.4 m", "length", "height")
    assert list(budget(area).items()) == [("height", pytest.approx(0.8)), ("width", pytest.approx(0.3))]
