"""The part's outline in a drawing without teeth, or why there is none to take."""

import cmath
import math
from collections.abc import Sequence
from itertools import count

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding
from cavitygeo.geometry.segments import Line
from cavitygeo.reading.drawing.contents import Drawing
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.title_block import is_rectilinear
from cavitygeo.reading.dxf.circles import circle_of, full_circle
from cavitygeo.reading.dxf.contours import Contour

_MOST_CONTOURS = 200
_PITCH_CIRCLE = 0.75  # A pitch circle has at least this share of the tip diameter, from six teeth on.
_LEAST_LOOSE_TEETH = 5
_LEAST_WEDGES = 10  # A slice of a gear goes at least this often into the circle.


def plain_outline(drawing: Drawing, options: DrawingOptions) -> tuple[Contour, list[Finding]]:
    """The outermost closed contour that is no frame, or number `options.pick` of several; and warnings."""
    closed = [contour for contour in drawing.others if contour.closed]
    longest = max(drawing.others, key=lambda contour: len(contour.segments), default=None)
    most_closed = max((len(contour.segments) for contour in closed), default=0)
    is_open = longest and not longest.closed and len(longest.segments) > 2 * most_closed
    if longest and is_open and not _has_loose_teeth(drawing):
        return longest, []  # To be refused, with the place where it is open.
    outlines = _outermost(closed)
    if not outlines:
        raise refusal(
            "no-outline",
            f"{drawing.path} holds no closed contour that is a part. Export the part's outline as one.",
        )
    objection = _no_gear(drawing, outlines)
    if objection and not options.pick and not options.pinned:
        as_drawn = f"To mold a contour just as it is drawn, choose it with {options.any_pick}:"
        raise refusal(
            "no-gear-drawn", "\n".join([f"{objection} {as_drawn}", *_listed(_numbered(drawing, outlines)[0])])
        )
    findings = [Finding("no-gear-drawn", objection)] if objection else []
    if len(outlines) == 1 and options.pick in (None, 1):
        return outlines[0], findings
    listed, earlier = _numbered(drawing, outlines)
    if chosen := (earlier | listed).get(options.pick or 0):
        return chosen, findings
    holds = (
        f"{drawing.path} holds {len(outlines)} outline{'s' * (len(outlines) > 1)}, and no teeth that repeat."
    )
    raise refusal(
        "several-outlines", "\n".join([f"{holds} Choose one with {options.any_pick}:", *_listed(listed)])
    )


def _outermost(contours: Sequence[Contour]) -> list[Contour]:
    """The outermost contours, from the longest down. A rectangle or a circle around a shaped contour is its frame."""
    closed = sorted(contours, key=lambda contour: -contour.length)[:_MOST_CONTOURS]

    def is_frame(i: int) -> bool:
        shape = closed[i].polygon
        holds = any(shape.contains(other.polygon) and len(other.segments) > 4 for other in closed[i + 1 :])
        return holds and (shape.area > 0.999 * shape.envelope.area or len(closed[i].segments) == 1)

    kept = [contour for i, contour in enumerate(closed) if not is_frame(i)]
    return [c for i, c in enumerate(kept) if not any(other.polygon.contains(c.polygon) for other in kept[:i])]


def _numbered(drawing: Drawing, outlines: list[Contour]) -> tuple[dict[int, Contour], dict[int, Contour]]:
    """The outlines numbered from 1, and the numbers that they have among all that is drawn.

    Stored designs count title blocks and hidden contours too, so an outline keeps that number wherever it can.
    """
    everything = _outermost([c for c in (*drawing.others, *drawing.set_aside) if c.closed])
    earlier = {number: contour for number, contour in enumerate(everything, 1) if contour in outlines}
    listed = {number: contour for number, contour in earlier.items() if number <= len(outlines)}
    for contour in outlines:
        if contour not in listed.values():
            listed[next(number for number in count(1) if number not in listed)] = contour
    return dict(sorted(listed.items())), earlier


def _listed(outlines: dict[int, Contour]) -> list[str]:
    return [
        f"  {number}: {len(c.segments)} entities, {c.length:.3f} long, from {c.segments[0].start.real:z.2f}, "
        f"{c.segments[0].start.imag:z.2f}"
        for number, c in list(outlines.items())[:20]
    ]


def _no_gear(drawing: Drawing, outlines: list[Contour]) -> str | None:
    """Why these outlines seem to stand for a gear without being its contour."""
    if _has_loose_teeth(drawing):
        return (
            f"The teeth in {drawing.path} stand on a circle as separate pieces. In CAD, trim the circle under each "
            "tooth, so that one contour goes around the gear."
        )
    plain = all(full_circle(contour) or is_rectilinear(contour) for contour in outlines)
    if _has_pitch_circle(drawing, outlines) or (plain and drawing.furniture):
        return (
            f"No teeth are drawn in {drawing.path}, only circles that stand for them or plain views. Type the gear's "
            "data from the drawing into a design instead."
        )
    if any(map(_is_wedge, outlines)):
        return (
            f"No whole gear is drawn in {drawing.path}, only a slice of one. In CAD, repeat the tooth all the way "
            "around, or type the gear's data into a design."
        )
    return None


def _has_loose_teeth(drawing: Drawing) -> bool:
    """Whether several contours stand out of one circle, as teeth do that were never joined to it."""
    pieces = [np.asarray(c.trace[0]) for c in drawing.others if len(c.trace[0]) > 4 and not full_circle(c)]
    for center, radius in filter(None, map(full_circle, drawing.others)):
        radii = (np.abs(points - center) / radius for points in pieces)
        if sum(0.7 < r.min() < 1.001 and 1.01 < r.max() < 1.7 for r in radii) >= _LEAST_LOOSE_TEETH:
            return True
    return False


def _has_pitch_circle(drawing: Drawing, outlines: list[Contour]) -> bool:
    """A gear is drawn by convention as its tip circle, with a dashed pitch circle or two more circles inside."""
    solid = list(filter(None, map(full_circle, drawing.others)))
    dashed = list(filter(None, map(circle_of, drawing.construction)))
    for center, radius in solid:
        inside_a_part = any(
            outline.encloses(center) and outline.polygon.area > 1.01 * math.pi * radius**2
            for outline in outlines
        )

        def near(
            circles: list[tuple[complex, float]], center: complex = center, radius: float = radius
        ) -> int:
            return sum(
                abs(c - center) < 1e-3 * radius and _PITCH_CIRCLE < r / radius < 0.999 for c, r in circles
            )

        if not inside_a_part and (near(dashed) or near(solid) >= 2):
            return True
    return False


def _is_wedge(contour: Contour) -> bool:
    """Whether two of its lines are much of its length, and run to an axis at a narrow angle.

    They either meet there, or their angle goes evenly into the circle.
    """
    lines = sorted((s for s in contour.segments if isinstance(s, Line)), key=lambda line: -line.length)[:2]
    if (
        len(lines) < 2
        or len(contour.segments) < 3
        or sum(line.length for line in lines) < 0.5 * contour.length
    ):
        return False
    angle = math.pi - abs(cmath.phase((lines[0].end - lines[0].start) / (lines[1].end - lines[1].start)))
    wedges = math.tau / angle if angle > 1e-3 else 0
    gap = min(abs(lines[0].end - lines[1].start), abs(lines[1].end - lines[0].start))
    meet = gap < 1e-3 * lines[0].length and len(contour.trace[0]) > 8
    return wedges >= _LEAST_WEDGES and (meet or abs(wedges - round(wedges)) < 1e-3 * wedges**0.5)
