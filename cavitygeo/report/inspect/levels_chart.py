"""The chart of a scan's levels."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from cavitygeo.measure.scan.levels import Levels
from cavitygeo.measure.statistics import coverage_factor
from cavitygeo.report.common.figures import FAINT, PART, sheet, styled
from cavitygeo.units import Units

CAPTION = (
    "Each level against mid-face, with its 95% interval and the fitted course. "
    "The nominal is dotted, and turns count counterclockwise."
)


def levels_chart(scans: Sequence[Levels], units: Units) -> Figure:
    with styled():
        figure = sheet(180, 75)
        panels = figure.subplots(1, 3, sharey=True)
        for levels in scans:
            expected, trends = levels.expected, levels.trends
            along = np.linspace(-0.5, 0.5, 41) * levels.width
            radius = expected.outline.tip_radius
            values = np.array([[s.pose.rotation, s.pose.size, *s.shape] for s in levels.sections]).T
            margins = coverage_factor() * np.array([section.errors for section in levels.sections]).T
            shown = ((1, 2 * radius, 0.0), (3, 1.0, 0.0), (0, radius, expected.twist))
            for axes, (i, factor, turn) in zip(panels, shown, strict=True):
                terms, scale = trends[i].terms, factor / units.fine_scale
                own = (values[i] - terms[0] - turn * levels.heights) * scale
                course = ((terms[1] - turn) * along + terms[2] * along**2) * scale
                axes.errorbar(
                    own, levels.heights / units.scale, xerr=margins[i] * scale, fmt="o", ms=4, color=PART
                )
                axes.plot(course, along / units.scale, color=PART, linewidth=0.8)
                axes.plot(along * expected.growth * scale * (i == 1), along / units.scale, ":", color=FAINT)
        titles = ("Tip diameter", "Thickness, apart from size", "Extra turn of the tips")
        for axes, title in zip(panels, titles, strict=True):
            low, high = axes.get_xlim()
            least = 0.003 / units.fine_scale  # So that noise looks like noise.
            axes.set(title=title, xlabel=units.fine_symbol, xlim=(min(low, -least), max(high, least)))
            axes.locator_params(axis="x", nbins=4)
            axes.grid()
        panels[0].set_ylabel(f"Above mid-face, {units.symbol}")
    return figure
