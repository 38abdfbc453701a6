"""The mold insert: the steel around the cavity, and what holds and locates it."""

import cmath
import math
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, at_least, at_most, between, mm, named
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Line, Segment

Contour = tuple[Segment, ...]

LEAST_WALL = 0.05


@dataclass(frozen=True)
class InsertSettings:
    """The `[insert]` section of a design. A default outer diameter is a multiple of `stock_step`."""

    outer_diameter: float | None = None
    width: float | None = None
    length: float | None = None
    thickness: float | None = None
    head_diameter: float | None = None
    head_width: float | None = None
    head_length: float | None = None
    head_height: float | None = None
    flat: float | None = None
    dowel_diameter: float | None = None
    dowel_circle: float | None = None
    dowel_count: int | None = None
    dowel_angles: tuple[float, ...] = ()
    stock_step: float = 5.0


@dataclass(frozen=True)
class Insert:
    """Counterclockwise contours. The head, if there is one, starts at z = 0.

    A ring's insert is a toothed core, and its `body` the blank that it is cut from.
    """

    body: Contour
    head: Contour | None
    dowels: tuple[Contour, ...]
    sizes: dict[str, float]
    findings: tuple[Finding, ...]

    @property
    def stock(self) -> list[Contour]:
        return [self.body, *([self.head] if self.head else []), *self.dowels]


def circle(center: complex, diameter: float) -> Contour:
    return (Arc(center, diameter / 2, 0.0, 2 * math.pi),)


def make_insert(
    settings: InsertSettings,
    cavity: Outline,
    thickness: float | None,
    unlike: bool = False,
    spread: float = 0.0,
) -> Insert:
    """`unlike` says that the teeth differ on purpose. A taper makes the ends the share `spread` larger and smaller."""
    if cavity.internal:
        return _core(settings, cavity, thickness, unlike, spread)
    cavity = cavity.moved(1 + spread)
    tip, depth = 2 * cavity.outer_radius, _tooth_depth(cavity)
    usual = tip + 2 * max(5, 1.5 * depth, min(tip / 4, 40))
    sizes = _block(settings, "outer_diameter", "width", "length") or {
        "outer_diameter": float(math.ceil(usual / settings.stock_step) * settings.stock_step)
    }
    reaches = {key: size / 2 for key, size in sizes.items()} | (
        {"flat": settings.flat} if settings.flat else {}
    )
    for key, reach in reaches.items():
        if reach < tip / 2 + LEAST_WALL:
            sides = 1 if key == "flat" else 2
            least = at_least(sides * (tip / 2 + LEAST_WALL), f"insert.{key}")
            raise refusal(
                "insert-too-small",
                f"insert.{key} = {mm(sides * reach)} breaks into the cavity, whose tip diameter is {mm(tip)}. Use at "
                f"least {least}, with a wall to spare.",
            )
    head = _head(settings, sizes, thickness)
    outermost = list((head or sizes).values())[-1] / 2
    if settings.flat and settings.flat > outermost - LEAST_WALL:
        raise refusal(
            "out-of-range",
            f"insert.flat = {mm(settings.flat)} misses the insert. It is the distance from the axis to the flat: use "
            f"at most {at_most(outermost - LEAST_WALL, 'insert.flat')}.",
        )
    body = _contour(sizes, settings.flat)
    dowels, dowel_sizes = _dowels(settings, body, tip, min(reaches.values()))
    wall = min(reaches.values()) - tip / 2
    findings = thin_wall(wall, cavity)
    if unlike:
        findings += _unlocated(settings, len(sizes) > 1, len(dowels))
    if dowels and (web := dowel_sizes["dowel_wall"]) < dowel_sizes["dowel_diameter"] / 2:
        findings.append(
            Finding(
                "thin-wall",
                f"The wall beside a dowel hole is only {mm(web)} thick. Leave half the dowel's diameter.",
                "insert.dowel_diameter",
            )
        )
    given = {key: size for key in ("head_height", "flat") if (size := getattr(settings, key))}
    all_sizes = sizes | head | given | dowel_sizes | {"wall": wall}
    return Insert(body, _contour(head, settings.flat) if head else None, dowels, all_sizes, tuple(findings))


