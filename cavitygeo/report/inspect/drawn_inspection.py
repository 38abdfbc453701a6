"""The inspection of a part that is known by its contour, as data, tables and a page."""

import math
from typing import TYPE_CHECKING

import numpy as np

from cavitygeo.design.design import Design
from cavitygeo.measure.scan.runs import stray_data
from cavitygeo.report.common.data import Data
from cavitygeo.report.common.table import Table, label
from cavitygeo.report.common.view import View
from cavitygeo.report.inspect.verdict import verdict_data, verdict_lines, verdict_tables

if TYPE_CHECKING:
    from cavitygeo.measure.inspect.drawn import DrawnInspection

_SIZES = ("tip_diameter", "root_diameter", "bore_diameter")


def drawn_inspection_view(
    design: Design, result: "DrawnInspection", steel: bool, probe: float, file: str
) -> View:
    gear, overlay = result.gear, result.overlay
    data: Data = {
        "name": design.name,
        "against": "cavity" if steel else "part",
        "datum": "teeth",
        "probe_radius": probe,
        "measured": result.measured,
        "nominal": {
            "tip_diameter": gear.tip_diameter,
            "root_diameter": gear.root_diameter,
            "bore_diameter": design.core_pin_diameter if steel else design.body.bore_diameter,
        },
        "deviations": result.deviations,
        "classes": dict.fromkeys(result.deviations),
        "worst": {
            key: {"diameter": 2 * abs(place), "angle": math.degrees(np.angle(place)) % 360}
            for key, place in result.worst.items()
        },
        **stray_data(overlay.distance[overlay.lone]),
        "other_points": overlay.others,
        "warnings": [*design.findings, *result.warnings],
    }
    data |= verdict_data(design, data, gear, result.outline)
    tables = [*_tables(data, design), *verdict_tables(data, design.units)]

    def pages() -> dict[str, bytes]:
        return {f"inspect-{file.rpartition('.')[0] or file}.html": _page(design, result, data, tables, file)}

    return View("Inspection", data, design.units, tables, verdict_lines(design, data), pages=pages)


def _tables(data: Data, design: Design) -> list[Table]:
    units, measured, nominal = design.units, data["measured"], data["nominal"]
    sizes: list[tuple[str, ...]] = [
        (
            label(key),
            *(
                (units.number(wanted), units.number(size), units.fine(size - wanted, True))
                if wanted
                else ("-", units.number(size), "-")
            ),
        )
        for key in _SIZES
        for size, wanted in [(measured[key], nominal[key])]
        if size
    ]
    places = {
        key: f"diameter {units.number(at['diameter'])}, at {at['angle']:.1f}°"
        for key, at in data["worst"].items()
    }
    rows: list[tuple[str, ...]] = [
        (label(key), units.fine(value, key in places), places.get(key, ""))
        for key, value in (data["deviations"] | {"eccentricity": measured["eccentricity"]}).items()
        if value is not None
    ]
    note = (
        "Normal to the contour, with the scan laid on it as well as it fits; angles run from the first tooth. Lone "
        f"strays left out: {data['stray_points']:,}. ISO 1328 classes, spans and pins need an involute."
    )
    header = ("", f"Nominal, {units.symbol}", f"Measured, {units.symbol}", f"Off by, {units.fine_symbol}")
    return [
        Table(f"Sizes against the {data['against']}", header, sizes),
        Table("Deviations", ("", units.fine_symbol, "Where"), rows, note),
    ]


def _page(design: Design, result: "DrawnInspection", data: Data, tables: list[Table], file: str) -> bytes:
    from cavitygeo.report.common.figures import FAINT, PART
    from cavitygeo.report.common.page import Chapter, Layer, Viewer, page

    overlay = result.overlay
    few = np.random.default_rng(0).permutation(np.flatnonzero(~overlay.lone))[:8000]
    layers = [
        Layer.of("nominal", f"Nominal {data['against']}", PART, result.outline),
        Layer("measured", "Measured", FAINT, overlay.points[few], dots=True),
        Layer(
            "deviation",
            "Deviation",
            "#d97b00",
            overlay.feet[few],
            offsets=(overlay.points - overlay.feet)[few],
            dots=True,
        ),
    ]
    usual = float(np.percentile(np.abs(overlay.distance[few]), 97))
    chapters = [
        Chapter("Results", tables),
        Chapter(
            "Deviation around the part",
            viewer=Viewer.around(layers, [result.outline], usual, whole_first=True),
        ),
    ]
    return page(design.name, f"Inspection of {file}", data["warnings"], chapters, design.units)
