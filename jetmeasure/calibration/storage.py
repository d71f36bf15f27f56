"""The calibration file: JSON, checked field by field when it is read."""

import base64
import contextlib
import io
import json
import math
import warnings
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from PIL import Image
from pydantic import (
    Base64Bytes,
    BaseModel,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    ValidationError,
    field_validator,
)

from jetmeasure.calibration.fields import THUMBNAIL_SIDE, Check
from jetmeasure.calibration.plane import TERMS, Plane
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import check_format, json_bytes, read_bytes

FORMAT_VERSION = 2  # it adds the camera's tags, the thumbnail and the checks to version 1, all optional
MAX_FILE_BYTES = 20_000_000
_REMEDY = "Make one with: jetmeasure calibrate PHOTO ... --out FILE"
_ONE_PER_TERM = Field(min_length=len(TERMS), max_length=len(TERMS))
_Row = Annotated[tuple[float, ...], _ONE_PER_TERM]


class _StoredPlane(BaseModel, allow_inf_nan=False, extra="forbid"):
    terms: _Row
    covariance: Annotated[tuple[_Row, ...], _ONE_PER_TERM]
    u_shared: NonNegativeFloat


class _StoredCheck(BaseModel, allow_inf_nan=False, extra="forbid"):
    target: Literal["pin", "nozzle"]
    photo: str
    measured_mm: PositiveFloat
    u_measured_mm: NonNegativeFloat
    true_mm: PositiveFloat
    u_true_mm: NonNegativeFloat
    agrees: bool = Field(True, exclude=True)


class _Stored(BaseModel, allow_inf_nan=False, extra="forbid"):
    format_version: PositiveInt
    px_per_mm: PositiveFloat
    u_px_per_mm: NonNegativeFloat
    target: Literal["given", "ruler", "checker", "dots", "pin", "nozzle", "file", "points"] = "given"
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
    camera_tags: dict[str, str | PositiveFloat] = {}
    thumbnail: Base64Bytes | None = Field(None, alias="thumbnail_jpeg")
    checks: tuple[_StoredCheck, ...] = ()

    @field_validator("thumbnail")
    @classmethod
    def _is_small(cls, jpeg: bytes | None) -> bytes | None:
        """A few bytes may claim a huge picture."""
        with (
            contextlib.suppress(OSError, Image.DecompressionBombError),
            warnings.catch_warnings(action="ignore"),
        ):
            if jpeg is None or max(Image.open(io.BytesIO(jpeg), formats=["JPEG"]).size) <= THUMBNAIL_SIDE:
                return jpeg
        raise ValueError(f"it is no JPEG of up to {THUMBNAIL_SIDE} px")


def file_bytes(
    summary: dict[str, Any], plane: Plane | None, marks: tuple, rejected: tuple, thumbnail: bytes | None
) -> bytes:
    """The file for a calibration whose `to_dict` is `summary`."""
    stored_plane = plane and {name: getattr(plane, name) for name in _StoredPlane.model_fields}
    details: dict[str, Any] = {"plane": stored_plane, "marks_px": marks, "rejected_px": rejected}
    details["thumbnail_jpeg"] = thumbnail and base64.b64encode(thumbnail).decode()
    return json_bytes({"format_version": FORMAT_VERSION, **summary, **details})


def read_fields(path: Path) -> dict[str, Any]:
    """The fields of the `Calibration` in a file."""
    try:
        stored = _Stored.model_validate(_read_object(path))
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise JetmeasureError(f"{path} is not a calibration: {place}: {fault['msg']}. {_REMEDY}") from None
    fields = stored.model_dump(exclude={"format_version", "mark_count", "corrections", "plane", "thumbnail"})
    fields["budget"] = tuple(fields.pop("relative_budget").items())
    fields["camera_tags"], fields["thumbnail"] = tuple(stored.camera_tags.items()), stored.thumbnail
    fields["checks"] = tuple(Check(**check) for check in fields["checks"])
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
    data = read_bytes(path, MAX_FILE_BYTES, f"It is not a calibration. {_REMEDY}")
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
    check_format(content, path, FORMAT_VERSION)
    return content
