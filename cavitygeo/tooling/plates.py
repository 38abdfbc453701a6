"""The one outside and the dowels that the plates of a compound gear share."""

import math
from dataclasses import replace

from cavitygeo.findings import Finding, named
from cavitygeo.geometry.outline import Outline
from cavitygeo.tooling.insert import InsertSettings, make_insert

KEYED = tuple(map(math.radians, (0, 105, 225)))
"""Three unlike gaps: no turn and no flip brings these holes onto each other."""

_DOWELS = (1, 1.5, 2, 3, 4, 5, 6, 8, 10)
_INCH_DOWELS = tuple(25.4 / 32 * size for size in (1, 2, 3, 4, 6, 8, 10, 12))


def shared_plate(given: InsertSettings, largest: Outline) -> tuple[InsertSettings, list[Finding]]:
    """`given` with every size filled in to suit the largest cavity, and a warning if a plate could lie wrongly."""
    tip, step = 2 * largest.outer_radius, given.stock_step
    bare = replace(given, dowel_diameter=None, dowel_circle=None, dowel_count=None)
    usual = given.dowel_diameter or _stock_dowel(3 + tip / 25, step)
    if not (given.outer_diameter or given.width or given.length):
        least = max(tip + 5 * usual, (given.dowel_circle or 0) + 2.5 * usual)
        plain = make_insert(InsertSettings(stock_step=step), largest, None).sizes["outer_diameter"]
        bare = replace(bare, outer_diameter=max(plain, float(math.ceil(least / step) * step)))
    wall = make_insert(bare, largest, None).sizes["wall"]
    plate = _with_dowels(
        replace(given, outer_diameter=bare.outer_diameter), _stock_dowel(min(usual, wall / 2.1), step)
    )
    insert = make_insert(plate, largest, None)
    plate = replace(plate, dowel_circle=given.dowel_circle or _round_circle(insert.sizes, step))
    count, flat = (
        given.dowel_count,
        given.flat and given.flat < (plate.outer_diameter or plate.length or 0) / 2,
    )
    if not count or (count % 2 and flat):
        return plate, []
    wrong = "face down" if count == 1 or flat else "turned or face down"
    return plate, [
        Finding(
            "insert-not-located",
            f"With {named('insert.dowel_count')} = {count} the holes are evenly spaced, so a plate could be set in "
            f"{wrong}, out of time. Mark each plate's top at +X, or remove that key for three holes that fit only one "
            "way.",
        )
    ]


def located_core(given: InsertSettings, room: float) -> InsertSettings:
    """A ring's core, with dowels if nothing else locates it. All cores have the radius `room` inside their teeth."""
    if given.flat or given.dowel_diameter or given.dowel_circle or given.dowel_count or room < 4:
        return given
    grid = given.stock_step / 5
    core = _with_dowels(given, _stock_dowel(min(room / 4, 6.35), given.stock_step))
    return replace(core, dowel_circle=round(room / grid) * grid)


def _with_dowels(given: InsertSettings, diameter: float) -> InsertSettings:
    angles = () if given.dowel_count else KEYED
    return replace(given, dowel_diameter=given.dowel_diameter or diameter, dowel_angles=angles)


def _round_circle(sizes: dict[str, float], step: float) -> float:
    """A size that a trial's small change to the cavity is unlikely to move, if the wall allows it."""
    circle, grid = sizes["dowel_circle"], step / 5
    return round(circle / grid) * grid if sizes["dowel_wall"] > grid else circle


def _stock_dowel(most: float, step: float) -> float:
    sizes = _DOWELS if step == 5 else _INCH_DOWELS
    return float(max(size for size in sizes if size <= max(most, sizes[0])))
