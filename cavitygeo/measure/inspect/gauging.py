"""What the shop's gauges would read on an inspected scan: micrometer, pins and roll tester."""

from dataclasses import dataclass

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.measure.inspect.rolling import Roll, roll
from cavitygeo.measure.inspect.sizes import pin_sizes, spans
from cavitygeo.tooling.gauging import GaugeSettings, Sizes, cavity_sizes, part_sizes

GAUGED = ("span", "over_pins", "between_pins")
_NOMINAL = (*GAUGED, "span_teeth", "pin_diameter")


@dataclass(frozen=True)
class Gauged:
    """`sizes` holds the readings around the gear. `noise_roll` is a perfect gear's, under the scan's noise."""

    nominal: Sizes
    sizes: dict[str, Array]
    master_teeth: int
    roll: Roll | None
    noise_roll: Roll | None
    warnings: list[str]


def gauge_scan(result: Inspection, settings: GaugeSettings, steel: bool) -> Gauged:
    gear, outline, traces = result.profile.gear, result.profile.outline, result.traces
    given, warnings = (cavity_sizes if steel else part_sizes)(gear, outline, settings)
    nominal = {key: given.get(key) for key in _NOMINAL}
    sizes = {}
    for key in filter(nominal.get, GAUGED):
        if key == "span":
            around = spans(traces, gear, int(nominal["span_teeth"] or 0))
        else:
            around = pin_sizes(traces, gear, nominal["pin_diameter"] or 0, steel)
        if np.isfinite(around).any():
            sizes[key] = around[np.isfinite(around)]
        else:
            warnings.append(
                f"The scan gives no {key}: the places that the gauge touches are not on its active flanks."
            )
    rolled = noise = None
    if not steel and not gear.internal and result.deviations["runout"] is not None:
        if rolled := roll(traces, gear.section, settings.master_teeth):
            noise = roll(result.noise_traces, gear.section, settings.master_teeth)
        else:
            warnings.append("The active flanks are too short to keep a master in mesh: no composite error.")
    return Gauged(nominal, sizes, settings.master_teeth, rolled, noise, warnings)
