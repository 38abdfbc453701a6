"""The 95% interval of every size of an inspected level, and the sizes that need no axis."""

import math
from dataclasses import replace

import numpy as np

from cavitygeo.measure.inspect.around import LEAST_ERROR, Around, Ends
from cavitygeo.measure.inspect.lands import Lands, ellipse_terms
from cavitygeo.measure.inspect.readings import FlankLines, Readings
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.statistics import Estimate, coverage_factor, joint_coverage_factor

LOCAL_SIZES = ("base_pitch", "span_over_two")

# Of the radius. If the teeth's distance from the axis is less sure than this, an eighth of a usual shrinkage, then
# nothing that depends on it is given.
_LOOSEST_RADIUS = 0.0025
_FEWEST_ON_CIRCLE = 8  # A circle that the file gives as such is taken to rest on so many points.


def axis_margin(readings: Readings) -> float:
    """The margin of the scanned teeth's distance from the axis, as it stands for that of all teeth."""
    feet = readings.scan.feet[~readings.scan.outliers]
    few = feet[:: 1 + len(feet) // 500]
    moves = readings.unseen.distances(few, np.sign(few), with_axis=True).mean(axis=0)
    return coverage_factor() * float(np.linalg.norm(moves))


def axis_is_determined(readings: Readings) -> bool:
    coverage = readings.scan.coverage
    if coverage.center_given or coverage.arc > np.pi:
        return True
    return axis_margin(readings) < _LOOSEST_RADIUS * readings.scan.outline.outer_radius


def land_margins(lands: Lands, readings: Readings) -> dict[str, float]:
    """The margins of the diameters, the whole depth and the ovality, for those that the scan has."""
    zones = {zone: readings.land(radii, zone) for zone, radii in lands.radii.items()}
    margins = {f"{zone}_diameter": 2 * around.mean().margin for zone, around in zones.items()}
    if len(zones) == 2:
        tips, roots = zones["tip"], zones["root"]
        of_tips = tips.mean(tips.mean_moves - roots.mean_moves)
        margins["whole_depth"] = math.hypot(of_tips.margin, roots.mean(np.zeros(1)).margin)
    if lands.ovality is not None:
        margins["ovality"] = _ovality_margin(zones["tip"])
        share = margins["ovality"] / max(lands.ovality, LEAST_ERROR)
        margins["ovality_direction"] = math.degrees(math.asin(share)) / 2 if share < 1 else 90.0
    return margins


def _ovality_margin(tips: Around) -> float:
    everywhere = np.ones(len(tips.values), bool)
    weights = ellipse_terms(tips.seen)
    errors = weights @ tips.moves[tips.seen] - ellipse_terms(everywhere) @ tips.moves
    scatter = tips.mean(np.zeros(1)).margin / coverage_factor() * math.sqrt(tips.seen.sum())
    variance = ((errors**2).sum(axis=1) + scatter**2 * (weights**2).sum(axis=1)).max()
    return 4 * joint_coverage_factor(2) * math.sqrt(variance)


def diameter_ends(lands: Lands, readings: Readings) -> dict[str, Ends]:
    """The least and greatest diameter across opposite tips, and across opposite roots.

    Where the opposite one was not scanned, a land's own radius counts twice.
    """
    ends = {}
    for zone, radii in lands.every_radius.items():
        land = readings.land(radii, zone).filtered()
        across = land + land.shifted(len(radii) // 2)
        twice = land.scaled(2)
        paired = across.seen | ~land.seen
        diameters = replace(
            across,
            values=np.where(paired, across.values, twice.values),
            moves=np.where(paired[:, None], across.moves, twice.moves),
            errors=np.where(paired[:, None], across.errors, twice.moves - across.moves + across.errors),
        )
        ends[f"{zone}_diameter"] = diameters.ends()
    return ends


def flank_margins(lines: FlankLines) -> dict[str, float]:
    """The margins of the sizes that come from the involute."""
    gear, sizes = lines.flanks.profile.gear, lines.flanks.sizes
    slope = _over_both_sides(lines.slopes(1), lines.slopes(-1)).margin / 2
    base = slope / lines.length * gear.base_diameter
    roll = gear.side * float(gear.roll_length(gear.pitch_diameter / 2))
    along_normal = _over_both_sides(lines.at(1, roll), lines.at(-1, roll)).margin
    smaller = math.acos(min((sizes["base_diameter"] - base) / gear.pitch_diameter, 1))
    larger = math.acos(min((sizes["base_diameter"] + base) / gear.pitch_diameter, 1))
    return {
        "base_diameter": base,
        "pressure_angle": math.degrees(smaller - larger) / 2,
        "tooth_thickness": along_normal / math.cos(gear.alpha) / gear.transverse_factor,
        "mean_profile_slope": slope,
    }


def _over_both_sides(one: Around, other: Around) -> Estimate:
    """The sum of two sides' means. Its scatter is taken tooth by tooth, so that errors of pitch drop out."""
    return (one + other).mean(one.mean_moves + other.mean_moves)


def local_sizes(lines: FlankLines) -> dict[str, Estimate]:
    """The normal base pitch and the span over two teeth, which two neighboring teeth give without any axis.

    The span is a tooth's base thickness and one base pitch, from the flanks' mean lines. An anvil need not reach it.
    """
    profile = lines.flanks.profile
    gear = profile.gear
    pitch = math.pi * gear.base_diameter / gear.teeth
    steps = [
        lines.at(side, profile.middle + pitch / 2).shifted(side)
        + lines.at(side, profile.middle - pitch / 2).scaled(-1)
        for side in (1, -1)
    ]
    steps = [step for step in steps if step.seen.any()]
    if not steps or profile.outline.teeth != gear.teeth:
        return {}
    moves = np.mean([step.mean_moves for step in steps], axis=0)
    means = [step.mean(moves) for step in steps]
    error = math.hypot(*(mean.error for mean in means)) / len(means)
    freedom = sum(mean.freedom for mean in means)
    value = pitch + float(np.mean([mean.value for mean in means]))
    base_pitch = Estimate(value, error, freedom, means[0].systematic)
    sizes = {"base_pitch": base_pitch}
    thickness = gear.base_diameter * gear.start_angle
    teeth = lines.at(1, thickness / 2) + lines.at(-1, thickness / 2)
    if teeth.seen.any() and not gear.internal:
        tooth = teeth.mean(teeth.mean_moves + moves)
        span = thickness + tooth.value + base_pitch.value
        sizes["span_over_two"] = replace(tooth, value=span, error=math.hypot(tooth.error, error))
    return {key: size.scaled(gear.base_cosine) for key, size in sizes.items()}


def circle_error(scan: Deviations) -> float:
    """The standard error of a bore's or rim's diameter, and at most that of its center along one axis."""
    points = max(int((~scan.near).sum()), _FEWEST_ON_CIRCLE)
    return math.hypot(2 * scan.noise / math.sqrt(points), 2 * LEAST_ERROR)


def circle_margins(readings: Readings) -> dict[str, float]:
    """The margins of the bore and the rim, and of the eccentricity to the datum."""
    circle = coverage_factor() * circle_error(readings.scan)
    center = coverage_factor() * float(np.linalg.norm(readings.unseen.axis))
    return {"bore_diameter": circle, "outer_diameter": circle, "eccentricity": math.hypot(circle, center)}
