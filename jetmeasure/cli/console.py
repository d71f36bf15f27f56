"""Stand-ins for the characters that a legacy console cannot print."""

import codecs
import unicodedata

STAND_INS = "jetmeasure-stand-ins"  # the name of the handler, as `errors=` takes it
_SIGNS = {"±": "+-", "×": "x", "−": "-", "–": "-", "—": "-", "√": "sqrt", "≈": "~", "≤": "<=", "≥": ">="}
_SIGNS |= {"°": "deg", "·": "*", "→": "->", "µ": "u", "μ": "u", "⁄": "/"}


def stand_in(character: str) -> str:
    """
    >>> "".join(map(stand_in, "n₁₁ ≈ Δξ ů 水"))
    'n11 ~ Deltaxi u ?'
    """
    name = unicodedata.name(character, "").split()
    if character not in _SIGNS and name[:1] == ["GREEK"]:
        return name[-1].capitalize() if "CAPITAL" in name else name[-1].lower()
    plain = "".join(_SIGNS.get(part, part) for part in unicodedata.normalize("NFKD", character))
    return plain.encode("ascii", "ignore").decode() or "?"


def _replaced(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(stand_in, error.object[error.start : error.end])), error.end


codecs.register_error(STAND_INS, _replaced)
