"""From points to `Levels`: which levels show the teeth, where mid-face is, and which tooth is the first."""

from dataclasses import replace

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.scan.align import locate
from cavitygeo.measure.scan.levels import Levels, Origin
from cavitygeo.measure.scan.overlay import locate_shape
from cavitygeo.measure.scan.scale import scaled
from cavitygeo.measure.scan.sections import Expected, Locate, Section, find_section, sized, some_of
from cavitygeo.reading.points.levels import END_SHARE, split_levels
from cavitygeo.reading.points.scan import LEAST_POINTS, Scan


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
    scan, scale = scaled(scan, design, outline, options.units)
    if outline.repeats == 1 and options.first_tooth:
        raise InputError(
            "--first-tooth does not apply: gear.outline fits a scan in only one way. Leave it out."
        )
    probe = -options.probe_radius if steel else options.probe_radius
    width = (
        2 * (design.insert_thickness - sweep.middle)
        if steel and design.insert_thickness
        else design.body.face_width
    )
    # A ball stands farther off a helical flank than off a land, so the teeth are sought between the two.
    reach = probe * (1 + float(np.hypot(1, sweep.twist * outline.inner_radius))) / 2
    find = locate_shape if outline.repeats == 1 else locate
    return read_face(
        scan,
        scale,
        Expected(outline, sweep.twist, sweep.growth, width, probe),
        lambda level: find(level, scale, outline, reach),
        options.first_tooth[number % len(options.first_tooth)] if options.first_tooth else None,
    )


def read_face(
    scan: Scan, scale: float, expected: Expected, locate: Locate, first_tooth: float | None
) -> Levels:
    """`first_tooth` is its angle at the lower face; in a single section of unknown height, in that section."""
    scan = _without_false_heights(scan, scale, expected)
    outline, levels, sliced = expected.outline, [np.arange(len(scan.points))], False
    if scan.heights is not None:
        thickest = min(0.25 * outline.depth, 0.2 * (expected.width or np.inf))
        levels, sliced = split_levels(scan.heights * scale, thickest, 120 * outline.teeth)
    try:
        found = _sections(scan, scale, expected, expected.twist, locate, levels)
    except InputError:
        if not expected.twist or not sliced:
            raise
        try:
            found = _sections(scan, scale, expected, -expected.twist, locate, levels)
        except InputError:
            found = {}
        if not found:
            raise
    sections = list(found.values())
    face = Levels(scan, expected, sections, *_middle(sections, expected.width, scan), sliced)
    if face.several:
        face = replace(face, sections=sized(_threaded(face), expected, 2))
        twist, growth = face.twist, face.growth
        carried = [section.carried(expected, twist, growth) for section in face.sections]
        face = replace(face, sections=sized(carried, expected, 1))
    elif expected.twist:  # Again, now that the axis is known well.
        face = replace(face, sections=[sections[0].carried(expected, expected.twist, 0)])
    rest = np.delete(scan.points * scale, np.concatenate([levels[number] for number in found]))
    pose = face.sections[face.central].pose
    radii = np.abs(rest - pose.center) / pose.size - (outline.outer_radius + outline.inner_radius) / 2
    off_teeth = np.abs(radii - outline.outward * expected.probe) > 0.85 * outline.depth
    face = replace(face, others=rest[off_teeth])
    face.warnings.extend(_remarks(face, int((~off_teeth).sum()), len(levels)))
    return _numbered(face, first_tooth)


def _without_false_heights(scan: Scan, scale: float, expected: Expected) -> Scan:
    """A spur gear can do without a third column that cannot be heights, such as a brightness."""
    if scan.heights is None or expected.twist or not expected.width:
        return scan
    if np.ptp(np.percentile(scan.heights, [15, 85])) * scale < 1.5 * expected.width:
        return scan
    warning = (
        f"The third column of {scan.path.name} spans far more than gear.face_width, so it was not read as heights, "
        "and all points are taken as one outline."
    )
    return replace(scan, heights=None, findings=(*scan.findings, Finding("one-level-taken", warning)))