def _core(
    settings: InsertSettings, teeth: Outline, thickness: float | None, unlike: bool, spread: float
) -> Insert:
    """The teeth stand on the head, if there is one, and the dowels go through them both."""
    across, solid = 2 * teeth.outer_radius * (1 + spread), teeth.inner_radius * (1 - spread)
    blank = _block(settings, "outer_diameter", "width", "length") or {
        "outer_diameter": float(math.ceil((across + 12) / settings.stock_step) * settings.stock_step)
    }
    for key, size in blank.items():
        if size < across + 2 * LEAST_WALL:
            least = at_least(across + 2 * LEAST_WALL, f"insert.{key}")
            raise refusal(
                "insert-too-small",
                f"insert.{key} = {mm(size)} is the blank that the core is cut from, and the core is {mm(across)} "
                f"across. Use at least {least}.",
            )
    head = _head(settings, {"outer_diameter": across}, thickness)
    reach = list(head.values())[-1] / 2 if head else 0
    if settings.flat and not across / 2 + LEAST_WALL <= settings.flat <= reach - LEAST_WALL:
        raise refusal(
            "out-of-range",
            f"{named('insert.flat')} = {mm(settings.flat)} must lie on the core's head, outside its teeth. Give a "
            f"head, and a flat between {at_least(across / 2 + LEAST_WALL)} and the head's edge; or use "
            "insert.dowel_diameter.",
        )
    dowels, dowel_sizes = _dowels(settings, circle(0j, 2 * solid), 0, solid)
    given = {key: size for key in ("head_height", "flat") if (size := getattr(settings, key))}
    findings = _unlocated(settings, False, len(dowels), core=True) if unlike else []
    if head:
        findings.append(
            Finding(
                "core-with-head",
                "A wire cuts right through, so it cannot leave this core its head. Mill or sink the teeth.",
                "insert.head_height",
            )
        )
    sizes = blank | head | given | dowel_sizes
    return Insert(
        _contour(blank, None), _contour(head, settings.flat) if head else None, dowels, sizes, tuple(findings)
    )


def _unlocated(settings: InsertSettings, rectangular: bool, dowels: int, core: bool = False) -> list[Finding]:
    """A warning, if nothing tells how the insert lies in the mold."""
    if settings.flat or dowels:
        return []
    turned = "half a turn round or face down" if rectangular else "at any angle"
    steel, insert = ("core", "it") if core else ("cavity", "its insert")
    return [
        Finding(
            "insert-not-located",
            f"This {steel} is not the same all round, but {insert} could be set into the mold {turned}. Add "
            f"{named('insert.flat')} or insert.dowel_diameter, and mark the first tooth, on +X.",
        )
    ]


def _tooth_depth(cavity: Outline) -> float:
    """A sector reaches from its axis to its tips, but its teeth are no deeper than a whole gear's."""
    return (
        min(cavity.depth, 6 * cavity.outer_radius / cavity.teeth)
        if cavity.symmetry == "none"
        else cavity.depth
    )


def thin_wall(wall: float, cavity: Outline) -> list[Finding]:
    """A warning, if this wall around the cavity, or inside a core's teeth, is thin."""
    thin = 1 if cavity.internal else max(1, _tooth_depth(cavity), min(cavity.outer_radius / 5, 20))
    if wall >= thin:
        return []
    if cavity.internal:
        text = f"The wall between the core's teeth and a dowel hole is only {mm(wall)} thick."
        return [Finding("thin-wall", text, "insert.dowel_circle")]
    text = f"The insert's wall is only {mm(wall)} thick at the tooth tips, and may crack or spread."
    return [
        Finding("thin-wall", f"{text} As a rule of thumb, leave {at_least(thin)}.", "insert.outer_diameter")
    ]


def _block(settings: InsertSettings, diameter: str, width: str, length: str) -> dict[str, float]:
    """The given sizes of a round or rectangular block."""
    sizes = {key: size for key in (diameter, width, length) if (size := getattr(settings, key))}
    if (width in sizes) != (length in sizes):
        missing = length if width in sizes else width
        raise refusal(
            "missing-key",
            f"{named('insert.' + missing)} is missing. A rectangle needs both {width} and {length}.",
        )
    return sizes


def _contour(sizes: dict[str, float], flat: float | None) -> Contour:
    """A circle or rectangle, cut off at `flat` below the X axis if it reaches that far."""
    halves = [size / 2 for size in sizes.values()]
    low = min(flat or math.inf, halves[-1])
    if len(halves) == 2:
        x, y = halves
        corners = [complex(x, -low), complex(x, y), complex(-x, y), complex(-x, -low), complex(x, -low)]
        return tuple(Line(first, last) for first, last in pairwise(corners))
    if low > halves[0] - 1e-6:
        return circle(0j, 2 * halves[0])
    below = math.asin(low / halves[0])
    arc = Arc(0j, halves[0], -below, math.pi + 2 * below)
    return arc, Line(arc.end, arc.start)


