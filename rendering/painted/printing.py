"""What lenses, sensors, JPEG, printing and scanning do to a picture."""

import cv2
import numpy as np

from .chance import Chance, blurred


def photographed(picture: np.ndarray, chance: Chance, *, printed: bool, coarsest: float) -> np.ndarray:
    """8-bit RGB. It may have been taken with pixels up to `coarsest` times as large, and enlarged."""
    size = picture.shape[1], picture.shape[0]
    if (printed and chance.happens(0.7)) or chance.happens(0.06):
        picture = np.dstack([picture.mean(axis=2)] * 3)
    if chance.happens(0.4):
        shrink = chance.scale(1, max(1.0, coarsest))
        small = round(size[0] / shrink), round(size[1] / shrink)
        picture = cv2.resize(blurred(picture, 0.3 * shrink), small, interpolation=cv2.INTER_LINEAR)
    picture = blurred(picture, chance.scale(0.2, 0.9))
    if chance.happens(0.25):
        picture = picture + chance.between(0.3, 1.3) * (picture - blurred(picture, chance.between(0.8, 2)))
    grain = chance.generator.standard_normal(picture.shape[:2], np.float32)[..., None]
    if printed and chance.happens(0.16):  # a photocopy, with only black and white
        grey = picture.mean(axis=2, keepdims=True)
        # Its toner takes unevenly, so that a line swells and thins.
        grey = grey + chance.scale(0.005, 0.08) * chance.field(grey.shape, chance.scale(4, 40))[..., None]
        middle = float(np.mean(np.quantile(grey, [0.01, 0.99])))
        picture = np.dstack(
            [0.5 + (grey - middle + chance.scale(0.01, 0.12) * grain) * chance.scale(3, 15)] * 3
        )
        picture = blurred(np.clip(picture, 0, 1), chance.scale(0.2, 0.7))
    elif printed and chance.happens(0.3):  # a print on hard paper
        picture = 0.5 + (picture - float(np.mean(np.quantile(picture, [0.01, 0.9])))) * chance.scale(1.1, 2)
    picture = np.clip(picture + chance.scale(0.002, 0.04 if printed else 0.02) * grain, 0, 1)
    stored = (255 * picture ** np.float32(chance.scale(0.75, 1.35)) + 0.5).astype(np.uint8)
    if chance.happens(0.5):
        jpeg = cv2.imencode(".jpg", stored, [cv2.IMWRITE_JPEG_QUALITY, chance.count(55, 95)])[1]
        stored = np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_COLOR))
    return cv2.resize(stored, size, interpolation=cv2.INTER_LINEAR)


def margins(chance: Chance, shape: tuple[int, ...], widest: float, *, ends_only: bool) -> np.ndarray:
    """1 on the paper around a print, on some of its sides; 0 on the print."""
    paper = np.zeros(shape[:2], np.float32)
    for view in (paper, paper[::-1], paper.T, paper.T[::-1])[: 2 if ends_only else 4]:
        if chance.happens(0.65):
            view[: round(chance.scale(1.5, widest))] = 1
    return paper
