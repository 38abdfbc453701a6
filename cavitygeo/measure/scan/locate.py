"""Finding a known gear in a cloud of points: its rough pose, or why it is not there."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import KDTree

from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, either, fixed, mm, named
from cavitygeo.geometry.circles import coverage, find_annulus
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.noise import some
from cavitygeo.measure.scan.reach import Reach
from cavitygeo.measure.scan.registration import Freedom, Model, Pose, Registration, register
from cavitygeo.measure.scan.template import Template
from cavitygeo.reading.points.scan import LEAST_POINTS, Scan

_UNIT_NAMES = {1.0: "mm", 25.4: "inch"}
_SAMPLE = 3000  # Points, for the best start.
_FEW = 400  # Points, for trying a start.
_OTHER_SIZE = 0.1  # Points whose size differs from the outline's by this share are of another gear.
_MOST_OUTSIDE = 0.2  # The share of a scan that may lie outside its gear.
_BAND = 0.85  # In tooth depths from mid-height: how far the band of the teeth reaches.
_CLEAR_OF_BALL = 0.15  # In tooth depths above mid-height: where even a large ball still touches the flanks.
_SIZE_HOLD = 0.1  # The outline's own size counts like one point at this share of the radius.


@dataclass(frozen=True)
class Located:
    """A scan in mm, with the rough `pose` of the `outline` that was found in it.

    `on_teeth` marks the points in the band of the teeth; the rest is a bore or strays. `arc` is the angle that the
    scanned teeth cover. `findings` are those from reading the file and from finding its levels. `reach` says what
    was not measured.
    """

    scan: Scan
    scale: float
    points: Array
    outline: Outline
    pose: Pose
    on_teeth: Array
    arc: float
    findings: tuple[Finding, ...] = ()
    reach: Reach = field(default_factory=Reach)

    @property
    def has_teeth(self) -> bool:
        """Whether the outline has like teeth all the way round."""
        return self.outline.repeats > 1

    @property
    def tooth_size(self) -> float:
        """The length that limits scale with: about the module."""
        outline = self.outline
        return (
            outline.depth / 2.25 if self.has_teeth else 2 * outline.outer_radius / max(outline.teeth + 2, 10)
        )

    def with_points(self, chosen: Array, moved: Array) -> "Located":
        """The same scan with its `chosen` points in other places."""
        points = self.points.copy()
        points[chosen] = moved
        return replace(self, points=points)

    def without(self, chosen: Array) -> "Located":
        """The same scan without its `chosen` points."""
        scan, kept = self.scan, ~chosen
        rows, heights = (None if each is None else each[kept] for each in (scan.rows, scan.heights))
        scan = replace(scan, points=scan.points[kept], rows=rows, heights=heights)
        return replace(self, scan=scan, points=self.points[kept], on_teeth=self.on_teeth[kept])


def locate(scan: Scan, scale: float, outline: Outline, probe: float, steel: bool = False) -> Located:
    """Finds `outline` in the scan, with the tooth nearest to +X as the first, or refuses the scan.

    `probe` is how far outside the outline the points lie: a probe's radius, negative inside `steel`.
    """
    points = scan.points * scale
    if outline.repeats == 1:
        pose = _find_contour(scan, points, outline, probe)
        return Located(scan, scale, points, outline, pose, np.ones(len(points), bool), 2 * np.pi)
    finder = _Finder(outline, probe, steel)
    few = some(points if scan.shape is None else scan.shape * scale, _SAMPLE)
    if (found := finder.find(few)) is None:
        raise _diagnosis(scan, scale, few, finder)
    if scan.shape is not None:
        found = finder.refined(some(points, _SAMPLE), found)
    pose = found.numbered(outline.teeth, 0)
    radii = np.abs(points - pose.center) / pose.size
    rim = outline.outer_radius if outline.internal else 0
    if (radii > outline.outer_radius + 2 * outline.depth + rim).mean() > _MOST_OUTSIDE:
        raise refusal(
            "several-parts",
            f"Many points of {scan.path} lie outside the gear, so it seems to hold several parts or other "
            "features. Save each part's points in a file of its own.",
        )
    on_teeth = in_band(radii, outline, probe)
    angles = np.angle(points[on_teeth] - pose.center)
    if finder.whole_gear and coverage(angles) < 1.2 * 2 * np.pi / outline.teeth:
        raise refusal("too-few-points", f"{scan.path} shows too few teeth. Give two whole teeth or more.")
    # A sector with only a few strays was not scanned.
    sector = np.round(angles / (2 * np.pi) * 24).astype(int) % 24
    crowd = np.bincount(sector)[sector]
    arc = coverage(angles[crowd > 0.05 * np.median(crowd)])
    return Located(scan, scale, points, outline, pose, on_teeth, arc)


def _mid_height(outline: Outline, probe: float) -> float:
    return (outline.outer_radius + outline.inner_radius) / 2 + outline.outward * probe


def in_band(radii: Array, outline: Outline, probe: float, reach: float = _BAND) -> Array:
    """Which of these radii lie within `reach` tooth depths of the teeth's mid-height."""
    return np.asarray(np.abs(radii - _mid_height(outline, probe)) < reach * outline.depth)


