"""DXF and STEP files that are measured against the exact outline as they are made."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from cavitygeo.export.body import Body
from cavitygeo.export.kernel import require_kernel
from cavitygeo.findings import Finding
from cavitygeo.geometry.outline import Outline
from cavitygeo.geometry.segments import Line
from cavitygeo.report.common.data import Data
from cavitygeo.tooling.file_settings import ExportSettings
from cavitygeo.tooling.insert import Contour

if TYPE_CHECKING:
    from cavitygeo.export.shapes import Shape
    from cavitygeo.export.solid_check import SolidCheck


class CheckedFiles:
    """Makes the files whose names start with `name`. `checks` and `findings` gather what their checks have shown."""

    def __init__(self, name: str, settings: ExportSettings) -> None:
        self.name, self.settings = name, settings
        self.checks: Data = {}
        self.findings: list[Finding] = []
        self._solids: dict[str, tuple[Shape, SolidCheck]] = {}

    def dxf(
        self,
        name: str,
        outline: Outline,
        others: dict[str, list[Contour]],
        factor: complex,
        lead: Line | None = None,
        note: str = "",
    ) -> bytes:
        """`outline`, turned and scaled by `factor`, with `others` by their layers. A `lead` is a wire's way in."""
        from cavitygeo.export.dxf import Drawing, contour, starting_at

        settings = self.settings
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
        data, check = drawing.checked(layer, outline, self.settings.tolerance)
        self.checks[f"{name}.dxf"] = asdict(check)
        return data

    def solid(self, name: str, *bodies: Body) -> "tuple[Shape, SolidCheck]":
        """The solid of this name, made and checked once. Several bodies are stacked along the axis."""
        require_kernel()
        from cavitygeo.export.solid_check import check_bodies
        from cavitygeo.export.solids import solid_of
        from cavitygeo.export.stack import stacked_solid

        if name not in self._solids:
            solid = stacked_solid(bodies) if bodies[1:] else solid_of(bodies[0])
            self._solids[name] = solid, check_bodies(solid, bodies)
        return self._solids[name]

    def step(self, name: str, *bodies: Body) -> bytes:
        solid, check = self.solid(name, *bodies)
        from cavitygeo.export.solid_check import short_edge_findings
        from cavitygeo.export.step import step_bytes

        self.checks[f"{name}.step"] = asdict(check)
        self.findings += short_edge_findings(check, f"{self.name}-{name}.step")
        return step_bytes(solid, f"{self.name}-{name}", self.settings.units)
