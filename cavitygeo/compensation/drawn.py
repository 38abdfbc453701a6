"""The cavity of a part that is known by its contour, and the part that such a cavity should give."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cavitygeo.compensation.intersection import inside_all
from cavitygeo.compensation.model import ShrinkageModel
from cavitygeo.compensation.shrinkage import FOUR_RATES, Shrinkage
from cavitygeo.errors import refusal
from cavitygeo.findings import named
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.drawn import DrawnGear
from cavitygeo.geometry.family import Family
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Line, Segment, with_bulge
from cavitygeo.geometry.tooth import MisfitError

Map = Callable[[Any], Any]

_KEPT = 3e-6  # A line or arc stays one if its image lies this near, in mm.


def is_one_rate(rates: Shrinkage) -> bool:
    return len({getattr(rates, key) for key in FOUR_RATES}) == 1 and not rates.thickness_table


def drawn_cavity(part: DrawnGear, rates: Shrinkage) -> DrawnGear:
    """One rate scales any contour. Four go through the model, tooth by tooth."""
    if is_one_rate(rates):
        contour, tooth = (
            outline and outline.scaled(rates.grown(1)) for outline in (part.contour, part.tooth)
        )
        root = rates.grown(part.root_diameter)
    elif part.tooth is None:
        raise refusal(
            "needs-like-teeth",
            "Four shrinkage rates need like teeth all the way round, and gear.outline has none. Give "
            f"{named('shrinkage.uniform')}, which scales any contour.",
        )
    else:
        model = replace(ShrinkageModel.of(part, rates), fade=part.feet[0], other_fade=part.feet[1])
        contour, tooth = (
            _mapped(outline, on_every_tooth(model.to_cavity, part)) for outline in (part.contour, part.tooth)
        )
        root = 2 * model.cavity_radius(part.root_diameter / 2)
        if not contour.polygon(1e-3).is_valid:
            raise refusal(
                "gap-closes",
                "These rates thicken the teeth of gear.outline until its gaps close. Check "
                f"{named('shrinkage.thickness_root')} and shrinkage.thickness_tip, or give shrinkage.uniform.",
            )
    assert contour
    sizes = {key: rates.grown(getattr(part, key)) for key in ("tip_diameter", "line")}
    return replace(part, contour=contour, tooth=tooth, root_diameter=root, **sizes)  # type: ignore[arg-type]


def safe_drawn_cavity(part: DrawnGear, rates: Shrinkage) -> tuple[DrawnGear, float, float]:
    """Inside the cavities of all rates within the uncertainty; the most steel that a recut takes; and the most
    that one may lack. Its lands are arcs about the axis, so they cut past a land that is drawn as a line.
    """
    part.require_like_flanks("cavity.steel_safe")
    half = replace(part, contour=part.basis)
    cavities = [drawn_cavity(half, case) for case in rates.cases(middles=True)]

    def plastic(cavity: DrawnGear) -> tuple[float, ...]:
        sizes = round(cavity.tip_diameter, 6), round(cavity.root_diameter, 6), cavity.basis.polygon(0.01).area
        return tuple(part.side * size for size in sizes)

    start = min(cavities, key=plastic)
    try:
        outline = inside_all(start.basis, [[cavity.basis for cavity in cavities]])
    except MisfitError:
        raise refusal(
            "pointed-teeth",
            f"The tips of gear.outline are too narrow for cavity.steel_safe. Lower {named('shrinkage.uncertainty')}, "
            "or leave it out.",
        ) from None
    steel = np.concatenate([outline.distance(cavity.basis.chain.sampled(9)) for cavity in cavities])
    return replace(start, contour=outline, tooth=outline), float(steel.max()), max(-float(steel.min()), 0.0)


def on_every_tooth(of_first: Map, part: DrawnGear) -> Map:
    """A map of the first tooth, from the middle of one gap to the next, as one of the whole plane."""
    pitch, behind = math.tau / part.teeth, part.feet[1][1]

    def image(points: Any) -> Any:
        turn = np.exp(1j * pitch * np.floor((np.angle(points) + behind) / pitch))
        return of_first(points / turn) * turn

    return image


def _mapped(outline: Outline, image: Map) -> Outline:
    """Lines and arcs stay such wherever that is exact to a few nanometers, and corners stay corners."""
    chain, step = outline.chain, 1e-6 * outline.depth

    def on(method: Callable[[Any, Any], Any], number: Any, t: Any) -> Any:
        number, t = np.broadcast_arrays(number, t)
        return method(number.ravel(), t.ravel().astype(float)).reshape(t.shape)

    def point(number: Any, t: Any) -> Any:
        return image(on(chain.at, number, t))

    def tangent(number: Any, t: Any) -> Any:
        before, along = on(chain.at, number, t), step * on(chain.direction, number, t)
        return np.sign(image(before + along) - image(before - along))

    index = np.arange(len(outline.unit))
    rows, ends = point(index[:, None], np.linspace(0, 1, 9)), tangent(index[:, None], np.array([0.0, 1.0]))
    sweeps = 2 * np.angle((rows[:, 8] - rows[:, 4]) / (rows[:, 4] - rows[:, 0]))
    sags = np.abs(sweeps * (rows[:, 8] - rows[:, 0])) / 8
    straight = np.array([isinstance(segment, Line) for segment in outline.unit]) & (sags < _KEPT)
    simple = [
        with_bulge(row[0], row[8], 0 if flat else sweep, segment.role)
        for row, sweep, flat, segment in zip(
            rows.tolist(), sweeps.tolist(), straight, outline.unit, strict=True
        )
    ]
    tried, each = Chain(simple), np.repeat(index, 9)
    misses = (
        np.abs(tried.at(each, tried.nearest(each, rows.ravel())) - rows.ravel()).reshape(-1, 9).max(axis=1)
    )
    kinks = np.abs(np.angle(on(tried.direction, index[:, None], np.array([0.0, 1.0])) / ends)).max(axis=1)
    kept = (misses < _KEPT) & (straight | (kinks < 4e-5) | (chain.lengths < 0.02))

    families: dict[object, Family] = {}
    unit: list[Segment] = []
    for i, segment in enumerate(outline.unit):
        like = (
            round(math.log2(chain.lengths[i])),
            round(sweeps[i], 1),
            round(abs(rows[i, 4]) / outline.depth, 1),
        )
        unit.append(
            simple[i]
            if kept[i]
            else families.setdefault(like, Family(point, tangent)).member(i, segment.role)
        )
    return outline.with_unit(unit)
