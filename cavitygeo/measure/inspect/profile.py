"""The deviation of each scanned flank from its nominal profile, after ISO 1328-1."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from cavitygeo.errors import InputError
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled
from cavitygeo.measure.inspect.iso1328 import LEAST_CUTOFF
from cavitygeo.measure.scan.noise import robust_spread


@dataclass(frozen=True)
class Profile:
    """The nominal flank with its relief, and the roll lengths of its active part's ends and of the tip circle.

    The evaluation range is the lower 95% of the active part. On a ring, roll lengths count negative, so that
    they too grow toward the tip.
    """

    gear: InvoluteGear
    outline: Outline
    start: float
    end: float
    top: float

    @classmethod
    def of(cls, gear: InvoluteGear, outline: Outline, reach: float, root: float, tip: float) -> "Profile":
        """`root` and `tip` are the measured radii, which may shorten the flank."""
        side = gear.side
        low = side * max(side * outline.form_diameter / 2, side * root + 0.05 * gear.module)
        high = abs(outline.shoulder) + side * min(side * (tip - outline.tip_radius), 0)
        start, end, top = (side * float(gear.roll_length(radius)) for radius in (low, high, tip))
        return cls(gear, outline, max(start, side * reach), end, top)

    @property
    def middle(self) -> float:
        """Where pitch and runout are taken."""
        return (self.start + self.end) / 2

    def unroll(self, points: Array) -> tuple[Array, Array]:
        """Roll length and normal deviation (+ is more plastic) of points on the +Y side of the first tooth."""
        roll, deviation = self.gear.unroll(points)
        nominal = sampled(self.outline.find("relief", "flank"), 300)[::-1]
        (own, off), side = self.gear.unroll(nominal), self.gear.side
        return side * roll, deviation - np.interp(side * roll, side * own, off)


@dataclass(frozen=True)
class Flank:
    """One flank's filtered trace. `position` is its mean line at the profile's middle.

    `indices` are its points in the evaluation range, `strays` those dropped there, and `above` those
    nearer the tip, which count only where they are plus material.
    """

    tooth: int
    side: int
    indices: Array
    strays: Array
    above: Array
    roll: Array
    trace: Array
    position: float
    slope: float
    form: float
    total: float


def measure_flanks(points: Array, profile: Profile, lone: Array) -> tuple[list[Flank], float]:
    """Every flank that the points cover, and the points' noise. They are centered, with a tooth on +X.

    `lone` marks what the other teeth show to be strays, for where a point's neighbors cannot: at the tip's
    corner, and on a flank of few points.
    """
    teeth, module = profile.outline.teeth, profile.gear.module
    tooth = np.round(np.angle(points) * teeth / (2 * np.pi)).astype(int)
    local = points * np.exp(-2j * np.pi * tooth / teeth)
    roll, deviation = profile.unroll(local.real + 1j * np.abs(local.imag))
    length = profile.end - profile.start
    limit, cutoff = profile.start + 0.95 * length, max(length / 30, LEAST_CUTOFF)
    # Drawings have a corner right on the base circle, which rounding must not put in for some teeth only.
    near = (np.abs(deviation) < 0.3 * module) & (np.abs(points) > profile.gear.base_diameter / 2 + 1e-4)
    number = 2 * (tooth % teeth) + (local.imag > 0)

    def by_flank(chosen: Array) -> dict[int, Array]:
        order = np.flatnonzero(chosen)[np.lexsort((roll[chosen], number[chosen]))]
        parts = np.split(order, np.flatnonzero(np.diff(number[order])) + 1)
        return {int(number[part[0]]): part for part in parts if len(part)}

    groups = [g for g in by_flank(near & (roll >= profile.start) & (roll <= limit)).values() if len(g) >= 3]
    upper = by_flank(near & ~lone & (roll > limit) & (roll <= profile.top + 1e-3))
    if not groups:
        return [], 0.0
    noise = robust_spread(np.concatenate([np.diff(deviation[group], 2) for group in groups])) / np.sqrt(6)

    flanks = []
    for group in groups:
        stray = _strays(roll[group], deviation[group], lone[group], noise)
        group, strays = group[~stray], group[stray]
        if len(group) >= 3 and np.ptp(roll[group]) > 0.5 * length:
            slope, position = np.polyfit(roll[group] - profile.middle, deviation[group], 1)
            above = upper.get(int(number[group[0]]), group[:0])
            both, inside = np.append(group, above), slice(len(group))
            line = position + slope * (roll[both] - profile.middle)
            left = deviation[both] - line
            form = _filtered(roll[group], left[inside], cutoff)
            # Above the range, a rounded or broken corner is passed over, but extra material would jam.
            plus = (roll[both] <= limit) | (left >= form.min() - 3 * noise)
            both, line = both[plus], line[plus]
            form = np.append(form, _filtered(roll[both], left[plus], cutoff)[len(group) :])
            trace = form + line
            sizes = (
                position,
                slope * (profile.top - profile.start),
                form.max() - form[inside].min(),
                trace.max() - trace[inside].min(),
            )
            tooth_number, side = divmod(int(number[group[0]]), 2)
            points_of = (group, strays, both[len(group) :], roll[both], trace)
            flanks.append(Flank(tooth_number, 2 * side - 1, *points_of, *map(float, sizes)))
    return flanks, noise


def below_relief(flanks: list[Flank], points: Array, gear: InvoluteGear, size: float) -> list[Flank]:
    """The flanks with only their points on the involute, for a scan that is `size` times as large as `gear`."""
    if not gear.tip_relief:
        return flanks
    top = size * gear.tip_relief_diameter / 2 - 0.02 * gear.module  # A real relief may start a little low.
    below = [replace(f, indices=f.indices[np.abs(points[f.indices]) < top]) for f in flanks]
    below = [flank for flank in below if len(flank.indices) >= 2]
    if {flank.side for flank in below} != {-1, 1}:
        raise InputError(
            "The scan has too few points on the involute, below gear.tip_relief_diameter, to give the base "
            "diameter and the thickness. Scan the flanks more densely."
        )
    return below


def _strays(roll: Array, deviation: Array, lone: Array, noise: float) -> Array:
    """A stray stands alone; a real nick in the flank takes its neighbors with it, and is kept."""
    least = max(5 * noise, 0.002)
    if len(roll) < 12:
        if not 0 < lone.mean() <= 0.5:  # Where most points are off, so is the flank.
            return np.zeros(len(roll), bool)
        return np.asarray(
            lone & (np.abs(deviation - np.interp(roll, roll[~lone], deviation[~lone])) >= least)
        )
    level = deviation - np.interp(roll, *_trend(roll, deviation))
    alone = np.abs(level - ndimage.median_filter(level, 7, mode="mirror"))
    stray = alone >= least
    # The mirror makes the ends of a steep trace look alone, so there the other teeth decide.
    stray[-3:] &= lone[-3:] | (alone[-3:] > np.ptp(level[-7:-1]) + 5 * noise)
    return np.asarray(stray)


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
