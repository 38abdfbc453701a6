"""The report of a build."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from cavitygeo.comparison import compare_methods
from cavitygeo.compensation.prediction import PREDICTED, Prediction
from cavitygeo.errors import InputError
from cavitygeo.geometry.gear import steel_name
from cavitygeo.geometry.segments import both_sides
from cavitygeo.mold import Mold, insert_body, part_body, predict
from cavitygeo.report.build.charts import comparison_chart, thickness_chart
from cavitygeo.report.build.limit_tables import limit_tables
from cavitygeo.report.build.solid_picture import PLASTIC, STEEL, solids_figure
from cavitygeo.report.build.summary import comparison_data
from cavitygeo.report.build.tables import checks_table, comparison_table, mold_tables
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.figures import CAVITY, FAINT, LEFT_OUT, MOLDED, PART
from cavitygeo.report.common.page import Chapter, Chart, Layer, Viewer, page
from cavitygeo.report.common.table import Table
from cavitygeo.report.common.view import View
from cavitygeo.units import Units


def build_page(mold: Mold, data: Data, service: Sequence[View]) -> bytes:
    design, units, prediction = mold.design, mold.design.units, predict(mold)
    gears, predicted, gauges, insert, *wire = mold_tables(data, units)
    no_wire = "a wire cannot cut a helix" if mold.part.lead else "the design gives no edm.wire_diameter"
    chapters = [
        Chapter(f"Part and {steel_name(mold.part.internal)}", [gears, gauges, predicted], solids_chart(mold)),
        *([Chapter("Limits", limit_tables(data, units))] if data["limits"] else []),
        Chapter(
            "Overlay",
            viewer=_viewer(mold, prediction),
            text=f"The green and orange lines: {PREDICTED.lower()}",
        ),
        Chapter(
            "Insert and wire",
            [insert, *wire],
            text="" if wire else f"No wire was checked, since {no_wire}.",
        ),
        *(() if design.drawn else _about_the_method(mold)),
        *service_chapters(service),
        check_chapter(data["checks"], units),
        Chapter("Inputs", [inputs_table(f"As given, with lengths in {units.value}", design.inputs)]),
    ]
    return page(design.name, "Cavity report", data["findings"], chapters, units)


def service_chapters(service: Sequence[View], start: str = "") -> list[Chapter]:
    return [
        Chapter(f"{start}{view.title} (estimate)", view.tables, [Chart(*c) for c in view.charts().values()])
        for view in service
        if view.tables
    ]


def check_chapter(checks: Data, units: Units) -> Chapter:
    if not checks:
        return Chapter("Self-check", text="This run wrote no DXF or STEP to cut from, so it checked none.")
    return Chapter("Self-check", [checks_table(checks, units)])


def inputs_table(title: str, inputs: Mapping[str, Any]) -> Table:
    return Table(title, ("Key", "Value"), list(_keys(inputs)), words=True)


def solids_chart(mold: Mold) -> list[Chart]:
    solids = {}
    for title, body_of, color in (("Part", part_body, PLASTIC), ("Insert", insert_body, STEEL)):
        with suppress(InputError):  # A design for DXF alone may lack the face width, or a ring's rim.
            solids[title] = [body_of(mold)], color
    return [Chart(solids_figure(solids), "The solids from above, each to its own scale.")] if solids else []


def _about_the_method(mold: Mold) -> list[Chapter]:
    comparison, units = compare_methods(mold.design), mold.design.units
    compared = comparison_data(mold.design, comparison)
    steel = steel_name(mold.part.internal)
    return [
        Chapter(
            "Thickness and shrinkage over tooth height",
            charts=[Chart(thickness_chart(mold), f"Part and {steel} are compared at equal relative height.")],
        ),
        Chapter(
            "The methods compared",
            [comparison_table(compared, units)],
            [Chart(comparison_chart(comparison, units), f"Flank deviation for each method. {PREDICTED}")],
            lines=[finding.text for finding in compared["findings"]],
        ),
    ]


def _keys(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, ...]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _keys(value, f"{prefix}{key}.")
        else:
            yield prefix + key, json.dumps(value, ensure_ascii=False)


def _viewer(mold: Mold, prediction: Prediction) -> Viewer:
    nominal, teeth = mold.part_outline, mold.basis.repeats
    whole = both_sides if mold.basis.symmetry == "mirrored" else np.asarray
    distance, feet, _ = nominal.project(prediction.half)
    layers = [
        Layer.of("nominal", "Nominal part", PART, nominal),
        Layer.of("cavity", steel_name(mold.part.internal).capitalize(), CAVITY, mold.cavity_outline),
        Layer("predicted", "Predicted part", MOLDED, whole(prediction.half), teeth),
        Layer(
            "deviation",
            "Predicted deviation",
            "#d97b00",
            whole(feet),
            teeth,
            whole(prediction.half - feet),
        ),
    ]
    if mold.design.form:
        steel = Layer.of("", "", "", mold.cavity_outline)
        distance, feet, _ = mold.basis.project(steel.points)
        layers.append(Layer("form", "Form correction", "#7d3c98", feet, steel.repeats, steel.points - feet))
    if edges := mold.bore_and_rim:
        layers.append(Layer.of_lines("edges", "Rim" if mold.part.internal else "Bore", PART, edges))
    if mold.left_out:
        layers.append(Layer.of_lines("unused", "In the DXF, but left out", LEFT_OUT, mold.left_out))
    if mold.wire_path:
        layers.append(Layer.of("wire", "Wire path", FAINT, mold.wire_path))
    return Viewer.around(
        layers, [nominal, mold.cavity_outline], float(np.abs(distance).max()), whole_first=False
    )
