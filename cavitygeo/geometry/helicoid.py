"""The surface that a turning section sweeps: its offset, and the distance from it. `twist` is in radians a mm."""

import math
from collections.abc import Sequence

import numpy as np

from cavitygeo.geometry.approximate import SHORTEST
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Role, Segment, turn, with_bulge

_STEP = 0.03  # Radians that the normal turns along one piece.


def helical_offset(
    chain: Sequence[Segment], left: float, twist: float, before: Segment | None, longest: float
) -> list[Segment]:
    """The section of the surface that lies `left` of the chain's, as short arcs, with its loops still in it."""

    def offset(points: Array, tangents: Array) -> tuple[Array, Array]:
        """The moved points, and whether each step between them still runs forward."""
        # The surface's normal leans out of the section by its moment about the axis. What it reaches at
        # another height is screwed back.
        arm = (points * tangents.conj()).real
        slant = np.hypot(1, twist * arm)
        back = np.exp(1j * left * twist**2 * arm / slant)
        moved = (points + 1j * left * tangents / slant) * back
        return moved, (np.diff(moved) / (tangents * back)[1:]).real > 1e-9

    def arcs(points: Array, tangents: Array, role: Role) -> list[Segment]:
        moved, forward = offset(points, tangents)
        first, middle, last = moved[:-1:2], moved[1::2], moved[2::2]
        sweeps = 2 * np.angle((last - middle) * (middle - first).conj())
        rows = zip(first.tolist(), last.tolist(), sweeps.tolist(), forward[::2] & forward[1::2], strict=True)
        return [with_bulge(a, b, sweep, role) for a, b, sweep, kept in rows if kept]

    def steps(wanted: float, length: float) -> Array:
        """Parameters for the ends and middles of pieces that are not too short to keep."""
        return np.linspace(0, 1, 1 + 2 * max(min(math.ceil(wanted), int(length / (3 * SHORTEST))), 1))

    pieces: list[Segment] = []
    for segment in chain:
        if before is not None and -(corner := turn(before, segment)) * left > 5e-6:
            fan = before.direction(1.0) * np.exp(1j * corner * steps(abs(corner) / _STEP, abs(corner * left)))
            pieces += arcs(np.full(len(fan), segment.start), fan, "other")
        if isinstance(segment, Arc) and abs(segment.center) < 1e-9:
            pieces.append(Arc(0j, segment.radius - left, segment.angle, segment.sweep, role=segment.role))
        elif isinstance(segment, Arc) and 0.3 < segment.sweep * left / segment.length < 3:
            # A radius about as large as the offset may turn back part of the way along.
            t = np.linspace(0, 1, 257)
            moved, forward = offset(segment.at(t), segment.direction(t))
            for first, last in np.flatnonzero(np.diff(forward, prepend=False, append=False)).reshape(-1, 2):
                share, length = t[last] - t[first], float(np.abs(np.diff(moved[first : last + 1])).sum())
                run = t[first] + share * steps(
                    max(share * abs(segment.sweep) / _STEP, length / longest), length
                )
                pieces += arcs(segment.at(run), segment.direction(run), segment.role)
        else:
            sweep = segment.sweep if isinstance(segment, Arc) else 0
            t = steps(max(abs(sweep) / _STEP, segment.length / longest), abs(segment.length - sweep * left))
            pieces += arcs(segment.at(t), segment.direction(t), segment.role)
        before = segment
    return pieces


def helical_distance(outline: Outline, points: Array, twist: float, reach: float) -> Array:
    """The distance from points at z = 0 to the surface, if that is under `reach`."""
    distances = _nearest(outline, points, twist, reach, 9)
    # Beside a corner each wall is nearest at a height of its own, and a coarse search may follow the farther.
    if (doubtful := distances > reach + 2e-4).any():
        distances[doubtful] = _nearest(outline, points[doubtful], twist, reach, 129)
    return distances


def _nearest(outline: Outline, points: Array, twist: float, reach: float, count: int) -> Array:
    heights, rows = np.zeros((len(points), 1)), np.arange(len(points))
    for width, steps in ((reach, count), (2 * reach / (count - 1), 9), (reach / 2 / (count - 1), 9)):
        heights = heights + np.linspace(-width, width, steps)
        turned = points[:, None] * np.exp(-1j * twist * heights)
        distances = np.hypot(outline.distance(turned.ravel()).reshape(turned.shape), heights)
        heights = heights[rows, distances.argmin(axis=1)][:, None]
    return np.asarray(distances.min(axis=1))
