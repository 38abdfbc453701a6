"""A blank measuring sheet for the parts of a trial cavity."""

import csv
import io
import math
import re
from itertools import pairwise

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import PROJECTOR, READINGS
from cavitygeo.units import Units

Cells = list[list[str | float | None]]


def heights_to_measure(mold: Mold, count: int) -> Array:
    """Round heights in mm, spread over the flank of the part."""
    section, scale = ToothSection.of(mold.part, mold.part_outline), mold.design.units.scale
    low, high = max(section.lowest, 0) + 0.06, section.highest - 0.06
    heights = np.linspace(low, high, count) * section.depth / scale
    return np.asarray(heights.round(-math.floor(math.log10((heights[1] - heights[0]) / 5))) * scale)


def blank_rows(mold: Mold, heights: Array, parts: int, teeth: int) -> Cells:
    """The header and a row for each reading. The teeth are spread around each part."""
    units, section = mold.design.units, ToothSection.of(mold.cavity, mold.basis)
    digits, count = 5 if units is Units.INCH else 4, mold.basis.teeth
    steel = [round(float(section.thickness(h / section.depth)) / units.scale, digits) for h in heights]
    rows: Cells = [["part", "tooth", *PROJECTOR, "cavity_thickness", "units"]]
    for part in range(1, parts + 1):
        for tooth in sorted({1 + i * count // teeth for i in range(teeth)}):
            for height, thickness in zip(heights.tolist(), steel, strict=True):
                rows.append(
                    [part, tooth, None, None, round(height / units.scale, 6), None, thickness, units.value]
                )
    return rows


def instructions(mold: Mold) -> list[str]:
    lines = [
        "Fill in thickness on every row, and tip_diameter and depth on the first row of each tooth.",
        "Depth and height run from the reference line: the chord through the tooth's two root corners.",
        "Thickness is the chord across the tooth at that height. Leave blank what you do not measure.",
        "cavity_thickness is the steel's thickness at that height, for your reference only.",
    ]
    if mold.part.lead:
        lines.append(
            "The gear is helical: measure in one section square to the axis, not square to the teeth."
        )
    if mold.design.cavity.taper:
        lines.append(
            "The steel is tapered, and its sizes hold at mid-face: measure there, or take the mean of both faces."
        )
    if mold.basis.teeth % 2:
        lines.append(
            "The tooth count is odd: if you measure across the tips with a micrometer, give fit --caliper."
        )
    return lines


def csv_sheet(rows: Cells) -> bytes:
    """Numbers and fixed words only, so that nothing in it can be a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("ascii")


def xlsx_sheet(mold: Mold, rows: Cells, lines: list[str], picture: bytes) -> bytes:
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
        for column, name in enumerate(rows[0], 1):
            if name in (("thickness",) if row[:2] == above[:2] else READINGS):
                table.cell(number, column).fill = PatternFill("solid", fgColor="FFF4D6")

    name = re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", mold.design.name)
    for number, line in enumerate([name, *lines], 1):
        guide.cell(number, 1, line).data_type = "s"  # Even a name that starts with = stays text.
    guide["A1"].font, guide["A1"].quotePrefix = Font(bold=True, size=14), True
    image = Image(io.BytesIO(picture))
    image.width, image.height = round(390 * image.width / image.height), 390
    guide.add_image(image, f"A{max(8, len(lines) + 3)}")
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
