"""The keys of a design file, with their limits. docs/design-file.md describes each."""

from typing import Annotated, Any, get_args

from pydantic import BeforeValidator

from cavitygeo.compensation.form import HIGHEST_ORDER, KINDS, Kind
from cavitygeo.compensation.methods import Method
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.design.racks import RACKS
from cavitygeo.design.values import (
    Rate,
    Section,
    ShrinkingRate,
    Size,
    angle,
    any_name,
    choice,
    length,
    listed,
    number,
    to_diametral_pitch,
    to_margin,
    to_module,
    to_swell,
    to_text,
    whole,
)
from cavitygeo.geometry.gear import Hand, ReliefForm, RootForm
from cavitygeo.geometry.outline import DEFAULT_TOLERANCE, LEAST_TOLERANCE
from cavitygeo.tooling.file_settings import DXF_VERSIONS, CurveForm

MOST_TEETH = 2000
FORM_VERSION = 1
MATERIALS = ("pom", "pa66", "cast-pa6", "pa66-impact", "uhmwpe", "steel", "aluminum", "other")
_MATERIAL_SYNONYMS = {
    **dict.fromkeys(("acetal", "polyacetal", "polyoxymethylene", "delrin", "pomc", "pomh"), "pom"),
    **dict.fromkeys(("nylon66", "nylon6/6", "nylon6.6", "pa6.6", "polyamide66"), "pa66"),
    "peuhmw": "uhmwpe",
    "aluminium": "aluminum",
}

