"""The pages as a reader meets them."""

import shutil
import subprocess

import pytest

FRAMES = ".frames figcaption"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def test_the_report_is_one_file_and_its_pictures_load(browser, report, tmp_path):
    alone = shutil.copy(report, tmp_path / "alone.html")
    browser.open(alone)
    asked = {event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")}
    assert {address for address in asked if not address.startswith("data:")} == {alone.as_uri()}
    assert not browser.seen("Runtime.exceptionThrown")
    widths = browser.value("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == 1 + 8 + 6  # the calibration, the frames, the plots
    assert min(widths) > 300


def test_the_answer_and_the_warnings_come_first(browser, report):
    browser.open(report)
    places = ".tiles", ".warnings", "main"
    tops = [browser.value(f"document.querySelector('{place}').offsetTop") for place in places]
    assert tops == sorted(tops) and tops[1] < 900
    assert "same picture" in browser.visible(".warnings")[0]
    assert browser.visible("h2") == [
        *(
            "Calibration",
            "Photos",
            "Jet",
            "Nozzle",
            "Uncertainty",
            "Supply",
            "Runner",
            "Other flows",
            "Record",
        )
    ]
    assert browser.value("[...document.querySelectorAll('nav a')].every(a => document.querySelector(a.hash))")


def test_frames_are_browsed_by_mouse_and_keys(browser, report):
    browser.open(report)
    assert browser.visible(FRAMES) == ["No. 1: 1 <b>x.png"]
    assert browser.visible("button.flagged") == ["5 !", "6 !"]
    browser.click("[data-step='1']")
    assert browser.visible(FRAMES) == ["No. 2: 2 $x^$.png"]
    browser.click("button.flagged")
    assert browser.visible(FRAMES) == ["No. 5: 5.png Check: duplicate of 4.png"]
    browser.press("ArrowRight", 39)
    assert browser.visible(FRAMES)[0].startswith("No. 6: 6.png Check: no jet")
    browser.value("document.querySelector('input').focus()")
    browser.press("End", 35)
    assert browser.visible(FRAMES) == ["No. 8: =1+1.png"]
    browser.press("ArrowLeft", 37)
    assert browser.visible("[aria-current='true']") == ["7"]


def test_without_scripts_every_frame_is_shown(browser, report):
    browser.open(report, scripts=False)
    assert len(browser.visible(FRAMES)) == 8
    assert not browser.visible("button")


def test_paper_has_the_first_the_flagged_and_the_last_frame(browser, report):
    browser.open(report, width=658, media="print")  # A4 inside its margins
    assert [text[:5] for text in browser.visible(FRAMES)] == ["No. 1", "No. 5", "No. 6", "No. 8"]
    assert not browser.visible("button")
    assert browser.value(OVERFLOW) == 0


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
def test_the_printed_report_starts_with_the_answer(browser, report, tmp_path):
    browser.open(report, media="")
    (tmp_path / "report.pdf").write_bytes(browser.pdf())
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], encoding="utf-8")
    first, *others = text.split("\f")
    assert "Contraction coefficient" in first and "Warnings" in first
    assert "Cc = (d / d" in "".join(others)


@pytest.mark.parametrize("width", [320, 1400])
def test_no_page_is_wider_than_the_screen(browser, report, comparison, batch_results, width):
    for page in (report, batch_results / "comparison.html"):
        browser.open(page, width=width)
        assert browser.value(OVERFLOW) == 0


def test_names_stay_text(browser, report):
    browser.open(report)
    assert browser.value("document.title") == '<b>x $x$ & "y"'
    assert browser.visible("h1") == ['<b>x $x$ & "y"']
    assert browser.visible(".note")[0].startswith("</p><script>")
    assert browser.value("document.scripts.length") == 1


@pytest.mark.parametrize("name", ["_b #1 水", "<b>x"])
def test_the_comparison_leads_to_each_report(browser, comparison, batch_results, name):
    browser.open(batch_results / "comparison.html")
    row = browser.visible("#experiments td:first-child").index(name) + 1
    browser.events.clear()
    browser.click(f"#experiments tbody tr:nth-child({row}) a")
    browser.wait_for_page()
    assert browser.visible("h1") == [name]
