"""The page of `inspect`, with its charts."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from cavitygeo.measure.inspect.flanks import Flanks
from cavitygeo.measure.inspect.inspection import Inspection
from cavitygeo.measure.inspect.rolling import Roll
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.figures import CAVITY, FAINT, MOLDED, PART, sheet, styled
from cavitygeo.report.common.page import Chapter, Chart, Layer, Viewer, page
from cavitygeo.report.common.table import Table, label
from cavitygeo.report.inspect.levels_chart import CAPTION, levels_chart
from cavitygeo.units import Units

_SIDES = {1: ("Counterclockwise flanks", PART), -1: ("Clockwise flanks", CAVITY)}
_MOST_POINTS = 8000  # More would slow the page down.


def _profile_chart(flanks: Flanks, units: Units) -> Figure:
    with styled():
        figure = sheet(180, 70)
        for axes, (side, (title, color)) in zip(
            figure.subplots(1, 2, sharey=True), _SIDES.items(), strict=True
        ):
            for flank in flanks.each:
                if flank.side == side:
                    few = slice(None, None, 1 + len(flank.roll) // 120)
                    diameters = np.hypot(flanks.profile.gear.base_diameter, 2 * flank.roll[few]) / units.scale
                    axes.plot(
                        diameters,
                        (flank.trace[few] - flank.position) / units.fine_scale,
                        color=color,
                        alpha=0.4,
                        linewidth=0.6,
                    )
            axes.set(
                title=title,
                xlabel=f"Diameter, {units.symbol}",
                ylabel=f"{units.fine_symbol} (+ is more plastic)" if side > 0 else "",
            )
            axes.grid()
    return figure


def _pitch_chart(flanks: Flanks, units: Units) -> Figure:
    numbers = np.arange(1, len(flanks.runout) + 1)
    with styled():
        figure = sheet(180, 70)
        pitch, runout = figure.subplots(1, 2)
        for side, (name, color) in _SIDES.items():
            pitch.plot(numbers, flanks.pitch[side] / units.fine_scale, ".-", color=color, label=name)
        if np.isfinite(flanks.runout).any():
            runout.plot(
                numbers, (flanks.runout - np.nanmean(flanks.runout)) / units.fine_scale, ".-", color=MOLDED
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


def _outline_chapter(inspection: Inspection) -> Chapter:
    nominal, level = inspection.nominal, inspection.central
    shown = level.points[level.scan.located.on_teeth[level.scan.near] | ~level.scan.strays]
    points = shown[np.random.default_rng(0).permutation(len(shown))[:_MOST_POINTS]]
    distance, feet, _ = nominal.outline.project(points)
    usual = float(np.percentile(np.abs(distance), 97))
    near = np.abs(distance) < 2 * usual + 0.005
    layers = [
        Layer.of("nominal", f"Nominal {nominal.name}", PART, nominal.outline),
        Layer("measured", "Measured", FAINT, points, dots=True),
        Layer("deviation", "Deviation", "#d97b00", feet[near], offsets=(points - feet)[near], dots=True),
    ]
    text = (
        f"{len(points):,} of {len(shown):,} points are drawn, and those that lie far off are not magnified."
    )
    if level.scan.located.has_teeth:
        text = f"Tooth 1 is on the right, and the numbers run counterclockwise. {text}"
    viewer = Viewer.around(layers, [nominal.outline], usual, whole_first=True)
    return Chapter("Deviation around the gear", viewer=viewer, text=text)


def _flank_chapters(flanks: Flanks, roll: Roll | None, data: Data, units: Units) -> Iterator[Chapter]:
    caption = "Profile deviation of every flank, each about its own mean."
    if "profile_slope" in data["undetermined"]:
        caption += (
            " Only the form counts: the slopes change with the axis, which this scan does not determine."
        )
    charts = [
        Chart(_profile_chart(flanks, units), caption),
        Chart(
            _pitch_chart(flanks, units),
            "Position of each flank, and of a ball in each gap, about their means.",
        ),
    ]
    yield Chapter("Flanks", charts=charts)
    if roll:
        yield Chapter("Roll test", charts=[_roll_chart(roll, data, units)])
    columns = ("slope", "form", "total", "pitch")
    rows = [
        (f"{f['tooth']}, {f['side']}", *("-" if f[key] is None else units.fine(f[key]) for key in columns))
        for f in data["flanks"]
    ]
    header = ("Tooth and side", *map(label, columns))
    yield Chapter("Each flank", [Table(f"Deviations, {units.fine_symbol}", header, rows)])


def inspection_page(inspection: Inspection, roll: Roll | None, data: Data, tables: list[Table]) -> bytes:
    design, levels = inspection.nominal.design, inspection.levels
    chapters = [Chapter("Results", tables)]
    if levels.several:
        chapters.append(
            Chapter("Across the face", charts=[Chart(levels_chart([levels], design.units), CAPTION)])
        )
    chapters.append(_outline_chapter(inspection))
    if inspection.central.flanks:
        chapters += _flank_chapters(inspection.central.flanks, roll, data, design.units)
    return page(
        design.name, f"Inspection of {levels.scan.path.name}", data["findings"], chapters, design.units
    )
