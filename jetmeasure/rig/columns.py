"""Telling which column of a lab's table holds which reading, by its name and its unit."""

import difflib
import itertools
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from jetmeasure.errors import JetmeasureError
from jetmeasure.quantities import UNITS, unit_size
from jetmeasure.tables import Table
from jetmeasure.tables.headings import HEADINGS
from jetmeasure.wording import listed

# Units that only a rig's tables use: (kind, size in SI), by the unit in lower case with no spaces or dots.
LAB_UNITS = {
    "bara": ("pressure", 1e5),
    "psia": ("pressure", UNITS["pressure"]["psi"]),
    "rpmm05": ("rotation", 1 / 60),
    "s1": ("rotation", 1.0),
}
HEAD_KINDS = ("length", "pressure", "specific_energy")


@dataclass(frozen=True)
class Role:
    """A reading. Its column's name is one of `names` or holds one of `words`; both are patterns."""

    kinds: tuple[str, ...]
    names: str
    words: str = "(?!)"


_GAUGE = "p|h|pressure|head|gauge"
_IN = "in|inlet|suction|suc|upstream|entry|intake|aspiracion|entrada"
_OUT = "out|outlet|delivery|del|discharge|downstream|exit|draft|draught|impulsion|salida"
_PULL = "f|force|w|t|s|m|load|mass|weight|spring|balance|tension|fuerza"
_DIFFERENTIAL = "(d|delta) ?p|(differential|diff) pressure|pressure (difference|drop|rise)"
# A column takes the first role that fits, so the particular come before the general.
ROLES = {
    "n11": Role(("rotation", "number"), "n 11|unit speed", "n 11|unit speed"),
    "q11": Role(("flow", "number"), "q 11|unit (flow|discharge)", "q 11|unit (flow|discharge)"),
    "efficiency": Role(("number",), "eta|eff|efficiency", "eta|eff|efficiency|rendimiento|wirkungsgrad"),
    "opening": Role(
        ("number", "length", "angle"),
        "opening|a 0|alpha|gvo?|y|series|(spear|needle|nozzle|gate|guide vanes?)( (position|opening|angle))?",
        "opening|spear|needle|vanes?|wicket|gate|blade|stroke|apertura|offnung|valve|"
        "nozzle (setting|position)",
    ),
    "venturi": Role(("length", "pressure"), "venturi|(d|delta) ?h", "venturi|orifice"),
    "npsh": Role(("length",), "npsh ?a?|h ?a", "npsh"),
    "friction": Role(("torque",), "bearings? friction( torque)?", "friction|bearings?"),
    "cover-pressure": Role(("pressure", "length"), f"cover ({_GAUGE})|({_GAUGE}) cover", "cover"),
    "inlet-pressure": Role(("pressure", "length"), f"({_GAUGE}) ?(1|s|{_IN})", _IN),
    "outlet-pressure": Role(("pressure", "length"), f"({_GAUGE}) ?(2|d|{_OUT})", _OUT),
    "head": Role(
        HEAD_KINDS,
        "h|((net|static|total) )?head|h ?(n|net|st)",
        f"head|altura|salto|fallhohe|{_DIFFERENTIAL}",
    ),
    "pressure": Role(("pressure",), "p|pressure", "(?<!vacuum )(p|pressure)"),
    "speed": Role(("rotation",), "n|rpm|((shaft|runner|turbine|rotational) )?speed", "n|speed|rpm"),
    "flow": Role(("flow",), "q|flow( ?rate)?|discharge", "q|flow"),
    "volume": Role(("volume",), "v|vol|volume", "volume"),
    "water-mass": Role(("mass",), "water mass|mass of water", "water|collected|tank"),
    "time": Role(("time",), "t|time", "time"),
    "torque": Role(("torque",), "t|m|((shaft|brake) )?torque", "torque"),
    "force1": Role(("force", "mass"), f"({_PULL}) ?(1|a)", "1|tight|left"),
    "force2": Role(("force", "mass"), f"({_PULL}) ?(2|b)|s", "2|slack|right|spring|counter ?weight"),
    "force": Role(
        ("force", "mass"), "f|w|m|((brake|net) )?(force|load)|mass|weight", "force|load|mass|weight"
    ),
    "power": Role(("power",), "(shaft|brake|mechanical) power|p ?(shaft|mech|m|b)", "power|shaft|brake"),
}
# These units name one reading, so their columns are found in any language.
_BY_UNIT = {
    "rotation": "speed",
    "flow": "flow",
    "volume": "volume",
    "time": "time",
    "torque": "torque",
    "force": "force",
    "pressure": "pressure",
}
_NOT_A_READING = (
    "^u|sd|std|err|error|uncertainty|theoretical|ideal|specific|loss(es)?|diameter|area|velocity head|"
    "atm|atmospheric|baro(metric)?|ambient|vapou?r|thrust|axial|[mtp] 11|[nq] ed|"
    "(hydraulic|water|electric(al)?|motor) power"
)
_SECOND_CHOICE = "nominal|reported|rated|set|target|calculated|expected|motor"
_SPELLED = str.maketrans({"Δ": " delta ", "∆": " delta ", "η": " eta ", "α": " alpha ", "'": "1", "′": "1"})


