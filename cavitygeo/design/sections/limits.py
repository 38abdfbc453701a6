"""The limits that a section gives its sizes, and the gears at their two extremes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cavitygeo.design.schema.bands import to_band
from cavitygeo.design.schema.keys import GearSection
from cavitygeo.design.sections.gear import read_gear
from cavitygeo.errors import InputError
from cavitygeo.findings import either
from cavitygeo.geometry.gear import Gear, InvoluteGear
from cavitygeo.units import Units

Range = tuple[float, float]

THICKNESSES = ("thinning", "tooth_thickness", "span", "over_pins", "between_pins", "test_radius")
_OF_TEETH = (*THICKNESSES, "tip_diameter", "root_diameter", "whole_depth")
LIMITED = (*_OF_TEETH, "bore_diameter", "outer_diameter", "face_width")


@dataclass(frozen=True)
class Limits:
    """`given` has both ends of each size with limits, by key.

    `extremes` are the gears with the least and the most plastic within them, if any limit is on the teeth.
    """

    given: Mapping[str, Range]
    extremes: tuple[InvoluteGear, InvoluteGear] | None

    @property
    def thickness(self) -> str | None:
        """The key that limits the thickness."""
        return next((key for key in THICKNESSES if key in self.given), None)


def read_limits(
    gear: Gear, keys: GearSection, written: Mapping[str, Any], units: Units, section: str
) -> Limits | None:
    """`keys` hold the middles, from which `gear` was made; `written` is the section as typed."""
    given = {}
    for key in LIMITED:
        if band := to_band(written.get(key)):
            scale = band.unit or units.scale
            given[key] = band.low * scale, band.high * scale
    if not any(key in given for key in _OF_TEETH):
        return Limits(given, None) if given else None
    falls = {"thinning", "between_pins", "whole_depth"}  # As these rise, the plastic gets less.
    falls |= {"tip_diameter", "root_diameter"} if gear.internal else set()
    try:
        least, most = (
            read_gear(keys.model_copy(update={k: v[more != (k in falls)] for k, v in given.items()}), section)
            for more in (False, True)
        )
    except InputError as error:
        raise error.prefixed(
            f"At one end of the limits {either(f'under [{section}]', f'of the {section}')}: "
        ) from None
    return Limits(given, (least, most))
