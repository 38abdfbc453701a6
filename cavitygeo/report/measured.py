"""The results of `fit`, `inspect` and `records` as data and as tables."""

from collections.abc import Sequence

import numpy as np

from cavitygeo.compensation.shrinkage import FOUR_RATES, LARGEST_RATE
from cavitygeo.design.design import Design
from cavitygeo.design.record import Record
from cavitygeo.errors import InputError
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure import iso1328
from cavitygeo.measure.result import Fit, cavity_margins
from cavitygeo.measure.scan_inspection import Inspection
from cavitygeo.mold import Mold
from cavitygeo.report.summary import Data
from cavitygeo.report.tables import Table, label
from cavitygeo.units import Units

_SIZES = ("tip_diameter", "root_diameter", "base_diameter", "tooth_thickness")
_LISTED_RUNS = 20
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
            else (f"±{margin:.4%}", f"±{units.fine(steel)} {units.fine_symbol} {place}")
        )
        rows.append((name, f"{data['shrinkage'][name]:.3%}", *known))
    note = "Measured: " + ", ".join(f"{name} {count:,}" for name, count in data["samples"].items()) + "."
    tables = [Table("Measured shrinkage", ("", "Rate", "95% interval", "On the cavity"), rows, note)]
    if "thickness_table" in data["shrinkage"]:
        rows = [(f"{height:.3f}", f"{rate:.3%}") for height, rate in data["thickness_table"]]
        tables.append(Table('thickness_table, for method "direct"', ("Relative height", "Rate"), rows))
    if data["outliers"]:
        rows = [
            (o["row"], o["column"], units.number(o["value"]), units.fine(o["offset"], True))
            for o in data["outliers"]
        ]
        header = ("Where", "Column", f"Reading, {units.symbol}", f"Off by, {units.fine_symbol}")
        tables.append(Table("Outliers", header, rows))
    if data["scans"]:
        tables.append(_scan_table(data, units))
    for scan in data["scans"]:
        tables += _run_tables(scan["runs"], f" in {scan['file']}", units)
    return tables


def _scan_table(data: Data, units: Units) -> Table:
    rows = [
        (
            scan["file"],
            *(f"{scan[key]:,}" for key in ("points", "stray_points", "other_points")),
            *(units.fine(scan[key]) for key in ("rms", "noise")),
        )
        for scan in data["scans"]
    ]
    fine = units.fine_symbol
    header = ("Scan", "Points used", "Strays", "Off the teeth", f"Rms, {fine}", f"Noise, {fine}")
    note = "".join(_stray_note(scan, f" of {scan['file']}", units) for scan in data["scans"])
    return Table("Scans", header, rows, note + probe_note(data["probe_radius"], units))


def _stray_note(data: Data, source: str, units: Units) -> str:
    if not data["stray_points"]:
        return ""
    median, farthest = (units.text(data[key]) for key in ("stray_median", "stray_farthest"))
    return f"Lone strays{source} left out: {data['stray_points']:,}, typically {median} off and at most {farthest}. "


def _run_tables(runs: list[Data], source: str, units: Units) -> list[Table]:
    rows: list[tuple[str, ...]] = [
        (
            f"{label(run['place'])} {'after' if run['place'] == 'gap' else 'of'} tooth {run['tooth']}",
            f"{run['points']:,}",
            *(units.number(run[key]) for key in ("diameter", "extent")),
            units.fine(run["offset"], True),
        )
        for run in runs[:_LISTED_RUNS]
    ]
    lengths = (f"At diameter, {units.symbol}", f"Extent, {units.symbol}", f"Off by, {units.fine_symbol}")
    note = (
        "Plus is more plastic. Tooth 1 is the nearest to the scan's +X or to --first-tooth, "
        "and the numbers run counterclockwise."
    )
    if len(runs) > len(rows):
        note += f" --json lists all {len(runs)} runs."
    return [Table(f"Points off the outline{source}", ("", "Points", *lengths), rows, note)] if runs else []


def inspection_data(design: Design, result: Inspection, steel: bool, probe_radius: float) -> Data:
    gear, warnings = result.profile.gear, list(result.warnings)
    extrapolated = iso1328.extrapolated(design.part, design.body.face_width)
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
        "datum": result.datum,
        "probe_radius": probe_radius,
        "measured": result.measured,
        "nominal": {key: getattr(gear, key) for key in _SIZES},
        "nominal_bore_diameter": design.body.bore_diameter,
        "deviations": result.deviations,
        "classes": {
            k: None if v is None or result.left_out else iso1328.best_class(gear, k, v)
            for k, v in result.deviations.items()
        },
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
    if measured["bore_diameter"]:
        size, wanted = measured["bore_diameter"], data["nominal_bore_diameter"]
        given = (units.number(wanted), units.fine(size - wanted, True)) if wanted else ("-", "-")
        sizes.append(("Bore diameter", given[0], units.number(size), given[1]))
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
    axis = {"teeth": "the teeth's own center", "bore": "the bore", "origin": "the scan's origin"}[
        data["datum"]
    ]
    classes = ", ".join(["ISO 1328-1 class", *data["class_labels"]])
    return [
        Table(
            f"Sizes against the {data['against']}",
            ("", f"Nominal, {units.symbol}", f"Measured, {units.symbol}", f"Off by, {units.fine_symbol}"),
            sizes,
            note + probe_note(data["probe_radius"], units),
        ),
        Table(
            "Deviations",
            ("", units.fine_symbol, classes, "Tooth and side"),
            rows,
            f"The worst flank of each kind, about {axis}. {_stray_note(data, '', units)}The page lists every flank.",
        ),
        *_run_tables(data["runs"], "", units),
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
    rows: list[tuple[str, ...]] = []
    for r in records:
        rates = (f"{r['shrinkage'][k]:.3%}" for k in FOUR_RATES)
        rows.append((r["name"], f"{r['gear']['module']:.4g}", str(r["gear"]["teeth"]), *rates))
        margins = [(r["margins"] or {}).get(k) for k in FOUR_RATES]
        if any(margin is not None for margin in margins):
            rows.append(("  95% interval", "", "", *("-" if m is None else f"±{m:.4%}" for m in margins)))
    about: list[tuple[str, ...]] = [
        (r["name"], r["material"], f"{r['samples']['parts']} / {r['samples']['teeth']}", r["conditions"])
        for r in records
    ]
    header = ("Record", "Module", "Teeth", "Diameter", "Depth", "Root", "Tip")
    note = "" if len(rows) == 2 * len(records) else "Where no interval is shown, the record has none."
    return [
        Table("Shrinkage rates" + (", nearest first" if data["nearest"] else ""), header, rows, note),
        Table(
            "How they were molded", ("Record", "Material", "Parts / teeth", "Conditions"), about, words=True
        ),
    ]
