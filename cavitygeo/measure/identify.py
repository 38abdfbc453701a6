"""What gear a drawing or a scan shows, with nothing known of it beforehand."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cavitygeo.errors import InputError, mm
from cavitygeo.geometry.circles import coverage
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Arc, Line
from cavitygeo.geometry.tooth import gear_outline
from cavitygeo.measure.align import Pose
from cavitygeo.measure.face_sections import middle_level
from cavitygeo.measure.identify_axis import find_axis, find_bore, some
from cavitygeo.measure.identify_pitch import Flank, PitchReading, readings
from cavitygeo.measure.identify_tooth import FINEST, fit_flank, fit_root, fit_tip
from cavitygeo.measure.template import Template, robust_spread, samples
from cavitygeo.reading.drawing import Drawing, as_scan, circle_of, read_drawing
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.scan import Scan
from cavitygeo.units import MM_PER_INCH, Units

_LEAST_MODULE = 0.15  # A file without units that would have finer teeth in mm is taken to be in inches.


@dataclass(frozen=True)
class Involute:
    """The nearest involute gear. `off` is the file's greatest distance from its flank, tip and root:
    of any point in a drawing, and of the mean tooth in a scan. `sag` is that of a drawing's chords.
    `unsure` names the radii that rest on a single corner of the tooth.
    """

    gear: Gear
    reading: PitchReading
    others: list[PitchReading]
    pose: Pose
    off: dict[str, float]
    rms: float
    strays: int
    sag: float
    flank_places: int
    unsure: list[str]


@dataclass(frozen=True)
class Identified:
    """`scale` is the mm in a unit of the file. With an `objection`, the involute is not the part."""

    path: Path
    drawn: bool
    scale: float
    units_assumed: bool
    teeth: int | None
    whole: bool
    points: int = 0
    involute: Involute | None = None
    objection: str | None = None
    bore_diameter: float | None = None
    warnings: list[str] = field(default_factory=list)


def identify(path: Path, pick: int | None, units: Units | None, probe: float) -> Identified:
    """`drawn` in the result says that the file has a contour, which an `outline` design could use."""
    drawing = read_drawing(path, pick, toothless=True) if path.suffix.lower() == ".dxf" else None
    toothed = drawing.gear if drawing else None
    if toothed and probe:
        raise InputError(f"--probe-radius is for scans, and {path} is a drawn contour. Leave it out.")
    scan = _scan(path, pick, drawing)
    if toothed and scan:
        axis = toothed.center, toothed.teeth, scan.points if scan.shape is None else scan.shape
    elif not scan or not (seen := find_axis(scan.points)):
        if not drawing:
            raise InputError(
                f"{path} shows no teeth that repeat about an axis. Scan one gear from outside, over four teeth "
                "or more, with at least 20 points on each."
            )
        scale, assumed, notes = _scale(path, drawing.stated, units, 1.0)
        reason = "It has no teeth that repeat."
        return Identified(path, True, scale, assumed, None, False, objection=reason, warnings=notes)
    else:
        axis = seen
    center, teeth, ring = axis
    size = 2 * float(np.abs(ring - center).max()) / (teeth + 2)
    scale, assumed, warnings = _scale(path, scan.stated, units, size)
    if probe > size * scale:
        raise InputError(
            f"--probe-radius of {mm(probe)} does not fit between these teeth. Give the radius, not the diameter."
        )
    points, center, ring = scan.points * scale, center * scale, ring * scale
    whole = toothed.whole if toothed else coverage(np.angle(ring - center)) > math.tau * (1 - 1 / teeth)
    found = _involute(points, ring, center, teeth, whole, probe, drawing if toothed else None, scale)
    objection = _objection(found, bool(toothed))
    bore = None
    if found and not objection:
        teeth, center, root = found.gear.teeth, found.pose.center, found.gear.root_diameter / 2
        if drawing:
            bore = _drawn_bore(drawing, scale, center, root, warnings)
        elif radius := find_bore(points, center, root):
            bore = 2 * (radius + probe)
    notes = [*scan.warnings, *warnings]
    return Identified(
        path, bool(toothed), scale, assumed, teeth, whole, len(points), found, objection, bore, notes
    )


def _scan(path: Path, pick: int | None, drawing: Drawing | None) -> Scan | None:
    if drawing:
        try:
            return as_scan(drawing)
        except InputError:  # Too few points for teeth; it may still be a contour.
            return None
    if not isinstance(scan := read_measured(path, pick), Scan):
        raise InputError(f"{path} is a measuring table, which does not show the gear. Give a DXF or a scan.")
    return middle_level(scan)


def _scale(
    path: Path, stated: float | None, units: Units | None, module: float
) -> tuple[float, bool, list[str]]:
    """The mm in a unit of the file, whether that is assumed, and warnings."""
    if units:
        overruled = f"{path.name} states other units, and is read in {units.value} as --units says."
        return units.scale, False, [overruled] if stated not in (None, units.scale) else []
    if stated:
        return stated, False, []
    scale, taken, other = (MM_PER_INCH, "inches", "mm") if module < _LEAST_MODULE else (1.0, "mm", "inch")
    warning = (
        f"{path.name} does not state its units, and is read in {taken}. Check the tip diameter; if it is wrong, "
        f"run again with --units {other}."
    )
    return scale, True, [warning]


def _involute(
    points: Array,
    ring: Array,
    center: complex,
    teeth: int,
    whole: bool,
    probe: float,
    drawing: Drawing | None,
    scale: float,
) -> Involute | None:
    """None if the points on the flanks are too few, or no involute tooth could have them."""
    few, ring = some(points, 12_000), some(ring, 12_000)
    ends = [0, 100] if drawing else [1, 99]
    low, high = np.percentile(np.abs(ring - center), ends)
    height = (np.abs(few - center) - low) / (high - low)
    band = few[(height > 0.4) & (height < 0.88)][:3000]
    if teeth < 4 or len(band) < 8 or np.ptp(np.abs(band - center)) < 0.1 * (high - low):
        return None
    fits = {}
    # A sector's count is only as sure as its axis.
    for count in [teeth] if whole else range(max(teeth - 2 - teeth // 30, 4), teeth + 3 + teeth // 30):
        local = ring - center
        phase = np.angle(((np.abs(local) - np.abs(local).mean()) * np.sign(local) ** count).sum())
        fits[count] = fit_flank(band, Pose(center, float(phase) / count), count, probe)
    teeth = min(fits, key=lambda count: fits[count][3])
    pose, base, start, scatter = fits[teeth]
    low, high = np.percentile(np.abs(ring - pose.center), ends).tolist()
    few = few[np.abs(np.abs(few - pose.center) - (low + high) / 2) < 0.6 * (high - low)]
    tip, root = high - probe, low - probe
    try:
        # The second time round the whole flank counts, since it is then known where it ends.
        for again in (False, True):
            rolls = np.sqrt(np.maximum(np.percentile(np.abs(band - pose.center), [0, 100]) ** 2 - base**2, 0))
            slack = max(5e-4, scatter)
            flank = Flank(teeth, base, start, tip, root, (max(rolls[0] - probe, 0), max(rolls[1] - probe, 0)))
            reading, *others = readings(flank, slack)
            local = pose.local(few)
            gear = fit_root(fit_tip(reading.gear, local, probe, scatter), local, probe, scatter)
            tip, root, outline = gear.tip_diameter / 2, gear.root_diameter / 2, gear_outline(gear)
            template, roles = Template.of(outline), samples(outline)[1]
            match = template.match(local)
            on_flank = (roles[match.index] == "flank") & (np.abs(local) > 1.0005 * base)
            on_flank &= np.abs(match.distance - probe) < 5 * slack
            if not again and on_flank.sum() >= len(band) / 2:
                band = few[on_flank][:6000]
                pose, base, start, scatter = fit_flank(band, pose, teeth, probe)
    except InputError:
        return None
    local = pose.local(points)
    if not drawing:
        local = local[np.abs(np.abs(local) - (low + high) / 2) < 0.6 * (high - low)]
    match = template.match(local)
    distance, role = match.distance - probe, roles[match.index]
    zones = {"flank": role == "flank", "tip": np.isin(role, ["tip", "tip_round"])}
    zones["root"] = ~zones["flank"] & ~zones["tip"]
    if drawing:
        off = {name: float(np.abs(distance[zone]).max(initial=0)) for name, zone in zones.items()}
        kept, sag = np.ones(len(local), bool), _sag(drawing, scale, pose, template)
    else:
        place = (1 + match.index * min(6 + len(local) // 400, 40) // len(roles)) * match.side
        off = {name: _mean_tooth(distance[zone], place[zone]) for name, zone in zones.items()}
        kept, sag = np.abs(distance) <= max(5 * robust_spread(distance), 2 * max(off.values()), FINEST), 0.0
    radii = np.sort(np.abs(local[np.abs(local) > outline.form_diameter / 2 - 0.01 * gear.module]))
    places = len(np.unique(np.round((radii - tip) / (0.05 * gear.module))))
    rms = float(np.sqrt(np.mean(distance[kept] ** 2)))
    unsure = [
        name
        for name, own in (("tip", "tip_round"), ("root", "fillet"))
        if (role == own).any() and np.ptp(np.abs(local[role == own])) < 1e-3 * gear.module
    ]
    listed = _worth_listing(others, slack, reading)
    return Involute(gear, reading, listed, pose, off, rms, int((~kept).sum()), sag, places, unsure)


def _worth_listing(others: list[PitchReading], slack: float, chosen: PitchReading) -> list[PitchReading]:
    """The next that fit as well; and if the chosen one is no standard gear, the nearest that are."""
    near = [other for other in others if other.standard and other.moved > slack and not chosen.standard]
    near.sort(key=lambda other: other.doubt + other.moved / (0.01 * other.gear.module))
    return [other for other in others if other.moved <= slack][:4] + near[:2]


def _mean_tooth(distance: Array, place: Array) -> float:
    """The greatest median distance at one place of the tooth."""
    places, counts = np.unique(place, return_counts=True)
    return max(
        (
            abs(float(np.median(distance[place == p])))
            for p in places[counts >= min(20, counts.max(initial=0))]
        ),
        default=0.0,
    )


def _sag(drawing: Drawing, scale: float, pose: Pose, template: Template) -> float:
    """How much farther the middle of a line lies from the gear than its ends do."""
    lines = [s for piece in drawing.pieces for s in piece.segments if isinstance(s, Line)]
    if not lines:
        return 0.0
    points = np.array([[line.start, (line.start + line.end) / 2, line.end] for line in lines]) * scale
    start, middle, end = template.match(pose.local(points.ravel())).distance.reshape(-1, 3).T
    return float(np.abs(middle - (start + end) / 2).max())


def _objection(found: Involute | None, drawn: bool) -> str | None:
    if not found or found.flank_places < 4:
        return "Its flanks are straight, or no involute tooth passes through them."
    module = found.gear.module
    # A drawing means what it shows, while a measured part has errors of its own.
    flank = max(0.002, 0.002 * module) if drawn else max(0.005, 0.01 * module)
    limits = {"flank": flank, "tip": 0.03 * module, "root": (0.05 if drawn else 0.15) * module}
    for name, limit in limits.items():
        if found.off[name] > limit:
            return (
                f"Its {name} lies up to {found.off[name] * 1e3:.1f} µm from the nearest involute gear, where "
                f"{limit * 1e3:.1f} µm would pass."
            )
    if found.rms > max(0.01, 0.04 * module):
        return f"Its points scatter by {found.rms * 1e3:.1f} µm rms about the nearest involute gear."
    return None


def _drawn_bore(
    drawing: Drawing, scale: float, center: complex, root: float, warnings: list[str]
) -> float | None:
    """The smallest circle about the axis. What else is drawn inside the gear is named."""
    inside = [c for c in drawing.others if c.closed and np.abs(c.trace[0] * scale - center).max() < root]
    bores = [
        (circle[1] * scale, abs(circle[0] * scale - center), contour)
        for contour in inside
        if (circle := circle_of(contour)) and abs(circle[0] * scale - center) < 0.2 * circle[1] * scale
    ]
    if left := len(inside) - bool(bores):
        warnings.append(
            f"{drawing.path.name} has {left} closed contour{'s' * (left > 1)} inside the gear besides a round "
            "bore, which the design leaves out."
        )
    if not bores:
        return None
    radius, apart, contour = min(bores, key=lambda bore: bore[0])
    corners = np.array(
        [s.start for s in contour.segments] + [s.end for s in contour.segments if isinstance(s, Arc)]
    )
    if np.ptp(np.abs(corners * scale - center)) > 2 * apart + 0.01 * radius:
        warnings.append("The bore has a keyway or a flat. The design gives only its diameter.")
    if apart > 0.002:
        warnings.append(f"The bore is drawn {mm(round(apart, 4))} off the axis. The design centers it.")
    return 2 * radius
