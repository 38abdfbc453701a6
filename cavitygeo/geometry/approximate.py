"""Exact segments as arcs, chords or splines within a tolerance, for the writers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, cast

import numpy as np

from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.family import Member
from cavitygeo.geometry.numerics import Array, partition
from cavitygeo.geometry.segments import CORNER, Arc, Curve, Line, Role, Segment, joined, turn, with_bulge

SHORTEST = 1e-3
"""No written entity is shorter, in mm: shorter ones stall a wire machine."""

_MARGIN = 0.97  # Errors are sampled, so the true peak can lie a little higher.
_INSIDE = np.linspace(0, 1, 26)[1:-1]


def without_slivers(chain: Sequence[Segment], wrap: complex | None = None) -> list[Segment]:
    """The same shape, with each segment too short to write joined to a tangent neighbor.

    If the chain's end is its start turned by `wrap`, its last and first segments are neighbors too.
    """
    result, lengths = list(chain), Chain(chain).lengths.tolist()
    if wrap is not None and min(lengths[0], lengths[-1]) < 3 * SHORTEST:
        cut = int(np.argmin(np.maximum(*(np.roll(np.reciprocal(lengths), n) for n in (0, 1)))))
        result = result[cut:] + [segment.moved(wrap) for segment in result[:cut]]
        lengths = lengths[cut:] + lengths[:cut]
    while True:
        pairs = [
            i
            for i, (before, after) in enumerate(pairwise(result))
            if min(lengths[i : i + 2]) < 3 * SHORTEST
            and (_is_sliver(before) or _is_sliver(after))
            and abs(turn(before, after)) < CORNER
        ]
        if not pairs:
            return result
        # A free-form neighbor goes first, so that arcs stay true arcs where they can.
        i = max(pairs, key=lambda i: any(isinstance(segment, Curve) for segment in result[i : i + 2]))
        result[i : i + 2] = [joined(result[i : i + 2])]
        lengths[i : i + 2] = [result[i].length]


def _is_sliver(segment: Segment) -> bool:
    return isinstance(segment, Curve) or segment.length < 1.1 * SHORTEST


def _each_curve(chain: Sequence[Segment], fit: Callable[[list[Curve]], list[list[Segment]]]) -> list[Segment]:
    """The chain with each curve replaced. `fit` is given one curve, or the members of a family."""
    groups: dict[object, list[int]] = {}
    for i, segment in enumerate(chain):
        if isinstance(segment, Curve):
            groups.setdefault(segment.family if isinstance(segment, Member) else i, []).append(i)
    pieces: dict[int, list[Segment]] = {}
    for group in groups.values():
        pieces.update(zip(group, fit([cast(Curve, chain[i]) for i in group]), strict=True))
    return [piece for i, segment in enumerate(chain) for piece in pieces.get(i, [segment])]


def _stacked(curves: Sequence[Curve]) -> Curve:
    """A curve that gives a row of points for each of these."""
    if isinstance(first := curves[0], Member):
        return first.family.stacked(np.array([cast(Member, curve).number for curve in curves]))
    return Curve(lambda t: first.at(t)[None], lambda t: first.direction(t)[None])


def _shared_knots(
    curves: Sequence[Curve], errors: Callable[[Sequence[Curve], Array], Array], order: int, tolerance: float
) -> Array:
    """One `partition` that serves all the curves. It is sought on a few, and those that it fails join them."""
    few, share = list(curves[:: 1 + len(curves) // 8]), 1.0
    while len(few) < len(curves) / 2 and (share := 0.9 * share) > 0.7:
        knots = partition(lambda knots: errors(few, knots).max(axis=0), order, share * tolerance)
        worst = errors(curves, knots).max(axis=1)
        if worst.max() <= tolerance:
            return knots
        few.extend(curves[i] for i in np.argsort(worst)[-3:])
    return partition(lambda knots: errors(curves, knots).max(axis=0), order, tolerance)


def to_arcs(chain: Sequence[Segment], tolerance: float) -> list[Segment]:
    """Lines and arcs, tangent wherever the chain is. Curves become biarcs."""

    def fit(curves: list[Curve]) -> list[list[Segment]]:
        knots = _shared_knots(curves, _biarc_errors, 3, tolerance * _MARGIN)
        rows = (
            np.moveaxis(v, 0, -1).reshape(len(curves), -1).tolist() for v in _biarcs(_stacked(curves), knots)
        )
        return [
            [with_bulge(a, b, sweep, curve.role) for a, b, sweep in zip(*arcs, strict=True)]
            for curve, *arcs in zip(curves, *rows, strict=True)
        ]

    return _each_curve(chain, fit)


def _biarcs(curve: Curve, knots: Array) -> tuple[Array, Array, Array]:
    """Start, end and sweep of both arcs of each span, with the joint beside its middle parameter."""
    points, tangents = curve.at(knots), curve.direction(knots)
    first, last, chord = points[:, :-1], points[:, 1:], np.diff(points)
    entering, leaving = np.angle(tangents[:, :-1] / chord), np.angle(tangents[:, 1:] / chord)
    middle = curve.at((knots[:-1] + knots[1:]) / 2)
    share = np.abs(middle - first) / (np.abs(middle - first) + np.abs(last - middle))
    # All joints that keep both arcs tangent lie on one circle, which leaves the chord at this angle.
    lift = (entering - leaving) / 2
    reach = share * np.sinc(share * lift / np.pi) / np.sinc(lift / np.pi)
    joint = first + chord * reach * np.exp(1j * lift * (1 - share))
    sweeps = 2 * np.array([lift * (1 - share) - entering, leaving + lift * share])
    return np.array([first, joint]), np.array([joint, last]), sweeps


def _biarc_errors(curves: Sequence[Curve], knots: Array) -> Array:
    curve = _stacked(curves)
    first, last, sweep = (values[..., None] for values in _biarcs(curve, knots))
    samples = curve.at(knots[:-1, None] + np.diff(knots)[:, None] * _INSIDE)
    local = (samples - first) / ((last - first) / np.abs(last - first) * np.exp(-0.5j * sweep))
    curvature = 2 * np.sin(sweep / 2) / np.abs(last - first)
    # The distance from a circle, in a form that holds as its curvature goes to zero.
    miss = np.abs(curvature * np.abs(local) ** 2 - 2 * local.imag)
    miss /= 1 + np.abs(curvature * local - 1j)
    return np.asarray(np.where(local[1].real < 0, miss[0], miss[1]).max(axis=-1))


def to_chords(chain: Sequence[Segment], tolerance: float) -> list[Segment]:
    """Lines whose ends lie on the chain."""
    tolerance *= _MARGIN

    def lines(points: Array, role: Role) -> list[Segment]:
        return [Line(a, b, role=role) for a, b in pairwise(points.tolist())]

    def fit(curves: list[Curve]) -> list[list[Segment]]:
        rows = _stacked(curves).at(_shared_knots(curves, _chord_errors, 2, tolerance))
        return [lines(points, curve.role) for points, curve in zip(rows, curves, strict=True)]

    result: list[Segment] = []
    for segment in chain:
        if isinstance(segment, Arc):
            step = 2 * math.acos(max(1 - tolerance / segment.radius, 0))
            result += lines(segment.sample(math.ceil(abs(segment.sweep) / step) + 1), segment.role)
        else:
            result += lines(segment.sample(2), segment.role) if isinstance(segment, Line) else [segment]
    return _each_curve(result, fit)


def _chord_errors(curves: Sequence[Curve], knots: Array) -> Array:
    curve = _stacked(curves)
    points = curve.at(knots)
    chord = np.diff(points)[..., None]
    samples = curve.at(knots[:-1, None] + np.diff(knots)[:, None] * _INSIDE)
    return np.asarray(np.abs(((samples - points[:, :-1, None]) / chord * np.abs(chord)).imag).max(axis=-1))


@dataclass(frozen=True)
class Spline(Curve):
    """A clamped B-spline with knots from 0 to 1."""

    poles: tuple[complex, ...]
    knots: tuple[float, ...]

    @classmethod
    def of(cls, poles: Sequence[complex], knots: Sequence[float]) -> Spline:
        def evaluate(t: Any, derivative: int) -> Any:
            from ezdxf.math import BSpline

            spline = BSpline([(pole.real, pole.imag) for pole in poles], len(knots) - len(poles), knots)
            values = [row[derivative] for row in spline.derivatives(np.ravel(t).tolist(), derivative)]
            return np.reshape([complex(value.x, value.y) for value in values], np.shape(t))

        return cls(lambda t: evaluate(t, 0), lambda t: np.sign(evaluate(t, 1)), tuple(poles), tuple(knots))

    def moved(self, factor: complex, shift: complex = 0) -> Spline:
        return Spline.of([pole * factor + shift for pole in self.poles], self.knots)

    def mirrored(self) -> Spline:
        return Spline.of([pole.conjugate() for pole in self.poles], self.knots)

    def reversed(self) -> Spline:
        return Spline.of(self.poles[::-1], [1 - knot for knot in self.knots[::-1]])


def to_splines(chain: Sequence[Segment], tolerance: float) -> list[Segment]:
    """Lines and arcs as they are, and each curve as one cubic spline with its exact end tangents."""

    def fit(curves: list[Curve]) -> list[list[Segment]]:
        if not isinstance(curves[0], Member):
            return [[_fit_spline(curves[0], tolerance)]]
        spline = _splines(curves, _shared_knots(curves, _spline_errors, 4, tolerance * 0.8))
        return [[Spline.of(poles, spline.t.tolist())] for poles in spline.c.T.tolist()]

    return _each_curve(chain, fit)


def _splines(members: Sequence[Curve], knots: Array) -> Any:
    """Cubics through the members' points at `knots`, as one SciPy spline over their mean chord length."""
    from scipy.interpolate import make_interp_spline

    curve = _stacked(members)
    points, ends = curve.at(knots), curve.direction(np.array([0.0, 1.0]))
    along = np.cumsum(np.abs(np.diff(points, prepend=points[:, :1])).mean(axis=0))
    along /= along[-1]
    speeds = np.abs(np.diff(points))[:, [0, -1]] / np.diff(along)[[0, -1]]
    velocities: Any = tuple([(1, velocity)] for velocity in (ends * speeds).T)
    return make_interp_spline(along, points.T, bc_type=velocities)


