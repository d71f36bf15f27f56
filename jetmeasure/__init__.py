"""From photos of a water jet to nozzle coefficients and a Pelton runner, with uncertainty.

These functions, the documented attributes of their results and `jetmeasure.plot` are the public API. So
is every import that a released manual has shown. Code that uses only these keeps working in later releases.

- A quantity is text with a unit, like "11.1 +- 0.02 mm", or a number in SI units. Stations are in mm.
- A figure with an uncertainty is a number of the library GTC. Its value is `.x`, and its standard
  uncertainty `.u`. Pass the number itself to the next function, so that it keeps its correlations.
- Results are read-only. Most have `warnings`, and a method `to_dict()` that gives what `--json` prints.
- A function that cannot give a result raises `JetmeasureError`, a `ValueError` that names the cause.
- The logger "jetmeasure" gets the traceback of any fault of the program.
"""

import importlib
from typing import TYPE_CHECKING, Any

from jetmeasure import display as _display
from jetmeasure._version import __version__ as __version__
from jetmeasure.errors import JetmeasureError as JetmeasureError

if TYPE_CHECKING:  # for editors and type checkers
    from jetmeasure import plot as plot
    from jetmeasure.axial import *  # noqa: F403
    from jetmeasure.calibration import Calibration as Calibration
    from jetmeasure.experiment import *  # noqa: F403
    from jetmeasure.hydraulics import *  # noqa: F403
    from jetmeasure.jet import *  # noqa: F403
    from jetmeasure.pelton import *  # noqa: F403
    from jetmeasure.rig import *  # noqa: F403
    from jetmeasure.scale import *  # noqa: F403
    from jetmeasure.workbench import *  # noqa: F403
    from jetmeasure.workflow import *  # noqa: F403

_display.PROVIDERS.append("jetmeasure.report.notebook")

# Each name is imported when it is first used, so that commands and worker processes start quickly.
_EXPORTS = {
    "calibration": ("Calibration",),
    "scale": ("calibrate", "check_scale"),
    "jet": ("measure", "inspect_frame"),
    "hydraulics": (
        *("water", "solve_nozzle", "known_nozzle", "pipe", "reservoir", "pump_curve", "pump_power"),
        *("solve_supply", "feed", "butterfly_valve", "solve_discharge", "yearly_energy"),
    ),
    "pelton": ("design_runner", "compare_flows", "build_parts"),
    "experiment": ("compare", "forecast_nozzle"),
    "workflow": ("run", "load", "batch"),
    "workbench": ("jet_widget", "scale_widget"),
    "rig": ("evaluate_rig", "read_best_point", "read_pump_curve", "read_tested_wheel"),
    "axial": (
        "design_axial_pump",
        "section_coordinates",
        "impeller_mesh",
        "guide_vane_coordinates",
        "guide_vane_mesh",
    ),
}
_HOMES = {name: home for home, names in _EXPORTS.items() for name in names}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return importlib.import_module("jetmeasure.plot")
    if name == "__all__":
        return __dir__()
    if name in _HOMES:
        return getattr(importlib.import_module(f"jetmeasure.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'jetmeasure' has no attribute {name!r}")


def __dir__() -> list[str]:
    return ["JetmeasureError", "__version__", "plot", *_HOMES]
