"""The keys of a design file, with their limits. docs/design-file.md describes each."""

from typing import Annotated, get_args

from cavitygeo.compensation.methods import Method
from cavitygeo.design.values import (
    Rate,
    Section,
    ShrinkingRate,
    Size,
    choice,
    length,
    listed,
    number,
    whole,
)
from cavitygeo.export.settings import DXF_VERSIONS, CurveForm
from cavitygeo.geometry.gear import RootForm
from cavitygeo.geometry.outline import DEFAULT_TOLERANCE, LEAST_TOLERANCE

MOST_TEETH = 2000

Radius = Annotated[float, length(0.005, 500, or_zero=True)]


class GearSection(Section):
    alternatives = (
        ("module", "diametral_pitch"),
        ("thinning", "tooth_thickness"),
        ("addendum", "tip_diameter"),
        ("dedendum", "root_diameter"),
        ("root", "root_radius"),
    )

    teeth: Annotated[int, whole(4, MOST_TEETH)]
    module: Annotated[float, number(0.05, 50, " mm")] | None = None
    diametral_pitch: Annotated[float, number(0.508, 508)] | None = None
    pressure_angle: Annotated[float, number(5, 50, " degrees")] = 20.0
    profile_shift: Annotated[float, number(-5, 5)] = 0.0
    thinning: Annotated[float, length(-100, 100)] = 0.0
    tooth_thickness: Size | None = None
    face_width: Annotated[float, length(0.05, 2000)] | None = None
    addendum: Annotated[float, number(0, 3)] = 1.0
    tip_diameter: Size | None = None
    dedendum: Annotated[float, number(0, 4)] = 1.25
    root_diameter: Size | None = None
    root: Annotated[RootForm, choice(["none", "full"])] = "none"
    root_radius: Radius = 0.0
    tip_radius: Radius = 0.0


class ShrinkageSection(Section):
    alternatives = tuple(("uniform", key) for key in ("diameter", "depth", "thickness_root", "thickness_tip"))

    uniform: ShrinkingRate | None = None
    diameter: ShrinkingRate | None = None
    depth: Rate | None = None
    thickness_root: Rate | None = None
    thickness_tip: Rate | None = None
    axial: Rate | None = None


class CavitySection(Section):
    method: Annotated[Method, choice(get_args(Method))] = "unified"
    fit_diameters: Annotated[tuple[Size, Size], listed(lambda v: len(v) == 2, "[46.5, 49.5]")] | None = None
    scale_thinning: bool = True


class InsertSection(Section):
    alternatives = (("outer_diameter", "width"), ("outer_diameter", "length"))

    outer_diameter: Size | None = None
    width: Size | None = None
    length: Size | None = None
    thickness: Size | None = None


class ExportSection(Section):
    tolerance: Annotated[float, length(LEAST_TOLERANCE, 0.01)] = DEFAULT_TOLERANCE
    dxf_version: Annotated[str, choice(DXF_VERSIONS)] = "R2000"
    dxf_curves: Annotated[CurveForm, choice(get_args(CurveForm))] = "arcs"


class UnitsOnly(Section):
    """Read first, since every length depends on it."""

    units: Annotated[str, choice(["mm", "inch"], inches="inch", millimeters="mm", **{"in": "inch"})] = "mm"


class DesignFile(UnitsOnly):
    gear: GearSection
    shrinkage: ShrinkageSection | None = None
    cavity: CavitySection | None = None
    insert: InsertSection | None = None
    export: ExportSection | None = None
