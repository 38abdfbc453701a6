"""Rates from ordinary gauges: those that the readings determine, with the others tied to them."""

from collections.abc import Collection

import numpy as np
from scipy import stats

from cavitygeo.compensation.shrinkage import FOUR_RATES, LARGEST_RATE
from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.axial import fit_axial, fit_lead
from cavitygeo.measure.rates.gauge_readings import Series, gauge_series
from cavitygeo.measure.rates.gauges import PINS, Gauge, Molded, design_rates
from cavitygeo.measure.rates.readings import Outliers, mean_moves, shot_groups
from cavitygeo.measure.rates.result import Fit, check_plausible
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import SETTINGS, Measurements

_MOVES = {
    "all": (1, 1, 1, 1),
    "depth": (0, 1, 0, 0),
    "thickness": (0, 0, 1, 1),
    "taper": (0, 0, -1, 1),
}
"""How the design's four rates may change, in the order in which the readings are spent on them."""

_MOST_GAIN = 3.0  # A micron of error on each gauge may move the steel by this many.
_BIAS = 0.001  # What no number of readings takes off a gauge's error.
_ROUNDING = 0.001 / 12**0.5
_STEP = 1e-4
_THICKNESSES = {*SETTINGS, "thickness"}


def fit_gauges(mold: Mold, table: Measurements, keep_ends: bool, drop_outliers: bool, caliper: bool) -> Fit:
    if keep_ends and not table.has("thickness"):
        raise InputError("--keep-ends does not apply to a table with no thickness. Leave it out.")
    outliers = Outliers(table.rows, mold.part.tooth_size, drop_outliers)
    groups, warnings = shot_groups(table)
    warnings = [*table.warnings, *warnings]
    if table.unread:
        warnings.append(f"These columns are not known, and were passed over: {', '.join(table.unread)}.")
    axial = fit_axial(mold, table.lengths["face_width"], groups, outliers, warnings)
    lead = fit_lead(mold, table.lengths["lead"], groups, outliers)
    # Balls and span depend on the lead, which the next design takes from the axial rate unless it is known.
    along = lead or (axial if mold.design.shrinkage.lead is None else None)
    expected = Molded(mold, design_rates(mold), along.rate if along else None)
    read = gauge_series(expected, table, outliers, caliper, warnings)
    if not (read or axial or lead):
        raise InputError(
            f"The readings contradict each other, and none is left: {outliers.named}. Mend them."
        )
    warnings += outliers.warnings
    levels = [gauge for gauge in read if gauge.column == "thickness"]
    ends = [levels[0], levels[-1]] if len(levels) >= 5 and not keep_ends else []
    series = {gauge: values for gauge, values in read.items() if gauge not in ends}

    hint = f" Outliers may be the cause: {outliers.named}." if outliers.found else ""
    if mold.basis.teeth % 2 and not caliper:
        hint += " For a micrometer across an odd tooth count, add --caliper."
    if any(map(table.has, PINS)):
        hint += " Check pin_diameter."
    part, free, influence = _solve(expected, series, hint) if series else (expected, [], np.zeros((4, 0)))
    warnings += check_plausible(part.rates, mold, hint) + _disagreements(part, series, groups, outliers)
    assumed, unknown = _assumptions({gauge.column for gauge in series}, free)
    if not axial and mold.design.body.face_width:
        assumed["axial"] = "not measured; face_width would give it"
    if mold.part.lead and not lead:
        assumed["lead"] = "not measured, though span and balls depend on it; lead would give it"
    if assumed:
        warnings.append(
            f"The readings do not determine every rate. Assumed: {', '.join(assumed)}. The corrected cavity gives "
            "the sizes that were gauged, but others may be off, and the intervals do not cover that."
        )
    if mold.design.shrinkage.thickness_table:
        warnings.append("The design's thickness_table gives way to a straight line from root to tip.")
    if same := [str(g) for g, v in series.items() if (v > 0).sum() > 2 and np.nanstd(v) < 1e-9]:
        warnings.append(
            f"Every reading of the {' and '.join(same)} is the same. If the gauge is too coarse to show the "
            "scatter, the intervals are too narrow."
        )

    heights = np.array([gauge.setting for gauge in levels]) / part.reads(Gauge("depth"))
    steel = Molded(mold, part.rates * [1, 1, 0, 0])
    readings = sum(int((values > 0).sum()) for values in read.values()) + sum(
        each.readings for each in (axial, lead) if each
    )
    return Fit(
        rates=part.rates,
        margins=np.where(np.isin(FOUR_RATES, unknown), np.nan, _margins(series, groups, influence)),
        heights=heights,
        height_rates=np.array([1 - np.nanmean(read[gauge]) / steel.reads(gauge) for gauge in levels]),
        used=np.array([gauge not in ends for gauge in levels], bool),
        counts={
            "parts": len(set(table.parts)),
            "teeth": len({pair for pair in zip(table.parts, table.teeth, strict=True) if pair[1]}),
            "readings": readings,
        },
        warnings=warnings,
        outliers=outliers.found,
        blunders="; ".join(outliers.blunders[:12]),
        axial=axial,
        lead=lead,
        assumed=assumed,
        gauges=[
            {
                "column": gauge.column,
                "setting": gauge.setting or None,
                "readings": int((values > 0).sum()),
                "mean": float(np.nanmean(values)),
                "expected": expected.reads(gauge),
                "residual": float(np.nanmean(values)) - part.reads(gauge),
            }
            for gauge, values in series.items()
        ],
    )


