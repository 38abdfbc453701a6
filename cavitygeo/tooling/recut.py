"""Whether an existing cavity can be cut into a new one. Steel can be removed, but not put back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Segment, both_sides
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.tooling.insert import LEAST_WALL

SAFE_WITHIN = 2e-4
"""Missing steel up to this many mm is the noise of two fitted contours."""

_PLACES = {
    "tip": "tip",
    "tip_round": "tip corner",
    "relief": "tip relief",
    "radial": "flank",
    "fillet": "root fillet",
}


@dataclass(frozen=True)
class Unmeasured:
    """What is not known of a scanned cavity: whole `lands`, such as the "tip", or only its `corners`.

    Nothing is known `inside` the one radius or `outside` the other, except that a ball's `front` got to that radius
    in the middle of the tips. All are in mm.
    """

    lands: tuple[str, ...] = ()
    corners: bool = False
    inside: float = 0.0
    outside: float = math.inf
    front: float | None = None

    @property
    def places(self) -> list[str]:
        return [*self.lands, *(["tip corner"] if self.corners and "tip" not in self.lands else [])]

    @property
    def words(self) -> str:
        """The places in a sentence, such as "roots and tips"."""
        return " and ".join(f"{place}s" for place in self.places)

    def scaled(self, factor: float) -> "Unmeasured":
        front = self.front and self.front * factor
        return replace(self, inside=self.inside * factor, outside=self.outside * factor, front=front)

    def covers(self, points: Array) -> Array:
        return np.asarray((np.abs(points) < self.inside) | (np.abs(points) > self.outside))


ALL_MEASURED = Unmeasured()


@dataclass(frozen=True)
class Recut:
    """`removed` and `missing` are depths at `points`, which lie on the new and on the old cavity.

    `wall` is the steel left between the new tip circle and the old insert's outside or dowel holes.
    Up to `within` of missing steel is the noise of the old cavity's measurement or drawing. `turn` is how
    far, counterclockwise, the new teeth must lie from the old at their foot to be in line at mid-face.
    `removed_elsewhere` is the most that any other section loses. No depth is given where the old cavity is
    `unmeasured`, and without one of its lands it is not steel safe.
    """

    old: Outline
    new: Outline
    new_points: Array
    removed: Array
    old_points: Array
    missing: Array
    wall: float | None
    within: float = SAFE_WITHIN
    turn: float = 0.0
    lead_known: bool = True
    removed_elsewhere: float = 0.0
    unmeasured: Unmeasured = ALL_MEASURED

    @property
    def max_removed(self) -> float:
        return max(float(self.removed.max()), self.removed_elsewhere)

    @property
    def max_missing(self) -> float:
        return float(self.missing.max())

    @property
    def fits(self) -> bool:
        return self.max_missing <= self.within and not self.breaks_out

    @property
    def steel_safe(self) -> bool:
        return self.fits and self.lead_known and not self.unmeasured.lands

    @property
    def breaks_out(self) -> bool:
        return self.wall is not None and self.wall < LEAST_WALL

    def missing_places(self) -> list[dict[str, str | float]]:
        """For each part of the new tooth that lacks steel: the greatest lack, and its diameter."""
        lacking = self.missing > self.within
        points, depths = self.old_points[lacking], self.missing[lacking]
        places = np.array([_PLACES.get(s.role, s.role) for s in self.new.unit])[self.new.project(points)[2]]
        worst = {str(place): np.where(places == place, depths, 0).argmax() for place in dict.fromkeys(places)}
        return [
            {"place": place, "missing": float(depths[i]), "diameter": 2 * float(abs(points[i]))}
            for place, i in worst.items()
        ]


def recut(
    old: Outline,
    new: Outline,
    stock: Sequence[Segment],
    within: float = SAFE_WITHIN,
    unmeasured: Unmeasured = ALL_MEASURED,
) -> Recut:
    """Compares an old cavity with a new one.

    Both share the axis, and have a tooth on +X. `stock` is the old insert's other edges.
    """
    new_points, old_points = _points(new, old), _points(old, new)
    removed, missing = np.maximum(old.distance(new_points), 0), np.maximum(new.distance(old_points), 0)
    removed[unmeasured.covers(new_points)] = 0
    missing[unmeasured.covers(old_points)] = 0
    if unmeasured.front:
        fronts = unmeasured.front * np.exp(2j * np.pi * np.arange(old.teeth) / old.teeth)
        old_points, missing = (
            np.append(old_points, fronts),
            np.append(missing, np.maximum(new.distance(fronts), 0)),
        )
    # Only a core's dowel holes can be in the way: its blank is gone.
    walls = [_wall(edge, new) for edge in stock if not new.internal or abs(edge.start) < old.inner_radius]
    return Recut(
        old,
        new,
        new_points,
        removed,
        old_points,
        missing,
        min(walls, default=None),
        within,
        unmeasured=unmeasured,
    )


def recut_along(
    old: Outline,
    new: Outline,
    sweeps: tuple[Sweep, Sweep],
    heights: tuple[float, float],
    stock: Sequence[Segment],
    within: float = SAFE_WITHIN,
    unmeasured: Unmeasured = ALL_MEASURED,
) -> Recut:
    """The worst section between two heights, of cavities whose teeth are in line halfway between them."""
    middle, half = sum(heights) / 2, (heights[1] - heights[0]) / 2
    slip = sweeps[1].twist - sweeps[0].twist
    # Teeth that cross lie worst where they are half a pitch apart, and may be in line again at the ends.
    worst = min(half, math.pi / new.teeth / abs(slip)) if slip else half
    steps = np.array([0, -half, half, -worst, worst])
    before, after = (np.abs(sweep.factor(middle + steps)).round(12) for sweep in sweeps)
    places = zip(before.tolist(), (after * np.exp(1j * (slip * steps).round(9))).tolist(), strict=True)
    results = [
        recut(old.moved(a), new.moved(b if b.imag else b.real), stock, within, unmeasured.scaled(a))
        for a, b in dict.fromkeys(places)
    ]
    result = max(results, key=lambda r: (r.max_missing if r.max_missing > within else 0, r.max_removed))
    walls = [each.wall for each in results if each.wall is not None]
    most = max(each.max_removed for each in results)
    return replace(result, removed_elsewhere=most, wall=min(walls, default=None), turn=-slip * half + 0.0)


def _wall(edge: Segment, cavity: Outline) -> float:
    if cavity.internal:
        return cavity.inner_radius - float(np.abs(edge.sample(721)).max())
    return float(edge.distance(np.zeros(1, complex))[0]) - cavity.outer_radius


def _points(outline: Outline, other: Outline) -> Array:
    """Points on as many periods of `outline` as differ in how they lie against `other`."""
    periods = outline.repeats // math.gcd(outline.repeats, other.repeats)
    teeth, lengths = periods * outline.teeth // outline.repeats, outline.chain.lengths
    budget = max(3000 // teeth, 40) * {"mirrored": 1, "repeated": 2, "none": 2 * teeth}[outline.symmetry]
    points = outline.chain.at(*outline.chain.spread(3 + (budget * lengths / lengths.sum()).astype(int)))
    period = both_sides(points) if outline.symmetry == "mirrored" else points
    return np.outer(outline.turns[:periods], period).ravel()
