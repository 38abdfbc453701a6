"""The results of `fit`, `inspect` and `records` as data and as tables."""

from collections.abc import Sequence

import numpy as np

from cavitygeo.compensation.shrinkage import FOUR_RATES, LARGEST_RATE
from cavitygeo.design.design import Design
from cavitygeo.design.record import Record
from cavitygeo.design.units import Units
from cavitygeo.errors import InputError
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure import iso1328
from cavitygeo.measure.inspection import Inspection
from cavitygeo.measure.result import Fit, cavity_margins
from cavitygeo.mold import Mold
from cavitygeo.report.summary import Data
from cavitygeo.report.tables import Table, label, microns

_SIZES = ("tip_diameter", "root_diameter", "base_diameter", "tooth_thickness")
_SIDES = {1: "counterclockwise", -1: "clockwise"}


def _by_rate(values: Array) -> dict[str, float | None]:
    return {name: None if np.isnan(v) else v for name, v in zip(FOUR_RATES, values.tolist(), strict=True)}


def fit_data(mold: Mold, fit: Fit, probe_radius: float, with_table: bool) -> Data:
    shrinkage: Data = _by_rate(fit.rates.round(7))
    table = np.column_stack([np.clip(fit.heights, 0, 1).round(4), fit.height_rates.round(7)]).tolist()
    if with_table:
        if (wild := np.abs(fit.height_rates) >= LARGEST_RATE).any():
            raise InputError(
                f"At relative height {fit.heights[wild][0]:.2f} the thickness rate is "
                f"{fit.height_rates[wild][0]:.1%}, which no plastic has. Measure it again, or leave out --table."
            )
        shrinkage["thickness_table"] = table
    margins = _by_rate(fit.margins)
    return {
        "name": mold.design.name,
        "shrinkage": shrinkage,
        "margins": margins,
        "intervals": {
            k: None if m is None else [shrinkage[k] - m, shrinkage[k] + m] for k, m in margins.items()
        },
        "cavity_margins": _by_rate(cavity_margins(fit, mold)),
        "thickness_table": table,
        "samples": fit.counts,
        "outliers": fit.outliers,
        "scans": fit.scans,
        "probe_radius": probe_radius,
        "warnings": fit.warnings,
    }


def probe_note(radius: float, units: Units) -> str:
    if radius:
        return f"The points were taken as probe centers, and corrected for a radius of {units.text(radius)}."
    return "The points were taken as lying on the surface, with no probe radius left to correct."


def fit_tables(data: Data, units: Units) -> list[Table]:
    places = ("tip diameter", "tooth depth", "root thickness", "tip thickness")
    rows: list[tuple[str, ...]] = []
    for name, place in zip(FOUR_RATES, places, strict=True):
        margin, steel = data["margins"][name], data["cavity_margins"][name]
        known = (
            ("too few readings", "-")
            if margin is None
            else (f"±{margin:.4%}", f"±{microns(steel)} µm {place}")
        )
        rows.append((name, f"{data['shrinkage'][name]:.3%}", *known))
    note = "Measured: " + ", ".join(f"{name} {count:,}" for name, count in data["samples"].items()) + "."
    tables = [Table("Measured shrinkage", ("", "Rate", "95% interval", "On the cavity"), rows, note)]
    if "thickness_table" in data["shrinkage"]:
        rows = [(f"{height:.3f}", f"{rate:.3%}") for height, rate in data["thickness_table"]]
        tables.append(Table('thickness_table, for method "direct"', ("Relative height", "Rate"), rows))
    if data["outliers"]:
        rows = [
            (o["row"], o["column"], units.number(o["value"]), microns(o["offset"], True))
            for o in data["outliers"]
        ]
        tables.append(Table("Outliers", ("Where", "Column", f"Reading, {units.symbol}", "Off by, µm"), rows))
    if data["scans"]:
        rows = [
            (s["file"], f"{s['points']:,}", str(s["stray_points"]), str(s["other_points"]), microns(s["rms"]))
            for s in data["scans"]
        ]
        header = ("Scan", "Points used", "Strays", "Off the teeth", "Rms, µm")
        tables.append(Table("Scans", header, rows, probe_note(data["probe_radius"], units)))
    return tables


