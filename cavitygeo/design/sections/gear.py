"""From the keys of `[gear]` to a Gear."""

import math
from dataclasses import replace

from cavitygeo.design.schema.keys import GearSection
from cavitygeo.design.schema.racks import RACKS, Rack
from cavitygeo.design.schema.validation import missing_key
from cavitygeo.design.sections.kinds import check_kind
from cavitygeo.design.sections.relief import with_relief
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import either, fixed, mm, named
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.sizes import thickness_from_master, thickness_from_pins, thickness_from_span
from cavitygeo.geometry.trochoid import usual_rack_radius
from cavitygeo.units import MM_PER_INCH

# In modules. No gear's tip or root lies farther from the line of its shifted profile, and no tooth is thinned by more.
_FARTHEST_TIP, _FARTHEST_ROOT, _MOST_THINNING = 3, 4, 1.2


def read_gear(keys: GearSection, section: str) -> InvoluteGear:
    if not keys.teeth:
        raise missing_key(f"{section}.teeth")
    module, rack = _module(keys, section), RACKS.get(keys.rack or "")
    if rack:
        keys = _with_rack(keys, rack, module)
    check_kind(keys, section)
    side = -1 if keys.internal else 1
    pitch = module * keys.teeth * _transverse_factor(keys)
    middle = module * (keys.teeth * _transverse_factor(keys) + 2 * keys.profile_shift)
    tip = keys.tip_diameter or middle + 2 * side * module * keys.addendum
    root = keys.root_diameter or middle - 2 * side * module * keys.dedendum
    if keys.whole_depth:
        root = tip - 2 * side * keys.whole_depth
        if not 0 <= side * (middle - root) <= 2 * _FARTHEST_ROOT * module:
            fault = f"is far from the {mm(2.25 * module)} of a standard tooth"
            raise _implausible(f"{section}.whole_depth", keys.whole_depth, fault)
    for key, diameter, most in (
        ("tip_diameter", tip, _FARTHEST_TIP),
        ("root_diameter", root, _FARTHEST_ROOT),
    ):
        if abs(diameter - middle) > 2 * module * (most + 1e-9):
            fault = f"is far from this gear's pitch diameter of {mm(pitch)}"
            raise _implausible(f"{section}.{key}", diameter, fault, check="the module, the teeth")
    gear = InvoluteGear(
        teeth=keys.teeth,
        module=module,
        pressure_angle=keys.pressure_angle,
        profile_shift=keys.profile_shift,
        thinning=keys.thinning,
        tip_diameter=tip,
        root_diameter=root,
        addendum=side * (tip - middle) / (2 * module) if keys.tip_diameter else keys.addendum,
        root="radius" if keys.root_radius else keys.root,
        root_radius=keys.root_radius,
        tip_radius=keys.tip_radius,
        helix_angle=keys.helix_angle,
        hand=keys.hand if keys.helix_angle else None,
        internal=keys.internal,
    )
    gear = with_relief(_with_thickness(gear, keys, section), keys, section)
    if gear.root == "trochoid":
        radius, usual = keys.rack_tip_radius, rack.radius if rack else usual_rack_radius
        return replace(gear, root_radius=usual(gear) if radius is None else radius)
    if keys.rack_tip_radius is not None:
        raise refusal(
            "conflicting-keys",
            f"{named(f'{section}.rack_tip_radius')} needs {fixed(f'{section}.root', 'trochoid')}. Set that, or "
            "remove it.",
        )
    return gear


def _implausible(key: str, size: float, fault: str, check: str = "the module") -> InputError:
    return refusal(
        "implausible-size", f"{named(key)} = {mm(size)} {fault}. Check it, {check} and the file's units."
    )


def _with_rack(keys: GearSection, rack: Rack, module: float) -> GearSection:
    """The rack's sizes in place of the defaults. Diameters and depths that are given win over them anyway."""
    sizes: dict[str, object] = {"addendum": rack.addendum, "dedendum": rack.dedendum_at(module)}
    if "root_radius" not in keys.model_fields_set:
        sizes["root"] = "full" if keys.internal else "trochoid"
    return keys.model_copy(update={key: sizes[key] for key in sizes.keys() - keys.model_fields_set})


def _transverse_factor(keys: GearSection) -> float:
    return 1 / math.cos(math.radians(keys.helix_angle))


def _module(keys: GearSection, section: str) -> float:
    module, printed = keys.module, keys.pitch_diameter
    if keys.diametral_pitch:
        module = MM_PER_INCH / keys.diametral_pitch
    elif keys.circular_pitch:
        module = keys.circular_pitch / math.pi
    implied = (printed or 0) / keys.teeth / _transverse_factor(keys)
    pitches = f"module {implied:.5g}, or diametral pitch {MM_PER_INCH / implied:.5g}" if printed else ""
    if module is None:
        raise missing_key(
            f"{section}.module",
            f"Add it, diametral_pitch or circular_pitch{either(f' under [{section}]', '')}."
            + (f" The teeth and {section}.pitch_diameter suggest {pitches}." if printed else ""),
        )
    # A drawing rounds the diameter, to a thousandth of an inch at worst, and may round the pitch too.
    diameter = module * keys.teeth * _transverse_factor(keys)
    if printed and abs(printed - diameter) > min(max(0.026, 0.001 * diameter), module / 2):
        raise refusal(
            "conflicting-keys",
            f"{named(f'{section}.pitch_diameter')} = {mm(printed)} is not the {mm(diameter)} that {keys.teeth} teeth "
            f"of module {module:.5g} have; it would need {pitches}. Check the teeth and the pitch. "
            "If it is an operating pitch diameter, leave it out.",
        )
    return module


def _with_thickness(gear: InvoluteGear, keys: GearSection, section: str) -> InvoluteGear:
    key, thickness = "thinning", gear.tooth_thickness
    if keys.tooth_thickness:
        key, thickness = "tooth_thickness", keys.tooth_thickness
    elif keys.span:
        if keys.span_teeth is None:
            raise missing_key(f"{section}.span_teeth", "Add the number of teeth that the span covers.")
        key, thickness = "span", thickness_from_span(gear, keys.span, keys.span_teeth)
    elif size := keys.over_pins or keys.between_pins:
        key = "over_pins" if keys.over_pins else "between_pins"
        if keys.pin_diameter is None:
            raise missing_key(f"{section}.pin_diameter", f"Add the pins that {key} was taken with.")
        from_pins = thickness_from_pins(gear, size, keys.pin_diameter)
        if from_pins is None:
            fault = "puts the pins inside the base circle"
            raise _implausible(f"{section}.{key}", size, fault, check=f"{section}.pin_diameter")
        thickness = from_pins
    elif keys.test_radius:
        if keys.master_teeth is None:
            raise missing_key(
                f"{section}.master_teeth", "Add the teeth of the master that test_radius holds for."
            )
        key, rolled = "test_radius", thickness_from_master(gear, keys.test_radius, keys.master_teeth)
        if rolled is None:
            raise refusal(
                "implausible-size",
                f"{named(f'{section}.test_radius')} = {mm(keys.test_radius)} is far from this gear's pitch radius of "
                f"{mm(gear.pitch_diameter / 2)}. Give the center distance less the master's pitch radius.",
            )
        thickness = rolled
    thinning = gear.thinning + (gear.tooth_thickness - thickness)
    if abs(thinning) > _MOST_THINNING * gear.module:
        fault = (
            f"makes the tooth {mm(thickness)} thick, where the standard tooth has {mm(thickness + thinning)}"
        )
        raise _implausible(f"{section}.{key}", getattr(keys, key), fault)
    return replace(gear, thinning=thinning)
