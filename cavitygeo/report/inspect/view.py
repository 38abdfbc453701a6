"""All that `inspect` shows: its JSON object, tables, verdict and page."""

from cavitygeo.measure.inspect.gauging import gauge_level
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.report.common.conditions import with_conditions
from cavitygeo.report.common.scan_notes import run_tables
from cavitygeo.report.common.view import View
from cavitygeo.report.inspect.gauged import gauged_tables
from cavitygeo.report.inspect.levels import levels_data, levels_tables
from cavitygeo.report.inspect.results import deviations_table, results_data, sizes_table
from cavitygeo.report.inspect.verdict import uncertain_verdicts, verdict_data, verdict_lines, verdict_tables


def inspection_view(inspection: Inspection, measured_at: float | None) -> View:
    design = inspection.nominal.design
    units = design.units
    gauged = gauge_level(inspection.central, inspection.nominal)
    data = results_data(inspection, gauged) | levels_data(inspection) | verdict_data(inspection, gauged)
    data["findings"] = (*data["findings"], *uncertain_verdicts(data))
    tables = [
        sizes_table(data, units),
        deviations_table(data, units),
        *gauged_tables(data, units),
        *levels_tables(data, units),
        *run_tables(data["runs"], "", units),
        *verdict_tables(data, units),
    ]
    data, tables = with_conditions(data, tables, design, measured_at)

    def pages() -> dict[str, bytes]:
        from cavitygeo.report.inspect.page import inspection_page

        name = f"inspect-{inspection.levels.scan.path.stem}.html"
        return {name: inspection_page(inspection, gauged.roll, data, tables)}

    return View("Inspection", data, units, tables, verdict_lines(design, data), pages=pages)
