"""A wall as faces that share their edges. Import this only after `require_kernel`.

A swept point is the section's point times the sweep's factor, as complex numbers. So a B-spline surface whose poles
are the products of those two splines' poles is as exact as they are.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.Geom import Geom_BSplineSurface, Geom_ConicalSurface, Geom_CylindricalSurface, Geom_Line, Geom_Plane
from OCP.Geom2d import Geom2d_BSplineCurve
from OCP.gp import gp, gp_Ax3, gp_Dir, gp_Pnt2d, gp_Vec
from OCP.TColgp import TColgp_Array1OfPnt2d, TColgp_Array2OfPnt
from OCP.TopoDS import TopoDS, TopoDS_Face, TopoDS_Vertex

from cavitygeo.export.body import SOLID_TOLERANCE, Wall
from cavitygeo.export.edges import (
    POINT,
    array,
    closed_wire,
    curve_of,
    edge_of,
    ends_of,
    knot_arrays,
    point,
    spline_curve,
    wire_of,
)
from cavitygeo.export.quintic import Poles, quintic
from cavitygeo.export.shapes import Shape, faces
from cavitygeo.geometry.approximate import Spline, to_splines
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Line, Segment
from cavitygeo.tooling.contour_check import LARGEST_GAP

_WIDEST_LAND = 1.8 * math.pi
"""A face that winds further around a cylinder or cone meets its seam, where importers go wrong."""
_LEAST_CONE = 1e-5
"""Importers may take a cone of a smaller angle, in radians, for a faulty one."""

Corners = tuple[complex, complex, complex, complex]
"""A surface's u + iv where a segment starts and ends at the bottom, and then at the top."""


@dataclass(frozen=True)
class Faces:
    """They look out of the material, which lies to the left of both wires."""

    faces: list[Shape]
    bottom: Shape
    top: Shape


def faces_of(wall: Wall) -> Faces:
    if isinstance(wall.profile, Outline) and not wall.sweep.straight:
        return _swept(wall, wall.profile)
    prism = BRepPrimAPI_MakePrism(first_wire(wall), gp_Vec(0, 0, wall.top - wall.bottom))
    return Faces([face.Reversed() for face in faces(prism.Shape())], prism.FirstShape(), prism.LastShape())


def first_wire(wall: Wall) -> Shape:
    """The bottom of a straight wall."""
    chain = wall.profile
    if isinstance(chain, Outline):
        chain = chain.fitted(to_splines, SOLID_TOLERANCE).whole()
    if wall.sweep.turn:
        chain = [segment.moved(cmath.rect(1, wall.sweep.turn)) for segment in chain]
    return wire_of(_backward(chain) if wall.hole else chain, wall.bottom)


def _backward(chain: Sequence[Segment]) -> list[Segment]:
    return [segment.reversed() for segment in reversed(chain)]


def _swept(wall: Wall, outline: Outline) -> Faces:
    """The geometry of one period is worked out, and the kernel turns copies of it."""
    heights = wall.bottom, wall.top
    scale = max(abs(wall.sweep.factor(z)) for z in heights)
    period = outline.fitted(to_splines, 0.9 * SOLID_TOLERANCE / scale).period
    if len(period) * outline.repeats == 1:  # A closed face would need a seam.
        (only,) = outline.unit
        period = to_splines([only.between(0, 0.5), only.between(0.5, 1)], 0.9 * SOLID_TOLERANCE / scale)
    period = _backward(period) if wall.hole else period
    step = (-2 if wall.hole else 2) * math.pi / outline.repeats
    ends, path = list(map(ends_of, period)), _path(wall, outline.outer_radius)
    befores = [ends[-1][1] * cmath.rect(1, -step), *(end for _, end in ends[:-1])]
    gap = max(abs(start - before) for (start, _), before in zip(ends, befores, strict=True))
    tolerance = 2 * POINT + 1.1 * scale * min(gap, LARGEST_GAP)
    strips = [_Strip(segment, wall, path) for segment in period]
    places = [(strip, i * step) for i in range(outline.repeats) for strip in strips]
    builder, axis = BRep_Builder(), gp.OZ_s()

    def edge(curve: tuple[Any, float], angle: float, first: Shape, last: Shape) -> Shape:
        return edge_of(curve[0].Rotated(axis, angle), first, last, 0.0, curve[1])

    vertices, rails = [], []
    for strip, angle in places:
        pair = TopoDS_Vertex(), TopoDS_Vertex()
        for vertex, start in zip(pair, strip.starts, strict=True):
            builder.MakeVertex(vertex, start.Rotated(axis, angle), tolerance)
        vertices.append(pair)
        rails.append(edge(strip.rail, angle, *pair))
    sides, bottoms, tops = [], [], []
    for i, (strip, angle) in enumerate(places):
        following, face = (i + 1) % len(places), TopoDS_Face()
        low, high = (edge(strip.sections[k], angle, vertices[i][k], vertices[following][k]) for k in (0, 1))
        builder.MakeFace(face, strip.surface.Rotated(axis, angle), POINT)
        lengths = (strip.sections[0][1], strip.sections[1][1], strip.rail[1], places[following][0].rail[1])
        for k, bound in enumerate((low, high, rails[i], rails[following])):
            if trace := strip.trace(k, lengths[k]):
                builder.UpdateEdge(bound, trace, face, tolerance)
            else:
                builder.UpdateEdge(bound, tolerance)
        wire = closed_wire([low, rails[following], high.Reversed(), rails[i].Reversed()])
        builder.Add(face, wire.Reversed() if strip.inward else wire)
        sides.append(TopoDS.Face(face.Reversed()) if strip.inward else face)
        bottoms.append(low)
        tops.append(high)
    return Faces(sides, closed_wire(bottoms), closed_wire(tops))


