"""Shrinkage rates. Each is (cavity − part) / cavity."""

from dataclasses import dataclass
from typing import Any

LARGEST_RATE = 0.1
"""No molding plastic shrinks this much; such a number is most likely a percentage."""


@dataclass(frozen=True, kw_only=True)
class Shrinkage:
    """The rates of tip diameter, tooth depth, chordal thickness at root and tip, and face width."""

    diameter: float
    depth: float
    thickness_root: float
    thickness_tip: float
    axial: float

    @classmethod
    def uniform(cls, rate: float) -> "Shrinkage":
        return cls(diameter=rate, depth=rate, thickness_root=rate, thickness_tip=rate, axial=rate)

    def thickness(self, height: Any) -> Any:
        """The thickness rate at a relative tooth height (Kim 2000, eq. 11)."""
        return self.thickness_root + (self.thickness_tip - self.thickness_root) * height

    def grown(self, size: float) -> float:
        """The cavity size for a part size that shrinks by the diameter rate."""
        return size / (1 - self.diameter)
