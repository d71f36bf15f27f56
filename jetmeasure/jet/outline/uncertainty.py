"""The uncertainty of a diameter, split into the parts of its budget."""

import numpy as np

from jetmeasure.jet.outline.quality import EdgeQuality

# A diameter scatters by about so many blurs over the edge's contrast to noise, since a row is a few cuts.
NOISE_IN_BLURS = 1.6
# The network gives one figure. Noise and the response are parts of it, but these shares at most.
LARGEST_NOISE_SHARE, LARGEST_RESPONSE_SHARE = 0.7, 0.7
# A background at full scale hides the top of the step, and nothing tells how much. Exposed twice too long,
# a jet reads thin by two of the blurs that its clipped edges show, and exposed four times too long by five.
CLIPPING_IN_BLURS = 2.2
LEAST_BLUR = 0.5  # px; clipping makes an edge look sharper than this, which no lens and pixel together are
HALO_IN_BLURS = 2.8  # sharpening moves a diameter by about this, times the height of its halo


def noise_and_edges(
    located: np.ndarray,
    rough: np.ndarray,
    quality: EdgeQuality,
    uncorrected: np.ndarray,
    *,
    response_known: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """What differs from frame to frame, and the error of the edges that all share: [frame, row], in px.

    `located` is the network's uncertainty, and `uncorrected` [frame] the correction that is turned off.
    All of a `rough` edge's error counts as shared.
    """
    noise = NOISE_IN_BLURS * quality.blur / np.maximum(quality.contrast_to_noise, 1)
    noise = np.minimum(noise[:, None], LARGEST_NOISE_SHARE * located) * ~rough
    shared = located**2 - noise**2
    if response_known:  # the network was told that the camera does not sharpen
        shared += (HALO_IN_BLURS * np.maximum(quality.blur, 1) * quality.halo)[:, None] ** 2
    else:
        shared -= np.minimum(quality.u_response[:, None] ** 2, LARGEST_RESPONSE_SHARE**2 * shared)
    clipping = (
        CLIPPING_IN_BLURS
        * np.maximum(quality.blur, LEAST_BLUR)
        * np.minimum(2 * quality.background_clipped, 1)
    )
    return noise, np.sqrt(shared + (clipping**2 + uncorrected**2)[:, None])
