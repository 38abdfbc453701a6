"""All that `inspect` shows of many parts: its JSON object, tables, verdict and first-article page."""

from collections.abc import Iterator, Sequence

from cavitygeo.design.design import Design
from cavitygeo.design.sections.limits import THICKNESSES
from cavitygeo.findings import Finding, microns
from cavitygeo.measure.capability.indices import WANTED_PPK, Capability
from cavitygeo.measure.capability.parts import MeasuredPart
from cavitygeo.measure.capability.study import Study
from cavitygeo.reading.tables.table import SETTINGS
from cavitygeo.report.build.limit_tables import size_name
from cavitygeo.report.capability.tables import Names, capability_table, fault_lines, parts_table, verdict_line
from cavitygeo.report.common.conditions import with_conditions
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table
from cavitygeo.report.common.view import View

_CAPABILITY_KEYS = (
    "count",
    "mean",
    "margin",
    "deviation",
    "limits",
    "pp",
    "ppk",
    "ppk_margin",
    "fault",
    "outside",
)
_NOT_COVERED = (
    "No interval covers a bias that all readings share, such as a gauge's, or the swelling of parts that have taken "
    "up moisture."
)


def study_view(
    design: Design, study: Study, about_files: Sequence[Finding], measured_at: float | None
) -> View:
    units, names = design.units, _names(design, study)
    verdicts = [part.within for part in study.parts]
    data: Data = {
        "name": design.name,
        "against": "part",
        "within_limits": False if False in verdicts else None if None in verdicts else True,
        "capability": _capability_data(study.overall),
        "cavities": {label: _cavity_data(study, label) for label in study.cavities},
        "cavity_groups": [list(group) for group in study.groups],
        "parts": list(map(_part_data, study.parts)),
        "findings": tuple(dict.fromkeys([*design.examples.trial_findings, *about_files, *study.findings])),
    }
    tables = [capability_table(f"All {len(study.parts)} parts", study.overall, names, units)]
    if len(study.cavities) > 1:
        for label, sizes in study.cavities.items():
            tables.append(capability_table(f"Cavity {label}", sizes, names, units, explained=False))
    lines = [*_cavity_lines(study, names), *_verdict(design, study, names)]
    data, tables = with_conditions(data, tables, design, measured_at)

    def pages() -> dict[str, bytes]:
        return {"first-article.html": _page(design, study, names, tables, lines, data["findings"])}

    return View("First article", data, units, tables, lines, pages=pages)


def _names(design: Design, study: Study) -> Names:
    gauges = {
        SETTINGS[key]: round(size.setting) if key == "span" else size.setting
        for part in study.parts
        for key, size in part.sizes.items()
        if size.setting
    }
    return {
        key: size_name(key, gauges, design.inspection.master_teeth, design.units) for key in study.overall
    }


def _capability_data(sizes: dict[str, Capability]) -> Data:
    return {key: {name: getattr(size, name) for name in _CAPABILITY_KEYS} for key, size in sizes.items()}


def _cavity_data(study: Study, label: str) -> Data:
    offsets = {
        key: each.offsets[label].value for key, each in study.comparisons.items() if label in each.offsets
    }
    pairs = {pair for each in study.comparisons.values() for pair in each.differing}
    return {
        "capability": _capability_data(study.cavities[label]),
        "offsets": offsets,
        "differs_from": [other for other in study.cavities if {label, other} in pairs],
    }


def _part_data(part: MeasuredPart) -> Data:
    return {
        "name": part.name,
        "cavity": part.cavity,
        "measured": {key: size.mean for key, size in part.sizes.items()},
        "deviations": dict(part.deviations),
        "outside": [key for key, size in part.sizes.items() if size.within is False],
        "within_limits": part.within,
        "findings": part.findings,
    }


def _cavity_lines(study: Study, names: Names) -> Iterator[str]:
    if len(study.cavities) < 2:
        return
    bounds = {key: each.detectable for key, each in study.comparisons.items() if each.detectable}
    if not bounds:
        yield "Whether the cavities differ cannot be told. Measure two parts or more of each."
    elif len(study.groups) == 1:
        key, bound = next(iter(bounds.items()))
        yield f"No cavities really differ. A difference of {microns(bound)} in {names[key].lower()} would have shown."
    else:
        groups = "; ".join(" and ".join(group) for group in study.groups)
        yield f"The cavities really differ, and fall into these groups: {groups}."


def _verdict(design: Design, study: Study, names: Names) -> Iterator[str]:
    if not design.limits:
        yield "The design has no limits, so there is no Ppk and no verdict. Give its sizes their limits."
        return
    # Cavities that differ would pass for scatter if they were pooled.
    apart = {f"Cavity {label}: ": sizes for label, sizes in study.cavities.items()}
    groups = apart if len(study.groups) > 1 else {"": study.overall}
    faults = [line for whose, sizes in groups.items() for line in fault_lines(sizes, names, whose)]
    judged = {key for key, size in study.overall.items() if size.limits}
    if not judged.isdisjoint(THICKNESSES):
        judged.update(THICKNESSES)
    line = verdict_line(study.parts, [key for key in design.limits.given if key not in judged])
    if faults and all(part.within for part in study.parts):
        line += f" But Ppk is under {WANTED_PPK}, so later parts may not be."
    if design.cavity.steel_safe and any(part.within is False for part in study.parts):
        line += " That is to be expected of a steel-safe cavity, until it is recut."
    yield from (*faults, line)


def _page(
    design: Design,
    study: Study,
    names: Names,
    tables: list[Table],
    lines: list[str],
    findings: Sequence[Finding],
) -> bytes:
    from cavitygeo.report.capability.chart import CAPTION, capability_chart
    from cavitygeo.report.common.page import Chapter, Chart, page

    keys = [key for key, size in study.overall.items() if size.limits] or list(study.overall)
    chapters = [
        Chapter("Verdict", text=lines[-1], lines=[*lines[:-1], _NOT_COVERED]),
        Chapter("Capability", tables),
    ]
    if keys:
        chart = capability_chart(
            study.parts, {key: (names[key], study.overall[key]) for key in keys}, design.units
        )
        chapters.append(Chapter("Part by part", charts=[Chart(chart, CAPTION)]))
    chapters.append(Chapter("Readings", [parts_table(study.parts, names, design.units)]))
    return page(design.name, "First-article report", findings, chapters, design.units)
