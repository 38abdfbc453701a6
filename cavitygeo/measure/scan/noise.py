"""A scan's own noise, told apart from what the outline fails to explain."""

import numpy as np
from scipy.spatial import KDTree

from cavitygeo.measure.scan.survey import Survey
from cavitygeo.measure.scan.template import robust_spread


def scan_noise(survey: Survey) -> float:
    """From how neighbors differ, since they share any error of the outline that they are held against.

    Neighbors are found by their feet: in a dense scan the nearest point is the one with like noise.
    """
    points, first = np.unique(survey.points, return_index=True)
    offset, feet = survey.offset[first], points - (survey.distance * survey.normal)[first]
    places, few = np.column_stack([feet.real, feet.imag]), slice(None, None, 1 + len(feet) // 5000)
    pairs = np.asarray(KDTree(places).query(places[few], 2)[1])
    return robust_spread(offset[pairs[:, 0]] - offset[pairs[:, 1]]) / 2**0.5
