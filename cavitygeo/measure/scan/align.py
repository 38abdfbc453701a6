"""Finding a known gear in a cloud of points: its center and rotation, or why it is not there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from cavitygeo.errors import InputError
from cavitygeo.findings import mm
from cavitygeo.geometry.circles import coverage, find_ring
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.template import Template, pose_columns
from cavitygeo.reading.points.scan import LEAST_POINTS, Scan

_UNIT_NAMES = {1.0: "mm", 25.4: "inch"}


@dataclass(frozen=True)
class Pose:
    """Where the gear lies in the scan, and its size over the outline's."""

    center: complex
    rotation: float
    size: float = 1.0

    def local(self, points: Array) -> Array:
        """The points with the gear's axis at the origin and a tooth on +X."""
        return np.asarray((points - self.center) * np.exp(-1j * self.rotation))

    def numbered(self, teeth: int, first_tooth: float) -> "Pose":
        """Turned by whole pitches, to the tooth nearest to the angle `first_tooth`."""
        pitch = 2 * np.pi / teeth
        return replace(
            self, rotation=first_tooth + (self.rotation - first_tooth + pitch / 2) % pitch - pitch / 2
        )

    def moved(self, x: float, y: float, turn: float, growth: float = 0.0) -> "Pose":
        """Shifted along the gear's own axes."""
        center = self.center + complex(x, y) * complex(np.exp(1j * self.rotation))
        return Pose(center, self.rotation + turn, self.size * (1 + growth))


@dataclass(frozen=True)
class Located:
    """A scan in mm. `on_teeth` marks the points in the ring of the teeth; the rest is a bore or strays.

    `arc` is the angle that the scanned teeth cover.
    """

    scan: Scan
    scale: float
    points: Array
    pose: Pose
    on_teeth: Array
    arc: float


def locate(scan: Scan, scale: float, outline: Outline, probe: float, first_tooth: float = 0.0) -> Located:
    """`probe` is how far outside the outline the points lie: a probe's radius, negative inside steel.

    The pose's rotation is that of the tooth nearest to the angle `first_tooth`.
    """
    finder, points = _Finder(outline, probe), scan.points * scale
    few = _some(points if scan.shape is None else scan.shape * scale)
    pose = finder.find(few)
    if pose is None:
        raise InputError(_diagnosis(scan, scale, few, finder))
    if scan.shape is not None:
        pose = finder.settled(_some(points), pose, turned=True)
    pose = pose.numbered(outline.teeth, first_tooth)
    radii = np.abs(points - pose.center) / pose.size
    rim = outline.outer_radius if outline.internal else 0
    if (radii > outline.outer_radius + 2 * finder.depth + rim).mean() > 0.2:
        raise InputError(
            f"Many points of {scan.path} lie outside the gear, so it seems to hold several parts or other "
            "features. Save each part's points in a file of its own."
        )
    on_teeth = finder.in_band(radii)
    angles = np.angle(points[on_teeth] - pose.center)
    if finder.whole_gear and coverage(angles) < 1.2 * 2 * np.pi / outline.teeth:
        raise InputError(f"{scan.path} shows too few teeth. Give two whole teeth or more.")
    sector = np.round(angles / (2 * np.pi) * 24).astype(int) % 24
    crowd = np.bincount(sector)[sector]
    return Located(scan, scale, points, pose, on_teeth, coverage(angles[crowd > 0.05 * np.median(crowd)]))


def _some(points: Array) -> Array:
    """Sorted first, so that the order of the file's rows cannot matter."""
    return np.asarray(np.sort(points)[np.random.default_rng(0).permutation(len(points))[:3000]])


