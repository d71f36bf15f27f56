"""A window in which the user clicks points or regions on a photo."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame
from jetmeasure.report.calibration.figure import REGION, USED, show_photo, shown_part

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Point = tuple[float, float]
SCREEN_SHARE = 0.8
ZOOM_STEP = 1.5
MIN_VIEW = 12  # px of the photo
DRAG = 5  # px of the screen; a shorter move is a click
KEYS = "Wheel or + −: zoom    Right drag: move    Backspace: undo    Enter: accept    Esc: cancel"


@dataclass(frozen=True)
class Step:
    """One thing to ask for: a point, a path, two points across something, or a region by its corners."""

    prompt: str
    region: bool = False
    clicks: int | None = 1  # for a path, None: as many as the user likes, until Enter
    optional: bool = False
    follows: bool = False  # skipped along with the step before it


class Picker:
    """Collects an answer for each step on a figure: its points, or none if it was skipped."""

    def __init__(self, figure: "Figure", frame: Frame, steps: Sequence[Step]) -> None:
        self.figure, self.frame, self.steps = figure, frame, steps
        self.answers: list[list[Point]] = []
        self.accepted = False
        self._begun: list[Point] = []  # the points so far of a step that needs more
        self._pressed: Any = None
        self.ax = figure.add_axes((0.0, 0.05, 1.0, 0.88))
        self.ax.set_axis_off()
        self._image = show_photo(self.ax, frame, (0, 0, *frame.size))
        (self._marks,) = self.ax.plot([], [], "+-", lw=0.8, color=USED, ms=18, mew=1.5)
        (self._box,) = self.ax.plot([], [], "--", color=REGION)
        self._prompt = figure.text(0.5, 0.965, "", ha="center", va="center", size="large")
        figure.text(0.5, 0.025, KEYS, ha="center", va="center", size="small")
        for event, handler in (
            ("button_press_event", self._press),
            ("button_release_event", self._release),
            ("motion_notify_event", self._move),
            ("scroll_event", self._scroll),
            ("key_press_event", self._key),
        ):
            figure.canvas.mpl_connect(event, handler)  # type: ignore[call-overload]
        self._view(np.array(frame.size) / 2 - 0.5, max(frame.size))

    @property
    def _step(self) -> Step | None:
        return self.steps[len(self.answers)] if len(self.answers) < len(self.steps) else None

    def _place(self, event: Any) -> Point:
        x, y = np.clip(
            self.ax.transData.inverted().transform((event.x, event.y)), 0, np.array(self.frame.size) - 1
        )
        return round(float(x), 1), round(float(y), 1)

    def _press(self, event: Any) -> None:
        self._pressed = event if event.inaxes is self.ax else None

    def _release(self, event: Any) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is None or pressed.button != 1 or self._step is None:
            return
        if self._step.region and np.hypot(event.x - pressed.x, event.y - pressed.y) > DRAG:
            self._begun = [self._place(pressed)]
        self._begun.append(self._place(event))
        if len(self._begun) == (2 if self._step.region else self._step.clicks):
            self._finish(self._begun)
        self._redraw()

    def _finish(self, answer: list[Point]) -> None:
        self.answers.append(answer)
        self._begun = []
        if not answer and self._step and self._step.follows:
            self.answers.append([])

    def _move(self, event: Any) -> None:
        if self._pressed is not None and self._pressed.button != 1:
            start, now = self.ax.transData.inverted().transform([(e.x, e.y) for e in (self._pressed, event)])
            self._pressed.x, self._pressed.y = event.x, event.y
            centre, side = self._in_view()
            self._view(centre + start - now, side)
        elif self._step and self._step.region and (self._pressed or self._begun):
            self._redraw([*(self._begun or [self._place(self._pressed)]), self._place(event)])

    def _scroll(self, event: Any) -> None:
        self._zoom(event, ZOOM_STEP ** float(np.clip(event.step, -3, 3)))

    def _key(self, event: Any) -> None:
        if event.key in ("+", "=", "-"):
            self._zoom(event, 1 / ZOOM_STEP if event.key == "-" else ZOOM_STEP)
        elif event.key == "escape":
            self.figure.canvas.stop_event_loop()
        elif event.key == "enter" and self._step is None:
            self.accepted = True
            self.figure.canvas.stop_event_loop()
        elif event.key == "enter" and self._step and self._step.clicks is None and self._begun:
            self._finish(self._begun)
        elif event.key == "enter" and self._step and self._step.optional:
            self._finish([])
        elif event.key in ("backspace", "delete") and self._begun:
            self._begun.pop()
        elif event.key in ("backspace", "delete"):
            self.answers = self.answers[:-1]
            if self._step and self._step.follows and not self.answers[-1]:
                self.answers.pop()
        self._redraw()

    def _in_view(self) -> tuple[np.ndarray, float]:
        limits = np.array([self.ax.get_xlim(), self.ax.get_ylim()])
        return limits.mean(axis=1), float(
            (np.ptp(limits, axis=1) / self.frame.size).max() * max(self.frame.size)
        )

    def _zoom(self, event: Any, factor: float) -> None:
        """Zooms about the pointer, so that the pixel under it stays there."""
        centre, side = self._in_view()
        fixed = np.array(self._place(event)) if event.inaxes is self.ax else centre
        new_side = float(np.clip(side / factor, MIN_VIEW, max(self.frame.size)))
        self._view(fixed + (centre - fixed) * new_side / side, new_side)

    def _view(self, centre: np.ndarray, side: float) -> None:
        """Show a part of the photo, in full detail once it is small enough."""
        size = np.array(self.frame.size)
        half = size * side / size.max() / 2
        centre = np.clip(centre, half - 0.5, size - half - 0.5)
        low = np.maximum(np.floor(centre - half), 0).astype(int)
        extent = np.minimum(np.ceil(centre + half).astype(int) + 1, size) - low
        grey, (left, right, bottom, top) = shown_part(self.frame, (low[0], low[1], extent[0], extent[1]))
        self._image.set_data(grey)
        self._image.set_extent((left, right, bottom, top))
        self.ax.set_xlim(centre[0] - half[0], centre[0] + half[0])
        self.ax.set_ylim(centre[1] + half[1], centre[1] - half[1])
        self._redraw()

    def _redraw(self, dragged: list[Point] | None = None) -> None:
        points, box = [], dragged
        for step, answer in zip(self.steps, [*self.answers, self._begun], strict=False):
            if step.region and len(answer) == 2:
                box = dragged or answer
            else:
                points += [*answer, (np.nan, np.nan)]  # the line is broken between answers
        self._marks.set_data([x for x, _ in points], [y for _, y in points])
        (x0, y0), (x1, y1) = box or [(np.nan, np.nan)] * 2
        self._box.set_data([x0, x1, x1, x0, x0], [y0, y0, y1, y1, y0])
        prompt = self._step.prompt if self._step else "Press Enter to accept."
        if self._step and self._step.clicks is None and self._begun:
            prompt += " Enter ends this."
        elif self._step and self._step.optional:
            prompt += " Enter skips this."
        self._prompt.set_text(prompt)
        self.figure.canvas.draw_idle()


def pick(frame: Frame, steps: Sequence[Step], *, instead: str) -> list[list[Point]]:
    """Ask for the steps in a window. `instead` names the flags that do the same without one."""
    from matplotlib import pyplot

    figure = _open_window(frame, instead)
    try:
        picker = Picker(figure, frame, steps)
        figure.canvas.mpl_connect("close_event", lambda _: figure.canvas.stop_event_loop())
        figure.show()
        figure.canvas.start_event_loop()
    finally:
        pyplot.close(figure)
    if not picker.accepted:
        raise JetmeasureError(f"Nothing was picked in {frame.name}. Finish with Enter, or give {instead}.")
    return picker.answers


def _open_window(frame: Frame, instead: str) -> "Figure":
    from matplotlib import pyplot

    no_window = JetmeasureError(
        f"--pick cannot open a window: it needs a display, and tkinter or Qt. Give {instead} instead; "
        "any image viewer shows the pixel positions."
    )
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise no_window
    try:
        with pyplot.rc_context({"toolbar": "none"}):
            figure = pyplot.figure(f"jetmeasure: {frame.name}")
    except Exception as error:  # each toolkit has its own error for a missing display
        raise no_window from error
    manager: Any = figure.canvas.manager
    if figure.canvas.required_interactive_framework is None:
        pyplot.close(figure)
        raise no_window
    figure.canvas.mpl_disconnect(manager.key_press_handler_id)
    room = SCREEN_SHARE * np.array(_screen_size(getattr(manager, "window", None)))
    fitted = np.array(frame.size) * [1, 1 / 0.88]
    size = np.clip(fitted * (room / fitted).min(), np.minimum((760, 400), room), None)
    figure.set_size_inches(*(size / figure.dpi))
    return figure


def _screen_size(window: Any) -> tuple[float, float]:
    """The screen's size in device pixels."""
    if hasattr(window, "winfo_screenwidth"):
        # Tk counts monitors that stand side by side as one.
        height = window.winfo_screenheight()
        return min(window.winfo_screenwidth(), 16 / 9 * height), height
    if hasattr(window, "devicePixelRatioF"):
        area, ratio = window.screen().availableGeometry(), window.devicePixelRatioF()
        return area.width() * ratio, area.height() * ratio
    ratio = 2 if sys.platform == "darwin" else 1
    return 1280 * ratio, 720 * ratio
