"""The uncertainty of a diameter, split into the parts of its budget."""

from dataclasses import dataclass

import numpy as np

from jetmeasure.jet.outline.quality import EdgeQuality
from jetmeasure.robust import medians

# A diameter scatters by about so many blurs over the edge's contrast to noise, since a row is a few cuts.
NOISE_IN_BLURS = 1.6
# The network gives one figure. Noise and the response are parts of it, but these shares at most.
LARGEST_NOISE_SHARE, LARGEST_RESPONSE_SHARE = 0.7, 0.7
# A background at full scale hides the top of the step, and nothing tells how much. Exposed twice too long,
# each edge moves by 0.7 blurs.
CLIPPING_IN_BLURS = 1.0


@dataclass(frozen=True)
class Budget:
    """In pixels. The first two are [frame, row], and the last is [frame]."""

    noise: np.ndarray
    local: np.ndarray
    edge_model: np.ndarray


def budget(
    located: np.ndarray,
    ok: np.ndarray,
    quality: EdgeQuality,
    uncorrected: np.ndarray,
    *,
    response_known: bool,
) -> Budget:
    """From the network's uncertainty [frame, row], and the correction [frame] that a user has turned off."""
    noise = NOISE_IN_BLURS * quality.blur / np.maximum(quality.contrast_to_noise, 1)
    noise = np.minimum(noise[:, None], LARGEST_NOISE_SHARE * located)
    shared = located**2 - noise**2
    if not response_known:
        shared -= np.minimum(quality.u_response[:, None] ** 2, LARGEST_RESPONSE_SHARE**2 * shared)
    least = medians(shared, ok & (shared <= medians(shared, ok)[:, None]))
    clipping = CLIPPING_IN_BLURS * quality.blur * np.minimum(2 * quality.background_clipped, 1)
    return Budget(
        noise, np.sqrt(np.maximum(shared - least[:, None], 0)), np.sqrt(least + clipping**2 + uncorrected**2)
    )
