"""The bore of a drawn part: the smallest contour around its axis, with the keyways and flats drawn over it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.numerics import solve
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Segment
from cavitygeo.reading.drawing.contents import Drawing
from cavitygeo.reading.dxf.circles import full_circle
from cavitygeo.reading.dxf.contours import Contour, join
from cavitygeo.reading.dxf.strokes import Stroke
from cavitygeo.reading.dxf.teeth import Toothed
from cavitygeo.units import MM_PER_INCH

_ON_BORE = 2e-3  # The end of a keyway's line meets the bore within this share of the bore's radius.
_CLEAR_OF_AXIS = 0.2  # A line that passes nearer to the axis than this share of the radius is a center line.
_THINNEST_WALL = 0.2  # Of the tooth depth. A circle that leaves less under the roots is a reference circle.
_PRESSURE_ANGLES = (14.5, 20.0, 25.0)
_SAMPLES = 33

_Place = float
"""Along a chain: the number of a segment, plus the parameter on it."""


@dataclass(frozen=True)
class Bore:
    """`sources` are the drawing's contours that it is made of."""

    contour: Contour
    sources: list[Contour]


def find_bore(drawing: Drawing, part: BaseGeometry, center: complex, factor: float) -> Bore | None:
    """`part` is the area inside the outline, and `factor` the mm in a unit of the file."""
    shapely.prepare(part)
    inside = [c for c in (*drawing.others, *drawing.other_gears) if _lies_in(c, part)]
    sources = _circles_made_whole(inside)
    around = [
        contour
        for contour in sources
        if contour.encloses(center) and not _is_reference_circle(contour, inside, drawing.gear, factor)
    ]
    if not around:
        return None
    bore = min(around, key=lambda contour: contour.length)
    # A keyway may be drawn as a rectangle from below the axis, and is then the shorter of the two.
    round_ones = [c for c in around if full_circle(c) and c.polygon.overlaps(bore.polygon)]
    bore = min(round_ones, key=lambda contour: contour.length, default=bore)
    used = [bore]
    chain = (bore.reversed() if bore.is_clockwise else bore).segments
    for other in sources:
        touches = other is not bore and other.line.distance(bore.line) < _ON_BORE * bore.length
        if touches and (joined := _joined(chain, other, center)):
            used, chain = [*used, other], joined
    contour = Contour(bore.layer, chain, True) if used[1:] else bore
    return Bore(contour, [source for each in used for source in sources[each]])


def _lies_in(contour: Contour, area: BaseGeometry) -> bool:
    points = contour.trace[0]
    return bool(shapely.contains_xy(area, points.real, points.imag).all())


def _circles_made_whole(contours: Sequence[Contour]) -> dict[Contour, list[Contour]]:
    """The contours, each with those that it came from. A circle that a keyway's lines had parted is one again."""
    arcs: dict[tuple[float, ...], list[tuple[Arc, Contour]]] = defaultdict(list)
    for contour in contours:
        for arc in contour.segments:
            if isinstance(arc, Arc):
                arcs[tuple(np.round([arc.center.real, arc.center.imag, arc.radius], 4))].append(
                    (arc, contour)
                )
    found = {contour: [contour] for contour in contours}
    for pieces in arcs.values():
        owners = list(dict.fromkeys(owner for _, owner in pieces))
        whole = math.isclose(sum(abs(arc.sweep) for arc, _ in pieces), math.tau, rel_tol=1e-3)
        if whole and len(owners) > 1 and all(owner in found for owner in owners):
            first, layer = pieces[0][0], owners[0].layer
            on_circle = {id(arc) for arc, _ in pieces}
            rest = [Stroke(layer, [s]) for owner in owners for s in owner.segments if id(s) not in on_circle]
            circle = Contour(layer, [Arc(first.center, first.radius, 0.0, math.tau)], True)
            found = {c: found[c] for c in found if c not in owners} | dict.fromkeys(
                [circle, *join(rest)], owners
            )
    return found


