"""A small U-Net (Ronneberger, Fischer and Brox, 2015), its loss and its optimiser."""

import itertools
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from .examples import Network, exit_spread

WIDTHS: dict[Network, tuple[int, ...]] = {"search": (16, 32, 64, 80), "strip": (16, 32, 48, 64)}
# The deepest layers reach further along a strip than across it.
DILATIONS: dict[Network, tuple[int, int]] = {"search": (2, 2), "strip": (3, 1)}
OUTPUTS: dict[Network, int] = {"search": 4, "strip": 3}
SETTLED_NORM = 1.3  # of a filter's weights, once the optimiser's steps and its decay balance


def _layer(
    inputs: int, outputs: int, size: int = 3, stride: int = 1, dilation: tuple[int, int] = (1, 1)
) -> nn.Sequential:
    padding = dilation if size > 1 else (0, 0)
    convolution = nn.Conv2d(inputs, outputs, size, stride, padding, dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs, momentum=0.03), nn.ReLU(inplace=True))


class UNet(nn.Module):
    """Gives logits at the input's size. Search: water, exit, flow x, flow y. Strip: water, exit, body."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        widths = WIDTHS[network]
        steps = list(itertools.pairwise(widths))
        self.first = nn.Sequential(_layer(6, widths[0], 4, 2), _layer(widths[0], widths[0]))
        self.down = nn.ModuleList(nn.Sequential(_layer(a, b, stride=2), _layer(b, b)) for a, b in steps)
        self.context = _layer(widths[-1], widths[-1], dilation=DILATIONS[network])
        self.narrow = nn.ModuleList(_layer(b, a, 1) for a, b in steps)
        self.up = nn.ModuleList(_layer(a, a) for a, _ in steps)
        self.last = nn.Conv2d(widths[0], 4 * OUTPUTS[network], 1)
        with torch.no_grad():
            self.last.get_parameter("bias")[:8] = -3.0  # water and exits are rare

    def forward(self, x: Tensor) -> Tensor:
        levels = [self.first(x)]
        for layer in self.down:
            levels.append(layer(levels[-1]))
        x = levels.pop()
        x = x + self.context(x)
        for narrow, up in zip(self.narrow[::-1], self.up[::-1], strict=True):
            x = up(functional.interpolate(narrow(x), scale_factor=2.0) + levels.pop())
        return functional.pixel_shuffle(self.last(x), 2)


def export(model: nn.Module, path: Path) -> None:
    import onnx

    free = {2: "rows", 3: "columns"}
    draft = path.with_suffix(".draft")
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            model.eval(),
            (torch.zeros(1, 6, 64, 64),),
            str(draft),
            input_names=["picture"],
            output_names=["logits"],
            dynamic_axes={"picture": free, "logits": free},
            opset_version=13,
            dynamo=False,
        )
    onnx.checker.check_model(str(draft))
    draft.replace(path)


def load_exported(model: UNet, path: Path, pictures: Tensor) -> None:
    """Give the model the function of an exported one, whose normalisations were folded into its weights.

    They are set up again from the statistics of these pictures, so that training goes on smoothly.
    """
    import onnx

    graph = onnx.load(path).graph
    arrays = {each.name: torch.tensor(onnx.numpy_helper.to_array(each)) for each in graph.initializer}
    saved = iter([[arrays[name] for name in node.input[1:]] for node in graph.node if node.op_type == "Conv"])

    def restore(layer: nn.Module, given: tuple[Tensor, ...]) -> None:
        weight, bias = next(saved)
        if isinstance(layer, nn.Conv2d):
            layer.weight[:], layer.get_parameter("bias")[:] = weight, bias
            return
        convolution, norm = (layer.get_submodule(place) for place in "01")
        size = weight.flatten(1).norm(dim=1).clamp(min=1e-6) / SETTLED_NORM
        convolution.get_parameter("weight")[:] = weight / size[:, None, None, None]
        variance, mean = torch.var_mean(convolution(*given), dim=(0, 2, 3))
        scale = {"weight": size * (variance + 1e-5).sqrt(), "bias": bias + size * mean}
        norm.load_state_dict(norm.state_dict() | scale | {"running_mean": mean, "running_var": variance})

    layers = [
        each for each in model.modules() if isinstance(each, nn.Sequential) and isinstance(each[0], nn.Conv2d)
    ]
    hooks = [layer.register_forward_pre_hook(restore) for layer in (*layers, model.last)]
    with torch.no_grad():
        model.eval()(pictures)
    for hook in hooks:
        hook.remove()
    model.train()


def losses(network: Network, logits: Tensor, labels: Tensor, widths: Tensor) -> Tensor:
    """For water, the exit, and the flow or the body. Thin jets weigh more, since they have fewer pixels."""
    body, nozzle, flow, water = labels[:, 0], labels[:, 1], labels[:, 2:4], labels[:, 4]
    thinness = (10 / widths).clamp(max=2.5)[:, None, None]

    def entropy(channel: int, truth: Tensor, weight: Tensor | float) -> Tensor:
        wrong = functional.binary_cross_entropy_with_logits(logits[:, channel], truth, reduction="none")
        return (wrong * weight).mean()

    spreads = torch.tensor([exit_spread(width) for width in widths.tolist()])
    smallness = (exit_spread(10) / spreads[:, None, None]) ** 2
    exit_loss = 10 * entropy(1, nozzle, 1 + (2 * smallness - 1) * (nozzle > 0.02))
    if network == "strip":
        return torch.stack([0.6 * entropy(0, water, 1), 0.5 * exit_loss, 3 * entropy(2, body, 1)])
    flow_loss = (((logits[:, 2:] - flow) ** 2).sum(dim=1) * water * thinness).mean()
    return torch.stack([4 * entropy(0, water, 1 + (1.5 * thinness - 1) * water), exit_loss, 5 * flow_loss])


class Muon(torch.optim.Optimizer):
    """Momentum with orthogonalised steps (Jordan and others, 2024). PyTorch's own takes no convolutions."""

    def __init__(self, weights: Sequence[Tensor], lr: float, decay: float) -> None:
        super().__init__(weights, {"lr": lr, "decay": decay})

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        (group,) = self.param_groups
        for weight in group["params"]:
            momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight))
            momentum.lerp_(weight.grad, 0.08)
            step = weight.grad.lerp(momentum, 0.92).reshape(len(weight), -1)
            is_tall = step.shape[0] > step.shape[1]
            step = (step.T if is_tall else step) / (step.norm() + 1e-7)
            for _ in range(5):
                square = step @ step.T
                step = 3.4445 * step + (2.0315 * square @ square - 4.775 * square) @ step
            step = step.T if is_tall else step
            weight.mul_(1 - group["lr"] * group["decay"]).sub_(step.reshape(weight.shape), alpha=group["lr"])
