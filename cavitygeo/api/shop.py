"""Choosing a cavity: `compare` and `recut`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

from cavitygeo.api.arguments import refusals, refuse_compound, require_design, require_flags, require_paths
from cavitygeo.api.old_insert import old_insert
from cavitygeo.api.result import PathLike, Result, write_result
from cavitygeo.api.scans import ScanArguments
from cavitygeo.comparison import about_own_method, compare_methods
from cavitygeo.design.design import Design
from cavitygeo.design.schema.values import to_shrinking_rate
from cavitygeo.errors import in_units, refusal, require_type
from cavitygeo.findings import named
from cavitygeo.mold import Mold, cavity_to_cut, sweep_of
from cavitygeo.report.build.summary import comparison_data, recut_data
from cavitygeo.report.build.tables import comparison_table, recut_tables, recut_verdict
from cavitygeo.report.common.view import Captioned, View
from cavitygeo.tooling import recut as steel


def compare(design: Design, *, one_rate: float | str | None = None, out: PathLike | None = None) -> Result:
    """Predicts the part that each method would give under the rates of a `design`.

    The methods that know one rate size their cavities by `one_rate`, such as 0.0214 or "2.14%". `out` is a folder
    for the chart. Returns the errors in mm, as in `compare(design).data["methods"]["unified"]["outline_error"]`.
    Raises InputError if `one_rate` is no rate, or the gear cannot be made.
    """
    require_design(design)
    require_type("one_rate", one_rate, Real | str | None, 'a rate such as 0.0214 or "2.14%"')
    require_paths(out=out)
    try:
        rate = None if one_rate is None else to_shrinking_rate(one_rate)
    except ValueError as error:
        raise refusal("wrong-argument", f"{named('--one-rate')} {one_rate} {error}.") from None
    with refusals(design):
        comparison = compare_methods(design, rate)
    data, units = comparison_data(design, comparison), design.units
    data |= {"findings": [*design.findings, *about_own_method(design, comparison), *data["findings"]]}

    def charts() -> Captioned:
        from cavitygeo.report.build.charts import comparison_chart

        return {"compare.png": (comparison_chart(comparison, units), "Predicted flank deviation.")}

    return write_result(
        View("Methods", data, units, [comparison_table(data, units)], charts=charts), design, out
    )


def recut(
    old: Design | Mold | PathLike,
    new: Design | Mold,
    *,
    cavity: bool = False,
    units: str | None = None,
    probe_radius: float = 0.0,
    stylus: float | None = None,
    pick: int | None = None,
    first_tooth: float | Sequence[float] | None = None,
    out: PathLike | None = None,
) -> Result:
    """Tells whether an old insert can be recut into a new cavity.

    Args:
        old: What the insert was cut from, or the path of its design, its cavity DXF or a scan of its steel.
        new: The design of the cavity that is wanted.
        cavity: Vouches that the file shows the steel, though it has the size of the part.
        units: "mm" or "inch", in place of what the file states.
        probe_radius: In mm, if a scan's points are the probe's center.
        stylus: The ball's diameter in mm, if the machine has corrected the points for it; 0 if no ball was used.
        pick: The number of the gear to take from a DXF or mesh that holds several, from 1.
        first_tooth: Where the first tooth lies in a scan, in degrees from +X.
        out: A folder for the picture.

    Returns:
        The verdict and the steel to remove or missing, in mm: `recut("old.toml", new).data["steel_safe"]`.

    Raises:
        InputError: `old` cannot be read, or is not an insert for the same teeth.
    """
    refuse_compound("old", old)
    refuse_compound("new", new)
    require_type("old", old, Design | Mold | str | os.PathLike, "a Design, a Mold, or the path of a file")
    require_type("new", new, Design | Mold, "a Design or a Mold")
    require_paths(out=out)
    require_flags(cavity=cavity)
    design = new.design if isinstance(new, Mold) else new
    with refusals(design):
        wanted = cavity_to_cut(design)
    with in_units(design.units):
        before = old_insert(
            old, design, wanted, ScanArguments(units, probe_radius, pick, first_tooth, stylus), cavity
        )
    sweeps = before.sweep, sweep_of(design, wanted)
    result = steel.recut_along(
        before.cavity, wanted, sweeps, design.teeth_heights, before.stock, before.within, before.unmeasured
    )
    result = replace(result, lead_known=before.lead_known)
    data = recut_data(result, [*design.findings, *before.findings])

    def charts() -> Captioned:
        from cavitygeo.report.build.charts import recut_chart

        return {
            "recut.png": (
                recut_chart(result, design.units),
                "The steel to remove, and the steel that is missing.",
            )
        }

    view = View(
        "Recut", data, design.units, recut_tables(data, design.units), [recut_verdict(result)], charts
    )
    return write_result(view, design, out)
