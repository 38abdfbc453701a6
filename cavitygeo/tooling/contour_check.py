"""The self-check: a contour as it was written, measured against the exact outline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from cavitygeo.errors import CheckError
from cavitygeo.findings import microns
from cavitygeo.geometry.approximate import SHORTEST
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Segment

LARGEST_GAP = 1e-6


@dataclass(frozen=True)
class ContourCheck:
    """What was measured on a contour that passed, in mm."""

    max_deviation: float
    tolerance: float
    max_gap: float
    shortest_entity: float
    entities: int


def check_contour(contour: Sequence[Segment], exact: Outline, tolerance: float) -> ContourCheck:
    """Raises CheckError unless `contour` is closed, goes round once without crossing and keeps `tolerance`."""
    if not contour:
        raise CheckError("the contour is empty")
    chain = Chain(contour)
    index, t = chain.spread(np.where(chain.curved, 193, 17))
    samples = chain.at(index, t)
    ends, starts, points = samples[t == 1], samples[t == 0], samples[t < 1]
    result = ContourCheck(
        max_deviation=float(np.abs(exact.distance(points)).max()),
        tolerance=tolerance,
        max_gap=float(np.abs(ends - np.roll(starts, -1)).max()),
        shortest_entity=float(chain.lengths.min()),
        entities=len(contour),
    )
    if not result.max_gap <= LARGEST_GAP:
        raise CheckError(f"the contour is open by {result.max_gap:.2g} mm")
    if not result.max_deviation <= tolerance:
        raise CheckError(
            f"the contour lies {microns(result.max_deviation, 3)} from the exact outline, "
            f"where {microns(tolerance, 3)} is allowed"
        )
    if result.shortest_entity < SHORTEST:
        raise CheckError(f"an entity is only {microns(result.shortest_entity, 3)} long")
    winding = np.angle(
        (np.roll(points, -1) - exact.interior_point) / (points - exact.interior_point)
    ).sum() / (2 * np.pi)
    if round(winding) != 1 or not shapely.is_simple(shapely.linearrings(points.real, points.imag)):
        raise CheckError("the contour crosses itself or does not go once around the axis")
    return result
