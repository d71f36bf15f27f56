"""A backlit jet is two dark rims around a bright core. Close up, one rim may pass for a jet."""

import numpy as np

from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.tracing.band import Band, Guess, follow
from jetmeasure.robust import median
from jetmeasure.runs import runs

# This counts in widths of the rim that was found. A wider core leaves rims so thin that they are not taken
# for jets.
WIDEST_CORE = 1.5
LIKE_WIDTH = 1.3  # the factor within which the two rims of one jet agree
LIKE_TONE = 0.15  # of the contrast, likewise
LEAST_CONTRAST = 0.3  # of the background's tone; the rims of a backlit jet are nearly black
LOOKED_AT = 1.0, 4.0  # widths from its start


def _section(picture: Pyramid, band: Band) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Places across the band near its start, the tone at each, and whether each is in the picture."""
    view, width = picture.view, band.width
    along = np.linspace(
        min(LOOKED_AT[0] * width, 0.3 * band.length), min(LOOKED_AT[1] * width, 0.9 * band.length), 16
    )
    across = np.linspace(-4.5, 4.5, 289) * width
    points = band.line.point(along.mean(), across)
    in_view = np.minimum(points, np.subtract(view.size, 1) - points).min(axis=1) >= 0
    return across, np.median(view.strip(band.line, along, across), axis=0), in_view


def may_lack_its_twin(picture: Pyramid, band: Band) -> bool:
    """Whether it is evenly dark, and has room for a core and a second rim on one side only.

    With that room on neither side, the picture was cropped around the band, which then is the jet.
    """
    (across, tone, in_view), width = _section(picture, band), band.width
    inside, bright = tone[np.abs(across) < width / 3], float(tone[np.abs(across) < width].max())
    near, far = sorted(
        np.sum(in_view & (side * across > width / 2)) * (across[1] - across[0]) for side in (-1, 1)
    )
    contrast = bright - inside.min()
    is_rim = contrast > LEAST_CONTRAST * bright and np.ptp(inside) < LIKE_TONE * contrast
    return bool(is_rim and near < WIDEST_CORE * width < far - near)


def whole_jet(picture: Pyramid, band: Band) -> Band | None:
    """The jet of which this band is one rim; None if no like dark band runs beside it."""
    (across, tone, in_view), width = _section(picture, band), band.width
    rim, bright = median(tone[np.abs(across) < width / 4]), float(tone[np.abs(across) < width].max())
    dark = (tone < (rim + bright) / 2) & in_view
    pieces = [(run.start, run.stop) for run in runs(dark)]
    own = [at for at, (start, stop) in enumerate(pieces) if start <= len(across) // 2 < stop]
    if bright - rim < LEAST_CONTRAST * bright or not own:
        return None
    start, stop = pieces[own[0]]
    for first, last in (pieces[at] for at in (own[0] - 1, own[0] + 1) if 0 <= at < len(pieces)):
        core, size = max(first - stop, start - last) / (stop - start), (last - first) / (stop - start)
        is_cut = not in_view[max(first - 1, 0) : last + 1].all()
        like_tone = abs(median(tone[first:last]) - rim) < LIKE_TONE * (bright - rim)
        if core < WIDEST_CORE and like_tone and size < LIKE_WIDTH and (is_cut or size > 1 / LIKE_WIDTH):
            if is_cut:
                raise NoJet(
                    "the dark band in it seems to be one rim of a jet that is partly outside the picture"
                )
            sides = across[[min(start, first), max(stop, last) - 1]]
            middle = band.line.point(np.linspace(0, band.length, 20), sides.mean())
            guess = Guess.through(middle, float(np.ptp(sides)), picture.size)
            whole = follow(picture, guess, careful=True)
            if whole is None or whole.width < np.ptp(sides) / LIKE_WIDTH:
                raise NoJet(
                    "the dark band in it seems to be one rim of a jet that has too little room around it"
                )
            return whole
    return None
