"""Kim's shrinkage model: where a point of the part lies in the cavity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.geometry.gear import Gear


@dataclass(frozen=True)
class ShrinkageModel:
    """The map between a part and its cavity, for the half tooth on the +Y side of +X."""

    rates: Shrinkage
    tip_radius: float
    reference_line: float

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
        radius = self.cavity_radius(np.abs(points))
        return radius * np.exp(1j * np.arcsin(self.cavity_half_thickness(points) / radius))
