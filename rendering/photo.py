"""A scene to a photo and its truth."""

import io
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from . import camera, setting, subjects
from .geometry import View, generator, radius_mm, sway_mm
from .scene import Scene


@dataclass(frozen=True, eq=False)
class Rendered:
    """A photo and what is truly in it. Stations are mm along the mean centreline from the exit."""

    scene: Scene
    image: np.ndarray = field(repr=False)  # as stored: uint8 or uint16, after any JPEG compression
    _uncompressed: np.ndarray = field(repr=False)

    @property
    def origin(self) -> tuple[float, float]:
        return View.of(self.scene).origin

    @property
    def angle_deg(self) -> float:
        return self.scene.angle_deg

    @property
    def px_per_mm(self) -> float:
        return self.scene.px_per_mm

    @property
    def breakup_mm(self) -> float | None:
        return self.scene.breakup_mm

    @property
    def length_mm(self) -> float:
        """The station at which the mean centreline leaves the picture."""
        return View.of(self.scene).length_in_view()

    def diameter_mm(self, station: ArrayLike) -> np.ndarray:
        """Width of the unbroken jet, square to the mean centreline; NaN where there is none."""
        radius = radius_mm(self.scene, station)
        return np.where((radius > 0) & (self.scene.subject == "jet"), 2 * radius, np.nan)[()]

    def centreline(self, station: ArrayLike) -> np.ndarray:
        """Pixels [..., (x, y)] of the water's middle, its sway included."""
        return View.of(self.scene).to_pixels(station, sway_mm(self.scene, station))

    def edges(self, station: ArrayLike) -> np.ndarray:
        """Pixels [2, ..., (x, y)] of the two edges."""
        view, sway, radius = View.of(self.scene), sway_mm(self.scene, station), self.diameter_mm(station) / 2
        return np.stack([view.to_pixels(station, sway + side * radius) for side in (-1, 1)])

    def in_view(self, station: ArrayLike) -> np.ndarray:
        """Whether both edges are in the picture."""
        return np.asarray(View.of(self.scene).contains(self.edges(station)).all(axis=0))

    def background(self) -> "Rendered":
        """The same rig with the water off."""
        return render(replace(self.scene, subject="background"))

    def ruler(self, *, angle_deg: float = 1.3) -> "Rendered":
        """A reference photo at the same size and scale, the ruler `angle_deg` off the jet's axis."""
        angle = self.angle_deg + angle_deg
        return render(replace(self.scene, subject="ruler", angle_deg=angle, lighting="opaque", lines=()))

    def save(self, path: str | Path, *, tagged: bool = True) -> Path:
        """Write .jpg, .png or .tif. The file decodes to `image`, but for a JPEG with no `jpeg_quality`."""
        path = Path(path)
        suffix = path.suffix.lower()
        image = self._uncompressed if suffix in (".jpg", ".jpeg") else self.image
        content = camera.encode(image, self.scene, suffix, tagged=tagged)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        return path


def render(scene: Scene) -> Rendered:
    """Photograph a scene. The same scene always gives the same photo."""
    light = camera.focus(_radiance(scene), scene)
    setting.shade(light, scene)
    light *= scene.exposure
    stored = camera.record(light, scene)
    if scene.jpeg_quality is None:
        return Rendered(scene, stored, stored)
    return Rendered(scene, np.array(Image.open(io.BytesIO(camera.encode(stored, scene, ".jpg")))), stored)


def _radiance(scene: Scene) -> np.ndarray:
    if scene.subject == "noise":
        return generator(scene.seed, "static").random(scene.size[::-1], np.float32)
    view = View.of(scene).finer(camera.oversampling(scene))
    picture = setting.backdrop(scene, view)
    if scene.subject in ("jet", "drops"):
        subjects.paint_drops(picture, scene, view)
    if scene.subject == "jet":
        subjects.paint_jet(picture, scene, view)
    if scene.subject in ("jet", "background"):
        subjects.paint_nozzle(picture, scene, view)
    if scene.subject == "ruler":
        subjects.paint_ruler(picture, view)
    return picture
