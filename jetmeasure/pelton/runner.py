"""A sized Pelton runner: its figures, its performance against speed, its warnings and workings."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import not_negative
from jetmeasure.hydraulics.jets import Feed, jet_warnings
from jetmeasure.hydraulics.sensitivity import budgets, propagate
from jetmeasure.hydraulics.workings import Working, Worksheet
from jetmeasure.pelton import buckets
from jetmeasure.pelton.losses import TestedWheel
from jetmeasure.pelton.power import PowerBalance
from jetmeasure.pelton.suitability import suitability_warnings
from jetmeasure.uncertain import Number, Quantity, keyed, shown, value_of

if TYPE_CHECKING:
    import pandas as pd

# Outside this range of bucket speed over jet speed, the buckets take over 4 % less than their best.
SPEED_RATIO_RANGE = (0.40, 0.60)
# This is the pitch diameter over the jet's.
MIN_DIAMETER_RATIO = 9.0
PART_LOADS = tuple(tenths / 10 for tenths in range(1, 11))


@dataclass(frozen=True)
class Choices:
    """The designer's choices in SI, n11 in rpm. Two of the first five are set; None leaves a choice to us."""

    n11: Number | None
    speed_ratio: Number | None
    q11: Number | None
    diameter: Number | None
    speed: Number | None
    outlet_angle: Number | None
    bucket_friction: Number | None
    mechanical_efficiency: Number | None
    test: TestedWheel | None
    buckets: int | None
    bucket_length: Number | None
    bucket_width: Number | None

    @property
    def stall_friction(self) -> Number:
        """Unless they are given, the stall figures take no friction and no outlet angle: the safe side."""
        return 1.0 if self.bucket_friction is None else self.bucket_friction

    @property
    def stall_angle(self) -> Number:
        return 0.0 if self.outlet_angle is None else self.outlet_angle

    def size(self, feed: Feed) -> "Runner":
        """The runner that these choices give for `feed`."""
        diameter: Number = self.diameter
        speed: Number = self.speed
        if self.q11 is not None:
            diameter = (feed.flow / (feed.jets * self.q11 * feed.net_head**0.5)) ** 0.5
        if diameter is None:
            diameter = self._bucket_speed(feed) / (math.pi * speed)
        elif speed is None:
            speed = self._bucket_speed(feed) / (math.pi * diameter)
        return Runner(feed, self, diameter, speed)

    def _bucket_speed(self, feed: Feed) -> Number:
        if self.n11 is None:
            return self.speed_ratio * feed.jet_velocity
        return math.pi * self.n11 / 60 * feed.net_head**0.5


