"""The points of a scan, from whatever kind of file."""

from dataclasses import dataclass, field
from pathlib import Path

from cavitygeo.findings import Finding
from cavitygeo.geometry.numerics import Array

LEAST_POINTS = 30


@dataclass(frozen=True)
class Scan:
    """Points in the file's own units. `stated` is the mm in one such unit, if the file says.

    `rows` holds each point's row in a text file. `circles` holds those that the file gives, as center and radius.
    `shape` follows a drawing's lines too, which are no measurement but show where the teeth are.
    `heights` are the points' third coordinate, if they have one. `view_scale` is the scale that a
    drawing's notes or dimensions imply, if that is not full size, and `radius` the outer one of its teeth.
    """

    path: Path
    points: Array
    stated: float | None
    rows: Array | None = None
    circles: list[tuple[complex, float]] = field(default_factory=list)
    findings: tuple[Finding, ...] = ()
    shape: Array | None = None
    heights: Array | None = None
    view_scale: float | None = None
    radius: float | None = None
