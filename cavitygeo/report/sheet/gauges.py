"""The simpler measuring sheet, for a micrometer and pins."""

from cavitygeo.findings import Finding, named
from cavitygeo.measure.rates.gauges import Gauge, Molded, design_rates, thickness_gauges
from cavitygeo.mold import Mold
from cavitygeo.reading.tables.table import SETTINGS
from cavitygeo.report.sheet.files import Cells, Sheet, cell_length
from cavitygeo.report.sheet.pictures import gauge_picture


def gauge_sheet(mold: Mold, parts: int, places: int) -> Sheet:
    """A sheet for so many places on each of so many parts."""
    part = Molded(mold, design_rates(mold))
    gauges, findings = _usual_gauges(part), []
    expected = _expected_readings(part, gauges)
    gives_thickness = any(gauge.setting for gauge in gauges)
    if not gives_thickness:
        text = (
            "The sheet gives no thickness: that needs an involute gear with all its teeth, and a span or pins "
            f"that touch its flanks. Leave out {named('--gauges')}, or fit a scan."
        )
        findings.append(Finding("no-thickness-gauge", text))
    rows, figure = _rows(part, gauges, expected, parts, places), gauge_picture(part, gauges)
    return Sheet(rows, _instructions(part, gives_thickness), figure, tuple(findings), expected=expected)


def _usual_gauges(part: Molded) -> list[Gauge]:
    """Both diameters, and the design's span and pins where they touch the flanks."""
    gauges = [Gauge("tip_diameter"), Gauge("root_diameter")]
    for column in thickness_gauges(part.mold):
        setting = part.mold.part_sizes[SETTINGS[column]]
        if setting and not part.miss(Gauge(column, setting)):
            gauges.append(Gauge(column, setting))
    return gauges


def _expected_readings(part: Molded, gauges: list[Gauge]) -> dict[str, float]:
    """What each column would read if the plastic shrinks as the design says."""
    design = part.mold.design
    width = design.cavity_width and design.cavity_width * (1 - design.shrinkage.axial)
    along = {"face_width": width, "lead": design.part.lead}
    readings = {gauge.column: part.reads(gauge) for gauge in gauges}
    return readings | {column: size for column, size in along.items() if size}


def _rows(part: Molded, gauges: list[Gauge], expected: dict[str, float], parts: int, places: int) -> Cells:
    """The header and a row for each place, spread over half a turn since a gauge reaches across the gear."""
    units = part.mold.design.units
    settings = {gauge.column: gauge.setting for gauge in gauges}
    row: dict[str, str | float | None] = {}
    for column in expected:
        row[column] = None
        if column in SETTINGS:
            row[SETTINGS[column]] = (
                int(settings[column]) if column == "span" else round(settings[column] / units.scale, 7)
            )
    row["units"] = units.value
    row |= {f"expected_{column}": cell_length(size, units) for column, size in expected.items()}
    teeth = sorted({1 + i * part.teeth // (2 * places) for i in range(places)})
    rows: Cells = [["part", "tooth", *row]]
    return rows + [[number, tooth, *row.values()] for number in range(1, parts + 1) for tooth in teeth]


def _instructions(part: Molded, gives_thickness: bool) -> list[str]:
    ring = part.mold.part.internal
    lines = ["Fill in what you can measure, starting at the tooth that each row names. Leave the rest blank."]
    if not gives_thickness:
        lines.append("This sheet has no span or size over pins, so the thickness will be assumed.")
    elif ring:
        lines.append("The more columns, the fewer rates are assumed.")
        lines.append("If you use other pins, change pin_diameter on that row.")
    else:
        lines += [
            "The more columns, the fewer rates are assumed. Either span or over_pins will do for the thickness.",
            "If you span other teeth or use other pins, change span_teeth or pin_diameter on that row.",
        ]
    lines.append(
        "Use a light measuring force. The expected_ columns are predicted from the design's rates, for reference only."
    )
    if part.twist:
        span = "" if ring else " and take the span square to the flanks, both"
        lines.append(
            f"The gear is helical: use balls, not pins,{span} at mid-face. "
            "lead is the length in which a tooth would go once around, as a gear tester gives it."
        )
    if part.mold.design.cavity.taper:
        lines.append("The steel is tapered, and its sizes hold at mid-face: measure there.")
    if part.teeth % 2:
        lines.append(
            "The tooth count is odd: straight across, tips and roots read less than expected. "
            f"Then give fit {named('--caliper')}."
        )
    return lines
