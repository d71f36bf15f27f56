"""The picture of a calibration: the reference photo with the marks that were fitted."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import cv2
import numpy as np

from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.files import write_bytes
from jetmeasure.frames import Frame, read_frame
from jetmeasure.report.charts import figure_bytes, new_axes
from jetmeasure.uncertain import rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage

USED, LEFT_OUT, REGION = "#ff7a00", "#00b8ff", "#d94fd9"
SHOWN_PIXELS = 1800  # along the longer side
CLOSE_UP_MARKS = {"ruler": 14, "checker": 4, "dots": 6}


def plot_calibration(calibration: Calibration, photo: str | Path | Frame, ax: "Axes | None" = None) -> "Axes":
    """Draw the photo, the marks used and those left out, and a scale bar to check by eye."""
    frame = _reference(calibration, photo)
    ax = ax or new_axes(7.0, float(np.clip(6.4 * frame.size[1] / frame.size[0], 2, 7)) + 1)
    _draw(
        ax, calibration, frame, (0, 0, *frame.size), marker_size=1.0 if len(calibration.marks) > 1000 else 3.0
    )
    ax.set_title(
        f"{frame.name}: {rounded(calibration.px_per_mm, calibration.u_px_per_mm, 'px/mm')}", parse_math=False
    )
    if calibration.marks:
        ax.legend(loc="upper right", fontsize="small", framealpha=0.85)
    return ax


def calibration_figure(calibration: Calibration, photo: str | Path | Frame) -> "Figure":
    """The whole photo, and a close-up in which single marks can be seen."""
    from matplotlib.figure import Figure

    frame = _reference(calibration, photo)
    aspect = frame.size[1] / frame.size[0]
    if not calibration.marks:
        figure = Figure(figsize=(7, min(7 * aspect, 7) + 1), layout="constrained")
        plot_calibration(calibration, frame, figure.subplots())
        return figure
    wide = float(np.clip(4.2 / aspect, 2.6, 7))
    figure = Figure(figsize=(wide + 4.6, max(min(wide * aspect, 4.2), 3) + 0.8), layout="constrained")
    whole, close = figure.subplots(1, 2, width_ratios=[wide, 3.4])
    plot_calibration(calibration, frame, whole)
    window = _close_up(calibration, frame)
    _draw(close, calibration, frame, window, marker_size=6.0)
    close.set_title("Close-up")
    _outline(whole, window, color="white", linewidth=0.8)
    return figure


def save_calibration_picture(calibration: Calibration, photo: str | Path | Frame, path: str | Path) -> Path:
    return write_bytes(path, figure_bytes(calibration_figure(calibration, photo)))


def shown_part(frame: Frame, window: tuple[int, int, int, int]) -> tuple[np.ndarray, tuple[float, ...]]:
    """A window (x, y, width, height) of the photo, no larger than a screen needs, and its extent."""
    x, y, width, height = window
    pixels = frame.pixels[y : y + height, x : x + width]
    factor = SHOWN_PIXELS / max(width, height)
    if factor < 1:
        size = (max(round(width * factor), 1), max(round(height * factor), 1))
        pixels = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
    return np.maximum(frame.linear(pixels), 0) ** (1 / 2.2), (
        x - 0.5,
        x + width - 0.5,
        y + height - 0.5,
        y - 0.5,
    )


def show_photo(ax: "Axes", frame: Frame, window: tuple[int, int, int, int]) -> "AxesImage":
    """Draw a window of the photo on axes that count its pixels."""
    grey, (left, right, bottom, top) = shown_part(frame, window)
    white = max(float(np.percentile(grey[::3, ::3], 99.9)), 1e-6)
    image = ax.imshow(grey, cmap="gray", vmin=0, vmax=white, extent=(left, right, bottom, top))
    ax.set_autoscale_on(False)
    return image


def _reference(calibration: Calibration, photo: str | Path | Frame) -> Frame:
    frame = photo if isinstance(photo, Frame) else read_frame(photo)
    if calibration.marks and calibration.image_size not in (None, frame.size):
        raise JetmeasureError(
            f"{frame.name} has another size than the photo that was calibrated. Give {calibration.photo}."
        )
    return frame


def _draw(
    ax: "Axes", calibration: Calibration, frame: Frame, window: tuple[int, int, int, int], marker_size: float
) -> None:
    show_photo(ax, frame, window)
    for points, style, colour, label in (
        (calibration.marks, "+", USED, "used"),
        (calibration.rejected, "x", LEFT_OUT, "left out"),
    ):
        if points:
            size = 10 if len(calibration.marks) == 2 else marker_size
            shown = (
                _thinned_pairs(points) if calibration.target in ("pin", "nozzle") else np.transpose(points)
            )
            ax.plot(
                *shown,
                style,
                color=colour,
                ms=size,
                mew=size / 5,
                label=f"{len(points)} {label}",
            )
    if calibration.roi:
        _outline(ax, calibration.roi, color=REGION, linestyle="--", linewidth=1, label="region searched")
    _scale_bar(ax, calibration.px_per_mm, window[2])
    ax.set(xlabel="x (px)", ylabel="y (px)")


def _thinned_pairs(points: tuple) -> np.ndarray:
    """x and y of some of a pin's edge points: all of them would hide the edges."""
    pairs = np.reshape(points[: len(points) // 2 * 2], (-1, 2, 2))
    return pairs[:: len(pairs) // 20 + 1].reshape(-1, 2).T


def _outline(ax: "Axes", window: tuple[int, int, int, int], **style: Any) -> None:
    from matplotlib.patches import Rectangle

    ax.add_patch(Rectangle((window[0] - 0.5, window[1] - 0.5), window[2], window[3], fill=False, **style))


def _scale_bar(ax: "Axes", px_per_mm: float, width: int) -> None:
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    length = 10.0 ** np.floor(np.log10(0.8 * width / px_per_mm))
    ax.add_artist(AnchoredSizeBar(ax.transData, length * px_per_mm, f"{length:g} mm", "lower left", pad=0.3))


def _close_up(calibration: Calibration, frame: Frame) -> tuple[int, int, int, int]:
    """A square window on the middle of the target."""
    marks = np.array(calibration.marks)
    centre, count = marks.mean(axis=0), CLOSE_UP_MARKS.get(calibration.target)
    if count:
        centre = marks[np.hypot(*(marks - centre).T).argmin()]
    side = (count or 1.5) * (calibration.length_mm or 1) * calibration.px_per_mm
    width, height = (int(np.clip(side, min(24, limit), limit)) for limit in frame.size)
    x, y = np.clip(centre - [width / 2, height / 2], 0, np.array(frame.size) - [width, height])
    return int(x), int(y), width, height
