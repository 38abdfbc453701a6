"""Sizes that a shop measures: over and between pins, span, chordal thickness, and test radius."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import inv, inverse_inv
from cavitygeo.geometry.numerics import Array, bisect


@dataclass(frozen=True)
class PinSeat:
    """Where pins rest between two flanks, for each of an array of pin diameters."""

    center_radius: Array
    roll_length: Array
    rests: Array


def seat_pins(gear: InvoluteGear, diameters: Array, internal: bool) -> PinSeat:
    """A part's pin lies in a gap; a cavity's (`internal`) lies in the place of a plastic tooth.

    On a helical gear they are balls.
    """
    if gear.internal:
        return seat_pins(gear.counterpart, diameters, not internal)
    base_radius, side, lean = gear.base_diameter / 2, -1 if internal else 1, gear.base_cosine
    unwound = (
        gear.start_angle
        + side * diameters / lean / gear.base_diameter
        - (not internal) * math.pi / gear.teeth
    )
    angle = bisect(lambda angle: inv(angle) - unwound, 0, 1.55)
    return PinSeat(
        base_radius / np.cos(angle), base_radius * np.tan(angle) - side * diameters * lean / 2, unwound > 0
    )


def across(teeth: int) -> float:
    """The distance between two pins over the diameter of their centers. Odd teeth have none opposite."""
    return math.cos(math.pi / (2 * teeth)) if teeth % 2 else 1.0


def pin_size(gear: InvoluteGear, pin: float, internal: bool, teeth: int | None = None) -> float | None:
    """The size over two pins, or between them in a ring or a cavity (`internal`). None if they find no rest.

    `teeth` is the count in a test cavity, which has only some of the gear's.
    """
    seat, side = seat_pins(gear, np.array([pin]), internal), -gear.side if internal else gear.side
    return (
        2 * float(seat.center_radius[0]) * across(teeth or gear.teeth) + side * pin if seat.rests[0] else None
    )


def span(gear: InvoluteGear, teeth: Any) -> Any:
    """The span of an external gear, normal to its flanks."""
    return gear.base_diameter * (gear.start_angle + (teeth - 1) * math.pi / gear.teeth) * gear.base_cosine


def chordal_size(gear: InvoluteGear) -> tuple[float, float]:
    """Chordal thickness at the pitch circle, and that chord's depth below the tip."""
    radius, flatter = (
        gear.pitch_diameter / 2,
        gear.transverse_factor**2,
    )  # The normal section's circle is that much larger.
    angle = gear.tooth_thickness / gear.pitch_diameter / flatter
    angle -= 2 * float(gear.relief_at(radius)) / gear.base_diameter / gear.transverse_factor / flatter
    height = gear.tip_diameter / 2 - radius + flatter * radius * (1 - math.cos(angle))
    return 2 * flatter * radius * math.sin(angle), gear.side * height


def thickness_from_span(gear: InvoluteGear, size: float, teeth: int) -> float:
    return gear.tooth_thickness + (size - float(span(gear, teeth))) / math.cos(gear.normal_alpha)


def thickness_from_pins(gear: InvoluteGear, size: float, pin: float) -> float | None:
    """The tooth thickness that measures `size` over pins, or in a ring between them.

    None if the pins would be inside the base circle.
    """
    centers = (size - gear.side * pin) / across(gear.teeth)
    if centers <= gear.base_diameter:
        return None
    start = (
        gear.side * inv(math.acos(gear.base_diameter / centers))
        - pin / gear.base_cosine / gear.base_diameter
        + math.pi / gear.teeth
    )
    return float(start - gear.side * inv(gear.alpha)) * gear.pitch_diameter / gear.transverse_factor


def master_gear(gear: InvoluteGear, teeth: int) -> InvoluteGear:
    """A perfect master for rolling `gear`: neither shifted nor thinned."""
    return InvoluteGear(
        teeth=teeth,
        module=gear.module,
        pressure_angle=gear.pressure_angle,
        profile_shift=0.0,
        thinning=0.0,
        tip_diameter=gear.module * (teeth * gear.transverse_factor + 2 * gear.addendum),
        root_diameter=gear.module * (teeth * gear.transverse_factor - 2 * gear.addendum - 0.5),
        addendum=gear.addendum,
        helix_angle=gear.helix_angle,
        hand=gear.hand and ("left" if gear.hand == "right" else "right"),
    )


def master_radius(gear: InvoluteGear, master_teeth: int) -> float | None:
    """The test radius: the center distance in tight mesh with a master, less the master's pitch radius.

    None for a ring, or if the teeth are too thin ever to mesh tightly.
    """
    master = master_gear(gear, master_teeth)
    starts = gear.teeth * gear.start_angle + master_teeth * master.start_angle
    if gear.internal or starts <= math.pi:
        return None
    angle = inverse_inv((starts - math.pi) / (gear.teeth + master_teeth))
    return (gear.base_diameter + master.base_diameter) / 2 / math.cos(angle) - master.pitch_diameter / 2


def thickness_from_master(gear: InvoluteGear, radius: float, master_teeth: int) -> float | None:
    """The tooth thickness that has this test radius. None if the base circles would overlap."""
    master = master_gear(gear, master_teeth)
    cosine = (gear.base_diameter + master.base_diameter) / (2 * radius + master.pitch_diameter)
    if cosine >= 1:
        return None
    starts = math.pi + (gear.teeth + master_teeth) * float(inv(math.acos(cosine)))
    start = (starts - master_teeth * master.start_angle) / gear.teeth
    return gear.tooth_thickness + (start - gear.start_angle) * gear.pitch_diameter / gear.transverse_factor
