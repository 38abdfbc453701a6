"""Root finding and interval division over whole arrays.

SciPy has the first, but importing it would add a third to the time of a DXF-only build.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cavitygeo.errors import CheckError

Array = NDArray[Any]


def bisect(function: Callable[[Any], Any], low: ArrayLike, high: ArrayLike, steps: int = 56) -> Array:
    """Where `function` goes from negative at `low` to positive at `high`, element by element.

    `low` may be the larger number. Without a change of sign the result is the nearer end.
    """
    below, above = np.asarray(low, float), np.asarray(high, float)
    for _ in range(steps):
        middle = (below + above) / 2
        negative = function(middle) < 0
        below, above = np.where(negative, middle, below), np.where(negative, above, middle)
    return np.asarray((below + above) / 2)


def solve(function: Callable[[float], Any], low: float, high: float, steps: int = 56) -> float:
    """`bisect` for one unknown."""
    below, above = float(low), float(high)
    for _ in range(steps):
        middle = (below + above) / 2
        below, above = (middle, above) if function(middle) < 0 else (below, middle)
    return (below + above) / 2


def partition(errors: Callable[[Array], Array], order: int, tolerance: float) -> Array:
    """Few knots from 0 to 1 such that `errors(knots)`, one value a span, stay within `tolerance`.

    A span's error is taken to grow with its width to the power `order`, and the knots move
    until the spans share it evenly. Spans that still miss are then halved.
    """
    knots = np.array([0.0, 1.0])
    for attempt in range(40):
        share = errors(knots) / tolerance
        if share.max() <= 1:
            return knots
        if attempt < 6:
            need = np.concatenate([[0], np.cumsum(np.maximum(share, 0.02) ** (1 / order))])
            count = min(int(np.ceil(need[-1] * (1 + 0.02 * attempt))), 4 * len(share))
            knots = np.interp(np.linspace(0, need[-1], count + 1), need, knots)
        elif len(knots) < 5000:
            knots = np.sort(np.concatenate([knots, ((knots[:-1] + knots[1:]) / 2)[share > 1]]))
    raise CheckError("A curve could not be fitted within its tolerance. Raise export.tolerance.")
