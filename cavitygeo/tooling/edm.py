"""Whether a wire can cut the cavity, the wire center's path, and the sinker electrode."""

import cmath
import math
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from cavitygeo.errors import CheckError, refusal
from cavitygeo.findings import Finding, at_least, at_most, between, mm, named, rounded_down, rounded_up
from cavitygeo.geometry.approximate import SHORTEST, to_arcs, without_slivers
from cavitygeo.geometry.chain import Chain, joined_alike
from cavitygeo.geometry.helicoid import helical_distance
from cavitygeo.geometry.offset import inward_offset, most_open
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.room import largest_offset
from cavitygeo.geometry.segments import CORNER, Arc, Curve, Line, Segment, joined, turn

_MARGIN = 3 * SHORTEST  # Room that leaves the path an entity long enough to write.


@dataclass(frozen=True)
class EdmSettings:
    """The `[edm]` section of a design. Gaps are per side. `usual_hole` is a round size in the design's units."""

    wire_diameter: float | None = None
    spark_gap: float | None = None
    start_hole_diameter: float | None = None
    electrode_gap: float | None = None
    usual_hole: float = 1.0


@dataclass(frozen=True)
class Wire:
    path: Outline
    lead: Line
    sizes: dict[str, float]
    start_hole_diameter: float
    findings: tuple[Finding, ...]


def plan_wire(
    settings: EdmSettings,
    cavity: Outline,
    tolerance: float,
    growth: float,
    drawn: bool = False,
    flare: float = 0.0,
) -> Wire | None:
    """The offset of the very arcs that the cavity DXF holds. `growth` takes a part's radius to the cavity.

    A `drawn` part has no keys for its corners, so it gets other advice. A taper reaches `flare` farther out at its
    other end.
    """
    if settings.wire_diameter is None:
        return None
    gap, findings = settings.spark_gap or 0.0, []
    if settings.spark_gap is None:
        findings.append(
            Finding(
                "no-spark-gap",
                f"{named('edm.spark_gap')} is not given, so the wire path allows for no spark gap.",
            )
        )
    offset, arcs = settings.wire_diameter / 2 + gap, cavity.fitted(to_arcs, tolerance)
    room = largest_offset(arcs)
    largest = 2 * (room - _MARGIN - gap)
    if largest <= 0.01:
        remedy = f"Wire radius and spark gap together can be at most {at_most(room - _MARGIN)}."
        if room - _MARGIN <= 0.005:
            remedy = "No wire is that thin: widen the space, or leave edm.wire_diameter out."
        raise refusal(
            "wire-too-thick",
            f"{named('edm.spark_gap')} = {mm(gap)} leaves no room for a wire in a tooth space {mm(2 * room)} wide. "
            f"{remedy}",
        )
    if settings.wire_diameter > largest:
        raise refusal(
            "wire-too-thick",
            f"edm.wire_diameter = {mm(settings.wire_diameter)} is too thick to reach the bottom of the tooth space. "
            f"With edm.spark_gap = {mm(gap)}, use at most {at_most(largest, 'edm.wire_diameter')}.",
        )
    path = _offset(arcs, offset, tolerance)

    def steel_left(*segments: Segment) -> float:
        return max(float(path.distance(Chain(segments).sampled(9)).max()) - offset, 0.0) if segments else 0.0

    corner = "each bottom corner of the core's gaps" if cavity.internal else "each tip corner of the cavity"
    tip = arcs.find("tip", "tip_round")
    tight = [s for s in arcs.unit if isinstance(s, Arc) and s.sweep * arcs.outward > 0]
    joints = list(pairwise([*arcs.unit, arcs.unit[0]]))
    corners = [joints[i] for i in np.flatnonzero(arcs.turning * arcs.outward > CORNER)]
    smallest = min((arc.radius for arc in tight), default=0.0)
    tip_radius = max((offset + _MARGIN) / growth, 0.005)
    if drawn and (left := steel_left(*arcs.unit)) > max(tolerance, 5e-4):
        findings.append(
            Finding(
                "wire-leaves-steel",
                f"The wire leaves up to {mm(left)} of steel in the cavity's corners. Radii of {at_least(tip_radius)} "
                "or more on the drawing's outer corners avoid that, and a thinner wire lessens it.",
                "edm.wire_diameter",
            )
        )
    if not drawn and (left := steel_left(*tip)) > tolerance:
        findings.append(
            Finding(
                "wire-leaves-steel",
                f"The wire leaves up to {mm(left)} of steel in {corner}. A gear.tip_radius of "
                f"{at_least(tip_radius, 'gear.tip_radius')} or more avoids that, if the tooth has room for it.",
            )
        )
    if any(arc.radius < offset for arc in tight if arc.role == "relief"):
        findings.append(
            Finding(
                "tighter-than-wire",
                f"The tip relief turns tighter than the wire's offset of {mm(offset)}, so the wire cannot follow it. "
                f"Lower {named('gear.tip_relief_diameter')}, or use a thinner wire.",
            )
        )
    if any(arc.radius < offset for arc in tight if arc.role not in ("tip_round", "relief")):
        findings.append(
            Finding(
                "tighter-than-wire",
                f"{('The outline' if drawn else 'Near its foot the flank')} turns tighter than the wire's offset of "
                f"{mm(offset)}. A machine that offsets the cavity DXF may raise an alarm there: cut from the wire "
                "path, or use a thinner wire.",
                "edm.wire_diameter",
            )
        )
    below_tip = [(one, other) for one, other in corners if "tip" not in (one.role, other.role)]
    for place, relieved in (("undercut", False), ("tip relief", True)):
        ends = [a.between(0.99, 1) for a, b in below_tip if ("relief" in (a.role, b.role)) == relieved]
        if not drawn and (left := steel_left(*ends)) > tolerance:
            findings.append(
                Finding(
                    "wire-leaves-steel",
                    f"The wire leaves {mm(left)} of steel where the {place} meets the flank.",
                    "edm.wire_diameter",
                )
            )
    hole, lead = _start(settings, path, offset, flare)
    sizes = {
        "offset": offset,
        "smallest_inside_radius": 0.0 if corners else smallest,
        "narrowest_gap": 2 * room,
        "largest_wire": rounded_down(largest),
        "steel_left": steel_left(*arcs.unit),
        "least_tip_radius": rounded_up(tip_radius),
        "start_hole_diameter": hole,
        "start_hole_x": lead.start.real,
        "start_hole_y": lead.start.imag,
    }
    return Wire(path, lead, sizes, hole, tuple(findings))


