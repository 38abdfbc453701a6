"""The result of `records` as data and as tables."""

from collections.abc import Sequence
from pathlib import Path

from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.design.design import Design
from cavitygeo.design.record import Record
from cavitygeo.findings import Finding
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table
from cavitygeo.report.common.view import View
from cavitygeo.units import Units


def records_view(
    records: Sequence[Record], near: Design | None, folder: Path, findings: Sequence[Finding]
) -> View:
    """With a design, the nearest record comes first."""
    if near and records:
        records = sorted(records, key=lambda record: record.distance(near.part))
        findings = [*findings, *list(records[0].findings(near.part))]
    data = {
        "records": [
            {"name": r.name, "path": str(r.path)} | r.content.model_dump(mode="json") for r in records
        ],
        "nearest": records[0].name if near and records else None,
        "findings": tuple(findings),
    }
    kept = f"Your records are kept in {folder}"
    if not records:
        return View("Records", data, Units.MM, [], ["No record matches.", kept])
    return View("Records", data, Units.MM, _tables(data), [kept])


def _tables(data: Data) -> list[Table]:
    records = data["records"]
    axial = ["axial"] if any(r["shrinkage"]["axial"] is not None for r in records) else []
    rows: list[tuple[str, ...]] = []
    for r in records:
        rates = [f"{r['shrinkage'][k]:.3%}{'*' if k in (r['assumed'] or ()) else ''}" for k in FOUR_RATES]
        rates += ["-" if r["shrinkage"][k] is None else f"{r['shrinkage'][k]:.3%}" for k in axial]
        rows.append((r["name"], f"{r['gear']['module']:.4g}", str(r["gear"]["teeth"]), *rates))
        margins = [(r["margins"] or {}).get(k) for k in (*FOUR_RATES, *axial)]
        if any(margin is not None for margin in margins):
            rows.append(("  95% interval", "", "", *("-" if m is None else f"±{m:.4%}" for m in margins)))
    about: list[tuple[str, ...]] = [
        (r["name"], r["material"], f"{r['samples']['parts']} / {r['samples']['teeth']}", r["conditions"])
        for r in records
    ]
    header = ("Record", "Module", "Teeth", "Diameter", "Depth", "Root", "Tip", *map(str.title, axial))
    note = "" if len(rows) == 2 * len(records) else "Where no interval is shown, the record has none."
    if any(r["assumed"] for r in records):
        note = f"* Assumed, not measured. {note}".strip()
    return [
        Table("Shrinkage rates" + (", nearest first" if data["nearest"] else ""), header, rows, note),
        Table(
            "How they were molded", ("Record", "Material", "Parts / teeth", "Conditions"), about, words=True
        ),
    ]
