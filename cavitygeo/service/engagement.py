"""The pair's geometry as assembled, and at the extremes of service (gear handbook, section 18.6)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.errors import InputError, at_least, mm
from cavitygeo.geometry.involute import inv
from cavitygeo.geometry.numerics import solve
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.pair import Pair
from cavitygeo.geometry.segments import sampled
from cavitygeo.service.drive import Drive
from cavitygeo.service.heat import temperature_rises
from cavitygeo.service.materials import NYLONS, ROOM

_NOISE = 2e-4  # A pair drawn for tight mesh, with its sizes rounded to 0.1 µm, does not bind.


@dataclass(frozen=True)
class Condition:
    """Each growth is a share of the size as drawn; `shift` is the error of the center distance.

    `plastic` is 1 for teeth with the most that their limits allow, -1 for the least, and 0 for the middle.
    """

    name: str
    gear: float = 0.0
    mate: float = 0.0
    housing: float = 0.0
    shift: float = 0.0
    plastic: int = 0


_ASSEMBLED = Condition("as assembled")


@dataclass(frozen=True)
class State:
    """`interference` is how deep a tip digs into the gear's root, and into the mate's."""

    condition: str
    center_distance: float
    backlash: float
    contact_ratio: float
    tip_clearance: float
    interference: tuple[float, float]


@dataclass(frozen=True)
class Mesh:
    """The first state is the pair as assembled. `faults` say why it will not run."""

    pair: Pair
    states: list[State]
    thinning_needed: float | None
    center_distance_needed: float | None
    faults: list[str]
    warnings: list[str]


def as_assembled(drive: Drive) -> State:
    return _state(drive, _ASSEMBLED, drive.pair.center_distance, with_roots=True)


def runs_at_extremes(drive: Drive) -> bool:
    """The verdict alone, without the search for remedies."""
    distance = drive.pair.center_distance
    states = (_state(drive, condition, distance, with_roots=True) for condition in _extremes(drive, []))
    return all(s.contact_ratio >= 1 and max(-s.backlash, *s.interference) <= _NOISE for s in states)


def check_mesh(drive: Drive) -> Mesh:
    pair = drive.pair
    warnings: list[str] = []
    conditions = [_ASSEMBLED, *_extremes(drive, warnings)]
    states = [_state(drive, condition, pair.center_distance, with_roots=True) for condition in conditions]
    faults, thinning, distance = [], None, None
    if (tightest := min(states, key=lambda state: state.backlash)).backlash < -_NOISE:
        # Thinning is measured on the reference circle, and backlash on the working one.
        scale = math.cos(pair.working_angle) / math.cos(pair.gear.alpha)
        thinning = pair.gear.thinning - tightest.backlash * scale * 1.002
        distance = solve(
            lambda a: min(_state(drive, condition, a).backlash for condition in conditions),
            pair.center_distance,
            2 * pair.center_distance,
        )
        limits = drive.design.limits
        middle = " at the middle of its limits" if limits and limits.thickness else ""
        faults.append(
            f"The teeth bind {tightest.condition}, by {mm(-tightest.backlash)}. Use a gear.thinning of at least "
            f"{at_least(thinning)}{middle}, or a mate.center_distance of at least {at_least(distance)}."
        )
    for i, (role, other) in enumerate((("gear", "mate"), ("mate", "gear"))):
        if (worst := max(states, key=lambda state: state.interference[i])).interference[i] > _NOISE:
            condition = conditions[states.index(worst)]
            generated = (
                "" if (pair.gear, pair.mate)[i].root == "trochoid" else f', give the {role} root = "trochoid"'
            )
            faults.append(
                f"The {other}'s tips dig {mm(worst.interference[i])} into the {role}'s root {worst.condition}, "
                f"which no thinning cures. Lower {other}.addendum, raise {role}.dedendum{generated}, or use a "
                f"mate.center_distance of at least {at_least(_clearing(drive, condition, i))}."
            )
    if (loosest := min(states, key=lambda state: state.contact_ratio)).contact_ratio < 1:
        faults.append(
            f"The contact ratio is {loosest.contact_ratio:.3f} {loosest.condition}, so one pair of teeth lets go "
            "before the next takes over. Lower mate.center_distance or the tip radii, or raise the addenda."
        )
    return Mesh(pair, states, thinning, distance, faults, warnings)


def _clearing(drive: Drive, condition: Condition, which: int) -> float:
    """A center distance at which the tips clear the root of the gear (0) or the mate (1)."""
    near, step = drive.pair.center_distance, drive.pair.gear.module * 4 / 2**12

    def clear(distance: float) -> float:
        return _NOISE / 2 - _state(drive, condition, distance, with_roots=True).interference[which]

    return solve(clear, near, near + 2**12 * step, steps=12) + step


def _state(drive: Drive, condition: Condition, distance: float, with_roots: bool = False) -> State:
    """Gears that grow mesh as the drawn ones would if their axes came closer by that growth."""
    drive = drive.at_limits[condition.plastic] if condition.plastic else drive
    pair, outlines = drive.pair, drive.outlines
    share = pair.gear.teeth / (pair.gear.teeth + pair.mate.teeth)
    size = 1 + share * condition.gear + (1 - share) * condition.mate
    actual = (distance + condition.shift) * (1 + condition.housing)
    pair = replace(pair, center_distance=actual / size)
    first, last = drive.path_of_contact(pair)
    ratio = max(last - first, 0) / pair.base_pitch
    # Gears that grow unequally differ in pitch, and the farthest flanks in contact add that up.
    mismatch = (
        (max(math.floor(ratio - 0.5), 0) + 0.5) * abs(condition.gear - condition.mate) * pair.base_pitch
    )
    tips = [one.outer_radius + other.inner_radius for one, other in (outlines, outlines[::-1])]
    digs = (
        (_interference(pair, *outlines), _interference(pair.swapped(), *outlines[::-1]))
        if with_roots
        else (0, 0)
    )
    backlash = pair.backlash * size - mismatch / math.cos(pair.gear.alpha)
    return State(condition.name, actual, backlash, ratio, (pair.center_distance - max(tips)) * size, digs)


def _interference(pair: Pair, own: Outline, other: Outline) -> float:
    """How deep the mate's tip gets into the gear's outline as their flanks roll on each other."""
    gear, mate, distance = pair.gear, pair.mate, pair.center_distance
    cosine = (distance**2 + other.outer_radius**2 - own.outer_radius**2) / (2 * distance * other.outer_radius)
    if cosine >= 1:
        return 0.0
    tip = sampled(other.find("tip", "tip_round"), 7)
    swing = np.linspace(-1, 1, 801)[:, None] * (math.acos(max(cosine, -1)) + math.pi / mate.teeth)
    # With no swing, the flanks on the +Y sides of both first teeth touch at the pitch point.
    unwound = inv(pair.working_angle)
    seen = distance - tip * np.exp(1j * (swing - mate.start_angle + unwound))
    points = (seen * np.exp(1j * (swing * mate.teeth / gear.teeth + gear.start_angle - unwound))).ravel()
    # Overlap on the far side of the gap is binding, which has its own check.
    near = (np.angle(points) > 0) & (np.angle(points) < math.pi / gear.teeth)
    low = np.abs(points) < own.form_diameter / 2 + 0.5 * gear.module
    return max(-float(own.distance(points[near & low]).min()), 0.0) if (near & low).any() else 0.0


def _extremes(drive: Drive, warnings: list[str]) -> list[Condition]:
    service, mate = drive.service, drive.design.mate
    tolerance = mate.tolerance if mate else 0.0
    plastic = int(drive.limited)
    largest, smallest = (f", with the {size} teeth" * plastic for size in ("largest", "smallest"))
    ends = [
        Condition(
            f"at the {name} center distance{teeth}" if tolerance else teeth.removeprefix(", "),
            shift=sign * tolerance,
            plastic=-sign * plastic,
        )
        for name, sign, teeth in (("least", -1, largest), ("greatest", 1, smallest))
    ]
    given = [
        t for t in (service.temperature_min, service.temperature, service.temperature_max) if t is not None
    ]
    try:
        given = given or [drive.duty("temperature")]
        materials = [drive.material("gear"), drive.material("mate")]
        expansions = [material.need("thermal_expansion") for material in materials]
        swells = [0.0 if m.metal else m.need("moisture_swell") for m in materials]
    except InputError as lack:
        warnings.append(f"Heat and moisture are left out of the backlash. {lack}")
        return ends if tolerance or plastic else []
    warnings += dict.fromkeys(
        f'The moisture swell of "{m.name}" is taken as 0.1%, the least to expect; nylon can swell much more. '
        "Give your grade's as moisture_swell under [gear_material] or [mate_material]."
        for m in materials
        if m.name in NYLONS and "moisture_swell" not in m.overrides
    )
    housing = service.housing_expansion
    if housing is None and service.housing_material:
        housing = drive.material("housing").get("thermal_expansion")
    if housing is None:
        key = "housing_expansion" if service.housing_material else "housing_material"
        warnings.append(f"Without service.{key} the housing is taken to keep its size.")
    try:
        rises = temperature_rises(drive, drive.duty("speed"))
    except InputError as lack:
        rises = (0.0, 0.0)
        warnings.append(f"The teeth's own heat is left out of the backlash. {lack}")

    conditions = ends if plastic else []
    for ambient in sorted({min(given), max(given)}):
        around = (housing or 0) * (ambient - ROOM)
        warm, cold = (
            [expansion * (ambient + rise - ROOM) for expansion, rise in zip(expansions, extra, strict=True)]
            for extra in (rises, (0.0, 0.0))
        )
        running = f"running {max(rises):.0f} K warmer" if any(rises) else "running"
        conditions += [
            Condition(
                f"at {ambient:g} °C, {running}, moist and closest{largest}",
                warm[0] + swells[0],
                warm[1] + swells[1],
                around,
                -tolerance,
                plastic,
            ),
            Condition(
                f"at {ambient:g} °C, at rest, dry and farthest{smallest}",
                cold[0],
                cold[1],
                around + service.housing_swell,
                tolerance,
                -plastic,
            ),
        ]
    return conditions
