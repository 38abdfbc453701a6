"""The axis and the tooth count of an unknown gear in a cloud of points."""

import numpy as np
from scipy.spatial import ConvexHull, KDTree, QhullError

from cavitygeo.geometry.circles import coverage, find_annulus, fit_circle
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.locate import fundamental
from cavitygeo.measure.scan.noise import some
from cavitygeo.reading.points.scan import LEAST_POINTS

_DEEPEST = 3.2  # Modules.


def find_axis(points: Array) -> tuple[complex, int, Array] | None:
    """Center, tooth count and the points in the band of the teeth; None if no teeth stand out."""
    points = _crowded(some(np.unique(points), 20_000))
    try:
        hull = points[ConvexHull(np.column_stack([points.real, points.imag])).vertices]
    except (QhullError, ValueError):
        return None
    # Where every tooth is probed at the same few places, their radii leave narrow bands empty too.
    found = _teeth(points, hull, 0.3) or _teeth(points, hull, 1.1)
    if not found:
        return None
    center, teeth, toothed = found
    radii = np.abs(points - center)
    floor = np.abs(toothed - center).max() * (1 - 2 * _DEEPEST / (teeth + 2))
    below = points[(radii > floor) & ~np.isin(points, toothed)]
    # What repeats with the teeth is their roots, and no bore or hub.
    enough = len(below) >= max(teeth, 0.05 * len(toothed))
    if enough and abs(np.mean(np.sign(below - center) ** teeth)) > 0.25:
        toothed = np.append(toothed, below)
    return center, teeth, toothed


def _teeth(points: Array, hull: Array, band: float) -> tuple[complex, int, Array] | None:
    center = find_annulus(hull, 0.002)[0]
    toothed = _outer_band(points, center, band)
    if len(toothed) >= LEAST_POINTS and coverage(np.angle(toothed - center)) > 6:
        # All the way round, the hull's own middle is surer than a few of its corners.
        rim = np.concatenate(np.linspace(hull, np.roll(hull, 1), 8))
        if abs((middle := fit_circle(rim)[0]) - center) > 0.1 * np.ptp(np.abs(toothed - center)):
            center, toothed = middle, _outer_band(points, middle, band)
    if len(toothed) < LEAST_POINTS:
        return None
    local = toothed[:3000] - center
    height, counts = np.abs(local) - np.abs(local).mean(), np.arange(3, min(len(toothed) // 4, 2001))
    strength = np.array([abs(height @ np.exp(1j * count * np.angle(local))) for count in counts])
    if strength.max() <= 0.25 * np.abs(height).sum() or np.ptp(height) < 1e-3 * np.abs(local).mean():
        return None
    teeth = int(counts[strength.argmax()])
    return center, fundamental(local, teeth) if coverage(np.angle(local)) > 6 else teeth, toothed


def _crowded(points: Array) -> Array:
    """All but the points that lie alone."""
    plane = np.column_stack([points.real, points.imag])
    apart = np.asarray(KDTree(plane).query(plane, k=4)[0])[:, -1]
    return np.asarray(points[apart <= 2.5 * np.percentile(apart, 90)])


def _outer_band(points: Array, center: complex, band: float) -> Array:
    """The points above the first empty band, as under the roots, that is `band` times as wide as they reach."""
    radii = np.abs(points - center)
    ordered = np.sort(radii)[::-1]
    step = 1 + len(ordered) // 500
    top = ordered[step]
    wide = ordered[:-step] - ordered[step:] > band * (top - ordered[:-step])
    wide[: len(ordered) // 3] = False
    wide &= top - ordered[:-step] > 0.002 * top
    return np.asarray(points[radii >= ordered[wide.argmax() if wide.any() else -1]])
