"""The pitches and pressure angles that one flank may have, the likeliest first.

A flank fixes only its base circle. Standard values, and what the diameters and the thickness
would be in modules, decide the order. No candidate changes the tooth by more than `slack`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import inv
from cavitygeo.units import MM_PER_INCH

_MODULES = (
    0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, 5,
    6, 8, 10, 12, 16, 20, 25, 32, 40, 50,
)  # fmt: skip
_RARE_MODULES = (
    0.35, 0.45, 0.55, 0.65, 1.125, 1.375, 2.25, 2.75, 3.25, 3.5, 3.75, 4.5, 5.5, 7, 9, 11, 14, 18, 22, 28, 36,
    45,
)  # fmt: skip
_DIAMETRAL = (
    1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32, 36, 40, 44, 48, 56,
    64, 72, 80, 96, 120, 128, 150, 200,
)  # fmt: skip
_CIRCULAR = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 7.5, 8, 9, 10, 12, 12.5, 15, 16, 20, 25, 30, 40)
_CIRCULAR_INCH = (0.1, 0.125, 0.2, 0.25, 0.3125, 0.375, 0.5, 0.625, 0.75, 1)

# Beside each value, how much it counts against a candidate. A value that is no standard counts `_ODD`.
_ANGLES = {20.0: 0.0, 14.5: 0.5, 25.0: 0.5, 15.0: 1.2, 17.5: 1.2, 22.5: 1.2, 30.0: 1.2, 37.5: 1.5, 45.0: 1.5}
_DEDENDA = {1.25: 0.0, 1.157: 0.3, 1.167: 0.3, 1.2: 0.3, 1.35: 0.3, 1.4: 0.3, 1.0: 0.5}
_ODD = 4.0
_STEEPEST = math.sin(math.radians(80))  # The sine of a helix angle. No steeper candidate would be chosen.


@dataclass(frozen=True)
class Flank:
    """An involute tooth without a module. `rolls` are the roll lengths between which it was seen.

    Where it is `internal`, the tooth is the gap of a ring, whose addendum and dedendum lie the other way round.
    It is a transverse section, which turns by `twist` radians counterclockwise for each mm up.
    """

    teeth: int
    base_radius: float
    start_angle: float
    tip_radius: float
    root_radius: float
    rolls: tuple[float, float]
    internal: bool = False
    twist: float = 0.0


@dataclass(frozen=True)
class PitchCandidate:
    """`key` and `value` are as in a design file. `moved` is how far it takes the flank from the best involute."""

    key: str
    value: float
    inch: bool
    gear: InvoluteGear
    standard: bool
    moved: float
    penalty: float


def candidates(flank: Flank, slack: float) -> list[PitchCandidate]:
    """The candidates within `slack` of the flank come first. Standard gears that lie farther off follow."""
    # Standard pitches and angles are those of the normal plane.
    base_module = 2 * flank.base_radius / flank.teeth / math.hypot(1, flank.twist * flank.base_radius)
    found = []
    for key, value, inch, module, penalty in _pitches():
        for angle, more in _ANGLES.items():
            if abs(module * math.cos(math.radians(angle)) / base_module - 1) < 0.02:
                gear, moved, odd = _gear(flank, module, angle, slack)
                found.append(PitchCandidate(key, value, inch, gear, True, moved, penalty + more + odd))
        if math.cos(math.radians(46)) < base_module / module < math.cos(math.radians(8)):
            gear, moved, odd = _gear(flank, module, _angle(base_module, module), slack)
            found.append(PitchCandidate(key, value, inch, gear, False, moved, penalty + _ODD + odd))
    free = [(round(base_module / math.cos(math.radians(a)), 6), a, d) for a, d in _ANGLES.items()]
    tips = flank.root_radius / (flank.teeth - 2) if flank.internal else flank.tip_radius / (flank.teeth + 2)
    unshifted = round(2 * tips / math.hypot(1, flank.twist * tips * flank.teeth), 6)
    if math.cos(math.radians(46)) < base_module / unshifted < math.cos(math.radians(8)):
        free.append((unshifted, _angle(base_module, unshifted), _ODD))
    for module, angle, penalty in free:
        gear, moved, odd = _gear(flank, module, angle, slack)
        found.append(PitchCandidate("module", module, False, gear, False, moved, penalty + _ODD + odd))
    found.sort(key=lambda r: (r.moved > slack, r.penalty + min(r.moved / slack, 1)))
    kept: list[PitchCandidate] = []
    for candidate in found:
        if not any(_alike(candidate, other, slack) for other in kept):
            kept.append(candidate)
    return kept


def _alike(one: PitchCandidate, other: PitchCandidate, slack: float) -> bool:
    """Whether `one` only repeats the other in odd figures."""
    return (
        not one.standard
        and other.moved <= slack
        and abs(one.gear.module / other.gear.module - 1) < 1e-3
        and abs(one.gear.pressure_angle - other.gear.pressure_angle) < 0.2
    )


def _angle(base_module: float, module: float) -> float:
    return round(math.degrees(math.acos(base_module / module)), 4)


def _pitches() -> Iterator[tuple[str, float, bool, float, float]]:
    yield from (("module", m, False, m, 0.0) for m in _MODULES)
    yield from (("module", m, False, m, 0.5) for m in _RARE_MODULES)
    yield from (("diametral_pitch", p, True, MM_PER_INCH / p, 0.2) for p in _DIAMETRAL)
    yield from (("circular_pitch", p, False, p / math.pi, 1.0) for p in _CIRCULAR)
    yield from (("circular_pitch", p, True, p * MM_PER_INCH / math.pi, 1.2) for p in _CIRCULAR_INCH)


def _gear(flank: Flank, module: float, angle: float, slack: float) -> tuple[InvoluteGear, float, float]:
    """The tooth with its likeliest shift; how far its flank moved; and how odd its proportions are."""
    helix = round(math.degrees(math.asin(min(abs(flank.twist) * module * flank.teeth / 2, _STEEPEST))), 2)
    cosine, normal_alpha = math.cos(math.radians(helix)), math.radians(angle)
    alpha = math.atan(math.tan(normal_alpha) / cosine) if helix else normal_alpha
    pitch = module * flank.teeth / 2 / cosine
    base = pitch * math.cos(alpha)
    low, middle, high = (
        math.hypot(flank.base_radius, roll) for roll in (flank.rolls[0], sum(flank.rolls) / 2, flank.rolls[1])
    )

    def turned(radius: float) -> float:
        angles = [math.acos(min(b / radius, 1)) for b in (base, flank.base_radius)]
        return float(inv(angles[0]) - inv(angles[1]))

    moved = base * max(abs(turned(radius) - turned(middle)) for radius in (low, high))
    thickness = 2 * pitch * cosine * (flank.start_angle + turned(middle) - float(inv(alpha)))
    near = slack / module
    above, below = (flank.tip_radius - pitch) / module, (pitch - flank.root_radius) / module

    def thinning(shift: float) -> float:
        return math.pi / 2 + 2 * shift * math.tan(normal_alpha) - thickness / module

    def oddness(shift: float) -> float:
        addendum, dedendum, thin = above - shift, below + shift, thinning(shift)
        if flank.internal:
            addendum, dedendum, thin = dedendum, addendum, -thin
        usual = [penalty for value, penalty in _DEDENDA.items() if abs(dedendum - value) <= near]
        return (
            (0.7 + abs(shift) + 0.5 * (shift != round(shift, 2)) if shift else 0)
            + (0 if abs(addendum - 1) <= near else 1.5 + 3 * abs(addendum - 1))
            + min(usual, default=1 + 3 * abs(dedendum - 1.25))
            + 8 * max(-thin, thin - 0.15, 0)
        )

    standard = (above - 1.25, 1 - below) if flank.internal else (above - 1, 1.25 - below)
    shifts = [0.0, *(round(x, digits) for x in standard for digits in (2, 4))]
    shift = min(shifts, key=oddness)
    gear = InvoluteGear(
        teeth=flank.teeth,
        module=module,
        pressure_angle=angle,
        helix_angle=helix,
        hand=("right" if flank.twist > 0 else "left") if helix else None,
        profile_shift=shift,
        thinning=thinning(shift) * module,
        tip_diameter=2 * flank.tip_radius,
        root_diameter=2 * flank.root_radius,
    )
    return replace(gear, addendum=above - shift), moved, oddness(shift)
