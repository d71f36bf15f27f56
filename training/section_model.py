"""The sizes of the three section networks, and their losses."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from jetmeasure.jet.networks.sections import FAR_LAYERS, SectionNetwork
from jetmeasure.jet.outline.edge_locator import ERROR_DOF
from jetmeasure.jet.outline.sides import SIDE_LANES

# Of the first layer, of each row's own features, and of those that reach along the jet.
WIDTHS: dict[SectionNetwork, tuple[int, int, int]] = {
    "sides": (128, 64, 64),
    "edges": (160, 80, 96),
    "exit": (128, 64, 96),
}
OUTPUTS: dict[SectionNetwork, int] = {"sides": 3 + 2 * SIDE_LANES, "edges": 5, "exit": 3}
LANE_SPREAD = (
    0.6  # of the label for a side, in lanes; a narrower one would not tell where in its lane it lies
)
# A likelihood alone would spend the whole network on the sharpest scenes (Seitzer and others, 2022).
HARD_SCENE_WEIGHT = 0.4


def first_weights(network: SectionNetwork, inputs: int) -> dict[str, Tensor]:
    """Random ones, under the names that the network's `forward` asks for."""
    first, own, far = WIDTHS[network]
    shapes = {"first": (inputs, first), "second": (first, own), "pooled": (3 * own, far), "back": (far, own)}
    shapes |= dict.fromkeys(FAR_LAYERS, (3 * far, far))
    shapes |= {"near": (3 * own, own), "after": (own, own), "last": (own, OUTPUTS[network])}
    weights = {}
    for name, shape in shapes.items():
        gain = 0.1 if name == "last" else 1.0
        weights[name] = (gain * torch.randn(shape) / math.sqrt(shape[0])).requires_grad_()
        weights[f"{name} bias"] = torch.zeros(shape[1], requires_grad=True)
    return weights


def section_losses(network: SectionNetwork, outputs: Tensor, labels: Tensor) -> Tensor:
    """Two terms. A label that is not known is NaN."""
    known, labels = ~labels.isnan(), labels.nan_to_num()
    if network == "sides":
        kind = functional.cross_entropy(
            outputs[..., :3].flatten(0, 1), labels[..., 2].flatten().long(), reduction="none"
        )
        scores = outputs[..., 3:].unflatten(-1, (2, SIDE_LANES)).log_softmax(-1)
        off = (torch.arange(SIDE_LANES) - labels[..., :2, None].clamp(0, SIDE_LANES - 1)) / LANE_SPREAD
        sides = -((-off * off / 2).clamp(min=-30).softmax(-1) * scores).sum(-1)
        return torch.stack([_mean(sides, known[..., :2]), _mean(kind, known[..., 2].flatten())])
    if network == "edges":
        errors = torch.sinh(outputs[..., :2].clamp(-6, 6)) / 2 - labels
        sides, diameter = _surprise(errors, outputs[..., 2:4]), _surprise(errors.sum(-1), outputs[..., 4])
        return torch.stack([_mean(sides, known), _mean(diameter, known.all(-1))])
    weights, ahead = outputs[..., 0].log_softmax(1), labels[..., 0]
    place = -((-ahead * ahead / 2).clamp(min=-30).softmax(1) * weights).sum(1)
    error, log_scale = ((weights.exp() * each).sum(1) for each in (outputs[..., 1] - ahead, outputs[..., 2]))
    return torch.stack([place.mean(), 0.3 * _surprise(error, log_scale).mean()])


def _surprise(errors: Tensor, log_scale: Tensor) -> Tensor:
    """The negative log-likelihood under Student's t, with more weight where its scale is large."""
    log_scale = log_scale.clamp(math.log(0.004), 6)
    surprise = log_scale + (ERROR_DOF + 1) / 2 * torch.log1p((errors / log_scale.exp()) ** 2 / ERROR_DOF)
    return surprise * (log_scale.detach().clamp(max=0) * HARD_SCENE_WEIGHT).exp()


def _mean(values: Tensor, known: Tensor) -> Tensor:
    return (values * known).sum() / known.sum().clamp(min=1)
