"""A SIMULATED plastic whose shrinkage is a smooth field of the plane. It shares no model with the product.

Shapely judges the parts.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely
import simulate

WAVES = ((2, 0.010, 0.7), (3, 0.009 + 0.004j, 2.1), (6, 0.008 - 0.005j, 4.0))


@dataclass(frozen=True)
class Plastic:
    """Each wave is its order, its radial plus i times tangential amplitude, and its phase. Lengths are mm."""

    teeth: int
    module: float
    waves: tuple = WAVES
    barrel: float = 0.008
    lean: float = 0.008
    uneven: float = 1.0

    def __call__(self, steel):
        pitch_radius = self.teeth * self.module / 2
        points = steel * (1 - 0.022)
        radius, angle = np.abs(points), np.angle(points)
        up, across = (radius - pitch_radius) / self.module, self.teeth * angle
        outward = (
            self.uneven
            * self.module
            * (0.008 * np.tanh(up - 1) + 0.002 * np.cos(2 * across) * np.exp(-up - 1))
        )
        thicker = self.uneven * self.module * (0.005 + 0.002 * np.sin(up)) + self.barrel * np.exp(-2 * up**2)
        move = outward + 1j * (thicker * np.sin(across) + self.lean * (up + 0.3 * up**2))
        for order, size, phase in self.waves:
            turn = order * angle + phase
            move += (size.real * np.cos(turn) + 1j * size.imag * np.sin(turn)) * (radius / pitch_radius) ** 2
        return points + move * np.exp(1j * angle)

    def shot(self, rng, scatter):
        """With waves and a tooth of its own added, each of about `scatter`."""
        own = [(n, complex(*rng.normal(0, scatter / 2**0.5, 2)), rng.uniform(0, 7)) for n in (2, 3, 6)]
        barrel, lean = rng.normal([self.barrel, self.lean], scatter / 2)
        return replace(self, waves=(*self.waves, *own), barrel=barrel, lean=lean)


def scans(outline, plastic, seed, number=3, count=6000, scatter=0.0, rotation=0.03):
    """Files with 2 µm of noise and 0.5% strays, each with a center of its own."""
    rng, paths = np.random.default_rng(seed), []
    for i in range(number):
        points = plastic.shot(rng, scatter)(simulate.along(outline, count, rng)[0])
        scanned = simulate.as_scanned(points, rng, center=complex(*rng.normal(0, 9, 2)), rotation=rotation)
        paths.append(simulate.write_points(f"scan-{seed}-{i}.txt", scanned))
    return paths


def part_error(mold, plastic):
    """The greatest distance of the molded part from the nominal one, when it is laid on that as well as can be."""
    corners = mold.part_outline.points(2e-5) @ [1, 1j]
    edges = np.column_stack([corners, np.roll(corners, -1)])
    tree = shapely.STRtree(shapely.linestrings(edges.view(float).reshape(-1, 2, 2)))
    points = plastic(simulate.along(mold.cavity_outline, 8000, np.random.default_rng(0))[0])
    for _ in range(3):
        first, last = edges[tree.nearest(shapely.points(points.real, points.imag))].T
        normal = -1j * np.sign(last - first)
        off = ((points - first) / normal).real
        columns = np.column_stack([normal.real, normal.imag, (1j * points / normal).real])
        x, y, turn = np.linalg.lstsq(columns, -off)[0]
        points = points * np.exp(1j * turn) + complex(x, y)
    return np.abs(off).max()
