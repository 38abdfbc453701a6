"""What every fit to a table does with its rows: checks, outliers, and the groups that intervals rest on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, fixed, mm, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.result import Outlier, name_outliers
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import Measurements
from cavitygeo.units import MM_PER_INCH

RESOLUTION = 0.001  # Of a micrometer, in mm.
_SAME_HEIGHT = 0.02  # Heights within this share of the depth count as one.
_OUTLYING = 4.5  # Robust standard deviations.
_BLUNDER = 25  # Likewise. No scatter reaches this far.
LEAST_BLUNDER = 0.05  # In modules. A reading that is off by less may be real.
_FEWEST_GROUPS = 3
_MOST_GROUPS = 100  # More would only slow the jackknife.


class Readings:
    """A table while it is being fitted. It collects the outliers and the findings of each column in turn.

    `groups` numbers the rows by part, since a part's teeth shrink together; with too few parts, by tooth or row.
    """

    def __init__(self, mold: Mold, table: Measurements, drop_outliers: bool, caliper: bool) -> None:
        self.mold, self.table, self.drop_outliers, self.caliper = mold, table, drop_outliers, caliper
        self.outliers: list[Outlier] = []
        self.count = 0
        self._unsound: dict[str, Array] = {}
        self._findings: list[Finding] = []
        teeth = [f"{part}/{tooth}" for part, tooth in zip(table.parts, table.teeth, strict=True)]
        labels = next((each for each in (table.parts, teeth) if len(set(each)) >= _FEWEST_GROUPS), table.rows)
        numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
        self.groups: Array = np.array([numbers[label] for label in labels]) % _MOST_GROUPS

    def warn(self, code: str, text: str) -> None:
        self._findings.append(Finding(code, text))

    def screened(self, column: str, values: Array, offsets: Array | None = None) -> Array:
        """Notes the outliers among a column's values, and returns the values that go into the fit.

        `offsets` tell how far each lies from its like, in mm. By default that is from their median.
        Of several cavities, each is screened on its own, since they may differ.
        """
        median = float(np.nanmedian(values))
        offsets = values - median if offsets is None else offsets
        spread, least = np.full(len(values), _spread(offsets)), LEAST_BLUNDER * self.mold.part.tooth_size
        if len(labels := set(self.table.cavities)) > 1:
            offsets, cavities = offsets.copy(), np.array(self.table.cavities)
            for label in labels:
                if count_of(offsets[own := cavities == label]):
                    offsets[own] -= np.nanmedian(offsets[own])
                    spread[own] = _spread(offsets[own])
        # Two readings cannot tell which of them is wrong, only that they are too far apart.
        gross = np.abs(offsets) > np.clip(_BLUNDER * spread, least, 2 * least + 0.01 * median)
        far = gross | (np.abs(offsets) > _OUTLYING * spread)
        for row in np.flatnonzero(far):
            blunder = bool(gross[row]) and not self.drop_outliers
            written = self.table.lengths[column][row]
            self.outliers.append(Outlier(self.table.rows[row], column, written, offsets[row], blunder))
        kept = np.where(far & self.drop_outliers, np.nan, values)
        self.count += count_of(kept)
        self._unsound[column] = self._unsound.get(column, False) | (far if self.drop_outliers else gross)
        return kept

    @property
    def sound_table(self) -> Measurements:
        """The table without its blunders, and without the readings that were left out."""
        lengths = self.table.lengths
        sound = {column: np.where(rows, np.nan, lengths[column]) for column, rows in self._unsound.items()}
        return replace(self.table, lengths=lengths | sound)

    @property
    def _may_read_low(self) -> bool:
        """Whether diameters were taken as true ones, though no tooth lies opposite another."""
        return bool(self.mold.basis.teeth % 2) and not self.caliper and not self.table.of_tester

    @property
    def hint(self) -> str:
        """Sentences on what may lie behind implausible rates."""
        hint = f" Outliers may be the cause: {name_outliers(self.outliers)}." if self.outliers else ""
        if self._may_read_low:
            hint += f" For a micrometer across an odd tooth count, add {named('--caliper')}."
        return hint

    def findings(self) -> Iterator[Finding]:
        """Those of the columns, and then those about the table as a whole."""
        yield from self._findings
        if self._may_read_low and any(map(self.table.has, ("tip_diameter", "root_diameter"))):
            yield Finding(
                "odd-teeth",
                "With an odd tooth count a micrometer or caliper reads less than the tip or root diameter. The "
                f"table was taken as true diameters; if it holds such readings, add {fixed('--caliper', True)}.",
            )
        if self.outliers:
            fate = "They were left out."
            if not self.drop_outliers:
                fate = f"They are in the fit: mend them, or add {fixed('--drop-outliers', True)}."
            far = name_outliers(self.outliers)
            yield Finding("outliers", f"These readings lie far from the others: {far}. {fate}")
        if not any(self.table.parts):
            yield Finding(
                "few-parts",
                "The table names no parts, so the intervals may leave out how shots differ. Add a column part.",
            )
        elif len(set(self.table.parts)) < _FEWEST_GROUPS:
            yield Finding(
                "few-parts",
                "With fewer than 3 parts, the intervals leave out how parts differ from shot to shot.",
            )


def count_of(values: Array) -> int:
    """How many rows have a reading."""
    return int(np.count_nonzero(~np.isnan(values)))


def _spread(offsets: Array) -> float:
    """A robust standard deviation, widened for few readings and no less than a micrometer resolves."""
    return max(1.4826 * float(np.nanmedian(np.abs(offsets))) * (1 + 5 / count_of(offsets)), RESOLUTION)


def check_units(name: str, values: Array, size: float) -> None:
    """Refuses a column that seems to be in other units. `size` is about what it should hold."""
    typical = float(np.nanmedian(values))
    for factor, read, meant in ((MM_PER_INCH, "mm", "inch"), (1 / MM_PER_INCH, "inches", "mm")):
        if 0.5 < typical * factor / size < 2:
            raise refusal(
                "wrong-units",
                f"Read in {read}, {name} is about {mm(typical)}, where about {mm(size)} is expected. "
                f"The table seems to be in {'inches' if meant == 'inch' else meant}: add {fixed('--units', meant)}.",
            )


def height_levels(table: Measurements, depth: float) -> Array:
    """Numbers the distinct heights of the thicknesses from 0 up; -1 where there is none.

    A height above the tooth's `depth` is refused.
    """
    heights = np.where(np.isnan(table.lengths["thickness"]), np.nan, table.lengths["height"])
    if (heights > depth).any():
        row = int((heights > depth).argmax())
        raise refusal(
            "out-of-range",
            f"In {table.rows[row]} the height of {mm(heights[row])} is above the tooth's depth of {mm(depth)}. "
            "Both run from the chord through the tooth's root corners.",
        )
    starts: list[float] = []
    for height in np.unique(heights[~np.isnan(heights)]):
        if not starts or height - starts[-1] > _SAME_HEIGHT * depth:
            starts.append(height)
    return np.asarray(np.where(np.isnan(heights), -1, np.searchsorted(starts, heights, "right") - 1))
