"""A form correction as data, as tables and as a magnified picture."""

import math
from typing import TYPE_CHECKING

import numpy as np

from cavitygeo.compensation.form import Form
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table
from cavitygeo.units import Units

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cavitygeo.measure.form.fit import FormFit


def form_data(fit: "FormFit") -> Data:
    choice = fit.choice
    found, corrected = choice.found, choice.repeating
    taken = {(wave.order, wave.kind): wave.size for wave in corrected.waves}
    remaining = found + corrected.scaled(-1)
    spreads = [fit.size(shot + found.scaled(-1)) for shot in choice.shots]
    return {
        "found": fit.size(found),
        "corrected": fit.size(corrected),
        "remaining": fit.size(remaining),
        "shot_to_shot": max(spreads) if spreads[1:] else None,
        "tooth": {
            name: fit.size(Form(tooth=form.tooth))
            for name, form in (("found", found), ("corrected", corrected), ("remaining", remaining))
        },
        "waves": [
            {
                "order": wave.order,
                "kind": wave.kind,
                "crest": math.degrees(wave.crest),
                "found": wave.size,
                "corrected": (size := taken.get((wave.order, wave.kind), 0.0)),
                "remaining": wave.size - size,
            }
            for wave in found.waves
        ],
        "waves_measured": fit.with_waves,
        "first_tooth_agrees": not choice.turned if choice.shots[1:] and fit.with_waves else None,
    }


def form_table(data: Data, units: Units) -> Table:
    def row(name: str, sizes: Data, crest: str = "") -> tuple[str, ...]:
        return name, *(units.fine(sizes[key]) for key in ("found", "corrected", "remaining")), crest

    rows = [row(_wave_name(wave), wave, f"{wave['crest']:.1f}") for wave in data["waves"]]
    rows += [row("Mean tooth", data["tooth"]), row("All together", data)]
    note = "A wave's figure is its amplitude, the others' the greatest distance. What remains is predicted."
    if data["shot_to_shot"] is not None:
        note += f" Single shots differ from their mean by up to {units.fine(data['shot_to_shot'])} {units.fine_symbol}."
    header = ("", "Found", "Corrected", "Remains", "Crest at, deg")
    return Table(f"Form that the rates leave, {units.fine_symbol}", header, rows, note)


def _wave_name(wave: Data) -> str:
    order, kind = wave["order"], wave["kind"]
    if kind == "radial":
        return "Oval" if order == 2 else f"{order} lobes"
    return f"{'Pitch' if kind == 'tangential' else f'Tooth {kind}'} wave of order {order}"


def form_chart(fit: "FormFit", name: str, units: Units) -> "Figure":
    from cavitygeo.report.common.figures import CAVITY, FAINT, MOLDED, sheet, styled, xy

    found, corrected, part = fit.choice.found, fit.choice.repeating, fit.basis.part
    remaining = found + corrected.scaled(-1)

    def magnification(room: float, size: float) -> float:
        steps = np.outer([1, 10, 100], [1, 2, 5]).ravel()
        return float(steps[steps <= max(room / max(size, 1e-9), 1)].max())

    with styled():
        figure = sheet(240, 165)
        panels = figure.subplot_mosaic("AB;CC", height_ratios=[2.2, 1])
        times = magnification(0.12 * part.outer_radius, fit.size(Form(waves=found.waves)))
        tooth_times = magnification(0.12 * part.depth, fit.size(Form(tooth=found.tooth)))
        for form, color, words in (
            (Form(), FAINT, "Nominal"),
            (found, CAVITY, "Found"),
            (remaining, MOLDED, "Remains (predicted)"),
        ):
            points, _, along, extra = fit.deviation(form)
            moved = points + times * Form(waves=form.waves).move(points, along, part)
            panels["A"].plot(
                *xy(np.append(moved, moved[0, 0]), units), color=color, linewidth=0.8, label=words
            )
            own = Form(tooth=form.tooth).move(points[0], along, part)
            panels["B"].plot(*xy(points[0] + tooth_times * own, units), color=color, linewidth=1.2)
            around = np.arange(part.teeth)[:, None] + 1 + along / 2
            panels["C"].plot(around.ravel(), extra.ravel() / units.fine_scale, color=color, linewidth=0.7)
        panels["A"].annotate("1", (0.8 * part.inner_radius / units.scale, 0), ha="center", va="center")
        panels["A"].set(title=f"Waves, magnified {times:g} times", aspect=1, xlabel=units.symbol)
        panels["B"].set(title=f"Mean tooth, magnified {tooth_times:g} times", aspect=1, xlabel=units.symbol)
        panels["C"].set(
            xlabel="Along the outline, by tooth", ylabel=f"{units.fine_symbol} (+ is more plastic)"
        )
        panels["C"].grid()
        figure.suptitle(f"{name}: the form that the rates leave", weight="bold")
        figure.legend(loc="outside lower center", ncols=3)
    return figure
