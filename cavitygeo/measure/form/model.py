"""A scan's departure from the shrunk cavity, as a linear model: waves around the gear, and a mean tooth."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from cavitygeo.compensation.form import HIGHEST_ORDER, KINDS, Form, Kind, height, periodic_spline, waves_of
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import LEAST_NOISE, outlier_limit, trimmed_spread
from cavitygeo.measure.scan.registration import Model, Registration, pose_columns
from cavitygeo.measure.scan.template import Template

_KNOTS = 20  # On each half of the pitch.
_WAVE_SPREAD = 0.05  # A loose prior, in mm, which keeps the waves in bounds where a scan does not show them.
_RATE_SPREAD = 0.001  # Likewise for the rates, so that the tooth takes only what they leave.
_MOST_CELLS = 30_000


def _shares(points: Array) -> Array:
    along = np.cumsum(np.abs(np.diff(points, prepend=points[0])))
    return np.asarray(along / along[-1])


class Basis:
    """The unknowns: the outward and then the counterclockwise moves at `knots`, and two for each of `waves`."""

    def __init__(self, part: Outline) -> None:
        self.part = part
        template = Template.of(part)
        self._points, self._normals = template.points, template.normals
        self._shares = _shares(template.points)
        # Knots crowd where the outline turns, since a small move there changes its normal part quickly.
        even = np.linspace(0, 1, 401)
        turning = np.abs(np.diff(np.unwrap(np.angle(template.normals)), prepend=0))
        turned = np.diff(np.interp(even, self._shares + 1e-12 * np.arange(len(turning)), np.cumsum(turning)))
        warped = np.cumsum([0, *(1 / 400 + 0.2 * ndimage.gaussian_filter1d(turned, 10))])
        half = np.interp(np.linspace(0, warped[-1], _KNOTS + 1), warped, even).round(4)
        self.knots = np.concatenate([-half[-2:0:-1], half])
        self.spline = periodic_spline(self.knots, np.eye(len(self.knots)))
        # The first radial wave is the gear's own place, which the pose takes.
        orders = range(1, min(part.teeth // 2, HIGHEST_ORDER) + 1)
        self.waves: list[tuple[int, Kind]] = [
            (n, k) for n in orders for k in KINDS if (n, k) != (1, "radial")
        ]
        self.tooth = np.arange(2 * len(self.knots))

    def places(self, waves: list[int]) -> Array:
        """Where the unknowns of these waves stand."""
        return np.array([len(self.tooth) + 2 * wave + i for wave in waves for i in (0, 1)], int)

    def positions(self, template: Template) -> Array:
        """Where each point of a half tooth lies along the part's. Flanks match at equal height, whatever the lands."""
        marks = []
        for points in (template.points, self._points):
            depth = 1 - (np.abs(points) - abs(points[-1])) / (abs(points[0]) - abs(points[-1]))
            marks.append([0, *np.interp([0.15, 0.4, 0.65], np.maximum.accumulate(depth), _shares(points)), 1])
        return np.asarray(np.interp(_shares(template.points), marks[0], marks[1]))

    def around(self, template: Template, chosen: Array | slice) -> tuple[Array, Array, Array]:
        """The `chosen` points of a half tooth all round the gear, a row for each tooth, with normals and positions."""
        half = (template.points[chosen], template.normals[chosen])
        points, normals = (np.outer(self.part.turns, np.append(each[::-1].conj(), each)) for each in half)
        positions = self.positions(template)[chosen]
        return points, normals, np.append(-positions[::-1], positions)

    @cached_property
    def _samples(self) -> tuple[Array, Array, Array]:
        return self.around(Template.of(self.part), slice(None, None, 2 + self.part.teeth // 60))

    def deviation(self, form: Form) -> tuple[Array, Array, Array, Array]:
        """Around the nominal part, with a row for each tooth: points, normals, positions, and the extra plastic."""
        points, normals, along = self._samples
        return points, normals, along, (form.move(points, along, self.part) * normals.conj()).real

    def size(self, form: Form) -> float:
        """The form's greatest distance from the nominal part."""
        return float(np.abs(self.deviation(form)[3]).max())

    def extra_plastic(self, template: Template) -> Array:
        """How much more plastic a template has than the nominal part, at the positions of `deviation`."""
        return np.asarray(-template.match(self._samples[0][0]).distance)

    def columns(self, points: Array, normals: Array, positions: Array) -> Array:
        """How far each unknown moves each point along its normal."""
        around = np.sign(points)
        facing, level, tooth = normals / around, height(points, self.part), self.spline(positions)
        weights = {kind: (way * facing.conj()).real * level**power for kind, (way, power) in KINDS.items()}
        powers = {order: around.conj() ** order for order in {order for order, _ in self.waves}}
        waves = np.column_stack([weights[kind] * powers[order] for order, kind in self.waves])
        return np.hstack([tooth * facing.real[:, None], tooth * facing.imag[:, None], waves.view(float)])

    @cached_property
    def priors(self) -> list[Array]:
        """Square roots of covariances for the tooth, of unit size: smooth in the plane, and ever less so."""
        at = np.interp(np.abs(self.knots), self._shares, self._points)
        pitch = 2 * np.pi * np.abs(at).mean() / self.part.teeth
        across = np.exp(1j * self.part.teeth * np.sign(self.knots) * np.angle(at)) * pitch / (2 * np.pi)
        apart = np.hypot(np.abs(at)[:, None] - np.abs(at), np.abs(across[:, None] - across)) / self.part.depth
        circle = np.exp(2j * np.pi * np.arange(len(at)) / len(at))
        steps = np.abs(circle[:, None] - circle) * len(at) / (2 * np.pi)
        # What is rough goes mostly along the normal: a scan cannot see a move along the outline.
        facing = np.interp(np.abs(self.knots), self._shares, self._normals / np.sign(self._points))
        ways = np.append(facing.real, np.sign(self.knots) * facing.imag)
        smooth, roots = np.kron(np.eye(2), np.exp(-2 * apart**2)), []
        for weight, reach in ((1e-4, 8), (3e-3, 8), (0.05, 8), (1, 8), (0.01, 2), (0.1, 2), (1, 2)):
            d = np.sqrt(5) * steps / reach
            rough = weight * (1 + d + d**2 / 3) * np.exp(-d)
            sizes, modes = np.linalg.eigh(
                smooth + np.kron(0.1 * np.eye(2), rough) + np.tile(rough, (2, 2)) * np.outer(ways, ways)
            )
            roots.append(modes * np.sqrt(np.maximum(sizes, 0)))
        return roots

    def form(self, tooth: Array | None, factors: dict[int, complex]) -> Form:
        moves = () if tooth is None else ([1, 1j] @ tooth.reshape(2, -1)).tolist()
        return Form(
            waves_of({self.waves[wave]: factor for wave, factor in factors.items()}),
            tuple(zip(self.knots.tolist(), moves, strict=False)),
        )


@dataclass(frozen=True)
class NormalEquations:
    """What points say of a basis's unknowns: the normal equations, weighted by the noise."""

    basis: Basis
    matrix: Array
    right: Array

    def __add__(self, other: "NormalEquations") -> "NormalEquations":
        return NormalEquations(self.basis, self.matrix + other.matrix, self.right + other.right)

    def _of_tooth(self, waves: list[int]) -> tuple[Array, Array]:
        """The equations for the tooth, with these waves free."""
        tooth, free = self.basis.tooth, self.basis.places(waves)
        shared = self.matrix[np.ix_(free, tooth)]
        own = self.matrix[np.ix_(free, free)] + np.eye(len(free)) / _WAVE_SPREAD**2
        taken = np.linalg.solve(own, shared).T
        return self.matrix[np.ix_(tooth, tooth)] - taken @ shared, self.right[tooth] - taken @ self.right[
            free
        ]

    def likeliest_prior(self, waves: list[int]) -> tuple[Array, float]:
        """The prior for the tooth, with the logarithm of how much likelier it makes the points than no error at all."""
        (matrix, right), sizes, best = self._of_tooth(waves), np.geomspace(4e-6, 0.01, 36)[:, None], []
        sizes = sizes * self.basis.part.depth
        for root in self.basis.priors:
            strengths, modes = np.linalg.eigh(root.T @ matrix @ root)
            gains = sizes**2 * np.maximum(strengths, 0)
            odds = ((sizes * (modes.T @ root.T @ right)) ** 2 / (1 + gains) - np.log1p(gains)).sum(axis=1) / 2
            # A huge prior would explain a small error by great moves along the outline, which no scan shows.
            odds -= (sizes[:, 0] / (0.003 * self.basis.part.depth)) ** 2
            best.append((root * sizes[odds.argmax()], float(odds.max())))
        return max(best, key=lambda each: each[1])

    def solve(self, prior: Array, waves: list[int]) -> tuple[Array, Array, Array]:
        """The tooth; and for each of these waves its factor, and the variance of each part of that."""
        count, places = len(prior), np.append(self.basis.tooth, self.basis.places(waves))
        scale = np.diag(np.full(len(places), _WAVE_SPREAD))
        scale[:count, :count] = prior
        inverse = np.linalg.inv(scale.T @ self.matrix[np.ix_(places, places)] @ scale + np.eye(len(places)))
        values = scale @ inverse @ scale.T @ self.right[places]
        variances = np.diag(inverse)[count:].reshape(-1, 2).mean(axis=1) * _WAVE_SPREAD**2
        return values[:count], values[count:].view(complex), variances


class Observations:
    """Registered points, as observations of a basis's unknowns. Pose and rates may still change a little."""

    def __init__(self, basis: Basis, fit: Registration) -> None:
        template = fit.model.template
        self.basis, self.points, self.template = basis, fit.local, template
        self._match, self._probe = fit.match, fit.probe
        self._effects = fit.model.effects
        self._positions = basis.positions(template)
        # Within its noise of a corner, a point may belong to either side.
        self._corners = np.abs(np.diff(template.normals, prepend=1)) > 0.2
        self._from_corners = np.abs(template.points[:, None] - template.points[self._corners]).min(
            1, initial=np.inf
        )

    def moves(self, form: Form) -> Array:
        """How the form moves each point."""
        match = self._match
        return form.move(self.points, match.side * self._positions[match.index], self.basis.part)

    def take_off(self, form: Form) -> None:
        self.points = self.points - self.moves(form)
        self._match = self.template.match(self.points)

    def equations(self) -> NormalEquations:
        """Each pass takes the form found so far off the points, which sorts out strays and the sides of corners."""
        basis, every = self.basis, list(range(len(self.basis.waves)))
        distance = left = self._match.distance - self._probe
        for last in (False, False, True):
            noise = max(trimmed_spread(left), LEAST_NOISE)
            kept = np.abs(left) < outlier_limit(noise)
            kept &= self._from_corners[self._match.index] > min(3 * noise, 0.01 * basis.part.depth)
            equations, free = self._weighed(distance, kept, noise)
            if last:
                break
            tooth, factors, _ = equations.solve(equations.likeliest_prior(every)[0], every)
            moves = self.moves(basis.form(tooth, dict(enumerate(factors.tolist()))))
            self._match = match = self.template.match(self.points - moves)
            others = self._others()
            left = match.distance - self._probe
            distance = left + (moves * match.normal.conj()).real
            left = left - others @ (free @ np.concatenate([-tooth, -factors.view(float), [1]]))
        return equations

    @property
    def _feet(self) -> Array:
        """The model is taken here: at the points themselves, their own noise would pass for a great move."""
        match, feet = self._match, self.template.points[self._match.index]
        return np.asarray(np.where(match.side > 0, feet, feet.conj()) * self.basis.part.turns[match.tooth])

    def _others(self) -> Array:
        return np.column_stack(
            [pose_columns(self._feet, self._match.normal), self._effects[self._match.index]]
        )

    def _weighed(self, distance: Array, kept: Array, noise: float) -> tuple[NormalEquations, Array]:
        """The equations, and what takes the unknowns to the free ones. Neighbors enter as their mean."""
        match, template, index = self._match, self.template, self._match.index[kept]
        corners = np.cumsum(self._corners)
        bins = corners + np.arange(len(corners)) // max(6, 2 * len(corners) * template.teeth // _MOST_CELLS)
        keys = (2 * match.tooth[kept] + (match.side[kept] > 0)) * (bins[-1] + 1) + bins[index]
        _, first, cell, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)

        def mean(values: Array) -> Array:
            return np.asarray(np.bincount(cell, values) / counts)

        points, normals = (mean(v[kept].real) + 1j * mean(v[kept].imag) for v in (self._feet, match.normal))
        positions = match.side[kept][first] * mean(self._positions[index])
        weights = np.sqrt(counts)[:, None] / noise
        table = weights * np.column_stack(
            [self.basis.columns(points, normals, positions), mean(distance[kept])]
        )
        others = weights * np.column_stack([mean(column) for column in self._others()[kept].T])
        held = np.diag([0, 0, 0, *np.abs(self._effects).max(axis=0) / _RATE_SPREAD])
        others, table = np.vstack([others, held]), np.pad(table, ((0, len(held)), (0, 0)))
        free = np.linalg.pinv(others, rcond=1e-10) @ table
        table -= others @ free
        products = table.T @ table
        return NormalEquations(self.basis, products[:-1, :-1], products[:-1, -1]), free


def without_correction(located: Located, cavity: Outline, form: Form) -> Located:
    """A scan of corrected steel as it would be had the uncorrected `cavity` been cut as well or as badly."""
    pose, on_teeth = replace(located.pose, size=1.0), located.on_teeth
    seen = Observations(
        Basis(cavity), Registration(located.points[on_teeth], pose, Model(Template.of(cavity)), 0)
    )
    return located.with_points(on_teeth, pose.placed(seen.points - seen.moves(form)))
