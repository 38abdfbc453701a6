"""A scanned gear rolled in tight mesh with a perfect master, as on a double-flank tester."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from cavitygeo.geometry import sizes
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.pair import Pair
from cavitygeo.measure.inspect.traces import Traces

_STEPS = 24  # In each pitch.


@dataclass(frozen=True)
class Roll:
    """The test radius at even steps of one turn, starting with the first tooth toward the master."""

    radii: Array

    @property
    def sizes(self) -> dict[str, Any]:
        """The mean test radius and its range, by their JSON keys."""
        ends = [float(self.radii.min()), float(self.radii.max())]
        return {"test_radius": float(self.radii.mean()), "test_radius_range": ends}

    @property
    def total(self) -> float:
        return float(np.ptp(self.radii))

    @property
    def tooth_to_tooth(self) -> float:
        """The greatest change within any one pitch."""
        high = ndimage.maximum_filter1d(self.radii, _STEPS + 1, mode="wrap")
        return float((high - ndimage.minimum_filter1d(self.radii, _STEPS + 1, mode="wrap")).max())


def roll(traces: Traces, gear: InvoluteGear, master_teeth: int) -> Roll | None:
    """Rolls a gear that has every flank. Returns None if they are too short to keep a master in contact.

    The master's tips stop at the start of the active flank, so neither roots nor fillets take part.
    """
    master = sizes.master_gear(gear, master_teeth)
    nominal = sizes.master_radius(gear, master_teeth)
    if nominal is None:
        return None
    pair = Pair(gear, master, nominal + master.pitch_diameter / 2)
    start, end = max(pair.reach, traces.roll[0]), min(pair.line, traces.roll[-1])
    if end - start < pair.base_pitch:
        return None
    tip = master.diameter_at(pair.line - start) / 2
    pitch, base_radius = 2 * math.pi / gear.teeth, gear.base_diameter / 2
    # Both sides are worked as a counterclockwise flank: the other is seen in a mirror.
    turn = np.exp(1j * (gear.start_angle - traces.roll / base_radius))
    flanks = {
        side: np.where(traces.roll <= end, turn * (base_radius + 1j * (traces.roll + excess)), np.nan)
        for side, excess in traces.excess.items()
    }
    reach = math.ceil(max(abs(start - pair.pitch_point), abs(end - pair.pitch_point)) / pair.base_pitch + 0.5)
    near = np.arange(-reach, reach + 2)
    places = (near - np.arange(_STEPS)[:, None] / _STEPS)[..., None]  # In pitches from the line of centers.

    def overlap(side: int, tooth: int, distance: Array) -> Array:
        """How deep this side's flanks cut into the master's, along the line of action, at each step."""
        points = flanks[side][(tooth + near) % gear.teeth] * np.exp(1j * side * pitch * places)
        seen = distance[:, None, None] - points.conj()
        radius = np.abs(seen)
        off = (side * places + 0.5) * 2 * math.pi / master_teeth - np.angle(seen)
        depth = master.base_diameter / 2 * (master.half_angle(radius) - off)
        # Past the master's tip, its corner touches: the depth is taken where the flank crosses its tip circle.
        inside = radius <= tip
        crossing = inside[..., 1:] & (radius[..., :-1] > tip)
        share = (radius[..., :-1] - tip) / np.where(crossing, -np.diff(radius), 1)
        corner = np.where(crossing, depth[..., :-1] + share * np.diff(depth), -np.inf)
        return np.asarray(np.maximum(np.where(inside, depth, -np.inf).max((1, 2)), corner.max((1, 2))))

    distances = []
    for tooth in range(gear.teeth):
        distance = np.full(_STEPS, pair.center_distance)
        for _ in range(3):  # The master is free to turn, so only the sum of both sides counts.
            both = overlap(1, tooth, distance) + overlap(-1, tooth, distance)
            distance = distance + both / (2 * math.sin(pair.working_angle))
        distances.append(distance)
    radii = np.concatenate(distances) - master.pitch_diameter / 2
    return Roll(radii) if np.isfinite(radii).all() else None
