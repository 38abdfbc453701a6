"""A closed chain as an outline, with whatever symmetry it has."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Segment


def outline_of(chain: Sequence[Segment], teeth: int, tolerance: float, internal: bool = False) -> Outline:
    """`chain` goes once around, either way. It repeats if each tooth's segments match the first's."""
    points = Chain(chain).sampled(5)
    if (points.conj() * np.roll(points, -1)).imag.sum() < 0:
        chain, points = [segment.reversed() for segment in reversed(chain)], points[::-1]
    whole = Outline(tuple(chain), teeth, "none", internal)
    if teeth < 2 or len(chain) % teeth:
        return whole
    repeated = Outline(tuple(chain[: len(chain) // teeth]), teeth, "repeated", internal)
    pitches = points.reshape(teeth, -1) / repeated.turns[:, None]
    closes = abs(repeated.unit[-1].end - repeated.unit[0].start * cmath.exp(2j * math.pi / teeth)) < 1e-7
    return repeated if closes and np.abs(pitches - pitches[0]).max() <= tolerance else whole