class _Finder:
    def __init__(self, outline: Outline, probe: float) -> None:
        self.outline, self.probe = outline, probe
        self.template = Template.of(outline)
        self.depth = outline.depth
        self.middle = (outline.outer_radius + outline.inner_radius) / 2 + outline.outward * probe
        self.whole_gear = outline.teeth > 3 and (
            outline.symmetry != "mirrored" or np.angle(outline.foot) > 0.2 * np.pi / outline.teeth
        )

    def in_band(self, radii: Array, width: float = 0.85) -> Array:
        return np.asarray(np.abs(radii - self.middle) < width * self.depth)

    def find(self, points: Array) -> Pose | None:
        """The best of several starts, if the teeth of it lie on the outline."""
        rings = [
            Pose(center, 0, size)
            for center, radius, _ in self.rings(points)
            if 0.9 < (size := radius / self.middle) < 1.1
        ]
        for starts in (rings, self._by_known_radius(points)):
            poses = [self.settled(points[:400], start) for start in starts]
            pose = max(poses, key=lambda pose: self._score(points, pose), default=None)
            if pose and self._fits(points, pose := self.settled(points, pose, turned=True)):
                return pose
        return None

    def rings(self, points: Array) -> Iterator[tuple[complex, float, Array]]:
        """Rings of any size, one after another: the teeth, a bore, a hub."""
        for _ in range(3):
            if len(points) >= LEAST_POINTS:
                center, radius, inside = find_ring(points, min(0.7 * self.depth / self.middle, 0.4))
                yield center, radius, points[inside]
                points = points[~inside]

    def _by_known_radius(self, points: Array) -> Iterator[Pose]:
        """For a few teeth only, whose own curvature says little: centers at the right distance from two points."""
        first, second = points[np.random.default_rng(0).integers(len(points), size=(2, 600))]
        rise = np.sqrt(np.maximum(self.middle**2 - np.abs(second - first) ** 2 / 4, 0))
        centers = (first + second) / 2 + 1j * np.sign(second - first) * rise
        radii = np.abs(points[:400] - centers[:, None])
        chosen: list[complex] = []
        for center in centers[np.argsort(-self.in_band(radii, 0.55).sum(axis=1), kind="stable")]:
            if len(chosen) < 12 and all(abs(center - other) > 0.5 * self.depth for other in chosen):
                chosen.append(complex(center))
                yield Pose(complex(center), 0)

    def _distances(self, points: Array, pose: Pose) -> tuple[Array, Array, Array]:
        local = pose.local(points) / pose.size
        local = local[self.in_band(np.abs(local))]
        match = self.template.match(local)
        return local, match.distance - self.probe, match.normal

    def _score(self, points: Array, pose: Pose) -> float:
        return float(np.exp(-((self._distances(points, pose)[1] / (0.03 * self.depth)) ** 2)).sum())

    def settled(self, points: Array, pose: Pose, turned: bool = False) -> Pose:
        """Gauss-Newton steps with ever less weight on far points."""
        if not turned:
            local, teeth = pose.local(points) / pose.size, self.outline.teeth
            local = local[self.in_band(np.abs(local))]
            phase = np.angle(
                ((np.abs(local) - self.outline.root_radius) ** 2 * np.sign(local) ** teeth).sum()
            )
            pose = pose.moved(0, 0, float(phase) / teeth)
        for width in np.geomspace(0.05 if turned else 0.3, 0.01, 8 if turned else 20) * self.depth:
            local, distance, normal = self._distances(points, pose)
            if len(local) < 8:
                break
            columns = np.column_stack([pose_columns(local, normal), -(local * normal.conj()).real])
            weight = 1 / np.hypot(1, distance / width)
            # A short arc hardly fixes the size, so the size is held gently at the outline's.
            hold = np.array([[0, 0, 0, 0.1 * self.middle]])
            rows, values = (
                np.vstack([columns * weight[:, None], hold]),
                np.append(-distance * weight, hold[0, 3] * (1 - pose.size)),
            )
            x, y, turn, growth = np.linalg.lstsq(rows, values)[0]
            pose = pose.moved(x * pose.size, y * pose.size, turn, float(np.clip(growth, -0.02, 0.02)))
        return pose

    def _fits(self, points: Array, pose: Pose) -> bool:
        """Judged on the upper part of the teeth, since a root may well differ from the design's."""
        local, distance, _ = self._distances(points, pose)
        upper = self.outline.outward * (np.abs(local) - self.middle) > -0.1 * self.depth
        if upper.sum() < 12 or len(local) < 0.15 * len(points) or abs(pose.size - 1) > 0.1:
            return False
        tall = np.ptp(np.abs(local[upper])) > 0.3 * self.depth
        counted = not self.whole_gear or self.count_teeth(local) == self.outline.teeth
        return bool(tall and counted and (np.abs(distance[upper]) < 0.08 * self.depth).mean() > 0.85)

    def count_teeth(self, local: Array) -> int:
        """The strongest wave in the radius, or 0 if none stands out. The outline's count wins if nearly as strong."""
        local, teeth = local[np.argsort(np.angle(local))], self.outline.teeth
        turns, grid = np.angle(local) / (2 * np.pi), np.linspace(-0.5, 0.5, 2**16, endpoint=False)
        # Evenly resampled, since drawings crowd their points where they curve; unscanned parts stay empty.
        radii = np.interp(grid, turns, np.abs(local), period=1)
        gaps = np.diff(turns, prepend=turns[-1] - 1, append=turns[0] + 1)
        scanned = gaps[np.searchsorted(turns, grid)] <= max(0.5 / teeth, 10 * np.median(gaps))
        if not scanned.any():
            return 0
        strength = np.abs(np.fft.rfft(np.where(scanned, radii - radii[scanned].mean(), 0)))[: 4 * teeth + 200]
        strength[:3] = 0
        if strength.max() < 6 * np.median(strength):
            return 0
        return fundamental(local, teeth if strength[teeth] > 0.6 * strength.max() else int(strength.argmax()))


