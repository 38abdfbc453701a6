"""What every fit to a table does with its rows: outliers, and the groups that intervals rest on."""

from dataclasses import dataclass, field

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.tables.table import Measurements
from cavitygeo.units import MM_PER_INCH

_SAME_HEIGHT = 0.02  # Heights within this share of the depth count as one.
_OUTLYING = 4.5  # Robust standard deviations.
_BLUNDER = 25
_MOST_GROUPS = 100


@dataclass
class Outliers:
    """Collects the readings that lie far from their like. `blunders` are too far off to be scatter."""

    rows: list[str]
    module: float
    drop: bool
    found: list[dict[str, str | float]] = field(default_factory=list)
    blunders: list[str] = field(default_factory=list)

    def screen(self, column: str, values: Array, offsets: Array) -> Array:
        """Notes the outliers of a column, and returns which rows to leave out."""
        off, spread, least = np.abs(offsets), _spread(offsets), 0.05 * self.module
        # Two readings cannot tell which of them is wrong, only that they are too far apart.
        gross = off > min(max(_BLUNDER * spread, least), 2 * least + 0.01 * float(np.nanmedian(values)))
        far = gross | (off > _OUTLYING * spread)
        self.blunders += [f"{self.rows[row]}, {column}" for row in np.flatnonzero(gross & (not self.drop))]
        self.found += [
            {"row": self.rows[row], "column": column, "value": values[row], "offset": offsets[row]}
            for row in np.flatnonzero(far)
        ]
        return np.asarray(far & self.drop)

    @property
    def named(self) -> str:
        more = f"; and {len(self.found) - 12} more" if self.found[12:] else ""
        return "; ".join(f"{outlier['row']}, {outlier['column']}" for outlier in self.found[:12]) + more

    @property
    def warnings(self) -> list[str]:
        fate = (
            "They were left out." if self.drop else "They are in the fit: mend them, or add --drop-outliers."
        )
        return [f"These readings lie far from the others: {self.named}. {fate}"] if self.found else []


def _spread(offsets: Array) -> float:
    """A robust standard deviation, widened for few readings and no less than a micrometer resolves."""
    count = (~np.isnan(offsets)).sum()
    return max(1.4826 * float(np.nanmedian(np.abs(offsets))) * (1 + 5 / count), 0.001)


def check_units(name: str, values: Array, size: float) -> None:
    """`size` is about what the column should hold."""
    typical = float(np.nanmedian(values))
    for factor, read, meant in ((MM_PER_INCH, "mm", "inch"), (1 / MM_PER_INCH, "inches", "mm")):
        if 0.5 < typical * factor / size < 2:
            raise InputError(
                f"Read in {read}, {name} is about {mm(typical)}, where about {mm(size)} is expected. "
                f"The table seems to be in {'inches' if meant == 'inch' else meant}: add --units {meant}."
            )


def check_heights(table: Measurements, depth: float) -> None:
    for row, height, thickness in zip(
        table.rows, table.lengths["height"], table.lengths["thickness"], strict=True
    ):
        if thickness > 0 and height > depth:
            raise InputError(
                f"In {row} the height of {mm(height)} is above the tooth's depth of {mm(depth)}. "
                "Both run from the chord through the tooth's root corners."
            )


def height_levels(table: Measurements, depth: float) -> Array:
    """Numbers the distinct heights of the thicknesses from 0 up; -1 where there is none."""
    heights = np.where(np.isnan(table.lengths["thickness"]), np.nan, table.lengths["height"])
    starts: list[float] = []
    for height in np.unique(heights[~np.isnan(heights)]):
        if not starts or height - starts[-1] > _SAME_HEIGHT * depth:
            starts.append(height)
    return np.asarray(np.where(np.isnan(heights), -1, np.searchsorted(starts, heights, "right") - 1))


def shot_groups(table: Measurements) -> tuple[Array, list[str]]:
    """Numbers the rows by part, since a part's teeth shrink together; with too few parts, by tooth or row."""
    choices = (table.parts, [f"{p}/{t}" for p, t in zip(table.parts, table.teeth, strict=True)], table.rows)
    labels = next((labels for labels in choices if len(set(labels)) >= 3), table.rows)
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    few = "With fewer than 3 parts, the intervals leave out how parts differ from shot to shot."
    if not any(table.parts):
        few = "The table names no parts, so the intervals may leave out how shots differ. Add a column part."
    return np.array([numbers[label] for label in labels]) % _MOST_GROUPS, [few] * (labels is not table.parts)


def mean_moves(values: Array, groups: Array) -> tuple[Array, int]:
    """For a jackknife: how the mean moves as each group is left out, scaled so that the squares add up to its
    variance; and how many groups have readings.
    """
    given = ~np.isnan(values)
    counts, sums = (
        np.bincount(groups[given], weights, groups.max() + 1)
        for weights in (None, values[given] - values[given].mean())
    )
    count = int(np.count_nonzero(counts))
    return -sums / np.maximum(given.sum() - counts, 1) * np.sqrt(1 - 1 / count), count
