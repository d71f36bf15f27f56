"""The series, the hydraulics and the results of a session, as the page shows them."""

import contextlib
import threading
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment import inputs
from jetmeasure.experiment.chain import frame_options
from jetmeasure.experiment.machine import looked_up, with_machine
from jetmeasure.experiment.requirements import nozzle_shortfalls
from jetmeasure.experiment.result import Run
from jetmeasure.experiment.runner import parts_of
from jetmeasure.experiment.schema import NozzleSection, Sections
from jetmeasure.files import read_record, stamp
from jetmeasure.jet import JetMeasurement
from jetmeasure.jet.series import left_out
from jetmeasure.report.budget.sections import SMALLEST_SHARE, advice, budgets_of, exact_inputs
from jetmeasure.report.charts import figure_bytes
from jetmeasure.report.jet.overlay import frame_flags
from jetmeasure.report.labels import facts, plain_source
from jetmeasure.report.run.sections import main_figures
from jetmeasure.report.runner.drawing import plot_drawing
from jetmeasure.report.runner.figures import plot_performance
from jetmeasure.results_folder import FORMAT_VERSION, REPORT, RUN, recorded_files
from jetmeasure.uncertain import rounded
from jetmeasure.wording import listed
from jetmeasure.workbench.folder import Outside
from jetmeasure.workbench.scenes import for_page, jet_scene
from jetmeasure.workbench.session import Session

TURBINE = "shaft_power_w", "efficiency", "pitch_diameter_m", "speed_rpm", "flow_m3_s", "net_head_m", "bore_m"
_CALCULATING = threading.Lock()


@contextlib.contextmanager
def _one_at_a_time() -> Iterator[None]:
    """GTC changes its operands while it calculates, and a page's requests share the jet's diameters."""
    with _CALCULATING:
        yield


@_one_at_a_time()
def series(session: Session, column: int | None) -> dict[str, Any] | None:
    """Every frame's diameter at one station. None until the series has been measured."""
    if not (run := session.series()):
        return None
    jet = _photographed(run)
    stations, counts = jet.summary["station_mm"].to_numpy(), jet.summary["n"].to_numpy()
    column = column if column is not None and 0 <= column < len(stations) else int(counts.argmax())
    row, paths = jet.summary.iloc[column], dict(zip(jet.frames["file"], jet.photos, strict=True))
    numbers = {name: number for number, name in enumerate(paths)}
    flags = {at: for_page(flag) for at, flag in frame_flags(jet).items()}
    return {
        "recognition": jet.recognition,
        "stations": stations,
        "column": column,
        "mean": rounded(row["mean_mm"], row["u_mean_mm"], "mm") + " (unsteady)" * bool(row["unsteady"]),
        "count": row["n"],
        "files": [
            {"name": name, "file": session.folder.name_of(path), "stamp": str(stamp(path)[2])}
            for name, path in paths.items()
        ],
        "fileOf": jet.frames["file"].map(numbers).to_numpy(),
        "frameOf": jet.frames["frame"].to_numpy(),
        "diameters": jet.by_station(lambda rows: rows["diameter_mm"])[:, column].round(4),
        "isFilm": jet.is_film,
        "flags": flags,
        "leftOut": [at for at, flag in flags.items() if flag.startswith(left_out.STATUS)],
        "warnings": [for_page(text) for text in jet.warnings if not text.startswith("Unsure")],
    }


def frame(session: Session, row: int) -> dict[str, Any]:
    seen = _photographed(session.series()).inspect(row)
    return jet_scene(seen, frame_options(session.experiment())) | {"picture": session.picture_of(seen.frame)}


def _photographed(run: Run | None) -> JetMeasurement:
    if not (run and run.jet):
        raise JetmeasureError("The settings have changed. Measure the series again.")
    if run.jet.by_hand:
        raise JetmeasureError("The diameters of this experiment come from a table, so it has no frames.")
    return run.jet


