"""How like the ripples of two frames are, for each shift along the jet. Lengths are in places."""

import math
from collections.abc import Sequence

import cv2
import numpy as np
from scipy import fft, ndimage

from jetmeasure.jet.motion.clip import Clip

# This is a share of the ripples' length. Finer detail is the pixels' or the codec's, and need not move with
# them.
SMOOTHING = 0.125
FAINTEST = 0.2  # of the largest ripples; fainter ones are not raised to their size, since noise would be too
LEAST_OVERLAP = 0.25  # of a profile with its shifted self; further shifts are not tried
UPSAMPLING = 8


class Likeness:
    """Compares frames by the slopes of the jet's sides, which do not change if the whole jet swells. What
    stands still is taken out.

    Cross spectra are [pair, wavenumber], for the pairs of frames that are `lag` frames apart.
    """

    def __init__(self, clips: Sequence[Clip], places: slice) -> None:
        self._measured = np.concatenate([clip.measured for clip in clips])
        self._clip = np.repeat(np.arange(len(clips)), [len(clip.rows) for clip in clips])
        slope = np.concatenate([moving_slopes(clip, places) for clip in clips], axis=1)
        self.ripple_length = ripple_length(slope)
        # At the two ends, smoothing bends a ripple's phase.
        cut = min(math.ceil(2 * SMOOTHING * self.ripple_length), slope.shape[-1] // 3)
        slope = ndimage.gaussian_filter1d(slope, SMOOTHING * self.ripple_length)[..., cut:-cut]
        self.distances, self.length = clips[0].distances[places][cut:-cut], slope.shape[-1]
        self._padded = 2 * cv2.getOptimalDFTSize(self.length)
        size = np.sqrt(np.einsum("sfp,sfp->p", slope, slope) / (2 * int(self._measured.sum())))
        gain = 1 / np.hypot(size, FAINTEST * size.max() + 1e-12)
        self.envelope, self._slopes = size * gain, slope * gain
        self._spectra = self._spectrum(self._slopes)
        # Each clip is held as [wavenumber, side, frame], so that sums over the frames are quick.
        ends = np.cumsum([len(clip.rows) for clip in clips])[:-1]
        self._by_clip = [own.transpose(2, 0, 1).copy() for own in np.split(self._spectra, ends, axis=1)]
        self.wavenumbers = np.linspace(0, math.pi, self._padded // 2 + 1)
        # Dividing by the overlap of the envelope keeps the ripples' growth from moving a peak.
        overlap = self._by_shift(np.abs(self._spectrum(self.envelope)) ** 2) + 1e-30
        self._tried = overlap >= LEAST_OVERLAP * overlap.max()
        self._overlap = overlap[self._tried]
        self.shifts = (np.arange(len(overlap)) / UPSAMPLING - self._padded // 2)[self._tried]

    def pairs(self, lag: int) -> np.ndarray:
        """The first frame of each measured pair."""
        early, late = slice(max(len(self._clip) - lag, 0)), slice(lag, None)
        alike = self._clip[early] == self._clip[late]
        return np.flatnonzero(alike & self._measured[early] & self._measured[late])

    def curve(self, lag: int) -> np.ndarray:
        """The correlation at `shifts`. The spectrum of a frame that was not measured is zero."""
        products = (
            np.vecdot(own[..., : max(own.shape[-1] - lag, 0)], own[..., lag:]) for own in self._by_clip
        )
        spectrum = np.mean(sum(products), axis=1, dtype=complex) / len(self.pairs(lag))
        return self._by_shift(spectrum)[self._tried] / self._overlap

    def of_pairs(self, lag: int, shift: float) -> np.ndarray:
        """The correlation of each pair at one shift, to a common factor."""
        first = self.pairs(lag)
        return np.vecdot(self._spectra[:, first], self._moved_back(first + lag, shift)).real.mean(
            axis=0, dtype=float
        )

    def left_over(self, lag: int, shift: float) -> np.ndarray:
        """Cross spectra once a forward shift is undone, for the whole jet, its near half and its far half."""
        first, places = self.pairs(lag), np.arange(self.length - math.ceil(shift))
        later = fft.irfft(self._moved_back(first + lag, shift))[..., : len(places)]
        earlier = self._slopes[:, first, : len(places)]
        sizes = (
            self.envelope[places] + 1e-9,
            np.interp(places + shift, np.arange(self.length), self.envelope) + 1e-9,
        )
        weight = np.sqrt(sizes[0] * sizes[1])
        share = np.cumsum(weight**2) / (weight @ weight)
        halves = np.sin(math.tau * share)
        windows = weight * [np.sin(math.pi * share), np.maximum(halves, 0), np.maximum(-halves, 0)]
        found = []
        for early, late in zip(*((windows / size).astype(np.float32) for size in sizes), strict=True):
            left, right = self._spectrum(later * late) * self._spectrum(earlier * early).conj()
            found.append((left + right) / 2)
        return np.array(found)

    def _moved_back(self, frames: np.ndarray, shift: float) -> np.ndarray:
        return self._spectra[:, frames] * np.exp(1j * shift * self.wavenumbers).astype(np.complex64)

    def _spectrum(self, values: np.ndarray) -> np.ndarray:
        return fft.rfft(values, self._padded)

    def _by_shift(self, spectrum: np.ndarray) -> np.ndarray:
        return np.fft.fftshift(np.fft.irfft(spectrum, UPSAMPLING * self._padded))


def moving_slopes(clip: Clip, places: slice) -> np.ndarray:
    """[side, frame, place], and 0 where there is none."""
    radius, offset = clip.diameter[:, places] / 2, clip.offset[:, places]
    slopes = np.diff(np.array([radius - offset, radius + offset], np.float32))
    known = np.isfinite(slopes)
    slopes[~known] = 0
    still = slopes.sum(axis=1, keepdims=True, dtype=float) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    return (slopes - still.astype(np.float32)) * known


def ripple_length(slopes: np.ndarray) -> float:
    """Four times the shift at which a profile no longer resembles itself."""
    count = slopes.shape[-1]
    spectra = fft.rfft(slopes.reshape(-1, count), 2 * cv2.getOptimalDFTSize(count))
    own = np.fft.irfft((np.abs(spectra) ** 2).mean(axis=0, dtype=float))[:count]
    return 4.0 * max(int(np.argmax(np.r_[own, -1] <= 0)) - 0.5, 0.5)
