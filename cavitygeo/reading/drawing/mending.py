"""A drawn contour made fit to cut: closed, counterclockwise and not crossing itself, or else refused."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from cavitygeo.errors import PlaceError
from cavitygeo.findings import Finding, microns, mm
from cavitygeo.geometry.approximate import SHORTEST
from cavitygeo.geometry.chain import Chain
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Curve, Line, Segment, with_bulge
from cavitygeo.reading.dxf.contours import Contour

WIDEST_GAP = 0.05
"""In mm. Across more, the outline would be a guess."""

_NOTICED = 1e-5  # Smaller gaps are the rounding of any file.
_FLAT = 1e-3  # Chords that sag more show on the part.
_CORNER = 0.6  # Lines that meet at more radians than this are meant to.


def with_ends(segment: Segment, first: complex, last: complex) -> Segment:
    """The segment, bent as little as will give it these ends."""
    start, end = first - segment.start, last - segment.end
    if abs(start) + abs(end) < 1e-11:
        return segment
    if isinstance(segment, Line | Arc):
        return with_bulge(first, last, segment.sweep if isinstance(segment, Arc) else 0, segment.role)

    def point(t: Any) -> Any:
        return segment.at(t) + start + (end - start) * t * t * (3 - 2 * t)

    def tangent(t: Any) -> Any:
        return np.sign(segment.direction(t) + (end - start) * 6 * t * (1 - t) / segment.length)

    return Curve(point, tangent, role=segment.role)


@dataclass
class Mender:
    """`scale` is the mm in one unit of the file. Places are given as the file has them."""

    path: Path
    scale: float
    largest_gap: float = 0.0
    findings: list[Finding] = field(default_factory=list)

    def _at(self, point: complex) -> str:
        return f"x = {point.real / self.scale:z.4f}, y = {point.imag / self.scale:z.4f}"

    def _refusal(self, code: str, fault: str, place: complex, points: Array, remedy: str) -> PlaceError:
        message = f"The outline in {self.path} {fault} at {self._at(place)}. {remedy}"
        return PlaceError(Finding(code, message), points / self.scale, place / self.scale)

    def closed(self, contour: Contour) -> list[Segment]:
        drawn = [segment.moved(self.scale) for segment in contour.segments]
        if len(drawn) == 1 and isinstance(
            drawn[0], Curve
        ):  # A curve that ends where it starts has no chord to fit.
            drawn = [drawn[0].between(third / 3, (third + 1) / 3) for third in range(3)]
        points = contour.trace[0] * self.scale
        if contour.is_clockwise:
            drawn = [segment.reversed() for segment in reversed(drawn)]
        chain = [segment for segment in drawn if segment.length >= 1.2 * SHORTEST] or drawn
        ends = np.array([(segment.start, segment.end) for segment in chain])
        starts, before = ends[:, 0], np.roll(ends[:, 1], 1)
        gaps = np.abs(starts - before)
        worst, self.largest_gap = int(gaps.argmax()), float(gaps.max())
        if self.largest_gap > WIDEST_GAP:
            raise self._refusal(
                "open-outline",
                f"is open by {mm(self.largest_gap)}",
                complex(starts[worst]),
                points,
                f"Close it in CAD: only gaps up to {mm(WIDEST_GAP)} are closed here.",
            )
        if (count := int((gaps > _NOTICED).sum())) > 0:
            dropped = len(drawn) - len(chain)
            text = (
                f"{self.path.name} has {count} gap{'s' * (count > 1)} of up to {microns(self.largest_gap, 2)}, the "
                f"widest at {self._at(complex(starts[worst]))}. They were closed by moving the ends together."
            )
            if dropped:
                text += f" {dropped} of them are entities too short to cut, which were left out."
            self.findings.append(Finding("gaps-closed", text))
        # A line gives way to an arc, which keeps its size.
        straight = np.array([isinstance(segment, Line) for segment in chain], float)
        joints = starts + (before - starts) * (1 + straight - np.roll(straight, 1)) / 2
        if len(chain) > 1:
            chain = list(map(with_ends, chain, joints.tolist(), np.roll(joints, -1).tolist()))
        self._refuse_crossing(chain)
        return chain

    def _refuse_crossing(self, chain: list[Segment]) -> None:
        points = Outline(tuple(chain), 1, "none").polyline(2e-5)
        if len(points) < 3:
            raise self._refusal(
                "no-outline", "encloses nothing", chain[0].start, points, "Draw the part's closed outline."
            )
        reason = shapely.is_valid_reason(shapely.Polygon(np.column_stack([points.real, points.imag])))
        if found := re.search(r"\[(\S+) (\S+)\]", reason):
            place = complex(float(found[1]), float(found[2]))
            raise self._refusal(
                "crossing-outline",
                "crosses itself",
                place,
                np.append(points, points[0]),
                "Trim it there in CAD.",
            )

    def flats(self, chain: list[Segment]) -> float:
        """How far its lines lie from the curve that they seem to stand for, with a warning if that will show."""
        turns = Outline(tuple(chain), 1, "none").turning
        before, straight = np.roll(turns, 1), np.array([isinstance(segment, Line) for segment in chain])
        among = straight & np.roll(straight, 1) & np.roll(straight, -1)
        bent = among & (before * turns > 0) & (np.maximum(np.abs(before), np.abs(turns)) < _CORNER)
        sags = bent * Chain(chain).lengths * np.sqrt(np.abs(before * turns)) / 8
        if sags.max() > _FLAT:
            self.findings.append(
                Finding(
                    "coarse-chords",
                    f"The curves in {self.path.name} are drawn as straight chords that lie up to {microns(sags.max())} "
                    f"from them, as at {self._at(chain[int(sags.argmax())].start)}. They are cut as drawn, and the "
                    "flats will show. Ask for a finer export, or one with arcs.",
                )
            )
        return float(sags.max())