def inspection_data(design: Design, result: Inspection, steel: bool, probe_radius: float) -> Data:
    gear, warnings = result.profile.gear, list(result.warnings)
    extrapolated = iso1328.extrapolated(design.part, design.keys.gear.face_width)
    if extrapolated:
        warnings.append(
            "The classes are extrapolated: ISO 1328-1 starts at module 0.5, 5 mm diameter and 4 mm width."
        )
    return {
        "name": design.name,
        "against": "cavity" if steel else "part",
        "datum": result.datum,
        "probe_radius": probe_radius,
        "measured": result.measured,
        "nominal": {key: getattr(gear, key) for key in _SIZES},
        "nominal_bore_diameter": design.keys.gear.bore_diameter,
        "deviations": result.deviations,
        "classes": {
            k: None if v is None else iso1328.best_class(gear, k, v) for k, v in result.deviations.items()
        },
        "classes_extrapolated": extrapolated,
        "flanks": [
            {"tooth": flank.tooth + 1, "side": _SIDES[flank.side]}
            | {key: getattr(flank, key) for key in ("slope", "form", "total")}
            | {"pitch": float(result.pitch[flank.side][flank.tooth])}
            for flank in result.flanks
        ],
        "warnings": warnings,
    }


def inspection_tables(data: Data, units: Units) -> list[Table]:
    measured, nominal = data["measured"], data["nominal"]
    sizes: list[tuple[str, ...]] = [
        (label(key), units.number(nominal[key]), units.number(size), microns(size - nominal[key], True))
        for key in _SIZES
        if (size := measured[key]) is not None
    ]
    if measured["bore_diameter"]:
        size, wanted = measured["bore_diameter"], data["nominal_bore_diameter"]
        given = (units.number(wanted), microns(size - wanted, True)) if wanted else ("-", "-")
        sizes.append(("Bore diameter", given[0], units.number(size), given[1]))
    center = ", ".join(map(units.number, measured["center"]))
    note = (
        f"{measured['teeth']} teeth, of which {measured['teeth_scanned']} were scanned, centered at {center} "
        f"{units.symbol}. The base diameter means a pressure angle of {measured['pressure_angle']:.2f}°. "
    )
    rows: list[tuple[str, ...]] = [
        (label(key), "-", "-")
        if value is None
        else (label(key), microns(value), str(data["classes"][key] or "over 11"))
        for key, value in data["deviations"].items()
    ]
    rows += [
        (label(k), microns(measured[k]), "")
        for k in ("mean_profile_slope", "eccentricity", "ovality")
        if measured[k] is not None
    ]
    axis = {"teeth": "the teeth's own center", "bore": "the bore", "origin": "the scan's origin"}[
        data["datum"]
    ]
    classes = "ISO 1328-1 class" + (", extrapolated" if data["classes_extrapolated"] else "")
    return [
        Table(
            f"Sizes against the {data['against']}",
            ("", f"Nominal, {units.symbol}", f"Measured, {units.symbol}", "Off by, µm"),
            sizes,
            note + probe_note(data["probe_radius"], units),
        ),
        Table(
            "Deviations",
            ("", "µm", classes),
            rows,
            f"The worst flank of each kind, about {axis}. The page lists every flank.",
        ),
    ]


def records_data(records: Sequence[Record], near: Design | None, warnings: list[str]) -> Data:
    """With a design, the nearest record comes first."""
    if near:
        records = sorted(records, key=lambda record: record.distance(near.part))
        warnings = warnings + (records[0].warnings(near.part) if records else [])
    return {
        "records": [
            {"name": r.name, "path": str(r.path)} | r.content.model_dump(mode="json") for r in records
        ],
        "nearest": records[0].name if near and records else None,
        "warnings": warnings,
    }


def records_tables(data: Data) -> list[Table]:
    records = data["records"]
    rows = [
        (
            r["name"],
            f"{r['gear']['module']:.4g}",
            str(r["gear"]["teeth"]),
            *(f"{r['shrinkage'][k]:.3%}" for k in FOUR_RATES),
        )
        for r in records
    ]
    about: list[tuple[str, ...]] = [
        (r["name"], r["material"], f"{r['samples']['parts']} / {r['samples']['teeth']}", r["conditions"])
        for r in records
    ]
    header = ("Record", "Module", "Teeth", "Diameter", "Depth", "Root", "Tip")
    return [
        Table("Shrinkage rates" + (", nearest first" if data["nearest"] else ""), header, rows),
        Table(
            "How they were molded", ("Record", "Material", "Parts / teeth", "Conditions"), about, words=True
        ),
    ]
