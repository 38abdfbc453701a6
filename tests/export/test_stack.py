"""Bodies on one axis, as one solid and as an assembly."""

import math

import cadquery as cq
import pytest
from designs import make
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from cavitygeo import CheckError
from cavitygeo.export import stack
from cavitygeo.export.body import Body
from cavitygeo.export.solid_check import check_bodies
from cavitygeo.export.solids import solid_of
from cavitygeo.export.stack import assembly_bytes, stacked_solid
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.tooling.insert import circle
from cavitygeo.units import Units

SMALL, LIKE, LARGE = (make({"teeth": z, "module": m}).part_outline for z, m in ((9, 1), (10, 1), (11, 2)))
BORE, RIM = [circle(0j, 3)], circle(0j, 34)
PINION, WHEEL = Body(SMALL, BORE, 4, sweep=Sweep(0.2, 0.06)), Body(LARGE, BORE, 3)
RING, WEB = Body(RIM, [LARGE], 3, sweep=Sweep(twist=-0.02)), Body(RIM, BORE, 1)


def assert_stacks(bodies):
    solid, properties = stacked_solid(bodies), GProp_GProps()
    assert BRepCheck_Analyzer(solid).IsValid()
    assert check_bodies(solid, bodies).max_deviation < 1e-5
    BRepGProp.VolumeProperties_s(solid, properties, 1e-7)

    def area(profile):
        return math.pi * profile[0].radius ** 2 if isinstance(profile, tuple) else profile.polygon().area

    volume = sum(body.height * (area(body.outer) - sum(map(area, body.holes))) for body in bodies)
    assert properties.Mass() == pytest.approx(volume, rel=1e-3)
    return cq.Solid(solid)


@pytest.mark.parametrize(
    "bodies",
    [[WHEEL, PINION], [PINION, WHEEL, PINION], [RING, WEB, PINION], [WHEEL, Body(SMALL, [circle(0j, 4)], 2)]],
    ids=["two", "three", "ring on a web", "stepped bore"],
)
def test_nested_sections_need_no_boolean(bodies, monkeypatch):
    monkeypatch.delattr(stack, "_fused")
    assert_stacks(bodies)


def test_a_common_bore_is_one_face():
    assert len(assert_stacks([WHEEL, PINION]).Faces()) == len(SMALL.whole()) + len(LARGE.whole()) + 4


@pytest.mark.parametrize(
    "bodies",
    [[Body(LIKE, BORE, 2), PINION], [Body(SMALL, BORE, 3, sweep=Sweep(0.38, -0.06)), PINION]],
    ids=["crossing", "herringbone"],
)
def test_sections_that_cross_or_coincide(bodies):
    assert_stacks(bodies)


def test_each_sweep_starts_at_its_own_body():
    tips = [v for v in cq.Solid(stacked_solid([WHEEL, PINION])).Vertices() if v.Z > 6.9 and v.X > 0]
    angles = sorted(math.atan2(v.Y, v.X) for v in tips if math.hypot(v.X, v.Y) > SMALL.outer_radius - 1e-6)
    assert sum(sorted(angles, key=lambda angle: abs(angle - 0.44))[:2]) / 2 == pytest.approx(0.2 + 4 * 0.06)


def test_a_pinion_that_floats_in_a_ring():
    with pytest.raises(CheckError, match="not valid"):
        check_bodies(stacked_solid([RING, PINION]), [RING, PINION])


@pytest.mark.parametrize("units", Units)
def test_an_assembly_keeps_names_and_heights(units, tmp_path):
    web = solid_of(WEB)
    parts = [("web", web, 0.0), ("Ritzel ü's", solid_of(PINION), 1.0), ("lid", web, 5.0)]
    data = assembly_bytes(parts, "mold", units)
    assert data == assembly_bytes(parts, "mold", units)
    (path := tmp_path / "mold.step").write_bytes(data)
    assembly = cq.Assembly.importStep(str(path))
    boxes = {child.name: child.obj.moved(child.loc).BoundingBox() for child in assembly.children}
    assert assembly.name == "mold"
    assert {name: (round(box.zmin, 3), round(box.zmax, 3)) for name, box in boxes.items()} == {
        "web": (0, 1),
        "Ritzel ü's": (1, 5),
        "lid": (5, 6),
    }
