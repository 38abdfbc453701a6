"""The involute gear that lies nearest to points about a known axis, and how far they are from it."""

from dataclasses import dataclass

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.geometry.gear import Gear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import Line
from cavitygeo.geometry.tooth import gear_outline
from cavitygeo.measure.align import Pose
from cavitygeo.measure.identify_axis import some
from cavitygeo.measure.identify_pitch import Flank, PitchReading, readings
from cavitygeo.measure.identify_relief import fit_relieved
from cavitygeo.measure.identify_tooth import FINEST, fit_flank, fit_root, fit_tip
from cavitygeo.measure.template import Template, robust_spread, samples
from cavitygeo.reading.drawing import Drawing

_FLANK = ["flank", "relief"]


@dataclass(frozen=True)
class Involute:
    """The nearest involute gear. `off` is the file's greatest distance from its flank, tip and root:
    of any point in a drawing, and of the mean tooth in a scan. `sag` is that of a drawing's chords.
    `unsure` names the radii that rest on a single corner of the tooth.
    """

    gear: Gear
    reading: PitchReading
    others: list[PitchReading]
    pose: Pose
    off: dict[str, float]
    rms: float
    strays: int
    sag: float
    flank_places: int
    unsure: list[str]


def nearest_involute(
    points: Array,
    ring: Array,
    center: complex,
    teeth: int,
    whole: bool,
    probe: float,
    drawing: Drawing | None,
    scale: float,
    relieved: bool = False,
) -> Involute | None:
    """None if the points on the flanks are too few, or no involute tooth could have them.

    With `relieved`, the gear has a tip relief.
    """
    few, ring = some(points, 12_000), some(ring, 12_000)
    ends = [0, 100] if drawing else [1, 99]
    low, high = np.percentile(np.abs(ring - center), ends)
    height = (np.abs(few - center) - low) / (high - low)
    band = few[(height > 0.4) & (height < 0.88)][:3000]
    if teeth < 4 or len(band) < 8 or np.ptp(np.abs(band - center)) < 0.1 * (high - low):
        return None
    fits = {}
    # A sector's count is only as sure as its axis.
    for count in [teeth] if whole else range(max(teeth - 2 - teeth // 30, 4), teeth + 3 + teeth // 30):
        local = ring - center
        phase = np.angle(((np.abs(local) - np.abs(local).mean()) * np.sign(local) ** count).sum())
        fits[count] = fit_flank(band, Pose(center, float(phase) / count), count, probe)
    teeth = min(fits, key=lambda count: fits[count][3])
    pose, base, start, scatter = fits[teeth]
    low, high = np.percentile(np.abs(ring - pose.center), ends).tolist()
    few = few[np.abs(np.abs(few - pose.center) - (low + high) / 2) < 0.6 * (high - low)]
    tip, root, relief = high - probe, low - probe, None
    if relieved:
        height = (np.abs(few - pose.center) - low) / (high - low)
        band = few[(height > 0.35) & (height < 0.96)][:3000]
        pose, base, start, scatter, relief = fit_relieved(band, pose, teeth, probe, base, start)
        if drawing and scatter > 0.002 * (high - low):
            return None
    try:
        # The second time round the whole flank counts, since it is then known where it ends.
        for again in (False, True):
            rolls = np.sqrt(np.maximum(np.percentile(np.abs(band - pose.center), [0, 100]) ** 2 - base**2, 0))
            slack = max(5e-4, scatter)
            flank = Flank(teeth, base, start, tip, root, (max(rolls[0] - probe, 0), max(rolls[1] - probe, 0)))
            reading, *others = readings(flank, slack)
            local = pose.local(few)
            gear = relief.on(reading.gear) if relief else reading.gear
            gear = fit_root(fit_tip(gear, local, probe, scatter), local, probe, scatter)
            tip, root, outline = gear.tip_diameter / 2, gear.root_diameter / 2, gear_outline(gear)
            template, roles = Template.of(outline), samples(outline)[1]
            match = template.match(local)
            on_flank = np.isin(roles[match.index], _FLANK) & (np.abs(local) > 1.0005 * base)
            on_flank &= np.abs(match.distance - probe) < 5 * slack
            if not again and on_flank.sum() >= len(band) / 2:
                band = few[on_flank][:6000]
                if relief:
                    pose, base, start, scatter, relief = fit_relieved(band, pose, teeth, probe, base, start)
                else:
                    pose, base, start, scatter = fit_flank(band, pose, teeth, probe)
    except InputError:
        return None
    local = pose.local(points)
    if not drawing:
        local = local[np.abs(np.abs(local) - (low + high) / 2) < 0.6 * (high - low)]
    match = template.match(local)
    distance, role = match.distance - probe, roles[match.index]
    zones = {"flank": np.isin(role, _FLANK), "tip": np.isin(role, ["tip", "tip_round"])}
    zones["root"] = ~zones["flank"] & ~zones["tip"]
    if drawing:
        off = {name: float(np.abs(distance[zone]).max(initial=0)) for name, zone in zones.items()}
        kept, sag = np.ones(len(local), bool), _sag(drawing, scale, pose, template)
    else:
        place = (1 + match.index * min(6 + len(local) // 400, 40) // len(roles)) * match.side
        off = {name: _mean_tooth(distance[zone], place[zone]) for name, zone in zones.items()}
        kept, sag = np.abs(distance) <= max(5 * robust_spread(distance), 2 * max(off.values()), FINEST), 0.0
    radii = np.sort(np.abs(local[np.abs(local) > outline.form_diameter / 2 - 0.01 * gear.module]))
    places = len(np.unique(np.round((radii - tip) / (0.05 * gear.module))))
    rms = float(np.sqrt(np.mean(distance[kept] ** 2)))
    unsure = [
        name
        for name, own in (("tip", "tip_round"), ("root", "fillet"))
        if (role == own).any() and np.ptp(np.abs(local[role == own])) < 1e-3 * gear.module
    ]
    listed = _worth_listing(others, slack, reading)
    return Involute(gear, reading, listed, pose, off, rms, int((~kept).sum()), sag, places, unsure)


def _worth_listing(others: list[PitchReading], slack: float, chosen: PitchReading) -> list[PitchReading]:
    """The next that fit as well; and if the chosen one is no standard gear, the nearest that are."""
    near = [other for other in others if other.standard and other.moved > slack and not chosen.standard]
    near.sort(key=lambda other: other.doubt + other.moved / (0.01 * other.gear.module))
    return [other for other in others if other.moved <= slack][:4] + near[:2]


def _mean_tooth(distance: Array, place: Array) -> float:
    """The greatest median distance at one place of the tooth."""
    places, counts = np.unique(place, return_counts=True)
    return max(
        (
            abs(float(np.median(distance[place == p])))
            for p in places[counts >= min(20, counts.max(initial=0))]
        ),
        default=0.0,
    )


def _sag(drawing: Drawing, scale: float, pose: Pose, template: Template) -> float:
    """How much farther the middle of a line lies from the gear than its ends do."""
    lines = [s for piece in drawing.pieces for s in piece.segments if isinstance(s, Line)]
    if not lines:
        return 0.0
    points = np.array([[line.start, (line.start + line.end) / 2, line.end] for line in lines]) * scale
    start, middle, end = template.match(pose.local(points.ravel())).distance.reshape(-1, 3).T
    return float(np.abs(middle - (start + end) / 2).max())
