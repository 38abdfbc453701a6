"""How many mm one unit of a scan or drawing is, where its design tells what size to expect."""

import math

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.design.sections.drawing import checksum
from cavitygeo.findings import Finding
from cavitygeo.geometry.outline import Outline
from cavitygeo.reading.file_kinds import is_dxf
from cavitygeo.reading.points.scan import Scan
from cavitygeo.units import Units, scale_text

_SAME_SIZE = 0.1  # A drawn gear is the design's if their radii differ by less than this share.
# Points on a few teeth, or on a whole gear with its rim, reach this many of its radii across.
_EXTENTS = (0.12, 2.9)


def scale_of(
    scan: Scan, design: Design, outline: Outline, given: Units | None
) -> tuple[float, list[Finding]]:
    """The mm in one of the scan's units, with findings if it is read otherwise than usual.

    Units that the user has `given` hold, or else those that the file states, or else the design's. The file is
    read otherwise only if it then has the size of `outline`: in mm if it states no units, or if it is a drawing
    also in inches or at the scale that its notes and dimensions imply.
    The design's own DXF is read as the design reads it.
    """
    own = design.drawing
    if own and not given and is_dxf(scan.path) and checksum(scan.path) == own.checksum:
        return own.part.factor, []
    fixed = given.scale if given else scan.stated
    usual = fixed or design.units.scale
    units = [fixed] if fixed else [usual, 1.0, *([Units.INCH.scale] if scan.radius else [])]
    choices = [(unit, ratio) for unit in units for ratio in (1.0, scan.view_scale) if ratio]
    fitting = (each for each in choices if _fits(scan, each[0] / each[1], outline))
    unit, ratio = next(fitting, choices[0])
    findings = []
    if unit != usual:
        name = "mm" if unit == 1 else "inches"
        text = (
            f"{scan.path.name} does not state its units. It has the design's size in {name}, and is read so."
        )
        findings.append(Finding("units-assumed", text, "--units"))
    if ratio != 1:
        text = f"{scan.path.name} says that it is drawn at {scale_text(ratio)}, and is read at that scale."
        findings.append(Finding("drawing-scale", text))
    return unit / ratio, findings


def _fits(scan: Scan, factor: float, outline: Outline) -> bool:
    if scan.radius:
        return math.isclose(scan.radius * factor, outline.outer_radius, rel_tol=_SAME_SIZE)
    extent = max(np.ptp(np.percentile(values, [2, 98])) for values in (scan.points.real, scan.points.imag))
    least = min(_EXTENTS[0], math.tau / outline.teeth)
    return bool(least < extent * factor / outline.outer_radius < _EXTENTS[1])
