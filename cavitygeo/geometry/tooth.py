"""A gear's outline: tip, relief, involute flank, radial line and root."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, at_least, mm, named
from cavitygeo.geometry.approximate import SHORTEST
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import involute, roll_angle
from cavitygeo.geometry.numerics import solve
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.relief import below_rounding, relieved_flank
from cavitygeo.geometry.segments import Arc, Line, Segment
from cavitygeo.geometry.trochoid import largest_rack_radius, trochoid

Feature = Literal[
    "tip_diameter", "root_diameter", "tip_radius", "root_radius", "tip_relief", "tip_relief_diameter"
]

LEAST_LAND = 2.4 * SHORTEST
"""The narrowest tip or root land, in mm, that can still be written as an entity."""

_LEAST_RELIEF = 5 * SHORTEST  # Along the flank.
_NOTHING = 1e-9  # A segment shorter than this is rounding noise.


class MisfitError(InputError):
    """One size of a gear does not fit the others. Whoever knows the whole design finds its limit."""

    def __init__(self, feature: Feature) -> None:
        super().__init__(Finding("impossible-tooth", f"{named('gear.' + feature)} does not fit this tooth."))
        self.feature = feature


def gear_outline(gear: InvoluteGear, root: Sequence[Segment] | None = None) -> Outline:
    """The exact outline of `gear`; `root` replaces its own fillet, and must start on its flank."""
    check_proportions(gear)
    if gear.internal:
        return _ring_outline(gear)
    base_radius, beta = gear.base_diameter / 2, gear.start_angle
    tip, top = _tip(gear)
    fillet = list(_fillet(gear) if root is None else root)
    foot = abs(fillet[0].start) if fillet else gear.root_diameter / 2
    # The square root would blow rounding noise at the base circle up into a visible angle.
    bottom = float(roll_angle(foot, base_radius)) if foot > base_radius + _NOTHING else 0.0
    if (top**2 - bottom**2) * base_radius / 2 < 0.05 * gear.module:
        if gear.tip_radius and foot < gear.tip_diameter / 2 - 0.1 * gear.module:
            raise MisfitError("tip_radius")
        if gear.root == "radius":
            raise MisfitError("root_radius")
        raise refusal(
            "no-flank",
            f"With {named('gear.root')} = "
            f'"{gear.root}" the root leaves no involute flank below the tip. Raise '
            f"{named('gear.addendum')} or {named('gear.profile_shift')}, or give a small "
            f"{named('gear.root_radius')}.",
        )
    if gear.tip_relief:
        tip, top = _relieved_tip(gear, top, bottom)
    side: list[Segment] = [*tip, involute(base_radius, beta, top, bottom)]
    if foot < base_radius:
        side.append(Line(cmath.rect(base_radius, beta), cmath.rect(foot, beta), role="radial"))
    return closed([*side, *fillet], gear.teeth)


def _ring_outline(ring: InvoluteGear) -> Outline:
    """A ring's outline. Each gap has the shape of an external tooth, whose tip radius is the ring's fillet."""
    core = replace(
        ring.counterpart, root="radius" if ring.tip_radius else "none", root_radius=ring.tip_radius
    )
    radius = ring.root_radius if ring.root == "radius" else 0.0
    if ring.root == "full":

        def past_the_middle(radius: float) -> float:
            return -float(core.half_angle(core.tip_diameter / 2 - radius) - 2 * radius / core.base_diameter)

        radius = solve(past_the_middle, 0, (core.tip_diameter - core.base_diameter) / 2, steps=64) * (
            1 - 1e-11
        )
    try:
        return gear_outline(replace(core, tip_radius=radius)).counterpart()
    except MisfitError as misfit:
        if misfit.feature == "tip_radius" and ring.root == "full":
            raise refusal(
                "no-flank",
                f"With {named('gear.root')} = "
                '"full" the fillet leaves this ring no flank. Give a '
                f"{named('gear.root_radius')} instead.",
            ) from None
        swapped: dict[Feature, Feature] = {"tip_radius": "root_radius", "root_radius": "tip_radius"}
        raise MisfitError(swapped.get(misfit.feature, misfit.feature)) from None


def closed(side: Sequence[Segment], teeth: int) -> Outline:
    """The outline whose tooth has this side, with the root circle up to the middle of the gap."""
    radius, angle = cmath.polar(side[-1].end)
    land = Arc(0j, radius, angle, math.pi / teeth - angle, role="root")
    half = tuple(segment for segment in [*side, land] if segment.length > _NOTHING)
    return Outline(half, teeth, internal=radius > abs(side[0].start))


def with_few_teeth(outline: Outline, teeth: int) -> Outline:
    """A disc that carries only this many of the outline's teeth, evenly spaced."""
    return closed(outline.side, teeth)


