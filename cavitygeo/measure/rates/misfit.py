"""What a fitted model leaves unexplained beyond the scan's noise, and where."""

import math

import numpy as np

from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.survey import ZONES, Survey

_LEAST = 1e-3  # Rms, in mm. Less than this is the rounding of a file or the tolerance of a drawing.
_ORDERS = range(2, 7)
_MOST_LOBES = 12


def misfit(survey: Survey, kept: Array, rms: float, noise: float) -> float:
    """The rms that noise does not account for; 0 where it may be an error of the noise's estimate.

    What all teeth share shows even below the noise.
    """
    excess = math.sqrt(max(rms**2 - noise**2, 0))
    shared = math.sqrt(np.mean(survey.usual[kept] ** 2))
    if rms > 1.3 * noise and excess > _LEAST:
        return excess
    return shared if shared > max(noise, _LEAST) / 2 else 0.0


def wave_columns(points: Array, normal: Array, teeth: int) -> tuple[Array, int]:
    """What slow waves, outward and around the gear, and leaning teeth would add to each point's distance.

    Also how many of those columns are outward waves.
    """
    facing = (np.sign(points) * normal.conj())[:, None]
    turns = np.sign(points)[:, None] ** np.arange(2, min(teeth // 3, _MOST_LOBES) + 1)
    waves = np.hstack([turns.real, turns.imag])
    lean = (np.abs(points) - np.abs(points).mean())[:, None] ** np.arange(1, 4)
    return np.hstack([facing.real * waves, facing.imag * waves, facing.imag * lean]), waves.shape[1]


def where_it_misses(survey: Survey, kept: Array, excess: float) -> str:
    points, distance, usual = survey.points[kept], survey.distance[kept], survey.usual[kept]
    zones, tooth, found = survey.zone[kept], survey.tooth[kept], []
    # Waves can be told apart only on most of a circle, and only where there are more teeth than lobes.
    if len(np.unique(tooth)) > max(0.7 * survey.outline.teeth, 2 * _ORDERS[-1]):
        outward = (np.sign(points) * survey.normal[kept].conj()).real
        waves = outward[:, None] * np.sign(points)[:, None] ** np.array(_ORDERS)
        sizes = np.linalg.lstsq(np.hstack([waves.real, waves.imag]), distance - usual)[0].reshape(2, -1)
        found += [
            f"it {'is oval by' if order == 2 else f'has {order} lobes of'} ±{size * 1e3:.0f} µm radially"
            for order, size in zip(_ORDERS, np.hypot(*sizes), strict=True)
            if size > 0.7 * excess
        ]
    for zone in ZONES:
        values = usual[zones == zone]
        if len(values) and np.abs(values).max() > excess:
            size = values[np.abs(values).argmax()]
            found.append(f"most {zone}s have up to {mm(abs(size))} {'more' if size > 0 else 'less'} plastic")
    each = np.sqrt(np.bincount(tooth, distance**2) / np.maximum(np.bincount(tooth), 1))
    found.append(f"tooth {each.argmax() + 1} is farthest off, by {each.max() * 1e3:.1f} µm rms")
    return "; ".join(found)
