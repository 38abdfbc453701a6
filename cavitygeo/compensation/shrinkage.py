"""Shrinkage rates. Each is (cavity − part) / cavity."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

LARGEST_RATE = 0.1
"""No molding plastic shrinks this much; such a number is most likely a percentage."""

FOUR_RATES = ("diameter", "depth", "thickness_root", "thickness_tip")


@dataclass(frozen=True, kw_only=True)
class Shrinkage:
    """The rates of tip diameter, tooth depth, chordal thickness at root and tip, and face width.

    `thickness_table` holds pairs of relative height and thickness rate. Where it is given, it
    describes the plastic better than the straight line from `thickness_root` to `thickness_tip`.
    """

    diameter: float
    depth: float
    thickness_root: float
    thickness_tip: float
    axial: float
    thickness_table: tuple[tuple[float, float], ...] = ()

    @classmethod
    def uniform(cls, rate: float) -> "Shrinkage":
        return cls(diameter=rate, depth=rate, thickness_root=rate, thickness_tip=rate, axial=rate)

    def thickness(self, height: Any) -> Any:
        """The thickness rate at a relative tooth height: from the table, or else Kim 2000, eq. 11."""
        if not self.thickness_table:
            return self.thickness_root + (self.thickness_tip - self.thickness_root) * height
        # Fillets dip a little below height 0. Going on straight there keeps them free of a kink.
        inside = np.clip(height, 0, 1)
        return self._curve(inside) + self._curve(inside, 1) * (height - inside)

    @cached_property
    def _curve(self) -> Any:
        """PCHIP, which is smooth and never overshoots. Past a table's ends it stays level."""
        from scipy.interpolate import PchipInterpolator

        table = list(self.thickness_table)
        table = [(0.0, table[0][1])] * (table[0][0] > 0) + table + [(1.0, table[-1][1])] * (table[-1][0] < 1)
        return PchipInterpolator(*np.transpose(table))

    def grown(self, size: float) -> float:
        """The cavity size for a part size that shrinks by the diameter rate."""
        return size / (1 - self.diameter)
