"""The mean half tooth of measured steel: the likeliest of a few gear forms, bent smoothly onto the points."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize
from scipy.interpolate import CubicSpline

from cavitygeo.errors import InputError
from cavitygeo.geometry.drawn import DrawnGear, Part
from cavitygeo.geometry.gear import InvoluteGear, RootForm
from cavitygeo.geometry.involute import fit_involute
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Curve, Segment
from cavitygeo.geometry.tooth import gear_outline, with_few_teeth
from cavitygeo.measure.scan.align import Pose
from cavitygeo.measure.scan.template import Template, pose_columns, robust_spread, samples, trimmed_spread

LEAST_SCATTER = 1e-4

_ORDERS = np.arange(33)
_SPECTRUM = 1 / (4 + _ORDERS**2)
_BENDS = np.geomspace(1e-5, 10, 25)  # The sizes of bend that are tried, in mm.
_CHORD_WEIGHT = 1e-3
_OTHER_FORM = 40  # Chi squared by which another form must beat the drawing's.
_ROUNDED = 12  # And a rounded corner a sharp one.


@dataclass(frozen=True)
class Cloud:
    """`points` lie `probe` inside the cavity. `chords` are on a drawing's lines, and only settle what the
    points leave open, such as a land between two corners.
    """

    points: Array
    chords: Array
    probe: float

    def thinned(self, count: int) -> "Cloud":
        def some(points: Array, count: int) -> Array:
            return np.asarray(np.sort(points)[np.random.default_rng(0).permutation(len(points))[:count]])

        return Cloud(
            some(self.points, count), some(self.chords, min(count, len(self.points)) // 3), self.probe
        )

    def local(self, pose: Pose) -> Array:
        return pose.local(np.append(self.points, self.chords))

    @property
    def weights(self) -> Array:
        return np.repeat([1, _CHORD_WEIGHT], [len(self.points), len(self.chords)])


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
    if isinstance(gear, DrawnGear):
        tooth = _bent(cloud.thinned(40_000), gear, drawn.scaled(pose.size), pose)
        half, tip = tooth.outline, gear.tip_diameter + 2 * (tooth.outline.outer_radius - drawn.outer_radius)
        return replace(
            tooth,
            gear=replace(
                gear, contour=half, tooth=half, tip_diameter=tip, root_diameter=2 * half.inner_radius
            ),
        )
    sizes = ["module", "thinning", "tip_diameter", "root_diameter", "root_radius", "tip_radius"]
    sizes += ["tip_relief", "tip_relief_diameter"]
    gear = replace(gear, **{key: getattr(gear, key) * pose.size for key in sizes})
    forms = [
        (gear, drawn.scaled(pose.size), pose),
        *_other_forms(cloud.thinned(1500), gear, drawn.teeth, pose),
    ]
    few = cloud.thinned(4000)
    tried = [_bent(few, *form) for form in forms]
    best = min(range(len(forms)), key=lambda i: tried[i].score + _OTHER_FORM * (i > 0))
    tooth = _bent(cloud.thinned(40_000), *forms[best]) if len(cloud.points) > 4000 else tried[best]
    return replace(tooth, gear=_nearest_gear(tooth.gear.require_involute("This"), tooth.outline))


def _with_involute(gear: InvoluteGear, base_radius: float, start_angle: float) -> InvoluteGear:
    gear = replace(gear, module=gear.module * 2 * base_radius / gear.base_diameter)
    thinner = (gear.start_angle - start_angle) * gear.pitch_diameter / gear.stretch
    return replace(gear, thinning=gear.thinning + thinner)


def _nearest_gear(gear: InvoluteGear, outline: Outline) -> InvoluteGear:
    gear = _with_involute(
        gear, *fit_involute(outline.flank.sample(101)[5:-15], gear.base_diameter / 2, gear.side)
    )
    return replace(gear, tip_diameter=2 * outline.tip_radius, root_diameter=2 * outline.root_radius)


def _other_forms(
    cloud: Cloud, gear: InvoluteGear, teeth: int, pose: Pose
) -> Iterator[tuple[InvoluteGear, Outline, Pose]]:
    """The involute gears that fit best with a sharp or round root, and with a generated one."""
    roots: tuple[RootForm, ...] = ("radius",) if gear.internal else ("radius", "trochoid")
    for root in roots:
        try:
            yield _InvoluteFit(cloud, replace(gear, root=root), teeth, pose).solved()
        except InputError:
            continue  # No tooth of these proportions has such a root.


class _InvoluteFit:
    """The unknowns, all in mm, are the changes of the pose and of four sizes, and the tip and root radius."""

    def __init__(self, cloud: Cloud, gear: InvoluteGear, teeth: int, pose: Pose) -> None:
        self.cloud, self.gear, self.teeth, self.pose = cloud, gear, teeth, pose

    def form(self, unknowns: Array) -> tuple[InvoluteGear, Outline, Pose]:
        x, y, turn, base, thicker, tip, root, tip_radius, root_radius = unknowns.round(9).tolist()
        gear, radius = self.gear, self.gear.base_diameter / 2
        unwinds = gear.side * base * math.tan(gear.alpha)  # So that the thickness stays.
        gear = replace(
            _with_involute(gear, radius + base, gear.start_angle + (thicker - unwinds) / radius),
            tip_diameter=gear.tip_diameter + 2 * tip,
            root_diameter=gear.root_diameter + 2 * root,
            tip_radius=tip_radius,
            root_radius=root_radius,
        )
        try:
            outline = gear_outline(
                gear if root_radius or gear.root != "radius" else replace(gear, root="none")
            )
        except InputError:
            if gear.root != "radius":
                raise
            outline = gear_outline(gear := replace(gear, root="full", root_radius=0.0))
        if self.teeth != gear.teeth:
            outline = with_few_teeth(outline, self.teeth)
        return gear, outline, self.pose.moved(x, y, turn / radius)

    def residuals(self, unknowns: Array) -> Array:
        try:
            _, outline, pose = self.form(unknowns)
        except InputError:
            return self.cloud.weights * self.gear.module
        distance = Template(samples(outline)[0], self.teeth).match(self.cloud.local(pose)).distance
        return np.asarray((distance + self.cloud.probe) * np.sqrt(self.cloud.weights))

    def jacobian(self, unknowns: Array) -> Array:
        return np.asarray(optimize.approx_fprime(unknowns, self.residuals, 1e-4 * self.gear.module))

    def solved(self) -> tuple[InvoluteGear, Outline, Pose]:
        module = self.gear.module
        unknowns, scatter = np.array([0] * 7 + [0.08, 0.15]) * module, 0.05 * module
        low = [-0.5 * module] * 7 + [0, 0]
        for _ in range(2):
            unknowns = optimize.least_squares(
                self.residuals,
                unknowns,
                self.jacobian,
                bounds=(low, 1.5 * module),
                loss="cauchy",
                f_scale=scatter,
                ftol=1e-3,
                gtol=None,
                max_nfev=12,
            ).x
            scatter = 3 * max(
                robust_spread(self.residuals(unknowns)[: len(self.cloud.points)]), LEAST_SCATTER
            )

        def cost(at: Array) -> float:
            return 9 * float(np.log1p((self.residuals(at) / scatter) ** 2).sum())

        for corner in (7, 8):
            sharp = np.where(np.arange(9) == corner, 0, unknowns)
            if cost(sharp) < cost(unknowns) + _ROUNDED:
                unknowns = sharp
        return self.form(unknowns)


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


def _bent(cloud: Cloud, gear: Part, outline: Outline, pose: Pose) -> MeanTooth:
    """The bend is a Gaussian process of the likeliest size. It is a vector, so corners stay corners."""
    runs, count = samples(outline)[0], len(cloud.points)
    start, breaks = np.concatenate(runs), np.cumsum([len(run) for run in runs])[:-1]
    modes = _modes(np.concatenate(_places(outline, runs))) * np.sign(start)[:, None]
    bend = np.zeros(modes.shape[1])
    for least in np.array([0.03, 0.01, 0.003, 0.001, 0, 0]) * gear.tooth_size:
        template, local = Template(np.split(start + modes @ bend, breaks), outline.teeth), cloud.local(pose)
        match = template.match(local)
        residuals = match.distance + cloud.probe
        scatter = max(trimmed_spread(residuals[:count]), LEAST_SCATTER)
        root = np.sqrt(cloud.weights / (1 + (residuals / max(4 * scatter, least)) ** 4)) / max(
            scatter, least / 4
        )
        # At a corner the point's own direction counts, not the outline's.
        normal = match.normal * np.exp(-2j * np.pi * match.tooth / outline.teeth)
        columns = (modes[match.index] * (normal.real - 1j * match.side * normal.imag)[:, None]).real
        moves, values = (
            -pose_columns(local, match.normal) * root[:, None],
            (residuals + columns @ bend) * root,
        )
        columns *= root[:, None]
        to_pose = np.linalg.pinv(moves)
        bend, covariance, penalty = _likeliest(columns - moves @ (to_pose @ columns), values)
        pose = pose.moved(*to_pose @ (values - columns @ bend))
    seen = (modes * template.normals.conj()[:, None]).real[np.unique(match.index[:count])]
    error = float(np.sqrt(((seen @ covariance) * seen).sum(axis=1).max()))
    score = 2 * count * math.log(scatter) + 9 * np.log1p(cloud.weights * (residuals / scatter) ** 2 / 9).sum()
    runs = [segment.sample(257) for segment in outline.half]
    half = [_bent_segment(*each, bend) for each in zip(outline.half, _places(outline, runs), strict=True)]
    return MeanTooth(gear, outline.with_unit(half), pose, error, float(score + penalty))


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
