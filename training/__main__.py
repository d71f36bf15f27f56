"""python -m training search|strip|sides|edges|exit --steps N --work FOLDER

It uses one core. docs/contributing/training.md gives the order and the steps.
"""

import argparse
from pathlib import Path

import cv2
import torch

from jetmeasure.jet import networks
from rendering.painted import photographs

from . import recognition, sections
from .examples import SIZES
from .section_model import WIDTHS

if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("network", choices=[*SIZES, *WIDTHS])
    parser.add_argument("--steps", type=int, required=True)
    parser.add_argument("--work", type=Path, required=True, help="for the scenes and the checkpoint")
    parser.add_argument("--out", type=Path, default=Path(networks.__file__).parent, help="for the weights")
    parser.add_argument("--start", type=Path, help="the file of a network to train further")
    parser.add_argument("--shards", type=int, default=70, help="the others: so many times 500 scenes")
    parser.add_argument("--pictures", type=Path, help="a folder of photos without a jet, as surroundings")
    parser.add_argument("--bfloat16", action="store_true", help="faster on a processor that has it")
    options = parser.parse_args()
    if options.pictures:
        photographs.add_folder(options.pictures)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    options.work.mkdir(parents=True, exist_ok=True)
    if options.network in SIZES:
        recognition.train(
            options.network, options.steps, options.work, options.out, options.start, options.bfloat16
        )
    else:
        sections.train(
            options.network, options.steps, options.shards, options.work, options.out, options.start
        )
