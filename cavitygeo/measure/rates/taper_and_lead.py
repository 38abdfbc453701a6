"""From trial parts scanned at several levels to the next cavity's taper and lead."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from cavitygeo.compensation.shrinkage import LARGEST_RATE
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, add_under, mm, named
from cavitygeo.measure.rates.result import Axial
from cavitygeo.measure.scan import level_sizes
from cavitygeo.measure.scan.level_search import ON_TOOTH
from cavitygeo.measure.scan.level_sizes import LEAST_TAPER
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.measure.statistics import Estimate, mean_of_parts
from cavitygeo.mold import Mold

_SURE_LEAD = 0.002  # A rate known this well is kept, even if it does not differ from the assumed one.
_SAME_CENTER = 0.1  # In mm. Two parts are hardly ever laid on the table this alike.
_TAPER = named("cavity.taper")


@dataclass(frozen=True, kw_only=True)
class TaperAndLead:
    """`taper` and `waist` are the parts'. `needed` is the `cavity.taper` that would make them straight, and
    `next_taper` what of that stands above the noise. `lead` is None unless it was measured well enough.
    """

    scans: list[Levels]
    taper: Estimate
    waist: Estimate | None
    trial_taper: float
    needed: Estimate
    next_taper: float
    lead: Axial | None
    findings: tuple[Finding, ...]


def check_levels(mold: Mold, scans: Sequence[Levels], waves_unplaced: bool) -> list[Finding]:
    """Refuses scans that would give a wrong cavity, and returns findings on those of a single level.

    `waves_unplaced` says that a form is wanted, and no first tooth is given.
    """
    findings, taper = [], abs(mold.design.cavity.taper)
    for levels in scans:
        if levels.wrong_hand:
            raise InputError(level_sizes.wrong_hand(levels))
    single = [levels for levels in scans if not levels.several]
    for levels in single:
        path, width, height = levels.scan.path, levels.expected.width, abs(levels.heights[0])
        if levels.origin == "unknown":
            findings += level_sizes.unknown_height(path.name, taper)
            turn = abs(levels.twist) * (width or np.inf) if levels.twist else 0
            if waves_unplaced and turn > ON_TOOTH * math.tau / mold.part.teeth:
                raise refusal(
                    "unknown-height",
                    f"On a helical gear the first tooth's angle changes with height, and {path} gives no height above "
                    f"a face. For {named('--form')}, give its angle in that section with {named('--first-tooth')}.",
                    "--first-tooth",
                )
        elif width and taper * height / width > LEAST_TAPER:
            raise refusal(
                "off-mid-face",
                f"{path} holds one level, {mm(round(height, 2))} from mid-face, where {_TAPER} changes the diameter "
                f"by {mm(round(taper * height / width, 4))}. Scan at mid-face, or at two levels or more.",
            )
    if mold.part.lead and len(single) == len(scans):
        text = "One level does not show the lead, so its rate is assumed. Scan two levels or more."
        findings.append(Finding("lead-assumed", text))
    for one, other in combinations(single, 2):
        (a,), (b,) = one.sections, other.sections
        if (
            abs(a.height - b.height) > 0.25 * mold.basis.depth
            and abs(a.pose.center - b.pose.center) < _SAME_CENTER
        ):
            text = (
                f"{one.scan.path.name} and {other.scan.path.name} lie at different heights, and count as two shots. "
                "If they are levels of one part, put them in one file."
            )
            return [*findings, Finding("levels-as-shots", text)]
    return findings


def fit_taper_and_lead(
    mold: Mold, scans: Sequence[Levels], rate: float, steel: Levels | None
) -> TaperAndLead | None:
    """`rate` is the diameter's. The measured `steel` replaces the design's taper and lead, if it has several levels."""
    scans = [levels for levels in scans if levels.several]
    if not scans:
        return None
    design, sweep = mold.design, mold.sweep
    waists = [found for found in map(level_sizes.waist, scans) if found]
    waist = mean_of_parts(waists) if waists else None
    tapers = [level_sizes.taper(levels) for levels in scans]
    taper = mean_of_parts(tapers)
    findings = level_sizes.waist_findings(waist)

    # A part's taper is over its face, and the steel's over its teeth, which are longer and larger.
    width = float(np.mean([levels.width for levels in scans]))
    length = 2 * (design.insert_thickness - sweep.middle) if design.insert_thickness else width
    trial, steel_twist = Estimate(design.cavity.taper, 0), Estimate(sweep.twist, 0)
    if steel and steel.several:
        trial, steel_twist = level_sizes.taper(steel).scaled(length / steel.width), level_sizes.twist(steel)
    elif steel:
        text = "The steel was measured at one level, so its taper and lead are taken to be the design's."
        findings.append(Finding("one-level-taken", text))
    on_steel = taper.scaled(length * (1 - design.shrinkage.axial) / width / (1 - rate))
    needed = replace(on_steel, value=trial.value - on_steel.value).widened(trial.error)
    obstacles = list(_obstacles(mold, tapers, trial.value, on_steel.value))
    chosen = design.cavity.taper
    if not obstacles and replace(needed, value=needed.value - chosen).exceeds(LEAST_TAPER):
        chosen = round(needed.value, 4) if needed.exceeds(LEAST_TAPER) else 0.0
    findings += obstacles
    findings += _taper_findings(mold, chosen, mean_of_parts([level_sizes.wedge(levels) for levels in scans]))
    loose = [
        levels for levels in scans if levels.origin == "unknown" and np.ptp(levels.heights) < 0.6 * width
    ]
    if loose and taper.exceeds(LEAST_TAPER):
        text = f"{level_sizes.placing(loose[0])} If it lies elsewhere, the rates are off."
        findings.append(Finding("unknown-height", text))
    lead, about_lead = _lead(mold, scans, steel_twist)
    return TaperAndLead(
        scans=scans,
        taper=taper,
        waist=waist,
        trial_taper=trial.value,
        needed=needed,
        next_taper=chosen,
        lead=lead,
        findings=(*findings, *about_lead),
    )


def _obstacles(mold: Mold, tapers: list[Estimate], trial: float, on_steel: float) -> Iterator[Finding]:
    """Why the taper cannot be corrected from these scans, if it cannot. `on_steel` is their mean, as the steel's."""
    signs = {np.sign(taper.value) for taper in tapers if taper.exceeds(3 * LEAST_TAPER)}
    remedy = f"{_TAPER} stays as it is. Scan every part with its +Z the way that it lay in the cavity."
    if len(signs) > 1:
        text = (
            f"The parts taper in opposite directions, so some seem to have been scanned upside down. {remedy}"
        )
        yield Finding("upside-down", text)
    elif signs and abs(on_steel + trial) < 0.5 * abs(trial):
        text = (
            f"The parts taper against their cavity, so they seem to have been scanned upside down. {remedy}"
        )
        yield Finding("upside-down", text)
    elif signs and not mold.design.body.face_width:
        text = f"The design has no {named('gear.face_width')}, so no cavity.taper can be given. {add_under('gear')}."
        yield Finding("missing-key", text)


