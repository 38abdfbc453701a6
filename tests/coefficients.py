"""SIMULATED shots as the bare coefficients of their form, on which the weighting can be tried by the thousand.

The coefficients are the cosine and sine of a radial and a pitch wave of orders 2, 3 and 6, a barrel and a lean.
"""

import numpy as np

from cavitygeo.measure.form.weights import Error, weights

GROUPS = [[i, i + 1] for i in range(0, 12, 2)] + [[12], [13]]
FORM = np.array([10, 0, 0, 0, 9, 0, 4, 0, 8, 0, 5, 0, 6, 6]) / 1000
SCATTER = np.full(14, 0.0025)  # With this a wave, radial and pitch together, differs by 5 µm.
NOISE = 7e-5
OVAL = np.arange(14) < 2

CASES = {
    "all repeats, all scatters": (FORM, SCATTER),
    "half as much repeats": (FORM / 2, SCATTER),
    "a third as much repeats": (FORM / 3, SCATTER),
    "an oval repeats, all scatters": (FORM * OVAL, SCATTER),
    "an oval repeats, and it alone scatters": (FORM * OVAL, 2**0.5 * SCATTER * OVAL),
    "nothing repeats, all scatters": (0 * FORM, SCATTER),
    "nothing repeats, an oval scatters": (0 * FORM, 2**0.5 * SCATTER * OVAL),
}


def _effects():
    """How far each coefficient moves the surface, at 12 places on each of 26 teeth."""
    around, across = np.linspace(0, 2 * np.pi, 26, endpoint=False)[:, None], np.arange(12) * np.pi / 6
    sideways, up = 0.94 * np.sin(across), np.cos(across)
    ways = np.sqrt(1 - sideways**2), sideways
    waves = [wave(order * around) * way for order in (2, 3, 6) for way in ways for wave in (np.cos, np.sin)]
    tooth = [np.tile(each, (26, 1)) for each in (np.abs(sideways) * np.exp(-2 * up**2), sideways * up)]
    return np.reshape(waves + tooth, (14, -1))


def mean_errors(truth, scatter, shots, trials):
    """The mean part's greatest error, on average: after the weighted correction, the plain mean, and none."""
    rng, effects, errors = np.random.default_rng(7), _effects(), []
    for _ in range(trials):
        seen = rng.normal(truth, np.hypot(scatter, NOISE), (shots, 14))
        mean, variance, correction = seen.mean(axis=0), seen.var(axis=0, ddof=1), np.zeros(14)
        groups = [group for group in GROUPS if np.abs(seen[:, group]).max() > 4 * NOISE]
        found = [Error(len(g), np.mean(mean[g] ** 2), variance[g].mean(), NOISE**2) for g in groups]
        for group, weight in zip(groups, weights(found, shots), strict=True):
            correction[group] = weight * mean[group]
        errors.append([np.abs((truth - each) @ effects).max() for each in (correction, mean, 0)])
    return np.mean(errors, axis=0)
