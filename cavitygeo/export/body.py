"""What a solid is made from. This needs no CAD kernel."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cavitygeo.geometry.numerics import Array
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
class Wall:
    """One profile between two heights. The material is inside it, or outside a `hole`."""

    profile: Profile
    bottom: float
    top: float
    hole: bool = False
    sweep: Sweep = field(default_factory=Sweep)

    def raised(self, by: float) -> "Wall":
        return Wall(self.profile, self.bottom + by, self.top + by, self.hole, self.sweep.raised(by))

    def runs_into(self, other: "Wall") -> bool:
        """Whether `other` is this same plain wall, going on from its top."""
        if isinstance(self.profile, Outline) or isinstance(other.profile, Outline):
            return False
        return (self.top, self.hole, tuple(self.profile)) == (other.bottom, other.hole, tuple(other.profile))

    def polyline(self, tolerance: float) -> Array:
        """The corners of a polygon within `tolerance` of the profile, before the sweep."""
        profile = self.profile
        return (profile if isinstance(profile, Outline) else Outline(tuple(profile), 1, "none")).polyline(
            tolerance
        )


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

    @property
    def walls(self) -> list[Wall]:
        """The outside first, which stands on the head if there is one. Holes go through both."""

        def wall(profile: Profile, bottom: float, hole: bool) -> Wall:
            return Wall(
                profile, bottom, self.height, hole, self.sweep if isinstance(profile, Outline) else Sweep()
            )

        head = [Wall(self.head.outer, 0, self.head.height)] if self.head else []
        outer = wall(self.outer, head[0].top if head else 0, False)
        return [outer, *head, *(wall(hole, 0, True) for hole in self.holes)]


def stacked_walls(bodies: Sequence[Body]) -> list[Wall]:
    """The walls of bodies that each stand on the last. A bore that they share is one wall."""
    walls: list[Wall] = []
    z = 0.0
    for body in bodies:
        for wall in (wall.raised(z) for wall in body.walls):
            below = next((i for i, lower in enumerate(walls) if lower.runs_into(wall)), None)
            if below is None:
                walls.append(wall)
            else:
                walls[below] = replace(walls[below], top=wall.top)
        z += body.height
    return walls
