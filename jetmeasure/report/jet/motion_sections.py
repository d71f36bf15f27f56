"""What a page says of a jet's motion, its waves and its drops."""

from functools import partial

from jetmeasure.jet import JetMeasurement
from jetmeasure.report.html.blocks import Block, Bullets, Chart, Facts, Table
from jetmeasure.report.jet.figures import plot_series
from jetmeasure.report.jet.motion_figures import plot_break_up, plot_narrowest, plot_space_time
from jetmeasure.report.labels import DROPS, SURFACE, facts, figure, not_measured


def motion_blocks(jet: JetMeasurement) -> list[Block]:
    """Empty for photos that show no waves and no drops."""
    surface, drops, reasons = (
        facts(jet.figures, SURFACE),
        facts(jet.figures, DROPS),
        not_measured(jet.figures),
    )
    return [
        *([Facts(surface)] if surface else []),
        *([_waves(jet)] if "wavelength_mm" in jet.figures else []),
        *([Facts(drops)] if drops else []),
        *([Bullets(reasons)] if reasons else []),
        *film_charts(jet),
    ]


def _waves(jet: JetMeasurement) -> Table:
    text = partial(figure, jet.figures, bare=True)
    rows = [
        ("Wavelength (mm)", text("wavelength_mm"), text("rayleigh_wavelength_mm")),
        ("Growth rate (1/s)", text("wave_growth_rate_per_s"), text("rayleigh_growth_rate_per_s")),
        ("Growth along the jet (1/mm)", text("wave_growth_per_mm"), ""),
    ]
    caption = (
        "The waves. Rayleigh's wavelength is the one that grows fastest; a forced jet has its forcing's. "
        "His growth rate is for the measured wavelength. Both allow for viscosity."
    )
    return Table(caption, ("", "Measured", "Rayleigh's theory"), rows)


def film_charts(jet: JetMeasurement) -> list[Chart]:
    if not jet.is_film:
        return []
    charts = []
    if jet.summary["n"].any():
        caption = "Diameter over the film. A trend or a step means that the flow or the camera changed."
        charts.append(Chart("series", partial(plot_series, jet), caption))
    if jet.space_time is not None:
        caption = "The whole jet against time. Grey was not measured."
        if "surface_velocity_m_s" in jet.figures and not jet.unsteady:
            caption += " The streaks are ripples; check that the dashed line runs along them."
        charts.append(Chart("space-time", partial(plot_space_time, jet), caption))
    if "narrowest_mm" in jet.frames and jet.frames["narrowest_mm"].notna().any():
        caption = (
            "The least diameter in each frame. There is none where a neck is hidden, or too thin to measure."
        )
        charts.append(Chart("narrowest", partial(plot_narrowest, jet), caption))
    if jet.figures["frames_broken"]:
        caption = "The unbroken jet grows, and is cut back each time that a drop leaves it."
        charts.append(Chart("break-up", partial(plot_break_up, jet), caption))
    return charts
