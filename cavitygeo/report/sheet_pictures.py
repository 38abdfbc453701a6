"""Pictures of where to measure."""

import numpy as np
from matplotlib.figure import Figure

from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.mold import Mold
from cavitygeo.report.figures import CAVITY, FAINT, MOLDED, PART, closed_ring, sheet, styled


def measuring_picture(mold: Mold, heights: Array) -> Figure:
    units, section, line = (
        mold.design.units,
        ToothSection.of(mold.part, mold.part_outline),
        mold.part.reference_line,
    )
    depth, ring = section.depth, closed_ring(mold.part_outline)
    corner = np.sqrt(mold.part.root_diameter**2 / 4 - line**2)
    with styled():
        figure = sheet(150, 105)
        axes = figure.subplots()
        axes.fill(ring.imag, ring.real - line, facecolor="#e6eef6", edgecolor=PART)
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
