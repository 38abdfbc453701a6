"""The tables, verdict and page of a tester's file."""

from dataclasses import replace

from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.tester.inspection import TesterInspection
from cavitygeo.report.build.limit_tables import size_name
from cavitygeo.report.common.conditions import with_conditions
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.report.common.view import View
from cavitygeo.report.inspect.verdict import verdict_lines, verdict_tables
from cavitygeo.report.tester.results import RANGED, tester_data
from cavitygeo.units import Units

_WITHOUT_CLASS = ("helix_form", "helix_total")
_VERDICT_NOTE = (
    "The least and the greatest value that the tester found must both be inside. Nothing is allowed for its own "
    "error, or for the teeth that it did not measure."
)


def tester_view(inspection: TesterInspection, measured_at: float | None) -> View:
    design = inspection.nominal.design
    data, units = tester_data(inspection), design.units
    verdicts = [replace(table, note=_VERDICT_NOTE) for table in verdict_tables(data, units)]
    tables = [_sizes_table(data, units), _deviations_table(data, units), *verdicts]
    tables = [table for table in tables if table.rows]
    data, tables = with_conditions(data, tables, design, measured_at)

    def pages() -> dict[str, bytes]:
        from cavitygeo.report.tester.page import tester_page

        # A part's results and its traces have one name but for the ending, and each keeps its page.
        ending = "-traces" if inspection.record.kind == "traces" else ""
        return {f"inspect-{inspection.record.path.stem}{ending}.html": tester_page(inspection, data, tables)}

    return View("Inspection", data, units, tables, verdict_lines(design, data), pages=pages)


def _sizes_table(data: Data, units: Units) -> Table:
    measured, tester = data["measured"], data["tester"]
    rows: list[tuple[str, ...]] = []
    for key in filter(measured.get, (*RANGED, "tooth_thickness")):
        mean, wanted, ends = measured[key], data["nominal"].get(key), measured.get(f"{key}_range")
        rows.append(
            (
                size_name(key, measured, None, units, "balls"),
                units.number(wanted) if wanted else "-",
                units.number(mean),
                *(map(units.number, ends) if ends else ("-", "-")),
                units.fine(mean - wanted, True) if wanted else "-",
            )
        )
    note = f"Part {tester['part']}. " if tester["part"] else ""
    note += "The tester states no uncertainty, so no interval is given. Tips and roots are of the measured teeth only."
    if measured["tooth_thickness"]:
        note += f" The thickness follows from the {'span' if measured['span'] else 'balls'}."
    elif tester["kind"] == "traces":
        note += " The span and the size by balls are in the .mew file."
    header = ("", "Nominal", "Mean", "Least", "Greatest", f"Off by, {units.fine_symbol}")
    return Table(f"Sizes by the gear tester, {units.symbol}", header, rows, note)


def _deviations_table(data: Data, units: Units) -> Table:
    rows: list[tuple[str, ...]] = []
    for key, value in data["deviations"].items():
        if value is None:
            rows.append((label(key), "-", "-", ""))
            continue
        grade = "" if key in _WITHOUT_CLASS else str(data["classes"][key] or f"over {iso1328.CLASSES[-1]}")
        place = data["worst"].get(key)
        rows.append(
            (label(key), units.fine(value), grade, f"{place['tooth']}, {place['side']}" if place else "")
        )
    for side, slope in data["tester"]["mean_profile_slopes"].items():
        rows.append((f"Mean profile slope, {side}", units.fine(slope), "", ""))
    source = "Evaluated from the tester's traces and pitch tables"
    if data["tester"]["kind"] == "results":
        source = "As the tester printed them"
    note = (
        f"{source}: the worst flank of each kind, over its own ranges and about its own axis. Profile and helix "
        f"are of {data['measured']['teeth_scanned']} of the {data['measured']['teeth']} teeth, which the page lists."
    )
    classes = ", ".join(["ISO 1328-1 class", *data["class_labels"]])
    return Table("Deviations", ("", units.fine_symbol, classes, "Tooth and side"), rows, note)
