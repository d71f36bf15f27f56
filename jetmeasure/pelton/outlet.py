"""Whether the water that leaves a bucket clears the back of the next, traced on the solid. In mm."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from jetmeasure.pelton.shapes import Sizes, Solid, across

# The water leaves each cup as a sheet along this share of its length, at this share of its entering speed.
SHEET_LENGTH, LEAVING_SPEED = 0.6, 0.9
# More than this share of the water on the next bucket is worth a warning.
MAX_STRIKING_SHARE = 0.1
_STATIONS, _LAYERS, _STEPS = 7, 8, 5


@dataclass(frozen=True)
class Outlet:
    """Drops across the sheet at one cup's rim, and the bucket that follows."""

    drops: np.ndarray
    follower: Solid
    pitch_radius: float
    pitch_angle: float
    speed_ratio: float

    @classmethod
    def of(cls, bucket: Solid, sizes: Sizes, count: int, speed_ratio: float) -> "Outlet":
        length = SHEET_LENGTH * sizes.length
        thickness = math.pi * sizes.jet**2 / 8 / (length * LEAVING_SPEED)
        stations = sizes.centre + length * ((np.arange(_STATIONS) + 0.5) / _STATIONS - 0.5)
        drops = []
        for x, outlines in zip(stations, across(bucket, stations), strict=True):
            if outlines:
                points = np.concatenate(outlines)
                side = points[points[:, 0] > 0.7 * points[:, 0].max()]
                rim = side[:, 1].min()
                wall = side[side[:, 1] < rim + 0.01 * sizes.jet, 0].min()
                drops += [(x, rim, wall - thickness * (layer + 0.5) / _LAYERS) for layer in range(_LAYERS)]
        follower = bucket.rotate((0, 0, -360 / count))
        return cls(np.array(drops), follower, sizes.pitch_radius, math.tau / count, speed_ratio)

    def striking_share(self, angle: float) -> float:
        """The share that strikes the next bucket, of the water that leaves at `angle`.

        Each drop flies straight on while the wheel turns.
        """
        spin, over_bucket = self.speed_ratio / self.pitch_radius, LEAVING_SPEED * (1 - self.speed_ratio)
        x, y, _ = self.drops.T
        leaving = over_bucket * np.array([0, -math.cos(angle), math.sin(angle)])
        velocity = spin * np.column_stack([-y, x, 0 * x]) + leaving
        times = np.linspace(0, 1.5 * self.pitch_angle * self.pitch_radius / over_bucket, _STEPS + 1)
        paths = self.drops[:, None] + velocity[:, None] * times[:, None]
        turned = (paths[..., 0] + 1j * paths[..., 1]) * np.exp(-1j * spin * times)
        paths[..., 0], paths[..., 1] = turned.real, turned.imag
        struck = [any(self.follower.ray_cast(*step) for step in pairwise(path)) for path in paths.tolist()]
        return float(np.mean(struck))

    def warnings(self, angle: float) -> Iterator[str]:
        if (share := self.striking_share(angle)) <= MAX_STRIKING_SHARE:
            return
        wider = range(math.floor(math.degrees(angle) + 1e-6) + 1, 46)
        clear = next(
            (to for to in wider if self.striking_share(math.radians(to)) <= MAX_STRIKING_SHARE), None
        )
        remedy = (
            "Use fewer buckets" if clear is None else f"Use an outlet angle of {clear}°, or fewer buckets"
        )
        yield (
            f"About {share:.0%} of the water that leaves a bucket strikes the back of the next, and the "
            f"efficiency does not count this. {remedy}."
        )
