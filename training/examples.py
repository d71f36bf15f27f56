"""Painted and ray-traced scenes with their labels, and batches of them with random changes."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np

from jetmeasure.jet.networks.channels import channels
from jetmeasure.jet.networks.pyramid import HIGHLIGHT_QUANTILE, LEAST_HIGHLIGHT, MAX_GAIN
from rendering.bench.painting import bench_painting
from rendering.painted import Painting, paint_scene, paint_strip
from rendering.painted.arc import Arc
from rendering.painted.chance import Chance
from rendering.painted.printing import photographed
from rendering.painted.scenes import Kind, Subject
from rendering.painted.studio import studio_scene

Network = Literal["search", "strip"]
KINDS: dict[Kind, float] = {"everyday": 0.55, "lab": 0.45}
SUBJECTS: dict[Network, dict[Subject, float]] = {
    "search": {
        "jet": 7.4,
        "dry": 0.6,
        "drops": 0.6,
        "rod": 1.2,
        "ruler": 0.1,
        "highlight": 0.4,
        "empty": 0.6,
    },
    "strip": {"jet": 7.0, "dry": 0.3, "drops": 0.5, "rod": 2.2, "ruler": 0.2, "highlight": 0.9, "empty": 0.4},
}
# Sizes (width, height), and how often each is drawn. Large ones teach what lies far from any border, and
# small ones what lies close to two.
SIZES: dict[Network, dict[tuple[int, int], float]] = {
    "search": {(128, 128): 4, (208, 208): 2.5, (288, 64): 1.2, (176, 48): 0.6, (80, 64): 1},
    "strip": {(64, 144): 5, (64, 320): 1},
}
STRIP_JET_WIDTH = 16
STUDIO_SUBJECTS = {"jet": 8.0, "background": 0.6, "ruler": 0.8, "drops": 0.3}
SOURCES = {"painted": 6.2, "bench": 3.3, "studio": 0.5}


@dataclass(frozen=True)
class Example:
    image: np.ndarray  # 8-bit RGB
    labels: np.ndarray  # [row, column, (body, exit, flow x, flow y)], 8-bit; flows have 128 for zero
    width: float
    is_jet: bool
    any_way_up: bool


def example(network: Network, seed: int, size: tuple[int, int]) -> Example:
    chance = Chance(seed, 2)
    kind, subject = chance.pick(KINDS), chance.pick(SUBJECTS[network])
    if network == "strip":
        width = STRIP_JET_WIDTH * float(np.clip(math.exp(chance.normal(0.22)), 0.55, 1.7))
    else:
        # Too wide a jet is shown as well, so that one of its rims is not taken for a jet.
        width = chance.scale(3, 22) if chance.happens(0.9) or min(size) < 100 else chance.scale(22, 55)
        kind = "lab" if size[0] > 2 * size[1] and chance.happens(0.7) else kind
    source = chance.pick(SOURCES)
    if source == "bench":
        kind, painting = "lab", _bench(network, chance, size, width)
    elif source == "studio" and size[1] >= size[0]:
        kind, painting = (
            "lab",
            studio_scene(
                seed, size, width, *_studio_view(network, chance, size), subject=chance.pick(STUDIO_SUBJECTS)
            ),
        )
    elif network == "strip":
        painting = paint_strip(seed, size, width, kind, subject)
    else:
        painting = paint_scene(seed, size, width, kind, subject, exit_in_view=chance.happens(0.8))
    return Example(painting.image, _labels(painting, width), width, painting.subject == "jet", kind == "lab")


def _bench(network: Network, chance: Chance, size: tuple[int, int], width: float) -> Painting:
    """In a strip, a bench may be seen along a pipe or a gap beside its jet. Then it shows no jet's body."""
    is_wet, is_beside = chance.happens(0.93), network == "strip" and chance.happens(0.1)
    if network == "strip" or size[1] >= size[0]:
        origin, angle = _studio_view(network, chance, size)
    else:
        origin, angle = (
            (size[0] * chance.between(0.04, 0.35), size[1] * chance.between(0.35, 0.65)),
            chance.normal(3),
        )
    start, heading = complex(*origin), math.radians(angle)
    if is_beside:
        start += chance.sign() * width * chance.between(1.15, 2.2)
    bend = chance.happens(0.15) * chance.normal(0.003 if network == "strip" else 0.01) / width
    arc = Arc(start, heading, float(np.clip(bend, -0.8 / max(size), 0.8 / max(size))))
    painting = bench_painting(chance, size, width, arc, wet=is_wet)
    image = painting.image
    highlight = max(float(np.quantile(image, HIGHLIGHT_QUANTILE)) / 255, 1e-6)
    image = cv2.convertScaleAbs(image, alpha=float(np.clip(LEAST_HIGHLIGHT / highlight, 1, MAX_GAIN)))
    if chance.happens(0.2):
        image = photographed(image / np.float32(255), chance, printed=True, coarsest=min(width / 4.5, 3.5))
    elif chance.happens(0.2):
        image = np.dstack([image[..., 1]] * 3)
    return (
        Painting(image, "dry", None, 0 * painting.mask, None) if is_beside else replace(painting, image=image)
    )


