"""The hollow between two flanks, as a scan shows it: did a ball rest on the flanks, and how large was it?

A machine corrects each point by the ball's radius, square to the path of its center. Where the ball is wedged, that
path has a corner, and the corrected points go round the ball itself. They are few, and lie a little inside it, since
the machine takes the path's direction from neighboring points.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.scan.noise import LEAST_NOISE, robust_spread, some

# The diameters in mm in which stylus balls are commonly sold.
_USUAL_BALLS = np.array([0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.5, 2, 2.5, 3, 4, 5, 6])
_TOUCHING = 0.002  # In mm. A ball that clears the mean flank by less may rest on some of the flanks.
_SECTOR = math.radians(10)  # Points are averaged over this angle around the ball.
_SECTORS = 10
_FLANK_SECTOR = 5  # From this sector on, counted from the ball's front, it meets flanks and not the land.
_FEWEST = 3  # Points, for a median.
_FEWEST_ON_BALL = 5
_FEWEST_ON_ARC, _MOST_ON_ARC = 15, 1000  # Points, for fitting a curve.
_MOST = 0.85  # The share of a hollow's points that must lie on a ball.
_SURE = 3  # Standard deviations.
_INSIDE = (
    0.05,
    0.02,
)  # How far points may lie inside the ball: a share of its radius, and at most so many mm.
_MIDDLE = (0.15, 0.6)  # In ball radii from the middle of the hollow: for a dense scan, and at most.
_PATH = (
    0.03,
    0.3,
)  # In tooth sizes above its bottom: where the path of a ball's center runs along the flanks.


def usual_ball(radius: float, tolerance: float) -> float | None:
    """The diameter of the usual ball that has this radius, give or take the share `tolerance`, if there is one."""
    nearest = float(_USUAL_BALLS[np.abs(_USUAL_BALLS - 2 * radius).argmin()])
    return nearest if abs(nearest / 2 - radius) < tolerance * radius else None


@dataclass(frozen=True)
class Hollow:
    """All hollows of a scan, laid on one. Of its `points`, the real part runs out of the hollow along its middle.

    The imaginary part is the distance from that middle. All is in mm.
    """

    points: Array
    tooth_size: float
    noise: float

    def center_of(self, radius: float) -> float | None:
        """Where a ball has its center that lies on the middle of the hollow; None if that was not scanned."""
        points = self.points[np.argsort(self.points.imag)]
        middle = points[: max(int((points.imag < _MIDDLE[0] * radius).sum()), _FEWEST_ON_BALL)]
        middle = middle[middle.imag < _MIDDLE[1] * radius]
        centers = middle.real + np.sqrt(radius**2 - middle.imag**2)
        if len(middle) < _FEWEST or robust_spread(centers - np.median(centers)) > 0.1 * self.tooth_size:
            return None
        return float(np.median(centers))

    def _clearances(self, center: float, radius: float) -> Array:
        """In each sector from the ball's front, how far the points lie off it, in units of what counts as touching."""
        around = center - self.points.conj()
        gaps, sectors = np.abs(around) - radius, np.angle(around) // _SECTOR
        clearances = np.full(_SECTORS, np.nan)
        for sector in range(_SECTORS):
            if len(own := gaps[sectors == sector]) >= _FEWEST:
                clearances[sector] = np.median(own) / (_TOUCHING + 2 * self.noise / math.sqrt(len(own)))
        return clearances

    def contact(self, center: float, radius: float) -> float | None:
        """How far out of the hollow the ball at `center` touches the flanks; None if it clears them."""
        touching = np.flatnonzero(self._clearances(center, radius) < 1)
        if not len(touching) or touching[-1] < _FLANK_SECTOR - 1:
            return None
        return center - radius * math.cos((touching[-1] + 1) * _SECTOR)

    def ball_between(self, flank: Array) -> tuple[float, float] | None:
        """Center and radius of the ball that touches the middle of the hollow and its `flank`."""
        radius = self.tooth_size
        for _ in range(4):
            if (center := self.center_of(radius)) is None:
                return None
            chords = flank[flank.real > center - radius] - (center - radius)
            if not len(chords):
                return None
            front, radius = center - radius, float((np.abs(chords) ** 2 / (2 * chords.real)).min())
        return front + radius, radius

    def goes_round(self, center: float, radius: float) -> bool:
        """Whether the points in front of this ball lie on it."""
        around = center - self.points.conj()
        gaps = np.abs(around[np.angle(around) < _FLANK_SECTOR * _SECTOR]) - radius
        slack = _TOUCHING + 2 * self.noise
        on_ball = (gaps < slack) & (gaps > -slack - min(_INSIDE[0] * radius, _INSIDE[1]))
        return bool(on_ball.sum() >= _FEWEST_ON_BALL and on_ball.mean() > _MOST)

    def corner_radius(self, chosen: Array) -> float | None:
        """The radius of the circle that the `chosen` points follow, beside the middle; None if they follow none."""
        if chosen.sum() < _FEWEST_ON_ARC:
            return None
        points = some(self.points[chosen], _MOST_ON_ARC)

        def misses(circle: Array) -> Array:
            return np.asarray(np.abs(points - complex(*circle[1:])) - circle[0])

        size = 2 * float(np.std(points))
        start = [1.4 * size, np.median(points.real) + size, np.median(points.imag) - size]
        best = least_squares(
            misses, start, loss="cauchy", f_scale=3 * max(self.noise, LEAST_NOISE), max_nfev=40
        )
        follows = robust_spread(best.fun) < 2 * self.noise + _TOUCHING / 4
        return float(best.x[0]) if follows and best.x[2] > 0 else None

    def corner_of_path(self) -> float | None:
        """For points that are a ball's centers: where their path turns back, if it does so in a corner."""
        low, high = (share * self.tooth_size for share in _PATH)
        heights = np.sort(self.points.real[self.points.imag < high])
        # The path starts where points first crowd, since a stray may lie deeper.
        crowd = max(_FEWEST, len(heights) // 200)
        crowded = np.flatnonzero(heights[crowd:] - heights[:-crowd] < low)
        if not len(crowded):
            return None
        bottom = float(heights[crowded[0] + 1])
        sides = self.points[(self.points.real > bottom + low) & (self.points.real < bottom + high)] - bottom
        if len(sides) < _FEWEST_ON_ARC:
            return None
        powers, kept = np.vander(sides.real, 3), np.ones(len(sides), bool)
        for _ in range(3):
            terms = np.linalg.lstsq(powers[kept], sides.imag[kept])[0]
            left = sides.imag - powers @ terms
            kept = np.abs(left) <= _SURE * robust_spread(left)
        return bottom if terms[-1] < 2 * _TOUCHING + self.noise else None
