"""The pose and rates that lay the shrunk cavity on a scan's points."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize

from cavitygeo.compensation.prediction import shrinking
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.inspect.diameters import land_radii
from cavitygeo.measure.rates.result import shrinkage_of
from cavitygeo.measure.scan.align import Located, Pose
from cavitygeo.measure.scan.runs import on_or_outside
from cavitygeo.measure.scan.survey import Survey
from cavitygeo.measure.scan.template import (
    Match,
    Template,
    pose_columns,
    robust_spread,
    samples,
    trimmed_spread,
)
from cavitygeo.mold import Mold

_LEAST_NOISE = 2.5e-4  # Even an exact drawing has no strays this near.
_ALL = slice(None)


class Problem:
    """The unknowns are three moves of the pose, and the four rates."""

    def __init__(self, mold: Mold, points: Array, pose: Pose, probe: float, start: Array) -> None:
        self.mold, self.points, self.pose, self.probe = mold, points, pose, probe
        runs, self.roles = samples(mold.basis)
        self._cavity, self._breaks = np.concatenate(runs), np.cumsum([len(run) for run in runs])[:-1]
        self._evaluate = lru_cache(maxsize=1)(self._match)
        # What each rate does to each point along its normal hardly depends on the rates, so once is enough.
        template = self.match(start)[1]
        moves = (
            np.array([self._shrunk(start[3:] + step) - template.points for step in 1e-5 * np.eye(4)]) / 1e-5
        )
        self.effects = -(moves * template.normals.conj()).real.T

    def _shrunk(self, rates: Array) -> Array:
        return np.asarray(
            shrinking(self.mold.part, self.mold.basis, shrinkage_of(rates)).to_part(self._cavity)
        )

    def _match(self, unknowns: tuple[float, ...]) -> tuple[Array, Template, Match]:
        local = self.pose.moved(*unknowns[:3]).local(self.points)
        template = Template(
            np.split(self._shrunk(np.array(unknowns[3:])), self._breaks),
            self.mold.basis.teeth,
            self.mold.basis.symmetry == "mirrored",
        )
        return local, template, template.match(local)

    def match(self, unknowns: Array) -> tuple[Array, Template, Match]:
        return self._evaluate(tuple(unknowns.tolist()))

    def residuals(self, unknowns: Array, rows: Array | slice = _ALL) -> Array:
        return self.match(unknowns)[2].distance[rows] - self.probe

    def jacobian(self, unknowns: Array, rows: Array | slice = _ALL) -> Array:
        local, _, match = self.match(unknowns)
        return np.column_stack([pose_columns(local, match.normal), self.effects[match.index]])[rows]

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


@dataclass(frozen=True)
class Solution:
    """`kept` marks the problem's points that the rates rest on."""

    problem: Problem
    unknowns: Array
    kept: Array

    def survey(self, points: Array) -> Survey:
        problem, template = self.problem, self.problem.match(self.unknowns)[1]
        local = problem.pose.moved(*self.unknowns[:3]).local(points)
        outline = problem.mold.basis.scaled(1 - self.unknowns[3])
        return Survey.of(local, template, template.match(local), outline, problem.probe, 0.002)


def expected_part(mold: Mold) -> Outline:
    """What the trial parts should roughly look like, to find them by."""
    return mold.basis.scaled(1 - mold.design.shrinkage.diameter)


def first_solution(mold: Mold, located: Located, probe: float, rough: bool = False) -> tuple[Array, Solution]:
    """Which of a scan's points may lie on the teeth, and the fit to them; if `rough`, to a few thousand."""
    surface = on_or_outside(located, expected_part(mold))
    points, rate = located.points[surface], 1 - located.pose.size * (1 - mold.design.shrinkage.diameter)
    if rough:
        points = np.sort(points)[:: 1 + len(points) // 3000]
    return surface, solved(mold, points, located.pose, probe, np.array([0, 0, 0, *[rate] * 4]))


def solved(mold: Mold, points: Array, pose: Pose, probe: float, unknowns: Array, sure: int = 0) -> Solution:
    """The last `sure` points are middles of lands. Each stands for many, and they are judged among themselves."""
    measured = np.arange(len(points)) < len(points) - sure
    # A few thousand points bring the fit close; only the last steps need them all.
    few = np.append(np.sort(points[measured])[:: 1 + len(points) // 4000], points[~measured])
    rough = Problem(mold, few, pose, probe, unknowns)
    if sure:
        unknowns = rough.solve(unknowns, _ALL, 0.2 * mold.part.tooth_size)
    for least in (0.02 * mold.part.tooth_size, 0.001, _LEAST_NOISE):
        unknowns = rough.solve(unknowns, _ALL, max(robust_spread(rough.residuals(unknowns)), least))
    problem = Problem(mold, points, pose, probe, unknowns)
    for _ in range(2):
        residuals = problem.residuals(unknowns)
        kept = np.abs(residuals) < 4 * max(trimmed_spread(residuals), _LEAST_NOISE)
        if sure:
            kept[-sure:] |= np.abs(residuals[-sure:]) < 4 * robust_spread(residuals[-sure:])
        unknowns = problem.solve(unknowns, kept, None)
    return Solution(problem, unknowns, kept)


def without_other_forms(
    whole: Solution, survey: Survey, noise: float, drawn: bool
) -> tuple[Solution, Survey, list[str]]:
    """Where tips or roots have another form than the cavity's, only their middles are fitted. Those zones."""
    problem, least = whole.problem, max(2.5 * trimmed_spread(survey.offset), 0.002)
    points, pose = problem.points, problem.pose.moved(*whole.unknowns[:3])
    # The first fit spreads one zone's difference over the others, so any sign puts both in doubt.
    zones = ["tip", "root"] if np.abs(survey.usual).max() > 0.6 * least else []
    outside = problem.probe * survey.outline.outward
    surface = survey.points[~survey.off] - outside * np.sign(survey.points[~survey.off])
    while zones:
        middles, teeth = {}, survey.outline.teeth
        for zone in zones:
            radii = land_radii(surface, survey.outline, problem.mold.part, zone == "tip", drawn)
            angles = 2 * np.pi * (np.arange(teeth) + (zone == "root") / 2) / teeth + pose.rotation
            middles[zone] = (pose.center + (radii + outside) * np.exp(1j * angles))[np.isfinite(radii)]
        if len(zones) > 1 and not all(map(len, middles.values())):
            zones = [zone for zone in zones if len(middles[zone])]
            continue
        sure = np.concatenate(list(middles.values()))
        agreed = np.append(points[~np.isin(survey.zone, zones)], sure)
        part = solved(problem.mold, agreed, problem.pose, problem.probe, whole.unknowns, len(sure))
        after = part.survey(points)
        # A misfit all over is no matter of form.
        flank = abs(after.shared("flank"))
        limit = max(least, flank * (5 if flank < noise + 0.001 else 10))
        other = [zone for zone in zones if abs(after.shared(zone)) > limit]
        if other == zones:
            return part, after, zones
        zones = other
    return whole, survey, []
