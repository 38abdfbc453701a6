"""Pictures of where to measure."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.segments import both_sides
from cavitygeo.geometry.sizes import across
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.measure.rates.gauges import Gauge, Molded
from cavitygeo.mold import Mold
from cavitygeo.report.common.figures import CAVITY, FAINT, MOLDED, PART, closed_polyline, sheet, styled

_PLASTIC = "#e6eef6"


def measuring_picture(mold: Mold, heights: Array) -> Figure:
    units, line = mold.design.units, mold.part.reference_line
    section = ToothSection.of(mold.part, mold.part_outline)
    depth = section.depth
    contour = closed_polyline(mold.part_outline)
    corner = np.sqrt(mold.part.root_diameter**2 / 4 - line**2)
    with styled():
        figure = sheet(150, 105)
        axes = figure.subplots()
        plastic = contour
        if mold.part.internal:
            plastic = np.append(contour, 3 * contour[::-1])
        axes.fill(plastic.imag, mold.part.side * (plastic.real - line), color=_PLASTIC, linewidth=0)
        axes.plot(contour.imag, mold.part.side * (contour.real - line), color=PART, linewidth=1)
        axes.plot([-corner, corner], [0, 0], "o", color=CAVITY)
        axes.axhline(0, color=CAVITY, linewidth=1)
        axes.text(
            0, -0.05 * depth, "Reference line, through both root corners", color=CAVITY, ha="center", va="top"
        )
        for height in heights:
            half = section.thickness(height / depth) / 2
            axes.plot([-half, half], [height, height], color=MOLDED, linewidth=0.9)
            axes.text(half + 0.03 * depth, height, f"{height / units.scale:.6g}", va="center", color=MOLDED)
        left = -corner - 0.12 * depth
        axes.annotate(
            "", (left, 0), (left, depth), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
        )
        axes.plot([left, 0], [depth, depth], color=FAINT, linewidth=0.6)
        axes.text(left - 0.02 * depth, depth / 2, "depth", rotation=90, ha="right", va="center")
        reach = corner + 0.4 * depth
        axes.set(xlim=(-reach, reach), ylim=(-0.2 * depth, 1.08 * depth), aspect=1)
        axes.set_title(f"Measure the thickness at these heights ({units.value})")
        axes.set_axis_off()
    return figure


def gauge_picture(part: Molded, gauges: Sequence[Gauge]) -> Figure:
    """The whole gear once for the diameters, and once for each other gauge."""
    units, pitch = part.mold.design.units, 2 * np.pi / part.teeth
    tooth = both_sides(part.points[:: 1 + part.teeth // 2])
    contour = np.outer(np.exp(1j * pitch * np.arange(part.teeth)), tooth).ravel()
    tip, root = abs(part.points[0]), abs(part.points[-1])
    side, pins = part.mold.part.side, "balls" if part.twist else "pins"
    others = [gauge for gauge in gauges if gauge.setting]
    with styled():
        figure = sheet(75 * (1 + len(others)), 85)
        panels = figure.subplots(1, 1 + len(others), squeeze=False)[0]

        def arrow(axes: Axes, start: complex, end: complex, name: str, place: float = 0.5) -> None:
            style = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0, "color": CAVITY}
            axes.annotate("", (start.real, start.imag), (end.real, end.imag), arrowprops=style)
            at, box = start + place * (end - start), {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.text(at.real, at.imag, name, color=CAVITY, ha="center", va="center", bbox=box)

        opposite = np.exp(1j * pitch * (part.teeth // 2))
        gap = np.exp(1j * pitch * (part.teeth // 4 + 0.5))
        arrow(panels[0], tip, tip * opposite if part.teeth % 2 == 0 else -tip, "tip_diameter", 0.25)
        arrow(panels[0], root * gap, root * gap * opposite, "root_diameter", 0.25)
        panels[0].set_title("Tips and roots")
        turns = [1 + 0j]
        for axes, gauge in zip(panels[1:], others, strict=True):
            size = part.reads(gauge)
            if gauge.column == "span":
                turns.append(1j * np.exp(-0.5j * pitch * (gauge.setting - 1)))
                low = (part.points[part.contact(gauge)] / turns[-1] * 1j).real - 0.1 * (tip - root)
                for x in (-size / 2, size / 2):
                    axes.plot([x, x], [low, 1.22 * tip], color=CAVITY)
                arrow(axes, complex(-size / 2, 1.15 * tip), complex(size / 2, 1.15 * tip), "")
                axes.set_title(f"span, over {gauge.setting:g} teeth")
            else:
                turns.append(np.exp(-0.5j * pitch) / np.sqrt(-opposite))
                center = (size - side * gauge.setting) / 2 / across(part.teeth) / np.sqrt(-opposite)
                for pin in (center, center * opposite):
                    axes.add_patch(Circle((pin.real, pin.imag), gauge.setting / 2, color=MOLDED, linewidth=0))
                    ends = [-0.2 * tip, 1.22 * tip] if side > 0 else [-0.1 * tip, 0.1 * tip]
                    axes.plot([np.sign(pin.real) * size / 2] * 2, ends, color=CAVITY)
                level = 1.15 * tip * (side > 0)
                arrow(axes, complex(-size / 2, level), complex(size / 2, level), "")
                axes.set_title(
                    f"{gauge.column}, with {pins} of {gauge.setting / units.scale:.6g} {units.symbol}"
                )
        rim = max(tip, 1.08 * root)
        reach = 1.25 * rim + part.mold.part.tooth_size
        for axes, turn in zip(panels, turns, strict=True):
            if side < 0:
                axes.add_patch(Circle((0, 0), rim, facecolor=_PLASTIC, edgecolor=PART, zorder=-1))
            inside = _PLASTIC if side > 0 else "white"
            axes.fill(
                (contour * turn).real, (contour * turn).imag, facecolor=inside, edgecolor=PART, zorder=0
            )
            axes.set(xlim=(-reach, reach), ylim=(-1.05 * rim, 1.25 * rim), aspect=1)
            axes.set_axis_off()
    return figure