def _studio_view(
    network: Network, chance: Chance, size: tuple[int, int]
) -> tuple[tuple[float, float], float]:
    """The exit, and the way of the flow in degrees. Batches turn the search network's scenes."""
    start = size[1] * chance.between(0.05, 0.5) if chance.happens(0.85) else -30
    if network == "strip":
        return ((size[0] - 1) / 2 + chance.normal(1.5), start), 90 + chance.normal(0.5)
    return (size[0] * chance.between(0.3, 0.7), start), 90 + chance.normal(chance.pick({4: 3, 30: 1.5}))


def _labels(painting: Painting, width: float) -> np.ndarray:
    y, x = np.mgrid[: len(painting.mask), : painting.mask.shape[1]].astype(np.float32)
    labels = np.zeros((*x.shape, 4), np.float32)
    labels[..., 0] = painting.mask
    if painting.exit:
        squared = (x - painting.exit[0]) ** 2 + (y - painting.exit[1]) ** 2
        labels[..., 1] = np.minimum(1.3 * np.exp(-squared / (2 * exit_spread(width) ** 2)), 1)
    if painting.body:
        arc = painting.body.arc
        heading = arc.heading + arc.curvature * arc.coordinates(x, y)[0]
        labels[..., 2], labels[..., 3] = np.cos(heading) * 127 / 255, np.sin(heading) * 127 / 255
    return np.round(255 * labels + [0, 0, 128, 128]).astype(np.uint8)


def exit_spread(width: float) -> float:
    """Of the round spot that labels an exit."""
    return 1.5 + 0.3 * width


def batch(network: Network, examples: list[Example], chance: Chance) -> tuple[np.ndarray, np.ndarray]:
    """Inputs and labels [example, row, column, channel]. The labels are body, exit, flow x, flow y, water."""
    inputs, outputs = [], []
    for shown in examples:
        image = shown.image.astype(np.float32) / 255
        labels = (shown.labels - _each(0, 0, 128, 128)) / _each(255, 255, 127, 127)
        free = network == "search" and shown.any_way_up
        if chance.happens(0.5):
            image, labels = image[:, ::-1], labels[:, ::-1] * _each(1, 1, -1, 1)
        if free and chance.happens(0.5):
            image, labels = image[::-1], labels[::-1] * _each(1, 1, 1, -1)
        if free and image.shape[0] == image.shape[1] and chance.happens(0.5):
            image, labels = image.swapaxes(0, 1), labels.swapaxes(0, 1)[..., [0, 1, 3, 2]]
        image = cv2.transform(np.ascontiguousarray(image), _recolouring(chance)).clip(0, 1)
        is_jet = shown.is_jet
        if network == "strip":
            image, labels = _cut_by_border(image, labels, chance)
            # A jet that flows up the strip is only a body. That can be told if one of its ends is in view.
            if is_jet and chance.happens(0.1 * labels[..., 1].any() + 0.25 * (not labels[-8:, :, 0].any())):
                image, labels, is_jet = image[::-1].copy(), labels[::-1] * _each(1, 0, 0, 0), False
        inputs.append(channels(image))
        outputs.append(np.concatenate([labels, labels[..., :1] * is_jet], axis=2))
    return np.stack(inputs), np.stack(outputs)


def _each(*values: float) -> np.ndarray:
    """A number for each channel of the labels."""
    return np.array(values, np.float32)


def _recolouring(chance: Chance) -> np.ndarray:
    """A change of saturation, white balance, contrast and brightness, as a 3 × 4 matrix."""
    saturation, contrast = chance.between(0.5, 1.3), chance.scale(0.6, 1.25)
    mixing = saturation * np.eye(3) + (1 - saturation) / 3
    balance = chance.colour(1, 1, chance.pick({0.0: 2, 0.04: 2, 0.14: 1}))[:, None]
    return np.c_[contrast * balance * mixing, np.full(3, (1 - contrast) * chance.between(0, 1))]


def _cut_by_border(image: np.ndarray, labels: np.ndarray, chance: Chance) -> tuple[np.ndarray, np.ndarray]:
    """Where a strip leaves its picture, the picture's last pixels are repeated."""
    rows, columns = np.arange(image.shape[0]), np.arange(image.shape[1])
    exit_row = int(labels[..., 1].sum(axis=1).argmax())
    if chance.happens(0.3):
        rows = np.maximum(rows, max(0, exit_row - chance.count(4, 40)) if exit_row else chance.count(0, 50))
    if chance.happens(0.15):
        rows = np.minimum(rows, max(exit_row + 30, len(rows) - chance.count(1, 50)))
    if chance.happens(0.15):
        columns = np.clip(columns, chance.count(0, 18), len(columns) - 1 - chance.count(0, 18))
    return image[rows][:, columns], labels[rows][:, columns]
