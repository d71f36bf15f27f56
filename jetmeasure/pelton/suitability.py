"""Whether a Pelton turbine is the right machine for a site, and which kind would be."""

from collections.abc import Iterator

# A Pelton wheel hangs above the tailwater, which costs about its diameter of head.
MAX_DIAMETER_TO_HEAD = 0.05
LEAST_JET = 0.002  # m; sand blocks a narrower nozzle
MAX_SPEED = 100.0  # rev/s; twice that of the fastest generator for the mains
# Up to each head in m, the kinds that are built for it.
_OTHER_KINDS = (
    (2.0, "a propeller turbine, an Archimedes screw or a water wheel"),
    (15.0, "a cross-flow or a propeller turbine"),
    (float("inf"), "a Turgo, a cross-flow or a Francis turbine"),
)


def suitability_warnings(head: float, jet: float, diameter: float, speed: float) -> Iterator[str]:
    """Warns where a Pelton turbine does not suit. The arguments are in SI."""
    if diameter > MAX_DIAMETER_TO_HEAD * head:
        kinds = next(text for highest, text in _OTHER_KINDS if head <= highest)
        yield (
            f"The head of {head:.3g} m is too low for this Pelton wheel of {diameter:.3g} m. It must hang "
            f"above the tailwater, which loses about {min(diameter / head, 1):.0%} of the head, and the "
            f"efficiency does not count that. Use more jets, or {kinds}."
        )
    if jet < LEAST_JET:
        yield (
            f"The jet is only {1e3 * jet:.2g} mm wide, so sand will block the nozzle, and the buckets are "
            "too small to make. No turbine suits so little water. Collect it in a tank and run for part of "
            "the day, or use a piston or gear motor."
        )
    if speed > MAX_SPEED:
        yield (
            f"The runner turns at {60 * speed:.0f} rpm, which is too fast for usual bearings and generators. "
            f"Choose a speed of {30 * MAX_SPEED:.0f} rpm or less, which gives a larger wheel."
        )
