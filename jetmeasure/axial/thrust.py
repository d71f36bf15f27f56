"""The water's force on the impeller along its shaft, towards the inlet. Numbers may be uncertain."""

import math

from jetmeasure.axial.dimensions import Duty
from jetmeasure.hydraulics.sensitivity import allowance, propagate
from jetmeasure.uncertain import Number

# Behind the hub, between a turning wall and a still one, water has at most half the hub's speed.
MAX_GAP_ROTATION = 0.5


def axial_thrust(duty: Duty, hub_ratio: Number) -> tuple[Number, Number]:
    """The thrust on the blades and on the hub, in N, at the design point.

    Behind the blades the pressure is higher by ρ·(Y − c_u2²/2), where Y is the blade work less the
    impeller's losses. Summed over the annulus, this is Preclík's F_a = F_r·cos(β∞ + λ). The back of the hub
    is taken to be open to the pressure behind the blades' roots. Shaft and weight are left out.
    """
    tip = duty.diameter(hub_ratio) / 2
    disc, hub = math.pi * tip**2, hub_ratio * tip
    losses = duty.blade_work - duty.gravity * duty.head
    work = duty.blade_work - _unknown_share("impeller's share of the losses") * losses
    vortex = duty.circulation / math.tau  # r·c_u2
    on_blades = work * disc * (1 - hub_ratio**2) + math.pi * vortex**2 * propagate(math.log, hub_ratio)
    # Water that turns in the gap has a lower pressure towards the axis.
    gap_speed = MAX_GAP_ROTATION * math.tau * duty.speed * hub
    behind_hub = work - (vortex / hub) ** 2 / 2 - _unknown_share("swirl behind the hub") * gap_speed**2 / 4
    # The nose speeds the water up from the pipe into the annulus, and is pushed downstream for it.
    on_nose = disc * (duty.meridional_velocity * hub_ratio**2) ** 2 / 2
    return duty.density * on_blades, duty.density * (behind_hub * math.pi * hub**2 - on_nose)


def _unknown_share(label: str) -> Number:
    """Anywhere from 0 to 1, all equally likely."""
    return 0.5 * allowance(label, 1 / math.sqrt(3))
