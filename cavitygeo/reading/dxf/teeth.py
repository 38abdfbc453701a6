"""The teeth of a contour, found by their repetition about an axis."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial import ConvexHull, KDTree, QhullError

from cavitygeo.geometry.circles import fit_circle
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Segment
from cavitygeo.reading.dxf.contours import Contour

_ALIKE = 0.12  # Teeth repeat if they lie within this share of their depth of each other.
_REPEATING = 0.9  # The share of a contour that must repeat. The rest may be a damaged tooth.
_SHALLOWEST, _DEEPEST = 0.8, 1.25  # Gaps are equally deep between these multiples of the usual depth.
_LOW, _HIGH = (
    0.35,
    0.65,
)  # Of the depth. A flank rises from below the one to above the other, which noise does not.


@dataclass(frozen=True)
class Toothed:
    """A contour with teeth. `teeth` would fill the circle, and `segments` are those that belong to teeth.

    A sector is not `whole`. Its axis is only as sure as its arc is long.
    """

    contour: Contour
    center: complex
    teeth: int
    outer_radius: float
    inner_radius: float
    whole: bool
    segments: list[Segment]

    @property
    def depth(self) -> float:
        return self.outer_radius - self.inner_radius

    @property
    def trace(self) -> Array:
        return (self.contour if self.whole else Contour("", self.segments, False)).trace[0]


@dataclass(frozen=True)
class _Gap:
    """A part of the trace that dips inside its convex hull."""

    first: int
    last: int
    depth: float
    middle: complex


def find_teeth(contour: Contour) -> Toothed | None:
    """A contour's teeth.

    None for a contour without repeating gaps: a circle, a frame, a slot, a hexagon, a lone tooth.
    """
    points = contour.trace[0]
    gaps = _gaps(points, contour.closed) if len(points) >= 12 else []
    if len(gaps) < 2:
        return None
    return _whole(contour, gaps) or _sector(contour, gaps)


def is_notched(contour: Contour) -> bool:
    """Whether it has at least one gap, as two teeth do."""
    return any(gap.depth > 0.02 * contour.length for gap in _gaps(contour.trace[0], contour.closed))


def _gaps(points: Array, closed: bool) -> list[_Gap]:
    """The greatest set of gaps that are about equally deep, in order."""
    try:
        hull = np.sort(ConvexHull(np.column_stack([points.real, points.imag])).vertices).tolist()
    except QhullError:
        return []
    twice, size, gaps = np.tile(points, 2), np.abs(points - points[0]).max(), []
    for first, last in pairwise(hull + [hull[0] + len(points)] * closed):
        if last - first > 1 and twice[last] != twice[first]:
            run = twice[first : last + 1]
            depth = float(np.abs(((run - run[0]) / np.sign(run[-1] - run[0])).imag).max())
            if depth > 2e-4 * size:
                steps = np.abs(np.diff(run))
                gaps.append(
                    _Gap(first, last, depth, complex(np.average(run[1:] + run[:-1], weights=steps) / 2))
                )
    depths = np.array([gap.depth for gap in gaps])
    ordered = np.sort(depths)
    counts = np.searchsorted(ordered, _DEEPEST * depths) - np.searchsorted(ordered, _SHALLOWEST * depths)
    # Depth counts too, or the many dents of a noisy scan would win.
    usual = depths[((counts - 1) * depths).argmax()] if gaps else 0
    return [gap for gap in gaps if _SHALLOWEST * usual <= gap.depth <= _DEEPEST * usual]


def evenly(points: Array, step: float) -> Array:
    """Points about `step` apart, on the chords between `points`."""
    along = np.concatenate([[0], np.cumsum(np.abs(np.diff(points)))])
    return np.asarray(
        np.interp(np.linspace(0, along[-1], min(int(along[-1] / step) + 2, 10**6)), along, points)
    )


def _repeats(points: Array, dense: Array, center: complex, pitch: float, depth: float) -> Array:
    """Which points find the contour again one pitch on, and which one pitch back."""
    tree = KDTree(np.column_stack([dense.real, dense.imag]))
    turned = center + np.outer(np.exp([1j * pitch, -1j * pitch]), points - center)
    found = tree.query(np.stack([turned.real, turned.imag], -1), distance_upper_bound=_ALIKE * depth)[0]
    return np.asarray(np.isfinite(found))


def _whole(contour: Contour, gaps: list[_Gap]) -> Toothed | None:
    points, deep = contour.trace[0], gaps[0].depth
    if not contour.closed and abs(points[0] - points[-1]) > 0.05 * contour.length:
        return None
    dense = evenly(np.append(points, points[0]), deep / 25)[:-1]
    local = points - points[0]
    cross = (local.conj() * np.roll(local, -1)).imag
    if not cross.sum():
        return None
    center = complex(points[0] + ((local + np.roll(local, -1)) * cross).sum() / (3 * cross.sum()))
    radii = np.abs(dense - center)
    inner, outer = np.percentile(radii, [0.5, 99.8]).tolist()
    height = (radii - inner) / (outer - inner)
    clear = np.flatnonzero((height < _LOW) | (height > _HIGH))
    high = height[clear] > 0.5
    angles = np.sort(np.angle(dense[clear[high & ~np.roll(high, 1)]] - center))
    if len(angles) < 2 or deep < 0.25 * (outer - inner):
        return None
    # By the usual spacing and not by counting, so that a broken tooth leaves the count alone.
    steps = np.diff(angles, append=angles[0] + math.tau)
    teeth = int(np.round(steps / np.percentile(steps, 50, method="lower")).sum())
    if len(angles) < 0.8 * teeth or teeth < 2:
        return None
    few = dense[:: 1 + len(dense) // 20_000]
    if _repeats(few, dense, center, math.tau / teeth, outer - inner).any(axis=0).mean() < _REPEATING:
        return None
    # Two or three lobes are a link or a cam, unless they stand on a round disc as in a test cavity.
    if teeth < 4 and (height < 0.05).mean() < 0.3:
        return None
    corners = np.abs(points - center)
    return Toothed(contour, center, teeth, float(corners.max()), inner, True, contour.segments)


def _sector(contour: Contour, gaps: list[_Gap]) -> Toothed | None:
    (points, owners), middles = contour.trace, np.array([gap.middle for gap in gaps])
    twice = np.tile(points, 2)
    if len(gaps) > 2:
        center = fit_circle(middles)[0]
    else:
        one, other = (twice[gap.last] - twice[gap.first] for gap in gaps)
        turn = np.sign(other / one)
        if abs(turn - 1) < 1e-4:
            return None
        center = complex((middles[1] - turn * middles[0]) / (1 - turn))
    pitch = float(np.median(np.abs(np.angle((middles[1:] - center) / (middles[:-1] - center)))))
    inside = np.concatenate([twice[gap.first : gap.last + 1] for gap in gaps])
    inner, outer = np.abs(inside - center).min(), np.abs(inside - center).max()
    if not 1e-3 < pitch < math.tau / 4.5 or outer - inner > 2 * gaps[0].depth:
        return None
    dense = evenly(points, (outer - inner) / 25)
    few = inside[:: 1 + len(inside) // 20_000]
    if _repeats(few, dense, center, pitch, outer - inner).any(axis=0).mean() < _REPEATING:
        return None
    radii = np.abs(points - center)
    belongs = _repeats(points, dense, center, pitch, outer - inner).any(axis=0)
    belongs &= np.abs(radii - (inner + outer) / 2) < (0.5 + _ALIKE) * (outer - inner)
    foreign = np.flatnonzero(np.bincount(owners, ~belongs))
    # What lies between two gaps stays, whatever its shape: it may be a damaged tooth.
    count, starts = len(contour.segments), np.array([owners[gap.first] for gap in gaps])
    before = int(np.diff(starts, append=starts[0] + count).argmax()) if contour.closed else -1
    first, last = int(starts[(before + 1) % len(gaps)]), int(owners[gaps[before].last % len(points)])
    last += count * (last < first)
    stops = np.concatenate([foreign - count, foreign, foreign + count]) if contour.closed else foreign
    low = int(stops[stops <= first].max(initial=last - count if contour.closed else -1))
    high = int(stops[stops >= last].min(initial=low + 1 + count if contour.closed else count))
    segments = [contour.segments[i % count] for i in range(low + 1, high)]
    return Toothed(contour, center, round(math.tau / pitch), float(outer), float(inner), False, segments)
