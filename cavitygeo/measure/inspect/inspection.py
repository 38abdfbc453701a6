"""A scan held against the nominal part, or against the cavity."""

import math
from dataclasses import dataclass, replace
from typing import Literal, cast

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import fit_involutes, unwound
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.inspect.diameters import find_bore, find_rim, land_radii, ovality_of, short_teeth
from cavitygeo.measure.inspect.evidence import other_forms, run_remarks, sort_runs
from cavitygeo.measure.inspect.old_runs import find_runs, on_or_outside
from cavitygeo.measure.inspect.old_survey import Survey
from cavitygeo.measure.inspect.profile import Flank, Profile, below_relief, measure_flanks
from cavitygeo.measure.inspect.traces import Traces, smooth_traces
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import robust_spread
from cavitygeo.measure.scan.registration import Pose, pose_columns
from cavitygeo.measure.scan.runs import Run, stray_data
from cavitygeo.measure.scan.template import Template, samples

Datum = Literal["auto", "bore", "rim", "teeth", "origin"]


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """`points` are on the surface, about the datum axis, with tooth 1 near +X. Lengths are mm.

    `left_out` are runs of points off the outline that no deviation takes in; `counted` are the others.
    """

    profile: Profile
    datum: str
    measured: dict[str, float | list[float] | None]
    deviations: dict[str, float | None]
    flanks: list[Flank]
    traces: Traces
    noise_traces: Traces
    pitch: dict[int, Array]
    runout: Array
    points: Array
    left_out: list[Run]
    counted: list[Run]
    strays: dict[str, float | None]
    warnings: list[str]


