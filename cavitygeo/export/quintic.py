"""Helices and arcs as quintic B-splines that keep their parameter. This needs no CAD kernel."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cavitygeo.errors import CheckError
from cavitygeo.geometry.numerics import Array

_MOST_SPANS = 2000


@dataclass(frozen=True)
class Poles:
    """A clamped B-spline over 0 to 1, in the plane of complex numbers."""

    poles: Array
    knots: Array

    @classmethod
    def line(cls, first: complex, last: complex) -> "Poles":
        return cls(np.array([first, last]), np.array([0.0, 0, 1, 1]))

    @property
    def places(self) -> Array:
        """The Greville abscissae. As poles, they give the parameter itself."""
        return _places(self.knots, len(self.knots) - len(self.poles) - 1)


def quintic(function: Callable[[Array], Array], tolerance: float) -> Poles:
    """A spline on even knots that is within `tolerance` of a smooth function at every parameter from 0 to 1.

    SciPy's splines would add a tenth to a build, to import.
    """
    spans = 1
    while spans <= _MOST_SPANS:
        knots = np.pad(np.linspace(0, 1, spans + 1), 5, "edge")
        places, between = _places(knots, 5), np.linspace(0, 1, 12 * spans + 1)
        poles = np.linalg.solve(_basis(knots, places), function(places))
        error = np.abs(_basis(knots, between) @ poles - function(between)).max()
        if error <= tolerance:
            return Poles(poles, knots)
        spans = max(spans + 1, int(spans * min((error / tolerance) ** (1 / 6), 4)))
    raise CheckError("the teeth wind too often around the axis")


def _places(knots: Array, degree: int) -> Array:
    return np.convolve(knots[1:-1], np.ones(degree), "valid") / degree


def _basis(knots: Array, places: Array) -> Array:
    """A row of the quintic basis functions for each place, by Cox and de Boor's recurrence."""
    t = np.minimum(places, np.nextafter(1, 0))[:, None]
    rows = ((knots[:-1] <= t) & (t < knots[1:])).astype(float)
    for degree in range(1, 6):
        widths = knots[degree:] - knots[:-degree]
        rising = (t - knots[:-degree]) / np.where(widths > 0, widths, 1)
        rows = (rising * rows)[:, :-1] + ((1 - rising) * rows)[:, 1:]
    return rows
