"""The self-check of solids, beside the kernel's whole check."""

import cmath
import math

import cadquery as cq
import numpy as np
import pytest
from designs import make
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.Geom2d import Geom2d_Line
from OCP.gp import gp_Dir2d, gp_Pnt, gp_Pnt2d, gp_Vec
from OCP.TopAbs import TopAbs_INTERNAL
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Shell, TopoDS_Solid, TopoDS_Wire

from cavitygeo import CheckError, Outline
from cavitygeo.export import solid_check
from cavitygeo.export.body import Body, Head
from cavitygeo.export.shapes import children, faces, level
from cavitygeo.export.solid_check import check_solid
from cavitygeo.export.solids import solid_of
from cavitygeo.geometry.segments import Arc, Line
from cavitygeo.tooling.insert import circle

TEETH = make({"teeth": 9, "root": "full", "tip_radius": 0.1}).cavity_outline
STOCK, DOWEL, HEIGHT = circle(0j, 40), circle(15 + 0j, 3), 5
BUILDER = BRep_Builder()


def polygon(*corners):
    return [Line(a, b) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]


def insert(*holes, outer=STOCK, head=False):
    return solid_of(Body(outer, [TEETH, *holes], HEIGHT, Head(circle(0j, 60), 2) if head else None))


def kernel_accepts(solid):
    return BRepCheck_Analyzer(solid).IsValid()


def assembled(*shells):
    solid = TopoDS_Solid()
    BUILDER.MakeSolid(solid)
    for members in shells:
        shell = TopoDS_Shell()
        BUILDER.MakeShell(shell)
        for face in members:
            BUILDER.Add(shell, face)
        BUILDER.Add(solid, shell)
    return solid


def ends_and_walls(solid):
    """The bottom face, the top face, and all others."""
    ends = [next(face for face in faces(solid) if level(face) == z) for z in (0, HEIGHT)]
    return *ends, [face for face in faces(solid) if level(face) not in (0, HEIGHT)]


def with_wires(face, wires):
    copy = face.EmptyCopied()
    for wire in wires:
        BUILDER.Add(copy, wire)
    return copy


def toothed(face):
    return max(children(face), key=lambda wire: wire.NbChildren())


def with_teeth_edges(face, change):
    wire = TopoDS_Wire()
    BUILDER.MakeWire(wire)
    for edge in change(list(children(toothed(face)))):
        BUILDER.Add(wire, edge)
    return with_wires(face, [wire if old.IsSame(toothed(face)) else old for old in children(face)])


def lifted(face, by):
    """The face on a plane above its edges."""
    copy = face.EmptyCopied()
    plane = BRep_Tool.Surface_s(face).Translated(gp_Vec(0, 0, by))
    BUILDER.UpdateFace(TopoDS.Face(copy), plane, TopLoc_Location(), 1e-7)
    for wire in children(face):
        BUILDER.Add(copy, wire)
    return copy


def some_edge(face):
    return TopoDS.Edge(list(children(toothed(face)))[-7])


def move_vertex(top, _):
    vertex = TopoDS.Vertex(next(children(some_edge(top))))
    x, y, z = BRep_Tool.Pnt_s(vertex).Coord()
    BUILDER.UpdateVertex(vertex, gp_Pnt(x + 2e-6, y, z), 1e-7)


def stray_trace(edge, face):
    """Stores a curve in the face's own coordinates that does not follow the edge."""
    BUILDER.UpdateEdge(TopoDS.Edge(edge), Geom2d_Line(gp_Pnt2d(1, 1), gp_Dir2d(1, 1)), face, 1e-7)


