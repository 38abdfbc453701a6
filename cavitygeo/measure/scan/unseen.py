"""The distortions that a scan cannot rule out: waves around the gear, a tilt, and an axis that lies elsewhere.

Before it is scanned, a molded gear is taken to be as much out of round as the worst of 36 real wheels
(docs/inspection.md). The differences between the scanned teeth then narrow that down, by linear Bayesian estimation.
What is left is a set of independent moves of one standard deviation each. Any linear estimate takes its systematic
error from them:

    errors = weights @ unseen_in(scan).distances(scan.feet, scan.normal)
    estimate.widened(numpy.linalg.norm(errors))

Every move averages to nothing around the gear, so a mean over a whole scan is not widened.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.deviations import Deviations

# In radians, about each axis. A chip or an ejector's mark of 0.1 mm under a gear of 30 mm tilts it so far.
TILT = math.radians(0.2)
# Steel that is cut on a wire machine is taken to be this many times as much out of round as a molded gear.
STEEL = 0.1

_WAVE = 4e-4  # Of the radius: the standard deviation of each long radial wave.
_LONG_ORDER = 5  # Above this order the waves fall off as its square.
_HIGHEST_ORDER = 30
_ECCENTRICITY = 5e-4  # Of the radius, along each axis: how far molded teeth lie off their bore.
_ANY_AXIS = 0.05  # Of the radius. Without a bore, only the teeth say where the axis is.
_BANDS = 6  # From root to tip.
# In mm. The scatter of one band of one tooth, beyond all waves, is sought among these.
_SCATTERS = np.geomspace(2e-4, 0.2, 31)


@dataclass(frozen=True)
class Unseen:
    """The unknowns are the axis's place and the sizes of the waves, each in its standard deviation before the scan.

    `spread` has a column of unknowns for each independent move. The first is the distortion that the scan shows,
    which an estimate has not been corrected for. The others are what the scan leaves open.
    """

    orders: Array
    wave: float
    pitch_wave: float
    shift: float
    spread: Array

    def moves(self, points: Array, with_axis: bool = False) -> Array:
        """A row for each point about the gear's axis, with its moves in mm as complex numbers.

        An estimate that holds the scan's axis fixed needs the moves `with_axis`. One that finds its own does not.
        """
        first = 0 if with_axis else 2
        return np.asarray(self._unit_moves(points)[:, first:] @ self.spread[first:])

    def distances(self, points: Array, normals: Array, with_axis: bool = False) -> Array:
        """The same moves along the points' `normals`."""
        first = 0 if with_axis else 2
        along = (self._unit_moves(points) * normals.conj()[:, None]).real
        return np.asarray(along[:, first:] @ self.spread[first:])

    @property
    def axis(self) -> Array:
        """Each move of the teeth's true center from the scan's axis."""
        return np.asarray(self.shift * (self.spread[0] + 1j * self.spread[1]))

    def _unit_moves(self, points: Array) -> Array:
        turns = np.exp(1j * np.outer(np.angle(points), self.orders))
        radial = turns * self.wave / np.hypot(1, (self.orders / _LONG_ORDER) ** 2)
        # A rim bends more easily than it stretches, so short waves move the teeth less along it than across it.
        along = radial * 2 / self.orders
        once = np.sign(points)[:, None] * self.pitch_wave
        shares = np.hstack(
            [radial.real, radial.imag, 1j * along.real, 1j * along.imag, 1j * once.real, 1j * once.imag]
        )
        shifts = np.broadcast_to(self.shift * np.array([1, 1j]), (len(points), 2))
        return np.hstack([shifts, shares * points[:, None]])


def unseen_in(scan: Deviations, twist: float = 0.0, steel: bool = False) -> Unseen:
    """What a scan leaves open. `twist` is the helix's turn in radians for each mm of height.

    A contour without like teeth has no mean tooth to depart from, and gets no moves.
    """
    teeth, radius = scan.located.outline.repeats, scan.outline.outer_radius
    roughness = STEEL if steel else 1.0
    orders = np.arange(2, min(teeth // 2, _HIGHEST_ORDER) + 1)
    count = 4 * len(orders) + 4
    before = Unseen(
        orders=orders,
        wave=roughness * _WAVE,
        pitch_wave=roughness * math.hypot(_WAVE, TILT * twist * radius),
        shift=radius * (roughness * _ECCENTRICITY if scan.coverage.center_given else _ANY_AXIS),
        spread=np.eye(count),
    )
    if not scan.located.has_teeth:
        return replace(before, spread=np.zeros((count, 1)))
    return replace(before, spread=_narrowed(*_differences(scan, before, teeth)))


def tilt_moves(points: Array, twist: float, tilt: float = TILT) -> Array:
    """For each point, its moves as the part tilts by `tilt` about either axis.

    One side of a helical gear is then scanned higher up, where its teeth have turned on, and no single level can tell
    that from a wave of pitch. A spur gear only looks longer, by less than 0.001%.
    """
    heights = tilt * np.column_stack([points.real, points.imag])
    return np.asarray(1j * points[:, None] * twist * heights)


def _differences(scan: Deviations, before: Unseen, teeth: int) -> tuple[Array, Array, int]:
    """How each band of each tooth differs from that band of the other teeth, whatever form they all share.

    Returns the effect of each unknown on these differences, the differences, and their degrees of freedom.
    """
    kept = ~scan.outliers
    feet = scan.feet[kept]
    tooth = np.round(np.angle(feet) * teeth / (2 * np.pi)).astype(int) % teeth
    back = np.exp(-2j * np.pi * tooth / teeth)
    feet, normals = feet * back, scan.normal[kept] * back
    heights = (np.abs(feet) - scan.outline.inner_radius) / max(scan.outline.depth, 1e-9)
    band = 2 * np.clip(heights * _BANDS, 0, _BANDS - 1).astype(int) + (feet.imag > 0)
    offsets = scan.offset[kept]
    effects, differences = [], []
    for number in np.unique(band):
        own = band == number
        seen, place, counts = np.unique(tooth[own], return_inverse=True, return_counts=True)
        turns = np.exp(2j * np.pi * seen / teeth)
        effect = before.distances(feet[own].mean() * turns, normals[own].mean() * turns, with_axis=True)
        means = np.bincount(place, offsets[own]) / counts
        effects.append(effect - effect.mean(axis=0))
        differences.append(means - means.mean())
    values = np.concatenate(differences)
    return np.vstack(effects), values, len(values) - len(differences)


def _narrowed(effects: Array, differences: Array, freedom: int) -> Array:
    """The posterior mean of unknowns with a standard normal prior, and then a square root of their covariance.

    The scatter of the differences is the one that makes them most likely.
    """
    gains, directions = np.linalg.eigh(effects.T @ effects)
    gains = np.maximum(gains, 0)
    scores = directions.T @ (effects.T @ differences)
    variances = _SCATTERS[:, None] ** 2
    unexplained = differences @ differences - (scores**2 / (gains + variances)).sum(axis=1)
    costs = unexplained / _SCATTERS**2 + np.log1p(gains / variances).sum(axis=1)
    variance = _SCATTERS[np.argmin(costs + 2 * freedom * np.log(_SCATTERS))] ** 2
    mean = directions @ (scores / (gains + variance))
    return np.column_stack([mean, directions / np.sqrt(1 + gains / variance)])
