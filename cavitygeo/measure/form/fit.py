"""What the rates leave of a trial's scans, as a correction of the steel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.compensation.form import Form
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.form.model import Basis, Observations
from cavitygeo.measure.form.selection import LEAST_COVER, Choice, choose, form_of_steel, shows_waves
from cavitygeo.measure.rates.scan_solver import against_shrunk_cavity
from cavitygeo.measure.scan.deviations import Coverage, Deviations
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.template import Template
from cavitygeo.mold import Mold

_WORTH_SAYING = 0.001  # In mm.


@dataclass(frozen=True)
class FormFit:
    """`choice` is the error of the trial parts. `correction` is the next cavity's, with the trial's own in it."""

    basis: Basis
    choice: Choice
    correction: Form
    with_waves: bool
    findings: tuple[Finding, ...] = ()

    def deviation(self, form: Form) -> tuple[Array, Array, Array, Array]:
        """Around the nominal part, with a row for each tooth: points, normals, positions, and the extra plastic."""
        part = self.basis.part
        points, normals, along = self.basis.around(Template.of(part), slice(None, None, 2 + part.teeth // 60))
        return points, normals, along, (form.move(points, along, part) * normals.conj()).real

    def size(self, form: Form) -> float:
        """The form's greatest distance from the nominal part."""
        return float(np.abs(self.deviation(form)[3]).max())


def fit_form(
    mold: Mold, scans: Sequence[Located], probe: float, steel: tuple[Array, Coverage] | None
) -> tuple[FormFit, list[Located]]:
    """The form, and the scans as they would be without what it corrects.

    `steel` has the points and the coverage of the cavity, if that was measured.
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
    choice = choose([observed[number].equations() for number in used], bool(whole))
    result = FormFit(basis, choice, before + choice.repeating.scaled(-1 / shrinks), bool(whole))
    partial = [shot.name for number, shot in enumerate(shots) if number not in whole]
    findings = tuple(_findings(result, [shots[number] for number in used], partial))
    corrected = [
        shot.located.with_points(shot.near, shot.pose.placed(each.points - each.moves(choice.repeating)))
        for shot, each in zip(shots, observed, strict=True)
    ]
    return replace(result, findings=findings), corrected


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
    left = result.size(choice.found + choice.repeating.scaled(-1))
    if len(used) == 1 and choice.repeating:
        text = "One scan cannot show what repeats, so all of its form is corrected. Scan three parts or more."
        yield Finding("one-part", text)
    elif not choice.turned and left > _WORTH_SAYING:
        yield Finding(
            "form-varies",
            f"Up to {mm(left)} of the mean form is not corrected, since it differs too much from shot to shot. "
            "Steady the process, or scan more parts.",
        )
    if choice.repeating.waves:
        yield Finding(
            "waves-tied-to-mold",
            "The waves are tied to the mold. They hold only if the first tooth of each scan is the marked one, from "
            f"the cavity's +X, and the scans look at the part as the DXF does. If it is not, give {option}.",
        )
