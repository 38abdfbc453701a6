"""The gear in any program's DXF: its exact contour, and what is drawn in and around it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.geometry.circles import find_ring, fit_circle
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Arc, Line, Segment
from cavitygeo.reading.contours import Contour, join
from cavitygeo.reading.dxf_file import open_dxf
from cavitygeo.reading.scan import LEAST_POINTS, Scan
from cavitygeo.reading.strokes import Sheet, sheets
from cavitygeo.reading.teeth import Toothed, evenly, find_teeth, is_notched

_MOST_LOBES = 6  # Inside a gear, a contour with no more is the shape of its bore or of a window.
_MOST_POINTS = 150_000


@dataclass(frozen=True)
class Drawing:
    """In the file's own units; `stated` is the mm in one of them, if it says.

    `pieces` are the chosen gear's toothed contours, the longest first: one, unless it is drawn in
    sectors, and none if no contour has teeth. `others` are the contours without teeth.
    """

    path: Path
    stated: float | None
    pieces: list[Toothed]
    others: list[Contour]
    points: Array
    warnings: list[str]

    @property
    def gear(self) -> Toothed | None:
        return self.pieces[0] if self.pieces else None


def read_drawing(
    path: Path, pick: int | None, option: str = "--pick NUMBER", toothless: bool = False
) -> Drawing:
    """The one gear in a drawing, or else number `pick`, which the user gives as `option`.

    With `toothless`, a drawing without any gear leaves `pick` to the caller.
    """
    file = open_dxf(path)
    best: tuple[Sheet, list[list[Toothed]], list[Contour]] | None = None
    for sheet in sheets(file):
        gears, others = _gears(join(sheet.strokes))
        if gears or best is None:
            best = sheet, gears, others
        if gears:
            break
    if best is None:
        raise InputError(f"{path} holds no gear outline. Export it as lines, arcs, polylines or splines.")
    sheet, gears, others = best
    if (len(gears) > 1 and pick is None) or ((pick or 1) > max(len(gears), 1) and (gears or not toothless)):
        choices = [
            f"  {number}: {gear.teeth} teeth, diameter {2 * gear.outer_radius:.3f}, at {gear.center.real:z.2f}, "
            f"{gear.center.imag:z.2f} on layer {_printable(gear.contour.layer)}"
            for number, (gear, *_) in enumerate(gears[:20], 1)
        ]
        holds = f"{path} holds {len(gears)} gear{'s' * (len(gears) != 1)}."
        raise InputError("\n".join([f"{holds} Choose one with {option}:" if gears else holds, *choices]))
    warnings = []
    if sheet.tilt:
        warnings.append(f"{path.name} is drawn in a plane tilted by {sheet.tilt:.2f}°, and was read in it.")
    return Drawing(path, file.stated, gears[(pick or 1) - 1] if gears else [], others, sheet.points, warnings)


def _printable(name: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in name)


def _gears(contours: Sequence[Contour]) -> tuple[list[list[Toothed]], list[Contour]]:
    """Each gear as its toothed contours, from left to right; and all other contours."""
    found = sorted(filter(None, map(find_teeth, contours)), key=lambda piece: -piece.contour.length)
    if any(piece.teeth > 3 for piece in found):
        found = [piece for piece in found if piece.teeth > 3]

    def inside(piece: Toothed, gear: Toothed) -> bool:
        return bool(np.abs(piece.contour.trace[0] - gear.center).max() < gear.inner_radius)

    gears: list[list[Toothed]] = []
    for piece in found:
        if piece.teeth <= _MOST_LOBES and any(inside(piece, gear) for gear in found):
            continue
        if not piece.whole and len(piece.segments) < 12 and gears:
            continue  # Lettering has such shapes.
        if same := [gear for gear in gears if _same_gear(gear[0], piece)]:
            same[0] += [piece] * (not same[0][0].whole)
        else:
            gears.append([piece])
    gears.sort(key=lambda g: (round(g[0].center.real, 3), round(g[0].center.imag, 3), g[0].contour.layer))
    used = {id(piece.contour) for gear in gears for piece in gear}
    return gears, [contour for contour in contours if id(contour) not in used]


def _same_gear(one: Toothed, other: Toothed) -> bool:
    """Whether they are sectors of one gear, or one contour drawn twice."""
    apart = abs(one.center - other.center) + abs(one.outer_radius - other.outer_radius)
    if one.whole and other.whole:
        corners = np.array([segment.start for segment in other.segments[:20]])
        off = (
            np.min([segment.distance(corners) for segment in one.segments], axis=0)
            if apart < one.depth
            else 1
        )
        return bool(apart + abs(one.contour.length - other.contour.length) + np.max(off) < 1e-5 * one.depth)
    tips = np.abs(other.contour.trace[0] - one.center).max()
    return (
        not one.whole and apart < 0.2 * one.outer_radius and abs(tips - one.outer_radius) < 0.05 * one.depth
    )


def as_scan(drawing: Drawing) -> Scan:
    """Points on the teeth. Lines give only their ends: a chord is no measurement."""
    circles = {id(contour): circle for contour in drawing.others if (circle := circle_of(contour))}
    shape = None
    if gear := drawing.gear:
        segments = [segment for piece in drawing.pieces for segment in piece.segments]
        points = _points(segments, gear.depth / 400)
        shape = np.concatenate(
            [evenly(piece.trace, piece.contour.length / 20_000) for piece in drawing.pieces]
        )
    else:
        loose = _loose_teeth([contour for contour in drawing.others if id(contour) not in circles])
        points = np.concatenate([drawing.points, _points(loose, sum(s.length for s in loose) / 20_000)])
    if len(points) < LEAST_POINTS:
        raise InputError(
            f"{drawing.path} shows too few teeth: no contour in it has teeth that repeat. Export two whole "
            "teeth or more, as lines, arcs, polylines or splines."
        )
    return Scan(
        drawing.path,
        points,
        drawing.stated,
        circles=list(circles.values()),
        warnings=drawing.warnings,
        shape=shape,
    )


def _points(segments: Sequence[Segment], step: float) -> Array:
    step = max(step, sum(s.length for s in segments if not isinstance(s, Line)) / _MOST_POINTS)
    runs = [[s.start, s.end] if isinstance(s, Line) else s.sample(3 + int(s.length / step)) for s in segments]
    points = np.concatenate([np.zeros(0, complex), *runs])
    return np.asarray(points[np.abs(points - np.roll(points, 1)) > 1e-3 * step] if runs else points)


def _loose_teeth(contours: Sequence[Contour]) -> list[Segment]:
    """Where no one contour has teeth: those that are drawn many times over, or traced point by point."""
    sizes = [round(math.log(contour.length) * 200) for contour in contours]
    often = Counter(sizes)
    return [
        segment
        for contour, size in zip(contours, sizes, strict=True)
        if sum(often[size + i] for i in (-1, 0, 1)) > 4
        or (len(contour.trace[0]) > 16 and (not contour.closed or is_notched(contour)))
        for segment in contour.segments
    ]


def circle_of(contour: Contour) -> tuple[complex, float] | None:
    """Center and radius of a contour that follows one circle for over half a turn, as a keyed bore does."""
    arcs = [segment for segment in contour.segments if isinstance(segment, Arc)]
    if arcs:
        arc = max(arcs, key=lambda arc: arc.length)
        own = [a for a in arcs if abs(a.center - arc.center) + abs(a.radius - arc.radius) < 1e-4 * arc.radius]
        if sum(abs(a.sweep) for a in own) > 1.02 * math.pi:
            return arc.center, arc.radius
    points = contour.trace[0][np.abs(np.diff(contour.trace[0], append=np.inf)) > 1e-9 * contour.length]
    if len(points) < 8:
        return None
    center, radius, near = find_ring(points, 0.005)
    for _ in range(3):
        off = np.abs(np.abs(points - center) - radius)
        if near.sum() < 7 or (near := off <= max(5 * np.median(off[near]), 1e-6 * radius)).sum() < 7:
            return None
        center, radius = fit_circle(points[near])
    # The corners of a star or a cross lie on a circle too, but the contour leaves it between them.
    steps = np.abs(np.angle((points[1:] - center) / (points[:-1] - center)))
    return (center, radius) if steps[near[1:] & near[:-1] & (steps < 0.8)].sum() > 1.02 * math.pi else None
