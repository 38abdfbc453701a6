"""Points off the outline: runs of them, which are on the part, and lone strays, which are the scanner's."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.align import Located
from cavitygeo.measure.scan.survey import Survey

# A chain is a run if it has this many points, with links within this many times the scan's mean spacing.
# One stray in a hundred points hardly ever forms such a chain.
_CHAINS = ((3, 2), (5, 5), (8, 15), (20, 45))
_NAMED = 5


@dataclass(frozen=True)
class Run:
    """`offset` is the farthest point's distance from the other teeth's surface; positive is more plastic."""

    indices: Array
    tooth: int
    place: str
    diameter: float
    offset: float
    extent: float

    @property
    def where(self) -> str:
        return f"the {self.place} {'after' if self.place == 'gap' else 'of'} tooth {self.tooth + 1}"

    def data(self) -> dict[str, object]:
        sizes = {key: getattr(self, key) for key in ("place", "diameter", "offset", "extent")}
        return {"tooth": self.tooth + 1, "points": len(self.indices)} | sizes


def on_or_outside(located: Located, outline: Outline) -> Array:
    """Which points may be the teeth's surface, however far out. Those well beyond the roots are a rim or bore."""
    radii = np.abs(located.points - located.pose.center) / located.pose.size
    heights = outline.outward * (radii - outline.root_radius) / outline.depth
    return np.asarray((heights > -0.2) & (heights < (3 if outline.internal else np.inf)))


def find_runs(survey: Survey, off: Array, arc: float) -> tuple[list[Run], Array]:
    """The runs among the points marked `off`, largest first, and a mask of the rest. `arc` was scanned."""
    outline, lone = survey.outline, off.copy()
    perimeter = outline.repeats * sum(segment.length for segment in outline.period)
    chained = np.flatnonzero(off)[_chained(survey.points[off], perimeter * arc / (2 * np.pi) / len(off))]
    if not len(chained):
        return [], lone
    points, zone = survey.points[chained], survey.zone[chained]
    turns = np.angle(points) * outline.teeth / (2 * np.pi)
    # Each pitch has four places: a tip, a flank, a gap and a flank.
    tooth = np.round(turns).astype(int)
    place = 4 * tooth + np.where(zone == "tip", 0, np.where(turns > tooth, 1, -1) * (1 + (zone == "root")))
    place %= 4 * outline.teeth
    # What lies in a gap and reaches up its flanks is one thing, and so is what stands across its middle.
    across = np.abs(turns - tooth) > 0.47
    place[across] = (4 * np.floor(turns[across]).astype(int) + 2) % (4 * outline.teeth)
    gap = place // 4 * 4 + 2
    place = np.where((place % 2 == 1) & np.isin(gap, place), gap, place)
    runs = []
    for number in np.unique(place).tolist():
        indices = chained[place == number]
        offsets, own = survey.offset[indices], survey.points[indices]
        if np.abs(offsets).min() < outline.depth:  # What lies farther off is another feature altogether.
            worst = np.abs(offsets).argmax()
            end = own[np.abs(own - own.mean()).argmax()]
            sizes = map(float, (2 * abs(own[worst]), offsets[worst], np.abs(own - end).max()))
            name = ("tip", "counterclockwise flank", "gap", "clockwise flank")[number % 4]
            runs.append(Run(indices, (number + 1) // 4 % outline.teeth, name, *sizes))
            lone[indices] = False
    return sorted(runs, key=lambda run: -abs(run.offset)), lone


def _chained(points: Array, spacing: float) -> Array:
    distinct, back = np.unique(points, return_inverse=True)
    chained, count = np.zeros(len(distinct), bool), len(distinct)
    if count >= 3:
        places = np.column_stack([distinct.real, distinct.imag])
        gaps, neighbors = map(np.asarray, KDTree(places).query(places, min(9, count)))
        for least, reach in _CHAINS:
            rows, columns = np.nonzero(gaps < reach * spacing)
            links = coo_array((np.ones(len(rows)), (rows, neighbors[rows, columns])), (count, count))
            chain = csgraph.connected_components(links, directed=False)[1]
            chained |= np.bincount(chain)[chain] >= least
    return np.asarray(chained[back])


def described(runs: list[Run]) -> str:
    named = [
        f"in {run.where}, {len(run.indices)} points over {mm(round(run.extent, 2))} with up to "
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
