"""Turning a section so that, with its real thickness, it gives the circulation asked of it.

The thin-blade method leaves out that a thick neighbour speeds the flow along a blade's pressure side, which
takes lift away. More camber would also restore it, but with a suction peak at the nose that cavitates.
"""

import math
from dataclasses import replace

from scipy.optimize import root_scalar

from jetmeasure.axial.sections import MAX_BLADE_ANGLE, Section, no_blade

# This angle, in radians, changes the circulation of the flattest blades by less than a part in ten thousand.
TURN_TOLERANCE = 1e-6


def corrected(thin: Section, *, margin: float, keep_wrap: bool) -> Section:
    """`thin`, turned until the panel method finds its circulation, its allowance for losses and `margin`.

    It keeps its camber, and either its wrap or its chord.
    """
    wanted = (1 + margin) * thin.required_lift / (thin.required_lift - thin.surface.extra_lift)

    def turned(turn: float) -> Section:
        angle = thin.blade_angle + float(turn)
        if not 0 < angle < MAX_BLADE_ANGLE:
            raise no_blade(thin.surface)
        chord = thin.wrap * thin.surface.radius / math.cos(angle) if keep_wrap else thin.chord
        return replace(thin, chord=chord, blade_angle=angle, thin=thin) if turn else thin

    found = root_scalar(
        lambda turn: turned(turn).circulation_ratio - wanted, x0=0, x1=0.01, xtol=TURN_TOLERANCE
    )
    if not found.converged:
        raise no_blade(thin.surface)
    return turned(found.root)
