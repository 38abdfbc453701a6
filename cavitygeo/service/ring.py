"""What can go wrong between a ring and its pinion, and the tip diameters that cure it."""

from collections.abc import Iterator
from dataclasses import replace

from cavitygeo.errors import InputError
from cavitygeo.findings import Finding, at_least, at_most, mm
from cavitygeo.geometry.numerics import solve
from cavitygeo.service.conditions import Condition
from cavitygeo.service.drive import ROLES, Drive
from cavitygeo.service.state import NOISE, State, state

_TIPS = 2  # The place of the tip interference among a state's depths.


def ring_faults(drive: Drive, conditions: list[Condition], states: list[State]) -> Iterator[Finding]:
    ring = int(drive.pair.mate.internal)
    pinion = 1 - ring

    def cures(kind: int, *shortened: int) -> str:
        digging = [c for c, each in zip(conditions, states, strict=True) if each.depths[kind] > NOISE]
        found = [cure for which in shortened if (cure := _shorter_tips(drive, digging, kind, which))]
        return f"Use {' or '.join(found)}. Or else" if found else "Shorter tips alone do not cure it:"

    for kind in (pinion, ring, _TIPS):
        worst = max(states, key=lambda each: each.depths[kind])
        if (depth := worst.depths[kind]) <= NOISE:
            continue
        if kind == pinion:
            yield Finding(
                "interference",
                f"Involute interference: the ring's tips dig {mm(depth)} into the pinion's root {worst.condition}, "
                f"which no thinning cures. {cures(kind, ring)} raise both profile shifts or "
                f"{ROLES[pinion]}.teeth{f', or raise {ROLES[pinion]}.dedendum' * (worst.tip_clearance < 0)}.",
                f"{ROLES[ring]}.tip_diameter",
            )
        elif kind == ring:
            filleted = bool(drive.outlines[ring].find("fillet"))
            yield Finding(
                "interference",
                f"The pinion's tips dig {mm(depth)} into the ring's root {worst.condition}, which no thinning "
                f"cures. {cures(kind, pinion)} raise "
                f"{ROLES[ring]}.dedendum{f', or give a smaller {ROLES[ring]}.root_radius' * filleted}.",
                f"{ROLES[pinion]}.tip_diameter",
            )
        else:
            yield Finding(
                "tip-interference",
                f"Tip interference: the tips of pinion and ring cut {mm(depth)} into each other "
                f"{worst.condition}. {cures(kind, ring, pinion)} raise {ROLES[ring]}.profile_shift and the "
                "center distance with it, or make the tooth counts differ by more.",
                f"{ROLES[ring]}.tip_diameter",
            )


def _shorter_tips(drive: Drive, conditions: list[Condition], kind: int, which: int) -> str | None:
    """The tip diameter of the gear (0) or the mate (1) that ends one kind of interference, if the pair then runs on."""
    gear = (drive.pair.gear, drive.pair.mate)[which]
    step = gear.module * 2 / 2**10

    def states(cut: float) -> list[State]:
        try:
            return [
                state(
                    _cut(drive.at_limits[each.plastic], which, cut),
                    replace(each, plastic=0),
                    drive.pair.center_distance,
                )
                for each in conditions
            ]
        except InputError:  # No tooth is left.
            return []

    def room(at: list[State]) -> float:
        return NOISE / 2 - max((each.depths[kind] for each in at), default=0)

    cut = solve(lambda cut: room(states(cut)), 0, 2**10 * step, steps=10) + step
    if not (cured := states(cut)) or room(cured) < 0 or min(each.total_contact_ratio for each in cured) < 1:
        return None
    tip = gear.tip_diameter - gear.side * cut
    bound = f"least {at_least(tip)}" if gear.internal else f"most {at_most(tip)}"
    own = drive.design.mate if which else drive.design
    middle = (
        " at the middle of its limits" if own and own.limits and "tip_diameter" in own.limits.given else ""
    )
    return f"a {ROLES[which]}.tip_diameter of at {bound}{middle}"


def _cut(drive: Drive, which: int, cut: float) -> Drive:
    """The same drive with this much off the diameter of one gear's tips."""
    design, gear = drive.design, (drive.pair.gear, drive.pair.mate)[which]
    gear = replace(gear, tip_diameter=gear.tip_diameter - gear.side * cut)
    if which and design.mate:
        return Drive(replace(design, mate=replace(design.mate, gear=gear)))
    return Drive(replace(design, part=gear))


def about_ring(drive: Drive, states: list[State], radial: bool) -> Iterator[Finding]:
    ring = int(drive.pair.mate.internal)
    pair = drive.pair if ring else drive.pair.swapped()
    if pair.reach < 0 and max(each.interference[1 - ring] for each in states) <= NOISE:
        clear = pair.mate.diameter_at(pair.line)
        yield Finding(
            "involute-interference",
            "The ring's tips pass the pinion's base tangent, which tables count as involute interference, but "
            f"they do not dig into this root. A {ROLES[ring]}.tip_diameter of at least {at_least(clear)} keeps "
            "them short of it.",
            f"{ROLES[ring]}.tip_diameter",
        )
    if not radial:
        turning = ", turning it with the helix" * bool(pair.gear.helix_angle)
        yield Finding(
            "axial-assembly",
            "The pinion's tips can catch on the ring's if it is moved into mesh from the middle. Assemble it along "
            f"the axis{turning}.",
        )
