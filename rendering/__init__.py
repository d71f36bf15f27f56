"""Rendered photos of water jets with exact truth, for tests, benchmarks and samples.

Development only. `rendering.painted` adds taps, rods, clutter and scans.
Nothing here imports jetmeasure, so its truth is independent of what it tests.

    shot = render(Scene(angle_deg=100, size=(240, 600), lamp_deg=28))
    shot.image, shot.origin, shot.diameter_mm([0, 10, 20])
    shot.save("jet.png")
"""

from .photo import Rendered, render
from .random_scenes import random_scene
from .scene import Line, Scene

__all__ = ["Line", "Rendered", "Scene", "random_scene", "render"]
