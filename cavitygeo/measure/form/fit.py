"""What the rates leave of a trial's scans, as a correction of the steel."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.compensation.form import Form
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, microns, mm, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.form.model import Basis, Observations
from cavitygeo.measure.form.remains import WORTH_CUTTING, Remains, beyond_model, tolerance_of
from cavitygeo.measure.form.selection import (
    LEAST_COVER,
    Choice,
    choose,
    form_of_steel,
    shows_waves,
    waves_of_tilt,
)
from cavitygeo.measure.rates.scan_solver import against_shrunk_cavity
from cavitygeo.measure.scan.deviations import Coverage, Deviations
from cavitygeo.measure.scan.levels import Levels
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import rms, some
from cavitygeo.measure.scan.registration import Registration, register
from cavitygeo.measure.scan.template import Template
from cavitygeo.mold import Mold

_MOST_POINTS = 20_000  # Of a shot, for what the form model leaves of it.


@dataclass(frozen=True)
class FormFit:
    """`choice` is the error of the trial parts. `correction` is the next cavity's, with the trial's own in it."""

    basis: Basis
    choice: Choice
    correction: Form
    with_waves: bool
    remains: Remains
    findings: tuple[Finding, ...] = ()


def fit_form(
    mold: Mold,
    scans: Sequence[Located],
    probe: float,
    steel: tuple[Array, Coverage] | None,
    levels: Sequence[Levels],
) -> tuple[FormFit, list[Located]]:
    """The form, and the scans as they would be without what it corrects.

    `steel` has the points and the coverage of the cavity, if that was measured. `levels` are those of every
    scan, of the parts and of the steel, and say how well its tilt is known.
    """
    if mold.design.cavity.test_teeth:
        raise refusal(
            "conflicting-options",
            f"{named('--form')} needs parts from a whole cavity: a test cavity's few teeth shrink in another way. "
            "Leave it out, and use it on the next trial.",
        )
    basis, before = Basis(mold.part_outline), mold.design.form
    shots = [against_shrunk_cavity(mold, scan, probe, rough=True) for scan in scans]
    observed = [Observations(basis, shot.registration) for shot in shots]
    shrinks = 1 - float(np.mean([shot.registration.model.values[0] for shot in shots]))
    miscut = Form()
    if steel:
        # The parts are made to look as if the steel held the design's correction, and no other error.
        points, coverage = steel
        cut = form_of_steel(basis, Template.of(mold.basis.scaled(shrinks)), points * shrinks, coverage)[0]
        intended = before.scaled(shrinks)
        miscut = (cut if shows_waves(coverage) else replace(cut, waves=intended.waves)) + intended.scaled(-1)
        for each in observed:
            each.take_off(miscut)
    whole = [number for number, shot in enumerate(shots) if shows_waves(shot.coverage)]
    used = whole or list(range(len(shots)))
    tilt_waves = {each.scan.path.name: _tilt_wave(each) for each in levels}
    choice = choose([observed[number].equations() for number in used], bool(whole), max(tilt_waves.values()))
    own_forms = dict(zip(used, choice.shots, strict=True))
    rests = [_without(own, shots[number], observed[number]) for number, own in own_forms.items()]
    remains = _remains(mold, basis, choice, rests, miscut)
    result = FormFit(basis, choice, before + choice.repeating.scaled(-1 / shrinks), bool(whole), remains)
    partial = [shot.name for number, shot in enumerate(shots) if number not in whole]
    findings = (
        *_findings(result, [shots[number] for number in used], partial),
        *_tilt_findings(result, tilt_waves),
        *remains.findings(),
    )
    corrected = []
    for number, (shot, each) in enumerate(zip(shots, observed, strict=True)):
        # What may be a tilt is no misfit of the rates either.
        tilt = waves_of_tilt(own_forms.get(number, Form())) if choice.like_tilt else Form()
        points = each.points - each.moves(choice.repeating + tilt)
        corrected.append(shot.located.with_points(shot.near, shot.pose.placed(points)))
    return replace(result, findings=findings), corrected


def _tilt_wave(levels: Levels) -> float:
    """The largest pitch wave that an unseen tilt may have put into a scan. Straight teeth get none."""
    twist = abs(levels.expected.twist)
    if not twist:
        return 0.0
    if levels.unseen_tilt is None:
        return math.inf
    return levels.unseen_tilt * twist * levels.expected.outline.outer_radius**2


def _without(form: Form, shot: Deviations, observed: Observations) -> Registration:
    """The shrunk cavity, registered on a shot's points once its own form has been taken off them."""
    points = shot.pose.placed(observed.points - observed.moves(form))
    return register(replace(shot.registration, points=some(points, _MOST_POINTS)), refinements=1)


