"""Scanned points from plain text, a workbook, Mitutoyo .gws or PC-DMIS XYZ."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.points.axes import cartesian, keyed_rows, named_axes
from cavitygeo.reading.points.levels import in_plane
from cavitygeo.reading.text.cells import (
    MOST_ROWS,
    UNIT_WORDS,
    Source,
    hidden_rows,
    listed,
    to_float,
    too_many_rows,
)
from cavitygeo.reading.text.codepages import legible
from cavitygeo.reading.text.workbook import Hidden
from cavitygeo.units import MM_PER_INCH

LEAST_POINTS = 30

_COMMENT = re.compile(r"//|#(?!N/A|[A-Z/0]+[!?])")  # A spreadsheet's error, such as #DIV/0!, is no comment.


@dataclass(frozen=True)
class Scan:
    """Points in the file's own units. `stated` is the mm in one such unit, if the file says.

    `rows` holds each point's row in a text file. `circles` holds a drawing's, as center and radius.
    `shape` follows a drawing's lines too, which are no measurement but show where the teeth are.
    `heights` are the points' third coordinate, if they have one. `view_scale` is the scale that a
    drawing's notes or dimensions imply, if that is not full size, and `radius` the outer one of its teeth.
    """

    path: Path
    points: Array
    stated: float | None
    rows: Array | None = None
    circles: list[tuple[complex, float]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    shape: Array | None = None
    heights: Array | None = None
    view_scale: float | None = None
    radius: float | None = None


def read_points(source: Source) -> Scan:
    first = next((line.strip().upper() for line in source.lines if line.strip()), "")
    if first.startswith("XYZIJK"):
        lines = ["" if line.strip().upper() == first else line for line in source.lines]
        return _rows(Source(source.path, lines, {}), 1.0 if "METRIC" in first else MM_PER_INCH, ragged=True)
    if any(re.match(r"\s*#(03|12):", line) for line in source.lines[:200]):
        return _gws(source)
    if keyed := keyed_rows([(number, [line]) for number, line in enumerate(source.lines, 1) if line.strip()]):
        return _rows(Source(source.path, [], {"": keyed}), None, ragged=False)
    shown = _shown(source)
    try:
        scan = _rows(shown, None, ragged=False)
    except InputError as error:
        raise InputError(" ".join([error.text, *shown.warnings])) from None
    scan.warnings.extend(shown.warnings)
    return scan


def _shown(source: Source) -> Source:
    """A workbook's visible cells, with a warning for the others."""
    sheets, warnings = {}, list(source.warnings)
    for name, rows in source.sheets.items():
        origin = source.path.name + (f" ({name})" if len(source.sheets) > 1 else "")
        hidden = source.hidden.get(name, Hidden())
        warnings += hidden_rows(origin, [n for n, cells in rows if n in hidden.rows and any(cells)])
        if columns := [i + 1 for i in sorted(hidden.columns) if any(cells[i] for _, cells in rows)]:
            warnings.append(
                f"{origin}: column {listed(columns)} is hidden, and was left out. Show it to have it read."
            )
        kept = [
            (number, [cell for i, cell in enumerate(cells) if i not in hidden.columns] if columns else cells)
            for number, cells in rows
            if number not in hidden.rows
        ]
        sheets[name] = keyed_rows(kept) or kept
    return Source(source.path, source.lines, sheets, warnings=warnings)


def _gws(source: Source) -> Scan:
    lines = []
    stated: float | None = 1.0  # The format's own unit, unless `#06:` names another.
    for number, line in enumerate(source.lines, 1):
        tag, _, rest = line.strip().partition(":")
        lines.append(rest if tag in ("#03", "#12") else "")
        if tag == "#06" and (stated := UNIT_WORDS.get(rest.strip().lower())) is None:
            raise InputError(
                f'{source.path}, row {number}: the units "{legible(rest.strip()[:20])}" are neither MM nor Inch.'
            )
    return _rows(Source(source.path, lines, {}), stated, ragged=True)


