"""The round features of a scanned gear: tips, roots, bore and rim."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from cavitygeo.geometry.circles import coverage, find_annulus
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import robust_spread

Circle = tuple[complex, float]

_CLEAR_OF_TEETH = 0.2  # In tooth depths. A bore or rim lies at least this far from the roots.
_FEWEST_ON_CIRCLE = 8
_MOST_CIRCLES = 4
_NEAR_LAND = 0.6  # In tooth sizes. A point that lies farther from the nominal radius is not on that land.
_MIDDLE = 0.6  # The share of a land's width that counts as its middle.


def find_bore(located: Located, outline: Outline, probe: float) -> Circle | None:
    """Center and radius of the smallest circle near the gear's axis. Larger ones are a hub or a web."""
    limit = outline.inner_radius * located.pose.size - _CLEAR_OF_TEETH * outline.depth
    return min(_circles(located, outline, 0, limit, abs(probe)), key=lambda c: c[1], default=None)


def find_rim(located: Located, outline: Outline, probe: float) -> Circle | None:
    """Center and radius of the largest circle around a ring's teeth."""
    limit = outline.outer_radius * located.pose.size + _CLEAR_OF_TEETH * outline.depth
    found = _circles(located, outline, limit, np.inf, -probe) if outline.internal else []
    return max(found, key=lambda c: c[1], default=None)


def circles_among(points: Array) -> Iterator[Circle]:
    """The circles that these points follow for more than half a turn, the fullest first."""
    points = np.sort(points)
    for _ in range(_MOST_CIRCLES):
        if len(points) < _FEWEST_ON_CIRCLE:
            return
        middle, radius, on_circle = find_annulus(points, 0.01)
        # A few far strays may lie near some circle by chance, but not on it.
        off = np.abs(np.abs(points[on_circle] - middle) - radius)
        if (
            on_circle.sum() >= max(_FEWEST_ON_CIRCLE, 0.25 * len(points))
            and (len(off) >= 30 or np.median(off) < 0.005 + 0.0005 * radius)
            and coverage(np.angle(points[on_circle] - middle)) > np.pi
        ):
            yield middle, radius
        points = points[np.abs(np.abs(points - middle) - radius) > 0.03 * radius]


def _circles(located: Located, outline: Outline, low: float, high: float, more: float) -> list[Circle]:
    """The circles about the axis with radii between `low` and `high`. Scanned ones lie `more` beyond their points."""
    center, radii = located.pose.center, np.abs(located.points - located.pose.center)
    found = [(middle * located.scale, radius * located.scale) for middle, radius in located.scan.circles]
    points = located.points[~located.on_teeth & (low <= radii) & (radii < high)]
    found += [(middle, radius + more) for middle, radius in circles_among(points)]
    near = outline.depth if located.arc > np.pi else 0.2 * outline.inner_radius
    return [each for each in found if low < each[1] < high and abs(each[0] - center) < near]


def land_radii(local: Array, outline: Outline, gear: Gear, at_tip: bool, from_dxf: bool) -> Array:
    """The radius in the middle of each tip or gap, whatever its form; NaN where it was not scanned."""
    pitch, radii = 2 * np.pi / outline.teeth, np.abs(local)
    place = np.angle(local) / pitch - (0 if at_tip else 0.5)
    number, off = np.round(place).astype(int) % outline.teeth, np.abs(place - np.round(place)) * pitch
    nominal = outline.tip_radius if at_tip else outline.root_radius
    land = sum(segment.length for segment in outline.find("tip" if at_tip else "root")) / nominal
    near = np.abs(radii - nominal) < _NEAR_LAND * gear.tooth_size
    chosen = off < max(_MIDDLE * land, 0.1 * gear.tooth_size / nominal)
    rise = np.zeros(len(local))
    if not (chosen & near).any():
        # A land that was drawn as a line, or listed by its ends, has points only at its corners.
        widest = max(1.05 * land, 0.7 * gear.tooth_size / nominal) if from_dxf else 1.005 * land
        chosen = near & (off < min(1.02 * off[near].min(initial=widest), widest))
        corner = np.full(outline.teeth, np.inf)
        np.minimum.at(corner, number[chosen], off[chosen])
        chosen &= off <= corner[number] + 1e-4 / nominal
    elif not at_tip:
        shape = sampled(outline.find("fillet", "root"), 50)[::-1]
        rise = np.interp(off, pitch / 2 - np.angle(shape), np.abs(shape) - nominal)
    result, counts = np.full(outline.teeth, np.nan), np.bincount(number[chosen], minlength=outline.teeth)
    if not chosen.any():
        return result
    # A lone stray does not make a tooth a scanned one.
    scanned = np.flatnonzero(counts > 0.2 * np.median(counts[number[chosen]]))
    chosen &= np.isin(number, scanned)
    radii, number, off, nominal_rise = radii[chosen], number[chosen], off[chosen] * nominal, rise[chosen]
    level = np.zeros(len(radii))
    turns = np.exp(1j * pitch * np.outer(range(outline.teeth), range(4 if len(scanned) >= 14 else 1)))
    waves = np.hstack([turns.real, turns.imag])
    for _ in range(3):
        flat = radii - _rise(off, radii - level, nominal_rise)
        result[scanned] = ndimage.median(flat, number, scanned)
        level = result[number]
        if np.median(counts[scanned]) < 5:
            # A land of a few points cannot show both its own level and the form, so it gets the gear's.
            level = waves[number] @ np.linalg.lstsq(waves[scanned], result[scanned], rcond=1e-3)[0]
    return result


def _rise(off: Array, radii: Array, designed: Array) -> Array:
    """How far a land departs from its middle's radius at `off` from the middle, as the points show it.

    The forms tried are the design's, a flat, and a flat of any width that ends in a round or a chamfer.
    The Bayesian information criterion picks one, so that noise does not pass for a form.
    """
    few = np.argsort(off)[:: 1 + len(off) // 1500]
    forms: list[tuple[Array, float, tuple[int, ...]]] = [(designed, 0, ()), (0 * off, 0, ())]
    # With fewer places than this, a form would be a guess.
    places = len(np.unique(np.round(off[few] / (off.max() + 1e-9) * 12)))
    forms += [(0 * off, 0, powers) for powers in ((2,), (2, 4)) if places > len(powers)]
    if places > 3:
        forms += [(0 * off, flat, powers) for flat in np.arange(1, 10) / 10 for powers in ((1,), (2, 4))]

    def columns(at: Array, flat: float, powers: tuple[int, ...]) -> Array:
        return np.asarray(np.maximum(at / (off.max() + 1e-9) - flat, 0)[:, None] ** np.array([0, *powers]))

    trials = []
    for given, flat, powers in forms:
        table, values = columns(off[few], flat, powers), (radii - given)[few]
        left = values - np.median(values)
        for _ in range(4):
            kept = np.abs(left) < 5 * robust_spread(left) + 1e-4
            sizes = np.linalg.lstsq(table[kept], values[kept])[0]
            left = values - table @ sizes
        trials.append((left, sizes))
    scatter = max(min(robust_spread(left) for left, _ in trials), 1e-4)
    scores = [
        np.minimum((left / scatter) ** 2, 16).sum() + np.log(len(few) + 20) * (len(powers) + (flat > 0))
        for (left, _), (_, flat, powers) in zip(trials, forms, strict=True)
    ]
    best = int(np.argmin(scores))
    given, flat, powers = forms[best]
    return np.asarray(given + columns(off, flat, powers)[:, 1:] @ trials[best][1][1:])