def _remains(mold: Mold, basis: Basis, choice: Choice, rests: list[Registration], miscut: Form) -> Remains:
    """`rests` are the shots without their own forms."""
    sizes = [basis.extra_plastic(rest.model.template) for rest in rests]
    uncertainty = None
    if len(rests) > 1:
        forms = [shot + waves_of_tilt(shot).scaled(-1) if choice.like_tilt else shot for shot in choice.shots]
        shots = np.array([basis.deviation(form)[3] + size for form, size in zip(forms, sizes, strict=True)])
        # The mean of n shots misses the truth by as much as a shot misses that mean, over the root of n - 1.
        uncertainty = rms(np.abs(shots - shots.mean(axis=0)).max(axis=(1, 2))) / math.sqrt(len(shots) - 1)
    return Remains(
        parts=len(rests),
        found=basis.size(choice.found),
        uncorrected=basis.size(choice.found + choice.repeating.scaled(-1)),
        undetermined=basis.size(Form(choice.found.waves) if choice.turned else choice.like_tilt),
        beyond_model=beyond_model(rests),
        uncertainty=uncertainty,
        size_error=float(np.abs(np.mean(sizes, axis=0) + basis.deviation(miscut)[3]).max()),
        tolerance=tolerance_of(mold.design),
    )


def _tilt_findings(result: FormFit, tilt_waves: dict[str, float]) -> Iterator[Finding]:
    """`tilt_waves` has, by file name, the largest wave that each scan's tilt may have made."""
    wave = max((each.size for each in result.choice.like_tilt.waves), default=0.0)
    if wave > WORTH_CUTTING:
        names = ", ".join(name for name, largest in tilt_waves.items() if largest > wave)
        yield Finding(
            "wave-or-tilt",
            f"A pitch wave of {microns(wave)}, once around the gear, is not corrected: helical teeth show the same "
            f"if they lie tilted, and {names} cannot rule that out. Scan all the way round at two levels or more, "
            "near both faces, and put each part's levels in one file.",
        )


def _findings(result: FormFit, used: list[Deviations], partial: list[str]) -> Iterator[Finding]:
    """`used` are the scans that the form rests on, and `partial` names those that show no waves."""
    choice, option = result.choice, named("--first-tooth")
    if partial:
        fate = (
            "so the form rests on the others"
            if result.with_waves
            else "so no waves are corrected, only the mean tooth"
        )
        yield Finding(
            "partial-form",
            f"Too little of the gear is in {', '.join(partial)}, {fate}. Scan at least {LEAST_COVER:.0%} of "
            "the teeth, all the way round.",
        )
    for turned in choice.turned:
        shot = used[turned.number]
        angle = np.degrees(shot.pose.rotation + 2 * np.pi * turned.teeth / result.basis.part.teeth) % 360
        how = "if it was scanned from its other face, and " if turned.mirrored else ""
        yield Finding(
            "first-tooth-differs",
            f"The scans disagree on the first tooth, so no waves are corrected: {shot.name} matches {used[0].name} "
            f"only {how}if its first tooth lies at {angle:.1f}°. Mark one tooth, scan every part from the same face, "
            f"and give {option} for each scan.",
        )
    left = result.basis.size(choice.found + (choice.repeating + choice.like_tilt).scaled(-1))
    if len(used) == 1 and choice.repeating:
        text = "One scan cannot show what repeats, so all of its form is corrected. Scan three parts or more."
        yield Finding("one-part", text)
    elif not choice.turned and left > WORTH_CUTTING:
        yield Finding(
            "form-varies",
            f"Up to {mm(left)} of the mean form is not corrected, since it differs too much from shot to shot. "
            "Steady the process, or scan more parts.",
        )
    beyond = result.remains.beyond_model
    if result.with_waves and beyond > max(WORTH_CUTTING, result.remains.uncertainty or 0):
        yield Finding(
            "beyond-form-model",
            f"Up to {microns(beyond)} of the parts' error is neither a wave nor common to all teeth, so it is not "
            "corrected. Fibers, a weld line or a gate near the teeth can do this: look at the gating.",
        )
    if choice.repeating.waves:
        yield Finding(
            "waves-tied-to-mold",
            "The waves are tied to the mold. They hold only if the first tooth of each scan is the marked one, from "
            f"the cavity's +X, and the scans look at the part as the DXF does. If it is not, give {option}.",
        )
