"""Chordal tooth thickness over height, as a profile projector sees it (Kim 2000, figure 1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled


@dataclass(frozen=True)
class ToothSection:
    """Heights are relative: 0 on the chord through the root corners, 1 at the crown of the tip.

    The flank proper runs from `lowest` to `highest`. Fillets and the tip lie outside that.
    """

    depth: float
    lowest: float
    highest: float
    heights: Array
    chords: Array

    @classmethod
    def of(cls, gear: Gear, outline: Outline) -> "ToothSection":
        # Without a fillet the corner is on the outline, which is exact also for a flank that is no involute.
        line = gear.reference_line if outline.find("fillet") else outline.foot.real
        depth = outline.tip_radius - line
        side = sampled(outline.side, 1000)[::-1]
        if outline.internal:  # A ring's tip is hollow, so its corners stand higher than its middle.
            side = side[: side.real.argmin() + 1]
        lowest, highest = ((point.real - line) / depth for point in (outline.foot, outline.shoulder))
        return cls(abs(depth), lowest, highest, (side.real - line) / depth, 2 * side.imag)

    def thickness(self, height: Any) -> Any:
        return np.interp(height, self.heights, self.chords)
