"""A measuring table: what a profile projector, a micrometer and pins read on trial parts."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.files import printable, too_large
from cavitygeo.findings import Finding, named
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.text.cells import UNIT_WORDS, Source, heading, hidden_rows, to_float, with_findings
from cavitygeo.reading.text.codepages import legible, spellings
from cavitygeo.reading.text.workbook import Hidden, Row

PROJECTOR = ("tip_diameter", "depth", "height", "thickness")
SETTINGS = {"span": "span_teeth", "over_pins": "pin_diameter", "between_pins": "pin_diameter"}
LENGTHS = (*PROJECTOR, "root_diameter", *SETTINGS, "face_width", "lead", "span_teeth", "pin_diameter")
MEASURED = tuple(name for name in LENGTHS if name not in ("height", *SETTINGS.values()))
LABELS = ("part", "tooth", "cavity")
COLUMNS = (*LABELS, *LENGTHS)
MOST_TABLE_ROWS = 50_000
_MOST_CAVITIES = 128  # A column with more labels holds something else.

_SYNONYMS = {
    "outside_diameter": "tip_diameter",
    "tip": "tip_diameter",
    "root": "root_diameter",
    "tooth_depth": "depth",
    "chordal_thickness": "thickness",
    "tooth_thickness": "thickness",
    "unit": "units",
    "helix_lead": "lead",
    "teeth_spanned": "span_teeth",
    **dict.fromkeys(("base_tangent_length", "span_measurement"), "span"),
    **dict.fromkeys(("size_over_pins", "measurement_over_pins", "over_wires", "over_balls"), "over_pins"),
    **dict.fromkeys(("size_between_pins", "between_wires", "between_balls"), "between_pins"),
    **dict.fromkeys(("wire_diameter", "ball_diameter"), "pin_diameter"),
    **{f"{name}_dia": f"{name}_diameter" for name in ("tip", "root", "pin")},
    **{name.replace("_", ""): name for name in LENGTHS},
    **{f"{name}_{ending}": name for name in LABELS for ending in ("no", "nr", "number", "id")},
    **dict.fromkeys(("cav", "cav_no", "cavity_label", "mold_cavity", "mould_cavity"), "cavity"),
}
_BLANKS = ("", "-", "--", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none")
_SUMMARY = re.compile(
    r"[^\w\ufffd]*((grand |sub)?totals?|average\w*|avg|mean|median|sum\w?|std\w*|stdev|standard dev\w*"
    r"|sd|sigma|min\w*|max\w*"
    r"|range|count|mittel\w*|durchschnitt|moyenne|media|promedio|평균|平均)\b(?!\ufffd)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Measurements:
    """One entry for each row that holds a measurement. Lengths are mm, and NaN where blank.

    `span_teeth` is among them as a count. `unread` names the columns that were passed over.
    `cavities` has each row's cavity, and is empty if none is named. Parts of different cavities may have the same
    label, as those of one shot do. A table `of_tester` holds no reading of a hand gauge.
    """

    rows: list[str]
    parts: list[str]
    teeth: list[str]
    lengths: dict[str, Array]
    findings: tuple[Finding, ...]
    unread: list[str]
    cavities: list[str] = field(default_factory=list)
    of_tester: bool = False

    def has(self, column: str) -> bool:
        return not np.isnan(self.lengths[column]).all()

    @property
    def cavity_parts(self) -> list[tuple[str, str]]:
        """Each row's cavity and part, which together tell one molded part from another."""
        return list(zip(self.cavities or [""] * len(self.parts), self.parts, strict=True))

    def of_cavities(self, labels: Collection[str]) -> "Measurements":
        """The rows of these cavities."""
        chosen = [row for row, label in enumerate(self.cavities) if label in labels]
        return replace(
            self,
            rows=[self.rows[row] for row in chosen],
            parts=[self.parts[row] for row in chosen],
            teeth=[self.teeth[row] for row in chosen],
            lengths={name: values[chosen] for name, values in self.lengths.items()},
            cavities=[self.cavities[row] for row in chosen],
        )


class Entry(NamedTuple):
    """One row of a table. A summary has no `values`."""

    number: int
    part: str
    tooth: str
    values: list[float]
    cavity: str = ""


