"""A scan's levels as transverse sections: each found on its own, and sized against the others."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cavitygeo.findings import Finding
from cavitygeo.geometry.circles import find_ring
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.align import Located, Pose
from cavitygeo.measure.scan.probe import as_on_spur
from cavitygeo.measure.scan.template import Match, Template, pose_columns, robust_spread, trimmed_spread
from cavitygeo.reading.points.levels import split_levels
from cavitygeo.reading.points.scan import Scan

Locate = Callable[[Scan], Located]

_MOST_POINTS = 12_000  # Of a level, for its sizes.
_LEAST_NOISE = 1e-4


@dataclass(frozen=True)
class Expected:
    """What was scanned: `outline` at mid-face, which turns by `twist` and grows by `growth` for each mm up.

    `probe` is how far outside the outline the points lie.
    """

    outline: Outline
    twist: float
    growth: float
    width: float | None
    probe: float

    @cached_property
    def template(self) -> Template:
        return Template.of(self.outline)

    def shapes(self, points: Array) -> Array:
        """How points move for 1 mm less depth, and 1 mm more thickness at mid-height and toward the tip."""
        outline = self.outline
        if outline.symmetry != "mirrored":
            return np.zeros((len(points), 3))
        pitch, radii = 2 * np.pi / outline.teeth, np.abs(points)
        below = (outline.tip_radius - radii) / outline.depth
        along = 0.5j * np.sign((np.angle(points) + pitch / 2) % pitch - pitch / 2)
        return np.asarray(
            np.sign(points)[:, None] * np.column_stack([below, along, along * (0.5 - abs(below))])
        )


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
        """With the teeth's points screwed to the level's height. A bore does not turn with them."""
        pose, on_teeth, probe = self.pose, self.located.on_teeth, expected.probe
        local = pose.local(self.raw[on_teeth]) * np.exp(-1j * twist * self.rise[on_teeth])
        if probe and twist:
            mirrored, size = expected.outline.symmetry == "mirrored", pose.size
            local = size * as_on_spur(local / size, expected.template, mirrored, twist * size, probe / size)
        normal = expected.template.match(local / pose.size).normal if probe and growth else 0
        local = local - (local - probe * normal) * growth * self.rise[on_teeth]
        points = self.raw.copy()
        points[on_teeth] = pose.center + local * np.exp(1j * pose.rotation)
        return replace(self, located=replace(self.located, points=points))


def some_of(scan: Scan, chosen: Array) -> Scan:
    rows, heights = (None if each is None else each[chosen] for each in (scan.rows, scan.heights))
    return replace(scan, points=scan.points[chosen], rows=rows, heights=heights, findings=())


def middle_level(scan: Scan) -> Scan:
    """Where no gear is known yet: of several heights, the level with the teeth that lies nearest to their middle."""
    if scan.heights is None:
        return scan
    heights, size = scan.heights, np.percentile(np.abs(scan.points - scan.points.mean()), 90)
    levels = split_levels(heights, 0.02 * size, 3000)[0]
    if len(levels) == 1:
        return scan
    full = [level for level in levels if 2 * len(level) > max(map(len, levels))]
    level = full[len(full) // 2]
    warning = (
        f"{scan.path.name} holds several heights. Only the level at z = {np.median(heights[level]):z.3f} was read, as "
        "a spur gear. For a helix angle or taper, run cavitygeo inspect with the new design."
    )
    return replace(some_of(scan, level), findings=(*scan.findings, Finding("one-level-taken", warning)))


def find_section(scan: Scan, scale: float, expected: Expected, twist: float, locate: Locate) -> Section:
    """`scan` holds one level."""
    raw, heights = scan.points * scale, np.zeros(len(scan.points))
    if scan.heights is not None:
        heights = scan.heights * scale
    height, screwed = float(np.median(heights)), scan
    if twist and np.ptp(heights):
        center = find_ring(np.sort(scan.points)[:: 1 + len(raw) // 3000], 0.3)[0]
        screwed = replace(
            scan, points=center + (scan.points - center) * np.exp(-1j * twist * (heights - height))
        )
    located = replace(locate(screwed), scan=scan)
    section = Section(height, raw, heights - height, located, np.zeros(3), np.zeros(5))
    return section.carried(expected, twist, 0)


def sized(sections: list[Section], expected: Expected, steps: int) -> list[Section]:
    """With pose, size and shape fitted. What all levels have at a place is no difference between them."""
    for _ in range(steps):
        sections = [_stepped(each, *_seen(each, expected)) for each in sections]
    seen = [_seen(each, expected) for each in sections]
    match = Match(*map(np.concatenate, zip(*(vars(each).values() for each, _ in seen), strict=True)))
    left, stretch = match.distance, 2 * (match.index * 60 // len(expected.template.points)) + (match.side > 0)
    near = np.abs(left) < 0.2 * expected.outline.depth
    for cells in (stretch, 2 * (match.tooth * 6 + stretch // 20) + (match.side > 0)):
        counts = np.bincount(cells, near)
        left = left - (np.bincount(cells, left * near) / np.maximum(counts, 1) * (counts >= 8))[cells]
        near = np.abs(left) < 5 * max(trimmed_spread(left), _LEAST_NOISE)
    each = np.split(left, np.cumsum([len(columns) for _, columns in seen])[:-1])
    return [
        _stepped(section, replace(own, distance=distance), columns)
        for section, (own, columns), distance in zip(sections, seen, each, strict=True)
    ]


def _seen(section: Section, expected: Expected) -> tuple[Match, Array]:
    """The points against the outline, and what the pose, the size and the shape do to their distances."""
    pose, points = section.pose, np.sort(section.located.points[section.located.on_teeth])
    local = pose.local(points[:: 1 + len(points) // _MOST_POINTS]) / pose.size
    match = expected.template.match(local)
    feet = local - match.distance * match.normal
    effects = -(np.column_stack([feet, expected.shapes(feet)]) * match.normal.conj()[:, None]).real
    distance = match.distance - expected.probe / pose.size + effects[:, 1:] @ section.shape
    return replace(match, distance=distance), np.column_stack([pose_columns(local, match.normal), effects])


def _stepped(section: Section, match: Match, columns: Array) -> Section:
    left = match.distance
    for last in (False, False, False, False, True):
        width = max(robust_spread(left), _LEAST_NOISE)
        weight = np.where(last, np.abs(left) < 4.5 * width, 1 / np.hypot(1, left / (2.4 * width)))
        rows = columns * weight[:, None]
        inverse = np.linalg.pinv(rows.T @ rows, rcond=1e-12, hermitian=True)
        step = -inverse @ rows.T @ (match.distance * weight)
        left = match.distance + columns @ step
    variance = np.diag(inverse) * max(np.mean(left[weight > 0] ** 2), _LEAST_NOISE**2)
    # Points on one tooth share that tooth's errors.
    scores = inverse @ np.array([np.bincount(match.tooth, column * left) for column in rows.T])
    errors = np.sqrt(np.maximum(variance, (scores**2).sum(axis=1)))[2:]
    size = section.pose.size
    pose = section.pose.moved(step[0] * size, step[1] * size, step[2], step[3])
    return replace(section.posed(pose), shape=section.shape + step[4:], errors=np.maximum(errors, 1e-12))
