import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

from jetmeasure import plot
from jetmeasure.axial import design_axial_pump
from jetmeasure.errors import JetmeasureError
from jetmeasure.jet import inspect_frame
from jetmeasure.report.charts import new_axes
from jetmeasure.rig import evaluate_rig
from rendering import Scene, render

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture(autouse=True)
def no_figures():
    yield
    pyplot.close("all")


def line(ax, label):
    return next(each for each in ax.lines if each.get_label() == label)


def test_a_plot_uses_the_given_axes_or_a_figure_that_pyplot_shows(whole_run):
    ax = new_axes()
    assert plot.curves(whole_run.supply, ax) is ax and not pyplot.get_fignums()
    assert plot.curves(whole_run.supply, ax=None).figure is pyplot.gcf()


def test_a_missing_part_is_named():
    with pytest.raises(JetmeasureError, match="no jet to plot"):
        plot.profile(None)


def test_the_profile_and_its_band_hold_the_true_diameter(whole_run):
    ax = plot.profile(whole_run.jet)
    assert np.nanmean(line(ax, "Mean").get_ydata()) == pytest.approx(10, abs=0.03)
    band = next(each for each in ax.collections if each.get_label() == "Mean ± 2u").get_paths()[0]
    row = whole_run.jet.profile.iloc[20]
    inside = [
        band.contains_point((row.distance_mm, row.mean_mm + k * row.u_mean_mm)) for k in (-2.1, 1.9, 2.1)
    ]
    assert inside == [False, True, False]


def test_a_refused_frame_is_a_gap_in_the_series(whole_run):
    frames, diameters = line(plot.series(whole_run.jet), "10 mm").get_data()
    assert frames[np.isnan(diameters)].tolist() == [6]


@pytest.mark.parametrize("angle", [0, 100])
def test_the_cross_section_has_the_edges_where_the_light_steps(angle):
    scene = Scene(size=(400, 400), angle_deg=angle, lighting="opaque")
    ax = plot.cross_section(inspect_frame(render(scene).image, 5, stations=[0, 20]), station=20)
    assert [each.get_xdata()[0] for each in ax.lines[1:]] == pytest.approx([-25, 25], abs=0.2)
    across, light = line(ax, "Pixels").get_data()
    rising = (across > 22) & (across < 28)
    middle = (light[rising][0] + light[rising][-1]) / 2
    assert np.interp(middle, light[rising], across[rising]) == pytest.approx(25, abs=0.1)
    assert light[np.abs(across) < 22].max() < 0.1
    assert light[np.abs(across) > 28] == pytest.approx(scene.exposure, abs=0.05)


def test_a_cross_section_that_cannot_be_says_why(whole_run):
    with pytest.raises(JetmeasureError, match=r"6\.png has no cross-section \(no jet"):
        plot.cross_section(whole_run.jet.inspect(5))
    with pytest.raises(JetmeasureError, match="7 mm is not one of the stations"):
        plot.cross_section(whole_run.jet.inspect(0), station=7)
    assert not pyplot.get_fignums()
    ax = plot.cross_section(whole_run.jet.inspect(0), station=500)
    assert ax.get_title("left") == "Station 500 mm: out of view" and len(ax.lines) == 1


def test_the_overlay_counts_the_frames_own_pixels(whole_run):
    ax = plot.overlay(whole_run.jet.inspect(1))
    assert ax.images[0].get_extent() == [-0.5, 599.5, 239.5, -0.5]
    ax.figure.savefig(io.BytesIO())  # "$x^$" would be an error as mathematics


def test_a_ranking_marks_those_tied_with_the_best(comparison):
    ax = plot.ranking(comparison, by="contraction")
    points = [each.lines[0] for each in ax.containers]
    assert [point.get_xdata()[0] for point in points] == pytest.approx(
        (np.array([10.31, 10.3, 10, 9.9]) / 11.1) ** 2
    )
    assert [point.get_color() == points[0].get_color() for point in points] == [True, True, False, False]
    with pytest.raises(JetmeasureError, match="Choose from: contraction, spreading"):
        plot.ranking(comparison, by="loss")
    with pytest.raises(JetmeasureError, match="no profiles"):
        plot.profiles(replace(comparison, runs=()))


def test_the_plots_of_other_results_return_their_axes(whole_run):
    test = evaluate_rig(SAMPLES / "rig/pump.csv")
    pump = design_axial_pump(flow=1.24, head=9, speed="985 rpm")
    for draw, *given in (
        (plot.calibration, whole_run.calibration, whole_run.reference_photo),
        (plot.energy_line, whole_run.supply),
        (plot.performance, whole_run.pelton),
        (plot.efficiency, test),
        (plot.blade_sections, pump),
    ):
        ax = new_axes()
        assert draw(*given, ax=ax) is ax and ax.has_data()
    with pytest.raises(JetmeasureError, match="needs a turbine"):
        plot.hill_chart(test)
