"""The three steps of detection, each by itself."""

from dataclasses import fields, replace

import numpy as np
import pytest

from jetmeasure.frames import frame_from_array
from jetmeasure.jet.detection import decision
from jetmeasure.jet.detection.candidates import candidates, proposals, search
from jetmeasure.jet.detection.decision import Candidate, decide
from jetmeasure.jet.detection.evidence import Evidence, gather
from jetmeasure.jet.detection.recognition import Hints, recognise
from jetmeasure.jet.refusal import NoJet
from jetmeasure.jet.view import View
from tests.jet.drawn import Drawing, band
from training.decision import CHOSEN_ODDS

pytestmark = pytest.mark.usefixtures("drawn_networks")
NO_EVIDENCE = Evidence(
    **{field.name: 0.0 for field in fields(Evidence)}
    | {"unmarked": 1.0, "no_drops_behind": 1.0, "dry_upstream": 1.0, "dry_beside": 1.0}
)


def found(drawing):
    picture = drawing.picture
    return candidates(picture, proposals(search(picture)))


def test_each_body_is_proposed_once_for_each_way():
    bands = found(Drawing().body(100, 700).body(200, 500, y=60, width=8, water=0.45))
    starts = sorted((round(each.start[0], -1), round(each.start[1]), round(each.width)) for each in bands)
    assert starts == [(100, 150, 20), (200, 60, 8), (500, 60, 8), (700, 150, 20)]


def test_unlikely_water_and_round_patches_are_not_proposed():
    assert (
        found(
            Drawing()
            .body(100, 700, water=0.2)
            .body(400, 440, y=60, width=lambda x: 2 * np.sqrt(400 - (x - 420) ** 2))
        )
        == []
    )


def test_among_many_bodies_the_one_with_an_exit_is_followed_first_and_the_work_is_bounded():
    drawing = Drawing().exit(300, 270)
    for y in range(30, 280, 30):
        drawing.body(300, 500 if y == 270 else 700, y=y, width=8)
    bands = found(drawing)
    assert bands[0].start == pytest.approx((300, 270), abs=1)
    assert len(bands) <= 14


def test_a_hair_thin_jet_in_a_large_picture_is_found_at_a_finer_size(monkeypatch):
    monkeypatch.setattr(decision, "LEAST_SCORE", 0)
    picture = Drawing((2400, 1500)).body(200, 1200, y=700.5, width=2, water=0.4).picture
    assert not proposals(search(picture))
    assert recognise(picture, Hints(width=2)).band.start[1] == pytest.approx(700.5, abs=0.5)


def evidence(body, drawing=None, others=()):
    picture = (drawing or Drawing()).picture
    return gather(body, search(picture), picture.view, others)


def test_the_networks_are_read_on_the_body_and_at_its_ends():
    drawing = Drawing().body(100, 500, water=0.8).exit(100)
    right, reverse = evidence(band(), drawing), evidence(band((500, 150), (100, 150)), drawing)
    assert right.water_in_picture == pytest.approx(0.8, abs=0.06)
    assert (right.nozzle_in_picture, right.free_end, right.direction) == pytest.approx((0.9, 1, 1), abs=0.15)
    assert (reverse.nozzle_in_picture, reverse.free_end, reverse.direction) == pytest.approx(
        (0, 0.1, 0), abs=0.15
    )


@pytest.mark.parametrize(
    ("name", "without", "with_it"),
    [
        ("enters_picture", band((60, 150), exit_=0), band((30, 150), exit_=0)),
        ("edges", band(spread=0.25), band(spread=0.025)),
        ("length", band(stop=(120, 150)), band(stop=(310, 150))),
        ("ripples", band(), band(width=lambda s: 20 + 2.5 * np.sin(s / 3))),
    ],
)
def test_evidence_from_the_shape(name, without, with_it):
    assert getattr(evidence(without), name) == pytest.approx(0, abs=0.11)
    assert getattr(evidence(with_it), name) == pytest.approx(1, abs=0.01)


def test_a_jet_that_fills_a_close_up_is_not_short():
    short, close = band(stop=(180, 150)), band((0, 150), (899, 150), width=225.0)  # four widths each
    assert (evidence(short).length, evidence(close).length) == pytest.approx((0.4, 1), abs=0.01)


def test_a_jet_grows_rougher_downstream():
    growing, fading = (band(width=lambda s, at=at: 20 + abs(s - at) / 200 * np.sin(s / 3)) for at in (0, 400))
    assert evidence(growing).roughening > 0.7 > 0.3 > evidence(fading).roughening


