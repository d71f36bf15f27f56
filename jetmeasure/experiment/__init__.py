"""experiment.toml, the chain from photos to runner, and batches of experiments."""

from jetmeasure.experiment.batches import batch
from jetmeasure.experiment.chain import run
from jetmeasure.experiment.comparing import compare
from jetmeasure.experiment.result import Comparison, Run
from jetmeasure.experiment.storage import load

__all__ = ["Comparison", "Run", "batch", "compare", "load", "run"]
