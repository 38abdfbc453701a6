"""Warnings about a gear and a cavity that can be made, but may disappoint."""

import math
from collections.abc import Iterator

from cavitygeo.compensation.methods import CavitySettings
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.findings import Finding, at_least, at_most, fixed, mm, named
from cavitygeo.geometry.gear import Gear, InvoluteGear
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.pair import Pair
from cavitygeo.geometry.segments import CORNER, turn
from cavitygeo.geometry.tooth import largest_fillet


def advice(
    part: Gear,
    outline: Outline,
    cavity: Gear,
    rates: Shrinkage,
    settings: CavitySettings,
    pair: Pair | None,
) -> list[Finding]:
    gear = part.involute
    findings = list(_about_part(gear, outline, pair)) if gear and not settings.test_teeth else []
    if settings.test_teeth and gear and gear.root != "none":
        findings.append(
            Finding(
                "test-cavity-without-fillet",
                "A test cavity has no root fillet, so that heights can be measured from its root corners.",
                "cavity.test_teeth",
            )
        )
    if settings.steel_safe and settings.test_teeth and part.teeth % settings.test_teeth:
        findings.append(
            Finding(
                "not-steel-safe",
                "In spite of cavity.steel_safe, this test cavity cannot be recut into the whole gear: "
                f"{named('cavity.test_teeth')} = {settings.test_teeth} does not divide {part.teeth} teeth.",
            )
        )
    if (
        settings.method == "direct"
        and (table := rates.thickness_table)
        and (table[0][0] > 0.3 or table[-1][0] < 0.85)
    ):
        findings.append(
            Finding(
                "extrapolated-rates",
                f"{named('shrinkage.thickness_table')} covers only the heights {table[0][0]:g} to {table[-1][0]:g}. "
                "Beyond them its end rates are extrapolated unchanged.",
            )
        )
    if settings.method == "handbook" and rates.diameter and cavity.base_diameter and part.base_diameter:
        findings.append(
            Finding(
                "doubtful-method",
                f"The handbook method grows the base circle by {cavity.base_diameter / part.base_diameter - 1:.1%} "
                f"for a shrinkage of {rates.diameter:.1%}, twice the rate, which the measurements of Kim 2000 "
                f"contradict. Prefer {fixed('cavity.method', 'unified')}.",
            )
        )
    if rates.diameter < 0.001:
        findings.append(
            Finding(
                "unusual-rate",
                f"The diameter rate is {rates.diameter:.3%}, less than gear plastics shrink (0.1% to 3%). A rate of "
                'two percent is written 0.02 or "2%".',
                "shrinkage.diameter",
            )
        )
    if rates.diameter > 0.05:
        findings.append(
            Finding(
                "unusual-rate",
                f"The diameter rate is {rates.diameter:.1%}, more than gear plastics shrink (0.1% to 3%). If you "
                f'meant {rates.diameter:g} percent, write "{rates.diameter:g}%".',
                "shrinkage.diameter",
            )
        )
    return findings


def _about_part(part: InvoluteGear, outline: Outline, pair: Pair | None) -> Iterator[Finding]:
    mate, roll = ("its mate", pair.reach) if pair else ("a rack mate", part.rack_reach)
    reach, form = part.diameter_at(roll), outline.form_diameter
    if part.internal:
        if part.tip_diameter < part.base_diameter:
            yield Finding(
                "interference",
                "The ring's tips reach inside its base circle, where no involute is, so the flank goes on as a "
                "radial line that a pinion will strike. Use a gear.tip_diameter of at least "
                f"{at_least(part.base_diameter, 'gear.tip_diameter')}.",
            )
        if pair and form < reach - 1e-3 * part.module:
            fillet, smaller = (
                ("fillet", "a smaller gear.root_radius, or ") if outline.find("fillet") else ("root", "")
            )
            yield Finding(
                "interference",
                f"The ring's {fillet} starts at diameter {mm(form)}, within the flank that its mate touches out to "
                f"{mm(reach)}. Use {smaller}a greater {named('gear.dedendum')}.",
            )
    elif part.root == "trochoid" and turn(outline.flank, outline.find("fillet")[0]) > CORNER:
        yield Finding(
            "undercut",
            f"The generated root undercuts the flank up to diameter {mm(form)}, which weakens the tooth. A greater "
            f"{named('gear.profile_shift')} avoids that.",
        )
    elif pair and pair.internal and roll < float(part.roll_length(form / 2)) - 1e-3 * part.module:
        clear = pair.mate.diameter_at(pair.swapped().from_mate(float(part.roll_length(form / 2))))
        yield Finding(
            "interference",
            f"The ring's tips reach past the end of this gear's involute at diameter {mm(form)}. Use a "
            f"mate.tip_diameter of at least {at_least(clear, 'mate.tip_diameter')}, or raise gear.profile_shift.",
        )
    elif roll < -1e-3 * part.module:
        yield Finding(
            "interference",
            f"{mate.capitalize()} would reach below the base circle and dig into the root: this gear needs an "
            f"undercut. Use {fixed('gear.root', 'trochoid')}, or raise gear.profile_shift.",
        )
    elif form > reach + 1e-3 * part.module:
        clear = largest_fillet(part, roll)
        remedy = f"a gear.root_radius of at most {at_most(clear)}, or " if clear > 0.006 else ""
        if part.root == "trochoid":
            remedy = "a smaller gear.rack_tip_radius, or "
        fillet = "fillet rises" if outline.find("fillet") else "root circle rises"
        yield Finding(
            "interference",
            f"The {fillet} to diameter {mm(form)}, into the flank that {mate} touches down to {mm(reach)}. Use "
            f"{remedy}a greater {named('gear.dedendum')}.",
        )
    land = part.relieved_angle(part.tip_diameter / 2) * part.tip_diameter
    if land < 0.15 * part.module:
        yield Finding(
            "nearly-pointed",
            f"The teeth are nearly pointed: the tip is only {mm(land)} wide, which is hard to cut and to fill. "
            f"Lower {named('gear.addendum')}, gear.profile_shift or gear.thinning.",
        )
    if part.tip_relief and part.tip_relief_diameter < part.pitch_diameter < part.tip_diameter:
        lost = 2 * part.relief_at(part.pitch_diameter / 2) / math.cos(part.alpha)
        yield Finding(
            "relief-below-pitch-circle",
            f"The tip relief starts below the pitch circle, where it takes {mm(lost)} off the tooth. The tooth "
            "thickness is given for the involute, without that; the chordal thickness is as it will measure.",
            "gear.tip_relief_diameter",
        )
