"""The `[export]` section of a design."""

from dataclasses import dataclass
from typing import Literal

from cavitygeo.errors import refusal
from cavitygeo.findings import fixed, named
from cavitygeo.geometry.outline import DEFAULT_TOLERANCE
from cavitygeo.units import Units

CurveForm = Literal["arcs", "polyline", "spline", "points"]

DXF_VERSIONS = ("R12", "R2000", "R2004", "R2007", "R2010", "R2013", "R2018")


@dataclass(frozen=True)
class ExportSettings:
    tolerance: float = DEFAULT_TOLERANCE
    dxf_version: str = "R2000"
    dxf_curves: CurveForm = "arcs"
    units: Units = Units.MM

    def __post_init__(self) -> None:
        if self.dxf_version == "R12" and self.dxf_curves == "spline":
            raise refusal(
                "conflicting-keys",
                f"{named('export.dxf_version', 'R12')} has no splines. Use {fixed('export.dxf_curves', 'arcs')}, or "
                '"R2000".',
            )