Radius = Annotated[float, length(0.005, 500, or_zero=True)]
SpanTeeth = Annotated[int, whole(1, MOST_TEETH // 2)]
MaterialName = Annotated[str, any_name(MATERIALS, _MATERIAL_SYNONYMS)]
Temperature = Annotated[float, number(-80, 200, " °C")]
Strength = Annotated[float, number(1, 5000, " MPa")]
Expansion = Annotated[float, number(0, 0.001, " per K")]
Swell = Annotated[float, BeforeValidator(to_swell)]
RateTable = Annotated[
    tuple[tuple[Annotated[float, number(0, 1)], Rate], ...],
    listed(
        lambda rows: 2 <= len(rows) <= 100 and all(isinstance(r, list | tuple) and len(r) == 2 for r in rows),
        "[[0, 0.019], [0.5, 0.012], [1, 0.010]], with 2 to 100 pairs of relative height and rate",
    ),
]


class GearSection(Section):
    alternatives = (
        ("module", "diametral_pitch", "circular_pitch"),
        ("thinning", "tooth_thickness", "span", "over_pins", "between_pins"),
        ("addendum", "tip_diameter"),
        ("dedendum", "root_diameter", "whole_depth"),
        ("root", "root_radius"),
    )

    teeth: Annotated[int, whole(4, MOST_TEETH)] = 0
    module: Annotated[float, BeforeValidator(to_module)] | None = None
    diametral_pitch: Annotated[float, BeforeValidator(to_diametral_pitch)] | None = None
    circular_pitch: Annotated[float, length(0.157, 157.1)] | None = None
    pitch_diameter: Size | None = None
    pressure_angle: Annotated[float, angle(5, 50)] = 20.0
    helix_angle: Annotated[float, angle(0, 45)] = 0.0
    hand: Annotated[Hand, choice(get_args(Hand), r="right", l="left", rh="right", lh="left")] | None = None
    internal: bool = False
    outer_diameter: Size | None = None
    profile_shift: Annotated[float, number(-5, 5)] = 0.0
    thinning: Annotated[float, length(-100, 100)] = 0.0
    tooth_thickness: Size | None = None
    span: Size | None = None
    span_teeth: SpanTeeth | None = None
    over_pins: Size | None = None
    between_pins: Size | None = None
    pin_diameter: Size | None = None
    face_width: Annotated[float, length(0.05, 2000)] | None = None
    rack: Annotated[str, choice(list(RACKS))] | None = None
    addendum: Annotated[float, number(0, 3)] = 1.0
    tip_diameter: Size | None = None
    dedendum: Annotated[float, number(0, 4)] = 1.25
    root_diameter: Size | None = None
    whole_depth: Size | None = None
    root: Annotated[RootForm, choice(["none", "full", "trochoid"])] = "none"
    root_radius: Radius = 0.0
    rack_tip_radius: Radius | None = None
    tip_radius: Radius = 0.0
    tip_relief: Annotated[float, length(0.0005, 50, or_zero=True)] = 0.0
    tip_relief_diameter: Size | None = None
    tip_relief_form: Annotated[ReliefForm, choice(get_args(ReliefForm))] = "parabolic"
    bore_diameter: Size | None = None
    material: MaterialName | None = None


class PartSection(GearSection):
    outline: Annotated[str, BeforeValidator(to_text)] | None = None
    pick: Annotated[int, whole(1, 10**6)] | None = None
    outline_units: Annotated[str, choice(["mm", "inch"])] | None = None
    outline_checksum: Annotated[str, BeforeValidator(to_text)] | None = None


class MateSection(GearSection):
    center_distance: Size | None = None
    center_distance_tolerance: Annotated[float, length(0, 10)] = 0.0


class MaterialSection(Section):
    """In MPa, g/cm³ and per kelvin, whatever the file's units."""

    density: Annotated[float, number(0.5, 20, " g/cm3")] | None = None
    modulus: Annotated[float, number(20, 700_000, " MPa")] | None = None
    poisson_ratio: Annotated[float, number(0, 0.48)] | None = None
    bending_strength: Strength | None = None
    contact_strength: Strength | None = None
    fatigue_stress: Strength | None = None
    fatigue_slope: Annotated[float, number(-1, 0)] | None = None
    thermal_expansion: Expansion | None = None
    moisture_swell: Swell | None = None


class ServiceSection(Section):
    alternatives = (("housing_material", "housing_expansion"),)

    torque: Annotated[float, number(1e-6, 1e6, " N·m")] | None = None
    speed: Annotated[float, number(1e-4, 200_000, " rpm")] | None = None
    temperature: Temperature | None = None
    temperature_min: Temperature | None = None
    temperature_max: Temperature | None = None
    lubrication: Annotated[str, choice(["oil", "grease", "dry"])] | None = None
    cycles: Annotated[float, number(1, 1e10)] | None = None
    housing_material: MaterialName | None = None
    housing_expansion: Expansion | None = None
    housing_swell: Swell = 0.0
    friction: Annotated[float, number(0, 0.8)] | None = None
    temperature_rise: Annotated[float, number(0, 200, " K")] | None = None
    damping: Annotated[float, number(0.02, 0.95)] = 0.6
    driver: Annotated[str, choice(["gear", "mate"])] = "gear"


Margin = Annotated[float, BeforeValidator(to_margin)]


class UncertaintySection(Section):
    diameter: Margin | None = None
    depth: Margin | None = None
    thickness_root: Margin | None = None
    thickness_tip: Margin | None = None
    axial: Margin | None = None


def _for_each_rate(value: Any) -> Any:
    return (
        value if isinstance(value, dict) else dict.fromkeys(UncertaintySection.model_fields, to_margin(value))
    )


class ShrinkageSection(Section):
    alternatives = (
        ("uniform", "record"),
        *((whole, key) for whole in ("uniform", "record") for key in (*FOUR_RATES, "thickness_table")),
    )

    record: Annotated[str, BeforeValidator(to_text)] | None = None
    uniform: ShrinkingRate | None = None
    diameter: ShrinkingRate | None = None
    depth: Rate | None = None
    thickness_root: Rate | None = None
    thickness_tip: Rate | None = None
    thickness_table: RateTable | None = None
    axial: Rate | None = None
    lead: Rate | None = None
    uncertainty: Annotated[UncertaintySection | None, BeforeValidator(_for_each_rate)] = None


class CavitySection(Section):
    method: Annotated[Method, choice(get_args(Method))] = "unified"
    fit_diameters: Annotated[tuple[Size, Size], listed(lambda v: len(v) == 2, "[46.5, 49.5]")] | None = None
    scale_thinning: bool = True
    steel_safe: bool = False
    taper: Annotated[float, length(-100, 100)] = 0.0
    test_teeth: Annotated[int, whole(2, MOST_TEETH)] | None = None


def _rows(width: int, example: str) -> BeforeValidator:
    return listed(
        lambda rows: len(rows) <= 200 and all(isinstance(r, list | tuple) and len(r) == width for r in rows),
        f"[{example}], with up to 200 rows",
    )


Microns = Annotated[float, number(-1e5, 1e5)]
WaveRow = tuple[
    Annotated[int, whole(1, HIGHEST_ORDER)],
    Annotated[Kind, choice(KINDS)],
    Annotated[float, number(0, 1e5)],
    Annotated[float, number(-360, 360)],
]


class FormSection(Section):
    """In µm and degrees, whatever the file's units."""

    format_version: Annotated[int, whole(1, 1000)]
    teeth: Annotated[int, whole(1, MOST_TEETH)]
    module: Annotated[float, number(0.001, 1000)]
    tooth_form: Annotated[str, BeforeValidator(to_text)] | None = None
    waves: Annotated[tuple[WaveRow, ...], _rows(4, '[2, "radial", 10.5, 45]')] = ()
    tooth: Annotated[
        tuple[tuple[Annotated[float, number(-1, 1)], Microns, Microns], ...], _rows(3, "[0.5, -1.2, 3.4]")
    ] = ()


class InsertSection(Section):
    alternatives = (
        ("outer_diameter", "width"),
        ("outer_diameter", "length"),
        ("head_diameter", "head_width"),
        ("head_diameter", "head_length"),
    )

    outer_diameter: Size | None = None
    width: Size | None = None
    length: Size | None = None
    thickness: Size | None = None
    head_diameter: Size | None = None
    head_width: Size | None = None
    head_length: Size | None = None
    head_height: Size | None = None
    flat: Size | None = None
    dowel_diameter: Size | None = None
    dowel_circle: Size | None = None
    dowel_count: Annotated[int, whole(1, 24)] | None = None


class EdmSection(Section):
    wire_diameter: Annotated[float, length(0.01, 100)] | None = None
    spark_gap: Annotated[float, length(0, 100)] | None = None
    start_hole_diameter: Size | None = None
    electrode_gap: Annotated[float, length(0.002, 100)] | None = None


class InspectionSection(Section):
    pin_diameter: Size | None = None
    cavity_pin_diameter: Size | None = None
    span_teeth: SpanTeeth | None = None


class ExportSection(Section):
    tolerance: Annotated[float, length(LEAST_TOLERANCE, 0.01)] = DEFAULT_TOLERANCE
    dxf_version: Annotated[str, choice(DXF_VERSIONS)] = "R2000"
    dxf_curves: Annotated[CurveForm, choice(get_args(CurveForm))] = "arcs"


class UnitsOnly(Section):
    """Read first, since every length depends on it."""

    units: Annotated[str, choice(["mm", "inch"], inches="inch", millimeters="mm", **{"in": "inch"})] = "mm"


class DesignFile(UnitsOnly):
    gear: PartSection
    shrinkage: ShrinkageSection | None = None
    cavity: CavitySection | None = None
    insert: InsertSection | None = None
    edm: EdmSection | None = None
    inspection: InspectionSection | None = None
    export: ExportSection | None = None
    mate: MateSection | None = None
    service: ServiceSection | None = None
    gear_material: MaterialSection | None = None
    mate_material: MaterialSection | None = None
    form: FormSection | None = None
