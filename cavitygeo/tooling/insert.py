"""The mold insert: the steel around the cavity."""

import math
from dataclasses import dataclass
from itertools import pairwise

from cavitygeo.errors import InputError, at_least, mm
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Line, Segment

Contour = tuple[Segment, ...]

_LEAST_WALL = 0.05


@dataclass(frozen=True)
class InsertSettings:
    """The `[insert]` section of a design. A default outer diameter is a multiple of `stock_step`."""

    outer_diameter: float | None = None
    width: float | None = None
    length: float | None = None
    thickness: float | None = None
    stock_step: float = 5.0


@dataclass(frozen=True)
class Insert:
    body: Contour
    sizes: dict[str, float]
    warnings: tuple[str, ...] = ()


def circle(center: complex, diameter: float) -> Contour:
    return (Arc(center, diameter / 2, 0.0, 2 * math.pi),)


def _rectangle(width: float, length: float) -> Contour:
    corners = [complex(x * width, y * length) / 2 for x, y in ((1, -1), (1, 1), (-1, 1), (-1, -1), (1, -1))]
    return tuple(Line(first, last) for first, last in pairwise(corners))


def make_insert(settings: InsertSettings, cavity: Outline) -> Insert:
    tip, depth = 2 * cavity.outer_radius, cavity.outer_radius - cavity.inner_radius
    if settings.width and settings.length:
        sizes = {"width": settings.width, "length": settings.length}
        body = _rectangle(settings.width, settings.length)
    elif settings.width or settings.length:
        missing = "length" if settings.width else "width"
        raise InputError(f"insert.{missing} is missing. A rectangular insert needs width and length.")
    else:
        usual = tip + 2 * max(5, 1.5 * depth, min(tip / 4, 40))
        diameter = settings.outer_diameter or math.ceil(usual / settings.stock_step) * settings.stock_step
        sizes, body = {"outer_diameter": float(diameter)}, circle(0j, diameter)
    for key, size in sizes.items():
        if size < tip + 2 * _LEAST_WALL:
            raise InputError(
                f"insert.{key} = {mm(size)} breaks into the cavity, whose tip diameter is {mm(tip)}. "
                f"Use more than {at_least(tip + 2 * _LEAST_WALL)}, with a wall to spare."
            )
    return Insert(body, sizes | {"wall": (min(sizes.values()) - tip) / 2})
