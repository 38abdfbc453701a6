"""From the files of a trial's parts to all that they say of the next cavity: rates, form, taper and lead."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.files import same_file
from cavitygeo.findings import either, mm, named
from cavitygeo.measure.form.fit import FormFit, fit_form
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.rates.assumed import on_unmeasured_steel
from cavitygeo.measure.rates.core_pin import bore_findings
from cavitygeo.measure.rates.from_scans import fit_scans
from cavitygeo.measure.rates.from_table import fit_table
from cavitygeo.measure.rates.result import Fit, RateError
from cavitygeo.measure.rates.scan_solver import errors_from_steel, expected_part
from cavitygeo.measure.rates.taper_and_lead import TaperAndLead, check_levels, fit_taper_and_lead
from cavitygeo.measure.scan.level_search import find_levels
from cavitygeo.measure.scan.level_sizes import unknown_height
from cavitygeo.measure.scan.touched import without_lands
from cavitygeo.measure.statistics import coverage_factor
from cavitygeo.measure.steel.as_cut import Steel
from cavitygeo.measure.temperature import reference_factor, scan_at_reference, table_at_reference
from cavitygeo.measure.tester.parts import as_tables
from cavitygeo.mold import Mold
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.tables.table import read_tables
from cavitygeo.reading.text.cells import Source

_LEAST_RATE = 0.002  # No gear plastic shrinks by less.
_AS_FILE = ", and the parts' files as FILE"


@dataclass(frozen=True, kw_only=True)
class TrialFit(Fit):
    """The rates, with the `form` if that was asked for, and with `taper_and_lead` if scans have several levels."""

    form: FormFit | None = None
    taper_and_lead: TaperAndLead | None = None


def fit_files(
    mold: Mold, paths: Sequence[Path], options: MeasuringOptions, steel: Steel | None = None
) -> TrialFit:
    """Fits either tables or scans of parts from the design's `mold`, against the measured `steel` if there is one."""
    if not steel:
        return _fit_parts(mold, paths, options, None)
    if any(same_file(steel.path, path) for path in paths):
        raise refusal(
            "duplicate-file",
            f"{steel.path} is given both as a part and as the steel. Give {named('--steel')} the cavity's file.",
        )
    real = steel.in_place_of(mold)
    try:
        fit = _fit_parts(real, paths, options, steel)
    except RateError as error:
        _require_shrinkage(mold, steel, error.diameter_rate)
        raise
    _require_shrinkage(mold, steel, float(fit.rates[0]))
    if not fit.scans:
        fit = on_unmeasured_steel(fit, steel.reach)
    margins = np.hypot(
        fit.margins, coverage_factor() * errors_from_steel(real, steel.points, steel.reach.unreached)
    )
    return replace(fit, margins=margins, findings=(*steel.findings, *fit.findings))


def _require_shrinkage(mold: Mold, steel: Steel, rate: float) -> None:
    """Size alone cannot tell a part from steel that was cut without allowance. What the parts lost can."""
    expected, size = mold.design.shrinkage.diameter, steel.gear.tip_diameter
    if rate < (0.5 * expected if steel.has_size_of_part(mold) else min(_LEAST_RATE, 0.25 * expected)):
        raise refusal(
            "not-steel",
            f"{steel.path} seems to be a part, not the steel: its tip diameter is {mm(size)} and that of the parts "
            f"{mm(size * (1 - rate))}, where the design expects {expected:.2%} of shrinkage. Give {named('--steel')} "
            f"the cavity's file{either(_AS_FILE, '')}.",
        )


def _fit_parts(mold: Mold, paths: Sequence[Path], options: MeasuringOptions, steel: Steel | None) -> TrialFit:
    contents = as_tables([read_measured(path, options.pick) for path in paths], mold.design, options)
    tables = [content for content in contents if isinstance(content, Source)]
    scans = [content for content in contents if isinstance(content, Scan)]
    _require_one_kind(tables, scans, options)
    factor = reference_factor(mold.design, options.measured_at)
    scans = [scan_at_reference(scan, factor) for scan in scans]
    options = replace(options, probe_radius=options.probe_radius * factor)
    if tables or options.form:
        mold.part.require_like_flanks("A measuring table" if tables else named("--form"))
    mold = replace(mold, part_outline=mold.part.like_teeth(mold.part_outline))
    if scans:
        return _fit_scans(mold, scans, options, steel)
    scale = options.units.scale if options.units else None
    table = read_tables(tables, scale, mold.design.units.scale, options.cavities)
    table = table_at_reference(table, factor, mold.design)
    if options.only_cavities:
        table = table.of_cavities(options.only_cavities)
    fit = fit_table(mold, table, options.keep_ends, options.drop_outliers, options.caliper)
    findings = (*fit.findings, *unknown_height("the table", mold.design.cavity.taper))
    return replace(TrialFit(**vars(fit)), findings=findings)


def _require_one_kind(tables: list[Source], scans: list[Scan], options: MeasuringOptions) -> None:
    """Refuses a scan that is given twice, tables among scans, and the options of the other kind of file."""
    for one, other in combinations(scans, 2):
        if np.array_equal(one.points, other.points):
            raise refusal(
                "duplicate-file",
                f"{one.path} and {other.path} hold the same points, which would count double. Drop one.",
            )
    if tables and scans:
        raise refusal(
            "wrong-kind-of-file",
            f"{tables[0].path} is a table and {scans[0].path} is a scan. Fit each kind on its own.",
        )
    for_tables = ("keep_ends", "drop_outliers", "caliper")
    for_scans = ("probe_radius", "stylus", "first_tooth", "form")
    for name in for_tables if scans else for_scans:
        if getattr(options, name):
            option = named("--" + name.replace("_", "-"))
            kind = "scan" if scans else "table"
            raise refusal("conflicting-options", f"{option} does not apply to a {kind}. Leave it out.")


def _fit_scans(mold: Mold, scans: list[Scan], options: MeasuringOptions, steel: Steel | None) -> TrialFit:
    outline, probe = expected_part(mold), options.probe_radius
    parts = [
        find_levels(scan, mold.design, outline, mold.part_sweep, options, steel=False, number=number)
        for number, scan in enumerate(scans)
    ]
    about_levels = check_levels(mold, parts, options.form and not options.first_tooth)
    unknown = steel.reach.unreached if steel else frozenset()
    sections = [without_lands(part.mid_face(), unknown, probe) for part in parts]
    form, corrected = None, sections
    if options.form:
        cut = (steel.points, steel.deviations.coverage) if steel else None
        scanned = [*parts, steel.levels] if steel and steel.levels else parts
        form, corrected = fit_form(mold, sections, probe, cut, scanned)
    fit = fit_scans(mold, corrected, probe, options.form, [part.widening for part in parts])
    rate = float(fit.rates[0])
    along_axis = fit_taper_and_lead(mold, parts, rate, steel.levels if steel else None)
    findings = (
        *(form.findings if form else ()),
        *fit.findings,
        *(bore_findings(mold, sections, probe, rate) if outline.repeats > 1 else ()),
        *about_levels,
        *(along_axis.findings if along_axis else ()),
    )
    whole = TrialFit(**vars(fit), form=form, taper_and_lead=along_axis)
    return replace(whole, findings=findings, lead=along_axis.lead if along_axis else None)
