"""The deviation of each scanned flank from its nominal profile, after ISO 1328-1."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.template import robust_spread


@dataclass(frozen=True)
class Profile:
    """The nominal flank, and the roll lengths of its evaluation range: the lower 95% of the active flank."""

    gear: Gear
    outline: Outline
    start: float
    end: float

    @classmethod
    def of(cls, gear: Gear, outline: Outline, reach: float, root: float, tip: float) -> "Profile":
        """`root` and `tip` are the measured radii, which may shorten the flank."""
        low = max(outline.form_diameter / 2, root + 0.05 * gear.module)
        high = abs(outline.flank.start) + min(tip - outline.outer_radius, 0)
        start, end = (float(gear.roll_length(radius)) for radius in (low, high))
        return cls(gear, outline, max(start, reach), end)

    @property
    def middle(self) -> float:
        """Where pitch and runout are taken."""
        return (self.start + self.end) / 2

    def unroll(self, points: Array) -> tuple[Array, Array]:
        """Roll length and normal deviation (+ is more plastic) of points on the +Y side of the first tooth."""
        roll, deviation = self.gear.unroll(points)
        return roll, deviation - np.interp(roll, *self.gear.unroll(self.outline.flank.sample(300)[::-1]))


@dataclass(frozen=True)
class Flank:
    """One flank's filtered trace. `position` is its mean line at the profile's middle."""

    tooth: int
    side: int
    indices: Array
    roll: Array
    trace: Array
    position: float
    slope: float
    form: float
    total: float


def measure_flanks(points: Array, profile: Profile) -> tuple[list[Flank], float]:
    """Every flank that the points cover, and the points' noise. They are centered, with a tooth on +X."""
    teeth, module = profile.outline.teeth, profile.gear.module
    tooth = np.round(np.angle(points) * teeth / (2 * np.pi)).astype(int)
    local = points * np.exp(-2j * np.pi * tooth / teeth)
    roll, deviation = profile.unroll(local.real + 1j * np.abs(local.imag))
    length = profile.end - profile.start
    chosen = (
        (roll >= profile.start) & (roll <= profile.start + 0.95 * length) & (np.abs(deviation) < 0.3 * module)
    )
    chosen &= np.abs(points) > profile.gear.base_diameter / 2
    number = 2 * (tooth % teeth) + (local.imag > 0)
    order = np.flatnonzero(chosen)[np.lexsort((roll[chosen], number[chosen]))]
    groups = [
        group for group in np.split(order, np.flatnonzero(np.diff(number[order])) + 1) if len(group) >= 3
    ]
    if not groups:
        return [], 0.0
    noise = robust_spread(np.concatenate([np.diff(deviation[group], 2) for group in groups])) / np.sqrt(6)

    flanks = []
    for group in groups:
        if len(group) >= 12:
            # A stray stands alone; a real nick in the flank takes its neighbors with it, and is kept.
            level = deviation[group] - np.interp(roll[group], *_trend(roll[group], deviation[group]))
            alone = np.abs(level - ndimage.median_filter(level, 7, mode="mirror"))
            group = group[alone < max(5 * noise, 0.002)]
        if len(group) >= 3 and np.ptp(roll[group]) > 0.5 * length:
            slope, position = np.polyfit(roll[group] - profile.middle, deviation[group], 1)
            line = position + slope * (roll[group] - profile.middle)
            form = _filtered(roll[group], deviation[group] - line, length / 30)
            tooth_number, side = divmod(int(number[group[0]]), 2)
            sizes = map(float, (position, slope * length, np.ptp(form), np.ptp(form + line)))
            flanks.append(Flank(tooth_number, 2 * side - 1, group, roll[group], form + line, *sizes))
    return flanks, noise


def _trend(roll: Array, deviation: Array) -> tuple[Array, Array]:
    """A line through the medians of the trace's two halves, which strays cannot tilt."""
    (x0, x1), (y0, y1) = ([np.median(half) for half in np.array_split(v, 2)] for v in (roll, deviation))
    ends = roll[[0, -1]]
    return ends, y0 + (y1 - y0) / max(x1 - x0, 1e-9) * (ends - x0)


def _filtered(roll: Array, values: Array, cutoff: float) -> Array:
    """A Gaussian filter that halves waves of length `cutoff`, for unevenly spaced points."""
    bins = ((roll - roll[0]) / cutoff * 16).astype(int)
    sums, counts = (
        ndimage.gaussian_filter1d(np.bincount(bins, v), 0.1874 * 16) for v in (values, np.ones(len(bins)))
    )
    return np.asarray(sums[bins] / counts[bins])
