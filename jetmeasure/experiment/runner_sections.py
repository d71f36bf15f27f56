"""The sections of experiment.toml that describe the runner and its parts."""

from typing import Annotated

from pydantic import BeforeValidator, StrictBool, StrictInt

from jetmeasure.experiment.section import File, Flow, Length, Ratio, Section, Speed, Text, as_list, quantity

Stress = Annotated[str, quantity("stress")]


class LimitsSection(Section):
    """You get the largest flow that meets all of these."""

    max_torque: Annotated[str, quantity("torque")] | None = None
    max_speed: Speed | None = None
    min_diameter: Length | None = None
    max_diameter: Length | None = None


class RunnerSection(Section):
    """A Pelton runner. An empty section sizes one with the defaults."""

    ways = (
        {"rig"},
        *({pace, size} for pace in ("n11", "speed_ratio", "speed") for size in ("q11", "diameter")),
        {"n11", "speed"},
        {"speed_ratio", "speed"},
    )
    n11: Text | None = None
    q11: Flow | None = None
    rig: File | None = None
    speed_ratio: Ratio | None = None
    speed: Speed | None = None
    diameter: Length | None = None
    outlet_angle: Annotated[str, quantity("angle")] | None = None
    bucket_friction: Ratio | None = None
    mechanical_efficiency: Ratio | None = None
    buckets: StrictInt | None = None
    bucket_length: Length | None = None
    bucket_width: Length | None = None
    tested_efficiency: Ratio | None = None
    tested_diameter: Length | None = None
    tested_head: Length | None = None
    flows: Annotated[list[Flow], BeforeValidator(as_list)] | None = None
    """A list of flows, for a table with a runner for each."""
    limits: LimitsSection | None = None


class PartsSection(Section):
    """The solids, their drawings and the checks of their strength. It needs the extra "cad"."""

    material: Text | None = None
    yield_strength: Stress | None = None
    tensile_strength: Stress | None = None
    fatigue_strength: Stress | None = None
    bolted: StrictBool | None = None
    spear: StrictBool | None = None
    shaft_bore: Length | None = None
    overhang: Length | None = None
    scan: File | None = None
    scan_axes: Text | None = None
    least_wall: Length | None = None
    double_cone: StrictBool | None = None
    deflector: StrictBool | None = None
    mains_frequency: Speed | None = None
