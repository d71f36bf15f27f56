"""Compiling with numba, once for an installation."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from jetmeasure import edges, robust
from jetmeasure.jet.outline import smoother, trust

index = np.uintp  # an unsigned index spares the test for a negative one
# With NumPy's way of dividing by zero, a loop needs no branch for it.
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
_SOURCES = [
    *Path(__file__).parent.glob("*.py"),
    *(Path(str(x.__file__)) for x in (edges, robust, smoother, trust)),
]
_VERSION = hashlib.sha256(b"".join(sorted(path.read_bytes() for path in _SOURCES))).hexdigest()[:8]


def inner(function: Callable[..., Any]) -> Any:
    """Let compiled code call the function. It stays plain Python for every other caller."""
    return register_jitable(**_OPTIONS)(function)


def compiled(function: Callable[..., Any]) -> Any:
    """Compile the function at its first call, and keep the machine code on disk."""
    # numba names its cache by this, and would itself notice only a change in the function's own file.
    function.__qualname__ += f"_{_VERSION}"
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written to
        return numba.njit(nogil=True, **_OPTIONS)(function)


for _formula in (
    *(edges.level_near, robust.running_window),
    *(trust.glint_end, trust.prior_trust, trust.usual_miss, trust.trust_after_fit),
    *(trust.is_trusted, trust.scatter_of, trust.side_uncertainty),
):
    inner(_formula)
