"""The one fit of an involute flank through points: its axis, its base circle, and perhaps a tip relief."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from cavitygeo.geometry.gear import RELIEF_POWERS, InvoluteGear, ReliefForm
from cavitygeo.geometry.involute import unwound
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.noise import robust_spread
from cavitygeo.measure.scan.registration import Pose

FINEST = 5e-5
"""No flank is taken to be truer than this, in mm."""

_START_ANGLES = (12, 17, 22, 28, 35, 45)  # The pressure angles that are tried at the points' middle.
_ON_INVOLUTE = 0.3  # The least share of the points that a relief leaves below it.


@dataclass(frozen=True)
class Relief:
    """It starts at the roll length `roll`, and is `amount` deep one `reach` of roll length above that."""

    form: ReliefForm
    roll: float
    reach: float
    amount: float

    def at(self, roll: Array) -> Array:
        return np.asarray(
            self.amount * (np.maximum(roll - self.roll, 0) / self.reach) ** RELIEF_POWERS[self.form]
        )

    def on(self, gear: InvoluteGear) -> InvoluteGear:
        return replace(
            gear,
            tip_relief=float(self.at(gear.roll_length(gear.tip_diameter / 2))),
            tip_relief_diameter=math.hypot(gear.base_diameter, 2 * self.roll),
            tip_relief_form=self.form,
        )


@dataclass(frozen=True)
class FlankFit:
    """The flanks of `teeth` like teeth among `points`, which lie `probe` outside them. `side` is -1 on a ring."""

    points: Array
    pose: Pose
    teeth: int
    probe: float
    side: int = 1
    base_radius: float = 0.0
    start_angle: float = 0.0
    relief: Relief | None = None

    def rolls(self, radii: Array) -> Array:
        """The roll lengths at which points at these radii touch the flank."""
        return np.asarray(np.sqrt(np.maximum(radii**2 - self.base_radius**2, 0)) - self.probe)

    @property
    def residuals(self) -> Array:
        local, pitch = self.pose.local(self.points), math.tau / self.teeth
        radii, angles = np.abs(local), np.abs((np.angle(local) + pitch / 2) % pitch - pitch / 2)
        turned = angles - self.start_angle + self.side * unwound(radii, self.base_radius)
        relief = self.relief.at(self.rolls(radii)) if self.relief else 0
        return np.asarray(self.base_radius * turned + relief - self.probe)

    @property
    def scatter(self) -> float:
        return robust_spread(self.residuals)

    @property
    def radii(self) -> Array:
        return np.asarray(np.abs(self.points - self.pose.center))


def fit_flank(points: Array, pose: Pose, teeth: int, probe: float, side: int = 1) -> FlankFit:
    """The plain involute through points that lie on flanks, from a rough pose."""
    radii, starts = np.abs(points - pose.center), []
    for base in np.median(radii) * np.cos(np.radians(_START_ANGLES)):
        start = FlankFit(points, pose, teeth, probe, side, base)
        starts.append(replace(start, start_angle=float(np.median(start.residuals)) / base))
    return _solved(min(starts, key=lambda start: np.abs(start.residuals).mean()), 0.1 * float(np.ptp(radii)))


def fit_relieved(plain: FlankFit, points: Array) -> FlankFit:
    """The flank with the likeliest tip relief through `points`, from an earlier fit."""
    start = replace(plain, points=points)
    reach = float(np.ptp(start.rolls(start.radii))) / 2
    fits = [
        _solved(replace(start, relief=Relief(form, 0.0, reach, 0.01 * reach)), 0.01 * reach)
        for form in RELIEF_POWERS
    ]
    width = max(3 * min(fit.scatter for fit in fits), FINEST)
    return min(fits, key=lambda fit: np.log1p((fit.residuals / width) ** 2).sum())


def _solved(start: FlankFit, first_width: float) -> FlankFit:
    """Least squares with a Cauchy loss. All unknowns are lengths, so that one scale serves them."""
    size, relief = float(np.median(start.radii)), start.relief
    largest_base = size if relief else float(start.radii.max())
    # Each unknown's start and bounds: x, y, rotation, base radius and start angle; a relief's start and amount.
    free = (-np.inf, np.inf)
    unknowns = [(0.0, *free)] * 3
    unknowns += [
        (min(start.base_radius, largest_base), 0.3 * size, largest_base),
        (start.start_angle * size, *free),
    ]
    if relief:
        lowest, highest = np.percentile(start.radii, [100 * _ON_INVOLUTE, 97])
        unknowns += [((lowest + highest) / 2, lowest, highest), (relief.amount, 0, np.inf)]

    def flank(values: Array) -> FlankFit:
        x, y, turn, base, angle, *of_relief = values.tolist()
        fit = replace(
            start, pose=start.pose.moved(x, y, turn / size), base_radius=base, start_angle=angle / size
        )
        if not relief:
            return fit
        return replace(fit, relief=replace(relief, roll=float(fit.rolls(of_relief[0])), amount=of_relief[1]))

    def residuals(values: Array) -> Array:
        return flank(values).residuals

    values, *bounds = np.transpose(unknowns)
    for least in (first_width, FINEST, FINEST):
        width = max(least, 3 * flank(values).scatter)
        values = least_squares(
            residuals,
            values,
            bounds=tuple(bounds),
            loss="cauchy",
            f_scale=width,
            max_nfev=30,
        ).x
    return flank(values)
