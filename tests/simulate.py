"""SIMULATED trial parts and scans, made with none of the code that fits or inspects them.

Running this file rewrites docs/simulated-measurements.csv.
"""

import csv
import math
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

TRUE = {"diameter": 0.02224, "depth": 0.01115, "thickness_root": 0.01875, "thickness_tip": 0.00775}


def half_angle(gear, radius):
    """The textbook formula for a tooth's half angle."""
    angle = np.arccos(np.minimum(gear.base_diameter / 2 / radius, 1))
    alpha = math.radians(gear.pressure_angle)
    return gear.tooth_thickness / gear.pitch_diameter + math.tan(alpha) - alpha - np.tan(angle) + angle


def true_tooth(cavity, heights, rates=TRUE):
    """Tip diameter, depth and thicknesses of a part, straight from the definitions of the rates."""
    root = cavity.root_diameter / 2
    line = root * math.cos(half_angle(cavity, root))
    steel_depth = cavity.tip_diameter / 2 - line
    depth, thicknesses = steel_depth * (1 - rates["depth"]), []
    for share in np.array(heights) / depth:
        x = line + share * steel_depth
        radius = brentq(
            lambda r, x=x: r * math.cos(half_angle(cavity, r)) - x, root, 1.1 * cavity.tip_diameter / 2
        )
        rate = rates["thickness_root"] * (1 - share) + rates["thickness_tip"] * share
        thicknesses.append(2 * math.sqrt(radius**2 - x**2) * (1 - rate))
    return cavity.tip_diameter * (1 - rates["diameter"]), depth, thicknesses


HEIGHTS = [0.2, 0.57, 0.94, 1.31, 1.68, 2.05, 2.42, 2.79, 3.16]


def table(cavity, seed, noise=0.002, parts=20, heights=HEIGHTS, tooth=None):
    """Rows for three teeth on each part, under a header."""
    rng = np.random.default_rng(seed)
    diameter, depth, thicknesses = tooth or true_tooth(cavity, heights)
    rows = [["part", "tooth", "tip_diameter", "depth", "height", "thickness"]]
    for part in range(1, parts + 1):
        for number in (1, 2, 3):
            for i, (height, thickness) in enumerate(zip(heights, thicknesses, strict=True)):
                read = [f"{size + rng.normal(0, noise):.4f}" for size in (diameter, depth, thickness)]
                rows.append(
                    [str(part), str(number), *(read[:2] if i == 0 else ["", ""]), str(height), read[2]]
                )
    return rows


def write_rows(path, rows, **options):
    with Path(path).open("w", newline="", encoding=options.pop("encoding", "utf-8")) as file:
        csv.writer(file, **options).writerows(rows)
    return path


def along(outline, count, rng):
    """Points at random along an outline's polygon, and the outward normal at each."""
    corners = outline.points(2e-5) @ [1, 1j]
    edges = np.roll(corners, -1) - corners
    chosen = rng.choice(len(edges), count, p=np.abs(edges) / np.abs(edges).sum())
    return corners[chosen] + edges[chosen] * rng.random(count), -1j * np.sign(edges[chosen])


def shrunk(mold, points, rates=TRUE):
    """Cavity points after shrinking by Kim's eq. 13 and 23, solved by plain iteration."""
    cavity, pitch = mold.cavity, 2 * np.pi / mold.cavity_outline.teeth
    tip = cavity.tip_diameter / 2 * (1 - rates["diameter"])

    def radius_of(steel):
        return tip - (cavity.tip_diameter / 2 - steel) * (1 - rates["depth"])

    line = radius_of(cavity.root_diameter / 2) * math.cos(half_angle(cavity, cavity.root_diameter / 2))
    turns = np.round(np.angle(points) / pitch) * pitch
    offset = np.angle(points) - turns
    steel_angle, radius = np.abs(offset), radius_of(np.abs(points))
    foot = half_angle(cavity, mold.cavity_outline.form_diameter / 2)
    angle = steel_angle
    for _ in range(40):
        share = (radius * np.cos(angle) - line) / (tip - line)
        rate = rates["thickness_root"] * (1 - share) + rates["thickness_tip"] * share
        change = np.arcsin(np.minimum(radius * np.sin(angle) / (1 - rate) / np.abs(points), 1)) - angle
        fade = np.clip((angle - foot) / (np.pi / cavity.teeth - foot), 0, 1)
        angle = steel_angle - change * (1 - 3 * fade**2 + 2 * fade**3)
    return radius * np.exp(1j * (turns + np.sign(offset) * angle))


def as_scanned(points, rng, noise=0.002, strays=0.005, bore=0.0, center=12.3 - 45.6j, rotation=0.4):
    """Off center, turned, noisy and shuffled; half the strays lie just off the surface."""
    points = np.concatenate(
        [points, bore / 2 * np.exp(2j * np.pi * rng.random(len(points) // 5 * (bore > 0)))]
    )
    points = points + rng.normal(0, noise, (len(points), 2)) @ [1, 1j]
    count, size = int(len(points) * strays / 2), np.abs(points).max()
    near = rng.choice(points, count) + rng.normal(0, 0.1, (count, 2)) @ [1, 1j]
    far = rng.uniform(-1.2 * size, 1.2 * size, (count, 2)) @ [1, 1j]
    return rng.permutation(np.concatenate([points, near, far])) * np.exp(1j * rotation) + center


def scan(mold, seed, count=6000, rates=TRUE, **options):
    rng = np.random.default_rng(seed)
    return as_scanned(shrunk(mold, along(mold.cavity_outline, count, rng)[0], rates), rng, **options)


def write_points(path, points):
    np.savetxt(path, np.column_stack([points.real, points.imag]), fmt="%.6f")
    return path


if __name__ == "__main__":
    import cavitygeo

    root = Path(__file__).parent.parent
    trial = cavitygeo.compensate(cavitygeo.load_design(root / "profiles" / "test-cavity.toml"))
    title = ["SIMULATED readings with 0.002 mm of noise. No real part was measured."]
    write_rows(
        root / "docs" / "simulated-measurements.csv", [title, *table(trial.cavity, 1)], lineterminator="\n"
    )
