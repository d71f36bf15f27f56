"""An edge that stands still while the jet moves is a drop on a window, or a line on the wall.

One frame cannot show that. But a jet's waves move its two sides alike, so a series can.
"""

import numpy as np

LEAST_FRAMES = 10
# With ten frames, chance makes one side this much stiller than the other under once in a thousand times.
STILLER = 3.7
ABOVE_NOISE = 4.0  # the side that moves must do so by this many times a diameter's noise
# What hides a side in every frame lies beyond its crests, which are this many standard deviations high.
CRESTS = 3.0


def fixed_edge_error(diameter: np.ndarray, offset: np.ndarray, noise: np.ndarray) -> float:
    """The uncertainty that a fixed edge adds to the mean of these frames' diameters; 0 if both sides move.

    >>> waves = 0.1 * np.sin(np.arange(20.0))
    >>> [round(fixed_edge_error(10 + 2 * waves, aside * waves, 0.01 + 0 * waves), 1) for aside in (0, 1)]
    [0.0, 0.4]
    """
    if len(diameter) < LEAST_FRAMES:
        return 0.0
    still, moving = sorted(float(np.std(diameter / 2 + side * offset)) for side in (-1, 1))
    return CRESTS * moving if moving > max(STILLER * still, ABOVE_NOISE * float(noise.mean())) else 0.0
