"""An experiment's settings as rows of text."""

from collections.abc import Iterator, Mapping
from typing import Any

from jetmeasure.files import to_json


def setting_rows(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Nested settings as dotted names with their values; those that were not set are left out.

    >>> list(setting_rows({"jet": {"stations": [0, 10], "roi": None}, "pipe": [{"length": "2 m"}]}))
    [('jet.stations', '0, 10'), ('pipe.1.length', '2 m')]
    """
    for key, value in settings.items():
        if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
            value = dict(enumerate(value, 1))
        if isinstance(value, Mapping):
            yield from setting_rows(value, f"{prefix}{key}.")
        elif text := _setting(value):
            yield f"{prefix}{key}", text


def _setting(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(f"({_setting(x)})" if isinstance(x, list | tuple) else _setting(x) for x in value)
    if isinstance(value, float):
        return f"{value:.10g}"
    return to_json(value) if isinstance(value, bool) else "" if value is None else str(value)
