"""A table's rows sorted by gauge, and checked against what that gauge could read."""

from collections.abc import Iterator

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.gauges import PINS, Gauge, Molded, caliper_share, thickness_gauges
from cavitygeo.measure.rates.readings import Outliers, check_heights, check_units, height_levels
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import SETTINGS, Measurements

Series = dict[Gauge, Array]
"""For each gauge a value on every row of the table, which is NaN where it was not read."""


def gauge_series(
    expected: Molded, table: Measurements, outliers: Outliers, caliper: bool, warnings: list[str]
) -> Series:
    mold, series = expected.mold, {}
    for gauge, read, values in _sorted(expected, table, caliper, warnings):
        _check(expected, gauge, values, table.rows[int((values > 0).argmax())], warnings)
        values = np.where(outliers.screen(gauge.column, read, values - np.nanmedian(values)), np.nan, values)
        if (values > 0).any():
            series[gauge] = values
    diameters = table.has("tip_diameter") or table.has("root_diameter")
    if mold.basis.teeth % 2 and diameters and not caliper:
        warnings.append(
            "With an odd tooth count a micrometer or caliper reads less than the tip or root diameter. The table "
            "was taken as true diameters; if it holds such readings, add --caliper."
        )
    return series


def _sorted(
    expected: Molded, table: Measurements, caliper: bool, warnings: list[str]
) -> Iterator[tuple[Gauge, Array, Array]]:
    """Each gauge with its readings as written, and as they are fitted."""
    mold, lengths = expected.mold, table.lengths
    for column in filter(table.has, ("tip_diameter", "root_diameter", "depth")):
        share = caliper_share(mold, column) if caliper and column != "depth" else 1
        yield Gauge(column), lengths[column], lengths[column] / share
    for column in filter(table.has, SETTINGS):
        if mold.basis.teeth != mold.part.teeth:
            raise InputError(
                f"The teeth of a test cavity have no neighbors, so they give no {column}. "
                "Delete that column, or check cavity.test_teeth."
            )
        if column not in (usable := thickness_gauges(mold)):
            kind = "a ring" if mold.part.internal else "an external gear" if usable else "a drawn outline"
            raise InputError(
                f"The column {column} cannot be fitted for {kind}. "
                f"{'Measure ' + ' or '.join(usable) if usable else 'Delete it'}, or fit a scan."
            )
        settings = _settings(mold, table, column, warnings)
        for setting in np.unique(settings[lengths[column] > 0]).tolist():
            values = np.where(settings == setting, lengths[column], np.nan)
            yield Gauge(column, setting), values, values
    if table.has("thickness"):
        depth = expected.reads(Gauge("depth"))
        check_units("thickness", lengths["thickness"], expected.reads(Gauge("thickness", depth / 2)))
        check_heights(table, depth)
        levels = height_levels(table, depth)
        for level in range(levels.max() + 1):
            rows = levels == level
            gauge = Gauge("thickness", float(lengths["height"][rows].mean()))
            # The heights of one level differ a little, so each reading is carried to their mean.
            own = np.full(len(rows), np.nan)
            own[rows] = [expected.reads(Gauge("thickness", height)) for height in lengths["height"][rows]]
            yield gauge, lengths["thickness"], lengths["thickness"] - own + expected.reads(gauge)


def _settings(mold: Mold, table: Measurements, column: str, warnings: list[str]) -> Array:
    """The teeth spanned or the pin's diameter on each row. One value may stand for the whole table."""
    name = SETTINGS[column]
    settings = table.lengths[name].round(6)
    given, lacking = np.unique(settings[settings > 0]), (table.lengths[column] > 0) & np.isnan(settings)
    if not lacking.any():
        return settings
    if len(given) > 1:
        raise InputError(
            f"In {table.rows[int(lacking.argmax())]}, {column} has no {name}, and the table has several. Fill it in."
        )
    value = float(given[0] if len(given) else mold.part_sizes[name] or 0)
    if not len(given):
        warnings.append(
            f"The table has no {name}, so {column} was taken as the design's {Gauge(column, value)}. "
            f"If you measured otherwise, the rates are wrong: add the column {name}."
        )
    return np.where(lacking, value, settings)


def _check(expected: Molded, gauge: Gauge, values: Array, row: str, warnings: list[str]) -> None:
    mold, column, typical = expected.mold, gauge.column, float(np.nanmedian(values))
    if column in PINS:
        check_units(column, values, mold.part.tip_diameter)
    if column == "span":
        check_units(column, values, expected.reads(gauge))
        counts = range(1, mold.basis.teeth // 2 + 2)
        suits = min(counts, key=lambda count: abs(expected.reads(Gauge(column, count)) - typical))
        if suits != gauge.setting:
            raise InputError(
                f"In {row}, a span of about {mm(typical)} suits {suits} teeth, not {gauge.setting:g}. "
                "Check span and span_teeth."
            )
    if place := expected.miss(gauge):
        usual = Gauge(column, mold.part_sizes[SETTINGS[column]] or 0)
        remedy = "Measure it another way" if expected.miss(usual) else f"Measure the {usual}"
        raise InputError(
            f"In {row}, the {gauge} touches {place}, not the flanks, so it does not show the tooth's thickness. "
            f"{remedy}, or check {SETTINGS[column]}."
        )
    check_units(column, values, expected.reads(gauge))
    if column in PINS and expected.sunk(gauge.setting):
        warnings.append(
            f"Pins of {mm(gauge.setting)} do not stand clear of the teeth. The readings hold only if the anvils "
            "touched the pins and not the tips."
        )
