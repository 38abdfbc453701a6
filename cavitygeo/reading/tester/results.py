"""The results in a `.mew` file, by their codes of five digits.

A flank's code is G MM S T. G is 1 for the helix and 2 for the profile. MM is 01 for the slope, 04 for the total and 07
for the form deviation, each followed by two numbers for the traces that show twist. S is odd for the left side and even
for the right: 1 and 2 are a tooth's, 3 and 4 the mean, 5 and 6 the range, 7 and 8 the greatest, 9 and 0 the least.
T is the tooth's place in the list, and the label ends with its number.
"""

import math
import re

from cavitygeo.findings import Finding
from cavitygeo.reading.tester.lines import Lines
from cavitygeo.reading.tester.record import SIDES, Direction, Header, Place, Size, TesterRecord
from cavitygeo.reading.text.cells import listed

_FIRST_RESULT = 10_000
# The mean, the least and the greatest. The lines for single tips are of no use: they repeat the roots.
_SIZES = {
    "tip_diameter": (26740, 26700, 26780),
    "root_diameter": (26430, 26490, 26470),
    "span": (34610, 34910, 35210),
    "balls": (32810, 33110, 33410),
}
_AROUND = {30110: "single_pitch", 30120: "single_pitch", 31610: "runout"}
_AROUND |= {31010: "cumulative_pitch", 31020: "cumulative_pitch"}
_MEAN_SLOPES = (20130, 20140)
_FLANK_CODE = re.compile(r"([12])0([1-9])(\d)(\d)")
_DIRECTIONS: dict[str, Direction] = {"1": "helix", "2": "profile"}
_KINDS = ("slope", "total", "form")
_OF_A_TOOTH, _EXTREMES = "12", "7890"


def read_results(lines: Lines, header: Header) -> TesterRecord:
    values = _values(lines)
    deviations = {c: v for c, v in values.items() if c in _AROUND or _FLANK_CODE.fullmatch(str(c))}
    unit, findings = lines.deviation_unit(deviations.values())
    candidates: dict[str, list[float]] = {}
    flanks: dict[Place, dict[str, float]] = {}
    for code, value in deviations.items():
        if not (found := _FLANK_CODE.fullmatch(str(code))):
            candidates.setdefault(_AROUND[code], []).append(value * unit)
            continue
        direction, what = _DIRECTIONS[found[1]], found[3]
        kind, twist = divmod(int(found[2]) - 1, 3)
        if what in _OF_A_TOOTH:
            named = re.search(r"(\d+)\s*(\D?)$", lines.coded[code].label)
            tooth = int(named[1] if named else found[4])
            mark = ((named and named[2]) or "*" * twist) if twist else ""
            place = Place(direction, tooth, SIDES[int(what) - 1], mark)
            flanks.setdefault(place, {})[_KINDS[kind]] = value * unit
        if what in _OF_A_TOOTH + _EXTREMES and not twist:
            candidates.setdefault(f"{direction}_{_KINDS[kind]}", []).append(value * unit)
    if lines.others:
        rows = listed(row for row, _ in lines.others)
        findings.append(
            Finding("rows-left-out", f"{lines.path.name}: row {rows} has no code, and was left out.")
        )
    means = zip(SIDES, _MEAN_SLOPES, strict=True)
    return TesterRecord(
        path=lines.path,
        kind="results",
        header=header,
        sizes=_sizes(values, lines.units.scale),
        printed={key: max(each, key=abs) for key, each in candidates.items()},
        mean_slopes={side: values[code] * unit for side, code in means if code in values},
        flanks=flanks,
        findings=tuple(findings),
    )


def _values(lines: Lines) -> dict[int, float]:
    """Every result that has a value, by its code."""
    values = {}
    for code, line in lines.coded.items():
        if code < _FIRST_RESULT:
            continue
        value = lines.number(line.value.rpartition(lines.settings["SEPARATOR"])[2].strip())
        if value is None:
            raise lines.unreadable(line.row, f"has no number for code {code}")
        if not math.isnan(value):
            values[code] = value
    return values


def _sizes(values: dict[int, float], scale: float) -> dict[str, Size]:
    """A ring's sizes may be negative, and a size of 0 was not measured."""
    sizes = {}
    for key, codes in _SIZES.items():
        mean, *ends = (abs(values.get(code, 0)) * scale for code in codes)
        if mean:
            sizes[key] = Size(mean, (min(ends), max(ends)) if all(ends) else None)
    return sizes
