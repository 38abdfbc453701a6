"""Pictures for measuring: where to measure, the fitted line, and the inspection page."""

import numpy as np
from matplotlib.figure import Figure

from cavitygeo.design.design import Design
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.measure.result import Fit
from cavitygeo.measure.scan_inspection import Inspection
from cavitygeo.mold import Mold
from cavitygeo.report.figures import CAVITY, FAINT, MOLDED, PART, closed_ring, sheet, styled
from cavitygeo.report.measured import inspection_tables
from cavitygeo.report.page import Chapter, Chart, Layer, Viewer, page
from cavitygeo.report.summary import Data
from cavitygeo.report.tables import Table
from cavitygeo.units import Units

_SIDES = {1: ("Counterclockwise flanks", PART), -1: ("Clockwise flanks", CAVITY)}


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


def fit_chart(design: Design, fit: Fit, source: str) -> Figure:
    with styled():
        figure = sheet(160, 100)
        axes = figure.subplots()
        axes.plot(
            fit.heights[fit.used], 100 * fit.height_rates[fit.used], "o", color=PART, label="Mean at a height"
        )
        if not fit.used.all():
            x, y = fit.heights[~fit.used], 100 * fit.height_rates[~fit.used]
            axes.plot(
                x, y, "o", color=PART, markerfacecolor="white", label="End height, left out of the line"
            )
        margins = 100 * np.nan_to_num(fit.margins[2:])
        axes.errorbar(
            [0, 1],
            100 * fit.rates[2:],
            margins,
            color=CAVITY,
            capsize=4,
            label="Fitted line, with 95% intervals",
        )
        along = np.linspace(0, 1, 50)
        axes.plot(
            along,
            100 * design.shrinkage.thickness(along),
            ":",
            color=FAINT,
            label="Assumed by the trial cavity",
        )
        axes.set(
            title=f"{design.name}: thickness shrinkage\n{source[:80]}",
            xlabel="Relative height, from root to tip",
            ylabel="%",
        )
        axes.grid()
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def _profile_chart(result: Inspection, design: Design) -> Figure:
    with styled():
        figure = sheet(180, 70)
        for axes, (side, (title, color)) in zip(
            figure.subplots(1, 2, sharey=True), _SIDES.items(), strict=True
        ):
            for flank in result.flanks:
                if flank.side == side:
                    few = slice(None, None, 1 + len(flank.roll) // 120)
                    diameters = (
                        np.hypot(result.profile.gear.base_diameter, 2 * flank.roll[few]) / design.units.scale
                    )
                    axes.plot(
                        diameters,
                        (flank.trace[few] - flank.position) / design.units.fine_scale,
                        color=color,
                        alpha=0.4,
                        linewidth=0.6,
                    )
            axes.set(
                title=title,
                xlabel=f"Diameter, {design.units.symbol}",
                ylabel=f"{design.units.fine_symbol} (+ is more plastic)" * (side > 0),
            )
            axes.grid()
    return figure


def _pitch_chart(result: Inspection, units: Units) -> Figure:
    numbers = np.arange(1, len(result.runout) + 1)
    with styled():
        figure = sheet(180, 70)
        pitch, runout = figure.subplots(1, 2)
        for side, (name, color) in _SIDES.items():
            pitch.plot(numbers, result.pitch[side] / units.fine_scale, ".-", color=color, label=name)
        if np.isfinite(result.runout).any():
            runout.plot(
                numbers, (result.runout - np.nanmean(result.runout)) / units.fine_scale, ".-", color=MOLDED
            )
        for axes, title, across in (
            (pitch, "Cumulative pitch", "Tooth"),
            (runout, "Runout", "Gap after tooth"),
        ):
            axes.set(title=title, xlabel=across, ylabel=units.fine_symbol)
            axes.grid()
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def inspection_page(design: Design, result: Inspection, data: Data, file: str) -> bytes:
    outline = result.profile.outline
    points = result.points[np.random.default_rng(0).permutation(len(result.points))[:8000]]
    distance, feet, _ = outline.project(points)
    usual = float(np.percentile(np.abs(distance), 97))
    near = np.abs(distance) < 2 * usual + 0.005
    layers = [
        Layer.of("nominal", f"Nominal {data['against']}", PART, outline),
        Layer("measured", "Measured", FAINT, points, dots=True),
        Layer("deviation", "Deviation", "#d97b00", feet[near], offsets=(points - feet)[near], dots=True),
    ]
    columns = ("slope", "form", "total", "pitch")
    rows = [
        (f"{f['tooth']}, {f['side']}", *(design.units.fine(f[key]) for key in columns))
        for f in data["flanks"]
    ]
    chapters = [
        Chapter("Results", inspection_tables(data, design.units)),
        Chapter(
            "Deviation around the gear",
            viewer=Viewer.around(layers, [outline], usual, whole_first=True),
            text=f"Tooth 1 is on the right, and the numbers run counterclockwise. {len(points):,} of "
            f"{len(result.points):,} points are drawn, and far strays are not magnified.",
        ),
        Chapter(
            "Flanks",
            charts=[
                Chart(
                    _profile_chart(result, design),
                    "Profile deviation of every flank, each about its own mean.",
                ),
                Chart(
                    _pitch_chart(result, design.units),
                    "Position of each flank, and of a ball in each gap, about their means.",
                ),
            ],
        ),
        Chapter(
            "Each flank",
            [
                Table(
                    f"Deviations, {design.units.fine_symbol}",
                    ("Tooth and side", "Slope", "Form", "Total", "Pitch"),
                    rows,
                )
            ],
        ),
    ]
    return page(design.name, f"Inspection of {file}", data["warnings"], chapters, design.units)
