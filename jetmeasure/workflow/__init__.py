"""Compute, then write: a run, a batch, and reading their results folders again."""

from jetmeasure.workflow.batches import batch
from jetmeasure.workflow.runs import run
from jetmeasure.workflow.storage import load

__all__ = ["batch", "load", "run"]
