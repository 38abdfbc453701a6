"""An exact outline: half of one pitch, mirrored and repeated about the origin."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.geometry.approximate import to_chords, without_slivers
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Arc, Role, Segment, other_side, project

if TYPE_CHECKING:
    from shapely import Polygon

DEFAULT_TOLERANCE = 1e-4
LEAST_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Outline:
    """A closed counterclockwise contour in mm, with its first tooth centered on +X.

    `half` runs from the middle of that tooth's tip to the middle of the next gap.
    """

    half: tuple[Segment, ...]
    teeth: int

    def points(self, tolerance: float = DEFAULT_TOLERANCE) -> Array:
        """Rows of x and y in cutting order, whose chords stay within `tolerance` mm of the outline.

        The first point is not repeated at the end.
        """
        if not tolerance >= LEAST_TOLERANCE:
            raise InputError(f"tolerance = {tolerance} is too fine. Use {LEAST_TOLERANCE:.5f} mm or more.")
        ring = self.ring(tolerance)
        return np.column_stack([ring.real, ring.imag])

    def polygon(self, tolerance: float = DEFAULT_TOLERANCE) -> Polygon:
        """The enclosed area as a Shapely polygon through `points(tolerance)`."""
        from shapely import Polygon

        return Polygon(self.points(tolerance))

    def ring(self, tolerance: float) -> Array:
        """The corners of `points` as complex numbers."""
        chords = to_chords(self.pitch(without_slivers(self.half)), tolerance)
        return np.outer(self.turns, [chord.start for chord in chords]).ravel()

    @property
    def turns(self) -> Array:
        """The factors that turn the first tooth onto each tooth."""
        return np.exp(2j * np.pi * np.arange(self.teeth) / self.teeth)

    def pitch(self, half: Sequence[Segment] | None = None) -> list[Segment]:
        """One pitch from `half`, or from a writer's approximation of it.

        It starts where the first tooth leaves the gap's bottom. An arc that crosses the middle of
        the tip or gap stays in one piece.
        """
        falling = list(self.half if half is None else half)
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

    def repeated(self, pitch: Sequence[Segment]) -> list[Segment]:
        """The whole contour from one pitch."""
        return [segment.moved(complex(factor)) for factor in self.turns for segment in pitch]

    def fold(self, points: Array) -> Array:
        """The twin of each point in the sector that `half` spans."""
        step = 2 * np.pi / self.teeth
        angle = np.abs((np.angle(points) + step / 2) % step - step / 2)
        return np.asarray(np.abs(points) * np.exp(1j * angle))

    def project(self, points: Array) -> tuple[Array, Array, Array]:
        """`segments.project` onto `half`, for the twin there of each point."""
        folded, index = np.unique(np.round(self.fold(points), 10), return_inverse=True)
        batches = np.array_split(folded, 1 + len(folded) * (len(self.half) + 50) // 2_000_000)
        results = zip(*(project(self.half, batch) for batch in batches), strict=True)
        distance, foot, segment = (np.concatenate(result)[index] for result in results)
        return distance, foot, segment

    def distance(self, points: Array) -> Array:
        """The distance of each point from the outline, positive outside it."""
        return self.project(points)[0]

    def find(self, *roles: Role) -> list[Segment]:
        return [segment for segment in self.half if segment.role in roles]

    @property
    def flank(self) -> Segment:
        return self.find("flank")[0]

    @property
    def form_diameter(self) -> float:
        """The diameter at which the involute ends toward the root."""
        return 2 * abs(self.flank.end)

    @property
    def foot(self) -> complex:
        """Where the flank, with its radial line, meets the fillet or the root circle."""
        return self.find("flank", "radial")[-1].end

    @property
    def outer_radius(self) -> float:
        return abs(self.half[0].start)

    @property
    def inner_radius(self) -> float:
        return abs(self.half[-1].end)

    @property
    def depth(self) -> float:
        return self.outer_radius - self.inner_radius

    @property
    def side(self) -> list[Segment]:
        """`half` without the root land."""
        return [segment for segment in self.half if segment.role != "root"]

    def scaled(self, factor: float) -> Outline:
        return replace(self, half=tuple(segment.moved(factor) for segment in self.half))
