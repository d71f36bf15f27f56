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
    """Those of `origin`, `direction` and `roi` that the user chose to give."""
    from jetmeasure.report.picker import Step, pick

    steps = [
        Step("Click the centre of the nozzle exit.", optional=True),
        Step("Click the jet further downstream.", optional=True, follows=True),
        Step("Drag a box around the jet.", region=True, optional=True),
    ]
    answers = pick(frame, steps, instead="--origin X,Y, --direction right|left|up|down or --roi X,Y,W,H")
    choice = jet_choice(*answers)
    _print_flags(choice)
    return choice


def jet_choice(origin: list, downstream: list, corners: list) -> dict[str, Any]:
    """The options of `measure` from the points of each step.

    >>> jet_choice([(50.0, 20.0)], [(40.0, 300.0)], [])
    {'origin': (50.0, 20.0), 'direction': 'down'}
    """
    choice: dict[str, Any] = {"origin": origin[0]} if origin else {}
    if origin and downstream and origin != downstream:
        x, y = downstream[0][0] - origin[0][0], downstream[0][1] - origin[0][1]
        choice["direction"] = ("right", "down", "left", "up")[round(math.atan2(y, x) / (math.pi / 2))]
    return choice | ({"roi": _region(corners)} if corners else {})


def _region(corners: list) -> tuple[int, int, int, int]:
    (left, right), (top, bottom) = (sorted(map(round, side)) for side in zip(*corners, strict=True))
    return left, top, right - left + 1, bottom - top + 1


def _print_flags(choice: dict[str, Any]) -> None:
    flags = " ".join(
        f"--{name} {value if isinstance(value, str) else ','.join(f'{number:g}' for number in value)}"
        for name, value in choice.items()
    )
    click.echo(f"Next time, in place of --pick: {flags}" if flags else "Nothing was picked.", err=True)
