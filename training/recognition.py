"""Fitting a network that recognises a jet. It paints new scenes as it goes, and can resume."""

import pickle
import time
from collections import deque
from pathlib import Path

import numpy as np
import torch
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from rendering.painted.chance import Chance

from .examples import SIZES, Example, Network, batch, example
from .model import Muon, UNet, export, load_exported, losses

FIRST_SEED = 1_000_000  # lower seeds are left for tests and benchmarks, and so are never trained on
BATCH_PIXELS = {"search": 16 * 128 * 128, "strip": 16 * 64 * 144}
MAX_BATCH = 24
STEPS_PER_SHARD = 200
SHARD_BATCHES = 40  # painted anew for each shard, so that a scene is seen about five times
KEPT_SHARDS = 30
COOLING_SHARE = 0.6  # of the steps, over which the learning rate falls to zero
FURTHER_RATE = 0.5  # of the learning rates, for a network that is trained further
Shard = dict[tuple[int, int], list[Example]]


def batch_size(network: Network, size: tuple[int, int]) -> int:
    return min(round(BATCH_PIXELS[network] / (size[0] * size[1])), MAX_BATCH)


def shard(network: Network, number: int, work: Path) -> Shard:
    path = work / f"{network}-{number}.pickle"
    if not path.exists():
        seeds = iter(range(FIRST_SEED + 1000 * number, FIRST_SEED + 1000 * (number + 1)))
        sizes, examples = SIZES[network], {}
        for size, odds in sizes.items():
            count = round(SHARD_BATCHES * odds / sum(sizes.values()) * batch_size(network, size))
            examples[size] = [example(network, next(seeds), size) for _ in range(count)]
        path.write_bytes(pickle.dumps(examples))
    return pickle.loads(path.read_bytes())


def train(network: Network, steps: int, work: Path, out: Path, start: Path | None, bfloat16: bool) -> None:
    torch.manual_seed(0)
    model = torch.nn.utils.convert_conv2d_weight_memory_format(UNet(network), torch.channels_last)
    if start:
        first_examples = shard(network, 0, work)[next(iter(SIZES[network]))][:128]
        load_exported(
            model, start, torch.from_numpy(batch(network, first_examples, Chance(0))[0]).permute(0, 3, 1, 2)
        )
    average = AveragedModel(model, multi_avg_fn=get_ema_multi_avg_fn(0.98), use_buffers=True)
    inner = [weight for name, weight in model.named_parameters() if weight.ndim == 4 and "last" not in name]
    others = [weight for weight in model.parameters() if all(weight is not other for other in inner)]
    optimisers = {Muon(inner, 0.01, 0.03): 0.01, torch.optim.AdamW(others, weight_decay=0): 0.004}
    parts: list[torch.nn.Module | torch.optim.Optimizer] = [model, average, *optimisers]
    checkpoint, done = work / f"{network}.checkpoint", 0
    if checkpoint.exists():
        done, states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    newest = done // STEPS_PER_SHARD + 1
    pool = deque((shard(network, n, work) for n in range(max(0, newest - KEPT_SHARDS), newest)), KEPT_SHARDS)
    for first in range(done, steps, STEPS_PER_SHARD):
        started, total, chance = time.monotonic(), torch.zeros(3), Chance(first, 3)
        pool.append(shard(network, first // STEPS_PER_SHARD + 1, work))
        for step in range(first, first + STEPS_PER_SHARD):
            size = chance.pick(SIZES[network])
            groups = [each[size] for each in pool if size in each]
            drawn = (groups[chance.count(0, len(groups) - 1)] for _ in range(batch_size(network, size)))
            examples = [group[chance.count(0, len(group) - 1)] for group in drawn]
            inputs, labels = (
                torch.from_numpy(x).permute(0, 3, 1, 2) for x in batch(network, examples, chance)
            )
            with torch.autocast("cpu", enabled=bfloat16):
                logits = model(inputs)
            loss = losses(network, logits.float(), labels, torch.tensor([shown.width for shown in examples]))
            loss.sum().backward()
            share = float(np.clip(min((step + 1) / 50, (steps - step) / (COOLING_SHARE * steps)), 0, 1))
            for optimiser, rate in optimisers.items():
                optimiser.param_groups[0]["lr"] = rate * share * (FURTHER_RATE if start else 1)
                optimiser.step()
                optimiser.zero_grad()
            if step % 4 == 3:
                average.update_parameters(model)
            total += loss.detach() / STEPS_PER_SHARD
        torch.save((step + 1, [part.state_dict() for part in parts]), checkpoint.with_suffix(".draft"))
        checkpoint.with_suffix(".draft").replace(checkpoint)
        export(average.module, out / f"{network}.onnx")
        print(
            f"step {step + 1}: losses {total.numpy().round(4)}, {time.monotonic() - started:.0f} s",
            flush=True,
        )
