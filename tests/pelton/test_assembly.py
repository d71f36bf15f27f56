"""The micro-hydro sample's parts in their places, and the outlet's clearance."""

import io
import math
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import trimesh
from pytest import approx

import jetmeasure as jm
from jetmeasure.hydraulics import feed, known_nozzle
from jetmeasure.pelton import build_parts, design_runner, shapes
from jetmeasure.pelton.outlet import MAX_STRIKING_SHARE, Outlet
from jetmeasure.report.runner.tables import part_tables

JETS = feed(known_nozzle(jet="10 mm", cv=0.97), head="40 m")


@pytest.mark.parametrize(
    ("jets", "options"), [(2, {"bolted": True, "spear": True, "material": "bronze"}), (6, {})]
)
def test_nothing_collides_when_assembled(jets, options):
    parts = build_parts(design_runner(feed(flow=0.006 * jets, head=57, jets=jets), speed=25), **options)
    placed = [(piece.name, solid) for piece in parts.pieces for solid in piece.placed()]
    assert len(placed) == (51 if options else 9)
    for (name, one), (other, two) in combinations(placed, 2):
        assert (one ^ two).volume() < 1e-6, (name, other)
    swept = shapes.core(parts.sizes, parts.outer_diameter / 2)
    near = [solid for name, solid in placed if name in ("Nozzle", "Spear")]
    if parts.nozzle.spear:
        near.append(parts.placing.first(shapes.turned(parts.nozzle.spear_profile(travel=0))))
    gaps = [swept.min_gap(solid, 6) for solid in near]
    assert min(gaps) == approx(0.3 * parts.sizes.jet, abs=0.3)
    low, high = np.reshape(next(solid for name, solid in placed if name == "Nozzle").bounding_box(), (2, 3))
    assert (low + high)[[0, 2]] / 2 == approx([parts.sizes.pitch_radius, 0], abs=1e-6)
    assert not any("nozzles" in warning for warning in parts.warnings)


def test_nozzles_that_run_into_each_other_warn():
    crowded = design_runner(feed(known_nozzle(jet=0.01, cc=0.02), head=10, jets=6), diameter=0.09)
    assert "run into each other" in " ".join(build_parts(crowded, spear=True).warnings)


def test_the_sample_gives_watertight_parts_drawings_and_a_report(tmp_path):
    result = jm.run(Path(__file__).parents[2] / "samples/micro-hydro", tmp_path)
    assert result.part_sizes["warnings"] == [] and result.part_sizes["strength"]["holds"]
    solids = {Path(name).stem: data for name, data in result.parts.items() if name.endswith(".stl")}
    assert set(solids) == {"bucket", "disc", "runner", "shaft", "nozzle", "spear", "guide", "deflector"}
    for name, data in solids.items():
        assert trimesh.load_mesh(io.BytesIO(data), file_type="stl").is_volume, name
    assert {"assembly_drawing.pdf", "nozzle_drawing.pdf", "spear_travel.csv"} < {
        path.name for path in (tmp_path / "parts").iterdir()
    }
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    for words in ("Strength in bronze", "Parts list", "do not cover", "Part load", "Windage"):
        assert words in report
    strengths = {row[0]: row[2] for row in next(part_tables(result.part_sizes)).rows}
    assert strengths["The bucket's root at standstill"] == "130"  # MPa, the yield strength of bronze


def outlet(ratio, angle=None):
    runner = design_runner(JETS, diameter=ratio / 100, outlet_angle=angle)
    sizes = shapes.Sizes.of(runner)
    return Outlet.of(shapes.bucket(sizes)[1], sizes, runner.bucket_count, 0.46), sizes.outlet_angle


@pytest.mark.parametrize("ratio", [9, 10, 12, 13, 25])
def test_the_default_angle_clears_the_next_bucket_and_is_no_wider_than_it_must_be(ratio):
    traced, angle = outlet(ratio)
    assert traced.striking_share(angle) <= MAX_STRIKING_SHARE
    assert angle == approx(math.radians(12)) or traced.striking_share(angle - math.radians(3)) > 0.1


def test_at_the_thesiss_6_degrees_much_of_the_water_strikes():
    """By hand: a sheet of 2.7 mm steps 21.4 tan 6° = 2.2 mm aside, and the next wall takes 1.4 mm of that."""
    traced, angle = outlet(15, "6°")
    assert traced.striking_share(angle) == approx(1 - (2.25 - 1.4) / 2.69, abs=0.08)
    assert "an outlet angle of 11°" in next(traced.warnings(angle))
