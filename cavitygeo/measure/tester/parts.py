"""Tester's files as the rows of a gauge table, one row for each part."""

from collections.abc import Sequence

from cavitygeo.design.design import Design
from cavitygeo.errors import refusal
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.tester.checks import checked
from cavitygeo.measure.tester.gauges import gauged_sizes
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.tester.pairs import one_for_each_part
from cavitygeo.reading.tester.record import TesterRecord
from cavitygeo.reading.text.cells import Source

_NOT_ABOUT_SIZES = ("assumed-units", "assumed-side")  # These warnings concern only deviations.


def as_tables(
    contents: Sequence[Scan | Source | TesterRecord], design: Design, options: MeasuringOptions
) -> list[Scan | Source]:
    """The same files in the same order, with each tester's record as a table.

    Traces that come with their results become a table without a row, so that the part counts once.
    """
    records = {number: each for number, each in enumerate(contents) if isinstance(each, TesterRecord)}
    if records and (scan := next((each for each in contents if isinstance(each, Scan)), None)):
        raise refusal(
            "wrong-kind-of-file",
            f"{records[min(records)].path} is a tester's file and {scan.path} is a scan. Fit each kind on its own.",
        )
    tables = {number: _table(each, design, options) for number, each in one_for_each_part(records).items()}
    return [
        tables.get(number, Source(each.path, ["part;tip_diameter"], {}, of_tester=True))
        if isinstance(each, TesterRecord)
        else each
        for number, each in enumerate(contents)
    ]


def _table(record: TesterRecord, design: Design, options: MeasuringOptions) -> Source:
    findings = [each for each in checked(record, design, options) if each.code not in _NOT_ABOUT_SIZES]
    sizes, about_sizes = gauged_sizes(record, design.part.require_involute("A tester's file"))
    if not sizes:
        raise refusal(
            "no-measurements",
            f"{record.path} holds no tip, root, span or size by balls, which the rates need. Have them measured.",
        )
    cells = {"part": "1"} | {key: f"{size.mean:.6f} mm" for key, size in sizes.items()}
    if "span" in sizes:
        cells["span_teeth"] = str(record.header.span_teeth)
    if sizes.keys() & {"over_pins", "between_pins"}:
        cells["pin_diameter"] = f"{record.header.ball_diameter:.6f} mm"
    lines = [";".join(cells), ";".join(cells.values())]
    return Source(record.path, lines, {}, findings=(*findings, *about_sizes), of_tester=True)
