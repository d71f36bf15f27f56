"""The look that our plots share, and a plot as files for a page and for a paper."""

import io
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, PINK, SKY, YELLOW = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00"
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, YELLOW)
INK, GREY = "#1c2430", "#8a94a1"
LONGEST_LABEL = 40
# Text stays text in vector files, as journals ask; and with no date, the same run gives the same bytes.
_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "jetmeasure", "pdf.fonttype": 42}
_METADATA: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def plain_label(text: str) -> str:
    r"""A user's text as a label that matplotlib does not read as mathematics. A long one loses its middle.

    >>> print(plain_label("$x$"))
    \$x\$
    """
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    if len(text) > LONGEST_LABEL:
        text = f"{text[: LONGEST_LABEL // 2 - 1]}…{text[-LONGEST_LABEL // 2 :]}"
    return text.replace("$", r"\$")


def new_axes(width: float = 6.4, height: float = 4.0) -> "Axes":
    """Axes, sized in inches, on a figure that needs no display and that pyplot does not keep."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained").subplots()


def finish(ax: "Axes", xlabel: str, ylabel: str) -> "Axes":
    ax.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
    ax.grid(alpha=0.25)
    return ax


def figure_bytes(drawn: "Axes | Figure", form: str = "png", dpi: int = 150) -> bytes:
    return figure_files(drawn, [form], dpi)[form]


def figure_files(drawn: "Axes | Figure", forms: Sequence[str], dpi: int) -> dict[str, bytes]:
    """The whole figure in each of the `forms`, such as "svg", "pdf" and "png"."""
    import matplotlib

    files = {}
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # A name in a script that the font lacks is no fault of the result; the SVG shows it all the same.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = drawn.get_figure(root=True)
        assert figure is not None
        for form in forms:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=form, dpi=dpi, metadata=_METADATA.get(form))
            figure.set_layout_engine(None)  # laying out costs as much as drawing, and once is enough
            files[form] = buffer.getvalue()
    return files
