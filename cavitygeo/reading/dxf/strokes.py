"""The entities of a DXF as exact segments in the plane of the drawing."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from cavitygeo.errors import InputError, refusal
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Arc, Curve, Line, Segment, with_bulge
from cavitygeo.reading.dxf.annotations import Dimension, Note, dimension_of, note_of
from cavitygeo.reading.dxf.document import MOST_PIECES, DxfFile, too_many_pieces, unreadable
from cavitygeo.reading.dxf.layers import Exclusion, Layers, Pen

_SPANS = 12  # Of a spline in one segment: searches along a curve start from a fixed grid.

# Entities that draw nothing, or only explain the drawing.
_REMARKS = {"ATTDEF", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER", "TOLERANCE", "VIEWPORT", "SOLID"}

_Anchored = tuple[Any, Callable[[Array], list[Segment]] | None]


@dataclass(frozen=True)
class Stroke:
    """What one entity draws without lifting the pen."""

    layer: str
    segments: list[Segment]


@dataclass(frozen=True)
class Sheet:
    """Model space or one layout, in the file's units. `tilt` is that of its plane, in degrees.

    `strokes` may be edges of a part, and `excluded` are not. `unread` counts the entities of other kinds.
    """

    strokes: list[Stroke]
    excluded: dict[Exclusion, list[Stroke]]
    points: Array
    notes: list[Note]
    dimensions: list[Dimension]
    unread: Counter[str]
    tilt: float


@dataclass(frozen=True)
class _Shape:
    """An entity as points in space, which blocks move, and the way from their images to its segments.

    A note has a `text` instead, and a dimension the number that it `reads`.
    """

    pen: Pen
    kind: str
    anchors: Array
    draw: Callable[[Array], list[Segment]] | None = None
    text: str | None = None
    reads: float | None = None

    @property
    def is_geometry(self) -> bool:
        return self.kind == "POINT" or self.draw is not None


def sheets(file: DxfFile) -> Iterator[Sheet]:
    """Model space first, then each layout that draws something."""
    blocks = _Blocks(file)
    for name in file.document.layout_names_in_taborder():
        try:
            layout = file.document.layouts.get(name)
            if blocks.count(layout) > MOST_PIECES:
                raise too_many_pieces(file.path)
            shapes = blocks.shapes(layout)
            sheet = _flattened(shapes, blocks.layers) if any(s.is_geometry for s in shapes) else None
        except InputError:
            raise
        except RecursionError:
            raise refusal(
                "unreadable-file", f"{file.path} has a block that holds itself. Explode its blocks."
            ) from None
        except Exception:  # A damaged entity raises errors of many kinds inside ezdxf and SciPy.
            raise unreadable(file.path) from None
        if sheet:
            yield sheet


class _Blocks:
    """A drawing's blocks. Each block is counted and read once, however often it is inserted."""

    def __init__(self, file: DxfFile) -> None:
        self.layers = Layers(file.document)
        self._blocks = file.document.blocks
        self._dimension_factor = file.dimension_factor
        self._counts: dict[str, int] = {}
        self._shapes: dict[str, list[_Shape]] = {}

    def count(self, entities: Iterable[Any]) -> int:
        total = 0
        for entity in entities:
            if entity.dxftype() == "INSERT":
                if (name := entity.dxf.name) not in self._counts:
                    self._counts[name] = self.count(self._blocks.get(name) or ())
                total += entity.mcount * (1 + self._counts[name])
            else:
                total += len(entity) if entity.dxftype() in ("LWPOLYLINE", "POLYLINE") else 1
        return total

    def shapes(self, entities: Iterable[Any]) -> list[_Shape]:
        shapes: list[_Shape] = []
        for entity in entities:
            pen, kind = self.layers.pen_of(entity), entity.dxftype()
            if kind == "INSERT":
                shapes += self._inserted(entity, pen)
                shapes += self.shapes(entity.attribs)
            elif found := _anchored(entity):
                shapes.append(_Shape(pen, kind, np.array(found[0], float), draw=found[1]))
            elif note := note_of(entity):
                shapes.append(_Shape(pen, kind, np.array([note[1]]), text=note[0]))
            elif dimension := dimension_of(entity, self._dimension_factor):
                shapes.append(_Shape(pen, kind, np.array(dimension[1]), reads=dimension[0]))
            elif kind not in _REMARKS:
                shapes.append(_Shape(pen, kind, np.zeros((0, 3))))
        return shapes

    def _inserted(self, insert: Any, pen: Pen) -> Iterator[_Shape]:
        dxf = insert.dxf
        if dxf.name not in self._shapes:
            self._shapes[dxf.name] = self.shapes(self._blocks.get(dxf.name) or ())
        if not self._shapes[dxf.name]:
            return
        matrix, turn = np.array(list(insert.matrix44().rows())), np.exp(1j * math.radians(dxf.rotation))
        rows, columns = (
            max(count, 1) if step else 1
            for count, step in ((dxf.row_count, dxf.row_spacing), (dxf.column_count, dxf.column_spacing))
        )
        for row, column in np.ndindex(rows, columns):
            step = complex(column * dxf.column_spacing, row * dxf.row_spacing) * turn
            origin = matrix[3, :3] + insert.ocs().to_wcs((step.real, step.imag, 0)).xyz
            for shape in self._shapes[dxf.name]:
                anchors = shape.anchors @ matrix[:3, :3] + origin
                yield replace(shape, pen=self.layers.inserted(shape.pen, pen), anchors=anchors)


