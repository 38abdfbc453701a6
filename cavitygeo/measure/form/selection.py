"""Which part of the form that several shots show stands above the noise, and repeats."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
from scipy import stats

from cavitygeo.compensation.form import KINDS, Form
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.form.model import Basis, NormalEquations, Observations
from cavitygeo.measure.scan.deviations import Coverage
from cavitygeo.measure.scan.registration import Model, Pose, Registration
from cavitygeo.measure.scan.template import Template

LEAST_COVER = 0.8  # The share of the teeth that waves need.
_WIDEST_HOLE = np.pi / 4
_FEW_POINTS = 5  # On a tooth. So few do not show its place.
_ABOVE_NOISE = 20  # Chi squared of a wave's two unknowns, which noise passes once in 22,000.
_ODDS = 7  # Likewise for the tooth: the logarithm of its odds against no error.
_LEAST = 1e-4  # No steel is cut to less, in mm.
_CHANCE = 0.01  # That what only differs from shot to shot passes for repeating.


@dataclass(frozen=True)
class Turned:
    """Scan `number` matches the first best if its first tooth is taken `teeth` further counterclockwise."""

    number: int
    teeth: int
    mirrored: bool


@dataclass(frozen=True)
class Choice:
    """`found` is the mean of the shots, `shots` what each shows, and `repeating` the part to correct."""

    found: Form
    repeating: Form
    shots: list[Form]
    turned: list[Turned]


def shows_waves(coverage: Coverage) -> bool:
    """Whether enough of the gear was scanned, all the way round, to tell waves from an error of the tooth."""
    seen, teeth = np.flatnonzero(coverage.teeth & (coverage.points > _FEW_POINTS)), len(coverage.points)
    if len(seen) < LEAST_COVER * teeth:
        return False
    return bool((np.diff(seen, append=seen[0] + teeth).max() - 1) * 2 * np.pi / teeth <= _WIDEST_HOLE)


def form_of_steel(basis: Basis, template: Template, points: Array, coverage: Coverage) -> tuple[Form, Array]:
    """How points about the axis depart from their own mean half tooth, beyond their noise, and the move of each."""
    seen = Observations(basis, Registration(points, Pose(0j, 0.0), Model(template), 0.0))
    form = choose([seen.equations()], shows_waves(coverage)).repeating
    return form, seen.moves(form)


def choose(shots: Sequence[NormalEquations], with_waves: bool) -> Choice:
    """Splits the shots' form into what repeats and what does not.

    Without `with_waves` the waves are all left free, so that they do not pass for an error of the tooth.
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
    tooth = teeth.mean(axis=0) if odds > _ODDS else None
    turned = _turned(basis, waves, factors, variances)
    gains = _wave_gains(factors, variances) * (not turned)
    gain = _tooth_gain(basis, pooled, teeth, prior) if odds > _ODDS else 0

    def waves_from(values: Array) -> dict[int, complex]:
        return {
            wave: value for wave, value in zip(waves, values.tolist(), strict=True) if abs(value) > _LEAST
        }

    return Choice(
        basis.form(tooth, waves_from(factors.mean(axis=0))),
        basis.form(
            gain * tooth if tooth is not None and gain else None, waves_from(gains * factors.mean(axis=0))
        ),
        [
            basis.form(None if tooth is None else t, waves_from(f))
            for t, f in zip(teeth, factors, strict=True)
        ],
        turned,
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


def _wave_gains(factors: Array, variances: Array) -> Array:
    """The share of each mean wave to correct: none unless an F test says that it repeats."""
    count = len(factors)
    size, noise = np.abs(factors.mean(axis=0)) ** 2 / 2, variances.mean(axis=0)
    scatter, limit = noise, np.full(len(size), _ABOVE_NOISE / 2)
    if count > 1:
        freedom, own = 2 * (count - 1), factors.var(axis=0, ddof=1) / 2
        varies = (own / noise > stats.chi2.isf(0.01, freedom) / freedom) & (own > (2 * _LEAST) ** 2)
        if varies.any():
            # A few shots say little of one wave's scatter, so the waves that vary vouch for each other.
            scatter = np.where(varies, np.maximum(own, own[varies].mean()), noise)
            limit[varies] = stats.f.isf(
                _CHANCE / varies.sum(), 2, min(freedom * varies.sum(), max(freedom, 12))
            )
    ratio = count * size / scatter
    return np.asarray(np.where(ratio > limit, 1 - 1 / np.maximum(ratio, 1), 0))


def _tooth_gain(basis: Basis, pooled: NormalEquations, teeth: Array, prior: Array) -> float:
    """The share of the mean tooth to correct, judged by the size of its moves as the points see them."""
    count, mean = len(teeth), teeth.mean(axis=0)
    matrix = pooled.matrix[np.ix_(basis.tooth, basis.tooth)]
    if count == 1:
        return 1.0
    scatter = sum(off @ matrix @ off for off in teeth - mean) / (count - 1) / count
    strengths = np.linalg.eigvalsh(prior.T @ matrix @ prior)
    from_noise = float(((strengths / (1 + strengths)) ** 2).sum())
    if scatter < 3 * from_noise + 3:
        return 1.0
    ratio = float(mean @ matrix @ mean / scatter)
    # Shots may differ in just one way, such as their lean, which leaves each a single degree of freedom.
    return 1 - 1 / ratio if ratio > stats.f.isf(_CHANCE, 1, count - 1) else 0.0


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