def test_a_rough_jet_spreads_downstream_and_a_smooth_taper_shows_no_way():
    def spreading(slope, ripple):
        return evidence(band(width=lambda s: 20 + slope * (s - 200) + ripple * np.sin(s / 3))).spreading

    assert spreading(0.04, 2.5) > 0.9 > 0.1 > spreading(-0.04, 2.5)
    assert spreading(0.04, 0) == pytest.approx(0.5, abs=0.05)


def test_change_counts_on_the_body_alone_and_not_when_the_camera_moves():
    random = np.random.default_rng(1)

    def view(shift=0, flicker=0.0):
        pixels = 0.6 + random.normal(0, 0.005, (300, 900))
        pixels[140:160, 100:] = 0.2 + random.normal(0, flicker, (20, 800))
        pixels[120:180, :100] = 0.05
        return View(frame_from_array(np.roll(pixels, shift, axis=0), response="linear"))

    levels = search(Drawing().picture)
    changes = [
        gather(band(), levels, view(), [other]).change for other in (view(), view(2), view(flicker=0.05))
    ]
    assert changes == [0, 0, 1]
    dry = view().frame
    dry.pixels[140:160, 100:] = 0.6
    assert gather(band(), levels, replace(view(), background=dry)).change == 1


@pytest.fixture
def scored(monkeypatch):
    """Makes candidates with a given probability of being the jet."""
    released = decision.fitted_weights()
    weights = dict.fromkeys(released, 0.0) | {name: released[name] for name in CHOSEN_ODDS}
    weights["constant"] = -10 - weights["unmarked"] - weights["no_drops_behind"]
    weights["water_in_picture"] = 16.0
    monkeypatch.setattr(decision, "fitted_weights", lambda: weights)

    def candidate(score, body=None, **more):
        water = (np.log(score / (1 - score)) + 10) / 16
        return Candidate(body or band(), replace(NO_EVIDENCE, water_in_picture=water, **more))

    return candidate


def decided(*given, **hints):
    return decide(given, np.array([1000, 0]), **hints)


def test_a_likely_lone_candidate_is_sure_a_middling_one_unsure_and_an_unlikely_one_refused(scored):
    assert (decided(scored(0.97)).recognition, decided(scored(0.97)).reasons) == ("sure", ())
    assert decided(scored(0.4)).reasons == ("it may not be a jet, since it does not look like water",)
    with pytest.raises(NoJet, match=r"at \(1100, 150\), does not look like water"):
        decided(scored(0.005))
    with pytest.raises(NoJet, match="nothing in it"):
        decided()


@pytest.mark.parametrize(
    ("rival", "score", "reason"),
    [
        (band((100, 50), (500, 50)), 0.95, "the jet may instead be the one that starts at (1100, 50)"),
        (band((500, 150), (100, 150)), 0.95, "the flow may be the other way, from (1500, 150)"),
        (band((100, 50), (500, 50)), 0.3, None),
        (band((500, 150), (100, 150), exit_=0.02), 0.95, None),  # only one end has a nozzle
        (band((300, 150), (500, 150)), 0.95, "the jet may instead be the one that starts at (1300, 150)"),
        (band((300, 150), (500, 150)), 0.3, None),  # a piece of the same jet, with an unlikely exit
        (band((105, 150), (500, 190)), 0.95, None),  # it leaves the same exit
    ],
)
def test_a_close_rival_leaves_the_choice_open(scored, rival, score, reason):
    made = decided(scored(score, rival), scored(0.97))
    assert made.band.start == pytest.approx((100, 150))
    assert (made.reasons, made.rivals) == (((reason,), (rival,)) if reason else ((), ()))


@pytest.mark.parametrize(("other_way", "recognition"), [(0.95, "unsure"), (0.8, "sure")])
def test_between_two_solid_ends_the_way_is_sure_only_at_three_times_the_odds(scored, other_way, recognition):
    right, reverse = (replace(body, nozzle_known=True) for body in (band(), band((500, 150), (100, 150))))
    both = scored(other_way, reverse), scored(0.97, right)  # odds of 19 or 4, against 32
    assert decided(*both).band is right
    assert decided(*both).recognition == recognition
    assert decided(*both, angle=0).recognition == "sure"


