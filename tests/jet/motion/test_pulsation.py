import numpy as np
import pytest
from scipy import signal

from jetmeasure.jet.motion.clip import CannotTell
from jetmeasure.jet.motion.pulsation import check_not_aliased, pulsation
from rendering.films import Turbulent
from tests.jet.motion.clips import clip_of, share_within_2u

TIME = np.arange(300) / 1000
PIXEL = 0.1


def noise(seed, memory=0.6):
    return 0.01 * signal.lfilter([1], [1, -memory], np.random.default_rng(seed).standard_normal(len(TIME)))


def sine(frequency, amplitude):
    return amplitude * np.sin(2 * np.pi * frequency * TIME + frequency)


def test_frequency_and_amplitude_lie_within_their_uncertainty():
    frequencies, found = np.linspace(25, 470, 40), []
    for seed, frequency in enumerate(frequencies):
        diameters = 10 + sine(frequency, 0.04) + noise(seed) + 0.1 * TIME
        diameters[[seed, 100, 101, 102]] = np.nan
        found.append(pulsation(diameters, 0.001, PIXEL))
    assert share_within_2u([(each.frequency, each.u_frequency) for each in found], frequencies) >= 0.925
    assert share_within_2u([(each.amplitude, each.u_amplitude) for each in found], 0.04) >= 0.925
    assert max(each.u_frequency for each in found) < 0.5


@pytest.mark.parametrize("memory", [0, 0.9, 1])
def test_noise_of_any_colour_is_no_pulsation(memory):
    for seed in range(60):
        with pytest.raises(CannotTell, match="stands out"):
            pulsation(10 + noise(seed, memory), 0.001, PIXEL)


@pytest.mark.parametrize(
    ("change", "u_codec"),
    [
        (0.3 * np.exp(-(((TIME - 0.14) / 0.02) ** 2)), 0),
        (0.05 * (TIME > 0.1), 0),
        (sine(100, 0.05) * (TIME < 0.15), 0),
        (sine(7, 0.05), 0),
        (sine(100, 0.02 * PIXEL), 0),
        (sine(61, 0.15 * PIXEL) - 10 * TIME, 0),
        (0.3 * PIXEL * (np.arange(300) % 10 / 10), 0.6),
        (sine(100, 0.25 * PIXEL), 0.6),
    ],
    ids=[
        "a bulge",
        "a step",
        "a burst",
        "two cycles",
        "a lamp",
        "pixels under a closing jet",
        "key frames",
        "a codec",
    ],
)
def test_no_pulsation_is_found_in(change, u_codec):
    with pytest.raises(CannotTell, match="stands out"):
        pulsation(10 + change + noise(0) / 30, 0.001, PIXEL, u_codec)


def test_a_strong_pulsation_is_found_on_a_closing_jet_in_a_coarse_video():
    found = pulsation(10 + sine(61, 0.5 * PIXEL) - 10 * TIME + noise(0), 0.001, PIXEL, 0.6)
    assert found.frequency == pytest.approx(61, abs=0.3)


def test_too_few_frames_are_named():
    with pytest.raises(CannotTell, match="32 or more"):
        pulsation(10 + sine(200, 1)[:31], 0.001, PIXEL)


@pytest.mark.parametrize(
    ("frequency", "fps", "shift_is_known", "is_aliased"),
    [(730, 4000, True, False), (730, 900, True, True), (730, 100, False, True), (23, 100, False, False)],
)
def test_the_length_of_the_swelling_along_the_jet_betrays_an_alias(
    frequency, fps, shift_is_known, is_aliased
):
    clip = clip_of(Turbulent(pulsation=0.01, pulsation_hz=frequency), 12_000 / fps, 80)
    given = clip, abs(frequency - fps * round(frequency / fps)), 12_000 / fps if shift_is_known else None
    if is_aliased:
        with pytest.raises(CannotTell, match=r"every 1[67]\.?\d* mm.*aliasing"):
            check_not_aliased(*given)
    else:
        assert check_not_aliased(*given) is None
