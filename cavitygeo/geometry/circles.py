"""Circles through points."""

import numpy as np

from cavitygeo.geometry.numerics import Array


def fit_circle(points: Array) -> tuple[complex, float]:
    """Center and radius by algebraic least squares."""
    middle = complex(points.mean())
    p = points - middle
    x, y, rest = np.linalg.lstsq(np.column_stack([2 * p.real, 2 * p.imag, np.ones(len(p))]), np.abs(p) ** 2)[
        0
    ]
    return middle + complex(x, y), float(np.sqrt(max(rest + x * x + y * y, 0)))


def find_annulus(points: Array, width: float) -> tuple[complex, float, Array]:
    """The circle with most points within `width` times its radius, and which those are (RANSAC, seeded)."""
    rng = np.random.default_rng(0)
    few = points[rng.integers(len(points), size=400)]
    first, second, third = points[rng.integers(len(points), size=(3, 400))]
    with np.errstate(all="ignore"):
        ratio = (third - first) / (second - first)
        centers = first + (second - first) * (ratio - np.abs(ratio) ** 2) / (2j * ratio.imag)
        radii = np.abs(first - centers)
        near = np.abs(np.abs(few - centers[:, None]) / radii[:, None] - 1) < width
        # A huge circle's band would cover everything, so points count by how far they go around it.
        around = 1 - np.abs((np.sign(few - centers[:, None]) * near).sum(axis=1)) / near.sum(axis=1)
        best = np.nan_to_num(near.sum(axis=1) * np.minimum(around, 0.3)).argmax()
    center, radius = complex(np.nan_to_num(centers[best])), float(np.nan_to_num(radii[best]))
    for _ in range(4):
        inside = np.abs(np.abs(points - center) - radius) <= width * radius
        if inside.sum() >= 3:
            center, radius = fit_circle(points[inside])
    return center, radius, inside


def coverage(angles: Array) -> float:
    """The angle that is left of a full turn when the widest gap between these angles is taken out."""
    ordered = np.sort(angles % (2 * np.pi))
    return float(2 * np.pi - np.diff(ordered, append=ordered[0] + 2 * np.pi).max())
