"""How much of each mean error to correct, when a few shots show it with scatter.

The model is hierarchical Bayes, with spike-and-slab priors. Each error has a size that repeats and a size of scatter,
and either may be zero. A few shots say little of one error's two sizes. But the errors of one mold are akin, so each
size is drawn about a typical one, which all errors estimate together.

`python benchmarks/form.py weighting` shows what the constants below achieve.
"""

from dataclasses import dataclass

import numpy as np

from cavitygeo.geometry.numerics import Array

# The standard deviations that are tried, in mm.
_SIZES = np.append(0, np.geomspace(3e-5, 0.5, 44))
_TYPICAL = _SIZES[1::2]
# The standard deviation of the logarithm of the errors' sizes about the typical one.
_SPREAD_OF_REPEATING, _SPREAD_OF_SCATTER = 0.4, 0.3
# The shares of the errors that may have a size at all.
_SHARES = (0.5, 0.95)
# What repeats is mostly some times larger than the scatter. The spread is again that of the logarithm.
_USUAL_RATIO, _SPREAD_OF_RATIO = 3.0, 0.7
# The chance, before any shot is seen, that nothing repeats.
_NOTHING_REPEATS = 0.5
# Between these chances that something repeats, the correction rises from none to all that is expected to repeat.
_DOUBTFUL, _CONVINCING = 0.25, 0.55


@dataclass(frozen=True)
class Error:
    """One way in which parts are off, such as an oval. Squares are in mm², for each of its `dimensions`.

    `mean_square` is that of the shots' mean, `scatter` the variance between the shots, and `noise` the variance
    that the scanner alone gives one shot.
    """

    dimensions: int
    mean_square: float
    scatter: float
    noise: float


def weights(errors: list[Error], shots: int) -> Array:
    """The share of each error's mean to correct, from 0 to 1. It takes two shots or more."""
    if not errors:
        return np.zeros(0)
    # The axes are the error, the size that repeats, and the size of scatter.
    dimensions, mean_square, scatter, noise = np.array(
        [(each.dimensions, each.mean_square, each.scatter, each.noise) for each in errors]
    ).T[:, :, None, None]
    repeating = _SIZES[:, None] ** 2
    of_shot = _SIZES**2 + noise
    of_mean = repeating + of_shot / shots
    deviance = np.log(of_mean) + mean_square / of_mean + (shots - 1) * (np.log(of_shot) + scatter / of_shot)
    likelihood = np.exp(-dimensions / 2 * (deviance - deviance.min(axis=(1, 2), keepdims=True)))

    # From here the axes are the error, the mold's prior for what repeats, and its prior for scatter.
    nothing = _SIZES == 0
    repeats, scatters = np.vstack([nothing, _priors(_SPREAD_OF_REPEATING)]), _priors(_SPREAD_OF_SCATTER)
    evidence = repeats @ likelihood @ scatters.T + np.finfo(float).tiny
    expected = repeats @ (likelihood * repeating / of_mean) @ scatters.T / evidence
    odds = np.log(evidence).sum(axis=0) + np.log(_chances_of_priors())
    posterior = np.exp(odds - odds.max())
    posterior /= posterior.sum()
    trust = np.interp(1 - posterior[0].sum(), [_DOUBTFUL, _CONVINCING], [0, 1])
    return np.asarray(trust * (expected * posterior).sum(axis=(1, 2)))


def _bell(logarithms: Array, spread: float) -> Array:
    """Student's t with four degrees of freedom, unscaled. Its tails let one size be far from the others."""
    return np.asarray((1 + (logarithms / spread) ** 2 / 4) ** -2.5)


def _priors(spread: float) -> Array:
    """The chance of each of the sizes, in a row for each share of errors that have one and each typical size."""
    slabs = _bell(np.log(_SIZES[1:] / _TYPICAL[:, None]), spread)
    slabs /= slabs.sum(axis=1, keepdims=True)
    return np.vstack([np.column_stack([np.full(len(slabs), 1 - share), share * slabs]) for share in _SHARES])


def _chances_of_priors() -> Array:
    """The chance of each pair of priors before any shot is seen. In the first row nothing repeats."""
    typical = np.tile(_TYPICAL, len(_SHARES))
    chances = _bell(np.log(typical[:, None] / typical / _USUAL_RATIO), _SPREAD_OF_RATIO)
    chances *= (1 - _NOTHING_REPEATS) / chances.sum(axis=0)
    return np.vstack([np.full(len(typical), _NOTHING_REPEATS), chances])
