"""Wire path, electrode, test cavity, insert features and recuts."""

import math
import re
import shutil
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from designs import PROFILES, REFERENCE, make, refusal, run, run_json
from ezdxf import path as dxf_path

from cavitygeo import InputError, build

WIRE = {"wire_diameter": 0.25, "spark_gap": 0.015}


def imported(path):
    import cadquery

    return cadquery.importers.importStep(str(path)).val()


def layers(path):
    return ezdxf.readfile(path).modelspace().groupby("layer")


def polygon(entities):
    """Entities as ezdxf flattens them, joined by Shapely."""
    lines = [
        [
            (p.x, p.y)
            for p in (e.flattening(1e-5) if e.dxftype() == "ARC" else dxf_path.make_path(e).flattening(1e-5))
        ]
        for e in entities
    ]
    (face,) = shapely.polygonize([shapely.LineString(np.round(line, 6)) for line in lines]).geoms
    return face


def apart(one, other):
    """The Hausdorff distance of two polygons' edges."""

    def farthest(a, b):
        corners = shapely.get_coordinates(b)
        edges = shapely.STRtree(shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1)))
        return edges.query_nearest(shapely.points(shapely.get_coordinates(a)), return_distance=True)[1].max()

    return max(farthest(one, other), farthest(other, one))


@pytest.mark.parametrize(
    "gear",
    [
        {"teeth": 12},
        {"teeth": 12, "root": "full", "tip_radius": 0.1},
        {"teeth": 9, "root": "trochoid", "tip_radius": 0.2},
        {"teeth": 8, "module": 0.35, "thinning": 0},
    ],
)
def test_wire_path_and_electrode_are_the_cavity_shrunk_by_shapely(gear):
    mold = make(gear, edm=WIRE | {"electrode_gap": 0.05})
    build(mold, "out", only=["dxf"])
    cavity, wire = layers("out/gear-cavity.dxf"), layers("out/gear-wirepath.dxf")
    steel = polygon(cavity["CAVITY"])
    assert apart(steel, mold.cavity_outline.polygon(1e-5)) < 1.3e-4
    exact = mold.cavity_outline.polygon(2e-5)
    assert apart(polygon(wire["WIREPATH"]), exact.buffer(-0.14, quad_segs=64)) < 4e-4
    assert (
        apart(polygon(layers("out/gear-electrode.dxf")["ELECTRODE"]), exact.buffer(-0.05, quad_segs=64))
        < 4e-4
    )

    (lead,), (hole,), first = wire["LEAD"], cavity["START_HOLE"], wire["WIREPATH"][0]
    assert lead.dxf.start.isclose(hole.dxf.center)
    assert min(lead.dxf.end.distance(end) for end in (first.start_point, first.end_point)) < 1e-9
    assert steel.contains(shapely.Point(hole.dxf.center.vec2).buffer(hole.dxf.radius))


def test_the_electrode_has_one_face_a_flank():
    mold = make({"teeth": 12}, edm={"electrode_gap": 0.05})
    solid = imported(build(mold, "out", only=["electrode.step"]).files[0])
    assert sum(face.geomType() == "EXTRUSION" for face in solid.Faces()) == 24
    area = mold.cavity_outline.polygon(1e-5).buffer(-0.05).area
    assert solid.Volume() == pytest.approx(area * 8 / (1 - 0.02224), rel=1e-4)


def test_steel_left_in_a_sharp_tip_and_the_radius_that_avoids_it():
    mold = make(edm=WIRE)
    corner = math.pi / 2 + math.acos(mold.cavity.base_diameter / mold.cavity.tip_diameter)
    assert mold.wire.sizes["steel_left"] == pytest.approx(0.14 * (1 / math.sin(corner / 2) - 1), rel=0.03)
    assert mold.wire.sizes["smallest_inside_radius"] == 0
    radius = float(re.search(r"tip_radius of ([\d.]+) mm", " ".join(mold.warnings))[1])
    rounded = make({"tip_radius": radius}, edm=WIRE)
    assert (rounded.wire.sizes["steel_left"], rounded.warnings) == (pytest.approx(0, abs=1e-7), ())
    assert build(rounded, "out", only=["wirepath"]).data["checks"]["wirepath.dxf"]["shortest_entity"] > 1e-3


