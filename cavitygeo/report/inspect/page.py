"""The page of `inspect`, with its charts."""

import numpy as np
from matplotlib.figure import Figure

from cavitygeo.design.design import Design
from cavitygeo.measure.inspect.helix import Inspected
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.measure.inspect.rolling import Roll
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.figures import CAVITY, FAINT, MOLDED, PART, sheet, styled
from cavitygeo.report.common.page import Chapter, Chart, Layer, Viewer, page
from cavitygeo.report.common.table import Table
from cavitygeo.report.inspect.inspection import inspection_tables
from cavitygeo.report.inspect.levels_chart import CAPTION, face_chart
from cavitygeo.units import Units

_SIDES = {1: ("Counterclockwise flanks", PART), -1: ("Clockwise flanks", CAVITY)}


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


def _roll_chart(roll: Roll, data: Data, units: Units) -> Chart:
    teeth, nominal = data["measured"]["teeth"], data["composite"]["nominal_test_radius"]
    with styled():
        figure = sheet(180, 70)
        axes = figure.subplots()
        along = 1 + np.arange(len(roll.radii)) * teeth / len(roll.radii)
        axes.plot(along, (roll.radii - nominal) / units.fine_scale, color=PART, linewidth=0.9)
        for radius in (roll.radii.min(), roll.radii.max()):
            axes.axhline((radius - nominal) / units.fine_scale, color=FAINT, linestyle=":")
        axes.set(
            title=f"Total {units.fine(roll.total)}, "
            f"tooth to tooth {units.fine(roll.tooth_to_tooth)} {units.fine_symbol}",
            xlabel="Tooth toward the master",
            ylabel=f"Test radius less nominal, {units.fine_symbol}",
            xlim=(1, teeth + 1),
        )
        axes.grid()
    return Chart(figure, "One turn in tight mesh with a perfect master, computed from the scan.")


def inspection_page(design: Design, inspected: Inspected, roll: Roll | None, data: Data, file: str) -> bytes:
    result, face = inspected.central, inspected.face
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
        *(
            [Chapter("Across the face", charts=[Chart(face_chart([face], design.units), CAPTION)])]
            if face.several
            else []
        ),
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
        *([Chapter("Roll test", charts=[_roll_chart(roll, data, design.units)])] if roll else []),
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
