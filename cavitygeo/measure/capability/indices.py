"""The process performance indices of ISO 22514-2, and whether the steel or the process is at fault."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cavitygeo.design.sections.limits import Range
from cavitygeo.measure.capability.parts import MeasuredPart, Size
from cavitygeo.measure.statistics import Estimate, coverage_factor

# What molders commonly promise, and the parts of each cavity that they show it on.
WANTED_PPK, WANTED_PARTS = 1.67, 25
# The steel shares the fault if centering the mean would raise Ppk by this share of Pp or more.
_WORTH_CENTERING = 0.2
# In mm. Readings that scatter by less are one number, and give no index.
_NO_SCATTER = 1e-9

Fault = Literal["steel", "process", "both", "undetermined"]


@dataclass(frozen=True)
class Capability:
    """One size over `count` parts, in mm. `deviation` is their standard deviation, which one part does not have.

    `margin` is half the 95% interval of the mean. `outside` counts the parts that break a limit at any place.
    """

    count: int
    mean: float
    margin: float | None
    deviation: float | None
    limits: Range | None
    outside: int

    @classmethod
    def of(cls, sizes: Sequence[Size]) -> "Capability":
        values, count = np.array([size.mean for size in sizes]), len(sizes)
        mean, deviation, margin = float(values.mean()), None, None
        if count > 1:
            deviation = float(values.std(ddof=1))
            # The parts were measured alike, so they may share the error of the measurement.
            shared = float(np.mean([size.margin for size in sizes])) / coverage_factor()
            margin = Estimate(mean, deviation / math.sqrt(count), count - 1, shared).margin
        limits = next((size.limits for size in sizes if size.limits), None)
        return cls(count, mean, margin, deviation, limits, sum(size.within is False for size in sizes))

    @property
    def off_center(self) -> float | None:
        """How far the mean lies above the middle of the limits."""
        return self.mean - sum(self.limits) / 2 if self.limits else None

    @property
    def pp(self) -> float | None:
        """The tolerance over six standard deviations: the Ppk that a centered mean would give."""
        if not self.limits or not self.deviation or self.deviation < _NO_SCATTER:
            return None
        return (self.limits[1] - self.limits[0]) / (6 * self.deviation)

    @property
    def ppk(self) -> float | None:
        """The distance from the mean to the nearer limit, over three standard deviations."""
        if self.pp is None or self.off_center is None or not self.deviation:
            return None
        return self.pp - abs(self.off_center) / (3 * self.deviation)

    @property
    def ppk_margin(self) -> float | None:
        """Half the 95% interval of Ppk, for a normal scatter (Bissell 1990)."""
        if self.ppk is None:
            return None
        return coverage_factor() * math.sqrt(1 / (9 * self.count) + self.ppk**2 / (2 * (self.count - 1)))

    @property
    def surely_short(self) -> bool:
        """Whether Ppk is under what is wanted even at the end of its interval, or the mean is surely outside."""
        if not self.limits or self.ppk is None or self.ppk_margin is None or self.margin is None:
            return False
        outside = self.mean + self.margin < self.limits[0] or self.mean - self.margin > self.limits[1]
        return outside or self.ppk + self.ppk_margin < WANTED_PPK

    @property
    def fault(self) -> Fault | None:
        """Why Ppk is less than is wanted. The steel sets the mean, and the process the scatter."""
        if self.pp is None or self.ppk is None or self.ppk >= WANTED_PPK:
            return None
        if abs(self.off_center or 0) <= (self.margin or 0):
            return "process" if self.pp < WANTED_PPK else "undetermined"
        if self.pp >= WANTED_PPK:
            return "steel"
        return "both" if self.pp - self.ppk >= _WORTH_CENTERING * self.pp else "process"


def capabilities(parts: Sequence[MeasuredPart]) -> dict[str, Capability]:
    """The capability of each size that any of the parts has."""
    keys = dict.fromkeys(key for part in parts for key in part.sizes)
    return {key: Capability.of([part.sizes[key] for part in parts if key in part.sizes]) for key in keys}
