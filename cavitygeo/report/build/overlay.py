"""Part and cavity overlaid, at stated scales on a sheet that fits A4 and Letter."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cavitygeo.geometry.gear import steel_name
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.outline import Outline
from cavitygeo.mold import Mold
from cavitygeo.report.common.figures import CAVITY, LEFT_OUT, PART, closed_polyline, sheet, styled, xy
from cavitygeo.units import Units

_WIDTH, _HEIGHT, _PANEL = 256.0, 176.0, 108.0
_CIRCLES = {"tip": (0, (6, 2)), "pitch": (0, (8, 2, 1, 2)), "base": (0, (1, 1.5)), "root": (0, (3, 2))}


def overlay_figure(mold: Mold) -> Figure:
    units, part, cavity = mold.design.units, mold.part, mold.cavity
    depth = abs(part.tip_diameter - part.root_diameter) / 2
    largest = max(cavity.tip_diameter, cavity.root_diameter)
    growth = (cavity.tip_diameter - part.tip_diameter) / 2
    # On a large gear the cavity's tooth lies far outside the part's, and both would be drawn tiny.
    shift = growth if growth > depth else 0.0
    inner = min(part.root_diameter, part.tip_diameter) / 2 - 0.2 * depth
    if (base := part.circles.get("base", 0) / 2) > max(inner - depth, 0):
        inner = min(inner, base - 0.1 * depth)
    outer = largest / 2 - shift + 0.1 * depth

    facing = _facing(mold.part_outline, depth)
    with styled():
        figure = sheet(_WIDTH, _HEIGHT, automatic=False)
        whole = _panel(figure, 18, "Whole gear", 0, 2.06 * mold.outer_radius, units)
        tooth = _panel(figure, 144, "One tooth", (inner + outer) / 2, outer - inner, units)
        for gear, outline, color, moved, side in (
            (part, mold.part_outline, PART, 0.0, -1),
            (cavity, mold.cavity_outline, CAVITY, shift, 1),
        ):
            polyline = closed_polyline(outline)
            near = polyline / facing
            if gear is part:
                plastic = _plastic(polyline, mold)
                whole.fill(*xy(plastic, units), color=color, alpha=0.1, linewidth=0)
                tooth.fill(*xy(plastic / facing, units), color=color, alpha=0.1, linewidth=0)
            whole.plot(*xy(polyline, units), color=color, linewidth=0.7)
            tooth.plot(*xy(near - moved, units), color=color, linewidth=1.2)
            around = np.exp(1j * side * np.linspace(0, min(math.pi, 20 / gear.teeth), 200))
            for name, diameter in gear.circles.items():
                circle, dashes = diameter / 2 * around - moved, _CIRCLES[name]
                tooth.plot(*xy(circle, units), color=color, linewidth=0.7, linestyle=dashes)
        for lines, color in ((mold.left_out, LEFT_OUT), (mold.bore_and_rim, PART)):
            for axes, turn in ((whole, 1), (tooth, facing)):
                points = [np.column_stack(xy(line / turn, units)) for line in lines]
                axes.add_collection(LineCollection(points, colors=color, linewidths=0.7, zorder=1.5))
        whole.plot(0, 0, "+", color="black", markersize=10, markeredgewidth=0.6)
        _legend(figure, mold, inner, shift)
    return figure


def _plastic(teeth: Array, mold: Mold) -> Array:
    """One line around the part's area: along the teeth, and the other way along its bore or rim."""
    edges = mold.bore_and_rim
    if mold.part.internal and not edges:  # Without a rim, the plastic reaches beyond the view.
        edges = [4 * mold.outer_radius * np.exp(2j * np.pi * np.linspace(0, 1, 9))]
    return np.concatenate([teeth, *(edge[::-1] for edge in edges)])


def _facing(outline: Outline, depth: float) -> complex:
    """The direction of a tooth: +X, unless a sector has none there."""
    if outline.repeats > 1:
        return 1
    polyline = closed_polyline(outline)
    tips = polyline[np.abs(polyline) > outline.outer_radius - 0.1 * depth]
    nearest = tips[np.abs(np.angle(tips)).argmin()]
    return 1 if abs(np.angle(nearest)) * abs(nearest) < 0.3 * depth else complex(np.sign(nearest))


def _panel(figure: Figure, left: float, title: str, center: float, span: float, units: Units) -> Axes:
    """Square axes at the largest round scale that shows `span` mm."""
    decade = 10.0 ** math.floor(math.log10(_PANEL / span))
    scale = max(
        step * decade for step in (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 8) if step * decade <= _PANEL / span
    )
    axes = figure.add_axes((left / _WIDTH, 46 / _HEIGHT, _PANEL / _WIDTH, _PANEL / _HEIGHT))
    half, middle = _PANEL / scale / 2 / units.scale, center / units.scale
    axes.set(xlim=(middle - half, middle + half), ylim=(-half, half), xlabel=units.symbol)
    axes.set_title(f"{title}, scale " + (f"{scale:g}:1" if scale >= 1 else f"1:{1 / scale:g}"))
    axes.locator_params(nbins=6)
    return axes


def _legend(figure: Figure, mold: Mold, inner: float, shift: float) -> None:
    design, units, steel = mold.design, mold.design.units, steel_name(mold.part.internal)
    section = ", in the transverse section" * bool(mold.part.lead)
    figure.text(18 / _WIDTH, 0.945, f"{design.name}: part and {steel}{section}", size=13, weight="bold")
    size = f"module {mold.part.module:.5g} mm" if mold.part.module else "as drawn"
    if mold.part.lead:
        size = f"normal {size}"
    some = f"{design.cavity.test_teeth} of " if design.cavity.test_teeth else ""
    keys = [
        Line2D(
            [],
            [],
            color=PART,
            label=f"Part: {some}{mold.part.teeth} teeth, {size}",
        ),
        Line2D(
            [],
            [],
            color=CAVITY,
            label=f"{steel.capitalize()}: method {design.cavity.method}"
            + ", at mid-face" * bool(design.cavity.taper)
            + ", steel safe" * design.cavity.steel_safe,
        ),
    ]
    if mold.left_out:
        keys.append(Line2D([], [], color=LEFT_OUT, label="In the DXF, but left out"))
    figure.legend(handles=keys, loc="upper left", bbox_to_anchor=(16 / _WIDTH, 34 / _HEIGHT))
    keys = []
    for name, part in mold.part.circles.items():
        cavity, dashes = mold.cavity.circles[name], _CIRCLES[name]
        text = f"{name.capitalize()} circle: part {units.number(part)}, {steel} {units.text(cavity)}"
        text += " (out of view)" if part / 2 < inner else ""
        keys.append(Line2D([], [], color="black", linewidth=0.8, linestyle=dashes, label=text))
    figure.legend(handles=keys, loc="upper left", bbox_to_anchor=(134 / _WIDTH, 34 / _HEIGHT), handlelength=4)
    notes = (
        f"Scales hold when printed at 100%.\nCircles: the {steel}'s above the center line, the part's below."
    )
    if shift:
        notes += f"\nIn the tooth view the {steel} is moved {units.text(shift)} toward the axis."
    figure.text(18 / _WIDTH, 16 / _HEIGHT, notes, va="top", color="#444444")
