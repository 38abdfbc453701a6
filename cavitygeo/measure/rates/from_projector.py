"""Rates from a profile projector's diameters, depths and thicknesses (Kim 2000, eq. 8–11)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from cavitygeo.errors import refusal
from cavitygeo.findings import fixed, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.measure.rates.gauges import caliper_share
from cavitygeo.measure.rates.readings import Readings, check_units, count_of, height_levels
from cavitygeo.measure.rates.result import Fit, check_plausible
from cavitygeo.measure.statistics import jackknife
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import PROJECTOR, Measurements

_FEWEST_HEIGHTS = 3  # For a line, with one to spare.
_UPSIDE_DOWN = 0.3  # The root's rate exceeds the tip's by this much when heights are taken from the tip.


@dataclass(frozen=True)
class _Trial:
    """The readings beside the cavity that they are held against. `level` numbers each row's height."""

    tip_diameter: float
    section: ToothSection
    diameter: Array
    depth: Array
    height: Array
    thickness: Array
    level: Array
    keep_ends: bool

    def row_rates(self, depth: float) -> Array:
        """The thickness rate of each row, on teeth of this depth (Kim 2000, eq. 10)."""
        return np.asarray(1 - self.thickness / self.section.thickness(self.height / depth))

    def solve(self, rows: Array) -> tuple[Array, Array, Array, Array]:
        """From these rows: the four rates; and for each height its relative value, mean rate, and use."""
        diameter, depth = _mean(self.diameter[rows]), _mean(self.depth[rows])
        scale = _mean(self.depth) if np.isnan(depth) else depth
        rows = rows & ~np.isnan(self.thickness)
        levels, index = np.unique(self.level[rows], return_inverse=True)
        heights, rates = (
            np.bincount(index, values[rows]) / np.bincount(index)
            for values in (self.height / scale, self.row_rates(scale))
        )
        used = self.keep_ends | ((levels > 0) & (levels < self.level.max()))
        slope, root = np.polyfit(heights[used], rates[used], 1) if used.sum() > 1 else (np.nan, np.nan)
        four = [1 - diameter / self.tip_diameter, 1 - depth / self.section.depth, root, root + slope]
        return np.array(four), heights, rates, used


def _mean(values: Array) -> float:
    return float(np.nanmean(values)) if count_of(values) else np.nan


def fit_projector(readings: Readings, keep_ends: bool) -> Fit:
    """Fits a line to the thickness rates over height, without the lowest and highest unless `keep_ends`."""
    mold, table = readings.mold, readings.table
    section = ToothSection.of(mold.cavity, mold.basis)
    _check_columns(mold, table, section)
    diameter, depth, height, thickness = (table.lengths[name] for name in PROJECTOR)
    if readings.caliper:
        diameter = diameter / caliper_share(mold, "tip_diameter")
    level = height_levels(table, float(np.nanmedian(depth)))
    if level.max() + 1 < _FEWEST_HEIGHTS + (0 if keep_ends else 2):
        other = f", or add {fixed('--keep-ends', True)}" if level.max() + 1 >= _FEWEST_HEIGHTS else ""
        raise refusal(
            "too-few-readings",
            f"The thickness was measured at too few heights: {level.max() + 1}. A line needs 3, besides the "
            f"lowest and highest, which are left out. Measure at 5 heights or more{other}.",
        )
    if mold.basis.find("fillet"):
        readings.warn(
            "no-root-corners",
            "This cavity has root fillets, so its parts show no root corners to measure heights from. The fit "
            "takes the corners of the flanks drawn on to the root circle. A scan is the safer way.",
        )
    trial = _Trial(mold.cavity.tip_diameter, section, diameter, depth, height, thickness, level, keep_ends)
    trial = replace(
        trial,
        diameter=readings.screened("tip_diameter", diameter),
        depth=readings.screened("depth", depth),
        thickness=readings.screened("thickness", thickness, _thickness_offsets(trial)),
    )
    rates, heights, height_rates, used = trial.solve(np.ones(len(depth), bool))
    hint = readings.hint
    if rates[2] - rates[3] > _UPSIDE_DOWN:
        hint += " Heights run up from the root corners, not down from the tip."
    parts = table.cavity_parts
    teeth = {(parts[row], table.teeth[row]) for row in np.flatnonzero(trial.thickness > 0)}
    return Fit(
        findings=tuple(check_plausible(rates, mold, hint)),
        rates=rates,
        margins=_margins(trial, rates, readings.groups),
        heights=heights,
        height_rates=height_rates,
        used=used,
        counts={"teeth": len(teeth)},
    )


def _check_columns(mold: Mold, table: Measurements, section: ToothSection) -> None:
    sizes = {
        "tip_diameter": mold.cavity.tip_diameter,
        "depth": section.depth,
        "thickness": section.thickness(0.5),
    }
    for name, size in sizes.items():
        if not table.has(name):
            raise refusal(
                "missing-column", f"The table has no {name}. Fill that column in on at least one row."
            )
        check_units(name, table.lengths[name], size)
    # Shops also number teeth on through all parts, so only the count within one part tells.
    on_part: dict[tuple[str, str], set[str]] = {}
    for molded, tooth in zip(table.cavity_parts, table.teeth, strict=True):
        on_part.setdefault(molded, set()).add(tooth)
    for (_, part), teeth in on_part.items():
        if part and len(teeth - {""}) > mold.basis.teeth:
            raise refusal(
                "wrong-teeth",
                f"The table lists {len(teeth)} teeth on part {part}, but this cavity has "
                f"{mold.basis.teeth}. Check {named('gear.teeth')} and cavity.test_teeth.",
            )


def _thickness_offsets(trial: _Trial) -> Array:
    """How far each thickness lies from the others at its height, or from a robust line, in mm."""
    depth = float(np.nanmedian(trial.depth))
    rates, measured = trial.row_rates(depth), trial.level >= 0
    few = np.flatnonzero(measured)[:: 1 + measured.sum() // 500]
    slope = stats.theilslopes(rates[few], trial.height[few]).slope
    root = np.nanmedian(rates - slope * trial.height)
    usual = root + slope * trial.height
    for level in range(trial.level.max() + 1):
        if (rows := trial.level == level).sum() >= 3:
            usual[rows] = np.median(rates[rows])
    return np.asarray((usual - rates) * trial.section.thickness(trial.height / depth))


def _margins(trial: _Trial, rates: Array, groups: Array) -> Array:
    """The rates' margins, by a jackknife over the groups of rows."""
    replicates = np.array([trial.solve(groups != group)[0] for group in np.unique(groups)])
    margins = np.full(4, np.nan)
    for i, column in enumerate((trial.diameter, trial.depth, trial.thickness, trial.thickness)):
        if rate := jackknife(rates[i], replicates[:, i], len(np.unique(groups[~np.isnan(column)]))):
            margins[i] = rate.margin
    return margins
