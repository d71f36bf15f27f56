"""jetmeasure run"""

import contextlib
import io
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jetmeasure.cli.common import budget_lines, emit, figure_lines, json_option
from jetmeasure.cli.pelton_text import SUPPLY, largest_flow_lines
from jetmeasure.cli.series import jet_lines, progress_bar, worker_options
from jetmeasure.errors import JetmeasureError
from jetmeasure.report.labels import COEFFICIENTS, REGIME, Items, of_mean
from jetmeasure.report.supply.labels import DISCHARGE, ENERGY

if TYPE_CHECKING:
    from jetmeasure.experiment.assembly import Experiment

# Each object of the result has its heading and its main figures.
_FIGURES: dict[tuple[str, str], Items] = {
    ("nozzle", "Nozzle"): (
        "flow_m3_s",
        "jet_diameter_m",
        *COEFFICIENTS,
        "loss_coefficient_on_jet",
        "surface_velocity_coefficient",
        "net_head_m",
        "jet_velocity_m_s",
        "force_on_nozzle_n",
        *REGIME,
    ),
    ("discharge", "Discharge"): DISCHARGE,
    ("operating_point", "Operating point"): ("flow_m3_s", "head_m"),
    ("supply", "Supply at the design flow"): ("flow_m3_s", "jet_diameter_m", *SUPPLY),
    ("pelton", "Runner"): (
        "net_head_m",
        "pitch_diameter_m",
        "speed_rpm",
        "shaft_power_w",
        "stall_torque_nm",
        "bucket_count",
    ),
    ("energy", "A year at the site"): ENERGY,
}


@click.command("run")
@click.argument("experiment", type=click.Path(path_type=Path))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    help='The folder for results. Default: "results" beside the experiment file.',
)
@click.option("--pick", is_flag=True, help="Click on the photos where detection needs help.")
@click.option("--pdf", is_flag=True, help="Also write report.pdf, a short report to hand in.")
@worker_options
@json_option
def command(
    experiment: Path,
    out: Path | None,
    pick: bool,
    pdf: bool,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Run an experiment.toml, or the folder that holds one, and write its report.

    A run that was stopped resumes when it is started again. --pick asks for the jet's path, its width and
    a region; before that, for two points on the reference if [calibration] has a length and no
    target, or for a region if its target is not found.

    \b
    Example:
      jetmeasure run samples/thesis --out results
    """
    from jetmeasure.experiment.assembly import assemble
    from jetmeasure.experiment.chain import Resources
    from jetmeasure.workflow.runs import execute
    from jetmeasure.workflow.storage import DEFAULT_OUT

    settings = assemble(experiment)
    if pick:
        settings = _picked(settings)
    out = out or settings.folder / DEFAULT_OUT
    with progress_bar("Measuring") as progress:
        result = execute(settings, out, Resources(jobs, scheduler), progress, pdf=pdf).to_dict()
    emit(
        result,
        [
            *_lines(result),
            f"The report is {out / 'report.html'}" + f", and in short {out / 'report.pdf'}" * pdf,
        ],
        as_json=as_json,
    )


def _picked(experiment: "Experiment") -> "Experiment":
    """The experiment with the user's clicks. They are printed as lines for its file, which is not changed."""
    from jetmeasure.cli.pick import pick_jet
    from jetmeasure.experiment.inputs import jet_photos
    from jetmeasure.frames import sample_frames
    from jetmeasure.quantities import parse_frame_range

    jet, calibration = experiment.sections.jet, experiment.sections.calibration
    if not ((jet and jet.photos) or (calibration and calibration.photo)):
        raise click.UsageError("--pick needs photos, and this experiment has none.")
    with experiment.in_section("calibration"):
        experiment = _with_choice(experiment, "calibration", _pick_reference(experiment))
    if jet and jet.photos:
        frames = sample_frames(
            jet_photos(experiment.checked()), 1, frames=parse_frame_range(jet.frames or ":")
        )
        with experiment.in_section("jet"):
            experiment = _with_choice(experiment, "jet", _quietly(pick_jet, frames[0]) if frames else {})
    return experiment


def _pick_reference(experiment: "Experiment") -> dict[str, Any]:
    from jetmeasure.cli.pick import pick_points, pick_region
    from jetmeasure.frames import read_frame
    from jetmeasure.scale import calibrate

    section = experiment.sections.calibration
    if not (section and section.photo and (section.pitch or section.length)) or section.points:
        return {}
    frame = read_frame(experiment.path(section.photo))
    if not section.target:
        return {"points": _quietly(pick_points, frame)} if section.length else {}
    try:
        calibrate(frame, **section.given("target", "pitch", "length", "roi"))
    except JetmeasureError:
        return {"roi": _quietly(pick_region, frame)}
    return {}


def _quietly(pick: Callable[[Any], Any], frame: Any) -> Any:
    """The pickers print their choice as flags, which this command does not have."""
    with contextlib.redirect_stderr(io.StringIO()):
        return pick(frame)


def _with_choice(experiment: "Experiment", section: str, choice: Mapping[str, Any]) -> "Experiment":
    values = {key: [round(n, 2) for n in x] if isinstance(x, tuple) else x for key, x in choice.items()}
    if not values:
        return experiment
    click.echo(
        f"To need no clicks next time, put this under [{section}] in {experiment.sources[0]}:", err=True
    )
    for key, value in values.items():
        click.echo(f"{key} = {json.dumps(value)}", err=True)
    return experiment.overridden({section: values})


def _lines(result: Mapping[str, Any]) -> list[str]:
    lines = figure_lines(result.get("calibration", {}), ["px_per_mm"])
    if "jet" in result:
        lines += jet_lines(result["jet"])
    for (key, heading), rows in _FIGURES.items():
        is_repeated = (
            key == "nozzle" and "discharge" in result and "contraction_coefficient" not in result[key]
        )
        if (figures := result.get(key)) and not is_repeated:
            lines += [
                "",
                of_mean(heading, result.get("jet", {})) if key == "nozzle" else heading,
                *(f"  {x}" for x in figure_lines(figures | figures.get("design_point", {}), rows)),
            ]
            if figures.get("budget_of", "").startswith("loss_coefficient"):
                lines += [line and f"  {line}" for line in budget_lines(figures, figures["budget_of"])]
    if flows := result.get("flow_table"):
        lines += [f"  {line}" for line in largest_flow_lines(flows)]
    return [*(lines[1:] if lines[:1] == [""] else lines), ""]
