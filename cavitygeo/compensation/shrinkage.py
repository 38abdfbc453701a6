"""Shrinkage rates. Each is (cavity − part) / cavity."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

LARGEST_RATE = 0.1
"""No molding plastic shrinks this much; such a number is most likely a percentage."""

FOUR_RATES = ("diameter", "depth", "thickness_root", "thickness_tip")


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """How far each rate may be off, either way, whatever the others do."""

    diameter: float
    depth: float
    thickness_root: float
    thickness_tip: float
    axial: float


@dataclass(frozen=True, kw_only=True)
class Shrinkage:
    """The rates of tip diameter, tooth depth, chordal thickness at root and tip, and face width.

    `thickness_table` holds pairs of relative height and thickness rate. Where it is given, it
    describes the plastic better than the straight line from `thickness_root` to `thickness_tip`.
    `lead` is the measured rate of a helix's lead, which otherwise has the axial one.
    """

    diameter: float
    depth: float
    thickness_root: float
    thickness_tip: float
    axial: float
    thickness_table: tuple[tuple[float, float], ...] = ()
    uncertainty: Uncertainty | None = None
    lead: float | None = None

    @classmethod
    def uniform(cls, rate: float) -> "Shrinkage":
        return cls(diameter=rate, depth=rate, thickness_root=rate, thickness_tip=rate, axial=rate)

    @property
    def of_lead(self) -> float:
        return self.axial if self.lead is None else self.lead

    def cases(self, middles: bool = False) -> list["Shrinkage"]:
        """Exact rates for each combination of the four rates' extremes.

        `middles` adds the given diameter and depth rates, which slide the tooth along its own curves.
        """
        if self.uncertainty is None:
            return [self]
        ends = (-1, 1)
        radial = (-1, 0, 1) if middles else ends
        widths = np.array([getattr(self.uncertainty, key) for key in FOUR_RATES])
        steps = (widths * list(product(radial, radial, ends, ends))).tolist()
        return list(dict.fromkeys(self._moved(*step) for step in steps))

    def _moved(self, diameter: float, depth: float, root: float, tip: float) -> "Shrinkage":
        return Shrinkage(
            diameter=self.diameter + diameter,
            depth=self.depth + depth,
            thickness_root=self.thickness_root + root,
            thickness_tip=self.thickness_tip + tip,
            axial=self.axial,
            thickness_table=tuple((h, rate + root + (tip - root) * h) for h, rate in self.thickness_table),
        )

    def greatest(self) -> "Shrinkage":
        """The same shrinkage with the diameter and axial rates at the top of their ranges."""
        if (off := self.uncertainty) is None:
            return self
        return replace(
            self, diameter=self.diameter + off.diameter, axial=self.axial + off.axial, uncertainty=None
        )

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
