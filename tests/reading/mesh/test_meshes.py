"""STL and PLY meshes of whole parts, made by `meshed.py` from the involute's formula."""

import os
import tomllib
from pathlib import Path

import meshed
import numpy as np
import pytest
from designs import refusal, run_json
from meshed import anywhere, saved

from cavitygeo.page.routes import LARGEST_UPLOADS_MB
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.mesh import triangles
from cavitygeo.reading.mesh.levels import read_mesh

BLOCK = meshed.block([1, 2, 3], [4, 5, 6])[:16]
FILES = {
    "binary.stl": meshed.binary_stl(BLOCK),
    "text.stl": meshed.text_stl(BLOCK, "vertex normal of a solid"),
    "capitals.STL": meshed.text_stl(BLOCK).upper().replace(b"\n", b"\r\n"),
    "notepad.stl": meshed.text_stl(BLOCK, "Stück").decode().encode("utf-16"),
    "two-solids.stl": meshed.text_stl(BLOCK[:5]) + meshed.text_stl(BLOCK[5:]),
    "little.ply": meshed.ply(BLOCK),
    "big.ply": meshed.ply(BLOCK, "binary_big_endian"),
    "text.ply": meshed.ply(BLOCK, "ascii"),
}


def codes(scan):
    return [finding.code for finding in scan.findings]


def radii(gear):
    """The distinct radii of the bore or rim, and the least and greatest of the teeth."""
    all_radii = np.abs(gear.scan.points - gear.teeth.center)
    on_teeth = (all_radii > gear.teeth.reach[0]) & (all_radii < gear.teeth.reach[1])
    return set(all_radii[~on_teeth].round(2)), (all_radii[on_teeth].min(), all_radii[on_teeth].max())


@pytest.mark.parametrize("name", FILES)
def test_every_form_of_file_gives_the_same_triangles(name, monkeypatch):
    monkeypatch.setattr(triangles, "_TEXT_PIECE", 500)
    Path(name).write_bytes(FILES[name])
    assert triangles.read_triangles(Path(name)) == pytest.approx(BLOCK)


DAMAGED = {
    "empty.stl": b"",
    "cut.stl": FILES["binary.stl"][:-20],
    "cut-text.stl": FILES["text.stl"][:900],
    "word.stl": FILES["text.stl"].replace(b"e+00", b"oops", 1),
    "two-corners.stl": FILES["text.stl"].replace(b"  vertex", b"", 3),
    "no-number.stl": meshed.binary_stl(BLOCK * [1, np.nan, 1]),
    "no-facets.stl": b"solid a\nendsolid a\n",
    "cut.ply": FILES["little.ply"][:-7],
    "cut-text.ply": FILES["text.ply"][:-30],
    "cut-header.ply": FILES["text.ply"][:60],
    "no-such-corner.ply": FILES["text.ply"].replace(b"\n3 0 ", b"\n3 99 "),
}


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_file_gets_one_refusal(name):
    Path(name).write_bytes(DAMAGED[name])
    message = refusal("new", "gear.toml", "--from", name)
    assert f"{name} is a damaged mesh" in message and message.count("\n") == 1


def test_a_mesh_without_teeth_or_triangles_is_refused():
    Path("cloud.ply").write_bytes(FILES["text.ply"].replace(b"face 16", b"face 0"))
    assert "points but no triangles" in refusal("new", "gear.toml", "--from", "cloud.ply")
    assert "shows no teeth" in refusal("new", "gear.toml", "--from", saved(BLOCK))


def test_no_limit_of_size_stands_before_five_million_triangles(monkeypatch):
    text_megabytes = 5 * len(meshed.text_stl(-BLOCK)) / len(BLOCK)
    assert triangles.MOST_TRIANGLES >= 5e6 and 1.5 * text_megabytes < triangles.LARGEST_MESH_MB
    assert LARGEST_UPLOADS_MB[".stl"] == LARGEST_UPLOADS_MB[".ply"] == triangles.LARGEST_MESH_MB
    monkeypatch.setattr(triangles, "MOST_TRIANGLES", 15)
    assert "limit of 15 triangles" in refusal("new", "gear.toml", "--from", saved(BLOCK))


def test_levels_keep_clear_of_chamfers_and_hub_in_any_position():
    part = meshed.wheel(chamfer=0.9, taper=0.004) * [1, -1, -1]
    gear = read_mesh(saved(anywhere(part, 1)), None)
    heights = np.unique(gear.scan.heights)
    assert (gear.teeth.count, gear.internal, len(heights)) == (24, False, 5)
    assert gear.face_width == pytest.approx(6, abs=1e-3)
    assert heights[0] > 0.9 and heights[-1] < 5.1 and radii(gear)[0] == {2.5}
    # The hub is up again, so the taper has its sign.
    tips = [np.abs(gear.scan.points[gear.scan.heights == height]).max() for height in heights]
    assert tips == pytest.approx(13 * (1 + 0.004 * (heights / 6 - 0.5)), abs=2e-4)
    assert codes(gear.scan) == ["mesh-position"]


