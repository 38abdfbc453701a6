"""Rates from ordinary gauges: those that the readings determine, with the others tied to them."""

from collections.abc import Collection, Iterator

import numpy as np

from cavitygeo.compensation.shrinkage import FOUR_RATES, LARGEST_RATE
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.gauge_readings import Series, gauge_series
from cavitygeo.measure.rates.gauges import PINS, Gauge, Molded, design_rates
from cavitygeo.measure.rates.readings import LEAST_BLUNDER, RESOLUTION, Readings, count_of
from cavitygeo.measure.rates.result import Axial, Fit, check_plausible, name_outliers
from cavitygeo.measure.statistics import coverage_factor, jackknife_shifts
from cavitygeo.reading.tables.table import SETTINGS

_MOVES = {
    "all": (1, 1, 1, 1),
    "depth": (0, 1, 0, 0),
    "thickness": (0, 0, 1, 1),
    "taper": (0, 0, -1, 1),
}
"""How the design's four rates may change, in the order in which the readings are spent on them."""

_MOST_GAIN = 3.0  # A micron of error on each gauge may move the steel by this many.
_BIAS = 0.001  # What no number of readings takes off a gauge's error, in mm.
_ROUNDING = RESOLUTION / 12**0.5  # The standard error of readings that are all the same.
_STEP = 1e-4  # Of a rate, for derivatives.
# A rate does not rest on a gauge with less than this share of the strongest's influence.
_SLIGHT_INFLUENCE = 0.05
_DISAGREEING = 3  # Standard errors between a gauge's mean and the fit.
_THICKNESSES = {*SETTINGS, "thickness"}


def fit_gauges(readings: Readings, keep_ends: bool, axial: Axial | None, lead: Axial | None) -> Fit:
    """`axial` and `lead` are the rates along the axis, as far as the table gives them."""
    mold, table = readings.mold, readings.table
    if keep_ends and not table.has("thickness"):
        raise refusal(
            "conflicting-options",
            f"{named('--keep-ends')} does not apply to a table with no thickness. Leave it out.",
        )
    # Balls and span depend on the lead, which the next design takes from the axial rate unless it is known.
    along = lead or (axial if mold.design.shrinkage.lead is None else None)
    expected = Molded(mold, design_rates(mold), along.rate if along else None)
    read = gauge_series(expected, readings)
    if not readings.count:
        raise refusal(
            "outliers",
            f"The readings contradict each other, and none is left: {name_outliers(readings.outliers)}. Mend them.",
        )
    levels = [gauge for gauge in read if gauge.column == "thickness"]
    ends = [levels[0], levels[-1]] if len(levels) >= 5 and not keep_ends else []
    series = {gauge: values for gauge, values in read.items() if gauge not in ends}

    hint = readings.hint + (" Check pin_diameter." if any(map(table.has, PINS)) else "")
    part, free, influence = _solve(expected, series, hint) if series else (expected, [], np.zeros((4, 0)))
    assumed, unknown = _assumptions({gauge.column for gauge in series}, free)
    if not axial and mold.design.body.face_width:
        assumed["axial"] = "not measured; face_width would give it"
    if mold.part.lead and not lead:
        assumed["lead"] = "not measured, though span and balls depend on it; lead would give it"
    findings = (
        *check_plausible(part.rates, mold, hint),
        *_disagreements(part, series, readings),
        *_limitations(part, series, assumed),
    )
    heights = np.array([gauge.setting for gauge in levels]) / part.reads(Gauge("depth"))
    steel = Molded(mold, part.rates * [1, 1, 0, 0])
    return Fit(
        rates=part.rates,
        margins=np.where(np.isin(FOUR_RATES, unknown), np.nan, _margins(series, readings.groups, influence)),
        heights=heights,
        height_rates=np.array([1 - np.nanmean(read[gauge]) / steel.reads(gauge) for gauge in levels]),
        used=np.array([gauge not in ends for gauge in levels], bool),
        counts={
            "teeth": len({pair for pair in zip(table.cavity_parts, table.teeth, strict=True) if pair[1]})
        },
        findings=findings,
        assumed=assumed,
        gauges=[
            {
                "column": gauge.column,
                "setting": gauge.setting or None,
                "readings": count_of(values),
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
    weights = np.array([(np.nanvar(v) / count_of(v) + _BIAS**2) ** -0.5 for v in series.values()])
    influence = moves @ np.linalg.pinv(weights[:, None] * slopes @ moves) * weights
    part = expected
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
            if gains.max() <= _MOST_GAIN:
                free.append(name)
    return free


def _assumptions(columns: set[str], free: list[str]) -> tuple[dict[str, str], list[str]]:
    """How each rate was had that the readings do not determine; and those of which they show nothing directly."""
    tied = "kept as in the design"
    if "all" in free:
        tied = "the design's rate, changed by as much as the diameter rate"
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
    """The margins by a jackknife. A rate has none if a gauge that it rests on was read in only one group."""
    margins = np.full(4, np.nan)
    if not series:
        return margins
    shifts, counts = map(np.array, zip(*(jackknife_shifts(v, groups) for v in series.values()), strict=True))
    rounding = _ROUNDING * (np.abs(shifts).max(axis=1) < 1e-9)
    for i, row in enumerate(influence):
        rests_on = np.abs(row) > _SLIGHT_INFLUENCE * np.abs(row).max()
        if row.any() and (count := counts[rests_on].min()) > 1:
            margins[i] = coverage_factor(count - 1) * np.linalg.norm([*(row @ shifts), *(row * rounding)])
    return margins


def _disagreements(part: Molded, series: Series, readings: Readings) -> Iterator[Finding]:
    """Where there are more gauges than free rates, one part may not be able to give them all."""
    off = {}
    for gauge, values in series.items():
        residual = float(np.nanmean(values)) - part.reads(gauge)
        error = np.linalg.norm(jackknife_shifts(values, readings.groups)[0])
        if abs(residual) > _DISAGREEING * np.hypot(error, _BIAS):
            off[gauge] = residual
    if not off:
        return
    listed = "; ".join(
        f"the {gauge} reads {mm(abs(by))} {'more' if by > 0 else 'less'}" for gauge, by in off.items()
    )
    words = f"The gauges disagree. Against the best fit, {listed}. Check their zeros and settings"
    explained = any(outlier.blunder for outlier in readings.outliers)
    if max(map(abs, off.values())) > LEAST_BLUNDER * part.mold.part.tooth_size and not explained:
        raise refusal("gauges-disagree", f"{words}, or leave one out.")
    yield Finding(
        "gauges-disagree",
        f"{words}. If they are right, the corrected cavity cannot give them all: fit a scan.",
    )


def _limitations(part: Molded, series: Series, assumed: Collection[str]) -> Iterator[Finding]:
    """What the fit and its intervals do not cover."""
    if assumed:
        yield Finding(
            "assumed-rates",
            f"The readings do not determine every rate. Assumed: {', '.join(assumed)}. The corrected cavity gives "
            "the sizes that were gauged, but others may be off, and the intervals do not cover that.",
        )
    if part.mold.design.shrinkage.thickness_table:
        yield Finding(
            "table-replaced",
            "The design's thickness_table gives way to a straight line from root to tip.",
            "shrinkage.thickness_table",
        )
    if same := [str(g) for g, values in series.items() if count_of(values) > 2 and np.nanstd(values) < 1e-9]:
        yield Finding(
            "coarse-gauge",
            f"Every reading of the {' and '.join(same)} is the same. If the gauge is too coarse to show the "
            "scatter, the intervals are too narrow.",
        )
