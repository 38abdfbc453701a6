"""A scan against the nominal part or the cavity: `inspect`."""

from typing import Literal, cast

from cavitygeo.api.arguments import as_choice, as_path, refusals, require_design, require_flags, require_paths
from cavitygeo.api.result import PathLike, Result, delivered
from cavitygeo.api.scans import options_of
from cavitygeo.design.design import Design
from cavitygeo.geometry.gear import needs_involute
from cavitygeo.report.common.view import View

DATUMS = ("auto", "bore", "rim", "teeth", "origin")


def inspect(
    design: Design,
    file: PathLike,
    *,
    cavity: bool = False,
    datum: str = "auto",
    units: str | None = None,
    probe_radius: float = 0.0,
    pick: int | None = None,
    first_tooth: float | None = None,
    out: PathLike | None = None,
) -> Result:
    """Holds a scan or DXF against the nominal part, or with `cavity` against the cavity."""
    from cavitygeo.measure.inputs import inspect_drawn_file, inspect_file
    from cavitygeo.measure.inspect.gauging import gauge_scan
    from cavitygeo.report.inspect.drawn_inspection import drawn_inspection_view
    from cavitygeo.report.inspect.inspection import inspection_data, inspection_tables
    from cavitygeo.report.inspect.levels import levels_data
    from cavitygeo.report.inspect.verdict import verdict_data, verdict_lines

    require_design(design)
    require_flags(cavity=cavity)
    require_paths(out=out)
    path = as_path("file", file)
    axis = cast(Literal["auto", "bore", "rim", "teeth", "origin"], as_choice("datum", datum, DATUMS))
    with refusals(design):
        reading = options_of(design, units, probe_radius, pick, first_tooth)
        if design.drawn:
            if axis not in ("auto", "teeth"):
                raise needs_involute(f"--datum {axis}")
            drawn = inspect_drawn_file(design, path, reading, cavity)
            return delivered(
                drawn_inspection_view(design, drawn, cavity, reading.probe_radius, path.name), design, out
            )
        inspected = inspect_file(design, path, reading, cavity, axis)
    result = inspected.central
    gauged = gauge_scan(result, design.inspection, cavity)
    data = inspection_data(design, result, gauged, cavity, reading.probe_radius) | levels_data(inspected)
    others = (
        inspection_data(
            design, level, gauge_scan(level, design.inspection, cavity), cavity, reading.probe_radius
        )
        for level in inspected.levels
        if level and level is not result
    )
    data |= verdict_data(design, data, result.profile.gear, result.profile.outline, others)

    def pages() -> dict[str, bytes]:
        from cavitygeo.report.inspect.page import inspection_page

        return {f"inspect-{path.stem}.html": inspection_page(design, inspected, gauged.roll, data, path.name)}

    view = View(
        "Inspection",
        data,
        design.units,
        inspection_tables(data, design.units),
        verdict_lines(design, data),
        pages=pages,
    )
    return delivered(view, design, out)
