"""The sizes of each part that went into a fit, by which cavities are compared."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.result import Fit, rate_lengths
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import MEASURED, SETTINGS, Measurements


@dataclass(frozen=True)
class Sizes:
    """A row for each scan or each row of a table, with NaN where a size was not read. Lengths are mm.

    `parts` has each row's cavity and part. `teeth` has its tooth, or is empty text.
    """

    parts: list[tuple[str, str]]
    teeth: list[str]
    values: dict[str, Array]

    def means(self, keys: list[Any]) -> tuple[list[Any], dict[str, Array]]:
        """The distinct `keys`, of which each row has one, and each size's mean over the rows of each."""
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        index = np.array([numbers[key] for key in keys], int)
        means = {}
        for name, values in self.values.items():
            counts = np.bincount(index, ~np.isnan(values))
            means[name] = np.bincount(index, np.nan_to_num(values)) / np.where(counts, counts, np.nan)
        return list(numbers), means


def sizes_of(fit: Fit, mold: Mold, cavities: tuple[str, ...]) -> Sizes:
    """`cavities` has a label for each of the fit's files, or is empty."""
    if table := fit.table:
        parts = [
            (cavity, part or row) for (cavity, part), row in zip(table.cavity_parts, table.rows, strict=True)
        ]
        return Sizes(parts, table.teeth, dict(_table_sizes(table)))
    scans: list[dict[str, Any]] = fit.scans
    rates = np.array([[scan["shrinkage"][name] for name in FOUR_RATES] for scan in scans], float).reshape(
        -1, 4
    )
    tip, depth, at_root, at_tip = (rate_lengths(mold) * (1 - rates)).T
    parts = [(cavities[number] if cavities else "", str(number)) for number in range(len(scans))]
    values = {"tip_diameter": tip, "depth": depth, "thickness": (at_root + at_tip) / 2}
    return Sizes(parts, [""] * len(parts), values)


def _table_sizes(table: Measurements) -> Iterator[tuple[str, Array]]:
    """Spans and pins are told apart by their settings. A thickness is taken from the usual one at its height."""
    for column in filter(table.has, MEASURED):
        values = table.lengths[column]
        read = ~np.isnan(values)
        if column == "thickness":
            powers = np.vander(np.nan_to_num(table.lengths["height"]), 4)
            yield column, values - powers @ np.linalg.lstsq(powers[read], values[read])[0]
        elif column in SETTINGS:
            settings = table.lengths[SETTINGS[column]].round(6)
            used = np.unique(settings[read & (settings > 0)])
            if len(used) < 2:
                yield column, values
            else:
                yield from (
                    (f"{column} ({each:g})", np.where(settings == each, values, np.nan)) for each in used
                )
        elif column != "lead":  # Microns of lead are no microns of steel.
            yield column, values
