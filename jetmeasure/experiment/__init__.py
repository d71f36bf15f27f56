"""experiment.toml, the chain from photos to runner, and batches of experiments."""

from jetmeasure.experiment.result import Comparison, Run

__all__ = ["Comparison", "Run"]
