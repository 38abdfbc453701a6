"""The third coordinate of a scan: which one it is, and the levels at which the points lie."""

from pathlib import Path

import numpy as np

from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array

MOST_LEVELS = 25  # More than these are taken as a cloud.
END_SHARE = 0.05  # Of a cloud's height, at each end: edges and end faces, which are no flank.

_BINS = 120
_SLICES = 7
# A slope is real if the heights scatter about it by less than this share of their own scatter.
_EXPLAINED = 0.3
# In degrees. One level that is tilted by less reads small by under 14 parts in a million.
_NOTICED_TILT = 0.3
_LEVELED_TILT = 0.005  # In degrees. Levels that are tilted by less shift by under 1 µm in 10 mm of height.
# Points that spread along one axis by no more than this share of their size lie across that axis.
_FLAT = 0.03


def in_plane(path: Path, table: Array) -> tuple[Array, Array | None, list[Finding]]:
    """Returns x + iy, z and any tilt. A gear may also have stood in the YZ or ZX plane; the axes stay right-handed."""
    if table.shape[1] == 2:
        return table[:, 0] + 1j * table[:, 1], None, []
    table = np.roll(table, 2 - _axis(table), axis=1)
    points, heights = table[:, 0] + 1j * table[:, 1], table[:, 2]
    slope, left = _lean(table, [np.arange(len(table))])
    if np.std(left) < _EXPLAINED * np.std(heights) and _thin(left, table):
        if (tilt := np.degrees(np.arctan(np.hypot(*slope)))) > _NOTICED_TILT:
            text = (
                f"{path.name}: the points lie in a plane tilted by {tilt:.1f}°. If the part was tilted, it "
                "reads small: level it, or align the scan to its face."
            )
            return points, left, [Finding("tilted-scan", text)]
        return points, left, []
    if not _thin(heights, table) and (levels := _clusters(heights) or _clusters(left)):
        slope, left = _lean(table, levels)
        before, after = (sum(np.var(z[level]) for level in levels) for z in (heights, left))
        if (
            after < _EXPLAINED**2 * before
            and (tilt := np.degrees(np.arctan(np.hypot(*slope)))) > _LEVELED_TILT
        ):
            text = f"{path.name}: the levels are tilted by {tilt:.2f}°, and were turned square to the axis."
            table = _leveled(table, slope)
            return table[:, 0] + 1j * table[:, 1], table[:, 2], [Finding("tilted-scan", text)]
    return points, heights, []


def split_levels(heights: Array, thickest: float, fewest: int) -> tuple[list[Array], bool]:
    """The indices of each level's points, from the lowest up, and whether they are slices of a cloud.

    Heights within `thickest` are one level. More than three slices have `fewest` points each.
    """
    if np.ptp(np.percentile(heights, [2, 98])) <= thickest:
        return [np.arange(len(heights))], False
    if levels := _clusters(heights):
        return levels, False
    low, high = np.percentile(heights, [0.2, 99.8])
    count = int(np.clip(len(heights) // fewest, 2 + (len(heights) >= fewest), _SLICES))
    edges = low + (high - low) * np.linspace(END_SHARE, 1 - END_SHARE, count - (count in (4, 6)) + 1)
    number = np.digitize(heights, edges)
    return [level for n in range(1, len(edges)) if len(level := np.flatnonzero(number == n))], True


def _thin(heights: Array, table: Array) -> bool:
    return bool(np.ptp(np.percentile(heights, [10, 90])) < 0.01 * _spread(table).max())


def _spread(table: Array) -> Array:
    return np.asarray(np.ptp(np.percentile(table, [2, 98], axis=0), axis=0))


def _axis(table: Array) -> int:
    """The column along the gear's axis: z, unless the points plainly say otherwise."""
    spread = _spread(table)
    if spread.min() <= _FLAT * spread.max():
        return int(spread.argmin())
    if _clusters(table[:, 2]):
        return 2
    leaning = [_lean(np.roll(table, 2 - k, axis=1), [np.arange(len(table))]) for k in range(3)]
    for k in (2, 0, 1):
        slope, left = leaning[k]
        if np.hypot(*slope) < 0.5 and (_thin(left, table) or _clusters(table[:, k]) or _clusters(left)):
            return k
    # Along its axis a cloud is a ring. From the side it fills a rectangle.
    side = int(np.clip(np.sqrt(len(table) / 8), 4, 40))
    cells = np.clip((table - np.percentile(table, 2, axis=0)) / spread * side, 0, side - 1).astype(int)
    counts = [np.bincount(cells[:, k - 1] * side + cells[:, k - 2], minlength=side**2) for k in range(3)]
    filled = np.array([(count > 0.15 * count.mean()).mean() for count in counts])
    return int(filled.argmin()) if filled.min() < 0.8 * filled[2] else 2


def _clusters(heights: Array) -> list[Array]:
    """Two or more thin levels with next to nothing between them, or else none."""
    from scipy import ndimage

    low, high = np.percentile(heights, [1, 99])
    step = (high - low) / _BINS
    if not step:
        return []
    counts = np.histogram(heights, _BINS + 21, (low - 10.5 * step, high + 10.5 * step))[0]
    dense = ndimage.binary_closing(counts > max(0.15 * len(heights) / _BINS, 2))
    runs = [run for (run,) in ndimage.find_objects(ndimage.label(dense)[0]) if counts[run].sum() >= 20]
    if not 2 <= len(runs) <= MOST_LEVELS or sum(run.stop - run.start for run in runs) > 0.7 * _BINS:
        return []
    place = (heights - low) / step + 10.5
    levels = []
    for run in runs:
        reach = 0.5 + 0.15 * (run.stop - run.start)
        levels.append(np.flatnonzero((place > run.start - reach) & (place < run.stop + reach)))
    # A sparse outline seen from the side breaks up too, but its pieces are wide for their distance.
    middles, widths = np.transpose([(heights[level].mean(), heights[level].std()) for level in levels])
    return levels if (np.diff(middles) > 4 * (widths[1:] + widths[:-1])).all() else []


def _lean(table: Array, levels: list[Array]) -> tuple[Array, Array]:
    """The slope that these levels share along x and y, and every height without it."""
    about = np.concatenate([table[level] - table[level].mean(axis=0) for level in levels])
    slope = np.linalg.lstsq(about[:, :2], about[:, 2])[0]
    return slope, table[:, 2] - (table[:, :2] - table[:, :2].mean(axis=0)) @ slope


def _leveled(table: Array, slope: Array) -> Array:
    from scipy.spatial.transform import Rotation

    turn, middle = Rotation.align_vectors([[0, 0, 1]], [[*-slope, 1]])[0], table.mean(axis=0)
    return np.asarray(middle + turn.apply(table - middle))