def _is_reference_circle(
    contour: Contour, inside: list[Contour], gear: Toothed | None, factor: float
) -> bool:
    """A root, base or bolt circle, in a drawing that gives those no line type of their own."""
    if not (circle := full_circle(contour)):
        return False
    center, radius = circle
    holes = (hole for other in inside if other is not contour and (hole := full_circle(other)))
    if sum(abs(abs(middle - center) - radius) < 1e-3 * radius for middle, _ in holes) >= 2:
        return True
    if gear is None:
        return False
    if radius > gear.inner_radius - _THINNEST_WALL * gear.depth:
        return True
    for angle in _PRESSURE_ANGLES:
        pitch_radius = radius / math.cos(math.radians(angle))
        module = 2 * pitch_radius * factor / gear.teeth
        standard = any(abs(size - round(size)) < 2e-5 * size for size in (20 * module, MM_PER_INCH / module))
        if standard and gear.inner_radius < pitch_radius < gear.outer_radius:
            return True
    return False


def _joined(bore: list[Segment], other: Contour, center: complex) -> list[Segment] | None:
    """The bore with `other` in place of a part of it, if that leaves the bore and comes back to it once.

    A keyway lies outside the bore. A flat or a molded key lies inside, and then both its ends must be on it.
    """
    # `Outline.distance` starts its search from the axis.
    edge = Outline(tuple(segment.moved(1, -center) for segment in bore), 1, "none")
    radius = float(edge.chain.lengths.sum()) / math.tau
    segments, near = other.segments, _ON_BORE * radius

    def outside(place: _Place) -> float:
        return float(edge.distance(np.array([_at(segments, place) - center]))[0])

    points = Chain(segments).sampled(_SAMPLES)
    places = np.add.outer(np.arange(len(segments)), np.linspace(0, 1, _SAMPLES)).ravel()
    distance = edge.distance(points - center)
    if other.closed:  # Once around, from its deepest point back to that.
        start = int(distance.argmin())
        distance = np.append(np.roll(distance, -start), distance[start])
        places = np.concatenate([places[start:], places[: start + 1] + len(segments)])
    if max(distance[0], distance[-1]) > near:
        return None
    out = np.flatnonzero(distance > near)
    if len(out):
        if out[-1] - out[0] >= len(out) or other.length > 2 * math.tau * radius:
            return None
        before, after = (
            np.flatnonzero(distance[: out[0]] < 0),
            out[-1] + np.flatnonzero(distance[out[-1] :] < 0),
        )
        first = solve(outside, places[before[-1]], places[before[-1] + 1]) if len(before) else places[0]
        last = solve(outside, places[after[0]], places[after[0] - 1]) if len(after) else places[-1]
    else:
        ends_on_bore = min(distance[0], distance[-1]) > -near and distance.min() < -near
        if other.closed or not ends_on_bore or np.abs(points - center).min() < _CLEAR_OF_AXIS * radius:
            return None
        first, last = places[0], places[-1]
    piece = _between(segments, first, last)
    leaves, returns = (_nearest(bore, point) for point in (piece[0].start, piece[-1].end))
    runs = [_between(bore, returns, leaves), _between(bore, leaves, returns)]
    lengths = [sum(segment.length for segment in run) for run in runs]
    if min(lengths) < near:
        return None
    if lengths[0] > lengths[1]:
        return [*piece, *runs[0]]
    return [*(segment.reversed() for segment in reversed(piece)), *runs[1]]


def _at(chain: Sequence[Segment], place: _Place) -> complex:
    number = max(math.ceil(place) - 1, 0)
    return complex(chain[number % len(chain)].at(place - number))


def _nearest(chain: Sequence[Segment], point: complex) -> _Place:
    points = np.array([point])
    number = min(range(len(chain)), key=lambda i: float(chain[i].distance(points)[0]))
    return number + float(chain[number].nearest(points)[0])


def _between(chain: Sequence[Segment], first: _Place, last: _Place) -> list[Segment]:
    """The segments from one place onward to the other, around the end of a closed chain if need be."""
    last += len(chain) * (last < first)
    spans = ((n, max(first - n, 0), min(last - n, 1)) for n in range(math.floor(first), math.ceil(last)))
    return [chain[n % len(chain)].between(low, high) for n, low, high in spans if high - low > 1e-9]
