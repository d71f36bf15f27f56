"""Ray-traced benches drawn by chance: clear water among pipes, posts and lamps, with its nozzle and bucket.

They train the networks, and test them. Lengths are in widths of the jet at its exit. The jet flows along +x,
y runs across it, and the camera's rays run along +z.

    scene = bench_scene(Chance(3), size=(480, 200), width=60, arc=Arc(80 + 100j, 0.0))
    photo = photograph(scene.light, Chance(3, 1))
"""

from .camera import Photo, photograph
from .scene import BenchScene, bench_scene

__all__ = ["BenchScene", "Photo", "bench_scene", "photograph"]
