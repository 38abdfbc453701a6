"""Whether the pair runs, as assembled and at the extremes of service, and what would cure it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cavitygeo.findings import Finding, at_least, at_most, mm, named
from cavitygeo.geometry.numerics import solve
from cavitygeo.geometry.pair import Pair
from cavitygeo.service.conditions import ASSEMBLED, Condition, extremes
from cavitygeo.service.drive import Drive
from cavitygeo.service.ring import about_ring, ring_faults
from cavitygeo.service.rolling import goes_in_radially
from cavitygeo.service.state import NOISE, State, state


@dataclass(frozen=True)
class Mesh:
    """The first state is the pair as assembled. `faults` say why it will not run.

    `radial` is whether a pinion can be put into its ring from the side, and None without a ring.
    """

    pair: Pair
    states: list[State]
    thinning_needed: float | None
    center_distance_needed: float | None
    radial: bool | None
    faults: tuple[Finding, ...]
    findings: tuple[Finding, ...]


def as_assembled(drive: Drive) -> State:
    return state(drive, ASSEMBLED, drive.pair.center_distance)


def runs_at_extremes(drive: Drive) -> bool:
    """The verdict alone, without the search for remedies."""
    return all(state(drive, each, drive.pair.center_distance).runs for each in extremes(drive)[0])


def check_mesh(drive: Drive) -> Mesh:
    pair = drive.pair
    at_extremes, findings = extremes(drive)
    conditions = [ASSEMBLED, *at_extremes]
    states = [state(drive, condition, pair.center_distance) for condition in conditions]
    faults, thinning, distance, radial = [], None, None, None
    if (tightest := min(states, key=lambda each: each.backlash)).backlash < -NOISE:
        # Thinning is normal and on the reference circle; backlash is transverse and on the working one.
        scale = math.cos(pair.working_angle) / math.cos(pair.gear.alpha) / pair.gear.transverse_factor
        thinning = pair.gear.thinning - tightest.backlash * scale * 1.002
        distance = _freeing(drive, conditions)
        bound = distance and (f"most {at_most(distance)}" if pair.internal else f"least {at_least(distance)}")
        moved = f", or a mate.center_distance of at {bound}" if bound else ""
        limits = drive.design.limits
        middle = " at the middle of its limits" if limits and limits.thickness else ""
        faults.append(
            Finding(
                "teeth-bind",
                f"The teeth bind {tightest.condition}, by {mm(-tightest.backlash)}. Use a gear.thinning of at least "
                f"{at_least(thinning, 'gear.thinning')}{middle}{moved}.",
            )
        )
    faults += (ring_faults if pair.internal else _root_faults)(drive, conditions, states)
    if (loosest := min(states, key=lambda each: each.total_contact_ratio)).total_contact_ratio < 1:
        faults.append(_letting_go(drive, loosest))
    if pair.gear.helix_angle:
        findings += _about_overlap(drive, states)
    if pair.internal:
        radial = goes_in_radially(pair, *drive.outlines)
        findings += about_ring(drive, states, radial)
    return Mesh(pair, states, thinning, distance, radial, tuple(faults), tuple(findings))


def _freeing(drive: Drive, conditions: list[Condition]) -> float | None:
    """The nearest center distance at which nothing binds. A pinion in a ring may have none."""
    pair = drive.pair

    def at(distance: float) -> list[State]:
        return [state(drive, condition, distance, rolled=False) for condition in conditions]

    end = (
        pair.base_distance - min(each.shift for each in conditions)
        if pair.internal
        else 2 * pair.center_distance
    )
    found = solve(lambda a: min(each.backlash for each in at(a)), pair.center_distance, end, steps=40)
    fails = pair.internal and any(each.backlash < -NOISE or not each.contact_ratio for each in at(found))
    return None if fails else found


def _root_faults(drive: Drive, conditions: list[Condition], states: list[State]) -> Iterator[Finding]:
    pair = drive.pair
    for i, (role, other) in enumerate((("gear", "mate"), ("mate", "gear"))):
        if (worst := max(states, key=lambda each: each.interference[i])).interference[i] > NOISE:
            condition = conditions[states.index(worst)]
            generated = (
                "" if (pair.gear, pair.mate)[i].root == "trochoid" else f', give the {role} root = "trochoid"'
            )
            yield Finding(
                "interference",
                f"The {other}'s tips dig {mm(worst.interference[i])} into the {role}'s root {worst.condition}, "
                f"which no thinning cures. Lower {other}.addendum, raise {role}.dedendum{generated}, or use a "
                "mate.center_distance of at least "
                f"{at_least(_clearing(drive, condition, i), 'mate.center_distance')}.",
            )


def _clearing(drive: Drive, condition: Condition, which: int) -> float:
    """A center distance at which the tips clear the root of the gear (0) or the mate (1)."""
    near, step = drive.pair.center_distance, drive.pair.gear.module * 4 / 2**12

    def clear(distance: float) -> float:
        return NOISE / 2 - state(drive, condition, distance).interference[which]

    return solve(clear, near, near + 2**12 * step, steps=12) + step


def _letting_go(drive: Drive, loosest: State) -> Finding:
    helical = bool(drive.overlap_ratio)
    closer = "Raise mate.center_distance, lower" if drive.pair.internal else "Lower mate.center_distance or"
    wider = " or the face widths" * (helical and loosest.contact_ratio > 0)
    return Finding(
        "low-contact-ratio",
        f"The {'total ' * helical}contact ratio is {loosest.total_contact_ratio:.3f} {loosest.condition}, so one pair "
        f"of teeth lets go before the next takes over. {closer} the tip radii, or raise the addenda{wider}.",
        "mate.center_distance",
    )


def _about_overlap(drive: Drive, states: list[State]) -> Iterator[Finding]:
    least = min(states, key=lambda each: each.contact_ratio)
    if drive.overlap_ratio is None:
        yield Finding(
            "missing-key",
            f"Without {named('gear.face_width')} there is no overlap ratio, so the transverse contact ratio must do "
            "alone.",
        )
    elif least.contact_ratio < 1 <= least.total_contact_ratio:
        yield Finding(
            "low-contact-ratio",
            f"The transverse contact ratio is only {least.contact_ratio:.3f} {least.condition}. The pair runs on "
            "its overlap, so the teeth must bear across the whole face.",
        )
