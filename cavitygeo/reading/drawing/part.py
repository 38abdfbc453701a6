"""A customer's DXF as the exact contour of a part, about its axis. Whatever had to be mended is named."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, microns
from cavitygeo.geometry.approximate import to_arcs
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.drawn import DrawnGear, drawn_gear, middles
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Segment
from cavitygeo.reading.drawing.bore import Bore, find_bore
from cavitygeo.reading.drawing.contents import Drawing, read_drawing
from cavitygeo.reading.drawing.left_out import left_out
from cavitygeo.reading.drawing.mending import Mender, with_ends
from cavitygeo.reading.drawing.options import DrawingOptions
from cavitygeo.reading.drawing.plain_outline import plain_outline
from cavitygeo.reading.drawing.rim import plastic_side
from cavitygeo.reading.drawing.size import Extent, Size, true_size
from cavitygeo.reading.drawing.view_scale import implied_scale
from cavitygeo.reading.dxf.circles import circle_of
from cavitygeo.reading.dxf.contours import Contour, polygon_of

_ROUNDING = 1.5e-4  # Teeth that differ by no more are one tooth, in a file of four decimals.
_ALREADY_GROWN = {
    "CAVITY": "a mold's cavity",
    "STOCK": "a mold's insert",
    "CORE_PIN": "a mold's core pin",
    "ELECTRODE": "a cavity's electrode",
    "WIREPATH": "a cavity's wire path",
}


@dataclass(frozen=True)
class DrawnPart:
    """The part that a drawing shows, in mm.

    The axis lay at `center` in the drawing, and the first tooth at `rotation` radians. The part is drawn at `scale`,
    and `factor` takes the file's lengths to mm. `outer_diameter` is that of a ring's rim. `left_out` are the drawing's
    other lines near the part, as points. `side_in_question` says that the drawing could be read as a ring or as none.
    Of the `findings`, those `about_teeth` concern only the outline.
    """

    gear: DrawnGear
    bore: tuple[Segment, ...]
    outer_diameter: float | None
    center: complex
    rotation: float
    scale: float
    factor: float
    side_in_question: bool
    left_out: list[Array]
    facts: dict[str, float]
    findings: tuple[Finding, ...]
    about_teeth: tuple[Finding, ...]

    @property
    def bore_diameter(self) -> float | None:
        """The bore's diameter, if the bore is round, and on the axis."""
        arc = self.bore[0] if len(self.bore) == 1 else None
        return 2 * arc.radius if isinstance(arc, Arc) and not arc.center else None


def outline_and_size(drawing: Drawing, options: DrawingOptions) -> tuple[Contour, Size, list[Finding]]:
    """The contour that is the part's outline, how large the part is, and warnings."""
    toothed = drawing.gear
    source, findings = (toothed.contour, []) if toothed else plain_outline(drawing, options)
    layer = source.layer.strip().upper()
    if layer in _ALREADY_GROWN:
        grown = Finding(
            "already-grown",
            f"{drawing.path} shows {_ALREADY_GROWN[layer]}, not a part: its contour is on layer {layer}. It already "
            "holds the shrinkage, which would be added twice. Give the part's DXF, or if this is the part, rename "
            "the layer.",
        )
        if not options.pinned:
            raise InputError(grown)
        findings.append(grown)
    points = source.trace[0]
    diameter = 2 * toothed.outer_radius if toothed else float(max(np.ptp(points.real), np.ptp(points.imag)))
    extent = Extent(diameter, toothed.teeth if toothed and toothed.teeth > 3 else None)
    size = true_size(drawing.path, drawing.stated, implied_scale(drawing, points), extent, options)
    return source, size, [*drawing.findings, *findings, *size.findings]


