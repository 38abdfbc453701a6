"""Rates from a measuring table (Kim 2000, eq. 8–11)."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from cavitygeo.errors import InputError
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.measure.rates.axial import fit_axial, fit_lead
from cavitygeo.measure.rates.from_gauges import fit_gauges
from cavitygeo.measure.rates.gauges import caliper_share
from cavitygeo.measure.rates.readings import Outliers, check_heights, check_units, height_levels, shot_groups
from cavitygeo.measure.rates.result import Fit, check_plausible
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import PROJECTOR, SETTINGS, Measurements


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
        """Eq. 10."""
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
    return float(np.nanmean(values)) if not np.isnan(values).all() else np.nan


def fit_table(mold: Mold, table: Measurements, keep_ends: bool, drop_outliers: bool, caliper: bool) -> Fit:
    if not table.has("thickness") or any(map(table.has, ("root_diameter", *SETTINGS))):
        return fit_gauges(mold, table, keep_ends, drop_outliers, caliper)
    section = ToothSection.of(mold.cavity, mold.basis)
    _check_readings(mold, table, section)
    diameter, depth, height, thickness = (table.lengths[name].copy() for name in PROJECTOR)
    warnings = [*table.warnings, *_about_cavity(mold, caliper)]
    if caliper:
        diameter /= caliper_share(mold, "tip_diameter")
    level = height_levels(table, section.depth)
    if level.max() + 1 < (3 if keep_ends else 5):
        other = ", or add --keep-ends" if level.max() >= 2 else ""
        raise InputError(
            f"The thickness was measured at too few heights: {level.max() + 1}. A line needs 3, besides the "
            f"lowest and highest, which are left out. Measure at 5 heights or more{other}."
        )
    trial = _Trial(mold.cavity.tip_diameter, section, diameter, depth, height, thickness, level, keep_ends)

    outliers, (groups, few_parts) = (
        Outliers(table.rows, mold.part.tooth_size, drop_outliers),
        shot_groups(table),
    )
    for name, values, off in _offsets(trial):
        values[outliers.screen(name, values, off)] = np.nan
    axial = fit_axial(mold, table.lengths["face_width"], groups, outliers, warnings)
    lead = fit_lead(mold, table.lengths["lead"], groups, outliers)
    warnings += outliers.warnings

    rates, heights, height_rates, used = trial.solve(np.ones(len(depth), bool))
    hints = {
        f" Outliers may be the cause: {outliers.named}.": outliers.found,
        " For a micrometer across an odd tooth count, add --caliper.": mold.basis.teeth % 2 and not caliper,
        " Heights run up from the root corners, not down from the tip.": rates[2] - rates[3] > 0.3,
    }
    warnings += check_plausible(rates, mold, "".join(hint for hint in hints if hints[hint]))
    warnings += few_parts
    teeth = {
        pair
        for pair, value in zip(zip(table.parts, table.teeth, strict=True), thickness, strict=True)
        if value > 0
    }
    counts = {
        "parts": len(set(table.parts)),
        "teeth": len(teeth),
        "readings": int((np.array([diameter, depth, thickness]) > 0).sum())
        + sum(each.readings for each in (axial, lead) if each),
    }
    return Fit(
        rates=rates,
        margins=_margins(trial, groups),
        heights=heights,
        height_rates=height_rates,
        used=used,
        counts=counts,
        warnings=warnings,
        outliers=outliers.found,
        axial=axial,
        lead=lead,
        blunders="; ".join(outliers.blunders[:12]),
    )


def _check_readings(mold: Mold, table: Measurements, section: ToothSection) -> None:
    sizes = {
        "tip_diameter": mold.cavity.tip_diameter,
        "depth": section.depth,
        "thickness": section.thickness(0.5),
    }
    for name, size in sizes.items():
        if np.isnan(table.lengths[name]).all():
            raise InputError(f"The table has no {name}. Fill that column in on at least one row.")
        check_units(name, table.lengths[name], size)
    check_heights(table, float(np.nanmedian(table.lengths["depth"])))
    # Shops also number teeth on through all parts, so only the count within one part tells.
    on_part: dict[str, set[str]] = {}
    for part, tooth in zip(table.parts, table.teeth, strict=True):
        on_part.setdefault(part, set()).add(tooth)
    for part, teeth in on_part.items():
        if part and len(teeth - {""}) > mold.basis.teeth:
            raise InputError(
                f"The table lists {len(teeth)} teeth on part {part}, but this cavity has "
                f"{mold.basis.teeth}. Check gear.teeth and cavity.test_teeth."
            )


def _about_cavity(mold: Mold, caliper: bool) -> list[str]:
    warnings = []
    if mold.basis.teeth % 2 and not caliper:
        warnings.append(
            "With an odd tooth count a micrometer across the tips reads less than the tip diameter. The table "
            "was taken as true diameters; if it holds such readings, add --caliper."
        )
    if mold.basis.find("fillet"):
        warnings.append(
            "This cavity has root fillets, so its parts show no root corners to measure heights from. The fit "
            "takes the corners of the flanks drawn on to the root circle. A scan is the safer way."
        )
    return warnings


def _offsets(trial: _Trial) -> list[tuple[str, Array, Array]]:
    """For each column: its readings, and how far each lies from its like, in mm."""
    depth = float(np.nanmedian(trial.depth))
    rates, measured = trial.row_rates(depth), trial.level >= 0
    few = np.flatnonzero(measured)[:: 1 + measured.sum() // 500]
    slope = stats.theilslopes(rates[few], trial.height[few]).slope
    root = np.nanmedian(rates - slope * trial.height)
    usual = root + slope * trial.height
    for level in range(trial.level.max() + 1):
        if (rows := trial.level == level).sum() >= 3:
            usual[rows] = np.median(rates[rows])
    return [
        ("tip_diameter", trial.diameter, trial.diameter - np.nanmedian(trial.diameter)),
        ("depth", trial.depth, trial.depth - depth),
        ("thickness", trial.thickness, (usual - rates) * trial.section.thickness(trial.height / depth)),
    ]


def _margins(trial: _Trial, groups: Array) -> Array:
    """A jackknife over the groups of rows."""
    estimates = np.array([trial.solve(groups != group)[0] for group in np.unique(groups)])
    margins = np.full(4, np.nan)
    for i, column in enumerate((trial.diameter, trial.depth, trial.thickness, trial.thickness)):
        if (count := len(np.unique(groups[~np.isnan(column)]))) > 1:
            squares = ((estimates[:, i] - estimates[:, i].mean()) ** 2).sum()
            margins[i] = stats.t.ppf(0.975, count - 1) * np.sqrt(squares * (count - 1) / count)
    return margins