def _anchored(entity: Any) -> _Anchored | None:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "POINT":
        return [dxf.location.xyz], None
    if kind == "LINE":
        return [dxf.start.xyz, dxf.end.xyz], _lines
    if kind in ("ARC", "CIRCLE"):
        first, last = (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360)
        sweep = (last - first) % 360 or 360 * (last != first)
        arc = Arc(complex(*dxf.center.vec2), abs(dxf.radius), math.radians(first), math.radians(sweep))
        return _flat(entity, dxf.center.z, [arc] if arc.length else [])
    if kind == "ELLIPSE":
        sweep = (dxf.end_param - dxf.start_param) % math.tau
        arc = Arc(0j, 1.0, dxf.start_param, sweep if sweep > 1e-9 else math.tau)
        frame = [dxf.center, dxf.center + dxf.major_axis, dxf.center + entity.minor_axis]
        return [p.xyz for p in frame], lambda p: _mapped([arc], p[0], p[1] - p[0], p[2] - p[0])
    if kind == "SPLINE":
        tool = entity.construction_tool()
        return [p.xyz for p in tool.control_points], lambda p: _spline(p, tool.knots(), tool.weights())
    if kind == "LWPOLYLINE":
        return _flat(entity, dxf.elevation, _bulged(entity.get_points("xyb"), entity.closed))
    if kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline) and len(entity):
        # A splined polyline also lists its frame of control points, which is not drawn.
        vertices = [v.dxf for v in entity.vertices if not v.dxf.flags & 16] or [entity.vertices[0].dxf]
        places = [vertex.location.xyz for vertex in vertices]
        if entity.is_3d_polyline or len({z for _, _, z in places}) > 1:
            return places + places[:1] * entity.is_closed, _lines
        corners = [(x, y, vertex.bulge) for (x, y, _), vertex in zip(places, vertices, strict=True)]
        return _flat(entity, dxf.elevation.z, _bulged(corners, entity.is_closed))
    return None


def _lines(points: Array) -> list[Segment]:
    return [Line(first, last) for first, last in pairwise(points.tolist()) if first != last]


def _bulged(corners: Sequence[Sequence[float]], closed: bool) -> list[Segment]:
    points = [(complex(x, y), float(bulge)) for x, y, bulge in corners]
    return [
        with_bulge(first, last, 4 * math.atan(bulge))
        for (first, bulge), (last, _) in pairwise(points + points[:1] * closed)
        if first != last
    ]


