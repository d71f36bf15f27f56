"""The rise of head in a run of pipes whose flow is cut off, by the method of characteristics.

The pipes have no friction here, and the rise is added to the static head, which errs on the safe side.
Without friction the equations are linear. So one instant closure is computed, and a closure in which the
flow falls evenly is its running mean (Wylie and Streeter, Fluid Transients in Systems, 1993, chapter 3).
"""

from dataclasses import dataclass

import numpy as np

REACHES = 200  # in all pipes together, so that a wave's time is right to a quarter of a per cent
ROUND_TRIPS = 4  # of the wave; real friction has damped what comes later


@dataclass(frozen=True, eq=False)
class Transient:
    """`integrals` are the rise of head at each pipe's lower end (columns), summed over the `times`."""

    times: np.ndarray
    integrals: np.ndarray

    @classmethod
    def of(cls, travel_times: np.ndarray, inertias: np.ndarray) -> "Transient":
        """Sets up from the time that a wave takes through each pipe, and each pipe's L v / g in m·s."""
        step = travel_times.sum() / REACHES
        counts = np.maximum(np.round(travel_times / step), 1).astype(int)
        # Each wave speed is fitted to whole reaches. Flows are in units of the flow that is cut off.
        impedance = np.repeat(np.maximum(inertias, 1e-12) / (counts * step), counts)
        head, flow, ends = np.zeros(len(impedance) + 1), np.zeros(len(impedance) + 1), np.cumsum(counts)
        rises = np.zeros((2 * ROUND_TRIPS * len(impedance) + 1, len(counts)))
        for row in rises[1:]:
            down, up = head[:-1] + impedance * flow[:-1], head[1:] - impedance * flow[1:]
            flow[1:-1] = (down[:-1] - up[1:]) / (impedance[:-1] + impedance[1:])
            flow[0], flow[-1] = -up[0] / impedance[0], -1.0
            head[1:] = down - impedance * flow[1:]
            row[:] = head[ends]
        return cls(step * np.arange(len(rises)), step * np.cumsum(rises, axis=0))

    def surges(self, closing_time: float) -> np.ndarray:
        """The greatest rise in each pipe, in m."""
        time = max(closing_time, self.times[1])
        earlier = [np.interp(self.times - time, self.times, each) for each in self.integrals.T]
        return np.asarray((self.integrals - np.transpose(earlier)).max(axis=0) / time)

    def closing_time(self, allowed: np.ndarray) -> float:
        """The shortest from which on each pipe's rise stays within what it is `allowed`."""
        from scipy.optimize import brentq

        def excess(time: float) -> float:
            return float((self.surges(time) / allowed).max() - 1)

        enough = 1.01 * float((np.ptp(self.integrals, axis=0) / allowed).max())
        times = np.geomspace(max(enough, self.times[2]), self.times[1], 40).tolist()
        short = next((at for at, time in enumerate(times) if excess(time) > 0), None)
        return 0.0 if short is None else float(brentq(excess, times[short], times[short - 1]))
