"""A drawing as a scan: points on its teeth, to be measured like any others."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Line, Segment
from cavitygeo.reading.drawing.contents import Drawing
from cavitygeo.reading.drawing.view_scale import implied_scale
from cavitygeo.reading.dxf.circles import circle_of
from cavitygeo.reading.dxf.contours import Contour
from cavitygeo.reading.dxf.teeth import evenly, is_notched
from cavitygeo.reading.points.scan import LEAST_POINTS, Scan

_MOST_POINTS = 150_000


def as_scan(drawing: Drawing) -> Scan:
    """Points on the teeth. Lines give only their ends: a chord is no measurement."""
    circles = {id(contour): circle for contour in drawing.others if (circle := circle_of(contour))}
    shape, view = None, None
    if gear := drawing.gear:
        segments = [segment for piece in drawing.pieces for segment in piece.segments]
        points = _points(segments, gear.depth / 400)
        view = implied_scale(drawing, gear.contour.trace[0])
        shape = np.concatenate(
            [evenly(piece.trace, piece.contour.length / 20_000) for piece in drawing.pieces]
        )
    else:
        loose = _loose_teeth([contour for contour in drawing.others if id(contour) not in circles])
        points = np.concatenate([drawing.points, _points(loose, sum(s.length for s in loose) / 20_000)])
    if len(points) < LEAST_POINTS:
        raise refusal(
            "too-few-teeth",
            f"{drawing.path} shows too few teeth: no contour in it has teeth that repeat. Export two whole "
            "teeth or more, as lines, arcs, polylines or splines.",
        )
    left_out = [f"Left out of {drawing.path.name}: {each}." for each in drawing.exclusions]
    return Scan(
        drawing.path,
        points,
        drawing.stated,
        circles=list(circles.values()),
        findings=(*drawing.findings, *(Finding("lines-left-out", text) for text in left_out)),
        shape=shape,
        radius=gear.outer_radius if gear else None,
        view_scale=view.ratio if view else None,
    )


def _points(segments: Sequence[Segment], step: float) -> Array:
    step = max(step, sum(s.length for s in segments if not isinstance(s, Line)) / _MOST_POINTS)
    runs = [[s.start, s.end] if isinstance(s, Line) else s.sample(3 + int(s.length / step)) for s in segments]
    points = np.concatenate([np.zeros(0, complex), *runs])
    return np.asarray(points[np.abs(points - np.roll(points, 1)) > 1e-3 * step] if runs else points)


def _loose_teeth(contours: Sequence[Contour]) -> list[Segment]:
    """Where no one contour has teeth: those that are drawn many times over, or traced point by point."""
    sizes = [round(math.log(contour.length) * 200) for contour in contours]
    often = Counter(sizes)
    return [
        segment
        for contour, size in zip(contours, sizes, strict=True)
        if sum(often[size + i] for i in (-1, 0, 1)) > 4
        or (len(contour.trace[0]) > 16 and (not contour.closed or is_notched(contour)))
        for segment in contour.segments
    ]
