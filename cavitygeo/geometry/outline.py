"""An exact outline: any closed chain, which knows its symmetry and the side of the plastic."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import mm
from cavitygeo.geometry.approximate import to_chords, without_slivers
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Arc, Role, Segment, both_sides, other_side, project, sampled

if TYPE_CHECKING:
    from shapely import Polygon

DEFAULT_TOLERANCE = 1e-4
LEAST_TOLERANCE = 1e-5

Symmetry = Literal["mirrored", "repeated", "none"]
Fit = Callable[[Sequence[Segment], float], list[Segment]]


@dataclass(frozen=True)
class Outline:
    """A closed counterclockwise contour in mm, with the gear's axis at the origin.

    Symmetry is a shortcut: `unit` holds only what cannot be had by turning and mirroring.

    - "mirrored": half a pitch, from the middle of the tooth on +X to the middle of the next gap.
    - "repeated": one pitch, from anywhere to the same place on the next tooth.
    - "none": the whole contour.

    The plastic is inside the contour, or for an `internal` gear outside it.
    """

    unit: tuple[Segment, ...]
    teeth: int
    symmetry: Symmetry = "mirrored"
    internal: bool = False

    def points(self, tolerance: float = DEFAULT_TOLERANCE) -> Array:
        """Rows of x and y in cutting order, whose chords stay within `tolerance` mm of the outline.

        The first point is not repeated at the end.
        """
        if not tolerance >= LEAST_TOLERANCE:
            raise refusal(
                "wrong-argument", f"tolerance = {tolerance} is too fine. Use {mm(LEAST_TOLERANCE)} or more."
            )
        corners = self.polyline(tolerance)
        return np.column_stack([corners.real, corners.imag])

    def polygon(self, tolerance: float = DEFAULT_TOLERANCE) -> Polygon:
        """The enclosed area as a Shapely polygon through `points(tolerance)`."""
        from shapely import Polygon

        return Polygon(self.points(tolerance))

    def polyline(self, tolerance: float) -> Array:
        """The corners of `points` as complex numbers."""
        if self.symmetry == "none" and not self.chain.curved.any():
            return self.chain.corners(0.97 * tolerance)
        chords = to_chords(self._writable.period, tolerance)
        return np.outer(self.turns, [chord.start for chord in chords]).ravel()

    @property
    def repeats(self) -> int:
        """How often `period` goes around."""
        return 1 if self.symmetry == "none" else self.teeth

    @property
    def turns(self) -> Array:
        """The factors that turn `period` onto each of its places."""
        return np.exp(2j * np.pi * np.arange(self.repeats) / self.repeats)

    @property
    def period(self) -> list[Segment]:
        """The piece that repeats: one pitch, or without symmetry the whole contour.

        A mirrored pitch starts where the first tooth leaves the gap's bottom. An arc that crosses
        the middle of the tip or gap stays in one piece.
        """
        falling = list(self.unit)
        if self.symmetry != "mirrored":
            return falling
        rising = other_side(falling)
        first, last = falling[0], falling[-1]
        if isinstance(first, Arc) and abs(first.center.imag) < 1e-9:
            falling[0] = first.between(-1, 1)
            del rising[-1]
        gap = cmath.exp(1j * math.pi / self.teeth)
        if isinstance(last, Arc) and abs((last.center / gap).imag) < 1e-9:
            falling[-1] = last.between(0, 2)
            del rising[0]
        return rising + falling

    def whole(self) -> list[Segment]:
        """Every segment, in order."""
        period = self.period
        if self.symmetry == "none":
            return period
        return [segment.moved(complex(factor)) for factor in self.turns for segment in period]

    def unmirrored(self) -> Outline:
        """The same outline, with a whole period as its unit."""
        return (
            self
            if self.symmetry != "mirrored"
            else Outline(tuple(self.period), self.teeth, "repeated", self.internal)
        )

    def with_unit(self, unit: Sequence[Segment]) -> Outline:
        return replace(self, unit=tuple(unit))

    @cached_property
    def _writable(self) -> Outline:
        wrap = None if self.symmetry == "mirrored" else cmath.exp(2j * math.pi / self.repeats)
        return self.with_unit(without_slivers(self.unit, wrap))

    def fitted(self, fit: Fit, tolerance: float) -> Outline:
        """A writer's approximation, by one of the functions of `approximate`. It keeps the symmetry."""
        return self.with_unit(fit(self._writable.unit, tolerance))

    def moved(self, factor: complex) -> Outline:
        """Turned and scaled about the axis."""
        if factor == 1:
            return self
        outline = self.unmirrored() if factor.imag or factor.real < 0 else self
        return outline.with_unit([segment.moved(factor) for segment in outline.unit])

    def counterpart(self) -> Outline:
        """The same line with the plastic on its other side, turned by half a pitch to have a tooth on +X again."""
        roles: dict[Role, Role] = {"tip": "root", "root": "tip", "tip_round": "fillet", "fillet": "tip_round"}
        half = (segment.moved(cmath.rect(1, math.pi / self.teeth)) for segment in other_side(self.half))
        return Outline(
            tuple(replace(s, role=roles.get(s.role, s.role)) for s in half),
            self.teeth,
            internal=not self.internal,
        )

    def scaled(self, factor: float) -> Outline:
        return self.with_unit([segment.moved(factor) for segment in self.unit])

    def trace(self, count: int) -> Array:
        """Points along `period` in order, `count` on each segment."""
        if self.symmetry == "mirrored":
            return both_sides(sampled(self.unit, count))
        return self.chain.sampled(count)

    @cached_property
    def chain(self) -> Chain:
        """`unit`, for work on all its segments at once."""
        return Chain(self.unit)

    @property
    def turning(self) -> Array:
        """The change of direction after each segment of `unit`, positive to the left. A half's last is left out."""
        index = np.arange(len(self.unit))
        ends, starts = (self.chain.direction(index, np.full(len(index), t)) for t in (1.0, 0.0))
        following = np.append(starts[1:], starts[0] * np.exp(2j * np.pi / self.repeats))
        return np.asarray(np.angle(following / ends))[: -1 if self.symmetry == "mirrored" else None]

    @cached_property
    def _with_neighbors(self) -> Chain:
        if self.repeats == 1:
            return self.chain
        turns = self.turns[[-1, 0, 1]] if self.repeats > 3 else self.turns
        return Chain([segment.moved(complex(turn)) for turn in turns for segment in self.unit])

    def project(self, points: Array) -> tuple[Array, Array, Array]:
        """For each point: its distance, the nearest point of the outline, and that segment's place in `unit`."""
        step, mirrored = 2 * np.pi / self.repeats, self.symmetry == "mirrored"
        middle = 0 if mirrored else cmath.phase(self.unit[0].start) + step / 2
        turn = np.exp(1j * step * np.round((np.angle(points) - middle) / step))
        local = points / turn
        below = mirrored & (local.imag < 0)
        # Twins are worked out once.
        twins, index = np.unique(np.round(np.where(below, local.conj(), local), 10), return_inverse=True)
        if mirrored:
            batches = np.array_split(twins, 1 + len(twins) * (len(self.unit) + 50) // 2_000_000)
            results = [project(self.unit, batch) for batch in batches]
        else:
            results = list(map(self._with_neighbors.project, np.array_split(twins, 1 + len(twins) // 40_000)))
        distance, foot, segment = (np.concatenate(result)[index] for result in zip(*results, strict=True))
        return self.outward * distance, np.where(below, foot.conj(), foot) * turn, segment % len(self.unit)

    def distance(self, points: Array) -> Array:
        """The distance of each point from the outline, positive outside the plastic."""
        return self.project(points)[0]

    @property
    def outward(self) -> int:
        """1 where a segment's normal points out of the plastic, and -1 where into it."""
        return -1 if self.internal else 1

    @cached_property
    def _radii(self) -> tuple[float, float]:
        if self.symmetry == "mirrored":
            low, high = sorted((abs(self.unit[0].start), abs(self.unit[-1].end)))
            return low, high
        index, t = self.chain.spread(np.full(len(self.unit), 33))
        radii, extremes = np.abs(self.chain.at(index, t)), []
        for sign in (1, -1):
            best = (sign * radii).argmin()
            around = np.clip(t[best] + np.linspace(-1, 1, 401) / 32, 0, 1)
            extremes.append(sign * float((sign * np.abs(self.unit[index[best]].at(around))).min()))
        return extremes[0], extremes[1]

    @property
    def inner_radius(self) -> float:
        return self._radii[0]

    @property
    def outer_radius(self) -> float:
        return self._radii[1]

    @property
    def tip_radius(self) -> float:
        """The radius of the circle through the plastic's tips."""
        return self._radii[not self.internal]

    @property
    def root_radius(self) -> float:
        return self._radii[self.internal]

    @property
    def depth(self) -> float:
        return self.outer_radius - self.inner_radius

    @cached_property
    def interior_point(self) -> complex:
        """A point well inside the contour: the axis, unless that lies at or beyond the edge, as in a sector."""
        if self.repeats > 1:
            return 0j
        if (
            self.inner_radius > 0.1 * self.outer_radius
            and self.outward * self.distance(np.zeros(1, complex))[0] < 0
        ):
            return 0j
        from shapely.ops import polylabel

        point = polylabel(self.polygon(1e-3 * self.outer_radius), 1e-3 * self.outer_radius)
        return complex(point.x, point.y)

    def find(self, *roles: Role) -> list[Segment]:
        return [segment for segment in self.unit if segment.role in roles]

    @property
    def form_diameter(self) -> float:
        """The diameter at which the involute ends toward the root; without an involute, the root diameter."""
        ends = [abs(end) for flank in self.find("flank") for end in (flank.start, flank.end)]
        return 2 * (max if self.internal else min)(ends or self._radii)

    # Gear theory works on half a tooth, which only a mirrored outline has.

    @property
    def half(self) -> tuple[Segment, ...]:
        if self.symmetry != "mirrored":
            raise TypeError("Only a mirrored outline has a half tooth.")
        return self.unit

    @property
    def flank(self) -> Segment:
        return next(segment for segment in self.half if segment.role == "flank")

    @property
    def shoulder(self) -> complex:
        """Where the flank, with its tip relief, meets the tip radius or the tip circle."""
        return next(segment for segment in self.half if segment.role in ("relief", "flank")).start

    @property
    def foot(self) -> complex:
        """Where the flank, with its radial line, meets the fillet or the root circle."""
        return [segment for segment in self.half if segment.role in ("flank", "radial")][-1].end

    @property
    def side(self) -> list[Segment]:
        """`half` without the root land."""
        return [segment for segment in self.half if segment.role != "root"]
