"""A form correction as data and as a table."""

import math

from cavitygeo.compensation.form import Form
from cavitygeo.measure.form.fit import FormFit
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table
from cavitygeo.units import Units


def form_data(fit: FormFit) -> Data:
    choice, remains = fit.choice, fit.remains
    found, corrected = choice.found, choice.repeating
    taken = {(wave.order, wave.kind): wave.size for wave in corrected.waves}
    remaining = found + corrected.scaled(-1)
    spreads = [fit.basis.size(shot + found.scaled(-1)) for shot in choice.shots]
    return {
        "found": fit.basis.size(found),
        "corrected": fit.basis.size(corrected),
        "remaining": remains.total,
        "uncorrected": remains.uncorrected,
        "beyond_model": remains.beyond_model,
        "uncertainty": remains.uncertainty,
        "tolerance": remains.tolerance,
        "more_parts": remains.more_parts,
        "recut_gains": remains.recut_gains,
        "shot_to_shot": max(spreads) if spreads[1:] else None,
        "tooth": {
            name: fit.basis.size(Form(tooth=form.tooth))
            for name, form in (("found", found), ("corrected", corrected), ("remaining", remaining))
        },
        "waves": [
            {
                "order": wave.order,
                "kind": wave.kind,
                "crest": math.degrees(wave.crest),
                "found": wave.size,
                "corrected": taken.get((wave.order, wave.kind), 0.0),
                "remaining": wave.size - taken.get((wave.order, wave.kind), 0.0),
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
    rows.append(row("Mean tooth", data["tooth"]))
    rows.append(("Beyond the form model", "", "", units.fine(data["beyond_model"]), ""))
    uncertainty = "unknown" if data["uncertainty"] is None else units.fine(data["uncertainty"])
    rows.append(("Uncertainty of the mean", "", "", uncertainty, ""))
    rows.append(row("All together", data))
    note = (
        "A wave's figure is its amplitude, the others' the greatest distance. What remains is predicted, for the "
        "mean of the next parts."
    )
    if data["shot_to_shot"] is not None:
        note += f" Single shots differ from their mean by up to {units.fine(data['shot_to_shot'])} {units.fine_symbol}."
    header = ("", "Found", "Corrected", "Remains", "Crest at, deg")
    return Table(f"Form that the rates leave, {units.fine_symbol}", header, rows, note)


def _wave_name(wave: Data) -> str:
    order, kind = wave["order"], wave["kind"]
    if kind == "radial":
        return "Oval" if order == 2 else f"{order} lobes"
    return f"{'Pitch' if kind == 'tangential' else f'Tooth {kind}'} wave of order {order}"
