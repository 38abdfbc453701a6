"""The result of `records` as data and as tables."""

from collections.abc import Sequence

from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.design.design import Design
from cavitygeo.design.record import Record
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table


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
    axial = ["axial"] * any(r["shrinkage"]["axial"] is not None for r in records)
    rows: list[tuple[str, ...]] = []
    for r in records:
        rates = [f"{r['shrinkage'][k]:.3%}" + "*" * (k in (r["assumed"] or ())) for k in FOUR_RATES]
        rates += ["-" if r["shrinkage"]["axial"] is None else f"{r['shrinkage']['axial']:.3%}"] * len(axial)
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
