"""Shrinkage measured against the steel as cut."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.files import same_file
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.fit import TrialFit, fit_files
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.rates.result import RateError
from cavitygeo.measure.rates.scan_solver import Problem
from cavitygeo.measure.scan.align import Pose
from cavitygeo.measure.scan.template import trimmed_spread
from cavitygeo.measure.steel.as_cut import Steel
from cavitygeo.mold import Mold


def fit_to_steel(mold: Mold, steel: Steel, paths: Sequence[Path], reading: MeasuringOptions) -> TrialFit:
    """`mold` is the design's own."""
    if any(same_file(steel.path, path) for path in paths):
        raise InputError(
            f"{steel.path} is given both as a part and as the steel. Give --steel the cavity's file."
        )
    real = steel.in_place_of(mold)
    try:
        fit = fit_files(real, paths, reading, steel.points, steel.face)
    except RateError as error:
        _require_shrinkage(mold, steel, error.diameter_rate)
        raise
    _require_shrinkage(mold, steel, float(fit.rates[0]))
    margins = np.hypot(fit.margins, 1.96 * _rate_errors(real, steel.points))
    return replace(fit, margins=margins, findings=(*steel.warnings, *fit.findings))


def _require_shrinkage(mold: Mold, steel: Steel, rate: float) -> None:
    """Size alone cannot tell a part from steel that was cut without allowance. What the parts lost can."""
    expected, size = mold.design.shrinkage.diameter, steel.gear.tip_diameter
    if rate < (0.5 * expected if steel.has_size_of_part(mold) else min(0.002, 0.25 * expected)):
        raise InputError(
            f"{steel.path} seems to be a part, not the steel: its tip diameter is {mm(size)} and that of the parts "
            f"{mm(size * (1 - rate))}, where the design expects {expected:.2%} of shrinkage. Give --steel the "
            "cavity's file, and the parts' files as FILE."
        )


def _rate_errors(mold: Mold, points: Array) -> Array:
    """The standard errors of the rates that the steel's own points would give. All parts share them."""
    few, none = points[:: 1 + len(points) // 5000], np.zeros(7)
    problem = Problem(mold, few, Pose(0j, 0.0), 0.0, none)
    jacobian = problem.jacobian(none)
    inverse = np.linalg.pinv(jacobian.T @ jacobian, rcond=1e-15, hermitian=True)
    return np.asarray(
        trimmed_spread(problem.residuals(none)) * np.sqrt(np.diag(inverse)[3:] * len(few) / len(points))
    )
