"""What the checks read from a design: outlines, materials and the duty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from cavitygeo.compensation.cavity import part_outline
from cavitygeo.design.design import Design
from cavitygeo.design.materials import Material, library
from cavitygeo.design.schema.keys import ServiceSection
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import add_under, either, named
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.pair import Pair

ESTIMATE = "An estimate, and not a rating to a standard."

_EXAMPLES = {
    "torque": "2 (N·m on the gear)",
    "speed": "1000 (the gear's rpm)",
    "temperature": "23 (°C around the gears)",
    "lubrication": '"oil", "grease" or "dry"',
    "cycles": "1e7 (turns of the gear)",
}
ROLES = ("gear", "mate")


def _drawable(gear: InvoluteGear, role: str) -> InvoluteGear:
    """A radius that suits the middle may not fit at a limit. The root is then a full round, or the tip sharp."""
    full = replace(gear, root="full", root_radius=0.0) if gear.root == "radius" else gear
    for each in (gear, full, replace(gear, tip_radius=0.0), replace(full, tip_radius=0.0)):
        try:
            part_outline(each, role)
        except InputError as error:
            reason = error
        else:
            return each
    raise reason.reworded(f"At one end of the {role}'s limits: {reason.text}")


@dataclass(frozen=True)
class Drive:
    """Pairs of values are the gear's and the mate's, whichever drives. Torque and speed are the gear's."""

    design: Design

    @property
    def gear(self) -> InvoluteGear:
        return self.design.part.require_involute("A check in service")

    @cached_property
    def service(self) -> ServiceSection:
        return self.design.service or ServiceSection()

    def duty(self, key: str) -> Any:
        """A key of `[service]` that a check cannot do without."""
        if (value := getattr(self.service, key)) is None:
            raise refusal(
                "missing-key",
                f"{named('service.' + key)} is missing. {add_under('service')}, such as {key} = {_EXAMPLES[key]}.",
            )
        return value

    @property
    def pair(self) -> Pair:
        if self.design.pair is None:
            raise refusal(
                "missing-key",
                f"The design has no [mate]. {either('Add that section', 'Fill in Mate')}, with at least "
                f"{named('mate.teeth')}.",
            )
        return self.design.pair

    @property
    def mate_drives(self) -> bool:
        return self.service.driver == "mate"

    @property
    def driving(self) -> Pair:
        """The pair with the driver as its gear."""
        return self.pair.swapped() if self.mate_drives else self.pair

    @property
    def driver_turns(self) -> float:
        """How often the driver turns for each turn of the gear."""
        return self.pair.gear.teeth / self.driving.gear.teeth

    @cached_property
    def outlines(self) -> tuple[Outline, Outline]:
        return part_outline(self.pair.gear, "gear"), part_outline(self.pair.mate, "mate")

    @property
    def face_width(self) -> float:
        """The width that both gears share."""
        mate = self.design.mate
        return min(self.design.face_width, (mate and mate.body.face_width) or math.inf)

    @property
    def overlap_ratio(self) -> float | None:
        """The overlap ratio, or None for helical gears without a face width."""
        if not self.pair.gear.helix_angle:
            return 0.0
        return self.pair.overlap_ratio(self.face_width) if self.design.body.face_width else None

    @cached_property
    def _materials(self) -> dict[str, Material]:
        """A mate of the gear's material shares its overrides."""
        gear, mate, found = self.design.body, self.design.mate and self.design.mate.body, {}
        if gear.material:
            found["gear"] = Material.named(gear.material, "gear_material", dict(gear.properties))
        if mate and mate.material:
            shared = gear.properties if mate.material == gear.material != "other" else {}
            found["mate"] = Material.named(mate.material, "mate_material", {**shared, **mate.properties})
        if name := self.service.housing_material:
            found["housing"] = Material.named(name, "service", {})
        if "gear" in found and "mate" in found:
            names = found["gear"].name, found["mate"].name
            given = self.service.model_dump(include={"friction", "temperature_rise"}, exclude_none=True)
            found["pair"] = Material.of_pair(names, self.service.lubrication, given)
        return found

    def material(self, role: str) -> Material:
        if role not in self._materials:
            names = ", ".join(f'"{name}"' for name, values in library()["materials"].items() if values)
            raise refusal(
                "missing-key",
                f"{named(role + '.material')} is missing. {add_under(role)}. Values are listed for {names}.",
            )
        return self._materials[role]

    def sources(self) -> dict[str, str]:
        """Where each material value that was used comes from."""
        return {
            f"{role}.{key}": source for role, m in self._materials.items() for key, source in m.used.items()
        }

    @property
    def relieved(self) -> list[str]:
        """Which of the two have tip relief."""
        return [
            role
            for role, gear in zip(ROLES, (self.pair.gear, self.pair.mate), strict=True)
            if gear.tip_relief
        ]

    @property
    def limited(self) -> bool:
        """Whether the teeth of either gear have limits."""
        return any(own and own.limits and own.limits.extremes for own in (self.design, self.design.mate))

    @cached_property
    def at_limits(self) -> dict[int, "Drive"]:
        """The drive with the least (-1) and the most (1) plastic that the limits allow, and as aimed at (0)."""
        design, drives = self.design, {0: self}
        for end, side in enumerate((-1, 1)):
            part, mate = design.part, design.mate
            if design.limits and design.limits.extremes:
                part = _drawable(design.limits.extremes[end], "gear")
            if mate and mate.limits and mate.limits.extremes:
                mate = replace(mate, gear=_drawable(mate.limits.extremes[end], "mate"))
            drives[side] = Drive(replace(design, part=part, mate=mate))
        return drives

    def without_relief(self) -> "Drive":
        design, mate = self.design, self.design.mate
        mate = mate and replace(mate, gear=replace(mate.gear, tip_relief=0.0))
        return Drive(replace(design, part=replace(self.gear, tip_relief=0.0), mate=mate))

    def path_of_contact(self, pair: Pair, loaded: bool = True) -> tuple[float, float]:
        """First and last contact, where both gears really have a flank. Only `loaded` teeth touch on a relief."""
        return path_of_contact(pair, self.outlines, loaded)


def path_of_contact(pair: Pair, outlines: Sequence[Outline], loaded: bool = True) -> tuple[float, float]:
    """The least and the greatest of the gear's roll lengths at which these outlines touch."""
    own, other = (
        [float(gear.roll_length(abs(end))) for end in (o.shoulder if loaded else o.flank.start, o.flank.end)]
        for gear, o in zip((pair.gear, pair.mate), outlines, strict=True)
    )
    other = [pair.from_mate(roll) for roll in other]
    return max(min(own), min(other)), min(max(own), max(other))