def _sections(
    scan: Scan, scale: float, expected: Expected, twist: float, locate: Locate, levels: list[Array]
) -> dict[int, Section]:
    """By number, the levels that show the teeth. If none does, the refusal is that of the fullest."""
    found: dict[int, Section] = {}
    refusal = None
    for number in sorted(range(len(levels)), key=lambda number: -len(levels[number])):
        try:
            if len(levels[number]) >= LEAST_POINTS or not (found or refusal):
                found[number] = find_section(some_of(scan, levels[number]), scale, expected, twist, locate)
        except InputError as error:
            refusal = refusal or error
    if refusal and not found:
        more = f" It was read as {len(levels)} levels: if its third column is no height, delete that."
        raise refusal.reworded(f"{refusal.text}{more * (len(levels) > 1)}")
    return dict(sorted(found.items()))


def _middle(sections: list[Section], width: float | None, scan: Scan) -> tuple[float, Origin]:
    """Levels that all lie between 0 and the face width, up or down, are taken to be measured from a face."""
    low, high = sections[0].height, sections[-1].height
    if width and scan.heights is not None:
        if low > 0.01 * width and high < 0.99 * width:
            return width / 2, "lower face"
        if high < -0.01 * width and low > -0.99 * width:
            return -width / 2, "upper face"
    return (low + high) / 2, "unknown"


def _threaded(face: Levels) -> list[Section]:
    """The sections turned by whole pitches, so that one tooth runs through them all, of either hand."""
    teeth, twist = face.expected.outline.repeats, face.expected.twist
    trials = []
    for each in (twist, -twist):
        sections, miss = face.sections[:1], 0.0
        for section in face.sections[1:]:
            ahead = sections[-1].pose.rotation + each * (section.height - sections[-1].height)
            sections.append(section.posed(section.pose.numbered(teeth, ahead)))
            miss += abs(sections[-1].pose.rotation - ahead)
        trials.append((miss, sections))
    (own, sections), (other, mirrored) = trials
    # Where both hands explain the levels about as well, the design's stands.
    span = abs(twist) * np.ptp(face.heights)
    if own > 0.03 * span and other < 0.3 * own:
        return mirrored
    if twist and other < 0.03 * span and not face.sliced:
        face.warnings.append(
            f"The levels of {face.scan.path.name} are so spaced that a gear of the other hand would look the same. "
            "To check the hand, scan one more level, close to another."
        )
    return sections


def _numbered(face: Levels, first_tooth: float | None) -> Levels:
    teeth, pose = face.expected.outline.repeats, face.sections[face.central].pose
    if teeth == 1:
        return face
    known = face.several or face.origin != "unknown"
    turn = (
        face.twist * (face.heights[face.central] + (face.expected.width or np.ptp(face.heights)) / 2) * known
    )
    wanted = (first_tooth or 0) + turn
    rotation = pose.numbered(teeth, wanted).rotation
    if first_tooth is not None and abs(rotation - wanted) > 0.7 * np.pi / teeth:
        raise InputError(
            f"--first-tooth {np.degrees(first_tooth):g} points into a gap of {face.scan.path}. The nearest tooth lies "
            f"at {np.degrees(rotation - turn):.1f}°{' on the lower face' * bool(turn)}, and one every "
            f"{360 / teeth:.1f}°. Give the marked tooth's angle."
        )
    return replace(
        face, sections=[s.posed(s.pose.moved(0, 0, rotation - pose.rotation)) for s in face.sections]
    )


def _remarks(face: Levels, unused: int, levels: int) -> list[str]:
    name, width, remarks = face.scan.path.name, face.expected.width, []
    if face.sliced:
        remarks.append(
            f"{name} is a cloud. It was sliced into {levels} levels, without {END_SHARE:.0%} at each end."
        )
    if unused > (3 * END_SHARE if face.sliced else 0.02) * len(face.scan.points) or (
        unused >= LEAST_POINTS and levels > len(face.sections)
    ):
        remarks.append(
            f"{unused:,} points of {name} lie at no level that shows whole teeth of this gear, and were left out."
        )
    if not face.several:
        return remarks
    span, centers = float(np.ptp(face.heights)), np.array([s.pose.center for s in face.sections])
    if width and span > 1.05 * width:
        raise InputError(
            f"The levels of {name} span {mm(round(span, 2))}, but the face is only {mm(round(width, 2))} wide. "
            "Check gear.face_width, and that the file holds one part, with heights in its third column."
        )
    tilt = np.degrees(abs(np.polyfit(face.heights, centers, 1)[0]))
    if tilt > 0.3 and min(section.located.arc for section in face.sections) > np.pi:
        remarks.append(
            f"The axis in {name} leans by {tilt:.1f}°, which distorts each section. Align the scan to the part's axis."
        )
    return remarks
