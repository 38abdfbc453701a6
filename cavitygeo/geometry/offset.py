"""The exact inward offset of an outline made of lines and arcs."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cavitygeo.errors import CheckError
from cavitygeo.geometry.approximate import SHORTEST
from cavitygeo.geometry.numerics import solve
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import CORNER, Arc, Line, Segment, sampled, turn, with_bulge

_TOUCHING = 1e-5


def largest_offset(outline: Outline) -> float:
    """The radius of the largest circle that passes along the tooth to the middle of its tip."""
    side = sampled(outline.side, 65).imag
    narrowing = np.flatnonzero(np.diff(side) < -1e-12)
    neck = side[narrowing[0] :].min() if len(narrowing) else side[-1]

    def overlap(radius: float) -> float:
        center = np.array([outline.outer_radius - radius], complex)
        return radius - 1e-9 - min(float(segment.distance(center)[0]) for segment in outline.half)

    return solve(overlap, 0, min(float(neck), 0.9 * outline.inner_radius), steps=30)


def inward_offset(outline: Outline, distance: float) -> Outline:
    """The path `distance` inside `outline`: round at its outside corners, and trimmed of every loop.

    `distance` must be under `largest_offset`.
    """
    raw = _untrimmed(outline.half, distance)
    axis = Line(0j, complex(outline.outer_radius))
    # The middle of the gap is always on the path. From there walk toward the tip, and change
    # pieces at each crossing: past it, the path would come too close to the other piece's wall.
    path: list[Segment] = []
    index, upper = len(raw) - 1, 1.0
    while index >= 0:
        piece = raw[index]
        connected = index > 0 and abs(raw[index - 1].end - piece.start) < _TOUCHING
        others = [(-1, axis), *enumerate(raw[: index - connected])]
        crossings = [(t, j, u) for j, other in others for t, u in _crossings(piece, other) if t < upper]
        if not crossings and index > 0 and abs(raw[index - 1].end - piece.start) > 10 * _TOUCHING:
            raise CheckError("The offset path does not close. Change the wire or gap slightly.")
        lower, index, next_upper = max(crossings, default=(0.0, index - 1, 1.0))
        path.append(piece.between(lower, upper))
        upper = next_upper
    return replace(outline, half=tuple(_mended(path[::-1])))


def _untrimmed(chain: Sequence[Segment], distance: float) -> list[Segment]:
    pieces: list[Segment] = []
    for before, segment in zip([None, *chain], chain, strict=False):
        if before is not None and -turn(before, segment) * distance > _TOUCHING / 2:
            angle = cmath.phase(-before.normal(1.0))
            pieces.append(Arc(segment.start, distance, angle, turn(before, segment)))
        if not isinstance(segment, Arc):
            pieces.append(segment.moved(1, complex(-distance * segment.normal(0.0))))
        elif (radius := segment.radius - math.copysign(distance, segment.sweep)) > 0:
            pieces.append(replace(segment, radius=radius))
    return pieces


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


def _mended(path: list[Segment]) -> list[Segment]:
    """The path with no gap, and none of the stubs that are too short to write and too sharp to merge."""

    def sweep(segment: Segment) -> float:
        return segment.sweep if isinstance(segment, Arc) else 0.0

    def stub(i: int) -> bool:
        joints = [turn(path[j], path[j + 1]) for j in (i - 1, i) if 0 <= j < len(path) - 1]
        merges = abs(sweep(path[i])) < 0.02 and min(map(abs, joints)) < CORNER
        return path[i].length < 1e-9 or (path[i].length < 1.2 * SHORTEST and not merges)

    # Neighboring stubs may be long enough together, and dropping them all would move the path too far.
    for i in range(len(path) - 1, 0, -1):
        one, other = path[i - 1 : i + 1]
        if one.role == other.role and stub(i - 1) and stub(i) and abs(turn(one, other)) < CORNER:
            path[i - 1 : i + 1] = [with_bulge(one.start, other.end, sweep(one) + sweep(other), one.role)]
    kept = [piece for i, piece in enumerate(path) if not stub(i)]
    joints = [complex(path[0].start.real), *(0j for _ in kept[1:]), path[-1].end]
    for i in range(1, len(kept)):
        # The tip and root arcs set the diameters, so they stay where they are.
        end, start = kept[i - 1].end, kept[i].start
        joints[i] = (
            end if kept[i - 1].role == "tip" else start if kept[i].role == "root" else (end + start) / 2
        )
    return [
        piece
        if abs(piece.start - first) + abs(piece.end - last) < 1e-9
        else with_bulge(first, last, sweep(piece), piece.role)
        for piece, first, last in zip(kept, joints, joints[1:], strict=False)
    ]