def _score(residuals: Array, width: float) -> float:
    """About how many of the points lie within `width` of the outline."""
    return float(np.exp(-((residuals / width) ** 2)).sum())


def _find_contour(scan: Scan, points: Array, outline: Outline, probe: float) -> Pose:
    """The pose of a contour without like teeth. The scan must go all the way round it."""
    model, sample = Model(Template.of(outline)), some(points, _SAMPLE // 2)
    size = 2 * float(np.abs(model.nominal.points - model.nominal.points.mean()).max())
    dense = outline.chain.at(*outline.chain.spread(2 + (outline.chain.lengths / size * 200).astype(int)))

    def middle(of: Array) -> complex:
        return complex(*np.percentile([of.real, of.imag], [2, 98], axis=1).mean(axis=0))

    center, few = middle(sample), sample[:300]
    turns = np.linspace(-np.pi, np.pi, 240, endpoint=False)
    poses = [Pose(center - middle(dense * np.exp(1j * turn)), turn) for turn in turns]
    starts = [Registration(few, pose, model, probe, Freedom.SCALED) for pose in poses]
    starts.sort(key=lambda start: -_score(start.residuals, 0.02 * size))
    fits = [register(start, np.geomspace(0.02, 0.001, 12) * size) for start in starts[:12]]
    # Where the shape fits several ways, the least turn is taken.
    best = max(
        fits, key=lambda fit: _score(fit.residuals, 0.002 * size) * (1 - 0.003 * abs(fit.pose.rotation))
    )
    if _score(best.residuals, 0.004 * size) < 0.5 * len(few) or abs(best.pose.size - 1) > _OTHER_SIZE:
        raise refusal(
            "another-gear",
            f"The points of {scan.path} do not fit {named('gear.outline')}, which is {mm(size)} across. Check "
            f"{named('--units')} and {named('--probe-radius')}, and scan the whole contour, from the face that the "
            "drawing shows.",
        )
    return best.pose


@dataclass(frozen=True, kw_only=True)
class _HeldSize(Model):
    """A short arc hardly fixes the size, so that is held gently at the outline's. Only the teeth's band counts."""

    outline: Outline

    def solve(self, fit: Registration, weights: Array) -> tuple[Array, Array]:
        hold = _SIZE_HOLD * _mid_height(self.outline, fit.probe) * weights.max(initial=1e-9)
        weights = weights * in_band(np.abs(fit.local), self.outline, fit.probe)
        rows = np.vstack([fit.jacobian * weights[:, None], [0, 0, 0, hold]])
        step = np.linalg.lstsq(rows, np.append(-fit.residuals * weights, hold * (1 - fit.pose.size)))[0]
        return step, fit.residuals + fit.jacobian @ step


class _Finder:
    """The search for an outline with like teeth. Its `whole_gear` is false for a test cavity's few teeth."""

    def __init__(self, outline: Outline, probe: float, steel: bool) -> None:
        self.outline, self.probe, self.steel = outline, probe, steel
        self.model = _HeldSize(Template.of(outline), outline=outline)
        self.depth = outline.depth
        self.middle = _mid_height(outline, probe)
        self.whole_gear = outline.teeth > 3 and (
            outline.symmetry != "mirrored" or np.angle(outline.foot) > 0.2 * np.pi / outline.teeth
        )

    def find(self, points: Array) -> Pose | None:
        """The best of several starts, if the teeth of it lie on the outline."""
        circles = [Pose(center, 0, radius / self.middle) for center, radius, _ in self.circles(points)]
        circles = [circle for circle in circles if abs(circle.size - 1) < _OTHER_SIZE]
        few = points[:_FEW]
        for starts in (circles, self._by_known_radius(points)):
            poses = [self._from_start(few, start) for start in starts]
            if poses:
                best = max(poses, key=lambda pose: _score(self._near(few, pose).residuals, 0.03 * self.depth))
                if self._fits(points, best := self.refined(points, best)):
                    return best
        return None

    def circles(self, points: Array) -> Iterator[tuple[complex, float, Array]]:
        """Circular bands of any size, one after another: the teeth, a bore, a hub."""
        for _ in range(3):
            if len(points) >= LEAST_POINTS:
                center, radius, inside = find_annulus(points, min(0.7 * self.depth / self.middle, 0.4))
                yield center, radius, points[inside]
                points = points[~inside]

    def _by_known_radius(self, points: Array) -> Iterator[Pose]:
        """For a few teeth only, whose own curvature says little: centers at the right distance from two points."""
        first, second = points[np.random.default_rng(0).integers(len(points), size=(2, 600))]
        rise = np.sqrt(np.maximum(self.middle**2 - np.abs(second - first) ** 2 / 4, 0))
        centers = (first + second) / 2 + 1j * np.sign(second - first) * rise
        radii = np.abs(points[:_FEW] - centers[:, None])
        chosen: list[complex] = []
        votes = in_band(radii, self.outline, self.probe, 0.55).sum(axis=1)
        for center in centers[np.argsort(-votes, kind="stable")]:
            if len(chosen) < 12 and all(abs(center - other) > 0.5 * self.depth for other in chosen):
                chosen.append(complex(center))
                yield Pose(complex(center), 0)

    def _near(self, points: Array, pose: Pose, reach: float = _BAND) -> Registration:
        """The outline at this pose, among those of the points that lie in the band of its teeth."""
        near = in_band(np.abs(points - pose.center) / pose.size, self.outline, self.probe, reach)
        return Registration(points[near], pose, self.model, self.probe, Freedom.SCALED)

    def _from_start(self, points: Array, pose: Pose) -> Pose:
        """Registers the outline from a center alone. The wave in the points' radius gives the first rotation."""
        local, teeth = self._near(points, pose).local, self.outline.teeth
        phase = np.angle(((np.abs(local) - self.outline.root_radius) ** 2 * np.sign(local) ** teeth).sum())
        start = self._near(points, pose.moved(0, 0, float(phase) / teeth), 2 * _BAND)
        return register(start, np.geomspace(0.3, 0.01, 20) * self.depth).pose

    def refined(self, points: Array, pose: Pose) -> Pose:
        return register(self._near(points, pose), np.geomspace(0.05, 0.01, 8) * self.depth).pose

    def _fits(self, points: Array, pose: Pose) -> bool:
        """Whether the upper part of the teeth fits. A root may well differ from the design's.

        A large ball fills most of a part's gaps, so their top will do. In steel it cuts off the tips, so the lower
        part will do.
        """
        fit = self._near(points, pose)
        local, distance = fit.local, fit.residuals
        heights = self.outline.outward * (np.abs(local) - self.middle) / self.depth
        upper = heights > -0.1
        if upper.sum() < 12 or len(local) < 0.15 * len(points) or abs(pose.size - 1) > _OTHER_SIZE:
            return False
        on_outline = np.abs(distance) < 0.08 * self.depth
        touched = heights < _CLEAR_OF_BALL if self.steel else heights > _CLEAR_OF_BALL
        fits = any(
            part.sum() >= 12
            and np.ptp(heights[part]) > least_height
            and on_outline[part].mean() > least_share
            for part, least_height, least_share in ((upper, 0.3, 0.85), (touched, 0.25, 0.95))
        )
        counted = not self.whole_gear or self.count_teeth(local) == self.outline.teeth
        return fits and counted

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

    # Even steps may repeat only after several teeth. Like teeth then miss each other by up to half a step.
    step = float(np.percentile(tree.query(tree.data, [3])[0], 70))
    least = max(3 * min(miss(2), miss(3)), 0.02 * float(np.ptp(np.abs(points))), 0.6 * step)
    if count < 8 or miss(1) < least:
        return count
    return min((miss(n), count // n) for n in (1, 2, 3) if count % n == 0)[1]


def _diagnosis(scan: Scan, scale: float, points: Array, finder: _Finder) -> InputError:
    """The refusal of a scan in which the outline was not found, with the likeliest cause."""
    outline, units, probe = finder.outline, named("--units"), named("--probe-radius")
    for other, name in _UNIT_NAMES.items():
        if other != scale and finder.find(points * other / scale):
            read = _UNIT_NAMES.get(scale, f"units of {mm(scale)}")
            remedy = f"{either('Add', 'Choose')} {fixed('--units', name)}"
            return refusal(
                "wrong-units",
                f"{scan.path} was read in {read}, but fits the design only in {name}. {remedy}.",
            )
    expected = f"The design has {outline.teeth} teeth and a tip diameter of {mm(2 * outline.tip_radius)}"
    for center, _, circle in sorted(finder.circles(points), key=lambda circle: -circle[1]):
        whole = len(circle) > 0.2 * len(points) and coverage(np.angle(circle - center)) > 5
        teeth = finder.count_teeth(circle - center) if whole else 0
        if not teeth:
            continue
        tips, percentile = (circle, 2) if outline.internal else (points, 98)
        radius = np.percentile(np.abs(tips - center), percentile)
        if (
            teeth == outline.teeth
            and abs(radius / (outline.tip_radius + outline.outward * finder.probe) - 1) < 0.03
        ):
            return refusal(
                "another-gear",
                f"{scan.path} has the design's {teeth} teeth and about its diameter, but another tooth form. "
                f"Check {named('gear.pressure_angle')}, the tooth thickness and {probe}, and that it is this gear.",
            )
        counted = f"{teeth} teeth and " if finder.whole_gear or teeth != outline.teeth else ""
        keys = named("gear.teeth") if teeth != outline.teeth else f"{named('gear.module')}, {units}, {probe}"
        if not finder.whole_gear:
            keys = f"{named('cavity.test_teeth')}, gear.teeth"
        return refusal(
            "another-gear",
            f"{scan.path} shows {counted}a tip diameter of about {mm(round(2 * radius, 1))}. {expected}. "
            f"Check {keys} and the file.",
        )
    return refusal(
        "another-gear",
        f"The points of {scan.path} do not fit this gear. {expected}. Check {named('gear.teeth')}, gear.module, "
        f"{units} and {probe}, and that the file holds one part with at least two whole teeth.",
    )