def _solve(expected: Molded, series: Series, hint: str) -> tuple[Molded, list[str], Array]:
    """The part that reads as measured, the moves that were free, and how each gauge's mean acts on each rate."""
    mold = expected.mold

    def readings(part: Molded) -> Array:
        return np.array([part.reads(gauge) for gauge in series])

    nudged = [Molded(mold, expected.rates + step, expected.lead) for step in _STEP * np.eye(4)]
    slopes = np.column_stack([readings(part) - readings(expected) for part in nudged]) / _STEP
    along = np.sign(np.gradient(expected.points))
    shifts = (
        np.column_stack([((part.points - expected.points) * along.conj()).imag for part in nudged]) / _STEP
    )
    free = _determined({gauge.column for gauge in series}, slopes, shifts)
    moves = np.array([_MOVES[name] for name in free], float).reshape(-1, 4).T
    means = np.array([np.nanmean(values) for values in series.values()])
    weights = np.array([(np.nanvar(v) / (v > 0).sum() + _BIAS**2) ** -0.5 for v in series.values()])
    influence, part = moves @ np.linalg.pinv(weights[:, None] * slopes @ moves) * weights, expected
    for _ in range(5):
        rates = part.rates + influence @ (means - readings(part))
        if np.abs(rates).max() >= LARGEST_RATE:
            check_plausible(rates, mold, hint)
        part = Molded(mold, rates, expected.lead)
    return part, free, influence


def _determined(columns: Collection[str], slopes: Array, shifts: Array) -> list[str]:
    """The moves that these gauges tell apart. `slopes` and `shifts` are what each rate does to them and the outline."""
    seen_by = {"all": set(columns), "depth": {"root_diameter", "depth"}}
    free: list[str] = []
    for name in _MOVES:
        if seen_by.get(name, _THICKNESSES).isdisjoint(columns) or (
            name == "taper" and "thickness" not in free
        ):
            continue
        moves = np.array([_MOVES[each] for each in (*free, name)]).T
        if np.linalg.matrix_rank(slopes @ moves, 1e-6) > len(free):
            gains = np.linalg.norm(shifts @ moves @ np.linalg.pinv(slopes @ moves), axis=1)
            free += [name] * bool(gains.max() <= _MOST_GAIN)
    return free


def _assumptions(columns: set[str], free: list[str]) -> tuple[dict[str, str], list[str]]:
    """How each rate was had that the readings do not determine; and those of which they show nothing directly."""
    tied = "as far from the diameter rate as in the design" if "all" in free else "kept as in the design"
    assumed = {}
    if "tip_diameter" not in columns and not {"root_diameter", "depth"} <= columns:
        how = "inferred from the other sizes" if "all" in free else tied
        assumed["diameter"] = f"{how}; tip_diameter would give it"
    if "depth" not in free:
        assumed["depth"] = f"{tied}; tip_diameter with root_diameter would give it"
    elif "diameter" in assumed and "depth" not in columns:
        assumed["depth"] = "inferred from the other sizes; tip_diameter with root_diameter would give it"
    if "thickness" not in free:
        assumed |= dict.fromkeys(FOUR_RATES[2:], f"{tied}; tip_diameter with a span or pins would give it")
    unknown = list(assumed)
    if "thickness" in free and "taper" not in free:
        how = "fitted, with root and tip as far apart as in the design; spans over two counts may part them"
        assumed |= dict.fromkeys(FOUR_RATES[2:], how)
    return assumed, unknown


def _margins(series: Series, groups: Array, influence: Array) -> Array:
    """A jackknife over the groups. A rate has no interval if a gauge that it rests on was read in only one."""
    margins = np.full(4, np.nan)
    if not series:
        return margins
    moves, counts = map(np.array, zip(*(mean_moves(v, groups) for v in series.values()), strict=True))
    rounding = _ROUNDING * (np.abs(moves).max(axis=1) < 1e-9)
    for i, row in enumerate(influence):
        if row.any() and (count := counts[np.abs(row) > 0.05 * np.abs(row).max()].min()) > 1:
            margins[i] = stats.t.ppf(0.975, count - 1) * np.linalg.norm([*(row @ moves), *(row * rounding)])
    return margins


def _disagreements(part: Molded, series: Series, groups: Array, outliers: Outliers) -> list[str]:
    """Where there are more gauges than free rates, one part may not be able to give them all."""
    off = {}
    for gauge, values in series.items():
        left = float(np.nanmean(values)) - part.reads(gauge)
        if abs(left) > 3 * np.hypot(np.linalg.norm(mean_moves(values, groups)[0]), _BIAS):
            off[gauge] = left
    if not off:
        return []
    listed = "; ".join(
        f"the {gauge} reads {mm(abs(left))} {'more' if left > 0 else 'less'}" for gauge, left in off.items()
    )
    words = f"The gauges disagree. Against the best fit, {listed}. Check their zeros and settings"
    if max(map(abs, off.values())) > 0.05 * part.mold.part.tooth_size and not outliers.blunders:
        raise InputError(f"{words}, or leave one out.")
    return [f"{words}. If they are right, the corrected cavity cannot give them all: fit a scan."]
