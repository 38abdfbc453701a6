"""A customer's DXF as the exact contour of a part, about its axis. Whatever had to be mended is named."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from cavitygeo.errors import InputError
from cavitygeo.geometry.approximate import to_arcs
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.drawn import DrawnGear, drawn_gear, middles
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Segment
from cavitygeo.reading.contours import Contour
from cavitygeo.reading.drawing import Drawing, circle_of, read_drawing
from cavitygeo.reading.mending import Mender, with_ends
from cavitygeo.reading.teeth import Toothed

_ROUNDING = 1.5e-4  # Teeth that differ by no more are one tooth, in a file of four decimals.
_PICK = "gear.pick = NUMBER"


@dataclass(frozen=True)
class DrawnPart:
    """In mm. The axis lay at `center` in the drawing, and the first tooth at `rotation` radians."""

    gear: DrawnGear
    bore: tuple[Segment, ...]
    center: complex
    rotation: float
    facts: dict[str, float]
    warnings: list[str]

    @property
    def bore_diameter(self) -> float | None:
        """If the bore is round, and on the axis."""
        arc = self.bore[0] if len(self.bore) == 1 else None
        return 2 * arc.radius if isinstance(arc, Arc) and not arc.center else None


def read_part(path: Path, pick: int | None, given: float | None, usual: float) -> DrawnPart:
    """`given` is the mm in a unit of the file whatever it states, and `usual` if it states none."""
    drawing = read_drawing(path, pick, _PICK, toothless=True)
    scale = given or drawing.stated or usual
    toothed = drawing.gear
    source = toothed.contour if toothed else _plain_contour(drawing, pick)
    mender = Mender(path, scale)
    chain = mender.closed(source)
    warnings = [*drawing.warnings]
    if not given and not drawing.stated:
        warnings.append(
            f"{path.name} does not state its units, and is read in {'mm' if usual == 1 else 'inches'}. Check the "
            "tip diameter, and say so with gear.outline_units."
        )
    ring = _polygon(Chain(chain).sampled(9))
    inner = [
        c
        for c in drawing.others
        if c.closed and c is not source and ring.contains(_polygon(c.trace[0] * scale))
    ]
    whole = bool(toothed and toothed.whole and toothed.teeth >= 3)
    teeth = toothed.teeth if toothed else 1
    center = _axis(chain, teeth) if whole else _drawn_axis(toothed, inner, ring, scale)
    if center is None:
        center = _snapped(toothed.center * scale if toothed else complex(*ring.centroid.coords[0]))
        if toothed:
            warnings.append(
                f"{path.name} shows no bore or arc about the sector's axis, so that is estimated from the teeth, and "
                "the diameters are uncertain. The cavity's shape is not. Draw a circle about the axis to fix it."
            )
    contour, rotation = _centered(chain, center, teeth, whole), 0.0
    if whole:
        places = middles(contour, 0.97)
        rotation = _nearest_tooth(places, teeth, contour.outer_radius)
        contour = contour.with_unit([segment.moved(cmath.rect(1, -rotation)) for segment in contour.unit])
    gear = drawn_gear(contour, whole)
    if toothed and not whole:
        gear = replace(gear, root_diameter=2 * float(np.abs(toothed.trace * scale - center).min()))
    around = [
        c for c in inner if _polygon(c.trace[0] * scale).contains(shapely.Point(center.real, center.imag))
    ]
    bore: Sequence[Segment] = ()
    if around:
        frame = cmath.rect(1, -rotation)
        hole = Mender(path, scale).closed(min(around, key=lambda c: c.length))
        bore = _bore([segment.moved(frame, -center * frame) for segment in hole])
    if left := len(inner) - bool(around):
        warnings.append(
            f"{path.name} has {left} more closed contour{'s' * (left > 1)} inside the part. They are left out: only "
            "the outline and the smallest contour around the axis, as the bore, are molded."
        )
    differ = gear.teeth_differ or (_pitch_differences(chain, center, teeth) if contour.repeats > 1 else 0.0)
    if differ > 2e-5:
        fate = (
            "That is rounding, so one tooth is repeated." if contour.repeats > 1 else "Each is cut as drawn."
        )
        warnings.append(f"The teeth in {path.name} differ by up to {differ * 1e3:.2f} µm. {fate}")
    sag = mender.flats(chain)
    facts = {"largest_gap": mender.largest_gap, "teeth_differ": differ, "chord_sag": sag}
    return DrawnPart(gear, tuple(bore), center, rotation, facts, [*warnings, *mender.warnings])


def _polygon(points: Array) -> BaseGeometry:
    # A joint is listed twice, and rounding may make a tiny loop of it.
    points = points[np.abs(points - np.roll(points, 1)) > 1e-9 * np.abs(points).max()]
    corners = np.column_stack([points.real, points.imag])
    return shapely.Polygon(corners).buffer(0) if len(points) > 2 else shapely.Polygon()


def _plain_contour(drawing: Drawing, pick: int | None) -> Contour:
    """The outermost closed contour that is no frame, in a drawing without teeth."""
    closed = sorted((c for c in drawing.others if c.closed), key=lambda c: -c.length)[:200]
    longest = max(drawing.others, key=lambda c: len(c.segments), default=None)
    if (
        longest
        and not longest.closed
        and len(longest.segments) > 2 * max((len(c.segments) for c in closed), default=0)
    ):
        return longest  # To be refused, with the place where it is open.
    shapes = [_polygon(contour.trace[0]) for contour in closed]

    def is_frame(i: int) -> bool:
        holds = any(
            shapes[i].contains(s) and len(c.segments) > 4
            for c, s in zip(closed[i + 1 :], shapes[i + 1 :], strict=True)
        )
        return holds and (shapes[i].area > 0.999 * shapes[i].envelope.area or len(closed[i].segments) == 1)

    kept = [i for i in range(len(closed)) if not is_frame(i)]
    outer = [closed[i] for i in kept if not any(shapes[j].contains(shapes[i]) for j in kept if j < i)]
    if not outer:
        raise InputError(f"{drawing.path} holds no closed contour. Export the part's outline as one.")
    if (len(outer) > 1 and not pick) or (pick or 1) > len(outer):
        choices = [
            f"  {number}: {len(c.segments)} entities, {c.length:.3f} long, from {c.segments[0].start.real:z.2f}, "
            f"{c.segments[0].start.imag:z.2f}"
            for number, c in enumerate(outer[:20], 1)
        ]
        raise InputError(
            "\n".join([f"{drawing.path} holds {len(outer)} outlines. Choose one with {_PICK}:", *choices])
        )
    return outer[(pick or 1) - 1]


def _pitch_differences(chain: Sequence[Segment], center: complex, teeth: int) -> float:
    """Between like entities of the teeth; infinite if they do not have like entities."""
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


def _drawn_axis(
    toothed: Toothed | None, inner: list[Contour], ring: BaseGeometry, scale: float
) -> complex | None:
    """A sector's is where its bore or its tip arcs have their center. Any other shape's is its round bore's."""
    circles = [circle for contour in inner if (circle := circle_of(contour))]
    guess = toothed.center if toothed else complex(*shapely.centroid(ring).coords[0]) / scale
    centers = [center for center, _ in sorted(circles, key=lambda circle: abs(circle[0] - guess))]
    if toothed:
        arcs = [s.center for s in toothed.contour.segments if isinstance(s, Arc)]
        centers = [
            c
            for c in (*centers, *sorted(arcs, key=lambda c: abs(c - guess)), *_regular_centers(inner))
            if abs(c - guess) < 0.2 * toothed.depth
        ]
    return _snapped(centers[0] * scale) if centers else None


def _regular_centers(contours: list[Contour]) -> Iterator[complex]:
    """Of squares, hexagons and splines: their area has the center of the smallest circle around them."""
    for contour in contours:
        shape = _polygon(contour.trace[0])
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
