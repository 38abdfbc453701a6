"""What the rates leave of a trial's scans, as a correction of the steel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.compensation.form import Form
from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.form.model import Basis, Sighting
from cavitygeo.measure.form.selection import Choice, choose
from cavitygeo.measure.rates.scan_solver import first_solution
from cavitygeo.measure.scan.align import Located
from cavitygeo.measure.scan.template import Template, samples
from cavitygeo.mold import Mold

_LEAST_COVER = 0.8  # Of the teeth, for waves.
_WIDEST_HOLE = np.pi / 4


@dataclass(frozen=True)
class FormFit:
    """`choice` is the error of the trial parts. `correction` is the next cavity's, with the trial's own in it."""

    basis: Basis
    choice: Choice
    correction: Form
    with_waves: bool
    warnings: list[str]

    def deviation(self, form: Form) -> tuple[Array, Array, Array, Array]:
        """Around the nominal part, with a row for each tooth: points, normals, positions, and the extra plastic."""
        part = self.basis.part
        template = Template(samples(part)[0], part.teeth)
        few = slice(None, None, 2 + part.teeth // 60)
        points, normals, along = (
            v[few] for v in (template.points, template.normals, self.basis.positions(template))
        )
        points, normals = (np.outer(part.turns, np.append(v[::-1].conj(), v)) for v in (points, normals))
        along = np.append(-along[::-1], along)
        return points, normals, along, (form.move(points, along, part) * normals.conj()).real

    def size(self, form: Form) -> float:
        """Its greatest distance from the nominal part."""
        return float(np.abs(self.deviation(form)[3]).max())


class _Shot:
    """One scan, seen against the cavity as its own rates shrink it."""

    def __init__(self, basis: Basis, mold: Mold, located: Located, probe: float) -> None:
        self.located = located
        self._surface, solution = first_solution(mold, located, probe, rough=True)
        problem, unknowns = solution.problem, solution.unknowns
        self.pose, self.shrinks = problem.pose.moved(*unknowns[:3]), 1 - float(unknowns[3])
        local = self.pose.local(located.points[self._surface])
        self.sighting = Sighting(basis, local, problem.match(unknowns)[1], problem.effects, probe)

    def without(self, form: Form) -> Located:
        points = self.located.points.copy()
        local = self.sighting.points - self.sighting.moves(form)
        points[self._surface] = self.pose.center + local * np.exp(1j * self.pose.rotation)
        return replace(self.located, points=points)

    @property
    def whole(self) -> bool:
        seen = np.flatnonzero(self.sighting.teeth_seen)
        teeth = self.sighting.template.teeth
        hole = (np.diff(seen, append=seen[0] + teeth).max() - 1) * 2 * np.pi / teeth if len(seen) else np.inf
        return bool(len(seen) >= _LEAST_COVER * teeth and hole <= _WIDEST_HOLE)


def fit_form(
    mold: Mold, scans: Sequence[Located], probe: float, steel: Array | None
) -> tuple[FormFit, list[Located]]:
    """The form, and the scans as they would be without what it corrects. `steel` are the points of a measured one."""
    if mold.design.cavity.test_teeth:
        raise InputError(
            "--form needs parts from a whole cavity: a test cavity's few teeth shrink in another way. "
            "Leave it out, and use it on the next trial."
        )
    basis, before = Basis(mold.part_outline), mold.design.form
    shots = [_Shot(basis, mold, scan, probe) for scan in scans]
    shrinks = float(np.mean([shot.shrinks for shot in shots]))
    if steel is not None:
        # The parts are made to look as if the steel held the design's correction, and no other error.
        miscut = (_steel_form(basis, mold, steel, shrinks) + before.scaled(-1)).scaled(shrinks)
        for shot in shots:
            shot.sighting.take_off(miscut)
    whole = [shot for shot in shots if shot.whole]
    choice = choose([shot.sighting.evidence() for shot in whole or shots], bool(whole))
    correction = before + choice.repeating.scaled(-1 / shrinks)
    result = FormFit(basis, choice, correction, bool(whole), [])
    result.warnings.extend(_remarks(result, shots, whole))
    return result, [shot.without(choice.repeating) for shot in shots]


def without_correction(located: Located, cavity: Outline, form: Form) -> Located:
    """A scan of corrected steel as it would be had the uncorrected `cavity` been cut as well or as badly."""
    template, pose = Template(samples(cavity)[0], cavity.teeth), located.pose
    on_teeth = located.points[located.on_teeth]
    sighting = Sighting(Basis(cavity), pose.local(on_teeth), template, np.zeros(0), 0)
    points = located.points.copy()
    points[located.on_teeth] = on_teeth - sighting.moves(form) * np.exp(1j * pose.rotation)
    return replace(located, points=points)


def _steel_form(basis: Basis, mold: Mold, points: Array, shrinks: float) -> Form:
    """How the steel departs from its own mean half tooth."""
    template = Template(samples(mold.basis.scaled(shrinks))[0], mold.basis.teeth)
    sighting = Sighting(basis, points * shrinks, template, np.zeros((len(template.points), 0)), 0)
    whole = sighting.teeth_seen.mean() >= _LEAST_COVER
    form = choose([sighting.evidence()], bool(whole)).repeating.scaled(1 / shrinks)
    return form if whole else replace(form, waves=mold.design.form.waves)


def _remarks(result: FormFit, shots: list[_Shot], whole: list[_Shot]) -> list[str]:
    choice, used, remarks = result.choice, whole or shots, []
    if partial := [shot.located.scan.path.name for shot in shots if shot not in whole]:
        fate = (
            "so the form rests on the others" if whole else "so no waves are corrected, only the mean tooth"
        )
        remarks.append(
            f"Too little of the gear is in {', '.join(partial)}, {fate}. Scan at least {_LEAST_COVER:.0%} of "
            "the teeth, all the way round."
        )
    first = used[0].located.scan.path.name
    for turned in choice.turned:
        shot = used[turned.number]
        angle = np.degrees(shot.pose.rotation + 2 * np.pi * turned.teeth / result.basis.part.teeth) % 360
        how = "if it was scanned from its other face, and " * turned.mirrored
        remarks.append(
            f"The scans disagree on the first tooth, so no waves are corrected: {shot.located.scan.path.name} matches "
            f"{first} only {how}if its first tooth lies at {angle:.1f}°. Mark one tooth, scan every part from the same "
            "face, and give --first-tooth for each scan."
        )
    if len(used) == 1 and choice.repeating:
        remarks.append(
            "One scan cannot show what repeats, so all of its form is corrected. Scan three parts or more."
        )
    elif not choice.turned and (left := result.size(choice.found + choice.repeating.scaled(-1))) > 0.001:
        remarks.append(
            f"Up to {mm(left)} of the mean form is not corrected, since it differs too much from shot to shot. "
            "Steady the process, or scan more parts."
        )
    if choice.repeating.waves:
        remarks.append(
            "The waves are tied to the mold. They hold only if the first tooth of each scan is the marked one, from "
            "the cavity's +X, and the scans look at the part as the DXF does. If it is not, give --first-tooth."
        )
    return remarks
