"""Contours that follow a circle, however they are drawn."""

import math

import numpy as np

from cavitygeo.geometry.circles import find_annulus, fit_circle
from cavitygeo.geometry.segments import Arc, Line
from cavitygeo.reading.dxf.contours import Contour

Circle = tuple[complex, float]
"""Center and radius."""

_ROUND = 0.002  # The points of a circle lie within this share of its radius.
_LEAST_CHORDS = 12  # Fewer make a polygon, as for a hexagonal shaft.
_EVEN_CHORDS = 1.5  # A chord that is this many times as long as the usual one is a flat.


def circle_of(contour: Contour) -> Circle | None:
    """Center and radius of a contour that follows one circle for over half a turn, as a keyed bore does."""
    arcs = [segment for segment in contour.segments if isinstance(segment, Arc)]
    if arcs:
        arc = max(arcs, key=lambda arc: arc.length)
        own = [a for a in arcs if abs(a.center - arc.center) + abs(a.radius - arc.radius) < 1e-4 * arc.radius]
        if sum(abs(a.sweep) for a in own) > 1.02 * math.pi:
            return arc.center, arc.radius
    points = contour.trace[0][np.abs(np.diff(contour.trace[0], append=np.inf)) > 1e-9 * contour.length]
    if len(points) < 8:
        return None
    center, radius, near = find_annulus(points, 0.005)
    for _ in range(3):
        off = np.abs(np.abs(points - center) - radius)
        if near.sum() < 7 or (near := off <= max(5 * np.median(off[near]), 1e-6 * radius)).sum() < 7:
            return None
        center, radius = fit_circle(points[near])
    # The corners of a star or a cross lie on a circle too, but the contour leaves it between them.
    steps = np.abs(np.angle((points[1:] - center) / (points[:-1] - center)))
    return (center, radius) if steps[near[1:] & near[:-1] & (steps < 0.8)].sum() > 1.02 * math.pi else None


def full_circle(contour: Contour) -> Circle | None:
    """The circle that a closed contour is, be it drawn as one, as arcs, as a spline or as even chords."""
    points = contour.trace[0]
    if not contour.closed or len(points) < 2 * _LEAST_CHORDS:
        return None
    center, radius = fit_circle(points)
    if np.abs(np.abs(points - center) - radius).max() > _ROUND * radius:
        return None
    chords = [segment.length for segment in contour.segments if isinstance(segment, Line)]
    if chords and (len(chords) < len(contour.segments) or max(chords) > _EVEN_CHORDS * np.median(chords)):
        return None
    return circle_of(contour)
