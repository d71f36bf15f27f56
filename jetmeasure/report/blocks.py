"""What a page is made of. The report and Jupyter show the same blocks, through `templates/blocks.html`."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from jetmeasure.report.page import data_uri
from jetmeasure.uncertain import rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from jetmeasure.hydraulics import Working

# A label, the key of a result's `to_dict()`, and the unit to show it in.
Item: TypeAlias = tuple[str, str, str]
# By the end of a key and the unit shown, where the two differ.
_FACTORS = {
    ("_m", "mm"): 1e3,
    ("_m3_s", "l/s"): 1e3,
    ("_pa", "kPa"): 1e-3,
    ("_w", "kW"): 1e-3,
    ("", "%"): 100,
}
NOTHING = rounded(None)


@dataclass(frozen=True)
class Text:
    """A paragraph after a bold `lead`. `style` is "", "note", "advice" or "opening" (kept with the next)."""

    kind: ClassVar[str] = "text"
    text: str
    style: str = ""
    lead: str = ""


@dataclass(frozen=True)
class Bullets:
    kind: ClassVar[str] = "bullets"
    lines: Sequence[str]
    style: str = ""


@dataclass(frozen=True)
class Facts:
    """Labels with their values. `style` is "facts" for a list and "tiles" for a page's answer."""

    kind: ClassVar[str] = "facts"
    rows: Sequence[tuple[str, str]]
    style: str = "facts"


@dataclass(frozen=True)
class Link:
    text: str
    address: str


@dataclass(frozen=True)
class Table:
    """`words` are the columns that hold text, not numbers. `styles` marks rows as "chosen" or "doubt"."""

    kind: ClassVar[str] = "table"
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | Link]]
    words: Sequence[int] = (0,)
    styles: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    """A plot that is drawn when the page is made. Its files are called `name`."""

    kind: ClassVar[str] = "chart"
    name: str
    draw: Callable[[], "Axes"]
    caption: str


@dataclass(frozen=True)
class Picture:
    """`doubt` says why the picture deserves a look."""

    kind: ClassVar[str] = "picture"
    data: bytes
    caption: str
    media_type: str = "image/jpeg"
    doubt: str = ""
    small: bool = False

    @property
    def address(self) -> str:
        return data_uri(self.data, self.media_type)


@dataclass(frozen=True)
class Gallery:
    """Pictures by their number in the series. Those in `printed` go on paper."""

    kind: ClassVar[str] = "gallery"
    pictures: Mapping[int, Picture]
    printed: Sequence[int]


@dataclass(frozen=True)
class Workings:
    kind: ClassVar[str] = "workings"
    lines: Sequence["Working"]
    units: str = "numbers in SI units"


Block: TypeAlias = Text | Bullets | Facts | Table | Chart | Picture | Gallery | Workings


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]

    @property
    def anchor(self) -> str:
        return self.title.lower().replace(" ", "-")


def known(value: Any) -> bool:
    """Whether a result holds a number here: None and NaN both mean that it does not."""
    return value is not None and math.isfinite(value)


def figure(data: Mapping[str, Any], key: str, unit: str = "", *, bare: bool = False) -> str:
    """A result's `key` in `unit`, rounded to its uncertainty. `bare` leaves the unit to a column's head.

    >>> figure({"bore_m": 0.011104, "u_bore_m": 2e-5}, "bore_m", "mm")
    '11.104 ± 0.020 mm'
    """
    if not known(data.get(key)):
        return NOTHING
    factor = next((size for (end, to), size in _FACTORS.items() if to == unit and key.endswith(end)), 1)
    text = rounded(factor * data[key], factor * (data.get(f"u_{key}") or 0), "" if bare else unit)
    return text.replace(" °", "°")


def to_digits_of(value: float | None, uncertainty: float | None) -> str:
    """A value alone, with the decimals that its uncertainty allows.

    >>> to_digits_of(10.30312, 0.025)
    '10.303'
    """
    return rounded(value, uncertainty).split(" ± ")[0]


def facts(data: Mapping[str, Any], items: Iterable[Item]) -> list[tuple[str, str]]:
    """The items that `data` holds."""
    return [(label, figure(data, key, unit)) for label, key, unit in items if known(data.get(key))]


def figure_columns(
    records: Sequence[Mapping[str, Any]], items: Iterable[Item]
) -> tuple[list[str], list[list[str]]]:
    """Heads and rows for the items that any of the records holds."""
    held = [item for item in items if any(known(record.get(item[1])) for record in records)]
    heads = [f"{label} ({unit})" if unit else label for label, _, unit in held]
    return heads, [[figure(record, key, unit, bare=True) for _, key, unit in held] for record in records]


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
