"""Each gear's tips rolled through the other's real outline. Depths are in the transverse section."""

import math
from collections.abc import Callable

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.pair import Pair
from cavitygeo.geometry.segments import sampled

_FAR = math.pi / 3  # Past this swing, teeth that meet in a ring are not in mesh but in each other's way.


def root_interference(pair: Pair, own: Outline, other: Outline) -> float:
    """How deep the mate's tip gets into the gear's root as their flanks roll on each other."""
    gear, mate = pair.gear, pair.mate
    # Gears that have grown unequally turn as their base circles do, for as long as these two flanks touch.
    slip = gear.teeth * mate.base_diameter / (mate.teeth * gear.base_diameter)

    def low(radii: Array, swing: Array) -> Array:
        far = pair.internal & (np.abs(swing) > _FAR)
        return np.asarray((gear.side * (radii - own.form_diameter / 2) < 0.5 * gear.module) & ~far)

    return _deepest(pair, own, other, low, slip, rounds=1)


def tip_interference(pair: Pair, own: Outline, other: Outline) -> float:
    """How deep the tips of a pinion and its ring cut through each other, far from the line of action."""
    if not pair.internal:
        return 0.0

    def one_way(pair: Pair, own: Outline, other: Outline) -> float:
        def high(radii: Array, swing: Array) -> Array:
            below = pair.gear.side * (own.tip_radius - radii)
            return np.asarray((below < 0.25 * own.depth) | (np.abs(swing) > _FAR))

        return _deepest(pair, own, other, high, 1.0, rounds=3)

    return max(one_way(pair, own, other), one_way(pair.swapped(), other, own))


def goes_in_radially(pair: Pair, own: Outline, other: Outline) -> bool:
    """Whether a pinion slides from the middle of its ring into mesh, however the teeth stand."""
    if pair.gear.internal:
        return goes_in_radially(pair.swapped(), other, own)
    if own.tip_radius >= other.tip_radius:
        return False
    swing = np.linspace(0, _engaged(pair, own, other), 2001)[:, None]
    play = max(pair.backlash, 0) * math.cos(pair.working_angle) / pair.gear.base_diameter  # On each side.
    pinion = _tip(own) * np.exp(1j * (pair.gear_turn(swing) - play))
    ring = pair.mate_placed(_tip(other), swing)
    behind = pinion.real.max(axis=1) > ring.real.min(axis=1)
    return not (behind & (pinion.imag.max(axis=1) > ring.imag.min(axis=1))).any()


def _tip(outline: Outline) -> Array:
    return sampled(outline.find("tip", "tip_round"), 7)


def _engaged(pair: Pair, own: Outline, other: Outline) -> float:
    """The mate's swing to either side within which its first tooth can be among the gear's teeth."""
    axis, radius = pair.mate_axis, other.tip_radius
    cosine = (axis**2 + radius**2 - own.tip_radius**2) / (2 * pair.side * axis * radius)
    return math.acos(max(cosine, -1)) + math.pi / pair.mate.teeth if cosine < 1 else 0.0


def _deepest(
    pair: Pair,
    own: Outline,
    other: Outline,
    counts: Callable[[Array, Array], Array],
    slip: float,
    rounds: int,
) -> float:
    """The greatest depth of the mate's tip in the gear, where it `counts`.

    Each further round looks closer at the worst place.
    """
    tip, middle, width, least = _tip(other), 0.0, _engaged(pair, own, other), 0.0
    for count in (801, 41, 41)[: rounds if width else 0]:
        swing = middle + width * np.linspace(-1, 1, count)[:, None]
        points = pair.mate_placed(tip, swing) * np.exp(-1j * pair.gear_turn(swing * slip))
        # Overlap on the far side of the gap is binding, which has its own check.
        near = (
            (np.angle(points) > 0)
            & (np.angle(points) < math.pi / pair.gear.teeth)
            & counts(np.abs(points), swing)
        )
        if not near.any():
            break
        distance = own.distance(points[near])
        least = min(least, float(distance.min()))
        middle, width = float(swing[np.nonzero(near)[0][distance.argmin()], 0]), 2 * width / (count - 1)
    return abs(least)
