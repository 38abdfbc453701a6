"""An involute tooth through points: first its flank and axis, then its tip and root."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from cavitygeo.errors import InputError
from cavitygeo.geometry.gear import InvoluteGear, RootForm
from cavitygeo.geometry.involute import unwound
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.tooth import gear_outline
from cavitygeo.geometry.trochoid import largest_rack_radius
from cavitygeo.measure.scan.align import Pose
from cavitygeo.measure.scan.template import Template, robust_spread

FINEST = 5e-5
"""No file is taken to be truer than this, in mm."""


def fit_flank(points: Array, pose: Pose, teeth: int, probe: float) -> tuple[Pose, float, float, float]:
    """Pose, base radius, start angle and scatter of the involute through points that lie on flanks."""
    pitch = math.tau / teeth

    def polar(pose: Pose) -> tuple[Array, Array]:
        local = pose.local(points)
        return np.abs(local), np.abs((np.angle(local) + pitch / 2) % pitch - pitch / 2)

    def off(values: Array) -> Array:
        x, y, turn, base, start = values
        radii, angles = polar(pose.moved(x, y, turn / size))
        return np.asarray(base * (angles - start / size + unwound(radii, base)) - probe)

    radii, angles = polar(pose)
    size, height = float(np.median(radii)), float(np.ptp(radii))
    starts = [
        np.array([0, 0, 0, base, size * np.median(angles + unwound(radii, base) - probe / base)])
        for base in size * np.cos(np.radians([12, 17, 22, 28, 35, 45]))
    ]
    values = min(starts, key=lambda values: float(np.abs(off(values)).mean()))
    bounds = ([-np.inf] * 3 + [0.3 * size, -np.inf], [np.inf] * 3 + [float(radii.max()), np.inf])
    for width in (0.1 * height, 0, 0):
        width = max(width, 3 * robust_spread(off(values)), FINEST)
        values = least_squares(off, values, bounds=bounds, loss="cauchy", f_scale=width, max_nfev=30).x
    x, y, turn, base, start = values.tolist()
    return pose.moved(x, y, turn / size), base, start / size, robust_spread(off(values))


def fit_tip(gear: InvoluteGear, local: Array, probe: float, scatter: float) -> InvoluteGear:
    """With the tip diameter and tip radius that suit the points."""
    points = local[np.abs(local) > (3 * gear.tip_diameter + gear.root_diameter) / 8 + probe]
    # The root is not known yet, and must not be what keeps this tooth from existing.
    stub = replace(gear, root="none", root_diameter=(gear.tip_diameter + 2 * gear.root_diameter) / 3)

    def tooth(diameter: float, radius: float = 0.0) -> InvoluteGear:
        return replace(stub, tip_diameter=diameter, tip_radius=abs(radius))

    sharp = _fitted(tooth, [[gear.tip_diameter]], points, probe, scatter)
    # A land that is drawn by its corners alone would fit any longer tooth too.
    top = 2 * (float(np.abs(points).max()) - probe) if len(points) else math.inf
    sharp = sharp[0], tooth(min(sharp[1].tip_diameter, top))
    starts = [[sharp[1].tip_diameter, share * gear.module] for share in (0.04, 0.1, 0.2, 0.3, 0.45)]
    best = _simplest([sharp], [_fitted(tooth, starts, points, probe, scatter)])
    return replace(gear, tip_diameter=best.tip_diameter, tip_radius=best.tip_radius)


def fit_root(
    gear: InvoluteGear, local: Array, probe: float, scatter: float, only_radius: bool = False
) -> InvoluteGear:
    """With the root form, its radius and the root diameter that suit the points.

    `only_radius` is for the gap of a ring, whose root is the ring's tip and so is sharp or has a radius.
    """
    points = local[np.abs(local) < (gear.tip_diameter + gear.root_diameter) / 4 + probe]

    def fitted(form: RootForm, *shares: float) -> tuple[float, InvoluteGear]:
        def tooth(diameter: float, radius: float = 0.0) -> InvoluteGear:
            new = replace(gear, root=form, root_diameter=diameter, root_radius=abs(radius))
            if form == "trochoid":
                # A little short of the limit, so that it still fits when it is rounded for the file.
                return replace(new, root_radius=max(min(abs(radius), largest_rack_radius(new) - 3e-4), 0))
            return new

        starts = [[gear.root_diameter, share * gear.module] for share in shares] or [[gear.root_diameter]]
        return _fitted(tooth, starts, points, probe, scatter)

    cost, sharp = fitted("none")
    bottom = 2 * (float(np.abs(points).min()) - probe) if len(points) else 0  # As for the tip.
    cost -= 0.5  # With no points on the bottom of the gap, a full round fits just as well.
    plain = [(cost, replace(sharp, root_diameter=max(sharp.root_diameter, bottom)))]
    rounded = [fitted("radius", 0.05, 0.15, 0.3, 0.45, 0.6)]
    if not only_radius:
        plain.append(fitted("full"))
        rounded.append(fitted("trochoid", 0.05, 0.15, 0.25, 0.38))
    return _simplest(plain, rounded)


def _simplest(
    plain: list[tuple[float, InvoluteGear]], with_radius: list[tuple[float, InvoluteGear]]
) -> InvoluteGear:
    """A radius must earn its place, by more than noise would give it."""
    return min([*plain, *((1.01 * cost + 1.5, gear) for cost, gear in with_radius)], key=lambda f: f[0])[1]


def _fitted(
    tooth: Callable[..., InvoluteGear], starts: list[list[float]], points: Array, probe: float, scatter: float
) -> tuple[float, InvoluteGear]:
    """The robust cost, infinite if no such tooth exists, and the best tooth."""
    module, points = tooth(*starts[0]).module, points[:1500]

    def off(values: Array) -> Array:
        try:
            outline = gear_outline(tooth(*values.tolist()))
        except InputError:
            return np.full(len(points), 10 * module)
        runs = [segment.sample(200) for segment in outline.unit]
        return np.asarray(Template(runs, outline.teeth).match(points).distance - probe)

    def cost(values: Array, width: float) -> float:
        return float(np.log1p((off(values) / width) ** 2).sum())

    width = 3 * max(scatter, FINEST)
    start = min(np.array(starts), key=lambda values: cost(values, max(0.02 * module, width)))
    if not len(points) or off(start).min() == 10 * module:
        return math.inf, tooth(*start.tolist())
    for scale in (max(0.01 * module, width), width):
        # About 1, so that the steps of the derivative are a ten-thousandth of the module.
        def shifted(step: Array, start: Array = start) -> Array:
            return off(start + (step - 1) * module)

        step = least_squares(
            shifted,
            np.ones(len(start)),
            loss="cauchy",
            f_scale=scale,
            diff_step=[1e-4] * len(start),
            max_nfev=12,
            ftol=1e-4,
        ).x
        start = start + (step - 1) * module
    return cost(start, width), tooth(*start.tolist())
