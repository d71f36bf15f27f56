"""jetmeasure open"""

import contextlib
import os
import sys
import threading
import webbrowser
from pathlib import Path

import click

from jetmeasure.cli.common import json_option
from jetmeasure.files import to_json


@click.command("open")
@click.argument("folder", type=click.Path(path_type=Path), required=False)
@click.option("--port", type=click.IntRange(0, 65535), help="Default: a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@json_option
def command(folder: Path | None, port: int | None, no_browser: bool, as_json: bool) -> None:
    """Open the workbench: from a folder of photos to a report, in the browser.

    With no folder, a start page offers your recent experiments, a new one and the samples. A folder
    that does not exist is made. What you choose is saved in its experiment.toml.
    Only this computer can reach the page. Ctrl-C stops it.

    \b
    Example:
      jetmeasure open my-photos
    """
    from jetmeasure.workbench import home
    from jetmeasure.workbench.server import Server

    server = Server(folder and home.made(folder), port)
    if folder:
        home.remember(folder)
    record = {"address": server.address, "port": server.port, "warnings": []}
    click.echo(to_json(record, indent=None) if as_json else f"The workbench is at {server.address}")
    if "SSH_CONNECTION" in os.environ:
        forward = f"ssh -L {server.port}:127.0.0.1:{server.port}"
        click.echo(f"To reach it from your own computer, log in again with: {forward}", err=True)
    click.echo("Press Ctrl-C to stop it.", err=True)
    if not no_browser and _has_screen():
        threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        server.serve()


def _has_screen() -> bool:
    """Whether there is a screen. Without one, Python would start a text browser in this terminal."""
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
