"""A run of pipes and fittings, and the head that it loses."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics.fittings import Fitting, read_fitting
from jetmeasure.hydraulics.friction import FORMULA_UNCERTAINTY, METHODS, friction_factor, range_violations
from jetmeasure.hydraulics.inlet import area, velocity_head
from jetmeasure.hydraulics.inputs import not_negative, optional, positive, signed
from jetmeasure.hydraulics.pipe_kinds import stock_pipe
from jetmeasure.hydraulics.sensitivity import allowance
from jetmeasure.hydraulics.water import Water
from jetmeasure.uncertain import Number, Quantity, keyed, value_of

MODULUS_RANGE = 1e6, 1e12  # Pa, from soft rubber to beyond any metal; catches a wrong unit


@dataclass(frozen=True)
class Pipe:
    """One pipe with its fittings.

    Attributes
    ----------
    length, diameter, roughness, wall
        In m. The diameter is the inside one.
    modulus, rating
        In Pa, or None.
    method, friction
        The formula for the friction. If it is "given", `friction` is Darcy's factor itself.
    """

    length: Number | None
    diameter: Number
    roughness: Number
    method: str
    friction: Number
    fittings: tuple[Fitting, ...]
    rise: Number | None
    suction: bool
    wall: Number | None = None
    modulus: Number | None = None
    rating: Number | None = None


def pipe(
    *,
    length: Quantity,
    diameter: Quantity,
    roughness: Quantity = 0.0,
    friction: Quantity = "colebrook",
    fittings: Iterable[Quantity] = (),
    rise: Quantity = None,
    suction: bool = False,
    wall: Quantity = None,
    modulus: Quantity = None,
    rating: Quantity = None,
    kind: str | None = None,
) -> Pipe:
    """Describe one pipe with its fittings.

    Parameters
    ----------
    length
        In m. A length of None or "?" is found by `solve_supply`.
    diameter
        The inside diameter in m; or, with a `kind`, the size by which the pipe is sold.
    roughness
        The wall's roughness in m.
    friction
        "colebrook", "haaland", "konakov", or Darcy's factor.
    fittings
        Loss coefficients on this pipe's velocity, or text such as "elbow", "3 x 0.55", "cross: 2.2", "tee:
        1.5 m" (an equivalent length) or "butterfly-lens: 0.15".
    rise
        The height of its end above its start, in m. It changes the pressure along the pipe, but not the flow.
    suction
        Whether it comes before the pump.
    wall, modulus
        The wall's thickness in m, and its Young's modulus in Pa, for the water hammer.
    rating
        The pressure that it is made for, in Pa.
    kind
        Such as "PE100 SDR 17", "PVC PN 10" or "steel schedule 40". It gives the wall, the modulus and the
        rating.

    Returns
    -------
    Pipe
        For `solve_supply`.

    Examples
    --------
    >>> import jetmeasure as jm
    >>> round(jm.pipe(length="300 m", diameter="110 mm", kind="PE100 SDR 17").diameter, 3)
    0.097
    """
    if kind is not None:
        if wall is not None:
            raise JetmeasureError("A pipe's kind gives its wall. Leave one of them out.")
        stock = stock_pipe(kind, value_of(positive(diameter, "length", "pipe diameter")))
        diameter, wall = stock.diameter, stock.wall
        modulus, rating = (
            stock.modulus if modulus is None else modulus,
            stock.rating if rating is None else rating,
        )
    if (wall is None) != (modulus is None):
        raise JetmeasureError(
            "For the water hammer, give a pipe both its wall and its modulus, like 4 mm and 205 GPa."
        )
    stiffness = optional(modulus, "stress", "pipe modulus")
    if stiffness is not None and not MODULUS_RANGE[0] <= value_of(stiffness) <= MODULUS_RANGE[1]:
        raise JetmeasureError(
            "pipe modulus: no pipe has that. Steel has 205 GPa, PVC 3 GPa and polyethylene 1 GPa."
        )
    diameter = positive(diameter, "length", "pipe diameter")
    roughness = not_negative(roughness, "length", "pipe roughness")
    if value_of(roughness) >= value_of(diameter) / 2:
        raise JetmeasureError("pipe roughness: it would fill the pipe. Check its unit; plastic has 0.01 mm.")
    method = friction.strip().lower() if isinstance(friction, str) else ""
    if method in METHODS:
        friction = allowance("friction formula", FORMULA_UNCERTAINTY)
    elif method[:1].isalpha():
        raise JetmeasureError(f'friction: "{friction}" is not known. Use {", ".join(METHODS)} or a number.')
    else:
        method, friction = "given", not_negative(friction, "number", "friction factor")
    unknown = length is None or (isinstance(length, str) and length.strip() == "?")
    return Pipe(
        length=None if unknown else not_negative(length, "length", "pipe length"),
        diameter=diameter,
        roughness=roughness,
        method=method,
        friction=friction,
        fittings=tuple(map(read_fitting, [fittings] if isinstance(fittings, str) else fittings)),
        rise=None if rise is None else signed(rise, "length", "pipe rise"),
        suction=suction,
        wall=optional(wall, "length", "pipe wall"),
        modulus=stiffness,
        rating=optional(rating, "pressure", "pipe rating"),
    )


@dataclass(frozen=True)
class PipeFlow:
    """One pipe at one flow. Losses are heads in m; `local_coefficient` sums its fittings."""

    pipe: Pipe
    velocity: Number
    velocity_head: Number
    reynolds: Number
    friction_factor: Number
    local_coefficient: Number

    @property
    def friction_gradient(self) -> Number:
        """Head lost in each metre."""
        return self.friction_factor / self.pipe.diameter * self.velocity_head

    @property
    def friction_loss(self) -> Number:
        return self.friction_gradient * self.pipe.length

    @property
    def local_loss(self) -> Number:
        return self.local_coefficient * self.velocity_head

    @property
    def loss(self) -> Number:
        return self.friction_loss + self.local_loss

    @property
    def range_violations(self) -> list[str]:
        if self.pipe.method == "given":
            return []
        roughness = value_of(self.pipe.roughness / self.pipe.diameter)
        return range_violations(value_of(self.reynolds), roughness, self.pipe.method)

    def to_dict(self) -> dict[str, Any]:
        gradient = self.friction_gradient
        figures = keyed(
            length_m=self.pipe.length,
            diameter_m=self.pipe.diameter,
            velocity_m_s=self.velocity,
            reynolds_number=self.reynolds,
            friction_factor=self.friction_factor,
            local_coefficient=self.local_coefficient,
            friction_loss_m=self.friction_loss,
            local_loss_m=self.local_loss,
            **({"equivalent_length_m": self.local_loss / gradient} if value_of(gradient) else {}),
        )
        return {**figures, "friction_method": self.pipe.method}


def pipe_flows(pipes: Sequence[Pipe], flow: Number, water: Water) -> tuple[PipeFlow, ...]:
    """Each pipe of a run at a positive `flow`."""
    states = []
    for before, this in zip([*pipes[:1], *pipes], pipes, strict=False):
        velocity = flow / area(this.diameter)
        reynolds = velocity * this.diameter / water.kinematic_viscosity
        factor = this.friction
        if this.method != "given":
            factor = friction_factor(reynolds, this.roughness / this.diameter, this.method, allowance=factor)
        local = sum(
            each.coefficient(this.diameter, reynolds, before.diameter, factor) for each in this.fittings
        )
        states.append(PipeFlow(this, velocity, velocity_head(velocity, water), reynolds, factor, local))
    return tuple(states)
