"""The cost of a photo and of a frame against the bare decode; start-up; two cores; a long video's memory.

python -m benchmarks.speed [PART...] [--frames N]        (Linux or macOS; about a quarter of an hour)

The parts are photos, video, changes, start, cores and memory.
Times are processor time on one core, but for `cores`.
"A further photo" is the difference between a long and a short series, through the whole command. A machine's
speed drifts, so each ratio is taken within one round, and the rounds give its spread.
"""

import argparse
import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import av
import cv2
import numpy as np
import pandas as pd

from jetmeasure.cli import main
from rendering import Scene, render
from rendering.films import Film, Laminar, Turbulent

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
PHOTOS, ROUNDS = (10, 70), 3
FILM = Film(Turbulent(10, 20), fps=20_000, frames=200, size=(800, 200), px_per_mm=7, noise=0.008)
REPEATS = 1, 8  # of that film, in a short and a long video
THIN = replace(FILM, flow=Laminar(satellite=0.6), fps=5000, px_per_mm=16)
# Each with x264's rate factor, whose default is 23.
VIDEOS = [
    ("a rippled jet", FILM, 13),
    ("a rippled jet", FILM, 18),
    ("a thin jet with drops", THIN, 18),
]
TINY = Film(Turbulent(3, 12), frames=250, size=(160, 64))
SMALL_PHOTO = Path(__file__).parents[1] / "samples/thesis/photos/jet_01.jpg"
COMMAND = Path(sys.executable).with_name("jetmeasure")
# Run in a small process of its own, so that the peak is not one inherited from the renderer.
WATCH = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)"""


def watched(*words: object, **environment: str) -> tuple[float, float]:
    """Processor seconds and peak megabytes of a program."""
    watch = [sys.executable, "-c", WATCH, *map(str, words)]
    seconds, peak = map(float, subprocess.check_output(watch, env=os.environ | environment).split())
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(
    source: Path, scale: float, *more: str, jobs: int = 1, clock: Callable[[], float] = time.process_time
) -> float:
    """The seconds of the command in this process, with nothing to resume from."""
    with tempfile.TemporaryDirectory() as out, contextlib.redirect_stdout(io.StringIO()):
        words = "measure", source, "--px-per-mm", scale, "--jobs", jobs, "--out", out, "--json", *more
        start = clock()
        main([str(word) for word in words], standalone_mode=False)
        return clock() - start


def show(title: str, one_round: Callable[[], dict[str, float]], rounds: int = ROUNDS) -> None:
    table = pd.DataFrame([one_round() for _ in range(rounds)])
    print(title, table.agg(["median", "min", "max"]).T.round(2).to_string(), "", sep="\n", flush=True)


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
    start = time.process_time()
    for path in paths:
        script(path)
    return (time.process_time() - start) / len(paths)


@cache
def large_photos(scratch: Path, falling: bool) -> list[Path]:
    """A folder for each count of `PHOTOS`."""
    grey = render(replace(LARGE, jpeg_quality=None)).image
    grey, scratch = (
        (cv2.rotate(grey, cv2.ROTATE_90_CLOCKWISE), scratch / "falling") if falling else (grey, scratch)
    )
    data = cv2.imencode(".jpg", cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR), [cv2.IMWRITE_JPEG_QUALITY, 92])[1]
    for count in PHOTOS:
        (scratch / str(count)).mkdir(parents=True)
        for number in range(count):
            # Bytes after the picture make each file its own, so that no result can be reused.
            (scratch / f"{count}/{number}.jpg").write_bytes(data.tobytes() + bytes(number))
    return [scratch / str(count) for count in PHOTOS]


def photos(scratch: Path) -> None:
    for title, falling in (("level", False), ("falling", True)):
        series_of_photos(title, large_photos(scratch, falling))


def series_of_photos(title: str, folders: list[Path]) -> None:
    some = sorted(folders[0].iterdir())[:10]
    measure(some[0], LARGE.px_per_mm)  # loads the libraries
    scikit_image_script(SMALL_PHOTO)

    def decode() -> float:
        return seconds_each(lambda path: cv2.imread(str(path), cv2.IMREAD_GRAYSCALE), some)

    def one_round() -> dict[str, float]:
        before, short, between = decode(), measure(folders[0], LARGE.px_per_mm, "--overlays=0"), decode()
        further = (measure(folders[1], LARGE.px_per_mm, "--overlays=0") - short) / (PHOTOS[1] - PHOTOS[0])
        bare = np.mean([before, between, decode()])
        return {
            "grey cv2.imread, ms": 1000 * bare,
            "a further photo, in decodes": further / bare,
            "OpenCV script, in decodes": seconds_each(opencv_script, some[:2]) / bare,
            "the first look, s": short - PHOTOS[0] * further,
        }

    show(f"A 24-megapixel JPEG of {some[0].stat().st_size / 1e6:.1f} MB, with a {title} jet", one_round)
    print(
        f"A scikit-image script, in decodes: {seconds_each(scikit_image_script, some[:1]) / decode():.0f}\n"
    )


def cores(scratch: Path) -> None:
    folder = large_photos(scratch, False)[1]
    measure(next(folder.iterdir()), LARGE.px_per_mm)
    one, two = (measure(folder, LARGE.px_per_mm, jobs=jobs, clock=time.perf_counter) for jobs in (1, 2))
    print(f"Two cores against one, for {PHOTOS[1]} such photos: {one / two:.2f}\n")


def repeated(source: Path, times: int) -> Path:
    """The video so many times running, with no new encoding."""
    path = source.with_stem(f"{source.stem}-{times}")
    with av.open(str(source)) as original, av.open(str(path), "w") as longer:
        stream = longer.add_stream_from_template(original.streams.video[0])
        packets = [packet for packet in original.demux(video=0) if packet.size]
        length = sum(packet.duration for packet in packets)
        for turn in range(times):
            for packet in packets:
                copy = av.Packet(bytes(packet))
                copy.pts, copy.dts = packet.pts + turn * length, packet.dts + turn * length
                copy.is_keyframe, copy.time_base, copy.stream = packet.is_keyframe, packet.time_base, stream
                longer.mux(copy)
    return path


def decode_video(path: Path) -> None:
    with av.open(str(path)) as file:
        file.streams.video[0].thread_count = 1
        for _ in file.decode(video=0):
            pass


def video(scratch: Path) -> None:
    for number, (title, film, quality) in enumerate(VIDEOS):
        series_of_frames(title, film, film.save(scratch / f"{number}.mp4", crf=quality, playback=30))


def series_of_frames(title: str, film: Film, path: Path) -> None:
    short, long = (repeated(path, times) for times in REPEATS)
    measure(short, film.px_per_mm, "--overlays=0")  # loads the libraries

    def one_round() -> dict[str, float]:
        before = seconds_each(decode_video, [long])
        less, more = (measure(each, film.px_per_mm, "--overlays=0") for each in (short, long))
        further = (more - less) / (REPEATS[1] - REPEATS[0]) / film.frames
        bare = (before + seconds_each(decode_video, [long])) / 2 / REPEATS[1] / film.frames
        return {
            "decode, ms": 1000 * bare,
            "a further frame, ms": 1000 * further,
            "in decodes": further / bare,
        }

    bits = 8 * path.stat().st_size / film.frames / np.prod(film.size)
    show(f"H.264 of 800 × 200 at {bits:.2g} bits a pixel, with {title}", one_round)


def changes(scratch: Path) -> None:
    """Frames that are unlike the first look's, against those of the plain film."""
    closing = replace(FILM, flow=replace(FILM.flow, valve=((0, 1), (FILM.times[-1], 0.1))))
    dry = replace(FILM, flow=replace(FILM.flow, valve=((0, 0), (1, 0))), frames=1).save_frames(
        scratch / "dry"
    )
    cases = {
        "plain": (FILM, ()),
        "after a bump": (replace(FILM, bump=(5, 9.3, -6.4)), ()),
        "closing to a tenth": (closing, ()),
        "with a background": (FILM, ("--background", str(min(dry.iterdir())))),
    }
    videos = {
        name: [repeated(film.save(scratch / f"{name}.mp4", crf=13, playback=30), times) for times in (1, 3)]
        for name, (film, _) in cases.items()
    }
    measure(videos["plain"][0], FILM.px_per_mm, "--overlays=0")  # loads the libraries

    def one_round() -> dict[str, float]:
        costs = {
            name: np.diff(
                [
                    measure(each, FILM.px_per_mm, "--overlays=0", "--response=linear", *cases[name][1])
                    for each in pair
                ]
            )[0]
            for name, pair in videos.items()
        }
        return {name: cost / costs["plain"] for name, cost in costs.items() if name != "plain"}

    show("A further frame, in frames of the plain film at 0.83 bits a pixel", one_round)


