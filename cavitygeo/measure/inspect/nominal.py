"""What a scan is held against: the design's part, or its cavity."""

import math
from dataclasses import dataclass

from cavitygeo.compensation.cavity import make_cavity, part_outline
from cavitygeo.design.design import Design
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.sizes import span

SIZES = ("tip_diameter", "root_diameter", "base_diameter", "tooth_thickness")


@dataclass(frozen=True)
class Nominal:
    """`gear` and `outline` are the cavity's if `steel` is set, and otherwise the part's.

    `other_size` is the size of the other of the two, over this one's. It is 1 if the design has no rates.
    """

    design: Design
    steel: bool
    gear: Gear
    outline: Outline
    other_size: float

    @classmethod
    def of(cls, design: Design, steel: bool) -> "Nominal":
        part = design.part
        if not steel and (not design.rates or design.drawn):
            # A part can be inspected before its shrinkage is known, and a drawn one without working out its cavity.
            grown = design.shrinkage.grown(1.0) if design.rates else 1.0
            return cls(design, steel, part, part_outline(part, "gear"), grown)
        outline, cavity = make_cavity(part, design.shrinkage, design.cavity)
        grown = cavity.gear.tip_diameter / part.tip_diameter
        if steel:
            return cls(design, steel, cavity.gear, cavity.outline, 1 / grown)
        return cls(design, steel, part, outline, grown)

    @property
    def name(self) -> str:
        return "cavity" if self.steel else "part"

    @property
    def sizes(self) -> dict[str, float]:
        """Those of SIZES that this gear has."""
        return {key: getattr(self.gear, key) for key in SIZES if getattr(self.gear, key) is not None}

    @property
    def local_sizes(self) -> dict[str, float | None]:
        """The sizes that a few teeth give without an axis, by their JSON keys."""
        gear = self.gear.involute
        return {
            "whole_depth": abs(self.gear.tip_diameter - self.gear.root_diameter) / 2,
            "base_pitch": math.pi * gear.base_diameter / gear.teeth * gear.base_cosine if gear else None,
            "span_over_two": float(span(gear, 2)) if gear and not gear.internal else None,
        }

    @property
    def bore_diameter(self) -> float | None:
        return self.design.core_pin_diameter if self.steel else self.design.body.bore_diameter

    @property
    def outer_diameter(self) -> float | None:
        return self.design.rim_diameter if self.steel else self.design.body.outer_diameter