def check_proportions(gear: InvoluteGear) -> None:
    """Refuses a tooth that cannot exist even without fillets."""
    tip, root = gear.tip_diameter, gear.root_diameter
    if gear.internal and min(root - max(tip, gear.base_diameter), tip) < 0.2 * gear.module:
        raise refusal(
            "impossible-tooth",
            f"A ring's root diameter, {mm(root)}, must lie well outside its tip diameter, {mm(tip)}, and its base "
            f"diameter, {mm(gear.base_diameter)}. Check {named('gear.root_diameter')}, {named('gear.tip_diameter')} "
            f"and {named('gear.profile_shift')}.",
        )
    if root < 0.2 * gear.module:
        raise refusal(
            "impossible-tooth",
            f"The root diameter would be {mm(root)}, which leaves no gear body. Lower {named('gear.dedendum')}, or "
            f"raise {named('gear.teeth')} or {named('gear.profile_shift')}.",
        )
    for name, diameter in (("root", root), ("base", gear.base_diameter)):
        if tip - diameter < 0.2 * gear.module and not gear.internal:
            raise refusal(
                "no-flank",
                f"The tip diameter, {mm(tip)}, leaves no flank above the {name} diameter, {mm(diameter)}. Raise "
                f"{named('gear.tip_diameter')} to {at_least(diameter + 0.21 * gear.module, 'gear.tip_diameter')} or "
                f"more, or raise {named('gear.addendum')} or {named('gear.profile_shift')}.",
            )
    if gear.half_angle(tip / 2) * tip < LEAST_LAND:
        raise MisfitError("tip_diameter")
    if (math.pi / gear.teeth - gear.half_angle(root / 2)) * root < LEAST_LAND:
        raise MisfitError("root_diameter")


def _on_normal(gear: InvoluteGear, roll_length: float, offset: float = 0.0) -> complex:
    """The point that lies `offset` outside the flank, on its normal at `roll_length`."""
    base_radius = gear.base_diameter / 2
    unwinding = cmath.exp(1j * (gear.start_angle - roll_length / base_radius))
    return unwinding * complex(base_radius, roll_length + offset)


def _tip(gear: InvoluteGear) -> tuple[list[Segment], float]:
    """The tip land and its rounding, and the roll angle at which the flank starts."""
    radius, base_radius, rounding = gear.tip_diameter / 2, gear.base_diameter / 2, gear.tip_radius
    roll_length = float(gear.roll_length(radius - rounding)) + rounding
    center = _on_normal(gear, roll_length, -rounding)
    if radius - rounding <= base_radius or not 0 <= cmath.phase(center) < math.pi / gear.teeth:
        raise MisfitError("tip_radius")
    land = Arc(0j, radius, 0.0, cmath.phase(center), role="tip")
    tip: list[Segment] = [land]
    if rounding:
        tip.append(Arc.about(center, land.end, _on_normal(gear, roll_length), "tip_round"))
    return tip, roll_length / base_radius


