"""The published methods. Each is a function from a part and its shrinkage to the cavity, as a gear."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from cavitygeo.compensation.model import ShrinkageModel
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.errors import refusal
from cavitygeo.findings import at_least, at_most, fixed, named
from cavitygeo.geometry.gear import Gear, InvoluteGear
from cavitygeo.geometry.involute import inv, unwound
from cavitygeo.geometry.numerics import solve

Method = Literal[
    "unified", "parameters", "module", "pressure-angle", "pressure-angle-empirical", "handbook", "direct"
]

AnyPart = TypeVar("AnyPart", bound=Gear)

ONE_RATE_METHODS = ("module", "pressure-angle", "pressure-angle-empirical", "handbook")


@dataclass(frozen=True)
class CavitySettings:
    """The `[cavity]` section of a design."""

    method: Method = "unified"
    fit_diameters: tuple[float, float] | None = None
    scale_thinning: bool = True
    test_teeth: int | None = None
    steel_safe: bool = False
    taper: float = 0.0

    @property
    def next_method(self) -> Method:
        """The method for a cavity corrected by four measured rates."""
        return "unified" if self.method in ONE_RATE_METHODS else self.method

    def molded(self, part: AnyPart) -> AnyPart:
        """A test cavity has no root fillet: heights are measured from its root corners (Kim 2000, section 3)."""
        if self.test_teeth and isinstance(part, InvoluteGear):
            return replace(part, root="none", root_radius=0.0)
        return part


def unified(part: InvoluteGear, rates: Shrinkage, settings: CavitySettings) -> InvoluteGear:
    """Kim 2000, eq. 12–31: circles and chords map apart, and one involute goes through two points."""
    model = ShrinkageModel.of(part, rates)
    base_radius, beta = _involute_through(
        [complex(model.to_cavity(p)) for p in _fit_points(part, settings)], part.side
    )
    return with_involute(part, model, base_radius, beta)


def with_involute(part: InvoluteGear, model: ShrinkageModel, base_radius: float, beta: float) -> InvoluteGear:
    """The cavity with this involute, whose pitch and root circles follow Kim 2000, eq. 14."""
    pitch, root = (2 * model.cavity_radius(d / 2) for d in (part.pitch_diameter, part.root_diameter))
    return _as_gear(part, model.rates, pitch, root, base_radius, beta)


def parameters(part: InvoluteGear, rates: Shrinkage, settings: CavitySettings) -> InvoluteGear:
    """Lee 1996, eq. 8–33: points map at equal relative height."""
    model = ShrinkageModel.of(part, rates)
    depth = part.chordal_depth / (1 - rates.depth)
    reference = rates.grown(part.tip_diameter) / 2 - depth

    def mapped(point: complex) -> complex:
        return complex(reference + model.relative_height(point) * depth, model.cavity_half_thickness(point))

    base_radius, beta = _involute_through([mapped(point) for point in _fit_points(part, settings)], part.side)
    pitch = 2 * mapped(_flank_point(part, part.pitch_diameter)).real
    root = 2 * solve(
        lambda radius: radius * math.cos(beta - part.side * unwound(radius, base_radius)) - reference,
        reference,
        reference + abs(depth),
    )
    return _as_gear(part, rates, pitch, root, base_radius, beta)


def module(part: InvoluteGear, rates: Shrinkage, settings: CavitySettings) -> InvoluteGear:
    """Kim 2000, eq. 5: everything scales."""
    thinning = rates.grown(part.thinning) if settings.scale_thinning else part.thinning
    return replace(_sized(part, rates), module=rates.grown(part.module), thinning=thinning)


def pressure_angle(part: InvoluteGear, rates: Shrinkage, settings: CavitySettings) -> InvoluteGear:
    """Kim 2000, eq. 6–7: the base circle scales while the module stays."""
    alpha = _angle(rates.grown(math.cos(part.alpha)))
    shift = part.profile_shift * math.tan(part.alpha) + part.teeth / 2 * float(inv(part.alpha) - inv(alpha))
    return replace(
        _sized(part, rates), pressure_angle=math.degrees(alpha), profile_shift=shift / math.tan(alpha)
    )


def pressure_angle_empirical(part: InvoluteGear, rates: Shrinkage, settings: CavitySettings) -> InvoluteGear:
    """Lee 1996, eq. 2."""
    s, x = rates.diameter, part.profile_shift
    alpha = _angle((1 + 2 * s) / (1 + s) * math.cos(part.alpha))
    shift = x + s / 2 * (part.teeth + 2 * (part.side + x))
    return replace(_sized(part, rates), pressure_angle=math.degrees(alpha), profile_shift=shift)


def handbook(part: InvoluteGear, rates: Shrinkage, settings: CavitySettings) -> InvoluteGear:
    """The gear handbook's eq. 18-11 to 18-14: module and angle both change."""
    alpha = _angle(math.cos(part.alpha) * (1 + rates.diameter))
    return replace(module(part, rates, CavitySettings()), pressure_angle=math.degrees(alpha))


