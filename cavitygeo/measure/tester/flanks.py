"""A tester's traces and pitch tables, evaluated over its own ranges by the code that evaluates scans."""

import numpy as np

from cavitygeo.findings import Finding, named
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.deviations import single_pitches, widest_range
from cavitygeo.measure.inspect.profile import evaluate_trace
from cavitygeo.reading.tester.record import KINDS, Place, TesterRecord
from cavitygeo.reading.text.cells import listed

_FEWEST_POINTS = 3  # For a line, with one to spare.
_LEAST_DEFINED = 0.5  # A trace with values on a smaller share of its evaluation range is not evaluated.
_NEARLY_WHOLE = 0.95  # With values on a smaller share, it draws a warning.
_NEAR_TEETH = (
    1.0  # In modules. A profile that starts or ends farther beyond the teeth is not given by diameters.
)
_ROUNDING = 1e-9  # In mm, so that a point right on a range's end counts.
_ROUNDED = 1e-3  # In mm, for the last digit of a header's diameter.

Flanks = dict[Place, dict[str, float]]


def course_of(record: TesterRecord, place: Place, gear: InvoluteGear) -> Array | None:
    """The four places of a trace's `Course` as heights, or as roll lengths that grow toward the tip.

    None if the header does not say where the trace was taken.
    """
    course = record.header.courses.get((place.direction, place.side))
    if course is None or place.direction == "helix":
        return None if course is None else np.array(course)
    diameters, reach = np.abs(course), 2 * _NEAR_TEETH * gear.module
    low, high = sorted((gear.root_diameter, gear.tip_diameter))
    if diameters.min() < low - reach or diameters.max() > high + reach:
        return None
    return np.asarray(gear.side * gear.roll_length(diameters / 2))


def evaluate_traces(record: TesterRecord, gear: InvoluteGear) -> tuple[Flanks, list[Finding]]:
    """The slope, form and total deviation of each trace, and warnings about those that are not whole.

    The tester has filtered its traces, so they are not filtered again. A helix slope is carried over the whole face.
    """
    flanks: Flanks = {}
    unplaced, shares = [], {}
    for place, values in record.traces.items():
        course = course_of(record, place, gear)
        if course is None:
            unplaced.append(place)
            continue
        along = np.linspace(course[0], course[3], len(values))
        low, high = sorted(course[1:3].tolist())
        in_range = np.flatnonzero((along >= low - _ROUNDING) & (along <= high + _ROUNDING))
        kept = in_range[np.isfinite(values[in_range])]
        shares[place] = len(kept) / len(in_range) if len(kept) >= _FEWEST_POINTS and high > low else 0.0
        if shares[place] < _LEAST_DEFINED:
            continue
        found = evaluate_trace(along[kept] - (low + high) / 2, values[kept], len(kept), None, 0.0)
        length = high - low
        if place.direction == "helix":
            length = record.header.face_width or abs(float(course[3] - course[0]))
        flanks[place] = dict(zip(KINDS, (found.gradient * length, found.form, found.total), strict=True))
    faults = {
        "The header gives no diameters or heights for these traces, so they are left out": unplaced,
        "These traces have too few values, and are left out": [p for p in shares if p not in flanks],
        "These traces have gaps, so their deviations may read low": [
            place for place in flanks if shares[place] < _NEARLY_WHOLE
        ],
    }
    return flanks, [
        Finding("incomplete-trace", f"{record.path.name}: {fault}: {listed(map(_name, places))}.")
        for fault, places in faults.items()
        if places
    ]


def about_relief(record: TesterRecord, gear: InvoluteGear) -> list[Finding]:
    """A scan is held against the relieved flank, but a tester's range may take the relief for a deviation."""
    ends = [
        abs(course.evaluated_to) for (way, _), course in record.header.courses.items() if way == "profile"
    ]
    if not gear.tip_relief or not any(
        gear.side * (end - gear.tip_relief_diameter) > _ROUNDED for end in ends
    ):
        return []
    text = (
        f"The tester evaluated the profile beyond {named('gear.tip_relief_diameter')}. Unless it was set up with the "
        "tip relief, that is part of the profile's deviations and classes."
    )
    return [Finding("relief-evaluated", text)]


def _name(place: Place) -> str:
    return f"the {place.side} {place.direction} of tooth {place.tooth}{place.mark}"


def evaluate_pitch(record: TesterRecord) -> tuple[dict[str, float | None], list[Finding]]:
    """Single and cumulative pitch deviation, and runout. The last two need every tooth."""
    if not record.pitch:
        return {}, []
    steps = np.concatenate([single_pitches(positions) for positions in record.pitch.values()])
    deviations = {
        "single_pitch": float(np.nanmax(steps)) if np.isfinite(steps).any() else None,
        "cumulative_pitch": widest_range(*record.pitch.values()).value,
        "runout": None if record.runout is None else widest_range(record.runout).value,
    }
    count, every = int(np.isfinite(list(record.pitch.values())).sum()), 2 * record.header.teeth
    text = f"{record.path.name} has the pitch of only {count} of {every} flanks, so the worst may be missing."
    return deviations, [Finding("missing-flanks", text)] if count < every else []
