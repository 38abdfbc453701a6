"""Bodies as OpenCascade solids. Import this only after `require_kernel`."""

import math
from collections.abc import Sequence
from typing import Any

from OCP.BRep import BRep_Builder
from OCP.BRepAlgoAPI import BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.Geom import Geom_BSplineCurve, Geom_Circle
from OCP.gp import gp_Ax2, gp_Dir, gp_Pln, gp_Pnt, gp_Vec
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TColgp import TColgp_Array1OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
from OCP.TopoDS import TopoDS, TopoDS_Shell, TopoDS_Solid, TopoDS_Vertex, TopoDS_Wire

from cavitygeo.errors import CheckError
from cavitygeo.export.body import SOLID_TOLERANCE, Body, Head, Profile
from cavitygeo.export.shapes import Shape, faces, level
from cavitygeo.geometry.approximate import Spline, to_splines
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Segment
from cavitygeo.tooling.contour_check import LARGEST_GAP

_POINT = 1e-7
"""The size of a point to the kernel, in mm."""


def solid_of(body: Body) -> Shape:
    """The body as one solid. No boolean meets the teeth, which keeps it fast."""
    if body.head:
        return _on_head(body, body.head)
    face = BRepBuilderAPI_MakeFace(gp_Pln(), _wire(body.outer))
    for hole in body.holes:
        face.Add(_wire(hole, clockwise=True))
    return _swept(face.Face(), body).Shape()


def _swept(section: Shape, body: Body) -> Any:
    """A face or wire at z = 0 taken along the axis: its `Shape`, from `FirstShape` to `LastShape`."""
    return BRepPrimAPI_MakePrism(section, gp_Vec(0, 0, body.height))


def _on_head(body: Body, head: Head) -> Shape:
    """Only the plain stock needs a boolean; the holes' walls are set into it."""
    blocks = Body(head.outer, (), head.height), Body(body.outer, (), body.height)
    stock = ShapeUpgrade_UnifySameDomain(BRepAlgoAPI_Fuse(*map(solid_of, blocks)).Shape(), True, True, True)
    stock.Build()
    first, *sides, last = sorted(
        faces(stock.Shape()), key=lambda face: head.height if (z := level(face)) is None else z
    )
    bottom, top = BRepBuilderAPI_MakeFace(first), BRepBuilderAPI_MakeFace(last)
    builder, shell, solid = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid()
    builder.MakeShell(shell)
    for hole in body.holes:
        walls = _swept(_wire(hole, clockwise=True), body)
        bottom.Add(TopoDS.Wire(walls.FirstShape().Reversed()))
        top.Add(TopoDS.Wire(walls.LastShape()))
        for wall in faces(walls.Shape()):
            builder.Add(shell, wall.Reversed())
    for face in (bottom.Face(), top.Face(), *sides):
        builder.Add(shell, face)
    shell.Closed(True)
    builder.MakeSolid(solid)
    builder.Add(solid, shell)
    return solid


def _wire(profile: Profile, clockwise: bool = False) -> Shape:
    """Edges that share their vertices, so that nothing has to be sewn."""
    if isinstance(profile, Outline):
        profile = profile.fitted(to_splines, SOLID_TOLERANCE).whole()
    chain = [segment.reversed() for segment in reversed(profile)] if clockwise else profile
    ends = [(s.poles[0], s.poles[-1]) if isinstance(s, Spline) else (s.start, s.end) for s in chain]
    builder, wire = BRep_Builder(), TopoDS_Wire()
    vertices = [TopoDS_Vertex() for _ in chain]
    for i, vertex in enumerate(vertices):
        start, gap = ends[i][0], abs(ends[i][0] - ends[i - 1][1])
        builder.MakeVertex(vertex, _point(start), max(_POINT, 1.1 * min(gap, LARGEST_GAP)))
    builder.MakeWire(wire)
    for segment, first, last in zip(chain, vertices, vertices[1:] + vertices[:1], strict=True):
        builder.Add(wire, _edge(segment, first, last))
    wire.Closed(True)
    return wire


def _edge(segment: Segment, first: Shape, last: Shape) -> Shape:
    if isinstance(segment, Arc):
        start = gp_Dir(math.cos(segment.angle), math.sin(segment.angle), 0)
        axes = gp_Ax2(_point(segment.center), gp_Dir(0, 0, math.copysign(1, segment.sweep)), start)
        edge = BRepBuilderAPI_MakeEdge(
            Geom_Circle(axes, segment.radius), first, last, 0.0, abs(segment.sweep)
        )
    elif isinstance(segment, Spline):
        inner = segment.knots[3:-3]
        curve = Geom_BSplineCurve(
            _array(TColgp_Array1OfPnt, [_point(pole) for pole in segment.poles]),
            _array(TColStd_Array1OfReal, inner),
            _array(TColStd_Array1OfInteger, [4, *[1] * (len(inner) - 2), 4]),
            3,
        )
        edge = BRepBuilderAPI_MakeEdge(curve, first, last, 0.0, 1.0)
    else:
        edge = BRepBuilderAPI_MakeEdge(first, last)
    if not edge.IsDone():
        raise CheckError("an edge of the solid does not meet its neighbors")
    return edge.Edge()


def _point(point: complex) -> Any:
    return gp_Pnt(point.real, point.imag, 0)


def _array(kind: Any, values: Sequence[Any]) -> Any:
    array = kind(1, len(values))
    for index, value in enumerate(values, 1):
        array.SetValue(index, value)
    return array
