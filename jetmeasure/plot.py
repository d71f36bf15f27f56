"""Plots of results. Each draws on the axes `ax`, or on a new pyplot figure, and returns the axes."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec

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
_ARGUMENTS = {
    "ax": "The Matplotlib axes to draw on. By default a new pyplot figure is made.",
    "photo": "The reference photo.",
    "station": "The distance from the exit, in mm.",
    "by": "The name of the ranking.",
}
_SUPPLY = (
    'solve_supply(jm.known_nozzle(jet="20 mm"), [jm.pipe(length="99 m", diameter="0.1 m")], '
    'jm.reservoir("50 m"))'
)
# Each kind of result has a call that gives one.
_EXAMPLES = {
    "scale": 'calibrate("samples/thesis/reference.jpg", target="ruler", pitch="1 mm")',
    "frame": 'inspect_frame("samples/thesis/photos/jet_01.jpg", 9.77)',
    "film": 'measure("samples/drops/jet.mp4", 42, fps=5000, frames=slice(10))',
    "discharge": 'solve_discharge(flow="0.85 l/s", head="1 m", bore="20 mm")',
    "valve": "butterfly_valve(0.15)",
    "supply": _SUPPLY,
    "energy": f"yearly_energy(site := jm.{_SUPPLY}, jm.design_runner(site.feed), "
    '"samples/micro-hydro/stream.csv")',
    "runner": 'design_runner(jm.feed(flow="2 l/s +- 1 %", head="30 m"))',
    "parts": 'build_parts(jm.design_runner(jm.feed(flow="2 l/s", head="30 m")))',
    "comparison": 'compare([jm.run("samples/thesis")])',
    "test": 'evaluate_rig("samples/rig/pelton.csv", diameter=0.16, arm=0.04, design_head=30, '
    'friction="samples/rig/spin-test.csv")',
    "pump": 'design_axial_pump(flow="1.24 m3/s", head="9 m")',
}


def _shown(
    name: str, plot: Callable[_P, "Axes"], example: str, size: tuple[float, float] = (6.4, 4.0)
) -> Callable[_P, "Axes"]:
    """Reports draw on figures that pyplot does not know; Jupyter and `plt.show()` show only those it does."""
    signature = inspect.signature(plot)

    @wraps(plot)
    def on_screen(*args: _P.args, **options: _P.kwargs) -> "Axes":
        call = signature.bind(*args, **options)
        for argument, given in call.arguments.items():
            if given is None and signature.parameters[argument].default is inspect.Parameter.empty:
                raise JetmeasureError(
                    f"There is no {argument} to plot. Does the experiment have that section?"
                )
        if call.arguments.get("ax") is not None:
            return plot(*args, **options)
        from matplotlib import pyplot

        figure, call.arguments["ax"] = pyplot.subplots(figsize=size, layout="constrained")
        try:
            return plot(*call.args, **call.kwargs)
        except Exception:
            pyplot.close(figure)
            raise

    on_screen.__doc__ = _documented(name, plot, example)
    return on_screen


def _documented(name: str, plot: Callable[..., Any], example: str) -> str:
    """The plot's own text, with the sections that every public function has."""
    call, names = _EXAMPLES[example], list(inspect.signature(plot).parameters)
    described = _ARGUMENTS | {names[0]: f"A result, such as `{call.partition('(')[0]}` gives or holds."}
    arguments = "".join(f"{each}\n    {described[each]}\n" for each in names)
    photo = ', "samples/thesis/reference.jpg"' * ("photo" in names)
    return (
        f"{inspect.getdoc(plot)}\n\nParameters\n----------\n{arguments}\n"
        "Returns\n-------\nAxes\n    The axes that hold the plot.\n\n"
        f"Examples\n--------\n>>> import jetmeasure as jm\n>>> {example} = jm.{call}\n"
        f">>> ax = jm.plot.{name}({example}{photo})\n"
    )


calibration = _shown("calibration", plot_calibration, "scale", (8, 4.5))
overlay = _shown("overlay", jet_figures.plot_overlay, "frame", (8, 4.5))
cross_section = _shown("cross_section", jet_figures.plot_cross_section, "frame")
profile = _shown("profile", jet_figures.plot_profile, "film")
series = _shown("series", jet_figures.plot_series, "film")
space_time = _shown("space_time", motion_figures.plot_space_time, "film")
break_up = _shown("break_up", motion_figures.plot_break_up, "film", (6.4, 3.2))
narrowest = _shown("narrowest", motion_figures.plot_narrowest, "film", (6.4, 3.2))
budget = _shown("budget", plot_budget, "runner", (6.4, 3.2))
discharge = _shown("discharge", plot_discharge, "discharge")
yearly_energy = _shown("yearly_energy", plot_energy, "energy")
surge = _shown("surge", plot_surge, "supply")
valve = _shown("valve", plot_valve, "valve", (7.5, 4.4))
curves = _shown("curves", supply.plot_curves, "supply")
energy_line = _shown("energy_line", supply.plot_grade_lines, "supply")
performance = _shown("performance", runner.plot_performance, "runner", (6.8, 4.2))
drawing = _shown("drawing", plot_drawing, "parts", (11.7, 8.3))
ranking = _shown("ranking", plot_ranking, "comparison", (6.4, 3.2))
profiles = _shown("profiles", plot_profiles, "comparison")
efficiency = _shown("efficiency", rig_figures.plot_efficiency, "test")
hill_chart = _shown("hill_chart", rig_figures.plot_hill_chart, "test", (7.5, 5.5))
operating_characteristic = _shown(
    "operating_characteristic", operation_figures.plot_operating_characteristic, "test", (7.5, 4.5)
)
runaway = _shown("runaway", operation_figures.plot_runaway, "test", (7.5, 4.5))
friction = _shown("friction", operation_figures.plot_friction, "test")
blade_sections = _shown("blade_sections", axial_figures.plot_sections, "pump", (8, 4.5))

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
