"""An involute spline that is given by its two pitches, such as 16/32. Its teeth are half as high as a gear's."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from cavitygeo.design.schema.keys import DesignFile, GearSection
from cavitygeo.design.schema.notation import spline_pitch
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding
from cavitygeo.units import MM_PER_INCH


class Heights(NamedTuple):
    """The heights of a spline's tooth, in modules."""

    addendum: float
    dedendum: float


# ANSI B92.1 as handbooks quote it, by pressure angle: a shaft's teeth, and a hub's. At 30° the root is the flat one.
_HEIGHTS = {
    30.0: (Heights(0.5, 0.675), Heights(0.5, 0.675)),
    37.5: (Heights(0.5, 0.65), Heights(0.4, 0.8)),
    45.0: (Heights(0.5, 0.5), Heights(0.3, 0.7)),
}
_GIVEN_BY = {
    "addendum": {"addendum", "tip_diameter", "rack"},
    "dedendum": {"dedendum", "root_diameter", "whole_depth", "rack"},
}


def with_splines(keys: DesignFile, inputs: Mapping[str, Any]) -> tuple[DesignFile, list[Finding]]:
    """The keys with a spline's heights in place of a gear's defaults, and a warning for those that were assumed."""
    findings = []
    for name in ("gear", "mate"):
        section: GearSection | None = getattr(keys, name)
        pitch = spline_pitch(inputs[name].get("diametral_pitch")) if section else None
        if section is None or pitch is None:
            continue
        meaning = (
            f'{name}.diametral_pitch = "{pitch:g}/{2 * pitch:g}" is a spline\'s pitch: diametral pitch {pitch:g}, or '
            f"module {MM_PER_INCH / pitch:.5g}, with teeth of half the height."
        )
        stated = section if "pressure_angle" in section.model_fields_set else keys.gear
        if "pressure_angle" not in stated.model_fields_set:
            raise refusal(
                "missing-key",
                f"{meaning} Add the drawing's {name}.pressure_angle: mostly 30, or 37.5 or 45.",
                f"{name}.pressure_angle",
            )
        heights = _HEIGHTS.get(stated.pressure_angle, _HEIGHTS[30])[section.internal]
        assumed = {
            key: height
            for key, height in heights._asdict().items()
            if not _GIVEN_BY[key] & section.model_fields_set
        }
        if assumed:
            keys = keys.model_copy(update={name: section.model_copy(update=assumed)})
            values = " and ".join(f"{key} {height:g}" for key, height in assumed.items())
            findings.append(
                Finding(
                    "heights-assumed",
                    f"{meaning} Assumed, in modules: {values}. That depends on the spline's fit and root, so give the "
                    f"drawing's major and minor diameters as {name}.tip_diameter and {name}.root_diameter.",
                    f"{name}.diametral_pitch",
                )
            )
    return keys, findings
