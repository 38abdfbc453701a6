"""The meshes and pictures of bodies."""

import math

import numpy as np
import pytest
from designs import make

from cavitygeo.export.body import Body, Head
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.report.build.page import solids_chart
from cavitygeo.report.build.solid_mesh import mesh_of
from cavitygeo.report.build.solid_picture import rendered
from cavitygeo.tooling.insert import circle

TEETH = make({"teeth": 12, "module": 1}).part_outline
AREA, BORE = TEETH.polygon().area, [circle(0j, 4)]


@pytest.mark.parametrize(
    ("bodies", "volume"),
    [
        ([Body(TEETH, BORE, 5, sweep=Sweep(1, -0.1))], 5 * (AREA - 4 * math.pi)),
        ([Body(TEETH, [], 5, sweep=Sweep(growth=-0.1))], 5 * AREA * (1 + 0.5 + 0.25) / 3),
        ([Body(circle(0j, 20), [TEETH], 5, Head(circle(0j, 30), 2))], 750 * math.pi - 5 * AREA),
        (
            [Body(circle(0j, 20), BORE, 1), Body(TEETH, BORE, 4, sweep=Sweep(twist=0.1))],
            80 * math.pi + 4 * AREA,
        ),
    ],
    ids=["helical", "tapered", "head", "stack"],
)
def test_a_mesh_closes_around_the_body(bodies, volume):
    mesh = mesh_of(*bodies)
    a, b, c = mesh.vertices[mesh.triangles].transpose(1, 0, 2)
    areas = np.cross(b - a, c - a) / 2
    assert np.abs(areas.sum(axis=0)).max() < 1e-9
    assert (areas * a).sum() / 3 == pytest.approx(volume, rel=5e-3)
    normals, sizes = mesh.normals[mesh.triangles].mean(axis=1), np.linalg.norm(areas, axis=1)
    assert (areas * normals).sum() / sizes.sum() > 0.995


def test_the_order_of_the_triangles_does_not_matter():
    mesh = mesh_of(Body(TEETH, BORE, 5, sweep=Sweep(twist=0.1)))
    backward = type(mesh)(mesh.vertices, mesh.normals, mesh.triangles[::-1], mesh.patches[::-1])
    assert np.array_equal(rendered(mesh, "red", (90, 70)), rendered(backward, "red", (90, 70)))


@pytest.mark.parametrize(("height", "through"), [(1, True), (9, False)])
def test_only_a_short_bore_can_be_seen_through(height, through):
    image = rendered(mesh_of(Body(circle(0j, 20), [circle(0j, 10)], height)), "red", (90, 70))
    assert (image[0, 0] == 255).all()
    assert (image[25:45, 40:50] == 255).all(axis=2).any() == through


def test_a_design_without_a_face_width_gets_no_picture():
    assert len(solids_chart(make({"teeth": 12, "face_width": 5}))[0].figure.axes) == 2
    assert solids_chart(make({"teeth": 12, "face_width": None})) == []