def _header(cells: Sequence[str]) -> list[tuple[str, float | None]] | None:
    names = [(_SYNONYMS.get(name, name), unit) for name, unit in map(heading, cells)]
    # With a unit, that heading stands over sizes of the steel, which are only for reference.
    names = [("cavity_size" if name == "cavity" and unit else name, unit) for name, unit in names]
    known = {name for name, _ in names}
    if known - {""} in ({name} for name in MEASURED if name not in ("depth", "thickness", "span")):
        return names
    return names if len(known & set(COLUMNS)) >= 2 and known & {*MEASURED, "height"} else None


def table_grids(source: Source) -> list[str]:
    """The worksheets that hold a measuring table, or the separator with which the text does."""
    found = {
        name: max((sum(n in COLUMNS for n, _ in _header(cells) or ()) for _, cells in rows), default=0)
        for name, rows in source.grids(most=100)
    }
    names = [name for name in found if found[name]]
    return names if source.sheets else sorted(names, key=lambda name: (-found[name], name == " "))[:1]


def read_tables(
    sources: Sequence[Source], scale: float | None, default_scale: float, cavities: Sequence[str] = ()
) -> Measurements:
    """`scale` overrides the units that a table states; `default_scale` serves where it states none.

    `cavities` has a label for each source, in place of a column.
    """
    labelled = zip(sources, cavities or [""] * len(sources), strict=True)
    grids = [(source, name, label) for source, label in labelled for name in table_grids(source)]
    entries = []
    findings = [finding for source in sources for finding in source.findings]
    seen: dict[str, str] = {}
    unread: dict[str, None] = {}
    for source, name, label in grids:
        origin = source.path.name + (f" ({name})" if source.sheets and grids[1:] else "")
        rows = source.grid(name)
        if hidden := source.hidden.get(name):
            rows = _shown(origin, rows, hidden, findings)
        found = list(_entries(origin, rows, scale, default_scale, unread))
        content = repr([entry.values for entry in found])
        if found and content in seen:
            raise refusal(
                "repeated-file",
                f"{origin} repeats the readings of {seen[content]}, which would count double. Drop one.",
            )
        seen[content] = origin
        measured = list(_without_summaries(origin, found, findings))
        for row, part, tooth, values, cavity in _with_cavities(origin, measured, label):
            prefix = f"{origin}, " if grids[1:] else ""
            place = origin if source.of_tester else f"{prefix}row {row}"
            entries.append((place, prefix + legible(part), legible(tooth), values, cavity))
    if not entries:
        empty = f"{sources[0].path} holds no measurements yet. Fill in its empty columns."
        raise with_findings(refusal("no-measurements", empty), findings)
    places, parts, teeth, lengths, labels = zip(*entries, strict=True)
    if any(labels) and not all(labels):
        raise refusal(
            "missing-value", f"{places[labels.index('')]} names no cavity, as other rows do. Fill it in."
        )
    if len(set(labels)) > _MOST_CAVITIES:
        text = (
            f"The column cavity has {len(set(labels)):,} different labels, and {_MOST_CAVITIES} is the most."
        )
        raise refusal(
            "unusable-column", f"{text} Give the parts of one cavity the same label, or rename the column."
        )
    columns = dict(zip(LENGTHS, np.array(lengths).T, strict=True))
    table = Measurements(list(places), list(parts), list(teeth), columns, tuple(findings), list(unread))
    table = replace(table, of_tester=all(source.of_tester for source in sources))
    return replace(table, cavities=list(labels)) if any(labels) else table


def _with_cavities(origin: str, entries: list[Entry], label: str) -> Iterator[Entry]:
    """Gives each row the file's `label`, or else fills the column down as merged cells mean it."""
    written = sum(bool(entry.cavity) for entry in entries)
    if label and written:
        raise refusal(
            "conflicting-options",
            f"{origin} names its cavities in a column. Leave {named('--cavities')} out.",
        )
    # Merged cells leave blanks under nearly every label. A few blanks among many labels were forgotten.
    merged = len(entries) - written >= written / 2
    above = label
    for entry in entries:
        above = printable(legible(entry.cavity), " ").strip() or (above if merged else "")
        yield entry._replace(cavity=above)


