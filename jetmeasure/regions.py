"""Places and rectangles in pixels, as users give them."""

import math
from numbers import Real
from typing import Any

from jetmeasure.errors import JetmeasureError

Region = tuple[int, int, int, int]  # x, y, width, height
MIN_REGION = 16  # px a side; fewer hold no edge with its surroundings


def checked_numbers(given: Any, name: str, form: str) -> tuple[float, ...]:
    """Finite numbers, flat or in pairs. `form` is like "X,Y"; one that ends in "..." takes any count."""
    parts: list[Any] = list(given) if hasattr(given, "__iter__") else [None]
    values: list[Any] = [x for part in parts for x in (part if hasattr(part, "__iter__") else [part])]
    fits = form.endswith("...") or len(values) == len(form.split(","))
    if not fits or not all(isinstance(value, Real) and math.isfinite(value) for value in values):
        raise JetmeasureError(f"{name}: give a list of plain numbers, {form}.")
    return tuple(float(value) for value in values)


def checked_region(given: Any, size: tuple[int, int] | None = None) -> Region:
    """The part of a rectangle that lies in a picture of this width and height, if the size is known."""
    x, y, width, height = checked_numbers(given, "roi", "X,Y,W,H")
    limits = size or (math.inf, math.inf)
    left, right = (round(min(max(edge, 0), limits[0])) for edge in (x, x + width))
    top, bottom = (round(min(max(edge, 0), limits[1])) for edge in (y, y + height))
    if min(right - left, bottom - top) < MIN_REGION:
        picture = "a picture" if size is None else "the picture, which is {} × {} px".format(*size)
        raise JetmeasureError(
            f"roi {x:g},{y:g},{width:g},{height:g} is too small or lies outside: it covers less than "
            f"{MIN_REGION} × {MIN_REGION} px of {picture}. Give its top-left corner and its size."
        )
    return left, top, right - left, bottom - top
