"""One band of teeth on its own axis: its end faces, the part that is clear of chamfers, and its helix."""

from dataclasses import dataclass, replace

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.reading.mesh.bands import Band
from cavitygeo.reading.mesh.sections import Slicer
from cavitygeo.reading.mesh.teeth import Teeth, true_center

_GONE = 0.1  # Teeth have ended where their wave has fallen to this share.
_END_FACE = 0.95  # The cosine of a facet's normal to the axis, from which it counts as an end face.
_LEAST_END_FACE = 0.1  # A share of the area between roots and tips. The teeth's ends cover about half of it.
_STEPS = 20  # Across the face, at which chamfers and the helix are sought.
_CHAMFER = 0.06  # The slope of tips or roots from which they are a chamfer. A draft of 3° stays below it.
_DEEPEST_CHAMFER = 7  # In steps from each face.


@dataclass(frozen=True)
class Face:
    """Teeth about the axis of `slicer`. They run from the height `low` to `high`, and are whole within `clear`."""

    slicer: Slicer
    teeth: Teeth
    low: float
    high: float
    clear: tuple[float, float]

    @property
    def width(self) -> float:
        return self.high - self.low

    @property
    def chamfered_throughout(self) -> bool:
        """Whether the search for whole teeth went as far from a face as it may."""
        farthest = max(self.clear[0] - self.low, self.high - self.clear[1])
        return farthest / self.width * _STEPS > _DEEPEST_CHAMFER - 0.5

    def turned_over(self) -> "Face":
        slicer = Slicer(self.slicer.triangles, self.slicer.origin, -self.slicer.frame[2])
        return Face(slicer, self.teeth, -self.high, -self.low, (-self.clear[1], -self.clear[0]))

    def helix(self) -> tuple[float, float]:
        """The turn counterclockwise for each unit up, and the most that a level misses it by, in pitches."""
        heights = np.linspace(*self.clear, 9)
        waves = np.array([self.teeth.wave(self.slicer.section(height)) for height in heights])
        # Over so short a step no helix turns by half a pitch.
        step = min(self.teeth.module / 2, heights[1] - heights[0])
        rough = np.angle(self.teeth.wave(self.slicer.section(heights[0] + step)) * waves[0].conj()) / step
        left = np.unwrap(np.angle(waves * np.exp(-1j * rough * heights)))
        line = np.polyfit(heights, left, 1)
        miss = np.abs(left - np.polyval(line, heights)).max() / (2 * np.pi)
        return float((rough + line[0]) / self.teeth.count), float(miss)


def face_of(slicer: Slicer, band: Band) -> Face:
    """The axis runs through the centers of the teeth's own sections, whatever the bore and the end faces do."""
    face = _face(slicer, band.teeth, band.heights[len(band.heights) // 2])
    heights = np.linspace(*face.clear, 5)
    centers = np.array([true_center(slicer.section(height), band.teeth) for height in heights])
    line = np.polyfit(heights, centers, 1)
    lower, upper = (slicer.in_file(complex(np.polyval(line, height)), height) for height in face.clear)
    upright = Slicer(slicer.triangles, (lower + upper) / 2, upper - lower)
    return _face(upright, replace(band.teeth, center=0j), 0.0)


def _face(slicer: Slicer, teeth: Teeth, inside: float) -> Face:
    """The face that the height `inside` lies in."""
    low, high = (_end(slicer, teeth, inside, limit) for limit in (slicer.lows.min(), slicer.highs.max()))
    return Face(
        slicer, teeth, low, high, (_clear(slicer, teeth, low, high), _clear(slicer, teeth, high, low))
    )


def _end(slicer: Slicer, teeth: Teeth, inside: float, limit: float) -> float:
    """Where the teeth end, from the height `inside` toward the part's end at `limit`."""
    least = _GONE * abs(teeth.wave(slicer.section(inside)))

    def has_teeth(height: float) -> bool:
        return abs(teeth.wave(slicer.section(height))) > least

    # The steps are short enough not to pass over a groove between two like gears.
    step = np.copysign(max(teeth.module, abs(limit - inside) / _STEPS), limit - inside)
    while has_teeth(inside + step):
        inside += step
    for _ in range(7):
        step /= 2
        if has_teeth(inside + step):
            inside += step
    return _end_face(slicer, teeth, float(inside + step / 2))


def _end_face(slicer: Slicer, teeth: Teeth, near: float) -> float:
    """The median height of the flat facets at the teeth's end, or `near` where the mesh has none."""
    window = teeth.module / 2
    points, heights = slicer.placed(
        np.flatnonzero((slicer.lows > near - window) & (slicer.highs < near + window))
    )
    radii = np.abs(points - teeth.center)
    corners = np.stack([points.real, points.imag, heights], axis=2)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.abs(normals[:, 2])
    among_teeth = (radii.max(axis=1) > teeth.inner) & (radii.min(axis=1) < teeth.outer)
    flat = among_teeth & (areas > _END_FACE * np.linalg.norm(normals, axis=1))
    if areas[flat].sum() / 2 < _LEAST_END_FACE * 2 * np.pi * teeth.radius * teeth.depth:
        return near
    return float(np.quantile(heights[flat].mean(axis=1), 0.5, weights=areas[flat], method="inverted_cdf"))


def _clear(slicer: Slicer, teeth: Teeth, end: float, other_end: float) -> float:
    """The height nearest to one end at which the teeth have been whole for a step."""
    step = (other_end - end) / _STEPS
    before = _radii(slicer, teeth, end + step)
    for number in range(2, _DEEPEST_CHAMFER + 1):
        radii = _radii(slicer, teeth, end + number * step)
        if np.abs(radii - before).max() < _CHAMFER * abs(step):
            break
        before = radii
    return end + number * step


def _radii(slicer: Slicer, teeth: Teeth, height: float) -> Array:
    """The radius of the roots, of the tips, and the mean one, which falls where the flanks are chamfered."""
    points, steps = teeth.contour(slicer.section(height)).divided(teeth.module / 20)
    turns = (steps / points).imag
    if not turns.sum():
        return np.zeros(3)
    radii = np.abs(points)
    ends = np.quantile(radii, [0.03, 0.97], weights=np.abs(steps), method="inverted_cdf")
    return np.array([*ends, np.average(radii, weights=turns)])
