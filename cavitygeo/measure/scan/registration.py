"""Registration: the pose, and any deformation, that lays an outline on scanned points."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Self

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.noise import LEAST_NOISE, outlier_limit, robust_spread, trimmed_spread
from cavitygeo.measure.scan.template import Match, Template

_CAUCHY_SIGMAS = 2.4  # At this width the Cauchy loss keeps 95% of the efficiency of least squares.
_REWEIGHTINGS = 4
_LARGEST_GROWTH = 0.02  # Of the size in one step, so that a poor start cannot collapse the outline.


@dataclass(frozen=True)
class Pose:
    """Where the gear lies in the scan, and its size over the outline's."""

    center: complex
    rotation: float
    size: float = 1.0

    def local(self, points: Array) -> Array:
        """The points with the gear's axis at the origin and a tooth on +X."""
        return np.asarray((points - self.center) * np.exp(-1j * self.rotation))

    def placed(self, local: Array) -> Array:
        """The inverse of `local`."""
        return np.asarray(self.center + local * np.exp(1j * self.rotation))

    def numbered(self, teeth: int, first_tooth: float) -> "Pose":
        """The pose turned by whole pitches, to the tooth nearest to the angle `first_tooth`."""
        pitch = 2 * np.pi / teeth
        return replace(
            self, rotation=first_tooth + (self.rotation - first_tooth + pitch / 2) % pitch - pitch / 2
        )

    def moved(self, x: float, y: float, turn: float, growth: float = 0.0) -> "Pose":
        """The pose shifted along the gear's own axes."""
        center = self.center + complex(x, y) * complex(np.exp(1j * self.rotation))
        return Pose(center, self.rotation + turn, self.size * (1 + growth))


def tooth_phase(local: Array, teeth: int) -> float:
    """The angle of a crest in the wave of radius of points about the axis: a tip, or on a ring a gap."""
    radii = np.abs(local)
    return float(np.angle(((radii - radii.mean()) * np.sign(local) ** teeth).sum())) / teeth


class Freedom(Enum):
    """Which of the pose's x, y, rotation and size a registration may change."""

    RIGID = (1, 1, 1, 0)
    SCALED = (1, 1, 1, 1)
    ABOUT_CENTER = (0, 0, 1, 1)


@dataclass(frozen=True)
class Model:
    """What points are registered on: the `nominal` outline, which may deform by unknown `values`.

    `modes` has a column for each value, with the move that one unit of it gives each of the outline's points.
    """

    nominal: Template
    modes: Array = field(default_factory=lambda: np.zeros((0, 0)))
    values: Array = field(default_factory=lambda: np.zeros(0))

    @cached_property
    def template(self) -> Template:
        if not self.values.any():
            return self.nominal
        return self.nominal.deformed(self.nominal.points + self.modes @ self.values)

    @property
    def moves(self) -> Array:
        """`modes`, with a row for each point even where there are no values."""
        return self.modes.reshape(len(self.nominal.points), len(self.values))

    @property
    def effects(self) -> Array:
        """How the distance from each of the outline's points grows with each value."""
        return np.asarray(-(self.moves * self.template.normals.conj()[:, None]).real)

    def changed(self, step: Array) -> Self:
        return replace(self, values=self.values + step)

    def inliers(self, residuals: Array) -> Array:
        return np.asarray(np.abs(residuals) <= outlier_limit(trimmed_spread(residuals)))

    def solve(self, fit: "Registration", weights: Array) -> tuple[Array, Array]:
        """The step of pose and values by linear least squares, and the residuals that it leaves.

        `weights` are the inverse standard errors of the points.
        """
        step = np.linalg.lstsq(fit.jacobian * weights[:, None], -fit.residuals * weights, rcond=1e-9)[0]
        return step, fit.residuals + fit.jacobian @ step


@dataclass(frozen=True)
class Registration:
    """A model at a pose among a scan's `points`, which lie `probe` outside it. Results are at the model's size."""

    points: Array
    pose: Pose
    model: Model
    probe: float
    freedom: Freedom = Freedom.RIGID

    @cached_property
    def local(self) -> Array:
        return self.pose.local(self.points) / self.pose.size

    @cached_property
    def match(self) -> Match:
        return self.model.template.match(self.local)

    @cached_property
    def residuals(self) -> Array:
        return self.match.distance - self.probe / self.pose.size

    @cached_property
    def inliers(self) -> Array:
        return self.model.inliers(self.residuals)

    @cached_property
    def jacobian(self) -> Array:
        """How each residual grows with the pose's x, y, rotation and size, and then with the model's values."""
        match = self.match
        growth = match.distance - (self.local * match.normal.conj()).real
        of_pose = np.column_stack([pose_columns(self.local, match.normal), growth]) * self.freedom.value
        of_values = -(self.model.moves[match.index] * match.folded_normal.conj()[:, None]).real
        return np.hstack([of_pose, of_values])

    def stepped(self, step: Array) -> Self:
        x, y, turn, growth = step[:4].tolist()
        growth = min(max(growth, -_LARGEST_GROWTH), _LARGEST_GROWTH)
        pose = self.pose.moved(x * self.pose.size, y * self.pose.size, turn, growth)
        return replace(self, pose=pose, model=self.model.changed(step[4:]))


def register(start: Registration, widths: Iterable[float] = (), refinements: int = 0) -> Registration:
    """Lays a model on points by robust Gauss-Newton steps, from a `start` within about a quarter of a tooth.

    It takes one step for each of `widths`, in mm, beyond which a point counts ever less (a Cauchy loss). Each of the
    `refinements` then takes the width from the residuals, and ends in plain least squares without the outliers.
    """
    fit = start
    for width in widths:
        fit = fit.stepped(fit.model.solve(fit, _cauchy_weights(fit.residuals, width))[0])
    for _ in range(refinements):
        left = fit.residuals
        for _ in range(_REWEIGHTINGS):
            width = _CAUCHY_SIGMAS * max(robust_spread(left), LEAST_NOISE)
            left = fit.model.solve(fit, _cauchy_weights(left, width))[1]
        weights = fit.model.inliers(left) / max(trimmed_spread(left), LEAST_NOISE)
        fit = fit.stepped(fit.model.solve(fit, weights)[0])
    return fit


def _cauchy_weights(residuals: Array, width: float) -> Array:
    return np.asarray(_CAUCHY_SIGMAS / np.hypot(width, residuals))


def pose_columns(points: Array, normal: Array) -> Array:
    """How each point's distance grows as the outline moves along x, along y, and turns."""
    return -np.column_stack([normal.real, normal.imag, (1j * points * normal.conj()).real])


def variances(jacobian: Array, residuals: Array, tooth: Array) -> tuple[Array, Array]:
    """The variances of a fit's unknowns: for points with a noise of 1, and with the teeth as the sample.

    The second allows for the errors that all points on one tooth share (a cluster-robust estimate).
    """
    inverse = np.linalg.pinv(jacobian.T @ jacobian, rcond=1e-15, hermitian=True)
    scores = inverse @ np.array([np.bincount(tooth, column * residuals) for column in jacobian.T])
    return np.diag(inverse), (scores**2).sum(axis=1)
