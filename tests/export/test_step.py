"""STEP files, read back and measured."""

import math
from collections import Counter

import cadquery as cq
import numpy as np
import pytest
from designs import make
from OCP.Interface import Interface_Static
from OCP.StepBasic import StepBasic_Product
from OCP.STEPControl import STEPControl_Reader

from cavitygeo import CheckError, build
from cavitygeo.export.solids import check_solid, extruded
from cavitygeo.tooling.insert import circle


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


def test_the_solid_check_notices():
    mold = make()
    with pytest.raises(CheckError, match="from the exact outline"):
        check_solid(mold.part_solid(), mold.part_outline.scaled(1.000002))
    with pytest.raises(CheckError, match="not valid"):
        check_solid(extruded(circle(0j, 50), [mold.cavity_outline], 5), mold.cavity_outline)