def start(scratch: Path) -> None:
    """With compiled modules for both, as an installed package has them."""
    compiled = {"PYTHONPYCACHEPREFIX": str(scratch / "compiled"), "PYTHONDONTWRITEBYTECODE": ""}

    def one_round() -> dict[str, float]:
        bare = watched(sys.executable, "-c", "import cv2, pandas", **compiled)[0]
        with tempfile.TemporaryDirectory() as out:
            whole = watched(COMMAND, "measure", SMALL_PHOTO, "--px-per-mm", 9.77, "--out", out, **compiled)[0]
        return {"import cv2, pandas, s": bare, "the command, s": whole, "in imports": whole / bare}

    one_round()
    show("One photo of 1280 × 520, start to finish", one_round, 2 * ROUNDS - 1)


def memory(scratch: Path, most: int) -> None:
    pictures, peaks = [TINY.frame(index) for index in range(TINY.frames)], {}
    for count in (most // 10, most):
        with av.open(str(path := scratch / f"tiny-{count}.mp4"), "w") as file:
            stream = file.add_stream("libx264", rate=10_000, options={"qp": "10", "preset": "ultrafast"})
            stream.width, stream.height = TINY.size
            for index in range(count):
                picture = pictures[index % len(pictures)].copy()
                picture[-1, -24:] += 9 * (index >> np.arange(24) & 1).astype(np.uint8)  # no two are alike
                file.mux(stream.encode(av.VideoFrame.from_ndarray(picture, format="gray")))
            file.mux(stream.encode())
        words = "--px-per-mm", TINY.px_per_mm, "--stations", "0,4,8,12,16,20", "--jobs", 1
        seconds, peaks[count] = watched(COMMAND, "measure", path, *words, "--out", scratch / f"out-{count}")
        print(
            f"{count:,} frames of 160 × 64 at six stations: {seconds:.0f} s, {peaks[count]:.0f} MB",
            flush=True,
        )
    print(f"A further frame: {1024 * (peaks[most] - peaks[most // 10]) / (most - most // 10):.1f} kB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (photos, video, changes, start, cores, memory)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts), metavar="PART")
    parser.add_argument("--frames", type=int, default=100_000, help="of the video whose memory is measured")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1")
    cv2.setNumThreads(1)
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as folder:
        for name in options.parts:
            parts[name](Path(folder), *[options.frames] * (name == "memory"))
