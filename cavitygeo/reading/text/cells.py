"""Rows of cells from text and workbooks, as any locale saves them."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cavitygeo.errors import InputError, refusal
from cavitygeo.files import read_bytes, too_large
from cavitygeo.findings import Finding
from cavitygeo.reading.file_kinds import refuse_other_kinds
from cavitygeo.reading.text.codepages import lossless, spellings
from cavitygeo.reading.text.workbook import Hidden, Row, read_workbook
from cavitygeo.units import MM_PER_INCH

LARGEST_FILE_MB = 40
MOST_ROWS = 500_000

UNIT_WORDS = {
    **dict.fromkeys(("mm", "millimeter", "millimeters", "millimetre", "millimetres", "metric"), 1.0),
    **dict.fromkeys(("in", "inch", "inches", '"'), MM_PER_INCH),
    **dict.fromkeys(("um", "µm", "μm", "\ufffdm", "micron", "microns"), 1e-3),
    "cm": 10.0,
}
"""Millimeters in each unit that a header or a cell may name."""


@dataclass(frozen=True)
class Source:
    """A file's content: lines of text, or the visible worksheets of a workbook by name.

    Their rows include what `hidden` lists. `findings` name the hidden worksheets, which are left out.
    A source `of_tester` is a table of one row, which was made from a gear tester's file.
    """

    path: Path
    lines: list[str]
    sheets: dict[str, list[Row]]
    hidden: dict[str, Hidden] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    of_tester: bool = False

    def grids(self, most: int | None = None) -> Iterator[tuple[str, Iterator[Row]]]:
        """Each worksheet, or each way to split the text into cells; of the first `most` rows, if given."""
        for name, rows in self.sheets.items():
            yield name, iter(rows[:most])
        for separator in (";", "\t", " ", ",", "|") if self.lines else ():
            yield separator, self._split(self.lines[:most], separator)

    def grid(self, name: str) -> Iterator[Row]:
        return iter(self.sheets[name]) if self.sheets else self._split(self.lines, name)

    def _split(self, lines: Sequence[str], separator: str) -> Iterator[Row]:
        if separator == " ":
            return ((number, line.split()) for number, line in enumerate(lines, 1))
        reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)

        def rows() -> Iterator[Row]:
            try:
                for number, cells in enumerate(reader, 1):
                    yield number, [cell.strip() for cell in cells]
            except csv.Error:
                raise refusal(
                    "unreadable-row",
                    f"{self.path}, row {reader.line_num} has a quote that never closes, or is too long. Mend it.",
                ) from None

        return rows()


def read_source(path: Path) -> Source:
    refuse_other_kinds(path)
    data = read_bytes(path, LARGEST_FILE_MB, "measuring file")
    if data.startswith(b"PK\x03\x04"):
        return _workbook(path, data)
    text = lossless(data)
    if data.startswith(b"\xd0\xcf\x11\xe0") or "\0" in text:
        raise refusal(
            "unreadable-file", f"{path} is neither text nor an .xlsx workbook. Save it as .xlsx or CSV."
        )
    if text.count("\n") > 2 * MOST_ROWS:
        raise too_many_rows(path)
    return Source(path, text.replace("\xa0", " ").split("\n"), {})


def too_many_rows(path: Path) -> InputError:
    return too_large(path, f"{MOST_ROWS:,} rows or points", "Thin it out.")


def _workbook(path: Path, data: bytes) -> Source:
    sheets = read_workbook(path, data, LARGEST_FILE_MB, MOST_ROWS)
    findings = tuple(
        Finding(
            "hidden-cells",
            f'{path.name}: the hidden worksheet "{sheet.name}" was left out. Unhide it to have it read.',
        )
        for sheet in sheets
        if sheet.rows and not sheet.visible
    )
    shown = [sheet for sheet in sheets if sheet.visible]
    return Source(path, [], {s.name: s.rows for s in shown}, {s.name: s.hidden for s in shown}, findings)


def hidden_rows(origin: str, numbers: Sequence[int]) -> list[Finding]:
    """The warning for them, if there are any."""
    count = f" ({len(numbers)} rows)" if numbers[1:] else ""
    warning = f"{origin}: row {listed(numbers)}{count} is hidden or filtered out, and was left out."
    return [Finding("hidden-cells", f"{warning} Show it to have it read.")] if numbers else []


def with_findings(error: InputError, findings: Iterable[Finding]) -> InputError:
    """The refusal of a file, followed by what was left out of that file, which may be the cause."""
    return error.reworded(" ".join(finding.text for finding in (error.finding, *findings)))


def listed(items: Iterable[object]) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:10]) + (" and more" if texts[10:] else "")


def to_float(cell: str) -> float | None:
    """A finite number with either decimal mark, or None."""
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        text = cell.strip("'\" ").replace("−", "-")
        grouped = re.fullmatch(r"(-?\d{1,3}(?:([ ,.'])\d{3})+)(?!\2)[.,](\d+)", text)
        if grouped:
            return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3]}")
        return to_float(text) if text != cell else None
    return value if math.isfinite(value) and "_" not in cell else None


def heading(cell: str) -> tuple[str, float | None]:
    """A column's name in lower case with underscores, and the unit that it states, in mm."""
    cell = next(spellings(cell))
    words = re.findall(r'[^\W_]+|"|\ufffdm', re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower())
    unit = UNIT_WORDS.get(words[-1]) if words[1:] else None
    if unit:
        words = words[:-2] if words[-2] == "in" and words[2:] else words[:-1]
    return "_".join(words), unit
