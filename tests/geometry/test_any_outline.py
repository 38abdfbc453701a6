"""Outlines with less symmetry, or with the plastic outside, through every writer. Shapely is the judge."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from designs import make, run_json

from cavitygeo import CheckError, build
from cavitygeo.export.dxf import contour
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.room import largest_offset
from cavitygeo.geometry.segments import Curve, Line, with_bulge
from cavitygeo.geometry.symmetry import outline_of
from cavitygeo.tooling.contour_check import check_contour
from cavitygeo.tooling.edm import EdmSettings, make_electrode, plan_wire
from cavitygeo.tooling.file_settings import ExportSettings
from cavitygeo.tooling.recut import recut

GEAR = {"teeth": 9, "module": 2, "root": "trochoid"}
EDM = EdmSettings(wire_diameter=0.3, spark_gap=0.02, electrode_gap=0.1)


def bent(segments, field):
    def image(s):
        def tangent(t):
            step = 1e-5 * s.direction(t)
            return np.sign(field(s.at(t) + step) - field(s.at(t) - step))

        return Curve(lambda t: field(s.at(t)), tangent, role=s.role)

    return tuple(map(image, segments))


def shapes():
    plain = make(GEAR).cavity_outline
    leaning = bent(plain.period, lambda p: p * np.exp(0.02j * (np.abs(p) - 9)))
    lobed = bent(plain.whole(), lambda p: p + 0.03 * p.conj() + 0.002 * p.conj() ** 2 + 0.05j)
    corners = [0, 20, 20 + 6j, 14 + 6j, 13 + 14j, 3 + 9j, 0]
    sector = tuple(map(with_bulge, corners, corners[1:], [0, 1.5, 0, -1, 0.3, 0]))
    return {
        "leaning": Outline(leaning, 9, "repeated"),
        "lobed": Outline(lobed, 9, "none"),
        "off the axis": Outline(sector, 1, "none"),
        "ring": replace(make(GEAR | {"root": "full"}).cavity_outline, internal=True),
        "leaning ring": Outline(leaning, 9, "repeated", internal=True),
    }


SHAPES = shapes()
every_shape = pytest.mark.parametrize("outline", SHAPES.values(), ids=SHAPES)


def ring(outline):
    return shapely.LinearRing(outline.points(2e-5))


@every_shape
def test_distance_and_nearest_point(outline):
    points = np.random.default_rng(0).uniform(-1.2, 1.2, (1500, 2)) @ [1, 1j] * outline.outer_radius
    distance, feet, _ = outline.project(points)
    polygon = outline.polygon(2e-5)
    plastic = shapely.contains_xy(polygon, points.real, points.imag) != outline.internal
    expected = shapely.distance(polygon.exterior, shapely.points(points.real, points.imag))
    assert distance == pytest.approx(np.where(plastic, -expected, expected), abs=1e-4)
    assert np.abs(points - feet) == pytest.approx(expected, abs=1e-4)
    assert outline.outer_radius == pytest.approx(np.hypot(*outline.points(2e-5).T).max(), abs=3e-5)


@every_shape
@pytest.mark.parametrize("curves", ["arcs", "spline", "points"])
def test_each_curve_form_keeps_the_tolerance(outline, curves):
    chain = contour(outline, ExportSettings(dxf_curves=curves))
    assert check_contour(chain, outline, 1e-4).max_gap < 1e-9
    points = np.concatenate([segment.sample(5) for segment in chain[:: 1 + len(chain) // 150]])
    assert shapely.distance(ring(outline), shapely.points(points.real, points.imag)).max() < 1.2e-4


def test_the_self_check_sees_one_wrong_tooth_among_unlike_ones():
    outline = SHAPES["lobed"]
    chain = contour(outline, ExportSettings())
    i = len(chain) * 7 // 9
    chain[i] = with_bulge(chain[i].start, chain[i].end, chain[i].sweep + 0.004 / chain[i].length)
    with pytest.raises(CheckError, match="from the exact outline"):
        check_contour(chain, outline, 1e-4)


@every_shape
def test_wire_path_and_electrode_are_the_outline_shrunk_into_the_plastic(outline):
    wire = plan_wire(EDM, outline, 1e-4, 1.02)
    for made, offset in ((wire.path, 0.17), (make_electrode(EDM, outline), 0.1)):
        expected = outline.polygon(2e-5).buffer(offset if outline.internal else -offset, quad_segs=64)
        for one, other in ((made.polygon(2e-5), expected), (expected, made.polygon(2e-5))):
            corners = shapely.points(shapely.get_coordinates(one)[::7])
            assert shapely.distance(other.exterior, corners).max() < 4e-4
    hole = shapely.Point(wire.lead.start.real, wire.lead.start.imag)
    assert outline.polygon().contains(hole) != outline.internal
    assert ring(wire.path).distance(hole) == pytest.approx(wire.lead.length, abs=1e-4)


@pytest.mark.parametrize(
    "gear", [GEAR, {"teeth": 6, "root": "trochoid", "addendum": 0.5}, {"tip_radius": 0.2}]
)
def test_the_room_for_a_wire_needs_no_symmetry(gear):
    plain = make(gear).cavity_outline
    whole = Outline(tuple(plain.whole()), plain.teeth, "none")
    assert largest_offset(whole) == pytest.approx(largest_offset(plain), abs=1e-3)


def test_a_neck_limits_the_wire():
    corners = [
        5 - 5j,
        5 - 0.3j,
        7 - 0.3j,
        7 - 2j,
        11 - 2j,
        11 + 2j,
        7 + 2j,
        7 + 0.3j,
        5 + 0.3j,
        5 + 5j,
        -5 + 5j,
        -5 - 5j,
    ]
    outline = outline_of(list(map(Line, corners, [*corners[1:], corners[0]])), 1, 1e-6)
    assert largest_offset(outline) == pytest.approx(0.3, abs=1e-3)


@every_shape
def test_recut_against_a_larger_one(outline):
    result = recut(make_electrode(EDM, outline), outline, [])
    assert (result.steel_safe, np.median(result.removed)) == (True, pytest.approx(0.1, abs=1e-4))
    assert recut(outline, make_electrode(EDM, outline), []).max_missing >= 0.0999


@pytest.mark.kernel
def test_a_cavity_with_no_symmetry_gives_every_file():
    import cadquery as cq

    outline, mold = SHAPES["lobed"], make(GEAR, insert={"outer_diameter": 40})
    wire, electrode = plan_wire(EDM, outline, 1e-4, 1.02), make_electrode(EDM, outline)
    result = build(replace(mold, cavity_outline=outline, wire=wire, electrode=electrode), "out")
    assert {"cavity.dxf", "wirepath.dxf", "insert.step", "electrode.step"} <= set(result.data["checks"])
    (solid,) = cq.importers.importStep("out/gear-insert.step").solids().vals()
    area = np.pi * 400 - outline.polygon(1e-5).area
    assert (solid.isValid(), solid.Volume()) == (True, pytest.approx(area * mold.insert_thickness, rel=1e-5))

    Path("new.toml").write_text(
        "[gear]\nteeth = 9\nmodule = 2\n[shrinkage]\nuniform = 0.02", encoding="ascii"
    )
    data = run_json("recut", "out/gear-cavity.dxf", "new.toml", status=1)
    new = make({"teeth": 9, "module": 2, "thinning": 0}, shrinkage={"uniform": 0.02}).cavity_outline.polygon()
    assert data["max_missing"] == pytest.approx(
        shapely.distance(new, shapely.points(outline.points())).max(), abs=0.002
    )
