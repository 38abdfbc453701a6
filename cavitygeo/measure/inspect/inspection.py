"""The inspection of a scan's file: each of its levels, and whether the scan is what the options say."""

from collections.abc import Iterator
from dataclasses import dataclass

from cavitygeo.design.design import Design
from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, fixed, mm, named
from cavitygeo.geometry.gear import needs_involute
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.measure.form.model import without_correction
from cavitygeo.measure.inspect.level import Datum, InspectedLevel, inspect_level
from cavitygeo.measure.inspect.nominal import Nominal
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.scan import level_sizes
from cavitygeo.measure.scan.level_search import find_levels
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.measure.scan.runs import described
from cavitygeo.measure.scan.unseen import STEEL, TILT
from cavitygeo.measure.statistics import coverage_factor
from cavitygeo.mold import sweep_of
from cavitygeo.reading.points.scan import Scan

_LEAST_SHRINKAGE = 0.0033  # With less, size cannot tell a part from its cavity.
# A scan whose size is within this share of the shrinkage of the other one's is taken for that.
_OF_SHRINKAGE = 0.3
_LEAST_PROBE_ERROR = 0.04  # In mm of diameter. No probe is smaller.
_ALIKE = 0.2  # Errors within this share of each other may have one cause.
_ANOTHER_CIRCLE = 0.05  # A share of the bore's diameter.


@dataclass(frozen=True)
class Inspection:
    """`results` go with the sections of `levels`, each with the design's taper taken off. Too sparse a level is None.

    `central` is the one nearest to mid-face, which gives the overall sizes and classes.
    """

    nominal: Nominal
    levels: Levels
    results: tuple[InspectedLevel | None, ...]
    central: InspectedLevel
    findings: tuple[Finding, ...]


def inspect_scan(
    design: Design, scan: Scan, options: MeasuringOptions, steel: bool, datum: Datum
) -> Inspection:
    """Holds a scan or DXF against the design's part, or with `steel` against its cavity."""
    if design.drawn and datum not in ("auto", "teeth"):
        raise needs_involute(named("--datum", datum))
    nominal = Nominal.of(design, steel)
    like_teeth = nominal.gear.like_teeth(nominal.outline)
    sweep = sweep_of(design, nominal.outline) if steel else Sweep(twist=nominal.gear.twist)
    levels = find_levels(scan, design, like_teeth, sweep, options, steel)

    tilt = _tilt_error(levels, steel)

    def inspect(number: int) -> InspectedLevel:
        located = levels.level(number, levels.expected.growth)
        if steel and design.form:
            located = without_correction(located, like_teeth, design.form)
        return inspect_level(located, nominal, levels.expected.probe, datum, tilt)

    central = inspect(levels.central)
    findings = [level_sizes.wrong_hand(levels)] if levels.wrong_hand else []
    findings += central.findings
    results: list[InspectedLevel | None] = []
    for number, section in enumerate(levels.sections):
        where = f"At z = {mm(round(section.height, 3))}"
        try:
            result = central if number == levels.central else inspect(number)
        except InputError as error:
            result = None
            findings.append(error.finding.prefixed(f"{where} no sizes are given: "))
        if result and result is not central and result.defects:
            text = f"{where}, {scan.path.name} has points off the outline: {described(result.defects)}."
            findings.append(Finding("points-off-outline", text))
        results.append(result)
    findings += level_sizes.waist_findings(level_sizes.waist(levels))
    findings += _about_options(nominal, central, levels.sections[levels.central].pose.size)
    if steel and not levels.several:
        findings += level_sizes.one_level_of_steel(levels, design.cavity.taper)
    return Inspection(nominal, levels, tuple(results), central, tuple(findings))


def _tilt_error(levels: Levels, steel: bool) -> float:
    """The standard error of the tilt that is left in the points, in radians."""
    if levels.unseen_tilt is not None:
        return levels.unseen_tilt / coverage_factor()
    if levels.scan.rows is None:  # A DXF is a drawing, which lay on no table.
        return 0.0
    return TILT * (STEEL if steel else 1)


def _about_options(nominal: Nominal, level: InspectedLevel, size: float) -> Iterator[Finding]:
    """Signs that the scan, which is `size` times as large as the nominal, is not what the options say."""
    if nominal.steel and nominal.design.form:
        yield Finding(
            "form-taken-off",
            "The design's form correction was taken off the scan first, so deviations are from the steel as drawn.",
        )
    shrinkage = abs(nominal.other_size - 1)
    like_other = abs(size - nominal.other_size) < _OF_SHRINKAGE * shrinkage
    if shrinkage > _LEAST_SHRINKAGE and like_other and not level.undetermined:
        text = f"This has the size of the cavity. For a scan of the steel, add {fixed('--cavity', True)}."
        if nominal.steel:
            text = f"This has the size of the part. Leave out {fixed('--cavity', None)}."
        yield Finding("part-or-steel", text)
    off = [
        (level.measured[key] - nominal.sizes[key]) * (nominal.gear.side if "diameter" in key else 1)
        for key in ("tip_diameter", "root_diameter", "tooth_thickness")
        if level.measured[key]
    ]
    if len(off) == 3 and abs(off[0]) > _LEAST_PROBE_ERROR and max(off) - min(off) < _ALIKE * abs(off[0]):
        yield Finding(
            "probe-radius",
            f"Tips, roots and flanks are all off by about {mm(off[0] / 2)} a side, as a wrong probe radius makes "
            f"them. Check {named('--probe-radius')}.",
        )
    wanted, found = nominal.design.body.bore_diameter, level.measured["bore_diameter"]
    if wanted and found and abs(found / wanted - 1) > _ANOTHER_CIRCLE:
        yield Finding(
            "other-bore",
            f"The circle taken for the bore measures {mm(found)}, but {named('gear.bore_diameter')} is {mm(wanted)}.",
        )