@pytest.mark.parametrize("gear", [{}, {"teeth": 6, "root": "trochoid"}], ids=["tip", "neck"])
@pytest.mark.parametrize("key", ["wire_diameter", "electrode_gap"])
def test_the_largest_wire_or_gap_reaches_the_tip_and_no_larger(gear, key):
    with pytest.raises(InputError, match=f"edm.{key}") as refused:
        make(gear, edm={key: 3})
    limit = float(re.search(r"at most ([\d.]+) mm", str(refused.value))[1])
    mold = make(gear, edm={key: limit})
    assert build(mold, "out", only=["dxf"]).files
    offset, cavity = limit / 2 if key == "wire_diameter" else limit, mold.cavity_outline.polygon()
    fits, too_much = cavity.buffer(-offset), cavity.buffer(-offset - 0.01)
    assert fits.geom_type == "Polygon"
    assert fits.bounds[2] + offset == pytest.approx(cavity.bounds[2], abs=1e-3)
    assert (
        too_much.geom_type == "MultiPolygon" or too_much.bounds[2] + offset + 0.01 < cavity.bounds[2] - 1e-3
    )


@pytest.mark.parametrize(("teeth", "count"), [(32, 4), (31, 6), (20, 2)])
def test_a_test_cavity_has_opposite_teeth_and_no_fillet(teeth, count):
    mold = make({"teeth": teeth, "root": "full"}, cavity={"test_teeth": count}, edm=WIRE)
    result = build(mold, "out", only=["dxf", "step"])
    cavity = polygon(layers("out/gear-cavity.dxf")["CAVITY"])
    beyond = cavity.difference(
        shapely.Point(0, 0).buffer(mold.cavity.root_diameter / 2 + 0.01, quad_segs=200)
    )
    assert len(beyond.geoms) == count
    assert apart(cavity, shapely.transform(cavity, lambda xy: -xy)) < 1e-4
    assert make({"teeth": teeth}).cavity == mold.cavity
    assert any("no root fillet" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("insert", "body", "head"),
    [
        ({"head_diameter": 90, "dowel_diameter": 5}, math.pi * (1600 - 12.5), math.pi * (2025 - 12.5)),
        (
            {"head_diameter": 90, "flat": 40},
            math.pi * 1600,
            2025 * (math.pi - math.acos(8 / 9)) + 40 * 425**0.5,
        ),
        ({"width": 70, "length": 80, "head_width": 78, "head_length": 80, "flat": 35}, 70 * 75, 78 * 75),
    ],
)
def test_insert_features_have_their_volume(insert, body, head):
    mold = make(insert=insert | {"thickness": 10, "head_height": 3})
    solid = imported(build(mold, "out", only=["insert.step"]).files[0])
    assert solid.isValid()
    assert solid.Volume() == pytest.approx(
        7 * body + 3 * head - 10 * mold.cavity_outline.polygon().area, rel=1e-4
    )


def test_bore_and_core_pin():
    mold = make({"bore_diameter": 10})
    assert mold.cavity_sizes["core_pin_diameter"] == pytest.approx(10 / (1 - 0.02224))
    assert make().part_solid().Volume() - mold.part_solid().Volume() == pytest.approx(math.pi * 25 * 8)


def test_a_thin_wall_warns():
    assert "wall is only" in make(insert={"outer_diameter": 56}).warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (["insert.flat=26"], "insert.flat = 26 mm breaks into the cavity"),
        (["insert.flat=45"], "at most 39.9"),
        (["insert.dowel_diameter=14"], "at most 13.8"),
        (["insert.dowel_diameter=5", "insert.dowel_circle=56"], "into the cavity. Use from 57.26"),
        (["insert.dowel_diameter=12", "insert.dowel_count=24"], "holes meet"),
        (["insert.head_diameter=70", "insert.head_height=2"], "no shoulder"),
        (["insert.head_diameter=90", "insert.head_height=9"], "insert.head_height"),
        (["insert.head_diameter=90"], "insert.head_height is missing"),
        (["gear.bore_diameter=45"], "at most 44.09"),
        (["cavity.test_teeth=5"], "even number"),
        (["edm.wire_diameter=0.25", "edm.spark_gap=2"], "edm.spark_gap"),
    ],
)
def test_features_that_cannot_be_made(changes, words):
    assert words in refusal("show", REFERENCE, *(word for change in changes for word in ("--set", change)))


