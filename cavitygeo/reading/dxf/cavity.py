"""A cavity DXF that cavitygeo wrote, read back as an outline."""

import io
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from ezdxf.filemanagement import read

from cavitygeo.errors import CheckError
from cavitygeo.files import decode, read_bytes
from cavitygeo.findings import Finding, mm
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Arc, Segment
from cavitygeo.geometry.symmetry import outline_of
from cavitygeo.reading.dxf.entities import contour_of
from cavitygeo.tooling.contour_check import check_contour
from cavitygeo.units import Units


def read_cavity(
    path: Path, like: Outline, any_shape: bool = False
) -> tuple[Outline, list[Segment], list[Finding]] | None:
    """The cavity, the stock's edges, and warnings; None if the file is not ours, or was edited or moved.

    `like`, of about its size, settles the units of R12. With `any_shape`, only the stock tells a move.
    """
    text = decode(read_bytes(path, 100, "cavity DXF"))
    try:
        document = read(io.StringIO(text))
        chain, stock = (
            contour_of((e for e in document.modelspace() if e.dxf.layer.strip().upper() == layer), 1)
            for layer in ("CAVITY", "STOCK")
        )
    except Exception:  # A damaged file raises errors of many kinds inside ezdxf.
        return None
    size = max((abs(segment.start) for segment in chain), default=0)
    if not 0 < size < math.inf or not stock:
        return None
    units = {1: Units.INCH, 4: Units.MM}.get(document.units)
    findings = []
    if units is None or document.dxfversion == "AC1009":
        units = min(Units, key=lambda each: abs(math.log(size * each.scale / like.outer_radius)))
        findings.append(
            Finding(
                "units-assumed",
                f"{path.name} does not state its units. By its size it is read in {units.value}, "
                f"which gives a tip diameter of {mm(2 * size * units.scale)}.",
            )
        )
    chain = [segment.moved(units.scale) for segment in chain]
    try:
        outline = _as_outline(chain)
        check_contour(chain, outline, 1e-5)
    except (CheckError, IndexError, ZeroDivisionError):
        return None
    if not (_stock_in_place(stock[0]) if any_shape else _in_place(outline, like.outward)):
        return None
    return replace(outline, internal=like.internal), [edge.moved(units.scale) for edge in stock], findings


def _as_outline(chain: list[Segment]) -> Outline:
    radii = np.abs([segment.start for segment in chain])
    outside = radii > (radii.max() + radii.min()) / 2
    return outline_of(chain, max(int((outside & ~np.roll(outside, 1)).sum()), 1), 1e-6)


def _stock_in_place(edge: Segment) -> bool:
    """Our stock starts with a circle about the origin, or with a rectangle's side along Y."""
    if isinstance(edge, Arc):
        return abs(edge.center) < 1e-6
    return abs(edge.start.real - edge.end.real) < 1e-6 and edge.start.real > 0 > edge.start.imag


def _in_place(outline: Outline, side: int) -> bool:
    """Whether it lies about the origin with a tooth on +X, as nearly as a form correction leaves it."""
    corners = outline.polyline(outline.depth / 500)
    radii, angles = np.abs(corners), np.angle(corners)
    step = np.angle(np.roll(corners, -1) / corners)
    middles = (radii + np.roll(radii, -1)) / 2 - outline.inner_radius
    shift, teeth = (
        (middles * np.exp(1j * order * angles) * np.expm1(1j * order * step)).sum() / (1j * order)
        for order in (1, outline.teeth)
    )
    turned = abs(np.angle(side * teeth)) / outline.teeth * outline.outer_radius
    return bool(max(abs(shift) / np.pi, turned) < 0.03 * outline.depth)
