"""Real photographs without a jet, as backgrounds, as clutter, and as what chrome and water mirror."""

import math
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from .arc import Body
from .chance import Chance, blurred

# scikit-image ships these, with their credits.
SHIPPED = {
    "astronaut.png": 3,
    "brick.png": 1,
    "camera.png": 3,
    "chelsea.png": 2,
    "coffee.png": 4,
    "coins.png": 1,
    "grass.png": 1.5,
    "gravel.png": 1,
    "ihc.png": 1,
    "motorcycle_left.png": 8,
    "rocket.jpg": 2,
}
LONGEST_SIDE = 768  # px, to which further pictures are reduced
MIRRORED_SIZE = 96  # px
_scenes: list[np.ndarray] = []
_things: list[np.ndarray] = []


def add_folder(folder: Path) -> None:
    """Paint with these pictures too. One with a transparent background is a thing, and any other a scene."""
    for path in sorted(folder.iterdir()):
        stored = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
        if stored is None:
            raise ValueError(f"{path} is not a picture.")
        shrink = min(1, LONGEST_SIDE / max(stored.shape))
        reduced = cv2.resize(stored, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
        rgba = cv2.cvtColor(reduced, cv2.COLOR_BGRA2RGBA if reduced.ndim == 3 else cv2.COLOR_GRAY2RGBA)
        picture = rgba.astype(np.float32) / (256**stored.itemsize - 1)
        if picture[..., 3].min() < 1:
            picture[..., :3] *= picture[..., 3:]
            _things.append(picture)
        else:
            _scenes.append(np.ascontiguousarray(picture[..., :3]))


def cutting(chance: Chance, shape: tuple[int, ...]) -> np.ndarray:
    """A piece of a photograph, at any size and angle, and in other colours."""
    if _scenes and chance.happens(0.75):
        source = _scenes[chance.count(0, len(_scenes) - 1)]
    else:
        source = _shipped(chance.pick(SHIPPED))
    zoom = chance.scale(0.35, 2.5)
    crop = _placed(source, chance.place(source), chance.heading(), zoom, shape, repeat=True)
    if chance.happens(0.3):
        crop = crop[..., chance.generator.permutation(3)]
    grey = crop.mean(axis=2, keepdims=True)
    crop = grey + chance.between(0.1, 1.2) * (crop - grey)
    contrast = chance.between(0.3 if chance.happens(0.5) else 0.85, 1.1)
    return contrast * crop + (1 - contrast) * chance.colour()


def paint_things(picture: np.ndarray, chance: Chance, count: int) -> None:
    """Tools, pots and the like, if a folder has given any."""
    for _ in range(count if _things else 0):
        thing = _things[chance.count(0, len(_things) - 1)]
        zoom = min(2.0, max(picture.shape) * chance.scale(0.3, 2) / max(thing.shape))
        layer = _placed(thing, chance.place(thing), chance.heading(), zoom, picture.shape, repeat=False)
        colours = layer[..., :3] if chance.happens(0.6) else layer[..., :3].mean(axis=2, keepdims=True)
        picture += colours * chance.between(0.6, 1.2) - picture * layer[..., 3:]


def mirrored(chance: Chance, body: Body, across: np.ndarray, tilt: np.ndarray | float = 0.0) -> np.ndarray:
    """A room, as a polished body shows it. `across` and `tilt` are its normal's two parts in the picture."""
    room = cutting(chance, (MIRRORED_SIZE, MIRRORED_SIZE))
    grey = room.mean(axis=2, keepdims=True)
    light = np.tanh(chance.scale(0.5, 2) * (grey - grey.mean()) / (grey.std() + 0.01) + chance.normal(0.4))
    room = blurred(0.5 + 0.48 * light + 0.4 * (room - grey), chance.scale(0.5, 4))
    along = np.arange(len(body.radius))
    way = np.exp(1j * (body.arc.heading + body.arc.curvature * along))[:, None]
    slope = np.sin(np.arctan(np.gradient(body.radius)))[:, None] * np.sqrt(np.maximum(1 - across**2, 0))
    # The room is not far away, so its image drifts along the body.
    drift = (along / max(body.reach, 2) * chance.normal(0.03))[:, None]
    points = MIRRORED_SIZE / 2 * (1 + 1j + way * (1j * across - slope + tilt + drift))
    x, y = points.real.astype(np.float32), points.imag.astype(np.float32)
    return cv2.remap(room.astype(np.float32), x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)


def _placed(
    source: np.ndarray, centre: complex, heading: float, zoom: float, shape: tuple[int, ...], *, repeat: bool
) -> np.ndarray:
    """A picture of this shape, with that point of the source in its middle."""
    while zoom < 0.7:
        source, centre, zoom = cv2.pyrDown(source), centre / 2, 2 * zoom
    turn: np.ndarray = cv2.getRotationMatrix2D((centre.real, centre.imag), math.degrees(heading), zoom)
    turn[:, 2] += shape[1] / 2 - centre.real, shape[0] / 2 - centre.imag
    border = cv2.BORDER_REFLECT if repeat else cv2.BORDER_CONSTANT
    return cv2.warpAffine(source, turn, shape[1::-1], borderMode=border)


@cache
def _shipped(name: str) -> np.ndarray:
    from skimage import data, io

    picture = io.imread(f"{data.data_dir}/{name}").astype(np.float32) / 255
    return np.dstack([picture] * 3) if picture.ndim == 2 else np.ascontiguousarray(picture[..., :3])
