"""Plots of results. Each draws on the matplotlib axes `ax`, or on a new pyplot figure, and returns the axes.

ax = jetmeasure.plot.profile(run.jet)
ax.figure.savefig("profile.pdf")
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, ParamSpec

from jetmeasure.errors import JetmeasureError
from jetmeasure.report import runner, supply
from jetmeasure.report.axial import figures as axial_figures
from jetmeasure.report.batch.sections import plot_profiles, plot_ranking
from jetmeasure.report.budget.sections import plot_budget
from jetmeasure.report.calibration.figure import plot_calibration
from jetmeasure.report.jet import figures as jet_figures
from jetmeasure.report.jet import motion_figures
from jetmeasure.report.rig import figures as rig_figures
from jetmeasure.report.rig import operation_figures
from jetmeasure.report.runner.drawing import plot_drawing
from jetmeasure.report.supply.figures import plot_discharge, plot_energy, plot_surge, plot_valve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_P = ParamSpec("_P")


def _shown(plot: Callable[_P, "Axes"], size: tuple[float, float] = (6.4, 4.0)) -> Callable[_P, "Axes"]:
    """Reports draw on figures that pyplot does not know; Jupyter and `plt.show()` show only those it does."""
    signature = inspect.signature(plot)

    @wraps(plot)
    def on_screen(*args: _P.args, **options: _P.kwargs) -> "Axes":
        call = signature.bind(*args, **options)
        for name, given in call.arguments.items():
            if given is None and signature.parameters[name].default is inspect.Parameter.empty:
                raise JetmeasureError(f"There is no {name} to plot. Does the experiment have that section?")
        if call.arguments.get("ax") is not None:
            return plot(*args, **options)
        from matplotlib import pyplot

        figure, call.arguments["ax"] = pyplot.subplots(figsize=size, layout="constrained")
        try:
            return plot(*call.args, **call.kwargs)
        except Exception:
            pyplot.close(figure)
            raise

    return on_screen


calibration = _shown(plot_calibration, (8, 4.5))
overlay = _shown(jet_figures.plot_overlay, (8, 4.5))
cross_section = _shown(jet_figures.plot_cross_section)
profile = _shown(jet_figures.plot_profile)
series = _shown(jet_figures.plot_series)
space_time = _shown(motion_figures.plot_space_time)
break_up = _shown(motion_figures.plot_break_up, (6.4, 3.2))
narrowest = _shown(motion_figures.plot_narrowest, (6.4, 3.2))
budget = _shown(plot_budget, (6.4, 3.2))
discharge = _shown(plot_discharge)
yearly_energy = _shown(plot_energy)
surge = _shown(plot_surge)
valve = _shown(plot_valve, (7.5, 4.4))
curves = _shown(supply.plot_curves)
energy_line = _shown(supply.plot_grade_lines)
performance = _shown(runner.plot_performance, (6.8, 4.2))
drawing = _shown(plot_drawing, (11, 7.2))
ranking = _shown(plot_ranking, (6.4, 3.2))
profiles = _shown(plot_profiles)
efficiency = _shown(rig_figures.plot_efficiency)
hill_chart = _shown(rig_figures.plot_hill_chart, (7.5, 5.5))
operating_characteristic = _shown(operation_figures.plot_operating_characteristic, (7.5, 4.5))
runaway = _shown(operation_figures.plot_runaway, (7.5, 4.5))
friction = _shown(operation_figures.plot_friction)
blade_sections = _shown(axial_figures.plot_sections, (8, 4.5))

__all__ = [
    "blade_sections",
    "break_up",
    "budget",
    "calibration",
    "cross_section",
    "curves",
    "discharge",
    "drawing",
    "efficiency",
    "energy_line",
    "friction",
    "hill_chart",
    "narrowest",
    "operating_characteristic",
    "overlay",
    "performance",
    "profile",
    "profiles",
    "ranking",
    "runaway",
    "series",
    "space_time",
    "surge",
    "valve",
    "yearly_energy",
]