def _shown(origin: str, rows: Iterator[Row], hidden: Hidden, findings: list[Finding]) -> Iterator[Row]:
    """Leaves out hidden rows, but not the labels that the rows below take from them.

    A hidden column is read unless a visible one has its name, since the others mean little without it.
    """
    left_out: list[int] = []
    notes = []
    labels: list[int] = []
    carried: dict[int, str] = {}
    cavity_column, cavity = None, ""
    below_header = False
    for number, row in rows:
        cells = list(row)
        if header := _header(cells):
            names, below_header, carried = [name for name, _ in header], True, {}
            visible = {name for i, name in enumerate(names) if i not in hidden.columns}
            for i in sorted(hidden.columns):
                if (name := names[i]) in (*COLUMNS, "units"):
                    fate = "was left out for the visible one" if name in visible else "was read all the same"
                    notes.append(
                        f"{origin}: the hidden column {name} {fate}. Delete it if it does not count."
                    )
                    cells[i], names[i] = ("", "") if name in visible else (cells[i], name)
            labels = [names.index(name) for name in ("part", "tooth") if name in names]
            cavity_column, cavity = names.index("cavity") if "cavity" in names else None, ""
        elif below_header and any(cells):
            if cavity_column is not None:
                cells[cavity_column] = cells[cavity_column] or cavity
                cavity = cells[cavity_column] if number in hidden.rows else ""
            for i in labels:
                if cells[i]:
                    break  # A row's own part starts afresh, and takes no tooth from above.
                cells[i] = carried.get(i, "")
            carried = {}
            if number in hidden.rows:
                left_out.append(number)
                carried = {i: cells[i] for i in labels if not _summary(cells[i])}
                continue
        yield number, cells
    findings += [
        *hidden_rows(origin, left_out),
        *(Finding("hidden-cells", note) for note in dict.fromkeys(notes)),
    ]


def _summary(label: str) -> bool:
    return any(map(_SUMMARY.match, spellings(label)))


def _entries(
    origin: str, rows: Iterator[Row], scale: float | None, default_scale: float, unread: dict[str, None]
) -> Iterator[Entry]:
    header = None
    heads = ""  # The cavity on a row with no readings, which heads the rows below.
    for number, cells in rows:
        where = f"{origin}, row {number}"
        if number > MOST_TABLE_ROWS and any(cells):
            raise too_large(origin, f"{MOST_TABLE_ROWS:,} rows for a table", "Split it.")
        if not any(re.match(r"[\d.,]+$", cell) for cell in cells[:3]) and (names := _header(cells)):
            header = _checked(where, names)
            unread |= dict.fromkeys(legible(name) for name in _unknown([name for name, _ in header]))
            continue
        if (
            header is None
            or not any(cells)
            or (cells[0].startswith("#") and not re.match(r"#\s*\d", cells[0]))
        ):
            continue
        if any(cells[len(header) :]):
            raise refusal(
                "unreadable-row",
                f"{where} has more cells than the header. If commas are both the decimal mark and the "
                "separator, save the table with semicolons, or as .xlsx.",
            )
        row = {name: (cell, unit) for (name, unit), cell in zip(header, cells, strict=False)}
        part, tooth, cavity, stated = (row.get(name, ("", None))[0] for name in (*LABELS, "units"))
        if sum(map(bool, cells)) == 1 and to_float(max(cells)) is None and max(cells) == cells[0]:
            heads = cavity or heads
            continue  # A remark on a line of its own.
        if stated and stated.lower() not in UNIT_WORDS:
            raise refusal(
                "unknown-units",
                f'{where}: the units "{legible(stated[:20])}" are not known. Write mm or inch.',
            )
        label = next((cell for cell in cells if cell), "")
        if any(map(_summary, (label, part, tooth, cavity))):
            yield Entry(number, label, "", [])
            continue
        values = []
        for name in LENGTHS:
            cell, unit = row.get(name, ("", None))
            unit = unit or UNIT_WORDS.get(stated.lower(), default_scale)
            values.append(
                _count(where, cell) if name == "span_teeth" else _length(where, name, cell, scale, unit)
            )
        if np.isnan(values[2]) and not np.isnan(values[3]):
            raise refusal(
                "unreadable-row",
                f"{where} has a thickness but no height. Add the height that it was measured at.",
            )
        if any(value > 0 for name, value in zip(LENGTHS, values, strict=True) if name in MEASURED):
            yield Entry(number, part, tooth, values, cavity or heads)
            heads = ""
        else:
            heads = cavity or heads


