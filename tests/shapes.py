"""Customers' drawings, made here with ezdxf alone: corners with bulges, in the plane of complex numbers."""

from pathlib import Path

import ezdxf
import numpy as np


def around(tooth, teeth):
    return [(point * np.exp(2j * np.pi * i / teeth), bulge) for i in range(teeth) for point, bulge in tooth]


def toothed(teeth, sides, bulges):
    """`sides` are the radius and the share of a pitch of each corner. A bulge of None follows the circle."""
    angles = [share * 2 * np.pi / teeth for _, share in sides]
    sweeps = np.diff(angles, append=angles[0] + 2 * np.pi / teeth)
    bulges = [
        np.tan(sweep / 4) if bulge is None else bulge for bulge, sweep in zip(bulges, sweeps, strict=True)
    ]
    return around(
        [(r * np.exp(1j * a), b) for (r, _), a, b in zip(sides, angles, bulges, strict=True)], teeth
    )


def arc_flanked(teeth=18):
    return toothed(teeth, [(8, -0.33), (10, -0.12), (10, 0.12), (8, 0.33)], [0.08, None, 0.08, None])


def ratchet(teeth=16):
    return toothed(teeth, [(8, -0.5), (10, -0.08), (10, 0.08), (8, 0.2)], [0.05, None, 0, None])


def pulley(teeth=20):
    return toothed(teeth, [(6.1, -0.2), (6.1, 0.2)], [None, -0.9])


def splined(teeth=12, width=1.3, lean=0.0, radius=0.0, count=4):
    """Teeth with parallel flanks, or flanks that `lean`. Corners of a `radius` and the lands are chords."""
    root, tip, half = 10 - 18 / teeth, 10, width / 2 * 12 / teeth
    corners = np.array(
        [np.sqrt(root**2 - half**2) - 1j * half, np.sqrt(tip**2 - half**2) - 1j * half * (1 - lean)]
    )
    ring = np.array(
        [point for point, _ in around([(p, 0) for p in (*corners, *corners[::-1].conj())], teeth)]
    )
    if not radius:
        return [(point, 0) for point in ring]
    t = np.linspace(0, 1, count + 1)
    before, after = (ring + radius * 12 / teeth * np.sign(np.roll(ring, step) - ring) for step in (1, -1))
    rounded = np.outer(before, (1 - t) ** 2) + np.outer(ring, 2 * t * (1 - t)) + np.outer(after, t**2)
    return [(point, 0) for point in rounded.ravel()]


def textbook(teeth=24, module=1.0, angle=20.0, count=9, depths=(-1.25, 1)):
    """An unshifted involute gear as chords, from the textbook formula."""
    alpha, radii = np.radians(angle), module * (teeth / 2 + np.linspace(*depths, count))
    local = np.arccos(np.minimum(module * teeth / 2 * np.cos(alpha) / radii, 1))
    side = radii * np.exp(-1j * (np.pi / 2 / teeth + np.tan(alpha) - alpha - np.tan(local) + local))
    return around([(point, 0) for point in (*side, *side[::-1].conj())], teeth)


def serration(teeth=24):
    return toothed(teeth, [(5, 0), (4.4, 0.5)], [0, 0])


def cycloid(teeth=12, count=40):
    """A rotor's lobes, as chords."""
    t = np.linspace(0, 2 * np.pi, teeth * count, endpoint=False)
    return [(point, 0) for point in 10 * np.exp(1j * t) + 0.55 * np.exp(1j * (teeth + 1) * t)]


def sector():
    corners = arc_flanked()[:24]
    return [*corners[:-1], (corners[-1][0], 0), (3 * np.exp(2.9j), 0.5), (3 * np.exp(-1.2j), 0)]


def cam():
    return [(12 + 0j, 0.4), (9j, 0.3), (-7 + 1j, 0.5), (-6j, 0), (6 - 6j, 0.2)]


D_BORE = [(1.5 * np.exp(0.7j), np.tan((2 * np.pi - 1.4) / 4)), (1.5 * np.exp(-0.7j), 0)]