def _numbers(cells: list[str]) -> list[float] | None:
    """A point's row: two numbers or more, perhaps with a label before them and remarks behind."""
    values = [to_float(cell.removesuffix("°")) for cell in cells if cell]
    values = values[1:] if values and values[0] is None else values
    leading = values[: values.index(None)] if None in values else values
    return leading if len(leading) >= 2 else None  # type: ignore[return-value]


def _rows(source: Source, stated: float | None, ragged: bool) -> Scan:
    path = source.path
    scores = {
        name: sum(_numbers(cells) is not None for _, cells in rows) for name, rows in source.grids(most=300)
    }
    if not any(scores.values()):
        raise InputError(
            f"{path} holds neither rows of x and y, nor a measuring table. A table's header names its columns: "
            "part, then any of tip_diameter, root_diameter, span, over_pins, between_pins and face_width for "
            "gauges, or tooth, tip_diameter, depth, height and thickness for a projector. cavitygeo sheet writes one."
        )
    if source.sheets and sum(score >= LEAST_POINTS for score in scores.values()) > 1:
        raise InputError(f"{path} has points on several worksheets. Save each part's in a file of its own.")
    # A title can tip the count by a few rows toward a separator that splits decimal commas.
    name = next(name for name, score in scores.items() if score >= 0.9 * max(scores.values()))
    rows, values, skipped, titles, first_cells = [], [], [], [], 0
    for number, cells in source.grid(name):
        if not any(cells):
            continue
        comment = bool(_COMMENT.match(next(filter(None, cells))))
        if not comment and (numbers := _numbers(cells)):
            rows.append(number)
            values.append(numbers)
            first_cells = first_cells or sum(map(bool, cells))
        elif not rows and (
            comment or not any(to_float(cell) is not None for cell in cells[:2]) or len(cells) > 3
        ):
            titles.append(cells)
        elif not comment:
            skipped.append(number)
    if len(rows) > MOST_ROWS:
        raise too_many_rows(path)
    if len(rows) < LEAST_POINTS:
        raise InputError(
            f"{path} has only {len(rows)} points. Scan at least {LEAST_POINTS}, over two teeth or more."
        )

    width = 3 if ragged and min(map(len, values)) >= 3 else Counter(map(len, values)).most_common(1)[0][0]
    odd = {
        row
        for row, numbers in zip(rows, values, strict=True)
        if len(numbers) < width or (len(numbers) > width and not ragged)
    }
    skipped = sorted({*skipped, *odd})
    if len(skipped) > 5 + len(rows) // 20:
        raise InputError(
            f"{path}, row {skipped[0]} and {len(skipped) - 1} more are not {width} numbers like the rest. Mend them."
        )
    table = np.array([numbers[:width] for row, numbers in zip(rows, values, strict=True) if row not in odd])
    warnings = []
    if skipped:
        warnings.append(
            f"{path.name}: row {listed(skipped)} is not a point like the others, and was left out."
        )
    if name == "," and width in (4, 6) and (table == table.round()).all():
        raise InputError(
            f"{path} uses commas both as decimal mark and as separator. Save it with semicolons."
        )
    if np.abs(table).max() > 1e9:
        raise InputError(f"{path} holds numbers too large to be coordinates. Remove them.")
    axes = named_axes(path, titles, width, first_cells, spaced=name == " ")
    if not axes.columns and any(
        np.std(table[:, 0] - table[:, i]) < 0.02 * np.std(table[:, 0]) for i in range(1, width)
    ):
        raise InputError(
            f"{path} seems to hold both nominal and measured points. Keep only the measured x and y."
        )
    table = table[:, axes.columns] if axes.columns else _without_counter(table)
    points, heights = in_plane(
        path, cartesian(path, table, axes.angle_unit, warnings) if axes.polar else table, warnings
    )
    return Scan(
        path,
        points,
        stated or axes.unit,
        np.array([row for row in rows if row not in odd]),
        warnings=warnings,
        heights=heights,
    )


def _without_counter(table: Array) -> Array:
    counts = (
        table.shape[1] > 2
        and (table[:, 0] == table[:, 0].round()).all()
        and np.ptp(table[:, 0]) >= len(table) - 1
    )
    return table[:, 1:4] if counts else table[:, :3]
