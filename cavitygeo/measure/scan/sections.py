"""A scan's levels as transverse sections: each found on its own, and sized against the others."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cavitygeo.findings import Finding, either
from cavitygeo.geometry.circles import find_annulus
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.locate import Located, locate
from cavitygeo.measure.scan.noise import LEAST_NOISE, outlier_limit, rms, some, trimmed_spread
from cavitygeo.measure.scan.probe import as_on_spur
from cavitygeo.measure.scan.reach import Land, Reach
from cavitygeo.measure.scan.registration import Freedom, Model, Pose, Registration, register, variances
from cavitygeo.measure.scan.template import Template
from cavitygeo.reading.points.levels import split_levels
from cavitygeo.reading.points.scan import Scan

_MOST_POINTS = 12_000  # Of a level, for its sizes.
_BINS = 60  # Along half a tooth, in which the levels' common form is averaged.
_LEAST_IN_BIN = 8


@dataclass(frozen=True)
class Expected:
    """What was scanned: `outline` at mid-face, which turns by `twist` and grows by `growth` for each mm up.

    `probe` is how far outside the outline the points lie, and `stylus` is as in `MeasuringOptions`. In `steel`, the
    ball runs in the plastic's place. `reach` is that of one level, once it is known, for sizing them all alike.
    """

    outline: Outline
    twist: float
    growth: float
    width: float | None
    probe: float
    stylus: float | None = None
    steel: bool = False
    reach: Reach = field(default_factory=Reach)

    @cached_property
    def model(self) -> Model:
        return tooth_model(self.outline)

    @property
    def template(self) -> Template:
        return self.model.nominal

    def shapes(self, points: Array) -> Array:
        return _tooth_shapes(self.outline, points)


def _tooth_shapes(outline: Outline, points: Array) -> Array:
    """How points move for 1 mm less depth, and 1 mm more thickness at mid-height and toward the tip."""
    if outline.symmetry != "mirrored":
        return np.zeros((len(points), 3))
    pitch, radii = 2 * np.pi / outline.teeth, np.abs(points)
    below = (outline.tip_radius - radii) / outline.depth
    along = 0.5j * np.sign((np.angle(points) + pitch / 2) % pitch - pitch / 2)
    return np.asarray(np.sign(points)[:, None] * np.column_stack([below, along, along * (0.5 - abs(below))]))


def free_shapes(unreached: frozenset[Land]) -> Array:
    """Which of a tooth's shapes can be fitted beside its size. Depth needs both lands, and thickness one."""
    return np.array([not unreached, len(unreached) < 2, True])


def tooth_model(outline: Outline) -> Model:
    """The outline, with its depth and thickness free to change."""
    template = Template.of(outline)
    # The middles of tip and gap lie on the mirror lines, where rounding must not pick the side.
    angles = np.clip(np.angle(template.points), 1e-9, np.pi / outline.teeth - 1e-9)
    inside = np.abs(template.points) * np.exp(1j * angles)
    return Model(template, _tooth_shapes(outline, inside), np.zeros(3))


@dataclass(frozen=True)
class Section:
    """One level. `raw` are its points as scanned, in mm, and `rise` their heights above the level's.

    `located` holds them carried to that height. `shape` goes with `Expected.shapes`, and `errors` are the
    standard errors of rotation, size and shape.
    """

    height: float
    raw: Array
    rise: Array
    located: Located
    shape: Array
    errors: Array

    @property
    def pose(self) -> Pose:
        return self.located.pose

    def posed(self, pose: Pose) -> "Section":
        return replace(self, located=replace(self.located, pose=pose))

    def carried(self, expected: Expected, twist: float, growth: float) -> "Section":
        """The section with the teeth's points screwed to the level's height. A bore does not turn with them."""
        pose, on_teeth, probe = self.pose, self.located.on_teeth, expected.probe
        local = pose.local(self.raw[on_teeth]) * np.exp(-1j * twist * self.rise[on_teeth])
        if probe and twist:
            size = pose.size
            local = size * as_on_spur(local / size, expected.template, twist * size, probe / size)
        normal = expected.template.match(local / pose.size).normal if probe and growth else 0
        local = local - (local - probe * normal) * growth * self.rise[on_teeth]
        return replace(
            self, located=replace(self.located, points=self.raw).with_points(on_teeth, pose.placed(local))
        )


