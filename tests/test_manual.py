"""The manual's examples run, its links lead somewhere, and it names what is public."""

import json
import re
import shlex
import shutil
from pathlib import Path

import matplotlib
import pytest
from click.testing import CliRunner
from matplotlib import pyplot

import jetmeasure
from jetmeasure.cli import COMMANDS, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("samples/**/README.md")]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


def run_lines(block):
    for line in block.splitlines():
        done = CliRunner().invoke(main, shlex.split(line, comments=True)[1:], catch_exceptions=False)
        assert done.exit_code == 0, done.stderr
    return done.stdout


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    shutil.copytree(
        ROOT / "samples/thesis", tmp_path / "samples/thesis", ignore=shutil.ignore_patterns("results")
    )
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    yield tmp_path
    pyplot.close("all")


def test_the_first_experiment_leads_from_bare_photos_to_the_thesis_coefficients(workplace):
    shutil.copytree("samples/thesis", "my-nozzle", ignore=shutil.ignore_patterns("*.toml"))
    first, again = blocks("docs/first-experiment.md", "sh")
    assert [
        line.split("#")[0].strip() for line in blocks("README.md", "sh")[0].splitlines()
    ] == first.splitlines()
    run_lines(first)
    file = Path("my-nozzle/experiment.toml")
    readings = blocks("docs/first-experiment.md", "toml")[0]
    filled = re.sub(r"^\[nozzle\].*", readings, file.read_text(encoding="utf-8"), flags=re.M)
    file.write_text(filled, encoding="utf-8")
    run_lines(again)
    nozzle = json.loads(Path("my-nozzle/results/results.json").read_text())["nozzle"]
    assert nozzle["contraction_coefficient"] == pytest.approx((10.303 / 11.1) ** 2, abs=0.002)


def test_the_commands_page_runs(workplace):
    assert re.search(r"Contraction coefficient Cc +0\.861", run_lines(blocks("docs/commands.md", "sh")[0]))
    page = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    keys = json.loads(Path("jet/measurement.json").read_text())["jet"]
    assert [key for key in keys if f"`{key.removeprefix('u_')}`" not in page] == []


@pytest.mark.parametrize(("page", "name"), [("api", "jet"), ("notebooks", "run")])
def test_the_python_examples_run(workplace, page, name):
    names = {}
    exec("\n".join(blocks(f"docs/{page}.md", "python")), names)
    summary = getattr(names[name], "jet", names[name]).summary
    assert summary["mean_mm"].tolist() == pytest.approx(
        [10.303, 10.91, 11.189, 11.583, 12.594, 13.446], abs=0.01
    )


def test_every_public_name_is_there_and_documented():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for name in set(dir(jetmeasure)) - {"__version__"}:
        assert getattr(jetmeasure, name)
        assert f"`{name}`" in page


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(command):
    assert re.search(
        rf"Examples?.*:\n(\s+jetmeasure .*\n)*\s+jetmeasure {command} ",
        CliRunner().invoke(main, [command, "-h"]).stdout,
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