def _path(wall: Wall, radius: float) -> Poles:
    """The sweep's factor from bottom to top."""
    sweep = wall.sweep
    if not sweep.twist:
        return Poles.line(sweep.factor(wall.bottom), sweep.factor(wall.top))
    return quintic(lambda t: sweep.factor(wall.bottom + t * (wall.top - wall.bottom)), POINT / radius)


class _Strip:
    """What one segment sweeps: its surface, its curves at both ends, and the rail that its start runs on."""

    def __init__(self, segment: Segment, wall: Wall, path: Poles) -> None:
        self._wall, self._path = wall, path
        self._heights = (wall.bottom + path.places * (wall.top - wall.bottom)).tolist()
        levels = [(complex(wall.sweep.factor(z)), z) for z in (wall.bottom, wall.top)]
        start = ends_of(segment)[0]
        self.starts = [point(start * factor, z) for factor, z in levels]
        self.sections = [curve_of(segment.moved(factor), z) for factor, z in levels]
        rise = gp_Vec(*self.starts)
        self.rail = (
            (spline_curve(self._row(start), path.knots.tolist()), 1.0)
            if wall.sweep.twist
            else (Geom_Line(self.starts[0], gp_Dir(rise)), rise.Magnitude())
        )
        self.inward = False
        self._corners: Corners | None = (0, 1, 1j, 1 + 1j)
        self._traces: dict[int, Any] = {}
        if isinstance(segment, Line) and not wall.sweep.twist:
            along = self.sections[0][0].Position().Direction()
            self.surface, self._corners = Geom_Plane(self.starts[0], along.Crossed(gp_Dir(rise))), None
        elif isinstance(segment, Arc) and self._is_land(segment):
            self.surface, self._corners = self._land(segment)
            self.inward = segment.sweep < 0
        else:
            self.surface = self._product(segment)

    def trace(self, side: int, length: float) -> Any:
        """The bottom, top, first or last edge in the surface's own coordinates. A plane needs none."""
        if self._corners and side not in self._traces:
            ends = [self._corners[k] for k in ((0, 1), (2, 3), (0, 2), (1, 3))[side]]
            poles = array(TColgp_Array1OfPnt2d, [gp_Pnt2d(end.real, end.imag) for end in ends])
            self._traces[side] = Geom2d_BSplineCurve(poles, *knot_arrays([0, 0, length, length], 2))
        return self._traces.get(side)

    def _row(self, place: complex) -> list[Any]:
        return list(map(point, (place * self._path.poles).tolist(), self._heights))

    def _is_land(self, arc: Arc) -> bool:
        sweep, height = self._wall.sweep, self._wall.top - self._wall.bottom
        return (
            abs(arc.center) < POINT / 10
            and abs(arc.sweep) + abs(sweep.twist) * height < _WIDEST_LAND
            and not 0 < abs(sweep.growth) * arc.radius < _LEAST_CONE
        )

    def _land(self, arc: Arc) -> tuple[Any, Corners]:
        """A cylinder or cone with its seam opposite the face. A cone's axis points to its wide end, as STEP needs."""
        wall, sweep = self._wall, self._wall.sweep
        first, height = complex(sweep.factor(wall.bottom)), wall.top - wall.bottom
        half = (arc.sweep + sweep.twist * height) / 2
        seam, up = -first * cmath.rect(1, arc.angle + half), -1 if sweep.growth < 0 else 1
        axes = gp_Ax3(point(0j, wall.bottom), gp_Dir(0, 0, up), gp_Dir(seam.real, seam.imag, 0))
        radius, angle = arc.radius * abs(first), math.atan(abs(sweep.growth) * arc.radius)
        surface = Geom_ConicalSurface(axes, angle, radius) if angle else Geom_CylindricalSurface(axes, radius)
        start, along = complex(math.pi - up * half), up * arc.sweep
        rise = up * height * complex(sweep.twist, 1 / math.cos(angle))
        return surface, (start, start + along, start + rise, start + along + rise)

    def _product(self, segment: Segment) -> Any:
        if isinstance(segment, Spline):
            section = Poles(np.array(segment.poles), np.array(segment.knots))
        elif isinstance(segment, Arc):
            section = quintic(segment.at, POINT / 2 / np.abs(self._path.poles[[0, -1]]).max())
        else:
            section = Poles.line(segment.start, segment.end)
        poles = TColgp_Array2OfPnt(1, len(section.poles), 1, len(self._heights))
        for i, place in enumerate(section.poles.tolist(), 1):
            for j, pole in enumerate(self._row(place), 1):
                poles.SetValue(i, j, pole)
        u, v = (knot_arrays(each.knots.tolist(), len(each.poles)) for each in (section, self._path))
        return Geom_BSplineSurface(poles, u[0], v[0], u[1], v[1], u[2], v[2])
