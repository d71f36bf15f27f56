"""What a user corrects by hand: the edges in one frame, and parts of the picture to mask out."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from jetmeasure.errors import JetmeasureError
from jetmeasure.regions import Region, checked_numbers, checked_region

MAX_CORRECTIONS = 1000
LEAST_APART = 1.0  # px, between two edges


@dataclass(frozen=True)
class HandEdges:
    """Two points on opposite edges of the jet, in pixels of the frame."""

    file: str
    frame: int
    edges: tuple[float, ...]  # x1, y1, x2, y2
    snap: bool  # to the steepest change of light near each

    def is_for(self, name: str, index: int) -> bool:
        """A series puts folders before the names of its files where those are not distinct."""
        return self.frame == index and (name == self.file or name.endswith(f"/{self.file}"))

    def to_dict(self) -> dict[str, Any]:
        return {"file": self.file, "frame": self.frame, "edges_px": list(self.edges), "snap": self.snap}


def checked_hand_edges(given: Iterable[Mapping[str, Any]] | None) -> tuple[HandEdges, ...]:
    found = []
    for entry in _listed(given, "by_hand"):
        keys = set(entry) if isinstance(entry, Mapping) else set()
        if keys - {"frame", "snap"} != {"file", "edges"} or not isinstance(entry.get("frame", 0), int):
            raise JetmeasureError(
                'by_hand: each entry needs a "file" and its "edges". It may have a "frame" and "snap".'
            )
        edges = checked_numbers(entry["edges"], "by_hand", "X1,Y1,X2,Y2")
        if math.dist(edges[:2], edges[2:]) < LEAST_APART:
            raise JetmeasureError("by_hand: the two edges lie at one place. Put one on each side of the jet.")
        found.append(HandEdges(str(entry["file"]), entry.get("frame", 0), edges, bool(entry.get("snap"))))
    return tuple(found)


def checked_masks(given: Iterable[Any] | None) -> tuple[Region, ...]:
    return tuple(map(checked_region, _listed(given, "masks")))


def _listed(given: Any, name: str) -> list[Any]:
    if given is not None and (not isinstance(given, list | tuple) or len(given) > MAX_CORRECTIONS):
        raise JetmeasureError(f"{name}: give a list of up to {MAX_CORRECTIONS} entries.")
    return list(given or ())
