"""A quantity that is read at every tooth or gap, and what the scanned places say of all of them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.design.sections.limits import Range
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.statistics import Estimate, coverage_factor, joint_coverage_factor

# In mm. Fitting a land or a line is not trusted to less than this, even on exact points.
LEAST_ERROR = 1e-4
_ASSUMED_PLACES = 4  # The assumed scatter weighs as much as this many scanned places.


@dataclass(frozen=True)
class Ends:
    """The least and greatest value around the gear as `found`, and the 95% intervals of the true ones."""

    found: Range
    least: Range
    greatest: Range

    @classmethod
    def about(cls, value: float, margin: float) -> "Ends":
        """The ends of a size that has only one value."""
        interval = value - margin, value + margin
        return cls((value, value), interval, interval)

    def joined(self, other: "Ends") -> "Ends":
        """The ends over the places of both."""
        found = min(self.found[0], other.found[0]), max(self.found[1], other.found[1])
        least = min(self.least[0], other.least[0]), min(self.least[1], other.least[1])
        greatest = max(self.greatest[0], other.greatest[0]), max(self.greatest[1], other.greatest[1])
        return Ends(found, least, greatest)

    @property
    def size(self) -> Range:
        """The interval of the greatest value without its sign."""
        return max(self.greatest[0], -self.least[1], 0), max(self.greatest[1], -self.least[0])

    @property
    def width(self) -> Range:
        """The interval of the greatest less the least."""
        return max(self.greatest[0] - self.least[1], 0), self.greatest[1] - self.least[0]


@dataclass(frozen=True)
class Around:
    """`values` has an entry for each place around the gear, which is NaN where it was not scanned.

    `moves` has a row for each place, with what each move of `Unseen` adds to its reading. `errors` has the same for
    the causes that falsify a reading, such as a wrong axis. `noise` is one reading's standard error, and
    `irregularity` is the standard deviation by which places are assumed to differ beyond all waves.
    """

    values: Array
    moves: Array
    errors: Array
    noise: float
    irregularity: float

    @property
    def seen(self) -> Array:
        return np.asarray(np.isfinite(self.values))

    def scaled(self, factor: float) -> "Around":
        size = abs(factor)
        values, moves, errors = (factor * each for each in (self.values, self.moves, self.errors))
        return Around(values, moves, errors, size * self.noise, size * self.irregularity)

    def shifted(self, places: int) -> "Around":
        """At each place, the reading that lies so many `places` farther counterclockwise."""
        values, moves, errors = (np.roll(each, -places, 0) for each in (self.values, self.moves, self.errors))
        return replace(self, values=values, moves=moves, errors=errors)

    def __add__(self, other: "Around") -> "Around":
        """The sum of two readings whose noise is independent."""
        return Around(
            self.values + other.values,
            self.moves + other.moves,
            self.errors + other.errors,
            math.hypot(self.noise, other.noise),
            math.hypot(self.irregularity, other.irregularity),
        )

    @property
    def mean_moves(self) -> Array:
        """What each move adds to the mean of the scanned places. It adds nothing to the mean of all."""
        return np.asarray(self.moves[self.seen].mean(axis=0))

    def mean(self, moves: Array | None = None) -> Estimate:
        """The mean around the whole gear. A mean that is formed otherwise gives its `moves` for `mean_moves`."""
        scatter = self._scatter()
        systematic = math.hypot(np.linalg.norm(self.mean_moves if moves is None else moves), LEAST_ERROR)
        count = max(int(self.seen.sum()), 1)
        value = float(np.nansum(self.values)) / count
        return Estimate(value, scatter.error / math.sqrt(count), scatter.freedom, systematic)

    def filtered(self) -> "Around":
        """The readings drawn toward the waves that the scan shows, by the share of their scatter that is noise.

        One that stands clear of the noise is kept as it is.
        """
        left = self.values - self.moves[:, 0]
        left = left - np.nanmedian(left)
        share = min(self.noise**2 / max(float(np.nanmean(left**2)), LEAST_ERROR**2), 1)
        clear = np.abs(left) > joint_coverage_factor(int(self.seen.sum())) * self.noise
        return replace(self, values=self.values - np.where(clear, 0, share * left))

    def ends(self) -> Ends:
        """Noise can only have widened the range, by the most of all readings. Unscanned places may lie beyond it."""
        seen = self.seen
        values = self.values[seen]
        error = np.hypot(np.linalg.norm(self.errors[seen], axis=1), LEAST_ERROR)
        inward = np.hypot(joint_coverage_factor(len(values)) * self.noise, coverage_factor() * error)
        outward = coverage_factor() * np.hypot(self.noise, error)
        lowest, highest = (values - outward).min(), (values + outward).max()
        if not seen.all():
            expected, margins = self._unscanned()
            lowest, highest = (
                min(lowest, (expected - margins).min()),
                max(highest, (expected + margins).max()),
            )
        return Ends(
            (float(values.min()), float(values.max())),
            (float(lowest), float((values + inward).min())),
            (float((values - inward).max()), float(highest)),
        )

    def _scatter(self) -> Estimate:
        """One more reading, without the waves that the scan shows. Few places lean on the assumed scatter."""
        left = (self.values - self.moves[:, 0])[self.seen]
        mean = float(left.mean()) if len(left) else 0.0
        assumed = self.noise**2 + self.irregularity**2 * (1 - self.seen.mean())
        freedom = max(len(left) - 1, 0) + _ASSUMED_PLACES
        variance = (((left - mean) ** 2).sum() + _ASSUMED_PLACES * assumed) / freedom
        return Estimate(mean, math.sqrt(variance), freedom)

    def _unscanned(self) -> tuple[Array, Array]:
        """What the unscanned places are expected to read, and margins that hold for all of them together."""
        unseen, scatter = ~self.seen, self._scatter()
        waves = np.linalg.norm((self.moves[unseen] - self.mean_moves)[:, 1:], axis=1)
        own = scatter.margin / coverage_factor() * math.sqrt(1 + 1 / self.seen.sum())
        margins = joint_coverage_factor(int(unseen.sum())) * np.hypot(waves, own)
        falsified = coverage_factor() * np.linalg.norm(self.errors[unseen], axis=1)
        return scatter.value + self.moves[unseen, 0], np.hypot(margins, falsified)
