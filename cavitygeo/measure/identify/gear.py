"""What gear a drawing, a scan or a mesh shows, with nothing known of it beforehand."""

import math
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, microns, mm, named
from cavitygeo.geometry.circles import coverage, fit_circle
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.identify.axis import find_axis
from cavitygeo.measure.identify.involute import Involute, nearest_involute
from cavitygeo.measure.scan.diameters import circles_among
from cavitygeo.measure.scan.sections import middle_level
from cavitygeo.reading.drawing.bore import Bore, find_bore
from cavitygeo.reading.drawing.contents import Drawing, read_drawing
from cavitygeo.reading.drawing.left_out import left_out
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.part import outline_and_size
from cavitygeo.reading.drawing.points import as_scan
from cavitygeo.reading.drawing.rim import Side, plastic_side
from cavitygeo.reading.drawing.size import Extent, Size, true_size
from cavitygeo.reading.drawing.view_scale import implied_scale
from cavitygeo.reading.dxf.circles import circle_of, full_circle
from cavitygeo.reading.file_kinds import is_dxf, is_mesh
from cavitygeo.reading.measured import read_measured
from cavitygeo.reading.mesh.levels import MeshGear, read_mesh
from cavitygeo.reading.points.scan import Scan

_OFF_AXIS = 0.002  # In mm. A bore that is drawn farther from the axis is remarked on.
_ON_AXIS = 0.2  # A circle that lies off the axis by more than this share of its radius is no bore.
_ROUND = 0.02  # A mesh's bore or rim is round if it keeps within this share of its radius.
_LEAST_HELIX = math.radians(0.5)  # Less is an error of a molded spur gear.
_LEAST_RELIEF = 0.002  # In mm.
# How far a part may lie from its involute gear: in mm, or else in modules. A drawing means what it shows, while a
# measured part has errors of its own.
_DRAWN_LIMITS = {"flank": (0.002, 0.002), "tip": (0.005, 0.01), "root": (0.005, 0.01)}
_MEASURED_LIMITS = {"flank": (0.005, 0.01), "tip": (0, 0.03), "root": (0, 0.15)}


@dataclass(frozen=True, kw_only=True)
class Identified:
    """With an `objection`, the involute is not the part.

    `has_contour` says that the file has one, which an `outline` design could use. `internal` is None where the
    file leaves no question of a ring. `findings` hold for any design of the file, and `about_body` for one by
    numbers. A `shaped_bore` is one that `bore_diameter`, if there is one, does not describe. Only a mesh shows
    the `face_width`, and the `twist` in radians counterclockwise for each mm up.
    """

    path: Path
    has_contour: bool
    size: Size
    teeth: int | None = None
    whole: bool = False
    internal: bool | None = None
    involute: Involute | None = None
    objection: str | None = None
    bore_diameter: float | None = None
    shaped_bore: bool = False
    outer_diameter: float | None = None
    face_width: float | None = None
    twist: float = 0.0
    findings: tuple[Finding, ...] = ()
    about_body: tuple[Finding, ...] = ()


def identify(path: Path, options: DrawingOptions, probe: float, as_drawn: bool = False) -> Identified:
    """`probe` is the radius of the ball whose centers a scan holds. With `as_drawn`, no involute is sought."""
    if is_mesh(path) and not as_drawn:
        return _of_mesh(read_mesh(path, options.pick), options, probe)
    if not is_dxf(path) and not as_drawn:
        if not isinstance(scan := read_measured(path, options.pick), Scan):
            raise refusal(
                "wrong-kind-of-file",
                f"{path} is a measuring table or a tester's file, which does not show the gear. Give a DXF or a scan.",
            )
        level, about_levels = middle_level(scan)
        if found := _of_points(level, options, probe):
            return replace(found, findings=(*found.findings, *about_levels))
        raise refusal(
            "no-teeth",
            f"{path} shows no teeth that repeat about an axis. Scan one gear from outside, over four teeth "
            "or more, with at least 20 points on each.",
        )
    drawing = read_drawing(path, options, toothless=True)
    if drawing.gear:
        if probe:
            raise refusal(
                "conflicting-options",
                f"{named('--probe-radius')} is for scans, and {path} is a drawn contour. Leave it out.",
            )
        return _of_contour(drawing, options, as_drawn)
    found = None if as_drawn else _of_loose_teeth(drawing, options, probe)
    if found and (not found.objection or len(drawing.points) > len(drawing.sheet.strokes)):
        return found
    _, size, findings = outline_and_size(drawing, options)
    reason = "It has no teeth that repeat."
    return Identified(
        path=path,
        has_contour=True,
        size=size,
        internal=options.internal,
        objection=reason,
        findings=tuple(findings),
    )


