"""Lines, arcs and parametric curves. Each runs from parameter 0 to 1 and takes whole arrays."""

from __future__ import annotations

import cmath
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from cavitygeo.geometry.numerics import Array

Role = Literal["tip", "tip_round", "relief", "flank", "radial", "fillet", "root", "other"]

CORNER = 1e-4
"""A change of direction of more radians than this is a true corner."""


@dataclass(frozen=True)
class Segment(ABC):
    """A smooth piece of an outline, whose inside lies on its left."""

    role: Role = field(default="other", kw_only=True)

    @abstractmethod
    def at(self, t: Any) -> Any:
        """The points at parameters `t`."""

    @abstractmethod
    def direction(self, t: Any) -> Any:
        """The unit tangents at parameters `t`."""

    @abstractmethod
    def between(self, first: float, last: float) -> Segment:
        """The piece between two parameters; reversed if `first` is the greater."""

    @abstractmethod
    def moved(self, factor: complex, shift: complex = 0) -> Segment:
        """Turned and scaled about the origin by `factor`, then shifted."""

    @abstractmethod
    def mirrored(self) -> Segment:
        """The same segment, reflected in the X axis."""

    @abstractmethod
    def nearest(self, points: Array) -> Array:
        """The parameter of the point on this segment that is nearest to each of `points`."""

    @cached_property
    def start(self) -> complex:
        return complex(self.at(0.0))

    @cached_property
    def end(self) -> complex:
        return complex(self.at(1.0))

    @cached_property
    def length(self) -> float:
        return float(np.abs(np.diff(self.sample(65))).sum())

    def reversed(self) -> Segment:
        return self.between(1, 0)

    def sample(self, count: int) -> Array:
        return np.asarray(self.at(np.linspace(0, 1, count)))

    def normal(self, t: Any) -> Any:
        """The unit normals that point to the right, out of the outline."""
        return -1j * self.direction(t)

    def distance(self, points: Array) -> Array:
        return np.asarray(np.abs(points - self.at(self.nearest(points))))


@dataclass(frozen=True)
class Line(Segment):
    first: complex
    last: complex

    def at(self, t: Any) -> Any:
        return self.first + (self.last - self.first) * t

    def direction(self, t: Any) -> Any:
        return np.full(np.shape(t), (self.last - self.first) / self.length)

    def between(self, first: float, last: float) -> Line:
        return replace(self, first=self.at(first), last=self.at(last))

    def moved(self, factor: complex, shift: complex = 0) -> Line:
        return Line(self.first * factor + shift, self.last * factor + shift, role=self.role)

    def mirrored(self) -> Line:
        return replace(self, first=self.first.conjugate(), last=self.last.conjugate())

    def nearest(self, points: Array) -> Array:
        return np.asarray(np.clip(((points - self.first) / (self.last - self.first)).real, 0, 1))

    @cached_property
    def length(self) -> float:
        return abs(self.last - self.first)


@dataclass(frozen=True)
class Arc(Segment):
    """A circular arc; `sweep` is positive counterclockwise."""

    center: complex
    radius: float
    angle: float
    sweep: float

    @classmethod
    def about(cls, center: complex, first: complex, last: complex, role: Role = "other") -> Arc:
        """The shorter arc about `center` from `first` to `last`."""
        radius, angle = cmath.polar(first - center)
        return cls(center, radius, angle, cmath.phase((last - center) / (first - center)), role=role)

    def at(self, t: Any) -> Any:
        return self.center + self.radius * np.exp(1j * (self.angle + self.sweep * t))

    def direction(self, t: Any) -> Any:
        return math.copysign(1, self.sweep) * 1j * np.exp(1j * (self.angle + self.sweep * t))

    def between(self, first: float, last: float) -> Arc:
        return replace(self, angle=self.angle + self.sweep * first, sweep=self.sweep * (last - first))

    def moved(self, factor: complex, shift: complex = 0) -> Arc:
        scale, turn = cmath.polar(factor)
        center = self.center * factor + shift
        return Arc(center, self.radius * scale, self.angle + turn, self.sweep, role=self.role)

    def mirrored(self) -> Arc:
        return replace(self, center=self.center.conjugate(), angle=-self.angle, sweep=-self.sweep)

    def parameter(self, points: Any) -> Any:
        """The parameter in the direction of each point, not limited to 0..1."""
        middle = cmath.exp(1j * (self.angle + self.sweep / 2))
        return 0.5 + np.angle((points - self.center) / middle) / self.sweep

    def nearest(self, points: Array) -> Array:
        return np.asarray(np.clip(self.parameter(points), 0, 1))

    @cached_property
    def length(self) -> float:
        return self.radius * abs(self.sweep)


