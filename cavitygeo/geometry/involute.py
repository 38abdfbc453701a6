"""The involute of a circle."""

import math
from typing import Any

import numpy as np

from cavitygeo.geometry.numerics import Array, solve
from cavitygeo.geometry.segments import Curve


def inv(angle: Any) -> Any:
    """The involute function."""
    return np.tan(angle) - angle


def inverse_inv(value: float) -> float:
    """The angle whose involute function is `value`."""
    return solve(lambda angle: inv(angle) - value, 0, math.pi / 2)


def roll_angle(radius: Any, base_radius: float) -> Any:
    """The angle unwound from the base circle to reach `radius`; zero inside the base circle."""
    return np.sqrt(np.maximum((radius / base_radius) ** 2 - 1, 0))


def unwound(radius: Any, base_radius: float) -> Any:
    """The polar angle between an involute's start and its point at `radius`."""
    roll = roll_angle(radius, base_radius)
    return roll - np.arctan(roll)


def involute(base_radius: float, start_angle: float, top: float, bottom: float) -> Curve:
    """The flank on the +Y side of a tooth that lies on +X, from roll angle `top` down to `bottom`."""

    def point(t: Any) -> Any:
        roll = top + (bottom - top) * t
        return base_radius * np.exp(1j * (start_angle - roll)) * (1 + 1j * roll)

    return Curve(point, lambda t: -np.exp(1j * (start_angle - top - (bottom - top) * t)), role="flank")


def fit_involutes(points: Array, flanks: Array, base_radius: float) -> tuple[float, Array]:
    """The base radius nearest to flank points on the +Y side, from a guess, and each flank's start angle.

    `flanks` numbers the flank of each point, from 0.
    """
    radii, angles = np.abs(points), np.angle(points)

    def means(values: Array) -> Array:
        return np.asarray(np.bincount(flanks, values) / np.bincount(flanks))

    for _ in range(8):
        # A larger base circle turns each point back by its roll angle over the radius.
        roll, start = roll_angle(radii, base_radius), angles + unwound(radii, base_radius)
        roll = roll - means(roll)[flanks]
        base_radius *= 1 + float((roll * start).sum() / (roll**2).sum())
    return base_radius, means(angles + unwound(radii, base_radius))


def fit_involute(points: Array, base_radius: float, side: int = 1) -> tuple[float, float]:
    """`fit_involutes` for one flank; with a `side` of -1, for a ring's."""
    points = points if side > 0 else points.conj()
    base_radius, (start,) = fit_involutes(points, np.zeros(len(points), int), base_radius)
    return float(base_radius), side * float(start)
