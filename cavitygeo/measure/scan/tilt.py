"""The tilt of a part on the measuring machine, from how the centers of its levels drift along the axis."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.levels import Levels, Trend
from cavitygeo.measure.scan.noise import LEAST_NOISE, rms, some
from cavitygeo.measure.scan.registration import Freedom, Registration
from cavitygeo.measure.scan.sections import Expected, Section

_MOST_POINTS = 6000  # Of a level, for its center.
_LEAST_ARC = np.pi  # On less of the gear, a center cannot be told from an error of form.
_SIGMAS = 4  # A smaller tilt may be noise.


@dataclass(frozen=True)
class Tilt:
    """The part's axis passes through `center` at the scan's `height`, and moves by `slope` for each mm up.

    `error` is the standard error of the slope along x, and along y.
    """

    center: complex
    height: float
    slope: complex
    error: float

    @property
    def is_seen(self) -> bool:
        return abs(self.slope) > _SIGMAS * self.error

    @property
    def unseen(self) -> float:
        """The greatest tilt that may be left, in radians, once a tilt that is seen has been taken off."""
        return _SIGMAS * self.error

    def upright(self, points: Array, heights: Array) -> tuple[Array, Array]:
        """The points and their heights, turned as a rigid body so that the axis runs along z."""
        turn = Rotation.align_vectors([[0, 0, 1]], [[self.slope.real, self.slope.imag, 1]])[0]
        about = points - self.center
        x, y, z = turn.apply(np.column_stack([about.real, about.imag, heights - self.height])).T
        return np.asarray(self.center + x + 1j * y), np.asarray(self.height + z)

    def upright_section(self, section: Section) -> Section:
        """The section of the upright part. Its points have yet to be carried to its height."""
        raw, heights = self.upright(section.raw, section.height + section.rise)
        (center,), (height,) = self.upright(np.array([section.pose.center]), np.array([section.height]))
        turned = replace(section, height=float(height), raw=raw, rise=heights - height)
        return turned.posed(replace(section.pose, center=complex(center)))


def tilt_of(levels: Levels) -> Tilt | None:
    """The tilt that the levels show, or None if there is only one or they cover too little of the gear."""
    if not levels.several or min(section.located.arc for section in levels.sections) <= _LEAST_ARC:
        return None
    found = [_center(section, levels.expected) for section in levels.sections]
    centers, errors = (np.array(each) for each in zip(*found, strict=True))
    x, y = (Trend.of(levels.heights, each, errors, bends=False) for each in (centers.real, centers.imag))
    error = float(max(x.errors[1], y.errors[1]))
    return Tilt(complex(x.terms[0], y.terms[0]), levels.middle, complex(x.slope, y.slope), error)


def _center(section: Section, expected: Expected) -> tuple[complex, float]:
    """A level's center, with its standard error in its least certain direction.

    A pitch wave of order 1 is left free. It would pull the center aside, and where it turns with helical teeth, that
    would pass for a tilt.
    """
    points = some(section.located.points[section.located.on_teeth], _MOST_POINTS)
    model = expected.model.changed(section.shape)
    fit = Registration(points, section.pose, model, expected.probe, Freedom.SCALED)
    turn = fit.jacobian[:, 2]
    columns = np.column_stack([fit.jacobian, turn * fit.local.real, turn * fit.local.imag])[fit.inliers]
    solver = np.linalg.pinv(columns, rcond=1e-9)
    residuals = fit.residuals[fit.inliers]
    step = -solver @ residuals
    noise = max(rms(residuals + columns @ step), LEAST_NOISE)
    center = fit.pose.moved(step[0] * fit.pose.size, step[1] * fit.pose.size, 0).center
    return center, noise * float(np.linalg.norm(solver[:2], 2))
