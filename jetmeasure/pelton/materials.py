"""What a turbine may be made of. Densities are in kg/m³ and strengths in MPa."""

from dataclasses import dataclass, replace

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.inputs import positive
from jetmeasure.uncertain import Number, Quantity, value_of
from jetmeasure.wording import listed


@dataclass(frozen=True)
class Material:
    """The fatigue strength is an amplitude, for a wet, unpolished part and some 10⁹ cycles.

    A brittle material does not yield at a notch, so the notch counts under a steady load too.
    """

    name: str
    description: str
    density: float
    yield_strength: Number
    tensile_strength: Number
    fatigue_strength: Number
    brittle: bool = False
    least_wall: float = 0.0  # mm, that can be printed, or cast by lost wax


# Our own low estimates for sound parts. A supplier's figures should replace them.
MATERIALS = {
    each.name: each
    for each in (
        Material("plastic", "printed PETG or PLA, solid", 1270, 25, 28, 4, brittle=True, least_wall=1.2),
        Material("aluminium", "cast aluminium AlSi7Mg, T6", 2680, 180, 230, 35, least_wall=1.5),
        Material("bronze", "cast tin bronze CuSn10", 8800, 130, 250, 60, least_wall=1.5),
        Material("stainless", "cast stainless steel 13Cr-4Ni", 7700, 550, 750, 110, least_wall=2.0),
    )
}
DEFAULT_MATERIAL = "aluminium"
SHAFT_STEEL = Material("shaft steel", "stainless bar 304 or 316", 7900, 205, 515, 120)
BOLT_STEEL = Material("bolt steel", "stainless A2-70", 7900, 450, 700, 50)


def chosen_material(name: str, **strengths: Quantity) -> Material:
    """A named material, with those of its strengths replaced that are given, in Pa."""
    if name not in MATERIALS:
        raise JetmeasureError(f'material: "{name[:40]}" is unknown. The names are {listed([*MATERIALS])}.')
    given = {
        key: positive(strength, "stress", key.replace("_", " ")) / 1e6
        for key, strength in strengths.items()
        if strength is not None
    }
    material = replace(MATERIALS[name], **given)
    for kind, strength in (("yield", material.yield_strength), ("fatigue", material.fatigue_strength)):
        if value_of(strength) > value_of(material.tensile_strength):
            raise JetmeasureError(
                f"The {kind} strength, {value_of(strength):g} MPa, cannot be above the tensile strength, "
                f"{value_of(material.tensile_strength):g} MPa. Give both."
            )
    return material
