"""The page of a tester's file, with its traces."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cavitygeo.geometry.numerics import Array
from cavitygeo.measure.tester.flanks import course_of
from cavitygeo.measure.tester.inspection import TesterInspection
from cavitygeo.reading.tester.record import DIRECTIONS, SIDES, Direction, Place, TesterRecord
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.figures import CAVITY, FAINT, MOLDED, PART, sheet, styled
from cavitygeo.report.common.page import Chapter, Chart, page
from cavitygeo.report.common.table import Table, label
from cavitygeo.report.tester.results import FLANK_KEYS
from cavitygeo.units import Units

_MOST_NAMED = 10  # With more teeth than this, their colors repeat and a legend says nothing.
_ROOM = 0.35  # Above and below the evaluated traces, as a share of their range.
_LEAST_ROOM = 1e-3  # In mm.
_ACROSS: dict[Direction, str] = {"profile": "Diameter", "helix": "Height on the face"}


def tester_page(inspection: TesterInspection, data: Data, tables: list[Table]) -> bytes:
    design, record = inspection.nominal.design, inspection.record
    chapters = [Chapter("Results", tables)]
    charts = [
        chart for direction in DIRECTIONS for chart in _trace_charts(inspection, direction, design.units)
    ]
    if record.pitch:
        charts.append(_pitch_chart(record, design.units))
    if charts:
        chapters.append(Chapter("Traces", charts=charts))
    listed = {"Deviations": data["flanks"], "Further traces for twist": data["tester"]["twist"]}
    if each := [_flank_table(title, flanks, design.units) for title, flanks in listed.items() if flanks]:
        text = "" if record.traces else "The traces themselves are in the tester's .mka file."
        chapters.append(Chapter("Each flank", each, text=text))
    return page(design.name, f"Inspection of {record.path.name}", data["findings"], chapters, design.units)


def _flank_table(title: str, flanks: list[Data], units: Units) -> Table:
    rows = [
        (
            f"{flank['tooth']}{flank.get('mark', '')}, {flank['side']}",
            *("-" if flank[key] is None else units.fine(flank[key]) for key in FLANK_KEYS),
        )
        for flank in flanks
    ]
    columns = (label(key if key.startswith("helix") else f"profile_{key}") for key in FLANK_KEYS)
    return Table(f"{title}, {units.fine_symbol}", ("Tooth and side", *columns), rows)


def _trace_charts(inspection: TesterInspection, direction: Direction, units: Units) -> Iterator[Chart]:
    """One chart of the evaluated traces in this direction, if there are any."""
    places = [place for place in inspection.evaluated if place.direction == direction]
    if not places:
        return
    names = sorted({(place.tooth, place.mark) for place in places})
    with styled():
        figure = sheet(180, 75)
        both = dict(zip(SIDES, figure.subplots(1, 2, sharey=True), strict=True))
        evaluated = []
        for place in places:
            color = f"C{names.index((place.tooth, place.mark))}"
            evaluated.append(_draw_trace(both[place.side], inspection, place, color, units))
        for side, axes in both.items():
            axes.set(title=f"{label(side)} {direction}", xlabel=f"{_ACROSS[direction]}, {units.symbol}")
            axes.grid()
        # Beyond the range, the stylus drops off the tooth by far more than the deviations.
        values = np.concatenate(evaluated)
        room = max(_ROOM * np.ptp(values), _LEAST_ROOM)
        limits = np.array([values.min() - room, values.max() + room]) / units.fine_scale
        meaning = " (+ is more plastic)" if direction == "profile" else ", with the tester's sign"
        both["left"].set(ylim=limits, ylabel=units.fine_symbol + meaning)
        lines = {
            line.get_label(): line for axes in both.values() for line in axes.get_legend_handles_labels()[0]
        }
        if len(names) <= _MOST_NAMED:
            figure.legend(handles=list(lines.values()), loc="outside lower center", ncols=len(names))
    yield Chart(
        figure, f"Each {direction} trace about its own mean. It is evaluated between the dotted lines."
    )


def _draw_trace(axes: Axes, inspection: TesterInspection, place: Place, color: str, units: Units) -> Array:
    """Draws an evaluated trace, and returns the values that it has in its evaluation range."""
    values, gear = inspection.record.traces[place], inspection.gear
    course = np.asarray(course_of(inspection.record, place, gear))
    along, ends = np.linspace(course[0], course[3], len(values)), np.sort(course[1:3])
    in_range = (along >= ends[0]) & (along <= ends[1]) & np.isfinite(values)
    values = values - values[in_range].mean()
    if place.direction == "profile":
        along, ends = np.hypot(gear.base_diameter, 2 * along), np.hypot(gear.base_diameter, 2 * ends)
    name = f"Tooth {place.tooth}{place.mark}"
    axes.plot(along / units.scale, values / units.fine_scale, color=color, linewidth=0.8, label=name)
    for end in ends:
        axes.axvline(end / units.scale, color=FAINT, linestyle=":", linewidth=0.8)
    return np.asarray(values[in_range])


def _pitch_chart(record: TesterRecord, units: Units) -> Chart:
    numbers = np.arange(1, record.header.teeth + 1)
    with styled():
        figure = sheet(180, 70)
        pitch, runout = figure.subplots(1, 2)
        for side, positions in record.pitch.items():
            color = PART if side == "left" else CAVITY
            pitch.plot(
                numbers, positions / units.fine_scale, ".-", color=color, label=f"{label(side)} flanks"
            )
        if record.runout is not None:
            runout.plot(numbers, record.runout / units.fine_scale, ".-", color=MOLDED)
        for axes, title in ((pitch, "Cumulative pitch"), (runout, "Runout")):
            axes.set(title=title, xlabel="Tooth", ylabel=units.fine_symbol)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.grid()
        figure.legend(loc="outside lower center", ncols=2)
    return Chart(figure, "The tester's pitch tables, with the teeth as it numbers them.")
