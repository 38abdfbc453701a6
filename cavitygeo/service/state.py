"""The pair in one condition of service."""

import math
from dataclasses import dataclass, replace

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.pair import Pair
from cavitygeo.service.conditions import Condition
from cavitygeo.service.drive import Drive, path_of_contact
from cavitygeo.service.rolling import root_interference, tip_interference

NOISE = 2e-4  # A pair drawn for tight mesh, with its sizes rounded to 0.1 µm, does not bind.


@dataclass(frozen=True)
class State:
    """The mesh in one condition, in the transverse section.

    `interference` is how deep a tip digs into the gear's root, and into the mate's; `tip_interference` how deep the
    tips of a ring and its pinion cut through each other.
    """

    condition: str
    center_distance: float
    backlash: float
    contact_ratio: float
    tip_clearance: float
    interference: tuple[float, float]
    tip_interference: float
    total_contact_ratio: float

    @property
    def depths(self) -> tuple[float, float, float]:
        return *self.interference, self.tip_interference

    @property
    def runs(self) -> bool:
        return self.total_contact_ratio >= 1 and max(-self.backlash, *self.depths) <= NOISE


def state(drive: Drive, condition: Condition, distance: float, rolled: bool = True) -> State:
    """The mesh at this center distance as drawn. Unless `rolled`, no interference is looked for."""
    drive = drive.at_limits[condition.plastic] if condition.plastic else drive
    growths, actual = (condition.gear, condition.mate), (distance + condition.shift) * (1 + condition.housing)
    pair = Pair(_grown(drive.pair.gear, growths[0]), _grown(drive.pair.mate, growths[1]), actual)
    own, other = (o.scaled(1 + g) if g else o for o, g in zip(drive.outlines, growths, strict=True))
    first, last = path_of_contact(pair, (own, other))
    off_line = pair.internal and actual <= pair.base_distance
    ratio = 0.0 if off_line else max(last - first, 0) / pair.base_pitch
    total = ratio and ratio + (drive.overlap_ratio or 0)
    backlash = pair.backlash - _mismatch(pair, (own, other), drive.overlap_ratio or 0)
    sides = pair.gear.side, pair.mate.side
    clearance = pair.side * actual - max(
        sides[0] * own.tip_radius + sides[1] * other.root_radius,
        sides[0] * own.root_radius + sides[1] * other.tip_radius,
    )
    digs, clash = (0.0, 0.0), 0.0
    if rolled:
        digs = root_interference(pair, own, other), root_interference(pair.swapped(), other, own)
        clash = tip_interference(pair, own, other)
    return State(condition.name, actual, backlash, ratio, clearance, digs, clash, total)


def _mismatch(pair: Pair, outlines: tuple[Outline, Outline], overlap: float) -> float:
    """Gears that grow unequally differ in pitch, and the farthest flanks in contact add that up."""
    if pair.gear.internal:
        return _mismatch(pair.swapped(), outlines[::-1], overlap)
    pitch, thickness = pair.base_pitch, -pair.gear_turn() * pair.gear.base_diameter
    # The whole pitches between a driving and a coasting flank of the gear, with both at one end of the path.
    low, high = (
        (2 * (end - pair.pitch_point) - thickness) / pitch for end in path_of_contact(pair, outlines)
    )
    apart = min(math.ceil(low - overlap), -1), max(math.floor(high + overlap), 0)
    return float(
        max((n + 0.5) * (pitch - pair.swapped().base_pitch) for n in apart) / math.cos(pair.working_angle)
    )


def _grown(gear: InvoluteGear, growth: float) -> InvoluteGear:
    """The grown gear, as far as a pair asks: the radii and the relief are the outline's."""
    sizes = ("module", "thinning", "tip_diameter", "root_diameter")
    return replace(gear, **{size: getattr(gear, size) * (1 + growth) for size in sizes})
