"""In a real Chromium: from the start page and a camera to a PDF, corrections by hand, films and campaigns."""

import json
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from jetmeasure.cli import main
from jetmeasure.report.run import files as run_files
from rendering import Scene, render
from tests.workbench.user import drag, on_screen, saved, settled

SCENE = Scene(size=(640, 360), px_per_mm=7.0, origin=(120.0, 180.0))  # the jet is 10 mm, or 70 px, wide


def write_film(path, shots):
    """In YUV4MPEG2, whose grey levels run from 16 to 235."""
    height, width = shots[0].image.shape
    frames = [(16 + shot.image * (219 / 255)).round().astype(np.uint8).tobytes() for shot in shots]
    no_colour = bytes([128]) * (width * height // 2)
    head = f"YUV4MPEG2 W{width} H{height} F15:1 Ip A1:1 C420jpeg\n".encode()
    path.write_bytes(head + b"".join(b"FRAME\n" + frame + no_colour for frame in frames))


def figure(page, name):
    return page.locator(".tiles div", has_text=name).locator("dd").first


def number_in(locator):
    return float(locator.inner_text().split()[0])


def go_to(page, step):
    page.get_by_role("link", name=step, exact=True).click()


def press(page, name, answer):
    with page.expect_response(re.compile(f"api/{answer}")):
        page.get_by_role("button", name=name, exact=True).click()
    settled(page)


def fill_in(page, **values):
    for label, value in values.items():
        page.get_by_label(label.replace("_", " "), exact=True).fill(value)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
def test_from_the_start_page_and_a_camera_to_the_pdf(page, serve, camera_film, tmp_path, monkeypatch):
    monkeypatch.setenv("JETMEASURE_HOME", str(tmp_path))
    write_film(camera_film, [render(SCENE).ruler()])
    page.goto(serve(None).server.address)
    page.get_by_label("Name").fill("Düse 1")
    page.get_by_role("button", name="Start").click()
    page.get_by_text("Take them with a webcam").click()
    page.get_by_text("Take the reference", exact=True).click()
    expect(page.get_by_text("The reference is saved")).to_be_visible()

    go_to(page, "Photos")
    expect(page.get_by_text("The reference is reference-")).to_be_visible()
    write_film(camera_film, [render(replace(SCENE, seed=seed)) for seed in range(4)])
    go_to(page, "Camera")
    expect(figure(page, "Diameter")).to_have_text(re.compile(r"^(9\.9|10\.0).* mm"))
    assert number_in(figure(page, "Pixels across")) == pytest.approx(70, abs=0.5)
    expect(page.locator(".camera .jm-sharp").first).to_be_attached()
    expect(page.get_by_text("loss coefficient of")).to_be_visible()
    page.get_by_text("Take the series", exact=True).click()
    expect(page.get_by_text("The series of 12 photos is saved")).to_be_visible()

    go_to(page, "Hydraulics")
    page.get_by_label("The flow is from").select_option("mass")
    page.get_by_label("The pressure is from").select_option("head")
    fill_in(page, Mass="30 kg", Time="39.6; 40.0; 40.4", Bore="10", **{"Tank's head": "5"})
    # 0.7514 l/s through 78.54 mm² are 9.567 m/s, where the head gives 9.903.
    expect(figure(page, "Velocity coefficient")).to_have_text(re.compile(r"^0\.9[67]"))
    go_to(page, "Turbine")
    page.get_by_label("The water comes from").select_option("site")
    fill_in(page, Height_of_fall="40", **{"Pipe's length": "100", "Pipe's diameter": "80"})
    expect(figure(page, "Net head")).to_have_text(re.compile(r"^39\.[5-9]"))

    go_to(page, "Run")
    fill_in(page, Title="A <b>jet</b> & its nozzle", Author="Group 4")
    with page.expect_download() as download:
        page.get_by_text("Download the PDF").click()
    command = ["pdftotext", download.value.path(), "-"]
    text = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    assert 2 <= text.count("\f") <= 4
    for words in ("A <b>jet</b> & its nozzle", "Group 4", "Set-up", "Diameters", "Calculation", "Turbine"):
        assert words in text
    page.get_by_title("Start page").click()
    expect(page.get_by_role("button", name=str(tmp_path / "Düse 1"))).to_be_visible()


def test_a_wrong_outline_is_corrected_and_run_gives_the_same(page, serve, tmp_path, monkeypatch):
    """From 20 to 40 mm, a strip as dark as the jet's rim hides its upper edge."""
    shot = render(SCENE)
    shot.image[131:151, 260:400] = shot.image[150, 330]
    (folder := tmp_path / "nozzle").mkdir()
    shot.save(folder / "jet.png")
    (folder / "experiment.toml").write_text(
        '[calibration]\npx_per_mm = 7\n\n[jet]\nphotos = "jet.png"\nstations = [10, 30, 60]\n'
        "path = [[120, 180], [600, 180]]\nwidth = 70\n"
    )
    page.goto(serve(folder).server.address)
    go_to(page, "Jet")
    label = page.locator(".jm-labels text", has_text="30 mm")
    expect(label).to_be_visible()
    wrong = label.text_content()
    assert not re.match(r"30 mm: (9\.9|10\.0)", wrong)

    page.get_by_text("The caliper snaps").click()
    page.get_by_text("Caliper", exact=True).click()
    for y in (145, 215):
        page.mouse.click(*on_screen(page, (330, y)))
    expect(label).to_have_text(re.compile(r"30 mm: (9\.9|10\.0)\d ± 0\.[12]"))
    corrected = label.text_content()

    drag(page, "Edge 1 at 30 mm", (330, 152))
    expect(label).to_have_text(re.compile(r"30 mm: (8\.9|9\.0)"))
    page.keyboard.press("Control+z")
    expect(label).to_have_text(corrected)
    press(page, "Undo", "jet")
    expect(label).to_have_text(wrong)
    press(page, "Redo", "jet")

    page.get_by_text("Mask out", exact=True).click()
    drag(page, (520, 100), (560, 260))
    expect(page.locator(".jm-labels text", has_text="60 mm")).to_have_text("60 mm: masked")
    drag(page, "Exit", (123, 180))
    settled(page)
    assert saved(folder)["jet"]["find_exit"] is False

    go_to(page, "Run")
    page.get_by_role("button", name="Run").click()
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("Edges were set by hand in jet.png")
    monkeypatch.setattr(run_files, "run_documents", lambda run: {})
    again = CliRunner().invoke(main, ["run", str(folder), "--out", str(tmp_path / "again"), "--json"])
    jet = json.loads(again.stdout)["jet"]
    assert jet == json.loads((folder / "results/results.json").read_text())["jet"]
    assert jet["origin_px"] == pytest.approx([123, 180], abs=0.6)
    assert jet["stations"][1]["mean_mm"] == pytest.approx(10, abs=0.1)


def test_a_sample_film_is_played_and_trimmed(page, serve, tmp_path, monkeypatch):
    monkeypatch.setenv("JETMEASURE_HOME", str(tmp_path))
    client = serve(None)
    client.call("start", {"kind": "sample", "name": "drops"})
    client.save(jet={"frames": ":8"})
    page.goto(client.server.address)
    go_to(page, "Series")
    expect(page.get_by_text("of 8 frames.")).to_be_visible()
    page.get_by_label("Frame", exact=True).fill("0")
    page.get_by_label("One frame on").click()
    page.get_by_text("Start here").click()
    expect(page.get_by_text("of 7 frames.")).to_be_visible()
    assert saved(tmp_path / "sample-drops")["jet"]["frames"] == "1:8"
    with page.expect_response(re.compile("api/frame.*row=3")):
        page.get_by_text("Play").click()
    page.get_by_text("Pause").click()


@pytest.mark.usefixtures("quick_figures")
def test_a_campaign_shares_its_pipe_and_is_ranked(page, serve, tmp_path):
    for name, diameter in (("wide", 10.0), ("narrow", 9.0)):
        render(replace(SCENE, diameter_mm=diameter)).save(tmp_path / name / "jet.png")
    (tmp_path / "experiment.toml").write_text(
        '[batch]\nreadings = "readings.csv"\n\n[calibration]\npx_per_mm = 7\n\n[jet]\nstations = [10, 30]\n'
    )
    (tmp_path / "readings.csv").write_text(
        "Experiment,Flow [l/s],Pressure [bar],Bore [mm]\nwide,1.05,1,10.5\nnarrow,0.8,1,10.5\n"
    )
    page.goto(serve(tmp_path).server.address)
    go_to(page, "Compare")
    fill_in(page, Pipe="30")
    expect(page.get_by_text("Compare again.")).to_be_visible()
    settled(page)
    press(page, "Compare again", "campaign")
    assert saved(tmp_path)["nozzle"] == {"pipe": "30 mm"}
    expect(page.locator("h2:has-text('Loss coefficient') + p + ol li").first).to_contain_text("wide")
    expect(page.get_by_alt_text("outlines")).to_have_js_property("complete", True)
    assert page.get_by_alt_text("outlines").evaluate("image => image.naturalWidth") > 0