def _checked(where: str, header: list[tuple[str, float | None]]) -> list[tuple[str, float | None]]:
    names = [name for name, _ in header]
    for name in COLUMNS:
        if names.count(name) > 1:
            raise refusal("unclear-columns", f"{where} names the column {name} twice. Keep one.")
        if name in LENGTHS and name not in names and not set(PROJECTOR) <= set(names):
            needed = name in ("height", "thickness") and not {"height", "thickness"}.isdisjoint(names)
            close = difflib.get_close_matches(name, _unknown(names), 1, 0.6 if needed else 0.88)
            if close or needed:
                remedy = f'Is "{close[0]}" meant? Rename it' if close else "Add it"
                raise refusal("missing-column", f"{where}: the header has no column {name}. {remedy}.")
    return header


def _unknown(names: list[str]) -> list[str]:
    """Our own sheets have columns for reference, which start with these words."""
    return [
        n for n in names if n not in ("", "units", *COLUMNS) and not n.startswith(("cavity_", "expected_"))
    ]


def _count(where: str, cell: str) -> float:
    if cell.lower() in _BLANKS:
        return np.nan
    value = to_float(cell)
    if value is None or not 1 <= value < 1e4 or value % 1:
        raise refusal(
            "unreadable-row",
            f'{where}: span_teeth "{legible(cell[:30])}" is no count. Write how many teeth were spanned.',
        )
    return value


def _length(where: str, name: str, cell: str, scale: float | None, stated: float) -> float:
    if cell.lower() in _BLANKS:
        return np.nan
    digits, unit = re.fullmatch(r"(.*?)\s*([a-zµμ\"]*)", cell.lower(), re.DOTALL).groups()  # type: ignore[union-attr]
    value = to_float(digits) if unit in ("", *UNIT_WORDS) else None
    if value is None or not 0 <= value < 1e7 or (value == 0 and name != "height"):
        kind = "a formula with no stored result" if cell.startswith("=") else "not a positive number"
        raise refusal(
            "unreadable-row",
            f'{where}: {name} "{legible(cell[:30])}" is {kind}. Write the reading, or leave the cell blank.',
        )
    return value * (UNIT_WORDS.get(unit) or scale or stated)


def _without_summaries(origin: str, entries: list[Entry], findings: list[Finding]) -> Iterator[Entry]:
    """Leaves out rows of averages and the like, and fills labels down as merged cells mean them."""
    measured = [entry for entry in entries if entry[3]]
    skipped = [entry[0] for entry in entries if not entry[3]]
    if len(measured) > 5:
        # Averages under a label that we do not know, or none, still give themselves away.
        *above, (number, part, tooth, last, cavity) = measured
        table = np.ma.masked_invalid([entry[3] for entry in above])
        alike = (np.ma.abs(np.ma.masked_invalid(last) - table.mean(axis=0)) < 0.006)[: -len(SETTINGS)]
        labelled = bool(tooth) or to_float(part) is not None or (bool(part) and part in {e[1] for e in above})
        # Where every row holds the same sizes, any of them is like the mean. Then only a missing label tells.
        if np.isnan(last[LENGTHS.index("thickness")]):
            labelled |= not all(entry[1] or entry[2] for entry in above) or (
                bool(part) and all(to_float(entry[1]) is None for entry in above)
            )
        labelled |= bool(cavity) and cavity in {entry.cavity for entry in above}
        if not labelled and alike.count() > 1 and alike.all():
            measured, skipped = above, [*skipped, number]
    if skipped:
        numbers = ", ".join(map(str, sorted(skipped)))
        findings.append(Finding("rows-left-out", f"{origin}: row {numbers} is a summary, and was left out."))
    part = tooth = ""
    for number, own_part, own_tooth, values, cavity in measured:
        part, tooth = own_part or part, own_tooth or ("" if own_part and own_part != part else tooth)
        yield Entry(number, part, tooth, values, cavity)