def inspect_scan(
    located: Located, gear: InvoluteGear, outline: Outline, reach: float, probe: float, datum: Datum
) -> Inspection:
    """`reach` is the roll length at which the active flank starts."""
    name, warnings = located.scan.path.name, list(located.findings)
    template, pose = Template(samples(outline)[0], outline.teeth), located.pose
    surface = on_or_outside(located, outline)
    points, banded = located.points[surface], located.on_teeth[surface]
    if probe:
        points = (
            points
            - probe * np.exp(1j * pose.rotation) * template.match(pose.local(points) / pose.size).normal
        )
    whole = located.arc > 1.5 * np.pi
    bore, rim = find_bore(located, outline, probe), find_rim(located, outline, probe)
    if located.arc > np.pi:
        pose = _centered(points[banded], pose, template, gear)
    elif circle := bore or rim:
        pose = _turned(points[banded], replace(pose, center=circle[0]), template)
    else:
        warnings.append(
            f"{name} covers less than half the gear and has no bore, so the center is uncertain and leans on "
            "the design's size. Do not trust its diameters."
        )
    pose = pose.numbered(outline.teeth, located.pose.rotation)
    local = pose.local(points)
    sized = outline.scaled(pose.size)
    shape = Template(samples(sized)[0], outline.teeth)
    survey = Survey.of(local, shape, shape.match(local), sized, 0, 0.003 + 0.005 * gear.module)
    runs, lone = find_runs(survey, survey.off, located.arc)
    drawn = located.scan.rows is None
    short = short_teeth(land_radii(local[banded], outline, gear, True, drawn), gear)
    tips, roots = (land_radii(local[~survey.off], outline, gear, at_tip, drawn) for at_tip in (True, False))
    if short.any():
        numbers = ", ".join(map(str, np.flatnonzero(short) + 1))
        warnings.append(f"Tooth {numbers} is short or broken off, and is left out of the sizes.")
    tips[short] = np.nan
    tip, root = (float(np.nanmean(radii)) if np.isfinite(radii).any() else None for radii in (tips, roots))
    if missing := [place for place, radius in (("tips", tip), ("roots", root)) if radius is None]:
        warnings.append(
            f"{name} has no points in the middle of the {' or '.join(missing)}, so no such diameter."
        )
    profile = Profile.of(gear, outline, reach, root or outline.root_radius, tip or outline.tip_radius)
    flanks, noise = measure_flanks(local, profile, lone)
    own_flanks = [flank for flank in flanks if not short[flank.tooth]]
    if {flank.side for flank in own_flanks} != {-1, 1}:
        raise InputError(
            f"{located.scan.path} has too few points on the flanks. Each needs 3 or more, well spread."
        )
    left_out, counted, strays = sort_runs(survey, runs, lone, flanks)
    zones = other_forms(survey, tip, root)
    warnings += run_remarks(name, left_out, counted) + [survey.other_form(name, zone) for zone in zones]
    # A fillet or rounding that the design lacks is a deviation, but it is no part of the involute.
    involute = [replace(f, indices=f.indices[~np.isin(survey.zone[f.indices], zones)]) for f in own_flanks]
    involute = [flank for flank in involute if len(flank.indices) >= 2]
    if {flank.side for flank in involute} != {-1, 1}:
        involute = own_flanks
    involute = below_relief(involute, local, gear, pose.size)
    base_diameter, thickness = _involute(local, involute, gear, outline.teeth)

    axes = {name: circle[0] for name, circle in (("bore", bore), ("rim", rim)) if circle}
    axes |= {"teeth": pose.center, "origin": 0j}
    datum = cast(Datum, next(iter(axes))) if datum == "auto" else datum
    if datum == "rim" and not gear.internal:
        raise InputError("--datum rim is for a ring gear. Use bore, teeth or origin.")
    if datum not in axes:
        raise InputError(
            f"{located.scan.path} shows no {datum}. Scan 8 points or more on it, or use --datum teeth or origin."
        )
    axis = axes[datum]
    if abs(axis - pose.center) > 0.2 * gear.module:
        raise InputError(
            f"The teeth's center lies {mm(abs(axis - pose.center))} from the {datum}, too far for that to be "
            "the gear's axis. Use --datum teeth."
        )
    if datum == "teeth":
        other = "the rim" if gear.internal else "a bore"
        warnings.append(
            f"The axis is the teeth's own center, so eccentricity to {other} is not in runout or pitch."
        )
    else:
        local = replace(pose, center=axis).local(points)
        flanks = measure_flanks(local, profile, lone)[0] or own_flanks
    places, runout = _positions(flanks, profile)
    ovality, direction = ovality_of(tips, pose) if whole else (None, None)
    measured: dict[str, float | list[float] | None] = {
        "teeth": outline.teeth,
        "teeth_scanned": len({flank.tooth for flank in flanks}),
        "center": [pose.center.real, pose.center.imag],
        "rotation": math.degrees(pose.rotation),
        "tip_diameter": tip and 2 * tip,
        "root_diameter": root and 2 * root,
        "base_diameter": base_diameter,
        "pressure_angle": math.degrees(
            math.atan(math.tan(math.acos(min(base_diameter / gear.pitch_diameter, 1))) / gear.stretch)
        ),
        "tooth_thickness": thickness / gear.stretch,
        "bore_diameter": 2 * bore[1] if bore else None,
        "outer_diameter": 2 * rim[1] if rim else None,
        "eccentricity": None if datum == "teeth" or located.arc <= np.pi else abs(axis - pose.center),
        "ovality": ovality,
        "ovality_direction": direction,
        "mean_profile_slope": float(np.mean([flank.slope for flank in flanks])),
        "noise": noise,
    }
    warnings += _remarks(name, flanks, noise, outline, ovality, direction)
    deviations = _deviations(flanks, places, runout, outline.teeth == gear.teeth)
    traces, noise_traces = smooth_traces(local, lone, flanks, profile, noise)
    return Inspection(
        profile=profile,
        datum=datum,
        measured=measured,
        deviations=deviations,
        flanks=flanks,
        traces=traces,
        noise_traces=noise_traces,
        pitch=places,
        runout=runout,
        points=local[banded | ~lone],
        left_out=left_out,
        counted=counted,
        strays=stray_data(survey.offset[strays]),
        warnings=warnings,
    )


def _turned(points: Array, pose: Pose, template: Template) -> Pose:
    """The rotation that suits a given center."""
    local = pose.local(points)
    high = local[template.outward * (np.abs(local) - np.median(np.abs(local))) > 0]
    pose = pose.moved(0, 0, float(np.angle((np.sign(high) ** template.teeth).sum())) / template.teeth)
    for _ in range(5):
        match = template.match(local := pose.local(points))
        column = pose_columns(local, match.normal)[:, 2]
        steep = np.abs(column) > 0.6 * np.abs(local)
        turns = -match.distance[steep] / column[steep]
        pose = pose.moved(
            0,
            0,
            float(np.mean([np.median(half) for s in (-1, 1) if len(half := turns[match.side[steep] == s])])),
        )
    return pose


