"""SIMULATED micrometer readings: Shapely's pins and plain anvils on a polygon of the part."""

import numpy as np
import shapely
import simulate
from scipy.optimize import brentq


def molded(mold, shrink=None):
    """The corners of the part; by default of a plastic with the rates `simulate.TRUE`."""
    corners = mold.cavity_outline.points(2e-5) @ [1, 1j]
    return shrink(corners) if shrink else simulate.shrunk(mold, corners)


def span(corners, teeth, count):
    """Anvils close on the first `count` teeth, and reach down to a third of their depth."""
    radii, pitch = np.abs(corners), 2 * np.pi / teeth
    turned = corners * np.exp(-0.5j * pitch * (count - 1))
    held = (np.abs(np.angle(turned)) < count * pitch / 2) & (radii > radii.min() + np.ptp(radii) / 4)
    return np.ptp(turned[held].imag)


def over_pins(corners, teeth, pin):
    ring, radii = shapely.LinearRing(np.column_stack([corners.real, corners.imag])), np.abs(corners)
    centers = []
    for gap in np.exp(2j * np.pi * (np.array([0, teeth // 2]) + 0.5) / teeth):

        def clear(radius, gap=gap):
            return ring.distance(shapely.Point((radius * gap).real, (radius * gap).imag)) - pin / 2

        centers.append(gap * brentq(clear, radii.min(), radii.max() + pin))
    return abs(centers[0] - centers[1]) + pin


def sizes(corners, teeth, count=4, pin=2.6):
    return {
        "tip_diameter": 2 * np.abs(corners).max(),
        "root_diameter": 2 * np.abs(corners).min(),
        "span": span(corners, teeth, count),
        "span_teeth": count,
        "over_pins": over_pins(corners, teeth, pin),
        "pin_diameter": pin,
    }


def table(true, seed=0, noise=0.002, parts=10, places=(1, 6, 11), digits=3):
    """Rows under a header. Each part also has a size of its own, by half the noise."""
    rng, rows = np.random.default_rng(seed), [["part", "tooth", *true]]
    for part in range(1, parts + 1):
        own = rng.normal(0, noise / 2)
        for tooth in places:
            read = [
                size
                if name in ("span_teeth", "pin_diameter")
                else f"{size + own + rng.normal(0, noise):.{digits}f}"
                for name, size in true.items()
            ]
            rows.append([part, tooth, *read])
    return rows
