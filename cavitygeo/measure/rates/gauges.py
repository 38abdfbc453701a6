"""What a micrometer, pins and a projector read on the part that a cavity gives at some rates."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cavitygeo.compensation.prediction import shrinking
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.sizes import across
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.measure.rates.result import shrinkage_of
from cavitygeo.mold import Mold

PINS = ("over_pins", "between_pins")
_POINTS = 1500  # On each segment. A pin then rests within a few nanometers of its place.


@dataclass(frozen=True)
class Gauge:
    """A table's column with its `setting`: the teeth spanned, the pin's diameter, or a thickness's height."""

    column: str
    setting: float = 0.0

    def __str__(self) -> str:
        return {
            "span": f"span over {self.setting:g} teeth",
            "over_pins": f"size over pins of {mm(self.setting)}",
            "between_pins": f"size between pins of {mm(self.setting)}",
            "thickness": f"thickness at height {mm(self.setting)}",
        }.get(self.column, self.column.replace("_", " "))


class Molded:
    """Half a pitch of `mold.basis`, shrunk by the four rates. Its flank need not be an involute.

    On a helical gear, pins are balls. `lead` is the lead's rate, if it is not the design's.
    """

    def __init__(self, mold: Mold, rates: Array, lead: float | None = None) -> None:
        self.mold, self.rates, self.lead = mold, rates, lead
        self.teeth = mold.basis.teeth
        self.twist = mold.part.twist if lead is None else mold.sweep.twist / (1 - lead)
        steel = np.concatenate([segment.sample(_POINTS) for segment in mold.basis.half])
        self.points: Array = shrinking(mold.part, mold.basis, shrinkage_of(rates)).to_part(steel)
        self.flank = np.flatnonzero(np.repeat([s.role == "flank" for s in mold.basis.half], _POINTS))

    @cached_property
    def _section(self) -> ToothSection:
        return ToothSection.of(self.mold.cavity, self.mold.basis)

    def reads(self, gauge: Gauge) -> float:
        if gauge.column == "span":
            return self._span(gauge.setting)[0]
        if gauge.column in PINS:
            return 2 * self._pin(gauge.setting)[0] * across(self.teeth) + self.mold.part.side * gauge.setting
        if gauge.column in ("tip_diameter", "root_diameter"):
            return 2 * float(abs(self.points[0 if gauge.column == "tip_diameter" else -1]))
        depth = self._section.depth * (1 - float(self.rates[1]))
        if gauge.column == "depth":
            return depth
        height = gauge.setting / depth
        return float(self._section.thickness(height) * (1 - shrinkage_of(self.rates).thickness(height)))

    def contact(self, gauge: Gauge) -> int:
        """The point that a span's anvil or a pin touches."""
        return (self._span if gauge.column == "span" else self._pin)(gauge.setting)[1]

    def miss(self, gauge: Gauge) -> str:
        """Where a span or pin would touch, if not on the flanks."""
        if gauge.column not in ("span", *PINS):
            return ""
        contact = self.contact(gauge)
        too_many = gauge.column == "span" and 2 * gauge.setting > self.teeth + 1
        if contact <= self.flank[0] or too_many:
            return "the tips"
        return "the roots or fillets" if contact >= self.flank[-1] else ""

    def sunk(self, pin: float) -> bool:
        """Whether the tips stand above this pin, so that a flat anvil cannot reach it."""
        if self.mold.part.internal:
            return bool(self._pin(pin)[0] - pin / 2 > abs(self.points[0]))
        lean = math.pi / self.teeth * (0.5 if self.teeth % 2 else 1)
        tips = (self.points * np.exp(-1j * lean)).real.max()
        return bool(self._pin(pin)[0] * across(self.teeth) + pin / 2 < tips)

    def _span(self, teeth: float) -> tuple[float, int]:
        """The span over so many teeth, and the point that an anvil touches."""
        points = self.points[self.flank] * np.exp(1j * math.pi * (teeth - 1) / self.teeth)
        # The anvils lean with the helix, by the base helix angle of the place that they touch.
        top = int(points.imag.argmax())
        near = points[max(top - 20, 0) : top + 21]
        lever = abs((np.conj(near[len(near) // 2]) * np.sign(near[-1] - near[0])).real)
        return 2 * float(points[top].imag) / math.hypot(1, self.twist * lever), int(self.flank[top])

    def _pin(self, pin: float) -> tuple[float, int]:
        """A pin sinks along the gap's middle until it meets a point. The radius of its center, and that point."""
        section = self.points * np.exp(-1j * math.pi / self.teeth)
        centers, side = section.real, self.mold.part.side
        for _ in range(3 if self.twist else 1):
            # A ball meets each point's helix at the height where that comes nearest.
            lean = self.twist * np.where(np.isfinite(centers), centers, section.real)
            z = -lean * section.imag / (1 + lean * self.twist * section.real)
            points = section * np.exp(1j * self.twist * z)
            room = pin**2 / 4 - points.imag**2 - z**2
            centers = np.where(room >= 0, points.real + side * np.sqrt(np.abs(room)), -side * np.inf)
        first = int((side * centers).argmax())
        return float(centers[first]), first


def caliper_share(mold: Mold, column: str) -> float:
    """What a caliper reads of a diameter. An odd count has two tips opposite one, and no gap opposite a gap."""
    if column == "root_diameter" or mold.part.internal:
        return across(mold.basis.teeth)
    return float(np.ptp(mold.basis.polyline(1e-5).real)) / (2 * mold.basis.outer_radius)


def thickness_gauges(mold: Mold) -> tuple[str, ...]:
    """The columns with a setting that `Molded` can tell for this mold's parts."""
    if not mold.part.involute:
        return ()
    return ("between_pins",) if mold.part.internal else ("span", "over_pins")


def design_rates(mold: Mold) -> Array:
    rates = mold.design.shrinkage
    return np.array([rates.diameter, rates.depth, rates.thickness_root, rates.thickness_tip])