def read_part(path: Path, options: DrawingOptions) -> DrawnPart:
    drawing = read_drawing(path, options, toothless=True)
    source, size, findings = outline_and_size(drawing, options)
    toothed, scale = drawing.gear, size.factor
    mender = Mender(path, scale)
    chain = mender.closed(source)
    whole = bool(toothed and toothed.whole and toothed.teeth >= 3)
    teeth = toothed.teeth if toothed else 1
    center = _axis(chain, teeth) if whole else _drawn_axis(drawing, source, scale)
    if center is None:
        centroid = complex(*polygon_of(Chain(chain).sampled(9)).centroid.coords[0])
        center = _snapped(toothed.center * scale if toothed else centroid)
        if toothed:
            findings.append(
                Finding(
                    "axis-estimated",
                    f"{path.name} shows no bore or arc about the sector's axis, so that is estimated from the teeth, "
                    "and the diameters are uncertain. The cavity's shape is not. Draw a circle about the axis to "
                    "fix it.",
                )
            )
    bore = find_bore(drawing, source.polygon, center / scale, scale)
    side = plastic_side(drawing, source, center / scale, bore, options)
    bore = None if side.internal else bore
    contour, rotation = replace(_centered(chain, center, teeth, whole), internal=side.internal), 0.0
    if whole:
        rotation = _nearest_tooth(middles(contour, 0.97), teeth, contour.outer_radius)
        contour = contour.with_unit([segment.moved(cmath.rect(1, -rotation)) for segment in contour.unit])
    gear = drawn_gear(contour, whole)
    if toothed and not whole:
        gear = replace(gear, root_diameter=2 * float(np.abs(toothed.trace * scale - center).min()))

    differ = gear.teeth_differ or (_pitch_differences(chain, center, teeth) if contour.repeats > 1 else 0.0)
    about_teeth = []
    if differ > 2e-5:
        fate = (
            "That is rounding, so one tooth is repeated." if contour.repeats > 1 else "Each is cut as drawn."
        )
        text = f"The teeth in {path.name} differ by up to {microns(differ, 2)}. {fate}"
        about_teeth.append(Finding("teeth-differ", text))
    sag = mender.flats(chain)
    about_teeth += mender.findings

    frame = cmath.rect(1, -rotation)
    hole, about_bore = _placed_bore(bore, Mender(path, scale), center, frame)
    taken = [source, *(bore.sources if bore else ()), *([side.rim] if side.rim else ())]
    rest = left_out(drawing, taken, (side.rim or source).polygon)
    return DrawnPart(
        gear=gear,
        bore=hole,
        outer_diameter=side.diameter and side.diameter * scale,
        center=center,
        rotation=rotation,
        scale=size.scale,
        factor=size.factor,
        side_in_question=side.in_question,
        left_out=[(line * scale - center) * frame for line in rest.lines],
        facts={"largest_gap": mender.largest_gap, "teeth_differ": differ, "chord_sag": sag},
        findings=(*findings, *side.findings, *rest.findings, *about_bore, *about_teeth),
        about_teeth=tuple(about_teeth),
    )


def _placed_bore(
    bore: Bore | None, mender: Mender, center: complex, frame: complex
) -> tuple[tuple[Segment, ...], list[Finding]]:
    """The bore about the part's axis, and warnings."""
    if bore is None:
        return (), []
    chain = mender.closed(bore.contour)
    return tuple(_bore([segment.moved(frame, -center * frame) for segment in chain])), mender.findings


def _pitch_differences(chain: Sequence[Segment], center: complex, teeth: int) -> float:
    """The greatest difference between like entities of the teeth; infinite if they do not have like entities."""
    if len(chain) % teeth:
        return math.inf
    points = (Chain(chain).sampled(5) - center).reshape(teeth, -1) * np.exp(
        -2j * np.pi * np.arange(teeth) / teeth
    )[:, None]
    return float(np.abs(points - points[0]).max())


