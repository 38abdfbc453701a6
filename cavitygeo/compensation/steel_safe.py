"""A first cavity that can be recut into the right one, whatever the rates turn out to be within their range."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cavitygeo.compensation.intersection import inside_all
from cavitygeo.compensation.methods import ONE_RATE_METHODS, CavitySettings, with_helix, with_involute
from cavitygeo.compensation.model import ShrinkageModel
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import fit_involute
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import sampled
from cavitygeo.geometry.tooth import gear_outline

Make = Callable[[InvoluteGear, Outline, Shrinkage, CavitySettings], Outline]


def steel_safe(
    whole: InvoluteGear, rates: Shrinkage, settings: CavitySettings, make: Make
) -> tuple[InvoluteGear, Outline, float]:
    """The nearest involute gear, the cavity itself, and the most steel that a recut takes off its teeth.

    `whole` is the gear that is wanted in the end, and `make` gives its cavity for known rates.
    """
    part, cases = settings.molded(whole), rates.cases(middles=True)

    def family(gear: InvoluteGear, settings: CavitySettings) -> list[Outline]:
        outline, own = gear_outline(gear), cases
        if settings.method in ONE_RATE_METHODS:
            own = list({case.diameter: case for case in cases}.values())
        return [make(gear, outline, case, settings) for case in own]

    # The corrected design uses all four rates, whatever this one does.
    later = replace(settings, method=settings.next_method)
    families = [family(part, each) for each in dict.fromkeys((settings, later))]
    start = _smallest([outline for each in families for outline in each])
    if part != whole and whole.root == "trochoid":  # A fillet only adds plastic, but an undercut takes some.
        families.append(family(whole, later))
    cavity = inside_all(start, families)

    model = ShrinkageModel.of(part, min(cases, key=lambda case: (part.side * case.diameter, -case.depth)))
    involute = fit_involute(cavity.flank.sample(101), model.cavity_radius(part.base_diameter / 2), part.side)
    tip, root = 2 * abs(cavity.half[0].start), 2 * abs(cavity.half[-1].end)
    gear = replace(with_involute(part.section, model, *involute), tip_diameter=tip, root_diameter=root)
    gear = with_helix(gear, part, rates)
    points = np.concatenate([sampled(outline.half, 25) for each in families for outline in each])
    return gear, cavity, float(cavity.distance(points).max())


def _smallest(outlines: list[Outline]) -> Outline:
    """The outline with the thinnest tooth, of those with the least plastic at the tip and root circles."""

    def size(outline: Outline) -> tuple[float, ...]:
        circles = (round(outline.outward * abs(p), 6) for p in (outline.half[0].start, outline.half[-1].end))
        return *circles, float(np.angle(outline.flank.sample(9)).sum())

    return min(outlines, key=size)
