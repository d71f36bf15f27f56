"""A sized Pelton runner: its figures, and its torque, power and efficiency against speed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from jetmeasure.display import Displayable
from jetmeasure.hydraulics.inputs import not_negative
from jetmeasure.hydraulics.jets import Feed
from jetmeasure.hydraulics.sensitivity import budgets, through
from jetmeasure.hydraulics.workings import Working
from jetmeasure.pelton import buckets
from jetmeasure.pelton.review import runner_warnings, runner_workings
from jetmeasure.uncertain import Number, Quantity, keyed, value_of

if TYPE_CHECKING:
    import pandas as pd

    from jetmeasure.pelton.sizing import Choices


@dataclass(frozen=True)
class Runner(Displayable):
    """The result of `design_runner`. Numbers are in SI and may be uncertain; speeds are in rev/s.

    Power falls in steps: `feed.hydraulic_power` enters the nozzles, `feed.jet_power` leaves them, the
    buckets take `runner_power`, and `shaft_power` is left after bearings and windage.
    """

    feed: Feed
    choices: "Choices"
    pitch_diameter: Number
    speed: Number

    @property
    def bucket_speed(self) -> Number:
        return math.pi * self.pitch_diameter * self.speed

    @property
    def speed_ratio(self) -> Number:
        return self.bucket_speed / self.feed.jet_velocity

    @property
    def runaway_speed(self) -> Number:
        """Where the buckets move as fast as the jet. A real runner stays somewhat below it."""
        return self.speed / self.speed_ratio

    @property
    def specific_speed(self) -> Number:
        """n_q = n √Q / H^¾ of one jet, in rpm, m³/s and m."""
        return 60 * self.speed * (self.feed.flow / self.feed.jets) ** 0.5 / self.feed.net_head**0.75

    @property
    def bucket_force(self) -> Number:
        """Of one jet at the design speed, averaged over the passing buckets."""
        return self._force(self.speed, self.choices.bucket_friction)

    @property
    def stall_force(self) -> Number:
        """Of one jet on a bucket at rest."""
        return self._force(0.0, self.choices.stall_friction)

    @property
    def stall_torque(self) -> Number:
        return self._moment(self.stall_force)

    @property
    def runner_power(self) -> Number:
        return self.feed.jets * self.bucket_force * self.bucket_speed

    @property
    def shaft_power(self) -> Number:
        return self.choices.mechanical_efficiency * self.runner_power

    @property
    def shaft_torque(self) -> Number:
        return self.shaft_power / (math.tau * self.speed)

    @property
    def lossless_torque(self) -> Number:
        """The running torque if all of the hydraulic power reached the shaft."""
        return self.feed.hydraulic_power / (math.tau * self.speed)

    @property
    def efficiency(self) -> Number:
        """Shaft power over hydraulic power."""
        return self.shaft_power / self.feed.hydraulic_power

    @property
    def bucket(self) -> buckets.Bucket:
        choices = self.choices
        return buckets.size_bucket(
            self.feed.jet_diameter, choices.outlet_angle, choices.bucket_length, choices.bucket_width
        )

    @property
    def outer_diameter(self) -> Number:
        """Over the buckets' ends, to within the sweep of their corners."""
        return self.pitch_diameter + 2 * (buckets.OVERHANG * self.bucket.length + self.bucket.wall)

    @property
    def wheel_ratio(self) -> float:
        """Pitch diameter over the bore; over the jet if the bore is not known."""
        bore = self.feed.nozzle.bore
        return value_of(self.pitch_diameter) / value_of(self.feed.jet_diameter if bore is None else bore)

    @property
    def bucket_count_range(self) -> tuple[int, int]:
        return buckets.count_range(self.wheel_ratio)

    @property
    def bucket_count_taygun(self) -> int:
        return buckets.taygun_count(value_of(self.pitch_diameter), value_of(self.feed.jet_diameter))

    @property
    def bucket_count_no_slip(self) -> int | None:
        """The fewest buckets that let no water through at the design speed; None if no number does."""
        radius, jet = value_of(self.pitch_diameter) / 2, value_of(self.feed.jet_diameter)
        lip = radius + buckets.LIP * value_of(self.bucket.length)
        return buckets.count_without_slip(radius, lip, jet, value_of(self.speed_ratio))

    @property
    def bucket_count(self) -> int:
        """The user's; or Taygun's, held within the table's range, and raised if water would slip."""
        if self.choices.buckets is not None:
            return self.choices.buckets
        fewest, most = self.bucket_count_range
        count = min(max(self.bucket_count_taygun, fewest), most)
        needed = self.bucket_count_no_slip or count
        return max(count, needed) if needed <= buckets.MAX_BUCKETS else count

    def performance(self, speeds: Iterable[Quantity] | None = None) -> "pd.DataFrame":
        """Shaft torque, power and efficiency at each speed; by default from rest to runaway."""
        import pandas as pd

        if speeds is None:
            speeds = np.linspace(0, value_of(self.runaway_speed), 41).tolist()
        rows = []
        for given in speeds:
            speed = not_negative(given, "rotation", "speed")
            torque = self._moment(self._force(speed, self.choices.bucket_friction))
            shaft_torque = self.choices.mechanical_efficiency * torque
            figures = keyed(
                shaft_torque_nm=shaft_torque,
                runner_power_w=torque * math.tau * speed,
                shaft_power_w=shaft_torque * math.tau * speed,
                efficiency=shaft_torque * math.tau * speed / self.feed.hydraulic_power,
            )
            rows.append({"speed_rpm": 60 * value_of(speed), **figures})
        return pd.DataFrame(rows)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(runner_warnings(self))

    @property
    def workings(self) -> tuple[Working, ...]:
        return runner_workings(self)

    def to_dict(self) -> dict[str, Any]:
        feed, bucket, bore = self.feed, self.bucket, self.feed.nozzle.bore
        main = {
            "pitch_diameter_m": self.pitch_diameter,
            "speed_rpm": 60 * self.speed,
            "stall_torque_nm": self.stall_torque,
            "shaft_power_w": self.shaft_power,
        }
        figures = keyed(
            flow_m3_s=feed.flow,
            net_head_m=feed.net_head,
            jet_diameter_m=feed.jet_diameter,
            **({} if bore is None else {"bore_m": bore}),
            jet_velocity_m_s=feed.jet_velocity,
            velocity_coefficient=feed.velocity_coefficient,
            **main,
            outer_diameter_m=self.outer_diameter,
            runaway_speed_rpm=60 * self.runaway_speed,
            speed_ratio=self.speed_ratio,
            specific_speed=self.specific_speed,
            n11_rpm=60 * self.speed * self.pitch_diameter / feed.net_head**0.5,
            q11_m3_s=feed.flow / (feed.jets * self.pitch_diameter**2 * feed.net_head**0.5),
            bucket_length_m=bucket.length,
            bucket_width_m=bucket.width,
            bucket_depth_m=bucket.depth,
            outlet_angle_deg=self.choices.outlet_angle * 180 / math.pi,
            bucket_friction=self.choices.bucket_friction,
            mechanical_efficiency=self.choices.mechanical_efficiency,
            bucket_force_n=self.bucket_force,
            stall_force_n=self.stall_force,
            shaft_torque_nm=self.shaft_torque,
            hydraulic_power_w=feed.hydraulic_power,
            jet_power_w=feed.jet_power,
            runner_power_w=self.runner_power,
            efficiency=self.efficiency,
        )
        return {
            "jets": feed.jets,
            **figures,
            "bucket_count": self.bucket_count,
            "bucket_count_min": self.bucket_count_range[0],
            "bucket_count_max": self.bucket_count_range[1],
            "bucket_count_taygun": self.bucket_count_taygun,
            "bucket_count_no_slip": self.bucket_count_no_slip,
            "budgets": budgets(**main),
            "warnings": list(self.warnings),
        }

    def _force(self, speed: Number, friction: Number) -> Number:
        """F = ρQ (c − u)(1 + k cos β) of one jet."""
        feed = self.feed
        relative = feed.jet_velocity - math.pi * self.pitch_diameter * speed
        turn = 1 + friction * through(math.cos, self.choices.outlet_angle)
        return feed.water.density * feed.flow / feed.jets * relative * turn

    def _moment(self, force: Number) -> Number:
        return self.feed.jets * force * self.pitch_diameter / 2
