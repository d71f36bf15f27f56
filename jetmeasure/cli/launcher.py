"""jetmeasure launcher"""

import re
import shlex
import sys
from pathlib import Path

import click

from jetmeasure.cli.common import emit, json_option
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_text

MARK = "Made by jetmeasure launcher"


@click.command("launcher")
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="Its folder. Default: the desktop."
)
@json_option
def command(out: Path | None, as_json: bool) -> None:
    """Put a file on the desktop that starts the workbench with a double click.

    \b
    Example:
      jetmeasure launcher
    """
    name, text = launcher(sys.platform, sys.executable)
    desktops = (Path.home() / place for place in ("Desktop", "OneDrive/Desktop"))
    path = (out or next(filter(Path.is_dir, desktops), Path.home())) / name
    if path.exists() and MARK.encode() not in path.read_bytes()[:1000]:
        raise JetmeasureError(f"{path} exists, and is no launcher of jetmeasure. Move it, or give --out.")
    write_text(path, text).chmod(0o755)
    emit({"file": path, "warnings": []}, [f"Double-click {path} to open the workbench."], as_json=as_json)


def launcher(platform: str, python: str) -> tuple[str, str]:
    """The file's name and its text. It opens a terminal, whose closing stops the workbench."""
    words = "-m jetmeasure open"
    if platform == "win32":
        return (
            "jetmeasure.bat",
            f'@rem {MARK}\r\n@chcp 65001 >nul\r\n@"{python.replace("%", "%%")}" {words}\r\n',
        )
    if platform == "darwin":
        return "jetmeasure.command", f"#!/bin/sh\n# {MARK}\nexec {shlex.quote(python)} {words}\n"
    quoted = re.sub(r'(["`$\\])', r"\\\1", python).replace("\\", "\\\\").replace("%", "%%")
    entry = f'Type=Application\nName=jetmeasure\nComment={MARK}\nExec="{quoted}" {words}\nTerminal=true\n'
    return "jetmeasure.desktop", f"[Desktop Entry]\n{entry}"
