"""STEP files, read back and measured."""

import json
import math
import re
from collections import Counter

import cadquery as cq
import numpy as np
import pytest
from designs import REFERENCE, make, run_python
from OCP.Interface import Interface_Static
from OCP.StepBasic import StepBasic_Product
from OCP.STEPControl import STEPControl_Reader

from cavitygeo import Outline, build
from cavitygeo.export.body import Body
from cavitygeo.export.solid_check import check_solid
from cavitygeo.export.solids import solid_of
from cavitygeo.export.step import step_bytes
from cavitygeo.units import Units


def read_back(mold, ending):
    (path,) = build(mold, "out", only=[ending]).files
    (solid,) = cq.importers.importStep(str(path)).solids().vals()
    assert solid.isValid()
    return solid, path.read_text(encoding="ascii")


@pytest.mark.parametrize(
    ("insert", "area"), [({}, math.pi * 40**2), ({"width": 70, "length": 90, "thickness": 12}, 6300)]
)
def test_insert_is_the_stock_less_the_cavity(insert, area):
    mold = make({"root": "full", "tip_radius": 0.15}, insert=insert)
    solid, _ = read_back(mold, "insert.step")
    thickness = insert.get("thickness", 8 / (1 - 0.02224))
    assert (solid.BoundingBox().zmin, solid.BoundingBox().zmax) == pytest.approx((0, thickness), abs=1e-6)
    assert solid.Volume() == pytest.approx(
        (area - mold.cavity_outline.polygon(1e-5).area) * thickness, rel=1e-5
    )
    kinds = Counter(face.geomType() for face in solid.Faces())
    assert kinds == {"EXTRUSION": 64, "CYLINDER": 4 * 32 + (not insert), "PLANE": 6 if insert else 2}


@pytest.mark.parametrize("gear", [{}, {"teeth": 6, "module": 10}, {"teeth": 9, "module": 0.1, "thinning": 0}])
def test_flank_faces_keep_a_hundredth_of_a_micron(gear):
    mold = make(gear)
    solid, _ = read_back(mold, "part.step")
    flanks = [edge for edge in solid.Edges() if edge.geomType() == "BSPLINE"]
    assert len(flanks) == 4 * mold.part.teeth
    points = np.array([complex(p.x, p.y) for e in flanks[::5] for p in e.positions(np.linspace(0, 1, 150))])
    base, pitch = mold.part.base_diameter / 2, 2 * math.pi / mold.part.teeth
    profile = np.arccos(np.minimum(base / np.abs(points), 1))
    angle = np.abs((np.angle(points) + pitch / 2) % pitch - pitch / 2)
    assert np.abs(base * (angle + np.tan(profile) - profile - mold.part.start_angle)).max() < 1e-5


def test_inch_files_say_so_and_leave_no_global_state(capfd):
    solid, text = read_back(make({"thinning": 0, "face_width": 0.5}, units="inch"), "part.step")
    assert "CONVERSION_BASED_UNIT('INCH'" in text
    assert (solid.BoundingBox().xmax, solid.BoundingBox().zmax) == pytest.approx((25.5, 12.7), abs=1e-5)
    assert Interface_Static.CVal_s("write.step.unit") == "MM"
    assert "INCH" not in read_back(make(), "part.step")[1]
    assert capfd.readouterr().out == ""


def test_the_name_stays_text():
    (path,) = build(make(name="Zahnrad ü');#1"), "out", only=["insert.step"]).files
    assert "Open CASCADE STEP translator" not in path.read_text(encoding="ascii")
    plain = path.rename("plain.step")
    reader = STEPControl_Reader()
    reader.ReadFile(str(plain))
    model = reader.StepModel()
    entities = (model.Value(i + 1) for i in range(model.NbEntities()))
    names = [entity.Name().ToCString() for entity in entities if isinstance(entity, StepBasic_Product)]
    assert names == ["Zahnrad ü');#1-insert"]


@pytest.mark.parametrize(("units", "scale"), [("mm", 1), ("inch", 25.4)])
def test_the_file_keeps_the_uncertainty_that_it_declares(units, scale):
    """Every vertex lies that near the curves of its edges, by the file's own numbers."""
    gear = {"teeth": 14, "module": 40, "thinning": 0, "root": "full"}
    (path,) = build(make(gear, units=units), "out", only=["insert.step"]).files
    text = re.sub(r"\s", "", path.read_text(encoding="ascii"))
    entities = dict(re.findall(r"#(\d+)=(.*?);", text))

    def parts(number):
        return re.findall(r"#(\d+)", entities[number])

    def xyz(number):
        return np.array(re.search(r",\((.*?)\)", entities[number])[1].split(","), float)

    def gap(point, curve):
        if entities[curve].startswith("LINE"):
            origin, vector = parts(curve)
            return np.linalg.norm(np.cross(point - xyz(origin), xyz(parts(vector)[0])))
        if entities[curve].startswith("CIRCLE"):
            radius = float(entities[curve][:-1].rsplit(",")[-1])
            return abs(np.linalg.norm(point - xyz(parts(parts(curve)[0])[0])) - radius)
        return min(np.linalg.norm(point - xyz(parts(curve)[end])) for end in (0, -1))

    edges = [parts(number) for number, entity in entities.items() if entity.startswith("EDGE_CURVE")]
    widest = max(gap(xyz(parts(vertex)[0]), curve) for *ends, curve in edges for vertex in ends)
    assert declared(text) * scale == pytest.approx(1e-6)
    assert 2 * widest < declared(text)


def declared(text):
    return float(re.search(r"UNCERTAINTY_MEASURE_WITH_UNIT\(LENGTH_MEASURE\((.*?)\)", text)[1])


def test_a_wider_gap_is_declared():
    chain = make({"teeth": 12}).part_outline.whole()
    tip = next(i for i, segment in enumerate(chain) if segment.role == "tip")
    chain[tip] = chain[tip].moved(1, 9e-7)
    outline = Outline(tuple(chain), 12, "none")
    solid = solid_of(Body(outline, [], 5))
    check_solid(solid, outline)
    assert 1.8e-6 <= declared(step_bytes(solid, "gap", Units.MM).decode()) < 3e-6


def test_short_edges_are_warned_of():
    result = build(make({"teeth": 20, "tip_radius": 0.005}), "out", only=["part.step", "json"])
    (warning,) = (warning for warning in result.warnings if "may merge" in warning)
    assert warning.startswith("gear-part.step has edges as short as 0.005")
    assert warning in json.loads(result.files[-1].read_text(encoding="ascii"))["warnings"]
    larger = build(make({"teeth": 20, "tip_radius": 0.012}), "out", only=["part.step"])
    assert "may merge" not in str(larger.warnings)


def test_a_build_does_without_cadquery_and_scripts_get_its_solids():
    done = run_python("-X", "importtime", "-m", "cavitygeo", "build", REFERENCE, "--only", "part.step")
    assert (done.returncode, b" OCP" in done.stderr, b"cadquery" in done.stderr) == (0, True, False)
    mold = make({"teeth": 20}, edm={"electrode_gap": 0.05})
    for solid in (mold.insert_solid(), mold.part_solid(), mold.electrode_solid()):
        assert isinstance(solid, cq.Solid) and solid.isValid()
