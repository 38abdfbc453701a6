"""How a section changes along the axis."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Sweep:
    """At height z an outline is turned by `turn` + `twist` z radians, and scaled by 1 + `growth` (z - `middle`).

    A spur gear with no taper has none of these.
    """

    turn: float = 0.0
    twist: float = 0.0
    growth: float = 0.0
    middle: float = 0.0

    def factor(self, z: Any) -> Any:
        """What multiplies the outline's points at these heights."""
        return (1 + self.growth * (z - self.middle)) * np.exp(1j * (self.turn + self.twist * z))

    def raised(self, by: float) -> "Sweep":
        """The same surface, moved up the axis."""
        return replace(self, turn=self.turn - self.twist * by, middle=self.middle + by)

    @property
    def straight(self) -> bool:
        return not (self.twist or self.growth)
