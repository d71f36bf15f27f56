"""The workbench in a real Chromium."""

import base64
import json
import re

import cv2
import numpy as np
import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

import jetmeasure as jm
from jetmeasure.cli import main
from jetmeasure.report.run import files as run_files
from jetmeasure.workbench.widgets import bundled
from tests.workbench.user import drag, on_screen, saved, settled

DROP = """(zone, files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, data] of files)
    dataTransfer.items.add(new File([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))], name));
  zone.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
BELOW = 520  # px; the jet that is meant lies this far below the other one
THESIS_AT_10_MM = 10.64, 10.74  # its first two photos


def drop(page, zone, files):
    encoded = [(name, base64.b64encode(data).decode()) for name, data in files.items()]
    page.get_by_role("form", name=zone).evaluate(DROP, encoded)
    expect(page.get_by_text(f"Copied {len(files)} of {len(files)}")).to_be_visible()


def with_another_jet(path):
    """A wider jet above a faint copy of the photo, so that the wrong one is found."""
    photo = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
    other = cv2.resize(photo, None, fx=1.25, fy=1.25)[65 : 65 + BELOW, :1280]
    light = (photo / 255.0) ** 2.2
    faint = 255 * (0.55 * light.max() + 0.45 * light) ** (1 / 2.2)
    return cv2.imencode(".png", np.vstack([other, faint.round().astype(np.uint8)]))[1].tobytes()


@pytest.mark.usefixtures("quick_figures")
def test_from_an_empty_folder_to_the_report(page, serve, tmp_path, thesis, monkeypatch):
    (folder := tmp_path / "nozzle").mkdir()
    page.goto(serve(folder).server.address)
    reference = np.pad(cv2.imread(str(thesis / "reference.jpg"), 0), ((BELOW, 0), (0, 0)), mode="edge")
    drop(page, "Reference photo", {"IMG_0.png": cv2.imencode(".png", reference)[1].tobytes()})
    drop(
        page,
        "Jet photos",
        {f"IMG_{n}.png": with_another_jet(thesis / f"photos/jet_0{n}.jpg") for n in (1, 2, 3)},
    )
    page.get_by_text("Next: the scale").click()
    expect(page.get_by_text(re.compile(r"The scale is 9\.7(69|70).* 101 orange marks"))).to_be_visible()

    page.get_by_text("Next: the jet").click()
    exit_ = page.get_by_role("button", name="Exit", exact=True)
    expect(exit_).to_be_visible()
    assert exit_.bounding_box()["y"] < on_screen(page, (0, BELOW))[1], (
        "the wrong jet should be found at first"
    )
    for handle, x in (("Exit", 268), ("Path, point 2", 700), ("Path, point 3", 1100)):
        drag(page, handle, (x, BELOW + 256))
        settled(page)
    expect(page.get_by_text("The jet is where you pointed")).to_be_visible()
    expect(page.locator(".jm-profile .jm-rule")).to_have_count(2)

    page.get_by_text("Accept, and measure the series").click()
    expect(page.get_by_text("The mean of 3 of 3 frames")).to_be_visible()
    page.get_by_title("IMG_3.png").click()
    page.get_by_label("Reason").fill("Someone <b>bumped</b> the rig")
    page.get_by_text("Leave this frame out").click()
    expect(page.get_by_text("The mean of 2 of 3 frames")).to_be_visible()
    expect(page.locator(".thumbnails button").first).to_have_attribute(
        "title", re.compile("^IMG_3.png: left out")
    )
    settled(page)

    page.get_by_text("Next: the hydraulics").click()
    page.get_by_label("The pressure is from").select_option("head")
    page.get_by_label("Tank's head", exact=True).fill("9")
    expect(page.get_by_text("fill in the flow and bore")).to_be_visible()
    page.get_by_label("The pressure is from").select_option("pressure")
    page.get_by_label("Unit of the pressure", exact=True).select_option("kPa")
    for label, value in (("Flow", "1,9"), ("Pressure", "305"), ("Pipe", "3.4 cm"), ("Bore", "11.1")):
        page.get_by_label(label, exact=True).fill(value)
    page.get_by_label("Uncertainty of the flow").fill("3 %")
    expect(page.locator(".budget th").first).to_have_text("flow")
    assert "head" not in saved(folder)["nozzle"]
    settled(page)
    shown = page.locator(".tiles div", has_text="Loss coefficient").locator("dd").first.inner_text()

    page.get_by_text("Next: run").click()
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_text("The report is up to date")).to_be_visible()
    report = page.frame_locator("iframe").locator("body")
    expect(report).to_contain_text("Someone <b>bumped</b> the rig")
    expect(report).to_contain_text(shown)
    with page.expect_download() as download:
        page.get_by_text("All tables").click()
    assert download.value.path().read_bytes() == (folder / "results/tables.xlsx").read_bytes()

    monkeypatch.setattr(run_files, "run_documents", lambda run: {})
    again = CliRunner().invoke(main, ["run", str(folder), "--out", str(tmp_path / "again"), "--json"])
    command, workbench = json.loads(again.stdout), json.loads((folder / "results/results.json").read_text())
    assert [command[key] for key in ("calibration", "jet", "nozzle")] == [
        workbench[key] for key in ("calibration", "jet", "nozzle")
    ]
    assert command["jet"]["origin_px"] == pytest.approx([268, BELOW + 252], abs=3)
    assert command["jet"]["stations"][1]["mean_mm"] == pytest.approx(np.mean(THESIS_AT_10_MM), abs=0.06)


def test_by_keyboard_and_beside_an_editor(page, serve, folder):
    (folder / "photos/jet_01.jpg").rename(folder / "photos/<img src=x onerror=alert(1)>.jpg")
    page.goto(serve(folder).server.address)
    expect(page.get_by_label("Photos to measure")).to_contain_text("<img src=x onerror=alert(1)>.jpg")
    page.get_by_role("link", name="Jet", exact=True).press("Enter")
    expect(page.get_by_text("The jet is where you pointed")).to_be_visible()
    page.keyboard.press("Tab")
    for _ in range(12):
        page.keyboard.press("+")
    assert np.subtract(on_screen(page, (1, 0)), on_screen(page, (0, 0)))[0] > 30
    page.keyboard.press("0")
    page.keyboard.press("Tab")
    with page.expect_response(re.compile("api/jet")):
        page.keyboard.press("Shift+ArrowRight")
    settled(page)
    expect(page.get_by_role("button", name="Exit", exact=True)).to_be_focused()
    assert saved(folder)["jet"]["path"][0] == pytest.approx([268 + 28, 252], abs=4)

    page.get_by_text("Draw a region").press("Enter")
    with page.expect_response(re.compile("api/jet")):
        page.keyboard.press("Enter")
    assert saved(folder)["jet"]["roi"] == [384, 156, 512, 208]  # the middle 40 % of 1280 × 520

    edited = (folder / "experiment.toml").read_text() + '\n[nozzle]\nbore = "9 mm"\n'
    (folder / "experiment.toml").write_text(edited)
    page.get_by_text("Remove the region").press("Enter")
    expect(page.get_by_role("alert").first).to_contain_text("changed outside this page")
    assert (folder / "experiment.toml").read_text() == edited
    settled(page)
    page.get_by_text("Remove the region").press("Enter")
    expect(page.get_by_role("alert").first).to_be_empty()


def test_a_line_gives_the_scale_and_one_click_settles_an_unsure_jet(page, serve, tmp_path, thesis):
    photo = cv2.imread(str(thesis / "photos/jet_01.jpg"))[130:390:2, :900:2]
    cv2.imwrite(str(tmp_path / "twins.png"), np.vstack([photo, photo]))
    page.goto(serve(tmp_path).server.address)
    page.get_by_text("Next: the scale").click()
    page.get_by_text("Draw the line").click()
    drag(page, (25, 20), (425, 20))
    page.get_by_label("Length", exact=True).fill("80")
    expect(page.get_by_text(re.compile(r"The scale is (5\.00|4\.99)"))).to_be_visible()
    page.get_by_text("Next: the jet").click()
    expect(page.get_by_text("Unsure.")).to_be_visible()
    expect(page.get_by_text("Accept, and measure")).to_be_hidden()
    first = page.get_by_role("button", name="Exit", exact=True).bounding_box()["y"]
    page.get_by_text("Candidate 2 is the jet").click()
    expect(page.get_by_text("The jet is where you pointed")).to_be_visible()
    was_upper = first < on_screen(page, (0, 130))[1]
    assert saved(tmp_path)["jet"]["path"][0] == pytest.approx([134, 61 + 130 * was_upper], abs=5)


def test_the_widgets_script_talks_to_its_widget(page, thesis):
    """With a stand-in for Jupyter's messaging."""
    widget, answers = (
        jm.jet_widget(thesis / "photos/jet_01.jpg", 9.77, path=[268, 252, 900, 260], width=100),
        [],
    )
    widget.send = lambda content, buffers=(): answers.append([content, [list(data) for data in buffers]])

    def ask(message):
        widget._handle_custom_msg(message, [])
        return json.dumps(answers.pop())

    page.expose_function("ask", ask)
    page.add_style_tag(content=widget._css)
    page.evaluate(
        """async ([source, state]) => {
          const widget = await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
          const listeners = {};
          const send = async (message) => {
            const [answer, buffers] = JSON.parse(await ask(message));
            listeners["msg:custom"](answer, buffers.map((bytes) => new Uint8Array(bytes)));
          };
          const model = { get: (name) => state[name], on: (name, call) => (listeners[name] = call), send };
          widget.default.render({ model, el: document.body });
        }""",
        [bundled("widget.js", set()), json.loads(json.dumps({"_kind": "jet", "_scene": widget._scene}))],
    )
    expect(page.locator("image[href]")).to_have_count(1)
    drag(page, "Path, point 2", (1000, 262))
    settled(page)
    assert widget.settings["path"][1] == pytest.approx([1000, 262], abs=2)
    assert widget.inspection.stations["diameter_mm"][1] == pytest.approx(THESIS_AT_10_MM[0], abs=0.02)


def test_the_frame_rate_is_typed_with_the_photos(page, serve, folder):
    page.goto(serve(folder).server.address + "#photos")
    field = page.get_by_role("textbox", name="Frame rate", exact=True)
    field.fill("fast")
    expect(page.get_by_text("Not saved.")).to_be_visible()
    field.fill("5000")
    expect(page.get_by_text("Not saved.")).to_be_hidden()
    assert saved(folder)["jet"]["fps"] == "5000"
