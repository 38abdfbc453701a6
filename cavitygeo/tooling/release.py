"""How a compound gear leaves its mold: which steel lies in which half, and how far the part must turn.

A half is rigid, so it comes off the part in one screw motion. Toward the parting line its cavities must widen and
its cores narrow, and all its teeth must have one lead.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, pairwise, product
from typing import Literal

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, mm, named
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.sweep import Sweep

NO_UNDERCUT = 0.002
"""Steel that stands less than this in the part's way, in mm, does not hold it."""


@dataclass(frozen=True, eq=False)
class Steel:
    """What molds one side of a stage: its plate outside, or its core or pin inside.

    A stage without a bore has a pin with no `outline`. `shrinks` is how much the plastic's diameter draws away.
    A `headed` core stands on a head below the part.
    """

    stage: str
    kind: Literal["plate", "core", "pin"]
    outline: Outline | None
    sweep: Sweep
    height: float
    round: bool = False
    shrinks: float = 0.0
    headed: bool = False

    def __str__(self) -> str:
        return f"the {self.kind} of {self.stage}"

    @property
    def taper(self) -> float:
        return 2 * self.outline.tip_radius * self.sweep.growth * self.height if self.outline else 0

    @property
    def teeth(self) -> str:
        if not self.sweep.twist:
            return "is straight"
        hand = "right" if self.sweep.twist > 0 else "left"
        return f"has a {hand}-hand lead of {mm(math.tau / abs(self.sweep.twist))}"


@dataclass(frozen=True)
class Half:
    """The steel that comes off together, each kind in order toward the parting line."""

    lower: bool
    plates: tuple[Steel, ...]
    cores: tuple[Steel, ...]

    @property
    def name(self) -> str:
        return "lower" if self.lower else "upper"

    @property
    def way(self) -> str:
        """Where the part goes from this half."""
        return "upward (+Z)" if self.lower else "downward (-Z)"

    @property
    def toothed(self) -> list[Steel]:
        return [steel for steel in (*self.plates, *self.cores) if steel.outline and not steel.round]

    @property
    def twist(self) -> float:
        return self.toothed[0].sweep.twist if self.toothed else 0.0

    @property
    def stroke(self) -> float:
        """How far the part moves until no tooth is left among the steel's."""
        strokes = [0.0]
        for row in (self.plates, self.cores):
            for i, steel in enumerate(row):
                if steel in self.toothed:
                    last = max(j for j in range(i, len(row)) if _among(steel, row[j]))
                    strokes.append(sum(passed.height for passed in row[i : last + 1]))
        return max(strokes)

    @property
    def turn(self) -> float:
        """The turn of the part over the stroke, in radians, counterclockwise as seen from +Z."""
        return self.twist * self.stroke * (1 if self.lower else -1)

    @property
    def against(self) -> list[Steel]:
        """The steel whose taper narrows the part's way out."""
        sign = 1 if self.lower else -1
        return [s for s in self.plates if sign * s.taper < 0] + [s for s in self.cores if sign * s.taper > 0]


@dataclass(frozen=True)
class Release:
    """`partings` holds each number of plates that the lower half could have, the chosen one first."""

    lower: Half
    upper: Half
    partings: tuple[int, ...]
    findings: tuple[Finding, ...]


