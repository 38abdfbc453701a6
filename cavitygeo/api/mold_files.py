"""The files of a build. All are made and checked in memory before the first is written."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from cavitygeo.api.result import BuildResult, output_path
from cavitygeo.errors import CheckError, InputError, in_units
from cavitygeo.export.body import Body
from cavitygeo.export.kernel import absence, require_kernel
from cavitygeo.export.points import csv_bytes
from cavitygeo.export.section_note import section_note
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Line
from cavitygeo.mold import Mold, electrode_body, insert_body, part_body
from cavitygeo.report.build.limit_tables import limit_tables
from cavitygeo.report.build.summary import summary
from cavitygeo.report.build.tables import checks_table, mold_tables
from cavitygeo.report.common.data import Data, plain, to_json
from cavitygeo.report.common.view import View
from cavitygeo.tooling.insert import Contour, circle
from cavitygeo.units import Units

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cavitygeo.export.shapes import Shape
    from cavitygeo.export.solid_check import SolidCheck


# Each file by the end of its name, and the words of `--only` that ask for it. The checked files
# come first, since those that follow report the checks.
FILES = {
    "cavity.dxf": ("dxf",),
    "cavity-top.dxf": ("dxf",),
    "part.dxf": ("dxf", "part"),
    "wirepath.dxf": ("dxf", "wirepath"),
    "electrode.dxf": ("dxf", "electrode"),
    "core-pin.dxf": ("dxf",),
    "plate.dxf": ("dxf",),
    "insert.step": ("step",),
    "plate.step": ("step",),
    "part.step": ("step", "part"),
    "electrode.step": ("step", "electrode"),
    "assembly.step": ("step",),
    "cavity.csv": ("csv",),
    "overlay.png": ("overlay", "png"),
    "overlay.svg": ("overlay", "svg"),
    "overlay.dxf": ("overlay",),
    "cavity.json": ("json",),
    "report.html": ("report", "html"),
}
KINDS = tuple(dict.fromkeys(kind for kinds in FILES.values() for kind in kinds))
NOTHING_WANTED = (
    "--only asks for no file of this design. Add edm.wire_diameter or edm.electrode_gap. A wire path also needs "
    "straight teeth, and cavity-top.dxf a cavity.taper."
)
Makers = dict[str, Callable[[], bytes]]


class MoldFiles:
    """One build in the making."""

    may_be_empty = False

    def __init__(self, mold: Mold, out: str | os.PathLike[str] | None, only: Iterable[str] | None) -> None:
        self._mold, self._export = mold, mold.design.export
        self._out = out
        self._checks: Data = {}
        self._solids: dict[str, tuple[Shape, SolidCheck]] = {}
        self.wanted, left_out = chosen(self._makers(), only)
        if not (self.wanted or self.may_be_empty):
            raise InputError(NOTHING_WANTED)
        self._service: dict[str, View] = {}
        if mold.design.pair or mold.design.service:
            from cavitygeo.report.service.results import build_results

            self._service = build_results(mold.design, "report.html" in self.wanted)
        in_service = [warning for result in self._service.values() for warning in result.data["warnings"]]
        self._warnings = [*self._summary["warnings"], *self._file_warnings(), *in_service, *left_out]

    def _makers(self) -> dict[str, Callable[[], bytes]]:
        mold = self._mold
        cavity, part = mold.cavity_outline, mold.part_outline
        wire, electrode = mold.wire, mold.electrode
        bottom, turn = mold.ends[0], complex(mold.part_sweep.factor(0))
        hole = {"START_HOLE": [circle(wire.lead.start * turn, wire.start_hole_diameter)]} if wire else {}
        rim = mold.design.body.outer_diameter
        others = {"BORE": mold.placed_bore, "RIM": [circle(0j, rim)] if rim else []}

        def section(name: str, end: int) -> bytes:
            note = section_note(
                mold.sweep, mold.design.teeth_heights[end], cavity.internal, self._export.units
            )
            return self._dxf(name, cavity, {"STOCK": mold.insert.stock} | hole, mold.ends[end], note=note)

        makers: dict[str, Callable[[], bytes]] = {
            "cavity.dxf": lambda: section("cavity", 0),
            "part.dxf": lambda: self._dxf("part", part, others, turn),
            "insert.step": lambda: self._step("insert", insert_body(mold)),
            "part.step": lambda: self._step("part", part_body(mold)),
            "cavity.csv": lambda: csv_bytes(cavity.moved(bottom), self._export),
            "overlay.png": lambda: self._picture("png"),
            "overlay.svg": lambda: self._picture("svg"),
            "overlay.dxf": self._overlay_dxf,
            "cavity.json": lambda: (to_json(plain(self._data(), self._export.units)) + "\n").encode("ascii"),
            "report.html": self._report,
        }
        if pin := mold.core_pin:
            makers["core-pin.dxf"] = lambda: self._dxf("core-pin", pin, {}, turn)
        if mold.design.cavity.taper:
            makers["cavity-top.dxf"] = lambda: section("cavity-top", 1)
        elif wire:
            makers["wirepath.dxf"] = lambda: self._dxf("wirepath", wire.path, hole, turn, wire.lead)
        if electrode:
            makers["electrode.dxf"] = lambda: self._dxf("electrode", electrode, {}, bottom)
            makers["electrode.step"] = lambda: self._step("electrode", electrode_body(mold))
        return makers

    def path(self, ending: str) -> Path:
        return output_path(self._mold.design, self._out, ending)

    def make(self, ending: str) -> bytes:
        """To be called in the order of `wanted`."""
        with self_checked(self.path(ending), self._export.units):
            return self.wanted[ending]()

    def result(self) -> BuildResult:
        files = tuple(map(self.path, self.wanted))
        warnings = [*self._warnings, *stale_files(self.path(e) for e in FILES if e not in self.wanted)]
        data = self._data() | {"warnings": warnings, "files": [str(file) for file in files]}
        units = self._export.units
        checks = [checks_table(self._checks, units)] if self._checks else []
        return BuildResult(
            View("Build", data, units, [*mold_tables(data, units), *limit_tables(data, units), *checks])
        )

    def _file_warnings(self) -> list[str]:
        if self._export.dxf_version != "R12" or not any(ending.endswith("dxf") for ending in self.wanted):
            return []
        unit = self._export.units.value
        return [f"DXF R12 has no place for units. These files are in {unit}: say so when importing them."]

    @cached_property
    def _summary(self) -> Data:
        return summary(self._mold)

    def _data(self) -> Data:
        inputs = dict(self._mold.design.inputs)
        service = {"service": {name: result.data for name, result in self._service.items()}}
        return (
            self._summary | service | {"checks": self._checks, "inputs": inputs, "warnings": self._warnings}
        )

    def _dxf(
        self,
        name: str,
        outline: Outline,
        others: dict[str, list[Contour]],
        factor: complex,
        lead: Line | None = None,
        note: str = "",
    ) -> bytes:
        from cavitygeo.export.dxf import Drawing, contour, starting_at

        settings = self._export
        if lead and settings.dxf_curves != "polyline":
            settings = replace(settings, dxf_curves="arcs")  # A wire path is exact only in lines and arcs.
        drawing, chain = Drawing(settings), contour(outline, settings)
        if lead:
            chain = starting_at(chain, lead.end)
            if abs(chain[0].start - lead.end) > 1e-6:
                lead = Line(lead.start, chain[0].start)
            drawing.add("LEAD", [lead.moved(factor)])
        if factor != 1:
            chain, outline = [segment.moved(factor) for segment in chain], outline.moved(factor)
        layer = name.removesuffix("-top").upper().replace("-", "_")
        drawing.add_contour(layer, chain)
        if note:
            drawing.describe(layer, note)
        for other_layer, chains in others.items():
            for other in chains:
                drawing.add(other_layer, other)
        data, check = drawing.checked(layer, outline, self._export.tolerance)
        self._checks[f"{name}.dxf"] = asdict(check)
        return data

    def solid(self, name: str, body: Body) -> "tuple[Shape, SolidCheck]":
        """The solid of this name, made and checked once."""
        require_kernel()
        from cavitygeo.export.solid_check import check_bodies
        from cavitygeo.export.solids import solid_of

        if name not in self._solids:
            solid = solid_of(body)
            self._solids[name] = solid, check_bodies(solid, [body])
        return self._solids[name]

    def _step(self, name: str, body: Body) -> bytes:
        solid, check = self.solid(name, body)
        from cavitygeo.export.solid_check import short_edge_warnings
        from cavitygeo.export.step import step_bytes

        self._checks[f"{name}.step"] = asdict(check)
        self._warnings += short_edge_warnings(check, self.path(f"{name}.step").name)
        return step_bytes(solid, f"{self._mold.design.name}-{name}", self._export.units)

    def _report(self) -> bytes:
        from cavitygeo.report.build.page import build_page

        return build_page(self._mold, self._data(), list(self._service.values()))

    @cached_property
    def _overlay(self) -> "Figure":
        from cavitygeo.report.build.overlay import overlay_figure

        return overlay_figure(self._mold)

    def _picture(self, kind: str) -> bytes:
        from cavitygeo.report.common.figures import picture

        return picture(self._overlay, kind)

    def _overlay_dxf(self) -> bytes:
        from cavitygeo.export.dxf import Drawing, contour

        mold, settings = self._mold, replace(self._export, dxf_curves="polyline")
        drawing = Drawing(settings)
        for layer, gear, outline in (
            ("PART", mold.part, mold.part_outline),
            ("CAVITY", mold.cavity, mold.cavity_outline),
        ):
            drawing.add_contour(layer, contour(outline.moved(complex(mold.part_sweep.factor(0))), settings))
            for diameter in gear.circles.values():
                drawing.add(f"{layer}_CIRCLES", circle(0j, diameter))
        turn, rim = complex(mold.part_sweep.factor(0)), mold.design.body.outer_diameter
        for bore in mold.placed_bore:
            drawing.add("BORE", bore)
        if rim:
            drawing.add("RIM", circle(0j, rim))
        for line in mold.left_out:
            drawing.add(
                "LEFT_OUT", [Line(*ends) for ends in pairwise((line * turn).tolist()) if ends[0] != ends[1]]
            )
        return drawing.to_bytes()


def chosen(makers: Mapping[str, Callable[[], bytes]], only: Iterable[str] | None) -> tuple[Makers, list[str]]:
    """Those that `only` asks for. Where the CAD kernel is not installed, STEP files give way to a warning."""
    words = _words(only)
    wanted = {e: makers[e] for e, kinds in FILES.items() if e in makers and words & {"all", e, *kinds}}
    others = {ending: make for ending, make in wanted.items() if not ending.endswith("step")}
    if others == wanted or any(word.endswith("step") for word in words) or not (reason := absence()):
        return wanted, []
    return others, [f"No STEP file was written. {reason}"]


@contextmanager
def self_checked(path: Path, units: Units) -> Iterator[None]:
    """Around the making of a file."""
    try:
        with in_units(units):
            yield
    except CheckError as error:
        raise CheckError(
            f"{path.name} failed its self-check: {error.text}. No file was written. "
            "Try a larger export.tolerance or larger radii; if that fails, please report the design."
        ) from None


def stale_files(unwritten: Iterable[Path]) -> list[str]:
    stale = ", ".join(path.name for path in unwritten if path.exists())
    return [f"These files are left from an earlier build and may not match this one: {stale}."] * bool(stale)


def _words(only: Iterable[str] | None) -> set[str]:
    """The words of `--only`. Without it, "all"."""
    if only is None:
        return {"all"}
    words = {str(word).strip().lower() for word in (only.split(",") if isinstance(only, str) else only)} - {
        ""
    }
    if not words or (unknown := sorted(words - {*KINDS, *FILES})):
        problem = f'does not know "{unknown[0]}"' if words else "is empty"
        raise InputError(f"--only {problem}. Use any of {', '.join(KINDS)}, or a file such as cavity.dxf.")
    return words
