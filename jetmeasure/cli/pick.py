"""`--pick`: choices made by clicking, printed as the flags that repeat them.

The flags go to stderr, so that stdout stays one JSON object under `--json`.
"""

import math
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from jetmeasure.frames import Frame


def pick_points(frame: "Frame") -> tuple[float, ...]:
    """X1, Y1, X2, Y2."""
    from jetmeasure.report.picker import Step, pick

    steps = [Step("Zoom in, and click the first mark."), Step("Click the second mark, --length away.")]
    (first,), (second,) = pick(frame, steps, instead="--points X1,Y1,X2,Y2")
    _print_flags({"points": (*first, *second)})
    return (*first, *second)


def pick_region(frame: "Frame") -> tuple[int, int, int, int]:
    """X, Y, W, H."""
    from jetmeasure.report.picker import Step, pick

    (corners,) = pick(frame, [Step("Drag a box around the target.", region=True)], instead="--roi X,Y,W,H")
    _print_flags({"roi": _region(corners)})
    return _region(corners)


def pick_jet(frame: "Frame") -> dict[str, Any]:
    """Returns whichever of `path` or `origin`, `width` and `roi` the user chose to give."""
    from jetmeasure.report.picker import Step, pick

    steps = [
        Step("Click the nozzle exit, then a few points down the jet.", clicks=None, optional=True),
        Step("Click both edges of the jet, near the exit.", clicks=2, optional=True, follows=True),
        Step("Drag a box around the jet.", region=True, optional=True),
    ]
    choice = jet_choice(*pick(frame, steps, instead="--path X1,Y1,X2,Y2 and --width PX"))
    _print_flags(choice)
    return choice


def jet_choice(path: list, edges: list, corners: list) -> dict[str, Any]:
    """The options of `measure` from the points of each step. A path of one point is an origin.

    >>> jet_choice([(50.0, 20.0), (40.0, 300.0)], [(44.0, 30.0), (56.0, 35.0)], [])
    {'path': (50.0, 20.0, 40.0, 300.0), 'width': 13.0}
    """
    choice: dict[str, Any] = {}
    if path:
        choice = {"path": sum(path, ())} if len(set(path)) > 1 else {"origin": path[0]}
    if len(set(edges)) == 2:
        choice["width"] = round(math.dist(*edges), 1)
    return choice | ({"roi": _region(corners)} if corners else {})


def _region(corners: list) -> tuple[int, int, int, int]:
    (left, right), (top, bottom) = (sorted(map(round, side)) for side in zip(*corners, strict=True))
    return left, top, right - left + 1, bottom - top + 1


def _print_flags(choice: dict[str, Any]) -> None:
    flags = " ".join(
        f"--{name} {','.join(f'{number:g}' for number in (value if isinstance(value, tuple) else [value]))}"
        for name, value in choice.items()
    )
    click.echo(f"Next time, in place of --pick: {flags}" if flags else "Nothing was picked.", err=True)