METHODS: dict[Method, Callable[[InvoluteGear, Shrinkage, CavitySettings], InvoluteGear]] = {
    "unified": unified,
    "parameters": parameters,
    "module": module,
    "pressure-angle": pressure_angle,
    "pressure-angle-empirical": pressure_angle_empirical,
    "handbook": handbook,
}


def with_helix(section: InvoluteGear, part: InvoluteGear, rates: Shrinkage) -> InvoluteGear:
    """The methods work on the transverse section. The twist across the face stays, so the lead grows with it."""
    return section.with_lead(part.lead / (1 - rates.of_lead), part.hand) if part.lead else section


def _sized(part: InvoluteGear, rates: Shrinkage) -> InvoluteGear:
    """The part with its tip and root diameters, its radii and its relief grown by the diameter rate."""
    return replace(
        part,
        tip_diameter=rates.grown(part.tip_diameter),
        root_diameter=rates.grown(part.root_diameter),
        root_radius=rates.grown(part.root_radius),
        tip_radius=rates.grown(part.tip_radius),
        tip_relief=rates.grown(part.tip_relief),
        tip_relief_diameter=rates.grown(part.tip_relief_diameter),
    )


def _angle(cosine: float) -> float:
    if cosine > math.cos(math.radians(1)):
        raise refusal(
            "method-fails",
            f"This {named('cavity.method')} leaves the cavity no pressure angle: its base circle would reach its "
            'pitch circle. Use cavity.method = "module" or "direct", or a larger gear.pressure_angle.',
        )
    return math.acos(cosine)


def _flank_point(gear: InvoluteGear, diameter: float) -> complex:
    return cmath.rect(diameter / 2, gear.half_angle(diameter / 2))


def _fit_points(part: InvoluteGear, settings: CavitySettings) -> list[complex]:
    """The two flank points that fix the involute: by default a quarter of the way in from each end."""
    low, high = sorted((part.root_diameter, part.involute_top))
    low = max(low, part.base_diameter)
    first, second = sorted(settings.fit_diameters or (0.75 * low + 0.25 * high, 0.25 * low + 0.75 * high))
    if first < low or second > high or second - first < 0.05 * (high - low):
        raise refusal(
            "out-of-range",
            f"{named('cavity.fit_diameters')} must be two diameters well apart on the part's involute, from "
            f"{at_least(low)} to {at_most(high)}. Change them, or leave the key out.",
        )
    return [_flank_point(part, first), _flank_point(part, second)]


def _involute_through(points: list[complex], side: int) -> tuple[float, float]:
    """Base radius and start angle (Kim 2000, eq. 24–27), with the base radius as the one unknown."""
    (r1, zeta1), (r2, zeta2) = ((abs(point), side * cmath.phase(point)) for point in points)

    def excess(base_radius: float) -> float:
        return float(zeta1 - zeta2 - unwound(r2, base_radius) + unwound(r1, base_radius))

    if excess(r1) < 0:
        raise refusal(
            "method-fails",
            "No involute passes through the two compensated flank points. Check shrinkage.thickness_root and "
            f"shrinkage.thickness_tip, raise cavity.fit_diameters, or use {fixed('cavity.method', 'direct')}.",
        )
    base_radius = solve(excess, 0.01 * r1, r1)
    return base_radius, side * (zeta1 + float(unwound(r1, base_radius)))


def _as_gear(
    part: InvoluteGear, rates: Shrinkage, pitch: float, root: float, base_radius: float, beta: float
) -> InvoluteGear:
    """The design parameters of a cavity with these circles and this involute (Kim 2000, eq. 15–16, 28–30)."""
    sized, m, alpha = _sized(part, rates), pitch / part.teeth, _angle(2 * base_radius / pitch)
    unthinned = replace(
        sized,
        module=m,
        pressure_angle=math.degrees(alpha),
        profile_shift=(sized.tip_diameter - pitch) / (2 * m) - part.side * part.addendum,
        thinning=0.0,
        root_diameter=root,
    )
    cavity = replace(
        unthinned, thinning=unthinned.tooth_thickness - (beta - part.side * float(inv(alpha))) * pitch
    )
    return _with_relief(part, rates, cavity) if part.tip_relief else cavity


def _with_relief(part: InvoluteGear, rates: Shrinkage, cavity: InvoluteGear) -> InvoluteGear:
    """The relief that shrinks to the part's: from its start to the tip, the flank falls back as it should."""
    model = ShrinkageModel.of(part, rates)
    start, corner = (
        complex(model.to_cavity(cmath.rect(d / 2, part.relieved_angle(d / 2))))
        for d in (part.tip_relief_diameter, part.tip_diameter)
    )
    low, high = (float(cavity.half_angle(abs(point))) - cmath.phase(point) for point in (start, corner))
    return replace(
        cavity, tip_relief=(high - low) * cavity.base_diameter / 2, tip_relief_diameter=2 * abs(start)
    )