def _taper_findings(mold: Mold, chosen: float, wedge: Estimate) -> Iterator[Finding]:
    before = mold.design.cavity.taper
    if chosen != before:
        text = f"The new {_TAPER} holds only if +Z in the scans is +Z in the cavity. Check which face was up."
        yield Finding("new-taper", text)
        way = "upward" if (chosen > 0) != mold.part.internal else "downward"
        if chosen * before < 0:
            yield Finding(
                "draft-lost",
                f"The new {_TAPER} of {mm(chosen)} points against the trial's {mm(before)}, so the part could "
                f"leave only {way}. If the trial's was draft, keep it: the part would lock in the mold.",
            )
        elif abs(chosen) < abs(before):
            yield Finding(
                "draft-lost",
                f"{_TAPER} falls from {mm(before)} to {mm(chosen)}, to make the part straight. If it was draft "
                "that the part needs to leave the mold, put it back.",
            )
    if wedge.exceeds(2 * LEAST_TAPER):
        yield Finding(
            "wedge",
            f"Beyond what the taper explains, the teeth are {mm(round(abs(wedge.value), 4))} "
            f"{'thicker' if wedge.value > 0 else 'thinner'} at the top. No {_TAPER} corrects that.",
        )


def _lead(mold: Mold, scans: list[Levels], steel: Estimate) -> tuple[Axial | None, list[Finding]]:
    """The lead's rate from the twist of the parts and of the `steel`, or why there is none."""
    part = mean_of_parts([level_sizes.twist(levels) for levels in scans])
    more = replace(part, value=part.value - steel.value).widened(steel.error)
    rate = more.scaled(1 / part.value) if mold.part.lead else None
    if rate is None or abs(rate.value) >= LARGEST_RATE:
        at_tips = more.scaled(mold.basis.tip_radius * scans[0].width)
        if not at_tips.exceeds(3 * LEAST_TAPER):
            return None, []
        text = (
            f"Across the face, the tips turn {mm(round(abs(at_tips.value), 4))} farther "
            f"{'counterclockwise' if at_tips.value > 0 else 'clockwise'} than the steel's. That is no shrinkage, and "
            f"is not corrected. Check {named('gear.helix_angle')} and the steel, and whether the parts twist as they "
            "are ejected."
        )
        return None, [Finding("twisted-part", text)]
    if rate.margin > max(_SURE_LEAD, abs(rate.value - mold.design.shrinkage.of_lead)):
        text = (
            f"The lead's rate of {rate.value:z.2%} ±{rate.margin:.2%} is too unsure to use. Scan levels that lie "
            "farther apart."
        )
        return None, [Finding("lead-assumed", text)]
    return Axial(rate.value, rate.margin), []
