"""Published discharge coefficients, to set beside measured ones."""

import math

from jetmeasure.errors import JetmeasureError

# Each with its name, its range of the bore over the pipe, and its least Reynolds number in the pipe.
SHAPES = {
    "orifice": ("ISO 5167-2, a sharp orifice with corner tappings", (0.1, 0.75), 5000.0),
    "rounded": ("ISO 5167-3, a long-radius nozzle", (0.2, 0.8), 1e4),
}
# A sharp hole in a tank's wall, with the least Reynolds number for it, on the bore and on √(2gH).
TANK_ORIFICE, LEAST_TANK_REYNOLDS = "Altshul's formula for a sharp orifice in a tank", 1e4
WIDE_ORIFICE = 0.56  # of the pipe; from here on the standard asks for a higher Reynolds number


def check_shape(shape: str) -> str:
    if shape not in SHAPES:
        raise JetmeasureError(f'shape: there is no correlation for "{shape}". Give {" or ".join(SHAPES)}.')
    return shape


def correlation_name(shape: str, *, in_tank: bool) -> str:
    return TANK_ORIFICE if in_tank and shape == "orifice" else SHAPES[shape][0]


def published_discharge_coefficient(shape: str, bore: float, pipe: float | None, reynolds: float) -> float:
    """The coefficient on the net head, at a Reynolds number on the bore; NaN outside the correlation's range.

    The standards are for meters in a full pipe, and so are a guide to a free jet, good to about 2 %.
    A very wide pipe, or a tank with a rounded nozzle, counts as the widest pipe in their range, where the
    approach no longer matters.
    """
    from fluids import flow_meter

    if shape == "orifice" and pipe is None:
        ideal = reynolds / 0.62  # the jet's usual share of the ideal flow; the formula hardly depends on it
        return 0.592 + 5.5 / math.sqrt(ideal) if ideal >= LEAST_TANK_REYNOLDS else math.nan
    _, (least, most), least_reynolds = SHAPES[shape]
    ratio = max(bore / pipe if pipe else 0.0, least)
    if shape == "orifice" and ratio > WIDE_ORIFICE:
        least_reynolds = 16000 * ratio**2
    if ratio > most or ratio * reynolds < least_reynolds:
        return math.nan
    liquid = {
        "D": bore / ratio,
        "Do": bore,
        "rho": 1e3,
        "mu": 1e-3,
        "m": reynolds * math.pi * bore * 1e-3 / 4,
    }
    if shape == "orifice":
        on_pressure = flow_meter.C_Reader_Harris_Gallagher(**liquid, taps="corner")
    else:
        on_pressure = flow_meter.C_long_radius_nozzle(**liquid)
    # Their coefficient is on the pressure alone, with a factor for the velocity of approach.
    return float(((1 - ratio**4) / on_pressure**2 + ratio**4) ** -0.5)
