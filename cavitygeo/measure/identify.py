"""What gear a drawing or a scan shows, with nothing known of it beforehand."""

import math
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from cavitygeo.errors import InputError, mm
from cavitygeo.geometry.circles import coverage
from cavitygeo.geometry.segments import Arc
from cavitygeo.measure.face_sections import middle_level
from cavitygeo.measure.identify_axis import find_axis, find_bore
from cavitygeo.measure.identify_gear import Involute, nearest_involute
from cavitygeo.reading.drawing import Drawing, as_scan, circle_of, read_drawing
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.scan import Scan
from cavitygeo.units import MM_PER_INCH, Units

_LEAST_MODULE = 0.15  # A file without units that would have finer teeth in mm is taken to be in inches.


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
    nearest = partial(
        nearest_involute, points, ring, center, teeth, whole, probe, drawing if toothed else None, scale
    )
    found = nearest()
    if found and found.off["flank"] > max(0.002, found.rms * (not toothed)):
        other = nearest(relieved=True)
        if other and _has_relief(other, found) and not _objection(other, bool(toothed)):
            found = other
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


def _has_relief(relieved: Involute, plain: Involute) -> bool:
    """A relief must be of a usual size, and explain most of what the plain involute leaves."""
    gear = relieved.gear
    return (
        0.002 < gear.tip_relief < 0.1 * gear.module
        and gear.tip_relief_diameter > gear.root_diameter + 0.5 * (gear.tip_diameter - gear.root_diameter)
        and relieved.off["flank"] < 0.4 * plain.off["flank"]
    )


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
