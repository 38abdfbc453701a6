"""What the shop's gauges would read on an inspected level: micrometer, pins and roll tester."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cavitygeo.findings import Finding
from cavitygeo.geometry import sizes
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.level import InspectedLevel
from cavitygeo.measure.inspect.nominal import Nominal
from cavitygeo.measure.inspect.rolling import Roll, roll
from cavitygeo.measure.inspect.traces import Traces
from cavitygeo.tooling.gauging import Sizes, cavity_sizes, part_sizes

GAUGED = ("span", "over_pins", "between_pins")
_SETTINGS = ("span_teeth", "pin_diameter")


@dataclass(frozen=True)
class Gauged:
    """`measured` has the gauges' settings, the mean of each of GAUGED, and its range around the gear, or None.

    `nominal` has those that apply. `noise_roll` is a perfect gear's, under the scan's noise.
    """

    nominal: Sizes
    measured: dict[str, Any]
    roll: Roll | None = None
    noise_roll: Roll | None = None
    findings: tuple[Finding, ...] = ()


def gauge_level(level: InspectedLevel, nominal: Nominal) -> Gauged:
    """Without an involute, no gauge reads anything."""
    measured: dict[str, Any] = dict.fromkeys([*_SETTINGS, *GAUGED, *(f"{key}_range" for key in GAUGED)])
    if level.flanks is None:
        return Gauged({}, measured)
    gear, traces, settings = level.flanks.profile.gear, level.flanks.traces, nominal.design.inspection
    given, about_gauges = (cavity_sizes if nominal.steel else part_sizes)(gear, nominal.outline, settings)
    findings = list(about_gauges)
    measured |= {key: given.get(key) for key in _SETTINGS}
    for key in filter(given.get, GAUGED):
        if key == "span":
            around = _spans(traces, gear, int(measured["span_teeth"]))
        else:
            around = _pin_sizes(traces, gear, measured["pin_diameter"], nominal.steel)
        if np.isfinite(around).any():
            measured[key] = float(np.nanmean(around))
            measured[f"{key}_range"] = [float(np.nanmin(around)), float(np.nanmax(around))]
        else:
            text = f"The scan gives no {key}: the places that the gauge touches are not on its active flanks."
            findings.append(Finding("gauge-off-flank", text))
    rolled = noise = None
    if not nominal.steel and not gear.internal and level.deviations["runout"].value is not None:
        if rolled := roll(traces, gear.section, settings.master_teeth):
            noise = roll(level.flanks.noise_traces, gear.section, settings.master_teeth)
        else:
            text = "The active flanks are too short to keep a master in mesh: no composite error."
            findings.append(Finding("no-roll-test", text))
    applying = {key: given[key] for key in filter(given.get, (*GAUGED, *_SETTINGS))}
    return Gauged(applying, measured, rolled, noise, tuple(findings))


def _spans(traces: Traces, gear: InvoluteGear, teeth: int) -> Array:
    """The span from each tooth on; NaN where an anvil finds no flank."""
    nominal = float(sizes.span(gear, teeth))
    roll = nominal * gear.base_cosine / 2
    return np.asarray(
        nominal + gear.base_cosine * (traces.at(-1, roll) + np.roll(traces.at(1, roll), 1 - teeth))
    )


def _pin_sizes(traces: Traces, gear: InvoluteGear, pin: float, internal: bool) -> Array:
    """The size from each pin to the one most nearly opposite. A cavity's pins (`internal`) lie in the places of teeth.

    Involutes are parallel, so a pin rests on flanks with an excess as a larger pin would on perfect ones.
    """
    count = len(traces.excess[1])
    sign, step = (-1, 0) if internal else (1, 1)
    roll = sizes.seat_pins(gear, np.full(count, pin), internal).roll_length
    for _ in range(3):
        one, other = traces.at(1, roll), np.roll(traces.at(-1, np.roll(roll, step)), -step)
        seat = sizes.seat_pins(gear, pin + sign * gear.base_cosine * np.nan_to_num(one + other), internal)
        roll = seat.roll_length
    angles = 2 * np.pi * np.arange(count) / count + (one - other) / gear.base_diameter
    centers = seat.center_radius * np.exp(1j * angles)
    return np.asarray(np.abs(centers - np.roll(centers, count // 2)) + gear.side * sign * pin)