@dataclass(frozen=True)
class Runner(Displayable):
    """A Pelton runner.

    Attributes
    ----------
    pitch_diameter, outer_diameter
        In m.
    speed, runaway_speed
        In rev/s.
    runner_power, shaft_power
        What the buckets take, and what is left after the bearings and the windage, in W.
    shaft_torque, stall_torque
        In Nm.
    efficiency
        Shaft power over hydraulic power.
    bucket_count, bucket
        Their number, and one's inside `length`, `width` and `depth` in m.
    feed
        The jets.

    Methods
    -------
    performance
    part_load
    efficiency_at
    """

    feed: Feed
    choices: Choices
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
        """The force of one jet at the design speed, averaged over the passing buckets."""
        return self._balance.force(self.speed)

    @property
    def stall_force(self) -> Number:
        """The force of one jet on a bucket at rest, with no loss but those that the user gave."""
        feed, choices = self.feed, self.choices
        turn = 1 + choices.stall_friction * propagate(math.cos, choices.stall_angle)
        return feed.water.density * feed.flow / feed.jets * feed.jet_velocity * turn

    @property
    def stall_torque(self) -> Number:
        return self.feed.jets * self.stall_force * self.pitch_diameter / 2

    @property
    def runner_power(self) -> Number:
        return self.feed.jets * self.bucket_force * self.bucket_speed

    @property
    def shaft_power(self) -> Number:
        return self.shaft_torque * math.tau * self.speed

    @property
    def shaft_torque(self) -> Number:
        return self._balance.shaft_torque(self.speed)

    @property
    def lossless_torque(self) -> Number:
        """The running torque if all of the hydraulic power reached the shaft."""
        return self.feed.hydraulic_power / (math.tau * self.speed)

    @property
    def efficiency(self) -> Number:
        """Shaft power over hydraulic power."""
        return self.shaft_power / self.feed.hydraulic_power

    def efficiency_at(self, flow_share: float) -> float:
        """Shaft power over hydraulic power at a share, 0 to 1, of the design flow.

        The net head and the speed are the design's. Spears throttle the jets, and whole jets are shut where
        that does better. `part_load` gives the uncertainty too.
        """
        share = _flow_share(flow_share)
        return value_of(self._balance.at_part_load(share)[1]) if share else 0.0

    def part_load(self, flow_shares: Iterable[float] = PART_LOADS) -> "pd.DataFrame":
        """The open jets, shaft power and efficiency at each share of the design flow, as `efficiency_at`."""
        import pandas as pd

        rows = []
        for share in map(_flow_share, flow_shares):
            jets, efficiency = self._balance.at_part_load(share) if share else (0, 0.0)
            power = efficiency * share * self.feed.hydraulic_power
            figures = keyed(flow_m3_s=share * self.feed.flow, shaft_power_w=power, efficiency=efficiency)
            rows.append({"flow_share": share, "open_jets": jets, **figures})
        return pd.DataFrame(rows)

    @cached_property
    def outlet_angle(self) -> Number:
        """The user's; or one at which the leaving water clears the next bucket."""
        if self.choices.outlet_angle is not None:
            return self.choices.outlet_angle
        diameter, jet = value_of(self.pitch_diameter), value_of(self.feed.jet_diameter)
        return buckets.clearing_angle(diameter, jet, self.bucket_count)

    @property
    def bucket(self) -> buckets.Bucket:
        choices = self.choices
        return buckets.size_bucket(
            self.feed.jet_diameter, self.outlet_angle, choices.bucket_length, choices.bucket_width
        )

    @property
    def outer_diameter(self) -> Number:
        """The diameter over the buckets' ends, to within the sweep of their corners."""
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
        lip = radius + buckets.LIP * value_of(buckets.inside_length(jet, self.choices.bucket_length))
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
            torque, shaft_torque = self._balance.runner_torque(speed), self._balance.shaft_torque(speed)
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
        return (*jet_warnings(self.feed), *_wheel_warnings(self), *self._balance.warnings())

    @property
    def workings(self) -> tuple[Working, ...]:
        return _workings(self, self._balance)

    def to_dict(self) -> dict[str, Any]:
        feed, bucket, bore = self.feed, self.bucket, self.feed.nozzle.bore
        main = {
            "pitch_diameter_m": self.pitch_diameter,
            "speed_rpm": 60 * self.speed,
            "stall_torque_nm": self.stall_torque,
            "shaft_power_w": self.shaft_power,
        }
        test = self.choices.test
        figures = keyed(
            flow_m3_s=feed.flow,
            net_head_m=feed.net_head,
            jet_diameter_m=feed.jet_diameter,
            **({} if bore is None else {"bore_m": bore, "nozzle_q11_m3_s": unit_flow(feed, bore)}),
            jet_velocity_m_s=feed.jet_velocity,
            velocity_coefficient=feed.velocity_coefficient,
            **main,
            outer_diameter_m=self.outer_diameter,
            runaway_speed_rpm=60 * self.runaway_speed,
            speed_ratio=self.speed_ratio,
            specific_speed=self.specific_speed,
            n11_rpm=60 * self.speed * self.pitch_diameter / feed.net_head**0.5,
            q11_m3_s=unit_flow(feed, self.pitch_diameter),
            bucket_length_m=bucket.length,
            bucket_width_m=bucket.width,
            bucket_depth_m=bucket.depth,
            outlet_angle_deg=self.outlet_angle * 180 / math.pi,
            bucket_friction=self._balance.friction(),
            mechanical_efficiency=self.shaft_power / self.runner_power
            if value_of(self.runner_power)
            else 0.0,
            bucket_force_n=self.bucket_force,
            stall_force_n=self.stall_force,
            shaft_torque_nm=self.shaft_torque,
            hydraulic_power_w=feed.hydraulic_power,
            jet_power_w=feed.jet_power,
            runner_power_w=self.runner_power,
            efficiency=self.efficiency,
            **self._balance.loss_shares(),
            **({} if test is None else {"tested_efficiency": test.efficiency}),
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

    @cached_property
    def _balance(self) -> PowerBalance:
        return PowerBalance(
            feed=self.feed,
            bucket=self.bucket,
            pitch_diameter=self.pitch_diameter,
            outer_diameter=self.outer_diameter,
            speed=self.speed,
            outlet_angle=self.outlet_angle,
            given_friction=self.choices.bucket_friction,
            given_mechanical=self.choices.mechanical_efficiency,
            test=self.choices.test,
        )


def unit_flow(feed: Feed, diameter: Number) -> Number:
    """Q₁₁ = Q / (D² √H) of one jet, on the pitch diameter or on the nozzle's bore."""
    return feed.flow / (feed.jets * diameter**2 * feed.net_head**0.5)


def _flow_share(given: float) -> float:
    share = value_of(not_negative(given, "number", "flow share"))
    if share > 1 + 1e-9:
        raise JetmeasureError(f"flow share: give 0 to 1 of the design flow, not {share:g}.")
    return min(share, 1.0)


def _wheel_warnings(runner: Runner) -> Iterator[str]:
    ratio, jet = value_of(runner.speed_ratio), value_of(runner.feed.jet_diameter)
    if not SPEED_RATIO_RANGE[0] - 1e-9 <= ratio <= SPEED_RATIO_RANGE[1] + 1e-9:
        better = shown(value_of(runner.runaway_speed) * 0.46, "rpm")
        yield (
            f"The speed ratio of {ratio:.2f} is poor: the buckets take {(1 - 2 * ratio) ** 2:.0%} less power "
            f"than they could. Aim for 0.46: {better} on this wheel."
        )
    if (size := value_of(runner.pitch_diameter) / jet) < MIN_DIAMETER_RATIO:
        yield (
            f"The jet is too large for the wheel: the pitch diameter is {size:.1f} jet diameters, and should "
            f"be at least {MIN_DIAMETER_RATIO:g}. Use more jets, a larger wheel or a lower speed."
        )
    sizes = runner.feed.net_head, jet, runner.pitch_diameter, runner.speed
    yield from suitability_warnings(*map(value_of, sizes))
    yield from buckets.range_warnings(runner.bucket, jet, runner.wheel_ratio)
    yield from buckets.slip_warnings(runner.bucket_count, runner.bucket_count_no_slip)


def _workings(runner: Runner, balance: PowerBalance) -> tuple[Working, ...]:
    feed, choices = runner.feed, runner.choices
    sheet = Worksheet(
        {
            "Q": feed.flow,
            "H": feed.net_head,
            "i": feed.jets,
            "d": feed.jet_diameter,
            "Cv": feed.velocity_coefficient,
            "ρ": feed.water.density,
            "g": feed.water.gravity,
            "D": runner.pitch_diameter,
            "n": 60 * runner.speed,
            "β": math.degrees(value_of(runner.outlet_angle)),
            "β₀": math.degrees(value_of(choices.stall_angle)),
            "k₀": choices.stall_friction,
            "b": runner.bucket.width,
            "l": runner.bucket.length,
            "t": runner.bucket.wall,
        }
    )
    if feed.given.jet_diameter is None:
        equation = "d = √(4 · {Q} / ({i} · π · {Cv} · √(2 · {g} · {H})))"
        sheet.add("Jet diameter", equation, feed.jet_diameter, "mm")
    sheet.add("Jet velocity", "c = 4 · {Q} / ({i} · π · {d}²)", feed.jet_velocity, "m/s")
    _sizing_workings(sheet, runner)
    sheet.add("Bucket speed", "u = π · {D} · {n} / 60", runner.bucket_speed, "m/s")
    sheet.add("Speed ratio", "x = {u} / {c}", runner.speed_ratio)
    sheet.add("Specific speed of one jet", "nq = {n} · √({Q} / {i}) / {H}^0.75", runner.specific_speed)
    sheet.add("Runaway speed", "nᵣ = 60 · {c} / (π · {D})", runner.runaway_speed, "rpm")
    equation = f"Dₒ = {{D}} + 2 · ({buckets.OVERHANG} · {{l}} + {{t}})"
    sheet.add("Outer diameter", equation, runner.outer_diameter, "mm")
    equation = "F₀ = {ρ} · {Q} / {i} · {c} · (1 + {k₀} · cos({β₀}°))"
    sheet.add("Force on a bucket at rest", equation, runner.stall_force, "N")
    sheet.add("Stall torque", "M₀ = {i} · {F₀} · {D} / 2", runner.stall_torque, "Nm")
    balance.add_workings(sheet)
    return sheet.lines


def _sizing_workings(sheet: Worksheet, runner: Runner) -> None:
    choices = runner.choices
    sheet.symbols |= {"Q₁₁": choices.q11, "n₁₁": choices.n11, "x": choices.speed_ratio}
    product = "60 · {x} · {c} / π" if choices.n11 is None else "{n₁₁} · √({H})"
    if choices.q11 is not None:
        sheet.add("Pitch diameter", "D = √({Q} / ({i} · {Q₁₁} · √({H})))", runner.pitch_diameter, "mm")
    elif choices.diameter is None:
        sheet.add("Pitch diameter", f"D = {product} / {{n}}", runner.pitch_diameter, "mm")
    if choices.speed is None:
        sheet.add("Speed", f"n = {product} / {{D}}", runner.speed, "rpm")
        sheet.symbols["n"] = 60 * runner.speed