# Each takes the top face and the walls.
REARRANGED = {
    "wall missing": lambda top, walls: [top, *walls[:-3], *walls[-2:]],
    "wall twice": lambda top, walls: [top, *walls, walls[20]],
    "wall flipped": lambda top, walls: [top, *walls[:20], walls[20].Reversed(), *walls[21:]],
    "wall without bounds": lambda top, walls: [top, *walls[:20], walls[20].EmptyCopied(), *walls[21:]],
    "wall not joined": lambda top, walls: [top, *walls[:20], cq.Face(walls[20]).copy().wrapped, *walls[21:]],
    "end missing": lambda top, walls: walls,
    "end flipped": lambda top, walls: [top.Reversed(), *walls],
    "end flipped with its wires": lambda top, walls: [with_wires(top.Reversed(), children(top)), *walls],
    "end off its edges": lambda top, walls: [lifted(top, 1e-6), *walls],
    "hole missing": lambda top, walls: [with_wires(top, list(children(top))[:-1]), *walls],
    "hole twice": lambda top, walls: [with_wires(top, [*children(top), toothed(top)]), *walls],
    "edge missing": lambda top, walls: [with_teeth_edges(top, lambda e: e[:-1]), *walls],
    "edge twice": lambda top, walls: [with_teeth_edges(top, lambda e: [*e, e[-1]]), *walls],
    "edge flipped": lambda top, walls: [with_teeth_edges(top, lambda e: [*e[:-1], e[-1].Reversed()]), *walls],
    "edge inside the face": lambda top, walls: [
        with_teeth_edges(top, lambda e: [*e[:-1], e[-1].Oriented(TopAbs_INTERNAL)]),
        *walls,
    ],
    "two bodies in one shell": lambda top, walls: [
        top,
        *walls,
        *faces(solid_of(Body(circle(90j, 4), [], 5))),
    ],
}
DAMAGED = {
    "vertex off its edges": move_vertex,
    "edge too short": lambda top, _: BUILDER.Range(some_edge(top), 0.0, 0.01),
    "edge without a parameter": lambda top, _: BUILDER.SameRange(some_edge(top), False),
    "edge called a point": lambda top, _: BUILDER.Degenerated(some_edge(top), True),
    "edge off the end": lambda top, _: stray_trace(some_edge(top), top),
    "edge off a wall": lambda _, walls: stray_trace(next(children(toothed(walls[20]))), walls[20]),
}
ASKEW = cmath.exp(0.1234j)
MISDRAWN = {
    "hole through the teeth": [circle(complex(TEETH.outer_radius), 2)],
    "hole in the cavity": [circle(0j, 2)],
    "hole outside": [circle(25 + 0j, 2)],
    "hole in a hole": [DOWEL, circle(15 + 0j, 1)],
    "holes that meet": [DOWEL, circle(15 + 2j, 3)],
    "hole through the side by 0.01 µm": [circle((18.5 + 1e-5) * ASKEW, 3)],
    "holes that meet by 0.01 µm": [DOWEL, circle(15 + (3 - 1e-5) * 1j * ASKEW, 3)],
    "hole the wrong way round": [[DOWEL[0].reversed()]],
    "hole that crosses itself": [polygon(14 + 0j, 17 + 0j, 14 + 3j, 15 + 3j)],
    "neighbors that cross": [
        [Arc(14 + 0j, 2, 0, 1.5 * math.pi), *polygon(14 - 2j, 17 + 2j, 17 + 0j, 16 + 0j)[:-1]]
    ],
}
heads = pytest.mark.parametrize("head", [False, True], ids=["plain", "head"])


def assert_both_refuse(solid):
    assert not kernel_accepts(solid)
    with pytest.raises(CheckError, match="not valid"):
        check_solid(solid, TEETH)


@heads
def test_taking_apart_and_assembling_breaks_nothing(head):
    bottom, top, walls = ends_and_walls(insert(DOWEL, head=head))
    solid = assembled([bottom, with_teeth_edges(lifted(top, 0), list), *walls])
    assert kernel_accepts(solid)
    assert check_solid(solid, TEETH).max_deviation < 1e-5


@heads
@pytest.mark.parametrize("fault", REARRANGED)
def test_faces_put_together_wrongly(fault, head):
    bottom, top, walls = ends_and_walls(insert(DOWEL, head=head))
    assert_both_refuse(assembled([bottom, *REARRANGED[fault](top, walls)]))


@heads
@pytest.mark.parametrize("fault", DAMAGED)
def test_damaged_edges(fault, head):
    solid = insert(DOWEL, head=head)
    DAMAGED[fault](*ends_and_walls(solid)[1:])
    assert_both_refuse(solid)


