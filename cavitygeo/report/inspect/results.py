"""The sizes and deviations that `inspect` finds, as data and as tables."""

import cmath
import math

from cavitygeo.findings import Finding, mm
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.deviations import Deviation
from cavitygeo.measure.inspect.flanks import Flanks
from cavitygeo.measure.inspect.gauging import Gauged
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.measure.inspect.level import InspectedLevel
from cavitygeo.measure.inspect.margins import LOCAL_SIZES
from cavitygeo.measure.inspect.nominal import SIZES
from cavitygeo.measure.inspect.profile import SIDES, Flank
from cavitygeo.measure.scan.runs import stray_data
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.scan_notes import probe_note, stray_note
from cavitygeo.report.common.table import Table, label, plus_minus
from cavitygeo.report.inspect.classes import class_cell, classes_data, open_classes
from cavitygeo.report.inspect.gauged import composite_data
from cavitygeo.report.inspect.levels import level_note
from cavitygeo.units import Units

EXTRAPOLATED = Finding(
    "classes-extrapolated",
    "The classes are extrapolated: ISO 1328-1 covers 5 to 1,000 teeth, and starts at module 0.5, "
    f"{mm(5)} diameter and {mm(4)} width.",
)
# What `measured` holds beside its sizes.
_NO_SIZES = ("teeth", "teeth_scanned", "center", "rotation", "noise", "span_teeth", "pin_diameter")


def results_data(inspection: Inspection, gauged: Gauged) -> Data:
    """The keys of `inspect` that tell of the level nearest to mid-face, and the findings."""
    nominal, level = inspection.nominal, inspection.central
    design, scan, flanks = nominal.design, level.scan, level.flanks
    left_out = flanks.left_out if flanks else ()
    gear = None if left_out else nominal.gear.involute
    part = design.part.involute
    extrapolated = bool(part and iso1328.extrapolated(part, design.body.face_width))
    labels = ["extrapolated"] if extrapolated else []
    if flanks and flanks.points_each < iso1328.LEAST_POINTS:
        labels.append(f"under {iso1328.LEAST_POINTS} points a flank")
    runs = [run.data() | {"left_out": any(run is other for other in left_out)} for run in scan.runs]
    measured = level.measured | gauged.measured
    measured |= {f"{key}_range": None for key in ("tip_diameter", "root_diameter")}
    measured |= {f"{key}_range": list(ends.found) for key, ends in level.ends.items()}
    margins = level.margins | gauged.margins
    sizes = [key for key in measured if key not in _NO_SIZES and not key.endswith("_range")]
    classes = classes_data(level, gear)
    return {
        "name": design.name,
        "against": nominal.name,
        "helical": bool(nominal.gear.helix_angle),
        "datum": level.datum,
        "probe_radius": abs(inspection.levels.expected.probe),
        "measured": measured,
        "margins": {key: margins.get(key) for key in sizes},
        "undetermined": list(level.undetermined),
        "nominal": nominal.sizes | (gauged.nominal if flanks else {"bore_diameter": nominal.bore_diameter}),
        **{f"nominal_{key}": size for key, size in nominal.local_sizes.items()},
        "nominal_bore_diameter": nominal.bore_diameter,
        "nominal_outer_diameter": nominal.outer_diameter,
        "deviations": {key: each.value for key, each in level.deviations.items()},
        **_interval_data(level),
        **classes,
        "composite": composite_data(gauged, nominal, bool(left_out)),
        "classes_extrapolated": extrapolated,
        "classes_withheld": bool(left_out),
        "class_labels": labels,
        "points_per_flank": flanks and flanks.points_each,
        "worst": {key: place for key, each in level.deviations.items() if (place := _place(each))},
        "runs": sorted(runs, key=lambda run: not run["left_out"]),
        **stray_data(scan.offset[scan.strays]),
        "other_points": int((~scan.near).sum()),
        "flanks": [_flank_data(flank, flanks, level) for flank in flanks.each] if flanks else [],
        "findings": (
            *(design.findings if design.drawn else design.examples.trial_findings),
            *inspection.findings,
            *gauged.findings,
            *open_classes(classes, inspection),
            *([EXTRAPOLATED] if extrapolated else []),
        ),
    }


def _interval_data(level: InspectedLevel) -> Data:
    """A deviation's interval is lopsided: noise makes it read high, and unscanned teeth low. A margin holds both."""
    intervals: Data = dict.fromkeys(level.deviations)
    margins: Data = dict.fromkeys(level.deviations)
    for key, (low, high) in level.intervals.items():
        value = level.deviations[key].value or 0.0
        if key == "profile_slope" and value < 0:
            low, high = -high, -low
        intervals[key], margins[key] = [low, high], max(value - low, high - value)
    return {"deviation_intervals": intervals, "deviation_margins": margins}