def _start(settings: EdmSettings, path: Outline, offset: float, flare: float) -> tuple[float, Line]:
    """The start hole, and a lead-in to the middle of a root land, where its mark harms no flank."""
    wire, lead = settings.wire_diameter or 0.0, 2 * settings.usual_hole
    if path.symmetry == "mirrored":
        origin, reach, angle = 0j, path.inner_radius, -math.pi / path.teeth
    else:
        index, t = most_open(path.chain, path)
        landing = complex(path.unit[index].at(t))
        reach, angle = abs(landing - path.interior_point), cmath.phase(complex(path.unit[index].normal(t)))
        origin = landing - cmath.rect(reach, angle)
    hole = settings.start_hole_diameter or min(max(settings.usual_hole, 2 * wire), reach + offset)
    key = "edm.start_hole_diameter"
    if path.internal and hole <= wire:
        raise refusal(
            "out-of-range", f"{key} = {mm(hole)} must pass the wire. Use at least {at_least(wire, key)}."
        )
    if not (path.internal or wire < hole < 2 * reach):
        limits = between(wire, 2 * reach, key, hole)
        raise refusal(
            "out-of-range", f"{key} = {mm(hole)} must pass the wire and stay inside its path. Use {limits}."
        )
    center = reach + flare + hole / 2 + lead if path.internal else max(reach - hole / 2 - lead, 0.0)
    return hole, Line(origin + cmath.rect(center, angle), origin + cmath.rect(reach, angle))


def make_electrode(settings: EdmSettings, cavity: Outline, twist: float = 0.0) -> Outline | None:
    """The cavity less the gap, with each flank one smooth curve again. The gap is normal to the surface."""
    gap = settings.electrode_gap
    if gap is None:
        return None
    fine = 2e-6
    arcs = cavity.fitted(to_arcs, fine)
    if gap > (limit := largest_offset(arcs) / math.hypot(1, twist * arcs.outer_radius) - _MARGIN):
        raise refusal(
            "electrode-gap-too-large",
            f"edm.electrode_gap = {mm(gap)} closes the electrode's teeth. Use at most "
            f"{at_most(limit, 'edm.electrode_gap')}.",
        )
    curved = {segment.role for segment in without_slivers(cavity.unit) if isinstance(segment, Curve)}
    path = _offset(arcs, gap, fine, twist)
    if twist:
        curved = {segment.role for segment in path.unit}
    # A drawn flank may have corners of its own, which stay.
    cornered = any(a.role == b.role and abs(turn(a, b)) > 1e-3 for a, b in pairwise(cavity.unit))
    smooth = 1e-3 if cornered and not twist else 0.05
    every: list[list[Segment]] = []
    for role, group in groupby(path.unit, lambda segment: segment.role):
        runs: list[list[Segment]] = []
        for piece in group:
            if role in curved and runs and abs(turn(runs[-1][-1], piece)) < smooth:
                runs[-1].append(piece)
            else:
                runs.append([piece])
        every += runs
    if path.symmetry != "none":
        return path.with_unit([joined(run) if run[1:] else run[0] for run in every])
    alike: dict[object, list[int]] = {}
    for i, run in enumerate(every):
        if run[1:]:
            rise = (abs(run[-1].end) - abs(run[0].start)) / path.depth
            alike.setdefault((run[0].role, round(rise * 30)), []).append(i)
    curves: dict[int, Segment] = {}
    for like in alike.values():
        curves.update(zip(like, joined_alike([every[i] for i in like]), strict=True))
    return path.with_unit([curves.get(i, run[0]) for i, run in enumerate(every)])


def _offset(arcs: Outline, distance: float, tolerance: float, twist: float = 0.0) -> Outline:
    """The offset, measured back against its wall. Dropping a stub may move it by a part of that stub."""
    path = inward_offset(arcs, distance, twist)
    points = path.chain.sampled(3 if twist else 5)
    if twist:
        error = np.abs(
            helical_distance(arcs, points[:: 1 + len(points) // 3000], twist, distance) - distance
        ).max()
    else:
        error = np.abs(arcs.distance(points) + distance).max()
    if not error <= tolerance + SHORTEST / 2:
        raise CheckError(
            f"The offset of {mm(distance)} failed its self-check by {mm(error)}. Change the wire or gap slightly."
        )
    return path
