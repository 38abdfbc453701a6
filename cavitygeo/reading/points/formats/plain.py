"""Plain columns of coordinates, in text or in a workbook."""

from cavitygeo.errors import InputError
from cavitygeo.findings import Finding
from cavitygeo.reading.points.formats.keyed import keyed_rows
from cavitygeo.reading.points.rows import scan_of_rows
from cavitygeo.reading.points.scan import Scan
from cavitygeo.reading.text.cells import Source, hidden_rows, listed, with_findings
from cavitygeo.reading.text.workbook import Hidden


def read(source: Source) -> Scan:
    shown = _shown(source)
    try:
        return scan_of_rows(shown)
    except InputError as error:
        raise with_findings(error, shown.findings) from None


def _shown(source: Source) -> Source:
    """A workbook's visible cells, with a warning for the others."""
    sheets, findings = {}, list(source.findings)
    for name, rows in source.sheets.items():
        origin = source.path.name + (f" ({name})" if len(source.sheets) > 1 else "")
        hidden = source.hidden.get(name, Hidden())
        findings += hidden_rows(origin, [n for n, cells in rows if n in hidden.rows and any(cells)])
        if columns := [i + 1 for i in sorted(hidden.columns) if any(cells[i] for _, cells in rows)]:
            findings.append(
                Finding(
                    "hidden-cells",
                    f"{origin}: column {listed(columns)} is hidden, and was left out. Show it to have it read.",
                )
            )
        kept = [
            (number, [cell for i, cell in enumerate(cells) if i not in hidden.columns] if columns else cells)
            for number, cells in rows
            if number not in hidden.rows
        ]
        sheets[name] = keyed_rows(kept) or kept
    return Source(source.path, source.lines, sheets, findings=tuple(findings))
