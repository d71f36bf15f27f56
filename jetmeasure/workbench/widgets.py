"""The page's two editors as notebook widgets. Pictures travel as widget messages, so no port is needed."""

import re
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from jetmeasure.calibration import Calibration
from jetmeasure.errors import JetmeasureError
from jetmeasure.frames import Frame
from jetmeasure.jet import FrameInspection, inspect_frame
from jetmeasure.scale import calibrate
from jetmeasure.workbench.jobs import explanation
from jetmeasure.workbench.pictures import Photo
from jetmeasure.workbench.scenes import for_page, jet_scene, scale_scene

_STATIC = Path(__file__).with_name("static")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)


def bundled(name: str, included: set[str]) -> str:
    """A module after those that it imports. A widget's script has no address to import others from."""
    if name in included:
        return ""
    included.add(name)
    source = (_STATIC / name).read_text("utf-8")
    own = re.sub(r"^export (?!default)", "", _IMPORT.sub("", source), flags=re.MULTILINE)
    return "".join(bundled(other, included) for other in _IMPORT.findall(source)) + own


class _Editor(anywidget.AnyWidget):
    _esm = bundled("widget.js", set())
    _css = (_STATIC / "editor.css").read_text("utf-8")
    _scene: Any = traitlets.Dict().tag(sync=True)
    _chosen: tuple[str, ...] = ()  # the settings that the handles change
    settings: Any = traitlets.Dict()

    def __init__(self, frame: Frame, settings: dict[str, Any]) -> None:
        self._photo = Photo(frame)
        scene = self._placed(self._measured(settings))  # raises before the widget exists
        super().__init__(settings=settings, _scene=scene)
        self.observe(self._follow, "settings")
        self.on_msg(self._answer)

    def _measured(self, settings: dict[str, Any]) -> dict[str, Any]:
        raise NotImplementedError

    def _placed(self, scene: dict[str, Any]) -> dict[str, Any]:
        frame = self._photo.frame
        return scene | {
            "picture": {"file": frame.name, "frame": frame.index, "size": frame.size, "stamp": ""}
        }

    def _follow(self, change: Any) -> None:
        """Settings that are refused are taken back."""
        try:
            self._scene = self._placed(self._measured(change.new))
        except JetmeasureError:
            self.settings = change.old
            raise

    def _answer(self, widget: Any, message: dict[str, Any], buffers: Any) -> None:
        try:
            if "box" in message:
                data, media_type = self._photo.window(message["box"], message["side"])
                self.send({"id": message["id"], "type": media_type}, [data])
                return
            chosen = {key: value for key, value in message["changes"].items() if key in self._chosen}
            self.settings = {key: x for key, x in (self.settings | chosen).items() if x is not None}
            self.send({"id": message["id"], "scene": self._scene})
        except Exception as error:
            self.send({"id": message["id"], "problem": for_page(explanation(error))})


class JetWidget(_Editor):
    _kind = traitlets.Unicode("jet").tag(sync=True)
    _chosen = ("path", "width", "find_exit", "roi", "origin", "direction", "by_hand", "masks")
    inspection: FrameInspection

    def __init__(self, frame: Frame, calibration: Any, settings: dict[str, Any]) -> None:
        self._calibration = calibration
        super().__init__(frame, settings)

    def _measured(self, settings: dict[str, Any]) -> dict[str, Any]:
        self.inspection = inspect_frame(self._photo.frame, self._calibration, **settings)
        return jet_scene(self.inspection, settings)


class ScaleWidget(_Editor):
    _kind = traitlets.Unicode("scale").tag(sync=True)
    _chosen = ("points", "roi")
    calibration: Calibration | None

    def _measured(self, settings: dict[str, Any]) -> dict[str, Any]:
        self.calibration, problem = None, ""
        by_line = settings.get("target") in (None, "points")
        if by_line and settings.get("length") is None:
            raise JetmeasureError(
                'Give a target with its size, or the length of a line, like length="50 mm".'
            )
        try:
            if not by_line or settings.get("points") is not None:
                self.calibration = calibrate(self._photo.frame, **settings)
        except JetmeasureError as error:
            problem = str(error)
        return scale_scene(self.calibration, settings, problem) | {"tool": "line" if by_line else "region"}
