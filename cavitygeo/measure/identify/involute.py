"""The involute gear that lies nearest to points about a known axis, and how far they are from it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.errors import InputError
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.tooth import gear_outline
from cavitygeo.measure.identify.distance import flank_is_determined, two_way_distance, zones_of
from cavitygeo.measure.identify.flank import fit_flank, fit_relieved
from cavitygeo.measure.identify.pitch import Flank, PitchCandidate, candidates
from cavitygeo.measure.identify.tooth import fit_root, fit_tip
from cavitygeo.measure.scan.noise import outlier_limit, rms, robust_spread, some
from cavitygeo.measure.scan.registration import Pose, tooth_phase
from cavitygeo.measure.scan.template import Template, samples
from cavitygeo.reading.drawing.contents import Drawing

_LEAST_SLACK = 5e-4  # In mm. A standard gear may lie this far from the flank, however exact the points are.
_SAMPLE, _FLANK_SAMPLE = 12_000, 3000  # Points.
_FLANK, _WITH_RELIEF = (0.4, 0.88), (0.35, 0.96)  # The shares of the depth that are flank on any usual tooth.
_BAND = 0.6  # In tooth depths from mid-height. What lies farther off is no part of the teeth.
_FULL_ROUND = 0.01  # A ring's root land of less than this share of the module is none.


@dataclass(frozen=True)
class Involute:
    """The nearest involute gear. `off` is the file's greatest distance from its flank, tip and root:
    both ways for a drawing, and of the mean tooth for a scan. A drawing's chords count by their ends, and
    `sag` is how far they lie from the gear between those.
    `unsure` names the radii that rest on a single corner of the tooth.
    """

    gear: InvoluteGear
    candidate: PitchCandidate
    others: list[PitchCandidate]
    pose: Pose
    off: dict[str, float]
    rms: float
    strays: int
    sag: float
    flank_determined: bool
    unsure: list[str]


def nearest_involute(
    points: Array,
    toothed: Array,
    center: complex,
    teeth: int,
    whole: bool,
    probe: float,
    drawing: Drawing | None,
    scale: float,
    internal: bool,
    twist: float = 0.0,
    relieved: bool = False,
) -> Involute | None:
    """The gear through `points`; None if too few are on the flanks, or no involute tooth could have them.

    `toothed` are points that show the band of the teeth, and `whole` says that they go all the way round.
    With `relieved`, the gear has a tip relief. With `internal` it is a ring, whose gaps are fitted as teeth.
    The points are a transverse section, which turns by `twist` radians counterclockwise for each mm up.
    """
    few, toothed = some(points, _SAMPLE), some(toothed, _SAMPLE)
    ends = [0, 100] if drawing else [1, 99]
    low, high = np.percentile(np.abs(toothed - center), ends)
    height = (np.abs(few - center) - low) / (high - low)
    band = few[(height > _FLANK[0]) & (height < _FLANK[1])][:_FLANK_SAMPLE]
    if teeth < 4 or len(band) < 8 or np.ptp(np.abs(band - center)) < 0.1 * (high - low):
        return None
    # A sector's count is only as sure as its axis.
    counts = [teeth] if whole else range(max(teeth - 2 - teeth // 30, 4), teeth + 3 + teeth // 30)
    fits = [
        fit_flank(band, Pose(center, tooth_phase(toothed - center, count)), count, probe) for count in counts
    ]
    fit = min(fits, key=lambda fit: fit.scatter)
    low, high = np.percentile(np.abs(toothed - fit.pose.center), ends).tolist()
    few = few[np.abs(np.abs(few - fit.pose.center) - (low + high) / 2) < _BAND * (high - low)]
    tip, root = high - probe, low - probe
    if relieved:
        height = (np.abs(few - fit.pose.center) - low) / (high - low)
        fit = fit_relieved(fit, few[(height > _WITH_RELIEF[0]) & (height < _WITH_RELIEF[1])][:_FLANK_SAMPLE])
        if drawing and fit.scatter > 0.002 * (high - low):
            return None
    try:
        # The second time round the whole flank counts, since it is then known where it ends.
        for again in (False, True):
            pose, scatter = fit.pose, fit.scatter
            slack = max(_LEAST_SLACK, scatter)
            lowest, highest = np.maximum(fit.rolls(np.percentile(fit.radii, [0, 100])), 0)
            rolls = (lowest, highest)
            flank = Flank(fit.teeth, fit.base_radius, fit.start_angle, tip, root, rolls, internal, twist)
            candidate, *others = candidates(flank, slack)
            local = pose.local(few)
            gear = fit.relief.on(candidate.gear.section) if fit.relief else candidate.gear.section
            gear = fit_root(fit_tip(gear, local, probe, scatter), local, probe, scatter, only_radius=internal)
            tip, root, outline = gear.tip_diameter / 2, gear.root_diameter / 2, gear_outline(gear)
            template, roles = Template.of(outline), samples(outline)[1]
            match = template.match(local)
            on_flank = zones_of(roles[match.index])["flank"] & (np.abs(local) > 1.0005 * fit.base_radius)
            on_flank &= np.abs(match.distance - probe) < 5 * slack
            if not again and on_flank.sum() >= len(fit.points) / 2:
                band = few[on_flank][: 2 * _FLANK_SAMPLE]
                fit = fit_relieved(fit, band) if relieved else fit_flank(band, pose, fit.teeth, probe)
    except InputError:
        return None
    local = pose.local(points)
    if not drawing:
        local = local[np.abs(np.abs(local) - (low + high) / 2) < _BAND * (high - low)]
    match = template.match(local)
    distance, role = match.distance - probe, roles[match.index]
    zones = zones_of(role)
    if drawing:
        off, sag = two_way_distance(drawing, scale, pose, outline, gear.module)
        off = {
            name: max(off[name], float(np.abs(distance[zone]).max(initial=0))) for name, zone in zones.items()
        }
        kept = np.ones(len(local), bool)
    else:
        place = (1 + match.index * min(6 + len(local) // 400, 40) // len(roles)) * match.side
        off = {name: _mean_tooth(distance[zone], place[zone]) for name, zone in zones.items()}
        kept = np.abs(distance) <= max(outlier_limit(robust_spread(distance)), 2 * max(off.values()))
        sag = 0.0
    determined = flank_is_determined(np.abs(local) - probe, outline, gear.module)
    unsure = [
        name
        for name, own in (("tip", "tip_round"), ("root", "fillet"))
        if (role == own).any() and np.ptp(np.abs(local[role == own])) < 1e-3 * gear.module
    ]
    gear = _with_helix(gear, candidate.gear)
    listed = _worth_listing(others, slack, candidate)
    found = Involute(
        gear, candidate, listed, pose, off, rms(distance[kept]), int((~kept).sum()), sag, determined, unsure
    )
    return _as_ring(found) if internal else found


def _with_helix(section: InvoluteGear, candidate: InvoluteGear) -> InvoluteGear:
    """The gear of this transverse section, with the candidate's helix and its round figures."""
    if not candidate.lead:
        return section
    return replace(
        section.with_lead(candidate.lead, candidate.hand),
        module=candidate.module,
        pressure_angle=candidate.pressure_angle,
        profile_shift=candidate.profile_shift,
        helix_angle=candidate.helix_angle,
    )


