"""Many segments at once, for outlines that are too long to take one segment at a time."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Arc, Line, Segment

_CANDIDATES = 6


class Chain:
    """Segments in order. Each method takes an array of segment numbers, with a value for each."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        self.segments = segments
        rows = [
            (1, s.center, s.radius * np.exp(1j * s.angle), s.sweep)
            if isinstance(s, Arc)
            else (0, s.first, s.last - s.first, 1)
            if isinstance(s, Line)
            else (2, 0, 1, 1)
            for s in segments
        ]
        kinds, self._origin, self._arm, sweep = np.array(rows, complex).reshape(-1, 4).T
        self._round, self.curved, self._sweep = kinds == 1, kinds == 2, sweep.real

    def _curves(self, index: Array) -> Iterator[tuple[Array, Segment]]:
        """Each free-form curve among `index`, with the places that ask for it."""
        places = np.flatnonzero(self.curved[index])
        places = places[np.argsort(index[places], kind="stable")]
        for group in np.split(places, np.flatnonzero(np.diff(index[places])) + 1) if len(places) else ():
            yield group, self.segments[index[group[0]]]

    def at(self, index: Array, t: Array) -> Array:
        along = np.where(self._round[index], np.exp(1j * self._sweep[index] * t), t)
        points = self._origin[index] + self._arm[index] * along
        for places, curve in self._curves(index):
            points[places] = curve.at(t[places])
        return np.asarray(points)

    def direction(self, index: Array, t: Array) -> Array:
        sweep = self._sweep[index]
        tangents = np.sign(
            self._arm[index] * np.where(self._round[index], 1j * sweep * np.exp(1j * sweep * t), 1)
        )
        for places, curve in self._curves(index):
            tangents[places] = curve.direction(t[places])
        return np.asarray(tangents)

    def nearest(self, index: Array, points: Array) -> Array:
        local, sweep = (points - self._origin[index]) / self._arm[index], self._sweep[index]
        around = 0.5 + np.angle(local * np.exp(-0.5j * sweep)) / sweep
        t = np.clip(np.where(self._round[index], around, local.real), 0, 1)
        for places, curve in self._curves(index):
            t[places] = curve.nearest(points[places])
        return np.asarray(t)

    def spread(self, counts: Array) -> tuple[Array, Array]:
        """Numbers and parameters for `counts` points on each segment, both its ends among them."""
        index = np.repeat(np.arange(len(counts)), counts)
        return index, (np.arange(len(index)) - (np.cumsum(counts) - counts)[index]) / (counts[index] - 1)

    def sampled(self, count: int) -> Array:
        """`count` points on each segment, in order."""
        return self.at(*self.spread(np.full(len(self.segments), count)))

    @cached_property
    def lengths(self) -> Array:
        index, t = self.spread(np.where(self.curved, 65, 2))
        steps = np.bincount(index[1:], np.abs(np.diff(self.at(index, t))) * (t[1:] > 0))
        return np.asarray(np.where(self.curved, steps, np.abs(self._arm * self._sweep)))

    def every(self, step: float) -> tuple[Array, Array]:
        """`spread`, with points at most about `step` apart."""
        return self.spread(2 + (self.lengths / step).astype(int))

    @cached_property
    def _samples(self) -> tuple[Any, Array]:
        from scipy.spatial import KDTree

        index, t = self.every(self.lengths.sum() / min(20_000 + 40 * len(self.segments), 400_000))
        points = self.at(index, t)
        return KDTree(np.column_stack([points.real, points.imag])), index

    def project(self, points: Array) -> tuple[Array, Array, Array]:
        """`segments.project`, for a closed chain or the middle of a long one."""
        tree, owners = self._samples
        count = len(self.segments)
        near = np.sort(
            owners[tree.query(np.column_stack([points.real, points.imag]), _CANDIDATES)[1]], axis=1
        )
        rows, columns = np.nonzero(np.diff(near, axis=1, prepend=-1))
        index = near[rows, columns]
        t = self.nearest(index, points[rows])
        feet = self.at(index, t)
        order = np.lexsort((np.abs(points[rows] - feet), rows))
        best = order[np.diff(rows[order], prepend=-1) > 0]
        index, t, feet = index[best], t[best], feet[best]
        # At a corner only the sum of both directions tells left from right.
        along, ends = self.direction(index, t), np.flatnonzero((t == 0) | (t == 1))
        along[ends] += self.direction((index[ends] + 2 * t[ends].astype(int) - 1) % count, 1 - t[ends])
        return np.copysign(np.abs(points - feet), -((points - feet) * along.conj()).imag), feet, index
