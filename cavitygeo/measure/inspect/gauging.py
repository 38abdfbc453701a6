"""What the shop's gauges would read on an inspected level: micrometer, pins and roll tester."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cavitygeo.findings import Finding
from cavitygeo.geometry import sizes
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.around import Around, Ends
from cavitygeo.measure.inspect.intervals import wedge_gain
from cavitygeo.measure.inspect.level import InspectedLevel
from cavitygeo.measure.inspect.nominal import Nominal
from cavitygeo.measure.inspect.readings import FlankLines
from cavitygeo.measure.inspect.rolling import Roll, roll
from cavitygeo.measure.inspect.traces import Traces
from cavitygeo.tooling.gauging import Sizes, cavity_sizes, part_sizes

GAUGED = ("span", "over_pins", "between_pins")
_SETTINGS = ("span_teeth", "pin_diameter")
_TRACE_NOISE = 1.5  # A smoothed trace at one place scatters this many times as much as its mean line.


@dataclass(frozen=True)
class Gauged:
    """`measured` has the gauges' settings, the mean of each of GAUGED, and its range around the gear, or None.

    `nominal` has those that apply. `noise_roll` is a perfect gear's, under the scan's noise. `margins` and `ends` are
    as in `InspectedLevel`, and also have the "test_radius".
    """

    nominal: Sizes
    measured: dict[str, Any]
    roll: Roll | None = None
    noise_roll: Roll | None = None
    findings: tuple[Finding, ...] = ()
    margins: dict[str, float] = field(default_factory=dict)
    ends: dict[str, Ends] = field(default_factory=dict)


def gauge_level(level: InspectedLevel, nominal: Nominal) -> Gauged:
    """Without an involute, no gauge reads anything."""
    measured: dict[str, Any] = dict.fromkeys([*_SETTINGS, *GAUGED, *(f"{key}_range" for key in GAUGED)])
    if level.flanks is None or level.lines is None:
        return Gauged({}, measured)
    gear, traces, settings = level.flanks.profile.gear, level.flanks.traces, nominal.design.inspection
    given, about_gauges = (cavity_sizes if nominal.steel else part_sizes)(gear, nominal.outline, settings)
    findings = list(about_gauges)
    measured |= {key: given.get(key) for key in _SETTINGS}
    read: dict[str, Around] = {}
    for key in filter(given.get, GAUGED):
        if key == "span":
            around = _spans(traces, gear, int(measured["span_teeth"]))
            doubts = _span_readings(level.lines, int(measured["span_teeth"]))
        else:
            around = _pin_sizes(traces, gear, measured["pin_diameter"], nominal.steel)
            doubts = _pin_readings(level.lines, nominal.steel)
        if np.isfinite(around).any():
            read[key] = replace(doubts, values=around, noise=_TRACE_NOISE * doubts.noise)
            measured[key] = float(np.nanmean(around))
            measured[f"{key}_range"] = [float(np.nanmin(around)), float(np.nanmax(around))]
        else:
            text = f"The scan gives no {key}: the places that the gauge touches are not on its active flanks."
            if not doubts.seen.any():
                teeth = f"{measured['span_teeth']} teeth in a row" if key == "span" else "opposite teeth"
                text = f"The scan gives no {key.replace('_', ' ')}. For that, scan both flanks of {teeth}."
            findings.append(Finding("gauge-off-flank", text))
    rolled = noise = None
    if not nominal.steel and not gear.internal and level.deviations["runout"].value is not None:
        if rolled := roll(traces, gear.section, settings.master_teeth):
            noise = roll(level.flanks.noise_traces, gear.section, settings.master_teeth)
        else:
            text = "The active flanks are too short to keep a master in mesh: no composite error."
            findings.append(Finding("no-roll-test", text))
    applying = {key: given[key] for key in filter(given.get, (*GAUGED, *_SETTINGS))}
    margins = {key: each.mean().margin for key, each in read.items()}
    ends = {key: each.ends() for key, each in read.items()}
    if rolled:
        margins["test_radius"], ends["test_radius"] = _test_radius(level.lines, rolled, noise)
    return Gauged(applying, measured, rolled, noise, tuple(findings), margins, ends)


def _span_readings(lines: FlankLines, teeth: int) -> Around:
    """What the flanks' mean lines add to the span from each tooth on."""
    gear = lines.flanks.profile.gear
    roll = float(sizes.span(gear, teeth)) * gear.base_cosine / 2
    return (lines.at(-1, roll) + lines.at(1, roll).shifted(teeth - 1)).scaled(gear.base_cosine)


def _pin_readings(lines: FlankLines, internal: bool) -> Around:
    """What the flanks' mean lines add to the size from each pin to the opposite one."""
    profile = lines.flanks.profile
    flanks = lines.at(1, profile.middle) + lines.at(-1, profile.middle).shifted(0 if internal else 1)
    heights = flanks.scaled(profile.gear.side * wedge_gain(lines))
    return heights + heights.shifted(-(profile.outline.teeth // 2))


def _test_radius(lines: FlankLines, rolled: Roll, noise: Roll | None) -> tuple[float, Ends]:
    """The margin and the ends of the test radius. A master rides on the peaks, so noise can only make it larger."""
    datum = lines.for_deviations()
    middle = lines.flanks.profile.middle
    heights = (datum.at(1, middle) + datum.at(-1, middle).shifted(1)).scaled(wedge_gain(lines))
    from_noise, of_heights = noise.total if noise else 0.0, heights.ends()
    margin = heights.mean().margin + from_noise / 2
    of_end = of_heights.greatest[1] - of_heights.found[1] + from_noise
    least, greatest = rolled.sizes["test_radius_range"]
    return margin, Ends.about(least, of_end).joined(Ends.about(greatest, of_end))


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
