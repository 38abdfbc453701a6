"""The measuring sheet for a profile projector."""

import math

import numpy as np

from cavitygeo.findings import Finding, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import PROJECTOR
from cavitygeo.report.sheet.files import Cells, Sheet, cell_length
from cavitygeo.report.sheet.pictures import measuring_picture

_CLEAR_OF_CORNERS = 0.06  # The share of the depth that the heights keep from the flank's ends.


def projector_sheet(mold: Mold, parts: int, teeth: int, count: int) -> Sheet:
    """A sheet for `count` heights on so many teeth of so many parts."""
    heights, findings = _heights(mold, count), []
    if mold.basis.find("fillet"):
        text = (
            f"Root fillets hide the corners that heights start from. Use {named('--gauges')} or "
            "cavity.test_teeth, or fit a scan."
        )
        findings.append(Finding("no-root-corners", text))
    rows, figure = _rows(mold, heights, parts, teeth), measuring_picture(mold, heights)
    return Sheet(rows, _instructions(mold), figure, tuple(findings), heights=tuple(heights.tolist()))


def _heights(mold: Mold, count: int) -> Array:
    """Round heights in mm, spread over the flank of the part."""
    section, scale = ToothSection.of(mold.part, mold.part_outline), mold.design.units.scale
    low, high = max(section.lowest, 0) + _CLEAR_OF_CORNERS, section.highest - _CLEAR_OF_CORNERS
    heights = np.linspace(low, high, count) * section.depth / scale
    return np.asarray(heights.round(-math.floor(math.log10((heights[1] - heights[0]) / 5))) * scale)


def _rows(mold: Mold, heights: Array, parts: int, teeth: int) -> Cells:
    """The header and a row for each reading. The teeth are spread around each part."""
    units, section = mold.design.units, ToothSection.of(mold.cavity, mold.basis)
    steel = [cell_length(float(section.thickness(h / section.depth)), units) for h in heights]
    rows: Cells = [["part", "tooth", *PROJECTOR, "cavity_thickness", "units"]]
    for part in range(1, parts + 1):
        for tooth in sorted({1 + i * mold.basis.teeth // teeth for i in range(teeth)}):
            for height, thickness in zip(heights.tolist(), steel, strict=True):
                rows.append(
                    [part, tooth, None, None, round(height / units.scale, 6), None, thickness, units.value]
                )
    return rows


def _instructions(mold: Mold) -> list[str]:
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
            "The tooth count is odd: if you measure across the tips with a micrometer, give fit "
            f"{named('--caliper')}."
        )
    return lines
