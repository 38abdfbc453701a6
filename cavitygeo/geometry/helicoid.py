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

    def arcs(points: Array, tangents: Array, role: Role) -> list[Segment]:
        # The surface's normal leans out of the section by its moment about the axis. What it reaches at
        # another height is screwed back.
        arm = (points * tangents.conj()).real
        slant = np.hypot(1, twist * arm)
        back = np.exp(1j * left * twist**2 * arm / slant)
        moved = (points + 1j * left * tangents / slant) * back
        first, middle, last = moved[:-1:2], moved[1::2], moved[2::2]
        forward = (np.diff(moved) / (tangents * back)[1:]).real > 1e-9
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
        else:
            sweep = segment.sweep if isinstance(segment, Arc) else 0
            t = steps(max(abs(sweep) / _STEP, segment.length / longest), abs(segment.length - sweep * left))
            pieces += arcs(segment.at(t), segment.direction(t), segment.role)
        before = segment
    return pieces


def helical_distance(outline: Outline, points: Array, twist: float, reach: float) -> Array:
    """From points at z = 0 to the surface, if that is under `reach`."""
    heights, rows = np.zeros((len(points), 1)), np.arange(len(points))
    for width in (reach, reach / 4, reach / 16):
        heights = heights + np.linspace(-width, width, 9)
        turned = points[:, None] * np.exp(-1j * twist * heights)
        distances = np.hypot(outline.distance(turned.ravel()).reshape(turned.shape), heights)
        heights = heights[rows, distances.argmin(axis=1)][:, None]
    return np.asarray(distances.min(axis=1))
