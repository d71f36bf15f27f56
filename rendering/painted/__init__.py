"""Painted scenes: taps, bottles, scans and clutter, with or without a jet.

They are quick to make and very varied, but not exact in their optics. They train and test the
recognition of a jet. The ray-traced scenes of `rendering.render` test its measurement.

    picture = paint_scene(seed=3, size=(480, 360), width=14, kind="everyday")
    picture.image, picture.water, picture.exit
"""

from .scenes import Painting, paint_scene, paint_strip

__all__ = ["Painting", "paint_scene", "paint_strip"]
