"""All that a drawing shows beside the part, in words and as lines for the overlay."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.drawing.contents import Drawing
from cavitygeo.reading.dxf.contours import Contour

_MOST_POINTS = 30_000


@dataclass(frozen=True)
class LeftOut:
    """`lines` are those near the part, as points in the file's own frame and units."""

    lines: list[Array]
    findings: tuple[Finding, ...]


def left_out(drawing: Drawing, taken: Collection[Contour], part: BaseGeometry) -> LeftOut:
    """`taken` are the contours that are molded, and `part` is the area inside the outermost of them."""
    others = [contour for contour in drawing.others if contour not in taken]
    gears = [contour for contour in drawing.other_gears if contour not in taken]
    shapely.prepare(part)
    counts = Counter[tuple[str, str]]()
    for contour in others:
        place = (
            "inside"
            if part.contains(contour.line)
            else "across"
            if part.intersects(contour.line)
            else "outside"
        )
        counts["closed contour" if contour.closed else "open line", f" {place} the part"] += 1
    counts["other toothed contour", ""] = len(gears)
    counts["single point", ""] = (
        len(drawing.points) if len(drawing.points) < len(drawing.sheet.strokes) else 0
    )
    items = [f"{count} {kind}{'s' * (count > 1)}{place}" for (kind, place), count in counts.items() if count]
    items += drawing.exclusions
    if drawing.furniture:
        items.append("the sheet's border, title block or tables")
    if drawing.sheet.unread:
        items.append(f"entities of a kind that is not read ({', '.join(sorted(drawing.sheet.unread))})")
    text = f"Left out of {drawing.path.name}, and not molded: {'; '.join(items)}."
    findings = (Finding("lines-left-out", text),) if items else ()

    left, bottom, right, top = part.bounds
    size = max(right - left, top - bottom)
    near = [
        c.trace[0] for c in (*others, *gears, *drawing.set_aside) if c.line.distance(part.envelope) < size / 2
    ]
    step = 1 + sum(map(len, near)) // _MOST_POINTS
    return LeftOut([np.append(points[:-1:step], points[-1]) for points in near], findings)
