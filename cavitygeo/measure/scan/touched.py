"""From a located scan to the points that touched the surface, and the `Reach` that says what is left unmeasured."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.compare import usual_distance, zones_at
from cavitygeo.measure.scan.hollow import Hollow, usual_ball
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import robust_spread, some
from cavitygeo.measure.scan.reach import Land, Reach, Wedge
from cavitygeo.measure.scan.registration import Freedom, Model, Registration, register
from cavitygeo.measure.scan.sections import Expected, free_shapes
from cavitygeo.measure.scan.template import samples
from cavitygeo.reading.points.scan import LEAST_POINTS

_LANDS: tuple[Land, ...] = ("root", "tip")
_FEW, _MANY = 2000, 12_000  # Points, for laying the tooth on them and for the form of its hollow.
_FEWEST = 3  # Points, for a land to count as scanned.
_OVERLAP = 0.001  # In mm. A place is out of reach if a ball that touched it would cut this deep elsewhere.
_LEAST_MISS = 0.003  # In mm. A hollow that is no more filled than this has the design's form.

# In tooth depths.
_WIDTHS = np.array([0.03, 0.01, 0.005])
_USUAL_CHANGE = 0.02  # Of a tooth's depth or thickness. It holds them where the points leave them open.
_ON_TOOTH = 0.03  # Points this near to the fitted tooth show where each hollow lies.
_NEAR_LAND, _LEVEL = 0.27, 0.02  # How far a land's points may lie from the design's, and from each other.
_AT_LAND = 0.004  # A point this near to a land's circle is on it.
_SHALLOW = 0.004  # A round hollow that is this much too shallow may be a ball, if it has a usual ball's size.
_FAR_TOO_SHALLOW = 0.05  # No shrinkage explains this, so the ball may have any size.

_MIDDLE = (0.6, 0.1)  # The middle of a land: a share of its width, and at least so many tooth sizes a side.
_LISTED_ENDS = 0.02  # A land that is listed by its two ends has at least this share of the points.
_BALL_TOLERANCE = 0.02  # The share of its radius by which a scan may miss a wedged ball.
# The same for a corner's short arc. Roots often have a fillet, and a missed ball costs most at the steel's tips.
_CORNER_TOLERANCE = {"root": 0.02, "tip": 0.08}
_PAST_CONTACT = 0.15  # In ball radii. This far up the flank, a machine still corrects in a wrong direction.
_PAST_CORNER = 0.02  # In tooth sizes. Centers this near to the corner of their path belong to neither flank.


def within_reach(located: Located, expected: Expected) -> Located:
    """The scan without the points that trace the ball, with its `reach` and the warnings about that."""
    reach = Reach(hollow="tip" if expected.steel else "root")
    radius = abs(expected.probe) or (expected.stylus or 0) / 2
    mirrored = located.outline.symmetry == "mirrored"
    if not radius and not mirrored:
        return replace(located, reach=reach)
    tooth = _Tooth.on(located, expected, reach.hollow)
    traced = np.zeros(len(located.points), bool)
    if mirrored:
        may_guess = not radius and expected.stylus is None and located.scan.rows is not None
        wedge = tooth.wedge(radius) if radius else None
        if may_guess and (guess := tooth.wedged_ball()):
            wedge, radius, reach = guess[0], guess[1] / 2, replace(reach, guessed=True)
        if wedge:
            reach = replace(reach, ball=2 * radius, wedge=wedge, unreached=frozenset({reach.hollow}))
            traced = tooth.behind(wedge, radius)
        missing = {land for land in _LANDS if not tooth.shows(land)}
        reach = replace(reach, unreached=reach.unreached | missing)
        if reach.unreached:
            tooth = tooth.refitted(~traced, reach.unreached)
        if may_guess and not reach.unreached and (ball := tooth.ball_in_corners()):
            reach = replace(reach, ball=ball, guessed=True, corners=True)
    if radius and not reach.wedge and tooth.untouched(radius).any():
        reach = replace(reach, ball=2 * radius, corners=True)
        if not expected.probe:
            # The ball's arcs drew the first fit toward them.
            tooth = tooth.refitted(~tooth.tracing(radius), reach.unreached)
            traced = tooth.tracing(radius)
        if not mirrored and located.has_teeth and tooth.misses_land(radius):
            reach = replace(reach, unreached=frozenset({reach.hollow}))
    traced &= located.on_teeth
    reach = replace(reach, left_out=int(traced.sum()))
    pose = tooth.fit.pose if reach.unreached else located.pose
    findings = (*located.findings, *reach.findings(located.scan.path.name))
    return replace(located.without(traced), pose=pose, reach=reach, findings=findings)


def without_lands(located: Located, lands: frozenset[Land], probe: float) -> Located:
    """A part's scan without those of its `lands` that are not known of the steel, and so tell of no shrinkage."""
    if not lands:
        return located
    pose, outline = located.pose, located.outline
    radii = (np.abs(located.points - pose.center) - outline.outward * probe) / pose.size
    unknown = located.on_teeth & np.isin(zones_at(radii, outline), list(lands))
    return replace(
        located.without(unknown), reach=replace(located.reach, unreached=located.reach.unreached | lands)
    )


