"""Two gears in mesh, in their transverse section. The gear's axis is the origin, and the pitch point is on +X."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import inv, inverse_inv
from cavitygeo.geometry.numerics import Array


@dataclass(frozen=True)
class Pair:
    """A place on the line of action is given as the gear's roll length. Either gear may be a ring."""

    gear: InvoluteGear
    mate: InvoluteGear
    center_distance: float

    @property
    def side(self) -> int:
        """1 if a greater center distance parts the teeth, and -1 in a ring, where it brings them together."""
        return self.gear.side * self.mate.side

    @property
    def internal(self) -> bool:
        return self.side < 0

    @property
    def base_distance(self) -> float:
        """The center distance at which the base circles touch. Up to it there is no line of action."""
        return abs(self.gear.base_diameter + self.side * self.mate.base_diameter) / 2

    @property
    def working_angle(self) -> float:
        """The working pressure angle, in radians."""
        return math.acos(min(self.base_distance / self.center_distance, 1))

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

    def from_mate(self, roll_length: float) -> float:
        """The gear's roll length where the mate has this one."""
        return self.mate.side * self.line - self.side * roll_length

    @property
    def reach(self) -> float:
        """Where the mate's tip circle crosses the line of action; negative past the gear's base tangent."""
        return self.from_mate(float(self.mate.roll_length(self.mate.tip_diameter / 2)))

    @property
    def _tight(self) -> float:
        """The involute function of the working angle at which the teeth leave no play."""
        filled = sum(
            g.base_diameter * (g.start_angle - math.pi / 2 / g.teeth) for g in (self.gear, self.mate)
        )
        return self.side * filled / (2 * self.base_distance)

    @property
    def backlash(self) -> float:
        """The play along the working pitch circles; negative if the teeth would overlap."""
        return 2 * self.side * self.center_distance * float(inv(self.working_angle) - self._tight)

    def overlap_ratio(self, face_width: float) -> float:
        """How many pitches a tooth advances across the face."""
        return face_width * math.sin(math.radians(self.gear.helix_angle)) / (math.pi * self.gear.module)

    def swapped(self) -> "Pair":
        return Pair(self.mate, self.gear, self.center_distance)

    def tight_unthinned(self) -> float | None:
        """The center distance at which the teeth, before thinning, leave no play."""
        tight = Pair(replace(self.gear, thinning=0), replace(self.mate, thinning=0), 0)._tight
        return self.base_distance / math.cos(inverse_inv(tight)) if tight > 0 else None

    @property
    def mate_axis(self) -> float:
        """The place of the mate's axis on the X axis."""
        return self.mate.side * self.center_distance

    def _at_pitch_point(self, gear: InvoluteGear) -> float:
        return gear.start_angle - gear.side * float(inv(self.working_angle))

    def gear_turn(self, swing: Any = 0.0) -> Any:
        """The gear's angle as the mate turns by `swing`. At none, its first tooth's +Y flank is at the pitch point."""
        return -self._at_pitch_point(self.gear) - self.side * swing * self.mate.teeth / self.gear.teeth

    def mate_placed(self, points: Array, swing: Any = 0.0) -> Array:
        """Points of the mate, whose first tooth's +Y flank bears on the gear's. In a ring it is mirrored for that."""
        turned = points * np.exp(-1j * self._at_pitch_point(self.mate))
        return np.asarray(self.mate_axis + (turned.conj() if self.internal else -turned) * np.exp(1j * swing))

    def on_line(self, rolls: Array) -> Array:
        """The points of the line of action of those flanks."""
        side = self.gear.side
        return np.asarray(
            np.exp(-1j * side * self.working_angle) * (self.gear.base_diameter / 2 + 1j * side * rolls)
        )
