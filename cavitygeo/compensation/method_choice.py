"""Where a method misses the given rates by so much that `direct` should take its place."""

from dataclasses import replace

import numpy as np

from cavitygeo.compensation.cavity import make_cavity
from cavitygeo.compensation.methods import CavitySettings, Method
from cavitygeo.compensation.prediction import Prediction, outline_error, predict_part
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, fixed, microns, mm
from cavitygeo.geometry.drawn import Part
from cavitygeo.geometry.outline import Outline

LARGEST_MISS = 0.001
"""A corrected design keeps a method that misses the measured rates by no more than this, in mm."""

# The outline's error draws a warning if it is this many times the flank's, and also large enough to matter: that
# share of the module, but never less than LARGEST_MISS nor more than _ALWAYS_MATTERS, in mm.
_WELL_ABOVE = 2
_SHARE_OF_MODULE = 0.005
_ALWAYS_MATTERS = 0.01


def method_advice(
    part: Part,
    outline: Outline,
    cavity: Outline,
    rates: Shrinkage,
    settings: CavitySettings,
    reach: float,
) -> list[Finding]:
    """A warning if the method leaves an error that the flank's does not show. The arguments are `predict_part`'s."""
    if settings.method == "direct" or not part.involute:
        return []
    if settings.steel_safe:  # That cavity is off on purpose, so the method is judged without it.
        try:
            outline, plain = make_cavity(part, rates, replace(settings, steel_safe=False))
        except InputError:
            return []
        cavity = plain.outline
    findings = outline_findings(part, settings.method, predict_part(part, outline, cavity, rates, reach))
    if settings.steel_safe:
        note = (
            "These figures are without cavity.steel_safe, which does not allow for a later change of method."
        )
        return [replace(each, text=f"{each.text} {note}") for each in findings]
    return findings


def _miss_that_matters(part: Part) -> float:
    return float(np.clip(_SHARE_OF_MODULE * part.tooth_size, LARGEST_MISS, _ALWAYS_MATTERS))


def outline_findings(part: Part, method: Method, predicted: Prediction) -> list[Finding]:
    """One warning if the outline's error is well above the flank's, or else none."""
    matters = _miss_that_matters(part)
    diameter = predicted.outline_error_diameter
    if diameter is None or predicted.outline_error <= max(matters, _WELL_ABOVE * predicted.flank_error):
        return []
    fault = "too much" if predicted.outline_deviation > 0 else "too little"
    return [
        Finding(
            "outline-error",
            f'With cavity.method = "{method}" the part is predicted to have {microns(predicted.outline_error)} '
            f"{fault} plastic at the {predicted.outline_error_place}, on diameter {mm(diameter)}, though the active "
            f"flank is off by only {microns(predicted.flank_error)}. For a new cavity, "
            f"{fixed('cavity.method', 'direct')} avoids that.",
        )
    ]


def method_miss(part: Part, rates: Shrinkage, settings: CavitySettings, method: Method) -> float | None:
    """The outline's error in mm if `method` sizes the cavity for these very rates. None if it can make none."""
    try:
        outline, cavity = make_cavity(part, rates, replace(settings, method=method))
    except InputError:
        return None
    return abs(outline_error(part, outline, cavity.outline, rates).deviation)


def reason_for_direct(part: Part, rates: Shrinkage, settings: CavitySettings, assumed: bool) -> str | None:
    """Why the cavity for these measured rates must leave the method of `settings`. None if it need not.

    Where a thickness rate is only `assumed`, the last microns of the flank are no measured shrinkage, and
    following them can spoil the part. Only a miss that matters on any gear counts then.
    """
    largest = _miss_that_matters(part) if assumed else LARGEST_MISS
    if settings.method == "direct" or method_miss(part, rates, settings, "direct") is None:
        return None
    for method in dict.fromkeys((settings.method, settings.next_method)):
        miss = method_miss(part, rates, settings, method)
        if miss is None:
            return f'"{method}" can make no cavity for the measured shrinkage'
        if miss > largest:
            return f'"{method}" would miss the measured shrinkage by {microns(miss)}'
    return None
