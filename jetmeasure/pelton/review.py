"""What to say about a runner: its warnings, and its calculations written out."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from jetmeasure.hydraulics.plausibility import LOW_VELOCITY_COEFFICIENT, contraction_warnings, exceeds
from jetmeasure.hydraulics.workings import Working, Worksheet
from jetmeasure.pelton import buckets
from jetmeasure.uncertain import shown, value_of

if TYPE_CHECKING:
    from jetmeasure.pelton.runner import Runner

# Outside this range of bucket speed over jet speed, the buckets take over 4 % less than their best.
GOOD_SPEED_RATIOS = (0.40, 0.60)
# Pitch diameter over jet diameter.
SMALLEST_WHEEL = 9.0


def runner_warnings(runner: "Runner") -> Iterator[str]:
    yield from _jet_warnings(runner)
    ratio, jet = value_of(runner.speed_ratio), value_of(runner.feed.jet_diameter)
    if not GOOD_SPEED_RATIOS[0] - 1e-9 <= ratio <= GOOD_SPEED_RATIOS[1] + 1e-9:
        yield (
            f"The speed ratio of {ratio:.2f} is poor: the buckets take {(1 - 2 * ratio) ** 2:.0%} less power "
            "than they could. Aim for 0.46: "
            f"{shown(value_of(runner.runaway_speed) * 0.46, 'rpm')} on this wheel."
        )
    size = value_of(runner.pitch_diameter) / jet
    if size < SMALLEST_WHEEL:
        yield (
            f"The jet is too large for the wheel: the pitch diameter is {size:.1f} jet diameters, "
            "and should be "
            f"at least {SMALLEST_WHEEL:g}. Use more jets, a larger wheel or a lower speed."
        )
    if not buckets.WHEEL_RATIOS[0] <= runner.wheel_ratio <= buckets.WHEEL_RATIOS[-1]:
        yield (
            f"The wheel is {runner.wheel_ratio:.3g} nozzle diameters across, outside the table of "
            "bucket counts "
            f"({buckets.WHEEL_RATIOS[0]} to {buckets.WHEEL_RATIOS[-1]}). The range given is that "
            "of its nearest end."
        )
    for name, given, (least, most) in (
        ("length", runner.bucket.length, buckets.LENGTH_RANGE),
        ("width", runner.bucket.width, buckets.WIDTH_RANGE),
    ):
        if not least <= round(value_of(given) / jet, 2) <= most:
            yield (
                f"The bucket's {name} is {value_of(given) / jet:.2f} jet diameters; {least} to "
                f"{most} is usual."
            )
    yield from slip_warnings(runner.bucket_count, runner.bucket_count_no_slip)


def slip_warnings(count: int, needed: int | None) -> list[str]:
    if needed is not None and count >= needed:
        return []
    possible = needed is not None and needed <= buckets.MAX_BUCKETS
    remedy = f"at least {needed} buckets, longer ones" if possible else "longer buckets"
    return [f"At the design speed, water slips between the {count} buckets. Use {remedy} or a lower speed."]


def _jet_warnings(runner: "Runner") -> Iterator[str]:
    feed = runner.feed
    cv, contraction = feed.velocity_coefficient, feed.nozzle.contraction_coefficient
    if exceeds(cv, 1):
        yield (
            f"The jet is faster than the head allows: {shown(feed.jet_velocity, 'm/s')} needs at least "
            f"{shown(feed.jet_head, 'm')}, and the net head is {shown(feed.net_head, 'm')}. The powers and "
            "torques cannot be trusted. Check the head, the flow and the jet's diameter."
        )
    elif value_of(cv) < LOW_VELOCITY_COEFFICIENT:
        yield (
            f"The jet keeps only {value_of(cv) ** 2:.0%} of the net head. Check the head, the "
            "flow, the jet's "
            "diameter and the number of jets."
        )
    if contraction is not None and feed.given.jet_diameter is not None:
        yield from contraction_warnings(contraction)
    elif contraction is not None and exceeds(contraction, 1):
        yield (
            f"This flow needs a jet of {shown(feed.jet_diameter, 'mm')}, wider than the bore. Use "
            "a larger bore or more jets."
        )


def runner_workings(runner: "Runner") -> tuple[Working, ...]:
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
            "β": math.degrees(value_of(choices.outlet_angle)),
            "k": choices.bucket_friction,
            "k₀": choices.stall_friction,
            "ηₘ": choices.mechanical_efficiency,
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
    equation = "F₀ = {ρ} · {Q} / {i} · {c} · (1 + {k₀} · cos({β}°))"
    sheet.add("Force on a bucket at rest", equation, runner.stall_force, "N")
    sheet.add("Stall torque", "M₀ = {i} · {F₀} · {D} / 2", runner.stall_torque, "Nm")
    equation = "F = {ρ} · {Q} / {i} · ({c} − {u}) · (1 + {k} · cos({β}°))"
    sheet.add("Force on the moving buckets", equation, runner.bucket_force, "N")
    sheet.add("Hydraulic power", "Pₕ = {ρ} · {g} · {Q} · {H}", feed.hydraulic_power, "W")
    sheet.add("Jet power", "Pⱼ = {ρ} · {Q} · {c}² / 2", feed.jet_power, "W")
    sheet.add("Runner power", "Pᵣ = {i} · {F} · {u}", runner.runner_power, "W")
    sheet.add("Shaft power", "P = {ηₘ} · {Pᵣ}", runner.shaft_power, "W")
    sheet.add("Shaft torque", "M = 60 · {P} / (2 · π · {n})", runner.shaft_torque, "Nm")
    sheet.add("Efficiency", "η = {P} / {Pₕ}", runner.efficiency)
    return sheet.lines


def _sizing_workings(sheet: Worksheet, runner: "Runner") -> None:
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
