"""The lands and flanks of an inspected level as readings around the gear, each with what may be wrong with it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.inspect.around import Around
from cavitygeo.measure.inspect.flanks import Flanks
from cavitygeo.measure.scan.deviations import Deviations
from cavitygeo.measure.scan.unseen import STEEL, Unseen, tilt_moves

# Of the radius: the standard deviations by which molded lands and flanks differ from the next, beyond all waves.
_LAND_IRREGULARITY, _FLANK_IRREGULARITY = 1.5e-4, 0.6e-4
_FACING = 0.95  # The cosine by which a land's normal follows the radius, at least.
# A land's radius is a median, with its form taken off. It scatters this many times as much as a plain mean would.
_LAND_NOISE = 2.0


@dataclass(frozen=True, kw_only=True)
class Readings:
    """`datum` is the axis of the deviations, seen from the scan's; None means the teeth's own center.

    `datum_error` is the standard error of that axis, and `tilt` the one of the part's tilt in radians.
    """

    scan: Deviations
    unseen: Unseen
    datum: complex | None
    datum_error: float
    twist: float
    tilt: float
    steel: bool

    def _irregularity(self, share: float) -> float:
        return share * self.scan.outline.outer_radius * (STEEL if self.steel else 1)

    def land(self, radii: Array, zone: str) -> Around:
        """The `radii` of all tips or roots, about the scan's axis."""
        scan = self.scan
        places = np.arange(len(radii)) + (0.5 if zone == "root" else 0)
        outward = np.exp(2j * np.pi * places / len(radii))
        moves = self.unseen.distances(np.nanmean(radii) * outward, outward, with_axis=True)
        errors = np.outer(outward.conj(), self.unseen.axis).real
        facing = np.abs((scan.normal * np.sign(scan.feet).conj()).real) > _FACING
        points_each = max(np.count_nonzero(facing & (scan.zone == zone)) / np.isfinite(radii).sum(), 1)
        return Around(
            radii,
            moves,
            errors,
            _LAND_NOISE * scan.noise / math.sqrt(points_each),
            self._irregularity(_LAND_IRREGULARITY),
        )

    def surface(
        self, values: Array, points: Array, normals: Array, noise: float, about_datum: bool
    ) -> Around:
        """`values` that were read along the `normals` at these `points`, about the datum.

        They are carried to the scan's axis, unless they are wanted `about_datum`.
        """
        moves = self.unseen.distances(points, normals, with_axis=True)
        offset = -((self.datum or 0) * normals.conj()).real
        if about_datum:
            moves[:, 0] += offset
        else:
            values = values - offset
        axis = self.unseen.axis
        if about_datum and self.datum is not None:
            axis = self.datum_error * np.array([1, 1j])
        causes = np.hstack([np.tile(axis, (len(points), 1)), tilt_moves(points, self.twist, self.tilt)])
        return Around(
            values,
            moves,
            (causes * normals.conj()[:, None]).real,
            noise,
            self._irregularity(_FLANK_IRREGULARITY),
        )


@dataclass(frozen=True)
class FlankLines:
    """The mean line of every flank's profile deviation. Sizes take them about the scan's axis."""

    flanks: Flanks
    readings: Readings
    about_datum: bool = False

    @property
    def length(self) -> float:
        """The roll length over which a slope deviation is stated."""
        return self.flanks.profile.top - self.flanks.profile.start

    def at(self, side: int, roll: float) -> Around:
        """How much more plastic the lines of one side have at a roll length, which may lie beyond the flank."""
        lower, upper = self._supports[side]
        share = 0.5 + (roll - self.flanks.profile.middle) / self._spacing
        return lower.scaled(1 - share) + upper.scaled(share)

    def slopes(self, side: int) -> Around:
        lower, upper = self._supports[side]
        return (upper + lower.scaled(-1)).scaled(self.length / self._spacing)

    def of_flanks(self, name: str, side: int) -> Array:
        """One member of each `Flank` of a side, by tooth."""
        values = np.full(self.flanks.profile.outline.teeth, np.nan)
        for flank in self.flanks.each:
            if flank.side == side:
                values[flank.tooth] = getattr(flank, name)
        return values

    def for_deviations(self) -> "FlankLines":
        return replace(self, about_datum=True)

    @property
    def _spacing(self) -> float:
        """Two points this far apart fix a line as all the points of a flank do, with independent errors (Gauss)."""
        return (self.flanks.profile.limit - self.flanks.profile.start) / math.sqrt(3)

    @cached_property
    def _supports(self) -> dict[int, tuple[Around, Around]]:
        return {side: (self._support(side, -0.5), self._support(side, 0.5)) for side in (1, -1)}

    def _support(self, side: int, place: float) -> Around:
        profile, step = self.flanks.profile, place * self._spacing
        gear, teeth = profile.gear, profile.outline.teeth
        radius = gear.diameter_at(abs(profile.middle + step)) / 2
        outward = np.exp(1j * (side * gear.half_angle(radius) + 2 * np.pi * np.arange(teeth) / teeth))
        pressure_angle = math.acos(gear.base_diameter / 2 / radius)
        normals = 1j * side * outward * np.exp(-1j * side * gear.side * pressure_angle)
        values = self.of_flanks("position", side) + self.of_flanks("slope", side) * step / self.length
        noise = self.readings.scan.noise / math.sqrt(self.flanks.points_each / 2)
        return self.readings.surface(values, radius * outward, normals, noise, self.about_datum)
