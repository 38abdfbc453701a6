"""The tip and root of an involute tooth whose flank is known, through points about its axis."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from cavitygeo.errors import InputError
from cavitygeo.geometry.gear import InvoluteGear, RootForm
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.tooth import gear_outline
from cavitygeo.geometry.trochoid import largest_rack_radius
from cavitygeo.measure.identify.flank import FINEST
from cavitygeo.measure.scan.template import Template

_SAMPLE = 1500


def _height(gear: InvoluteGear, local: Array, probe: float) -> Array:
    """How high each point's surface lies on the tooth, from 0 at the root to 1 at the tip."""
    diameters = 2 * (np.abs(local) - gear.side * probe)
    return np.asarray((diameters - gear.root_diameter) / (gear.tip_diameter - gear.root_diameter))


def _within(gear: InvoluteGear, diameter: float, points: Array, probe: float) -> float:
    """The diameter, as far as the points reach: a land that is drawn by its corners alone fits any longer tooth too."""
    reached = 2 * (np.abs(points) - gear.side * probe)
    return float(np.clip(diameter, reached.min(), reached.max())) if len(points) else diameter


def fit_tip(gear: InvoluteGear, local: Array, probe: float, scatter: float) -> InvoluteGear:
    """The gear with the tip diameter and tip radius that suit the points."""
    points = local[_height(gear, local, probe) > 0.75]
    # The root is not known yet, and must not be what keeps this tooth from existing.
    stub = replace(gear, root="none", root_diameter=(gear.tip_diameter + 2 * gear.root_diameter) / 3)

    def tooth(diameter: float, radius: float = 0.0) -> InvoluteGear:
        return replace(stub, tip_diameter=diameter, tip_radius=abs(radius))

    sharp = _fitted(tooth, [[gear.tip_diameter]], points, probe, scatter)
    sharp = sharp[0], tooth(_within(gear, sharp[1].tip_diameter, points, probe))
    starts = [[sharp[1].tip_diameter, share * gear.module] for share in (0.04, 0.1, 0.2, 0.3, 0.45)]
    best = _simplest([sharp], [_fitted(tooth, starts, points, probe, scatter)])
    return replace(gear, tip_diameter=best.tip_diameter, tip_radius=best.tip_radius)


def fit_root(
    gear: InvoluteGear, local: Array, probe: float, scatter: float, only_radius: bool = False
) -> InvoluteGear:
    """The gear with the root form, its radius and the root diameter that suit the points.

    `only_radius` is for the gap of a ring, whose root is the ring's tip and so is sharp or has a radius.
    """
    points = local[_height(gear, local, probe) < 0.5]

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
    cost -= 0.5  # With no points on the bottom of the gap, a full round fits just as well.
    plain = [(cost, replace(sharp, root_diameter=_within(gear, sharp.root_diameter, points, probe)))]
    rounded = [fitted("radius", 0.05, 0.15, 0.3, 0.45, 0.6)]
    if not only_radius:
        plain.append(fitted("full"))
    if not only_radius and not gear.internal:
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
    module, points = tooth(*starts[0]).module, points[:_SAMPLE]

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
