"""Every deviation that an inspection reports.

A new one is an entry in `flank_deviations` or `contour_deviations`. Its key then appears in the JSON, the table and
the page, and it gets a class if `iso1328.tolerances` has the same key.
"""

from dataclasses import dataclass

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.flanks import Flanks
from cavitygeo.measure.inspect.profile import Flank
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.noise import rms

_NOISY = 2e-4  # In mm. Points with less noise need no filter, and one would blunt their peaks.
_FILTER_POINTS = 9
_STEEP = 0.5  # The sine by which a flank's normal leans from the radius, at least.
_ON_FLANK = 0.3  # In tooth sizes. What lies farther off says nothing of where the tooth stands.


@dataclass(frozen=True)
class Deviation:
    """The worst `value` of one kind in mm, or None if the scan cannot give it. It lies on a `flank` or at a `point`."""

    value: float | None
    flank: Flank | None = None
    point: complex | None = None


def flank_deviations(flanks: Flanks) -> dict[str, Deviation]:
    """The deviations of involute teeth, after ISO 1328-1. A single pitch is named by the flank at which it ends."""

    def worst(values: list[float]) -> Deviation:
        if np.isnan(values).all():
            return Deviation(None)
        index = int(np.nanargmax(np.abs(values)))
        return Deviation(values[index], flanks.each[index])

    pitch = flanks.pitch
    single = {side: single_pitches(positions) for side, positions in pitch.items()}
    steps = [float(single[each.side][each.tooth]) for each in flanks.each]
    # The few teeth of a test cavity are no neighbors.
    geared = flanks.profile.outline.teeth == flanks.profile.gear.teeth
    return {
        "profile_slope": worst([flank.slope for flank in flanks.each]),
        "profile_form": worst([flank.form for flank in flanks.each]),
        "profile_total": worst([flank.total for flank in flanks.each]),
        "single_pitch": worst(steps) if geared else Deviation(None),
        "cumulative_pitch": widest_range(*pitch.values()) if geared else Deviation(None),
        "runout": widest_range(flanks.runout) if geared else Deviation(None),
    }


def contour_deviations(scan: Deviations) -> dict[str, Deviation]:
    """The deviations of a drawn part, normal to its contour. They take in every point but the strays."""
    kept = ~scan.strays
    distance = scan.distance
    if scan.noise > _NOISY:
        # A run keeps its peak, which would be lost where a fin stands on one foot.
        distance = np.where(scan.outliers, distance, scan.neighbors.median(distance, _FILTER_POINTS))
    distance, feet = distance[kept], scan.feet[kept]
    pitch = _tooth_positions(scan) if scan.located.has_teeth else np.full(1, np.nan)
    steps = single_pitches(pitch)
    return {
        "most_plastic": Deviation(float(distance.max()), point=complex(feet[distance.argmax()])),
        "least_plastic": Deviation(float(distance.min()), point=complex(feet[distance.argmin()])),
        "rms": Deviation(rms(scan.distance[kept])),
        "single_pitch": Deviation(float(np.nanmax(steps)) if np.isfinite(steps).any() else None),
        "cumulative_pitch": widest_range(pitch),
    }


def single_pitches(positions: Array) -> Array:
    """The size of each single pitch deviation, from the positions of like flanks. It ends at the flank of its index."""
    return np.asarray(np.abs(positions - np.roll(positions, 1)))


def widest_range(*around: Array) -> Deviation:
    """The widest range of these values around the gear. It needs every tooth."""
    return Deviation(float(np.ptp(around, axis=1).max()) if np.isfinite(around).all() else None)


def _tooth_positions(scan: Deviations) -> Array:
    """How far counterclockwise of its place each drawn tooth stands, between its two flanks."""
    across, teeth = (scan.normal / np.sign(scan.feet)).imag, scan.outline.teeth
    on_flank = ~scan.strays & (np.abs(scan.distance) < _ON_FLANK * scan.located.tooth_size)
    sides = []
    for side in (on_flank & (across > _STEEP), on_flank & (across < -_STEEP)):
        weights = np.bincount(scan.tooth[side], across[side] ** 2, teeth)
        sums = np.bincount(scan.tooth[side], (across * scan.distance)[side], teeth)
        sides.append(sums / np.where(weights > 0, weights, np.nan))
    return np.asarray((sides[0] + sides[1]) / 2)
