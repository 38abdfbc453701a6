"""A design's limits in every way of gauging, the matching limits for the steel, and the predicted sizes."""

import cmath
import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from cavitygeo.compensation.prediction import Prediction, shrinking
from cavitygeo.design.design import Design
from cavitygeo.design.sections.limits import Limits, Range
from cavitygeo.geometry import sizes
from cavitygeo.geometry.gear import Gear, InvoluteGear
from cavitygeo.geometry.outline import Outline
from cavitygeo.tooling.gauging import Sizes

Ranges = dict[str, Range]

PINS = ("over_pins", "between_pins")
_ROUNDING = 5e-5  # Half the last digit that is printed.


def inside(found: Range, limits: Range) -> bool:
    return limits[0] - _ROUNDING <= found[0] and found[1] <= limits[1] + _ROUNDING


def _ends(values: Iterable[float | None]) -> Range | None:
    one, other = values
    return None if one is None or other is None else (min(one, other), max(one, other))


def thickness_limits(limits: Limits, gauges: Sizes, master_teeth: int | None) -> Ranges:
    """The limits of the thickness as each gauge reads them, with the pins and span of `gauges`."""
    if not limits.thickness or not limits.extremes:
        return {}
    pin, ways = gauges.get("pin_diameter") or 0, dict[str, Callable[[InvoluteGear], float | None]]()
    ways["thinning"] = lambda gear: gear.thinning
    ways["tooth_thickness"] = lambda gear: gear.tooth_thickness
    ways["chordal_thickness"] = lambda gear: sizes.chordal_size(gear)[0]
    if gauges.get("span"):
        ways["span"] = lambda gear: float(sizes.span(gear, gauges["span_teeth"]))
    for key in filter(gauges.get, PINS):
        ways[key] = lambda gear: sizes.pin_size(gear, pin, internal=False)
    if master_teeth:
        ways["test_radius"] = lambda gear: sizes.master_radius(gear, master_teeth)
    return {key: ends for key, way in ways.items() if (ends := _ends(map(way, limits.extremes)))}


def _thinned(gear: InvoluteGear, thinning: float) -> InvoluteGear:
    return replace(gear, thinning=thinning)


def part_limits(limits: Limits, gauges: Sizes, master_teeth: int | None) -> Ranges:
    """The thickness by every gauge, and then the other sizes that have limits."""
    others = {key: ends for key, ends in limits.given.items() if key != limits.thickness}
    return thickness_limits(limits, gauges, master_teeth) | others


def steel_limits(design: Design, steel: Gear, outline: Outline, gauges: Sizes) -> Ranges:
    """The steel that molds the part at each limit, if it shrinks by the given rates and all else is as drawn."""
    limits, rates = design.limits, design.shrinkage
    if limits is None:
        return {}
    part, result = design.cavity.molded(design.part), Ranges()
    if limits.thickness and limits.extremes and part.involute and (cavity := steel.involute):
        steels = [
            _thinned(
                cavity,
                cavity.thinning - _thicker(design, _thinned(part.involute, end.thinning), cavity, outline),
            )
            for end in limits.extremes
        ]
        result["tooth_thickness"] = steels[0].tooth_thickness, steels[1].tooth_thickness
        for key in filter(gauges.get, PINS):
            pin = gauges["pin_diameter"] or 0
            drawn, *read = (sizes.pin_size(g, pin, True, outline.teeth) for g in (cavity, *steels))
            if drawn and (ends := _ends(read)):
                off = (gauges[key] or 0) - drawn  # Of a flank that is no involute, or has a form correction.
                result[key] = ends[0] + off, ends[1] + off
    grow: dict[str, Callable[[float], float]] = {
        "root_diameter": lambda size: 2 * float(shrinking(part, outline, rates).cavity_radius(size / 2)),
        "whole_depth": lambda size: size / (1 - rates.depth),
        "face_width": lambda size: size / (1 - rates.axial),
    }
    for key, (low, high) in limits.given.items():
        if key != limits.thickness:
            grown = grow.get(key, rates.grown)
            result["core_pin_diameter" if key == "bore_diameter" else key] = grown(low), grown(high)
    return result


def _thicker(design: Design, wanted: InvoluteGear, cavity: InvoluteGear, outline: Outline) -> float:
    """How much thicker the cavity's tooth must be to mold `wanted`.

    It is judged at the pitch circle, or in the middle of the flank if that circle misses it.
    """
    model = shrinking(design.cavity.molded(design.part), outline, design.shrinkage)
    low, high = sorted(np.abs(model.to_part(np.array([outline.flank.start, outline.flank.end]))).tolist())
    radius = wanted.pitch_diameter / 2 if low < wanted.pitch_diameter / 2 < high else (low + high) / 2
    # No fading: a thicker tooth's flank may lie where the drawn one's gap begins.
    point = replace(model, fade=None).to_cavity(np.array([cmath.rect(radius, wanted.half_angle(radius))]))
    return 2 * float(outline.distance(point)[0]) / math.cos(cavity.alpha) / cavity.transverse_factor


def predicted_sizes(design: Design, cavity: Outline, prediction: Prediction) -> dict[str, Range | None]:
    """The least and greatest predicted value of each size with limits; the thickness as an arc."""
    limits, rates, part = design.limits, design.shrinkage, design.part
    if limits is None:
        return {}

    def shrunk(steel: float | None, rate: str) -> Range | None:
        kept, off = 1 - getattr(rates, rate), getattr(rates.uncertainty, rate, 0.0)
        return (steel * (kept - off), steel * (kept + off)) if steel else None

    def modeled(key: str) -> Range | None:
        if prediction.ranges:
            return prediction.ranges[key]
        error = getattr(prediction, f"{key}_error")
        return None if error is None else (getattr(part, key) + error,) * 2

    steel = {
        "whole_depth": (cavity.depth, "depth"),
        "face_width": (design.cavity_width, "axial"),
        "bore_diameter": (design.core_pin_diameter, "diameter"),
        "outer_diameter": (design.rim_diameter, "diameter"),
    }
    keys = ["tooth_thickness" if key == limits.thickness else key for key in limits.given]
    return {key: shrunk(*steel[key]) if key in steel else modeled(key) for key in keys}
