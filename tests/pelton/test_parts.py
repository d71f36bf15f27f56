import math

import numpy as np
import pytest
import trimesh
from pytest import approx

from jetmeasure.errors import JetmeasureError
from jetmeasure.hydraulics import feed, known_nozzle
from jetmeasure.pelton import build_parts, design_runner, stl

JETS = feed(known_nozzle(jet="10 mm", cv=0.97), head="40 m")


def wheel(**choices):
    return design_runner(JETS, **{"diameter": "150 mm", "outlet_angle": "12°"} | choices)


@pytest.fixture(scope="module")
def parts():
    return build_parts(wheel(), shaft_bore="20 mm")


@pytest.fixture(scope="module")
def saved(parts, tmp_path_factory):
    return parts.save_stl(tmp_path_factory.mktemp("stl"))


def test_the_stl_files_are_single_closed_solids_in_mm(saved):
    bucket, runner = map(trimesh.load_mesh, saved)
    assert bucket.is_volume and runner.is_volume
    assert (bucket.euler_number, runner.euler_number) == (2, 0)  # One hole, for the shaft.
    radii = np.hypot(*runner.vertices[:, :2].T)
    thickened = 1.5 - 1e3 * wheel().bucket.wall  # to the least wall that can be cast
    assert (2 * radii.min(), 2 * radii.max()) == approx(
        (20, 1e3 * wheel().outer_diameter + 2 * thickened), abs=0.05
    )


def test_the_cups_have_the_designs_width_depth_splitter_and_outlet_angle(parts):
    outline = np.concatenate(parts.bucket.rotate((0, -90, 0)).slice(parts.sizes.centre).to_polygons())
    rim = np.sort(outline[(outline[:, 1] < 1e-6) & (abs(outline[:, 0]) > 0.01), 0])
    assert list(rim) == approx([-17.5, -16, -0.15, 0.15, 16, 17.5], abs=0.02)
    wall = outline[(outline[:, 0] > 15.8) & (outline[:, 0] < 16.01) & (outline[:, 1] < 0.7)]
    assert math.degrees(math.atan(-np.polyfit(wall[:, 1], wall[:, 0], 1)[0])) == approx(12, abs=1.5)
    floor = outline[abs(outline[:, 0] - 8.075) < 0.1, 1]
    assert (floor.min(), floor.max()) == approx((9, 10.5), abs=0.03)


def test_the_notch_is_wider_than_the_jet(parts):
    ends = parts.bucket.trim_by_plane((1, 0, 0), parts.sizes.outer_radius - parts.sizes.wall)
    assert 5 < np.abs(stl.triangles(ends)[0][:, 2]).min() < 6


def test_the_default_runner_neither_collides_nor_lets_water_slip(parts):
    assert parts.warnings == ()
    assert parts.bucket_count_no_slip <= wheel().bucket_count_no_slip <= parts.bucket_count
    # No wider than the pitch at the cups' deepest point less their thickness there.
    assert 0 < parts.clearance < math.tau * parts.sizes.centre / parts.bucket_count - 10.4


def test_too_many_buckets_collide_and_too_few_let_water_slip():
    assert "collide" in build_parts(wheel(diameter=0.07, buckets=20)).warnings[0]
    assert "slips" in build_parts(wheel(buckets=6)).warnings[0]


@pytest.mark.parametrize(
    ("choices", "options", "words"),
    [
        ({}, {"shaft_bore": "120 mm"}, "too little of the disc"),
        ({"diameter": "35 mm"}, {}, "no room for a disc"),
        ({"bucket_width": "8 mm"}, {}, "cannot be built"),
        ({}, {"scan": "missing.stl"}, "missing.stl does not exist"),
        ({}, {"scan": "a.stl", "scan_axes": "x,x"}, "scan axes"),
    ],
)
def test_parts_that_cannot_be_built(choices, options, words):
    with pytest.raises(JetmeasureError, match=words):
        build_parts(wheel(**choices), **options)


@pytest.fixture(scope="module")
def scan(saved, tmp_path_factory):
    """Our own bucket as a scanner might give it: in inches, elsewhere, pointing along y, open to +z."""
    mesh = trimesh.load_mesh(saved[0])
    x, y, z = mesh.vertices.T
    mesh.vertices = np.column_stack([-z, x, -y]) / 25.4 + (3, -1, 2)
    path = tmp_path_factory.mktemp("scan") / "bucket.stl"
    mesh.export(path, file_type="stl_ascii")
    return path


def test_a_scan_is_scaled_and_set_in_place(parts, scan):
    scanned = build_parts(wheel(buckets=19), scan=scan, scan_axes="+y,+z")
    assert scanned.scan_scale == approx(25.4, rel=1e-3)
    assert (scanned.bucket ^ parts.bucket).volume() == approx(parts.bucket.volume(), rel=0.01)
    assert scanned.warnings == ()
    before = scan.read_bytes()
    with pytest.raises(JetmeasureError, match="would replace the scan"):
        scanned.save_stl(scan.parent)
    assert scan.read_bytes() == before


def test_a_scan_that_faces_away_from_the_jet_warns(scan):
    assert "face the jet" in build_parts(wheel(buckets=6), scan=scan, scan_axes="+y,-z").warnings[0]


def test_bad_scans_are_refused(saved, tmp_path, monkeypatch):
    good, path = saved[0].read_bytes(), tmp_path / "scan.stl"
    holed = trimesh.load_mesh(saved[0])
    holed.update_faces(np.arange(10, len(holed.faces)))
    for data, words in (
        (b"", "not an STL"),
        (good[:5000], "not an STL"),
        (b"a shopping list", "not an STL"),
        (holed.export(file_type="stl"), "has holes"),
        (good + bytes(1000), "larger than the limit"),
    ):
        monkeypatch.setattr(stl, "MAX_SCAN_BYTES", len(good))
        path.write_bytes(data)
        with pytest.raises(JetmeasureError, match=words):
            build_parts(wheel(), scan=path)
