"""The mean half tooth of measured steel: the likeliest of two gear forms, bent smoothly onto the points."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from cavitygeo.errors import InputError
from cavitygeo.geometry.drawn import DrawnGear, Part
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import fit_involute
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Curve, Segment
from cavitygeo.geometry.tooth import gear_outline, with_few_teeth
from cavitygeo.measure.identify.flank import fit_flank
from cavitygeo.measure.identify.tooth import fit_root, fit_tip
from cavitygeo.measure.scan.noise import LEAST_NOISE, some, trimmed_spread
from cavitygeo.measure.scan.registration import Model, Pose, Registration, register
from cavitygeo.measure.scan.template import Template, samples

_ORDERS = np.arange(33)
_SPECTRUM = 1 / (4 + _ORDERS**2)
_BENDS = np.geomspace(1e-5, 10, 25)  # The sizes of bend that are tried, in mm.
_CHORD_WEIGHT = 1e-3
_OTHER_FORM = 40  # Chi squared by which another form must beat the drawing's.
_WIDTHS = np.array([0.03, 0.01, 0.003])  # In tooth sizes.
_FEW, _MANY = 4000, 40_000  # Points, for choosing a form and for bending it.


@dataclass(frozen=True)
class Cloud:
    """`points` lie `probe` outside the plastic, which in steel is negative. `chords` are on a drawing's lines, and
    only settle what the points leave open, such as a land between two corners. Unless the points show the
    `whole` tooth, they cannot tell its form, and it is continued in the design's.
    """

    points: Array
    chords: Array
    probe: float
    whole: bool = True

    def thinned(self, count: int) -> "Cloud":
        points = some(self.points, count)
        return replace(self, points=points, chords=some(self.chords, len(points) // 3))


@dataclass(frozen=True)
class MeanTooth:
    """`error` is the greatest standard error of `outline` where it was measured. A lower `score` is likelier."""

    gear: Part
    outline: Outline
    pose: Pose
    error: float
    score: float


def mean_tooth(cloud: Cloud, gear: Part, drawn: Outline, pose: Pose) -> MeanTooth:
    """`gear` and `drawn` are the design's cavity, and `pose` lays that roughly on the points."""
    size, pose = pose.size, replace(pose, size=1.0)
    if isinstance(gear, DrawnGear):
        tooth = _bent(cloud.thinned(_MANY), gear, drawn.scaled(size), pose)
        half = tooth.outline
        tip = gear.tip_diameter + 2 * (half.outer_radius - drawn.outer_radius)
        cut = replace(gear, contour=half, tooth=half, tip_diameter=tip, root_diameter=2 * half.inner_radius)
        return replace(tooth, gear=cut)
    sizes = ["module", "thinning", "tip_diameter", "root_diameter", "root_radius", "tip_radius"]
    sizes += ["tip_relief", "tip_relief_diameter"]
    gear = replace(gear, **{key: getattr(gear, key) * size for key in sizes})
    few, outline = cloud.thinned(_FEW), drawn.scaled(size)
    tooth = _bent(few, gear, outline, pose)
    if cloud.whole and (other := _other_form(few, gear, tooth)):
        rival = _bent(few, *other, tooth.pose)
        if rival.score + _OTHER_FORM < tooth.score:
            (gear, outline), tooth = other, rival
    if len(cloud.points) > _FEW:
        tooth = _bent(cloud.thinned(_MANY), gear, outline, tooth.pose)
    return replace(tooth, gear=_nearest_gear(gear, tooth.outline))


def _with_involute(gear: InvoluteGear, base_radius: float, start_angle: float) -> InvoluteGear:
    gear = replace(gear, module=gear.module * 2 * base_radius / gear.base_diameter)
    thinner = (gear.start_angle - start_angle) * gear.pitch_diameter / gear.transverse_factor
    return replace(gear, thinning=gear.thinning + thinner)


def _nearest_gear(gear: InvoluteGear, outline: Outline) -> InvoluteGear:
    gear = _with_involute(
        gear, *fit_involute(outline.flank.sample(101)[5:-15], gear.base_diameter / 2, gear.side)
    )
    return replace(gear, tip_diameter=2 * outline.tip_radius, root_diameter=2 * outline.root_radius)


def _other_form(cloud: Cloud, gear: InvoluteGear, rough: MeanTooth) -> tuple[InvoluteGear, Outline] | None:
    """The involute gear that fits the points best, whatever the design's tip and root; None if there is none."""
    teeth, probe = rough.outline.teeth, cloud.probe
    radii = np.abs(cloud.points - rough.pose.center) - gear.side * probe
    root, tip = np.percentile(radii, [1, 99])[:: gear.side].tolist()
    heights = (radii - root) / (tip - root)
    on_flank = (heights > 0.4) & (heights < 0.85) & (gear.relief_at(radii) == 0)
    if on_flank.sum() < 8:
        return None
    flank = fit_flank(cloud.points[on_flank], rough.pose, teeth, probe, gear.side)
    gear = _with_involute(gear, flank.base_radius, flank.start_angle)
    gear = replace(gear, tip_diameter=2 * tip, root_diameter=2 * root)
    # All teeth are laid on the first, without the long lands of a test cavity.
    local = flank.pose.local(cloud.points)
    local *= np.exp(-2j * np.pi * np.round(np.angle(local) * teeth / (2 * np.pi)) / teeth)
    local = local[np.abs(np.angle(local)) <= np.pi / gear.teeth]
    try:
        gear = fit_root(fit_tip(gear, local, probe, flank.scatter), local, probe, flank.scatter)
        outline = gear_outline(gear)
        return gear, outline if teeth == gear.teeth else with_few_teeth(outline, teeth)
    except InputError:
        return None


