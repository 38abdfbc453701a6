"""Curves that are nearly alike, such as one flank of every tooth, worked out together."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Curve, Role


@dataclass(frozen=True, eq=False)
class Family:
    """`point` and `tangent` take members' numbers and parameters, which broadcast against each other."""

    point: Callable[[Any, Any], Any]
    tangent: Callable[[Any, Any], Any]

    def member(self, number: int, role: Role) -> Member:
        return Member(
            lambda t: self.point(number, t), lambda t: self.tangent(number, t), self, number, role=role
        )

    def tabulated(self, members: int, spans: int) -> Family:
        """The same smooth curves as piecewise cubics, which are far quicker to work out."""
        from scipy.interpolate import CubicSpline

        knots = np.linspace(0, 1, spans + 1)

        def table(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
            values = function(np.arange(members), knots[:, None])
            cubic, square, linear, constant = CubicSpline(knots * spans, values).c.reshape(4, -1)

            def evaluate(number: Any, t: Any) -> Any:
                span = np.clip(np.asarray(t * spans).astype(int), 0, spans - 1)
                i, u = span * members + number, t * spans - span
                return ((cubic[i] * u + square[i]) * u + linear[i]) * u + constant[i]

            return evaluate

        tangent = table(self.tangent)
        return Family(table(self.point), lambda number, t: np.sign(tangent(number, t)))

    def paired(self, numbers: Array) -> Curve:
        """Takes each parameter on the member whose number stands at its place in `numbers`."""
        return Curve(lambda t: self.point(numbers, t), lambda t: self.tangent(numbers, t))

    def stacked(self, numbers: Array) -> Curve:
        """Takes all parameters on each of these members, and gives a row for each."""

        def rows(t: Any) -> Array:
            return numbers.reshape(-1, *[1] * np.ndim(t))

        return Curve(lambda t: self.point(rows(t), t), lambda t: self.tangent(rows(t), t))


@dataclass(frozen=True)
class Member(Curve):
    family: Family
    number: int

    def moved(self, factor: complex, shift: complex = 0) -> Curve:
        return _moved(self.family, factor, shift).member(self.number, self.role)


@lru_cache(maxsize=64)
def _moved(family: Family, factor: complex, shift: complex) -> Family:
    """Members that are moved alike stay one family."""
    turn = factor / abs(factor)
    return Family(lambda n, t: family.point(n, t) * factor + shift, lambda n, t: family.tangent(n, t) * turn)
