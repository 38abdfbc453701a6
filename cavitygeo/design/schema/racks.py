"""Standard basic racks, which set a gear's addendum, dedendum and generated root."""

import math
from dataclasses import dataclass
from typing import Literal

from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.trochoid import largest_rack_radius, usual_rack_radius

RACK_ANGLE = 20.0

_UNCONFIRMED = "could not be confirmed"


@dataclass(frozen=True)
class Rack:
    """Sizes are multiples of the module, except `deeper`: mm that are added to the dedendum."""

    addendum: float
    dedendum: float
    tip_radius: float | Literal["full", "unstated"]
    deeper: float = 0.0
    caveat: str = ""

    def dedendum_at(self, module: float) -> float:
        return self.dedendum + self.deeper / module

    def own_radius(self, gear: InvoluteGear) -> float:
        """The radius on the rack's tip in mm, whether or not this gear has room for it."""
        if self.tip_radius == "unstated":
            return usual_rack_radius(gear)
        if self.tip_radius == "full":
            half_land = max(math.pi / 4 - self.dedendum * math.tan(gear.alpha), 0)
            return gear.module * half_land * math.cos(gear.alpha) / (1 - math.sin(gear.alpha))
        return gear.module * self.tip_radius

    def radius(self, gear: InvoluteGear) -> float:
        """`own_radius`, or the full round where the gap is too narrow for that."""
        return max(min(self.own_radius(gear), largest_rack_radius(gear)), 0.0)


RACKS = {
    "iso-53-a": Rack(1, 1.25, 0.38),
    "iso-53-b": Rack(1, 1.25, 0.30),
    "iso-53-c": Rack(1, 1.25, 0.25),
    "iso-53-d": Rack(1, 1.40, 0.39),
    "agma-fine": Rack(1, 1.2, "unstated", 0.0508, "come from one source only, which states no tip radius"),
    "agma-pt": Rack(1, 1.33, "full", caveat=_UNCONFIRMED),
    "agma-xpt-2": Rack(1.15, 1.48, "full", caveat=_UNCONFIRMED),
    "agma-xpt-3": Rack(1.25, 1.58, "full", caveat=_UNCONFIRMED),
    "agma-xpt-4": Rack(1.35, 1.68, "full", caveat=_UNCONFIRMED),
}


def rack_findings(name: str | None, gear: InvoluteGear, section: str, radius_given: bool) -> list[Finding]:
    """Where the rack's sizes are in doubt, or this gear is not quite the rack's."""
    if name is None:
        return []
    rack, key = RACKS[name], named(f"{section}.rack", name)
    findings = []
    generated = gear.root == "trochoid"
    if rack.caveat:
        radius = f", with a rack tip radius of {mm(gear.root_radius)}" if generated else ""
        text = (
            f"The sizes of {key} {rack.caveat}. They give a tip diameter of {mm(gear.tip_diameter)} and a root "
            f"diameter of {mm(gear.root_diameter)}{radius}. Check those against the drawing."
        )
        findings.append(Finding("unconfirmed-rack", text))
    if abs(gear.pressure_angle - RACK_ANGLE) > 1e-6:
        text = (
            f"{key} is a rack of {RACK_ANGLE:g}°. At {section}.pressure_angle = {gear.pressure_angle:g} its "
            "heights are kept, but this is not the standard's tooth. Check the root against the drawing."
        )
        findings.append(Finding("altered-rack", text))
    if generated and not radius_given and gear.root_radius < rack.own_radius(gear) - 1e-4:
        text = (
            f"The gap has no room for the tip radius of {key}, {mm(rack.own_radius(gear))}, so the root is "
            f"generated with the full round of {mm(gear.root_radius)}. Give {section}.rack_tip_radius to choose."
        )
        findings.append(Finding("altered-rack", text))
    return findings
