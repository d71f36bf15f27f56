"""When sub-pixel edges are believed, and when the band stands in. The jet is 50 px wide, from (90, 120)."""

import numpy as np
import pytest

from jetmeasure.frames import frame_from_array
from jetmeasure.jet.outline.location import locate
from jetmeasure.jet.series.tracker import Tracker
from jetmeasure.jet.view import View
from rendering import Scene, render
from tests.jet.drawn import band

PHOTO = render(Scene(lighting="opaque", origin=(90, 120))).image


def outline(width=50.0, *, photo=PHOTO, start=90, stop=598, spread=0.025):
    view = View(frame_from_array(photo, response="srgb"))
    location = locate(view, band((start, 120), (stop, 120), width, spread=spread))
    return Tracker.at(view, location, location.band.as_guess(), rim_correction=True).first


def at(seen, values, x):
    return np.interp(x - 90, seen.along, values)


@pytest.mark.parametrize("width", [47.0, 53.0, lambda s: 50 + 12 * (np.abs(s - 200) < 12)])
def test_a_band_that_is_a_little_off_or_off_for_a_moment_changes_nothing(width):
    seen = outline(width)
    assert not seen.band_share.any() and not seen.u_band.any()
    assert seen.radii.sum(axis=0) == pytest.approx(50, abs=0.1)


def test_where_the_two_disagree_the_band_counts_and_sharp_edges_near_that_place_are_less_certain():
    seen = outline(lambda s: 52 + 10 * (s > 330))
    widths = seen.radii.sum(axis=0)
    assert at(seen, widths, np.array([150, 370, 520])) == pytest.approx([50, 50, 62], abs=0.1)
    assert at(seen, seen.u_band, np.array([150, 370])) == pytest.approx([0, 2], abs=0.1)
    assert at(seen, seen.u_band, 520) > 0.01 * 62


def test_a_vague_band_is_more_uncertain():
    blank = np.full_like(PHOTO, 128)
    sharp, vague = (outline(photo=blank, spread=spread) for spread in (0.025, 0.1))
    assert sharp.band_share.all()
    assert np.median(sharp.u_band) < 0.05 * 50
    assert np.median(vague.u_band) == pytest.approx(np.sqrt(2) * 0.1 * 50, rel=0.1)


def test_the_lip_is_found_near_the_start_of_the_band():
    assert outline(start=99).origin == pytest.approx((90, 120), abs=0.5)


def test_each_way_of_ending_is_told_apart():
    def changed(columns, rows=slice(None), level=PHOTO[0, 300]):
        photo = PHOTO.copy()
        photo[rows, columns] = level
        return photo

    cases = {
        "out of view": (PHOTO, 598),
        "hidden": (changed(slice(400, None), level=30), 400),
        "broken": (changed(slice(400, 440)), 400),
        "faded": (changed(slice(400, None)), 400),
    }
    assert [outline(photo=photo, stop=stop).ending for photo, stop in cases.values()] == list(cases)
