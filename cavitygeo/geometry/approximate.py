"""Exact segments as arcs, chords or splines within a tolerance, for the writers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.numerics import Array, partition
from cavitygeo.geometry.segments import CORNER, Arc, Curve, Line, Segment, joined, turn, with_bulge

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


def to_arcs(chain: Sequence[Segment], tolerance: float) -> list[Segment]:
    """Lines and arcs, tangent wherever the chain is. Curves become biarcs."""
    result: list[Segment] = []
    for segment in chain:
        result += _fit_biarcs(segment, tolerance) if isinstance(segment, Curve) else [segment]
    return result


def _fit_biarcs(curve: Curve, tolerance: float) -> list[Segment]:
    def biarcs(knots: Array) -> tuple[Array, Array, Array]:
        """Start, end and sweep of both arcs of each span, with the joint beside its middle parameter."""
        points, tangents = curve.at(knots), curve.direction(knots)
        chord = np.diff(points)
        entering, leaving = np.angle(tangents[:-1] / chord), np.angle(tangents[1:] / chord)
        middle = curve.at((knots[:-1] + knots[1:]) / 2)
        share = np.abs(middle - points[:-1]) / (np.abs(middle - points[:-1]) + np.abs(points[1:] - middle))
        # All joints that keep both arcs tangent lie on one circle, which leaves the chord at this angle.
        lift = (entering - leaving) / 2
        reach = share * np.sinc(share * lift / np.pi) / np.sinc(lift / np.pi)
        joint = points[:-1] + chord * reach * np.exp(1j * lift * (1 - share))
        sweeps = 2 * np.array([lift * (1 - share) - entering, leaving + lift * share])
        return np.array([points[:-1], joint]), np.array([joint, points[1:]]), sweeps

    def errors(knots: Array) -> Array:
        first, last, sweep = (values[..., None] for values in biarcs(knots))
        samples = curve.at(knots[:-1, None] + np.diff(knots)[:, None] * _INSIDE)
        local = (samples - first) / ((last - first) / np.abs(last - first) * np.exp(-0.5j * sweep))
        curvature = 2 * np.sin(sweep / 2) / np.abs(last - first)
        # The distance from a circle, in a form that holds as its curvature goes to zero.
        miss = np.abs(curvature * np.abs(local) ** 2 - 2 * local.imag)
        miss /= 1 + np.abs(curvature * local - 1j)
        return np.asarray(np.where(local[1].real < 0, miss[0], miss[1]).max(axis=1))

    first, last, sweep = (v.T.ravel().tolist() for v in biarcs(partition(errors, 3, tolerance * _MARGIN)))
    return [with_bulge(a, b, angle, curve.role) for a, b, angle in zip(first, last, sweep, strict=True)]


def to_chords(chain: Sequence[Segment], tolerance: float) -> list[Segment]:
    """Lines whose ends lie on the chain."""
    result: list[Segment] = []
    for segment in chain:
        points = segment.at(_chord_knots(segment, tolerance * _MARGIN)).tolist()
        result += [Line(a, b, role=segment.role) for a, b in pairwise(points)]
    return result


def _chord_knots(segment: Segment, tolerance: float) -> Array:
    if isinstance(segment, Arc):
        step = 2 * math.acos(max(1 - tolerance / segment.radius, 0))
        return np.linspace(0, 1, math.ceil(abs(segment.sweep) / step) + 1)

    def errors(knots: Array) -> Array:
        points = segment.at(knots)
        chord = np.diff(points)[:, None]
        samples = segment.at(knots[:-1, None] + np.diff(knots)[:, None] * _INSIDE)
        return np.asarray(np.abs(((samples - points[:-1, None]) / chord * np.abs(chord)).imag).max(axis=1))

    return partition(errors, 2, tolerance)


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
    return [_fit_spline(s, tolerance) if isinstance(s, Curve) else s for s in chain]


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