def words_of(name: str) -> str:
    """A name as lower-case words, with letters and digits apart.

    >>> words_of("Δp_Venturi"), words_of("n′₁"), words_of("BladeAngle")
    ('delta p venturi', 'n 11', 'blade angle')
    """
    text = unicodedata.normalize("NFKD", name.translate(_SPELLED))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", "".join(c for c in text if not unicodedata.combining(c)))
    return " ".join(re.findall(r"\d+|[^\W\d_]+", text.casefold()))


def mentions(name: str, pattern: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words_of(name)))


def unit_meaning(unit: str) -> tuple[str, float] | None:
    """The kind of a unit and its size in SI; None if it is not known."""
    bare = re.sub(r"[\s.·*^-]", "", unit)
    for kind, spelled in itertools.product(UNITS, (unit, bare or unit)):
        try:
            return kind, unit_size(spelled, kind)
        except JetmeasureError:
            continue
    return LAB_UNITS.get(bare.lower())


def role_name(typed: str, option: str, known: tuple[str, ...] = tuple(ROLES)) -> str:
    name = re.sub(r"[ _]+", "-", typed.strip().lower())
    if name in known:
        return name
    near = difflib.get_close_matches(name, known, n=1)
    hint = f'Did you mean "{near[0]}"?' if near else f"Use one of: {', '.join(known)}."
    raise JetmeasureError(f'{option}: "{typed}" is not a reading. {hint}')


