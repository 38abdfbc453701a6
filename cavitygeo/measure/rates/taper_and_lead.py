"""From trial parts scanned at several levels to the next cavity's taper and lead."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from cavitygeo.compensation.shrinkage import LARGEST_RATE
from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.measure.rates.result import Axial
from cavitygeo.measure.scan import level_sizes as face_sizes
from cavitygeo.measure.scan.level_sizes import LEAST_TAPER, Estimate, unknown_height
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.mold import Mold

_SURE_LEAD = 0.002  # A rate known this well is kept, even if it does not differ from the assumed one.


@dataclass(frozen=True, kw_only=True)
class TaperAndLead:
    """`taper`, `waist` and `wedge` are the parts'. `needed` is the `cavity.taper` that would make them straight,
    and `next_taper` what of that stands above the noise. `lead` is None unless it was measured well enough.
    """

    scans: list[Levels]
    taper: Estimate
    waist: Estimate | None
    wedge: Estimate
    trial_taper: float
    needed: Estimate
    next_taper: float
    lead: Axial | None
    warnings: list[str]


def check_levels(mold: Mold, faces: Sequence[Levels], waves_unplaced: bool) -> list[str]:
    """Refuses scans that would give a wrong cavity, and returns warnings.

    `waves_unplaced` says that a form is wanted, and no first tooth is given.
    """
    warnings, taper = [], abs(mold.design.cavity.taper)
    for face in faces:
        path, width = face.scan.path, face.expected.width
        if face.wrong_hand:
            raise InputError(face_sizes.hand_remark(face))
        if face.several:
            continue
        if face.origin == "unknown":
            warnings += unknown_height(path.name, taper)
            turn = abs(face.twist) * (width or np.inf) if face.twist else 0
            if waves_unplaced and turn > 0.7 * np.pi / mold.part.teeth:
                raise InputError(
                    f"On a helical gear the first tooth's angle changes with height, and {path} gives no height above "
                    "a face. For --form, give its angle in that section with --first-tooth."
                )
        elif width and (off := taper * abs(face.heights[0]) / width) > LEAST_TAPER:
            raise InputError(
                f"{path} holds one level, {mm(round(abs(face.heights[0]), 2))} from mid-face, where cavity.taper "
                f"changes the diameter by {mm(round(off, 4))}. Scan at mid-face, or at two levels or more."
            )
    single = [face for face in faces if not face.several]
    if mold.part.lead and len(single) == len(faces):
        warnings.append("One level does not show the lead, so its rate is assumed. Scan two levels or more.")
    for one, other in combinations(single, 2):
        (a,), (b,) = one.sections, other.sections
        if abs(a.height - b.height) > 0.25 * mold.basis.depth and abs(a.pose.center - b.pose.center) < 0.1:
            warnings.append(
                f"{one.scan.path.name} and {other.scan.path.name} lie at different heights, and count as two shots. "
                "If they are levels of one part, put them in one file."
            )
            break
    return warnings


def fit_taper_and_lead(
    mold: Mold, faces: Sequence[Levels], rate: float, steel: Levels | None
) -> TaperAndLead | None:
    """`rate` is the diameter's. The measured `steel` replaces the design's taper and lead, if it has several levels."""
    faces = [face for face in faces if face.several]
    if not faces:
        return None
    design, sweep = mold.design, mold.sweep
    waists = [found for face in faces if (found := face_sizes.waist(face))]
    waist = Estimate.over(waists) if waists else None
    tapers = [face_sizes.taper(face) for face in faces]
    taper, wedge = Estimate.over(tapers), Estimate.over([face_sizes.wedge(face) for face in faces])
    warnings = face_sizes.waist_remarks(waist)

    # A part's taper is over its face, and the steel's over its teeth, which are longer and larger.
    width = float(np.mean([face_sizes.width_of(face) for face in faces]))
    teeth = 2 * ((design.insert_thickness or 0) - sweep.middle) if design.insert_thickness else width
    trial, turning = Estimate(design.cavity.taper, 0), Estimate(sweep.twist, 0)
    if steel and steel.several:
        cut, longer = face_sizes.taper(steel), teeth / face_sizes.width_of(steel)
        trial, turning = Estimate(cut.value * longer, cut.margin * longer), face_sizes.twist(steel)
    elif steel:
        warnings.append(
            "The steel was measured at one level, so its taper and lead are taken to be the design's."
        )
    gain = teeth * (1 - design.shrinkage.axial) / width / (1 - rate)
    needed = Estimate(trial.value - gain * taper.value, float(np.hypot(trial.margin, gain * taper.margin)))
    change = Estimate(needed.value - design.cavity.taper, needed.margin)
    chosen = (
        design.cavity.taper if not change.stands() else round(needed.value, 4) if needed.stands() else 0.0
    )
    if doubt := _no_taper(mold, tapers, trial, gain):
        chosen = design.cavity.taper
        warnings.append(doubt)
    warnings += _taper_remarks(mold, chosen, wedge)
    if loose := [face for face in faces if face.origin == "unknown" and np.ptp(face.heights) < 0.6 * width]:
        warnings += [
            f"{face_sizes.placing(loose[0])} If it lies elsewhere, the rates are off."
        ] * taper.stands()
    lead = _lead(mold, Estimate.over([face_sizes.twist(face) for face in faces]), turning, faces, warnings)
    return TaperAndLead(
        scans=faces,
        taper=taper,
        waist=waist,
        wedge=wedge,
        trial_taper=trial.value,
        needed=needed,
        next_taper=chosen,
        lead=lead,
        warnings=warnings,
    )


def _no_taper(mold: Mold, tapers: list[Estimate], trial: Estimate, gain: float) -> str:
    """Why the taper cannot be corrected from these scans, if it cannot."""
    signs = {np.sign(taper.value) for taper in tapers if taper.stands(3 * LEAST_TAPER)}
    mean = gain * float(np.mean([taper.value for taper in tapers]))
    remedy = "cavity.taper stays as it is. Scan every part with its +Z the way that it lay in the cavity."
    if len(signs) > 1:
        return (
            f"The parts taper in opposite directions, so some seem to have been scanned upside down. {remedy}"
        )
    if signs and abs(mean + trial.value) < 0.5 * abs(trial.value):
        return (
            f"The parts taper against their cavity, so they seem to have been scanned upside down. {remedy}"
        )
    if not mold.design.body.face_width:
        return (
            "The design has no gear.face_width, so no cavity.taper can be given. Add it under [gear]."
            * bool(signs)
        )
    return ""


def _taper_remarks(mold: Mold, chosen: float, wedge: Estimate) -> Iterator[str]:
    before = mold.design.cavity.taper
    if chosen != before:
        yield "The new cavity.taper holds only if +Z in the scans is +Z in the cavity. Check which face was up."
        way = "upward" if (chosen > 0) != mold.part.internal else "downward"
        if chosen * before < 0:
            yield (
                f"The new cavity.taper of {mm(chosen)} points against the trial's {mm(before)}, so the part could "
                f"leave only {way}. If the trial's was draft, keep it: the part would lock in the mold."
            )
        elif abs(chosen) < abs(before):
            yield (
                f"cavity.taper falls from {mm(before)} to {mm(chosen)}, to make the part straight. If it was draft "
                "that the part needs to leave the mold, put it back."
            )
    if wedge.stands(2 * LEAST_TAPER):
        yield (
            f"Beyond what the taper explains, the teeth are {mm(round(abs(wedge.value), 4))} "
            f"{'thicker' if wedge.value > 0 else 'thinner'} at the top. No cavity.taper corrects that."
        )


def _lead(
    mold: Mold, part: Estimate, steel: Estimate, faces: list[Levels], warnings: list[str]
) -> Axial | None:
    reach = mold.basis.tip_radius * face_sizes.width_of(faces[0])
    off = Estimate((part.value - steel.value) * reach, float(np.hypot(part.margin, steel.margin)) * reach)
    rate = 1 - steel.value / part.value if mold.part.lead else np.inf
    if abs(rate) >= LARGEST_RATE:
        warnings += [
            f"Across the face, the tips turn {mm(round(abs(off.value), 4))} farther "
            f"{'counterclockwise' if off.value > 0 else 'clockwise'} than the steel's. That is no shrinkage, and is "
            "not corrected. Check gear.helix_angle and the steel, and whether the parts twist as they are ejected."
        ] * off.stands(3 * LEAST_TAPER)
        return None
    margin = off.margin / reach / abs(part.value)
    if margin > max(_SURE_LEAD, abs(rate - mold.design.shrinkage.of_lead)):
        warnings.append(
            f"The lead's rate of {rate:z.2%} ±{margin:.2%} is too unsure to use. Scan levels that lie farther apart."
        )
        return None
    return Axial(float(rate), float(margin))
