"""The simpler measuring sheet, for a micrometer and pins."""

from cavitygeo.measure.rates.gauges import Gauge, Molded, thickness_gauges
from cavitygeo.reading.tables.table import SETTINGS
from cavitygeo.report.sheet.projector import Cells
from cavitygeo.units import Units


def usual_gauges(part: Molded) -> list[Gauge]:
    """Both diameters, and the design's span and pins where they touch the flanks."""
    gauges = [Gauge("tip_diameter"), Gauge("root_diameter")]
    for column in thickness_gauges(part.mold):
        setting = part.mold.part_sizes[SETTINGS[column]]
        if setting and not part.miss(Gauge(column, setting)):
            gauges.append(Gauge(column, setting))
    return gauges


def expected_readings(part: Molded) -> dict[str, float]:
    """If the plastic shrinks as the design says."""
    design = part.mold.design
    width = design.cavity_width and design.cavity_width * (1 - design.shrinkage.axial)
    along = {"face_width": width, "lead": design.part.lead}
    readings = {gauge.column: part.reads(gauge) for gauge in usual_gauges(part)}
    return readings | {column: size for column, size in along.items() if size}


def gauge_rows(part: Molded, parts: int, places: int) -> Cells:
    """The header and a row for each place, spread over half a turn since a gauge reaches across the gear."""
    units, expected = part.mold.design.units, expected_readings(part)
    settings = {gauge.column: gauge.setting for gauge in usual_gauges(part)}
    row: dict[str, str | float | None] = {}
    for column in expected:
        row[column] = None
        if column in SETTINGS:
            row[SETTINGS[column]] = (
                int(settings[column]) if column == "span" else round(settings[column] / units.scale, 7)
            )
    digits = 5 if units is Units.INCH else 4
    row["units"] = units.value
    row |= {f"expected_{column}": round(size / units.scale, digits) for column, size in expected.items()}
    teeth = sorted({1 + i * part.teeth // (2 * places) for i in range(places)})
    rows: Cells = [["part", "tooth", *row]]
    return rows + [[number, tooth, *row.values()] for number in range(1, parts + 1) for tooth in teeth]


def gauge_instructions(part: Molded) -> list[str]:
    ring = part.mold.part.internal
    lines = [
        "Fill in what you can measure, starting at the tooth that each row names. Leave the rest blank.",
        "The more columns, the fewer rates are assumed."
        + " Either span or over_pins will do for the thickness." * (not ring),
        "If you span other teeth or use other pins, change span_teeth or pin_diameter on that row.",
        "Use a light measuring force. The expected_ columns are predicted from the design's rates, for reference only.",
    ]
    if ring:
        lines[2] = "If you use other pins, change pin_diameter on that row."
    if not any(gauge.setting for gauge in usual_gauges(part)):
        lines[1:3] = ["This sheet has no span or size over pins, so the thickness will be assumed."]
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
            "The tooth count is odd: straight across, tips and roots read less than expected. Then give fit --caliper."
        )
    return lines