@heads
@pytest.mark.parametrize("fault", MISDRAWN)
def test_contours_that_bound_no_face(fault, head):
    assert_both_refuse(insert(*MISDRAWN[fault], head=head))


def test_two_shells():
    assert_both_refuse(assembled(faces(insert()), faces(solid_of(Body(circle(90j, 4), [], 5)))))


def test_inside_out():
    with pytest.raises(CheckError, match="inside out"):
        check_solid(insert().Reversed(), TEETH)


def test_random_holes_get_the_kernels_verdict():
    rng, verdicts = np.random.default_rng(9), []
    for _ in range(20):
        centers = rng.uniform(6, 21, 2) * np.exp(1j * rng.uniform(0, 1, 2))
        solid = insert(*(circle(complex(center), rng.uniform(0.3, 4)) for center in centers))
        verdicts.append(kernel_accepts(solid))
        if verdicts[-1]:
            check_solid(solid, TEETH)
        else:
            assert_both_refuse(solid)
    assert 4 < sum(verdicts) < 16


def test_a_wall_too_thin_to_tell_is_left_to_the_kernel(monkeypatch):
    solid, asked = insert(circle((18.5 - 1e-5) * ASKEW, 3)), []
    monkeypatch.setattr(
        solid_check, "_kernel_accepts", lambda face: not asked.append(face) and kernel_accepts(face)
    )
    check_solid(solid, TEETH)
    assert len({level(face) for face in asked} - {None}) == 2
    monkeypatch.setattr(solid_check, "_kernel_accepts", lambda face: level(face) is None)
    with pytest.raises(CheckError, match="an end face is faulty"):
        check_solid(solid, TEETH)


UNEVEN = Outline(tuple(TEETH.whole()), TEETH.teeth, "none")


@pytest.mark.parametrize(
    "body",
    [
        Body(STOCK, [TEETH, DOWEL], 5),
        Body(polygon(20 + 20j, -20 + 20j, -20 - 20j, 20 - 20j), [TEETH, DOWEL], 5, Head(circle(0j, 60), 2)),
        Body(UNEVEN, [circle(0j, 3)], 5),
        Body(make({"teeth": 9, "module": 0.1, "thinning": 0, "root": "trochoid"}).part_outline, [], 1),
        Body(make({"teeth": 60, "module": 20, "root_radius": 3}).part_outline, [], 100),
    ],
)
def test_sound_end_faces_never_wait_for_the_kernel(body, monkeypatch):
    solid, asked = solid_of(body), []
    monkeypatch.setattr(solid_check, "_kernel_accepts", lambda shape: not asked.append(shape))
    check_solid(solid, body.teeth)
    assert asked and all(level(face) is None for face in asked)
    assert kernel_accepts(solid)


@heads
@pytest.mark.parametrize("tooth", [0, 4, 8])
def test_every_tooth_is_measured(tooth, head):
    chain = TEETH.whole()
    i = [i for i, segment in enumerate(chain) if segment.role == "tip"][tooth]
    tip = chain[i]
    chain[i] = Arc.about(tip.at(0.5) * 0.02, tip.start, tip.end)
    sag = abs(chain[i].at(0.5) - tip.at(0.5))
    assert 1e-5 < sag < 1e-3
    holes = [Outline(tuple(chain), TEETH.teeth, "none")]
    solid = solid_of(Body(STOCK, holes, HEIGHT, Head(circle(0j, 60), 2) if head else None))
    for exact in (TEETH, UNEVEN):
        with pytest.raises(CheckError, match=f"lies {sag * 1e3:.3g} µm from the exact outline"):
            check_solid(solid, exact)


@pytest.mark.parametrize("head", [None, Head(circle(0j, 60), 0.004)])
def test_the_shortest_edge_is_the_kernels(head):
    solid = solid_of(Body(STOCK, [TEETH], HEIGHT, head))
    shortest = min(edge.Length() for edge in cq.Solid(solid).Edges())
    assert check_solid(solid, TEETH).shortest_edge == pytest.approx(shortest, rel=1e-3)
