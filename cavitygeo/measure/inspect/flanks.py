"""The involute flanks of an inspected level together: their base circle, thickness and positions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, named
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.involute import fit_involutes, unwound
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.lands import Lands
from cavitygeo.measure.inspect.nominal import Nominal
from cavitygeo.measure.inspect.profile import SIDES, SPARSE, Flank, Profile, measure_flanks
from cavitygeo.measure.inspect.traces import Traces, smooth_traces
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.runs import Run, described

FLANK_SIZES = ("base_diameter", "pressure_angle", "tooth_thickness", "mean_profile_slope")

_RELIEF_MARGIN = 0.02  # In modules. A real relief may start a little low.
# A run may lie this many times as far off as its tooth's flanks, and still be their deviation.
_RUN_MARGIN = 1.2
# A zone has another form if it lies this many times as far off as size and thickness explain.
_FORM_MARGIN = 1.5


@dataclass(frozen=True, kw_only=True)
class Flanks:
    """`each` has the scanned flanks, about the datum. `sizes` has FLANK_SIZES and the count of `teeth_scanned`.

    `pitch` has for each side how far every flank lies counterclockwise of its place, and `runout` a ball's height in
    every gap; both are NaN where flanks were not scanned. `left_out` are the runs that no deviation takes in.
    """

    profile: Profile
    each: list[Flank]
    sizes: dict[str, float]
    pitch: dict[int, Array]
    runout: Array
    traces: Traces
    noise_traces: Traces
    left_out: tuple[Run, ...]
    findings: tuple[Finding, ...]

    @property
    def points_each(self) -> int:
        """How many points a typical flank has in its evaluation range."""
        return int(np.median([len(flank.indices) for flank in self.each]))

    @property
    def sparse(self) -> bool:
        return self.points_each < SPARSE


def inspect_flanks(
    scan: Deviations, nominal: Nominal, gear: InvoluteGear, lands: Lands, about_datum: Array | None
) -> Flanks:
    """Sizes are taken about the teeth's own center, and so is all else unless points `about_datum` are given."""
    outline = nominal.outline
    reach = gear.rack_reach if nominal.steel else nominal.design.mate_reach
    profile = Profile.of(
        gear, outline, reach, lands.root or outline.root_radius, lands.tip or outline.tip_radius
    )
    flanks = measure_flanks(scan.points, profile, scan)
    whole = [flank for flank in flanks if not lands.short[flank.tooth]]
    if not _has_both_sides(whole):
        raise refusal(
            "sparse-scan",
            f"{scan.located.scan.path} has too few points on the flanks. Each needs 3 or more, well spread.",
        )
    left_out = _left_out(scan, flanks)
    zones = _other_forms(scan, lands)
    findings = [
        *_about_runs(scan, left_out),
        *(Finding("other-form", scan.other_form(zone)) for zone in zones),
    ]
    base_diameter, thickness = _fit_involute(scan, _on_involute(scan, whole, gear, zones), gear)
    if about_datum is None:
        other = "the rim" if gear.internal else "a bore"
        text = f"The axis is the teeth's own center, so eccentricity to {other} is not in runout or pitch."
        findings.append(Finding("own-center", text, "--datum"))
    else:
        flanks = measure_flanks(about_datum, profile, scan) or whole
    if len(flanks) < 2 * outline.teeth:
        count = f"{len(flanks)} of {2 * outline.teeth}"
        text = f"Only {count} flanks were scanned: too few for cumulative pitch and runout."
        findings.append(Finding("missing-flanks", text))
    transverse_angle = math.acos(min(base_diameter / gear.pitch_diameter, 1))
    pitch, runout = _positions(flanks, profile)
    traces, noise_traces = smooth_traces(
        scan.points if about_datum is None else about_datum, flanks, profile, scan
    )
    return Flanks(
        profile=profile,
        each=flanks,
        sizes={
            "teeth_scanned": len({flank.tooth for flank in flanks}),
            "base_diameter": base_diameter,
            "pressure_angle": math.degrees(math.atan(math.tan(transverse_angle) / gear.transverse_factor)),
            "tooth_thickness": thickness / gear.transverse_factor,
            "mean_profile_slope": float(np.mean([flank.slope for flank in flanks])),
        },
        pitch=pitch,
        runout=runout,
        traces=traces,
        noise_traces=noise_traces,
        left_out=left_out,
        findings=tuple(findings),
    )


def _has_both_sides(flanks: list[Flank]) -> bool:
    return {flank.side for flank in flanks} == SIDES.keys()