def _centered(points: Array, pose: Pose, template: Template, gear: InvoluteGear) -> Pose:
    """The center of the teeth, with each free to turn, so that pitch errors cannot pull it aside."""
    for _ in range(3):
        local = pose.local(points) / pose.size
        local = local[gear.side * (np.abs(local) - abs(template.points[-1])) > 0.6 * gear.module]
        match = template.match(local)
        x, y, turn = pose_columns(local, match.normal).T
        on_tip, height = np.abs(turn) < 0.3 * np.abs(local), np.abs(local) - np.abs(local).mean()
        shape = [on_tip, ~on_tip, ~on_tip * height]
        if template.teeth > 4:
            shape += [
                (local * match.normal.conj()).real * wave
                for wave in (np.sign(local) ** 2).view(float).reshape(-1, 2).T
            ]
        table = np.column_stack([x, y, *shape, -match.distance])
        weight = np.abs(match.distance) < 0.15 * gear.module
        for _ in range(3):
            own = np.array([np.bincount(match.tooth, weight * turn * column) for column in table.T])
            freed = (
                table
                - turn[:, None] * (own / (np.bincount(match.tooth, weight * turn**2) + 1e-9)).T[match.tooth]
            )
            solution = np.linalg.lstsq(freed[weight, :-1], freed[weight, -1], rcond=1e-9)[0]
            left = freed[:, -1] - freed[:, :-1] @ solution
            weight = np.abs(left) < max(4 * robust_spread(left), 1e-3)
        pose = pose.moved(solution[0] * pose.size, solution[1] * pose.size, 0)
    return pose


def _involute(local: Array, flanks: list[Flank], gear: InvoluteGear, teeth: int) -> tuple[float, float]:
    """The base diameter that fits all flanks best, and their mean arc thickness at the nominal pitch circle."""
    number = np.repeat(range(len(flanks)), [len(flank.indices) for flank in flanks])
    points = np.concatenate([local[f.indices] * np.exp(-2j * np.pi * f.tooth / teeth) for f in flanks])
    base_radius, starts = fit_involutes(
        points.real + 1j * gear.side * np.abs(points.imag), number, gear.base_diameter / 2
    )
    sides = np.array([flank.side for flank in flanks])
    start = (starts[sides > 0].mean() + starts[sides < 0].mean()) / 2
    return 2 * base_radius, float(
        gear.side * gear.pitch_diameter * (start - unwound(gear.pitch_diameter / 2, base_radius))
    )


def _positions(flanks: list[Flank], profile: Profile) -> tuple[dict[int, Array], Array]:
    """For each side, how far each flank lies counterclockwise of its place; and a ball's height in each gap."""
    gear, teeth = profile.gear, profile.outline.teeth
    normal = {side: np.full(teeth, np.nan) for side in (1, -1)}
    for flank in flanks:
        normal[flank.side][flank.tooth] = flank.position
    along = gear.diameter_at(abs(profile.middle)) / gear.base_diameter
    wedge = gear.side * (2 * profile.middle / gear.base_diameter - gear.start_angle + math.pi / gear.teeth)
    places = {side: side * along * (values - np.nanmean(values)) for side, values in normal.items()}
    return places, (normal[1] + np.roll(normal[-1], -1)) / (2 * math.sin(wedge))


def _deviations(
    flanks: list[Flank], places: dict[int, Array], runout: Array, geared: bool
) -> dict[str, float | None]:
    """The worst of each kind. Cumulative pitch and runout need every tooth."""
    steps = np.abs(np.concatenate([np.roll(values, -1) - values for values in places.values()]))
    complete = geared and bool(np.isfinite(runout).all())
    return {
        "profile_slope": max((flank.slope for flank in flanks), key=abs),
        "profile_form": max(flank.form for flank in flanks),
        "profile_total": max(flank.total for flank in flanks),
        "single_pitch": float(np.nanmax(steps)) if geared and np.isfinite(steps).any() else None,
        "cumulative_pitch": max(float(np.ptp(values)) for values in places.values()) if complete else None,
        "runout": float(np.ptp(runout)) if complete else None,
    }


def _remarks(
    name: str,
    flanks: list[Flank],
    noise: float,
    outline: Outline,
    ovality: float | None,
    direction: float | None,
) -> list[str]:
    remarks, count = [], int(np.median([len(flank.indices) for flank in flanks]))
    if count < 12:
        remarks.append(
            f"{name} has only about {count} points a flank, so form and total deviation may read low."
        )
    elif noise > 0.0005:
        remarks.append(
            f"The points scatter by {noise * 1e3:.1f} µm rms, which makes form and total deviation read high."
        )
    if len(flanks) < 2 * outline.teeth:
        remarks.append(
            f"Only {len(flanks)} of {2 * outline.teeth} flanks were scanned: too few for cumulative pitch and runout."
        )
    if ovality and ovality > max(0.01, 0.0006 * outline.outer_radius):
        remarks.append(
            f"The gear is oval by {mm(ovality)}, with its long axis at {direction:.0f}° in the scan. Plastic shrinks "
            "differently along and across its flow, so look for a side gate on that axis or square to it."
        )
    return remarks
