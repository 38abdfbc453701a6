"""Curves of the part carried into the cavity point by point: the `direct` method, and generated roots."""

import cmath
import math
from dataclasses import replace
from typing import Any

import numpy as np

from cavitygeo.compensation.methods import with_involute
from cavitygeo.compensation.model import ShrinkageModel
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import fit_involute, roll_angle
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Curve, Segment, turn
from cavitygeo.geometry.tooth import LEAST_LAND, MisfitError, closed


def direct(part: InvoluteGear, outline: Outline, rates: Shrinkage) -> tuple[InvoluteGear, Outline]:
    """The nearest involute gear, and the cavity itself."""
    model = _faded_model(part, outline, rates)
    side: list[Segment] = []
    for segment in outline.half:
        if segment.role == "tip":
            radius, angle = cmath.polar(model.to_cavity(segment.end))
            side.append(Arc(0j, radius, 0.0, angle, role="tip"))
        elif segment.role != "root":
            side.append(_mapped(segment, model, 1e-5 * part.module))
    cavity = closed(side, part.teeth)
    if not part.tip_radius and 2 * cavity.half[0].length < LEAST_LAND:
        raise MisfitError("tip_relief" if part.tip_relief else "tip_diameter")
    flank = cavity.flank.at(np.linspace(0, 1, 101))
    base_radius, beta = fit_involute(flank, model.cavity_radius(part.base_diameter / 2), part.side)
    return with_involute(part, model, base_radius, beta), cavity


def _mapped(segment: Segment, model: ShrinkageModel, step: float) -> Curve:
    def tangent(t: Any) -> Any:
        point, along = segment.at(t), step * segment.direction(t)
        return np.sign(model.to_cavity(point + along) - model.to_cavity(point - along))

    return Curve(lambda t: model.to_cavity(segment.at(t)), tangent, role=segment.role)


def carried_root(part: InvoluteGear, outline: Outline, cavity: InvoluteGear, rates: Shrinkage) -> Curve:
    """The part's generated root through the shrinkage model, eased onto the cavity's own flank."""
    depth = (part.tip_diameter - part.root_diameter) / (cavity.tip_diameter - cavity.root_diameter)
    model = _faded_model(part, outline, replace(rates, depth=1 - depth))
    (root,) = outline.find("fillet")
    step = 1e-5

    def mapped(t: Any) -> Any:
        return model.to_cavity(root.at(t))

    start, velocity = complex(mapped(0.0)), complex(mapped(step) - mapped(-step)) / (2 * step)
    shift = float(cavity.half_angle(abs(start))) - cmath.phase(start)
    # The root leaves the flank at the same angle as in the part: smoothly, or at an undercut's corner.
    leaving = (
        cavity.start_angle - roll_angle(abs(start), cavity.base_diameter / 2) + turn(outline.flank, root)
    )
    frame = cmath.exp(1j * (shift - leaving))
    slope = -(velocity * frame).imag / (start * frame).real

    def point(t: Any) -> Any:
        return mapped(t) * np.exp(1j * (1 - t) ** 2 * (shift * (1 + 2 * t) + slope * t))

    carried = Curve(point, lambda t: np.sign(point(t + step) - point(t - step)), role="fillet")
    angles = np.angle(carried.sample(200))
    if angles.max() > max(angles[0], angles[-1]) + 1e-12 or angles[0] >= math.pi / part.teeth:
        raise MisfitError("root_diameter")
    return carried


def _faded_model(part: InvoluteGear, outline: Outline, rates: Shrinkage) -> ShrinkageModel:
    """Refuses a gap so narrow that the thicker tooth would fold it over."""
    model, foot = ShrinkageModel.of(part, rates), outline.foot
    gap = math.pi / part.teeth - cmath.phase(foot)
    lost = cmath.phase(model.to_cavity(foot)) - cmath.phase(foot)
    if (gap - (2 if outline.find("fillet") else 1) * lost) * 2 * abs(foot) < LEAST_LAND:
        raise MisfitError("root_diameter")
    return replace(model, fade=(cmath.phase(foot), math.pi / part.teeth))