def _as_ring(gap: Involute) -> Involute:
    """The ring whose gaps these teeth fill. Tip and root change places, and a tooth lies half a pitch on."""

    def as_ring(gear: InvoluteGear) -> InvoluteGear:
        addendum = (gear.pitch_diameter - gear.root_diameter) / (2 * gear.module) + gear.profile_shift
        return replace(gear.counterpart, addendum=addendum)

    gear = replace(as_ring(gap.gear), tip_radius=gap.gear.root_radius)
    if gap.gear.tip_radius:
        land = sum(segment.length for segment in gear_outline(gap.gear).find("tip"))
        is_full = land < _FULL_ROUND * gear.module
        gear = (
            replace(gear, root="full")
            if is_full
            else replace(gear, root="radius", root_radius=gap.gear.tip_radius)
        )
    other_end = {"tip": "root", "root": "tip", "flank": "flank"}
    return replace(
        gap,
        gear=gear,
        candidate=replace(gap.candidate, gear=as_ring(gap.candidate.gear)),
        others=[replace(other, gear=as_ring(other.gear)) for other in gap.others],
        pose=gap.pose.moved(0, 0, math.pi / gear.teeth),
        off={name: gap.off[other_end[name]] for name in gap.off},
        unsure=[other_end[name] for name in gap.unsure],
    )


def _worth_listing(
    others: list[PitchCandidate], slack: float, chosen: PitchCandidate
) -> list[PitchCandidate]:
    """The next candidates that fit as well; and if the chosen one is no standard gear, the nearest that are."""
    near = [other for other in others if other.standard and other.moved > slack and not chosen.standard]
    near.sort(key=lambda other: other.penalty + other.moved / (0.01 * other.gear.module))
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
