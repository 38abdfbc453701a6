"""Rates from scans: the cavity, shrunk by trial rates, is fitted to the points of each part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from cavitygeo.compensation.prediction import shrinking
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.errors import InputError
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.misfit import misfit, wave_columns, where_it_misses
from cavitygeo.measure.rates.result import Fit, check_plausible, shrinkage_of
from cavitygeo.measure.rates.scan_solver import Solution, first_solution, without_other_forms
from cavitygeo.measure.scan.align import Located
from cavitygeo.measure.scan.noise import scan_noise
from cavitygeo.measure.scan.runs import described, find_runs, stray_data
from cavitygeo.measure.scan.survey import Survey
from cavitygeo.mold import Mold

_BANDS = 9
_WORTH_CORRECTING = 8e-4  # Rms, in mm.
_PATCHES = 16  # A misfit is smooth, so it is worth about this many readings however dense the scan.


@dataclass(frozen=True)
class _Part:
    """One scan's result. `bands` has, for each band of height: weight, and weighted height and rate.

    `errors` come from scatter, and `doubts` from what the model does not explain. `gain` is the rms that
    lies beyond the noise.
    """

    rates: Array
    errors: Array
    doubts: Array
    freedom: int
    bands: Array
    teeth: int
    facts: dict[str, object]
    warnings: list[str]
    gain: float


def fit_scans(
    mold: Mold,
    scans: Sequence[Located],
    probe: float,
    with_form: bool = False,
    widening: Sequence[float] | float = 1.0,
) -> Fit:
    """`with_form` says that a form correction has already been taken off the scans.

    `widening` multiplies each scan's errors from scatter.
    """
    parts = [_fit_part(mold, scan, probe) for scan in scans]
    each, count = np.array([part.rates for part in parts]), len(parts)
    error = np.linalg.norm(np.transpose([part.errors for part in parts]) * widening, axis=1) / count
    margins = stats.t.ppf(0.975, sum(part.freedom for part in parts)) * error
    warnings = [warning for part in parts for warning in part.warnings]
    gain = min(part.gain for part in parts)
    if gain > _WORTH_CORRECTING and not with_form and not mold.design.cavity.test_teeth:
        warnings.append(
            f"The rates leave {gain * 1e3:.1f} µm rms beyond the noise. Add --form to correct as much of that as "
            "repeats from shot to shot."
        )
    if count == 1:
        warnings.append(
            "From one part, the intervals leave out how parts differ from shot to shot. Scan several."
        )
    else:
        # Where the parts differ by more than their scans' noise explains, their spread sets the interval.
        between = each.std(axis=0, ddof=1) / np.sqrt(count)
        differ = (between / error) ** 2 * (count - 1) > stats.chi2.ppf(0.95, count - 1)
        margins = np.where(differ, stats.t.ppf(0.975, count - 1) * between, margins)
    # Parts from one cavity share their misfit, so more of them do not lessen it.
    margins = np.hypot(margins, 2 * np.mean([part.doubts for part in parts], axis=0))
    weight, heights, rates = np.sum([part.bands for part in parts], axis=0)
    if min(scan.arc for scan in scans) < np.pi:
        warnings.append(
            "A scan covers less than half the gear. The diameter then comes from the curvature of that piece, "
            "and any ovality spoils it by far more than its interval. Scan teeth on opposite sides too."
        )
    return Fit(
        rates=each.mean(axis=0),
        margins=margins,
        heights=heights[weight > 0] / weight[weight > 0],
        height_rates=rates[weight > 0] / weight[weight > 0],
        used=np.ones((weight > 0).sum(), bool),
        counts={
            "parts": count,
            "teeth": sum(part.teeth for part in parts),
            "readings": sum(int(scan.on_teeth.sum()) for scan in scans),
        },
        findings=tuple(warnings),
        scans=[part.facts for part in parts],
    )


def _fit_part(mold: Mold, located: Located, probe: float) -> _Part:
    surface, solution = first_solution(mold, located, probe)
    path, points, pose = located.scan.path, located.points[surface], located.pose
    survey = solution.survey(points)
    noise = scan_noise(survey)
    solution, survey, zones = without_other_forms(solution, survey, noise, located.scan.rows is None)
    problem, unknowns, kept = solution.problem, solution.unknowns, solution.kept

    _, template, match = problem.match(unknowns)
    residuals, jacobian, roles = (
        problem.residuals(unknowns)[kept],
        problem.jacobian(unknowns)[kept],
        problem.roles[match.index[kept]],
    )
    for name, wanted in {
        "tips": ["tip", "tip_round"],
        "flanks": ["flank"],
        "roots": ["root", "fillet"],
    }.items():
        if np.isin(roles, wanted).sum() < 3:
            raise InputError(
                f"{path} has no points that fit this cavity's {name}, so the rates cannot be told apart. "
                "Scan whole teeth from root to root, and check that the part came from this design."
            )
    rates, rms = unknowns[3:], float(np.sqrt(np.mean(residuals**2)))
    warnings = [
        *located.scan.findings,
        *check_plausible(rates, mold, f" If {path.name} holds probe centers, check --probe-radius."),
    ]
    warnings += [
        f"{survey.other_form(path.name, zone)} Of each {zone} only the middle was fitted, which holds if the steel "
        f"has the design's {zone} diameter. Give the design the form that was cut: see "
        f"{'gear.tip_radius' if zone == 'tip' else 'gear.root and gear.root_radius'}."
        for zone in zones
    ]
    used = np.isin(points, problem.points[kept])
    off = np.where(np.isin(points, problem.points), ~used, survey.off)
    runs, lone = find_runs(survey, off, located.arc)
    if runs:
        warnings.append(
            f"{path.name} has points off the outline, which the rates leave out: {described(runs)}. "
            "Look there for flash, dirt or damage."
        )
    excess = misfit(survey, used, rms, noise)
    explained = not excess or rms < max(2 * noise, 0.001)
    if not explained:
        warnings.append(
            f"The model does not explain {path.name}: it leaves {rms * 1e3:.1f} µm rms, where the noise is "
            f"{noise * 1e3:.1f} µm. Against the model, {where_it_misses(survey, used, excess)}. No rates can mend "
            "that, and the intervals allow for it. Check --probe-radius, and run cavitygeo inspect."
        )
    elif lone.mean() > 0.05 or rms > 0.005 + 0.003 * mold.part.tooth_size:
        warnings.append(
            f"{path.name} fits the shrunk cavity poorly: it scatters by {rms * 1e3:.1f} µm rms, and "
            f"{lone.sum()} lone points lie farther off. Check that it holds one part, and its heights as z."
        )
    seen, spent = len(np.unique(match.tooth[kept])), 0
    if excess and located.arc > 1.5 * np.pi and seen >= max(12, 0.8 * template.teeth):
        rates, residuals, left, spent = _beside_waves(solution, survey, noise)
    else:
        left = excess
    errors, doubts, freedom = _errors(jacobian, residuals, match.tooth[kept], left, spent)

    model = shrinking(mold.part, mold.basis, shrinkage_of(rates))
    flank = np.isin(roles, ["relief", "flank", "radial"])
    heights = model.relative_height(template.points[match.index[kept][flank]])
    effect = jacobian[flank, 5:].sum(axis=1)
    band = np.minimum((heights - heights.min()) / np.ptp(heights) * _BANDS, _BANDS - 1).astype(int)
    sums = (
        effect**2,
        effect**2 * heights,
        effect**2 * model.rates.thickness(heights) - effect * residuals[flank],
    )

    pose, rows = pose.moved(*unknowns[:3]), located.scan.rows
    facts: dict[str, object] = {
        "file": str(path),
        "center": [pose.center.real, pose.center.imag],
        "rotation": float(np.degrees(pose.rotation) % (360 / template.teeth)),
        "points": int(used.sum()),
        **stray_data(survey.offset[lone]),
        "stray_rows": [] if rows is None else rows[surface][lone][:200].tolist(),
        "runs": [run.data() for run in runs],
        "other_forms": zones,
        "other_points": int((~surface).sum()),
        "rms": rms,
        "noise": noise,
        "explained": explained,
        "shrinkage": dict(zip(FOUR_RATES, rates.tolist(), strict=True)),
    }
    bands = np.array([np.bincount(band, values, _BANDS) for values in sums])
    teeth = len(np.unique(match.tooth[kept][flank]))
    gain = max(excess, float(np.sqrt(rms**2 - noise**2)) if rms > 1.1 * noise else 0)
    return _Part(rates, errors, doubts, freedom, bands, teeth, facts, warnings, gain)


def _beside_waves(solution: Solution, survey: Survey, noise: float) -> tuple[Array, Array, float, int]:
    """Around a whole gear, ovality, lobes and lean are told apart from the rates, and need not put them in doubt.

    The rates, residuals and misfit with those taken off, and the degrees of freedom that it cost the teeth.
    """
    problem, unknowns, kept = solution.problem, solution.unknowns, solution.kept
    local, template, match = problem.match(unknowns)
    waves, spent = wave_columns(local, match.normal, template.teeth)
    columns, residuals = np.hstack([problem.jacobian(unknowns), waves]), problem.residuals(unknowns)
    sizes = np.linalg.lstsq(columns[kept], residuals[kept], rcond=1e-9)[0]
    left = residuals - columns @ sizes
    rest = Survey.of(local, template, replace(match, distance=left), survey.outline, 0, 0.002)
    excess = misfit(rest, kept, float(np.sqrt(np.mean(left[kept] ** 2))), noise)
    return unknowns[3:] - sizes[3:7], left[kept], excess, spent


def _errors(
    jacobian: Array, residuals: Array, teeth: Array, excess: float, spent: int
) -> tuple[Array, Array, int]:
    """Standard errors of the rates from scatter and from a misfit of `excess`, and the first's degrees of freedom.

    Points on one tooth share that tooth's errors, so with enough teeth the teeth are the sample.
    """
    inverse, count = np.linalg.pinv(jacobian.T @ jacobian, rcond=1e-15, hermitian=True), len(np.unique(teeth))
    if count < 12:
        freedom = max(len(residuals) - 7, 1)
        covariance = inverse * (residuals**2).sum() / freedom
    else:
        scores = np.array([np.bincount(teeth, column * residuals) for column in jacobian.T])
        freedom = max(count - 1 - spent, 3)
        covariance = inverse @ scores @ scores.T @ inverse * count / freedom
    doubts = excess * np.sqrt(np.diag(inverse)[3:] * len(residuals) / _PATCHES)
    return np.sqrt(np.maximum(np.diag(covariance)[3:], 1e-24)), doubts, freedom
