"""What a solid is made from. This needs no CAD kernel."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Segment
from cavitygeo.geometry.sweep import Sweep

SOLID_TOLERANCE = 1e-5
"""The greatest distance of a face from the exact outline, in mm."""

Profile = Outline | Sequence[Segment]
"""A closed counterclockwise contour."""


@dataclass(frozen=True)
class Head:
    """A wider foot of a body, from z = 0 up."""

    outer: Profile
    height: float


@dataclass(frozen=True)
class Body:
    """The face inside `outer` less `holes`, swept along the axis from z = 0 up.

    `sweep` turns and scales the teeth. The other profiles go straight up, as they are.
    """

    outer: Profile
    holes: Sequence[Profile]
    height: float
    head: Head | None = None
    sweep: Sweep = field(default_factory=Sweep)

    @property
    def teeth(self) -> Outline:
        """The profile that is an outline: the outside of a gear, or the hole of a cavity."""
        (outline,) = (profile for profile in (self.outer, *self.holes) if isinstance(profile, Outline))
        return outline
