"""A regular swelling of the jet in time, as a pump's pistons or blades cause it."""

import math
from dataclasses import dataclass

import numpy as np

from jetmeasure.jet.motion.clip import CannotTell, Clip

LEAST_FRAMES, LEAST_CYCLES = 32, 3.0
RISK = 1e-3  # that noise alone gives such a peak anywhere in the spectrum
BACKGROUND_BINS = 12  # on each side of a peak, whose median is the noise there
BACKGROUND_MARGIN = 2.0  # for the scatter of that median, and for a spectrum that is not level
LEAST_AMPLITUDE = 0.03  # px; a lamp's flicker or a mild codec changes a diameter by less
# A codec may add this share of its error in one diameter to an amplitude, so no less is believed.
CODEC_SHARE = 0.5
# An edge that creeps over the pixels is misplaced anew in each, by up to this on the diameter. In px.
PIXEL_PATTERN = 0.25
LEAST_FLICKER = 0.01  # of the light; a codec alone changes it by less
LEAST_LASTING = 0.5  # of its amplitude, that it must have in each third of the film


@dataclass(frozen=True)
class Pulsation:
    frequency: float  # Hz
    u_frequency: float
    amplitude: float  # of the diameter, in mm
    u_amplitude: float


def pulsation(diameters: np.ndarray, interval: float, pixel: float, u_codec: float = 0.0) -> Pulsation:
    """The pulsation, from diameters in mm at even intervals, with NaN where there is none.

    `pixel` is its size in mm, and `u_codec` is in pixels.
    """
    known, count = np.isfinite(diameters), len(diameters)
    if known.sum() < max(LEAST_FRAMES, count / 2):
        raise CannotTell(f"It takes {LEAST_FRAMES} or more measured frames at even intervals.")
    time = np.arange(count) / count
    values = np.interp(time, time[known], diameters[known])
    trend = np.polynomial.Polynomial.fit(time, values, 2)(time)
    values -= trend
    window = np.hanning(count)
    power = np.abs(np.fft.rfft(values * window)) ** 2 / (window @ window)
    around = np.lib.stride_tricks.sliding_window_view(
        np.pad(power, BACKGROUND_BINS, "reflect"), 2 * BACKGROUND_BINS + 1
    )
    noise = np.median(around, axis=1) / math.log(2)  # its mean, were there no peak
    stands_out = power > BACKGROUND_MARGIN * math.log(len(power) / RISK) * noise
    stands_out[: math.ceil(LEAST_CYCLES)] = stands_out[-2:] = False
    stands_out[1:-1] &= (power[1:-1] >= power[:-2]) & (power[1:-1] >= power[2:])
    peak = int((power * stands_out).argmax())
    time, values = time[known], values[known]
    cycles, amplitude = _sine(time, values, peak) if stands_out.any() else (0.0, 0.0)
    thirds = np.array_split(np.arange(len(time)), 3)
    least = max(PIXEL_PATTERN if np.ptp(trend) > pixel else LEAST_AMPLITUDE, CODEC_SHARE * u_codec)
    if amplitude < least * pixel or any(
        _fit(time[part], values[part], cycles)[1] < LEAST_LASTING * amplitude for part in thirds
    ):
        raise CannotTell(
            f"No frequency from {LEAST_CYCLES / (count * interval):.3g} to {0.5 / interval:.4g} Hz stands "
            "out of the diameter's noise all through the film."
        )
    # What the sine leaves right beside itself is a rhythm that is not quite regular.
    rest = np.zeros(count)
    rest[known] = values - _terms(time, cycles) @ np.linalg.lstsq(_terms(time, cycles), values)[0]
    beside = np.abs(np.fft.rfft(rest)[max(peak - 2, 0) : peak + 3]) ** 2 / count
    u_amplitude = math.sqrt(2 * max(noise[peak], beside.mean()) / len(time))
    # A pump's speed may drift, which the two halves of the film then show.
    halves = [_sine(time[part], values[part], cycles)[0] for part in np.array_split(np.arange(len(time)), 2)]
    u_cycles = math.hypot(math.sqrt(3) / math.pi * u_amplitude / amplitude, (halves[1] - halves[0]) / 4)
    u_amplitude = math.hypot(u_amplitude, pixel * CODEC_SHARE * u_codec, pixel * LEAST_AMPLITUDE / 2)
    return Pulsation(cycles / (count * interval), u_cycles / (count * interval), amplitude, u_amplitude)


def flicker(light: np.ndarray, interval: float) -> Pulsation:
    """The rhythm of the light at even intervals, with its amplitude as a share of the mean."""
    return pulsation(light / max(np.nanmean(light), 1e-9), interval, LEAST_FLICKER / LEAST_AMPLITUDE)


def check_not_aliased(clip: Clip, frequency: float, shift: float | None) -> None:
    """A swelling rides along the jet as a wave, whose length does not depend on the frame rate.

    `shift` is how far the water moves in a frame, in mm, if that is known.
    """
    diameters = np.ma.masked_invalid(clip.diameter.astype(float))
    changes = (diameters - diameters.mean(axis=0)).filled(0)
    variances = (changes**2).mean(axis=0)
    along = np.exp(1j * math.tau * frequency * clip.times) @ changes / (variances + 1e-12)
    wavenumbers = np.fft.fftfreq(16 * len(along), clip.distances[1])
    wavenumber = abs(wavenumbers[np.abs(np.fft.fft(along, len(wavenumbers))).argmax()])
    if wavenumber * (2 * shift if shift else clip.distances[variances > 0][-1]) > 1:
        raise CannotTell(
            f"The jet swells every {1 / wavenumber:.3g} mm along its length. The water may move by more than "
            "half of that between frames, and then the pulsation looks slower than it is (aliasing). "
            "Film faster."
        )


def _terms(time: np.ndarray, cycles: float) -> np.ndarray:
    return np.c_[np.cos(math.tau * cycles * time), np.sin(math.tau * cycles * time), np.vander(time, 2)]


def _sine(time: np.ndarray, values: np.ndarray, near: float) -> tuple[float, float]:
    """The cycles in unit time and the amplitude of the best sine within one cycle of `near`."""
    for reach in (1, 0.2, 0.04, 0.008, 0.0016):
        tried = (near + reach * np.linspace(-1, 1, 11)).tolist()
        near = max(tried, key=lambda cycles: _fit(time, values, cycles))
    return near, _fit(time, values, near)[1]


def _fit(time: np.ndarray, values: np.ndarray, cycles: float) -> tuple[float, float]:
    """The sum of squares that a sine on a slope holds, and the sine's amplitude."""
    terms = _terms(time, cycles)
    projections = terms.T @ values
    weights = np.linalg.lstsq(terms.T @ terms, projections)[0]
    return float(weights @ projections), math.hypot(*weights[:2])
