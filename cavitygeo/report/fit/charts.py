"""The charts of `fit`: the thickness rates, the form that the rates leave, and the steel as cut."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cavitygeo.compensation.form import Form
from cavitygeo.design.design import Design
from cavitygeo.measure.form.fit import FormFit
from cavitygeo.measure.rates.result import Fit
from cavitygeo.measure.steel.as_cut import Steel
from cavitygeo.mold import Mold
from cavitygeo.report.common.figures import CAVITY, FAINT, MOLDED, PART, closed_polyline, sheet, styled, xy
from cavitygeo.report.fit.steel import oversize_around
from cavitygeo.units import Units


def rates_chart(design: Design, fit: Fit, source: str) -> Figure:
    with styled():
        figure = sheet(160, 100)
        axes = figure.subplots()
        if fit.used.any():
            x, y = fit.heights[fit.used], 100 * fit.height_rates[fit.used]
            axes.plot(x, y, "o", color=PART, label="Mean at a height")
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
            label="Line with an assumed slope"
            if "thickness_tip" in fit.assumed
            else "Fitted line, with 95% intervals",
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


def _magnification(room: float, size: float) -> float:
    """The largest round factor, up to 500, that keeps a deviation of this `size` within `room`."""
    steps = np.outer([1, 10, 100], [1, 2, 5]).ravel()
    return float(steps[steps <= max(room / max(size, 1e-9), 1)].max())


def _three_panels(title: str, inner_radius: float, units: Units) -> tuple[Figure, Axes, Axes, Axes]:
    """A figure with panels for the whole gear, for one tooth, and for a deviation along the outline."""
    figure = sheet(240, 165)
    whole, tooth, along = figure.subplot_mosaic("AB;CC", height_ratios=[2.2, 1]).values()
    figure.suptitle(title, weight="bold")
    whole.annotate("1", (0.8 * inner_radius / units.scale, 0), ha="center", va="center")
    for axes in (whole, tooth):
        axes.set(aspect=1, xlabel=units.symbol)
    along.grid()
    return figure, whole, tooth, along


def form_chart(fit: FormFit, name: str, units: Units) -> Figure:
    found, part = fit.choice.found, fit.basis.part
    remaining = found + fit.choice.repeating.scaled(-1)
    times = _magnification(0.12 * part.outer_radius, fit.basis.size(Form(waves=found.waves)))
    tooth_times = _magnification(0.12 * part.depth, fit.basis.size(Form(tooth=found.tooth)))
    with styled():
        title = f"{name}: the form that the rates leave"
        figure, whole, tooth, trace = _three_panels(title, part.inner_radius, units)
        for form, color, words in (
            (Form(), FAINT, "Nominal"),
            (found, CAVITY, "Found"),
            (remaining, MOLDED, "Not corrected"),
        ):
            points, _, along, extra = fit.basis.deviation(form)
            moved = points + times * Form(waves=form.waves).move(points, along, part)
            whole.plot(*xy(np.append(moved, moved[0, 0]), units), color=color, linewidth=0.8, label=words)
            own = Form(tooth=form.tooth).move(points[0], along, part)
            tooth.plot(*xy(points[0] + tooth_times * own, units), color=color, linewidth=1.2)
            around = np.arange(part.teeth)[:, None] + 1 + along / 2
            trace.plot(around.ravel(), extra.ravel() / units.fine_scale, color=color, linewidth=0.7)
        band = fit.remains.total / units.fine_scale
        trace.axhspan(-band, band, color=MOLDED, alpha=0.15, linewidth=0, label="Remains in all (predicted)")
        whole.set_title(f"Waves, magnified {times:g} times")
        tooth.set_title(f"Mean tooth, magnified {tooth_times:g} times")
        trace.set(xlabel="Along the outline, by tooth", ylabel=f"{units.fine_symbol} (+ is more plastic)")
        figure.legend(loc="outside lower center", ncols=4)
    return figure


def steel_chart(mold: Mold, steel: Steel) -> Figure:
    nominal, units = mold.cavity_outline, mold.design.units
    oversize, (feet, points), _ = oversize_around(nominal, steel.outline)
    times = _magnification(0.15 * nominal.depth, np.abs(oversize).max())
    magnified = feet + times * (points - feet)
    unmeasured = steel.unmeasured.covers(points)
    pitches = np.angle(feet) * nominal.teeth / (2 * np.pi)
    # In a corner the magnified sides cross, and what lies beyond is left out.
    clear = np.abs(nominal.distance(magnified)) >= 0.9 * times * np.abs(oversize) - 0.002 * nominal.depth
    magnified[unmeasured], oversize[unmeasured] = np.nan * 1j, np.nan
    magnified, number = magnified[clear], np.round(pitches[clear])
    folded = magnified * np.exp(-2j * np.pi * number / nominal.teeth)
    folded[np.diff(number, prepend=number[0]) != 0] = np.nan * 1j
    around = (pitches + 0.5) % nominal.teeth + 0.5
    around[np.abs(np.diff(around, prepend=around[0])) > 1] = np.nan
    with styled():
        title = f"{mold.design.name}: the steel in {steel.path.name} against its drawing"
        figure, whole, tooth, trace = _three_panels(title, nominal.inner_radius, units)
        whole.plot(*xy(closed_polyline(mold.basis), units), color=FAINT, linewidth=0.8, label="Drawn")
        whole.plot(*xy(magnified, units), color=CAVITY, linewidth=0.8, label="As cut")
        tooth.plot(*xy(mold.basis.trace(60), units), color=FAINT, linewidth=1)
        tooth.plot(*xy(folded, units), color=CAVITY, linewidth=0.6)
        trace.plot(around, oversize / units.fine_scale, color=CAVITY, linewidth=0.7)
        trace.axhline(0, color=FAINT, linewidth=0.8)
        whole.set_title(f"Difference magnified {times:g} times")
        tooth.set_title("All teeth, laid on the first")
        trace.set(xlabel="Around the cavity, by tooth", ylabel=f"{units.fine_symbol} (+ is oversize)")
        figure.legend(loc="outside lower center", ncols=2)
    return figure
