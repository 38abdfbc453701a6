"""The scale of the view that shows the part, as its dimensions, $DIMLFAC and notes imply."""

import math
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.drawing.contents import Drawing
from cavitygeo.reading.dxf.annotations import Dimension, Note, size_in
from cavitygeo.reading.dxf.circles import circle_of
from cavitygeo.units import MM_PER_INCH, scale_text

# Those of ISO 5455, and the others that are in common use.
_ENLARGEMENTS = (1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 15, 16, 20, 25, 30, 40, 50, 100)
_USUAL_SCALES = (1, *_ENLARGEMENTS, *(1 / scale for scale in _ENLARGEMENTS if scale <= 10))
_ROUNDED = 0.012  # A number on a drawing may be off by this share, from rounding or the middle of its limits.
_SAME_SIZE = 0.002  # Two sizes that agree within this share confirm each other.
_ON_PART = 1.15  # A dimension belongs to the part if it measures within this many of the part's radii.

_NUMBER = r"\d+(?:[.,]\d+)?"
_RATIO = rf"(?P<drawn>{_NUMBER})\s*[:：]\s*(?P<real>{_NUMBER})(?![\d:])"
_WORD = r"scale|scala|escala|[ée]chelle|ma(?:ß|ss)stab|schaal|skala|масштаб|尺度|縮尺|比例|척도|축척"
_VIEW = r"detail|détail|view|section|einzelheit|ansicht|schnitt|詳細|详图|상세"
_SCALE_NOTES = tuple(
    re.compile(pattern, re.I | re.M)
    for pattern in (
        rf"(?:{_WORD}|\bM\.?(?=\s*:?\s*\d+\s*:))[\s:：=(]*{_RATIO}",
        rf"(?:{_VIEW})[^\n\d]{{0,20}}{_RATIO}",
        rf"^\s*(?:[A-Z](?:\s*-\s*[A-Z])?)?\s*\(?\s*{_RATIO}\s*\)?\s*$",
        rf"(?:{_WORD})[\s:：=]*(?P<drawn>{_NUMBER})\s*(?:/\s*(?P<real>{_NUMBER})|[x×]|$)",
    )
)


@dataclass(frozen=True)
class ViewScale:
    """The part is drawn `ratio` times its size, by this `evidence`.

    It is `certain` if a dimension on the part says so, or two signs agree. A note alone proves nothing, since
    most programs keep the model at full size and scale only the printed view.
    """

    ratio: float
    evidence: str
    certain: bool


def implied_scale(drawing: Drawing, points: Array) -> ViewScale | None:
    """The scale that the drawing implies.

    None if nothing says that the outline through these points is drawn at another size than its own.
    """
    sheet, unit = drawing.sheet, drawing.stated or 1.0
    middle = complex(
        np.mean([points.real.min(), points.real.max()]), np.mean([points.imag.min(), points.imag.max()])
    )
    radius = float(np.abs(points - middle).max())

    scaled = [(ratio, each) for each in sheet.dimensions if (ratio := _scale_of(each, unit))]
    own = [(ratio, each) for ratio, each in scaled if np.abs(each.points - middle).max() < _ON_PART * radius]
    if own:
        ratios = Counter(ratio for ratio, _ in own)
        if set(ratios) == {1}:
            return None
        ratio = next(ratio for ratio, _ in ratios.most_common() if ratio != 1)
        dimension = next(each for other, each in own if other == ratio)
        return ViewScale(ratio, _reads(dimension), certain=len(ratios) == 1)

    signs = []
    if noted := _nearest_scale_note(sheet.notes, middle):
        signs.append(noted)
    if elsewhere := next(((ratio, each) for ratio, each in scaled if ratio != 1), None):
        signs.append((elsewhere[0], f"elsewhere {_reads(elsewhere[1])}"))
    elif not scaled and (ratio := _scale_of(Dimension(1.0, drawing.dimension_factor, points), unit)):
        signs.append((ratio, f"its $DIMLFAC is {drawing.dimension_factor:g}"))
    signs = [sign for sign in signs if sign[0] != 1]
    if not signs:
        return None
    ratio = signs[0][0]
    reasons = [reason for other, reason in signs if other == ratio]
    if confirmation := _same_diameter(
        drawing, 2 * (drawing.gear.outer_radius if drawing.gear else radius) / ratio
    ):
        reasons.append(confirmation)
    return ViewScale(ratio, ", and ".join(reasons), certain=len(reasons) > 1)


def _reads(dimension: Dimension) -> str:
    return f"a dimension reads {dimension.reads:.5g} where {dimension.drawn:.5g} is drawn"


def _scale_of(dimension: Dimension, unit: float) -> float | None:
    """The usual scale that explains a dimension, whether it reads in the file's units, in mm or in inches."""
    if dimension.reads <= 0:
        return None
    ratio = dimension.drawn / dimension.reads
    ratios = (ratio, ratio * unit, ratio * unit / MM_PER_INCH, ratio * MM_PER_INCH)
    if any(math.isclose(each, 1, rel_tol=_ROUNDED) for each in ratios):
        return 1
    fitting = (
        scale for each in ratios[:3] for scale in _USUAL_SCALES if math.isclose(each, scale, rel_tol=_ROUNDED)
    )
    return next(fitting, None)


def _nearest_scale_note(notes: list[Note], middle: complex) -> tuple[float, str] | None:
    """A view's own label stands nearer to it than the title block does."""
    for note in sorted(notes, key=lambda note: abs(note.place - middle)):
        for found in filter(None, (pattern.search(note.text) for pattern in _SCALE_NOTES)):
            drawn, real = (float((found[name] or "1").replace(",", ".")) for name in ("drawn", "real"))
            if drawn and real and any(math.isclose(drawn / real, scale) for scale in _USUAL_SCALES):
                return drawn / real, f"a note says {scale_text(drawn / real)}"
    return None


def _same_diameter(drawing: Drawing, diameter: float) -> str | None:
    """Where else the drawing gives this diameter: as the tip circle of a main view, or as a number."""
    circles = filter(None, map(circle_of, drawing.others))
    center = drawing.gear.center if drawing.gear else None
    for middle, radius in circles:
        in_another_view = center is not None and abs(middle - center) > radius
        if in_another_view and math.isclose(2 * radius, diameter, rel_tol=_SAME_SIZE):
            return f"another view has a circle of the tip diameter that this gives, {2 * radius:.5g}"
    for note in drawing.sheet.notes:
        if (size := size_in(note.text)) and math.isclose(size, diameter, rel_tol=_SAME_SIZE):
            return f"a text has the diameter that this gives, {size:g}"
    return None
