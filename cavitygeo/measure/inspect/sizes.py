"""Span and size over or between pins, at every place around a scanned gear."""

import numpy as np

from cavitygeo.geometry import sizes
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.traces import Traces


def spans(traces: Traces, gear: InvoluteGear, teeth: int) -> Array:
    """From each tooth on; NaN where an anvil finds no flank."""
    nominal = float(sizes.span(gear, teeth))
    roll = nominal * gear.base_cosine / 2
    return np.asarray(
        nominal + gear.base_cosine * (traces.at(-1, roll) + np.roll(traces.at(1, roll), 1 - teeth))
    )


def pin_sizes(traces: Traces, gear: InvoluteGear, pin: float, internal: bool) -> Array:
    """From each pin to the one most nearly opposite. A cavity's (`internal`) lie in the places of teeth.

    Involutes are parallel, so a pin rests on flanks with an excess as a larger pin would on perfect ones.
    """
    count, sign, step = len(traces.excess[1]), -1 if internal else 1, int(not internal)
    roll = sizes.seat_pins(gear, np.full(count, pin), internal).roll_length
    for _ in range(3):
        one, other = traces.at(1, roll), np.roll(traces.at(-1, np.roll(roll, step)), -step)
        seat = sizes.seat_pins(gear, pin + sign * gear.base_cosine * np.nan_to_num(one + other), internal)
        roll = seat.roll_length
    angles = 2 * np.pi * np.arange(count) / count + (one - other) / gear.base_diameter
    centers = seat.center_radius * np.exp(1j * angles)
    return np.asarray(np.abs(centers - np.roll(centers, count // 2)) + gear.side * sign * pin)
