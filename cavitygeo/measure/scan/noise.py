"""The one estimate of a scan's noise, and the one limit beyond which a point is an outlier."""

import numpy as np
from scipy.spatial import KDTree

from cavitygeo.geometry.numerics import Array

LEAST_NOISE = 1e-4  # In mm. No file is taken to be truer than this.
_OUTLIER_SIGMAS = 5  # Normal noise passes this once in 1.7 million points.
_LEAST_OUTLIER = 0.002  # In mm. Even an exact drawing has no outliers this near.
_NOISE_SAMPLE = 5000


def robust_spread(values: Array) -> float:
    """The standard deviation about zero, from the median size."""
    return 1.4826 * float(np.median(np.abs(values)))


def trimmed_spread(values: Array) -> float:
    """The rms without far values. Ovality shows on lands more than on flanks, which the median would miss."""
    spread = robust_spread(values)
    for _ in range(4):
        spread = rms(values[np.abs(values) <= 4 * spread])
    return spread


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def outlier_limit(spread: float) -> float:
    """The size in mm beyond which a residual is an outlier, among others with this standard deviation."""
    return max(_OUTLIER_SIGMAS * spread, _LEAST_OUTLIER)


def some(points: Array, count: int) -> Array:
    """A seeded sample of at most `count` points, whatever the order of the file's rows."""
    return np.asarray(np.sort(points)[np.random.default_rng(0).permutation(len(points))[:count]])


class Neighbors:
    """Which points lie side by side on an outline. A point that the file repeats counts once.

    They are found by their feet, since in a dense scan the nearest point is the one with like noise. The two sides
    of a corner are kept `apart` by their normals.
    """

    def __init__(self, points: Array, feet: Array, normals: Array, apart: float) -> None:
        self._places = np.column_stack([feet.real, feet.imag, apart * normals.real, apart * normals.imag])
        self._distinct = np.unique(points, return_index=True)[1]
        self._tree = KDTree(self._places[self._distinct], balanced_tree=False)

    def _nearest(self, chosen: Array | slice, count: int) -> Array:
        found = self._tree.query(self._places[chosen], min(count, len(self._distinct)))[1]
        return np.asarray(self._distinct[found])

    def noise(self, distances: Array) -> float:
        """The noise, from how neighbors differ: they share any error of the outline that they are held against."""
        pairs = self._nearest(self._distinct[:: 1 + len(self._distinct) // _NOISE_SAMPLE], 2)
        return robust_spread(distances[pairs[:, 0]] - distances[pairs[:, 1]]) / 2**0.5

    def median(self, distances: Array, count: int, chosen: Array | slice = slice(None)) -> Array:
        """For each `chosen` point, the median distance of the `count` points nearest to it, itself among them."""
        return np.asarray(np.median(distances[self._nearest(chosen, count)], axis=1))
