"""Fitting a section network. The edges are fitted after the sides, to what that network gives."""

import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch

from jetmeasure.jet.networks.sections import SectionNetwork, forward
from rendering.painted.chance import Chance

from .model import Muon
from .photos import shard
from .section_examples import mirrored, reversed_order, section_example
from .section_model import first_weights, section_losses

BATCH = 64
REPORTED_STEPS = 1000
# So many examples are cut from each photo, each a little differently.
CUTS: dict[SectionNetwork, int] = {"sides": 2, "edges": 1, "exit": 2}
RATES = 0.006, 0.002  # for the inner weights, and for the rest
WEIGHT_DECAY = 0.03
COOLING_SHARE = 0.7  # of the steps, over which the learning rates fall to zero


def examples(network: SectionNetwork, shards: range, work: Path) -> tuple[torch.Tensor, torch.Tensor]:
    """Inputs and labels [example, row, ...]. They are kept in the work folder."""
    parts = []
    for number in shards:
        path = work / f"{network}-{number}.npz"
        if not path.exists():
            chance = Chance(number, 6)
            # Half of the exit's shards show nothing but nozzles.
            photos = shard(number, work, of_exits=network == "exit" and number % 2 == 0)
            found = [section_example(network, shown, chance) for shown in CUTS[network] * photos]
            inputs, labels = zip(*filter(None, found), strict=True)
            np.savez(
                path.with_suffix(".draft.npz"), np.array(inputs, np.float16), np.array(labels, np.float32)
            )
            path.with_suffix(".draft.npz").replace(path)
        parts.append([torch.from_numpy(each) for each in np.load(path).values()])
    return torch.cat([part[0] for part in parts]), torch.cat([part[1] for part in parts])


def train(
    network: SectionNetwork, steps: int, shards: int, work: Path, out: Path, start: Path | None
) -> None:
    """The first shard is not trained on, and gives the second pair of losses."""
    torch.manual_seed(0)
    (inputs, labels), unseen = examples(network, range(1, shards), work), examples(network, range(1), work)
    weights = first_weights(network, inputs.shape[-1])
    if start:
        weights = {name: torch.tensor(each, requires_grad=True) for name, each in np.load(start).items()}
    model = partial(forward, torch, weights)
    inner = [weight for name, weight in weights.items() if weight.ndim == 2 and name != "last"]
    others = [weight for name, weight in weights.items() if weight.ndim == 1 or name == "last"]
    optimisers = Muon(inner, RATES[0], WEIGHT_DECAY), torch.optim.AdamW(others, weight_decay=0)
    orders = [torch.tensor(order) for order in mirrored(network, inputs.shape[-1])]
    backwards = torch.tensor(reversed_order(network, inputs.shape[-1]))
    started, total = time.monotonic(), torch.zeros(2)
    for step in range(steps):
        chosen = torch.randint(len(inputs), (BATCH,))
        given, wanted = inputs[chosen], labels[chosen]
        for each, order in zip((given, wanted), orders, strict=True):
            each[::2] = each[::2].index_select(2, order)
        if network != "exit" and step % 2:
            given, wanted = given.flip(1).index_select(2, backwards), wanted.flip(1)
        loss = section_losses(network, model(given.float()), wanted)
        loss.sum().backward()
        for optimiser, rate in zip(optimisers, RATES, strict=True):
            optimiser.param_groups[0]["lr"] = rate * min(
                (step + 1) / 100, (steps - step) / (COOLING_SHARE * steps), 1
            )
            optimiser.step()
            optimiser.zero_grad()
        total += loss.detach() / REPORTED_STEPS
        if (step + 1) % REPORTED_STEPS == 0:
            with torch.no_grad():
                held = section_losses(network, model(unseen[0][:1000].float()), unseen[1][:1000])
            seconds = time.monotonic() - started
            losses = f"losses {total.numpy().round(3)}, unseen {held.numpy().round(3)}"
            print(f"step {step + 1}: {losses}, {seconds:.0f} s", flush=True)
            draft = out / f"{network}.draft.npz"
            arrays: dict[str, Any] = {name: weight.detach().numpy() for name, weight in weights.items()}
            np.savez(draft, **arrays)
            draft.replace(out / f"{network}.npz")
            total = torch.zeros(2)