@dataclass(frozen=True, kw_only=True)
class _Held(Model):
    """A tooth whose depth and thickness are held gently at the design's, with a standard deviation of `spread`."""

    spread: float

    def solve(self, fit: Registration, weights: Array) -> tuple[Array, Array]:
        rows = np.vstack([fit.jacobian * weights[:, None], np.eye(7)[4:] / self.spread])
        step = np.linalg.lstsq(
            rows, -np.append(fit.residuals * weights, self.values / self.spread), rcond=1e-9
        )[0]
        return step, fit.residuals + fit.jacobian @ step


@dataclass(frozen=True)
class _Tooth:
    """The expected tooth, laid on some of a scan's points with its size, depth and thickness free."""

    located: Located
    expected: Expected
    land: Land
    fit: Registration

    @classmethod
    def on(cls, located: Located, expected: Expected, land: Land) -> "_Tooth":
        depth, free = expected.outline.depth, expected.model
        model = _Held(free.nominal, free.modes, free.values, spread=_USUAL_CHANGE * depth)
        points = some(located.points[located.on_teeth], _FEW)
        start = Registration(points, located.pose, model, expected.probe, Freedom.SCALED)
        return cls(located, expected, land, register(start, _WIDTHS * 2.25 * located.tooth_size))

    def refitted(self, kept: Array, unreached: frozenset[Land]) -> "_Tooth":
        """Laid on the `kept` points alone. Without a land the depth is the design's, and without both the thickness."""
        free = free_shapes(unreached)
        model = replace(
            self.fit.model, modes=self.fit.model.modes * free, values=self.fit.model.values * (not unreached)
        )
        points = some(self.located.points[kept & self.located.on_teeth], _FEW)
        if len(points) < LEAST_POINTS:
            return self
        start = replace(self.fit, points=points, model=model)
        return replace(self, fit=register(start, _WIDTHS * 2.25 * self.located.tooth_size, 1))

    @property
    def side(self) -> int:
        """1 if the ball ran outside the plastic, and -1 if it ran in the plastic's place, in steel."""
        return -1 if self.expected.steel else 1

    @property
    def opening(self) -> int:
        """1 if the hollow opens away from the axis, and -1 if toward it."""
        return self.side * self.expected.outline.outward

    @cached_property
    def sample(self) -> Registration:
        return replace(self.fit, points=some(self.located.points[self.located.on_teeth], _MANY))

    def _radius_of(self, land: Land) -> float:
        outline = self.expected.outline
        return self.fit.pose.size * (outline.tip_radius if land == "tip" else outline.root_radius)

    def _turns(self, local: Array, land: Land) -> tuple[Array, Array]:
        """For each point, the number of the nearest such land, and the factor that turns +X onto its middle."""
        teeth, shift = self.expected.outline.teeth, 0.5 if land == "root" else 0
        number = np.round(np.angle(local) * teeth / (2 * np.pi) - shift).astype(int) % teeth
        return number, np.exp(2j * np.pi * (number + shift) / teeth)

    @cached_property
    def hollow(self) -> Hollow:
        """Each hollow is first moved to where the others lie, so that ovality and pitch errors do not blur its form."""
        fit, outline = self.sample, self.expected.outline
        number, turn = self._turns(fit.local, self.land)
        near = np.abs(fit.residuals) <= max(_ON_TOOTH * outline.depth, np.median(np.abs(fit.residuals)))
        offset = fit.residuals - usual_distance(fit.residuals, fit.match, fit.model.template, near)[0]
        normals = fit.match.normal / turn
        rows = np.column_stack([normals.real, normals.imag]) * near[:, None]
        # The unit matrix holds back a hollow that has only a few points.
        matrices, pulls = np.tile(np.eye(2), (outline.teeth, 1, 1)), np.zeros((outline.teeth, 2))
        np.add.at(matrices, number, rows[:, :, None] * rows[:, None])
        np.add.at(pulls, number, rows * offset[:, None])
        shifts = np.linalg.solve(matrices, pulls[:, :, None])[number, :, 0]
        noise = robust_spread((offset - (rows * shifts).sum(axis=1))[near])
        return Hollow(self._in_hollow(fit.local / turn - shifts @ [1, 1j]), self.located.tooth_size, noise)

    def _in_hollow(self, local: Array) -> Array:
        """Points at the outline's size, with the hollow's middle on +X, as a `Hollow` holds them."""
        points = local * self.fit.pose.size
        # On a helix the ball is round in the section square to the tooth.
        across = np.abs(points.imag) / math.hypot(1, self.expected.twist * self._radius_of(self.land))
        return np.asarray(self.opening * points.real + 1j * across)

    def shows(self, land: Land) -> bool:
        """Whether the scan has points on the middle of these lands, or lists them by their ends as a drawing does."""
        outline, fit, probe = self.expected.outline, self.sample, self.expected.probe
        local = fit.local * fit.pose.size - probe * fit.match.normal
        across = np.abs(np.angle(local / self._turns(local, land)[1])) * self._radius_of(land)
        heights = (np.abs(local) - self._radius_of(land)) / outline.depth
        width = sum(segment.length for segment in outline.find(land))
        middle = across < max(_MIDDLE[0] * width, _MIDDLE[1] * self.located.tooth_size)
        own = heights[middle & (np.abs(heights) < _NEAR_LAND)]
        if len(own) >= _FEWEST and np.median(np.abs(own - np.median(own))) < _LEVEL:
            return True
        fitted = abs(fit.model.template.points[0 if land == "tip" else -1])
        at_land = np.abs(np.abs(fit.local) - fitted) < _AT_LAND * outline.depth
        return self.located.scan.shape is not None or (not probe and bool(at_land.mean() > _LISTED_ENDS))

    def wedge(self, radius: float) -> Wedge | None:
        """Where a ball of this radius rested on both flanks; None if it touched the land, or if that is not seen."""
        if self.expected.probe:
            center = self.hollow.corner_of_path()
            return None if center is None else self._wedge(center, radius, self._contact(center))
        center = self.hollow.center_of(radius)
        contact = None if center is None else self.hollow.contact(center, radius)
        return None if center is None or contact is None else self._wedge(center, radius, contact)

    @staticmethod
    def _wedge(center: float, radius: float, contact: float) -> Wedge:
        """`center` and `contact` are heights in the hollow."""
        across = math.sqrt(max(radius**2 - (center - contact) ** 2, 0))
        return Wedge(touches=math.hypot(contact, across), front=abs(center - radius))

    @cached_property
    def flank(self) -> Array:
        """The fitted flank, as it lies in the hollow."""
        outline = self.expected.outline
        points = self.fit.model.template.points[np.isin(samples(outline)[1], ["relief", "flank", "radial"])]
        return self._in_hollow(points / self._turns(points[:1], self.land)[1])

    def _contact(self, center: float) -> float:
        return float(self.flank[np.abs(self.flank - center).argmin()].real)

    def behind(self, wedge: Wedge, radius: float) -> Array:
        """Which of the scan's points lie deeper in the hollow than the wedged ball touched."""
        radii = np.abs(self.located.points - self.fit.pose.center)
        limit = wedge.touches + self.opening * _PAST_CONTACT * radius
        if self.expected.probe:
            limit = wedge.front + self.opening * (radius + _PAST_CORNER * self.located.tooth_size)
        return np.asarray(self.opening * (radii - limit) < 0)

    def wedged_ball(self) -> tuple[Wedge, float] | None:
        """The place and diameter of a ball that would explain a round hollow which the design does not have."""
        outline, hollow = self.expected.outline, self.hollow
        if not (rough := hollow.ball_between(self.flank)):
            return None
        center, radius = rough
        filled = center - radius - self.opening * self._radius_of(self.land)
        # A root is often cut round where the design has it flat, but a tip hardly ever.
        is_plain = (
            self.land == "tip" and bool(outline.find("tip"))
        ) or filled > _FAR_TOO_SHALLOW * outline.depth
        if not is_plain and filled < max(_SHALLOW * outline.depth, _LEAST_MISS):
            return None
        # The hollow drew the first fit toward it, so the flanks are fitted again without it.
        traced = self.behind(self._wedge(center, radius, self._contact(center)), radius)
        tooth = self.refitted(~traced, frozenset({self.land}))
        ball = hollow.ball_between(tooth.flank)
        if not ball or not hollow.goes_round(*ball):
            return None
        center, radius = ball
        diameter = usual_ball(radius, _BALL_TOLERANCE) or (round(2 * radius, 2) if is_plain else None)
        return (self._wedge(center, radius, tooth._contact(center)), diameter) if diameter else None

    def ball_in_corners(self) -> float | None:
        """The diameter of a usual ball that would explain corners which are rounder than the design's."""
        fit, hollow = self.sample, self.hollow
        zones = zones_at(np.abs(fit.model.template.points[fit.match.index]), self.expected.outline)
        filled = self.side * fit.residuals
        chosen = (zones == self.land) & (filled > max(_LEAST_MISS, 3 * hollow.noise))
        if chosen.mean() < _LISTED_ENDS / 2:
            return None
        radius = hollow.corner_radius(chosen)
        ball = radius and usual_ball(radius, _CORNER_TOLERANCE[self.land])
        return ball if ball and self.untouched(ball / 2).any() else None

    def untouched(self, radius: float) -> Array:
        """Which points of the fitted tooth a ball of this radius cannot touch."""
        template, size = self.fit.model.template, self.fit.pose.size
        centers = template.points + self.side * radius / size * template.normals
        return np.asarray(self.side * template.match(centers).distance * size < radius - _OVERLAP)

    def tracing(self, radius: float) -> Array:
        """Which of the scan's points lie over places that the ball cannot touch."""
        return np.asarray(self.untouched(radius)[replace(self.fit, points=self.located.points).match.index])

    def misses_land(self, radius: float) -> bool:
        """Whether the ball cannot touch the deepest place of the fitted tooth."""
        return bool(self.untouched(radius)[(self.opening * np.abs(self.fit.model.template.points)).argmin()])
