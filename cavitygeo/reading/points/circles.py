"""Circles that a measuring machine has fitted itself, and lists among a scan's points."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.text.cells import listed

_MOST_LEAN = 0.2  # The sine of the angle to the gear's axis. A circle that leans more is a cross hole's.


def circles_in_plane(
    path: Path, rows: Mapping[int, list[float]], table: Array, points: Array
) -> tuple[list[tuple[complex, float]], list[Finding]]:
    """Each circle's center and radius in the scan's plane, and a warning for those that do not lie in it.

    `rows` have x, y, z, perhaps a normal, and the diameter. The scan's `points` were made of the `table`'s
    coordinates by turning them, and the circles are turned alike.
    """
    if not rows:
        return [], []
    middle, width = table.mean(axis=0), table.shape[1]
    turn = np.linalg.lstsq(table - middle, points - points.mean())[0]
    circles, unused = [], []
    for row, (*place, diameter) in rows.items():
        center, normal = np.array(place[:width]), np.array(place[3:] or [0.0] * 3)
        if diameter > 0 and abs(normal[:width] @ turn) <= _MOST_LEAN * np.linalg.norm(normal):
            circles.append((complex(points.mean() + (center - middle) @ turn), diameter / 2))
        else:
            unused.append(row)
    text = f"{path.name}: row {listed(unused)} is no circle square to the gear's axis, and was left out."
    return circles, [Finding("rows-left-out", text)] if unused else []
