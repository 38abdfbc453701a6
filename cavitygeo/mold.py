"""A design worked out: part, cavity and insert."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cavitygeo.compensation.advice import advice
from cavitygeo.compensation.cavity import make_cavity
from cavitygeo.design.design import Design
from cavitygeo.export.kernel import require_cadquery
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.outline import Outline
from cavitygeo.tooling.insert import Insert, make_insert

if TYPE_CHECKING:
    from cadquery import Solid


@dataclass(frozen=True, kw_only=True)
class Mold:
    """Made by `compensate`. Everything in it is in mm, whatever the design's units."""

    design: Design = field(repr=False)
    part: Gear
    cavity: Gear
    part_outline: Outline = field(repr=False)
    cavity_outline: Outline = field(repr=False)
    insert: Insert = field(repr=False)
    warnings: tuple[str, ...]

    @property
    def insert_thickness(self) -> float:
        return self.design.insert.thickness or self.design.face_width / (1 - self.design.shrinkage.axial)

    def insert_solid(self) -> Solid:
        """The mold insert as a CadQuery solid, from z = 0 up."""
        require_cadquery()
        from cavitygeo.export.solids import extruded

        return extruded(self.insert.body, [self.cavity_outline], self.insert_thickness)

    def part_solid(self) -> Solid:
        """The nominal gear as a CadQuery solid, from z = 0 up."""
        require_cadquery()
        from cavitygeo.export.solids import extruded

        return extruded(self.part_outline, [], self.design.face_width)


def compensate(design: Design) -> Mold:
    """Computes the cavity of a design. Raises InputError, with the limit, for one that cannot be made."""
    part_outline, cavity = make_cavity(design.part, design.shrinkage, design.cavity)
    insert = make_insert(design.insert, cavity.outline)
    return Mold(
        design=design,
        part=design.part,
        cavity=cavity.gear,
        part_outline=part_outline,
        cavity_outline=cavity.outline,
        insert=insert,
        warnings=(
            *design.warnings,
            *advice(design.part, part_outline, cavity.gear, design.shrinkage, design.cavity),
            *insert.warnings,
        ),
    )
