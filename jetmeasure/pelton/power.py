"""Where the water's power goes between the nozzles and the shaft, at the design point and away from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from jetmeasure.hydraulics.jets import Feed
from jetmeasure.hydraulics.nozzle import area
from jetmeasure.hydraulics.sensitivity import propagate
from jetmeasure.hydraulics.workings import Worksheet
from jetmeasure.pelton import losses
from jetmeasure.pelton.buckets import Bucket
from jetmeasure.uncertain import Number, shown, value_of


@dataclass(frozen=True)
class PowerBalance:
    """One wheel's losses, in SI. An `opening` is the share of its design flow that a nozzle passes.

    A friction that the user gives stands for all that the buckets lose, and a mechanical efficiency for the
    windage and the bearings. A test fixes the sum of the losses, and the size loss takes up the difference.
    """

    feed: Feed
    bucket: Bucket
    pitch_diameter: Number
    outer_diameter: Number
    speed: Number
    outlet_angle: Number
    given_friction: Number | None
    given_mechanical: Number | None
    test: losses.TestedWheel | None

    @cached_property
    def reynolds_number(self) -> Number:
        return self.feed.jet_velocity * self.feed.jet_diameter / self.feed.water.kinematic_viscosity

    def friction(self, opening: float = 1.0) -> Number:
        """A thinner jet wets a narrower strip of the same length."""
        if self.given_friction is not None:
            return self.given_friction ** (opening**-0.6)
        wetted = losses.WETTED_AREA * self.bucket.length * self.bucket.width / area(self.feed.jet_diameter)
        return losses.bucket_friction(self.reynolds_number * opening**0.5, wetted / opening**0.5)

    @cached_property
    def working_share(self) -> Number:
        if self.test is None:
            return losses.working_share(self.reynolds_number) if self.given_friction is None else 1.0
        shaft = self._tested_efficiency * self.feed.hydraulic_power / (math.tau * self.speed)
        if self.given_mechanical is not None:
            return shaft / self.given_mechanical / self._whole_torque
        return (shaft + self._windage(self.speed) + self._bearings) / self._whole_torque

    def force(self, speed: Number, opening: float = 1.0) -> Number:
        """F = s ρQ (c − u)(1 + k cos β) of one jet."""
        return self.working_share * self._whole_force(speed, opening)

    def runner_torque(self, speed: Number, opening: float = 1.0, jets: int | None = None) -> Number:
        return (jets or self.feed.jets) * self.force(speed, opening) * self.pitch_diameter / 2

    def shaft_torque(self, speed: Number, opening: float = 1.0, jets: int | None = None) -> Number:
        """Zero where the jets cannot overcome the windage and the bearings."""
        torque = self.runner_torque(speed, opening, jets)
        if self.given_mechanical is not None:
            return self.given_mechanical * torque
        left = torque - self._windage(speed) - self._bearings
        return left if value_of(left) > 0 else 0.0

    def at_part_load(self, flow_share: float) -> tuple[int, Number]:
        """The number of open jets that does best with this share of the flow, and the efficiency."""
        jets = self.feed.jets
        fewest = max(math.ceil(flow_share * jets - 1e-9), 1)
        torques = {
            count: self.shaft_torque(self.speed, min(flow_share * jets / count, 1.0), count)
            for count in range(fewest, jets + 1)
        }
        best = max(torques, key=lambda count: value_of(torques[count]))
        power = math.tau * self.speed * torques[best] if value_of(torques[best]) > 0 else 0.0
        return best, power / (flow_share * self.feed.hydraulic_power)

    def loss_shares(self) -> dict[str, Number]:
        """Each loss over the hydraulic power. With the efficiency they add up to 1."""
        feed, friction = self.feed, self.friction()
        in_jet, ratio = feed.velocity_coefficient**2, self._bucket_speed(self.speed) / feed.jet_velocity
        working, leaving = in_jet * self.working_share, friction * (1 - ratio)
        drag = self.runner_torque(self.speed) - self.shaft_torque(self.speed)
        mechanical = drag * math.tau * self.speed / feed.hydraulic_power
        in_air = self._windage(self.speed) / (self._windage(self.speed) + self._bearings)
        return {
            "nozzle_loss_share": 1 - in_jet,
            "size_loss_share": in_jet - working,
            "friction_loss_share": working * ((1 - ratio) ** 2 - leaving**2),
            "outlet_loss_share": working * (ratio**2 + leaving**2 - 2 * ratio * leaving * self._turn),
            "windage_loss_share": mechanical * in_air,
            "bearing_loss_share": mechanical * (1 - in_air),
        }

    def warnings(self) -> Iterator[str]:
        if value_of(self.shaft_torque(self.speed)) <= 1e-9 * value_of(self._whole_torque):
            yield "The losses take all of the power, so the runner cannot reach its speed. Make it smaller."
        if self.test is None:
            return
        if value_of(self._tested_efficiency) > value_of(in_jet := self.feed.velocity_coefficient**2):
            yield (
                f"The test gives an efficiency of {shown(self._tested_efficiency, '%')}, but these nozzles "
                f"pass only {shown(in_jet, '%')} of the power. Check the test and the velocity coefficient."
            )
        if self.given_friction is not None or self.given_mechanical is not None:
            yield (
                "The efficiency is the test's. The bucket friction and the mechanical efficiency that were "
                "given only divide its losses."
            )

    def add_workings(self, sheet: Worksheet) -> None:
        """Adds the formulas from the forces to the efficiency, on a sheet that holds the sizes and the
        speeds.
        """
        feed, torque = self.feed, self.runner_torque(self.speed)
        sheet.symbols |= {"ν": feed.water.kinematic_viscosity, "k": self.friction(), "s": self.working_share}
        sheet.add("Hydraulic power", "Pₕ = {ρ} · {g} · {Q} · {H}", feed.hydraulic_power, "W")
        sheet.add("Jet power", "Pⱼ = {ρ} · {Q} · {c}² / 2", feed.jet_power, "W")
        if self.given_friction is None:
            sheet.add("Reynolds number of a jet", "Re = {c} · {d} / {ν}", self.reynolds_number)
            wetted = f"{losses.WETTED_AREA} · {{l}} · {{b}} / (π · {{d}}² / 4)"
            equation = f"k = exp(−{losses.SKIN_FRICTION} · {{Re}}^(−0.2) · {wetted} / 2)"
            sheet.add("Bucket friction", equation, self.friction())
        if self.test is not None:
            sheet.symbols |= {"ηₜ": self.test.efficiency, "Dₜ": self.test.diameter, "Hₜ": self.test.head}
            equation = "ηₛ = max(0, 1 − (1 − {ηₜ}) · ({Dₜ} / {D})^0.2 · ({Hₜ} / {H})^0.1)"
            sheet.add("The test's efficiency at this size, which sets s", equation, self._tested_efficiency)
        elif self.given_friction is None:
            equation = f"s = 1 / (1 + √({losses.HALF_WORKING_REYNOLDS:g} / {{Re}}))"
            sheet.add("Share of the jet that does work", equation, self.working_share)
        equation = "F = {s} · {ρ} · {Q} / {i} · ({c} − {u}) · (1 + {k} · cos({β}°))"
        sheet.add("Force on the moving buckets", equation, self.force(self.speed), "N")
        sheet.add("Runner power", "Pᵣ = {i} · {F} · {u}", torque * math.tau * self.speed, "W")
        if self.given_mechanical is None:
            drag = f"{losses.WINDAGE} · {losses.AIR_DENSITY} · (π · {{n}} / 30)² · ({{Dₒ}} / 2)^5 / 2"
            sheet.add("Windage", f"Mₐ = {drag}", self._windage(self.speed), "Nm")
            sheet.symbols["M₁"] = self._whole_torque
            seals = f"{losses.SEAL_FRICTION:g} · π · ({losses.SHAFT_SHARE} · {{D}})² / 2"
            name = "Bearings and seals, with M₁ the buckets' torque at s = 1"
            sheet.add(name, f"Mₗ = {losses.BEARING_SHARE} · {{M₁}} + {seals}", self._bearings, "Nm")
            equation = "P = max(0, {Pᵣ} − ({Mₐ} + {Mₗ}) · π · {n} / 30)"
        else:
            sheet.symbols["ηₘ"], equation = self.given_mechanical, "P = {ηₘ} · {Pᵣ}"
        power = self.shaft_torque(self.speed) * math.tau * self.speed
        sheet.add("Shaft power", equation, power, "W")
        sheet.add("Shaft torque", "M = 60 · {P} / (2 · π · {n})", self.shaft_torque(self.speed), "Nm")
        sheet.add("Efficiency", "η = {P} / {Pₕ}", power / feed.hydraulic_power)

    @cached_property
    def _tested_efficiency(self) -> Number:
        assert self.test is not None
        return self.test.stepped_up(self.pitch_diameter, self.feed.net_head)

    @cached_property
    def _turn(self) -> Number:
        return propagate(math.cos, self.outlet_angle)

    @cached_property
    def _design_friction(self) -> Number:
        return self.friction()

    @cached_property
    def _whole_torque(self) -> Number:
        """The torque at the design point, if all of the jets did work."""
        return self.feed.jets * self._whole_force(self.speed, 1.0) * self.pitch_diameter / 2

    @cached_property
    def _bearings(self) -> Number:
        return losses.bearing_torque(self.pitch_diameter, self._whole_torque)

    def _windage(self, speed: Number) -> Number:
        return losses.windage_torque(self.outer_diameter, speed)

    def _bucket_speed(self, speed: Number) -> Number:
        return math.pi * self.pitch_diameter * speed

    def _whole_force(self, speed: Number, opening: float) -> Number:
        feed, friction = self.feed, self._design_friction if opening == 1 else self.friction(opening)
        jet = feed.jet_velocity * losses.throttled_speed(feed.velocity_coefficient, opening)
        mass_flow = feed.water.density * opening * feed.flow / feed.jets
        return mass_flow * (jet - self._bucket_speed(speed)) * (1 + friction * self._turn)