def _on_involute(scan: Deviations, flanks: list[Flank], gear: InvoluteGear, zones: list[str]) -> list[Flank]:
    """The flanks without their points on a tip relief, or in `zones` whose form is not the design's."""

    def only(flanks: list[Flank], kept: Array) -> list[Flank]:
        trimmed = [replace(flank, indices=flank.indices[kept[flank.indices]]) for flank in flanks]
        return [flank for flank in trimmed if len(flank.indices) >= 2]

    # A fillet or rounding that the design lacks is a deviation, but it is no part of the involute.
    outside_zones = only(flanks, ~np.isin(scan.zone, zones))
    if _has_both_sides(outside_zones):
        flanks = outside_zones
    if gear.tip_relief:
        top = scan.pose.size * gear.tip_relief_diameter / 2 - _RELIEF_MARGIN * gear.module
        flanks = only(flanks, np.abs(scan.points) < top)
        if not _has_both_sides(flanks):
            raise refusal(
                "sparse-scan",
                f"The scan has too few points on the involute, below {named('gear.tip_relief_diameter')}, to give "
                "the base diameter and the thickness. Scan the flanks more densely.",
            )
    return flanks


def _fit_involute(scan: Deviations, flanks: list[Flank], gear: InvoluteGear) -> tuple[float, float]:
    """The base diameter that fits all flanks best, and their mean arc thickness at the nominal pitch circle."""
    number = np.repeat(range(len(flanks)), [len(flank.indices) for flank in flanks])
    pitch = 2 * np.pi / scan.outline.teeth
    points = np.concatenate(
        [scan.points[flank.indices] * np.exp(-1j * pitch * flank.tooth) for flank in flanks]
    )
    folded = points.real + 1j * gear.side * np.abs(points.imag)
    base_radius, starts = fit_involutes(folded, number, gear.base_diameter / 2)
    sides = np.array([flank.side for flank in flanks])
    start = (starts[sides > 0].mean() + starts[sides < 0].mean()) / 2
    half_angle = gear.side * (start - unwound(gear.pitch_diameter / 2, base_radius))
    return 2 * base_radius, float(gear.pitch_diameter * half_angle)


def _positions(flanks: list[Flank], profile: Profile) -> tuple[dict[int, Array], Array]:
    """For each side, how far each flank lies counterclockwise of its place; and a ball's height in each gap."""
    gear = profile.gear
    normal = {side: np.full(profile.outline.teeth, np.nan) for side in SIDES}
    for flank in flanks:
        normal[flank.side][flank.tooth] = flank.position
    along = gear.diameter_at(abs(profile.middle)) / gear.base_diameter
    places = {side: side * along * (values - np.nanmean(values)) for side, values in normal.items()}
    return places, ball_heights(normal[1] + np.roll(normal[-1], -1), gear, profile.middle)


def ball_heights(excess: Array, gear: InvoluteGear, roll: float) -> Array:
    """How high a ball that touches at this `roll` length stands in gaps whose two flanks together have an `excess`."""
    wedge = gear.side * (2 * roll / gear.base_diameter - gear.start_angle + math.pi / gear.teeth)
    return excess / (2 * math.sin(wedge))


def _left_out(scan: Deviations, flanks: list[Flank]) -> tuple[Run, ...]:
    """The runs that the flanks' deviations do not take in.

    A tooth that is out of place takes its fillets and corners along, and its pitch deviation stands for them.
    """
    offset, seen = np.abs(scan.offset), np.zeros(scan.outline.teeth)
    for flank in flanks:
        seen[flank.tooth] = max(seen[flank.tooth], offset[np.append(flank.indices, flank.above)].max())
    explained = np.where(seen > scan.run_limit / 2, _RUN_MARGIN * seen + scan.run_limit, 0)
    return tuple(run for run in scan.runs if (offset[run.indices] > explained[scan.tooth[run.indices]]).any())


def _other_forms(scan: Deviations, lands: Lands) -> list[str]:
    """A wrong size or thickness moves a land and the flanks. These are the zones whose form goes beyond both."""
    radii = {"tip": (lands.tip, scan.outline.tip_radius), "root": (lands.root, scan.outline.root_radius)}
    zones = []
    for zone, (radius, wanted) in radii.items():
        explained = abs(scan.shared("flank")) + abs((radius or wanted) - wanted)
        if abs(scan.shared(zone)) > _FORM_MARGIN * explained + 2 * scan.run_limit:
            zones.append(zone)
    return zones


def _about_runs(scan: Deviations, left_out: tuple[Run, ...]) -> Iterator[Finding]:
    if left_out:
        yield Finding(
            "points-off-outline",
            f"{scan.name} has points off the outline that no deviation takes in, so no class is given: "
            f"{described(left_out)}. Look there for flash, dirt or damage.",
        )
    if counted := [run for run in scan.runs if not any(run is other for other in left_out)]:
        yield Finding(
            "points-off-outline",
            f"{scan.name} has points off the outline, which the deviations include: {described(counted)}.",
        )