def write(*contours, path="part.dxf", center=0j, turn=0.0, units=4, digits=12, bore=None):
    document, scale = ezdxf.new(units=units), 25.4 if units == 1 else 1
    for contour in contours:
        placed = [((point * np.exp(1j * turn) + center) / scale, bulge) for point, bulge in contour]
        rows = [(round(p.real, digits), round(p.imag, digits), bulge) for p, bulge in placed]
        document.modelspace().add_lwpolyline(rows, format="xyb", close=True)
    if bore:
        document.modelspace().add_circle((center.real / scale, center.imag / scale), bore / 2 / scale)
    document.saveas(path)
    return path


def design_file(shrinkage='uniform = "2%"', gear="", more=""):
    text = f'[gear]\noutline = "part.dxf"\nface_width = 4\n{gear}\n[shrinkage]\n{shrinkage}\n{more}\n'
    Path("drawn.toml").write_text(text, encoding="utf-8")
    return "drawn.toml"


def points(contour, count=60):
    """Along the corners' arcs."""
    t, runs = np.linspace(0, 1, count, endpoint=False), []
    for (first, bulge), (last, _) in zip(contour, contour[1:] + contour[:1], strict=True):
        sweep = 4 * np.arctan(bulge)
        runs.append(
            first + (last - first) * (np.expm1(1j * sweep * t) / np.expm1(1j * sweep) if bulge else t)
        )
    return np.concatenate(runs)


def random_flat_teeth(rng, path):
    """Straight-flanked, parallel-flanked or chorded teeth, of a gear or a ring. Returns about their module."""
    teeth, size = int(rng.integers(6, 40)), float(np.exp(rng.uniform(-0.7, 1.2)))
    kinds = [
        splined(teeth, rng.uniform(0.8, 2.6), rng.choice([0, 0, 0.02, 0.1, 0.5, -0.1])),
        splined(
            teeth,
            rng.uniform(1.2, 2.4),
            rng.choice([0, 0.04, 0.3]),
            rng.uniform(0.1, 0.4),
            rng.integers(1, 9),
        ),
        textbook(teeth + 6, 20 / (teeth + 8), rng.choice([14.5, 20, 25]), int(rng.integers(2, 12))),
    ]
    contour = [(size * point, bulge) for point, bulge in kinds[rng.integers(len(kinds))]]
    circle = rng.choice([None, 2 * size, 28 * size])
    center, digits = complex(*rng.normal(0, 50, 2)), int(rng.choice([4, 6, 12]))
    write(contour, path=path, center=center, turn=rng.uniform(0, 7), digits=digits, bore=circle)
    return size * 20 / (teeth + 6)


def random_drawing(rng, path):
    """Any of these kinds, of any size and place, as a file of any precision. Returns about its module."""
    teeth, size = int(rng.integers(8, 40)), float(np.exp(rng.uniform(-1, 1.5)))
    root, top, foot = 10 - rng.uniform(20, 45) / teeth, rng.uniform(0.03, 0.2), rng.uniform(0.22, 0.47)
    lean, bulges = rng.choice([0, 0.02]), rng.choice([0, 0.03, 0.1, -0.05], 2)
    sides = [(root, -foot), (10, lean - top), (10, lean + top), (root, foot)]
    flanked = toothed(
        teeth, sides, [bulges[0], rng.choice([None, 0]), bulges[int(lean > 0)], rng.choice([None, -0.4])]
    )
    chords = [(point, 0) for point in points(flanked, int(rng.integers(2, 12)))]
    kinds = [
        flanked,
        flanked,
        chords,
        pulley(teeth),
        serration(teeth),
        cycloid(teeth // 3 + 4, 20),
        sector(),
        cam(),
    ]
    contour = [(size * point, bulge) for point, bulge in kinds[rng.integers(len(kinds))]]
    center, digits = complex(*rng.normal(0, 50, 2)), int(rng.choice([3, 4, 6, 12]))
    write(
        contour,
        path=path,
        center=center,
        turn=rng.uniform(0, 7),
        digits=digits,
        bore=rng.choice([None, 2 * size]),
    )
    return size * 20 / teeth
