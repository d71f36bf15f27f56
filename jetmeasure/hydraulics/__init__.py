"""Water, nozzles, pipes, valves and pumps, in SI units."""
