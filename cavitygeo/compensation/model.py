"""Kim's shrinkage model: where a point of the part lies in the cavity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import bisect


@dataclass(frozen=True)
class ShrinkageModel:
    """The map between a part and its cavity, for the half tooth on the +Y side of +X.

    Eq. 23 thickens a tooth about its own center line, which would tear the outline in the middle of
    the gap. So the change of angle fades to zero between the two angles of `fade`: the flank's
    foot and the gap's middle. With `other_fade`, the same for the -Y side, it maps a whole tooth.
    """

    rates: Shrinkage
    tip_radius: float
    reference_line: float
    fade: tuple[float, float] | None = None
    other_fade: tuple[float, float] | None = None

    @classmethod
    def of(cls, part: Gear, rates: Shrinkage) -> "ShrinkageModel":
        return cls(rates, part.tip_diameter / 2, part.reference_line)

    def cavity_radius(self, radius: Any) -> Any:
        """Kim 2000, eq. 14."""
        return self.rates.grown(self.tip_radius) - (self.tip_radius - radius) / (1 - self.rates.depth)

    def relative_height(self, points: Any) -> Any:
        """Kim 2000, eq. 21–22."""
        return (np.real(points) - self.reference_line) / (self.tip_radius - self.reference_line)

    def cavity_half_thickness(self, points: Any) -> Any:
        """Kim 2000, eq. 23."""
        return np.imag(points) / (1 - self.rates.thickness(self.relative_height(points)))

    def to_cavity(self, points: Any) -> Any:
        radius, angle = self.cavity_radius(np.abs(points)), np.angle(points)
        change = np.arcsin(np.clip(self.cavity_half_thickness(points) / radius, -1, 1)) - angle
        if self.fade:
            past = np.clip((angle - self.fade[0]) / (self.fade[1] - self.fade[0]), 0, 1)
            if other := self.other_fade:
                past = np.maximum(past, np.clip((-angle - other[0]) / (other[1] - other[0]), 0, 1))
            change = change * (1 - past**2 * (3 - 2 * past))
        return radius * np.exp(1j * (angle + change))

    def to_part(self, points: Any) -> Any:
        """The inverse of `to_cavity`: shrinkage itself."""
        radius = self.tip_radius - (self.rates.grown(self.tip_radius) - np.abs(points)) * (
            1 - self.rates.depth
        )
        angle = np.angle(points)

        def excess(trial: Any) -> Any:
            return np.angle(self.to_cavity(radius * np.exp(1j * trial))) - angle

        low, high = np.minimum(0.6 * angle, 1.4 * angle), np.maximum(0.6 * angle, 1.4 * angle)
        return radius * np.exp(1j * bisect(excess, low, high, steps=46))
