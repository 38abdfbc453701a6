"""The files of one gear, which may be a stage of a compound one."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

from cavitygeo.api.files.checked import CheckedFiles
from cavitygeo.api.files.kinds import Makers
from cavitygeo.export.points import csv_bytes
from cavitygeo.export.section_note import section_note
from cavitygeo.geometry.segments import Line
from cavitygeo.mold import Mold, electrode_body, insert_body, part_body
from cavitygeo.tooling.insert import Contour, circle

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def gear_files(mold: Mold, files: CheckedFiles) -> Makers:
    """All that this design has, but for its JSON and its report."""
    cavity, wire, electrode = mold.cavity_outline, mold.wire, mold.electrode
    bottom, turn = mold.ends[0], complex(mold.part_sweep.factor(0))
    hole = {"START_HOLE": [circle(wire.lead.start * turn, wire.start_hole_diameter)]} if wire else {}

    def section(name: str, end: int) -> bytes:
        note = section_note(mold.sweep, mold.design.teeth_heights[end], cavity.internal, files.settings.units)
        return files.dxf(name, cavity, {"STOCK": mold.insert.stock} | hole, mold.ends[end], note=note)

    @cache
    def overlay() -> "Figure":
        from cavitygeo.report.build.overlay import overlay_figure

        return overlay_figure(mold)

    def overlay_picture(kind: str) -> bytes:
        from cavitygeo.report.common.figures import picture

        return picture(overlay(), kind)

    makers: Makers = {
        "cavity.dxf": lambda: section("cavity", 0),
        "part.dxf": lambda: files.dxf("part", mold.part_outline, _bore_and_rim(mold), turn),
        "insert.step": lambda: files.step("insert", insert_body(mold)),
        "part.step": lambda: files.step("part", part_body(mold)),
        "cavity.csv": lambda: csv_bytes(cavity.moved(bottom), files.settings),
        "overlay.png": lambda: overlay_picture("png"),
        "overlay.svg": lambda: overlay_picture("svg"),
        "overlay.dxf": lambda: _overlay_dxf(mold),
    }
    if pin := mold.core_pin:
        makers["core-pin.dxf"] = lambda: files.dxf("core-pin", pin, {}, turn)
    if mold.design.cavity.taper:
        makers["cavity-top.dxf"] = lambda: section("cavity-top", 1)
    elif wire:
        makers["wirepath.dxf"] = lambda: files.dxf("wirepath", wire.path, hole, turn, wire.lead)
    if electrode:
        makers["electrode.dxf"] = lambda: files.dxf("electrode", electrode, {}, bottom)
        makers["electrode.step"] = lambda: files.step("electrode", electrode_body(mold))
    return makers


def _bore_and_rim(mold: Mold) -> dict[str, list[Contour]]:
    """The part's edges besides its teeth, by their layers."""
    rim = mold.design.body.outer_diameter
    return {"BORE": mold.placed_bore, "RIM": [circle(0j, rim)] if rim else []}


def _overlay_dxf(mold: Mold) -> bytes:
    from cavitygeo.export.dxf import Drawing, contour

    settings = replace(mold.design.export, dxf_curves="polyline")
    drawing, turn = Drawing(settings), complex(mold.part_sweep.factor(0))
    for layer, gear, outline in (
        ("PART", mold.part, mold.part_outline),
        ("CAVITY", mold.cavity, mold.cavity_outline),
    ):
        drawing.add_contour(layer, contour(outline.moved(turn), settings))
        for diameter in gear.circles.values():
            drawing.add(f"{layer}_CIRCLES", circle(0j, diameter))
    for layer, edges in _bore_and_rim(mold).items():
        for edge in edges:
            drawing.add(layer, edge)
    for line in mold.left_out:
        drawing.add(
            "LEFT_OUT", [Line(*ends) for ends in pairwise((line * turn).tolist()) if ends[0] != ends[1]]
        )
    return drawing.to_bytes()
