"""Rates from scans: the cavity, shrunk by trial rates, is fitted to the points of each part."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize, stats

from cavitygeo.compensation.prediction import shrinking
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.errors import InputError
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.align import Located, Pose
from cavitygeo.measure.result import Fit, check_plausible, shrinkage_of
from cavitygeo.measure.template import Match, Template, pose_columns, robust_spread, samples
from cavitygeo.mold import Mold

_BANDS = 9
_LEAST_NOISE = 2.5e-4  # Even an exact drawing has no strays this near.
_ALL = slice(None)


@dataclass(frozen=True)
class _Part:
    """One scan's result. `bands` has, for each band of height: weight, and weighted height and rate."""

    rates: Array
    errors: Array
    freedom: int
    bands: Array
    teeth: int
    facts: dict[str, object]
    warnings: list[str]


def expected_part(mold: Mold) -> Outline:
    """What the trial parts should roughly look like, to find them by."""
    return mold.cavity_outline.scaled(1 - mold.design.shrinkage.diameter)


def fit_scans(mold: Mold, scans: Sequence[Located], probe: float) -> Fit:
    parts = [_fit_part(mold, scan, probe) for scan in scans]
    each, count = np.array([part.rates for part in parts]), len(parts)
    error = np.sqrt(sum(part.errors**2 for part in parts)) / count
    margins = stats.t.ppf(0.975, sum(part.freedom for part in parts)) * error
    warnings = [warning for part in parts for warning in part.warnings]
    if count == 1:
        warnings.append(
            "From one part, the intervals leave out how parts differ from shot to shot. Scan several."
        )
    else:
        # Where the parts differ by more than their scans' noise explains, their spread sets the interval.
        between = each.std(axis=0, ddof=1) / np.sqrt(count)
        differ = (between / error) ** 2 * (count - 1) > stats.chi2.ppf(0.95, count - 1)
        margins = np.where(differ, stats.t.ppf(0.975, count - 1) * between, margins)
    weight, heights, rates = np.sum([part.bands for part in parts], axis=0)
    fit = Fit(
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
        warnings=warnings,
        scans=[part.facts for part in parts],
    )
    if min(scan.arc for scan in scans) < np.pi:
        warnings.append(
            "A scan covers less than half the gear. The diameter then comes from the curvature of that piece, "
            "and any ovality spoils it by far more than its interval. Scan teeth on opposite sides too."
        )
    return fit


class _Problem:
    """The unknowns are three moves of the pose, and the four rates."""

    def __init__(self, mold: Mold, points: Array, pose: Pose, probe: float, start: Array) -> None:
        self.mold, self.points, self.pose, self.probe = mold, points, pose, probe
        runs, self.roles = samples(mold.cavity_outline)
        self._cavity, self._breaks = np.concatenate(runs), np.cumsum([len(run) for run in runs])[:-1]
        self._evaluate = lru_cache(maxsize=1)(self._match)
        # What each rate does to each point along its normal hardly depends on the rates, so once is enough.
        template = self.match(start)[1]
        moves = (
            np.array([self._shrunk(start[3:] + step) - template.points for step in 1e-5 * np.eye(4)]) / 1e-5
        )
        self._effects = -(moves * template.normals.conj()).real.T

    def _shrunk(self, rates: Array) -> Array:
        return np.asarray(
            shrinking(self.mold.part, self.mold.cavity_outline, shrinkage_of(rates)).to_part(self._cavity)
        )

    def _match(self, unknowns: tuple[float, ...]) -> tuple[Array, Template, Match]:
        local = self.pose.moved(*unknowns[:3]).local(self.points)
        template = Template(
            np.split(self._shrunk(np.array(unknowns[3:])), self._breaks), self.mold.cavity_outline.teeth
        )
        return local, template, template.match(local)

    def match(self, unknowns: Array) -> tuple[Array, Template, Match]:
        return self._evaluate(tuple(unknowns.tolist()))

    def residuals(self, unknowns: Array, rows: Array | slice = _ALL) -> Array:
        return self.match(unknowns)[2].distance[rows] - self.probe

    def jacobian(self, unknowns: Array, rows: Array | slice = _ALL) -> Array:
        local, _, match = self.match(unknowns)
        return np.column_stack([pose_columns(local, match.normal), self._effects[match.index]])[rows]

    def solve(self, start: Array, rows: Array | slice, noise: float | None) -> Array:
        """Least squares on these points; with a Cauchy loss if `noise` is given."""
        limit = np.array([np.inf] * 3 + [0.2] * 4)
        result = optimize.least_squares(
            self.residuals,
            start,
            self.jacobian,
            args=(rows,),
            bounds=(-limit, limit),
            x_scale="jac",
            loss="cauchy" if noise else "linear",
            f_scale=2.4 * noise if noise else 1,
            ftol=1e-7,
            max_nfev=25,
        )
        return np.asarray(result.x)


