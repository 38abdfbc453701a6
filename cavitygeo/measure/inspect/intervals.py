"""The 95% interval of every deviation of an inspected level, as it would be found on a scan of all teeth."""

import math
from dataclasses import replace

import numpy as np

from cavitygeo.design.sections.limits import Range
from cavitygeo.measure.inspect.around import LEAST_ERROR, Around
from cavitygeo.measure.inspect.deviations import Deviation
from cavitygeo.measure.inspect.iso1328 import LEAST_CUTOFF
from cavitygeo.measure.inspect.profile import SIDES
from cavitygeo.measure.inspect.readings import FlankLines, Readings
from cavitygeo.measure.statistics import coverage_factor, joint_coverage_factor

# Noise alone spreads the worst of a gear's filtered traces over this many of its standard deviations, at most.
_NOISE_RANGE = 8.0
_FILTER_AVERAGES = 0.66  # The Gaussian filter averages the points on this share of its cutoff length.
# All teeth come from one cavity, so their form is assumed to differ by this share of itself.
_FORM_IRREGULARITY = 0.1


def flank_intervals(lines: FlankLines, deviations: dict[str, Deviation]) -> dict[str, Range]:
    """The interval of each deviation that has a value, without its sign. The worse side counts."""
    sides = [_of_side(lines, side) for side in SIDES if np.isfinite(lines.of_flanks("form", side)).any()]
    gaps = lines.flanks.runout
    if deviations["runout"].value is not None:
        middle = lines.flanks.profile.middle
        both = lines.at(1, middle) + lines.at(-1, middle).shifted(1)
        sides.append({"runout": replace(both.scaled(wedge_gain(lines)), values=gaps).ends().width})
    intervals = {}
    for key, deviation in deviations.items():
        if deviation.value is not None:
            lows, highs = zip(*(side[key] for side in sides if key in side), strict=True)
            size = abs(deviation.value)
            intervals[key] = min(max(lows), size), max(*highs, size)
    return intervals


def wedge_gain(lines: FlankLines) -> float:
    """How far a ball in a gap rises, for each mm that one of its flanks stands out."""
    profile = lines.flanks.profile
    gear = profile.gear
    wedge = 2 * profile.middle / gear.base_diameter - gear.start_angle + math.pi / gear.teeth
    return 1 / (2 * abs(math.sin(wedge)))


def _of_side(lines: FlankLines, side: int) -> dict[str, Range]:
    profile, slopes = lines.flanks.profile, lines.slopes(side)
    each_cutoff = lines.flanks.points_each * LEAST_CUTOFF / (profile.limit - profile.start)
    noise = lines.readings.scan.noise / math.sqrt(max(_FILTER_AVERAGES * each_cutoff, 1))
    forms = lines.of_flanks("form", side)
    still = np.zeros((len(forms), 1))
    form = Around(forms, still, still, noise, _FORM_IRREGULARITY * float(np.nanmean(forms)))
    # A slope adds to the total deviation in its own direction.
    steeper = slopes.scaled(math.copysign(1, np.nanmean(slopes.values)))
    total = replace(steeper, values=lines.of_flanks("total", side), noise=math.hypot(noise, slopes.noise))
    intervals = {"profile_slope": slopes.ends().size}
    for key, around in (("profile_form", form), ("profile_total", total)):
        low, high = around.ends().greatest
        intervals[key] = max(min(low, float(np.nanmax(around.values)) - _NOISE_RANGE * noise), 0), high
    # However noisy a trace is, it spans at least the rise of its mean line.
    rise = intervals["profile_slope"][0] * (profile.limit - profile.start) / lines.length
    intervals["profile_total"] = max(intervals["profile_total"][0], rise), intervals["profile_total"][1]
    along = profile.gear.diameter_at(abs(profile.middle)) / profile.gear.base_diameter
    return intervals | _pitch_intervals(lines.at(side, profile.middle).scaled(side * along))


def _pitch_intervals(positions: Around) -> dict[str, Range]:
    steps = positions + positions.shifted(-1).scaled(-1)
    intervals = {"cumulative_pitch": positions.ends().width}
    if steps.seen.any():
        intervals["single_pitch"] = steps.ends().size
    return intervals


def contour_intervals(readings: Readings, deviations: dict[str, Deviation]) -> dict[str, Range]:
    """The intervals of a drawn part's deviations. The extremes keep their signs."""
    scan = readings.scan
    teeth = scan.located.outline.repeats
    outward = np.exp(2j * np.pi * np.arange(teeth) / teeth)
    places = scan.outline.outer_radius * outward
    unscanned = ~np.isin(range(teeth), np.round(np.angle(scan.feet) * teeth / (2 * np.pi)) % teeth)
    # Waves that the scan does not show may lie on the unscanned teeth.
    waves = np.linalg.norm(readings.unseen.moves(places[unscanned], with_axis=True), axis=1).max(initial=0)
    beyond = joint_coverage_factor(max(int(unscanned.sum()), 1)) * float(waves)
    noise = math.hypot(scan.noise, LEAST_ERROR)
    of_one, of_all = coverage_factor() * noise, joint_coverage_factor(len(scan.points)) * noise
    # A tooth's position is a mean over about half of its points.
    position = math.hypot(scan.noise * math.sqrt(2 * (~unscanned).sum() / len(scan.points)), LEAST_ERROR)
    tilt = coverage_factor() * readings.tilt * abs(readings.twist) * scan.outline.outer_radius**2
    of_pitch = 2 * joint_coverage_factor(teeth) * position
    below_and_above = {
        "most_plastic": (of_all + tilt, of_one + tilt + beyond),
        "least_plastic": (of_one + tilt + beyond, of_all + tilt),
        "rms": (noise + tilt, LEAST_ERROR + tilt + float(waves)),
        "single_pitch": (of_pitch, of_pitch + beyond),
        "cumulative_pitch": (of_pitch + 2 * tilt, of_pitch + 2 * tilt),
    }
    intervals = {}
    for key, deviation in deviations.items():
        if deviation.value is not None:
            below, above = below_and_above[key]
            low = deviation.value - below
            intervals[key] = low if key.endswith("plastic") else max(low, 0), deviation.value + above
    return intervals
