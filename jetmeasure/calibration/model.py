"""The scale of a photo with its uncertainty, and the file that stores it."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jetmeasure.calibration.fields import Check
from jetmeasure.calibration.plane import Plane
from jetmeasure.display import Displayable
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_bytes

Points = tuple[tuple[float, float], ...]


def as_points(points: ArrayLike) -> Points:
    """Pixel positions as a `Calibration` holds them."""
    return tuple((round(x, 3), round(y, 3)) for x, y in np.reshape(points, (-1, 2)).astype(float).tolist())


def _ranked(parts: Iterable[tuple[str, float]]) -> tuple[tuple[str, float], ...]:
    return tuple(sorted(((label, float(u)) for label, u in parts if u > 1e-9), key=lambda part: -part[1]))


def from_budget(px_per_mm: float, budget: dict[str, float], **fields: Any) -> "Calibration":
    """A calibration whose uncertainty is made of these independent, relative parts."""
    u_px_per_mm = px_per_mm * math.hypot(*budget.values())
    return Calibration(float(px_per_mm), float(u_px_per_mm), budget=_ranked(budget.items()), **fields)


@dataclass(frozen=True)
class Calibration(Displayable):
    """How pixels become millimetres.

    Make one with `calibrate`, `Calibration.load` or `Calibration.from_scale`.

    Attributes
    ----------
    px_per_mm, u_px_per_mm
        The scale at the middle of the target, and its standard uncertainty anywhere on it.
    image_size
        The reference photo's width and height in px. Photos of another size are refused.
    marks
        The ticks, corners or dots that were fitted, in px.
    checks
        The results of `check_scale`.

    Methods
    -------
    from_scale
    load
    save
    to_mm
    px_per_mm_at
    relative_uncertainty_at
    for_image
    """

    px_per_mm: float  # at the middle of the target
    u_px_per_mm: float = 0.0  # standard uncertainty of that one figure, used anywhere on the target
    image_size: tuple[int, int] | None = None  # (width, height) in px
    warnings: tuple[str, ...] = ()
    target: str = "given"  # or "ruler", "checker", "dots", "pin", "nozzle", "file", "points"
    length_mm: float | None = (
        None  # the pitch, the diameter of the pin or nozzle, or the distance between the points
    )
    photo: str | None = None  # its file name
    roi: tuple[int, int, int, int] | None = None  # (x, y, width, height) in px
    residual_px: float | None = None  # root mean square distance of the marks from the fit
    scale_change: float = 0.0  # relative, from one side of the target to the other; 0 if none is seen
    budget: tuple[tuple[str, float], ...] = ()  # relative standard uncertainties, largest first
    marks: Points = field(default=(), repr=False)  # the pixels that were fitted
    rejected: Points = field(default=(), repr=False)  # marks that were found and left out
    plane: Plane | None = field(default=None, repr=False)
    camera_tags: tuple[
        tuple[str, str | float], ...
    ] = ()  # of the reference photo: camera, lens, zoom and focus
    thumbnail: bytes | None = field(default=None, repr=False)  # of the reference photo, as JPEG
    checks: tuple[Check, ...] = ()

    def __post_init__(self) -> None:
        if not (math.isfinite(self.px_per_mm) and self.px_per_mm > 0):
            raise JetmeasureError(f"px_per_mm must be a number greater than zero, not {self.px_per_mm}.")
        if not (math.isfinite(self.u_px_per_mm) and self.u_px_per_mm >= 0):
            raise JetmeasureError(f"u_px_per_mm must be zero or a greater number, not {self.u_px_per_mm}.")

    @classmethod
    def from_scale(cls, px_per_mm: float, u_px_per_mm: float = 0.0) -> "Calibration":
        """A known scale and its standard uncertainty, both in px/mm, for photos of any size.

        >>> Calibration.from_scale(10).to_mm([[25, 40]]).tolist()
        [[2.5, 4.0]]
        """
        return cls(float(px_per_mm), float(u_px_per_mm))

    def with_uncertainty(self, label: str, relative: float) -> "Calibration":
        """A copy with a `relative` standard uncertainty (0.01 is 1 %) added everywhere, named `label`."""
        if not relative:
            return self
        return replace(
            self,
            u_px_per_mm=math.hypot(self.u_px_per_mm, relative * self.px_per_mm),
            budget=_ranked([*self.budget, (label, relative)]),
            plane=self.plane and replace(self.plane, u_shared=math.hypot(self.plane.u_shared, relative)),
        )

    def with_warnings(self, *warnings: str) -> "Calibration":
        """A copy with these sentences added to its warnings."""
        return replace(self, warnings=tuple(dict.fromkeys((*self.warnings, *warnings))))

    def with_check(self, check: Check, causes: str) -> "Calibration":
        """A copy that records a check.

        If that fails, it warns with the likely `causes`, and covers the error.
        """
        recorded, error = replace(self, checks=(*self.checks, check)), check.measured_mm / check.true_mm - 1
        if check.agrees:
            return recorded
        grown = f"The scale's uncertainty has grown by {abs(error):.1%} to cover that."
        return recorded.with_uncertainty(f"check on the {check.target}", abs(error)).with_warnings(
            f"{check.describe()} {grown} {causes}"
        )

    @classmethod
    def load(cls, path: str | Path) -> "Calibration":
        """Read a file that `save` or `jetmeasure calibrate --out` wrote."""
        from jetmeasure.calibration.storage import read_fields  # late, since pydantic is slow to load

        return cls(**read_fields(Path(path)))

    def save(self, path: str | Path) -> Path:
        """Write the calibration and its marks as JSON to `path`, and return that path."""
        return write_bytes(path, self.file_bytes())

    def file_bytes(self) -> bytes:
        from jetmeasure.calibration.storage import file_bytes

        return file_bytes(self.to_dict(), self.plane, self.marks, self.rejected, self.thumbnail)

    def for_image(self, size: tuple[int, int]) -> "Calibration":
        """The calibration for a photo whose `size` is (width, height) in px. Another size is refused."""
        width, height = size
        if self.image_size is None or self.image_size == (width, height):
            return self
        sizes = f"The reference photo is {self.image_size[0]} × {self.image_size[1]} px and this photo is "
        sizes += f"{width} × {height} px"
        if self.image_size != (height, width):
            raise JetmeasureError(
                f"{sizes}, so their scales may differ. Photograph the reference with the same camera, "
                "resolution and zoom, and do not crop or resize either."
            )
        turned = (
            f"{sizes}: the camera seems to have been turned by 90°. The scale holds only if its distance and "
            "zoom stayed the same"
            + ("; perspective and distortion are not corrected." if self.plane else ".")
        )
        warnings = (*self.warnings, turned)
        return replace(
            self, image_size=(width, height), warnings=warnings, roi=None, marks=(), rejected=(), plane=None
        )

    def to_mm(self, points: ArrayLike) -> np.ndarray:
        """`points` [N, 2] in px, converted to mm in the target's plane. Only differences have a meaning."""
        pixels = np.asarray(points, float)
        return self.plane.to_mm(pixels) if self.plane else pixels / self.px_per_mm

    def px_per_mm_at(self, points: ArrayLike, across: ArrayLike | None = None) -> np.ndarray:
        """px/mm at `points` [N, 2] in px, for the width of a round body, which a tilt does not foreshorten.

        A lens stretches directions unequally. `across` [N, 2] is the direction of the width; without it,
        the body is taken to run through the middle of the photo.
        """
        pixels = np.asarray(points, float).reshape(-1, 2)
        if not self.plane:
            return np.full(len(pixels), self.px_per_mm)
        return self.plane.width_scale(pixels, None if across is None else np.asarray(across, float))

    def relative_uncertainty_at(self, points: ArrayLike) -> np.ndarray:
        """The relative standard uncertainty of a short length from `to_mm`, at `points` [N, 2] in px."""
        pixels = np.asarray(points, float).reshape(-1, 2)
        if self.plane:
            return self.plane.relative_uncertainty(pixels)
        on_target = np.full(len(pixels), self.u_px_per_mm / self.px_per_mm)
        if not (self.scale_change and len(self.marks) > 1):
            return on_target
        # A change of scale that was seen along the target goes on beyond its ends.
        first, last = np.array(self.marks[0]), np.array(self.marks[-1])
        along = (pixels - (first + last) / 2) @ (last - first) / max(((last - first) ** 2).sum(), 1.0)
        return np.hypot(on_target, self.scale_change * np.sqrt(np.maximum(along**2 - 1 / 12, 0)))

    @property
    def corrections(self) -> tuple[str, ...]:
        """What `to_mm` corrects: "perspective", "lens distortion", both or neither."""
        terms = self.plane.terms if self.plane else ()
        parts = (("perspective", terms[1:5]), ("lens distortion", terms[5:]))
        return tuple(name for name, values in parts if any(values))

    def to_dict(self) -> dict[str, Any]:
        """The keys of `jetmeasure calibrate --json`."""
        return {
            "px_per_mm": self.px_per_mm,
            "u_px_per_mm": self.u_px_per_mm,
            "target": self.target,
            "length_mm": self.length_mm,
            "photo": self.photo,
            "image_size_px": self.image_size and list(self.image_size),
            "roi_px": self.roi and list(self.roi),
            "mark_count": len(self.marks),
            "residual_px": self.residual_px,
            "scale_change": self.scale_change,
            "corrections": list(self.corrections),
            "relative_budget": dict(self.budget),
            "camera_tags": dict(self.camera_tags),
            "checks": [asdict(check) | {"agrees": check.agrees} for check in self.checks],
            "warnings": list(self.warnings),
        }
