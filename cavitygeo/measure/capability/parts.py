"""The sizes of one part among many, whatever measured them, and the parts of a measuring table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cavitygeo.compensation.cavity import part_outline
from cavitygeo.design.design import Design
from cavitygeo.design.sections.limits import Range
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.limits import inside, part_limits
from cavitygeo.measure.rates.readings import check_units
from cavitygeo.reading.tables.table import MEASURED, SETTINGS, Measurements
from cavitygeo.tooling.gauging import Sizes, part_sizes

_COLUMNS = ("tip_diameter", "root_diameter", *SETTINGS, "face_width")
# A share of the nominal size. Readings that lie farther off are of another gauge or another gear.
_FARTHEST = 0.05


@dataclass(frozen=True)
class Size:
    """One size of one part, in mm: its `mean` and its `extremes` around the gear.

    `margin` is half the 95% interval of the mean, where the measurement tells one. `setting` is the number of teeth
    spanned or the pins' diameter. `within` is None without `limits`.
    """

    mean: float
    extremes: Range
    limits: Range | None = None
    within: bool | None = None
    margin: float = 0.0
    setting: float | None = None


@dataclass(frozen=True)
class MeasuredPart:
    """`sizes` go by their JSON keys, and `cavity` is the label of the cavity that molded the part, if that is known."""

    name: str
    sizes: Mapping[str, Size]
    cavity: str | None = None
    deviations: Mapping[str, float | None] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()

    @property
    def within(self) -> bool | None:
        verdicts = [size.within for size in self.sizes.values() if size.within is not None]
        return all(verdicts) if verdicts else None


def parts_of_table(design: Design, table: Measurements) -> tuple[list[MeasuredPart], list[Finding]]:
    """The rows with the same part and cavity are readings of one part. A row without a part is a part of its own."""
    columns = list(filter(table.has, _COLUMNS))
    if not columns:
        raise refusal(
            "no-measurements",
            f"The table has no size that can have limits. Give it any of the columns {', '.join(_COLUMNS)}.",
        )
    gauges = {column: _Column.of(design, table, column) for column in columns}
    rows: dict[tuple[str, str], list[int]] = {}
    for number, (cavity, part) in enumerate(table.cavity_parts):
        # Where several tables are read, each label starts with its file's name and a comma.
        labelled = part and not part.endswith(", ")
        rows.setdefault((part if labelled else table.rows[number], cavity), []).append(number)
    parts = []
    for (name, cavity), numbers in rows.items():
        sizes = {key: size for key in columns if (size := gauges[key].size(table.lengths[key][numbers]))}
        if sizes:
            parts.append(MeasuredPart(name, sizes, cavity or None))
    return parts, [*table.findings, *_about_table(design, table, gauges)]


@dataclass(frozen=True)
class _Column:
    """The limits of a table's column, for the gauge that it was read with."""

    limits: Range | None
    setting: float | None

    @classmethod
    def of(cls, design: Design, table: Measurements, column: str) -> "_Column":
        """Refuses a column that does not suit the design."""
        setting, gauges = None, Sizes()
        nominal = design.body.face_width if column == "face_width" else getattr(design.part, column, None)
        if name := SETTINGS.get(column):
            given = np.unique(table.lengths[name][table.lengths[name] > 0].round(6)).tolist()
            if len(given) > 1:
                text = f"The table has several values of {name}, and their readings of {column} cannot be pooled."
                raise refusal("conflicting-gauges", f"{text} Make a table for each.")
            chosen = {name: round(given[0]) if column == "span" else given[0]} if given else {}
            settings = replace(design.inspection, **chosen)
            gauges = part_sizes(design.part, part_outline(design.part, "gear"), settings)[0]
            nominal, setting = gauges.get(column), gauges[name]
            if not nominal:
                text = f"This gear has no {column} with that {name}. Check {name}, or delete the column {column}."
                raise refusal("unusable-column", text)
        if nominal:
            _require_near(table, column, nominal)
        limits = part_limits(design.limits, gauges, None) if design.limits else {}
        return cls(limits.get(column), setting)

    def size(self, readings: Array) -> Size | None:
        readings = readings[readings > 0]
        if not len(readings):
            return None
        extremes = float(readings.min()), float(readings.max())
        within = inside(extremes, self.limits) if self.limits else None
        return Size(float(readings.mean()), extremes, self.limits, within, setting=self.setting)


def _require_near(table: Measurements, column: str, nominal: float) -> None:
    readings = table.lengths[column]
    check_units(column, readings, nominal)
    worst = int(np.nanargmax(np.abs(readings - nominal)))
    if abs(readings[worst] / nominal - 1) > _FARTHEST:
        check = f"the reading and {SETTINGS[column]}" if column in SETTINGS else "the reading"
        raise refusal(
            "out-of-range",
            f"In {table.rows[worst]}, {column} is {mm(readings[worst])}, where the design has {mm(nominal)}. Check "
            f"{check}, and that the parts are of this design.",
        )


def _about_table(design: Design, table: Measurements, columns: Mapping[str, _Column]) -> Iterator[Finding]:
    unused = [*(name for name in MEASURED if table.has(name) and name not in columns), *table.unread]
    if unused:
        yield Finding("unused-column", f"These columns are not inspected: {', '.join(unused)}.")
    for column, name in SETTINGS.items():
        if column in columns and not table.has(name):
            setting = columns[column].setting or 0
            yield Finding(
                "missing-column",
                f"The table has no {name}, so the design's {f'{setting:g}' if column == 'span' else mm(setting)} was "
                f"taken. If you measured otherwise, add the column {name} or change {named('inspection.' + name)}.",
            )
    if design.part.teeth % 2 and columns.keys() & {"tip_diameter", "root_diameter"}:
        yield Finding(
            "odd-teeth",
            "The diameters are taken as those of the circles. Straight across an odd number of teeth, a micrometer "
            "reads less than that.",
        )


def require_one_gauge(parts: Sequence[MeasuredPart]) -> None:
    """Refuses spans over different numbers of teeth, or sizes over different pins, which cannot be pooled."""
    for key, name in SETTINGS.items():
        read = [part for part in parts if key in part.sizes]
        for part in read[1:]:
            if not np.isclose(part.sizes[key].setting or 0, read[0].sizes[key].setting or 0):
                raise refusal(
                    "conflicting-gauges",
                    f"{read[0].name} and {part.name} differ in their {name}, so their {key} cannot be pooled. Inspect "
                    f"them apart, or give {named('inspection.' + name)} the value that was measured with.",
                )
