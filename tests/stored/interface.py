"""Everything that a user's program can rely on, as a list of names.

Run with a release's code, `python -m tests.stored.interface` prints that release's list.
"""

import dataclasses
import importlib
import inspect
import json
import shlex
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

import jetmeasure
from jetmeasure.cli import COMMANDS, main

SAMPLES = Path(__file__).parents[2] / "samples"
DOCUMENTED_IMPORTS = {
    "axial": "design_axial_pump guide_vane_coordinates guide_vane_mesh impeller_mesh section_coordinates",
    "calibration": "Calibration calibrate",
    "experiment": "batch compare load run",
    "hydraulics": "feed known_nozzle pipe pump_curve solve_nozzle solve_supply",
    "pelton": "build_parts compare_flows design_runner",
    "rig": "evaluate_rig read_best_point",
    "report.axial": "write_axial_report",
    "report.axial_figures": "plot_guide_vanes plot_plan plot_pressures",
    "report.calibration": "plot_calibration",
    "report.rig": "write_rig_report",
    "report.rig_figures": "plot_hill_chart",
    "report.runner": "plot_performance plot_solid",
    "report.runner_drawing": "plot_drawing",
    "report.supply": "plot_curves plot_grade_lines",
}
RESULTS = {
    "axial": "AxialPump",
    "calibration": "Calibration",
    "experiment": "Comparison Run",
    "hydraulics": "NozzleResult Supply ValveResult",
    "jet": "FrameInspection JetMeasurement",
    "pelton": "FlowTable Parts Runner",
    "rig": "RigResult",
}
COMMAND_LINES = (
    "calibrate one/a/reference.jpg --target ruler --pitch 1mm --out calibrate/scale.json",
    "measure one/a/photos --calibration calibrate/scale.json --jobs 1 --out measure",
    "nozzle --flow 1.9l/s+-1% --pressure 3bar --pipe 34mm --bore 11.1mm --jet 10.3mm",
    "valve --thickness-ratio 0.15",
    'pelton --flow 6l/s --gross-head 60m --pipe "180m;80mm" --stl --out pelton',
    "rig pelton.csv --diameter 160mm --arm 40mm --out rig",
    "axial-pump --flow 1.24m3/s --head 9m --speed 985rpm --out axial-pump",
    "batch one --jobs 1 --out batch",
    "init bare",
    "run film --jobs 1 --out run",
    "plan --bore 11.1+-0.02mm --pressure 3+-0.05bar --pipe 34mm --flow-uncertainty 1% --px-per-mm 10",
)


def python_names():
    """Each public function with its parameters, and each result with its attributes."""
    homes = {f"jetmeasure.{module}": names.split() for module, names in DOCUMENTED_IMPORTS.items()}
    homes |= {"jetmeasure": dir(jetmeasure), "jetmeasure.plot": jetmeasure.plot.__all__}
    for module, names in homes.items():
        for name in names:
            thing = getattr(importlib.import_module(module), name)
            yield f"{module}.{name}"
            if inspect.isfunction(thing):
                for place, given in enumerate(inspect.signature(thing).parameters.values()):
                    position = "" if given.kind == given.KEYWORD_ONLY else f"{place}: "
                    # An optional parameter also serves the calls that had to give it.
                    for optional in ("",) if given.default is given.empty else ("", "=..."):
                        yield f"{module}.{name}({position}{given.name}{optional})"
    for module, names in RESULTS.items():
        for name in names.split():
            kind = getattr(importlib.import_module(f"jetmeasure.{module}"), name)
            members = {*dir(kind), *(field.name for field in dataclasses.fields(kind))}
            yield from (
                f"{name}.{member}" for member in members if member[0] != "_" or member == "_repr_html_"
            )


def flags():
    for name in COMMANDS:
        for option in main.get_command(None, name).params:
            yield from (f"{name} {flag}" for flag in (*option.opts, *option.secondary_opts))


def outputs(folder):
    """The keys that each command prints, its files, and their keys and columns.

    The batch holds a run of photos, and the run is of a film.
    """
    few = shutil.ignore_patterns("*_0[3-9]*", "*_1*", "results")
    shutil.copytree(SAMPLES / "thesis", folder / "one/a", ignore=few)
    shutil.copytree(folder / "one/a/photos", folder / "bare")
    shutil.copytree(SAMPLES / "drops", folder / "film", ignore=shutil.ignore_patterns("results"))
    shutil.copy(SAMPLES / "rig/pelton.csv", folder)
    with chdir(folder):
        for line in COMMAND_LINES:
            done = CliRunner().invoke(main, [*shlex.split(line), "--json"], catch_exceptions=False)
            assert done.exit_code == 0, done.stderr
            command = line.split()[0]
            yield from _keys(json.loads(done.stdout), f"{command} --json ")
            for path in filter(Path.is_file, Path(command).rglob("[!.]*")):
                name = path.as_posix()
                if ".cache" not in name:
                    yield name
                if path.suffix == ".csv":
                    header = path.read_text(encoding="utf-8").splitlines()[0].split(",")
                    yield f"{name} starts with {header[0]}"
                    yield from (f"{name} {column}" for column in header)
                elif path.name in ("results.json", "measurement.json", "scale.json"):
                    stored = json.loads(path.read_text(encoding="utf-8"))
                    yield from _keys(
                        stored if command in ("batch", "run") else dict.fromkeys(stored), f"{name} "
                    )


def _keys(data, prefix):
    for key, value in data.items():
        yield prefix + key
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict) and key not in ("inputs", "budgets", "budget"):
                yield from _keys(inner, f"{prefix}{key}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(sorted({*python_names(), *flags(), *outputs(Path(scratch))})))
