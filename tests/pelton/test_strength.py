"""Strength against a textbook's examples, which docs/method/parts.md cites, and against sums by hand."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics import feed, known_nozzle
from jetmeasure.pelton import build_parts, design_runner, shapes
from jetmeasure.pelton.materials import MATERIALS, Material, chosen_material
from jetmeasure.pelton.shaft import ShaftLoads, combined_stress, size_shaft, standard_key
from jetmeasure.pelton.strength import Loads, Root, goodman
from tests.hydraulics.cases import WATER

LOADS = Loads(standstill_force=400, running_force=200, running_speed=150, runaway_speed=300, pressure=0.5)
# 10 mm and 25 m/s, so that a jet that is turned right back pushes with 2 · 1.9635 · 25 = 98.17 N.
WHEEL = design_runner(
    feed(known_nozzle(jet=0.01), flow=1.9635e-3, head=33, water=WATER), diameter=0.15, speed_ratio=0.46
)


def bar(y=0.0):
    """From 50 to 100 mm off the shaft, 10 mm along the jet and 12 mm wide: A = 120 mm², Z = 200 mm³."""
    return shapes.kernel().Manifold.cube((51, 10, 12)).translate((49, y - 5, -6))


def test_bhandaris_cantilever_of_example_5_12():
    """−50 to 150 N at 100 mm need a rod of 11.868 mm for a safety factor of 2."""
    rod = shapes.rod(11.868 / 2, 240, 360).rotate((0, 90, 0))
    per_force = Root.of(rod, 0, 100).per_force.max()
    # Half of 600 MPa, less for the surface, the size, 90 % reliability and the notch.
    steel = Material("40C8", "", 7850, 380, 600, 300 * 0.8279 * 0.85 * 0.897 / 1.396)
    assert steel.fatigue_strength / goodman(100 * per_force, 50 * per_force, steel) == approx(2, rel=1e-3)


def test_bhandaris_shaft_of_example_5_20():
    """Bending of 200 to 600 Nm and torque of 70 to 200 Nm need 33.288 mm for a safety factor of 2."""
    amplitude, mean = combined_stress(200e3, 65e3, 33.288), combined_stress(400e3, 135e3, 33.288)
    assert 200 / goodman(amplitude, mean, Material("FeE400", "", 7850, 400, 540, 200)) == approx(2, rel=1e-4)


def test_a_plain_bar_by_hand():
    root = Root.of(bar(), 50, 90)
    # 400 · 40 / 200; ρω²(R² − r²) / 2; and 2 · 20 + (20 + 0.7425) · 60 / 250.
    by_hand = [80, 8800 * 300**2 * (0.1**2 - 0.05**2) / 2e6, 44.978]
    checks = root.checks(LOADS, MATERIALS["bronze"])
    assert [check.stress.x for check in checks] == approx(by_hand, rel=1e-4)
    assert [check.safety_factor.x for check in checks] == approx(
        [130 / 80, 130 / 2.97, 60 / 44.978], rel=1e-4
    )
    assert [check.holds for check in checks] == [False, True, False]
    assert root.checks(LOADS, MATERIALS["plastic"])[0].stress.x == approx(160)


def test_a_bucket_off_its_radius_is_bent_by_its_own_mass():
    """6000 mm³ at (75, 8) pull along (75, 8), with a moment of 8 · 25 about the root's middle, (50, 8)."""
    assert Root.of(bar(8), 50, 90).per_spin[0] == approx(6000 * 75 / 120 + 6000 * 8 * 25 / 200, rel=1e-3)


@pytest.mark.parametrize(("angles", "side"), [((0,), 1), ((0, -90), 2**0.5), (range(0, 360, 60), 2)])
def test_the_shaft_is_bent_by_the_worst_run_of_open_jets(angles, side):
    assert ShaftLoads(LOADS, angles, 100, 30, 80).bending(400) == approx((400 * side + 30) * 80)


