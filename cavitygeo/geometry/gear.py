"""Frozen values that describe a plastic gear or its cavity: any part, and one with involute teeth."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import either, named
from cavitygeo.geometry.involute import inv, roll_angle, unwound
from cavitygeo.geometry.outline import Outline

RootForm = Literal["none", "radius", "full", "trochoid"]
Hand = Literal["right", "left"]
ReliefForm = Literal["parabolic", "linear"]

RELIEF_POWERS: dict[ReliefForm, int] = {"parabolic": 2, "linear": 1}


def steel_name(internal: bool | None) -> str:
    """What molds the teeth."""
    return "core" if internal else "cavity"


@dataclass(frozen=True, kw_only=True)
class Gear(ABC):
    """A plastic part or its cavity, which with `internal` is a ring. Lengths are mm, and the fields' angles degrees.

    Tip and root name the plastic tooth, in a cavity too. A part that is known only by its outline has no
    `involute`, and None for each size that needs one.
    """

    teeth: int
    tip_diameter: float
    root_diameter: float
    module: float | None
    pressure_angle: float | None
    profile_shift: float | None
    thinning: float | None
    helix_angle: float = 0.0
    hand: Hand | None = None
    internal: bool = False

    @property
    def involute(self) -> "InvoluteGear | None":
        """This same gear with all its numbers, or None if it has only an outline."""
        return None

    def require_involute(self, what: str) -> "InvoluteGear":
        """Returns `involute`, or refuses `what` needs it."""
        if self.involute is None:
            raise needs_involute(what)
        return self.involute

    def require_like_flanks(self, what: str) -> None:  # noqa: B027
        """Refuses `what` takes half a tooth to stand for the whole outline, if it does not. An involute's does."""

    @property
    def side(self) -> int:
        """1 if the teeth point outward, and -1 if inward."""
        return -1 if self.internal else 1

    @property
    def twist(self) -> float:
        """How far the teeth turn, in radians counterclockwise for each mm up the axis."""
        return math.tau / lead * (-1 if self.hand == "left" else 1) if (lead := self.lead) else 0.0

    @property
    def circles(self) -> dict[str, float]:
        """The diameters that a drawing shows, by name."""
        sizes = {name: getattr(self, f"{name}_diameter") for name in ("tip", "pitch", "base", "root")}
        return {name: size for name, size in sizes.items() if size}

    @property
    def chordal_depth(self) -> float:
        """Height of the tip above the reference line (Kim 2000, eq. 22); negative on a ring."""
        return self.tip_diameter / 2 - self.reference_line

    def like_teeth(self, outline: Outline) -> Outline:
        """This gear's `outline` with all teeth alike, as the shrinkage model and the fits take it."""
        return outline

    @property
    @abstractmethod
    def tooth_size(self) -> float:
        """The length that tolerances scale with: the module, or an estimate of it from the diameter."""

    @property
    @abstractmethod
    def reference_line(self) -> float:
        """Distance from the axis to the chord through the root corners, where heights start."""

    @abstractmethod
    def half_angle(self, radius: Any) -> Any:
        """The angle in radians from the tooth's center line to its flank."""

    @property
    def lead(self) -> float | None:
        return None

    @property
    def pitch_diameter(self) -> float | None:
        return None

    @property
    def base_diameter(self) -> float | None:
        return None

    @property
    def tooth_thickness(self) -> float | None:
        return None

    @property
    def clearance(self) -> float | None:
        return None


def needs_involute(what: str) -> InputError:
    how = either("cavitygeo new --from finds them", "dropping the DXF on the page finds them")
    return refusal(
        "needs-involute",
        f"{what} needs an involute gear, and {named('gear.outline')} gives only a contour. Give the gear by its "
        f"numbers; {how}.",
    )


