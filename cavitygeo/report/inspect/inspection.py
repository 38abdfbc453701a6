"""The result of `inspect` as data and as tables."""

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.measure.inspect import iso1328
from cavitygeo.measure.inspect.gauging import Gauged
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.scan_notes import probe_note, run_tables, stray_note
from cavitygeo.report.common.table import Table, label
from cavitygeo.report.inspect.gauged import composite_data, gauged_sizes, gauged_tables
from cavitygeo.report.inspect.levels import level_note, levels_tables
from cavitygeo.report.inspect.verdict import verdict_tables
from cavitygeo.units import Units

_SIZES = ("tip_diameter", "root_diameter", "base_diameter", "tooth_thickness")
_SIDES = {1: "counterclockwise", -1: "clockwise"}


def inspection_data(
    design: Design, result: Inspection, gauged: Gauged, steel: bool, probe_radius: float
) -> Data:
    gear = result.profile.gear
    warnings = [*design.examples.trial_findings, *result.warnings, *gauged.warnings]
    extrapolated = iso1328.extrapolated(design.part.require_involute("A class"), design.body.face_width)
    if extrapolated:
        warnings.append(
            "The classes are extrapolated: ISO 1328-1 covers 5 to 1,000 teeth, and starts at module 0.5, "
            "5 mm diameter and 4 mm width."
        )
    count = int(np.median([len(flank.indices) for flank in result.flanks]))
    labels = {
        "extrapolated": extrapolated,
        f"under {iso1328.LEAST_POINTS} points a flank": count < iso1328.LEAST_POINTS,
    }
    runs = [run.data() | {"left_out": True} for run in result.left_out]
    runs += [run.data() | {"left_out": False} for run in result.counted]
    return {
        "name": design.name,
        "against": "cavity" if steel else "part",
        "helical": bool(gear.helix_angle),
        "datum": result.datum,
        "probe_radius": probe_radius,
        "measured": result.measured | gauged_sizes(gauged),
        "nominal": {key: getattr(gear, key) for key in _SIZES}
        | {key: size for key, size in gauged.nominal.items() if size},
        "nominal_bore_diameter": design.body.bore_diameter,
        "nominal_outer_diameter": design.rim_diameter if steel else design.body.outer_diameter,
        "deviations": result.deviations,
        "classes": {
            k: None if v is None or result.left_out else iso1328.best_class(gear, k, v)
            for k, v in result.deviations.items()
        },
        "composite": composite_data(gauged, gear, bool(result.left_out)),
        "classes_extrapolated": extrapolated,
        "classes_withheld": bool(result.left_out),
        "class_labels": [words for words, applies in labels.items() if applies],
        "points_per_flank": count,
        "worst": _worst(result),
        "runs": runs,
        **result.strays,
        "flanks": [
            {"tooth": flank.tooth + 1, "side": _SIDES[flank.side]}
            | {key: getattr(flank, key) for key in ("slope", "form", "total")}
            | {"pitch": float(result.pitch[flank.side][flank.tooth])}
            for flank in result.flanks
        ],
        "warnings": warnings,
    }


def _worst(result: Inspection) -> Data:
    """The flank with each worst deviation. A single pitch is named by the flank at which it ends."""
    flanks = result.flanks
    sizes = {f"profile_{key}": [getattr(f, key) for f in flanks] for key in ("slope", "form", "total")}
    if result.deviations["single_pitch"] is not None:
        sizes["single_pitch"] = [
            result.pitch[f.side][f.tooth] - result.pitch[f.side][f.tooth - 1] for f in flanks
        ]
    worst = {key: flanks[np.nanargmax(np.abs(values))] for key, values in sizes.items()}
    return {key: {"tooth": flank.tooth + 1, "side": _SIDES[flank.side]} for key, flank in worst.items()}


def inspection_tables(data: Data, units: Units) -> list[Table]:
    measured, nominal = data["measured"], data["nominal"]
    sizes: list[tuple[str, ...]] = [
        (label(key), units.number(nominal[key]), units.number(size), units.fine(size - nominal[key], True))
        for key in _SIZES
        if (size := measured[key]) is not None
    ]
    for key in filter(measured.get, ("bore_diameter", "outer_diameter")):
        size, wanted = measured[key], data[f"nominal_{key}"]
        given = (units.number(wanted), units.fine(size - wanted, True)) if wanted else ("-", "-")
        sizes.append((label(key), given[0], units.number(size), given[1]))
    center = ", ".join(map(units.number, measured["center"]))
    note = (
        f"{measured['teeth']} teeth, of which {measured['teeth_scanned']} were scanned, centered at {center} "
        f"{units.symbol}. The base diameter means a pressure angle of {measured['pressure_angle']:.2f}°. "
    )
    unmet = "none given" if data["classes_withheld"] else "over 11"
    worst = {key: f"{flank['tooth']}, {flank['side']}" for key, flank in data["worst"].items()}
    rows: list[tuple[str, ...]] = [
        (label(key), "-", "-", "")
        if value is None
        else (label(key), units.fine(value), str(data["classes"][key] or unmet), worst.get(key, ""))
        for key, value in data["deviations"].items()
    ]
    rows += [
        (label(k), units.fine(measured[k]), "", "")
        for k in ("mean_profile_slope", "eccentricity", "ovality")
        if measured[k] is not None
    ]
    datum = data["datum"]
    axis = {"teeth": "the teeth's own center", "origin": "the scan's origin"}.get(datum, f"the {datum}")
    classes = ", ".join(["ISO 1328-1 class", *data["class_labels"]])
    return [
        Table(
            f"Sizes against the {data['against']}",
            ("", f"Nominal, {units.symbol}", f"Measured, {units.symbol}", f"Off by, {units.fine_symbol}"),
            sizes,
            level_note(data, units) + note + probe_note(data["probe_radius"], units),
        ),
        Table(
            "Deviations",
            ("", units.fine_symbol, classes, "Tooth and side"),
            rows,
            f"{level_note(data, units)}The worst flank of each kind, about {axis}. "
            f"{stray_note(data, '', units)}The page lists every flank.",
        ),
        *gauged_tables(data, units),
        *levels_tables(data, units),
        *run_tables(data["runs"], "", units),
        *verdict_tables(data, units),
    ]