@pytest.mark.parametrize(("factor", "is_open"), [(1.2, False), (1.5, True), (0.6, True)])
def test_another_width_from_the_same_exit_leaves_the_choice_open(scored, factor, is_open):
    best = band()
    other = replace(best, radii=factor * best.radii)
    reason = f"the jet may instead be {factor * best.width:.0f} px wide, and not {best.width:.0f}"
    assert decided(scored(0.97, best), scored(0.95, other)).reasons == (reason,) * is_open


@pytest.mark.parametrize(("edges", "recognition"), [(1, "unsure"), (0.6, "sure")])
def test_a_second_jet_that_is_plain_close_up_leaves_the_choice_open(scored, edges, recognition):
    second = scored(0.1, band((100, 50), (500, 50)), water_close_up=1, nozzle_close_up=1, edges=edges)
    assert decided(scored(0.97), second).recognition == recognition


@pytest.mark.parametrize(("apart", "recognition"), [(10, "sure"), (14, "unsure")])
def test_two_starts_of_a_thin_jet_are_one_within_its_blur(scored, apart, recognition):
    best, other = (band((100 + x, 150), width=6.0) for x in (0, apart))
    assert decided(scored(0.97, best), scored(0.96, other)).recognition == recognition


def test_a_few_distinct_rivals_are_shown(scored):
    rivals = [scored(0.5, band((100, y), (500, y))) for y in (20, 21, 50, 80, 110, 200)]
    made = decided(scored(0.6), *rivals)
    assert [round(rival.start[1]) for rival in made.rivals] == [20, 50, 80]
    assert len(made.reasons) <= 4


def test_a_stated_direction_settles_a_reversed_rival_and_is_questioned_if_it_is_the_unlikely_way(scored):
    reverse = band((500, 150), (100, 150))
    assert decided(scored(0.97), scored(0.95, reverse), angle=0).recognition == "sure"
    made = decided(scored(0.97), scored(0.001, reverse), angle=180)
    assert made.band is reverse
    assert "the flow may be the other way, from (1100, 150)" in made.reasons


@pytest.mark.parametrize(("drops", "recognition"), [(0, "sure"), (1, "unsure")])
def test_with_no_nozzle_only_a_sign_in_the_water_questions_a_stated_direction(scored, drops, recognition):
    stated = scored(0.7, band(exit_=0), enters_picture=1)
    reverse = scored(0.9, band((500, 150), (100, 150), exit_=0), enters_picture=1, drops_ahead=drops)
    assert decided(stated, reverse, angle=0).recognition == recognition


def test_with_no_nozzle_a_jet_is_sure_if_it_enters_the_picture_in_a_stated_direction(scored):
    loose, entering = (scored(0.97, band(exit_=0.1), enters_picture=enters) for enters in (0, 1))
    assert "no nozzle is seen where it starts" in decided(loose, angle=0).reasons[0]
    assert "the way of the flow is a guess" in decided(entering).reasons[0]
    assert decided(entering, angle=0).recognition == "sure"


@pytest.mark.parametrize(
    ("sign", "recognition"),
    [
        ({"drops_ahead": 1}, "sure"),
        ({"drops_ahead": 0.5}, "unsure"),
        ({"spreading": 0.8}, "sure"),
        ({"spreading": 0.6}, "unsure"),
    ],
)
def test_with_no_nozzle_a_train_of_drops_or_a_spray_shows_the_way(scored, sign, recognition):
    assert decided(scored(0.97, band(exit_=0.1), enters_picture=1, **sign)).recognition == recognition


@pytest.mark.parametrize(
    ("name", "words"), [("dry_upstream", "further upstream"), ("dry_beside", "wider jet")]
)
def test_water_around_a_body_leaves_it_in_doubt(scored, name, words):
    assert decided(scored(0.97, **{name: 0.6})).recognition == "sure"
    assert words in decided(scored(0.97, **{name: 0.2})).reasons[0]


@pytest.mark.parametrize("name", ["change", "framing"])
def test_change_between_frames_and_framing_lift_a_candidate(scored, name):
    assert [decided(scored(0.4, **{name: value})).recognition for value in (0, 1)] == ["unsure", "sure"]


@pytest.mark.parametrize(
    ("seen", "angle", "counted"), [(0.5, 0, 1), (0.5, 180, 0.5), (0.5, None, 0.5), (0.1, 0, 0.1)]
)
def test_a_stated_direction_is_evidence_unless_the_picture_speaks_against_it(scored, seen, angle, counted):
    assert scored(0.5, direction=seen).told(angle).evidence.direction == counted


