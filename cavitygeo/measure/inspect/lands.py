"""The tips and roots of an inspected level: their radii, short teeth, and ovality."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from cavitygeo.findings import Finding, mm
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.diameters import land_radii

_SHORT = 0.1  # In tooth sizes below the neighboring tips.
_ON_CIRCLE = 0.03  # In tooth sizes. A drawn contour counts as a tip or root this near to that circle.
_FACING = 0.5  # The cosine by which it must also face along the radius.
_ALL_ROUND = 1.5 * np.pi  # A shorter arc cannot tell an oval from a shifted circle.
_FEWEST_TIPS = 6  # For an ellipse, with one to spare.
_NOTABLE_OVALITY = (0.01, 0.0006)  # In mm, and as a share of the radius. It must exceed both.


@dataclass(frozen=True)
class Lands:
    """`tip` and `root` are mean radii, without the teeth that are marked `short`.

    `ovality` is the largest less the smallest tip diameter of the best ellipse, whose long axis lies at
    `ovality_direction` degrees in the scan.

    `radii` has the radius of each "tip" and "root" that went into those means, and NaN for the others. `every_radius`
    also has short teeth, flash and dents, as a micrometer would meet them. A zone without a mean is in neither.
    """

    tip: float | None
    root: float | None
    short: Array
    ovality: float | None
    ovality_direction: float | None
    radii: dict[str, Array]
    every_radius: dict[str, Array]
    findings: tuple[Finding, ...]


def measure_lands(scan: Deviations, gear: Gear, outline: Outline) -> Lands:
    def radii(chosen: Array, at_tip: bool) -> Array:
        if ("tip" if at_tip else "root") in scan.unreached:
            return np.full(outline.teeth if gear.involute else scan.located.outline.repeats, np.nan)
        if gear.involute:
            return land_radii(scan.points[chosen], outline, gear, at_tip, scan.located.scan.rows is None)
        return _contour_radii(scan, chosen, gear, (gear.tip_diameter if at_tip else gear.root_diameter) / 2)

    short = _short_teeth(radii(scan.located.on_teeth[scan.near], at_tip=True), gear)
    # A wave moves a land farther along its normal than the flanks beside it, so that its points can pass for strays.
    in_wave = scan.strays & (np.abs(scan.offset) < scan.run_limit)
    sound = {zone: radii(~scan.outliers | in_wave, at_tip=zone == "tip") for zone in ("tip", "root")}
    every = sound
    if scan.runs:
        every = {zone: radii(~scan.isolated | in_wave, at_tip=zone == "tip") for zone in sound}
        every = {zone: np.where(np.isnan(every[zone]), sound[zone], every[zone]) for zone in sound}
    tips, roots = np.where(short, np.nan, sound["tip"]), sound["root"]
    tip, root = _mean(tips), _mean(roots)
    findings = []
    if short.any():
        numbers = ", ".join(map(str, np.flatnonzero(short) + 1))
        text = f"Tooth {numbers} is short or broken off, and is left out of the sizes."
        findings.append(Finding("short-tooth", text))
    lacking = [land for land, radius in (("tip", tip), ("root", root)) if radius is None]
    if missing := [f"{land}s" for land in lacking if land not in scan.unreached]:
        text = f"{scan.name} has no points in the middle of the {' or '.join(missing)}, so no such diameter."
        findings.append(Finding("not-scanned", text))
    ovality = direction = None
    if scan.coverage.arc > _ALL_ROUND and np.isfinite(tips).sum() >= _FEWEST_TIPS:
        ovality, direction = _ellipse(tips, scan.pose.rotation)
        if ovality > max(_NOTABLE_OVALITY[0], _NOTABLE_OVALITY[1] * outline.outer_radius):
            text = (
                f"The gear is oval by {mm(ovality)}, with its long axis at {direction:.0f}° in the scan. Plastic "
                "shrinks differently along and across its flow, so look for a side gate on that axis or square to it."
            )
            findings.append(Finding("oval", text))
    counted = {zone: each for zone, each, mean in (("tip", tips, tip), ("root", roots, root)) if mean}
    every = {zone: every[zone] for zone in counted}
    return Lands(tip, root, short, ovality, direction, counted, every, tuple(findings))


def _mean(radii: Array) -> float | None:
    return float(np.nanmean(radii)) if np.isfinite(radii).any() else None


def _contour_radii(scan: Deviations, chosen: Array, gear: Gear, radius: float) -> Array:
    """For each tooth, the radius where a drawn contour touches the circle of `radius`; NaN where it was not scanned.

    A contour without like teeth counts as one tooth.
    """
    feet = scan.feet
    facing = gear.side * (scan.normal / np.sign(feet)).real
    there = chosen & (np.abs(np.abs(feet) - radius) < _ON_CIRCLE * gear.tooth_size) & (facing > _FACING)
    radii = np.full(scan.located.outline.repeats, np.nan)
    if there.sum() >= 3:
        tooth = scan.tooth[there] % len(radii)
        scanned = np.unique(tooth)
        radii[scanned] = radius + gear.side * ndimage.median(
            scan.distance[there] / facing[there], tooth, scanned
        )
    return radii


def _short_teeth(tips: Array, gear: Gear) -> Array:
    """Which teeth end well below their neighbors: a short shot, or a break."""
    known = np.isfinite(tips)
    short = np.zeros(len(tips), bool)
    heights = gear.side * tips[known]
    short[known] = heights < ndimage.median_filter(heights, 7, mode="wrap") - _SHORT * gear.tooth_size
    return short


def _ellipse(tips: Array, rotation: float) -> tuple[float, float]:
    """The ovality of the tips' radii, and the direction of the long axis in degrees."""
    known = np.isfinite(tips)
    cosine, sine = ellipse_terms(known) @ tips[known]
    return 4 * math.hypot(cosine, sine), math.degrees(math.atan2(sine, cosine) / 2 + rotation) % 180


def ellipse_terms(known: Array) -> Array:
    """The weights that turn the radii of the `known` tips into the cosine and the sine term of their ellipse."""
    angle = 2 * np.pi * np.flatnonzero(known) / len(known)
    waves = [wave(order * angle) for order in (2, 1) for wave in (np.cos, np.sin)]
    return np.asarray(np.linalg.pinv(np.column_stack([*waves, np.ones(len(angle))]))[:2])
