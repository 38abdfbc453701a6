"""A part that is known by its contour alone: cycloidal, asymmetric, a pulley, a spline or a sector."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import named
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.gear import Gear, InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Role, Segment, other_side, turn

SAME = 1e-3
"""Flanks or teeth within this many mm of each other are taken as alike, for measuring and for the model."""

_LAND = 0.005  # What stays within this share of the depth of the tip or root circle is a land.
_RING_FILLET = 0.5  # In a ring, a hollow of a smaller radius than this share of the depth is no longer flank.


@dataclass(frozen=True, kw_only=True)
class DrawnGear(Gear):
    """A part that is known by its `contour`, which is exact.

    `tooth` is a typical one on +X, repeated: mirrored if its flanks are alike, and None if there are no like
    teeth all round. `feet` are the angles at which each side's flank ends and its gap has its middle, first
    counterclockwise. `line` is the reference line.
    """

    contour: Outline = field(repr=False)
    tooth: Outline | None = field(repr=False)
    feet: tuple[tuple[float, float], ...] = ()
    line: float = 0.0
    teeth_differ: float = 0.0
    module: None = None
    pressure_angle: None = None
    profile_shift: None = None
    thinning: None = None

    @property
    def tooth_size(self) -> float:
        return max(self.tip_diameter, self.root_diameter) / max(self.teeth + 2, 10)

    @property
    def reference_line(self) -> float:
        return self.line

    def half_angle(self, radius: Any) -> Any:
        """The angle in radians from the tooth's center line to its flank, as the mean of its two sides."""
        points = self.basis.chain.sampled(20)
        sides = [
            side[np.argsort(np.abs(side))] for side in (points[points.imag >= 0], points[points.imag < 0])
        ]
        return np.mean(
            [np.interp(radius, np.abs(side), np.abs(np.angle(side))) for side in sides if len(side) > 2],
            axis=0,
        )

    @property
    def basis(self) -> Outline:
        return self.tooth or self.contour

    def like_teeth(self, outline: Outline) -> Outline:
        return self.basis

    def require_like_flanks(self, what: str) -> None:
        if self.tooth is None or self.tooth.symmetry != "mirrored" or self.teeth_differ > 2 * SAME:
            raise refusal(
                "needs-like-teeth",
                f"{what} needs like teeth all the way round, each with two like flanks, and those of "
                f"{named('gear.outline')} are not. Do without it.",
            )


Part = InvoluteGear | DrawnGear
"""Either kind, for code that treats them differently."""


def drawn_gear(contour: Outline, whole: bool) -> DrawnGear:
    """The part that a contour draws. If its teeth go round the `whole` way, one of them must be centered on +X."""
    tooth, differ = _typical_tooth(contour) if whole else (None, 0.0)
    tip, root = 2 * contour.tip_radius, 2 * contour.root_radius
    gear = DrawnGear(
        teeth=contour.teeth,
        tip_diameter=tip,
        root_diameter=root,
        internal=contour.internal,
        contour=contour.with_unit(_with_roles(contour)),
        tooth=None,
        teeth_differ=differ,
    )
    if tooth is None or differ > 0.25 * contour.depth:
        return gear
    sides = [_with_side_roles(side, contour) for side in tooth]
    feet = tuple(map(_fade, sides))
    mirrored = Outline(tuple(sides[0]), contour.teeth, internal=contour.internal)
    if np.abs(mirrored.distance(Chain(sides[1]).sampled(5))).max() > SAME:
        mirrored = Outline((*other_side(sides[1]), *sides[0]), contour.teeth, "repeated", contour.internal)
    line = float(np.mean([_reference_line(side, contour) for side in sides]))
    return replace(gear, tooth=mirrored, feet=feet, line=line)


def _heights(contour: Outline, points: Array) -> Array:
    """Each point's height on the tooth, from 0 on the root circle to 1 on the tip circle."""
    return np.asarray(contour.outward * (np.abs(points) - contour.root_radius) / contour.depth)


def middles(contour: Outline, height: float) -> Array:
    """The angle of each stretch that lies above this share of the depth, or for a low one below it."""
    points = contour.polyline(max(contour.depth * 1e-5, 1e-5))
    if np.ptp(np.sign(_heights(contour, points) - height)) == 0:
        points = contour.chain.sampled(
            33
        )  # A land that is one long chord reaches this height only in its middle.
        points = np.outer(contour.turns, points).ravel()
    above = _heights(contour, points) - height
    crossing = np.flatnonzero((above > 0) != (np.roll(above, -1) > 0))
    share = above[crossing] / (above - np.roll(above, -1))[crossing]
    places = points[crossing] + share * (np.roll(points, -1) - points)[crossing]
    entering = (above[crossing] > 0) != (height > 0.5)
    return np.asarray(np.angle((np.sign(places) + np.sign(np.roll(places, -1)))[entering]))