def test_a_shaft_and_its_key_by_hand():
    on_shaft = ShaftLoads(LOADS, (0,), 100, 0, 100)
    # In fatigue: d³ = 2 · 2 · (16 / π) · (2 · 20000 / 120 + √3 · 20000 / 515).
    assert on_shaft.least_diameter == approx(20.133, rel=1e-4)
    shaft = size_shaft(on_shaft, None, MATERIALS["aluminium"], 70, 30)
    assert (shaft.diameter, shaft.hub_diameter, shaft.hub_length) == (25, 50, 37.5)
    (keyway,) = shaft.key_checks(on_shaft, MATERIALS["aluminium"])
    assert keyway.stress.x == approx(40000 / 12.5 / (3 * 37))
    # Plastic bears 12.5 MPa: 40 mm give 11.1, and 35 mm give 14.7.
    assert size_shaft(on_shaft, None, MATERIALS["plastic"], 70, 30).diameter == 40


def test_keys_are_those_of_the_standard():
    sizes = [standard_key(diameter, 40) for diameter in (6, 17, 17.5, 28, 50)]
    assert [(key.width, key.height, key.hub_depth) for key in sizes] == [
        *((2, 2, 1.0), (5, 5, 2.3), (6, 6, 2.8), (8, 7, 3.3), (14, 9, 3.8))
    ]
    assert standard_key(5, 40) is None and standard_key(140, 300) is None
    thin_hub = size_shaft(ShaftLoads(LOADS, (0,), 100, 0, 100), 40, MATERIALS["bronze"], 25, 30)
    assert "no keyway" in next(thin_hub.warnings())


def test_our_bucket_by_hand():
    """Without fillets, its stem is 10 mm wide and 8.37 mm thick at the disc, 17.55 mm inside the jet."""
    sizes = shapes.Sizes.of(WHEEL)
    plain, filleted = (
        Root.of(shapes.bucket(sizes, fillets=fillets)[1], sizes.disc_radius - 1, 75).per_force.max()
        for fillets in (False, True)
    )
    assert plain == approx(17.55 / (10 * 8.37**2 / 6), rel=0.005)
    assert filleted < plain


def test_what_is_too_weak_is_said_with_a_remedy():
    runner = design_runner(feed(known_nozzle(jet=0.01), head=300), diameter=0.1)
    parts = build_parts(runner, material="plastic", shaft_bore="8 mm")
    warned = " ".join(parts.warnings)
    assert "root at standstill" in warned and "slower wheel" in warned and "thicker shaft or" in warned
    verdicts = {row["material"]: row["holds"] for row in parts.to_dict()["strength"]["materials"]}
    assert (verdicts["plastic"], verdicts["stainless"]) == (False, True)


def test_bolts_by_hand():
    bolting = replace(build_parts(WHEEL, bolted=True).bolting, bolt=5, radii=(55, 40), jet=15)
    bolt, hole = bolting.checks(LOADS, MATERIALS["aluminium"], 18000, 100)
    # 400 N at 60 mm from the inner bolt put 1600 N on the outer one.
    assert (bolt.stress.x, hole.stress.x) == approx((3**0.5 * 800 / (math.pi * 4), 1600 / (5 * 10.5)))


def test_a_suppliers_strength_replaces_ours():
    assert chosen_material("bronze", fatigue_strength="90 MPa").fatigue_strength == 90


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"material": "wood"}, "plastic, aluminium, bronze and stainless"),
        ({"yield_strength": "300 MPa"}, "above the tensile strength"),
        ({"fatigue_strength": "0 MPa"}, "greater than zero"),
        ({"overhang": "10 mm"}, "inside the runner"),
        ({"bolted": True, "shaft_bore": "60 mm"}, "no room for bolts"),
    ],
)
def test_bad_choices_are_refused(options, words):
    with pytest.raises(JetmeasureError, match=words):
        build_parts(WHEEL, **options)
