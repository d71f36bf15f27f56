"""Before an experiment: how well its camera and instruments will give the nozzle's loss."""

import math
from dataclasses import replace

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics import NozzleResult, Water, solve_nozzle
from jetmeasure.hydraulics.inputs import not_negative, optional, positive, share_or_amount, whole
from jetmeasure.hydraulics.water import water as default_water
from jetmeasure.jet.series.result import BUDGET_LABELS
from jetmeasure.uncertain import Quantity, uncertain, value_of

# What `measure` usually claims for a diameter of a well-focused jet, in px.
EDGE_UNCERTAINTY = {"backlit": 0.1, "flash": 0.4, "room": 0.6}
JPEG_UNCERTAINTY = 0.3  # for a tone curve that is not known
SCALE_UNCERTAINTY = 0.0005  # of a steel ruler or a printed grid that was measured
TYPICAL = {"cc": 0.9, "cv": 0.97, "scatter": 0.01}  # a plain cone; its scatter is that of the thesis's photos


def forecast_nozzle(
    *,
    bore: Quantity,
    px_per_mm: Quantity,
    flow_uncertainty: str,
    lighting: str = "backlit",
    raw: bool = False,
    photos: int = 15,
    scatter: Quantity = None,
    reference_offset: Quantity = None,
    camera_distance: Quantity = None,
    cc: Quantity = None,
    cv: Quantity = None,
    water: Water | None = None,
    **drive: Quantity,
) -> NozzleResult:
    """Forecast how well a planned experiment will give the coefficients.

    Parameters
    ----------
    bore
        In m, with the uncertainty of your gauge.
    px_per_mm
        The picture's width in px over the view's in mm.
    flow_uncertainty
        That of your flow meter, such as "0.5 %".
    lighting
        "backlit", "flash" or "room".
    raw
        Whether the photos will be linear, and not JPEG.
    photos, scatter
        Their number, and the share by which the diameter varies among them.
    reference_offset, camera_distance
        As for `measure`, in m.
    cc, cv
        The coefficients that you expect.
    water
        The liquid, from `water`.
    **drive
        The `pressure`, `pipe`, `head` and so on of `solve_nozzle`.

    Returns
    -------
    NozzleResult
        The result to be expected, with its budget.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> plan = jm.forecast_nozzle(bore="11 mm", head="30 m", px_per_mm=10, flow_uncertainty="3 %")
    >>> plan.to_dict()["largest_contributor"]
    'flow'
    """
    if lighting not in EDGE_UNCERTAINTY:
        raise JetmeasureError(f'lighting: "{lighting}" is not one of {", ".join(EDGE_UNCERTAINTY)}.')
    offset = optional(reference_offset, "length", "reference offset")
    distance = optional(camera_distance, "length", "camera distance")
    if offset is not None and distance is None:
        raise JetmeasureError("The reference offset counts only against the camera distance. Give both.")
    water = water or default_water()
    cc, cv, scatter = (
        value_of(not_negative(TYPICAL[name] if given is None else given, "number", name))
        for name, given in (("cc", cc), ("cv", cv), ("scatter", scatter))
    )
    expected = solve_nozzle(bore=bore, cc=cc, cv=cv, water=water, **drive)
    flow, diameter = value_of(expected.flow), value_of(expected.jet_diameter)
    pixel = 0.001 / value_of(positive(px_per_mm, "number", "px per mm"))
    parts = {
        "scatter": diameter * scatter / math.sqrt(whole(photos, "photos", 1, 10**6)),
        "scale": diameter * SCALE_UNCERTAINTY,
        "plane": 0
        if offset is None or distance is None
        else diameter * value_of(offset / distance) / math.sqrt(3),
        "response": 0 if raw else JPEG_UNCERTAINTY * pixel,
        "edge_model": EDGE_UNCERTAINTY[lighting] * pixel,
    }
    u_flow, is_share = share_or_amount(flow_uncertainty, "flow", "flow uncertainty")
    planned = solve_nozzle(
        bore=bore,
        flow=uncertain(flow, u_flow * (flow if is_share else 1), "flow"),
        jet=sum((uncertain(0, u, BUDGET_LABELS[name]) for name, u in parts.items()), diameter),
        water=water,
        **drive,
    )
    return replace(planned, is_forecast=True)
