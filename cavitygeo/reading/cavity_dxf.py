"""A cavity DXF that cavitygeo wrote, read back as an outline."""

import io
import math
from pathlib import Path

import numpy as np
from ezdxf.filemanagement import read

from cavitygeo.errors import CheckError, InputError, mm
from cavitygeo.files import decode, read_bytes
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Segment
from cavitygeo.geometry.symmetry import outline_of
from cavitygeo.reading.entities import contour_of
from cavitygeo.tooling.contour_check import check_contour
from cavitygeo.units import Units


def read_cavity(path: Path, like: Outline) -> tuple[Outline, list[Segment], list[str]]:
    """The cavity, the stock's edges, and warnings. `like`, of about its size, settles the units of R12."""
    text = decode(read_bytes(path, 100, "cavity DXF"))
    remedy = "Give the -cavity.dxf that cavitygeo wrote, unedited, or the design file that it came from."
    try:
        document = read(io.StringIO(text))
        chain, stock = (
            contour_of((e for e in document.modelspace() if e.dxf.layer.strip().upper() == layer), 1)
            for layer in ("CAVITY", "STOCK")
        )
    except Exception:  # A damaged file raises errors of many kinds inside ezdxf.
        raise InputError(f"{path} cannot be read as a DXF. {remedy}") from None
    size = max((abs(segment.start) for segment in chain), default=0)
    if not 0 < size < math.inf:
        raise InputError(f"{path} has no contour on layer CAVITY. {remedy}")
    units, warnings = {1: Units.INCH, 4: Units.MM}.get(document.units), []
    if units is None or document.dxfversion == "AC1009":
        units = min(Units, key=lambda each: abs(math.log(size * each.scale / like.outer_radius)))
        warnings.append(
            f"{path.name} does not state its units. By its size it is read in {units.value}, "
            f"which gives a tip diameter of {mm(2 * size * units.scale)}."
        )
    chain = [segment.moved(units.scale) for segment in chain]
    try:
        outline = _as_outline(chain)
        check_contour(chain, outline, 1e-5)
    except (CheckError, IndexError, ZeroDivisionError):
        raise InputError(
            f"The contour in {path} is not one closed cavity around the origin. {remedy}"
        ) from None
    return outline, [edge.moved(units.scale) for edge in stock], warnings


def _as_outline(chain: list[Segment]) -> Outline:
    radii = np.abs([segment.start for segment in chain])
    outside = radii > (radii.max() + radii.min()) / 2
    return outline_of(chain, max(int((outside & ~np.roll(outside, 1)).sum()), 1), 1e-6)
