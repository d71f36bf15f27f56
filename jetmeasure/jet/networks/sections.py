"""The network that reads a run of sections. Each row is read alone, and then with its neighbours.

It is a few products of matrices, which NumPy does three times as fast as OpenCV's engine. Training runs the
same function on PyTorch's tensors.
"""

from collections.abc import Mapping
from functools import cache
from importlib import resources
from types import ModuleType
from typing import Any, Literal

import numpy as np

SectionNetwork = Literal["sides", "edges", "exit"]
POOLED_ROWS = 4  # for the layers that reach along the jet
FAR_LAYERS = {"far1": 2, "far2": 4}  # and how many pooled rows each of them reaches


def section_outputs(network: SectionNetwork, inputs: np.ndarray) -> np.ndarray:
    """[frame, row, output] from [frame, row, input]. A frame's outputs depend on no other frame."""
    rows = inputs.shape[1]
    padded = np.arange(max(rows + -rows % POOLED_ROWS, POOLED_ROWS * max(FAR_LAYERS.values()))).clip(
        max=rows - 1
    )
    return forward(np, _weights(network), inputs[:, padded])[:, :rows]


def forward(arrays: ModuleType, weights: Mapping[str, Any], inputs: Any) -> Any:
    """`arrays` is NumPy or PyTorch."""

    def layer(name: str, given: Any, reach: int = 0) -> Any:
        if reach:
            padded = arrays.concatenate([given[:, :reach], given, given[:, -reach:]], 1)
            given = arrays.concatenate([padded[:, : -2 * reach], given, padded[:, 2 * reach :]], 2)
        found = given @ weights[name]
        found += weights[f"{name} bias"]
        return found

    def rectified(values: Any) -> Any:
        if arrays is np:  # it compares with an array five times as fast as with a number
            return np.maximum(values, np.zeros(values.shape[1:], np.float32), out=values)
        return values.relu_()

    own = rectified(layer("second", rectified(layer("first", inputs))))
    groups = own.reshape(len(own), -1, POOLED_ROWS, own.shape[-1])
    far = rectified(layer("pooled", groups.sum(2) / POOLED_ROWS, 1))
    for name, reach in FAR_LAYERS.items():
        far = far + rectified(layer(name, far, reach))
    own = (groups + layer("back", far)[:, :, None]).reshape(own.shape)
    own = own + rectified(layer("near", own, 1))
    return layer("last", own + rectified(layer("after", own)))


@cache
def _weights(network: SectionNetwork) -> dict[str, np.ndarray]:
    with resources.files("jetmeasure.jet.networks").joinpath(f"{network}.npz").open("rb") as file:
        return dict(np.load(file))
