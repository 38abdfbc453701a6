"""A part and its cavity as gears and outlines, or a refusal with the limit that suits both."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from cavitygeo.compensation.drawn import drawn_cavity, safe_drawn_cavity
from cavitygeo.compensation.mapping import carried_root, direct
from cavitygeo.compensation.methods import METHODS, ONE_RATE_METHODS, CavitySettings, with_helix
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.compensation.steel_safe import steel_safe
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import at_least, at_most, exactly, mm, named
from cavitygeo.geometry.drawn import DrawnGear, Part
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import solve
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.tooth import Feature, MisfitError, check_proportions, gear_outline, with_few_teeth

_LEAST_RELIEF, _LEAST_RADIUS = 0.0006, 0.006  # In mm. A design takes nothing between these and 0.


@dataclass(frozen=True)
class Cavity:
    """`most_to_recut` is the most steel that a steel-safe cavity's teeth keep for the recut.

    `most_missing` is the most that such a cavity may lack all the same.
    """

    gear: Part
    outline: Outline
    most_to_recut: float | None = None
    most_missing: float = 0.0


def make_cavity(part: Part, rates: Shrinkage, settings: CavitySettings) -> tuple[Outline, Cavity]:
    """The part's outline and its cavity."""

    if isinstance(part, DrawnGear):
        if settings.steel_safe:
            steel, most, missing = safe_drawn_cavity(part, rates)
            return part.contour, Cavity(steel, steel.contour, most, missing)
        steel = drawn_cavity(part, rates)
        return part.contour, Cavity(steel, steel.contour)

    def both(gear: InvoluteGear) -> tuple[Outline, Cavity]:
        outline = gear_outline(gear)
        if not settings.steel_safe:
            return outline, _cavity(gear, outline, rates, settings)
        wanted = (
            replace(gear, root=whole.root, root_radius=whole.root_radius) if settings.test_teeth else gear
        )
        return outline, Cavity(*steel_safe(wanted, rates, settings, lambda *case: _cavity(*case).outline))

    whole, part = part, settings.molded(part)
    try:
        outline, cavity = both(part)
    except MisfitError as misfit:
        if settings.test_teeth and settings.steel_safe:
            make_cavity(whole, rates, replace(settings, test_teeth=None))  # The misfit may be its root's.
        limit, own = (_limit(part, misfit.feature, make) for make in (both, gear_outline))
        error = _refusal(part, misfit.feature, limit, own, "gear")
        if settings.steel_safe:
            error = error.reworded(f"{error.text} That allows for every cavity within shrinkage.uncertainty.")
        raise error from None
    if count := settings.test_teeth:
        return with_few_teeth(outline, count), replace(cavity, outline=with_few_teeth(cavity.outline, count))
    return outline, cavity


def part_outline(part: Part, section: str) -> Outline:
    """The outline of a gear that needs no cavity, described in `section` of the design."""
    if isinstance(part, DrawnGear):
        return part.contour
    try:
        return gear_outline(part)
    except MisfitError as misfit:
        limit = _limit(part, misfit.feature, gear_outline)
        raise _refusal(part, misfit.feature, limit, limit, section) from None
    except InputError as error:
        raise error.changed(error.finding.renamed({"gear.": f"{section}."})) from None


def _cavity(part: InvoluteGear, outline: Outline, rates: Shrinkage, settings: CavitySettings) -> Cavity:
    section, steel = _of_section(part.section, outline, rates, settings)
    return Cavity(with_helix(section, part, rates), steel)


def _of_section(
    part: InvoluteGear, outline: Outline, rates: Shrinkage, settings: CavitySettings
) -> tuple[InvoluteGear, Outline]:
    if settings.method == "direct":
        return direct(part, outline, rates)
    one_rate = settings.method in ONE_RATE_METHODS
    rates = Shrinkage.uniform(rates.diameter) if one_rate else replace(rates, thickness_table=())
    gear = METHODS[settings.method](part, rates, settings)
    try:
        check_proportions(gear)
        root = [carried_root(part, outline, gear, rates)] if part.root == "trochoid" else None
        return gear, gear_outline(gear, root)
    except MisfitError:
        raise
    except InputError as error:
        raise error.reworded(f'In the cavity of cavity.method = "{settings.method}": {error.text}') from None