def fundamental(points: Array, count: int) -> int:
    """Undercut teeth can make an overtone the strongest wave. Then only several of its periods repeat."""
    tree = KDTree(np.column_stack([points.real, points.imag]))

    def miss(periods: int) -> float:
        turned = points * np.exp(2j * np.pi * periods / count)
        return float(np.percentile(tree.query(np.column_stack([turned.real, turned.imag]))[0], 70))

    least = max(3 * min(miss(2), miss(3)), 0.02 * float(np.ptp(np.abs(points))))
    if count < 8 or miss(1) < least:
        return count
    return min((miss(n), count // n) for n in (1, 2, 3) if count % n == 0)[1]


def _diagnosis(scan: Scan, scale: float, points: Array, finder: _Finder) -> str:
    outline = finder.outline
    for other, name in _UNIT_NAMES.items():
        if other != scale and finder.find(points * other / scale):
            read = _UNIT_NAMES.get(scale, f"units of {mm(scale)}")
            return f"{scan.path} was read in {read}, but fits the design only in {name}. Add --units {name}."
    expected = f"The design has {outline.teeth} teeth and a tip diameter of {mm(2 * outline.tip_radius)}"
    for center, _, ring in sorted(finder.rings(points), key=lambda ring: -ring[1]):
        whole = len(ring) > 0.2 * len(points) and coverage(np.angle(ring - center)) > 5
        if whole and (teeth := finder.count_teeth(ring - center)):
            tips = (ring, 2) if outline.internal else (points, 98)
            diameter = 2 * np.percentile(np.abs(tips[0] - center), tips[1])
            if (
                teeth == outline.teeth
                and abs(diameter / (2 * outline.tip_radius + 2 * outline.outward * finder.probe) - 1) < 0.03
            ):
                return (
                    f"{scan.path} has the design's {teeth} teeth and about its diameter, but another tooth form. "
                    "Check gear.pressure_angle, the tooth thickness and --probe-radius, and that it is this gear."
                )
            counted = f"{teeth} teeth and " if finder.whole_gear or teeth != outline.teeth else ""
            key = "gear.teeth" if teeth != outline.teeth else "gear.module, --units, --probe-radius"
            return (
                f"{scan.path} shows {counted}a tip diameter of about {mm(round(diameter, 1))}. {expected}. "
                f"Check {key if finder.whole_gear else 'cavity.test_teeth, gear.teeth'} and the file."
            )
    return (
        f"The points of {scan.path} do not fit this gear. {expected}. Check gear.teeth, gear.module, --units "
        "and --probe-radius, and that the file holds one part with at least two whole teeth."
    )
