"""The sizes and deviations that `inspect` finds, as data and as tables."""

import cmath
import math

from cavitygeo.findings import Finding, mm
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.deviations import Deviation
from cavitygeo.measure.inspect.flanks import Flanks
from cavitygeo.measure.inspect.gauging import Gauged
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.measure.inspect.nominal import SIZES
from cavitygeo.measure.inspect.profile import SIDES, Flank
from cavitygeo.measure.scan.runs import stray_data
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.scan_notes import probe_note, stray_note
from cavitygeo.report.common.table import Table, label
from cavitygeo.report.inspect.gauged import composite_data
from cavitygeo.report.inspect.levels import level_note
from cavitygeo.units import Units

EXTRAPOLATED = Finding(
    "classes-extrapolated",
    "The classes are extrapolated: ISO 1328-1 covers 5 to 1,000 teeth, and starts at module 0.5, "
    f"{mm(5)} diameter and {mm(4)} width.",
)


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
    return {
        "name": design.name,
        "against": nominal.name,
        "helical": bool(nominal.gear.helix_angle),
        "datum": level.datum,
        "probe_radius": abs(inspection.levels.expected.probe),
        "measured": level.measured | gauged.measured,
        "nominal": nominal.sizes | (gauged.nominal if flanks else {"bore_diameter": nominal.bore_diameter}),
        "nominal_bore_diameter": nominal.bore_diameter,
        "nominal_outer_diameter": nominal.outer_diameter,
        "deviations": {key: each.value for key, each in level.deviations.items()},
        "classes": {
            key: iso1328.best_class(gear, key, each.value) if gear and each.value is not None else None
            for key, each in level.deviations.items()
        },
        "composite": composite_data(gauged, nominal, bool(left_out)),
        "classes_extrapolated": extrapolated,
        "classes_withheld": bool(left_out),
        "class_labels": labels,
        "points_per_flank": flanks and flanks.points_each,
        "worst": {key: place for key, each in level.deviations.items() if (place := _place(each))},
        "runs": sorted(runs, key=lambda run: not run["left_out"]),
        **stray_data(scan.offset[scan.strays]),
        "other_points": int((~scan.near).sum()),
        "flanks": [_flank_data(flank, flanks) for flank in flanks.each] if flanks else [],
        "findings": (
            *(design.findings if design.drawn else design.examples.trial_findings),
            *inspection.findings,
            *gauged.findings,
            *([EXTRAPOLATED] if extrapolated else []),
        ),
    }


def _flank_name(flank: Flank) -> Data:
    return {"tooth": flank.tooth + 1, "side": SIDES[flank.side]}


def _flank_data(flank: Flank, flanks: Flanks) -> Data:
    deviations = {key: getattr(flank, key) for key in ("slope", "form", "total")}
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
    for key in filter(measured.get, (*SIZES, "bore_diameter", "outer_diameter")):
        size = measured[key]
        wanted = data["nominal"][key] if key in SIZES else data[f"nominal_{key}"]
        if wanted:
            rows.append(
                (label(key), units.number(wanted), units.number(size), units.fine(size - wanted, True))
            )
        else:
            rows.append((label(key), "-", units.number(size), "-"))
    note = level_note(data)
    center = f"{', '.join(map(units.number, measured['center']))} {units.symbol}"
    if measured["teeth_scanned"]:
        note += f"{measured['teeth']} teeth, of which {measured['teeth_scanned']} were scanned, centered at {center}. "
    if measured["pressure_angle"] is not None:
        note += f"The base diameter means a pressure angle of {measured['pressure_angle']:.2f}°. "
    header = ("", f"Nominal, {units.symbol}", f"Measured, {units.symbol}", f"Off by, {units.fine_symbol}")
    note += probe_note(data["probe_radius"], units)
    return Table(f"Sizes against the {data['against']}", header, rows, note)


def deviations_table(data: Data, units: Units) -> Table:
    """Only involute flanks have a column for the class."""
    unmet = "none given" if data["classes_withheld"] else f"over {iso1328.CLASSES[-1]}"
    rows: list[tuple[str, ...]] = []
    for key, value in data["deviations"].items():
        place = data["worst"].get(key, {})
        if value is None:
            rows.append((label(key), "-", "-", ""))
        elif "angle" in place:
            where = f"diameter {units.number(place['diameter'])}, at {place['angle']:.1f}°"
            rows.append((label(key), units.fine(value, signed=True), "", where))
        else:
            where = f"{place['tooth']}, {place['side']}" if place else ""
            rows.append((label(key), units.fine(value), str(data["classes"][key] or unmet), where))
    for key in ("mean_profile_slope", "eccentricity", "ovality"):
        if data["measured"][key] is not None:
            rows.append((label(key), units.fine(data["measured"][key]), "", ""))
    strays = stray_note(data, "", units)
    if not data["flanks"]:
        note = (
            f"{level_note(data)}Normal to the contour, with the scan laid on it as well as it fits; angles run from "
            f"the first tooth. {strays}ISO 1328 classes, spans and pins need an involute."
        )
        without_class: list[tuple[str, ...]] = [(name, value, where) for name, value, _, where in rows]
        return Table("Deviations", ("", units.fine_symbol, "Where"), without_class, note)
    datum = data["datum"]
    axis = {"teeth": "the teeth's own center", "origin": "the scan's origin"}.get(datum, f"the {datum}")
    note = (
        f"{level_note(data)}The worst flank of each kind, about {axis}. {strays}The page lists every flank."
    )
    classes = ", ".join(["ISO 1328-1 class", *data["class_labels"]])
    return Table("Deviations", ("", units.fine_symbol, classes, "Tooth and side"), rows, note)