def _limit(part: InvoluteGear, feature: Feature, make: Callable[[InvoluteGear], object]) -> float | None:
    """The value of `feature` nearest to the part's own at which `make` stops refusing it, if any."""

    def refused(value: float) -> float:
        changed = replace(part, **{feature: value})  # type: ignore[arg-type]
        if feature == "tip_diameter":
            changed = replace(changed, addendum=_addendum(part, value))
        try:
            make(changed)
        except InputError as error:
            return 1 if isinstance(error, MisfitError) and error.feature == feature else -1
        return -1

    safe = {
        "tip_diameter": max(part.base_diameter, part.root_diameter) + 0.3 * part.side * part.module,
        "tip_relief_diameter": part.base_diameter,
        "root_diameter": max(part.tip_diameter, part.base_diameter * part.internal)
        - 0.3 * part.side * part.module,
    }.get(feature, 0.0)
    return None if refused(safe) > 0 else solve(refused, safe, getattr(part, feature), steps=32)


def _addendum(part: InvoluteGear, tip_diameter: float) -> float:
    return part.side * ((tip_diameter - part.pitch_diameter) / (2 * part.module) - part.profile_shift)


def _refusal(
    part: InvoluteGear, feature: Feature, limit: float | None, own: float | None, section: str
) -> InputError:
    """`limit` suits part and cavity; `own` is the limit of the part alone."""
    value: float = getattr(part, feature)
    only_cavity = own is not None and abs(own - value) < 1e-6
    where = " in the cavity" if only_cavity else ""
    of_rack = feature == "root_radius" and part.root == "trochoid"
    key = f"{section}.{'rack_tip_radius' if of_rack else feature}"
    shape = f"{section}.thinning, {section}.profile_shift or {section}.pressure_angle"
    if limit is None or own is None:
        text = f"No {named(key)} gives a whole tooth and an open gap with these proportions. Change {shape}."
        return refusal("impossible-tooth", text)
    raises = (feature == "root_diameter") != (part.internal and feature in ("tip_diameter", "root_diameter"))
    bound, most = (at_least, "at least") if raises else (at_most, "at most")
    use = f"{most} {bound(limit, key)}"
    if not only_cavity and bound(own) != bound(limit):
        use += f" (the part alone allows {bound(own)})"
    if feature == "tip_diameter":
        addendum = math.floor(_addendum(part, limit - part.side * 1e-5) * 1e3) / 1e3
        return refusal(
            "pointed-teeth",
            f"The teeth are pointed{where}: the flanks meet {('outside' if part.internal else 'below')} the tip "
            f"diameter of {mm(value)}. Use {key} of {use}, that is {section}.addendum = {addendum:g}, or lower "
            f"{shape}.",
        )
    if feature == "root_diameter":
        depth = part.side * ((part.pitch_diameter - limit) / (2 * part.module) + part.profile_shift)
        dedendum = math.floor((depth - 5e-6 / part.module) * 1e3) / 1e3
        return refusal(
            "gap-closes",
            f"The gap between the teeth closes{where} {'inside' if part.internal else 'above'} the root diameter of "
            f"{mm(value)}. Use {key} of {use}, that is {section}.dedendum = {dedendum:g}, or raise {section}.thinning.",
        )
    given = f"{key} = {mm(value)}"
    if feature == "tip_relief":
        crowded = f", with no room for {section}.tip_radius" if part.tip_radius else ""
        use = use if limit > _LEAST_RELIEF else exactly(0, key)
        text = f"{given} makes the teeth pointed{where}{crowded}. Use {use}, or lower {section}.addendum."
        return refusal("pointed-teeth", text)
    if feature == "tip_relief_diameter":
        cause = f"{section}.tip_radius rounds it away" if part.tip_radius else "it starts at the very tip"
        return refusal("relief-too-short", f"{given} leaves no tip relief{where}: {cause}. Use {use}.")
    if limit < _LEAST_RADIUS:
        text = f"{given} does not fit the tooth{where}, which has room for none. Use {exactly(0, key)}."
        return refusal("radius-too-large", text)
    full = f', or {section}.root = "full"' if feature == "root_radius" and not of_rack else ""
    return refusal("radius-too-large", f"{given} does not fit the tooth{where}. Use {use}{full}.")