def test_the_bore_chooses_between_candidates_and_questions_a_wrong_size(scored):
    thin = band((100, 50), (500, 50), width=5.0)
    assert decided(scored(0.97), scored(0.96, thin), bore=6).band is thin
    assert decided(scored(0.97), bore=26).recognition == "sure"  # a sharp orifice
    assert decided(scored(0.97), bore=6).reasons == ("it is 3.3 times as wide as the stated bore",)
    assert decided(scored(0.97), bore=100).reasons == ("it is 0.2 times as wide as the stated bore",)


@pytest.mark.parametrize(("origin", "y"), [((100, 60), 60), ((85, 75), 60), ((300, 220), 220)])
def test_an_origin_and_a_direction_choose_the_body_that_passes_it(origin, y):
    drawing = Drawing().body(100, 700, y=60).exit(100, 60).body(100, 700, y=220, water=0)
    made = recognise(drawing.picture, Hints(origin=np.array(origin), angle=0))
    assert (made.recognition, round(made.band.start[1])) == ("guided", y)


@pytest.mark.parametrize("origin", [(200, 110), (20, 60), (690, 60)])
def test_an_origin_beside_the_jet_far_before_it_or_at_its_end_is_refused(origin):
    drawing = Drawing().body(200, 700, y=60).exit(200, 60)
    with pytest.raises(NoJet, match="from the origin"):
        recognise(drawing.picture, Hints(origin=np.array(origin), angle=0))


@pytest.mark.parametrize("width", [6, 90])
def test_a_path_with_no_width_finds_it(width):
    picture = Drawing().body(100, 800, width=width).picture
    made = recognise(picture, Hints(path=np.array([(100, 151), (600, 150)])))
    assert made.band.width == pytest.approx(width, rel=0.04)


def test_a_stated_width_chooses_between_bodies():
    drawing = (
        Drawing().body(100, 700, y=60, width=10).exit(100, 60).body(100, 700, y=200, width=30).exit(100, 200)
    )
    assert [round(recognise(drawing.picture, Hints(width=w)).band.start[1]) for w in (12, 25)] == [60, 200]


def test_the_rim_of_a_jet_has_water_beside_it():
    drawing = Drawing().body(100, 800, width=60)
    whole, rim = (
        evidence(band((100, y), (800, y), width), drawing) for y, width in ((150, 60.0), (125, 10.0))
    )
    assert (whole.dry_beside, rim.dry_beside) == pytest.approx((1, 0), abs=0.05)


def test_a_jet_that_has_the_picture_to_itself_is_framed_and_holds_all_of_its_water():
    alone, body = Drawing().body(0, 900), band((0, 150), (899, 150))
    crowded = Drawing().body(0, 900).body(0, 900, y=60).body(0, 900, y=240)
    assert (evidence(body, alone).water_share, evidence(body, crowded).water_share) == pytest.approx(
        (1, 1 / 3), abs=0.03
    )
    assert evidence(body, alone).framing > 0.85 > 0.4 > evidence(body, crowded).framing
    assert evidence(band((0, 150), (300, 150)), alone).framing < 0.35


@pytest.mark.parametrize(
    ("rows", "pitch", "unmarked"),
    [(slice(132, 145), 8, 0), (slice(None), 8, 1), (slice(132, 145), 60, 1)],
    ids=["ticks", "a printer's screen", "long waves"],
)
def test_only_fine_marks_on_the_body_itself_make_it_a_ruler(rows, pitch, unmarked):
    pixels = np.random.default_rng(0).normal(0.6, 0.02, (300, 900))
    pixels[rows] *= 1 + 0.4 * np.sin(2 * np.pi * np.arange(900) / pitch)
    view = View(frame_from_array(pixels, response="linear"))
    assert gather(band(stop=(800, 150), width=40.0), search(Drawing().picture), view).unmarked == unmarked


def test_a_ruler_is_refused_as_one(scored):
    with pytest.raises(NoJet, match="like a ruler"):
        decided(scored(0.97, unmarked=0))


@pytest.mark.parametrize(
    ("length", "edges", "unmarked", "measurable"),
    [(0.5, 0.9, 1, True), (0.12, 0.9, 1, False), (0.5, 0.2, 1, False), (0.5, 0.9, 0, False)],
)
def test_a_pin_that_is_pointed_at_is_measured_but_no_blotch_or_ruler(
    scored, length, edges, unmarked, measurable
):
    assert scored(0.001, length=length, edges=edges, unmarked=unmarked).is_measurable == measurable
