"""What a page is made of. The report and Jupyter show the same blocks, through `templates/blocks.html`."""

import base64
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, TypeAlias

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from jetmeasure.hydraulics import Working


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
    """`words` are the columns that hold text, not numbers. `styles` marks rows as "chosen" or "flagged"."""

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
    """`flag` says why the picture deserves a look."""

    kind: ClassVar[str] = "picture"
    data: bytes
    caption: str
    media_type: str = "image/jpeg"
    flag: str = ""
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


@dataclass(frozen=True)
class Page:
    """A result as a report or a notebook shows it: its answer first, then the details."""

    title: str
    answer: Sequence[Block]
    warnings: Sequence[str] = ()
    sections: Sequence[Section] = ()

    @property
    def charts(self) -> list[Chart]:
        blocks = [*self.answer, *(block for section in self.sections for block in section.blocks)]
        return [block for block in blocks if isinstance(block, Chart)]


def data_uri(data: bytes, media_type: str = "image/png") -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"
