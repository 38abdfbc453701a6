"""Every method on one design, judged by the part that it is predicted to give."""

from dataclasses import dataclass, replace
from typing import get_args

from cavitygeo.compensation.cavity import Cavity, make_cavity
from cavitygeo.compensation.method_choice import outline_findings
from cavitygeo.compensation.methods import ONE_RATE_METHODS, Method
from cavitygeo.compensation.prediction import Prediction, predict_part
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.design.design import Design
from cavitygeo.errors import InputError
from cavitygeo.findings import Finding


@dataclass(frozen=True)
class Comparison:
    results: dict[Method, tuple[Cavity, Prediction]]
    refused: dict[Method, Finding]


def about_own_method(design: Design, comparison: Comparison) -> list[Finding]:
    """The warning that `show` gives where the design's method misses the outline."""
    method = design.cavity.method
    if method not in comparison.results:
        return []
    return outline_findings(design.part, method, comparison.results[method][1])


def compare_methods(design: Design, one_rate: float | None = None) -> Comparison:
    """The plastic shrinks by the design's rates. The one-rate methods are given `one_rate`, if any.

    Each cavity is sized for those rates, as the last one is: none is steel safe.
    """
    design.part.require_involute("Comparing the methods")
    comparison, rates = Comparison({}, {}), design.shrinkage
    for method in get_args(Method):
        given = Shrinkage.uniform(one_rate) if one_rate is not None and method in ONE_RATE_METHODS else rates
        try:
            settings = replace(design.cavity, method=method, steel_safe=False)
            outline, cavity = make_cavity(design.part, given, settings)
        except InputError as error:
            comparison.refused[method] = error.finding
        else:
            prediction = predict_part(design.part, outline, cavity.outline, rates, design.mate_reach)
            comparison.results[method] = cavity, prediction
    if not comparison.results:
        raise InputError(comparison.refused[design.cavity.method])
    return comparison
