"""The root that a rack with a rounded tip generates as it rolls on the pitch circle."""

import cmath
import math
from typing import Any

import numpy as np

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import solve
from cavitygeo.geometry.segments import Curve

STANDARD_RACK_RADIUS = 0.38
"""The tip radius of ISO 53's rack A, as a multiple of the module."""


def largest_rack_radius(gear: InvoluteGear) -> float:
    """The radius that rounds the rack's tip completely; negative if its flanks cross before the tip."""
    depth = (gear.pitch_diameter - gear.root_diameter) / 2
    half_land = (math.pi * gear.module - gear.tooth_thickness) / 2 - depth * math.tan(gear.normal_alpha)
    return half_land * math.cos(gear.normal_alpha) / (1 - math.sin(gear.normal_alpha))


def usual_rack_radius(gear: InvoluteGear) -> float:
    """The standard radius, or less where the rack's tip or the clearance has no room for it."""
    radius = STANDARD_RACK_RADIUS * gear.module
    within_clearance = gear.clearance / (1 - math.sin(gear.normal_alpha))
    if 0 < within_clearance < 0.999 * radius:
        radius = within_clearance
    return max(min(radius, largest_rack_radius(gear)), 0.0)


def trochoid(gear: InvoluteGear) -> Curve:
    """The generated fillet, from the flank down to the root circle.

    Where it undercuts, it starts at a corner of the flank.
    """
    r, alpha, rounding = gear.pitch_diameter / 2, gear.normal_alpha, gear.root_radius
    widening = (
        gear.transverse_factor
    )  # In the section of a helical gear the rack is wider, and its rounding an ellipse.
    sink = r - gear.root_diameter / 2 - rounding  # How far the rounding's center lies below the pitch line.
    beside = gear.tooth_thickness / 2 + sink * math.tan(alpha) + rounding / math.cos(alpha)

    # `slope` is the angle of the rounding's normal to the pitch line, in the normal section. A point
    # of the rack cuts when its normal passes through the pitch point, which fixes how far the rack has rolled.
    def reach(slope: Any) -> Any:
        """The vector from the pitch point to the point that cuts."""
        return -(sink / np.sin(slope) + rounding) * (np.sin(slope) + 1j * np.cos(slope) / widening)

    def rolled(slope: Any) -> Any:
        if widening == 1:
            return np.exp(1j * (beside + sink / np.tan(slope)) / r)
        return np.exp(1j * (widening * (beside - rounding * np.cos(slope)) - reach(slope).imag) / r)

    def point(slope: Any) -> Any:
        if widening != 1:
            return (r + reach(slope)) * rolled(slope)
        return (r - (sink / np.sin(slope) + rounding) * 1j * np.exp(-1j * slope)) * rolled(slope)

    def beyond_flank(slope: float) -> float:
        radius, angle = cmath.polar(point(slope))
        return float(gear.half_angle(radius) - angle)

    first = alpha
    if sink + rounding * math.sin(alpha) > r * math.sin(gear.alpha) ** 2:
        at_base = solve(lambda slope: gear.base_diameter / 2 - abs(point(slope)), alpha, math.pi / 2)
        first = solve(beyond_flank, alpha, at_base)
    span = math.pi / 2 - first

    def tangent(slope: Any) -> Any:
        along = np.exp(-1j * slope)
        return -(along if widening == 1 else np.sign(along.real / widening + 1j * along.imag)) * rolled(slope)

    return Curve(lambda t: point(first + span * t), lambda t: tangent(first + span * t), role="fillet")
