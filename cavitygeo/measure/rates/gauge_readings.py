"""A table's rows sorted by gauge, and checked against what that gauge could read."""

from collections.abc import Iterator

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import mm, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.gauges import PINS, Gauge, Molded, caliper_share, thickness_gauges
from cavitygeo.measure.rates.readings import Readings, check_units, count_of, height_levels
from cavitygeo.reading.tables.table import SETTINGS

Series = dict[Gauge, Array]
"""For each gauge a value on every row of the table, which is NaN where it was not read."""


def gauge_series(expected: Molded, readings: Readings) -> Series:
    """Each gauge that has readings left after they are checked and screened."""
    series = {}
    for gauge, values in _by_gauge(expected, readings):
        _check(expected, gauge, values, readings)
        kept = readings.screened(gauge.column, values)
        if count_of(kept):
            series[gauge] = kept
    return series


def _by_gauge(expected: Molded, readings: Readings) -> Iterator[tuple[Gauge, Array]]:
    """Each gauge with its readings as they are fitted."""
    mold, table, lengths = readings.mold, readings.table, readings.table.lengths
    for column in filter(table.has, ("tip_diameter", "root_diameter", "depth")):
        share = caliper_share(mold, column) if readings.caliper and column != "depth" else 1
        yield Gauge(column), lengths[column] / share
    for column in filter(table.has, SETTINGS):
        if mold.basis.teeth != mold.part.teeth:
            raise refusal(
                "unusable-column",
                f"The teeth of a test cavity have no neighbors, so they give no {column}. "
                f"Delete that column, or check {named('cavity.test_teeth')}.",
            )
        if column not in (usable := thickness_gauges(mold)):
            kind = "a ring" if mold.part.internal else "an external gear" if usable else "a drawn outline"
            raise refusal(
                "unusable-column",
                f"The column {column} cannot be fitted for {kind}. "
                f"{'Measure ' + ' or '.join(usable) if usable else 'Delete it'}, or fit a scan.",
            )
        settings = _settings(readings, column)
        for setting in np.unique(settings[lengths[column] > 0]).tolist():
            yield Gauge(column, setting), np.where(settings == setting, lengths[column], np.nan)
    if table.has("thickness"):
        depth = expected.reads(Gauge("depth"))
        check_units("thickness", lengths["thickness"], expected.reads(Gauge("thickness", depth / 2)))
        levels = height_levels(table, depth)
        for level in range(levels.max() + 1):
            rows = levels == level
            gauge = Gauge("thickness", float(lengths["height"][rows].mean()))
            # The heights of one level differ a little, so each reading is carried to their mean.
            own = np.full(len(rows), np.nan)
            own[rows] = [expected.reads(Gauge("thickness", height)) for height in lengths["height"][rows]]
            yield gauge, lengths["thickness"] - own + expected.reads(gauge)


def _settings(readings: Readings, column: str) -> Array:
    """The teeth spanned or the pin's diameter on each row. One value may stand for the whole table."""
    table, name = readings.table, SETTINGS[column]
    settings = table.lengths[name].round(6)
    given = np.unique(settings[settings > 0])
    lacking = (table.lengths[column] > 0) & np.isnan(settings)
    if not lacking.any():
        return settings
    if len(given) > 1:
        raise refusal(
            "missing-value",
            f"In {table.rows[int(lacking.argmax())]}, {column} has no {name}, and the table has several. Fill it in.",
        )
    value = float(given[0] if len(given) else readings.mold.part_sizes[name] or 0)
    if not len(given):
        readings.warn(
            "missing-column",
            f"The table has no {name}, so {column} was taken as the design's {Gauge(column, value)}. "
            f"If you measured otherwise, the rates are wrong: add the column {name}.",
        )
    return np.where(lacking, value, settings)


def _check(expected: Molded, gauge: Gauge, values: Array, readings: Readings) -> None:
    """Refuses readings that this gauge cannot have taken on the flanks."""
    mold, column = expected.mold, gauge.column
    row = readings.table.rows[int((values > 0).argmax())]
    if column in PINS:
        check_units(column, values, mold.part.tip_diameter)
    if column == "span":
        check_units(column, values, expected.reads(gauge))
        typical = float(np.nanmedian(values))
        counts = range(1, mold.basis.teeth // 2 + 2)
        suits = min(counts, key=lambda count: abs(expected.reads(Gauge(column, count)) - typical))
        if suits != gauge.setting:
            raise refusal(
                "wrong-span",
                f"In {row}, a span of about {mm(typical)} suits {suits} teeth, not {gauge.setting:g}. "
                "Check span and span_teeth.",
            )
    if place := expected.miss(gauge):
        usual = Gauge(column, mold.part_sizes[SETTINGS[column]] or 0)
        remedy = "Measure it another way" if expected.miss(usual) else f"Measure the {usual}"
        raise refusal(
            "gauge-off-flank",
            f"In {row}, the {gauge} touches {place}, not the flanks, so it does not show the tooth's thickness. "
            f"{remedy}, or check {SETTINGS[column]}.",
        )
    check_units(column, values, expected.reads(gauge))
    if column in PINS and expected.sunk(gauge.setting) and not readings.table.of_tester:
        readings.warn(
            "pins-sunk",
            f"Pins of {mm(gauge.setting)} do not stand clear of the teeth. The readings hold only if the anvils "
            "touched the pins and not the tips.",
        )
