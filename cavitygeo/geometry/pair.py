"""Two gears in mesh. The gear's axis is the origin, and the mate's lies on +X."""

import math
from dataclasses import dataclass, replace

from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.involute import inv, inverse_inv


@dataclass(frozen=True)
class Pair:
    """A place on the line of action is given as the gear's roll length; the mate's is `line` less that."""

    gear: Gear
    mate: Gear
    center_distance: float

    @property
    def _base_radii(self) -> float:
        return (self.gear.base_diameter + self.mate.base_diameter) / 2

    @property
    def working_angle(self) -> float:
        """Radians."""
        return math.acos(min(self._base_radii / self.center_distance, 1))

    @property
    def line(self) -> float:
        """The length of the line of action between the two base circles."""
        return self.center_distance * math.sin(self.working_angle)

    @property
    def base_pitch(self) -> float:
        return math.pi * self.gear.base_diameter / self.gear.teeth

    @property
    def pitch_point(self) -> float:
        return self.gear.base_diameter / 2 * math.tan(self.working_angle)

    @property
    def reach(self) -> float:
        """Where the mate's tip circle first crosses the line of action."""
        return self.line - float(self.mate.roll_length(self.mate.tip_diameter / 2))

    @property
    def _tight(self) -> float:
        """The involute function of the working angle at which the teeth leave no play."""
        starts = self.gear.teeth * self.gear.start_angle + self.mate.teeth * self.mate.start_angle
        return (starts - math.pi) / (self.gear.teeth + self.mate.teeth)

    @property
    def backlash(self) -> float:
        """The play along the working pitch circles; negative if the teeth would overlap."""
        return 2 * self.center_distance * float(inv(self.working_angle) - self._tight)

    def swapped(self) -> "Pair":
        return Pair(self.mate, self.gear, self.center_distance)

    def tight_unthinned(self) -> float | None:
        """The center distance at which the teeth, before thinning, leave no play."""
        tight = Pair(replace(self.gear, thinning=0), replace(self.mate, thinning=0), 0)._tight
        return self._base_radii / math.cos(inverse_inv(tight)) if tight > 0 else None
