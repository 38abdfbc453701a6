"""Scanned flanks as smooth curves, which a gauge can touch without resting on the noise."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre
from scipy import ndimage

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.profile import SIDES, SPARSE, Flank, Profile
from cavitygeo.measure.scan.deviations import Deviations

_STEPS = 120
_MOST_DEGREE = 24
_PRICE = 9.0  # In chi squared, what each further degree must explain.
_GENTLE_DROP = 0.003  # In modules. A flank that falls away by more is a broken corner.


@dataclass(frozen=True)
class Traces:
    """For each side, a row for each tooth: the plastic's excess over the true involute at each `roll` length.

    It is NaN where the scan has no such flank, or the flank ends early. A ring's `roll` is negative.
    """

    roll: Array
    excess: dict[int, Array]

    def at(self, side: int, roll: Array | float) -> Array:
        """Each tooth's excess at one roll length, or at its own."""
        rows = self.excess[side]
        places = np.copysign(np.broadcast_to(roll, len(rows)), self.roll.mean())
        return np.array(
            [np.interp(x, self.roll, row, np.nan, np.nan) for x, row in zip(places, rows, strict=True)]
        )


def smooth_traces(
    points: Array, flanks: list[Flank], profile: Profile, scan: Deviations
) -> tuple[Traces, Traces]:
    """The flanks; and perfect ones with the scan's noise at the same points, to show what noise alone reads as."""
    noise, rng = scan.noise, np.random.default_rng(0)
    involute = replace(profile.gear, tip_relief=0.0)
    folded, number = profile.fold(points)
    rolls, deviation = profile.unroll(folded)
    upper = np.flatnonzero(~scan.isolated & (rolls > profile.limit) & (rolls <= profile.end))
    measured, perfect = {}, {}
    for flank in flanks:
        # Above the evaluation range a flank that falls away gently still counts, but a broken corner does not.
        own = upper[number[upper] == flank.number]
        drop = flank.trace[len(flank.indices) - 1] - deviation[own]
        above = np.union1d(flank.above, own[np.abs(drop) < _GENTLE_DROP * profile.gear.module + 3 * noise])
        chosen = np.union1d(flank.indices, above)
        chosen = chosen[np.argsort(rolls[chosen])]
        if len(chosen) >= SPARSE:  # A polynomial would follow even a slight stray at the end of a flank.
            alone = np.abs(deviation[chosen] - ndimage.median_filter(deviation[chosen], 5, mode="mirror"))
            chosen = chosen[(alone < 4 * noise + 0.0005) | np.isin(chosen, flank.indices)]
        roll, excess = involute.unroll(folded[chosen])
        roll = involute.side * roll
        order = np.argsort(roll)[: max((roll <= profile.end).sum(), 3)]
        measured[flank.side, flank.tooth] = roll[order], excess[order]
        perfect[flank.side, flank.tooth] = roll[order], rng.normal(0, noise, len(order))
    grid = np.linspace(profile.start, profile.end, _STEPS)
    teeth = profile.outline.teeth
    return _traces(measured, grid, teeth, noise), _traces(perfect, grid, teeth, noise)


def _traces(
    flanks: dict[tuple[int, int], tuple[Array, Array]], grid: Array, teeth: int, noise: float
) -> Traces:
    """The form that all teeth share comes from all their points, so each flank has little left to show."""
    excess = {side: np.full((teeth, len(grid)), np.nan) for side in SIDES}
    for side, rows in excess.items():
        own = {tooth: values for (each, tooth), values in flanks.items() if each == side}
        if not own:
            continue
        rolls = np.concatenate([roll for roll, _ in own.values()])
        few = slice(None, None, 1 + len(rolls) // 20_000)
        level = np.concatenate([values - values.mean() for _, values in own.values()])
        shared = _smoothed(rolls[few], level[few], grid, noise)
        for tooth, (roll, values) in own.items():
            trace = shared + _smoothed(roll, values - np.interp(roll, grid, shared), grid, noise)
            end = roll[-1] + 2 * np.diff(roll).max() + 0.05 * np.ptp(grid)
            rows[tooth] = np.where(grid <= end, trace, np.nan)
    return Traces(grid, excess)


def _smoothed(roll: Array, values: Array, grid: Array, noise: float) -> Array:
    """A line, or a polynomial of the degree that stands above the noise. Only the line runs on past the points."""
    x, along = (2 * (each - roll.min()) / np.ptp(roll) - 1 for each in (roll, grid))
    distinct = len(np.unique(x.round(3)))
    most = max(min(int(1.2 * distinct**0.5), distinct - 2, _MOST_DEGREE), 1)
    basis, factor = np.linalg.qr(legendre.legvander(x, most))
    shares = basis.T @ values
    worth = np.cumsum((shares / max(noise, 1e-5)) ** 2 - _PRICE)
    count = 2 + int(worth[1:].argmax())
    terms = np.linalg.solve(factor[:count, :count], shares[:count])
    inside = np.clip(along, -1, 1)
    return np.asarray(legendre.legval(inside, terms) + terms[1] * (along - inside))
