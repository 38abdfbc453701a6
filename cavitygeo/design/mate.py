"""From the keys of `[mate]` to the other gear of a pair."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cavitygeo.design.body import Body, read_body
from cavitygeo.design.gear import read_gear
from cavitygeo.design.limits import Limits, read_limits
from cavitygeo.design.schema import MaterialSection, MateSection
from cavitygeo.errors import InputError, at_least, mm
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.pair import Pair
from cavitygeo.units import Units


@dataclass(frozen=True)
class Mate:
    """`tolerance` is plus and minus, on the center distance."""

    gear: Gear
    body: Body
    center_distance: float
    tolerance: float
    limits: Limits | None = None


def read_mate(
    part: Gear, keys: MateSection, material: MaterialSection | None, written: Mapping[str, Any], units: Units
) -> Mate:
    inherited = {"module": part.module, "pressure_angle": part.pressure_angle}
    missing = {key: value for key, value in inherited.items() if key not in keys.model_fields_set}
    keys = keys.model_copy(update=missing)
    pair = Pair(part, read_gear(keys, "mate"), 0.0)
    if not math.isclose(pair.base_pitch, pair.swapped().base_pitch, rel_tol=2e-4):
        raise InputError(
            f"The mate's base pitch of {mm(pair.swapped().base_pitch)} is not the gear's {mm(pair.base_pitch)}, "
            "so they cannot mesh. Leave out mate.module and mate.pressure_angle to take the gear's."
        )
    distance = keys.center_distance or pair.tight_unthinned()
    if distance is None:
        raise InputError("With these shifts the teeth are never in tight mesh. Give mate.center_distance.")
    least = (part.base_diameter + pair.mate.base_diameter) / 2
    if distance - keys.center_distance_tolerance <= least:
        raise InputError(
            f"mate.center_distance = {mm(distance)}, less its tolerance, makes the base circles overlap. "
            f"It must be over {at_least(least)}; leave it out for the tight mesh."
        )
    limits = read_limits(pair.mate, keys, written, units, "mate")
    return Mate(pair.mate, read_body(keys, material), distance, keys.center_distance_tolerance, limits)
