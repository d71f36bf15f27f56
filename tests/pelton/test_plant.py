"""A root that holds, the machine round the runner, and when a Pelton turbine does not suit."""

import io
import math
from itertools import combinations

import ezdxf
import numpy as np
import pytest
import trimesh
from click.testing import CliRunner
from pytest import approx

from jetmeasure.cli import main
from jetmeasure.hydraulics import feed
from jetmeasure.pelton import build_parts, design_runner, shapes
from jetmeasure.pelton.deflector import ANGLE
from jetmeasure.pelton.installation import Bearings, Drive, bearing_life
from jetmeasure.pelton.shaft import ShaftLoads
from jetmeasure.pelton.stl import stl_bytes
from jetmeasure.report.runner.dxf import dxf_files
from jetmeasure.report.runner.sheet import UNIT, finish_sheet, new_sheet
from tests.pelton.test_strength import LOADS


@pytest.fixture(scope="module")
def bolted():
    runner = design_runner(feed(flow="6 l/s", head="120 m"), speed="1500 rpm")
    return build_parts(runner, bolted=True, deflector=True, double_cone=True, material="aluminium")


@pytest.mark.parametrize(
    ("flow", "head", "jets", "speed", "material"),
    [("800 l/s", 247.7, 2, "750 rpm", "stainless"), ("20 l/s", 300, 1, "1500 rpm", "aluminium")],
)
def test_the_root_grows_until_it_holds(flow, head, jets, speed, material):
    """The first is Černé jezero, which has run since 1930."""
    parts = build_parts(design_runner(feed(flow=flow, head=head, jets=jets), speed=speed), material=material)
    assert (parts.sizes.ribs > 0) == (material == "aluminium") and parts.clearance > 0
    assert all(check.holds for check in parts.strength.checks[:3])
    assert trimesh.load_mesh(io.BytesIO(stl_bytes(parts.runner)), file_type="stl").is_volume


def test_a_small_bucket_has_a_wall_that_can_be_cast():
    runner = design_runner(feed(flow="2 l/s", head="30 m"), diameter="250 mm")
    parts = build_parts(runner, least_wall="3 mm")
    assert np.ptp(np.reshape(parts.bucket.bounding_box(), (2, 3))[:, 2]) == approx(
        parts.sizes.width + 6, abs=0.05
    )


def test_the_deflector_is_clear_until_it_turns_the_jet_past_the_wheel(bolted):
    jet, placing = bolted.sizes.jet, bolted.placing
    others = [piece.solid for piece in bolted.pieces if piece.name in ("Nozzle", "Deflector")]
    for one, two in combinations([*others, shapes.core(bolted.sizes, bolted.outer_diameter / 2)], 2):
        assert (one ^ two).is_empty()
    assert (others[1] ^ placing.jet(jet)).is_empty()
    edge = bolted.deflector.profile()[0, 0]
    # The distance from the shaft to the line along which the water leaves the plate.
    passing = (placing.pitch_radius + jet / 2) * math.cos(ANGLE) + (placing.distance - edge) * math.sin(ANGLE)
    assert passing > bolted.outer_diameter / 2
    assert bolted.deflector.force == approx(
        0.7654 * 998.2 * 0.006 * 0.97 * math.sqrt(2 * 9.80665 * 120), rel=1e-3
    )


def test_the_dxf_files_hold_the_parts_in_mm(bolted):
    drawings = {name: ezdxf.read(io.StringIO(data.decode())) for name, data in dxf_files(bolted).items()}
    assert {drawing.units for drawing in drawings.values()} == {ezdxf.units.MM}
    diameters = [2 * circle.dxf.radius for circle in drawings["disc.dxf"].modelspace().query("CIRCLE")]
    assert diameters == approx(
        [bolted.disc_diameter, bolted.shaft_bore, *[bolted.bolting.bolt] * 2 * bolted.bucket_count]
    )
    outline = np.array(drawings["nozzle.dxf"].modelspace().query("LWPOLYLINE")[0].get_points("xy"))
    assert 2 * outline[:, 1].min() == approx(bolted.nozzle.bore, abs=1e-3)


def test_a_sheet_prints_to_scale():
    ax = finish_sheet(new_sheet(), [], [], "", "")
    ax.apply_aspect()
    (left, _), (right, _) = ax.transData.transform([(0, 0), (100 / UNIT, 0)])
    assert 25.4 * (right - left) / ax.figure.dpi == approx(100)


def test_a_bearing_by_hand():
    """200 N at 100 mm beyond a bearing, with the next 200 mm behind it, put 300 N on it."""
    bearings = Bearings.of(ShaftLoads(LOADS, (0,), 100, 0, 100), 25)
    assert (bearings.load, bearings.number) == (approx(300), 6205)
    assert bearings.life == approx((14000 / 300) ** 3 * 1e6 / (60 * 1432.4), rel=1e-4)
    assert bearing_life(bearings.needed_rating, 300, bearings.speed) == approx(40_000)


@pytest.mark.parametrize(
    ("rpm", "hertz", "poles", "ratio"), [(750, 50, 8, None), (1770, 60, 4, None), (1200, 50, 4, 1.25)]
)
def test_a_generator_is_coupled_or_belted(rpm, hertz, poles, ratio):
    drive = Drive.of(rpm / 60, 5e3, hertz)
    assert (drive.poles, drive.belt_ratio, list(drive.warnings())) == (poles, ratio, [])
    assert "600 rpm" in next(Drive.of(9.2, 1e6, 50).warnings())


@pytest.mark.parametrize(
    ("flow", "head", "words"),
    [
        ("50 l/s", 1, ["Archimedes"]),
        ("200 l/s", 10, ["cross-flow"]),
        ("0.02 l/s", 100, ["sand", "too fast"]),
        ("2 l/s", 30, []),
    ],
)
def test_a_site_that_suits_no_pelton_turbine_is_told(flow, head, words):
    warnings = design_runner(feed(flow=flow, head=head)).warnings
    assert len(warnings) == len(words)
    assert all(word in text for word, text in zip(words, warnings, strict=True))


def test_the_help_has_its_options_in_groups():
    text = CliRunner().invoke(main, ["pelton", "--help"]).stdout
    places = [
        text.index(words) for words in ("The nozzle:", "  --cv ", "The parts:", "  --deflector ", "Results:")
    ]
    assert places == sorted(places)
