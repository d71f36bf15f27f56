"""The calibration file: JSON, checked field by field when it is read."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    ValidationError,
)

from jetmeasure.calibration.plane import TERMS, Plane
from jetmeasure.errors import JetmeasureError

if TYPE_CHECKING:
    from jetmeasure.calibration.model import Calibration

FORMAT_VERSION = 1
MAX_FILE_BYTES = 20_000_000
_REMEDY = "Make one with: jetmeasure calibrate PHOTO ... --out FILE"
_ONE_A_TERM = Field(min_length=len(TERMS), max_length=len(TERMS))
_Row = Annotated[tuple[float, ...], _ONE_A_TERM]


class _StoredPlane(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")
    terms: _Row
    covariance: Annotated[tuple[_Row, ...], _ONE_A_TERM]
    u_shared: NonNegativeFloat


class _Stored(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")
    format_version: PositiveInt
    px_per_mm: PositiveFloat
    u_px_per_mm: NonNegativeFloat
    target: Literal["given", "ruler", "checker", "dots", "pin", "points"] = "given"
    length_mm: PositiveFloat | None = None
    photo: str | None = None
    image_size: tuple[PositiveInt, PositiveInt] | None = Field(None, alias="image_size_px")
    roi: tuple[int, int, PositiveInt, PositiveInt] | None = Field(None, alias="roi_px")
    mark_count: int = 0
    residual_px: NonNegativeFloat | None = None
    scale_change: NonNegativeFloat = 0.0
    corrections: tuple[str, ...] = ()
    relative_budget: dict[str, NonNegativeFloat] = {}
    warnings: tuple[str, ...] = ()
    plane: _StoredPlane | None = None
    marks: tuple[tuple[float, float], ...] = Field((), alias="marks_px")
    rejected: tuple[tuple[float, float], ...] = Field((), alias="rejected_px")


def file_content(calibration: "Calibration") -> dict[str, Any]:
    plane = calibration.plane
    return {
        "format_version": FORMAT_VERSION,
        **calibration.to_dict(),
        "plane": plane and {name: getattr(plane, name) for name in _StoredPlane.model_fields},
        "marks_px": calibration.marks,
        "rejected_px": calibration.rejected,
    }


def read_fields(path: Path) -> dict[str, Any]:
    """The fields of the `Calibration` in a file."""
    try:
        stored = _Stored.model_validate(_read_object(path))
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise JetmeasureError(f"{path} is not a calibration: {place}: {fault['msg']}. {_REMEDY}") from None
    fields = stored.model_dump(exclude={"format_version", "mark_count", "corrections", "plane"})
    fields["budget"] = tuple(fields.pop("relative_budget").items())
    if stored.plane:
        if not stored.image_size or stored.plane.terms[0] <= 0:
            raise JetmeasureError(f"{path}: plane needs image_size_px and a positive first term. {_REMEDY}")
        plane = fields["plane"] = Plane(stored.image_size, **stored.plane.model_dump())
        # Lengths come from the plane, so a px_per_mm changed by hand would silently do nothing.
        middle = np.mean(stored.marks or [(0, 0)], axis=0, keepdims=True)
        if not math.isclose(np.sqrt(plane.scales(middle).prod()), stored.px_per_mm, rel_tol=1e-5):
            raise JetmeasureError(
                f"{path} was edited: px_per_mm does not agree with its grid. Calibrate again."
            )
    return fields


def _read_object(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise JetmeasureError(f"Cannot read the calibration {path}: {error.strerror}. {_REMEDY}") from None
    if len(data) > MAX_FILE_BYTES:
        raise JetmeasureError(f"{path} is over {MAX_FILE_BYTES // 10**6} MB, so no calibration. {_REMEDY}")
    try:
        content = json.loads(data)
    except json.JSONDecodeError as error:
        raise JetmeasureError(
            f"{path} is not a calibration: line {error.lineno} is not JSON ({error.msg}). {_REMEDY}"
        ) from None
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict):
        raise JetmeasureError(f"{path} is not a calibration: it holds no JSON object. {_REMEDY}")
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise JetmeasureError(
            f"{path} has format_version {version}, and this jetmeasure reads {FORMAT_VERSION}. "
            "Upgrade jetmeasure."
        )
    return content
