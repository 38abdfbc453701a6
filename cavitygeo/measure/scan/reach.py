"""What a scan could not measure of a tooth, and the warnings that say so."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from cavitygeo.findings import Finding, either, fixed, mm, named
from cavitygeo.geometry.numerics import Array

Land = Literal["root", "tip"]


@dataclass(frozen=True)
class Wedge:
    """A ball that rests on both flanks of a hollow: the radii in mm at which it `touches` them, and of its `front`."""

    touches: float
    front: float

    def hides(self, radii: Array) -> Array:
        """Which of these radii lie deeper in the hollow than the ball touches."""
        return radii < self.touches if self.front < self.touches else radii > self.touches


@dataclass(frozen=True, kw_only=True)
class Reach:
    """`unreached` are the lands that were not measured, since a ball could not touch them or the scan has no points.

    `ball` is the stylus's diameter in mm, if that kept it from anything. It is `guessed` if only the form of a hollow
    tells of it. `wedge` says how far it got, if it rested on the flanks. `corners` says that it was too large for
    some corner. `left_out` counts the points that traced the ball.

    Lands have the plastic's names: the hollow is a part's "root", and in steel the "tip".
    """

    hollow: Land = "root"
    unreached: frozenset[Land] = frozenset()
    ball: float | None = None
    guessed: bool = False
    wedge: Wedge | None = None
    corners: bool = False
    left_out: int = 0

    @property
    def lands(self) -> str:
        """The unreached lands in words, such as "roots and tips"."""
        return " and ".join(f"{land}s" for land in sorted(self.unreached))

    def findings(self, name: str) -> Iterator[Finding]:
        """The warnings for the scan of this `name`. Corners that a known ball misses are usual, and draw none."""
        missed = {self.hollow} & self.unreached if self.ball else set()
        if self.ball and self.guessed:
            places = f"{self.hollow}s" if missed else f"corners of the {self.hollow}s"
            fate = "They were taken as not measured." if missed else "The real corners may be sharper."
            yield Finding(
                "may-be-ball",
                f"The {places} in {name} are arcs, as a stylus ball of {mm(self.ball)} leaves where it is too large "
                f"to enter. {fate} If that was the ball, {either('add', 'choose')} "
                f"{fixed('--stylus', mm(self.ball))}. If the form is real, give {named('--stylus', 0)}.",
            )
        elif self.ball and missed:
            yield Finding(
                "ball-too-large",
                f"The ball of {mm(self.ball)} did not reach the {self.hollow}s in {name}, so they are not measured. "
                "For them, use a smaller ball or measure optically.",
            )
        if others := " or ".join(f"{land}s" for land in sorted(self.unreached - missed)):
            text = f"{name} has no points in the middle of the {others}, so they are not measured."
            if self.hollow in self.unreached - missed:
                text += f" If the ball was too large for the {self.hollow}s, use a smaller one or measure optically."
            yield Finding("not-scanned", text)
