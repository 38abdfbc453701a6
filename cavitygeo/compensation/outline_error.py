"""The greatest distance between a predicted part and the nominal one, anywhere on the outline."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Role

Map = Callable[[Array], Array]

NEGLIGIBLE = 5e-6
"""An error of fewer mm is written as 0.00 µm, and has no place."""

_PLACES: dict[Role, str] = {
    "tip": "tip",
    "tip_round": "tip corner",
    "relief": "tip relief",
    "flank": "flank",
    "radial": "flank below the base circle",
    "fillet": "root fillet",
    "root": "root",
    "other": "outline",
}


@dataclass(frozen=True)
class OutlineError:
    """`deviation` is in mm, and positive for extra plastic. `place` and `diameter` are the nominal part's."""

    deviation: float
    place: str
    diameter: float


def samples(outline: Outline) -> Array:
    """Points along the outline's unit, with both ends of every segment."""
    return outline.chain.sampled(int(np.clip(2000 // len(outline.unit), 3, 60)))


def greatest_error(nominal: Outline, cavity: Outline, to_part: Map, to_cavity: Map) -> OutlineError:
    """The Hausdorff distance between `nominal` and the part that `to_part` makes of `cavity`.

    It is taken both ways, since a corner that the predicted part lacks shows only from the nominal side. The
    predicted outline is slow to evaluate, so a nominal point's nearest neighbor on it is looked for in the cavity.
    Shrinkage is too nearly a scaling for that to matter.
    """
    deviations, places, _ = nominal.project(to_part(samples(cavity)))
    if np.abs(deviations).max() > NEGLIGIBLE:
        wanted = samples(nominal)
        outside, nearest, _ = cavity.project(to_cavity(wanted))
        deviations = np.append(deviations, np.copysign(np.abs(to_part(nearest) - wanted), -outside))
        places = np.append(places, wanted)
    worst = int(np.abs(deviations).argmax())
    place = places[worst : worst + 1]
    segment = nominal.unit[int(nominal.project(place)[2][0])]
    return OutlineError(float(deviations[worst]), _PLACES[segment.role], 2 * float(abs(place[0])))