def _flank_name(flank: Flank) -> Data:
    return {"tooth": flank.tooth + 1, "side": SIDES[flank.side]}


def _flank_data(flank: Flank, flanks: Flanks, level: InspectedLevel) -> Data:
    deviations = {
        key: None if f"profile_{key}" in level.undetermined else getattr(flank, key)
        for key in ("slope", "form", "total")
    }
    return _flank_name(flank) | deviations | {"pitch": float(flanks.pitch[flank.side][flank.tooth])}


def _place(deviation: Deviation) -> Data | None:
    if deviation.point is not None:
        return {
            "diameter": 2 * abs(deviation.point),
            "angle": math.degrees(cmath.phase(deviation.point)) % 360,
        }
    return _flank_name(deviation.flank) if deviation.flank else None


def sizes_table(data: Data, units: Units) -> Table:
    measured = data["measured"]
    rows: list[tuple[str, ...]] = []
    for key in (*SIZES, "whole_depth", *LOCAL_SIZES, "bore_diameter", "outer_diameter"):
        size = measured[key]
        wanted = data["nominal"].get(key) if key in SIZES else data[f"nominal_{key}"]
        nominal = units.number(wanted) if wanted else "-"
        if size:
            off = units.fine(size - wanted, True) if wanted else "-"
            rows.append(
                (label(key), nominal, units.number(size), off, plus_minus(data["margins"][key], units))
            )
        elif key in data["undetermined"]:
            rows.append((label(key), nominal, "not determined", "-", "-"))
    note = level_note(data)
    for zone in ("tip", "root"):
        if ends := measured[f"{zone}_diameter_range"]:
            note += (
                f"Across opposite {zone}s it measures {' to '.join(map(units.number, ends))} {units.symbol}. "
            )
    center = f"{', '.join(map(units.number, measured['center']))} {units.symbol}"
    if measured["teeth_scanned"]:
        note += f"{measured['teeth']} teeth, of which {measured['teeth_scanned']} were scanned, centered at {center}. "
    if measured["pressure_angle"] is not None:
        angle = f"{measured['pressure_angle']:.2f} ±{data['margins']['pressure_angle']:.2f}°"
        note += f"The base diameter means a pressure angle of {angle}. "
    header = (
        "",
        f"Nominal, {units.symbol}",
        f"Measured, {units.symbol}",
        f"Off by, {units.fine_symbol}",
        "95%",
    )
    note += probe_note(data["probe_radius"], units)
    return Table(f"Sizes against the {data['against']}", header, rows, note)


def deviations_table(data: Data, units: Units) -> Table:
    """Only involute flanks have a column for the class."""
    rows: list[tuple[str, ...]] = []
    for key, value in data["deviations"].items():
        place = data["worst"].get(key, {})
        interval = " to ".join(map(units.fine, data["deviation_intervals"][key] or ()))
        if value is None:
            rows.append((label(key), "open" if key in data["undetermined"] else "-", "", "-", ""))
        elif "angle" in place:
            where = f"diameter {units.number(place['diameter'])}, at {place['angle']:.1f}°"
            rows.append((label(key), units.fine(value, signed=True), interval, "", where))
        else:
            where = f"{place['tooth']}, {place['side']}" if place else ""
            rows.append((label(key), units.fine(value), interval, class_cell(data, key), where))
    for key in ("mean_profile_slope", "eccentricity", "ovality"):
        if data["measured"][key] is not None:
            margin = plus_minus(data["margins"][key], units)
            rows.append((label(key), units.fine(data["measured"][key]), margin, "", ""))
    strays = stray_note(data, "", units)
    if not data["flanks"]:
        note = (
            f"{level_note(data)}Normal to the contour, with the scan laid on it as well as it fits; angles run from "
            f"the first tooth. {strays}ISO 1328 classes, spans and pins need an involute."
        )
        without_class: list[tuple[str, ...]] = [(*row[:3], row[4]) for row in rows]
        return Table("Deviations", ("", units.fine_symbol, "95%", "Where"), without_class, note)
    datum = data["datum"]
    axis = {"teeth": "the teeth's own center", "origin": "the scan's origin"}.get(datum, f"the {datum}")
    note = (
        f"{level_note(data)}The worst flank of each kind, about {axis}. The interval is for the worst of all teeth, "
        f"scanned or not. {strays}The page lists every flank."
    )
    classes = ", ".join(["ISO 1328-1 class", *data["class_labels"]])
    return Table("Deviations", ("", units.fine_symbol, "95%", classes, "Tooth and side"), rows, note)