def _fit_part(mold: Mold, located: Located, probe: float) -> _Part:
    path, points = located.scan.path, located.points[located.on_teeth]
    rate = 1 - located.pose.size * (1 - mold.design.shrinkage.diameter)
    unknowns = np.array([0, 0, 0, *[rate] * 4])
    # A few thousand points bring the fit close; only the last steps need them all.
    rough = _Problem(mold, np.sort(points)[:: 1 + len(points) // 4000], located.pose, probe, unknowns)
    for least in (0.02 * mold.part.module, 0.001, _LEAST_NOISE):
        unknowns = rough.solve(unknowns, _ALL, max(robust_spread(rough.residuals(unknowns)), least))
    problem = _Problem(mold, points, located.pose, probe, unknowns)
    for _ in range(2):
        residuals = problem.residuals(unknowns)
        kept = np.abs(residuals) < 4 * max(robust_spread(residuals), _LEAST_NOISE)
        unknowns = problem.solve(unknowns, kept, None)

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
    rates, noise = unknowns[3:], float(np.sqrt(np.mean(residuals**2)))
    warnings = [
        *located.scan.warnings,
        *check_plausible(rates, mold, f" If {path.name} holds probe centers, check --probe-radius."),
    ]
    strays = np.flatnonzero(located.on_teeth)[~kept]
    if len(strays) > 0.05 * len(points) or noise > 0.005 + 0.003 * mold.part.module:
        warnings.append(
            f"{path.name} fits the shrunk cavity poorly: it scatters by {noise * 1e3:.1f} µm rms, and "
            f"{len(strays)} points lie farther off. The part may be oval, or have a fillet that the design lacks, "
            "or --probe-radius may be wrong. Run cavitygeo inspect to see where."
        )
    errors, freedom = _errors(jacobian, residuals, match.tooth[kept])

    model = shrinking(mold.part, mold.cavity_outline, shrinkage_of(rates))
    flank = np.isin(roles, ["flank", "radial"])
    heights = model.relative_height(template.points[match.index[kept][flank]])
    effect = jacobian[flank, 5:].sum(axis=1)
    band = np.minimum((heights - heights.min()) / np.ptp(heights) * _BANDS, _BANDS - 1).astype(int)
    sums = (
        effect**2,
        effect**2 * heights,
        effect**2 * model.rates.thickness(heights) - effect * residuals[flank],
    )

    pose, rows = located.pose.moved(*unknowns[:3]), located.scan.rows
    facts: dict[str, object] = {
        "file": str(path),
        "center": [pose.center.real, pose.center.imag],
        "rotation": float(np.degrees(pose.rotation) % (360 / template.teeth)),
        "points": int(kept.sum()),
        "stray_points": len(strays),
        "stray_rows": [] if rows is None else rows[strays][:200].tolist(),
        "other_points": int((~located.on_teeth).sum()),
        "rms": noise,
        "shrinkage": dict(zip(FOUR_RATES, rates.tolist(), strict=True)),
    }
    bands = np.array([np.bincount(band, values, _BANDS) for values in sums])
    return _Part(rates, errors, freedom, bands, len(np.unique(match.tooth[kept][flank])), facts, warnings)


def _errors(jacobian: Array, residuals: Array, teeth: Array) -> tuple[Array, int]:
    """Standard errors of the rates, and their degrees of freedom.

    Points on one tooth share that tooth's errors, so with enough teeth the teeth are the sample.
    """
    inverse, count = np.linalg.pinv(jacobian.T @ jacobian, rcond=1e-15, hermitian=True), len(np.unique(teeth))
    if count < 12:
        freedom = max(len(residuals) - 7, 1)
        covariance = inverse * (residuals**2).sum() / freedom
    else:
        scores = np.array([np.bincount(teeth, column * residuals) for column in jacobian.T])
        covariance, freedom = inverse @ scores @ scores.T @ inverse * count / (count - 1), count - 1
    return np.sqrt(np.maximum(np.diag(covariance)[3:], 1e-24)), freedom
