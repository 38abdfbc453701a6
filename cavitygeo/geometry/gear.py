"""One frozen value that describes a plastic gear, or its cavity."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from cavitygeo.geometry.involute import inv, roll_angle, unwound

RootForm = Literal["none", "radius", "full", "trochoid"]
ReliefForm = Literal["parabolic", "linear"]

RELIEF_POWERS: dict[ReliefForm, int] = {"parabolic": 2, "linear": 1}


@dataclass(frozen=True, kw_only=True)
class Gear:
    """A spur gear. Lengths are mm and `pressure_angle` is in degrees.

    Tip and root name the plastic tooth, in a cavity too. `thinning` is the arc length taken off
    the tooth at the pitch circle. `addendum` is the basic rack's, as a multiple of the module.
    `root_radius` is the fillet's radius for the root form "radius", and the radius on the
    generating rack's tip for "trochoid". `tip_relief` is taken off normal to the involute at the
    tip diameter, and grows with roll length from nothing at `tip_relief_diameter`. Thicknesses
    and angles are the involute's, without it.
    """

    teeth: int
    module: float
    pressure_angle: float
    profile_shift: float
    thinning: float
    tip_diameter: float
    root_diameter: float
    addendum: float = 1.0
    root: RootForm = "none"
    root_radius: float = 0.0
    tip_radius: float = 0.0
    tip_relief: float = 0.0
    tip_relief_diameter: float = 0.0
    tip_relief_form: ReliefForm = "parabolic"

    @property
    def alpha(self) -> float:
        """The pressure angle in radians."""
        return math.radians(self.pressure_angle)

    @property
    def pitch_diameter(self) -> float:
        return self.module * self.teeth

    @property
    def base_diameter(self) -> float:
        return self.pitch_diameter * math.cos(self.alpha)

    @property
    def circles(self) -> dict[str, float]:
        """The diameters that a drawing shows, by name."""
        return {name: getattr(self, f"{name}_diameter") for name in ("tip", "pitch", "base", "root")}

    @property
    def tooth_thickness(self) -> float:
        """Arc thickness at the pitch circle (Kim 2000, eq. 17)."""
        return self.module * (math.pi / 2 + 2 * self.profile_shift * math.tan(self.alpha)) - self.thinning

    @property
    def clearance(self) -> float:
        """Whole depth less working depth (Kim 2000, eq. 31)."""
        return (self.tip_diameter - self.root_diameter) / 2 - 2 * self.addendum * self.module

    @property
    def start_angle(self) -> float:
        """Radians from the tooth's center line to the start of its involute (Kim 2000, eq. 19)."""
        return float(inv(self.alpha)) + self.tooth_thickness / self.pitch_diameter

    def half_angle(self, radius: Any) -> Any:
        """Radians from the tooth's center line to its flank, or radial line, with no fillets."""
        return self.start_angle - unwound(radius, self.base_diameter / 2)

    @property
    def reference_line(self) -> float:
        """Distance from the axis to the chord through the root corners, where heights start."""
        return self.root_diameter / 2 * math.cos(self.half_angle(self.root_diameter / 2))

    @property
    def chordal_depth(self) -> float:
        """Height of the tip above the reference line (Kim 2000, eq. 22)."""
        return self.tip_diameter / 2 - self.reference_line

    @property
    def rack_reach(self) -> float:
        """Roll length from the base circle to where a rack mate first touches; negative if it interferes."""
        sine = math.sin(self.alpha)
        return self.pitch_diameter / 2 * sine - (self.addendum - self.profile_shift) * self.module / sine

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
        return self.tip_relief * share ** RELIEF_POWERS[self.tip_relief_form]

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
        return self.roll_length(radii) - distance, distance

    def diameter_at(self, roll_length: float) -> float:
        """The diameter on the flank at a roll length from the base circle."""
        return math.hypot(self.base_diameter, 2 * max(roll_length, 0))
