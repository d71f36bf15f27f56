"""The manual's pages for the workbench to link to. They come with the package, so they need no internet."""

import html
import re
from pathlib import Path

from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, Response

from jetmeasure.workbench.home import shipped

_PICTURES = {".png": "image/png", ".jpg": "image/jpeg"}
_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>jetmeasure manual</title>
<link rel="icon" href="data:,"><link rel="stylesheet" href="/static/manual.css">
<nav><a href="/manual/index.md">Contents</a></nav>{}</html>"""


def manual_page(request: Request) -> Response:
    folder = shipped("docs")
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*.*")}
    path = files.get(request.path_params["name"], Path())
    if path.suffix in _PICTURES:
        return FileResponse(path, media_type=_PICTURES[path.suffix])
    return HTMLResponse(_PAGE.format(_rendered(path))) if path.suffix == ".md" else Response(status_code=404)


def anchor(title: str) -> str:
    """The name by which a link reaches a heading.

    >>> anchor("A site's penstock")
    'a-sites-penstock'
    """
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")


def _rendered(path: Path) -> str:
    from markdown_it import MarkdownIt

    def with_anchor(heading: re.Match[str]) -> str:
        return f'<{heading[1]} id="{anchor(html.unescape(heading[2]))}">{heading[2]}'

    return re.sub(
        r"<(h\d)>([^<]*)", with_anchor, MarkdownIt().enable("table").render(path.read_text("utf-8"))
    )
