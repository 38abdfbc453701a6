"""The rates that `fit` finds, as data and as tables."""

from pathlib import Path

import numpy as np

from cavitygeo.compensation.shrinkage import FOUR_RATES, LARGEST_RATE
from cavitygeo.errors import refusal
from cavitygeo.findings import Wording, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.rates.gauges import Gauge
from cavitygeo.measure.rates.result import Fit, cavity_margins
from cavitygeo.mold import Mold
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.scan_notes import probe_note, run_tables, stray_note
from cavitygeo.report.common.table import Table, label
from cavitygeo.units import Units

_ON_CAVITY = {
    "diameter": "tip diameter",
    "depth": "tooth depth",
    "thickness_root": "root thickness",
    "thickness_tip": "tip thickness",
    "axial": "face width",
    "lead": "helix slope",
}


def _by_rate(values: Array) -> dict[str, float | None]:
    return {name: None if np.isnan(v) else v for name, v in zip(FOUR_RATES, values.tolist(), strict=True)}


def rates_data(mold: Mold, fit: Fit, probe_radius: float, with_table: bool) -> Data:
    """The keys of `fit` that tell of the rates. Records and corrected designs are written from them."""
    shrinkage: Data = _by_rate(fit.rates.round(7))
    table = np.column_stack([np.clip(fit.heights, 0, 1).round(4), fit.height_rates.round(7)]).tolist()
    if with_table:
        _require_table(fit)
        shrinkage["thickness_table"] = table
    margins, on_cavity = _by_rate(fit.margins), _by_rate(cavity_margins(fit, mold))
    if axial := fit.axial:
        shrinkage["axial"] = round(axial.rate, 7)
        margins["axial"] = axial.margin
        on_cavity["axial"] = axial.margin and axial.margin * mold.design.face_width / (1 - axial.rate) ** 2
    if lead := fit.lead:
        shrinkage["lead"] = round(lead.rate, 7)
        margins["lead"] = lead.margin
        turn = abs(mold.part.twist) * (mold.design.body.face_width or 0)
        on_cavity["lead"] = lead.margin and lead.margin * turn * (mold.part.base_diameter or 0) / 2
    return {
        "name": mold.design.name,
        "shrinkage": shrinkage,
        "margins": margins,
        "intervals": {
            k: None if m is None else [shrinkage[k] - m, shrinkage[k] + m] for k, m in margins.items()
        },
        "cavity_margins": on_cavity,
        "assumed": fit.assumed,
        "gauges": fit.gauges,
        "thickness_table": table,
        "samples": fit.counts,
        "outliers": [
            {key: getattr(each, key) for key in ("row", "column", "value", "offset")} for each in fit.outliers
        ],
        "scans": fit.scans,
        "probe_radius": probe_radius,
    }


def _require_table(fit: Fit) -> None:
    """Refuses a fit whose rates by height cannot serve as a thickness table."""
    if fit.gauges or fit.assumed:
        raise refusal(
            "conflicting-options",
            f"{named('--table')} needs a scan, or a projector's table with no root_diameter, span or pins. "
            "Leave it out.",
        )
    wild = np.abs(fit.height_rates) >= LARGEST_RATE
    if wild.any():
        raise refusal(
            "implausible-rate",
            f"At relative height {fit.heights[wild][0]:.2f} the thickness rate is {fit.height_rates[wild][0]:.1%}, "
            f"which no plastic has. Measure it again, or leave out {named('--table')}.",
        )


def rates_tables(data: Data, units: Units) -> list[Table]:
    rows: list[tuple[str, ...]] = []
    for name in data["margins"]:
        margin, steel = data["margins"][name], data["cavity_margins"][name]
        known = (
            ("assumed" if name in data["assumed"] else "too few readings", "-")
            if margin is None
            else (f"±{margin:.4%}", f"±{units.fine(steel)} {units.fine_symbol} {_ON_CAVITY[name]}")
        )
        partly = ", partly assumed" if margin is not None and name in data["assumed"] else ""
        rows.append((name + partly, f"{data['shrinkage'][name]:.3%}", *known))
    counts = ", ".join(f"{name} {count:,}" for name, count in data["samples"].items() if count)
    note = f"Measured: {counts}. {data['note']}"
    title = "Measured shrinkage" + (", all cavities together" if len(data["cavities"]) > 1 else "")
    tables = [Table(title, ("", "Rate", "95% interval", "On the cavity"), rows, note)]
    if data["assumed"]:
        tables.append(
            Table("Assumed, not measured", ("Rate", "How"), list(data["assumed"].items()), words=True)
        )
    if data["gauges"]:
        tables.append(_gauge_table(data["gauges"], units))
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
        tables += run_tables(scan["runs"], f" in {_name(scan, data)}", units)
    return tables


def _gauge_table(gauges: list[Data], units: Units) -> Table:
    rows: list[tuple[str, ...]] = [
        (
            label(Wording(units).of(str(Gauge(gauge["column"], gauge["setting"] or 0)))),
            f"{gauge['readings']:,}",
            *(units.number(gauge[key]) for key in ("mean", "expected")),
            units.fine(gauge["residual"], True),
        )
        for gauge in gauges
    ]
    lengths = (
        f"Mean, {units.symbol}",
        f"At the design's rates, {units.symbol}",
        f"Fit leaves, {units.fine_symbol}",
    )
    return Table("Gauges", ("", "Readings", *lengths), rows)


def _name(scan: Data, data: Data) -> str:
    """The scan's name is given without its folder, unless only that tells two scans apart."""
    name = Path(scan["file"]).name
    return name if [Path(each["file"]).name for each in data["scans"]].count(name) == 1 else str(scan["file"])


def _scan_table(data: Data, units: Units) -> Table:
    rows = [
        (
            _name(scan, data),
            *(f"{scan[key]:,}" for key in ("points", "stray_points", "other_points")),
            *(units.fine(scan[key]) for key in ("rms", "noise")),
        )
        for scan in data["scans"]
    ]
    fine = units.fine_symbol
    header = ("Scan", "Points used", "Strays", "Off the teeth", f"Rms, {fine}", f"Noise, {fine}")
    note = "".join(stray_note(scan, f" of {_name(scan, data)}", units) for scan in data["scans"])
    return Table("Scans", header, rows, note + probe_note(data["probe_radius"], units))
