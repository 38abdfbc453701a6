"""How many mm one unit of a scan or drawing is, where its design tells what size to expect."""

import math
from dataclasses import replace

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.design.sections.drawing import checksum
from cavitygeo.findings import Finding
from cavitygeo.geometry.outline import Outline
from cavitygeo.reading.file_kinds import is_dxf
from cavitygeo.reading.points.scan import Scan
from cavitygeo.units import Units, scale_text

_SAME_SIZE = 0.1  # A drawn gear is the design's if their radii differ by less than this share.
_EXTENTS = (
    0.12,
    2.9,
)  # Points on a few teeth, or on a whole gear with its rim, reach this many of its radii across.


def scaled(scan: Scan, design: Design, outline: Outline, given: Units | None) -> tuple[Scan, float]:
    """The scan, with a warning if it is read otherwise than usual, and the mm in one of its units.

    Units that the user has `given` hold, or else those that the file states, or else the design's. The file is
    read otherwise only if it then has the size of `outline`: in mm if it states no units, or if it is a drawing
    also in inches or at the scale that its notes and dimensions imply.
    The design's own DXF is read as the design reads it.
    """
    own = design.drawing
    if own and not given and is_dxf(scan.path) and checksum(scan.path) == own.checksum:
        return scan, own.part.factor
    fixed = given.scale if given else scan.stated
    usual = fixed or design.units.scale
    units = [fixed] if fixed else [usual, 1.0, *([Units.INCH.scale] if scan.radius else [])]
    readings = [(unit, ratio) for unit in units for ratio in (1.0, scan.view_scale) if ratio]
    fitting = (each for each in readings if _fits(scan, each[0] / each[1], outline))
    unit, ratio = next(fitting, readings[0])
    warnings = []
    if unit != usual:
        name = "mm" if unit == 1 else "inches"
        warnings.append(
            f"{scan.path.name} does not state its units. It has the design's size in {name}, and is read so."
        )
    if ratio != 1:
        warnings.append(
            f"{scan.path.name} says that it is drawn at {scale_text(ratio)}, and is read at that scale."
        )
    return replace(
        scan, findings=(*scan.findings, *(Finding("units-assumed", w) for w in warnings))
    ), unit / ratio


def _fits(scan: Scan, factor: float, outline: Outline) -> bool:
    if scan.radius:
        return math.isclose(scan.radius * factor, outline.outer_radius, rel_tol=_SAME_SIZE)
    extent = max(np.ptp(np.percentile(values, [2, 98])) for values in (scan.points.real, scan.points.imag))
    least = min(_EXTENTS[0], math.tau / outline.teeth)
    return bool(least < extent * factor / outline.outer_radius < _EXTENTS[1])
