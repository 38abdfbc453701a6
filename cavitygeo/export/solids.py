"""Outlines as CadQuery solids. Import this only after `require_cadquery`."""

import math
from collections.abc import Sequence
from typing import Any

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeVertex
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.Geom import Geom_BSplineCurve, Geom_Circle
from OCP.gp import gp_Ax2, gp_Dir, gp_Pln, gp_Pnt, gp_Vec
from OCP.TColgp import TColgp_Array1OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
from OCP.TopoDS import TopoDS, TopoDS_Shell, TopoDS_Solid, TopoDS_Wire

from cavitygeo.errors import CheckError
from cavitygeo.geometry.approximate import Spline, to_splines
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Segment

SOLID_TOLERANCE = 1e-5
"""The greatest distance of a face from the exact outline, in mm."""

Profile = Outline | Sequence[Segment]


def extruded(outer: Profile, holes: Sequence[Profile], height: float) -> cq.Solid:
    """The face inside `outer` less `holes`, from z = 0 up. No boolean is needed, which keeps it fast."""
    face = BRepBuilderAPI_MakeFace(gp_Pln(), _wire(outer))
    for hole in holes:
        face.Add(_wire(hole, clockwise=True))
    return cq.Solid(BRepPrimAPI_MakePrism(face.Face(), gp_Vec(0, 0, height)).Shape())


def stepped(
    head: Profile, head_height: float, body: Profile, holes: Sequence[Profile], height: float
) -> cq.Solid:
    """A body on a wider head. Only the plain stock needs a boolean; the holes' walls are set into it."""
    stock = extruded(head, [], head_height).fuse(extruded(body, [], height)).clean()
    faces = sorted(stock.Faces(), key=lambda face: face.Center().z)
    bottom, top = (BRepBuilderAPI_MakeFace(TopoDS.Face(face.wrapped)) for face in (faces[0], faces[-1]))
    builder, shell, solid = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid()
    builder.MakeShell(shell)
    for hole in holes:
        walls = BRepPrimAPI_MakePrism(_wire(hole, clockwise=True), gp_Vec(0, 0, height))
        bottom.Add(TopoDS.Wire(walls.FirstShape().Reversed()))
        top.Add(TopoDS.Wire(walls.LastShape()))
        for wall in cq.Shape.cast(walls.Shape()):
            builder.Add(shell, wall.wrapped.Reversed())
    for face in (bottom.Face(), top.Face(), *(side.wrapped for side in faces[1:-1])):
        builder.Add(shell, face)
    shell.Closed(True)
    builder.MakeSolid(solid)
    builder.Add(solid, shell)
    return cq.Solid(solid)


def check_solid(solid: cq.Solid, exact: Outline) -> float:
    """The greatest distance of the solid's teeth from `exact`; CheckError if too great, or not valid."""
    if not BRepCheck_Analyzer(solid.wrapped, True, theIsParallel=True).IsValid():
        raise CheckError("the solid is not valid")
    edges = list(max(solid.Wires(), key=lambda wire: wire.wrapped.NbChildren()))
    points = []
    # Every tooth is the same fitted pitch, turned, so two pitches stand for all.
    for edge in edges[: 2 * len(edges) // exact.repeats]:
        curve = BRepAdaptor_Curve(edge.wrapped)
        for t in np.linspace(curve.FirstParameter(), curve.LastParameter(), 129).tolist():
            points.append(complex(*curve.Value(t).Coord()[:2]))
    deviation = float(np.abs(exact.distance(np.array(points))).max())
    if not deviation <= SOLID_TOLERANCE:
        raise CheckError(f"a face lies {deviation * 1e3:.3g} µm from the exact outline")
    return deviation


def _wire(profile: Profile, clockwise: bool = False) -> Any:
    """Edges that share their vertices, so that nothing has to be sewn."""
    if isinstance(profile, Outline):
        profile = profile.fitted(to_splines, SOLID_TOLERANCE).whole()
    chain = [segment.reversed() for segment in reversed(profile)] if clockwise else profile
    starts = [s.poles[0] if isinstance(s, Spline) else s.start for s in chain]
    vertices = [BRepBuilderAPI_MakeVertex(_point(start)).Vertex() for start in starts]
    builder, wire = BRep_Builder(), TopoDS_Wire()
    builder.MakeWire(wire)
    for segment, first, last in zip(chain, vertices, vertices[1:] + vertices[:1], strict=True):
        builder.Add(wire, _edge(segment, first, last))
    wire.Closed(True)
    return wire


def _edge(segment: Segment, first: Any, last: Any) -> Any:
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