def _flat(entity: Any, height: float, segments: list[Segment]) -> _Anchored | None:
    """An entity in a plane of its own. The anchors are that plane's axes, and some of its points."""
    if not segments:
        return None
    ocs, origin = entity.ocs(), segments[0].start
    size = sum(segment.length for segment in segments[:20])
    places = [
        origin,
        origin + size,
        origin + 1j * size,
        *(s.end for s in segments[:: 1 + len(segments) // 200]),
    ]

    def draw(p: Array) -> list[Segment]:
        across, up = (p[1] - p[0]) / size, (p[2] - p[0]) / size
        return _mapped(segments, p[0] - across * origin.real - up * origin.imag, across, up)

    return [ocs.to_wcs((p.real, p.imag, height)).xyz for p in places], draw


def _mapped(segments: list[Segment], origin: complex, across: complex, up: complex) -> list[Segment]:
    """The segments with their X and Y axes taken to `across` and `up`. Arcs stay arcs where they can."""
    origin, across, up = complex(origin), complex(across), complex(up)
    if abs((across.conjugate() * up).imag) <= 1e-9 * (abs(across) ** 2 + abs(up) ** 2):
        return []  # Seen edge on.
    if abs(up - 1j * across) < 1e-8 * abs(across):
        return [segment.moved(across, origin) for segment in segments]
    if abs(up + 1j * across) < 1e-8 * abs(across):
        return [segment.mirrored().moved(across, origin) for segment in segments]

    def linear(vector: Any) -> Any:
        return across * np.real(vector) + up * np.imag(vector)

    def image(s: Segment) -> Segment:
        if isinstance(s, Line):
            return Line(origin + linear(s.start), origin + linear(s.end))
        return Curve(lambda t: origin + linear(s.at(t)), lambda t: np.sign(linear(s.direction(t))))

    return list(map(image, segments))


def _spline(poles: Array, knots: Sequence[float], weights: Sequence[float]) -> list[Segment]:
    """A NURBS, cut wherever it may have a corner."""
    from scipy.interpolate import BSpline

    degree, weight = len(knots) - len(poles) - 1, np.array(weights or np.ones(len(poles)))
    if degree == 1:
        return _lines(poles)
    spline = BSpline(np.array(knots), np.column_stack([poles * weight, weight]), degree)

    def point(u: Any) -> Any:
        value = spline(u)
        return value[..., 0] / value[..., 1]

    def piece(low: float, high: float) -> Curve:
        def tangent(t: Any) -> Any:
            # Just inside the ends, since beyond a corner the spline runs another way.
            u = low + (high - low) * np.clip(t, 1e-9, 1 - 1e-9)
            slope = spline(u, 1)
            return np.sign(slope[..., 0] - point(u) * slope[..., 1])

        return Curve(lambda t: point(low + (high - low) * t), tangent)

    values, repeats = np.unique(knots[degree : len(poles) + 1], return_counts=True)
    corners = sorted({0, *np.flatnonzero(repeats >= degree).tolist(), len(values) - 1})
    cuts = [
        np.linspace(first, last, math.ceil((last - first) / _SPANS) + 1).round().astype(int)
        for first, last in pairwise(corners)
    ]
    pieces = (piece(values[low], values[high]) for run in cuts for low, high in pairwise(run))
    return [curve for curve in pieces if curve.length > 0]


def _flattened(shapes: list[_Shape], layers: Layers) -> Sheet:
    across, up, tilt = _plane(np.concatenate([shape.anchors for shape in shapes if shape.is_geometry]))
    exclusions = {pen: layers.exclusion(pen) for pen in {shape.pen for shape in shapes}}
    strokes: list[Stroke] = []
    excluded: dict[Exclusion, list[Stroke]] = {}
    points, notes, dimensions, unread = [], [], [], Counter[str]()
    for shape in shapes:
        flat, exclusion = shape.anchors @ (across + 1j * up), exclusions[shape.pen]
        if shape.draw:
            if segments := shape.draw(flat):
                group = excluded.setdefault(exclusion, []) if exclusion else strokes
                group.append(Stroke(shape.pen.layer, segments))
        elif shape.reads:  # A dimension tells the scale even from a layer that is switched off.
            drawn = float(np.linalg.norm(shape.anchors[1] - shape.anchors[0]))
            dimensions.append(Dimension(drawn, shape.reads, flat[2:]))
        elif exclusion is Exclusion.HIDDEN:
            continue
        elif shape.text is not None:
            notes.append(Note(shape.text, complex(flat[0])))
        elif shape.kind != "POINT":
            unread[shape.kind] += 1
        elif not exclusion:
            points.append(flat[0])
    return Sheet(strokes, excluded, np.array(points, complex), notes, dimensions, unread, tilt)


def _plane(points: Array) -> tuple[Array, Array, float]:
    """The axes of the plane that the points lie in: XY unless they clearly say otherwise."""
    spread, axes = np.ptp(np.percentile(points, [2, 98], axis=0), axis=0), np.eye(3)
    if spread[2] <= 1e-9 * spread.max() or len(points) < 4:
        return axes[0], axes[1], 0.0
    _, sizes, directions = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    flat = int(np.abs(directions[2]).argmax())
    normal = directions[2] * np.sign(directions[2, flat])
    tilt = math.degrees(math.acos(min(normal[flat], 1)))
    if tilt > 0.01 and sizes[2] < 0.1 * sizes[1] * math.radians(min(tilt, 1)):
        across = np.cross(axes[(flat + 2) % 3], normal)
        across /= np.linalg.norm(across)
        return across, np.cross(normal, across), tilt
    flat = int(spread.argmin()) if spread.min() < 0.03 * spread.max() else 2
    return axes[(flat + 1) % 3], axes[(flat + 2) % 3], 0.0
