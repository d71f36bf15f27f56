"""A rolling shutter reads a frame's rows in turn.

Water that moves with them is seen later, and further on.
"""

import math
from typing import NamedTuple

# Phones reach 960 frames a second. Faster cameras expose all their rows at once.
FASTEST_ROLLING = 1000.0
# For each EXIF orientation, this is the way (x, y) in the upright picture in which the rows are read.
READING_WAYS = {1: (0, 1), 2: (0, 1), 3: (0, -1), 4: (0, -1), 5: (1, 0), 6: (-1, 0), 7: (-1, 0), 8: (1, 0)}


class Stretch(NamedTuple):
    """The factor by which what moves looks too long and too fast."""

    factor: float = 1.0
    uncertainty: float = 0.0  # relative


def stretch(rows_crossed: float, interval: float, readout: tuple[float, float] | None) -> Stretch:
    """`rows_crossed` is the share of the rows that the water crosses between frames, in the order of reading.

    A `readout` time, in s with its uncertainty, that is not known may be anything up to the `interval`.

    >>> stretch(0.1, 0.004, (0.002, 0.0)).factor
    1.05
    """
    if readout:
        return Stretch(1 + rows_crossed * readout[0] / interval, abs(rows_crossed) * readout[1] / interval)
    return Stretch(1.0, abs(rows_crossed) / math.sqrt(3) * (interval * FASTEST_ROLLING >= 1))
