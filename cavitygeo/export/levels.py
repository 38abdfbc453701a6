"""Which walls bound each face square to the axis. This needs no CAD kernel."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from cavitygeo.export.body import Wall

_CHORD = 1e-3
"""How closely polygons follow the profiles here, in mm."""


@dataclass(frozen=True)
class Level:
    """A face that looks `up` (1) or down (-1). `walls` are the places of those that start or end on it."""

    z: float
    up: int
    walls: list[int]


def heights(walls: Sequence[Wall]) -> list[float]:
    return sorted({z for wall in walls for z in (wall.bottom, wall.top)})


def levels_of(walls: Sequence[Wall]) -> list[Level] | None:
    """The flat faces at each height.

    None if contours cross or touch where one body stands on another, which takes a boolean.
    """
    bottom, *steps, top = heights(walls)
    levels = [
        Level(bottom, -1, [i for i, wall in enumerate(walls) if wall.bottom == bottom]),
        Level(top, 1, [i for i, wall in enumerate(walls) if wall.top == top]),
    ]
    for z in steps:
        if (shoulders := _shoulders(walls, z)) is None:
            return None
        levels += shoulders
    return levels


def _shoulders(walls: Sequence[Wall], z: float) -> list[Level] | None:
    """Just inside a contour there is material if an odd number of them go around. A face has it on one side."""
    areas = {}
    for i, wall in enumerate(walls):
        if wall.bottom <= z <= wall.top:
            corners = wall.polyline(_CHORD) * wall.sweep.factor(z)
            areas[i] = shapely.Polygon(np.column_stack([corners.real, corners.imag]))
    edges = [area.exterior for area in areas.values()]
    shapely.prepare(edges)
    if any(shapely.dwithin(a, b, 3 * _CHORD) for a, b in combinations(edges, 2)):
        return None
    around = {
        i: {j for j in areas if j == i or shapely.contains_xy(areas[j], *area.exterior.coords[0])}
        for i, area in areas.items()
    }
    levels = []
    for i, nest in around.items():
        below, above = sum(walls[j].bottom < z for j in nest) % 2, sum(walls[j].top > z for j in nest) % 2
        if below != above:
            levels.append(
                Level(z, below - above, [i, *(j for j in areas if j != i and around[j] - {j} == nest)])
            )
    return levels