def _head(settings: InsertSettings, body: dict[str, float], thickness: float | None) -> dict[str, float]:
    head = _block(settings, "head_diameter", "head_width", "head_length")
    if bool(head) != bool(settings.head_height):
        missing = "head_height" if head else "head_diameter" if len(body) == 1 else "head_width"
        raise refusal(
            "missing-key", f"{named('insert.' + missing)} is missing. A head needs its size and its height."
        )
    if not head or not settings.head_height:
        return {}
    least = list(body.values())
    if len(head) != len(body):
        least = [math.hypot(*least)] if len(head) == 1 else least * 2
    margins = [size - inside for size, inside in zip(head.values(), least, strict=True)]
    for (key, size), inside in zip(head.items(), least, strict=True):
        # A rectangular head may be flush with two sides of a rectangular body.
        flush = size == inside and len(body) == len(head) == 2 and max(margins) > 0
        if size < inside + 2 * LEAST_WALL and not flush:
            raise refusal(
                "out-of-range",
                f"insert.{key} = {mm(size)} makes no shoulder on this insert. Use at least "
                f"{at_least(inside + 2 * LEAST_WALL, 'insert.' + key)}.",
            )
    if thickness and settings.head_height > thickness - LEAST_WALL:
        raise refusal(
            "out-of-range",
            f"insert.head_height = {mm(settings.head_height)} must be less than the insert's thickness. Use at most "
            f"{at_most(thickness - LEAST_WALL, 'insert.head_height')}, or raise insert.thickness.",
        )
    return head


def _dowels(
    settings: InsertSettings, body: Contour, tip: float, reach: float
) -> tuple[tuple[Contour, ...], dict[str, float]]:
    """The dowels' through holes, at `dowel_angles` or evenly spaced from +X; by default two, in the middle of the wall.

    `tip` is the cavity's diameter, and 0 in a core.
    """
    diameter, count = settings.dowel_diameter, len(settings.dowel_angles) or settings.dowel_count or 2
    if diameter is None:
        if settings.dowel_circle or settings.dowel_count:
            raise refusal(
                "missing-key",
                f"{named('insert.dowel_diameter')} is missing. Add it, or remove the other dowel keys.",
            )
        return (), {}
    angles = settings.dowel_angles or [2 * math.pi * i / count for i in range(count)]
    spokes = np.array([cmath.rect(1, angle) for angle in angles])
    # How far out along its spoke each hole can lie before it comes too near a side.
    clear = diameter / 2 + LEAST_WALL
    outermost = math.inf
    for side in body:
        if isinstance(side, Arc):
            outermost = min(outermost, side.radius - clear)
        elif (toward := float((spokes / side.normal(0.0)).real.max())) > 1e-9:
            outermost = min(outermost, (float((side.start / side.normal(0.0)).real) - clear) / toward)
    innermost = tip / 2 + clear
    if innermost > outermost:
        where = (
            "breaks into the cavity or out of the insert"
            if tip
            else "does not fit between the core's axis and teeth"
        )
        most = at_most(reach - tip / 2 - 2 * LEAST_WALL, "insert.dowel_diameter")
        text = f"insert.dowel_diameter = {mm(diameter)} {where}. Use at most {most}"
        raise refusal("dowels-do-not-fit", f"{text}, or a larger insert." if tip else f"{text}.")
    radius = settings.dowel_circle / 2 if settings.dowel_circle else (innermost + outermost) / 2
    if not innermost <= radius <= outermost:
        inward, outward = (
            ("break into the cavity", "break out of the insert")
            if tip
            else ("reach the core's axis", "break into the core's teeth")
        )
        where = inward if radius < innermost else outward
        raise refusal(
            "dowels-do-not-fit",
            f"With insert.dowel_circle = {mm(2 * radius)} the holes {where}. Use "
            f"{between(2 * innermost, 2 * outermost, 'insert.dowel_circle', 2 * radius)}.",
        )
    spacing = radius * min((abs(one - other) for one, other in combinations(spokes, 2)), default=math.inf)
    if spacing < diameter + LEAST_WALL:
        raise refusal(
            "dowels-do-not-fit",
            f"insert.dowel_count = {count} makes the holes meet. Use fewer, or an insert.dowel_diameter of at most "
            f"{at_most(spacing - LEAST_WALL, 'insert.dowel_diameter')}.",
        )
    outside = min(float(side.distance(radius * spokes).min()) for side in body)
    wall = min(radius - tip / 2, outside) - diameter / 2
    sizes = {"dowel_diameter": diameter, "dowel_circle": 2 * radius, "dowel_count": count, "dowel_wall": wall}
    return tuple(circle(complex(radius * spoke), diameter) for spoke in spokes), sizes
