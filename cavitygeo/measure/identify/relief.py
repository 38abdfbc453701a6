"""An involute flank with a tip relief through points."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from cavitygeo.geometry.gear import RELIEF_POWERS, InvoluteGear, ReliefForm
from cavitygeo.geometry.involute import unwound
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.identify.tooth import FINEST
from cavitygeo.measure.scan.align import Pose
from cavitygeo.measure.scan.template import robust_spread

_ON_INVOLUTE = 0.3  # The least share of the points that a relief leaves below it.


@dataclass(frozen=True)
class Relief:
    """It starts at the roll length `roll`, and is `amount` deep one `reach` of roll length above that."""

    form: ReliefForm
    roll: float
    reach: float
    amount: float

    def on(self, gear: InvoluteGear) -> InvoluteGear:
        share = (float(gear.roll_length(gear.tip_diameter / 2)) - self.roll) / self.reach
        return replace(
            gear,
            tip_relief=self.amount * max(share, 0) ** RELIEF_POWERS[self.form],
            tip_relief_diameter=math.hypot(gear.base_diameter, 2 * self.roll),
            tip_relief_form=self.form,
        )


def fit_relieved(
    points: Array, pose: Pose, teeth: int, probe: float, base: float, start: float
) -> tuple[Pose, float, float, float, Relief]:
    """As `fit_flank`, starting from its result, and the relief."""
    pitch, size = math.tau / teeth, float(np.median(np.abs(points - pose.center)))

    def rolls(radii: Array, base: float) -> Array:
        return np.asarray(np.sqrt(np.maximum(radii**2 - base**2, 0)) - probe)

    radii = np.abs(points - pose.center)
    lowest, highest = np.percentile(radii, [100 * _ON_INVOLUTE, 97])
    reach = float(np.ptp(rolls(radii, base))) / 2

    def off(values: Array, power: float) -> Array:
        x, y, turn, base, start, begins, amount = values
        local = pose.moved(x, y, turn / size).local(points)
        radii, angles = np.abs(local), np.abs((np.angle(local) + pitch / 2) % pitch - pitch / 2)
        relief = amount * (np.maximum(rolls(radii, base) - rolls(begins, base), 0) / reach) ** power
        return np.asarray(base * (angles - start / size + unwound(radii, base)) + relief - probe)

    bounds = (
        [-np.inf] * 3 + [0.3 * size, -np.inf, lowest, 0],
        [np.inf] * 3 + [size, np.inf, highest, np.inf],
    )
    fits = {}
    for form, power in RELIEF_POWERS.items():
        values = np.array([0, 0, 0, min(base, size), start * size, (lowest + highest) / 2, 0.01 * reach])
        for width in (0.01 * reach, 0, 0):
            width = max(width, 3 * robust_spread(off(values, power)), FINEST)
            values = least_squares(
                off, values, bounds=bounds, args=(power,), loss="cauchy", f_scale=width, max_nfev=25
            ).x
        fits[form] = values, off(values, power)
    scatter = min(robust_spread(left) for _, left in fits.values())
    form = min(fits, key=lambda form: np.log1p((fits[form][1] / max(3 * scatter, FINEST)) ** 2).sum())
    x, y, turn, base, start, begins, amount = fits[form][0].tolist()
    relief = Relief(form, float(rolls(begins, base)), reach, amount)
    return pose.moved(x, y, turn / size), base, start / size, scatter, relief
