"""Pictures in which a wrong width would be easy to give."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest

from jetmeasure import inspect_frame, measure
from jetmeasure.frames import frame_from_array, read_frame
from jetmeasure.jet.detection.decision import Decision
from jetmeasure.jet.detection.rims import may_lack_its_twin, whole_jet
from jetmeasure.jet.networks.pyramid import Pyramid
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.series import tracker
from jetmeasure.jet.view import View
from rendering import Scene, render
from rendering.films import Film, Flow, Turbulent
from tests.jet.drawn import band

pytestmark = pytest.mark.usefixtures("shared_searches")
WIDE = Film(Turbulent(10, ripple_mm=0.05), frames=1, size=(420, 160), core=0.3)  # 60 px; each rim has 21


def upper_rim(film):
    x, y = film.origin() - (0, 19.5)
    picture = Pyramid(View(frame_from_array(film.frame(0), response="linear")))
    return picture, band((x, y), (410, y), width=21.0)


def test_one_rim_leads_to_the_whole_jet():
    assert whole_jet(*upper_rim(WIDE)).width == pytest.approx(60, rel=0.1)


def test_a_rim_whose_twin_is_cut_by_the_border_is_refused():
    with pytest.raises(NoJet, match="partly outside the picture"):
        whole_jet(*upper_rim(replace(WIDE, exit_px=(40, 140))))


def test_a_dark_jet_by_itself_is_no_rim():
    assert whole_jet(*upper_rim(replace(WIDE, flow=Flow(3.5), core=0, exit_px=(40, 60)))) is None


@pytest.mark.parametrize(("height", "y", "may"), [(160, 25, True), (160, 70, False), (64, 30, False)])
def test_a_dark_band_may_be_a_rim_only_beside_one_border(height, y, may):
    film = replace(WIDE, flow=Flow(3.5), core=0, size=(420, height), exit_px=(40, y))
    picture = Pyramid(View(frame_from_array(film.frame(0), response="linear")))
    assert may_lack_its_twin(picture, band((40, y), (410, y), width=21.0)) == may


@pytest.mark.parametrize(
    ("height", "y"),
    [(160, 20), (160, 31), (160, 35), (66, 33), (72, 36), (160, 13), (160, 3)],
)
def test_a_jet_at_the_border_is_never_ok_with_a_wrong_width(height, y):
    film = replace(WIDE, size=(420, height), exit_px=(40, y))
    seen = inspect_frame(film.frame(0), 6, stations=[10, 30], response="linear")
    for row in seen.stations.itertuples():
        error = abs(row.diameter_mm - film.flow.diameter(row.station_mm, 0)[0])
        assert row.status != "ok" or error < 2 * row.u_diameter_mm
    assert len(seen.stations) == 2 or seen.status.startswith("No jet found")


def test_a_linear_bmp_that_does_not_say_so_lies_within_its_uncertainty(tmp_path):
    film = replace(WIDE, flow=Flow(), size=(240, 96), blur_px=1.2)
    unknown, stated = (
        measure(film.save_frames(tmp_path / "bmp", ".bmp"), 6, stations=[10], response=response)
        for response in ("auto", "linear")
    )
    error, uncertainty = abs(unknown.summary["mean_mm"][0] - 5), unknown.summary["u_mean_mm"][0]
    assert 3 * stated.summary["u_mean_mm"][0] < error < 2 * uncertainty
    assert [any("--response linear" in text for text in jet.warnings) for jet in (unknown, stated)] == [
        True,
        False,
    ]
    assert not read_frame(min(film.save_frames(tmp_path / "jpg", ".jpg").iterdir())).may_be_linear


@pytest.mark.parametrize("width", [6, 10, 40])
def test_so_does_a_clear_thread_whose_rims_are_thinner_than_the_blur(width):
    scene = Scene(size=(300, 120), px_per_mm=width / 10, origin=(50, 60), lamp_deg=16, response="linear")
    seen = inspect_frame(render(scene).image, 1, path=[50, 60, 200, 60], width=width, stations=[60, 120])
    assert (abs(seen.stations["diameter_mm"] - width) < 2 * seen.stations["u_diameter_mm"]).all()


@pytest.mark.parametrize(
    ("recognition", "status"), [("sure", "ok"), ("unsure", "no jet: it is not where it was, and it is odd")]
)
def test_a_frame_that_is_searched_afresh_must_be_sure(tmp_path, monkeypatch, recognition, status):
    film = replace(WIDE, flow=Turbulent(), frames=4, size=(240, 200), exit_px=(30, 50))
    last = max(film.save_frames(tmp_path).iterdir())
    cv2.imwrite(str(last), film.frame(3)[::-1, ::-1])  # as a phone turns a photo
    recognise = tracker.recognise
    monkeypatch.setattr(
        tracker, "recognise", lambda *given: Decision(recognise(*given).band, recognition, ("it is odd",))
    )
    assert measure(tmp_path, 6, jobs=1).frames["status"].tolist() == ["ok"] * 3 + [status]


def test_two_like_jets_leave_the_choice_open():
    photo = cv2.imread(str(Path(__file__).parents[2] / "samples/thesis/photos/jet_01.jpg"))[130:390:2, :900:2]
    assert inspect_frame(np.vstack([photo, photo]), 5).recognition == "unsure"
