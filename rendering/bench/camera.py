"""A camera drawn by chance: a machine camera, a system camera or a phone."""

from typing import Literal, NamedTuple

import cv2
import numpy as np

from ..painted.chance import Chance, blurred

Camera = Literal["linear", "plain", "styled", "phone"]
CAMERAS: dict[Camera, float] = {"linear": 2.6, "plain": 2.4, "styled": 2.4, "phone": 2.6}


class Photo(NamedTuple):
    stored: np.ndarray  # 8 or 16 bits, grey or RGB
    response: Literal["linear", "srgb"]  # as its file would say
    is_exact: bool  # whether that is all that the camera did to the light


def photograph(
    light: np.ndarray, chance: Chance, *, widest_blur: float = 3.5, camera: Camera | None = None
) -> Photo:
    """Of linear light [row, column, channel]. The blur is in pixels."""
    camera = camera or chance.pick(CAMERAS)
    light = _focused(light, chance, widest_blur)
    light = light * (chance.scale(0.55, 1.15) if chance.happens(0.9) else chance.scale(0.15, 2.2))
    if chance.happens(0.12):  # mist, or flare in the lens
        light += chance.between(0.03, 0.35) * (_widely_blurred(light, chance.scale(15, 60)) - light)
    noise = chance.generator.standard_normal(light.shape, np.float32)
    if chance.happens(0.25):  # as after demosaicing
        noise = 2 * blurred(noise, chance.between(0.5, 1))
    light = np.maximum(light + chance.scale(0.003, 0.03) * np.sqrt(np.maximum(light, 0) + 0.01) * noise, 0)
    if camera == "linear":
        if chance.happens(0.7):
            return Photo(np.rint(65535 * np.minimum(light, 1)).astype(np.uint16), "linear", True)
        return Photo(_compressed(np.minimum(light, 1), chance, 0.6), "linear", True)
    if camera == "phone":  # it lifts the shadows and dims the highlights, place by place
        light *= (0.45 / (_widely_blurred(light, chance.scale(25, 90)) + 0.05)) ** chance.between(0.05, 0.3)
    light = np.minimum(light, 1)
    coded = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** np.float32(1 / 2.4) - 0.055)
    if camera == "plain":
        return Photo(_compressed(coded, chance, 0.7), "srgb", True)
    strength = 1.0 if camera == "phone" else 0.5
    if chance.happens(0.15):
        coded = coded ** np.float32(chance.scale(0.85, 1.2))
    coded += strength * chance.between(0.1, 0.9) * (coded**2 * (3 - 2 * coded) - coded)
    if camera == "phone":
        coded = cv2.bilateralFilter(coded, 5, chance.scale(0.015, 0.06), 1.5)
    coded += strength * chance.between(0.1, 1.4) * (coded - blurred(coded, chance.between(0.8, 1.8)))
    return Photo(_compressed(np.clip(coded, 0, 1), chance, 0.9), "srgb", False)


def _focused(light: np.ndarray, chance: Chance, widest: float) -> np.ndarray:
    blur = min(chance.between(0.6, 1.4) if chance.happens(0.6) else chance.scale(0.25, 3.5), widest)
    if blur < 0.7 or chance.happens(0.8):
        return cv2.GaussianBlur(light, (0, 0), blur)
    steps = np.arange(-int(2 * blur) - 1, int(2 * blur) + 2)
    disc = np.clip(2 * blur - np.hypot(steps, steps[:, None]) + 0.5, 0, 1)
    return cv2.filter2D(light, -1, disc / disc.sum())


def _widely_blurred(light: np.ndarray, blur: float) -> np.ndarray:
    size = light.shape[1], light.shape[0]
    small = cv2.resize(light, (size[0] // 8 + 1, size[1] // 8 + 1), interpolation=cv2.INTER_AREA)
    return cv2.resize(cv2.GaussianBlur(small, (0, 0), blur / 8), size)


def _compressed(coded: np.ndarray, chance: Chance, share: float) -> np.ndarray:
    """In 8 bits, and in this share of the photos through JPEG."""
    stored = np.rint(255 * coded).astype(np.uint8)
    if not chance.happens(share):
        return stored
    quality = chance.count(85, 97) if chance.happens(0.8) else chance.count(45, 85)
    return np.asarray(cv2.imdecode(cv2.imencode(".jpg", stored, [cv2.IMWRITE_JPEG_QUALITY, quality])[1], -1))
