"""Rates from scans: the cavity, shrunk by trial rates, is fitted to the points of each part."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.compensation.prediction import shrinking
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, either, fixed, microns, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.assumed import of_parts, ties, with_assumptions
from cavitygeo.measure.rates.misfit import beside_waves, errors_from_unseen, is_explained, misfit, unexplained
from cavitygeo.measure.rates.result import Fit, check_plausible, shrinkage_of
from cavitygeo.measure.rates.scan_solver import ShrunkCavity, against_shrunk_cavity, without_other_forms
from cavitygeo.measure.scan.compare import deviations_of, near_outline
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import rms
from cavitygeo.measure.scan.registration import Freedom, Model, Registration, register, variances
from cavitygeo.measure.scan.runs import stray_data
from cavitygeo.measure.scan.template import Template, samples
from cavitygeo.measure.statistics import Estimate
from cavitygeo.mold import Mold

_BANDS = 9
_WORTH_CORRECTING = 8e-4  # Rms, in mm.
_PATCHES = 16  # A misfit is smooth, so it is worth about this many readings however dense the scan.
_TEETH_AS_SAMPLE = 12  # From this many on, the teeth show their own scatter well enough.
_LISTED_STRAYS = 200
_NEEDED = {"tip": ["tip", "tip_round"], "flank": ["flank"], "root": ["root", "fillet"]}


@dataclass(frozen=True)
class _Part:
    """One scan's result. `bands` has, for each band of height: weight, and weighted height and rate.

    `beyond_noise` is the rms that a form correction could take off.
    """

    rates: list[Estimate]
    bands: Array
    facts: dict[str, object]
    findings: list[Finding]
    teeth: int = 0
    beyond_noise: float = 0.0


def fit_scans(
    mold: Mold, scans: Sequence[Located], probe: float, with_form: bool, widening: Sequence[float]
) -> Fit:
    """`with_form` says that a form correction has already been taken off the scans.

    `widening` multiplies each scan's errors from scatter.
    """
    has_teeth = scans[0].has_teeth
    parts = [(_four_rates if has_teeth else _one_rate)(mold, scan, probe) for scan in scans]
    widened = [
        [replace(rate, error=rate.error * factor) for rate in part.rates]
        for part, factor in zip(parts, widening, strict=True)
    ]
    rates, assumed, about_assumed = of_parts(widened, [scan.reach.unreached for scan in scans])
    findings = [*(finding for part in parts for finding in part.findings), *about_assumed]
    beyond_noise = min(part.beyond_noise for part in parts)
    if beyond_noise > _WORTH_CORRECTING and not with_form and not mold.design.cavity.test_teeth:
        text = (
            f"The rates leave {microns(beyond_noise)} rms beyond the noise. {either('Add', 'Choose')} "
            f"{fixed('--form', True)} to correct as much of that as repeats from shot to shot."
        )
        findings.append(Finding("form-error", text))
    if not has_teeth:
        text = (
            "gear.outline has no like teeth all the way round, so one rate was fitted to stand for all four."
        )
        findings.append(Finding("one-rate", text, "gear.outline"))
    if len(parts) == 1:
        text = "From one part, the intervals leave out how parts differ from shot to shot. Scan several."
        findings.append(Finding("one-part", text))
    weight, heights, thickness_rates = np.sum([part.bands for part in parts], axis=0)
    seen = weight > 0
    return Fit(
        rates=np.array([rate.value for rate in rates]),
        margins=np.array([rate.margin for rate in rates]),
        heights=heights[seen] / weight[seen],
        height_rates=thickness_rates[seen] / weight[seen],
        used=np.ones(seen.sum(), bool),
        counts={
            "parts": len(parts),
            "teeth": sum(part.teeth for part in parts),
            "readings": sum(int(scan.on_teeth.sum()) for scan in scans),
        },
        findings=tuple(findings),
        assumed=assumed,
        scans=[part.facts for part in parts],
    )


def _one_rate(mold: Mold, located: Located, probe: float) -> _Part:
    """A part without like teeth is the cavity, scaled."""
    near, model = near_outline(located, probe), Model(Template.of(located.outline))
    start = Registration(located.points[near], located.pose, model, probe, Freedom.SCALED)
    scan = deviations_of(located, near, register(start, refinements=2), located.outline)
    used, rate = ~scan.outliers, 1 - (1 - mold.design.shrinkage.diameter) * scan.pose.size
    left, rates = rms(scan.distance[used]), np.full(4, rate)
    lever = float(np.std(scan.feet[used])) / 2
    excess = misfit(scan.usual[used], left, scan.noise)
    estimate = Estimate(
        rate, left / math.sqrt(used.sum()) / lever, systematic=excess / math.sqrt(_PATCHES) / lever
    )
    findings = [*scan.findings, *check_plausible(rates, mold)]
    explained = is_explained(left, scan.noise)
    if not explained:
        text = (
            f"One rate does not explain {scan.name}: it leaves {microns(left)} rms, where the noise is "
            f"{microns(scan.noise)}. {either('Run cavitygeo inspect', 'Inspect it')} to see where."
        )
        findings.append(Finding("misfit", text))
    bands = np.array([[1, 1], [0, 1], [rate, rate]])
    return _Part([estimate] * 4, bands, _facts(scan, used, rates, left, explained, []), findings)


def _four_rates(mold: Mold, located: Located, probe: float) -> _Part:
    fit, scan, zones = without_other_forms(mold, against_shrunk_cavity(mold, located, probe))
    kept, rates = fit.inliers, fit.model.values
    residuals, tooth = fit.residuals[kept], fit.match.tooth[kept]
    roles = samples(mold.basis)[1][fit.match.index[kept]]
    for name, wanted in _NEEDED.items():
        if name not in scan.unreached and np.isin(roles, wanted).sum() < 3:
            raise refusal(
                "too-few-points",
                f"{located.scan.path} has no points that fit this cavity's {name}s, so the rates cannot be told apart. "
                f"Check that the part came from this design. If the ball was too large, give {named('--stylus')}.",
            )
    hint = f" If {scan.name} holds probe centers, check {named('--probe-radius')}."
    findings = [
        *scan.findings,
        *check_plausible(rates, mold, hint),
        *(_other_form(scan, zone) for zone in zones),
    ]
    used = np.isin(scan.registration.points, fit.points[kept]) if zones else kept
    left = rms(residuals)
    excess = misfit(scan.usual[used], left, scan.noise)
    explained = not excess or is_explained(left, scan.noise)
    if not explained:
        findings.append(unexplained(scan, used, left, excess))
    beyond_noise = max(excess, math.sqrt(left**2 - scan.noise**2) if left > 1.1 * scan.noise else 0)

    spent = 0
    whole = located.arc > 1.5 * np.pi and len(np.unique(tooth)) >= max(
        _TEETH_AS_SAMPLE, 0.8 * mold.basis.teeth
    )
    if excess and whole:
        rates, residuals, excess, spent = beside_waves(fit, scan.noise)
        rates = fit.model.values + ties(scan.unreached) @ (rates - fit.model.values)
    flank = np.isin(roles, ["relief", "flank", "radial"])
    estimates = _estimates(rates, fit.jacobian[kept], residuals, tooth, excess, spent)
    if not spent:
        estimates = list(map(Estimate.widened, estimates, errors_from_unseen(fit, scan, mold.part.twist)))
    if scan.unreached:
        untied = replace(fit, model=ShrunkCavity.of(mold, rates))
        estimates = with_assumptions(estimates, untied.jacobian[kept], scan.unreached)
    return _Part(
        estimates,
        _bands(mold, fit, rates, np.flatnonzero(kept)[flank], residuals[flank]),
        _facts(scan, used, rates, left, explained, zones),
        findings,
        len(np.unique(tooth[flank])),
        beyond_noise,
    )


def _other_form(scan: Deviations, zone: str) -> Finding:
    keys = named("gear.tip_radius") if zone == "tip" else f"{named('gear.root')} and gear.root_radius"
    return Finding(
        "other-form",
        f"{scan.other_form(zone)} Of each {zone} only the middle was fitted, which holds if the steel has the "
        f"design's {zone} diameter. Give the design the form that was cut: see {keys}.",
    )


def _estimates(
    rates: Array, jacobian: Array, residuals: Array, tooth: Array, excess: float, spent: int
) -> list[Estimate]:
    """The rates with their errors from scatter, and from a misfit of `excess`, which all parts of a cavity share.

    `spent` degrees of freedom of the teeth went into waves.
    """
    unit, by_tooth = (each[4:] for each in variances(jacobian, residuals, tooth))
    teeth = len(np.unique(tooth))
    if teeth < _TEETH_AS_SAMPLE:
        freedom = max(len(residuals) - 7, 1)
        variance = unit * (residuals**2).sum() / freedom
    else:
        freedom = max(teeth - 1 - spent, 3)
        variance = by_tooth * teeth / freedom
    errors = np.sqrt(np.maximum(variance, 1e-24))
    systematic = excess * np.sqrt(unit * len(residuals) / _PATCHES)
    return [
        Estimate(rate, error, freedom, shared)
        for rate, error, shared in zip(rates, errors, systematic, strict=True)
    ]


def _bands(mold: Mold, fit: Registration, rates: Array, on_flank: Array, residuals: Array) -> Array:
    """The sums from which each band of height gets its own thickness rate."""
    model = shrinking(mold.part, mold.basis, shrinkage_of(rates))
    heights = model.relative_height(fit.model.template.points[fit.match.index[on_flank]])
    effect = fit.jacobian[on_flank, -2:].sum(axis=1)
    band = np.minimum((heights - heights.min()) / np.ptp(heights) * _BANDS, _BANDS - 1).astype(int)
    sums = (effect**2, effect**2 * heights, effect**2 * model.rates.thickness(heights) - effect * residuals)
    return np.array([np.bincount(band, values, _BANDS) for values in sums])


def _facts(
    scan: Deviations, used: Array, rates: Array, left: float, explained: bool, zones: list[str]
) -> dict[str, object]:
    """The scan's entry in the result's data."""
    rows = scan.located.scan.rows
    return {
        "file": str(scan.located.scan.path),
        "center": [scan.pose.center.real, scan.pose.center.imag],
        "rotation": math.degrees(scan.pose.rotation) % (360 / scan.outline.repeats),
        "points": int(used.sum()),
        **stray_data(scan.offset[scan.strays]),
        "stray_rows": [] if rows is None else rows[scan.near][scan.strays][:_LISTED_STRAYS].tolist(),
        "runs": [run.data() for run in scan.runs],
        "other_forms": zones,
        "unmeasured": sorted(scan.unreached),
        "ball_points": scan.located.reach.left_out,
        "other_points": int((~scan.near).sum()),
        "rms": left,
        "noise": scan.noise,
        "explained": explained,
        "shrinkage": dict(zip(FOUR_RATES, rates.tolist(), strict=True)),
    }
