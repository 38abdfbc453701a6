"""Scans of a part that is known by its contour: their deviations, and for a contour without teeth its one rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from cavitygeo.geometry.circles import coverage
from cavitygeo.geometry.drawn import DrawnGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.inspect.diameters import find_bore, find_rim
from cavitygeo.measure.rates.result import Fit, check_plausible
from cavitygeo.measure.scan.align import Located
from cavitygeo.measure.scan.overlay import Overlay, find_shape, lay
from cavitygeo.measure.scan.runs import stray_data
from cavitygeo.mold import Mold
from cavitygeo.reading.points.scan import Scan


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


def locate_shape(scan: Scan, scale: float, outline: Outline, probe: float) -> Located:
    points = scan.points * scale
    return Located(
        scan, scale, points, find_shape(scan, scale, outline, probe), np.ones(len(points), bool), math.tau
    )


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
    warnings = list(located.scan.warnings)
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


def fit_one_rate(mold: Mold, scans: Sequence[Located], probe: float) -> Fit:
    """Each part is the cavity, scaled."""
    kept, rates, errors, facts, warnings = 1 - mold.design.shrinkage.diameter, [], [], [], []
    for located in scans:
        overlay = lay(
            located.points,
            located.pose,
            mold.basis.scaled(kept),
            probe,
            0.3 * mold.part.tooth_size,
            grows=True,
        )
        good, rate = ~overlay.lone, 1 - kept * overlay.pose.size
        rms = float(np.sqrt(np.mean(overlay.distance[good] ** 2)))
        lever = float(np.std(overlay.feet[good])) / 2
        excess = math.sqrt(max(rms**2 - overlay.noise**2, 0)) * (rms > 1.3 * overlay.noise)
        rates.append(rate)
        errors.append(math.hypot(rms / math.sqrt(good.sum()), excess / 4) / lever)
        explained = rms < max(2 * overlay.noise, 0.001)
        warnings += [*located.scan.warnings, *check_plausible(np.full(4, rate), mold)]
        if not explained:
            warnings.append(
                f"One rate does not explain {located.scan.path.name}: it leaves {rms * 1e3:.1f} µm rms, where "
                f"the noise is {overlay.noise * 1e3:.1f} µm. Run cavitygeo inspect to see where."
            )
        facts.append(
            {
                "file": str(located.scan.path),
                "points": int(good.sum()),
                "other_points": overlay.others,
                "runs": [],
            }
            | {"rms": rms, "noise": overlay.noise, "explained": explained}
            | stray_data(overlay.distance[overlay.lone])
        )
    count, margin = len(rates), 2 * float(np.mean(errors))
    if count > 1:
        margin = max(margin / math.sqrt(count), float(stats.t.ppf(0.975, count - 1) * stats.sem(rates)))
    warnings.append(
        "gear.outline has no like teeth all the way round, so one rate was fitted to stand for all four."
    )
    rate, heights = float(np.mean(rates)), np.array([0.0, 1.0])
    return Fit(
        rates=np.full(4, rate),
        margins=np.full(4, margin),
        heights=heights,
        height_rates=np.full(2, rate),
        used=np.ones(2, bool),
        counts={"parts": count, "teeth": 0, "readings": sum(len(scan.points) for scan in scans)},
        warnings=warnings,
        scans=facts,
    )
