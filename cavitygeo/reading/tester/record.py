"""What a gear tester recorded of one part. Lengths and deviations are mm, and angles degrees."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array
from cavitygeo.units import Units

Side = Literal["left", "right"]
Direction = Literal["profile", "helix"]

SIDES: tuple[Side, Side] = ("left", "right")
DIRECTIONS: tuple[Direction, Direction] = ("profile", "helix")
KINDS = ("slope", "form", "total")


class Size(NamedTuple):
    """A size's mean, and its least and greatest value around the gear if the file gives them."""

    mean: float
    ends: tuple[float, float] | None


class Place(NamedTuple):
    """Where a trace was taken. A `mark` is the tester's letter for a further trace that shows the flank's twist."""

    direction: Direction
    tooth: int
    side: Side
    mark: str = ""


class Course(NamedTuple):
    """Where a trace starts and ends, and between which places it is evaluated: diameters, or heights on the face."""

    start: float
    evaluated_from: float
    evaluated_to: float
    end: float


@dataclass(frozen=True, kw_only=True)
class Header:
    """The gear that the tester was set up for, and how it was measured. What the file does not say is None.

    `modules` has each module that the file's number may mean: in inches, that may be a diametral pitch too.
    `helix_angle` is negative for a left hand. `measured_on` is the date and time, as they are written.
    """

    units: Units
    part: str
    measured_on: str
    teeth: int
    modules: tuple[float, ...]
    pressure_angle: float | None
    helix_angle: float | None
    profile_shift: float | None
    face_width: float | None
    tip_diameter: float | None
    root_diameter: float | None
    internal: bool | None
    ball_diameter: float | None
    span_teeth: int | None
    stylus: float | None
    courses: dict[tuple[Direction, Side], Course]


@dataclass(frozen=True, kw_only=True)
class TesterRecord:
    """`sizes` may have "tip_diameter", "root_diameter", "span" and "balls".

    A file of results has the `printed` deviations of the gear, the `mean_slopes` of each side's profiles, and the
    slope, form and total deviation of its `flanks`. A file of traces has evenly spaced `traces` with the signs that
    the tester prints, each flank's cumulative `pitch` deviation, and the `runout` of each gap. NaN is no value.
    """

    path: Path
    kind: Literal["results", "traces"]
    header: Header
    sizes: dict[str, Size]
    printed: dict[str, float] = field(default_factory=dict)
    mean_slopes: dict[Side, float] = field(default_factory=dict)
    flanks: dict[Place, dict[str, float]] = field(default_factory=dict)
    traces: dict[Place, Array] = field(default_factory=dict)
    pitch: dict[Side, Array] = field(default_factory=dict)
    runout: Array | None = None
    findings: tuple[Finding, ...] = ()