@_one_at_a_time()
def hydraulics(session: Session) -> dict[str, Any] | None:
    """Gives as many coefficients as the readings give so far. None until the series has been measured."""
    experiment = session.experiment()
    whole = experiment.sections
    if not (run := session.series() if whole.jet else Run(experiment.name)):
        return None
    readings, needed = whole.nozzle or NozzleSection(), ""
    faults = " ".join(nozzle_shortfalls(readings, measured=bool(whole.jet), photographed=False))
    if faults or not readings.is_driven or (readings.has_flow and "flow" in _still_empty(readings)):
        empty = _still_empty(readings)
        needed = f"For all the coefficients, fill in the {listed(empty)}." if empty else faults
        shows_flow = run.jet and (run.jet.is_film or "shape_flow_m3_s" in run.jet.figures)
        if not (shows_flow and empty == ["flow"]):
            readings = NozzleSection(**readings.given("bore", "station"))
            if readings.bore and whole.nozzle and whole.nozzle.points:
                readings = readings.model_copy(update=whole.nozzle.given("points", "pipe", "gauge_height"))
    readings = readings.model_copy(update={"readings": None})  # the table is read only by a run
    if run.jet and run.jet.recognition == "unsure":
        needed = "The jet is unsure, so there are no coefficients. Confirm it under Series."
    sections = Sections(water=whole.water, nozzle=readings)
    run = with_machine(replace(run, warnings=()), replace(experiment, sections=sections), {})
    if run.velocities and run.velocities.flow_source:
        needed = "No flow is given, so it is taken from the jet's shape."
    exact = exact_inputs(run)
    budget = next(iter(budgets_of(run)), None)
    return {
        "figures": list(main_figures(run)),
        "needed": needed,
        "stations": run.jet.summary["station_mm"].tolist() if run.jet else [],
        "budget": budget
        and {
            "label": budget.label,
            "parts": [
                part | {"source": plain_source(part["source"])}
                for part in budget.parts
                if part["share"] >= SMALLEST_SHARE
            ],
            "advice": advice(budget, run.calibration, by_hand=bool(run.jet and run.jet.by_hand)),
        },
        "warnings": [
            *map(for_page, run.warnings),
            *([f"No uncertainty is given for the {listed(exact)}, so the result looks better than it is."]
              if exact and not run.warnings else []),
        ],
    }  # fmt: skip


@_one_at_a_time()
def turbine(session: Session) -> dict[str, Any] | None:
    """The runner's figures. None until the series has been measured."""
    if not (run := _with_turbine(session)):
        return None
    if not run.pelton:
        raise JetmeasureError("The jet is unsure, so no turbine is sized for it. Confirm it under Series.")
    data = run.pelton.to_dict()
    figures = [*facts(data, TURBINE), ("Buckets", str(data["bucket_count"]))]
    warnings = [*(run.supply.warnings if run.supply else ()), *run.pelton.warnings]
    return {"figures": figures, "warnings": list(map(for_page, dict.fromkeys(warnings)))}


@_one_at_a_time()
def turbine_picture(session: Session, name: str) -> bytes:
    if not ((run := _with_turbine(session)) and run.pelton):
        raise JetmeasureError("There is no turbine yet.")
    if name == "drawing":
        return figure_bytes(
            plot_drawing(parts_of(session.experiment().overridden({"parts": {}}), run.pelton)), dpi=110
        )
    return figure_bytes(plot_performance(run.pelton), dpi=110)


def _with_turbine(session: Session) -> Run | None:
    experiment = session.experiment().checked()
    run = session.series() if experiment.sections.jet else Run(experiment.name)
    return run and with_machine(run, experiment, looked_up(experiment))


def _still_empty(readings: NozzleSection) -> list[str]:
    filled = {
        "flow": readings.flow or (readings.time and (readings.volume or readings.mass)),
        "pressure": readings.is_driven,
        "pipe": readings.pipe or readings.head,
        "bore": readings.bore,
    }
    return [key for key, value in filled.items() if not value]


def results(session: Session) -> dict[str, Any] | None:
    """The last run's files, and whether the settings and the list of photos are still its own."""
    names = result_files(session)
    if REPORT not in names:
        return None
    record, current = read_record(names[RUN.record], FORMAT_VERSION), False
    with contextlib.suppress(JetmeasureError, OSError):
        experiment = session.experiment()
        files = [*inputs.other_files(experiment), *inputs.jet_photos(experiment)]
        current = (
            record.get("settings") == experiment.sections.to_dict()
            and set(record.get("inputs", ())) == set(map(experiment.relative, files))
            and all(stamp(path)[2] <= stamp(names[RUN.record])[2] for path in files)
        )
    return {"files": list(names), "current": current, "stamp": str(stamp(names[REPORT])[2])}


def result_files(session: Session) -> dict[str, Path]:
    """Only what the run's record lists, and only inside the folder."""
    found = {}
    record = session.folder.inside(session.out / RUN.record)
    for name in (*recorded_files(record), RUN.record):
        with contextlib.suppress(Outside):
            if (path := session.folder.inside(session.out / name)).is_file():
                found[name] = path
    return found


def write_archive(session: Session, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, path in result_files(session).items():
            archive.write(path, f"results/{name}")
        if session.file.is_file():
            archive.write(session.file, session.file.name)
