"""Which side of a drawn contour is plastic, and the rim around a ring."""

from dataclasses import dataclass

import numpy as np
import shapely

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, either, fixed, named
from cavitygeo.reading.drawing.bore import Bore
from cavitygeo.reading.drawing.contents import Drawing
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.title_block import is_rectilinear
from cavitygeo.reading.dxf.circles import circle_of, full_circle
from cavitygeo.reading.dxf.contours import Contour

_CONCENTRIC = 0.01  # Of the teeth's radius: how far a rim's center may lie from theirs.
_THINNEST_RIM = 0.2  # Of the tooth depth. A circle nearer to the teeth is their tip or root circle.


@dataclass(frozen=True)
class Side:
    """`rim` is the contour around a ring, and `diameter` its own in the file's units, if it follows a circle.

    The side is `in_question` if the drawing has a rim, whichever side was taken.
    """

    internal: bool
    in_question: bool
    rim: Contour | None
    diameter: float | None
    findings: tuple[Finding, ...]


def plastic_side(
    drawing: Drawing, outline: Contour, center: complex, bore: Bore | None, options: DrawingOptions
) -> Side:
    """Teeth in a concentric rim are a ring's, unless they have a `bore` of their own or the user says otherwise."""
    name, gear = drawing.path.name, drawing.gear
    rim = _rim(drawing, outline, center)
    internal = bool(options.internal)
    findings = []
    if options.internal is None and rim and gear and gear.whole:
        # A gear inside the teeth is a ring's pinion, and so is whatever lies in that gear.
        has_pinion = any(
            other.encloses(center) and outline.polygon.contains(other.polygon)
            for other in drawing.other_gears
        )
        internal = (has_pinion or not bore) and not options.pinned
        confirmed, other = options.fixed("internal", internal), options.named("internal", not internal)
        if internal:
            text = (
                f"The teeth in {name} lie inside a concentric rim, so the part is taken as a ring, and its steel is a "
                f"core. Confirm that with {confirmed}. For a gear with plastic inside its teeth, give {other}."
            )
        else:
            text = (
                f"The teeth in {name} lie inside a concentric rim, as a ring's do, but are taken as an external "
                f"gear's. For a ring, give {other}; otherwise confirm it with {confirmed}."
            )
        if not options.design_units:
            text += either("", " To do either, read it again under Open.")
        findings.append(Finding("ring-or-gear", text))
    elif options.internal is None and not bore and _is_framed(drawing, outline):
        text = (
            f"The outline in {name} lies inside another closed contour, which is taken as a frame. If the outline is "
            f"a hole in the part, such as a spline, give {options.named('internal', True)} to get its core."
        )
        findings.append(Finding("ring-or-gear", text))
    if not internal:
        return Side(False, rim is not None, None, None, tuple(findings))
    if gear and not gear.whole and options.design_units:
        raise refusal(
            "conflicting-keys",
            f"{drawing.path} shows a sector, whose contour goes around its plastic whichever way the teeth point. "
            f"Remove {fixed('gear.internal', None)}.",
        )
    circle = circle_of(rim) if rim else None
    if rim and circle and not full_circle(rim):
        text = f"The rim in {name} has lugs, flats or notches. They are left out, and it is taken as round."
        findings.append(Finding("rim-not-round", text))
    elif rim and not circle:
        text = f"The rim in {name} follows no circle. For the ring's own STEP, give {named('gear.outer_diameter')}."
        findings.append(Finding("rim-not-round", text))
    return Side(True, True, rim if circle else None, 2 * circle[1] if circle else None, tuple(findings))


def _is_framed(drawing: Drawing, outline: Contour) -> bool:
    """Whether a contour goes around the outline, and clear of it as its tip circle would not be."""
    clearance = _THINNEST_RIM * drawing.gear.depth if drawing.gear else 0.0
    around = (
        c for c in drawing.others if c.closed and c is not outline and c.polygon.contains(outline.polygon)
    )
    is_sector = drawing.gear and not drawing.gear.whole
    return not is_sector and any(contour.line.distance(outline.line) > clearance for contour in around)


def _rim(drawing: Drawing, outline: Contour, center: complex) -> Contour | None:
    """The largest concentric contour around the outline, with no other gear's teeth between the two."""
    radii = np.abs(outline.trace[0] - center)
    reach = radii.max() + _THINNEST_RIM * np.ptp(radii)

    def goes_around(contour: Contour) -> bool:
        return contour.encloses(center) and bool(np.abs(contour.trace[0] - center).max() > reach)

    def is_concentric(contour: Contour) -> bool:
        circle = circle_of(contour)
        middle = circle[0] if circle else complex(*shapely.centroid(contour.polygon).coords[0])
        # A rectangle around a gear is as likely a frame or a blank as a square housing.
        return abs(middle - center) < _CONCENTRIC * radii.max() and not is_rectilinear(contour)

    next_teeth = min((c.polygon.area for c in drawing.other_gears if goes_around(c)), default=np.inf)
    rims = [
        contour
        for contour in drawing.others
        if goes_around(contour)
        and contour.polygon.area < next_teeth
        and contour.polygon.contains(outline.polygon)
        and is_concentric(contour)
    ]
    return max(rims, key=lambda contour: (circle_of(contour) is not None, contour.polygon.area), default=None)
