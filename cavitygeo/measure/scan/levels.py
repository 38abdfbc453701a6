"""A scan across the face: its levels, how they turn and grow along the axis, and the section at mid-face."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.registration import Pose
from cavitygeo.measure.scan.sections import Expected, Section
from cavitygeo.measure.scan.touched import within_reach
from cavitygeo.measure.statistics import Estimate
from cavitygeo.reading.points.scan import Scan

Origin = Literal["lower face", "upper face", "unknown"]
"""Where the scan has its z = 0."""

_BEND_SIGMAS = 3  # A smaller bend may be noise.


@dataclass(frozen=True)
class Trend:
    """A size over the height above mid-face: its value there, its slope, and a bend if that stands above noise.

    `widening` is the error at mid-face over that of the plain mean.
    """

    terms: Array
    errors: Array
    widening: float

    @classmethod
    def of(cls, heights: Array, values: Array, errors: Array, bends: bool = True) -> "Trend":
        powers = heights[:, None] ** np.arange(3 if bends and len(heights) > 2 else 2) / errors[:, None]
        solver = np.linalg.pinv(powers)
        terms, spare = solver @ (values / errors), len(heights) - powers.shape[1]
        misfit = ((powers @ terms - values / errors) ** 2).sum() / spare if spare else 1
        standard_errors = np.linalg.norm(solver, axis=1) * np.sqrt(max(misfit, 1))
        if len(terms) > 2 and abs(terms[2]) < _BEND_SIGMAS * standard_errors[2]:
            return cls.of(heights, values, errors, False)
        widening = float(np.linalg.norm(solver[0]) * np.linalg.norm(1 / errors))
        return cls(np.append(terms, 0)[:3], np.append(standard_errors, 0)[:3], widening)

    @property
    def slope(self) -> float:
        return float(self.terms[1])

    @property
    def estimate(self) -> Estimate:
        """The slope with its standard error."""
        return Estimate(self.slope, float(self.errors[1]))


@dataclass(frozen=True)
class Levels:
    """`sections` run from the lowest up, with the same first tooth. `middle` is the scan's z at mid-face, in mm.

    `others` are the points off the teeth that lie at no level, such as a bore's. A tilt that the levels show has
    been taken off all points. `unseen_tilt` is the most that may be left, in radians, or None if they cannot show one.
    """

    scan: Scan
    expected: Expected
    sections: list[Section]
    middle: float
    origin: Origin
    sliced: bool = False
    others: Array = field(default_factory=lambda: np.zeros(0, complex))
    findings: tuple[Finding, ...] = ()
    unseen_tilt: float | None = None

    @property
    def several(self) -> bool:
        return len(self.sections) > 1

    @property
    def heights(self) -> Array:
        """The height of each level above mid-face."""
        return np.array([section.height - self.middle for section in self.sections])

    @property
    def width(self) -> float:
        """The length that tapers and slopes are given over."""
        return self.expected.width or float(np.ptp(self.heights))

    @property
    def central(self) -> int:
        """The level nearest to mid-face."""
        return int(np.abs(self.heights).argmin())

    @property
    def trends(self) -> list[Trend]:
        """The trends of the rotation, the size and each shape."""
        values = np.array([[s.pose.rotation, s.pose.size, *s.shape] for s in self.sections]).T
        errors = np.array([section.errors for section in self.sections]).T
        return [Trend.of(self.heights, values[i], errors[i], i > 0) for i in range(5)]

    @property
    def twist(self) -> float:
        return self.trends[0].slope if self.several else self.expected.twist

    @property
    def growth(self) -> float:
        """The share by which the tip diameter grows for each mm up."""
        if not self.several:
            return self.expected.growth
        size = self.trends[1]
        return size.slope / float(size.terms[0])

    @property
    def widening(self) -> float:
        """How much less sure the sizes at mid-face are than the mean of all levels."""
        return max(trend.widening for trend in self.trends[1:]) if self.several else 1.0

    @property
    def wrong_hand(self) -> bool:
        return abs(self.twist + self.expected.twist) < 0.5 * abs(self.expected.twist)

    def level(self, number: int, growth: float = 0.0) -> Located:
        """One level, with the points of no level. `growth` is a taper to take off it."""
        located, factor = self.sections[number].located, 1 + growth * self.heights[number]
        pose, points = replace(located.pose, size=located.pose.size / factor), located.points
        if factor != 1:
            points = self._carried(self.sections[number], pose, self.sections[number].shape)
        return self._joined([located], [points], pose)

    def mid_face(self) -> Located:
        """All levels as one section, at mid-face."""
        if not self.several:
            return self.level(0, self.growth)
        rotation, size, *shape = (float(trend.terms[0]) for trend in self.trends)
        pose = Pose(self.sections[self.central].pose.center, rotation, size)
        points = [self._carried(section, pose, np.array(shape)) for section in self.sections]
        return self._joined([section.located for section in self.sections], points, pose)

    def _carried(self, section: Section, pose: Pose, shape: Array) -> Array:
        """The section's points, as they would lie with another pose, size and shape."""
        own, on_teeth = section.pose, section.located.on_teeth
        points = section.located.points + pose.center - own.center
        local = own.local(section.located.points[on_teeth])
        feet = local / own.size
        if self.expected.probe:
            feet = feet - self.expected.probe * self.expected.template.match(feet).normal
        local = (
            local
            + feet * (pose.size - own.size)
            + pose.size * self.expected.shapes(feet) @ (shape - section.shape)
        )
        points[on_teeth] = pose.placed(local)
        return np.asarray(points)

    def _joined(self, levels: list[Located], points: list[Array], pose: Pose) -> Located:
        first, rows = levels[0], None
        every = np.concatenate([*points, self.others])
        if first.scan.rows is not None:
            rows = np.concatenate(
                [*(np.asarray(each.scan.rows) for each in levels), np.zeros(len(self.others), int)]
            )
        scan = replace(self.scan, points=every / first.scale, rows=rows, heights=None)
        on_teeth = np.concatenate([*(each.on_teeth for each in levels), np.zeros(len(self.others), bool)])
        arc = max(each.arc for each in levels)
        joined = Located(scan, first.scale, every, first.outline, pose, on_teeth, arc, self.findings)
        return within_reach(joined, self.expected)
