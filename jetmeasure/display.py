"""How a result shows itself in a notebook, though it knows nothing of the code that draws it."""

import importlib
from functools import singledispatch

# Modules that register with `to_html`. They are imported when a result is first shown.
PROVIDERS: list[str] = []


@singledispatch
def to_html(result: object) -> str | None:
    """Register a function for each kind of result. With None, Jupyter shows the plain text."""
    return None


class Displayable:
    """A base class of every result that has a notebook display."""

    def _repr_html_(self) -> str | None:
        for name in PROVIDERS:
            importlib.import_module(name)
        return to_html(self)