class Columns:
    """The columns that may hold each reading. `assigned` maps a role to "Name", "Name [unit]" or ""."""

    def __init__(self, table: Table, assigned: Mapping[str, str], *, venturi: bool) -> None:
        self.table = table
        self.units = table.units
        self.empty: dict[str, str] = {}
        self._ranked: dict[str, list[tuple[float, str]]] = {}
        chosen = {role_name(role, "--column"): self._named(text) for role, text in assigned.items()}
        self.assigned = {role for role, name in chosen.items() if name}
        for name in table.columns:
            match = None if name in chosen.values() else _match_role(name, self.units[name])
            if match and venturi and match[0] == "head" and mentions(name, _DIFFERENTIAL):
                match = (match[0] if self._names_venturi(chosen) else "venturi", match[1])
            if not match or match[0] in chosen:
                continue
            if any(table.text(name)):
                self._ranked.setdefault(match[0], []).append((match[1], name))
            else:
                self.empty[match[0]] = name
        self._ranked |= {role: [(0, name)] for role, name in chosen.items() if name}
        if not {"friction", "torque"} & chosen.keys() and "torque" not in self:
            self._take_friction_as_torque()

    def _take_friction_as_torque(self) -> None:
        """With no other torque in the table, a "friction torque" is that of a friction brake."""
        brakes = [pair for pair in self._ranked.get("friction", []) if not mentions(pair[1], "bearings?")]
        if brakes:
            self._ranked["torque"] = brakes
            del self._ranked["friction"]

    def __contains__(self, role: str) -> bool:
        return role in self._ranked

    def __getitem__(self, role: str) -> str:
        top = max(rank for rank, _ in self._ranked[role])
        names = [name for rank, name in self._ranked[role] if rank == top]
        if len(names) > 1:
            raise JetmeasureError(
                f'{self.table.path}: both "{names[0]}" and "{names[1]}" could be the {role}. '
                f'Say which, like --column "{role}={names[0]}".'
            )
        return names[0]

    def get(self, role: str) -> str:
        """The column's name, or "" if there is none."""
        return self[role] if role in self._ranked else ""

    def is_second_choice(self, role: str) -> bool:
        """Whether all columns of a role are set or computed values, not an instrument's."""
        return role in self and all(mentions(name, _SECOND_CHOICE) for _, name in self._ranked[role])

    def _names_venturi(self, chosen: Mapping[str, str]) -> bool:
        matches = (_match_role(name, unit) for name, unit in self.units.items())
        return "venturi" in chosen or any(match and match[0] == "venturi" for match in matches)

    def _named(self, text: str) -> str:
        if not text.strip():
            return ""
        name = self.table.find(text.strip())
        with_unit = re.fullmatch(r"(.+?)\s*[\[(]([^\[(]*)[\])]", text.strip())
        if name is None and with_unit and (name := self.table.find(with_unit[1])):
            stated, own = unit_meaning(with_unit[2]), unit_meaning(self.units[name])
            if self.units[name] and own and own != stated:
                raise JetmeasureError(
                    f'{self.table.path}: column "{name}" is in {self.units[name]}, not {with_unit[2]}. '
                    "Correct the header or --column."
                )
            self.units[name] = with_unit[2]
        if name is None:
            names = listed(self.table.columns, most=30)
            raise JetmeasureError(f'{self.table.path} has no column "{text}". Its columns are: {names}.')
        return name


def _shared_names(role: str) -> tuple[str, ...]:
    """A rig tells several pressures and heads apart, so it has its own names for those."""
    return HEADINGS[role] if role in ("flow", "volume", "time") else ()


def _match_role(name: str, unit: str) -> tuple[str, float] | None:
    """A column's role and a score for how well it matches."""
    if mentions(name, _NOT_A_READING):
        return None
    words = re.sub(r" (abs|absolute)\b|^(abs|absolute) ", "", words_of(name))
    kind = (unit_meaning(unit) or ("",))[0]
    penalty = 0.25 * mentions(name, _SECOND_CHOICE)
    unitless = () if kind else ("opening", "n11", "q11")
    suited = [role for role, spec in ROLES.items() if kind in spec.kinds or role in unitless]
    if mentions(name, "brake") and "friction" in suited:
        suited.remove("friction")
    for role, spec in ROLES.items():
        plausible = role in suited or (kind in ("", "number") and len(words) > 2)
        if plausible and (re.fullmatch(spec.names, words) or words in map(words_of, _shared_names(role))):
            return role, 3 if role in suited else 2.5
    for role in suited:
        # "inlet [mm]" is as likely a pipe as a gauge.
        is_pipe = role.endswith("-pressure") and kind == "length" and not mentions(name, _GAUGE)
        if not is_pipe and mentions(name, ROLES[role].words):
            return role, 2 - penalty
    if kind == "pressure" and mentions(name, "vacuum"):
        return "inlet-pressure", 1
    if kind in _BY_UNIT:
        return _BY_UNIT[kind], 1 - penalty
    # A bare symbol is only worth the message that asks for its unit.
    symbols = {"n": "speed", "q": "flow", "h": "head", "f": "force"}
    return (symbols[words], 0) if words in symbols and not unit else None
