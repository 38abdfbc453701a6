"""The inspection of a tester's file: its sizes by the keys of a scan's, and the worst of each deviation."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.findings import Finding
from cavitygeo.geometry import sizes
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.measure.inspect.nominal import Nominal
from cavitygeo.measure.options import MeasuringOptions
from cavitygeo.measure.tester.checks import checked, not_for_testers
from cavitygeo.measure.tester.flanks import Flanks, about_relief, evaluate_pitch, evaluate_traces
from cavitygeo.measure.tester.gauges import balls_key, gauged_sizes
from cavitygeo.reading.tester.record import KINDS, SIDES, Place, Side, Size, TesterRecord
from cavitygeo.tooling.gauging import Sizes, part_sizes

DEVIATIONS = (
    *(f"profile_{kind}" for kind in KINDS),
    *("single_pitch", "cumulative_pitch", "runout"),
    *(f"helix_{kind}" for kind in KINDS),
)


@dataclass(frozen=True, kw_only=True)
class TesterInspection:
    """`gauges` are the nominal sizes for the tester's own ball and span, and `sizes` those that it measured.

    `deviations` has each of DEVIATIONS, or None. `worst` says where it lies, if the file does.
    `flanks` has the printed values, or else ours from the traces that were `evaluated`.
    """

    record: TesterRecord
    nominal: Nominal
    gear: InvoluteGear
    gauges: Sizes
    sizes: dict[str, Size]
    flanks: Flanks
    evaluated: tuple[Place, ...]
    deviations: dict[str, float | None]
    worst: dict[str, Place]
    mean_slopes: dict[Side, float]
    findings: tuple[Finding, ...]


def inspect_record(
    design: Design, record: TesterRecord, options: MeasuringOptions, steel: bool, datum: str
) -> TesterInspection:
    """Holds a tester's file against the design's part. Its axis is the one that the tester was aligned to."""
    if steel or datum != "auto":
        raise not_for_testers("--cavity" if steel else "--datum")
    findings = checked(record, design, options)
    gear, nominal = design.part.require_involute("A tester's file"), Nominal.of(design, False)
    evaluated, about_traces = evaluate_traces(record, gear)
    around, about_pitch = evaluate_pitch(record)
    measured, about_sizes = gauged_sizes(record, gear)
    flanks = evaluated | record.flanks
    worst = _worst(flanks)
    deviations: dict[str, float | None] = dict.fromkeys(DEVIATIONS)
    deviations |= {key: flanks[place][key.partition("_")[2]] for key, place in worst.items()}
    # The printed extremes may take in teeth that the file does not list.
    worst = {key: at for key, at in worst.items() if record.printed.get(key) in (None, deviations[key])}
    gauges = _gauges(record, nominal, gear)
    return TesterInspection(
        record=record,
        nominal=nominal,
        gear=gear,
        gauges=gauges,
        sizes=measured | _thickness(measured, gauges, gear),
        flanks=flanks,
        evaluated=tuple(evaluated),
        deviations=deviations | around | record.printed,
        worst=worst,
        mean_slopes=_mean_slopes(flanks) | record.mean_slopes,
        findings=(*findings, *about_relief(record, gear), *about_traces, *about_pitch, *about_sizes),
    )


def _worst(flanks: Flanks) -> dict[str, Place]:
    """Where each deviation is greatest. As on the tester's printout, the traces for twist do not count."""
    found: dict[str, dict[Place, float]] = {}
    for place, values in flanks.items():
        for kind in () if place.mark else values:
            found.setdefault(f"{place.direction}_{kind}", {})[place] = abs(values[kind])
    return {key: max(each, key=each.__getitem__) for key, each in found.items()}


def _mean_slopes(flanks: Flanks) -> dict[Side, float]:
    profiles = [p for p in flanks if p.direction == "profile" and not p.mark and "slope" in flanks[p]]
    slopes = {side: [flanks[place]["slope"] for place in profiles if place.side == side] for side in SIDES}
    return {side: float(np.mean(each)) for side, each in slopes.items() if each}


def _gauges(record: TesterRecord, nominal: Nominal, gear: InvoluteGear) -> Sizes:
    """The shop's own pins and span give way to the tester's."""
    own: dict[str, Any] = {
        "pin_diameter": record.header.ball_diameter,
        "span_teeth": record.header.span_teeth,
    }
    settings = replace(nominal.design.inspection, **{key: value for key, value in own.items() if value})
    given, _ = part_sizes(gear, nominal.outline, settings)
    return {key: given[key] for key in ("span", balls_key(gear), *own) if given.get(key)}


def _thickness(measured: dict[str, Size], gauges: Sizes, gear: InvoluteGear) -> dict[str, Size]:
    """The mean arc thickness, from the span or else from the size over balls."""
    thickness = None
    if "span" in measured and (teeth := gauges.get("span_teeth")):
        thickness = sizes.thickness_from_span(gear, measured["span"].mean, int(teeth))
    elif balls_key(gear) in measured and (ball := gauges.get("pin_diameter")):
        thickness = sizes.thickness_from_pins(gear, measured[balls_key(gear)].mean, ball)
    return {} if thickness is None else {"tooth_thickness": Size(thickness, None)}
