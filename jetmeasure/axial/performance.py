"""The pump away from its design point, and with its blades turned: head and efficiency against flow.

The panel method gives each section's work, and Lieblein's correlation its drag and where it stalls
(S. Lieblein, Loss and stall analysis of compressor cascades, 1959).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from jetmeasure.axial.dimensions import Duty
from jetmeasure.axial.sections import Section
from jetmeasure.errors import JetmeasureError
from jetmeasure.uncertain import value_of

STALL_DIFFUSION = 2.0  # Lieblein's limit for the greatest velocity on a section over that at its outlet
FLOW_SHARES = np.linspace(0.5, 1.5, 41)
BLADE_TURNS = (-4, -2, 0, 2, 4)  # degrees


class SectionFlow(NamedTuple):
    """The flow through one section, in J/kg and m/s."""

    work: float
    swirl: float
    drag_loss: float
    drag_coefficient: float
    diffusion: float


def wake_thickness(diffusion: float) -> float:
    """The wake's momentum thickness over the chord.

    >>> round(wake_thickness(1.0), 4), round(wake_thickness(2.0), 3)
    (0.004, 0.021)
    """
    return 0.004 / (1 - 1.17 * math.log(min(max(diffusion, 1.0), STALL_DIFFUSION)))


def section_flow(design: Section, turned: Section, flow_share: float) -> SectionFlow:
    """The work is scaled so that the section as designed gives its design's."""
    triangles, pitch_ratio = design.surface.triangles, design.pitch_ratio
    moved = replace(triangles, meridional=flow_share * triangles.meridional)
    inlet, inlet_angle = moved.relative(0)
    swirl = turned.flow.circulation(inlet_angle) * inlet / pitch_ratio / design.circulation_ratio
    moved = replace(moved, swirl=swirl)
    (mean, mean_angle), (outlet, outlet_angle) = moved.relative(0.5), moved.relative(1)
    incidence = (turned.blade_angle - inlet_angle) - (design.blade_angle - triangles.relative(0)[1])
    loading = 0.61 * pitch_ratio * abs(swirl) * math.sin(inlet_angle) / inlet
    diffusion = inlet / outlet * (1.12 + 0.0117 * abs(math.degrees(incidence)) ** 1.43 + loading)
    loss = wake_thickness(diffusion) * outlet**2 / (pitch_ratio * math.sin(outlet_angle))
    drag = 2 * loss * pitch_ratio * math.sin(mean_angle) / mean**2
    return SectionFlow(triangles.blade_speed * swirl, swirl, loss, drag, diffusion)


def performance(
    duty: Duty, sections: Sequence[Section], mean: Callable[[list[float]], float]
) -> pd.DataFrame:
    """A row for each turn of the blades and each flow at which no section stalls. `mean` is over the span.

    What the assumed efficiency loses beyond the blades' drag grows with the square of the flow. Swirl that
    does not suit the guide vanes is lost.
    """
    gravity, flow = value_of(duty.gravity), value_of(duty.flow)
    designed = [section_flow(each, each, 1.0) for each in sections]
    work, head = value_of(duty.blade_work), value_of(duty.head)
    other_losses = work - gravity * head - mean([each.drag_loss for each in designed])
    outside_blades = value_of(duty.efficiency / duty.hydraulic_efficiency)
    rows = []
    for turn in BLADE_TURNS:
        turned = [replace(each, blade_angle=each.blade_angle + math.radians(turn)) for each in sections]
        for share in FLOW_SHARES.tolist():
            try:
                states = [section_flow(*pair, share) for pair in zip(sections, turned, strict=True)]
            except JetmeasureError:  # turned so far, the blades touch
                break
            given = mean([each.work for each in states])
            lost = [
                x.drag_loss + (x.swirl - share * y.swirl) ** 2 / 2
                for x, y in zip(states, designed, strict=True)
            ]
            useful = given - mean(lost) - other_losses * share**2
            if 0 < useful < given and max(each.diffusion for each in states) <= STALL_DIFFUSION:
                power = value_of(duty.density) * share * flow * given / outside_blades
                rows.append((turn, share * flow, useful / gravity, outside_blades * useful / given, power))
    return pd.DataFrame(
        rows, columns=["blade_turn_deg", "flow_m3_s", "head_m", "efficiency", "shaft_power_w"]
    )