@dataclass(frozen=True)
class Curve(Segment):
    """Any smooth curve, as functions that give its points and unit tangents."""

    point: Callable[[Any], Any]
    tangent: Callable[[Any], Any]

    def at(self, t: Any) -> Any:
        return self.point(t)

    def direction(self, t: Any) -> Any:
        return self.tangent(t)

    def between(self, first: float, last: float) -> Curve:
        width = last - first
        return Curve(
            lambda t: self.point(first + width * t),
            lambda t: math.copysign(1, width) * self.tangent(first + width * t),
            role=self.role,
        )

    def moved(self, factor: complex, shift: complex = 0) -> Curve:
        turn = factor / abs(factor)
        return Curve(
            lambda t: self.point(t) * factor + shift, lambda t: self.tangent(t) * turn, role=self.role
        )

    def mirrored(self) -> Curve:
        return Curve(lambda t: np.conj(self.point(t)), lambda t: np.conj(self.tangent(t)), role=self.role)

    def nearest(self, points: Array) -> Array:
        grid = np.linspace(0, 1, 49)
        index = np.abs(points[..., None] - self.point(grid)).argmin(axis=-1)
        a, b = grid[np.maximum(index - 1, 0)], grid[np.minimum(index + 1, len(grid) - 1)]
        return self.nearest_between(points, a, b, grid[index])

    def nearest_between(self, points: Array, a: Array, b: Array, unbracketed: Array) -> Array:
        """Closes in on each foot between parameters `a` and `b` by the Illinois method, if there is one."""

        def beyond(t: Array) -> Any:
            return ((self.point(t) - points) * np.conj(self.tangent(t))).real

        fa, fb = beyond(a), beyond(b)
        bracketed = (fa < 0) & (fb > 0)
        for _ in range(14):
            c = np.clip(b - fb * (b - a) / np.where(fb == fa, 1.0, fb - fa), 0, 1)
            fc = beyond(c)
            crossed = fc * fb < 0
            a, fa, b, fb = np.where(crossed, b, a), np.where(crossed, fb, fa / 2), c, fc
            if np.abs(fc[bracketed]).max(initial=0) < 1e-10:
                break
        return np.asarray(np.where(bracketed, b, unbracketed))


def with_bulge(first: complex, last: complex, sweep: float, role: Role = "other") -> Line | Arc:
    """The arc between two points that turns by `sweep`; a line where its radius would pass 100 m."""
    chord = last - first
    if abs(sweep) < 1e-4 and abs(sweep) * 1e5 <= abs(chord):
        return Line(first, last, role=role)
    center = (first + last) / 2 + 0.5j * chord / math.tan(sweep / 2)
    return Arc(center, *cmath.polar(first - center), sweep, role=role)


def turn(before: Segment, after: Segment) -> float:
    """The change of direction where two segments meet, positive to the left."""
    return cmath.phase(complex(after.direction(0.0) / before.direction(1.0)))


def sampled(chain: Sequence[Segment], count: int) -> Array:
    """`count` points on each segment, in order."""
    return np.concatenate([segment.sample(count) for segment in chain])


def other_side(chain: Sequence[Segment]) -> list[Segment]:
    """The chain's mirror image in the X axis, running on into the chain's start."""
    return [segment.reversed().mirrored() for segment in reversed(chain)]


def both_sides(half: Array) -> Array:
    """The points of a whole pitch from those of its half."""
    return np.concatenate([half[::-1].conj(), half])


def joined(chain: Sequence[Segment]) -> Curve:
    """Tangent segments as one curve, with the role of the longest."""
    lengths = np.array([segment.length for segment in chain])
    knots = np.concatenate([[0], np.cumsum(lengths)]) / lengths.sum()

    def evaluate(method: str, t: Any) -> Any:
        t = np.asarray(t, float)
        index = np.clip(np.searchsorted(knots, t) - 1, 0, len(chain) - 1)
        result = np.empty(t.shape, complex)
        for i in np.unique(index):
            local = (t[index == i] - knots[i]) / (knots[i + 1] - knots[i])
            result[index == i] = getattr(chain[i], method)(local)
        return result

    role = chain[int(lengths.argmax())].role
    return Curve(lambda t: evaluate("at", t), lambda t: evaluate("direction", t), role=role)


def project(chain: Sequence[Segment], points: Array) -> tuple[Array, Array, Array]:
    """For each point: its distance from the chain, the nearest point there, and that segment's index.

    The distance is positive on the right of the chain.
    """
    feet, normals = [], []
    for index, segment in enumerate(chain):
        t = segment.nearest(points)
        normal = segment.normal(t)
        # At a corner only the sum of both normals tells inside from outside.
        if index > 0:
            normal = np.where(t == 0, normal + chain[index - 1].normal(1.0), normal)
        if index < len(chain) - 1:
            normal = np.where(t == 1, normal + chain[index + 1].normal(0.0), normal)
        feet.append(segment.at(t))
        normals.append(normal)
    best = np.abs(points - np.array(feet)).argmin(axis=0)
    foot, normal = (np.take_along_axis(np.array(rows), best[None], 0)[0] for rows in (feet, normals))
    return np.copysign(np.abs(points - foot), ((points - foot) * np.conj(normal)).real), foot, best