def _spline_errors(members: Sequence[Curve], knots: Array) -> Array:
    spline = _splines(members, knots)
    along = spline.t[3:-3]
    samples = np.moveaxis(spline(along[:-1, None] + np.diff(along)[:, None] * _INSIDE[1::3]), -1, 0)
    numbers = np.array([cast(Member, curve).number for curve in members])
    curve = cast(Member, members[0]).family.paired(numbers[:, None, None])
    low, high = (np.broadcast_to(ends[:, None], samples.shape) for ends in (knots[:-1], knots[1:]))
    feet = curve.at(curve.nearest_between(samples, low, high, (low + high) / 2))
    return np.asarray(np.abs(samples - feet).max(axis=-1))


def _fit_spline(curve: Curve, tolerance: float) -> Spline:
    from ezdxf.math import fit_points_to_cad_cv  # SciPy's splines would add a tenth to a build, to import.

    def through(knots: Array) -> tuple[Spline, Array]:
        # Chord length is the parameter: in roll angle an involute has no tangent at its base circle.
        points, ends = curve.at(knots).tolist(), curve.direction(np.array([0.0, 1.0])).tolist()
        fitted = fit_points_to_cad_cv(*([(p.real, p.imag) for p in each] for each in (points, ends)))
        spline = Spline.of([complex(pole.x, pole.y) for pole in fitted.control_points], fitted.knots())
        return spline, np.array(spline.knots[3:-3])

    def errors(knots: Array) -> Array:
        spline, along = through(knots)
        samples = spline.at(along[:-1, None] + np.diff(along)[:, None] * _INSIDE[1::3])
        return np.asarray(curve.distance(samples).max(axis=1))

    return through(partition(errors, 4, tolerance * 0.8))[0]
