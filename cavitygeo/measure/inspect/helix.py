"""Each level of a scan inspected, and the helix that runs through them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, mm
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.measure.scan import level_sizes as face_sizes
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.runs import described
from cavitygeo.measure.statistics import Estimate


@dataclass(frozen=True)
class Inspected:
    """`levels` go with the face's sections, each with the drawn taper taken off. Too sparse a level is None."""

    face: Levels
    levels: list[Inspection | None]
    central: Inspection


@dataclass(frozen=True)
class Helix:
    """`slope` is the turn beyond the nominal one across the face, counterclockwise along the base circle.

    `sides` holds how much more plastic each side's flanks have at the top: the slope with the taper's share.
    """

    slope: Estimate
    sides: dict[int, float]
    lead: Estimate | None
    angle: float
    hand: str | None


def inspect_levels(face: Levels, inspect: Callable[[Located], Inspection]) -> Inspected:
    central, name = inspect(face.level(face.central, face.expected.growth)), face.scan.path.name
    levels: list[Inspection | None] = []
    for number, section in enumerate(face.sections):
        where = f"At z = {section.height:z.3f} mm"
        try:
            levels.append(
                central if number == face.central else inspect(face.level(number, face.expected.growth))
            )
        except InputError as error:
            levels.append(None)
            central.warnings.append(f"{where} no sizes are given: {error.text}")
        if (level := levels[-1]) and level is not central and level.left_out:
            central.warnings.append(
                f"{where}, {name} has points off the outline: {described(level.left_out)}."
            )
    if face.wrong_hand:
        central.warnings.insert(0, face_sizes.wrong_hand(face))
    central.warnings.extend(face_sizes.waist_findings(face_sizes.waist(face)))
    return Inspected(face, levels, central)


def in_brief(face: Levels) -> list[Finding]:
    """For a result that shows only the section at mid-face."""
    if not face.several:
        return []
    taper = face_sizes.taper(face).value
    return [
        Finding(
            "carried-to-mid-face",
            f"The {len(face.sections)} levels of {face.scan.path.name} were carried to mid-face. "
            f"{face_sizes.placing(face)} The tip diameter is {mm(round(abs(taper), 4))} "
            f"{'larger' if taper > 0 else 'smaller'} at the top than at the bottom.",
        ),
        *face_sizes.waist_findings(face_sizes.waist(face)),
    ]


def helix_of(face: Levels, gear: InvoluteGear) -> Helix:
    twist, width, radius = face_sizes.twist(face), face.width, gear.base_diameter / 2
    slope = Estimate(twist.value - face.expected.twist, twist.error).scaled(radius * width)
    # A section that grows moves its flanks along their normals, by its growth times their roll length.
    pitch = np.array([gear.pitch_diameter / 2 * np.exp(1j * gear.half_angle(gear.pitch_diameter / 2))])
    normal = 1j * np.sign(pitch) * np.exp(-1j * gear.side * gear.alpha)
    moves = np.append(pitch, face.expected.shapes(pitch))
    slopes = [face.growth - face.expected.growth, *(trend.slope for trend in face.trends[2:])]
    both = float(((moves @ slopes) * normal.conj()).real[0]) * width
    turns = abs(twist.value) > twist.margin
    lead = math.tau / abs(twist.value) if turns and (gear.lead or slope.exceeds(0.05 * gear.module)) else None
    return Helix(
        slope,
        {side: both + side * slope.value for side in (1, -1)},
        Estimate(lead, lead * twist.error / abs(twist.value)) if lead else None,
        math.degrees(math.atan(abs(twist.value) * gear.pitch_diameter / 2)),
        ("right" if twist.value > 0 else "left") if lead else None,
    )
