"""What all figures share. No pyplot, so no display and no global figure state."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.units import Units

PART, CAVITY, MOLDED, FAINT = "#1f5fa8", "#c0392b", "#1e8449", "#777777"
LEFT_OUT = "#9a9a9a"

_STYLE: dict[str, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "text.parse_math": False,  # A design's name may hold a $.
    "svg.fonttype": "none",
    "svg.hashsalt": "cavitygeo",
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "path.simplify_threshold": 0.03,
}


@contextmanager
def styled() -> Iterator[None]:
    """Our style whatever the user's matplotlibrc says. It must cover both drawing and saving."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def sheet(width: float, height: float, automatic: bool = True) -> Figure:
    """A figure of this size in mm."""
    return Figure(figsize=(width / 25.4, height / 25.4), layout="constrained" if automatic else None)


def xy(points: Array, units: Units) -> tuple[Array, Array]:
    return points.real / units.scale, points.imag / units.scale


def closed_polyline(outline: Outline) -> Array:
    """Points around an outline, fine enough for a picture."""
    corners = outline.polyline(max(outline.depth / 5000, 1e-4))
    return np.append(corners, corners[0])


def picture(figure: Figure, kind: str) -> bytes:
    """The figure as "png" or "svg", with no date in it."""
    stream = io.BytesIO()
    metadata: dict[str, Any] = {"Software": None}
    if kind == "svg":
        metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    with styled():
        figure.savefig(stream, format=kind, dpi=200, metadata=metadata)
    return stream.getvalue()
