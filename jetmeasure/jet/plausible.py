"""Telling a jet from the other long things that a picture may hold."""

import numpy as np
from scipy import ndimage

from jetmeasure.errors import JetmeasureError
from jetmeasure.jet.trace import Course, intact_length, trace
from jetmeasure.jet.view import View


class NoJet(JetmeasureError):
    """The picture holds no jet. With `final`, lesser candidates in it need not be tried."""

    def __init__(self, reason: str, *, final: bool = False) -> None:
        super().__init__(reason)
        self.final = final


def check_is_jet(view: View, course: Course, *, has_nozzle: bool, pointed_out: bool) -> None:
    """Raise `NoJet` unless the course, counted from its origin, follows something like a jet."""
    enters, leaves = course.line.span(view.size)
    traced = trace(view, course, 0.0, leaves)
    length, drops_follow = intact_length(traced, course)
    width, intact = course.width, traced.along <= length
    step = float(np.quantile(traced.strength.min(axis=0)[intact], 0.4))
    if _has_marks(view, course, length, step):
        raise NoJet("it shows evenly spaced marks, like a ruler or a grid", final=True)
    if step < max(2 * traced.noise, 0.008):
        raise NoJet("nothing in it stands out from the noise")
    if length < (1.0 if has_nozzle else 1.5 if pointed_out else 2.0) * width + 12:
        raise NoJet("it shows drops or specks, but no length of unbroken water")
    if not has_nozzle and width < 5 * course.blur:
        raise NoJet("it shows only a thin or blurred line, and no nozzle")
    if pointed_out:
        return
    margin = width + 0.02 * max(view.size)
    comes, goes = has_nozzle or -enters < margin, drops_follow or leaves - length < margin
    if length < (15 if not comes else 0 if goes else 6 if has_nozzle else 15) * width:
        raise NoJet("what it shows stops short, like a dry nozzle or a loose object")


def _has_marks(view: View, course: Course, length: float, step: float) -> bool:
    """Whether a bold pattern, finer than the waves on any jet, repeats along the inside."""
    spacing = max(1.0, length / 4000)
    along = np.arange(0, length, spacing)
    if len(along) < 40:
        return False
    lanes = view.strip(course.line, along, course.radius_at(along)[:, None] * np.linspace(-0.95, 0.95, 21))
    longest = min(0.6 * course.width, length / 8) / spacing
    lanes = lanes - ndimage.uniform_filter1d(lanes, max(3, round(2 * longest)), axis=0, mode="reflect")
    spectrum = np.abs(np.fft.rfft(lanes * np.hanning(len(along))[:, None], axis=0)) * 4 / len(along)
    fine = np.fft.rfftfreq(len(along)) > 1 / max(longest, 2.0)
    floor = ndimage.median_filter(spectrum, (31, 1), mode="reflect")
    return bool(((spectrum > 0.1 * step) & (spectrum > 10 * floor) & (spectrum > 0.02))[fine].any())