def _relieved_tip(gear: InvoluteGear, top: float, bottom: float) -> tuple[list[Segment], float]:
    """`_tip` with the relief, for a flank that would run from roll angle `top` to `bottom` without it."""
    radius, base_radius = gear.tip_diameter / 2, gear.base_diameter / 2
    start = gear.relief_rolls[0] / base_radius
    if (top**2 - start**2) * base_radius / 2 < _LEAST_RELIEF:
        raise MisfitError("tip_relief_diameter")
    if (start**2 - bottom**2) * base_radius / 2 < 0.05 * gear.module:
        # With some to spare, for the cavity.
        least = gear.diameter_at(math.sqrt((bottom * base_radius) ** 2 + 0.2 * gear.module * base_radius))
        raise refusal(
            "no-flank",
            f"The tip relief leaves no involute flank below it. Raise {named('gear.tip_relief_diameter')} to "
            f"{at_least(least, 'gear.tip_relief_diameter')} or more.",
        )
    if gear.relieved_angle(radius) * 2 * radius < LEAST_LAND:
        raise MisfitError("tip_relief")
    relief, center = below_rounding(relieved_flank(gear), gear.tip_radius)
    if cmath.phase(center) < 0:
        raise MisfitError("tip_relief")
    land = Arc(0j, radius, 0.0, cmath.phase(center), role="tip")
    rounding = [Arc.about(center, land.end, relief.start, "tip_round")] if gear.tip_radius else []
    return [land, *rounding, relief], start


def _fillet_circle(gear: InvoluteGear, radius: float) -> tuple[complex, complex]:
    """Center of the circle that touches the root circle and the flank, and where it touches the flank."""
    root_radius, base_radius = gear.root_diameter / 2, gear.base_diameter / 2
    tangent_length = math.sqrt(root_radius**2 + 2 * root_radius * radius)
    if tangent_length <= base_radius:
        along = cmath.exp(1j * gear.start_angle)
        return along * complex(tangent_length, radius), along * tangent_length
    roll_length = math.sqrt((root_radius + radius) ** 2 - base_radius**2) - radius
    return _on_normal(gear, roll_length, radius), _on_normal(gear, roll_length)


def largest_fillet(gear: InvoluteGear, roll_length: float) -> float:
    """The radius of the fillet that meets the flank at `roll_length`."""
    root_radius = gear.root_diameter / 2
    return (gear.diameter_at(roll_length) ** 2 / 4 - root_radius**2) / (2 * (root_radius - roll_length))


def _fillet(gear: InvoluteGear) -> list[Segment]:
    def overshoot(radius: float) -> float:
        return cmath.phase(_fillet_circle(gear, radius)[0]) - math.pi / gear.teeth

    radius = gear.root_radius
    if gear.root == "trochoid":
        return [_generated(gear)]
    if gear.root == "full":
        radius = solve(overshoot, 0, 100 * gear.module, steps=64)
    if gear.root == "none" or not radius:
        return []
    if overshoot(radius) > 1e-12:
        raise MisfitError("root_radius")
    center, foot = _fillet_circle(gear, radius)
    return [Arc.about(center, foot, cmath.rect(gear.root_diameter / 2, cmath.phase(center)), "fillet")]


def _generated(gear: InvoluteGear) -> Segment:
    room = largest_rack_radius(gear)
    if room < gear.root_radius - _NOTHING:
        raise MisfitError("root_diameter" if room < 0 else "root_radius")
    root = trochoid(gear)
    points = root.sample(200)
    if 2 * points.imag.min() < 0.05 * gear.module:
        raise refusal(
            "undercut",
            f"With {named('gear.root')} = "
            '"trochoid" the undercut cuts the teeth off. Raise '
            f"{named('gear.profile_shift')}, {named('gear.teeth')} or {named('gear.pressure_angle')}.",
        )
    steps = (np.diff(points) / root.direction(np.linspace(0, 1, 199))).real
    if steps.min() * 199 < 10 * SHORTEST:
        raise refusal(
            "impossible-tooth",
            f"With {named('gear.root')} = "
            '"trochoid" the rack leaves a cusp or a sharp corner in this root. Raise '
            f"{named('gear.rack_tip_radius')}, lower {named('gear.profile_shift')}, or use {named('gear.root')} = "
            '"full".',
        )
    return root
