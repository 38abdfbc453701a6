"""The one value that a scan becomes: its deviations from an outline, and all that is known of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cavitygeo.findings import Finding, mm
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.measure.scan.locate import Located
from cavitygeo.measure.scan.noise import Neighbors
from cavitygeo.measure.scan.reach import Land
from cavitygeo.measure.scan.registration import Pose, Registration
from cavitygeo.measure.scan.runs import Run

ZONES = ("tip", "flank", "root")


@dataclass(frozen=True)
class Coverage:
    """How much of the gear was scanned: an `arc` in radians, and the `points` on each tooth, without outliers.

    `center_given` says that a bore or a rim gave the center, so that it does not rest on the teeth.
    """

    arc: float
    points: Array
    center_given: bool

    @property
    def teeth(self) -> Array:
        """Which teeth have their share of the points."""
        return np.asarray(self.points > 0.2 * np.median(self.points[self.points > 0]))


@dataclass(frozen=True, kw_only=True)
class Deviations:
    """A scan that is registered on an outline. `compare.deviations_of` makes it.

    The arrays have an entry for each point of `located` that is `near` the outline; the others are a bore, a rim or
    the like. They are in mm, about the gear's axis with a tooth on +X, where `outline` lies at the registered size.

    - `points` are on the surface, with the probe's radius taken off.
    - `distance` runs along `normal`, and is positive for more plastic.
    - `usual` is the distance that most teeth have at the point's place.
    - `tooth` counts counterclockwise. `zone` is one of ZONES, with tip and root wide enough for any rounding.

    Outliers are lone `strays`, which are the scanner's, or `runs`, which are on the part. A stray lies more than
    `limit` from the usual and from its neighbors. A run lies more than `run_limit` from the usual, which allows for
    how the teeth differ anyway.
    """

    located: Located
    near: Array
    registration: Registration
    outline: Outline
    points: Array
    normal: Array
    distance: Array
    usual: Array
    tooth: Array
    zone: Array
    neighbors: Neighbors
    noise: float
    limit: float
    run_limit: float
    runs: tuple[Run, ...]
    strays: Array
    coverage: Coverage
    findings: tuple[Finding, ...] = ()

    @property
    def name(self) -> str:
        return self.located.scan.path.name

    @property
    def pose(self) -> Pose:
        return self.registration.pose

    @property
    def unreached(self) -> frozenset[Land]:
        """The zones whose land was not measured: a ball could not touch it, or the scan has no points there."""
        return self.located.reach.unreached

    @property
    def feet(self) -> Array:
        return np.asarray(self.points - self.distance * self.normal)

    @property
    def offset(self) -> Array:
        """Each point's distance from the other teeth's surface."""
        return np.asarray(self.distance - self.usual)

    @property
    def outliers(self) -> Array:
        """Which points are strays or lie in a run."""
        marked = self.strays.copy()
        for run in self.runs:
            marked[run.indices] = True
        return marked

    @cached_property
    def isolated(self) -> Array:
        """The strays, and the points of a run that their neighbors do not bear out, as a stray within a dent."""
        marked, offset = self.outliers, self.offset
        in_runs = marked & ~self.strays
        marked[in_runs] = np.abs(offset[in_runs] - self.neighbors.median(offset, 5, in_runs)) > self.limit
        return marked

    def shared(self, zone: str, among: Array | bool = True) -> float:
        """The greatest distance that most teeth have in a zone, at the points `among` those that count."""
        values = self.usual[(self.zone == zone) & among]
        return float(values[np.abs(values).argmax()]) if len(values) else 0.0

    def other_form(self, zone: str) -> str:
        """The sentence for a zone whose form is not the outline's."""
        size = self.shared(zone)
        return (
            f"The {zone} form in {self.name} differs from the design's: most teeth have up to {mm(abs(size))} "
            f"{'more' if size > 0 else 'less'} plastic there."
        )
