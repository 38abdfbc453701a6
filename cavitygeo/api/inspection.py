"""A scan against the nominal part or the cavity: `inspect`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, cast

from cavitygeo.api.arguments import (
    as_choice,
    as_paths,
    refusals,
    require_design,
    require_flags,
    require_paths,
)
from cavitygeo.api.result import PathLike, Result, write_result
from cavitygeo.api.scans import ScanArguments, with_temperature
from cavitygeo.design.design import Design
from cavitygeo.errors import refusal
from cavitygeo.findings import named
from cavitygeo.report.common.view import View

if TYPE_CHECKING:
    from cavitygeo.measure.options import MeasuringOptions
    from cavitygeo.reading.points.scan import Scan

DATUMS = ("auto", "bore", "rim", "teeth", "origin")


def inspect(
    design: Design,
    file: PathLike | Iterable[PathLike],
    *,
    cavity: bool = False,
    cavities: str | Sequence[str] | None = None,
    measured_at: float | None = None,
    datum: str = "auto",
    units: str | None = None,
    probe_radius: float = 0.0,
    stylus: float | None = None,
    pick: int | None = None,
    first_tooth: float | Sequence[float] | None = None,
    out: PathLike | None = None,
) -> Result:
    """Holds a scan against the nominal part or its cavity, and against the design's limits.

    Args:
        design: The design, from `load_design`. To inspect a part, it needs no shrinkage rates.
        file: A scan of one or several levels, a DXF, or a Klingelnberg tester's .mew or .mka. For many parts, a
            list of those, or measuring tables.
        cavity: The file shows the steel, and is held against the cavity.
        cavities: The label of each file's cavity, as a list or as "A,A,B,B".
        measured_at: The parts' temperature in °C, from which they are corrected to 20 °C.
        datum: The axis for pitch and runout: "bore", "rim", "teeth", "origin", or with "auto" the first of these
            that the scan has. A drawn part is always taken about its teeth.
        units: "mm" or "inch", in place of the units that the file states, or else the design's.
        probe_radius: The probe's radius in mm, if the scan holds the places of its center.
        stylus: The ball's diameter in mm, if the machine has corrected the points for it; 0 if no ball was used.
        pick: Which gear to take from a DXF or mesh that holds several, counted from 1.
        first_tooth: Where the marked tooth lies, in degrees counterclockwise from +X: once, or for each scan.
        out: A folder for the page. Without it, none is written.

    Returns:
        A result whose `data` has the "measured" sizes and the "deviations" in mm, their ISO 1328 "classes", and
        "within_limits". What the scan cannot give, or needs an involute that the part lacks, is None. For many
        parts it has the "capability" of each size.

    Raises:
        InputError: The file cannot be read, does not show this gear, or lacks the datum.
        MachineError: The page cannot be written.

    Example:
        >>> design = load_design("profiles/steel-safe.toml")
        >>> runout = inspect(design, "docs/simulated/part-1.csv").data["deviations"]["runout"]
    """
    from cavitygeo.api.many_parts import inspect_files
    from cavitygeo.measure.cavities import cavity_labels
    from cavitygeo.measure.inspect.inspection import inspect_scan
    from cavitygeo.measure.temperature import record_at_reference, reference_factor, scan_at_reference
    from cavitygeo.measure.tester.inspection import inspect_record
    from cavitygeo.reading.tester.record import TesterRecord
    from cavitygeo.report.inspect.view import inspection_view
    from cavitygeo.report.tester.view import tester_view

    require_design(design)
    require_flags(cavity=cavity)
    require_paths(out=out)
    if cavity and measured_at is not None:
        text = (
            f"{named('--measured-at')} corrects plastic parts, and the steel is taken at 20 °C. Leave it out."
        )
        raise refusal("conflicting-options", text)
    paths = as_paths("file", file)
    labels = cavity_labels(cavities, len(paths))
    axis = cast(Literal["auto", "bore", "rim", "teeth", "origin"], as_choice("datum", datum, DATUMS))

    def inspect_one(content: "Scan | TesterRecord", options: "MeasuringOptions") -> View:
        factor = reference_factor(design, options.measured_at)
        if isinstance(content, TesterRecord):
            record = record_at_reference(content, factor, design)
            return tester_view(inspect_record(design, record, options, cavity, axis), options.measured_at)
        scan = scan_at_reference(content, factor)
        options = replace(options, probe_radius=options.probe_radius * factor)
        return inspection_view(inspect_scan(design, scan, options, cavity, axis), options.measured_at)

    with refusals(design):
        options = ScanArguments(units, probe_radius, pick, first_tooth, stylus).checked(design, len(paths))
        options = with_temperature(options, design, measured_at)
        view = inspect_files(design, paths, labels, options, cavity, inspect_one)
    return write_result(view, design, out)
