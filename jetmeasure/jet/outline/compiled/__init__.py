"""Loops for numba that give the results of the NumPy steps, for long films. See `outline.steps`."""
