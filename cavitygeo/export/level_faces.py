"""A solid's faces square to the axis, read back from the kernel as points. Import after `require_kernel`."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_BSplineCurve, GeomAbs_Circle, GeomAbs_Line
from OCP.ShapeAnalysis import ShapeAnalysis_Edge
from OCP.TopAbs import TopAbs_FORWARD, TopAbs_REVERSED, TopAbs_WIRE

from cavitygeo.export.shapes import Shape, children, in_order
from cavitygeo.geometry.numerics import Array
from cavitygeo.tooling.contour_check import LARGEST_GAP

_ALONG = np.linspace(0, 1, 17)
_CUBIC = (np.vander(_ALONG, 4) @ np.linalg.inv(np.vander(np.linspace(0, 1, 4)))).T.astype(complex)
"""Takes four evenly spaced points of a cubic to those at `_ALONG`."""
_SAG = 2e-4
"""How far an arc may lie from its chords, in mm."""


@dataclass(frozen=True)
class Loop:
    """A wire in order. Each row of `pieces` holds the points of a smooth piece, both ends among them."""

    pieces: Array
    edge_lengths: Array

    @property
    def points(self) -> Array:
        return self.pieces[:, :-1].ravel()

    @property
    def area(self) -> float:
        """The enclosed area, which is positive if the loop runs counterclockwise."""
        return float((self.pieces[:, :-1].conj() * self.pieces[:, 1:]).imag.sum() / 2)


@dataclass(frozen=True)
class LevelFace:
    """`sound` says that the face is surely valid. If it is False, only the kernel can tell."""

    face: Shape
    z: float
    loops: list[Loop]
    sound: bool

    @property
    def up(self) -> int:
        return _up(self.face)

    def moved_to(self, face: Shape, z: float) -> "LevelFace | None":
        """`face`, if the kernel holds it as this very face further along the axis."""
        if not face.IsPartner(self.face):
            return None
        move = (face.Location() * self.face.Location().Inverted()).Transformation()
        rows = [[move.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2)]
        return replace(self, face=face, z=z) if np.array_equal(rows, np.eye(2, 4)) else None


def read_level(face: Shape, z: float) -> LevelFace:
    """Takes time in step with the number of edges, where the kernel's check takes its square."""
    analysis, loops, sound = ShapeAnalysis_Edge(), [], True
    for wire in children(face):
        edges = in_order(wire) if wire.ShapeType() == TopAbs_WIRE else []
        sound &= 0 < len(edges) == wire.NbChildren()
        if not edges:
            continue
        runs = []
        for edge in edges:
            (run, exact), sense = _pieces(BRepAdaptor_Curve(edge)), edge.Orientation()
            runs.append(run if sense == TopAbs_FORWARD else run[::-1, ::-1])
            off_the_face = analysis.CheckSameParameter(edge, face, 0.0)
            sound &= exact and sense in (TopAbs_FORWARD, TopAbs_REVERSED) and not off_the_face
        pieces, firsts = np.concatenate(runs), np.cumsum([0, *map(len, runs[:-1])])
        loops.append(Loop(pieces, np.add.reduceat(np.abs(np.diff(pieces)).sum(axis=1), firsts)))
    return LevelFace(face, z, loops, sound and bool(loops) and _bound_a_face(loops, _up(face)))


def _up(face: Shape) -> int:
    """1 if the face's outside looks up the axis, and -1 if down."""
    axes = BRepAdaptor_Surface(face, False).Plane().Position()
    flips = (axes.Direction().Z() < 0, not axes.Direct(), face.Orientation() == TopAbs_REVERSED)
    return -1 if sum(flips) % 2 else 1


def _pieces(curve: Any) -> tuple[Array, bool]:
    """The rows of a `Loop` for one edge, and whether its kind of curve can hide nothing between them."""

    def at(t: float) -> complex:
        x, y, _ = curve.Value(t).Coord()
        return complex(x, y)

    kind, first, last = curve.GetType(), curve.FirstParameter(), curve.LastParameter()
    if kind == GeomAbs_Line:
        return (at(first) + (at(last) - at(first)) * _ALONG)[None], True
    if kind == GeomAbs_Circle:
        circle = curve.Circle()
        center = complex(*circle.Location().Coord()[:2])
        sweep = math.copysign(last - first, circle.Axis().Direction().Z())
        count = 1 + int(abs(sweep) * max(math.sqrt(circle.Radius() / 8 / _SAG) / 16, 1))
        turns = np.exp((np.arange(count)[:, None] + _ALONG) * (1j * sweep / count))
        return center + (at(first) - center) * turns, True
    cubic = kind == GeomAbs_BSplineCurve and curve.Degree() <= 3 and not curve.IsRational()
    if cubic := cubic and not curve.IsPeriodic():
        spline = curve.BSpline()
        knots = [t for i in range(spline.NbKnots()) if first < (t := spline.Knot(i + 1)) < last]
    else:
        knots = np.linspace(first, last, 65)[1:-1].tolist()
    points = [at(a + (b - a) * t) for a, b in pairwise([first, *knots, last]) for t in (0, 1 / 3, 2 / 3)]
    points.append(at(last))
    return np.array([points[i : i + 4] for i in range(0, len(points) - 1, 3)]) @ _CUBIC, cubic


def _bound_a_face(loops: list[Loop], up: int) -> bool:
    """Whether closed loops that surely never meet make one outside and its holes, with the face on their left."""
    outer, *holes = sorted(loops, key=lambda loop: -abs(loop.area))
    if up * outer.area <= 0 or any(up * hole.area >= 0 for hole in holes):
        return False
    for loop in loops:
        before, after = loop.pieces, np.roll(loop.pieces, -1, axis=0)
        turns = np.angle((after[:, 1] - after[:, 0]) * (before[:, -1] - before[:, -2]).conj())
        # Chords cannot tell whether the two sides of a cusp cross.
        if not (np.abs(after[:, 0] - before[:, -1]).max() <= 2 * LARGEST_GAP and np.abs(turns).max() < 3):
            return False
    shell, *inner = (np.column_stack([loop.points.real, loop.points.imag]) for loop in (outer, *holes))
    return shapely.Polygon(shell, inner).is_valid and _clear(loops)


def _clear(loops: list[Loop]) -> bool:
    """Whether all pieces but neighbors are further apart than the curves can be from their chords."""
    pieces = np.concatenate([loop.pieces for loop in loops])
    firsts = np.cumsum([0, *(len(loop.pieces) for loop in loops)])
    following = np.concatenate([np.roll(np.arange(a, b), -1) for a, b in pairwise(firsts)])
    chords = np.diff(pieces)
    # A chord's sag is an eighth of its length times its turn. This is four times that.
    turns = np.abs(np.angle(chords[:, 1:] * chords[:, :-1].conj()))
    margin = np.abs(chords).max(axis=1) * turns.max(axis=1) / 2 + 2 * LARGEST_GAP
    xy = np.stack([pieces.real, pieces.imag], axis=-1)
    boxes = shapely.box(*(xy.min(axis=1).T - margin), *(xy.max(axis=1).T + margin))
    i, j = shapely.STRtree(boxes).query(boxes)
    apart = (i < j) & (following[i] != j) & (following[j] != i)
    i, j, lines = i[apart], j[apart], np.asarray(shapely.linestrings(xy))
    return not shapely.dwithin(lines[i], lines[j], margin[i] + margin[j]).any()
