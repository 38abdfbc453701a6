"""The border and the title block of a drawing sheet."""

from collections.abc import Sequence

import numpy as np
import shapely

from cavitygeo.geometry.segments import Line
from cavitygeo.reading.dxf.annotations import Note
from cavitygeo.reading.dxf.contours import Contour

_SQUARE = 1e-4  # A line that is off horizontal or vertical by this share of its length still counts as such.
_PAPER_SHAPES = (1.25, 1.62)  # Long side over short, from Letter to Tabloid with their margins.
_LEAST_PAPER = 180.0  # In mm, the long side of A5 less its margins.
_TOUCHING = 1e-3  # As a share of the sheet's size.
_MOST_LINES = 3000


def is_rectilinear(contour: Contour) -> bool:
    """Whether it has only horizontal and vertical lines."""
    return all(
        isinstance(s, Line)
        and min(abs((s.end - s.start).real), abs((s.end - s.start).imag)) < _SQUARE * s.length
        for s in contour.segments
    )


def sheet_furniture(contours: Sequence[Contour], notes: Sequence[Note], unit: float) -> list[Contour]:
    """The contours that make up a border, a title block or a table. `unit` is the mm in a unit of the file.

    Horizontal and vertical lines that touch each other are one figure. That is a border if it goes around
    something and has the size of paper, lettering or a title block. It is a table if it only holds lettering.
    """
    straight = sorted(filter(is_rectilinear, contours), key=lambda contour: -contour.length)[:_MOST_LINES]
    if not straight:
        return []
    lines = np.array([contour.line for contour in straight])
    reach = _TOUCHING * straight[0].length / 4
    figures = shapely.get_parts(shapely.union_all(shapely.buffer(lines, reach, quad_segs=1)))
    lettering = np.array([note.place for note in notes], complex)
    places = np.array([contour.segments[0].start for contour in contours])
    furniture = []
    for figure in figures:
        box, own = figure.envelope, shapely.intersects(figure, lines)
        enclosed = shapely.Polygon(figure.exterior).area
        if enclosed < 0.95 * box.area or not figure.interiors:
            continue
        left, bottom, right, top = box.bounds
        short, long = sorted((right - left, top - bottom))
        is_paper = long * unit >= _LEAST_PAPER and _PAPER_SHAPES[0] < long / short < _PAPER_SHAPES[1]
        has_cells = len(figure.interiors) > 1
        is_lettered = shapely.contains_xy(box, lettering.real, lettering.imag).any()
        holds_more = shapely.contains_xy(box, places.real, places.imag).sum() > own.sum()
        if is_lettered or (holds_more and (is_paper or has_cells)):
            furniture += [contour for contour, is_own in zip(straight, own, strict=True) if is_own]
    return furniture
