"""The command line. Each command is the `command` of its own module, imported when it is used."""

import atexit
import gc
import importlib
import logging
import sys
from functools import partial
from typing import Any

import click

from jetmeasure._version import __version__
from jetmeasure.cli.console import STAND_INS
from jetmeasure.errors import JetmeasureError

GARBAGE_THRESHOLD = 50_000  # new objects between two collections; Python's own is 700 or 2000
COMMANDS = (
    "open",
    "init",
    "run",
    "batch",
    "calibrate",
    "measure",
    "nozzle",
    "plan",
    "pelton",
    "valve",
    "rig",
    "axial-pump",
    "targets",
    "launcher",
)


def _set_up_logging(ctx: click.Context, option: click.Parameter, verbose: bool) -> None:
    """Without --verbose nothing is logged: a fault is named in the warnings, with no traceback."""
    logger = logging.getLogger("jetmeasure")
    handler = logging.StreamHandler() if verbose else logging.NullHandler()
    logger.addHandler(handler)
    ctx.call_on_close(partial(logger.removeHandler, handler))
    if verbose:
        ctx.call_on_close(partial(logger.setLevel, logger.level))
        logger.setLevel(logging.DEBUG)


_VERBOSE = click.Option(
    ["--verbose"],
    is_flag=True,
    expose_value=False,
    callback=_set_up_logging,
    help="Print details, and the traceback of any fault, on stderr.",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name.replace('-', '_')}").command
        if _VERBOSE not in command.params:
            command.params.append(_VERBOSE)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except JetmeasureError as error:
            raise click.ClickException(str(error)) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}.") from error
        except MemoryError as error:
            raise click.ClickException("Out of memory. Try --jobs 1, or smaller photos.") from error


@click.group(cls=_Commands, params=[_VERBOSE], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="jetmeasure")
def main() -> None:
    """From photos of a water jet to nozzle coefficients and a Pelton runner, with uncertainty.

    \b
    Example:
      jetmeasure open my-photos
      jetmeasure init my-photos
      jetmeasure run my-photos
    """
    # Looking for garbage among the libraries' objects, at their loading and the exit, is a sixth of its time.
    gc.set_threshold(GARBAGE_THRESHOLD)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=STAND_INS)
