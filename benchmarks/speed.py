"""The cost of a photo against the bare decode; two cores against one; a long video's time and memory.

python -m benchmarks.speed        (Linux or macOS; about ten minutes on an idle machine)

Each figure is the least of a few runs of the installed command. "A further photo" is the difference
between a long and a short series, which leaves out start-up and the first look.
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
SHORT, LONG, REPEATS = 20, 140, 3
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
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        for path in paths:
            script(path)
        times.append((time.perf_counter() - start) / len(paths))
    return min(times)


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

    def further(jobs: int) -> tuple[float, float]:
        short, long = (
            min(measure(scratch / str(count), LARGE.px_per_mm, jobs)[0] for _ in range(REPEATS))
            for count in (SHORT, LONG)
        )
        return (long - short) / (LONG - SHORT), long

    decode = seconds_each(lambda path: cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), originals * 5)
    (one, whole_one), (two, whole_two) = further(1), further(2)
    print(f"A 24-megapixel JPEG of {originals[0].stat().st_size / 1e6:.1f} MB")
    for name, seconds in {
        "grey cv2.imread": decode,
        "jetmeasure --jobs 1": one,
        "jetmeasure --jobs 2": two,
        "OpenCV script": seconds_each(opencv_script, originals),
        "scikit-image script": seconds_each(scikit_image_script, originals[:1]),
    }.items():
        print(f"  {name:<22}{1000 * seconds:7.0f} ms {seconds / decode:6.2f} × the decode")
    print(f"  two cores: {one / two:.2f} × a further photo, {whole_one / whole_two:.2f} × all {LONG} photos")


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
