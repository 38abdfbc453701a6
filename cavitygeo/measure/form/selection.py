"""Which part of the form that several shots show stands above the noise, and how much of that to correct."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from cavitygeo.compensation.form import KINDS, Form
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.form.model import Basis, NormalEquations, Observations
from cavitygeo.measure.form.weights import Error, weights
from cavitygeo.measure.scan.deviations import Coverage
from cavitygeo.measure.scan.registration import Model, Pose, Registration
from cavitygeo.measure.scan.template import Template

LEAST_COVER = 0.8  # The share of the teeth that waves need.
_WIDEST_HOLE = np.pi / 4
_FEW_POINTS = 5  # On a tooth. So few do not show its place.
_ABOVE_NOISE = 20  # Chi squared of a wave's two unknowns, which noise passes once in 22,000.
_ODDS = 7  # Likewise for the tooth: the logarithm of its odds against no error.
_LEAST = 1e-4  # No steel is cut to less, in mm.
# A tilt turns helical teeth forward on one side of the gear and back on the other, the tips farthest.
_OF_TILT = ((1, "tangential"), (1, "lean"))


@dataclass(frozen=True)
class Turned:
    """Scan `number` matches the first best if its first tooth is taken `teeth` further counterclockwise."""

    number: int
    teeth: int
    mirrored: bool


@dataclass(frozen=True)
class Choice:
    """`found` is the mean of the shots, `shots` what each shows, and `repeating` the part to correct.

    `like_tilt` is the part of `found` that is not corrected since a tilt would explain it.
    """

    found: Form
    repeating: Form
    shots: list[Form]
    turned: list[Turned]
    like_tilt: Form


def shows_waves(coverage: Coverage) -> bool:
    """Whether enough of the gear was scanned, all the way round, to tell waves from an error of the tooth."""
    seen, teeth = np.flatnonzero(coverage.teeth & (coverage.points > _FEW_POINTS)), len(coverage.points)
    if len(seen) < LEAST_COVER * teeth:
        return False
    return bool((np.diff(seen, append=seen[0] + teeth).max() - 1) * 2 * np.pi / teeth <= _WIDEST_HOLE)


def waves_of_tilt(form: Form) -> Form:
    """The waves of a form that a tilt gives the section of a helical gear."""
    return Form(tuple(wave for wave in form.waves if (wave.order, wave.kind) in _OF_TILT))


def form_of_steel(basis: Basis, template: Template, points: Array, coverage: Coverage) -> tuple[Form, Array]:
    """How points about the axis depart from their own mean half tooth, beyond their noise, and the move of each."""
    seen = Observations(basis, Registration(points, Pose(0j, 0.0), Model(template), 0.0))
    form = choose([seen.equations()], shows_waves(coverage)).repeating
    return form, seen.moves(form)


def choose(shots: Sequence[NormalEquations], with_waves: bool, tilt_wave: float = 0.0) -> Choice:
    """Splits the shots' form into what repeats and what does not.

    Without `with_waves` the waves are all left free, so that they do not pass for an error of the tooth.
    `tilt_wave` is the largest pitch wave, in mm, that an unseen tilt may have put into the scans.
    """
    basis, pooled = shots[0].basis, reduce(add, shots)
    waves = list(range(len(basis.waves)))
    prior, odds = pooled.likeliest_prior(waves)
    if with_waves:
        waves = _present(shots, pooled, prior)
    # With its prior widened as its share of the points falls, each shot is smoothed as their mean is.
    teeth, factors, variances = map(
        np.array, zip(*(shot.solve(prior * np.sqrt(len(shots)), waves) for shot in shots), strict=True)
    )
    if not with_waves:
        waves, factors, variances = [], factors[:, :0], variances[:, :0]
    means = factors.mean(axis=0)
    of_tilt = np.array([basis.waves[wave] in _OF_TILT for wave in waves], bool)
    like_tilt = of_tilt & (np.abs(means[of_tilt]).max(initial=0) < tilt_wave)
    sure = np.flatnonzero(~like_tilt)
    turned = _turned(basis, [waves[i] for i in sure], factors[:, sure], variances[:, sure])
    weighed = sure[:0] if turned else sure
    halves = _symmetric_and_leaning(basis, teeth) if odds > _ODDS else []

    errors = [_wave_error(factors[:, i], variances[:, i]) for i in weighed]
    errors += [_tooth_error(pooled, half, prior) for half in halves]
    if len(shots) > 1:
        shares = weights(errors, len(shots))
    else:
        # One shot shows no scatter. Its tooth has been smoothed by its noise already.
        shares = np.ones(len(errors))
        shares[: len(weighed)] = [
            max(1 - each.noise / each.mean_square, 0) for each in errors[: len(weighed)]
        ]
    gains = np.zeros(len(waves))
    gains[weighed] = shares[: len(weighed)]
    tooth = np.zeros(len(basis.tooth))
    for share, half in zip(shares[len(weighed) :], halves, strict=True):
        tooth += share * half.mean(axis=0)

    def form(moves: Array | None, values: Array) -> Form:
        large = {
            wave: value for wave, value in zip(waves, values.tolist(), strict=True) if abs(value) > _LEAST
        }
        return basis.form(moves if halves else None, large)

    return Choice(
        found=form(teeth.mean(axis=0), means),
        repeating=form(tooth if np.abs(tooth).max() > _LEAST else None, gains * means),
        shots=[form(*own) for own in zip(teeth, factors, strict=True)],
        turned=turned,
        like_tilt=form(None, like_tilt * means),
    )


def _present(shots: Sequence[NormalEquations], pooled: NormalEquations, prior: Array) -> list[int]:
    """The waves above the noise in any shot, or in all together. Only those may then change with height."""
    basis = pooled.basis
    level = [i for i, (_, kind) in enumerate(basis.waves) if not KINDS[kind][1]]

    def standing(waves: list[int]) -> list[int]:
        results = (each.solve(prior, waves)[1:] for each in (pooled, *shots))
        above = [(abs(f) ** 2 > _ABOVE_NOISE * variance) & (abs(f) > _LEAST) for f, variance in results]
        return [wave for wave, found in zip(waves, np.any(above, axis=0), strict=True) if found]

    orders = {basis.waves[wave][0] for wave in standing(level)}
    return standing(sorted({*level, *(i for i, (order, _) in enumerate(basis.waves) if order in orders)}))


def _wave_error(factors: Array, variances: Array) -> Error:
    """A wave as each shot shows it. Its two dimensions are its cosine and its sine."""
    scatter = float(factors.var(ddof=1)) / 2 if len(factors) > 1 else 0.0
    return Error(2, abs(factors.mean()) ** 2 / 2, scatter, float(variances.mean()))


def _symmetric_and_leaning(basis: Basis, teeth: Array) -> list[Array]:
    """Each shot's tooth as the sum of a part that is alike on both sides and one that leans. They have other causes."""
    mirrored = teeth @ np.kron(np.diag([1, -1]), basis.spline(-basis.knots)).T
    return [(teeth + mirrored) / 2, (teeth - mirrored) / 2]


