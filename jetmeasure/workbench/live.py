"""The live view: each picture from the user's camera is measured as a photo would be, and none is kept."""

import io
import math
import threading
import time
import warnings
from typing import Any

import numpy as np
from PIL import Image

from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.forecast import SCALE_UNCERTAINTY, TYPICAL
from jetmeasure.frames import frame_from_array
from jetmeasure.jet.outline.model import Outline
from jetmeasure.jet.outline.outlines import outlines
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.series.first_look import Look, first_look
from jetmeasure.jet.series.messages import photo_faults
from jetmeasure.jet.settings import Settings
from jetmeasure.jet.view import View
from jetmeasure.uncertain import rounded
from jetmeasure.workbench.scenes import edge_lines

MAX_BYTES, MAX_PIXELS = 8_000_000, 3840 * 2160  # of one picture
SEARCH_PAUSE = 1.0  # s between two searches for a lost jet, since each takes about as long
READ_AT = 1.0  # widths from the exit, which is about where a vena contracta lies
NO_JET = "No jet is in view. Show the nozzle and the first part of the jet, with an even light behind them."
UNSURE = "This may not be the jet. Show the nozzle clearly, and take other long things out of the view."
GOOD = "The picture is good. Now hold a ruler exactly where the jet runs, and take the reference."
HAS_SCALE = "The picture is good. Do not move the camera, and take the series."
ZOOM_IN = " For a better result, first zoom in, so that the jet is more pixels wide."
WANTED_SHARE = 0.25  # of the loss; a larger uncertainty hardly tells two nozzles apart


class LiveView:
    def __init__(self) -> None:
        self._look: Look | None = None
        self._searched = -math.inf
        self._lock = threading.Lock()

    def measure(self, data: bytes, scale: Calibration | None, *, afresh: bool = False) -> dict[str, Any]:
        view = View(frame_from_array(_decoded(data), name="the live view"))
        with self._lock:
            outline, look = self._outline(view, afresh), self._look
        if not (outline and look):
            return {"edges": [], "figures": [], "forecast": "", "advice": NO_JET}
        if scale and scale.image_size not in (None, view.size):
            scale = None
        quality, faults = outline.quality, photo_faults(outline)
        row = np.flatnonzero(outline.ok)[np.abs(outline.along[outline.ok] - READ_AT * quality.width).argmin()]
        width, u_width = (
            float(outline.radii[:, row].sum()),
            math.hypot(outline.u_edge_model, outline.u_response),
        )
        share = math.hypot(
            u_width / width, scale.u_px_per_mm / scale.px_per_mm if scale else SCALE_UNCERTAINTY
        )
        diameter = scale and rounded(width / scale.px_per_mm, share * width / scale.px_per_mm, "mm")
        # The loss on the jet's velocity is 1 / Cv² − 1, and Cv goes with the inverse square of the diameter.
        loss, u_loss = 1 / TYPICAL["cv"] ** 2 - 1, 4 * share / TYPICAL["cv"] ** 2
        good = (HAS_SCALE if scale else GOOD) + ZOOM_IN * (u_loss > WANTED_SHARE * loss)
        return {
            "edges": edge_lines(outline),
            "figures": [
                ("Diameter", diameter or "needs the reference"),
                ("Pixels across the jet", f"{width:.1f}"),
                ("Focus", "no sharp edge" if math.isnan(quality.blur) else f"{quality.blur:.1f} px of blur"),
                ("Too bright", f"{quality.clipped:.0%} of the edge"),
            ],
            "forecast": f"With such pictures, a usual loss coefficient of {loss:.3f} would be known to "
            f"± {u_loss:.2g}, which is {u_loss / loss:.0%} of it. Your flow and pressure add to that.",
            "advice": UNSURE if look.is_unsure else faults[0] if faults else good,
        }

    def _outline(self, view: View, afresh: bool) -> Outline | None:
        if self._look and self._look.size == view.size and not afresh:
            (found,) = outlines([view], self._look.tracker.location)
            if isinstance(found, Outline):
                return found
        if not afresh and time.monotonic() < self._searched + SEARCH_PAUSE:
            return None
        try:
            self._look = first_look([view.frame], Settings.checked(1.0), None)
        except NoJet:
            self._look = None
        self._searched = time.monotonic()
        return self._look.tracker.first if self._look else None


def _decoded(data: bytes) -> np.ndarray:
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(io.BytesIO(data), formats=["JPEG"]) as picture,
        ):
            if math.prod(picture.size) > MAX_PIXELS:
                raise JetmeasureError("The live view takes pictures of up to 3840 × 2160 px.")
            return np.asarray(picture.convert("RGB"))  # as the photos that are kept
    except (OSError, Image.DecompressionBombError):
        raise JetmeasureError("The camera's picture cannot be read.") from None
