"""Running the two networks that recognise a jet, with OpenCV."""

import threading
from functools import cache
from importlib import resources
from typing import Literal, NamedTuple

import cv2
import numpy as np

from jetmeasure.jet.networks.channels import channels

Network = Literal["search", "strip"]
_STRIDE = 16  # the sides of an input must be multiples of this
_LOCK = threading.Lock()  # a loaded network holds its own input and output


class SearchMaps(NamedTuple):
    """What the search network gives for each pixel of a picture."""

    water: np.ndarray  # the probability of an unbroken jet
    exit: np.ndarray  # the probability that a jet leaves its nozzle here
    flow: np.ndarray  # [row, column, xy]: the way of the flow; of length 1 where that is certain


class StripMaps(NamedTuple):
    """Probabilities for each pixel of a straightened strip, in which the flow runs down."""

    water: np.ndarray  # that the long body in the middle is here, and is a jet that flows this way
    exit: np.ndarray
    body: np.ndarray  # that the long body in the middle is here, whatever it is made of


def search_maps(rgb: np.ndarray) -> SearchMaps:
    """Where a picture (RGB from 0 to 1) shows jets. It knows those that are 3 to 22 px wide."""
    direct, mirrored = _both_ways("search", rgb)
    mirrored[2] *= -1
    water, exit_, *flow = (direct + mirrored) / 2
    return SearchMaps(probability(water), probability(exit_), np.dstack(flow))


def strip_maps(rgb: np.ndarray) -> StripMaps:
    """What a strip shows. It must be 64 px wide, around a body that is about 16 px wide."""
    return StripMaps(*probability(np.mean(_both_ways("strip", rgb), axis=0)))


def probability(log_odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(np.minimum(-log_odds, 80)))  # more would overflow single precision


def _both_ways(network: Network, rgb: np.ndarray) -> list[np.ndarray]:
    """The outputs for the picture, and for its mirror image turned back, so that neither is favoured."""
    rows, columns = rgb.shape[:2]
    outputs = []
    for way in (1, -1):
        padded = cv2.copyMakeBorder(
            rgb if way > 0 else cv2.flip(rgb, 1),
            0,
            -rows % _STRIDE,
            0,
            -columns % _STRIDE,
            cv2.BORDER_REPLICATE,
        )
        given = np.ascontiguousarray(channels(padded).transpose(2, 0, 1)[None])
        with _LOCK:
            net = _loaded(network)
            net.setInput(given)
            outputs.append(net.forward()[0, :, :rows, :columns][..., ::way].copy())
    return outputs


@cache
def _loaded(network: Network) -> cv2.dnn.Net:
    return cv2.dnn.readNetFromONNX(np.frombuffer(_weights(network), np.uint8))


def _weights(network: Network) -> bytes:
    return resources.files("jetmeasure.jet.networks").joinpath(f"{network}.onnx").read_bytes()
