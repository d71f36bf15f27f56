"""Counts and lists as sentences give them."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "frame"), counted(10000, "frame")
    ('1 frame', '10,000 frames')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str], most: int | None = None) -> str:
    """Words as a sentence lists them.

    >>> listed(["flow", "pressure", "bore"])
    'flow, pressure and bore'
    """
    if most and len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]
