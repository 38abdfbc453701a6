"""From rows of numbers, among titles and remarks, to a scan. Every format of text ends here."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, either
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.points.axes import cartesian, named_axes
from cavitygeo.reading.points.circles import circles_in_plane
from cavitygeo.reading.points.levels import in_plane
from cavitygeo.reading.points.scan import LEAST_POINTS, Scan
from cavitygeo.reading.text.cells import MOST_ROWS, Source, listed, to_float, too_many_rows

_COMMENT = re.compile(r"//|#(?!N/A|[A-Z/0]+[!?])")  # A spreadsheet's error, such as #DIV/0!, is no comment.


def _numbers(cells: list[str]) -> list[float] | None:
    """A point's row: two numbers or more, perhaps with a label before them and remarks behind."""
    values = [to_float(cell.removesuffix("°")) for cell in cells if cell]
    values = values[1:] if values and values[0] is None else values
    leading = values[: values.index(None)] if None in values else values
    return leading if len(leading) >= 2 else None  # type: ignore[return-value]


def scan_of_rows(
    source: Source, stated: float | None = None, ragged: bool = False, circle_widths: Collection[int] = ()
) -> Scan:
    """`stated` is the mm in a unit, if the format says. `ragged` rows may have further numbers after x, y and z.

    A row with one of `circle_widths` numbers is a circle, unless most rows have so many: no outline is of circles.
    """
    path = source.path
    scores = {
        name: sum(_numbers(cells) is not None for _, cells in rows) for name, rows in source.grids(most=300)
    }
    if not any(scores.values()):
        raise refusal(
            "no-measurements",
            f"{path} holds neither rows of x and y, nor a measuring table. A table's header names its columns: "
            "part, then any of tip_diameter, root_diameter, span, over_pins, between_pins and face_width for "
            "gauges, or tooth, tip_diameter, depth, height and thickness for a projector. "
            + either("cavitygeo sheet writes one.", "The Trial tab offers a blank sheet."),
        )
    if source.sheets and sum(score >= LEAST_POINTS for score in scores.values()) > 1:
        raise refusal(
            "several-scans",
            f"{path} has points on several worksheets. Save each part's in a file of its own.",
        )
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
    by_row = dict(zip(rows, values, strict=True))
    circles = {row: numbers for row, numbers in by_row.items() if len(numbers) in circle_widths}
    if 2 * len(circles) > len(rows):
        circles = {}
    rows = [row for row in rows if row not in circles]
    values = [by_row[row] for row in rows]
    if len(rows) > MOST_ROWS:
        raise too_many_rows(path)
    if len(rows) < LEAST_POINTS:
        raise refusal(
            "too-few-points",
            f"{path} has only {len(rows)} points. Scan at least {LEAST_POINTS}, over two teeth or more.",
        )

    width = 3 if ragged and min(map(len, values)) >= 3 else Counter(map(len, values)).most_common(1)[0][0]
    odd = {
        row
        for row, numbers in zip(rows, values, strict=True)
        if len(numbers) < width or (len(numbers) > width and not ragged)
    }
    skipped = sorted({*skipped, *odd})
    if len(skipped) > 5 + len(rows) // 20:
        raise refusal(
            "unreadable-row",
            f"{path}, row {skipped[0]} and {len(skipped) - 1} more are not {width} numbers like the rest. Mend them.",
        )
    table = np.array([numbers[:width] for row, numbers in zip(rows, values, strict=True) if row not in odd])
    findings = []
    if skipped:
        text = f"{path.name}: row {listed(skipped)} is not a point like the others, and was left out."
        findings.append(Finding("rows-left-out", text))
    if name == "," and width in (4, 6) and (table == table.round()).all():
        raise refusal(
            "unclear-columns",
            f"{path} uses commas both as decimal mark and as separator. Save it with semicolons.",
        )
    if np.abs(table).max() > 1e9:
        raise refusal("unreadable-row", f"{path} holds numbers too large to be coordinates. Remove them.")
    axes = named_axes(path, titles, width, first_cells, spaced=name == " ")
    if not axes.columns and any(
        np.std(table[:, 0] - table[:, i]) < 0.02 * np.std(table[:, 0]) for i in range(1, width)
    ):
        raise refusal(
            "unclear-columns",
            f"{path} seems to hold both nominal and measured points. Keep only the measured x and y.",
        )
    table = table[:, axes.columns] if axes.columns else _without_counter(table)
    if axes.polar:
        table, about_angles = cartesian(path, table, axes.angle_unit)
        findings += about_angles
    points, heights, about_tilt = in_plane(path, table)
    kept = np.array([row for row in rows if row not in odd])
    in_scan, about_circles = circles_in_plane(path, circles, table, points)
    said = (*findings, *about_tilt, *about_circles, *source.findings)
    return Scan(path, points, stated or axes.unit, kept, in_scan, findings=said, heights=heights)


def _without_counter(table: Array) -> Array:
    counts = (
        table.shape[1] > 2
        and (table[:, 0] == table[:, 0].round()).all()
        and np.ptp(table[:, 0]) >= len(table) - 1
    )
    return table[:, 1:4] if counts else table[:, :3]
