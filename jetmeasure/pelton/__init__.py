"""A Pelton runner for given jets: its size, performance, limits and, with the extra "cad", its solids."""

from jetmeasure.pelton.limits import FlowTable, compare_flows
from jetmeasure.pelton.parts import Parts, build_parts
from jetmeasure.pelton.runner import Runner
from jetmeasure.pelton.sizing import design_runner

__all__ = ["FlowTable", "Parts", "Runner", "build_parts", "compare_flows", "design_runner"]
