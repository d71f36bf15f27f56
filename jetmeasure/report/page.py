"""Self-contained HTML pages, and the figures that go in them or beside them."""

import base64
import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jetmeasure._version import __version__
from jetmeasure.files import write_bytes
from jetmeasure.uncertain import rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def render(template: str, **context: Any) -> str:
    """Fill a template of `report/templates`. Every value is escaped."""
    import jinja2

    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("jetmeasure.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return pages.get_template(template).render(version=__version__, rounded=rounded, **context)


def new_axes(width: float = 6.4, height: float = 4.0) -> "Axes":
    """Axes, sized in inches, on a figure that needs no display and that pyplot does not keep."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained").subplots()


def figure_bytes(figure: "Figure", form: str = "png", dpi: int = 150) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: "Figure", path: Path, dpi: int = 200) -> Path:
    """Write a figure atomically, in the format that the suffix names."""
    return write_bytes(path, figure_bytes(figure, path.suffix[1:], dpi))


def data_uri(data: bytes, media_type: str = "image/png") -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"
