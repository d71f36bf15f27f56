"""The pressure in a penstock when its flow is shut off, and whether each pipe can take it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from jetmeasure.hydraulics.pipes import Pipe, PipeFlow
from jetmeasure.hydraulics.sensitivity import allowance
from jetmeasure.hydraulics.transient import Transient
from jetmeasure.hydraulics.water import Water
from jetmeasure.uncertain import Number, keyed, rounded, shown, value_of

BULK_MODULUS = 2.19e9  # Pa, of water at 20 °C
# Relative, of the wave speed: how the pipe is anchored, and the water's temperature. Air in the water
# lowers it.
WAVE_SPEED_UNCERTAINTY = 0.03
ALLOWED_SURGE = 0.2  # of the head, unless the user or a rating says what the pipe can take
# A sudden closure takes this share of the reflection time. The long pipe then has its whole surge, while
# a short stiff pipe at its end, whose own surge needs a closure within milliseconds, does not.
SUDDEN = 0.1


@dataclass(frozen=True)
class WaterHammer:
    """The surge in a line of pipes, in SI with heads in m.

    The tuples have an entry for each of `pipes`, which are numbered from `first`.
    """

    wave_speed: Number  # over the whole length
    surge_head: Number  # the rise on a sudden closure
    reflection_time: Number  # a closure within it counts as sudden
    allowed_surge: Number
    closing_time: Number | None  # the shortest that is safe; 0 if any is, and None if none is
    hoop_stress: Number | None  # the largest in any pipe, under its static head and a sudden closure
    pipes: tuple[Pipe, ...] = field(repr=False)
    first: int = field(repr=False)
    static_heads: tuple[float, ...] = field(repr=False)  # at each pipe's lowest point
    specific_weight: float = field(repr=False)
    transient: Transient = field(repr=False)

    @property
    def has_walls(self) -> bool:
        return all(pipe.wall is not None for pipe in self.pipes)

    def pressures(self, closing_time: float) -> np.ndarray:
        """The greatest in each pipe, in Pa."""
        return self.specific_weight * (np.array(self.static_heads) + self.transient.surges(closing_time))

    def pipe_rows(self) -> list[dict[str, Any]]:
        sudden = self.pressures(SUDDEN * value_of(self.reflection_time))
        slow = None if self.closing_time is None else self.pressures(value_of(self.closing_time))
        return [
            {
                "pipe": self.first + at,
                "rating_pa": pipe.rating and value_of(pipe.rating),
                "static_pressure_pa": self.specific_weight * self.static_heads[at],
                "slow_closure_pressure_pa": None if slow is None else float(slow[at]),
                "sudden_closure_pressure_pa": float(sudden[at]),
                "instant_closure_pressure_pa": float(self.pressures(0)[at]),
            }
            for at, pipe in enumerate(self.pipes)
        ]

    def to_dict(self) -> dict[str, Any]:
        rows = self.pipe_rows()
        figures = {
            "pipe_pressures": rows,
            "required_rating_pa": max(row["sudden_closure_pressure_pa"] for row in rows),
            **keyed(allowed_surge_m=self.allowed_surge),
            **(
                {"closing_time_s": None}
                if self.closing_time is None
                else keyed(closing_time_s=self.closing_time)
            ),
        }
        if not self.has_walls:
            return figures
        return figures | keyed(
            wave_speed_m_s=self.wave_speed,
            surge_head_m=self.surge_head,
            reflection_time_s=self.reflection_time,
            hoop_stress_pa=self.hoop_stress,
        )

    @property
    def warnings(self) -> list[str]:
        said = list(self._about_ratings())
        if self.closing_time and (self.has_walls or said):
            said.append(
                f"A sudden closure would raise the head by {'' if self.has_walls else 'up to '}"
                f"{shown(self.surge_head, 'm')}. To keep the rise to {shown(self.allowed_surge, 'm')}, cut "
                f"the flow evenly over {shown(self.closing_time, 's')} or more."
            )
        return said

    def _about_ratings(self) -> Iterator[str]:
        for row in self.pipe_rows():
            if not (rating := row["rating_pa"]):
                continue
            static, sudden = row["static_pressure_pa"], row["sudden_closure_pressure_pa"]
            above = f"above its rating of {_bar(rating)}"
            if static >= rating:
                yield (
                    f"Pipe {row['pipe']} may burst: with the water shut off it holds {_bar(static)}, "
                    f"{above}. No closing time is safe. Choose a pipe for {_bar(sudden)} or more."
                )
            elif sudden > rating:
                yield (
                    f"A sudden closure, or a stone in the nozzle, takes pipe {row['pipe']} to "
                    f"{_bar(sudden)}, {above}. Choose a stronger pipe, or screen the intake and close slowly."
                )


def _bar(pressure: float) -> str:
    return rounded(float(f"{pressure / 1e5:.3g}"), 0, "bar")


def wave_speed(pipe: Pipe, water: Water) -> Number:
    """Korteweg's a = √(K / ρ) / √(1 + K D / E e), for a thin wall that is free to move lengthwise.

    A pipe whose wall is not known counts as rigid, which gives the greatest surge.
    """
    softening = 1.0
    if pipe.wall is not None and pipe.modulus is not None:
        softening += BULK_MODULUS * pipe.diameter / (pipe.modulus * pipe.wall)
    return (BULK_MODULUS / water.density / softening) ** 0.5 * allowance("wave speed", WAVE_SPEED_UNCERTAINTY)


def water_hammer(
    states: Sequence[PipeFlow],
    static_heads: Sequence[float],
    allowed_surge: Number | None,
    water: Water,
    first: int = 1,
) -> WaterHammer | None:
    """The surge for pipes with these static heads at their lowest points; None if they have no length."""
    pipes, lengths = [state.pipe for state in states], [state.pipe.length or 0.0 for state in states]
    if not sum(map(value_of, lengths)) or max(static_heads) <= 0:
        return None
    speeds = [wave_speed(pipe, water) for pipe in pipes]
    travels = [length / speed for length, speed in zip(lengths, speeds, strict=True)]
    inertias = [
        length * state.velocity / water.gravity for length, state in zip(lengths, states, strict=True)
    ]
    transient = Transient.of(*(np.array([*map(value_of, each)]) for each in (travels, inertias)))
    # The surge has the uncertainty of Joukowsky's a v / g in the longest pipe, and the closing time that
    # of Michaud's 2 Σ L v / g ΔH.
    longest = int(np.argmax([*map(value_of, travels)]))
    scale = _relative(speeds[longest] * states[longest].velocity)
    surges = transient.surges(SUDDEN * 2 * value_of(sum(travels))).tolist()
    weight, given = value_of(water.density * water.gravity), allowed_surge
    rated = [
        pipe.rating and value_of(pipe.rating) / weight - head
        for pipe, head in zip(pipes, static_heads, strict=True)
    ]
    usual = ALLOWED_SURGE * max(static_heads) if given is None else value_of(given)
    allowed = np.array([usual if x is None else x if given is None else min(x, usual) for x in rated])
    time = transient.closing_time(allowed) if allowed.min() > 0 else None
    stresses = [
        weight * (head + surge * scale) * pipe.diameter / (2 * pipe.wall)
        for pipe, head, surge in zip(pipes, static_heads, surges, strict=True)
        if pipe.wall
    ]
    return WaterHammer(
        wave_speed=sum(lengths) / sum(travels),
        surge_head=max(surges) * scale,
        reflection_time=2 * sum(travels),
        allowed_surge=float(transient.surges(time).max()) if time else max(float(allowed.min()), 0.0),
        closing_time=time and time * _relative(sum(inertias)),
        hoop_stress=max(stresses, key=value_of, default=None),
        pipes=tuple(pipes),
        first=first,
        static_heads=tuple(static_heads),
        specific_weight=weight,
        transient=transient,
    )


def _relative(number: Number) -> Number:
    """One, with the relative uncertainty of the number."""
    return number / value_of(number)
