"""Segments as the kernel's curves, edges and wires. Import this only after `require_kernel`."""

import math
from collections.abc import Sequence
from typing import Any

from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.Geom import Geom_BSplineCurve, Geom_Circle, Geom_Line
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.TColgp import TColgp_Array1OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
from OCP.TopoDS import TopoDS_Vertex, TopoDS_Wire

from cavitygeo.errors import CheckError
from cavitygeo.export.shapes import Shape
from cavitygeo.geometry.approximate import Spline
from cavitygeo.geometry.segments import Arc, Segment
from cavitygeo.tooling.contour_check import LARGEST_GAP

POINT = 1e-7
"""The size of a point to the kernel, in mm."""


def wire_of(chain: Sequence[Segment], z: float = 0) -> Shape:
    """Edges that share their vertices, so that nothing has to be sewn."""
    ends = list(map(ends_of, chain))
    builder, vertices = BRep_Builder(), [TopoDS_Vertex() for _ in chain]
    for i, vertex in enumerate(vertices):
        start, gap = ends[i][0], abs(ends[i][0] - ends[i - 1][1])
        builder.MakeVertex(vertex, point(start, z), max(POINT, 1.1 * min(gap, LARGEST_GAP)))
    following = vertices[1:] + vertices[:1]
    return closed_wire([_edge(*each, z) for each in zip(chain, vertices, following, strict=True)])


def closed_wire(edges: Sequence[Shape]) -> Shape:
    builder, wire = BRep_Builder(), TopoDS_Wire()
    builder.MakeWire(wire)
    for edge in edges:
        builder.Add(wire, edge)
    wire.Closed(True)
    return wire


def ends_of(segment: Segment) -> tuple[complex, complex]:
    return (
        (segment.poles[0], segment.poles[-1]) if isinstance(segment, Spline) else (segment.start, segment.end)
    )


def _edge(segment: Segment, first: Shape, last: Shape, z: float) -> Shape:
    if isinstance(segment, Arc | Spline):
        curve, length = curve_of(segment, z)
        return edge_of(curve, first, last, 0.0, length)
    return edge_of(first, last)


def edge_of(*arguments: Any) -> Shape:
    edge = BRepBuilderAPI_MakeEdge(*arguments)
    if not edge.IsDone():
        raise CheckError("an edge of the solid does not meet its neighbors")
    return edge.Edge()


def curve_of(segment: Segment, z: float) -> tuple[Any, float]:
    """A line, arc or spline at a height, and its last parameter. Its first is 0."""
    if isinstance(segment, Arc):
        start = gp_Dir(math.cos(segment.angle), math.sin(segment.angle), 0)
        axes = gp_Ax2(point(segment.center, z), gp_Dir(0, 0, math.copysign(1, segment.sweep)), start)
        return Geom_Circle(axes, segment.radius), abs(segment.sweep)
    if isinstance(segment, Spline):
        return spline_curve([point(pole, z) for pole in segment.poles], segment.knots), 1.0
    chord = segment.end - segment.start
    return Geom_Line(point(segment.start, z), gp_Dir(chord.real, chord.imag, 0)), abs(chord)


def spline_curve(poles: Sequence[Any], knots: Sequence[float]) -> Any:
    return Geom_BSplineCurve(array(TColgp_Array1OfPnt, poles), *knot_arrays(knots, len(poles)))


def knot_arrays(knots: Sequence[float], poles: int) -> tuple[Any, Any, int]:
    """The distinct knots, their multiplicities and the degree of a clamped spline with simple inner knots."""
    degree = len(knots) - poles - 1
    inner = knots[degree:-degree]
    counts = [degree + 1, *[1] * (len(inner) - 2), degree + 1]
    return array(TColStd_Array1OfReal, inner), array(TColStd_Array1OfInteger, counts), degree


def point(place: complex, z: float) -> Any:
    return gp_Pnt(place.real, place.imag, z)


def array(kind: Any, values: Sequence[Any]) -> Any:
    result = kind(1, len(values))
    for index, value in enumerate(values, 1):
        result.SetValue(index, value)
    return result
