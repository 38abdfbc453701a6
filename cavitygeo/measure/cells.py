"""Rows of cells from text and workbooks, as any locale saves them."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from cavitygeo.design.units import MM_PER_INCH
from cavitygeo.errors import InputError
from cavitygeo.files import decode, read_bytes

LARGEST_FILE_MB = 40
MOST_ROWS = 500_000

UNIT_WORDS = {
    **dict.fromkeys(("mm", "millimeter", "millimeters", "millimetre", "millimetres", "metric"), 1.0),
    **dict.fromkeys(("in", "inch", "inches", '"'), MM_PER_INCH),
    **dict.fromkeys(("um", "µm", "μm", "\ufffdm", "micron", "microns"), 1e-3),
    "cm": 10.0,
}
"""Millimeters in each unit that a header or a cell may name."""

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Source:
    """A file's content: lines of text, or the worksheets of a workbook by name."""

    path: Path
    lines: list[str]
    sheets: dict[str, list[Row]]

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
                raise InputError(
                    f"{self.path}, row {reader.line_num} has a quote that never closes, or is too long. Mend it."
                ) from None

        return rows()


def read_source(path: Path) -> Source:
    data = read_bytes(path, LARGEST_FILE_MB, "measuring file")
    if data.startswith(b"PK\x03\x04"):
        return Source(path, [], _worksheets(path, data))
    text = decode(data)
    if data.startswith(b"\xd0\xcf\x11\xe0") or "\0" in text:
        raise InputError(f"{path} is neither text nor an .xlsx workbook. Save it as .xlsx or CSV.")
    if text.count("\n") > 2 * MOST_ROWS:
        raise too_many_rows(path)
    return Source(path, text.replace("\xa0", " ").split("\n"), {})


def too_many_rows(path: Path) -> InputError:
    return InputError(f"{path} is over the limit of {MOST_ROWS:,} rows or points. Thin it out.")


def _worksheets(path: Path, data: bytes) -> dict[str, list[Row]]:
    import openpyxl

    def text(value: object, formula: object) -> str:
        # A formula that no spreadsheet program has computed must not pass for a blank cell.
        shown = formula if value is None else value
        return "" if shown is None else str(shown).strip()

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE_MB * 1e6:
                raise InputError(f"{path} unpacks to over the limit of {LARGEST_FILE_MB} MB. Save it as CSV.")
            books = [
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=d) for d in (True, False)
            ]
            sheets = {}
            for values, formulas in zip(*(book.worksheets for book in books), strict=True):
                pairs = zip(
                    *(
                        s.iter_rows(max_col=60, max_row=MOST_ROWS, values_only=True)
                        for s in (values, formulas)
                    ),
                    strict=True,
                )
                sheets[values.title] = [
                    (number, list(map(text, *pair)))
                    for number, pair in enumerate(pairs, 1)
                    if any(cell is not None for cell in pair[1])
                ]
            return sheets
    except InputError:
        raise
    except Exception:  # A damaged workbook raises errors of many kinds inside openpyxl.
        raise InputError(f"{path} cannot be read as a workbook. Save it again as .xlsx or CSV.") from None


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
    words = re.findall(r'[^\W_]+|"|\ufffdm', re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower())
    unit = UNIT_WORDS.get(words[-1]) if words[1:] else None
    if unit:
        words = words[:-2] if words[-2] == "in" and words[2:] else words[:-1]
    return "_".join(words), unit
