"""Runs: points that lie off the outline together, and so are on the part, such as flash or a dent."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.locate import Located

# A chain is a run if it has this many points, with links within this many times the scan's mean spacing.
# One stray in a hundred points hardly ever forms such a chain.
_CHAINS = ((3, 2), (5, 5), (8, 15), (20, 45))
_PLACES = ("tip", "counterclockwise flank", "gap", "clockwise flank")
_GAP_MIDDLE = 0.47  # In pitches from the nearest tooth.
_NAMED = 5


@dataclass(frozen=True)
class Run:
    """`offset` is the farthest point's distance from the other teeth's surface; positive is more plastic.

    That point lies at `diameter`, and `angle` degrees from the first tooth. On a contour without like teeth,
    `tooth` is None and `place` is "contour".
    """

    indices: Array
    tooth: int | None
    place: str
    angle: float
    diameter: float
    offset: float
    extent: float

    def data(self) -> dict[str, object]:
        sizes = {key: getattr(self, key) for key in ("place", "angle", "diameter", "offset", "extent")}
        return {"tooth": None if self.tooth is None else self.tooth + 1, "points": len(self.indices)} | sizes

    @property
    def where(self) -> str:
        if self.tooth is None:
            return f"{self.place} at {self.angle:.0f}°"
        return f"{self.place} {'after' if self.place == 'gap' else 'of'} tooth {self.tooth + 1}"


def find_runs(
    located: Located, points: Array, offset: Array, zone: Array, off: Array, far: Array
) -> tuple[Run, ...]:
    """The runs among the points that are `off`, largest first. Points that are all `far` are another feature."""
    outline = located.outline
    perimeter = outline.repeats * sum(segment.length for segment in outline.period)
    chained, groups = _chains(points[off], perimeter * located.arc / (2 * np.pi) / len(points))
    members, groups = np.flatnonzero(off)[chained], groups[chained]
    if located.has_teeth:
        groups = _places(points[members], zone[members], outline.teeth)
    runs = []
    for group in np.unique(groups).tolist():
        indices = members[groups == group]
        if far[indices].all():
            continue
        own, worst = points[indices], indices[np.abs(offset[indices]).argmax()]
        end = own[np.abs(own - own.mean()).argmax()]
        run = Run(
            indices=indices,
            tooth=(group + 1) // 4 % outline.teeth if located.has_teeth else None,
            place=_PLACES[group % 4] if located.has_teeth else "contour",
            angle=float(np.degrees(np.angle(points[worst])) % 360),
            diameter=float(2 * abs(points[worst])),
            offset=float(offset[worst]),
            extent=float(np.abs(own - end).max()),
        )
        runs.append(run)
    return tuple(sorted(runs, key=lambda run: -abs(run.offset)))


def _places(points: Array, zone: Array, teeth: int) -> Array:
    """Each point's place, numbered counterclockwise from the first tip. Each pitch has the four of _PLACES."""
    turns = np.angle(points) * teeth / (2 * np.pi)
    tooth = np.round(turns).astype(int)
    place = 4 * tooth + np.where(zone == "tip", 0, np.where(turns > tooth, 1, -1) * (1 + (zone == "root")))
    # What stands across the middle of a gap is one thing, and so is what lies in a gap and reaches up its flanks.
    across = np.abs(turns - tooth) > _GAP_MIDDLE
    place[across] = 4 * np.floor(turns[across]).astype(int) + 2
    place %= 4 * teeth
    gap = place // 4 * 4 + 2
    return np.asarray(np.where((place % 2 == 1) & np.isin(gap, place), gap, place))


def _chains(points: Array, spacing: float) -> tuple[Array, Array]:
    """Which points form chains, and the number of each one's chain at the widest reach."""
    distinct, back = np.unique(points, return_inverse=True)
    count = len(distinct)
    chained, chain = np.zeros(count, bool), np.zeros(count, int)
    if count >= 3:
        places = np.column_stack([distinct.real, distinct.imag])
        gaps, neighbors = map(np.asarray, KDTree(places).query(places, min(9, count)))
        for least, reach in _CHAINS:
            rows, columns = np.nonzero(gaps < reach * spacing)
            links = coo_array((np.ones(len(rows)), (rows, neighbors[rows, columns])), (count, count))
            chain = csgraph.connected_components(links, directed=False)[1]
            chained |= np.bincount(chain)[chain] >= least
    return chained[back], chain[back]


def described(runs: Sequence[Run]) -> str:
    named = [
        f"in the {run.where}, {len(run.indices)} points over {mm(round(run.extent, 2))} with up to "
        f"{mm(abs(run.offset))} {'more' if run.offset > 0 else 'less'} plastic"
        for run in runs[:_NAMED]
    ]
    return "; ".join(named) + (f"; and {len(runs) - _NAMED} smaller runs" if runs[_NAMED:] else "")


def stray_data(distances: Array) -> dict[str, float | None]:
    sizes = np.abs(distances)
    return {
        "stray_points": len(sizes),
        "stray_median": float(np.median(sizes)) if len(sizes) else None,
        "stray_farthest": float(sizes.max()) if len(sizes) else None,
    }
