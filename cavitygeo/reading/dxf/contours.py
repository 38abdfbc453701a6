"""Strokes in any order and direction, joined end to end into contours."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Arc, Line, Segment
from cavitygeo.reading.dxf.strokes import Stroke

_SIMPLE = 2  # A run of no more segments may as well be a center line or a piece of a reference circle.


def polygon_of(points: Array) -> BaseGeometry:
    """The area inside a closed line through these points."""
    # A joint is listed twice, and rounding may make a tiny loop of it.
    points = points[np.abs(points - np.roll(points, 1)) > 1e-9 * np.abs(points).max()]
    corners = np.column_stack([points.real, points.imag])
    return shapely.Polygon(corners).buffer(0) if len(points) > 2 else shapely.Polygon()


@dataclass(frozen=True, eq=False)
class Contour:
    """Segments in order, each as it was drawn: where the drawing has a gap, their ends do not meet."""

    layer: str
    segments: list[Segment]
    closed: bool

    @cached_property
    def trace(self) -> tuple[Array, Array]:
        """Points that follow it closely enough to tell its shape, and the segment that each lies on."""
        runs = [
            [s.start, s.end]
            if isinstance(s, Line)
            else s.sample(3 + int(abs(s.sweep) / 0.03) if isinstance(s, Arc) else 65).tolist()
            for s in self.segments
        ]
        return np.array([p for run in runs for p in run]), np.repeat(range(len(runs)), list(map(len, runs)))

    @cached_property
    def length(self) -> float:
        return sum(segment.length for segment in self.segments)

    @cached_property
    def polygon(self) -> BaseGeometry:
        """What it encloses, as closely as `trace` follows it."""
        return polygon_of(self.trace[0])

    @cached_property
    def line(self) -> shapely.LineString:
        return shapely.LineString(np.column_stack([self.trace[0].real, self.trace[0].imag]))

    def encloses(self, point: complex) -> bool:
        return self.closed and bool(shapely.contains_xy(self.polygon, point.real, point.imag))

    @property
    def is_clockwise(self) -> bool:
        points = self.trace[0] - self.trace[0][0]
        return bool((points.conj() * np.roll(points, -1)).imag.sum() < 0)

    def reversed(self) -> "Contour":
        return Contour(self.layer, [segment.reversed() for segment in self.segments[::-1]], self.closed)


@dataclass(frozen=True)
class _Run:
    """Strokes with no branch between them. Each step is a stroke's number, and whether it runs backward."""

    steps: list[tuple[int, bool]]
    ends: tuple[int, int]

    def reversed(self) -> "_Run":
        return _Run([(i, not back) for i, back in self.steps[::-1]], self.ends[::-1])


