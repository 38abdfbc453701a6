"""The round features of a scanned gear: tips, roots and bore."""

import math

import numpy as np
from scipy import ndimage

from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled
from cavitygeo.measure.align import Located, Pose
from cavitygeo.measure.circles import coverage, find_ring


def find_bore(located: Located, outline: Outline, probe: float) -> tuple[complex, float] | None:
    """Center and radius of the smallest circle near the gear's axis. Larger ones are a hub or a web."""
    center, depth = located.pose.center, outline.depth
    limit = outline.inner_radius * located.pose.size - 0.2 * depth
    found = [(middle * located.scale, radius * located.scale) for middle, radius in located.scan.circles]
    inner = np.sort(located.points[~located.on_teeth & (np.abs(located.points - center) < limit)])
    for _ in range(4):
        if len(inner) >= 8:
            middle, radius, on_ring = find_ring(inner, 0.01)
            if (
                on_ring.sum() >= max(8, 0.25 * len(inner))
                and coverage(np.angle(inner[on_ring] - middle)) > np.pi
            ):
                found.append((middle, radius + abs(probe)))
            inner = inner[np.abs(np.abs(inner - middle) - radius) > 0.03 * radius]
    near = depth if located.arc > np.pi else 0.2 * outline.inner_radius
    return min(
        (c for c in found if c[1] < limit and abs(c[0] - center) < near), key=lambda c: c[1], default=None
    )


def land_radii(local: Array, outline: Outline, gear: Gear, at_tip: bool, drawn: bool) -> Array:
    """The radius in the middle of each tip or gap; NaN where it was not scanned."""
    pitch, radii = 2 * np.pi / outline.teeth, np.abs(local)
    place = np.angle(local) / pitch - (0 if at_tip else 0.5)
    number, off = np.round(place).astype(int) % outline.teeth, np.abs(place - np.round(place)) * pitch
    nominal = outline.outer_radius if at_tip else outline.inner_radius
    land = sum(segment.length for segment in outline.find("tip" if at_tip else "root")) / nominal
    near = np.abs(radii - nominal) < 0.6 * gear.module
    chosen = off < max(0.6 * land, 0.1 * gear.module / nominal)
    if not (chosen & near).any():
        # A drawing of straight lines may have points only at the land's corners.
        widest = max(1.05 * land, 0.7 * gear.module / nominal)
        chosen = drawn & near & (off < min(1.02 * off[near].min(initial=widest), widest))
    elif not at_tip:
        # A round root rises from its middle, and that rise is taken off.
        shape = sampled(outline.find("fillet", "root"), 50)[::-1]
        radii = radii - np.interp(off, pitch / 2 - np.angle(shape), np.abs(shape) - nominal)
    result, counts = np.full(outline.teeth, np.nan), np.bincount(number[chosen], minlength=outline.teeth)
    if chosen.any():
        # A lone stray does not make a tooth a scanned one.
        for tooth in np.flatnonzero(counts > 0.2 * np.median(counts[number[chosen]])):
            result[tooth] = np.median(radii[chosen & (number == tooth)])
    return result


def short_teeth(tips: Array, gear: Gear) -> Array:
    """Which teeth end well below their neighbors: a short shot, or a break."""
    known = np.isfinite(tips)
    short = np.zeros(len(tips), bool)
    short[known] = tips[known] < ndimage.median_filter(tips[known], 7, mode="wrap") - 0.1 * gear.module
    return short


def ovality_of(tips: Array, pose: Pose) -> tuple[float | None, float | None]:
    """Largest less smallest tip diameter of the best ellipse, and its long axis in the scan, in degrees."""
    known = np.isfinite(tips)
    if known.sum() < 6:
        return None, None
    angle = (2 * np.pi * np.arange(len(tips)) / len(tips) + pose.rotation)[known]
    waves = np.column_stack(
        [wave(order * angle) for order in (2, 1) for wave in (np.cos, np.sin)] + [angle**0]
    )
    cosine, sine, *_ = np.linalg.lstsq(waves, tips[known])[0]
    return 4 * math.hypot(cosine, sine), math.degrees(math.atan2(sine, cosine)) / 2 % 180