def _tooth_error(pooled: NormalEquations, teeth: Array, prior: Array) -> Error:
    """A part of the tooth as each shot shows it, sized like a wave that moves the points as far.

    Shots may differ in just one way, such as their lean, so it counts as a single dimension.
    """
    basis, count, mean = pooled.basis, len(teeth), teeth.mean(axis=0)
    matrix = pooled.matrix[np.ix_(basis.tooth, basis.tooth)]
    of_wave = float(np.diag(pooled.matrix)[len(basis.tooth) :].mean())
    scatter = sum(off @ matrix @ off for off in teeth - mean) / max(count - 1, 1)
    strengths = np.linalg.eigvalsh(prior.T @ matrix @ prior)
    # Half of the tooth's noise falls to each of its two parts.
    noise = count * float(((strengths / (1 + strengths)) ** 2).sum()) / 2
    return Error(1, float(mean @ matrix @ mean) / of_wave, float(scatter) / of_wave, noise / of_wave)


def _turned(basis: Basis, waves: list[int], factors: Array, variances: Array) -> list[Turned]:
    """The shots whose waves are the first one's, but only from another tooth or from the other face."""
    teeth, found = basis.part.teeth, []
    orders = np.array([basis.waves[wave][0] for wave in waves])
    flip = np.array([KINDS[basis.waves[wave][1]][0] ** 2 for wave in waves])
    turns = np.exp(2j * np.pi * np.outer(range(teeth), orders) / teeth)
    for number, own in enumerate(factors[1:], 1):
        misses = (np.abs(np.array([own * turns, flip * (own * turns).conj()]) - factors[0]) ** 2).sum(axis=2)
        noise = 2 * (variances[0] + variances[number]).sum()
        mirrored = misses[1].min() + 3 * noise < 0.3 * misses[0].min()
        step = int(misses[int(mirrored)].argmin())
        best, size = misses[int(mirrored), step], (np.abs(factors[0]) ** 2).sum()
        if best < 0.1 * min(misses[0, 0], size) and misses[0, 0] > 10 * noise + 0.002**2:
            found.append(Turned(number, step, bool(mirrored)))
    return found
