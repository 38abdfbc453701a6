"""Whether a tester's record is of the design's gear, and whether the options suit it."""

import math
from collections.abc import Iterator

from cavitygeo.design.design import Design
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, fixed, mm, named
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.reading.tester.record import TesterRecord

_SAME_MODULE = 5e-4  # A share of the module, for the rounding of a header.
_SAME_ANGLE = 0.011  # In degrees, likewise.
_SAME_SIZE = 0.02  # In modules. A header's size that is off by less is the design's.
# In modules. A tester may be set up for any size within a drawing's limits, but these lie beyond all of them.
_ANOTHER_SHIFT, _ANOTHER_TIP = 0.15, 0.4
_NOT_FOR_TESTERS = ("probe_radius", "stylus", "pick", "first_tooth", "form", "caliper", "keep_ends")


def not_for_testers(option: str) -> InputError:
    return refusal("conflicting-options", f"{named(option)} does not apply to a tester's file. Leave it out.")


def checked(record: TesterRecord, design: Design, options: MeasuringOptions) -> list[Finding]:
    """Refuses another gear's record, and options without effect. Returns the warnings of the file and its header."""
    for name in _NOT_FOR_TESTERS:
        if getattr(options, name, None):
            raise not_for_testers("--" + name.replace("_", "-"))
    if options.units not in (None, record.header.units):
        raise refusal(
            "conflicting-options",
            f"The tester wrote {record.path} in {record.header.units.value}. Leave out {fixed('--units', None)}.",
        )
    gear = design.part.require_involute("A tester's file")
    for key, theirs, ours in _differences(record, gear):
        raise refusal(
            "another-gear",
            f"{record.path} is of another gear: its header has {theirs}, where {named(key)} is {ours}. "
            "Check that the file and the design belong together.",
        )
    return [*record.findings, *_slight_differences(record, design, gear)]


def _differences(record: TesterRecord, gear: InvoluteGear) -> Iterator[tuple[str, str, str]]:
    """Each key that makes it another gear, with the header's value and the design's."""
    header = record.header
    if header.teeth != gear.teeth:
        yield "gear.teeth", f"{header.teeth} teeth", str(gear.teeth)
    module = min(header.modules, key=lambda each: abs(math.log(each / gear.module)))
    if abs(module / gear.module - 1) > _SAME_MODULE:
        yield "gear.module", f"module {module:.5g}", f"{gear.module:.5g}"
    if header.internal not in (None, gear.internal):
        yield "gear.internal", "a ring" if header.internal else "external teeth", str(gear.internal).lower()
    for name in ("pressure_angle", "helix_angle"):
        theirs, ours = getattr(header, name), getattr(gear, name)
        if theirs is not None and abs(abs(theirs) - ours) > _SAME_ANGLE:
            yield f"gear.{name}", f"a {name.replace('_', ' ')} of {abs(theirs):.6g}°", f"{ours:.6g}°"
    if header.helix_angle and gear.helix_angle:
        hand = "left" if header.helix_angle < 0 else "right"
        if hand != gear.hand:
            yield "gear.hand", f"a {hand} hand", str(gear.hand)
    if _shift_apart(header.profile_shift, gear) > _ANOTHER_SHIFT:
        yield "gear.profile_shift", f"a shift of {header.profile_shift:g}", f"{gear.profile_shift:.4g}"
    if header.tip_diameter and abs(header.tip_diameter - gear.tip_diameter) > _ANOTHER_TIP * gear.module:
        yield "gear.tip_diameter", f"a tip diameter of {mm(header.tip_diameter)}", mm(gear.tip_diameter)


def _shift_apart(shift: float | None, gear: InvoluteGear) -> float:
    """How far a header's shift is from the design's. It may take in the thinning, and on a ring have either sign."""
    if shift is None:
        return 0.0
    thinned = gear.profile_shift - gear.side * gear.thinning / (2 * gear.module * math.tan(gear.normal_alpha))
    low, high = sorted((gear.profile_shift, thinned))
    return min(max(low - each, each - high, 0.0) for each in (shift, gear.side * shift))


def _slight_differences(record: TesterRecord, design: Design, gear: InvoluteGear) -> Iterator[Finding]:
    """These change nothing that was measured, but may mean another revision of the drawing."""
    header, differences = record.header, []
    if _shift_apart(header.profile_shift, gear) > _SAME_SIZE:
        differences.append(("profile_shift", f"{header.profile_shift:g}", f"{gear.profile_shift:.4g}"))
    sizes = {"tip_diameter": gear.tip_diameter, "root_diameter": gear.root_diameter}
    for name, ours in (sizes | {"face_width": design.body.face_width}).items():
        theirs = getattr(header, name)
        if theirs and ours and abs(theirs - ours) > _SAME_SIZE * gear.module:
            differences.append((name, mm(theirs), mm(ours)))
    for name, in_header, in_design in differences:
        yield Finding(
            "header-differs",
            f"{named(f'gear.{name}')} is {in_design}, but the tester was set up for {in_header} in "
            f"{record.path.name}. Check that both follow the same drawing.",
        )
