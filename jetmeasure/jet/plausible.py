"""Telling a jet from the other long things that a picture may hold."""

import numpy as np
from scipy import ndimage

from jetmeasure.errors import JetmeasureError
from jetmeasure.jet.lip import Lip, water_starts
from jetmeasure.jet.trace import Course, intact_length, trace
from jetmeasure.jet.view import View

INSIDE = np.linspace(-0.95, 0.95, 21)  # lanes along the jet, in radii from its axis
BESIDE = np.array([-2.2, -1.8, -1.4, 1.4, 1.8, 2.2])


class NoJet(JetmeasureError):
    """The picture holds no jet."""


class Target(NoJet):
    """What looked like a jet is a ruler or a grid."""


def check_is_jet(view: View, course: Course, lip: Lip | None, *, pointed_out: bool) -> None:
    """Raise `NoJet` unless the course, counted from its origin, follows something like a jet.

    Less is asked of what comes out of a nozzle, or of what a user has pointed out.
    """
    enters, leaves = course.line.span(view.size)
    leaves = min(leaves, course.end)
    traced = trace(view, course, water_starts(lip), leaves)
    length, drops_follow = intact_length(traced, course)
    width, intact = course.width, traced.along <= length
    step = float(np.quantile(traced.strength.min(axis=0)[intact], 0.4))
    nozzle = lip is not None and not lip.unlit
    inside, beside = (_marks(view, course, length, lanes) / max(step, 0.2) for lanes in (INSIDE, BESIDE))
    # A jet may stand in front of a ruler, and the screen of a printed photo is a faint pattern all over.
    ticks = np.sort(inside)[-2] > min(0.25, max(0.05, 2.5 * np.median(inside)))
    if (
        inside.max() > max(0.3, 3 * beside.max())
        if nozzle
        else ticks or (beside.max() > 0.1 and not pointed_out)
    ):
        raise Target("it shows evenly spaced marks, like a ruler or a grid")
    thin = width < 5 * course.blur
    if step < (max(8 * traced.noise, 0.05) if thin else max(2 * traced.noise, 0.008)):
        raise NoJet("nothing in it stands out from the noise")
    if length < (1.0 if lip else 1.5 if pointed_out else 2.3) * width + 12:
        raise NoJet("it shows drops or specks, but no length of unbroken water")
    if thin and not nozzle:
        raise NoJet("it shows only a thin or blurred line, and no nozzle")
    margin = width + 0.02 * max(view.size)
    comes, goes = lip or pointed_out or -enters < margin, drops_follow or leaves - length < margin
    stub = not (pointed_out or drops_follow) and length < 0.3 * -enters
    if stub or (not (comes and goes) and length < (3 if pointed_out else 6 if nozzle else 15) * width + 20):
        raise NoJet("what it shows stops short, like a dry nozzle or a loose object")


def _marks(view: View, course: Course, length: float, lanes: np.ndarray) -> np.ndarray:
    """The amplitude in tone of the boldest pattern that repeats in each lane, finer than any jet's waves."""
    spacing = max(1.0, length / 4000)
    along = np.arange(0, length, spacing)
    if len(along) < 40:
        return np.zeros(len(lanes))
    tone = view.strip(course.line, along, course.radius_at(along)[:, None] * lanes)
    longest = min(0.6 * course.width * lanes.max(), length / 8) / spacing
    tone = tone - ndimage.uniform_filter1d(tone, max(3, round(2 * longest)), axis=0, mode="reflect")
    spectra = np.abs(np.fft.rfft(tone.T * np.hanning(len(along)))) * 4 / len(along)
    fine = np.fft.rfftfreq(len(along)) > 1 / max(longest, 2.0)
    floor = np.stack([ndimage.median_filter(spectrum, 31, mode="reflect") for spectrum in spectra])
    return (spectra * (spectra > 8 * floor))[:, fine].max(axis=1, initial=0)
