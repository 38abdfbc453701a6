"""Which keys suit a helical gear or a ring."""

from cavitygeo.design.schema.keys import DesignFile, GearSection
from cavitygeo.design.schema.validation import missing_key
from cavitygeo.design.sections.body import Body
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, at_least, fixed, mm, named
from cavitygeo.geometry.gear import Gear

_NOT_ON_A_RING = {
    "span": "Give its thickness by between_pins, tooth_thickness or thinning",
    "span_teeth": "Remove it",
    "over_pins": "Its pins lie inside: write between_pins",
    "test_radius": "Give its thickness by between_pins, tooth_thickness or thinning",
    "bore_diameter": "Its rim is outer_diameter",
    "bore_outline": "Its rim is outer_diameter",
    "tip_relief": "Only external gears take it; give a tip_radius instead",
    "rack_tip_radius": "No rack can generate it: give a root_radius",
}
_ONLY_ON_A_RING = {"outer_diameter": "tip_diameter", "between_pins": "over_pins"}


def check_kind(keys: GearSection, section: str) -> None:
    if keys.helix_angle and not keys.hand:
        raise missing_key(
            f"{section}.hand",
            f'With {section}.helix_angle, add hand = "right" or "left". A right-hand tooth '
            "turns counterclockwise as it rises toward you, like a common screw.",
        )
    if keys.hand and "helix_angle" not in keys.model_fields_set:
        raise refusal(
            "conflicting-keys",
            f"{named(f'{section}.hand')} goes with {section}.helix_angle. Add that, or remove it.",
        )
    if 0 < keys.helix_angle < 0.01:
        raise refusal(
            "out-of-range",
            f"{named(f'{section}.helix_angle')} = {keys.helix_angle:g} is next to none. Use 0, or 0.01 and more.",
        )
    if keys.internal:
        for key in filter(lambda key: getattr(keys, key, None), _NOT_ON_A_RING):
            raise refusal(
                "wrong-gear-kind",
                f"{named(f'{section}.{key}')} does not suit a ring gear. {_NOT_ON_A_RING[key]}.",
            )
        if keys.root == "trochoid":
            raise refusal(
                "wrong-gear-kind",
                f'{named(f"{section}.root")} = "trochoid" does not suit a ring gear. Use "full", or a root_radius.',
                fix={f"{section}.root": "full"},
            )
    else:
        for key in filter(lambda key: getattr(keys, key), _ONLY_ON_A_RING):
            raise refusal(
                "wrong-gear-kind",
                f"{named(f'{section}.{key}')} is for a ring gear. Did you mean {section}.{_ONLY_ON_A_RING[key]}? "
                "For a ring, add internal = true.",
            )


def check_design(keys: DesignFile, part: Gear, body: Body) -> list[Finding]:
    """Refuses what other sections ask of the wrong kind of gear, and returns warnings."""
    if keys.cavity and abs(keys.cavity.taper) > 0.05 * part.tip_diameter:
        raise refusal(
            "implausible-size",
            f"{named('cavity.taper')} = {mm(keys.cavity.taper)} is over 5% of the tip diameter. It is the difference "
            "of the diameters at both faces, not an angle.",
        )
    spread = abs(keys.cavity.taper) / 2 / part.tip_diameter if keys.cavity else 0.0
    rim, least = body.outer_diameter, part.root_diameter * (1 + spread) + 0.1 * part.tooth_size
    if rim and rim < least:
        limit = at_least(least, fixes="gear.outer_diameter")
        raise refusal(
            "no-rim",
            f"{named('gear.outer_diameter')} = {mm(rim)} leaves the ring no rim. Use at least {limit}.",
        )
    if part.internal and keys.cavity and keys.cavity.test_teeth:
        raise refusal(
            "wrong-gear-kind",
            f"{fixed('cavity.test_teeth', None)} does not suit a ring gear, which shrinks as a whole. Remove it.",
        )
    if keys.shrinkage and keys.shrinkage.lead is not None and not part.helix_angle:
        return [Finding("unused-key", f"{fixed('shrinkage.lead', None)} has no effect on a spur gear.")]
    return []
