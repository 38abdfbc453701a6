"""What a design says of a gear besides its teeth."""

from collections.abc import Mapping
from dataclasses import dataclass

from cavitygeo.design.schema.keys import GearSection, MaterialSection


@dataclass(frozen=True)
class Body:
    """`properties` are the design's own values for the material, in place of the listed ones."""

    face_width: float | None
    bore_diameter: float | None
    material: str | None
    properties: Mapping[str, float]
    outer_diameter: float | None = None


def read_body(keys: GearSection, material: MaterialSection | None) -> Body:
    properties = material.model_dump(exclude_none=True) if material else {}
    return Body(keys.face_width, keys.bore_diameter, keys.material, properties, keys.outer_diameter)