@dataclass(frozen=True, kw_only=True)
class InvoluteGear(Gear):
    """A spur or helical gear that is given by its numbers.

    `thinning` is the arc length taken off the tooth at the pitch circle. `addendum` is the basic rack's, as a
    multiple of the module. `root_radius` is the fillet's radius for the root form "radius", and the radius on
    the generating rack's tip for "trochoid". `tip_relief` is taken off normal to the involute at the tip
    diameter, and grows with roll length from nothing at `tip_relief_diameter`. Thicknesses and angles are the
    involute's, without it.

    Module, pressure angle, shift, thinning and thickness are in the normal section. All that is in radians
    or on the outline is in the transverse one. A positive shift moves the profile outward, on a ring too.
    """

    module: float
    pressure_angle: float
    profile_shift: float
    thinning: float
    addendum: float = 1.0
    root: RootForm = "none"
    root_radius: float = 0.0
    tip_radius: float = 0.0
    tip_relief: float = 0.0
    tip_relief_diameter: float = 0.0
    tip_relief_form: ReliefForm = "parabolic"

    @property
    def involute(self) -> "InvoluteGear":
        return self

    @property
    def tooth_size(self) -> float:
        return self.module

    @property
    def transverse_factor(self) -> float:
        """The transverse module over the normal one."""
        return 1 / math.cos(math.radians(self.helix_angle))

    @property
    def base_cosine(self) -> float:
        """The cosine of the helix angle on the base cylinder."""
        return math.cos(math.atan(math.tan(math.radians(self.helix_angle)) * math.cos(self.alpha)))

    @property
    def lead(self) -> float | None:
        """The length along the axis in which a tooth would go once around; None for a spur gear."""
        return (
            math.pi * self.pitch_diameter / math.tan(math.radians(self.helix_angle))
            if self.helix_angle
            else None
        )

    @property
    def section(self) -> "InvoluteGear":
        """The spur gear that has this one's transverse section."""
        if not self.helix_angle:
            return self
        return self._in_other_plane(
            self.transverse_factor, self.alpha, 1 / self.base_cosine, helix_angle=0.0, hand=None
        )

    def with_lead(self, lead: float, hand: Hand | None) -> "InvoluteGear":
        """The helical gear whose section this spur gear is."""
        slope = math.pi * self.pitch_diameter / lead
        cosine, base = math.cos(math.atan(slope)), math.cos(math.atan(slope * math.cos(self.alpha)))
        angle = math.atan(math.tan(self.alpha) * cosine)
        return self._in_other_plane(
            cosine, angle, base, helix_angle=math.degrees(math.atan(slope)), hand=hand
        )

    def _in_other_plane(self, factor: float, angle: float, of_relief: float, **helix: Any) -> "InvoluteGear":
        return replace(
            self,
            module=self.module * factor,
            pressure_angle=math.degrees(angle),
            profile_shift=self.profile_shift / factor,
            addendum=self.addendum / factor,
            thinning=self.thinning * factor,
            tip_relief=self.tip_relief * of_relief,
            **helix,
        )

    @property
    def counterpart(self) -> "InvoluteGear":
        """The gear whose teeth fill this one's gaps, without its radii: for a ring, the shape of its core."""
        return replace(
            self,
            internal=not self.internal,
            thinning=-self.thinning,
            tip_diameter=self.root_diameter,
            root_diameter=self.tip_diameter,
            root="none",
            root_radius=0.0,
            tip_radius=0.0,
            tip_relief=0.0,
        )

    @property
    def normal_alpha(self) -> float:
        return math.radians(self.pressure_angle)

    @property
    def alpha(self) -> float:
        """The transverse pressure angle in radians."""
        return (
            math.atan(math.tan(self.normal_alpha) * self.transverse_factor)
            if self.helix_angle
            else self.normal_alpha
        )

    @property
    def pitch_diameter(self) -> float:
        return self.module * self.teeth * self.transverse_factor

    @property
    def base_diameter(self) -> float:
        return self.pitch_diameter * math.cos(self.alpha)

    @property
    def tooth_thickness(self) -> float:
        """Arc thickness at the pitch circle (Kim 2000, eq. 17)."""
        return (
            self.module * (math.pi / 2 + 2 * self.side * self.profile_shift * math.tan(self.normal_alpha))
            - self.thinning
        )

    @property
    def clearance(self) -> float:
        """Whole depth less working depth (Kim 2000, eq. 31)."""
        return self.side * (self.tip_diameter - self.root_diameter) / 2 - 2 * self.addendum * self.module

    @property
    def start_angle(self) -> float:
        """The angle in radians from the tooth's center line to the start of its involute (Kim 2000, eq. 19)."""
        return (
            self.side * float(inv(self.alpha))
            + self.tooth_thickness * self.transverse_factor / self.pitch_diameter
        )

    def half_angle(self, radius: Any) -> Any:
        """The angle in radians from the tooth's center line to its flank, or radial line, with no fillets."""
        return self.start_angle - self.side * unwound(radius, self.base_diameter / 2)

    @property
    def reference_line(self) -> float:
        return self.root_diameter / 2 * math.cos(self.half_angle(self.root_diameter / 2))

    @property
    def rack_reach(self) -> float:
        """Roll length from the base circle to where a rack mate first touches; negative if it interferes."""
        sine = math.sin(self.alpha)
        return (
            self.pitch_diameter / 2 * sine
            - (self.side * self.addendum - self.profile_shift) * self.module / sine
        )

    def roll_length(self, radius: Any) -> Any:
        """How far the flank has unwound from the base circle at `radius`; zero inside it."""
        return self.base_diameter / 2 * roll_angle(radius, self.base_diameter / 2)

    @property
    def involute_top(self) -> float:
        """The diameter up to which the flank is an involute, but for a tip radius."""
        return self.tip_relief_diameter if self.tip_relief else self.tip_diameter

    @property
    def relief_rolls(self) -> tuple[float, float]:
        """The roll lengths at the relief's start and at the tip diameter."""
        return float(self.roll_length(self.involute_top / 2)), float(self.roll_length(self.tip_diameter / 2))

    def relief_at(self, radius: Any) -> Any:
        """How far the flank at `radius` lies inside the involute."""
        if not self.tip_relief:
            return 0.0 * radius
        start, top = self.relief_rolls
        share = np.maximum(self.roll_length(radius) - start, 0) / (top - start)
        return self.tip_relief / self.base_cosine * share ** RELIEF_POWERS[self.tip_relief_form]

    def relieved_angle(self, radius: Any) -> Any:
        """`half_angle`, less the tip relief."""
        return self.half_angle(radius) - 2 * self.relief_at(radius) / self.base_diameter

    def unroll(self, points: Any) -> tuple[Any, Any]:
        """For points on the first tooth's +Y side: the roll length of their foot on the flank, and their
        distance from it (+ is outside). Involutes of one base circle are parallel, so both are exact.
        On a tip relief they are taken from the relieved flank at the point's own radius.
        """
        radii = np.abs(points)
        distance = self.base_diameter / 2 * (np.angle(points) - self.relieved_angle(radii))
        return self.roll_length(radii) - self.side * distance, distance

    def diameter_at(self, roll_length: float) -> float:
        """The diameter on the flank at a roll length from the base circle."""
        return math.hypot(self.base_diameter, 2 * max(roll_length, 0))