def _axis(chain: Sequence[Segment], teeth: int) -> complex:
    """The point about which the contour turns into itself. Teeth that differ count for little."""
    center = complex(Chain(chain).sampled(3).mean())
    if _pitch_differences(chain, center, teeth) > 2 * _ROUNDING:
        outline = Outline(tuple(chain), teeth, "none")
        center = complex(*outline.polygon(1e-3).centroid.coords[0])
        points = outline.chain.sampled(5)[1::2]
        points, turn = points[:: 1 + len(points) // 3000], cmath.rect(1, math.tau * (teeth // 2) / teeth)
        for _ in range(6):
            turned = center + (points - center) * turn
            off, feet, index = outline.project(turned)
            normal = (
                -1j
                * outline.chain.direction(index, outline.chain.nearest(index, feet))
                / (1 - turn).conjugate()
            )
            weight = abs(1 - turn) ** 2 / np.hypot(1, off / max(2 * np.median(np.abs(off)), 1e-7)) ** 2
            rows = weight[:, None] * np.column_stack([normal.real, normal.imag])
            center -= complex(*np.linalg.lstsq(rows, weight * off / abs(1 - turn) ** 2)[0])
    return _snapped(center)


def _snapped(center: complex) -> complex:
    return 0j if abs(center) < 1e-6 else center


def _drawn_axis(drawing: Drawing, outline: Contour, scale: float) -> complex | None:
    """A sector's is where its bore or its tip arcs have their center. Any other shape's is its round bore's.

    A pitch circle or a hidden bore shows the axis too, where no visible circle does.
    """
    toothed = drawing.gear
    guess = toothed.center if toothed else complex(*shapely.centroid(outline.polygon).coords[0])
    inner, centers = [], []
    for contours in (drawing.others, drawing.set_aside):
        inside = [
            c for c in contours if c.closed and c is not outline and outline.polygon.contains(c.polygon)
        ]
        inner += inside
        centers += sorted(
            (circle[0] for c in inside if (circle := circle_of(c))), key=lambda c: abs(c - guess)
        )
    if toothed:
        arcs = [s.center for s in toothed.contour.segments if isinstance(s, Arc)]
        centers = [
            c
            for c in (*centers, *sorted(arcs, key=lambda c: abs(c - guess)), *_regular_centers(inner))
            if abs(c - guess) < 0.2 * toothed.depth
        ]
    return _snapped(centers[0] * scale) if centers else None


def _regular_centers(contours: list[Contour]) -> Iterator[complex]:
    """The centers of squares, hexagons and splines: their area has the center of the smallest circle around them."""
    for contour in contours:
        shape = contour.polygon
        middle = shapely.minimum_bounding_circle(shape).centroid
        if shape.area and shape.centroid.distance(middle) < 1e-4 * contour.length:
            yield complex(*shape.centroid.coords[0])


def _centered(chain: Sequence[Segment], center: complex, teeth: int, whole: bool) -> Outline:
    moved = [segment.moved(1, -center) for segment in chain]
    if not whole or _pitch_differences(chain, center, teeth) > _ROUNDING:
        return Outline(tuple(moved), teeth, "none")
    unit = moved[: len(moved) // teeth]
    unit[-1] = with_ends(unit[-1], unit[-1].start, unit[0].start * cmath.rect(1, math.tau / teeth))
    return Outline(tuple(unit), teeth, "repeated")


def _nearest_tooth(places: Array, teeth: int, radius: float) -> float:
    """The angle of the tooth nearest to +X, as most teeth have it."""
    mean = np.exp(1j * teeth * places).mean()
    rotation = float(np.angle(mean) + np.median(np.angle(np.exp(1j * teeth * places) / mean))) / teeth
    return 0.0 if abs(rotation) * radius < 2e-5 else rotation


def _bore(chain: list[Segment]) -> list[Segment]:
    arcs = [segment for segment in chain if isinstance(segment, Arc)]
    if len(arcs) == len(chain) and all(
        abs(a.center - arcs[0].center) + abs(a.radius - arcs[0].radius) < 1e-4 for a in arcs
    ):
        return [Arc(arcs[0].center * (abs(arcs[0].center) > 1e-4), arcs[0].radius, 0.0, math.tau)]
    return to_arcs(chain, 1e-5)
