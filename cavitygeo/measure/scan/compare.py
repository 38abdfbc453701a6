"""From a registration to the `Deviations`: each point's distance and place, the noise, outliers and coverage."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.checks import CHECKS
from cavitygeo.measure.scan.deviations import Coverage, Deviations
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import Neighbors, outlier_limit, trimmed_spread
from cavitygeo.measure.scan.registration import Freedom, Model, Registration
from cavitygeo.measure.scan.runs import find_runs
from cavitygeo.measure.scan.template import Match, Template

# In mm, plus a share of the tooth size. Teeth differ by this much without any defect.
_LEAST_RUN = (0.003, 0.005)
_BELOW_ROOT = 0.2  # In tooth depths. What lies farther behind the roots is a bore or a rim.
_INSIDE_RING = 3  # In tooth depths above the root. What lies farther inside a ring is a hub.
_ROOT_ZONE, _TIP_ZONE = 0.4, 0.85  # Heights in tooth depths, which leave room for any fillet or rounding.

# In tooth sizes.
_BESIDE_CONTOUR = 0.3  # What lies farther from a contour without teeth is another feature.
_ON_SURFACE = 0.7  # Points that lie farther off have no say in the usual distance.
_ANOTHER_FEATURE = 2.25  # Points that all lie farther off are not joined to the teeth, and are no run.
_CORNER_GAP = 0.06  # How far apart the two sides of a corner are held.


def near_outline(located: Located, probe: float) -> Array:
    """Which points may be the outline's surface. On teeth that is however far out they lie, so that flash is seen."""
    outline, pose = located.outline, located.pose
    if not located.has_teeth:
        fit = Registration(located.points, pose, Model(Template.of(outline)), probe)
        return np.asarray(np.abs(fit.residuals) < _BESIDE_CONTOUR * located.tooth_size)
    heights = _heights(np.abs(located.points - pose.center) / pose.size, outline)
    return np.asarray((heights > -_BELOW_ROOT) & (heights < (_INSIDE_RING if outline.internal else np.inf)))


def deviations_of(located: Located, near: Array, fit: Registration, outline: Outline) -> Deviations:
    """The deviations of the `near` points from a registered model, with the findings of all checks.

    `outline` has about the model's size and form, and tells tips, flanks and roots apart.
    """
    if not np.array_equal(fit.points, located.points[near]):
        fit = replace(fit, points=located.points[near])
    match, template, size, tooth_size = fit.match, fit.model.template, fit.pose.size, located.tooth_size
    points = fit.local * size - fit.probe * match.normal
    distance = fit.residuals * size
    zone = zones_at(np.abs(template.points[match.index]), outline)
    tooth = np.round(np.angle(points) * outline.teeth / (2 * np.pi)).astype(int) % outline.teeth
    # The teeth of a drawn contour differ, but their places are alike.
    if template.teeth < located.outline.repeats:
        template = Template.of(located.outline)
        match = template.match(fit.local)
    on_surface = np.abs(distance) < _ON_SURFACE * tooth_size
    usual, slack = usual_distance(distance, match, template, on_surface)
    offset = distance - usual

    normal = fit.match.normal
    neighbors = Neighbors(points, points - distance * normal, normal, _CORNER_GAP * tooth_size)
    noise = neighbors.noise(offset)
    limit = outlier_limit(noise)
    run_limit = max(outlier_limit(trimmed_spread(offset)), _LEAST_RUN[0] + _LEAST_RUN[1] * tooth_size)
    far = np.abs(offset) >= _ANOTHER_FEATURE * tooth_size
    in_question = np.abs(offset) > run_limit + slack
    runs = find_runs(located, points, offset, zone, in_question, far)
    # A stray is off the other teeth, and its own neighbors do not bear it out.
    strays = np.abs(offset) > limit + slack
    strays[strays] = far[strays] | (np.abs(offset[strays] - neighbors.median(offset, 5, strays)) > limit)
    counted = on_surface & ~strays
    for run in runs:
        strays[run.indices] = False

    on_each_tooth = np.bincount(tooth[counted], minlength=outline.teeth)
    result = Deviations(
        located=located,
        near=near,
        registration=fit,
        outline=outline if size == 1 else outline.scaled(size),
        points=points,
        normal=normal,
        distance=distance,
        usual=usual,
        tooth=tooth,
        zone=zone,
        neighbors=neighbors,
        noise=noise,
        limit=limit,
        run_limit=run_limit,
        runs=runs,
        strays=strays,
        coverage=Coverage(located.arc, on_each_tooth, fit.freedom is Freedom.ABOUT_CENTER),
    )
    found = [finding for check in CHECKS for finding in check(result)]
    return replace(result, findings=(*located.findings, *found))


def _heights(radii: Array | float, outline: Outline) -> Array:
    """Heights above the root, in tooth depths."""
    return np.asarray(outline.outward * (radii - outline.root_radius) / max(outline.depth, 1e-9))


def zones_at(radii: Array, outline: Outline) -> Array:
    """The zone of the outline at each of these radii."""
    shoulder = abs(outline.shoulder) if outline.symmetry == "mirrored" else outline.tip_radius
    low = np.maximum(_ROOT_ZONE, _heights(outline.form_diameter / 2, outline))
    high = np.minimum(_TIP_ZONE, _heights(shoulder, outline))
    heights = _heights(radii, outline)
    return np.where(heights > high, "tip", np.where(heights < low, "root", "flank"))


def usual_distance(distance: Array, match: Match, template: Template, counted: Array) -> tuple[Array, Array]:
    """For each point, the median distance over the teeth in its short bin of one pitch, and how far that may be off.

    Each tooth has one vote, so that a densely scanned lump cannot pass for the usual. On a contour without like
    teeth, the neighboring bins vote instead.
    """
    length = np.cumsum(np.abs(np.diff(template.points, prepend=template.points[0])))
    count = int(np.clip(counted.sum() // 50, 6, 80))
    # By number as well as by length, since the land between a test cavity's few teeth is very long.
    share = (length / length[-1] + np.linspace(0, 1, len(length))) / 2
    bins = np.minimum(share[match.index] * count, count - 1).astype(int)
    if template.teeth > 1:
        bins += count * (match.side > 0)
    cells, votes, _ = _medians((bins * template.teeth + match.tooth)[counted], distance[counted])
    known, medians, teeth = _medians(cells // template.teeth, votes)
    if template.teeth == 1:
        medians = ndimage.median_filter(medians, 5, mode="wrap")
    enough = teeth >= 0.25 * np.median(teeth)
    usual = np.interp(range(2 * count), known[enough], medians[enough]).reshape(2, count)
    steps = np.pad(np.abs(np.diff(usual)), ((0, 0), (1, 1)))
    return usual.ravel()[bins], 1.5 * np.maximum(steps[:, 1:], steps[:, :-1]).ravel()[bins]


def _medians(groups: Array, values: Array) -> tuple[Array, Array, Array]:
    """Each group, its median and its size."""
    order = np.lexsort((values, groups))
    names, starts, counts = np.unique(groups[order], return_index=True, return_counts=True)
    return (
        names,
        (values[order[starts + counts // 2]] + values[order[starts + (counts - 1) // 2]]) / 2,
        counts,
    )
