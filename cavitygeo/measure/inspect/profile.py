"""The deviation of each scanned flank from its nominal profile, after ISO 1328-1."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled
from cavitygeo.measure.inspect.iso1328 import EVALUATED, LEAST_CUTOFF
from cavitygeo.measure.scan.deviations import Deviations

SIDES = {1: "counterclockwise", -1: "clockwise"}
SPARSE = 12  # With fewer points than this, a flank hardly shows its form.

_ABOVE_ROOT = 0.05  # In modules. The flank starts at least this far above the measured root.
_ON_FLANK = 0.3  # In modules. A point that lies farther from the involute is not on it.
_FEWEST_POINTS = 3  # For a line, with one to spare.
_BINS = 16  # In each cutoff length of the filter.
_GAUSSIAN_WIDTH = 0.1874  # The standard deviation, in cutoff lengths, that halves a wave of that length.


@dataclass(frozen=True)
class Profile:
    """The nominal flank with its relief, and the roll lengths of its active part's ends and of the tip circle.

    The evaluation range is the lower 95% of the active part. On a ring, roll lengths count negative, so that
    they too grow toward the tip. `root_radius` is the measured one.
    """

    gear: InvoluteGear
    outline: Outline
    start: float
    end: float
    top: float
    root_radius: float

    @classmethod
    def of(cls, gear: InvoluteGear, outline: Outline, reach: float, root: float, tip: float) -> "Profile":
        """`root` and `tip` are the measured radii, which may shorten the flank."""
        side = gear.side
        low = side * max(side * outline.form_diameter / 2, side * root + _ABOVE_ROOT * gear.module)
        high = abs(outline.shoulder) + side * min(side * (tip - outline.tip_radius), 0)
        start, end, top = (side * float(gear.roll_length(radius)) for radius in (low, high, tip))
        return cls(gear, outline, max(start, side * reach), end, top, root)

    @property
    def middle(self) -> float:
        """The roll length at which pitch and runout are taken."""
        return (self.start + self.end) / 2

    @property
    def limit(self) -> float:
        """The roll length at which the evaluation range ends."""
        return self.start + EVALUATED * (self.end - self.start)

    def fold(self, points: Array) -> tuple[Array, Array]:
        """The points carried to the +Y side of the first tooth, and each one's flank, as `Flank.number` counts."""
        teeth = self.outline.teeth
        tooth = np.round(np.angle(points) * teeth / (2 * np.pi)).astype(int) % teeth
        local = points * np.exp(-2j * np.pi * tooth / teeth)
        return local.real + 1j * np.abs(local.imag), 2 * tooth + (local.imag > 0)

    def unroll(self, points: Array) -> tuple[Array, Array]:
        """Roll length and normal deviation (+ is more plastic) of points on the +Y side of the first tooth."""
        roll, deviation = self.gear.unroll(points)
        nominal = sampled(self.outline.find("relief", "flank"), 300)[::-1]
        own, off = self.gear.unroll(nominal)
        side = self.gear.side
        return side * roll, deviation - np.interp(side * roll, side * own, off)


@dataclass(frozen=True)
class Flank:
    """One flank's filtered trace. `position` is its mean line at the profile's middle.

    `indices` are its points in the evaluation range, and `above` those nearer the tip, which count only where
    they are plus material.
    """

    tooth: int
    side: int
    indices: Array
    above: Array
    roll: Array
    trace: Array
    position: float
    slope: float
    form: float
    total: float

    @property
    def number(self) -> int:
        """Flanks are counted counterclockwise, from the clockwise one of the first tooth."""
        return 2 * self.tooth + (self.side > 0)


class Evaluation(NamedTuple):
    """The filtered `trace` at the points that are `counted`, its mean line, and its form and total deviation."""

    counted: Array
    trace: Array
    position: float
    gradient: float
    form: float
    total: float


def evaluate_trace(
    along: Array, deviation: Array, count: int, cutoff: float | None, noise: float
) -> Evaluation:
    """Evaluates a trace whose first `count` points lie in the evaluation range, and any others nearer the tip.

    `along` rises, and is 0 where the mean line's position is wanted. A trace that is filtered already has no `cutoff`.
    """
    gradient, position = np.polyfit(along[:count], deviation[:count], 1)
    line = position + gradient * along
    residuals = deviation - line
    form = _filtered(along[:count], residuals[:count], cutoff)
    # Above the range, a rounded or broken corner is passed over, but extra material would jam.
    counted = (np.arange(len(along)) < count) | (residuals >= form.min() - 3 * noise)
    form = np.append(form, _filtered(along[counted], residuals[counted], cutoff)[count:])
    trace = form + line[counted]
    return Evaluation(
        counted=counted,
        trace=trace,
        position=float(position),
        gradient=float(gradient),
        form=float(form.max() - form[:count].min()),
        total=float(trace.max() - trace[:count].min()),
    )


def measure_flanks(points: Array, profile: Profile, scan: Deviations) -> list[Flank]:
    """Every flank that the scan covers, without its strays. `points` are the scan's, about any axis."""
    gear = profile.gear
    folded, number = profile.fold(points)
    roll, deviation = profile.unroll(folded)
    # Drawings have a corner right on the base circle, which rounding must not put in for some teeth only.
    near = (np.abs(deviation) < _ON_FLANK * gear.module) & (np.abs(points) > gear.base_diameter / 2 + 1e-4)
    usable = near & ~scan.isolated & ~_probe_on_root(scan, profile)
    chosen = np.flatnonzero(usable & (roll >= profile.start) & (roll <= profile.top + 1e-3))
    order = chosen[np.lexsort((roll[chosen], number[chosen]))]
    cutoff = max((profile.end - profile.start) / 30, LEAST_CUTOFF)
    flanks = []
    for own in np.split(order, np.flatnonzero(np.diff(number[order])) + 1):
        inside = own[roll[own] <= profile.limit]
        if len(inside) < _FEWEST_POINTS or np.ptp(roll[inside]) <= (profile.end - profile.start) / 2:
            continue
        found = evaluate_trace(roll[own] - profile.middle, deviation[own], len(inside), cutoff, scan.noise)
        tooth, counterclockwise = divmod(int(number[own[0]]), 2)
        flank = Flank(
            tooth=tooth,
            side=1 if counterclockwise else -1,
            indices=inside,
            above=own[found.counted][len(inside) :],
            roll=roll[own[found.counted]],
            trace=found.trace,
            position=found.position,
            slope=found.gradient * (profile.top - profile.start),
            form=found.form,
            total=found.total,
        )
        flanks.append(flank)
    return flanks


def _probe_on_root(scan: Deviations, profile: Profile) -> Array:
    """Which points the probe took while it rested on the root. Beside a flank they look like extra plastic."""
    probe = scan.registration.probe
    height = profile.gear.side * (np.abs(scan.points + probe * scan.normal) - profile.root_radius)
    return np.asarray((probe > 0) & (height < probe + scan.limit))


def _filtered(roll: Array, values: Array, cutoff: float | None) -> Array:
    """A Gaussian filter that halves waves of length `cutoff`, for unevenly spaced points."""
    if cutoff is None:
        return values
    bins = ((roll - roll[0]) / cutoff * _BINS).astype(int)
    sums = ndimage.gaussian_filter1d(np.bincount(bins, values), _GAUSSIAN_WIDTH * _BINS)
    counts = ndimage.gaussian_filter1d(np.bincount(bins).astype(float), _GAUSSIAN_WIDTH * _BINS)
    return np.asarray(sums[bins] / counts[bins])
