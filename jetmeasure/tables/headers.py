"""Column headers to a name and a unit."""

import re
import unicodedata

from jetmeasure.quantities import SPELLINGS, UNITS

_KNOWN = {unit.lower(): unit for units in UNITS.values() for unit in units if unit}
_NO_UNIT = {"-", "–", "—", "1", "/"}
# At the end of a header these are more often a symbol or a word: "head_h", "p_in".
_RATHER_SYMBOLS = {"in", "h", "H", "c", "f", "F", "k"}


def plain(text: str) -> str:
    """Full-width, superscript and invisible characters as their ordinary selves."""
    if text.isascii():
        return text.strip()
    text = re.sub("[\u200b-\u200f\u2060\ufeff]", "", text).replace("º", "°")
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()


def key(name: str) -> str:
    """What is left of a name when case, accents, spaces and punctuation are ignored."""
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))
    return letters or name.strip()


def known_unit(text: str) -> str | None:
    """The unit as `quantities` can read it, or None if the text is not a unit."""
    typed = re.sub(r"[\s^·*.]", "", plain(text)).replace("μ", "u")
    # The case as typed is kept, since it tells mW from MW.
    return SPELLINGS.get(typed.lower()) or (typed if typed.lower() in _KNOWN else None)


def unit_cell(text: str) -> str | None:
    """The unit in a cell of a units row, "" for a dash, or None if the cell is something else."""
    text = plain(text)
    bracketed = re.fullmatch(r"[\[({](.*)[\])}]", text)
    inner = bracketed[1].strip() if bracketed else text
    if inner in _NO_UNIT and text != "1":
        return ""
    return known_unit(inner) or (inner if bracketed else None)


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit, which is "" where none is given.

    >>> [split_header(text) for text in ("Flow [l/s]", "Q (m³/h)", "flow_L_h", "10 mm")]
    [('Flow', 'l/s'), ('Q', 'm3/h'), ('flow', 'L/h'), ('10 mm', '')]
    """
    header = " ".join(plain(header).split())
    if match := re.fullmatch(r"(.+?)[ _,/]*(\[[^\[]*\]|\([^(]*\)|\{[^{]*\})", header):
        return match[1], unit_cell(match[2]) or ""
    for gap in re.finditer(r" in |[ _,/]+", header):
        name, ending = header[: gap.start()], header[gap.end() :]
        spellings = (re.sub(r"[ _](per[ _])?", "/", ending), ending.replace("_", ""))
        unit = known_unit(spellings[0]) or known_unit(spellings[1])
        if unit and ending not in _RATHER_SYMBOLS and not re.fullmatch(r"[-+\d.,]*", name):
            return name, unit
    return header, ""