def join(strokes: Sequence[Stroke]) -> list[Contour]:
    """Every stroke ends up in one contour. At a branch, the contour with the most detail goes on."""
    if not strokes:
        return []
    lengths = np.array([sum(segment.length for segment in stroke.segments) for stroke in strokes])
    ends = np.array([(stroke.segments[0].start, stroke.segments[-1].end) for stroke in strokes])
    usual = float(np.median([segment.length for stroke in strokes for segment in stroke.segments]))
    nodes = _clusters(ends.ravel(), 1e-6 * usual).reshape(-1, 2)
    kept = _without_copies(strokes, nodes, lengths, usual)
    loops = [i for i in kept if nodes[i, 0] == nodes[i, 1]]
    others = np.array([i for i in kept if nodes[i, 0] != nodes[i, 1]], int)
    if len(others):
        nodes[others] = _bridged(ends[others], nodes[others], lengths[others], usual)

    def detail(run: _Run) -> int:
        return sum(1 if isinstance(s, Line | Arc) else 3 for i, _ in run.steps for s in strokes[i].segments)

    runs = list(_merged(_Run([(i, False)], (int(nodes[i, 0]), int(nodes[i, 1]))) for i in others.tolist()))
    ranked = sorted(runs, key=lambda run: (-max(detail(run), _SIMPLE), sum(lengths[i] for i, _ in run.steps)))
    main, rest = _unbranched(ranked, [detail(run) <= _SIMPLE for run in ranked])
    contours = [Contour(strokes[i].layer, strokes[i].segments, True) for i in loops]
    for run in (*_merged(main), *_merged(rest)):
        segments = [
            segment.reversed() if back else segment
            for i, back in run.steps
            for segment in strokes[i].segments[:: -1 if back else 1]
        ]
        layer = strokes[run.steps[len(run.steps) // 2][0]].layer
        contours.append(Contour(layer, segments, run.ends[0] == run.ends[1]))
    return contours


def _tree(points: Array) -> KDTree:
    return KDTree(np.column_stack([points.real, points.imag]))


def _clusters(points: Array, reach: float) -> Array:
    """One number for points that coincide."""
    places, index = np.unique(points, return_inverse=True)
    tree = _tree(places)
    near = np.asarray(tree.query(tree.data, k=4, distance_upper_bound=reach)[1])
    rows, columns = np.nonzero(near < len(places))
    graph = coo_array((np.ones(len(rows)), (rows, near[rows, columns])), shape=(len(places),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1][index])


def _without_copies(strokes: Sequence[Stroke], nodes: Array, lengths: Array, usual: float) -> list[int]:
    """The strokes that draw something new. Programs often write an entity twice."""
    seen: dict[tuple[int, ...], list[int]] = defaultdict(list)

    def weight(i: int) -> complex:
        return complex(np.mean([segment.sample(5) for segment in strokes[i].segments]))

    for i in np.flatnonzero(lengths > 1e-5 * usual).tolist():
        alike = seen[*sorted(nodes[i].tolist()), len(strokes[i].segments)]
        if not any(
            abs(lengths[i] - lengths[j]) + abs(weight(i) - weight(j)) < 1e-4 * usual for j in alike[:8]
        ):
            alike.append(i)
    return sorted(i for alike in seen.values() for i in alike)


def _bridged(ends: Array, nodes: Array, lengths: Array, usual: float) -> Array:
    """The nodes, with loose ends joined across gaps that are small beside the pieces that they part."""
    points, flat = ends.ravel(), nodes.ravel().copy()
    loose = np.flatnonzero(np.bincount(flat)[flat] == 1)
    if not len(loose):
        return nodes
    pieces, size = DisjointSet(range(len(nodes))), defaultdict[int, float](float)
    joints = np.flatnonzero(np.bincount(flat)[flat] == 2)
    for first, last in (joints[np.argsort(flat[joints])] // 2).reshape(-1, 2).tolist():
        pieces.merge(first, last)
    for stroke, length in enumerate(lengths.tolist()):
        size[pieces[stroke]] += length
    tree = _tree(points[loose])
    gaps, near = map(np.asarray, tree.query(tree.data, k=4))
    free = set(loose.tolist())
    for row, column in zip(*np.unravel_index(np.argsort(gaps, axis=None), gaps.shape), strict=True):
        if near[row, column] in (row, len(loose)):
            continue
        one, other = int(loose[row]), int(loose[near[row, column]])
        a, b = pieces[one // 2], pieces[other // 2]
        least = min(size[a], size[b])
        if {one, other} <= free and gaps[row, column] < min(max(0.1 * usual, 0.01 * least), 0.5 * least):
            free -= {one, other}
            pieces.merge(a, b)
            size[pieces[a]] = size[a] + size[b] * (a != b)
            flat[one] = flat[other]
    # An end may also have lost its neighbor to a third stroke that meets it more exactly.
    tree = _tree(points)
    for one in sorted(free):
        close = [i for i in tree.query_ball_point(tree.data[one], 0.02 * usual) if i // 2 != one // 2]
        if close:
            flat[one] = flat[min(close, key=lambda i: abs(points[i] - points[one]))]
    return flat.reshape(-1, 2)


def _merged(runs: Iterable[_Run]) -> Iterator[_Run]:
    """Runs joined wherever exactly two of them meet."""
    left = dict(enumerate(runs))
    at: dict[int, list[int]] = defaultdict(list)
    for number, run in left.items():
        for node in run.ends:
            at[node].append(number)
    for number in list(left):
        if number not in left:
            continue
        run = left.pop(number)
        for _ in range(2):
            steps, node = list(run.steps), run.ends[1]
            while len(at[node]) == 2 and (onward := [n for n in at[node] if n in left]):
                following = left.pop(onward[0])
                following = following if following.ends[0] == node else following.reversed()
                steps += following.steps
                node = following.ends[1]
            run = _Run(steps, (run.ends[0], node)).reversed()
        yield run


def _unbranched(ranked: list[_Run], simple: list[bool]) -> tuple[list[_Run], list[_Run]]:
    """The runs that go on at each branch, best first, and those that are left.

    Runs on a loop come before dead ends. A simple run closes a loop only if nothing else leads on,
    since a root circle that passes under each tooth would otherwise cut the teeth apart.
    """
    dead, taken = _dead_ends(ranked), set[int]()
    paths, degree = DisjointSet(node for run in ranked for node in run.ends), defaultdict[int, int](int)
    live = [i for i in range(len(ranked)) if i not in dead]
    for numbers, patient in ((live, True), (live, False), (sorted(dead), False)):
        for i in numbers:
            first, last = ranked[i].ends
            if i in taken or first == last or max(degree[first], degree[last]) > 1:
                continue
            if not (patient and simple[i] and paths.connected(first, last)):
                taken.add(i)
                paths.merge(first, last)
                degree[first] += 1
                degree[last] += 1
    return [ranked[i] for i in sorted(taken)], [run for i, run in enumerate(ranked) if i not in taken]


def _dead_ends(runs: list[_Run]) -> set[int]:
    at: dict[int, list[int]] = defaultdict(list)
    for number, run in enumerate(runs):
        for node in run.ends:
            at[node].append(number)
    dead, nodes = set(), list(at)
    while nodes:
        if len(at[node := nodes.pop()]) == 1:
            dead.add(number := at[node][0])
            for end in runs[number].ends:
                at[end].remove(number)
                nodes.append(end)
    return dead
