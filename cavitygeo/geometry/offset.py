"""The exact offset, into the plastic, of an outline made of lines and arcs."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cavitygeo.errors import CheckError
from cavitygeo.geometry.approximate import SHORTEST
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.helicoid import helical_offset
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import CORNER, Arc, Line, Segment, turn, with_bulge

_TOUCHING = 1e-5


def inward_offset(outline: Outline, distance: float, twist: float = 0.0) -> Outline:
    """The path `distance` inside the plastic: round at the steel's corners, and trimmed of every loop.

    `distance` must be under `room.largest_offset`. With a `twist`, in radians a mm, it is the section of
    the surface that lies that far from the helical one.
    """
    left = outline.outward * distance
    if outline.internal:
        outline = outline.unmirrored()
    if outline.symmetry == "mirrored":
        # The middle of the gap is always on the path, and the path ends on the tooth's center line.
        raw = _raw(outline, left, twist, None)
        spans = _trimmed(raw, Line(0j, complex(outline.outer_radius)))
        path = [raw[i].between(lower, upper) for i, lower, upper in spans]
        return outline.with_unit(_mended(path, None))
    wrap = cmath.exp(2j * math.pi / outline.repeats)
    raw = _raw(outline, left, twist, outline.unit[-1].moved(1 / wrap))
    first, cut = most_open(Chain(raw), outline)
    turned = raw[: first + 1] if outline.repeats == 1 else [piece.moved(wrap) for piece in raw[: first + 1]]
    raw = raw[first:] + turned
    (_, _, upper), *spans, (_, lower, _) = _trimmed(raw, None, cut)
    path = [raw[i].between(low, high) for i, low, high in spans] + [raw[-1].between(lower, upper)]
    return outline.with_unit(_mended(path, wrap))


def most_open(chain: Chain, outline: Outline) -> tuple[int, float]:
    """The segment and parameter where the plastic is surely open: nearest its interior point, or on a ring farthest."""
    index, t = chain.spread(np.full(len(chain.segments), 9))
    reach = outline.outward * np.abs(chain.at(index, t) - outline.interior_point)
    # On a land all points are as good, and its middle is the farthest from any flank.
    best = (reach + 1e-6 * np.abs(t - 0.5)).argmin()
    return int(index[best]), float(t[best])


def _raw(outline: Outline, left: float, twist: float, before: Segment | None) -> list[Segment]:
    if twist:
        return helical_offset(outline.unit, left, twist, before, outline.depth / 60)
    return _untrimmed(outline.unit, left, before)


def _untrimmed(chain: Sequence[Segment], left: float, before: Segment | None = None) -> list[Segment]:
    """Each segment moved to its left, with an arc around each corner that opens a gap."""
    pieces: list[Segment] = []
    for segment in chain:
        if before is not None and -turn(before, segment) * left > _TOUCHING / 2:
            angle = cmath.phase(-math.copysign(1, left) * before.normal(1.0))
            pieces.append(Arc(segment.start, abs(left), angle, turn(before, segment)))
        if not isinstance(segment, Arc):
            pieces.append(segment.moved(1, complex(-left * segment.normal(0.0))))
        elif (radius := segment.radius - math.copysign(1, segment.sweep) * left) > 0:
            pieces.append(replace(segment, radius=radius))
        before = segment
    return pieces


def _trimmed(raw: list[Segment], axis: Line | None, cut: float = 0.0) -> list[tuple[int, float, float]]:
    """The spans of `raw` that stay. They end on `axis`, or else run from parameter `cut` to `cut`.

    Walks back from the end and changes pieces at each crossing: past it, the path would come too
    close to the other piece's wall.
    """
    near, spans = _near_pieces(raw), []
    index, upper = len(raw) - 1, 1.0 if axis else cut
    while index >= 0:
        piece = raw[index]
        gap = abs(raw[index - 1].end - piece.start) if index else 0.0
        before = index - (gap < _TOUCHING)
        # Around a whole contour the first piece is the last one again, so each end is the other's neighbor too.
        first = 0 if axis or raw[0] is not raw[-1] else max(index - len(raw) + 3, 0)
        others: list[tuple[int, Segment]] = [(j, raw[j]) for j in near[index] if first <= j < before]
        crossings = [
            (t, j, u)
            for j, other in ([(-1, axis), *others] if axis else others)
            for t, u in _crossings(piece, other)
            if t < upper and (j or u >= cut)
        ]
        if not crossings and gap > 10 * _TOUCHING:
            raise CheckError("The offset path does not close. Change the wire or gap slightly.")
        lower, following, next_upper = max(crossings, default=(0.0, index - 1, 1.0))
        spans.append((index, lower, upper))
        index, upper = following, next_upper
    return spans[::-1]


def _near_pieces(raw: list[Segment]) -> dict[int, list[int]]:
    """For each piece, those that come near enough to cross it."""
    import shapely

    points = Chain(raw).sampled(9).reshape(-1, 9)
    bulge = np.abs(np.diff(points, 2)).max(axis=1) / 4 + _TOUCHING
    x, y = points.real, points.imag
    boxes = shapely.box(x.min(1) - bulge, y.min(1) - bulge, x.max(1) + bulge, y.max(1) + bulge)
    near = defaultdict(list)
    for one, other in shapely.STRtree(boxes).query(boxes).T.tolist():
        near[one].append(other)
    return near


def _crossings(one: Segment, other: Segment) -> list[tuple[float, float]]:
    """The parameters on both segments of each point that they share."""
    if abs(one.start - other.start) > one.length + other.length:
        return []

    def parameter(segment: Segment, point: complex) -> float:
        if isinstance(segment, Arc):
            return float(segment.parameter(point))
        return ((point - segment.start) / (segment.end - segment.start)).real

    pairs = [(parameter(one, point), parameter(other, point)) for point in _meeting_points(one, other)]
    return [(t, u) for t, u in pairs if 0 <= t <= 1 and 0 <= u <= 1]


def _meeting_points(one: Segment, other: Segment) -> list[complex]:
    """Where the whole circles or lines of two segments meet."""
    one, other = sorted((one, other), key=lambda s: s.radius if isinstance(s, Arc) else math.inf)
    if not isinstance(one, Arc):
        first, last = ((p - other.start) / (other.end - other.start) for p in (one.start, one.end))
        return [one.at(first.imag / (first.imag - last.imag))] if first.imag != last.imag else []
    if isinstance(other, Arc):
        apart = abs(other.center - one.center)
        if apart < 1e-12:
            return []
        across = (other.center - one.center) / apart
        reach = ((apart - other.radius) * (apart + other.radius) + one.radius**2) / (2 * apart)
    else:
        across = complex(other.normal(0.0))
        reach = ((other.start - one.center) / across).real
    if abs(reach) > one.radius:
        return []
    half_chord = math.sqrt(one.radius**2 - reach**2)
    return [one.center + across * complex(reach, side * half_chord) for side in (-1, 1)]


def _mended(path: list[Segment], wrap: complex | None) -> list[Segment]:
    """The path with no gap, and none of the stubs that are too short to write and too sharp to merge.

    It ends at its own start turned by `wrap`; a mirrored half has none, and starts on the X axis.
    """

    def sweep(segment: Segment) -> float:
        return segment.sweep if isinstance(segment, Arc) else 0.0

    def stub(i: int) -> bool:
        if path[i].length >= 1.2 * SHORTEST or path[i].length < 1e-9:
            return path[i].length < 1e-9
        joints = [turn(path[j], path[j + 1]) for j in (i - 1, i) if 0 <= j < len(path) - 1]
        return not (abs(sweep(path[i])) < 0.02 and min(map(abs, joints)) < CORNER)

    def joint(before: Segment, after: Segment) -> complex:
        # The tip and root arcs set the diameters, so they stay where they are.
        end, start = before.end, after.start
        if before.role == "tip" and isinstance(before, Arc):
            return end
        return start if after.role == "root" and isinstance(after, Arc) else (end + start) / 2

    def between_chords(i: int) -> bool:
        neighbors = path[i - 1], path[(i + 1) % len(path)]
        return isinstance(path[i], Arc) and all(isinstance(each, Line) for each in neighbors)

    path = [p for i, p in enumerate(path) if p.length >= 1.2 * SHORTEST or not between_chords(i)]
    # Neighboring stubs may be long enough together, and dropping them all would move the path too far.
    for i in range(len(path) - 1, 0, -1):
        one, other = path[i - 1 : i + 1]
        if one.role == other.role and stub(i - 1) and stub(i) and abs(turn(one, other)) < CORNER:
            path[i - 1 : i + 1] = [with_bulge(one.start, other.end, sweep(one) + sweep(other), one.role)]
    kept = [piece for i, piece in enumerate(path) if not stub(i)]
    start = complex(path[0].start.real) if wrap is None else joint(kept[-1].moved(1 / wrap), kept[0])
    joints = [start, *map(joint, kept, kept[1:]), path[-1].end if wrap is None else start * wrap]
    return [
        piece
        if abs(piece.start - first) + abs(piece.end - last) < 1e-9
        else with_bulge(first, last, sweep(piece), piece.role)
        for piece, first, last in zip(kept, joints, joints[1:], strict=False)
    ]
