"""The manual's examples run. Those of the API are doctests."""

import json
import re
import shlex
import shutil
from pathlib import Path

import click
import matplotlib
import pytest
from click.testing import CliRunner
from matplotlib import pyplot

import jetmeasure as jm
from jetmeasure.cli import COMMANDS, main
from jetmeasure.report.batch import files as batch_files
from jetmeasure.report.run import files as run_files
from jetmeasure.workflow import runs
from manual import DOCS, ROOT, reference

pytestmark = pytest.mark.usefixtures("shared_searches", "quick_figures")
THESIS_CC = (10.303 / 11.1) ** 2
# The pages whose examples need files, and so have a test of their own.
WITH_FILES = "guides/terminal.md", "guides/comparing.md", "guides/tank-orifice.md", "guides/site.md"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (DOCS / page).read_text(encoding="utf-8"), re.M | re.S)


def run_lines(block):
    for line in block.splitlines():
        done = CliRunner().invoke(main, shlex.split(line, comments=True)[1:], catch_exceptions=False)
        assert done.exit_code == 0, done.stderr
    return done


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.fixture(autouse=True)
def _workplace(tmp_path, monkeypatch):
    """The samples with three photos, and no reports: those take seconds, and have tests of their own."""
    unused = shutil.ignore_patterns("results", "jet_0[4-9].jpg", "jet_1?.jpg")
    shutil.copytree(ROOT / "samples", tmp_path / "samples", ignore=unused)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(run_files, "run_documents", lambda run: {})
    monkeypatch.setattr(batch_files, "comparison_documents", lambda comparison: {})
    monkeypatch.setattr(runs, "calibration_picture", lambda *given: None)
    monkeypatch.setattr(runs, "overlays", lambda *given: ())
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def test_the_terminal_leads_from_bare_photos_to_the_thesis_coefficients():
    shutil.copytree("samples/thesis", "my-nozzle", ignore=shutil.ignore_patterns("*.toml"))
    (start, steps), (filled, by_hand), (table,) = (
        blocks(WITH_FILES[0], each) for each in ("sh", "toml", "csv")
    )
    run_lines(start)
    result = jm.run(write("my-nozzle/experiment.toml", filled), jobs=1)
    assert result.nozzle.contraction_coefficient.x == pytest.approx(THESIS_CC, abs=0.02)
    write("by-hand.csv", table)
    contraction = jm.run(write("experiment.toml", by_hand)).to_dict()["nozzle"]["contraction_coefficient"]
    assert contraction == pytest.approx(((10.23 + 10.43 + 10.23) / 3 / 11.1) ** 2)
    assert re.search(r"Contraction coefficient Cc +0\.861", run_lines(steps).stdout)


def test_the_campaign_is_ranked():
    (settings,), (readings,), (command,) = (blocks(WITH_FILES[1], each) for each in ("toml", "csv", "sh"))
    for folder in ("cone", "orifice/photos", "double cone"):
        shutil.copytree(
            "samples/thesis/photos", f"campaign/{folder}", ignore=shutil.ignore_patterns("*3.jpg")
        )
    shutil.copy("samples/thesis/reference.jpg", "campaign")
    write("campaign/experiment.toml", settings)
    write("campaign/readings.csv", readings)
    run_lines(command)
    # All have the same jet, so the smallest bore has the largest coefficient.
    results = [jm.load(f"campaign/results/{name}") for name in ("cone", "orifice", "double cone")]
    ranked = jm.compare(results).rankings["contraction"].places
    assert [place.name for place in ranked] == ["double cone", "cone", "orifice"]


def test_the_tank_orifice_has_the_usual_coefficients():
    commands, (table,), (text,) = (blocks(WITH_FILES[2], each) for each in ("sh", "csv", "toml"))
    write("levels.csv", table)
    for command in commands:
        assert re.search(r"Cd.* 0\.61", run_lines(command).stdout)
    nozzle = jm.run(write("experiment.toml", text)).nozzle
    assert nozzle.velocity_coefficient.x == pytest.approx(0.61 / (15.8 / 20) ** 2, abs=0.01)


def test_the_site_is_the_same_as_a_command_and_as_a_file():
    (command,), (text,) = (blocks(WITH_FILES[3], each) for each in ("sh", "toml"))
    printed = json.loads(run_lines(command.strip() + " --json").stdout)
    runner = jm.run(write("experiment.toml", text)).pelton
    assert printed["pitch_diameter_m"] == pytest.approx(runner.pitch_diameter.x)


OTHERS = [
    (page, language)
    for page in sorted(path.relative_to(DOCS).as_posix() for path in DOCS.rglob("*.md"))
    for language in ("sh", "python", "toml", "csv")
    if page not in WITH_FILES and blocks(page, language)
]


@pytest.mark.parametrize(("page", "language"), OTHERS)
def test_the_other_examples_run_by_themselves(page, language):
    assert language in ("sh", "python")
    for block in blocks(page, language):
        run_lines(block) if language == "sh" else exec(compile(block, page, "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_has_examples_with_options_that_exist(name):
    """Most of these name a user's own files, so they are only parsed."""
    shown = CliRunner().invoke(main, [name, "-h"]).stdout.replace("\\\n", "")
    examples = re.findall(rf"^\s+jetmeasure {name}\b(.*)", shown, re.M)
    assert examples
    command = main.get_command(click.Context(main), name)
    for example in examples:
        _, left, _ = command.make_parser(click.Context(command)).parse_args(shlex.split(example))
        assert not left


def test_the_example_of_every_plot_draws():
    """Many begin with the same line, which is run once."""
    names, done = {}, set()
    for name, plot in reference.functions().items():
        if name.startswith("plot."):
            for line in re.findall(r"^>>> (.*)", plot.__doc__, re.M):
                if line not in done:
                    exec(line, names)
                    done.add(line)
            assert names.pop("ax").has_data(), name
            pyplot.close("all")
