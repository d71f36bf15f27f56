"""What is photographed, in what light, and with what camera."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args, get_origin, get_type_hints

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Line:
    """An endless dark line on the background, placed relative to the nozzle's axis.

    It passes through (`station_mm`, `offset_mm`) at `angle_deg` to the axis: 0 runs beside the jet and
    90 crosses it. `contrast` is the share of the light it removes; a negative one makes it bright.
    """

    station_mm: float = 0.0
    offset_mm: float = 0.0
    angle_deg: float = 90.0
    width_mm: float = 0.6
    contrast: float = 0.5


@dataclass(frozen=True, kw_only=True)
class Scene:
    """One photo. The default is a clean backlit 10 mm jet, 50 px wide, flowing right.

    Pixels are (x, y), y down, with (0, 0) at the centre of the top-left pixel. Angles turn from +x
    to +y: 0 flows right and 90 down. Offsets across the jet are positive towards the angle + 90°.
    """

    # "background" is the same rig with the water off, "empty" lacks the nozzle too, "drops" has drops
    # and nothing else, and "ruler" is the reference photo: 1 mm ticks, lying at `angle_deg`.
    subject: Literal["jet", "background", "empty", "noise", "drops", "ruler"] = "jet"
    seed: int = 0  # what changes from photo to photo: waves, drops, noise
    setting_seed: int = 0  # what a series shares: wall, dust, direction of the uneven light

    # View
    size: tuple[int, int] = (600, 240)  # width, height
    px_per_mm: float = 5.0
    origin: tuple[float, float] | None = None  # centre of the exit; by default upstream of the middle
    angle_deg: float = 0.0

    # Nozzle. With "none" the jet runs on upstream of the origin, out of the picture.
    nozzle: Literal["tapered", "block", "tube", "none"] = "tapered"
    shiny: bool = False

    # Water
    diameter_mm: float = 10.0  # once contracted, before spreading
    contraction: float = 1.0  # area of that section over the area at the exit
    spread_deg: float = 0.0  # full angle between the two edges
    profile: Callable[[np.ndarray], np.ndarray] | None = None  # diameter at stations; replaces the two above
    ripple_mm: float = 0.0  # RMS of the radius, 8 diameters downstream; none at the exit
    ripple_wavelength_mm: float = 8.0
    wander_mm: float = 0.0  # RMS of the slow sideways sway, 8 diameters downstream
    curvature_per_mm: float = 0.0  # of a circular centreline; g cos(angle) / v² for a jet under gravity
    breakup_mm: float | None = None  # the unbroken jet ends here and large drops follow

    # Light
    lighting: Literal["backlit", "opaque", "flash", "room"] = "backlit"
    lamp_deg: float = 8.0  # half-angle of the backlight, seen from the jet
    wall_deg: float = 32.0  # half-angle of the lit wall in room light; a wider one leaves thinner rims
    ambient: float = 0.02  # the darkest shadow, over the lamp
    gradient: float = 0.0  # relative change of the light from the middle to a corner's distance
    vignette: float = 0.0  # share of the light lost in the corners

    # Clutter
    drops: int = 0  # clear of the jet
    touching_drops: int = 0
    ligaments: int = 0
    dust: int = 0
    lines: tuple[Line, ...] = ()

    # Camera
    blur_px: float = 0.8  # standard deviation along one axis; a disc's radius is twice this
    blur: Literal["gaussian", "disc"] = "gaussian"
    exposure: float = 0.75  # the lamp's level over full scale; above 1 it clips
    full_well: float | None = 20_000.0  # electrons at full scale; None for no shot noise
    read_noise: float = 0.0005  # of full scale
    response: Literal["linear", "srgb", "gamma", "s-curve"] = "srgb"
    gamma: float = 2.2
    bits: int = 8  # stored unscaled: 12 bits are 0 to 4095 in a uint16
    jpeg_quality: int | None = None

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} is {getattr(self, name)!r}; choose from {', '.join(choices)}")
        if not 1 <= self.bits <= 16:
            raise ValueError(f"bits is {self.bits}; choose from 1 to 16")
        if self.jpeg_quality is not None and self.bits != 8:
            raise ValueError("a JPEG has 8 bits; set bits=8 or leave jpeg_quality out")


_CHOICES = {
    name: get_args(hint) for name, hint in get_type_hints(Scene).items() if get_origin(hint) is Literal
}
