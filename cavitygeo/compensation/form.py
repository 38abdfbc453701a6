"""A form correction: how the steel is moved, beyond what the rates ask for."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from cavitygeo.geometry.approximate import without_slivers
from cavitygeo.geometry.family import Family
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Curve, Segment, project

Kind = Literal["radial", "tangential", "depth", "lean"]
KINDS: dict[Kind, tuple[complex, int]] = {
    "radial": (1, 0),
    "tangential": (1j, 0),
    "depth": (1, 1),
    "lean": (1j, 1),
}
"""The direction of each kind of wave, and the power of the height that it grows with."""

HIGHEST_ORDER = 24
LARGEST_MOVE = 0.15
"""In modules. More is no form error, but another gear."""


@dataclass(frozen=True)
class Wave:
    """A cosine with `order` crests around the gear, one of them `crest` radians from the first tooth."""

    order: int
    kind: Kind
    size: float
    crest: float

    @property
    def factor(self) -> complex:
        """The wave is the real part of this, times exp(i order angle)."""
        return cmath.rect(self.size, -self.order * self.crest)


@dataclass(frozen=True)
class Form:
    """Moves are complex: outward, plus i times counterclockwise.

    `tooth` holds the move of every tooth at some positions; a periodic cubic spline goes through them.
    A position is the share of the way along the outline from the middle of the tip to the middle of the
    gap, from -1 on the clockwise side to 1. Height runs from -1 on the root circle to 1 on the tip circle.
    """

    waves: tuple[Wave, ...] = ()
    tooth: tuple[tuple[float, complex], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.waves or self.tooth)

    @cached_property
    def _spline(self) -> Any:
        positions, moves = np.array(self.tooth or ((0, 0),), complex).T
        return periodic_spline(positions.real, moves)

    def tooth_move(self, positions: Any, derivative: int = 0) -> Any:
        return self._spline(positions, derivative)

    def wave_move(self, around: Any, height: Any, along: tuple[Any, Any] | None = None) -> Any:
        """The move in the unit directions `around`; or its change `along` a step of angle and height."""
        sums = dict.fromkeys(KINDS, 0.0)
        slopes, power, reached = sums.copy(), 1, 0
        for wave in sorted(self.waves, key=lambda wave: wave.order):
            if wave.order > reached:
                power, reached = power * around ** (wave.order - reached), wave.order
            value = wave.factor * power
            sums[wave.kind] += value.real
            if along:
                slopes[wave.kind] -= wave.order * value.imag
        own = slopes if along else sums
        move = own["radial"] + height * own["depth"] + 1j * (own["tangential"] + height * own["lean"])
        return move * along[0] + (sums["depth"] + 1j * sums["lean"]) * along[1] if along else move

    def move(self, points: Array, positions: Array, outline: Outline) -> Array:
        """The correction in x and y, for points of `outline` at these positions."""
        around = np.sign(points)
        return np.asarray(
            around * (self.tooth_move(positions) + self.wave_move(around, height(points, outline)))
        )

    def scaled(self, factor: float) -> Form:
        turn = math.pi * (factor < 0)
        return Form(
            tuple(Wave(w.order, w.kind, w.size * abs(factor), w.crest + turn / w.order) for w in self.waves),
            tuple((position, move * factor) for position, move in self.tooth),
        )

    def __add__(self, other: Form) -> Form:
        factors: dict[tuple[int, Kind], complex] = {}
        for wave in (*self.waves, *other.waves):
            factors[wave.order, wave.kind] = factors.get((wave.order, wave.kind), 0) + wave.factor
        positions = [position for position, _ in other.tooth or self.tooth]
        moves = self.tooth_move(positions) + other.tooth_move(positions)
        return Form(waves_of(factors), tuple(zip(positions, moves.tolist(), strict=True)))


def waves_of(factors: dict[tuple[int, Kind], complex]) -> tuple[Wave, ...]:
    return tuple(
        Wave(order, kind, abs(factor), -cmath.phase(factor) % math.tau / order)
        for (order, kind), factor in sorted(
            factors.items(), key=lambda w: (w[0][0], list(KINDS).index(w[0][1]))
        )
    )


def periodic_spline(positions: Array, values: Array) -> Any:
    from scipy.interpolate import CubicSpline

    return CubicSpline(
        np.append(positions, positions[0] + 2), np.append(values, values[:1], 0), bc_type="periodic"
    )


def height(points: Any, outline: Outline) -> Any:
    return (2 * np.abs(points) - outline.outer_radius - outline.inner_radius) / outline.depth


def positions_along(outline: Outline) -> list[tuple[Segment, Array, Array]]:
    """Each segment of one pitch, with some of its parameters and the positions there."""
    period, t, runs, start = outline.period, np.linspace(0, 1, 257), [], 0.0
    for segment in period:
        runs.append(start + np.cumsum(np.abs(np.diff(segment.at(t), prepend=segment.start))))
        start = runs[-1][-1]
    middle = 0.0
    if outline.symmetry == "mirrored":
        tip = np.array([outline.half[0].start])
        i = int(project(period, tip)[2][0])
        middle = float(np.interp(period[i].nearest(tip)[0], t, runs[i]))
    return [(segment, t, 2 * (run - middle) / start) for segment, run in zip(period, runs, strict=True)]


def corrected(cavity: Outline, form: Form) -> Outline:
    """The cavity with its steel moved. Its corners stay corners, and all else stays smooth."""
    if not form:
        return cavity
    along = positions_along(cavity)
    length = sum(segment.length for segment, *_ in along)
    pitch = [_with_tooth_move(*each, form, 2 / length) for each in along]
    teeth, families = cavity.teeth if form.waves else 1, []
    for segment in without_slivers(pitch, cmath.exp(2j * math.pi / cavity.teeth)):
        family = _with_waves(segment, form, cavity)
        # One that was joined from several runs at uneven speed, which no table follows.
        smooth = any(segment is each for each in pitch)
        families.append(
            (family.tabulated(teeth, 128 if teeth < 400 else 48) if smooth else family, segment.role)
        )
    unit = tuple(family.member(tooth, role) for tooth in range(teeth) for family, role in families)
    return Outline(unit, cavity.teeth, "none" if form.waves else "repeated", cavity.internal)


def _with_tooth_move(segment: Segment, knots: Array, positions: Array, form: Form, rate: float) -> Segment:
    """`rate` is the change of position with length."""
    from scipy.interpolate import CubicSpline

    if not form.tooth:
        return Curve(segment.at, segment.direction, role=segment.role)
    position = CubicSpline(knots, positions)

    def point(t: Any) -> Any:
        before = segment.at(t)
        return before + np.sign(before) * form.tooth_move(position(t))

    def tangent(t: Any) -> Any:
        before, along, at = segment.at(t), segment.direction(t), position(t)
        change = 1j * (along / before).imag * form.tooth_move(at) + rate * form.tooth_move(at, 1)
        return np.sign(along + np.sign(before) * change)

    return Curve(point, tangent, role=segment.role)


def _with_waves(segment: Segment, form: Form, cavity: Outline) -> Family:
    turns = cavity.turns

    def point(tooth: Any, t: Any) -> Any:
        first = segment.at(t)
        around = np.sign(first) * turns[tooth]
        return around * (np.abs(first) + form.wave_move(around, height(first, cavity)))

    def tangent(tooth: Any, t: Any) -> Any:
        first = segment.at(t)
        outward = np.sign(first)
        along, around, level = segment.direction(t) / outward, outward * turns[tooth], height(first, cavity)
        step = along.imag / np.abs(first), along.real * 2 / cavity.depth
        change = 1j * step[0] * form.wave_move(around, level) + form.wave_move(around, level, step)
        return around * np.sign(along + change)

    return Family(point, tangent)
