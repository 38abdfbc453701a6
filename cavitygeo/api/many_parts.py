"""`inspect` of many parts, from scans, a tester's files or measuring tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from cavitygeo.design.design import Design
from cavitygeo.errors import refusal
from cavitygeo.files import same_file
from cavitygeo.findings import named
from cavitygeo.measure.capability.parts import MeasuredPart, parts_of_table
from cavitygeo.measure.capability.study import study_of
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.temperature import reference_factor, table_at_reference
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.tables.table import read_tables
from cavitygeo.reading.tester.klingelnberg import is_tester_file, read_tester
from cavitygeo.reading.tester.pairs import one_for_each_part
from cavitygeo.reading.tester.record import TesterRecord
from cavitygeo.reading.text.cells import Source
from cavitygeo.report.capability.parts import part_of
from cavitygeo.report.capability.view import study_view
from cavitygeo.report.common.view import View

_FOR_SCANS = ("probe_radius", "stylus", "first_tooth")


def inspect_files(
    design: Design,
    paths: Sequence[Path],
    labels: Sequence[str],
    options: MeasuringOptions,
    steel: bool,
    inspect_one: Callable[[Scan | TesterRecord, MeasuringOptions], View],
) -> View:
    """The view of one part's file from `inspect_one`, or else that of all parts. `labels` name the files' cavities."""
    for one, other in combinations(paths, 2):
        if same_file(one, other):
            raise refusal("duplicate-file", f"{other} is given twice, and would count double. Drop one.")
    names = [path.name for path in paths]
    if len(set(names)) < len(names):
        names = list(map(str, paths))
    parts: list[MeasuredPart] = []
    tables: dict[int, Source] = {}
    every_record = {number: read_tester(path) for number, path in enumerate(paths) if is_tester_file(path)}
    records = one_for_each_part(every_record)
    counted = [number for number in range(len(paths)) if number in records or number not in every_record]
    for number in counted:
        content = records.get(number) or read_measured(paths[number], options.pick)
        if steel and (paths[1:] or labels or isinstance(content, Source)):
            text = f"{named('--cavity')} takes one scan or DXF of the steel. Inspect each cavity on its own."
            raise refusal("conflicting-options", text)
        if isinstance(content, Source):
            tables[number] = content
            continue
        first_tooth = options.first_tooth[number : number + 1] or options.first_tooth
        view = inspect_one(content, replace(options, first_tooth=first_tooth))
        if len(counted) == 1 and not labels:
            return view
        parts.append(part_of(names[number], labels[number] if labels else None, view.data))
    _refuse_copies(parts)
    if not tables:
        return study_view(design, study_of(parts), [], options.measured_at)

    for name in _FOR_SCANS:
        if getattr(options, name) and not parts:
            option = named("--" + name.replace("_", "-"))
            raise refusal("conflicting-options", f"{option} does not apply to a table. Leave it out.")
    scale = options.units.scale if options.units else None
    own_labels = [labels[number] for number in tables] if labels else []
    table = read_tables(list(tables.values()), scale, design.units.scale, own_labels)
    table = table_at_reference(table, reference_factor(design, options.measured_at), design)
    if parts and table.cavities and not labels:
        raise refusal(
            "conflicting-options",
            f"The table names its cavities, and {parts[0].name} has none. Inspect the table on its own.",
        )
    of_table, findings = parts_of_table(design, table)
    return study_view(design, study_of([*parts, *of_table]), findings, options.measured_at)


def _refuse_copies(parts: Sequence[MeasuredPart]) -> None:
    for one, other in combinations(parts, 2):
        if one.sizes and (one.sizes, one.deviations) == (other.sizes, other.deviations):
            raise refusal(
                "duplicate-file",
                f"{one.name} and {other.name} hold the same measurement, which would count double. Drop one.",
            )
