"""Many segments at once, for outlines that are too long to take one segment at a time."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from cavitygeo.geometry.family import Family, Member
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Arc, Curve, Line, Segment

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

        # A family is worked out in one go, under the number of its first member.
        self._group, self._number = np.arange(len(segments)), np.zeros(len(segments), int)
        firsts: dict[Family, int] = {}
        for i in np.flatnonzero(self.curved).tolist():
            if isinstance(curve := segments[i], Member):
                self._group[i], self._number[i] = firsts.setdefault(curve.family, i), curve.number

    def _groups(self, index: Array) -> Iterator[tuple[Array, Curve]]:
        """Each free-form curve among `index`, or the first of a family, with the places that ask for it."""
        places = np.flatnonzero(self.curved[index])
        places = places[np.argsort(self._group[index[places]], kind="stable")]
        groups = self._group[index[places]]
        for group in np.split(places, np.flatnonzero(np.diff(groups)) + 1) if len(places) else ():
            yield group, cast(Curve, self.segments[index[group[0]]])

    def _curves(self, index: Array) -> Iterator[tuple[Array, Curve]]:
        """`_groups`, with curves that take a parameter for each place."""
        for places, curve in self._groups(index):
            yield (
                places,
                curve.family.paired(self._number[index[places]]) if isinstance(curve, Member) else curve,
            )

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

    def nearest(self, index: Array, points: Array, near: tuple[Array, Array] | None = None) -> Array:
        """`near` holds a parameter for each point, and how far from that its foot can lie."""
        local, sweep = (points - self._origin[index]) / self._arm[index], self._sweep[index]
        around = 0.5 + np.angle(local * np.exp(-0.5j * sweep)) / sweep
        t = np.clip(np.where(self._round[index], around, local.real), 0, 1)
        if near is None:
            for i in np.unique(index[self.curved[index]]).tolist():
                t[index == i] = self.segments[i].nearest(points[index == i])
            return np.asarray(t)
        for places, curve in self._curves(index):
            guess, reach = near[0][places], near[1][places]
            low, high = np.maximum(guess - reach, 0), np.minimum(guess + reach, 1)
            t[places] = curve.nearest_between(points[places], low, high, guess)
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

    def corners(self, tolerance: float) -> Array:
        """The ends of chords within `tolerance` of the lines and arcs, without the last end."""
        steps = 2 * np.arccos(np.maximum(1 - tolerance / np.abs(self._arm), 0))
        index, t = self.spread(1 + np.where(self._round, np.ceil(np.abs(self._sweep) / steps), 1).astype(int))
        return self.at(index[t < 1], t[t < 1])

    @cached_property
    def _samples(self) -> tuple[Any, Array, Array]:
        from scipy.spatial import KDTree

        step = self.lengths.sum() / min(20_000 + 40 * len(self.segments), 400_000)
        index, t = self.spread(np.where(self.curved, 5, 2) + (self.lengths / step).astype(int))
        points = self.at(index, t)
        return KDTree(np.column_stack([points.real, points.imag])), index, t

    def project(self, points: Array) -> tuple[Array, Array, Array]:
        """`segments.project`, for a closed chain or the middle of a long one."""
        tree, owners, along = self._samples
        count = len(self.segments)
        near = tree.query(np.column_stack([points.real, points.imag]), _CANDIDATES)[1]
        # Of each segment among the nearest samples, the nearest one is kept.
        near = np.take_along_axis(near, np.argsort(owners[near], axis=1, kind="stable"), axis=1)
        rows, columns = np.nonzero(np.diff(owners[near], axis=1, prepend=-1))
        index = owners[near[rows, columns]]
        t = self.nearest(
            index, points[rows], (along[near[rows, columns]], 1 / (np.bincount(owners)[index] - 1))
        )
        feet = self.at(index, t)
        order = np.lexsort((np.abs(points[rows] - feet), rows))
        best = order[np.diff(rows[order], prepend=-1) > 0]
        index, t, feet = index[best], t[best], feet[best]
        # At a corner only the sum of both directions tells left from right.
        along, ends = self.direction(index, t), np.flatnonzero((t == 0) | (t == 1))
        along[ends] += self.direction((index[ends] + 2 * t[ends].astype(int) - 1) % count, 1 - t[ends])
        return np.copysign(np.abs(points - feet), -((points - feet) * along.conj()).imag), feet, index


def joined_alike(runs: Sequence[Sequence[Segment]]) -> list[Member]:
    """Each run of tangent segments as one curve, and those as a family."""
    chain = Chain([segment for run in runs for segment in run])
    ends = np.concatenate([[0], np.cumsum(chain.lengths)])
    firsts = np.cumsum([0, *map(len, runs)])

    def on(method: Callable[[Array, Array], Array]) -> Callable[[Any, Any], Any]:
        def evaluate(number: Any, t: Any) -> Any:
            first, last = firsts[number], firsts[number + 1]
            along = ends[first] + (ends[last] - ends[first]) * np.asarray(t)
            index = np.clip(np.searchsorted(ends, along) - 1, first, last - 1)
            local = (along - ends[index]) / chain.lengths[index]
            return method(np.ravel(index), np.ravel(local)).reshape(np.shape(along))

        return evaluate

    family = Family(on(chain.at), on(chain.direction))
    return [family.member(number, run[0].role) for number, run in enumerate(runs)]
