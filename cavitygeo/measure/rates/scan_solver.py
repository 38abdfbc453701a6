"""The cavity, shrunk by unknown rates, registered on a scan's points."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from cavitygeo.compensation.prediction import shrinking
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.rates.assumed import ties
from cavitygeo.measure.rates.result import shrinkage_of
from cavitygeo.measure.scan.compare import deviations_of, near_outline
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.diameters import land_radii
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import outlier_limit, robust_spread, some, trimmed_spread
from cavitygeo.measure.scan.reach import Land
from cavitygeo.measure.scan.registration import Model, Pose, Registration, register, variances
from cavitygeo.measure.scan.template import Template
from cavitygeo.mold import Mold

_FEW = 4000  # This many points bring the fit close. Only its last steps need them all.
_RATE_STEP = 1e-5
_WILDEST_RATE = 0.2  # The shrunk outline must stay a gear, even where the points leave a rate open.
_WIDTHS = np.array([0.5, 0.15, 0.05, 0.05])  # In tooth sizes.


@dataclass(frozen=True, kw_only=True)
class ShrunkCavity(Model):
    """The model whose values are the four rates.

    The last `lands` points are middles of lands. Each stands for many, and they are judged among themselves.
    Where lands are `unreached`, some rates have no effect of their own, and follow the others by their `ties`.
    """

    mold: Mold
    lands: int = 0
    unreached: frozenset[Land] = frozenset()

    @classmethod
    def of(cls, mold: Mold, rates: Array, unreached: frozenset[Land] = frozenset()) -> Self:
        model = cls(Template.of(mold.basis), values=rates, mold=mold, unreached=unreached)
        # What each rate does to each point hardly depends on the rates, so once is enough.
        moves = [model._shrunk(rates + step) - model._shrunk(rates) for step in _RATE_STEP * np.eye(4)]
        return replace(model, modes=np.transpose(moves) @ ties(unreached) / _RATE_STEP)

    def _shrunk(self, rates: Array) -> Array:
        return np.asarray(
            shrinking(self.mold.part, self.mold.basis, shrinkage_of(rates)).to_part(self.nominal.points)
        )

    @cached_property
    def template(self) -> Template:
        return self.nominal.deformed(self._shrunk(self.values))

    def changed(self, step: Array) -> Self:
        return replace(
            self, values=np.clip(self.values + ties(self.unreached) @ step, -_WILDEST_RATE, _WILDEST_RATE)
        )

    def inliers(self, residuals: Array) -> Array:
        kept = super().inliers(residuals)
        if self.lands:
            own = residuals[-self.lands :]
            kept[-self.lands :] |= np.abs(own) < outlier_limit(robust_spread(own))
        return kept


def expected_part(mold: Mold) -> Outline:
    """What the trial parts should roughly look like, to find them by."""
    return mold.basis.scaled(1 - mold.design.shrinkage.diameter)


def against_shrunk_cavity(mold: Mold, located: Located, probe: float, rough: bool = False) -> Deviations:
    """The scan's deviations from the cavity at the rates that fit it best; if `rough`, that fit a few of its points."""
    near = near_outline(located, probe)
    rate = 1 - located.pose.size * (1 - mold.design.shrinkage.diameter)
    rates, unreached = np.full(4, rate), located.reach.unreached
    if unreached:
        designed = np.array([getattr(mold.design.shrinkage, name) for name in FOUR_RATES])
        rates += designed - designed[0]
    model = ShrunkCavity.of(mold, rates, unreached)
    start = Registration(located.points[near], replace(located.pose, size=1.0), model, probe)
    fit = register(replace(start, points=some(start.points, _FEW)), _WIDTHS[2:] * mold.part.tooth_size, 2)
    if not rough:
        fit = register(replace(fit, points=start.points), refinements=1)
    return deviations_of(located, near, fit, mold.basis.scaled(1 - fit.model.values[0]))


def without_other_forms(mold: Mold, whole: Deviations) -> tuple[Registration, Deviations, list[str]]:
    """Where tips or roots have another form than the cavity's, only their middles are fitted.

    Returns the fit that the rates rest on, the whole scan's deviations from it, and those zones.
    """
    least = max(2.5 * trimmed_spread(whole.offset), 0.002)
    # The first fit spreads one zone's difference over the others, so any sign puts both in doubt.
    suspects = ("tip", "root") if np.abs(whole.usual).max() > 0.6 * least else ()
    middles = {zone: _land_middles(mold, whole, zone) for zone in suspects if zone not in whole.unreached}
    zones = [zone for zone in middles if len(middles[zone])]
    while zones:
        lands = np.concatenate([middles[zone] for zone in zones])
        agreed = whole.registration.points[~np.isin(whole.zone, zones)]
        model = replace(
            ShrunkCavity.of(mold, whole.registration.model.values, whole.unreached), lands=len(lands)
        )
        start = replace(whole.registration, points=np.append(some(agreed, _FEW), lands), model=model)
        fit = register(start, _WIDTHS * mold.part.tooth_size, 1)
        fit = register(replace(fit, points=np.append(agreed, lands)), refinements=1)
        after = deviations_of(whole.located, whole.near, fit, mold.basis.scaled(1 - fit.model.values[0]))
        # A misfit all over is no matter of form.
        flank = abs(after.shared("flank"))
        limit = max(least, flank * (5 if flank < whole.noise + 0.001 else 10))
        other = [zone for zone in zones if abs(after.shared(zone)) > limit]
        if other == zones:
            return fit, after, zones
        zones = other
    return whole.registration, whole, []


def _land_middles(mold: Mold, scan: Deviations, zone: str) -> Array:
    """Where the probe's center would lie in the scan, on the middle of each tip or root that was scanned."""
    outline, drawn = scan.outline, scan.located.scan.rows is None
    radii = land_radii(scan.points[~scan.outliers], outline, mold.part, zone == "tip", drawn)
    angles = 2 * np.pi * (np.arange(outline.teeth) + (0.5 if zone == "root" else 0)) / outline.teeth
    centers = (radii + outline.outward * scan.registration.probe) * np.exp(1j * angles)
    return scan.pose.placed(centers[np.isfinite(radii)])


def errors_from_steel(mold: Mold, points: Array, unreached: frozenset[Land]) -> Array:
    """The standard errors that the scatter of the steel's own points gives the rates. All parts share them."""
    fit = Registration(some(points, _FEW), Pose(0j, 0.0), ShrunkCavity.of(mold, np.zeros(4), unreached), 0.0)
    unit = variances(fit.jacobian, fit.residuals, fit.match.tooth)[0][4:]
    return np.asarray(trimmed_spread(fit.residuals) * np.sqrt(unit * len(fit.points) / len(points)))
