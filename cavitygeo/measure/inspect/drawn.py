"""Scans of a part that is known by its contour, and their deviations."""

import math
from dataclasses import dataclass

import numpy as np

from cavitygeo.geometry.circles import coverage
from cavitygeo.geometry.drawn import DrawnGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.inspect.diameters import find_bore, find_rim
from cavitygeo.measure.inspect.old_overlay import Overlay, lay
from cavitygeo.measure.scan.locate import Located


@dataclass(frozen=True)
class DrawnInspection:
    """`worst` are the places of the most and the least plastic."""

    gear: DrawnGear
    outline: Outline
    overlay: Overlay
    measured: dict[str, float | list[float] | None]
    deviations: dict[str, float | None]
    worst: dict[str, complex]
    warnings: list[str]


def inspect_drawn(located: Located, gear: DrawnGear, outline: Outline, probe: float) -> DrawnInspection:
    overlay = lay(located.points, located.pose, outline, probe, 0.3 * gear.tooth_size, grows=False)
    good, pose, name = ~overlay.lone, overlay.pose, located.scan.path.name
    feet, level = overlay.feet[good], overlay.level[good]

    def diameter(nominal: float) -> float | None:
        facing = gear.side * (overlay.normals[good] / np.sign(feet)).real
        there = (np.abs(np.abs(feet) - nominal / 2) < 0.03 * gear.tooth_size) & (facing > 0.5)
        if there.sum() < 3:
            return None
        return nominal + 2 * gear.side * float(np.median(level[there] / facing[there]))

    bore = find_bore(located, outline, probe) if gear.tooth and not gear.internal else None
    rim = find_rim(located, outline, probe) if gear.tooth else None
    datum = bore or rim
    pitch = _pitch(overlay, gear.teeth) if gear.tooth else np.full(1, np.nan)
    steps = np.abs(pitch - np.roll(pitch, 1))
    warnings = list(located.findings)
    if overlay.noise > 0.0005:
        warnings.append(
            f"The points scatter by {overlay.noise * 1e3:.1f} µm rms, which makes the extremes read high."
        )
    if overlay.others > 0.01 * len(located.points) and not datum:
        warnings.append(
            f"{overlay.others:,} points of {name} lie far from the outline, and were taken for other features."
        )
    outer = np.angle(feet[np.abs(feet) > 0.48 * gear.tip_diameter])
    if located.arc < np.pi:
        warnings.append(
            f"{name} covers less than half the gear, so its center is uncertain. Do not trust its diameters."
        )
    elif not gear.tooth and len(outer) and coverage(outer) < np.pi:
        warnings.append(
            "The outline's largest radius does not go round, so the diameters are about the axis of the best "
            "overlay, which hides part of any error in size. For the size, run cavitygeo fit."
        )
    measured: dict[str, float | list[float] | None] = {
        "teeth": gear.teeth,
        "center": [pose.center.real, pose.center.imag],
        "rotation": math.degrees(pose.rotation),
        "tip_diameter": diameter(gear.tip_diameter),
        "root_diameter": diameter(gear.root_diameter),
        "bore_diameter": 2 * bore[1] if bore else None,
        "outer_diameter": 2 * rim[1] if rim else None,
        "eccentricity": abs(datum[0] - pose.center) if datum else None,
        "noise": overlay.noise,
    }
    deviations = {
        "most_plastic": float(level.max()),
        "least_plastic": float(level.min()),
        "rms": float(np.sqrt(np.mean(overlay.distance[good] ** 2))),
        "single_pitch": float(np.nanmax(steps)) if np.isfinite(steps).any() else None,
        "cumulative_pitch": float(np.ptp(pitch)) if np.isfinite(pitch).all() else None,
    }
    worst = {"most_plastic": complex(feet[level.argmax()]), "least_plastic": complex(feet[level.argmin()])}
    return DrawnInspection(gear, outline, overlay, measured, deviations, worst, warnings)


def _pitch(overlay: Overlay, teeth: int) -> Array:
    """How far counterclockwise of its place each tooth stands, between its two flanks."""
    across = (overlay.normals / np.sign(overlay.feet)).imag
    steep = (np.abs(across) > 0.5) & ~overlay.lone
    number = np.round(np.angle(overlay.feet) * teeth / math.tau).astype(int) % teeth
    sides = []
    for side in (steep & (across > 0), steep & (across < 0)):
        weights = np.bincount(number[side], across[side] ** 2, teeth)
        sums = np.bincount(number[side], (across * overlay.distance)[side], teeth)
        sides.append(np.where(weights > 0, sums / np.maximum(weights, 1e-9), np.nan))
    return np.asarray((sides[0] + sides[1]) / 2)