def _of_mesh(mesh: MeshGear, options: DrawingOptions, probe: float) -> Identified:
    """The gear in the section at mid-face, with the face width, the helix and the side that the mesh shows."""
    path, points = mesh.scan.path, mesh.middle.points
    if probe:
        raise refusal(
            "conflicting-options",
            f"{named('--probe-radius')} is for a probe's centers, and {path} is a surface. Leave it out.",
        )
    radii, (low, high) = np.abs(points - mesh.teeth.center), mesh.teeth.reach
    on_teeth = (low <= radii) & (radii <= high)
    size = true_size(path, None, None, Extent(2 * mesh.teeth.outer, mesh.teeth.count), options)
    scale, internal = size.factor, mesh.internal if options.internal is None else options.internal
    is_helical = abs(mesh.twist) * mesh.teeth.radius > math.tan(_LEAST_HELIX)
    found = Identified(
        path=path,
        has_contour=False,
        size=size,
        teeth=mesh.teeth.count,
        whole=True,
        internal=internal,
        face_width=mesh.face_width * scale,
        twist=mesh.twist / scale if is_helical else 0.0,
        findings=(*mesh.middle.findings, *size.findings),
    )
    toothed, wall = points[on_teeth] * scale, points[~on_teeth] * scale
    found = _with_involute(found, toothed, toothed, mesh.teeth.center * scale, internal, 0.0, None)
    if not len(wall) or internal != mesh.internal:
        return found
    center, radius = fit_circle(wall)
    if np.percentile(np.abs(np.abs(wall - center) - radius), 98) > _ROUND * radius:
        return replace(found, shaped_bore=not internal)
    return replace(found, outer_diameter=2 * radius) if internal else replace(found, bore_diameter=2 * radius)


def _of_contour(drawing: Drawing, options: DrawingOptions, as_drawn: bool) -> Identified:
    shown = drawing.gear
    assert shown
    outline, size, findings = outline_and_size(drawing, options)
    scale, center = size.factor, shown.center
    bore = find_bore(drawing, outline.polygon, center, scale) if shown.whole else None
    side = plastic_side(drawing, outline, center, bore, options)
    found = Identified(
        path=drawing.path,
        has_contour=True,
        size=size,
        teeth=shown.teeth,
        whole=shown.whole,
        internal=side.internal if side.in_question and shown.whole else None,
        objection="It is to be kept as drawn.",
        findings=(*findings, *side.findings),
    )
    if as_drawn:
        return found
    try:
        scan = as_scan(drawing)
    except InputError:  # Its lines have too few corners to be measured.
        return replace(found, objection="Its flanks are straight.")
    toothed = scan.points if scan.shape is None else scan.shape
    found = _with_involute(
        found, scan.points * scale, toothed * scale, center * scale, side.internal, 0.0, drawing
    )
    return _with_drawn_body(found, drawing, side)


def _of_loose_teeth(drawing: Drawing, options: DrawingOptions, probe: float) -> Identified | None:
    """The gear in a DXF of measured points, or of teeth that are not joined into one contour."""
    try:
        scan = as_scan(drawing)
    except InputError:  # Too few points for teeth; it may still be a contour.
        return None
    found = _of_points(scan, options, probe, drawing)
    if found is None:
        return None
    return _with_drawn_body(found, drawing, Side(bool(options.internal), False, None, None, ()))


def _of_points(
    scan: Scan, options: DrawingOptions, probe: float, drawing: Drawing | None = None
) -> Identified | None:
    if not (seen := find_axis(scan.points)):
        return None
    center, teeth, toothed = seen
    extent = Extent(2 * float(np.abs(toothed - center).max()), teeth)
    view = implied_scale(drawing, toothed) if drawing else None
    size = true_size(scan.path, scan.stated, view, extent, options)
    scale, internal = size.factor, bool(options.internal)
    if probe > extent.diameter * scale / (teeth + 2):
        raise refusal(
            "out-of-range",
            f"{named('--probe-radius')} of {mm(probe)} does not fit between these teeth. Give the radius, not the "
            "diameter.",
        )
    if probe and internal:
        raise refusal(
            "conflicting-options",
            "A ring is identified only from points on its surface. Export them corrected for the probe.",
            "--probe-radius",
        )
    found = Identified(
        path=scan.path,
        has_contour=False,
        size=size,
        teeth=teeth,
        whole=coverage(np.angle(toothed - center)) > math.tau * (1 - 1 / teeth),
        internal=options.internal,
        findings=(*(drawing or scan).findings, *size.findings),
    )
    found = _with_involute(found, scan.points * scale, toothed * scale, center * scale, internal, probe, None)
    if found.involute and not found.objection and not internal:
        points, center = scan.points * scale, found.involute.pose.center
        inner = points[np.abs(points - center) < 0.95 * found.involute.gear.root_diameter / 2]
        circles = [(middle, radius + probe) for middle, radius in circles_among(inner)]
        if not drawing:
            circles += [(middle * scale, radius * scale) for middle, radius in scan.circles]
        radii = [radius for middle, radius in circles if abs(middle - center) < _ON_AXIS * radius]
        if radii and 2 * min(radii) < found.involute.gear.root_diameter:
            return replace(found, bore_diameter=2 * min(radii))
    return found


