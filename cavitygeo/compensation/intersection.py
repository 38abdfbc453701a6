"""One smooth outline inside many similar ones.

From tip to root, a tooth's side is a half angle for each radius, and the plastic that all teeth share has the
least of those angles. So the side of one of them is turned in, by a spline over the radius, until it clears
the rest. That keeps its segments, its corners and its smooth joints.
"""

import cmath
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cavitygeo.errors import CheckError
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Curve, Segment, sampled
from cavitygeo.geometry.tooth import LEAST_LAND, Feature, MisfitError, closed

MARGIN = 2e-4
"""Kept all round, in mm, so that two written contours of the default tolerance do not cross."""

_AT_TIP: dict[str, Feature] = {"tip_round": "tip_radius", "relief": "tip_relief"}
_CLOSE_ENOUGH = 1.5e-3  # The mean spare, in mm, from which on the spline gets no more knots.


def inside_all(start: Outline, families: Sequence[Sequence[Outline]]) -> Outline:
    """`start`, thinned to lie inside every outline of each family, and inside those between its members.

    No outline may have less plastic at the tip or root circle than `start`.
    """
    start = start.scaled(1 - start.outward * MARGIN / start.outer_radius)
    side = _side(start)
    points = sampled(side, 300)
    radii, angles = np.abs(points), np.angle(points)
    least = angles
    for family in families:
        for run in (*(sampled(_side(outline), 600) for outline in family), *_swept_roots(family)):
            run = run[np.argsort(np.abs(run))]
            least = np.minimum(least, np.interp(radii, np.abs(run), np.angle(run), np.inf, np.inf))
    length = sum(segment.length for segment in start.half)
    thinning = _spline_above(radii, (angles - least) * radii + MARGIN, length)
    side = [_thinned(segment, thinning) for segment in side]
    radius, angle = cmath.polar(side[0].start)
    rounded = side[0].role == "tip_round"
    if 2 * radius * angle < (0 if rounded else LEAST_LAND):
        raise MisfitError(_AT_TIP.get(side[0].role, "tip_diameter"))
    return start.with_unit(closed([Arc(0j, radius, 0.0, angle, role="tip"), *side], start.teeth).unit)


def _side(outline: Outline) -> list[Segment]:
    return [segment for segment in outline.side if segment.role != "tip"]


def _swept_roots(family: Sequence[Outline]) -> Iterator[Array]:
    """The edges of the area that each point of the root sweeps from member to member.

    A root is hollow, so a tooth between two others can be thinner there than both.
    """
    import shapely

    roots = np.array([np.append(o.foot, [s.sample(100) for s in o.find("fillet")]) for o in family]).T
    for places in roots:
        hull = shapely.LineString(np.column_stack([places.real, places.imag])).convex_hull
        corners = shapely.get_coordinates(hull) @ [1, 1j]
        yield from np.column_stack([corners[:-1], corners[1:]])


def _spline_above(radii: Array, need: Array, length: float) -> Any:
    """A cubic spline that is nowhere below `need`, with the least area and few bends: a linear program."""
    from scipy.interpolate import BSpline
    from scipy.optimize import linprog

    low, high, widths = radii.min(), radii.max(), np.abs(np.gradient(radii))
    for spans in (8, 16, 32, 64):
        knots = low + (high - low) * np.arange(-3, spans + 4) / spans
        rows = BSpline.design_matrix(radii, knots, 3, extrapolate=True).toarray()
        bends, slack = np.diff(np.eye(spans + 3), 2, axis=0), np.eye(spans + 1)
        solution = linprog(
            np.append(widths @ rows / widths.sum(), np.full(spans + 1, 0.25 / spans)),
            np.block([[-rows, np.zeros((len(rows), spans + 1))], [bends, -slack], [-bends, -slack]]),
            np.append(-need / MARGIN, np.zeros(2 * spans + 2)),
            bounds=(None, None),
        )
        if solution.x is None:
            raise CheckError("No steel-safe cavity was found. Change shrinkage.uncertainty slightly.")
        spline = BSpline(knots, MARGIN * solution.x[: spans + 3], 3)
        if widths @ (spline(radii) - need) < _CLOSE_ENOUGH * length:
            break
    return spline


def _thinned(segment: Segment, thinning: Any) -> Curve:
    """Each point moved along its circle toward the tooth's center line, by the arc `thinning(radius)`."""

    def turn(radius: Any) -> Any:
        return np.exp(-1j * thinning(radius) / radius)

    def point(t: Any) -> Any:
        before = segment.at(t)
        return before * turn(np.abs(before))

    def tangent(t: Any) -> Any:
        before, along = segment.at(t), segment.direction(t)
        radius, outward = np.abs(before), np.sign(before)
        shear = (thinning(radius, 1) - thinning(radius) / radius) * (along / outward).real
        return np.sign(along - 1j * outward * shear) * turn(radius)

    return Curve(point, tangent, role=segment.role)
