import pytest

from jetmeasure import plot
from jetmeasure.calibration.model import from_budget
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics import solve_nozzle
from jetmeasure.jet.series.result import BUDGET_LABELS
from jetmeasure.report.budget.remedies import SOURCES, remedy
from jetmeasure.report.budget.sections import Budget, advice, budget_blocks, budgets_of
from jetmeasure.report.charts import new_axes
from jetmeasure.uncertain import uncertain

THESIS = {"flow": "1.903 l/s", "pressure": "305 kPa", "pipe": "34 mm", "bore": "11.1 mm", "jet": "10.3 mm"}


def test_advice_names_the_largest_source_and_the_gain():
    said = advice(Budget("Head", 50 + uncertain(0, 3, "flow") + uncertain(0, 4, "pressure"), "m"))
    assert said.startswith("Read the pressure from a better gauge")
    assert "64 % of the variance of the head; halving it would take ± 5.0 m to ± 3.6 m." in said  # √(3² + 2²)


def test_the_promised_gain_is_what_a_better_reading_gives():
    before, after = (
        solve_nozzle(**THESIS | {"flow": "1.903 l/s +- 0.5 %", "jet": f"10.3 +- {u} mm"}) for u in (0.1, 0.05)
    )
    assert advice(budgets_of(before)[0]).endswith(f"to ± {after.loss_coefficient.u:.1f}.")


def test_bars_are_the_contributions():
    # A jet of 10.2 mm gives a loss coefficient of 16.4, and one of 10.4 mm gives 25.6.
    nozzle = solve_nozzle(**THESIS | {"jet": "10.3 +- 0.1 mm", "pressure": "305 +- 1 kPa"})
    ax = plot.budget(nozzle, new_axes())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Jet diameter", "Pressure"]
    widths = [bar.get_width() for bar in ax.patches]
    assert widths == pytest.approx([(25.6 - 16.4) / 2, 2 * 1000 / (998.2 * 2.096**2)], rel=0.01)


def test_exact_readings_have_no_budget_and_the_page_says_why():
    nozzle = solve_nozzle(**THESIS)
    (note,) = budget_blocks(nozzle)
    assert "flow, pressure, pipe diameter, bore and jet diameter" in note.text
    with pytest.raises(JetmeasureError, match="no input has an uncertainty"):
        plot.budget(nozzle, new_axes())


def test_every_part_of_a_diameter_has_its_own_remedy():
    assert set(BUDGET_LABELS.values()) <= set(SOURCES)
    tilted = from_budget(10, {"marks": 0.001, "change of scale": 0.02})
    assert "square to the camera: its scale changes" in remedy(BUDGET_LABELS["scale"], tilted)
