"""From the keys of tip relief to a Gear that has it."""

import math
from dataclasses import replace

import numpy as np

from cavitygeo.design.schema.keys import GearSection
from cavitygeo.design.schema.validation import missing_key
from cavitygeo.errors import refusal
from cavitygeo.findings import at_least, at_most, mm, named
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.sizes import seat_pins


def with_relief(gear: InvoluteGear, keys: GearSection, section: str) -> InvoluteGear:
    start = keys.tip_relief_diameter
    if not keys.tip_relief:
        given = sorted(key for key in keys.model_fields_set if key.startswith("tip_relief"))
        if given and "tip_relief" not in given:
            raise refusal(
                "conflicting-keys",
                f"{named(f'{section}.{given[0]}')} needs {section}.tip_relief. Add how much is taken off the flank at "
                "the tip diameter, or remove it.",
            )
        return gear
    if start is None:
        raise missing_key(f"{section}.tip_relief_diameter", "Add the diameter at which the relief starts.")
    low = max(gear.base_diameter, gear.root_diameter)
    if low < gear.tip_diameter and not low < start < gear.tip_diameter:
        raise refusal(
            "implausible-size",
            f"{named(f'{section}.tip_relief_diameter')} = {mm(start)} is not on the flank. Give the diameter at "
            f"which the relief starts, between {at_least(low)} and {at_most(gear.tip_diameter)}, and check the "
            "file's units.",
        )
    _check_gauge(gear, keys, start, section)
    return replace(
        gear, tip_relief=keys.tip_relief, tip_relief_diameter=start, tip_relief_form=keys.tip_relief_form
    )


def _check_gauge(gear: InvoluteGear, keys: GearSection, start: float, section: str) -> None:
    """A size that is taken on the relief would be read as a thinner tooth."""
    if keys.span:
        key, touching, remedy = (
            "span",
            math.hypot(gear.base_diameter, keys.span * gear.base_cosine),
            "a span over fewer teeth",
        )
    elif keys.over_pins:
        roll = seat_pins(gear, np.array([keys.pin_diameter]), internal=False).roll_length[0]
        key, touching, remedy = "over_pins", gear.diameter_at(roll), "a size over smaller pins"
    else:
        return
    if touching > start:
        raise refusal(
            "gauge-on-relief",
            f"{named(f'{section}.{key}')} is taken at diameter {mm(touching)}, on the tip relief, so it does not "
            f"give the involute's thickness. Give {remedy} or {section}.tooth_thickness, or check "
            f"{section}.tip_relief_diameter.",
        )
