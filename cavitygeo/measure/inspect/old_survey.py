"""How a scan departs from an outline: in what all its teeth share, and in what single points add to that."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cavitygeo.findings import mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.template import Match
from cavitygeo.measure.scan.template import Template
from cavitygeo.measure.scan.noise import trimmed_spread

ZONES = ("tip", "flank", "root")


@dataclass(frozen=True)
class Survey:
    """For each point, about the gear's axis with a tooth on +X. Distances are positive for more plastic.

    `usual` is the distance that most teeth have at the point's place, and `off` marks the points far from that.
    `zone` is one of ZONES; those of tip and root are wide enough for any rounding or fillet.
    """

    points: Array
    distance: Array
    normal: Array
    tooth: Array
    zone: Array
    usual: Array
    off: Array
    limit: float
    outline: Outline

    @classmethod
    def of(
        cls, points: Array, template: Template, match: Match, outline: Outline, probe: float, least: float
    ) -> "Survey":
        """`outline` has about the size of `template`. No point within `least` of the usual is off."""
        distance = match.distance - probe

        def height(radius: Any) -> Any:
            return outline.outward * (radius - outline.root_radius)

        shoulder = abs(outline.shoulder) if outline.symmetry == "mirrored" else outline.tip_radius
        low = max(0.4 * outline.depth, height(outline.form_diameter / 2))
        high, heights = (
            min(0.85 * outline.depth, height(shoulder)),
            height(np.abs(template.points[match.index])),
        )
        zone = np.where(heights > high, "tip", np.where(heights < low, "root", "flank"))
        usual, step = _usual(distance, match, template, np.abs(distance) < 0.3 * outline.depth)
        limit = max(5 * trimmed_spread(distance - usual), least)
        off = np.abs(distance - usual) > limit + step
        return cls(points, distance, match.normal, match.tooth, zone, usual, off, limit, outline)

    @property
    def offset(self) -> Array:
        """Each point's distance from the other teeth's surface."""
        return np.asarray(self.distance - self.usual)

    def shared(self, zone: str) -> float:
        """The greatest distance that most teeth have in a zone."""
        values = self.usual[self.zone == zone]
        return float(values[np.abs(values).argmax()]) if len(values) else 0.0

    def other_form(self, name: str, zone: str) -> str:
        size = self.shared(zone)
        return (
            f"The {zone} form in {name} differs from the design's: most teeth have up to {mm(abs(size))} "
            f"{'more' if size > 0 else 'less'} plastic there."
        )


def _usual(distance: Array, match: Match, template: Template, near: Array) -> tuple[Array, Array]:
    """The median over the teeth, in short stretches of one pitch; and how fast it changes there.

    Each tooth has one vote, so that a densely scanned lump cannot pass for the usual.
    """
    length = np.cumsum(np.abs(np.diff(template.points, prepend=template.points[0])))
    count = int(np.clip(near.sum() // 50, 6, 80))
    # By number as well as by length, since the land between a test cavity's few teeth is very long.
    share = (length / length[-1] + np.linspace(0, 1, len(length))) / 2
    stretch = count * (match.side > 0) + np.minimum(share[match.index] * count, count - 1).astype(int)
    cells, votes, _ = _medians((stretch * template.teeth + match.tooth)[near], distance[near])
    known, medians, teeth = _medians(cells // template.teeth, votes)
    enough = teeth >= 0.25 * np.median(teeth)
    usual = np.interp(range(2 * count), known[enough], medians[enough]).reshape(2, count)
    steps = np.pad(np.abs(np.diff(usual)), ((0, 0), (1, 1)))
    return usual.ravel()[stretch], 1.5 * np.maximum(steps[:, 1:], steps[:, :-1]).ravel()[stretch]


def _medians(groups: Array, values: Array) -> tuple[Array, Array, Array]:
    """Each group, its median and its size."""
    order = np.lexsort((values, groups))
    names, starts, counts = np.unique(groups[order], return_index=True, return_counts=True)
    return (
        names,
        (values[order[starts + counts // 2]] + values[order[starts + (counts - 1) // 2]]) / 2,
        counts,
    )