def test_recut_measures_what_is_removed_and_missing():
    old = PROFILES / "kim-cavity-t.toml"
    data = run_json("recut", old, REFERENCE, status=1)
    assert not data["steel_safe"]
    assert data["max_removed"] == pytest.approx((45.334 - 45.218) / 2, abs=1e-3)
    before = make(shrinkage={"uniform": 0.0214}).cavity_outline.polygon(1e-5)
    after = make().cavity_outline.polygon(1e-5)
    assert after.buffer(data["max_missing"] + 1e-4).contains(before)
    assert not after.buffer(data["max_missing"] - 1e-4).contains(before)
    assert max(data["missing"], key=lambda row: row["missing"])["place"] == "flank"
    assert Path(data["files"][0]).read_bytes().startswith(b"\x89PNG")
    assert run_json(
        "recut", REFERENCE, REFERENCE, "--set", "gear.thinning=0.1", "--set", "cavity.method=direct"
    )["steel_safe"]


def test_a_test_cavity_can_be_recut_into_the_whole_one():
    Path("test.toml").write_text(REFERENCE.read_text(encoding="utf-8") + "test_teeth = 4", encoding="utf-8")
    assert run_json("recut", "test.toml", REFERENCE)["steel_safe"]
    assert run_json("recut", REFERENCE, "test.toml", status=1)["max_missing"] > 3


@pytest.mark.parametrize("name", ["inch-gear", "full-fillet", "shop-insert", "kim-cavity-u"])
@pytest.mark.parametrize(
    "form", ["dxf_curves=arcs", "dxf_curves=spline", "dxf_curves=points", "dxf_version=R12"]
)
def test_recut_reads_our_own_dxf(name, form, monkeypatch):
    monkeypatch.setattr("cavitygeo.report.common.figures.picture", lambda *_: b"")
    design = PROFILES / f"{name}.toml"
    (old,) = run_json("build", design, "--only", "cavity.dxf", "--set", f"export.{form}")["files"]
    data = run_json("recut", old, design)
    assert max(data["max_removed"], data["max_missing"]) < 1.01e-4
    assert bool(data["warnings"]) == ("R12" in form)


def test_recut_of_other_dxf():
    run("build", REFERENCE, "--only", "dxf", "--out", ".")
    assert "layer CAVITY" in refusal("recut", "kim-cavity-u-part.dxf", REFERENCE)
    document = ezdxf.readfile("kim-cavity-u-cavity.dxf")
    document.modelspace()[100].translate(0.01, 0, 0)
    document.saveas("edited.dxf")
    edited = run_json("recut", "edited.dxf", REFERENCE)
    assert (0.001 < edited["max_removed"] < 0.0101, edited["wall"]) == (True, None)
    shutil.copy(REFERENCE, "text.dxf")
    assert "cannot be read" in refusal("recut", "text.dxf", REFERENCE)


def test_a_recut_that_breaks_through_the_old_insert_is_not_safe():
    (old,) = run_json("build", REFERENCE, "--only", "cavity.dxf", "--set", "insert.dowel_diameter=5")["files"]
    for before, teeth in ((REFERENCE, 60), (old, 40)):
        data = run_json("recut", before, REFERENCE, "--set", f"gear.teeth={teeth}", status=1)
        assert (data["max_missing"], data["wall"] < 0) == (0, True)
    assert "wall is only" in run_json("recut", REFERENCE, REFERENCE, "--set", "gear.teeth=46")["warnings"][0]


def test_a_sunken_pin_still_rests_on_the_true_flank():
    mold = make({"thinning": 0.1}, cavity={"method": "direct"}, inspection={"cavity_pin_diameter": 2.3})
    assert any("would not stand clear" in warning for warning in mold.warnings)
    center = (mold.cavity_sizes["between_pins"] + 2.3) / 2
    assert mold.cavity_outline.polygon(1e-5).exterior.distance(shapely.Point(center, 0)) == pytest.approx(
        1.15, abs=2e-5
    )
