"""Simulated parts that change across the face, scanned in three dimensions."""

from dataclasses import dataclass

import numpy as np
import simulate


@dataclass(frozen=True)
class Resin:
    """Shrinks evenly in each section. `cone` and `waist` are on the diameter; `unwinds` is a share of the twist."""

    radial: float = 0.021
    axial: float = 0.018
    cone: float = 0.0
    waist: float = 0.0
    unwinds: float = 0.0
    oval: float = 0.0

    def molded(self, mold, steel, share, taper=None):
        """Where points of the cavity's section end up, from `share` of the way up the face: x + iy, and z."""
        cavity, length, middle = mold.cavity, mold.design.cavity_width, share - 0.5
        taper = mold.design.cavity.taper if taper is None else taper
        size = (1 + taper / cavity.tip_diameter * middle) * (1 - self.radial)
        size = size + (self.cone * middle - self.waist * (1 - 4 * middle**2)) / cavity.tip_diameter
        turn = 2 * np.pi * length / cavity.lead * (1 if cavity.hand == "right" else -1) if cavity.lead else 0
        points = steel * size * np.exp(1j * turn * (1 - self.unwinds) * share)
        return points + self.oval * points.conj() / cavity.tip_diameter, share * length * (1 - self.axial)

    @property
    def lead(self):
        return 1 - (1 - self.axial) / (1 - self.unwinds)


STEEL = Resin(0, 0)


def cloud(
    mold, resin, seed, shares=(0.1, 0.5, 0.9), count=9000, probe=0.0, taper=None, noise=0.002, turn=0.02
):
    """Rows of x, y and z, off center and shuffled, with 0.5% strays. Without `shares` every height is scanned."""
    rng = np.random.default_rng(seed)
    steel, normals = simulate.along(mold.cavity_outline, count, rng)
    share = rng.uniform(size=count) if shares is None else rng.choice(shares, count)

    def surface(along, up):
        points, z = resin.molded(mold, steel + 1j * normals * along, share + up, taper)
        return np.column_stack([points.real, points.imag, z])

    table = surface(0, 0)
    normal = np.cross(surface(1e-4, 0) - table, surface(0, 1e-5) - table)
    table = table + probe * normal / np.linalg.norm(normal, axis=1)[:, None]
    table += rng.normal(0, noise, table.shape)
    table[: count // 200, :2] += rng.normal(0, 0.2, (count // 200, 2))
    points = (table[:, 0] + 1j * table[:, 1]) * np.exp(1j * turn) + complex(*rng.uniform(-40, 40, 2))
    return rng.permutation(np.column_stack([points.real, points.imag, table[:, 2]]))


def write(path, table):
    np.savetxt(path, table, fmt="%.6f")
    return path


def worst_error(mold, resin, taper=None):
    """The molded part's greatest distance from the nominal one in any section, laid on it at mid-face."""
    gear, steel = mold.part, mold.cavity_outline.polyline(1e-4)[::7]
    twist = (
        2 * np.tan(np.radians(gear.helix_angle)) / gear.pitch_diameter * (-1 if gear.hand == "left" else 1)
    )
    start, middle = resin.molded(mold, np.ones(1), 0.5, taper)
    errors = []
    for share in np.linspace(0, 1, 5):
        points, z = resin.molded(mold, steel, share, taper)
        errors.append(
            mold.part_outline.distance(points / np.sign(start) * np.exp(-1j * twist * (z - middle)))
        )
    return float(np.abs(errors).max())
