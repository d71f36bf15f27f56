"""The loads on a runner, and what they do to a bucket's root. Sizes are in mm, stresses in MPa."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from jetmeasure.hydraulics.sensitivity import allowance
from jetmeasure.pelton.materials import MATERIALS, Material
from jetmeasure.pelton.runner import Runner
from jetmeasure.pelton.shapes import Solid, across
from jetmeasure.uncertain import Number, keyed, shown, value_of

# Every check must reach this. It leaves room for nominal stresses, and for flaws that a workshop cannot see.
REQUIRED_SAFETY_FACTOR = 2.0
# How much a corner, a bolt hole or a keyway raises the nominal stress.
NOTCH_FACTOR = 2.0
STRONGER = "Choose a stronger material."
ROOMIER = "Choose a stronger material, or a larger and slower wheel, which has room for a deeper root."
NOT_COVERED = (
    "the disc and the hub against bursting, and the thin walls and the splitter of the cups",
    "vibration of the buckets, balance, and the shaft's critical speed",
    "water hammer, and any head above the design's net head, such as the static head on a shut nozzle",
    "the preload and fatigue of bolts, the pull of a belt, and a generator's short circuit",
    "flaws in a casting or a print, creep, heat, corrosion, sand and stones",
    "the casing, which must hold a bucket that breaks off, the pipes, and the drive of a spear",
)


@dataclass(frozen=True)
class Loads:
    """The forces of one jet that is turned right back, in N; speeds in rad/s; the net head's MPa."""

    standstill_force: Number
    running_force: Number
    running_speed: Number
    runaway_speed: Number
    pressure: Number

    @classmethod
    def on(cls, runner: Runner, flow_share: float) -> "Loads":
        """The loads with the nozzles passing `flow_share` of the design flow."""
        feed = runner.feed
        mass_flow = feed.water.density * flow_share * feed.flow / feed.jets
        return cls(
            standstill_force=2 * mass_flow * feed.jet_velocity,
            running_force=2 * mass_flow * (feed.jet_velocity - runner.bucket_speed),
            running_speed=math.tau * runner.speed,
            runaway_speed=math.tau * runner.runaway_speed,
            pressure=feed.water.density * feed.water.gravity * feed.net_head / 1e6,
        )


@dataclass(frozen=True)
class Check:
    """A stress, the strength that it is held against, and what to do if that is too little."""

    name: str
    stress: Number
    strength: Number
    remedy: str

    @classmethod
    def of(cls, name: str, nominal: Number, strength: Number, remedy: str) -> "Check":
        """A check with our allowance for a formula that stands in for the real field of stress."""
        return cls(name, nominal * allowance("stress formula", 0.2), strength, remedy)

    @property
    def safety_factor(self) -> Number:
        return self.strength / self.stress

    @property
    def holds(self) -> bool:
        return value_of(self.safety_factor) >= REQUIRED_SAFETY_FACTOR

    def to_dict(self) -> dict[str, Any]:
        stresses = keyed(stress_pa=1e6 * self.stress, strength_pa=1e6 * self.strength)
        return {"name": self.name, **stresses, **keyed(safety_factor=self.safety_factor), "holds": self.holds}


def goodman(amplitude: Number, mean: Number, material: Material) -> Number:
    """The fully reversed amplitude that is as near to Goodman's line as this cycle."""
    return amplitude + mean * material.fatigue_strength / material.tensile_strength


def spin_load(material: Material, speed: Number) -> Number:
    """ρω² in N/mm⁴, at `speed` in rad/s."""
    return material.density * 1e-12 * speed**2


