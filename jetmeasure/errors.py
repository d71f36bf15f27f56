"""The errors that users are meant to read."""

import importlib
from types import ModuleType

REPORT_IT = (
    "That is a fault of jetmeasure, not of your files. Run again with --verbose, and report what it prints."
)


class JetmeasureError(ValueError):
    """There is no result. The message names the file or field, the cause and the remedy."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise JetmeasureError(
            f'{purpose} needs the extra "{extra}". In the jetmeasure folder, run: pip install ".[{extra}]" '
            "(with a wheel, put its file name in place of the dot)."
        ) from error
