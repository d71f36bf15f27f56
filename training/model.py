"""A small U-Net (Ronneberger, Fischer and Brox, 2015), its loss and its optimiser."""

import itertools

import torch
from torch import Tensor, nn
from torch.nn import functional

from .examples import Network, exit_spread

WIDTHS: dict[Network, tuple[int, ...]] = {"search": (16, 32, 64, 80), "strip": (16, 32, 48, 64)}
# The deepest layers reach further along a strip than across it.
DILATIONS: dict[Network, tuple[int, int]] = {"search": (2, 2), "strip": (3, 1)}
OUTPUTS: dict[Network, int] = {"search": 4, "strip": 3}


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
            self.last.bias[:8] = -3.0  # water and exits are rare

    def forward(self, x: Tensor) -> Tensor:
        levels = [self.first(x)]
        for layer in self.down:
            levels.append(layer(levels[-1]))
        x = levels.pop()
        x = x + self.context(x)
        for narrow, up in zip(self.narrow[::-1], self.up[::-1], strict=True):
            x = up(functional.interpolate(narrow(x), scale_factor=2.0) + levels.pop())
        return functional.pixel_shuffle(self.last(x), 2)


def losses(network: Network, logits: Tensor, labels: Tensor, widths: Tensor) -> Tensor:
    """For water, the exit, and the flow or the body. Thin jets weigh more, since they have fewer pixels."""
    body, nozzle, flow, water = labels[:, 0], labels[:, 1], labels[:, 2:4], labels[:, 4]
    thinness = (10 / widths).clamp(max=2.5)[:, None, None]

    def entropy(channel: int, truth: Tensor, weight: Tensor | float) -> Tensor:
        wrong = functional.binary_cross_entropy_with_logits(logits[:, channel], truth, reduction="none")
        return (wrong * weight).mean()

    smallness = (exit_spread(10) / exit_spread(widths[:, None, None])) ** 2
    exit_loss = 10 * entropy(1, nozzle, 1 + (2 * smallness - 1) * (nozzle > 0.02))
    if network == "strip":
        return torch.stack([0.6 * entropy(0, water, 1), 0.5 * exit_loss, 3 * entropy(2, body, 1)])
    flow_loss = (((logits[:, 2:] - flow) ** 2).sum(dim=1) * water * thinness).mean()
    return torch.stack([4 * entropy(0, water, 1 + (1.5 * thinness - 1) * water), exit_loss, 5 * flow_loss])


class Muon(torch.optim.Optimizer):
    """Momentum with orthogonalised steps (Jordan and others, 2024). PyTorch's own takes no convolutions."""

    def __init__(self, weights: list[nn.Parameter], lr: float, decay: float) -> None:
        super().__init__(weights, {"lr": lr, "decay": decay})

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for weight in group["params"]:
            momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight))
            momentum.lerp_(weight.grad, 0.08)
            step = weight.grad.lerp(momentum, 0.92).reshape(len(weight), -1)
            step = step / (step.norm() + 1e-7)
            for _ in range(5):
                square = step @ step.T
                step = 3.4445 * step + (2.0315 * square @ square - 4.775 * square) @ step
            weight.mul_(1 - group["lr"] * group["decay"]).sub_(step.view(weight.shape), alpha=group["lr"])
