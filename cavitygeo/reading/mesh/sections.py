"""Plane sections of a mesh, square to an axis. The mesh need not be closed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cavitygeo.geometry.numerics import Array

_RAYS = 90
# A point lies within a flat facet if the section bends there by less than this share of its bend at both neighbors.
_FLAT_BEND = 0.1


@dataclass(frozen=True)
class Section:
    """Lines in no order, one for each facet that is cut. `spans` are those facets' lengths along the axis."""

    starts: Array
    ends: Array
    spans: Array

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(np.abs(self.ends - self.starts))

    @property
    def middles(self) -> Array:
        return np.asarray((self.starts + self.ends) / 2)

    def only(self, chosen: Array) -> "Section":
        return Section(self.starts[chosen], self.ends[chosen], self.spans[chosen])

    def between(self, low: float, high: float) -> "Section":
        """The lines whose middles lie between two radii."""
        radii = np.abs(self.middles)
        return self.only((low <= radii) & (radii <= high))

    def evenly(self, count: int) -> tuple[Array, Array]:
        """Points at equal distances along the lines, and the step along the section that each stands for."""
        if not len(self.starts):
            return np.zeros(0, complex), np.zeros(0, complex)
        reached = np.cumsum(self.lengths)
        step = reached[-1] / count
        places = (np.arange(count) + 0.5) * step
        line = np.searchsorted(reached, places)
        directions = ((self.ends - self.starts) / self.lengths)[line]
        return self.ends[line] - (reached[line] - places) * directions, step * directions

    def divided(self, longest: float) -> tuple[Array, Array]:
        """The middles and steps of equal parts of each line. A sum over them has none of the jitter of `evenly`."""
        counts = np.ceil(self.lengths / longest).astype(int)
        line = np.repeat(np.arange(len(counts)), counts)
        steps = ((self.ends - self.starts) / counts)[line]
        before = np.arange(len(line)) - (np.cumsum(counts) - counts)[line]
        return self.starts[line] + (before + 0.5) * steps, steps

    @cached_property
    def _joints(self) -> tuple[Array, Array]:
        """The distinct points, and the numbers of each line's two, with the shape (2, lines)."""
        points, numbers = np.unique(np.concatenate([self.starts, self.ends]), return_inverse=True)
        return points, numbers.reshape(2, -1)

    def longest_contours(self, count: int) -> list["Section"]:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        points, (first, second) = self._joints
        links = coo_array((np.ones(len(first)), (first, second)), shape=(len(points), len(points)))
        contour = connected_components(links, directed=False)[1][first]
        longest = np.argsort(-np.bincount(contour, self.lengths))[:count]
        return [self.only(contour == number) for number in longest]

    def corners(self) -> tuple[Array, Array]:
        """The points at which the section bends, and the width of the flat facet that each line is a part of.

        CAD splits each flat strip of a wall into two triangles. The point on that diagonal lies on a chord, and
        not on the part, so it is left out.
        """
        points, ends = self._joints
        directions = (self.ends - self.starts) / self.lengths
        pulls = np.zeros(len(points), complex)
        np.add.at(pulls, ends.ravel(), np.concatenate([directions, -directions]))
        bends = np.abs(pulls)
        beside = np.full(len(points), np.inf)
        np.minimum.at(beside, ends.ravel(), bends[ends[::-1].ravel()])
        flat = bends < _FLAT_BEND * beside
        joined = np.bincount(ends.ravel(), np.tile(self.lengths, 2)) * flat
        return points[~flat], np.maximum(self.lengths, joined[ends].max(axis=0))

    def crossed_oddly(self) -> bool:
        """Whether most rays from the axis cross these lines an odd number of times, and so change sides."""
        first, last = (np.floor(np.angle(each) / (2 * np.pi) * _RAYS) for each in (self.starts, self.ends))
        passed = (last - first + _RAYS // 2) % _RAYS - _RAYS // 2
        lowest, count = np.minimum(first, first + passed)[passed != 0], np.abs(passed[passed != 0])
        crossings = ((np.arange(_RAYS)[:, None] - lowest) % _RAYS < count).sum(axis=1)
        return bool((crossings % 2).mean() > 0.5)


class Slicer:
    """A mesh as seen along an axis through `origin`. The rows of `frame` are its x, y and z in the file."""

    def __init__(self, triangles: Array, origin: Array, direction: Array) -> None:
        self.triangles, self.origin, self.frame = triangles, origin, _frame(direction)
        first, second, third = (self._along(triangles[:, corner], 2) for corner in range(3))
        self.lows = np.minimum(np.minimum(first, second), third)
        self.highs = np.maximum(np.maximum(first, second), third)

    def _along(self, corners: Array, axis: int) -> Array:
        """One coordinate. A matrix product might round a corner differently in each triangle that shares it."""
        x, y, z = self.frame[axis]
        along = corners[..., 0] * x + corners[..., 1] * y + corners[..., 2] * z
        return np.asarray(along - self.origin @ self.frame[axis])

    def placed(self, chosen: Array) -> tuple[Array, Array]:
        """The corners of the chosen triangles, as x + iy and as heights."""
        corners = self.triangles[chosen]
        return self._along(corners, 0) + 1j * self._along(corners, 1), self._along(corners, 2)

    def in_file(self, point: complex, height: float) -> Array:
        return np.asarray(self.origin + np.array([point.real, point.imag, height]) @ self.frame)

    def section(self, height: float) -> Section:
        points, heights = self.placed(np.flatnonzero((self.lows <= height) & (self.highs > height)))
        above = heights > height
        rows = np.arange(len(points))

        def crossing(below: Array, over: Array) -> Array:
            share = (height - heights[rows, below]) / (heights[rows, over] - heights[rows, below])
            return np.asarray(points[rows, below] + share * (points[rows, over] - points[rows, below]))

        following = np.roll(above, -1, axis=1)
        falling, rising = (above & ~following).argmax(axis=1), (~above & following).argmax(axis=1)
        starts, ends = crossing((falling + 1) % 3, falling), crossing(rising, (rising + 1) % 3)
        return Section(starts, ends, np.ptp(heights, axis=1)).only(starts != ends)


def _frame(direction: Array) -> Array:
    """Right-handed axes with z along `direction`, and x as near to the file's X as can be, or else to its Y."""
    z = direction / np.linalg.norm(direction)
    x = np.eye(3)[1 if np.abs(z).argmax() == 0 else 0]
    x = x - (x @ z) * z
    x /= np.linalg.norm(x)
    return np.array([x, np.cross(z, x), z])
