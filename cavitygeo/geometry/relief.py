"""Tip relief: the top of the flank, set back from the involute."""

from typing import Any

import numpy as np

from cavitygeo.geometry.gear import RELIEF_POWERS, InvoluteGear
from cavitygeo.geometry.numerics import solve
from cavitygeo.geometry.segments import Curve, Segment


def relieved_flank(gear: InvoluteGear) -> Curve:
    """The relieved flank from the tip circle down to where the relief starts, on the +Y side of the tooth on +X."""
    base_radius, power = gear.base_diameter / 2, RELIEF_POWERS[gear.tip_relief_form]
    (start, top), relief = gear.relief_rolls, gear.tip_relief / gear.base_cosine

    def unwinding(t: Any) -> tuple[Any, Any]:
        # Turning an involute by an angle moves it along its normal by that angle times the base radius.
        roll = top + (start - top) * t
        behind = roll + relief * (1 - t) ** power
        return roll, np.exp(1j * (gear.start_angle - behind / base_radius))

    def point(t: Any) -> Any:
        roll, turn = unwinding(t)
        return turn * (base_radius + 1j * roll)

    def tangent(t: Any) -> Any:
        roll, turn = unwinding(t)
        slope = relief * power * (1 - t) ** (power - 1) / (top - start)
        return -turn * np.sign(roll * (1 + slope) / base_radius - 1j * slope)

    return Curve(point, tangent, role="relief")


def below_rounding(relief: Segment, rounding: float) -> tuple[Segment, complex]:
    """What a tip radius leaves of the relief, and the center of that radius."""

    def center(t: float) -> complex:
        return complex(relief.at(t) - rounding * relief.normal(t))

    if not rounding:
        return relief, relief.start
    t = solve(lambda t: abs(relief.start) - rounding - abs(center(t)), 0, 1)
    return relief.between(t, 1), center(t)
