"""python -m manual.pictures [NAME ...]

Makes the manual's pictures from rendered scenes and the samples. Those of the workbench need Chromium.
"""

import io
import shutil
import sys
import tempfile
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon, Rectangle
from PIL import Image

import jetmeasure as jm
from jetmeasure.report.charts import BLUE, GREY, INK, ORANGE, YELLOW, figure_bytes
from jetmeasure.report.jet.figures import plot_overlay
from jetmeasure.report.supply.figures import plot_surge
from jetmeasure.workbench.server import Server
from manual import DOCS, ROOT
from rendering import Scene, render

JET = Scene(size=(760, 300), px_per_mm=10.0, origin=(170.0, 150.0), ripple_mm=0.03, drops=3)
STATIONS = 10, 20, 30, 40  # mm
FAULTS: dict[str, dict[str, Any]] = {
    "Good: a small lamp behind": {},
    "Too bright": {"exposure": 4.0},
    "Out of focus": {"blur_px": 7.0},
    "Too few pixels": {"size": (114, 45), "px_per_mm": 1.5, "origin": (25.5, 22.5)},
    "Room light": {"lighting": "room", "full_well": 1500.0},
    "A contrast curve, in a JPEG": {"response": "s-curve", "blur_px": 2.0, "jpeg_quality": 70},
}


def save(name: str, data: bytes) -> None:
    """A PNG gets a palette, and a JPEG a modest quality, since the manual is in the wheel."""
    picture = Image.open(io.BytesIO(data)).convert("RGB")
    is_png = name.endswith(".png")
    (picture.quantize(128) if is_png else picture).save(DOCS / "pictures" / name, optimize=True, quality=80)


def set_up() -> None:
    ax = Figure(figsize=(8, 2.9)).add_axes((0, 0, 1, 1))
    ax.add_patch(Rectangle((4, 10), 2, 12, color=YELLOW))
    ax.add_patch(Polygon([(84, 16), (38, 25), (38, 7)], color=GREY, alpha=0.2))
    ax.add_patch(Polygon([(35, 31), (41, 31), (39, 24), (37, 24)], color=INK))
    ax.add_patch(Rectangle((37.3, 6), 1.4, 18, color=BLUE))
    ax.add_patch(Rectangle((87, 12.5), 8, 7, color=INK))
    ax.add_patch(Circle((86, 16), 2.2, color=INK))
    for start, end, text in ((6, 37, "1 to 2 m"), (39, 84, "far away, and zoomed in")):
        ax.annotate("", (start, 3), (end, 3), arrowprops={"arrowstyle": "<->"})
        ax.text((start + end) / 2, 0, text, ha="center")
    ax.text(1, 24, "A small, even lamp")
    ax.text(43, 28, "The nozzle and its jet, seen from above.\nThe ruler goes exactly where the jet runs.")
    ax.text(99, 22, "A camera on a tripod", ha="right")
    ax.set(xlim=(0, 100), ylim=(-2, 34), aspect="equal")
    ax.set_axis_off()
    save("set-up.png", figure_bytes(ax, dpi=110))


def photos() -> None:
    """Each with the error and the uncertainty that jetmeasure has on it."""
    figure = Figure(figsize=(9, 3.9), layout="constrained")
    for ax, (title, changes) in zip(figure.subplots(2, 3).flat, FAULTS.items(), strict=True):
        shot = render(replace(JET, **changes))
        pointed: dict[str, Any] = {
            "path": shot.centreline([0, 50]),
            "width": 10 * shot.px_per_mm,
            "stations": STATIONS,
        }
        known: dict[str, Any] = {} if "response" in changes else {"response": "srgb"}
        found = jm.inspect_frame(shot.image, shot.px_per_mm, **pointed, **known).stations
        true = shot.diameter_mm(STATIONS)
        error, u = (100 * (each / true).mean() for each in (found.diameter_mm - true, found.u_diameter_mm))
        ax.imshow(shot.image, cmap="gray", vmin=0, vmax=255, interpolation="nearest")
        ax.set_title(f"{title}\nerror {error:+.2f} %, stated ± {u:.2f} %", fontsize=10)
        ax.set(xticks=[], yticks=[])
    save("photos.jpg", figure_bytes(figure, dpi=110))


def outline() -> None:
    shot = render(replace(JET, size=(900, 340), origin=(170.0, 170.0), contraction=0.7, ripple_mm=0.15))
    frame = jm.inspect_frame(shot.image, shot.px_per_mm, stations=[25, 55], response="srgb")
    ax = plot_overlay(frame, Figure(figsize=(9, 3.4)).add_axes((0, 0, 1, 1)))
    for text, point, place in (
        ("The exit", shot.origin, (90, 320)),
        ("The vena contracta, where it is narrowest", shot.edges(11)[0], (330, 30)),
        ("A station", shot.edges(25)[1], (400, 320)),
        ("The edge that was found", shot.edges(66)[1], (740, 320)),
    ):
        look: dict[str, Any] = {
            "arrowprops": {"arrowstyle": "->", "color": ORANGE},
            "bbox": {"color": "white"},
        }
        ax.annotate(text, (point[0], point[1]), place, ha="center", **look)
    ax.set_axis_off()
    save("outline.jpg", figure_bytes(ax, dpi=110))


def site() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run = jm.run(ROOT / "samples/micro-hydro", folder)
    for name in ("drawing", "lug_drawing", "nozzle_drawing", "assembly_drawing"):
        save(f"{name.replace('_', '-')}.png", run.parts[f"parts/{name}.png"])
    assert run.supply
    save("surge.png", figure_bytes(plot_surge(run.supply), dpi=110))


def workbench() -> None:
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        sample = ROOT / "samples/thesis"
        server = Server(
            shutil.copytree(sample, Path(folder, "thesis"), ignore=shutil.ignore_patterns("results"))
        )
        threading.Thread(target=server.serve, daemon=True).start()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1280, "height": 650})
        page.set_default_timeout(180_000)
        page.goto(server.address)
        ready = {
            "Scale": ".jm-good",
            "Jet": ".jm-good",
            "Series": "text=Next: the hydraulics",
            "Turbine": "img",
        }
        for step in ("Photos", "Scale", "Jet", "Series", "Hydraulics", "Turbine", "Run"):
            page.get_by_role("link", name=step, exact=True).click()
            if step == "Run":
                page.get_by_role("button", name="Run").click()
            page.wait_for_selector((ready | {"Hydraulics": "meter", "Run": "iframe"}).get(step, "select"))
            page.wait_for_timeout(4000)  # for the pictures
            save(f"workbench-{step.lower()}.jpg", page.screenshot())
        server.stop()


if __name__ == "__main__":
    makers = {each.__name__: each for each in (set_up, photos, outline, site, workbench)}
    for chosen in sys.argv[1:] or makers:
        makers[chosen]()
