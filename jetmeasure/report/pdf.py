"""A page's blocks as a PDF file, by ReportLab."""

import io
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from jetmeasure._version import __version__
from jetmeasure.report.charts import figure_bytes
from jetmeasure.report.html.blocks import (
    Block,
    Bullets,
    Chart,
    Facts,
    Link,
    Page,
    Picture,
    Table,
    Text,
    Workings,
)

MARGIN, WIDTH = 54, 595 - 2 * 54  # pt, of A4
TALLEST_PICTURE = 200  # pt
CHART_DPI = 200
RULE, SHADE, WARNING, NOTE = "#c9ced4", "#f1f4f7", "#fdf4df", "#505a64"


def pdf_bytes(page: Page, author: str, date: str) -> bytes:
    from reportlab.lib.pagesizes import A4
    from reportlab.platypus import KeepTogether, SimpleDocTemplate

    def footer(canvas: Any, document: Any) -> None:
        canvas.setFont("Plain", 7.5)
        canvas.drawString(MARGIN, MARGIN / 2, f"jetmeasure {__version__}")
        canvas.drawRightString(MARGIN + WIDTH, MARGIN / 2, str(document.page))

    story = [_text(page.title, "title"), _text(", ".join(filter(None, (author, date))), "note")]
    story += [part for block in page.answer for part in _parts(block)]
    story += [_text(warning, "warning") for warning in page.warnings]
    for section in page.sections:
        first, *rest = (part for block in section.blocks for part in _parts(block))
        story += [
            KeepTogether([_text(section.title, "heading"), *getattr(first, "_content", [first])]),
            *rest,
        ]
    file, margins = (
        io.BytesIO(),
        dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), MARGIN - 6),
    )
    document = SimpleDocTemplate(
        file, pagesize=A4, title=page.title, author=author, invariant=True, **margins
    )
    document.build(story, onFirstPage=footer, onLaterPages=footer)
    return file.getvalue()


def _parts(block: Block) -> Iterator[Any]:
    if isinstance(block, Text):
        yield _text(f"{block.lead} {block.text}".strip(), "note" if block.style == "note" else "body")
    elif isinstance(block, Bullets):
        yield _text(" ".join(block.lines))
    elif isinstance(block, Facts):
        is_answer = block.style == "tiles"
        rows = [
            [_text(name, "cell"), _text(value, "strong" if is_answer else "cell")]
            for name, value in block.rows
        ]
        yield from [_table(rows, [0.55, 0.45], SHADE if is_answer else None)] if rows else []
    elif isinstance(block, Table):
        rows = [
            [_text(cell.text if isinstance(cell, Link) else cell, "cell") for cell in row]
            for row in block.rows
        ]
        yield _table(
            [[_text(name, "strong") for name in block.columns], *rows],
            [1 / len(block.columns)] * len(block.columns),
        )
        yield _text(block.caption, "note")
    elif isinstance(block, Workings):
        yield _text(f"With {block.units}.", "note")
        lines = ((line.name, f"{line.formula}\n= {line.numbers}", line.result) for line in block.lines)
        yield _table([[_text(cell, "cell") for cell in line] for line in lines], [0.26, 0.51, 0.23])
    elif isinstance(block, Chart | Picture):
        yield _picture(
            figure_bytes(block.draw(), dpi=CHART_DPI) if isinstance(block, Chart) else block.data,
            block.caption,
        )


def _picture(data: bytes, caption: str) -> Any:
    from reportlab.platypus import Image, KeepTogether

    return KeepTogether(
        [Image(io.BytesIO(data), WIDTH, TALLEST_PICTURE, kind="bound"), _text(caption, "note")]
    )


def _table(rows: list[list[Any]], shares: list[float], shade: str | None = None) -> Any:
    from reportlab import platypus

    whole = (0, 0), (-1, -1)
    style: list[tuple[Any, ...]] = [("LINEBELOW", *whole, 0.3, RULE), ("VALIGN", *whole, "TOP")]
    style += [(f"{side}PADDING", *whole, 2) for side in ("TOP", "BOTTOM")] + [
        ("BACKGROUND", *whole, shade)
    ] * bool(shade)
    return platypus.Table(rows, [WIDTH * share for share in shares], style=style, spaceBefore=4, spaceAfter=4)


def _text(text: str, style: str = "body") -> Any:
    """ReportLab reads markup, so a user's text is escaped."""
    from reportlab.platypus import Paragraph

    return Paragraph(escape(text.encode(errors="replace").decode()).replace("\n", "<br/>"), _styles()[style])


@cache
def _styles() -> dict[str, Any]:
    """Matplotlib's font has the Greek letters and the subscripts of the formulas."""
    import matplotlib
    from reportlab.lib.styles import ParagraphStyle
    from reportlab.pdfbase import pdfmetrics, ttfonts

    for name, file in (("Plain", "DejaVuSans.ttf"), ("Bold", "DejaVuSans-Bold.ttf")):
        pdfmetrics.registerFont(ttfonts.TTFont(name, Path(matplotlib.get_data_path(), "fonts/ttf", file)))

    def style(size: float, font: str = "Plain", space: float = 4, **more: Any) -> Any:
        return ParagraphStyle("", fontName=font, fontSize=size, leading=1.3 * size, spaceAfter=space, **more)

    return {
        "title": style(17, "Bold"),
        "heading": style(12, "Bold", spaceBefore=10),
        "body": style(9),
        "note": style(8, space=6, spaceBefore=2, textColor=NOTE),
        "cell": style(8.2, space=0),
        "strong": style(8.2, "Bold", 0),
        "warning": style(8.2, space=7, backColor=WARNING, borderPadding=2.5),
    }