def _with_involute(
    found: Identified,
    points: Array,
    toothed: Array,
    center: complex,
    internal: bool,
    probe: float,
    drawing: Drawing | None,
) -> Identified:
    """`toothed` are points that show the band of the teeth. With a `drawing`, `points` lie on its toothed contour."""
    assert found.teeth
    exact = drawing is not None
    nearest = partial(
        nearest_involute,
        points,
        toothed,
        center,
        found.teeth,
        found.whole,
        probe,
        drawing,
        found.size.factor,
        internal,
        found.twist,
    )
    involute = nearest()
    if involute and not internal and involute.off["flank"] > max(_LEAST_RELIEF, 0 if exact else involute.rms):
        other = nearest(relieved=True)
        if other and _has_relief(other, involute) and not _objection(other, exact):
            involute = other
    objection = _objection(involute, exact)
    teeth = involute.gear.teeth if involute and not objection else found.teeth
    return replace(found, teeth=teeth, involute=involute, objection=objection)


def _has_relief(relieved: Involute, plain: Involute) -> bool:
    """A relief must be of a usual size, and explain most of what the plain involute leaves."""
    gear = relieved.gear
    return (
        _LEAST_RELIEF < gear.tip_relief < 0.1 * gear.module
        and gear.tip_relief_diameter > gear.root_diameter + 0.5 * (gear.tip_diameter - gear.root_diameter)
        and relieved.off["flank"] < 0.4 * plain.off["flank"]
    )


def _objection(found: Involute | None, drawn: bool) -> str | None:
    if not found or not found.flank_determined:
        return "Its flanks are straight, or no involute tooth passes through them."
    module = found.gear.module
    for name, (least, share) in (_DRAWN_LIMITS if drawn else _MEASURED_LIMITS).items():
        limit = max(least, share * module)
        if found.off[name] > limit:
            return (
                f"Its {name} lies up to {microns(found.off[name])} from the nearest involute gear, where "
                f"{microns(limit)} would pass."
            )
    if found.rms > max(0.01, 0.04 * module):
        return f"Its points scatter by {microns(found.rms)} rms about the nearest involute gear."
    return None


def _with_drawn_body(found: Identified, drawing: Drawing, side: Side) -> Identified:
    """Adds the bore or the rim to an involute gear. All else that is drawn is named."""
    if found.objection or not found.involute:
        return found
    scale, gear = found.size.factor, found.involute.gear
    center = found.involute.pose.center / scale
    axis = shapely.Point(center.real, center.imag)
    bore = None
    if not gear.internal:
        # A little inside the root circle, which loose teeth may stand on.
        bore = find_bore(drawing, axis.buffer(0.995 * gear.root_diameter / 2 / scale, 64), center, scale)
    taken = [piece.contour for piece in drawing.pieces]
    if not drawing.gear:
        low, high = sorted(0.5 * diameter / scale for diameter in (gear.root_diameter, gear.tip_diameter))
        taken = [c for c in drawing.others if 0.8 * low < np.abs(c.trace[0] - center).mean() < 1.001 * high]
    taken += [*(bore.sources if bore else ()), *([side.rim] if side.rim else ())]
    part = (
        side.rim.polygon if side.rim else axis.buffer(max(gear.tip_diameter, gear.root_diameter) / 2 / scale)
    )
    found = replace(
        found,
        outer_diameter=side.diameter and side.diameter * scale,
        about_body=left_out(drawing, taken, part).findings,
    )
    return _with_bore(found, bore, center) if bore else found


def _with_bore(found: Identified, bore: Bore, center: complex) -> Identified:
    scale, circle = found.size.factor, circle_of(bore.contour)
    found = replace(found, bore_diameter=2 * circle[1] * scale if circle else None)
    if not circle or not full_circle(bore.contour):
        return replace(found, shaped_bore=True)
    apart = abs(circle[0] - center)
    if apart > _ON_AXIS * circle[1]:
        return replace(found, bore_diameter=None, shaped_bore=True)
    if apart * scale > _OFF_AXIS:
        remark = f"The bore is drawn {mm(round(apart * scale, 4))} off the axis. The design centers it."
        return replace(found, about_body=(*found.about_body, Finding("bore-off-axis", remark)))
    return found
