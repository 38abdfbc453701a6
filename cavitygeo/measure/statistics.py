"""Estimates with their standard errors and 95% intervals. Every fit takes its intervals from here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from cavitygeo.geometry.numerics import Array

CONFIDENCE = 0.95


def coverage_factor(freedom: float = math.inf) -> float:
    """How many standard errors make half a 95% interval, at so many degrees of freedom (Student's t)."""
    return float(stats.t.ppf((1 + CONFIDENCE) / 2, freedom))


def joint_coverage_factor(count: int) -> float:
    """How many standard errors make margins that hold for `count` values at once, 95% of the time (Bonferroni)."""
    return float(stats.norm.isf((1 - CONFIDENCE) / 2 / count))


@dataclass(frozen=True)
class Estimate:
    """A measured value and how well it is known.

    `error` is its standard error from scatter, which rests on `freedom` degrees of freedom. `systematic` is the
    standard error from causes that all parts share, such as a model's misfit, so that more parts do not lessen it.
    """

    value: float
    error: float
    freedom: float = math.inf
    systematic: float = 0.0

    @property
    def margin(self) -> float:
        """Half the width of the 95% interval."""
        return math.hypot(coverage_factor(self.freedom) * self.error, coverage_factor() * self.systematic)

    def exceeds(self, least: float = 0.0) -> bool:
        """Whether the value is surely not zero, and is larger in size than `least`."""
        return abs(self.value) > max(self.margin, least)

    def scaled(self, factor: float) -> "Estimate":
        """The estimate of `factor` times the value."""
        size = abs(float(factor))
        return Estimate(float(self.value * factor), self.error * size, self.freedom, self.systematic * size)

    def widened(self, systematic: float) -> "Estimate":
        """The same value with one more systematic standard error, which is independent of the others."""
        return replace(self, systematic=math.hypot(self.systematic, systematic))


def mean_of_parts(parts: Sequence[Estimate]) -> Estimate:
    """The mean of one quantity over several parts.

    Where the parts differ by more than their own errors explain, by a chi-squared test, their spread sets the error.
    """
    count = len(parts)
    values = np.array([part.value for part in parts])
    error = math.hypot(*(part.error for part in parts)) / count
    freedom = sum(part.freedom for part in parts)
    if count > 1:
        between = float(stats.sem(values))
        if between**2 * (count - 1) > stats.chi2.ppf(CONFIDENCE, count - 1) * error**2:
            error, freedom = between, count - 1
    systematic = sum(part.systematic for part in parts) / count
    return Estimate(float(values.mean()), error, freedom, systematic)


def jackknife(value: float, replicates: Array, groups: int) -> Estimate | None:
    """The estimate of a value from its `replicates`, each of which was worked out with one group left out.

    `groups` counts those that have readings of this value. A single group shows no scatter, and gives no estimate.
    """
    if groups < 2:
        return None
    squares = float(((replicates - replicates.mean()) ** 2).sum())
    return Estimate(float(value), math.sqrt(squares * (groups - 1) / groups), groups - 1)


def jackknife_shifts(values: Array, groups: Array) -> tuple[Array, int]:
    """How the mean of `values` shifts as each group is left out, and how many groups have values that are not NaN.

    The shifts are scaled so that their squares add up to the variance of the mean. Those of several means can be
    combined linearly, which keeps their correlation.
    """
    given = ~np.isnan(values)
    counts = np.bincount(groups[given], minlength=groups.max() + 1)
    sums = np.bincount(groups[given], values[given] - values[given].mean(), groups.max() + 1)
    count = int(np.count_nonzero(counts))
    return -sums / np.maximum(given.sum() - counts, 1) * np.sqrt(1 - 1 / count), count
