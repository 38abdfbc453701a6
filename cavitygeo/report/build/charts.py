"""Charts about a cavity: thickness over height, the methods side by side, and a recut."""

import numpy as np
from matplotlib.figure import Figure

from cavitygeo.comparison import Comparison
from cavitygeo.geometry.gear import steel_name
from cavitygeo.geometry.numerics import Array
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.mold import Mold
from cavitygeo.report.common.figures import CAVITY, FAINT, MOLDED, PART, closed_polyline, sheet, styled, xy
from cavitygeo.tooling.recut import SAFE_WITHIN, Recut
from cavitygeo.units import Units


def thickness_chart(mold: Mold) -> Figure:
    """The chart of tooth thickness, after Lee 1996, figures 4 and 5, and Kim 2000, figures 3 and 4."""
    units, steel = mold.design.units, steel_name(mold.part.internal)
    part, cavity = (
        ToothSection.of(mold.part, mold.part_outline),
        ToothSection.of(mold.cavity, mold.basis),
    )
    heights = np.linspace(max(part.lowest, cavity.lowest), min(part.highest, cavity.highest), 120)
    with styled():
        figure = sheet(180, 72)
        left, right = figure.subplots(1, 2)
        for name, section, color in (("Nominal part", part, PART), (steel.capitalize(), cavity, CAVITY)):
            along = np.linspace(section.lowest, section.highest, 120)
            left.plot(
                along * section.depth / units.scale,
                section.thickness(along) / units.scale,
                color=color,
                label=name,
            )
        left.set(
            xlabel=f"Height above the root corners, {units.symbol}",
            ylabel=f"Chordal thickness, {units.symbol}",
        )
        allowed = 1 - part.thickness(heights) / cavity.thickness(heights)
        right.plot(heights, 100 * mold.design.shrinkage.thickness(heights), color=MOLDED, label="Given rates")
        right.plot(heights, 100 * allowed, "--", color=CAVITY, label=f"This {steel} allows for")
        right.set(xlabel="Relative height", ylabel="Thickness shrinkage, %", xlim=(0, 1))
        low, high = right.get_ylim()
        right.set_ylim(min(low, high - 0.2), max(high, low + 0.2))
        for axes in (left, right):
            axes.grid()
            axes.legend()
    return figure


def comparison_chart(comparison: Comparison, units: Units) -> Figure:
    with styled():
        figure = sheet(180, 85)
        everything, closest = figure.subplots(1, 2)
        errors = sorted(prediction.flank_error for _, prediction in comparison.results.values())
        near = max(1.5 * errors[min(4, len(errors) - 1)], 1e-3)
        for (method, (_, prediction)), dashes in zip(
            comparison.results.items(), ["-", "-", "-", ":", "-.", "--", "--"], strict=False
        ):
            for axes in (everything, closest):
                x, y = prediction.diameters / units.scale, prediction.flank_deviation / units.fine_scale
                axes.plot(
                    x,
                    y,
                    dashes,
                    linewidth=3 if dashes == ":" or method == "unified" else 1.3,
                    label=method if axes is closest else None,
                )
        everything.set(title="Predicted flank deviation", ylabel=f"{units.fine_symbol} (+ is more plastic)")
        closest.set(title="The same, enlarged", ylim=(-near / units.fine_scale, near / units.fine_scale))
        for axes in (everything, closest):
            axes.set_xlabel(f"Diameter on the active flank, {units.symbol}")
            axes.grid()
        figure.legend(loc="outside lower center", ncols=4)
    return figure


def recut_chart(result: Recut, units: Units) -> Figure:
    """The worst tooth of both cavities, and the depth of steel along it."""
    points, depths = (
        (result.new_points, result.removed) if result.fits else (result.old_points, result.missing)
    )
    verdict = "Steel safe" if result.steel_safe else "Lead unknown" if result.fits else "Not steel safe"
    if result.fits and result.lead_known and result.unmeasured.places:
        verdict = f"Safe but for the unmeasured {result.unmeasured.words}"
    steel, pitch = steel_name(result.new.internal), 2 * np.pi / result.new.teeth
    turn = np.exp(
        -1j * pitch * np.round(np.angle(points[(depths - 1e-6 * np.abs(np.angle(points))).argmax()]) / pitch)
    )
    inner = min(result.old.inner_radius, result.new.inner_radius)
    outer = max(result.old.outer_radius, result.new.outer_radius)
    size = 0.75 * (outer - inner)

    def in_view(points: Array) -> Array:
        return np.asarray((np.abs((points * turn).imag) < size) & ((points * turn).real > 0))

    with styled():
        figure = sheet(220, 105)
        shape, along = figure.subplots(1, 2)
        shape.plot(
            *xy(closed_polyline(result.old) * turn, units), color=FAINT, linewidth=1, label=f"Old {steel}"
        )
        shape.plot(
            *xy(closed_polyline(result.new) * turn, units), color=PART, linewidth=1, label=f"New {steel}"
        )
        for name, where, depth, color, sign in (
            ("Steel to remove", result.new_points, result.removed, MOLDED, 1),
            ("Steel missing", result.old_points, result.missing, CAVITY, -1),
        ):
            marked = np.where((depth > SAFE_WITHIN) & in_view(where), where * turn, np.nan * 1j)
            shape.plot(*xy(marked, units), color=color, linewidth=4, alpha=0.45, label=name)
            along.plot(2 * np.abs(marked) / units.scale, sign * depth / units.fine_scale, color=color)
        middle = (inner + outer) / 2
        shape.set(
            xlim=np.array([middle - size, middle + size]) / units.scale,
            ylim=np.array([-size, size]) / units.scale,
        )
        shape.set(
            aspect=1,
            xlabel=units.symbol,
            title=f"{verdict}: the worst tooth, turned to +X",
        )
        along.axhline(0, color="black", linewidth=0.6)
        along.set(
            xlabel=f"Diameter, {units.symbol}",
            ylabel=units.fine_symbol,
            title="Steel to remove (+) and missing (−)",
        )
        along.grid()
        figure.legend(loc="outside lower center", ncols=4)
    return figure


def place_picture(points: Array, place: complex) -> Figure:
    """A drawn line, whole and enlarged around a place on it."""
    with styled():
        figure = sheet(200, 100)
        whole, near = figure.subplots(1, 2)
        steps = np.abs(points - place)
        reach = max(3 * float(np.sort(steps)[min(6, len(steps) - 1)]), 0.002 * float(steps.max()))
        for axes, title in ((whole, "The outline, in the file's units"), (near, "The place, enlarged")):
            axes.plot(points.real, points.imag, color=PART, linewidth=0.8)
            axes.plot(place.real, place.imag, "o", color=CAVITY, markersize=16, markerfacecolor="none")
            axes.set(title=title, aspect=1)
            axes.locator_params(nbins=4)
        near.set(xlim=(place.real - reach, place.real + reach), ylim=(place.imag - reach, place.imag + reach))
    return figure
