"""From points to `Levels`: which levels show the teeth, where mid-face is, and which tooth is the first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.scan.levels import Levels, Origin
from cavitygeo.measure.scan.locate import in_band
from cavitygeo.measure.scan.scale import scale_of
from cavitygeo.measure.scan.sections import Expected, Section, find_section, sized, some_of
from cavitygeo.measure.scan.tilt import Tilt, tilt_of
from cavitygeo.measure.scan.touched import within_reach
from cavitygeo.reading.points.levels import END_SHARE, split_levels
from cavitygeo.reading.points.scan import LEAST_POINTS, Scan

ON_TOOTH = 0.35  # In pitches. An angle that lies farther from a tooth's middle names no tooth.
_MOST_UNUSED = 0.02  # The share of a scan that may lie between its levels without a word.
_LEAD_MISS = 0.03  # The share of their turn by which levels may miss the design's lead and still follow it.
_NOTICED_TILT = 0.02  # In degrees. A smaller tilt is taken off without a word.
_TILT_PASSES = 2  # A large tilt distorts the sections that it is measured on, so it is measured again.


def find_levels(
    scan: Scan,
    design: Design,
    outline: Outline,
    sweep: Sweep,
    options: MeasuringOptions,
    steel: bool,
    number: int = 0,
) -> Levels:
    """The scan's levels, found by `outline`, which is expected to run along the axis as `sweep` says.

    `steel` says that the probe ran inside a cavity. `number` counts the scan among those that the options are for.
    """
    scale, about_scale = scale_of(scan, design, outline, options.units)
    if outline.repeats == 1 and options.first_tooth:
        raise refusal(
            "conflicting-options",
            f"{named('--first-tooth')} does not apply: gear.outline fits a scan in only one way. Leave it out.",
        )
    width = design.body.face_width
    if steel and design.insert_thickness:
        width = 2 * (design.insert_thickness - sweep.middle)
    probe = -options.probe_radius if steel else options.probe_radius
    expected = Expected(outline, sweep.twist, sweep.growth, width, probe, options.stylus, steel)
    findings = [*scan.findings, *about_scale]
    if _has_false_heights(scan, scale, expected):
        scan = replace(scan, heights=None)
        text = (
            f"The third column of {scan.path.name} spans far more than {named('gear.face_width')}, so it was not read "
            "as heights, and all points are taken as one outline."
        )
        findings.append(Finding("ignored-column", text))
    levels = _split(scan, scale, expected)
    first_tooth = options.first_tooth[number % len(options.first_tooth)] if options.first_tooth else None
    return _numbered(replace(levels, findings=(*findings, *levels.findings)), first_tooth)


def _has_false_heights(scan: Scan, scale: float, expected: Expected) -> bool:
    """A spur gear can do without a third column that cannot be heights, such as a brightness."""
    if scan.heights is None or expected.twist or not expected.width:
        return False
    return bool(np.ptp(np.percentile(scan.heights, [15, 85])) * scale >= 1.5 * expected.width)


def _split(scan: Scan, scale: float, expected: Expected) -> Levels:
    """The levels that show the teeth, each located, and sized against the others."""
    outline, groups, sliced = expected.outline, [np.arange(len(scan.points))], False
    if scan.heights is not None:
        thickest = min(0.25 * outline.depth, 0.2 * (expected.width or np.inf))
        groups, sliced = split_levels(scan.heights * scale, thickest, 120 * outline.teeth)
    # A slice of a cloud is thick, and is found only with the right hand.
    twists = [expected.twist, -expected.twist] if expected.twist and sliced else [expected.twist]
    found = _sections(scan, scale, expected, twists, groups)
    sections = list(found.values())
    levels = Levels(scan, expected, sections, *_middle(sections, expected.width, scan), sliced)
    tilts: list[Tilt] = []
    if levels.several:
        levels = _threaded(levels)
        expected = replace(expected, reach=within_reach(sections[levels.central].located, expected).reach)
        levels = replace(levels, expected=expected, sections=sized(levels.sections, expected, 2))
        levels, tilts = _upright(_carried(levels))
    elif expected.twist:  # Again, now that the axis is known well.
        levels = replace(levels, sections=[sections[0].carried(expected, expected.twist, 0)])
    used = np.concatenate([groups[number] for number in found])
    rest = np.delete(scan.points * scale, used)
    if scan.heights is not None and len(rest):
        heights = np.delete(scan.heights * scale, used)
        for tilt in tilts:
            rest, heights = tilt.upright(rest, heights)
    pose = levels.sections[levels.central].pose
    on_teeth = in_band(np.abs(rest - pose.center) / pose.size, outline, expected.probe)
    findings = (*levels.findings, *_checked(levels, int(on_teeth.sum()), len(groups)))
    return replace(levels, others=rest[~on_teeth], findings=findings)


def _carried(levels: Levels) -> Levels:
    """The levels with all points carried to their heights by the twist and taper that they show, and sized again."""
    expected, twist, growth = levels.expected, levels.twist, levels.growth
    carried = [section.carried(expected, twist, growth) for section in levels.sections]
    return replace(levels, sections=sized(carried, expected, 1))


def _upright(levels: Levels) -> tuple[Levels, list[Tilt]]:
    """The levels without the tilt that they show, and the tilts that were taken off, in their order."""
    taken: list[Tilt] = []
    while (tilt := tilt_of(levels)) and tilt.is_seen and len(taken) < _TILT_PASSES:
        taken.append(tilt)
        levels = _carried(replace(levels, sections=[tilt.upright_section(each) for each in levels.sections]))
    findings = levels.findings
    angle = np.degrees(np.arctan(abs(sum(each.slope for each in taken))))
    if angle > _NOTICED_TILT:
        text = (
            f"The axis in {levels.scan.path.name} leans by {angle:.2f}°, so the points were turned upright. If the "
            "scan was aligned to the part's bore, the teeth lean against that."
        )
        findings = (*findings, Finding("tilted-axis", text))
    return replace(levels, findings=findings, unseen_tilt=tilt.unseen if tilt else None), taken


def _sections(
    scan: Scan, scale: float, expected: Expected, twists: list[float], groups: list[Array]
) -> dict[int, Section]:
    """By number, the groups that show teeth with one of these twists. If none does, the fullest is refused."""
    errors: list[InputError] = []
    for twist in twists:
        found: dict[int, Section] = {}
        for rank, number in enumerate(sorted(range(len(groups)), key=lambda number: -len(groups[number]))):
            try:
                if rank == 0 or len(groups[number]) >= LEAST_POINTS:
                    found[number] = find_section(some_of(scan, groups[number]), scale, expected, twist)
            except InputError as error:
                errors.append(error)
        if found:
            return dict(sorted(found.items()))
    if len(groups) == 1:
        raise errors[0]
    more = f"It was read as {len(groups)} levels: if its third column is no height, delete that."
    raise errors[0].reworded(f"{errors[0].finding.text} {more}")


def _middle(sections: list[Section], width: float | None, scan: Scan) -> tuple[float, Origin]:
    """Levels that all lie between 0 and the face width, up or down, are taken to be measured from a face."""
    low, high = sections[0].height, sections[-1].height
    if width and scan.heights is not None:
        if low > 0.01 * width and high < 0.99 * width:
            return width / 2, "lower face"
        if high < -0.01 * width and low > -0.99 * width:
            return -width / 2, "upper face"
    return (low + high) / 2, "unknown"


def _threaded(levels: Levels) -> Levels:
    """The levels turned by whole pitches, so that one tooth runs through them all, of either hand."""
    teeth, twist = levels.expected.outline.repeats, levels.expected.twist
    trials = []
    for each in (twist, -twist):
        sections, miss = levels.sections[:1], 0.0
        for section in levels.sections[1:]:
            ahead = sections[-1].pose.rotation + each * (section.height - sections[-1].height)
            sections.append(section.posed(section.pose.numbered(teeth, ahead)))
            miss += abs(sections[-1].pose.rotation - ahead)
        trials.append((miss, sections))
    (own, sections), (other, mirrored) = trials
    # Where both hands explain the levels about as well, the design's stands.
    span = abs(twist) * np.ptp(levels.heights)
    if own > _LEAD_MISS * span and other < 0.3 * own:
        return replace(levels, sections=mirrored)
    if twist and other < _LEAD_MISS * span and not levels.sliced:
        text = (
            f"The levels of {levels.scan.path.name} are so spaced that a gear of the other hand would look the same. "
            "To check the hand, scan one more level, close to another."
        )
        return replace(levels, sections=sections, findings=(Finding("hand-unchecked", text, "gear.hand"),))
    return replace(levels, sections=sections)


def _numbered(levels: Levels, first_tooth: float | None) -> Levels:
    """`first_tooth` is its angle at the lower face; in a single section of unknown height, in that section."""
    teeth, pose = levels.expected.outline.repeats, levels.sections[levels.central].pose
    if teeth == 1:
        return levels
    turn = 0.0
    if levels.several or levels.origin != "unknown":
        turn = levels.twist * (levels.heights[levels.central] + levels.width / 2)
    wanted = (first_tooth or 0) + turn
    rotation = pose.numbered(teeth, wanted).rotation
    if first_tooth is not None and abs(rotation - wanted) > ON_TOOTH * 2 * np.pi / teeth:
        where = " on the lower face" if turn else ""
        raise refusal(
            "first-tooth-in-gap",
            f"{named('--first-tooth')} {np.degrees(first_tooth):g} points into a gap of {levels.scan.path}. The "
            f"nearest tooth lies at {np.degrees(rotation - turn):.1f}°{where}, and one every {360 / teeth:.1f}°. "
            "Give the marked tooth's angle.",
        )
    turned = [each.posed(each.pose.moved(0, 0, rotation - pose.rotation)) for each in levels.sections]
    return replace(levels, sections=turned)


def _checked(levels: Levels, unused: int, groups: int) -> Iterator[Finding]:
    """Findings on how the scan was split into `groups`, which left `unused` points on the teeth."""
    name, width = levels.scan.path.name, levels.expected.width
    if levels.sliced:
        yield Finding(
            "sliced-cloud",
            f"{name} is a cloud. It was sliced into {groups} levels, without {END_SHARE:.0%} at each end.",
        )
    many = unused > (3 * END_SHARE if levels.sliced else _MOST_UNUSED) * len(levels.scan.points)
    if many or (unused >= LEAST_POINTS and groups > len(levels.sections)):
        yield Finding(
            "unused-points",
            f"{unused:,} points of {name} lie at no level that shows whole teeth of this gear, and were left out.",
        )
    if not levels.several:
        return
    span = float(np.ptp(levels.heights))
    if width and span > 1.05 * width:
        raise refusal(
            "levels-beyond-face",
            f"The levels of {name} span {mm(round(span, 2))}, but the face is only {mm(round(width, 2))} wide. "
            f"Check {named('gear.face_width')}, and that the file holds one part, with heights in its third column.",
        )
