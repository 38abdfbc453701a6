"""From the keys of `[mate]` to the other gear of a pair."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cavitygeo.design.schema.keys import MaterialSection, MateSection
from cavitygeo.design.sections.body import Body, read_body
from cavitygeo.design.sections.gear import read_gear
from cavitygeo.design.sections.limits import Limits, read_limits
from cavitygeo.errors import refusal
from cavitygeo.findings import at_least, mm, named
from cavitygeo.geometry.gear import Hand, InvoluteGear
from cavitygeo.geometry.pair import Pair
from cavitygeo.units import Units

_SAME_HELIX = 0.005  # Degrees, as a drawing rounds them: under 1 µm in 10 mm of face.


@dataclass(frozen=True)
class Mate:
    """`tolerance` is plus and minus, on the center distance."""

    gear: InvoluteGear
    body: Body
    center_distance: float
    tolerance: float
    limits: Limits | None = None


def read_mate(
    part: InvoluteGear,
    keys: MateSection,
    material: MaterialSection | None,
    written: Mapping[str, Any],
    units: Units,
) -> Mate:
    inherited = {
        "module": part.module,
        "pressure_angle": part.pressure_angle,
        "helix_angle": part.helix_angle,
    }
    missing: dict[str, object] = {
        k: value for k, value in inherited.items() if k not in keys.model_fields_set
    }
    if part.internal and keys.internal:
        raise refusal(
            "cannot-mesh",
            f"Two ring gears cannot mesh. Remove {named('mate.internal')}: a ring's mate is its pinion.",
        )
    if not part.helix_angle and (keys.helix_angle or (keys.hand and "helix_angle" in missing)):
        key = "helix_angle" if keys.helix_angle else "hand"
        raise refusal(
            "cannot-mesh",
            f"A spur gear cannot mesh with a helical mate on a parallel axis. Remove {named(f'mate.{key}')}, or give "
            "the gear a helix_angle and a hand.",
        )
    if part.hand and not keys.hand:
        missing["hand"] = _meshing_hand(part, keys.internal)
    keys = keys.model_copy(update=missing)
    pair = Pair(part, read_gear(keys, "mate"), 0.0)
    _check_teeth(pair)
    _check_helix(pair)
    distance = keys.center_distance or pair.tight_unthinned()
    if distance is None:
        raise refusal(
            "missing-key",
            f"With these shifts the teeth are never in tight mesh. Give {named('mate.center_distance')}.",
        )
    least = pair.base_distance
    if distance - keys.center_distance_tolerance <= least:
        fault = (
            "leaves the pinion no line of action in its ring"
            if pair.internal
            else "makes the base circles overlap"
        )
        raise refusal(
            "center-distance",
            f"{named('mate.center_distance')} = {mm(distance)}, less its tolerance, {fault}. "
            f"It must be over {at_least(least)}; leave it out for the tight mesh.",
        )
    ring, pinion = (part, pair.mate) if part.internal else (pair.mate, part)
    if pair.internal and distance > (ring.root_diameter - pinion.root_diameter) / 2:
        raise refusal(
            "center-distance",
            f"{named('mate.center_distance')} = {mm(distance)} puts the pinion beyond its ring's teeth. In a ring it "
            "is about half the difference of the pitch diameters, "
            f"{mm((ring.pitch_diameter - pinion.pitch_diameter) / 2)}.",
        )
    limits = read_limits(pair.mate, keys, written, units, "mate")
    return Mate(pair.mate, read_body(keys, material), distance, keys.center_distance_tolerance, limits)


def _meshing_hand(part: InvoluteGear, ring_mate: bool) -> Hand:
    """A ring has its pinion's hand, and external gears have opposite hands."""
    return "right" if (part.hand == "right") == (part.internal or ring_mate) else "left"


def _check_teeth(pair: Pair) -> None:
    gear, mate = pair.gear, pair.mate
    if pair.internal and gear.side * (mate.teeth - gear.teeth) <= 0:
        raise refusal(
            "cannot-mesh",
            f"A ring needs more teeth than its pinion. With gear.teeth = {gear.teeth}, "
            f"{named('mate.teeth', mate.teeth)} must be {'less' if gear.internal else 'more'} than that.",
        )
    own, other = (math.pi * each.module * math.cos(each.normal_alpha) for each in (gear, mate))
    if not math.isclose(own, other, rel_tol=2e-4):
        raise refusal(
            "cannot-mesh",
            f"The mate's {'normal ' if gear.helix_angle else ''}base pitch of {mm(other)} is not the gear's {mm(own)}, "
            f"so they cannot mesh. Leave out {named('mate.module')} and mate.pressure_angle to take the gear's.",
        )


def _check_helix(pair: Pair) -> None:
    """The helices must agree on the base cylinders, which for one module means one helix angle."""
    gear, mate = pair.gear, pair.mate
    sine = math.sin(math.radians(gear.helix_angle)) * mate.module / gear.module
    if abs(mate.helix_angle - (needed := math.degrees(math.asin(min(sine, 1))))) > _SAME_HELIX:
        raise refusal(
            "cannot-mesh",
            f"{named('mate.helix_angle')} = {mate.helix_angle:g} cannot mesh with gear.helix_angle = "
            f"{gear.helix_angle:g} on a parallel axis, and crossed axes are not covered. Use {round(needed, 4):g}.",
            fix={"mate.helix_angle": round(needed, 4)},
        )
    if gear.hand and mate.hand != (hand := _meshing_hand(gear, mate.internal)):
        rule = (
            "A ring and its pinion have the same hand"
            if pair.internal
            else "External gears have opposite hands"
        )
        raise refusal(
            "cannot-mesh",
            f'{named("mate.hand")} = "{mate.hand}" cannot mesh with gear.hand = "{gear.hand}" on a parallel axis. '
            f'{rule}: use "{hand}", or leave mate.hand out.',
            fix={"mate.hand": hand},
        )