def _modes(places: Array, derivative: bool = False) -> Array:
    """Outward plus i times counterclockwise moves that keep a tooth mirrored; `places` run from 0 to 1."""
    waves = _SPECTRUM * np.exp(1j * np.pi * np.outer(places, _ORDERS))
    waves = waves * (1j * np.pi * _ORDERS if derivative else 1)
    return np.hstack([waves.real, 1j * waves.imag[:, 1:]])


def _places(outline: Outline, runs: list[Array]) -> list[Array]:
    """Each point's share of the way along the half tooth. A test cavity's long root land counts as a short one."""
    spans = np.array([min(s.length, outline.depth if s.role == "root" else np.inf) for s in outline.half])
    lengths = [np.cumsum(np.abs(np.diff(run, prepend=run[0]))) for run in runs]
    return [
        (end - span * (1 - length / length[-1])) / spans.sum()
        for end, span, length in zip(np.cumsum(spans), spans, lengths, strict=True)
    ]


@dataclass(frozen=True, kw_only=True)
class _Bendable(Model):
    """The bend is a Gaussian process of the likeliest size. It is a vector, so corners stay corners.

    `shares` say how much each point counts.
    """

    shares: Array

    def posterior(self, fit: Registration, weights: Array) -> tuple[Array, Array, float]:
        """The step to the likeliest bend, that bend's covariance, and its cost in chi squared."""
        weights = weights * np.sqrt(self.shares)
        rows = -fit.jacobian * weights[:, None]
        of_pose, of_bend = rows[:, :4], rows[:, 4:]
        unbent = fit.residuals * weights + of_bend @ self.values
        to_pose = np.linalg.pinv(of_pose)
        bend, covariance, cost = _likeliest(of_bend - of_pose @ (to_pose @ of_bend), unbent)
        return np.append(to_pose @ (unbent - of_bend @ bend), bend - self.values), covariance, cost

    def solve(self, fit: Registration, weights: Array) -> tuple[Array, Array]:
        step = self.posterior(fit, weights)[0]
        return step, fit.residuals + fit.jacobian @ step


def _bent(cloud: Cloud, gear: Part, outline: Outline, pose: Pose) -> MeanTooth:
    nominal, count = Template.of(outline), len(cloud.points)
    modes = _modes(np.concatenate(_places(outline, samples(outline)[0]))) * np.sign(nominal.points)[:, None]
    shares = np.repeat([1, _CHORD_WEIGHT], [count, len(cloud.chords)])
    model = _Bendable(nominal, modes, np.zeros(modes.shape[1]), shares=shares)
    start = Registration(np.append(cloud.points, cloud.chords), pose, model, cloud.probe)
    fit = register(start, _WIDTHS * gear.tooth_size, 2)

    bend = fit.model.values
    scatter = max(trimmed_spread(fit.residuals[:count]), LEAST_NOISE)
    _, covariance, cost = replace(model, values=bend).posterior(fit, fit.inliers / scatter)
    seen = fit.model.effects[np.unique(fit.match.index[:count])]
    error = float(np.sqrt(((seen @ covariance) * seen).sum(axis=1).max()))
    score = 2 * count * math.log(scatter) + 9 * np.log1p(shares * (fit.residuals / scatter) ** 2 / 9).sum()
    runs = [segment.sample(257) for segment in outline.half]
    half = [_bent_segment(*each, bend) for each in zip(outline.half, _places(outline, runs), strict=True)]
    return MeanTooth(gear, outline.with_unit(half), fit.pose, error, float(score + cost))


def _likeliest(columns: Array, values: Array) -> tuple[Array, Array, float]:
    """Ridge regression with unit noise: the solution, its covariance, and its cost in chi squared."""
    strengths, axes = np.linalg.eigh(columns.T @ columns)
    strengths, pull = np.maximum(strengths, 0), axes.T @ (columns.T @ values)
    precisions = strengths + 1 / _BENDS[:, None] ** 2
    volumes = np.log(precisions * _BENDS[:, None] ** 2).sum(axis=1)
    best = int((volumes - (pull**2 / precisions).sum(axis=1)).argmin())
    solution = axes @ (pull / precisions[best])
    cost = volumes[best] + (solution**2).sum() / _BENDS[best] ** 2
    return solution, (axes / precisions[best]) @ axes.T, float(cost)


def _bent_segment(segment: Segment, places: Array, bend: Array) -> Curve:
    t, rate = np.linspace(0, 1, len(places)), np.ptp(places) / segment.length
    move, slope = CubicSpline(t, _modes(places) @ bend), CubicSpline(t, rate * _modes(places, True) @ bend)

    def point(t: Any) -> Any:
        before = segment.at(t)
        return before + np.sign(before) * move(t)

    def tangent(t: Any) -> Any:
        before, along = segment.at(t), segment.direction(t)
        return np.sign(along + np.sign(before) * (1j * (along / before).imag * move(t) + slope(t)))

    return Curve(point, tangent, role=segment.role)
