"""The cost of a photo against the bare decode; two cores against one; a long video's time and memory.

python -m benchmarks.speed        (Linux or macOS; about a quarter of an hour on an idle machine)

It times the installed command. "A further photo" is the difference between a long and a short series.
A machine's speed drifts, so each ratio is taken within one round, and the rounds give its spread.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from rendering import Scene, render

LARGE = Scene(
    size=(6000, 4000),
    px_per_mm=50,
    angle_deg=2,
    spread_deg=1,
    ripple_mm=0.08,
    drops=20,
    blur_px=2,
    full_well=5000,
    jpeg_quality=92,
)
SHORT, LONG, ROUNDS = 20, 300, 5
# Run in a small process of its own, so that the peak is not one inherited from the renderer.
WATCH = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def measure(source: Path, scale: float, jobs: int) -> tuple[float, float]:
    """Seconds and peak megabytes of one run, with nothing to resume from."""
    with tempfile.TemporaryDirectory() as out:
        words = [Path(sys.executable).with_name("jetmeasure"), "measure", source, "--px-per-mm", scale]
        words = [sys.executable, "-c", WATCH, *words, "--jobs", jobs, "--out", out]
        start = time.perf_counter()
        peak = int(subprocess.check_output([str(word) for word in words]))
        return time.perf_counter() - start, peak / (2**20 if sys.platform == "darwin" else 2**10)


def opencv_script(path: Path) -> object:
    grey = cv2.cvtColor(cv2.imread(str(path)), cv2.COLOR_BGR2GRAY)
    mask = cv2.threshold(cv2.GaussianBlur(grey, (5, 5), 0), 0, 255, cv2.THRESH_BINARY_INV + cv2.THRESH_OTSU)[
        1
    ]
    return max(cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0], key=cv2.contourArea)


def scikit_image_script(path: Path) -> object:
    import imageio.v3 as imageio
    from skimage import color, filters
    from skimage.measure import find_contours

    picture = imageio.imread(path)
    grey = color.rgb2gray(picture) if picture.ndim == 3 else picture / 255
    return max(find_contours(grey, filters.threshold_otsu(grey)), key=len)


def seconds_each(script: Callable[[Path], object], paths: list[Path]) -> float:
    start = time.perf_counter()
    for path in paths:
        script(path)
    return (time.perf_counter() - start) / len(paths)


def photos(scratch: Path) -> None:
    originals = [scratch / f"{seed}.jpg" for seed in range(4)]
    for seed, path in enumerate(originals):
        grey = render(replace(LARGE, seed=seed, jpeg_quality=None)).image
        cv2.imwrite(str(path), cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR), [cv2.IMWRITE_JPEG_QUALITY, 92])
    for count in (SHORT, LONG):
        (scratch / str(count)).mkdir()
        for number in range(count):
            # Bytes after the picture make each file its own, so that no result can be reused.
            (scratch / f"{count}/{number}.jpg").write_bytes(
                originals[number % 4].read_bytes() + bytes(number)
            )

    def decode() -> float:
        return seconds_each(lambda path: cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), originals * 8)

    def one_round() -> dict[str, float]:
        decodes, further, whole = [decode()], {}, {}
        for jobs in (1, 2):
            short, whole[jobs] = (measure(scratch / str(n), LARGE.px_per_mm, jobs)[0] for n in (SHORT, LONG))
            further[jobs] = (whole[jobs] - short) / (LONG - SHORT)
            decodes.append(decode())
        bare = np.mean(decodes)
        return {
            "grey cv2.imread, ms": 1000 * bare,
            "a further photo, --jobs 1, in decodes": further[1] / bare,
            "OpenCV script, in decodes": seconds_each(opencv_script, originals) / bare,
            "scikit-image script, in decodes": seconds_each(scikit_image_script, originals[:1]) / bare,
            "two cores against one, a further photo": further[1] / further[2],
            f"two cores against one, all {LONG} photos": whole[1] / whole[2],
            "start-up, first look and overlays, s": whole[1] - LONG * further[1],
        }

    print(f"A 24-megapixel JPEG of {originals[0].stat().st_size / 1e6:.1f} MB")
    rounds = pd.DataFrame([one_round() for _ in range(ROUNDS)])
    print(rounds.agg(["median", "min", "max"]).T.round(2).to_string())


def video(scratch: Path) -> None:
    stills = [render(Scene(size=(640, 240), ripple_mm=0.08, seed=seed)).image for seed in range(25)]
    order = np.random.default_rng(0).integers(len(stills), size=10_000)
    for count in (1000, 10_000):
        path = scratch / f"{count}.mp4"
        writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"mp4v"), 30, (640, 240), isColor=False)
        for index in order[:count]:
            writer.write(stills[index])
        writer.release()
        seconds, megabytes = measure(path, 5, 1)
        print(f"{count} frames of 640 × 240, --jobs 1: {seconds:.0f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    cv2.setNumThreads(1)
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as folder:
        for part in (photos, video):
            part(Path(folder))
