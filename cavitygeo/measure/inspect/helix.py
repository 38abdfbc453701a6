"""The helix that runs through the levels of a scan of involute teeth."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.measure.inspect.profile import SIDES
from cavitygeo.measure.scan import level_sizes
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.measure.statistics import Estimate

_LEAST_HELIX = 0.05  # In modules. A spur gear with less slope than this is given no lead.


@dataclass(frozen=True)
class Helix:
    """`slope` is the turn beyond the nominal one across the face, counterclockwise along the base circle.

    `sides` holds how much more plastic each side's flanks have at the top: the slope with the taper's share.
    """

    slope: Estimate
    sides: dict[str, float]
    lead: Estimate | None
    angle: float
    hand: str | None


def helix_of(levels: Levels, gear: InvoluteGear) -> Helix:
    twist = level_sizes.twist(levels)
    extra = replace(twist, value=twist.value - levels.expected.twist)
    slope = extra.scaled(gear.base_diameter / 2 * levels.width)
    # A section that grows moves its flanks along their normals, by its growth times their roll length.
    pitch = np.array([gear.pitch_diameter / 2 * np.exp(1j * gear.half_angle(gear.pitch_diameter / 2))])
    normal = 1j * np.sign(pitch) * np.exp(-1j * gear.side * gear.alpha)
    moves = np.append(pitch, levels.expected.shapes(pitch))
    slopes = [levels.growth - levels.expected.growth, *(trend.slope for trend in levels.trends[2:])]
    both = float(((moves @ slopes) * normal.conj()).real[0]) * levels.width
    sides = {name: both + side * slope.value for side, name in SIDES.items()}
    angle = math.degrees(math.atan(abs(twist.value) * gear.pitch_diameter / 2))
    if not twist.exceeds() or not (gear.lead or slope.exceeds(_LEAST_HELIX * gear.module)):
        return Helix(slope, sides, None, angle, None)
    lead = twist.scaled(math.copysign(math.tau, twist.value) / twist.value**2)
    return Helix(slope, sides, lead, angle, "right" if twist.value > 0 else "left")