def plan_release(plates: Sequence[Steel], cores: Sequence[Steel]) -> Release:
    """Plans the part's way out.

    Plates and cores run from z = 0 up. Prefers no taper in the way, then one half for all plates, then least
    unscrewing.
    """
    undercut = cache(_undercut)

    def faults(half: Half) -> Iterator[str]:
        for far, near in (*pairwise(half.plates), *pairwise(half.cores)):
            if undercut(far, near, half.lower):
                yield (
                    f"{far.stage} does not pass through {near}"
                    if far.kind == "plate"
                    else f"{near} does not pass through {far.stage}"
                )
        for core in half.cores:
            if core.headed and not half.lower:
                yield f"{core} cannot be drawn upward, because of its insert.head_height"
        for one, other in combinations(half.toothed, 2):
            if _leads_differ(one, other):
                yield f"{one} {one.teeth} and {other} {other.teeth}, in one half"
        for steel in half.against:
            if abs(steel.taper) > steel.shrinks + NO_UNDERCUT:
                yield f"cavity.taper of {steel.stage} narrows the way out by {mm(abs(steel.taper))}"

    def rank(halves: tuple[Half, Half]) -> tuple[int, ...]:
        return (
            sum(len(list(faults(half))) for half in halves),
            sum(len(half.against) for half in halves),
            all(half.plates for half in halves),
            sum(bool(half.twist) for half in halves),
            all(half.toothed for half in halves),
            all(any(core.outline for core in half.cores) for half in halves),
            sum(len(half.cores) for half in halves if not half.plates),
        )

    def split(parting: int, meeting: int) -> tuple[Half, Half]:
        lower = Half(True, tuple(plates[:parting]), tuple(cores[:meeting]))
        return lower, Half(False, tuple(plates[parting:][::-1]), tuple(cores[meeting:][::-1]))

    best: dict[int, tuple[Half, Half]] = {}
    for parting, meeting in sorted(
        product(range(len(plates) + 1), repeat=2), key=lambda at: rank(split(*at))
    ):
        best.setdefault(parting, split(parting, meeting))
    good = [parting for parting, halves in best.items() if not rank(halves)[0]]
    if not good:
        reasons = [
            f"Parted {parting_place(plates, parting)}, "
            f"{next(fault for half in best[parting] for fault in faults(half))}."
            for parting in sorted(best)
        ]
        lines = ["The part cannot leave the mold, wherever the parting line lies.", *reasons, _REMEDY]
        raise refusal("part-cannot-leave", "\n".join(lines), "stage.design")
    lower, upper = best[good[0]]
    return Release(lower, upper, tuple(good), tuple(_findings(lower, upper)))


_REMEDY = (
    "Order each stage.design so that the stages narrow away from one parting line, and give those of one half the same "
    "lead. For a mold with slides or turning inserts, build each stage's own design."
)


def parting_place(plates: Sequence[Steel], parting: int) -> str:
    if 0 < parting < len(plates):
        return f"between {plates[parting - 1].stage} and {plates[parting].stage}"
    return f"above {plates[-1].stage}" if parting else f"below {plates[0].stage}"


def _findings(lower: Half, upper: Half) -> Iterator[Finding]:
    for one, other in product(lower.toothed[-1:], upper.toothed[-1:]):
        if _leads_differ(one, other):
            yield Finding(
                "leads-differ",
                f"The part could not leave one mold half with both {one}, which {one.teeth}, and {other}, which "
                f"{other.teeth}. They must lie in different halves.",
            )
    if lower.twist and upper.twist:
        yield Finding(
            "unscrews-from-both-halves",
            "The part unscrews from both halves, so the steel of one must turn on a bearing as the mold opens.",
        )
    if lower.plates and upper.plates:
        yield Finding(
            "timing-across-parting-line",
            f"The parting line lies between {lower.plates[-1].stage} and {upper.plates[-1].stage}, so no fixed "
            "dowel holds their timing. Locate each half's plates by the dowels, and the halves by interlocks.",
        )
    for half in (lower, upper):
        for steel in half.against:
            yield Finding(
                "taper-against-release",
                f"The part leaves {steel} {half.way}, against its {named('cavity.taper')} of "
                f"{mm(abs(steel.taper))}. Only its shrinkage, {mm(steel.shrinks)} when cold, frees it: a warm "
                "part may drag.",
            )


def _leads_differ(one: Steel, other: Steel) -> bool:
    """Whether the teeth of either would bind if the part followed the other's."""
    reach = max(steel.height * steel.outline.outer_radius for steel in (one, other) if steel.outline)
    return abs(one.sweep.twist - other.sweep.twist) * reach > NO_UNDERCUT


def _among(steel: Steel, other: Steel) -> bool:
    """Whether the teeth of one reach among those of the other."""
    if not (steel.outline and other.outline) or other.round:
        return False
    both = steel.outline, other.outline
    return max(o.inner_radius for o in both) <= min(o.outer_radius for o in both)


def _undercut(far: Steel, near: Steel, lower: bool) -> bool:
    """Whether the step between two neighbors holds the part, when `near` is the nearer to the parting line."""
    ends = [
        (far.outline, complex(far.sweep.factor(far.height * lower))),
        (near.outline, complex(near.sweep.factor(near.height * (not lower)))),
    ]
    (small, by), (large, to) = ends if far.kind == "plate" else ends[::-1]
    if not (small and large):
        return small is not None
    reach = small.outer_radius * abs(by) - NO_UNDERCUT
    if reach > large.outer_radius * abs(to):
        return True
    if large.interior_point == 0 and reach <= large.inner_radius * abs(to):
        return False
    inner, outer = (outline.moved(f).polygon(NO_UNDERCUT / 5) for outline, f in ((small, by), (large, to)))
    return not outer.buffer(NO_UNDERCUT, quad_segs=2).contains(inner)
