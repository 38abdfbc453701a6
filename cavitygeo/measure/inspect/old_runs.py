"""Points off the outline: runs of them, which are on the part, and lone strays, which are the scanner's."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from cavitygeo.measure.scan.runs import Run, _chains
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.inspect.old_survey import Survey

def on_or_outside(located: Located, outline: Outline) -> Array:
    """Which points may be the teeth's surface, however far out. Those well beyond the roots are a rim or bore."""
    radii = np.abs(located.points - located.pose.center) / located.pose.size
    heights = outline.outward * (radii - outline.root_radius) / outline.depth
    return np.asarray((heights > -0.2) & (heights < (3 if outline.internal else np.inf)))


def find_runs(survey: Survey, off: Array, arc: float) -> tuple[list[Run], Array]:
    """The runs among the points marked `off`, largest first, and a mask of the rest. `arc` was scanned."""
    outline, lone = survey.outline, off.copy()
    perimeter = outline.repeats * sum(segment.length for segment in outline.period)
    chained = np.flatnonzero(off)[_chains(survey.points[off], perimeter * arc / (2 * np.pi) / len(off))[0]]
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
            runs.append(Run(indices, (number + 1) // 4 % outline.teeth, name, 0.0, *sizes))
            lone[indices] = False
    return sorted(runs, key=lambda run: -abs(run.offset)), lone