def _typical_tooth(contour: Outline) -> tuple[list[list[Segment]], float]:
    """The typical tooth's sides from tip to gap, both on the +Y side, and how far the other teeth lie from it."""
    teeth, pitch = contour.teeth, math.tau / contour.teeth
    points = contour.polyline(max(contour.depth * 1e-5, 1e-5))
    number = np.round(np.angle(points + np.roll(points, -1)) / pitch).astype(int) % teeth
    areas = np.bincount(number, (points.conj() * np.roll(points, -1)).imag, teeth)
    typical = 0 if contour.repeats > 1 else int(np.abs(areas - np.median(areas)).argmin())
    turned = tuple(segment.moved(cmath.rect(1, -pitch * typical)) for segment in contour.whole())
    whole = Outline(turned, teeth, "none", contour.internal)
    gap = float(np.median(middles(whole, 0.03) % pitch))
    before, tip, after = (
        _place(whole, cmath.rect(radius, angle))
        for radius, angle in (
            (whole.root_radius, gap - pitch),
            (whole.tip_radius, 0),
            (whole.root_radius, gap),
        )
    )
    rising, falling = _between(whole.unit, before, tip), _between(whole.unit, tip, after)
    differ = 0.0
    if contour.repeats == 1:
        repeated = Outline((*rising, *falling), teeth, "repeated")
        differ = float(np.abs(repeated.distance(whole.chain.sampled(3))).max())
    return [falling, other_side(rising)], differ


def _place(whole: Outline, point: complex) -> tuple[int, float]:
    index = int(whole.project(np.array([point]))[2][0])
    return index, float(whole.unit[index].nearest(np.array([point]))[0])


def _between(chain: Sequence[Segment], first: tuple[int, float], last: tuple[int, float]) -> list[Segment]:
    count = (last[0] - first[0]) % len(chain)
    spans = [
        (chain[(first[0] + i) % len(chain)], first[1] * (i == 0), last[1] if i == count else 1)
        for i in range(count + 1)
    ]
    return [
        segment.between(low, high) for segment, low, high in spans if (high - low) * segment.length > 1e-6
    ]


def _with_roles(contour: Outline, chain: Sequence[Segment] | None = None) -> list[Segment]:
    chain = contour.unit if chain is None else chain
    heights = _heights(contour, Chain(chain).sampled(5)).reshape(-1, 5)
    # A land that is drawn as a chord sags between its ends.
    ends = heights[:, [0, -1]]
    tip = (ends.min(axis=1) > 1 - _LAND) & (heights.min(axis=1) > 0.9)
    root = (np.ptp(ends, axis=1) < _LAND) & (heights.max(axis=1) < 0.05)
    roles: list[Role] = np.where(tip, "tip", np.where(root, "root", "flank")).tolist()
    return [_as(segment, role) for segment, role in zip(chain, roles, strict=True)]


def _as(segment: Segment, role: Role) -> Segment:
    return segment if segment.role == role else replace(segment, role=role)


def _with_side_roles(side: list[Segment], contour: Outline) -> list[Segment]:
    """The flank ends where the side turns hollow. Both ends get a stretch of their own, land or no land."""
    if len(side) < 3:
        side = [segment.between(*span) for segment in side for span in ((0, 0.1), (0.1, 0.9), (0.9, 1))]
    heights = _heights(contour, Chain(side).sampled(2)).reshape(-1, 2)
    first = max(int(np.argmax(heights[:, 1] < heights[0].max() - _LAND)), 1)
    last = min(len(side) - int(np.argmax(heights[::-1, 0] > heights[-1].max() + 1e-4)), len(side) - 1)
    first = min(first, last - 1)
    foot = next(
        (i for i in range(first + 1, last) if heights[i, 0] < 0.75 and _is_fillet(side, i, contour)), last
    )
    roles: list[Role] = ["tip"] * first
    roles += ["flank"] * (foot - first)
    roles += ["fillet"] * (last - foot)
    roles += ["root"] * (len(side) - last)
    return list(map(_as, side, roles))


def _is_fillet(side: list[Segment], i: int, contour: Outline) -> bool:
    """Whether the side turns hollow with this segment. A ring's flank is hollow itself, and its fillet more so."""
    own = cmath.phase(complex(side[i].direction(1.0) / side[i].direction(0.0)))
    if contour.internal:
        onward = turn(side[i], side[i + 1])
        return min(own + onward, own + turn(side[i - 1], side[i])) > side[i].length / (
            _RING_FILLET * contour.depth
        )
    return own + min(turn(side[i - 1], side[i]), 0) < -0.003


def _foot(side: list[Segment]) -> Segment:
    return [segment for segment in side if segment.role == "flank"][-1]


def _fade(side: list[Segment]) -> tuple[float, float]:
    """A gap with no bottom leaves no room to fade in, so there it starts on the flank."""
    foot, middle = cmath.phase(_foot(side).end), cmath.phase(side[-1].end)
    return foot if foot < 0.96 * middle else 0.8 * middle, middle


def _reference_line(side: list[Segment], contour: Outline) -> float:
    """The X of the line across the tooth through the corner where the flank, drawn on straight, meets the root."""
    foot, root_radius = _foot(side), contour.root_radius
    along = complex(foot.direction(1.0)) / np.sign(foot.end)
    above_root = contour.outward * (abs(foot.end) - root_radius)
    spread = along.imag / max(-contour.outward * along.real, 0.3) * above_root / root_radius
    return root_radius * math.cos(min(cmath.phase(foot.end) + max(spread, 0) / 2, cmath.phase(side[-1].end)))