@dataclass(frozen=True)
class Root:
    """A bucket as a cantilever: the stress in each of its sections for a unit force, and for a unit ρω²."""

    per_force: np.ndarray
    per_spin: np.ndarray

    @classmethod
    def of(cls, bucket: Solid, held_at: float, pitch_radius: float) -> "Root":
        """The root of a solid along +x that is held at x = `held_at`, and that the jet pushes along y."""
        from scipy.integrate import cumulative_trapezoid

        x = np.linspace(held_at, bucket.bounding_box()[3], 81)
        x[-1] -= 1e-3 * (x[1] - x[0])
        area, centre, modulus = np.array([_section(outlines) for outlines in across(bucket, x)]).T
        pull, swing = (
            -cumulative_trapezoid((area * arm)[::-1], x[::-1], initial=0)[::-1] for arm in (x, centre)
        )
        per_spin = pull / area + np.abs(centre * pull - x * swing) / modulus
        inside = x < pitch_radius
        return cls(((pitch_radius - x) / modulus)[inside], per_spin[inside])

    def checks(self, loads: Loads, material: Material) -> tuple[Check, Check, Check]:
        """The checks at standstill, at runaway and in fatigue, each in its worst section."""
        steady = NOTCH_FACTOR if material.brittle else 1.0
        standstill = loads.standstill_force * float(self.per_force.max())
        runaway = spin_load(material, loads.runaway_speed) * float(self.per_spin.max())
        # Each pass through a jet takes the load from nothing to the jet's whole force, and back.
        by_jet = goodman(NOTCH_FACTOR * loads.running_force / 2, steady * loads.running_force / 2, material)
        by_spin = goodman(0.0, steady * spin_load(material, loads.running_speed), material)
        worst = np.argmax(value_of(by_jet) * self.per_force + value_of(by_spin) * self.per_spin)
        fatigue = by_jet * float(self.per_force[worst]) + by_spin * float(self.per_spin[worst])
        return (
            Check.of(
                "the bucket's root at standstill", steady * standstill, material.yield_strength, ROOMIER
            ),
            Check.of("the bucket's root at runaway", steady * runaway, material.yield_strength, ROOMIER),
            Check.of("the bucket's root in fatigue", fatigue, material.fatigue_strength, ROOMIER),
        )


@dataclass(frozen=True)
class Strength:
    """The checks of the bucket's root in any material, and the `others` in the chosen one."""

    material: Material
    loads: Loads
    root: Root
    others: tuple[Check, ...]

    @property
    def checks(self) -> tuple[Check, ...]:
        return (*self.root.checks(self.loads, self.material), *self.others)

    @property
    def holds(self) -> bool:
        return all(check.holds for check in self.checks)

    def warnings(self) -> Iterator[str]:
        for check in self.checks:
            if not check.holds:
                yield (
                    f"Too weak: {check.name} has a safety factor of {shown(check.safety_factor)}, and needs "
                    f"{REQUIRED_SAFETY_FACTOR:g}. {check.remedy}"
                )

    def to_dict(self) -> dict[str, Any]:
        return {
            "material": self.material.name,
            "required_safety_factor": REQUIRED_SAFETY_FACTOR,
            "holds": self.holds,
            "checks": [check.to_dict() for check in self.checks],
            "materials": [
                self._root_in(each) for each in (MATERIALS | {self.material.name: self.material}).values()
            ],
            "not_covered": list(NOT_COVERED),
        }

    def _root_in(self, material: Material) -> dict[str, Any]:
        standstill, runaway, fatigue = checks = self.root.checks(self.loads, material)
        factors = keyed(
            standstill_safety_factor=standstill.safety_factor,
            runaway_safety_factor=runaway.safety_factor,
            fatigue_safety_factor=fatigue.safety_factor,
        )
        return {"material": material.name, **factors, "holds": all(check.holds for check in checks)}


def _section(outlines: list[np.ndarray]) -> tuple[float, float, float]:
    """The area of polygons, the y of their centroid, and their least section modulus for bending along y."""
    start, end = np.concatenate(outlines), np.concatenate([np.roll(loop, -1, axis=0) for loop in outlines])
    y, next_y = start[:, 1], end[:, 1]
    cross = start[:, 0] * next_y - end[:, 0] * y
    area = cross.sum() / 2
    centre = (cross * (y + next_y)).sum() / (6 * area)
    second_moment = (cross * (y**2 + y * next_y + next_y**2)).sum() / 12 - area * centre**2
    return area, centre, second_moment / np.abs(y - centre).max()
