"""Lin and Kuang's fitted formulas for a standard tooth, and the nominal bending stress that they build on."""

import math
from typing import Any

import numpy as np

from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled

# Eq. 14: A0 to A3 by powers of the tooth count. The scan's 1e-5 in the squares of A2 and A3 must be 1e-2.
_STIFFNESS = (
    (307.2, 1.262, 2.325e-5, -5.840e-5),
    (461.4, -5.778, 8.035e-2, -3.591e-4),
    (-240.5, 1.269, -3.582e-2, 2.279e-4),
    (-380.7, 3.796, -6.705e-2, 3.858e-4),
)
# Eq. 29: for each of four load radii, ξ, η and ζ by powers of the shift.
_CONCENTRATION = (
    (
        (3.04824, -5.95778, -48.3892, -3.48589, 126.074),
        (-0.69543, 4.68270, 27.8550, -4.43505, -77.1001),
        (0.14383, -0.70639, -3.83054, 2.59095, 13.1661),
    ),
    (
        (3.40968, 0.63141, -31.9999, -7.48930, 102.017),
        (-0.93543, 0.38605, 17.4744, 3.40209, -53.4126),
        (0.14413, -0.06252, -2.26575, -0.35485, 6.85501),
    ),
    (
        (2.58298, -0.35845, -13.2569, -7.24413, 46.5878),
        (-0.58586, 0.71657, 7.31048, 3.11869, -24.1617),
        (0.09498, -0.11956, -0.98598, -0.33977, 3.10444),
    ),
    (
        (2.58406, -1.21402, -6.74703, -2.40483, 25.6754),
        (-0.62757, 0.93156, 3.64696, 0.70227, -13.3626),
        (0.09498, -0.13658, -0.47936, -0.03947, 1.70043),
    ),
)


def _height(gear: InvoluteGear, roll: Any) -> Any:
    """0 at the pitch circle and 1 at a standard tip."""
    radius = np.hypot(gear.base_diameter / 2, roll)
    return (radius - gear.pitch_diameter / 2) / (max(1 + gear.profile_shift, 1e-3) * gear.module)


def nylon_stiffness(gear: InvoluteGear, roll: Any) -> Any:
    """Eq. 14: one nylon 66 tooth at 20 °C, in N/mm for each mm of width."""
    a0, a1, a2, a3 = np.array(_STIFFNESS) @ float(gear.teeth) ** np.arange(4)
    return a0 + a1 * gear.profile_shift + (a2 + a3 * gear.profile_shift) * _height(gear, roll)


def concentration(gear: InvoluteGear, roll: float) -> float:
    """Eq. 29: the peak stress over the nominal one."""
    factors = (
        np.array(_CONCENTRATION) @ gear.profile_shift ** np.arange(5) @ math.log(gear.teeth) ** np.arange(3)
    )
    return float(np.polyval(np.polyfit(np.linspace(0, 1, 4), factors, 3), _height(gear, roll)))


def nominal_stress(gear: InvoluteGear, outline: Outline, roll: Any) -> Any:
    """Eq. 28 for a unit load on unit width. Its figure is lost, so the section is Lewis's: the weakest in bending."""
    side = sampled(outline.find("flank", "radial", "fillet"), 150)
    slant = np.asarray(roll)[..., None] / (gear.base_diameter / 2) - gear.start_angle
    lever, chord = gear.base_diameter / 2 / np.cos(slant) - side.real, 2 * side.imag
    weakest = (lever / chord**2).argmax(axis=-1)[..., None]
    stress = 6 * lever * np.cos(slant) / chord**2 - np.sin(slant) / chord
    return np.maximum(np.take_along_axis(stress, weakest, -1)[..., 0], 0)