def test_holes_noise_and_a_sprue_do_not_move_the_axis():
    part = meshed.wheel(helix=25, layers=25, step=0.15, noise=0.002)
    middles = part.mean(axis=1)
    seen = (np.linalg.norm(middles - [12, 0, 4], axis=1) > 2.5) & (middles[:, 2] > 0.01)
    part = np.concatenate([part[seen], meshed.block([6, 0, 9], [1, 1, 11])])
    gear = read_mesh(saved(anywhere(part, 2)), None)
    assert gear.twist == pytest.approx(2 * np.sin(np.radians(25)) / 24, rel=0.005)
    for height in np.unique(gear.scan.heights):
        level = gear.scan.points[gear.scan.heights == height]
        assert np.abs(level[np.abs(level) < 4]) == pytest.approx(2.5, abs=0.002)


def test_a_ring_with_a_lug_is_found_inside_its_rim():
    part = np.concatenate([meshed.ring(), meshed.block([40, 0, 2.5], [18, 12, 5])])
    gear = read_mesh(saved(anywhere(part, 3)), None)
    assert (gear.teeth.count, gear.internal) == (48, True)
    assert radii(gear) == ({30}, pytest.approx((23, 25.25), abs=1e-3))


def test_pick_chooses_a_band_of_a_compound_gear():
    path = saved(anywhere(meshed.compound(), 4), "scan.dat")
    message = refusal("new", "gear.toml", "--from", path)
    assert "1: 36 teeth" in message and "2: 12 teeth" in message and "--pick" in message
    scan = read_measured(path, 2)
    assert np.abs(scan.points).max() == pytest.approx(7, abs=1e-3)
    assert np.median(np.unique(scan.heights)) == pytest.approx(3.5, abs=1e-3)


def test_a_deep_chamfer_makes_no_second_band_and_is_named():
    assert "long-chamfer" in codes(read_measured(saved(meshed.wheel(chamfer=1.5, width=4)), None))


def test_a_section_along_the_axis_is_not_taken_for_teeth():
    part = meshed.wheel(layers=20, step=0.15)
    half = anywhere(part[part[:, 0, 1] > 0], 7)
    assert "shows no teeth" in refusal("new", "gear.toml", "--from", saved(half))


@pytest.mark.parametrize("coarse", [{"step": 0.5}, {"helix": 20, "layers": 3}])
def test_coarse_facets_are_named(coarse):
    assert "coarse-facets" in codes(read_measured(saved(meshed.wheel(**coarse)), None))


def test_a_coarse_export_is_identified_by_its_corners_and_inspected_by_its_facets():
    gear = read_mesh(saved(anywhere(meshed.wheel(step=0.45), 6)), None)
    corners = np.abs(meshed.toothed(24, step=0.45))
    assert set(np.abs(gear.middle.points).round(3)) == {2.5, *corners.round(3)}
    assert len(gear.scan.points) > 5 * 24 * 50


def test_a_helical_mesh_gives_its_design_and_is_inspected_against_it():
    path = saved(anywhere(meshed.wheel(teeth=20, helix=-20, layers=30, step=0.12), 5))
    run_json("new", "gear.toml", "--from", path, "--units", "mm")
    gear = tomllib.loads(Path("gear.toml").read_text(encoding="utf-8"))["gear"]
    exact = {"teeth": 20, "module": 1, "pressure_angle": 20, "helix_angle": 20, "hand": "left"}
    assert {key: gear[key] for key in exact} == exact
    sizes = {
        "tip_diameter": 20 / np.cos(np.radians(20)) + 2,
        "tooth_thickness": np.pi / 2,
        "bore_diameter": 5,
    }
    assert {key: gear[key] for key in sizes} == pytest.approx(sizes, abs=1e-3)
    assert gear["face_width"] == pytest.approx(6, abs=1e-3)
    data = run_json("inspect", "gear.toml", path)
    assert {key: data["measured"][key] for key in sizes} == pytest.approx(sizes, abs=1e-3)
    assert data["deviations"]["runout"] < 1e-3 and len(data["levels"]) == 5


def test_a_mesh_is_no_outline():
    Path("gear.toml").write_text(f'[gear]\noutline = "{saved(BLOCK)}"', encoding="ascii")
    assert "new --from" in refusal("show", "gear.toml")


@pytest.mark.skipif(not os.environ.get("CAVITYGEO_SAMPLES"), reason="CAVITYGEO_SAMPLES names no folder")
@pytest.mark.parametrize(
    ("name", "pick", "teeth", "tip", "width"),
    [("gearotic-30t", None, 30, 16.5, 2), ("servo-spur", 2, 10, 2.4, 2.8)],
)
def test_other_programs_meshes(name, pick, teeth, tip, width):
    gear = read_mesh(Path(os.environ["CAVITYGEO_SAMPLES"], "meshes", f"{name}.stl"), pick)
    assert (gear.teeth.count, 2 * radii(gear)[1][1], gear.face_width) == pytest.approx(
        (teeth, tip, width), abs=2e-3
    )
