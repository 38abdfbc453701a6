"""How far a solid's walls lie from the true ones, all along the axis. Import this only after `require_kernel`."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepTools import BRepTools
from OCP.Geom import Geom_BSplineSurface
from OCP.GeomAbs import GeomAbs_BSplineCurve
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopoDS import TopoDS

from cavitygeo.errors import CheckError
from cavitygeo.export.body import SOLID_TOLERANCE, Wall
from cavitygeo.export.level_faces import LevelFace
from cavitygeo.export.levels import heights
from cavitygeo.export.shapes import Shape, children, faces, level
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import project

Point = tuple[float, float, float]


def wall_deviation(solid: Shape, levels: Sequence[LevelFace], walls: Sequence[Wall]) -> float:
    """The greatest distance in mm of a point of the solid's walls from the nearest of `walls`.

    It is measured square to the axis, and so is never less than the distance normal to the surface.
    """
    if BRep_Tool.MaxTolerance_s(solid, TopAbs_EDGE) > SOLID_TOLERANCE:
        raise CheckError("the solid's faces do not meet closely enough")
    x, y, z = np.array([p for face in faces(solid) if level(face) is None for p in _points(face)]).T
    loops = [(loop.points, face.z) for face in levels for loop in face.loops]
    points = np.concatenate([x + 1j * y, *(corners for corners, _ in loops)])
    z = np.concatenate([z, *(np.full(len(corners), height) for corners, height in loops)])
    bottom, *_, top = heights(walls)
    deviations = np.full(len(z), np.inf)
    for wall in sorted(walls, key=lambda wall: isinstance(wall.profile, Outline)):
        # Teeth are slow to measure against, so they get only the points that no plain wall has taken.
        asked = np.abs(z - np.clip(z, wall.bottom, wall.top)) < 1e-7
        if isinstance(wall.profile, Outline):
            asked &= deviations > 1e-7
        distances = _distances(wall, points[asked], z[asked]) if asked.any() else np.full(1, np.inf)
        if not distances.min() <= SOLID_TOLERANCE:
            raise CheckError("a wall of the solid is missing or out of place")
        deviations[asked] = np.minimum(deviations[asked], distances)
    if max(abs(levels[0].z - bottom), abs(levels[-1].z - top)) > 1e-7:
        raise CheckError("the solid has the wrong height")
    return float(deviations.max())


def _distances(wall: Wall, points: Array, z: Array) -> Array:
    factor, profile = wall.sweep.factor(z), wall.profile
    distances = (
        profile.distance(points / factor) if isinstance(profile, Outline) else project(profile, points)[0]
    )
    return np.asarray(np.abs(distances * factor))


def _points(face: Shape) -> list[Point]:
    """Points all over a B-spline. A plane, cylinder, cone or prism is right if its edges are."""
    surface = BRep_Tool.Surface_s(face)
    if isinstance(surface, Geom_BSplineSurface):
        u0, u1, v0, v1 = BRepTools.UVBounds_s(face)
        count = 2 * surface.NbUKnots() + 4 * surface.NbVKnots()
        return [surface.Value(u0 + (u1 - u0) * u, v0 + (v1 - v0) * v).Coord() for u, v in _lattice(count)]
    points = []
    for edge in (edge for wire in children(face) for edge in children(wire)):
        curve = BRepAdaptor_Curve(TopoDS.Edge(edge))
        first, last = curve.FirstParameter(), curve.LastParameter()
        count = 2 * curve.NbKnots() if curve.GetType() == GeomAbs_BSplineCurve else 1
        points += [curve.Value(first + (last - first) * t).Coord() for _, t in _lattice(count)]
    return points


@cache
def _lattice(count: int) -> list[tuple[float, float]]:
    """Places spread over the unit square by the golden ratio, no two in one row or column."""
    return [((0.5 + i * (5**0.5 - 1) / 2) % 1, (i + 0.5) / count) for i in range(count)]