def some_of(scan: Scan, chosen: Array) -> Scan:
    rows, heights = (None if each is None else each[chosen] for each in (scan.rows, scan.heights))
    return replace(scan, points=scan.points[chosen], rows=rows, heights=heights)


def middle_level(scan: Scan) -> tuple[Scan, list[Finding]]:
    """Where no gear is known yet: of several heights, the level with the teeth that lies nearest to their middle."""
    if scan.heights is None:
        return scan, []
    heights, size = scan.heights, np.percentile(np.abs(scan.points - scan.points.mean()), 90)
    levels = split_levels(heights, 0.02 * size, 3000)[0]
    if len(levels) == 1:
        return scan, []
    full = [level for level in levels if 2 * len(level) > max(map(len, levels))]
    level = full[len(full) // 2]
    text = (
        f"{scan.path.name} holds several heights. Only the level at z = {np.median(heights[level]):z.3f} was read, as "
        f"a spur gear. For a helix angle or taper, {either('run cavitygeo inspect', 'inspect it')} with the new design."
    )
    return some_of(scan, level), [Finding("one-level-taken", text)]


def find_section(scan: Scan, scale: float, expected: Expected, twist: float) -> Section:
    """Locates the gear in a scan of one level."""
    raw, heights = scan.points * scale, np.zeros(len(scan.points))
    if scan.heights is not None:
        heights = scan.heights * scale
    height, screwed = float(np.median(heights)), scan
    if twist and np.ptp(heights):
        center = find_annulus(some(scan.points, 3000), 0.3)[0]
        turns = np.exp(-1j * twist * (heights - height))
        screwed = replace(scan, points=center + (scan.points - center) * turns)
    # A ball stands farther off a helical flank than off a land, so the teeth are sought between the two.
    reach = expected.probe * (1 + float(np.hypot(1, twist * expected.outline.inner_radius))) / 2
    located = replace(locate(screwed, scale, expected.outline, reach, expected.steel), scan=scan)
    section = Section(height, raw, heights - height, located, np.zeros(3), np.zeros(5))
    return section.carried(expected, twist, 0)


def sized(sections: list[Section], expected: Expected, refinements: int) -> list[Section]:
    """The sections with pose, size and shape fitted. What all levels have at a place is no difference between them."""
    fits = []
    for section in sections:
        points = section.located.points[section.located.on_teeth]
        if wedge := expected.reach.wedge:
            points = points[~wedge.hides(np.abs(points - section.pose.center))]
        points = some(points, _MOST_POINTS)
        model = expected.model.changed(section.shape)
        model = replace(model, modes=model.modes * free_shapes(expected.reach.unreached))
        start = Registration(points, section.pose, model, expected.probe, Freedom.SCALED)
        fits.append(register(start, refinements=refinements))
    result = []
    for section, fit, common in zip(sections, fits, _common_form(fits, expected), strict=True):
        points = fit.pose.placed((fit.local - common * fit.match.normal) * fit.pose.size)
        fit = register(replace(fit, points=points), refinements=1)
        residuals = fit.residuals[fit.inliers]
        by_point, by_tooth = variances(fit.jacobian[fit.inliers], residuals, fit.match.tooth[fit.inliers])
        variance = np.maximum(by_point * max(rms(residuals), LEAST_NOISE) ** 2, by_tooth)
        errors = np.sqrt(np.maximum(variance[2:], 1e-24))
        result.append(replace(section.posed(fit.pose), shape=fit.model.values, errors=errors))
    return result


def _common_form(fits: list[Registration], expected: Expected) -> list[Array]:
    """For each level's points, the residual that all levels have there: on the mean tooth, and on that very tooth."""
    residuals = np.concatenate([fit.residuals for fit in fits])
    tooth = np.concatenate([fit.match.tooth for fit in fits])
    side = np.concatenate([fit.match.side > 0 for fit in fits])
    place = np.concatenate([fit.match.index for fit in fits]) * _BINS // len(expected.template.points)
    left, counted = residuals, np.abs(residuals) < 0.2 * expected.outline.depth
    for bins in (2 * place + side, 2 * (tooth * _BINS + place // 10) + side):
        counts = np.bincount(bins, counted)
        means = np.bincount(bins, left * counted) / np.maximum(counts, 1)
        left = left - np.where(counts >= _LEAST_IN_BIN, means, 0)[bins]
        counted = np.abs(left) < outlier_limit(trimmed_spread(left))
    return np.split(residuals - left, np.cumsum([len(fit.points) for fit in fits])[:-1])
