"""How wide a circle can pass along the teeth of an outline: the room for a wire or a spark gap."""

import numpy as np

from cavitygeo.geometry.numerics import solve
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled


def largest_offset(outline: Outline) -> float:
    """The radius of the largest circle that passes through the plastic to the middle of every tip."""
    if outline.symmetry != "mirrored" or outline.internal:
        return _through_necks(outline, _at_tips(outline.unmirrored()))
    side = sampled(outline.side, 65).imag
    narrowing = np.flatnonzero(np.diff(side) < -1e-12)
    neck = side[narrowing[0] :].min() if len(narrowing) else side[-1]

    def overlap(radius: float) -> float:
        center = np.array([outline.outer_radius - radius], complex)
        return radius - 1e-9 - min(float(segment.distance(center)[0]) for segment in outline.half)

    return solve(overlap, 0, min(float(neck), 0.9 * outline.inner_radius), steps=30)


def _at_tips(outline: Outline) -> float:
    """The least of the largest circles that touch the middle of a tip. A pointed tooth sets no limit."""
    chain, radius = outline.chain, 0.9 * abs(float(outline.distance(np.array([outline.interior_point]))[0]))
    tips = np.flatnonzero([segment.role == "tip" for segment in outline.unit])
    if not len(tips):
        return radius
    # A tip may be in many pieces, and its middle is halfway along them.
    lands = np.split(tips, np.flatnonzero(np.diff(tips) > 1) + 1)
    along = [np.concatenate([[0], np.cumsum(chain.lengths[land])]) for land in lands]
    places = np.array(
        [np.interp(a[-1] / 2, a, range(len(a))) + land[0] for a, land in zip(along, lands, strict=True)]
    )
    index, t = places.astype(int), places % 1
    points, inward = chain.at(index, t), 1j * outline.outward * chain.direction(index, t)
    radii = np.full(len(points), min(radius, outline.depth))
    for _ in range(12):  # Each circle shrinks until it just touches what reached into it.
        distance, feet, _ = outline.project(points + radii * inward)
        hit = np.flatnonzero(-distance < radii - 1e-8)
        if not len(hit):
            break
        chord = (feet - points)[hit] / inward[hit]
        radii[hit] = np.minimum(np.abs(chord) ** 2 / np.maximum(2 * chord.real, 1e-15), radii[hit])
    return float(radii.min())


def _through_necks(outline: Outline, radius: float) -> float:
    """`radius`, or less where a circle that wide would be cut off from part of the plastic."""
    import shapely

    plastic: shapely.geometry.base.BaseGeometry = outline.polygon(2e-4)
    if outline.internal:
        plastic = shapely.Point(0, 0).buffer(2 * outline.outer_radius + 2 * radius).difference(plastic)

    def cut_off(trial: float) -> int:
        return (
            1
            if sum(part.area > 1e-4 * trial**2 for part in shapely.get_parts(plastic.buffer(-trial))) != 1
            else -1
        )

    # Islands may shrink to nothing before `radius`, so narrower circles are tried too.
    trials = radius * np.linspace(0, 1, 6)
    blocked = next((i for i in range(1, len(trials)) if cut_off(trials[i]) > 0), None)
    return radius if blocked is None else solve(cut_off, trials[blocked - 1], trials[blocked], steps=11)
