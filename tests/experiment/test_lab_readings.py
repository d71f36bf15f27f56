"""Readings as a laboratory takes them, and headlines that must not mislead."""

import math

import pytest

from jetmeasure.experiment import run
from jetmeasure.report.run.sections import main_figures

NOZZLE = '[water]\ndensity = "1000 kg/m3"\n[nozzle]\nbore = "10 mm"\npipe = "1 m"\n'


def result_of(folder, lines):
    (folder / "experiment.toml").write_text(NOZZLE + lines)
    return run(folder)


def test_a_mass_and_several_times_give_the_flow_with_their_scatter(tmp_path):
    found = result_of(tmp_path, 'mass = "20 kg"\ntime = "19; 21 s"\npressure = "1 bar"\njet = "10 mm"\n')
    assert (found.nozzle.flow.x, found.nozzle.flow.u) == pytest.approx((1e-3, 5e-5))


def test_flows_at_several_pressures_give_the_discharge_coefficient(tmp_path):
    flows = {p: 0.6 * math.pi * 0.005**2 * math.sqrt(2 * p) for p in (50, 100, 200)}
    points = ", ".join(f'["{p} kPa", "{flow} m3/s"]' for p, flow in flows.items())
    found = result_of(tmp_path, f"points = [{points}]\n").to_dict()
    assert found["discharge"]["discharge_coefficient"] == pytest.approx(0.6, abs=1e-4)


def test_a_loss_that_is_smaller_than_its_uncertainty_says_so(tmp_path):
    found = result_of(tmp_path, 'flow = "1.1 l/s +- 5 %"\npressure = "1 bar"\njet = "10 mm"\n')
    losses = [text for name, text in main_figures(found) if name.startswith("Loss")]
    assert [text.split(" (")[0] for text in losses] == ["too uncertain to tell"] * 2
