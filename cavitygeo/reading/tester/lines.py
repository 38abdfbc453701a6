"""The lines of a tester's file: its preamble, the lines that start with a code, and the rest."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding
from cavitygeo.reading.text.cells import UNIT_WORDS, Source, to_float
from cavitygeo.reading.text.codepages import legible
from cavitygeo.units import Units

_NO_VALUE = 8999  # Whatever its UNDEFINED mark, a tester also writes 8999 and -9999 for no value.
_MICRON = 1e-3  # In mm.
_FINEST_GEAR = 0.05  # In µm. No gear's greatest deviation is smaller, so such numbers are lengths.
_SETTING = re.compile(r"\s*(SEPARATOR|UNITS|ANGLE|UNDEFINED)\s+([^\s!]+)", re.IGNORECASE)


class Coded(NamedTuple):
    """A line of the form `code : label : value`. The `value` may hold further separators."""

    row: int
    label: str
    value: str


@dataclass(frozen=True)
class Lines:
    """`settings` are the preamble's, and `others` the numbered lines after it that have no code."""

    path: Path
    settings: dict[str, str]
    units: Units
    coded: dict[int, Coded]
    others: list[tuple[int, str]]

    def number(self, word: str) -> float | None:
        """NaN for a mark of no value, and None if the word is no number."""
        mark = self.settings.get("UNDEFINED")
        value = to_float(word)
        if word == mark or (value is not None and abs(value) >= _NO_VALUE):
            return math.nan
        return math.nan if mark and value is not None and value == to_float(mark) else value

    def numbers(self, text: str) -> list[float] | None:
        """The text's numbers, or None if it holds anything else. A long one may touch the one before it."""
        values = [self.number(word) for word in re.sub(r"(?<=\d)-", " -", text).split()]
        return None if None in values else [value for value in values if value is not None]

    def unreadable(self, row: int, fault: str) -> InputError:
        return refusal("unreadable-row", f"{self.path}, row {row} {fault}. Export the file again.")

    def deviation_unit(self, values: Iterable[float]) -> tuple[float, list[Finding]]:
        """The mm in a unit of these deviations, which the file does not name, and a warning if that is in doubt."""
        greatest = float(np.nanmax(np.abs([0.0, *values])))
        if self.units is Units.MM or not greatest:
            return _MICRON, []
        if greatest < _FINEST_GEAR:
            return self.units.scale, []
        text = (
            f"{self.path.name} is in inches, and does not say in what unit its deviations are. They were taken as "
            "µm: compare one with the tester's printout before you trust them or their classes. The sizes are sure."
        )
        return _MICRON, [Finding("assumed-units", text)]


def split_lines(source: Source) -> Lines:
    """Refuses unknown units, and a code that stands twice with different values."""
    path = source.path
    settings = {found[1].upper(): found[2] for line in source.lines[:40] if (found := _SETTING.match(line))}
    word = settings.get("UNITS", "mm")
    units = next((each for each in Units if each.scale == UNIT_WORDS.get(word.lower())), None)
    if units is None:
        raise refusal(
            "unknown-units", f'{path}: the units "{legible(word[:20])}" are not known. Write mm or inch.'
        )
    separator = settings.setdefault("SEPARATOR", ":")
    start = re.compile(rf"\s*(\d{{1,6}})\s*{re.escape(separator)}(.*)")
    lines = Lines(path, settings, units, {}, [])
    for row, line in enumerate(source.lines, 1):
        if found := start.match(line):
            label, _, value = found[2].partition(separator)
            earlier = lines.coded.setdefault(int(found[1]), Coded(row, label.strip(), value.strip()))
            if earlier.value != value.strip():
                raise refusal(
                    "unreadable-row",
                    f"{path}, row {row} gives code {found[1]} another value than row {earlier.row}. "
                    "Export each measurement to a file of its own.",
                )
        elif lines.coded and line.strip(" \t\r\x1a"):
            lines.others.append((row, line.strip()))
    return lines
