"""A blank measuring sheet of either kind, and its files."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from matplotlib.figure import Figure

from cavitygeo.design.design import Design
from cavitygeo.findings import Finding, Wording
from cavitygeo.reading.tables.table import MEASURED
from cavitygeo.report.common.figures import picture
from cavitygeo.report.common.view import View
from cavitygeo.units import Units

Cells = list[list[str | float | None]]


@dataclass(frozen=True)
class Sheet:
    """`rows` start with the header. A projector's sheet has `heights`, and a gauge sheet `expected` readings."""

    rows: Cells
    instructions: list[str]
    figure: Figure
    findings: tuple[Finding, ...]
    heights: tuple[float, ...] = ()
    expected: dict[str, float] | None = None

    def view(self, design: Design) -> View:
        findings = (*design.examples.trial_findings, *self.findings)
        data = {"heights": list(self.heights), "expected": self.expected, "findings": findings}
        return View("Measuring sheet", data, design.units, [], self.instructions)

    def files(self, design: Design, path: Path) -> dict[Path, bytes]:
        """A workbook, or a CSV file with the picture beside it."""
        png = picture(self.figure, "png")
        if path.suffix.lower() == ".xlsx":
            lines = list(map(Wording(design.units).of, self.instructions))
            return {path: _xlsx(design.name, self.rows, lines, png)}
        return {path: _csv(self.rows), path.with_suffix(".png"): png}


def cell_length(length: float, units: Units) -> float:
    """A length in mm, in these units and as finely as a gauge reads."""
    return round(length / units.scale, 5 if units is Units.INCH else 4)


def _csv(rows: Cells) -> bytes:
    """The rows hold numbers and fixed words only, so that nothing in them can be a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("ascii")


def _xlsx(name: str, rows: Cells, lines: list[str], png: bytes) -> bytes:
    from openpyxl import Workbook
    from openpyxl.drawing.image import Image
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    table, guide = book.worksheets[0], book.create_sheet("How to measure")
    table.title, table.freeze_panes, table.print_title_rows = "Measurements", "A2", "1:1"
    for row in rows:
        table.append(row)
    for column, cell in enumerate(table[1], 1):
        cell.font = Font(bold=True)
        table.column_dimensions[get_column_letter(column)].width = max(len(str(cell.value)) + 2, 9)
    for number, (above, row) in enumerate(pairwise(rows), 2):
        for column, heading in enumerate(rows[0], 1):
            if heading in (("thickness",) if row[:2] == above[:2] else MEASURED):
                table.cell(number, column).fill = PatternFill("solid", fgColor="FFF4D6")

    name = re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", name)
    for number, line in enumerate([name, *lines], 1):
        guide.cell(number, 1, line).data_type = "s"  # Even a name that starts with = stays text.
    guide["A1"].font, guide["A1"].quotePrefix = Font(bold=True, size=14), True
    image = Image(io.BytesIO(png))
    image.width, image.height = round(390 * image.width / image.height), 390
    guide.add_image(image, f"A{max(8, len(lines) + 3)}")
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
