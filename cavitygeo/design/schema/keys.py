"""The keys of a design file, with their limits. docs/design-file.md describes each.

The page's form is made from these classes: the text under a key is its help.
"""

from typing import Annotated, Any, ClassVar, get_args

from pydantic import BeforeValidator

from cavitygeo.compensation.form import HIGHEST_ORDER, KINDS, Kind
from cavitygeo.compensation.methods import Method
from cavitygeo.compensation.shrinkage import FOUR_RATES
from cavitygeo.design.schema.racks import RACKS
from cavitygeo.design.schema.values import (
    LimitedSize,
    RangedRate,
    RangedShrinkingRate,
    Rate,
    Section,
    Size,
    angle,
    any_name,
    choice,
    length,
    limited,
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
from cavitygeo.units import parse_scale, scale_text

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
    """The finished plastic gear."""

    usual: ClassVar[tuple[str, ...]] = ("teeth", "module", "pressure_angle", "face_width", "thinning", "root")
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (
        ("module", "diametral_pitch", "circular_pitch"),
        ("thinning", "tooth_thickness", "span", "over_pins", "between_pins", "test_radius"),
        ("addendum", "tip_diameter"),
        ("dedendum", "root_diameter", "whole_depth"),
        ("root", "root_radius"),
    )

    teeth: Annotated[int, whole(4, MOST_TEETH)] = 0
    """The number of teeth."""
    module: Annotated[float, BeforeValidator(to_module)] | None = None
    """The size of the teeth, always in mm. On a helical gear, the normal module."""
    diametral_pitch: Annotated[float, BeforeValidator(to_diametral_pitch)] | None = None
    """Teeth for each inch of pitch diameter."""
    circular_pitch: Annotated[float, length(0.157, 157.1)] | None = None
    """From one tooth to the next along the pitch circle."""
    pitch_diameter: Size | None = None
    """Only checked against the teeth and the module."""
    pressure_angle: Annotated[float, angle(5, 50)] = 20.0
    """Of the basic rack."""
    helix_angle: Annotated[float, angle(0, 45)] = 0.0
    """On the pitch cylinder. Other values are then in the normal section."""
    hand: Annotated[Hand, choice(get_args(Hand), r="right", l="left", rh="right", lh="left")] | None = None
    """A right-hand tooth turns counterclockwise as z rises."""
    internal: bool = False
    """A ring gear, whose steel is a toothed core."""
    outer_diameter: LimitedSize | None = None
    """The rim of a ring gear."""
    profile_shift: Annotated[float, number(-5, 5)] = 0.0
    """Times the module. Positive moves the profile outward."""
    thinning: Annotated[float, limited(-100, 100)] = 0.0
    """Taken off the tooth at the pitch circle, for backlash."""
    tooth_thickness: LimitedSize | None = None
    """Along the pitch circle."""
    span: LimitedSize | None = None
    """Over the span teeth."""
    span_teeth: SpanTeeth | None = None
    """How many teeth the span covers."""
    over_pins: LimitedSize | None = None
    """The size over two pins or balls."""
    between_pins: LimitedSize | None = None
    """The size between two pins or balls in a ring."""
    pin_diameter: Size | None = None
    """Of the drawing's pins or balls."""
    test_radius: LimitedSize | None = None
    """The center distance in tight mesh with a master, less the master's pitch radius."""
    master_teeth: Annotated[int, whole(8, MOST_TEETH)] | None = None
    """Of the roll tester's master. A test radius needs it; otherwise it is taken as 40."""
    face_width: Annotated[float, limited(0.05, 2000)] | None = None
    """Along the axis. STEP needs it."""
    rack: Annotated[str, choice(list(RACKS))] | None = None
    """A standard basic rack. It sets addendum, dedendum and a generated root."""
    addendum: Annotated[float, number(0, 3)] = 1.0
    """Times the module, before the shift."""
    tip_diameter: LimitedSize | None = None
    """Through the tips of the plastic teeth."""
    dedendum: Annotated[float, number(0, 4)] = 1.25
    """Times the module, before the shift."""
    root_diameter: LimitedSize | None = None
    """Through the bottoms of the gaps."""
    whole_depth: LimitedSize | None = None
    """From the tip circle to the root circle."""
    root: Annotated[RootForm, choice(["none", "full", "trochoid"])] = "none"
    """Sharp corners, one full fillet, or what a rack generates."""
    root_radius: Radius = 0.0
    """A fillet of this radius."""
    rack_tip_radius: Radius | None = None
    """Of the rack that generates a trochoid root."""
    tip_radius: Radius = 0.0
    """Rounds the tip corners. Keep it above the wire's offset."""
    tip_relief: Annotated[float, length(0.0005, 50, or_zero=True)] = 0.0
    """Normal to the flank, at the tip diameter."""
    tip_relief_diameter: Size | None = None
    """Where the relief starts."""
    tip_relief_form: Annotated[ReliefForm, choice(get_args(ReliefForm))] = "parabolic"
    """How the relief grows with roll length."""
    bore_diameter: LimitedSize | None = None
    """The core pin is reported for it."""
    material: MaterialName | None = None
    """Any name. The checks in service have values for some."""


def _to_scale(value: Any) -> str:
    if not (ratio := parse_scale(value)):
        raise ValueError('is not a scale. Write it like "2:1" for a part that is drawn at twice its size')
    return scale_text(ratio)


class PartSection(GearSection):
    """The finished plastic gear."""

    alternatives = (*GearSection.alternatives, ("bore_diameter", "bore_outline"))

    outline: Annotated[str, BeforeValidator(to_text)] | None = None
    """A DXF beside the design that gives the part as drawn, in place of its numbers."""
    bore_outline: Annotated[str, BeforeValidator(to_text)] | None = None
    """A DXF of this gear that gives only its shaped bore, such as one with a keyway."""
    pick: Annotated[int, whole(1, 10**6)] | None = None
    """Which gear to take from a DXF of several."""
    outline_units: Annotated[str, choice(["mm", "inch"])] | None = None
    """Where the DXF states none, or wrong ones."""
    outline_scale: Annotated[str, BeforeValidator(_to_scale)] | None = None
    """The scale at which the DXF draws the part, such as 2:1."""
    outline_checksum: Annotated[str, BeforeValidator(to_text)] | None = None
    """A DXF with another checksum is refused as changed."""


class MateSection(GearSection):
    """The gear that it meshes with. Module and angles default to the gear's."""

    usual = ("teeth", "center_distance")

    center_distance: Size | None = None
    """Default: tight mesh of the unthinned teeth."""
    center_distance_tolerance: Annotated[float, length(0, 10)] = 0.0
    """Plus and minus."""


class MaterialSection(Section):
    """Your own values for the material, in these units whatever the file's."""

    density: Annotated[float, number(0.5, 20, " g/cm3")] | None = None
    """Replaces the listed value."""
    modulus: Annotated[float, number(20, 700_000, " MPa")] | None = None
    """At the running temperature."""
    poisson_ratio: Annotated[float, number(0, 0.48)] | None = None
    """Replaces the listed value."""
    bending_strength: Strength | None = None
    """At the running temperature."""
    contact_strength: Strength | None = None
    """At the running temperature."""
    fatigue_stress: Strength | None = None
    """At 10 DP, 10.2 m/s and 10 million cycles, in oil."""
    fatigue_slope: Annotated[float, number(-1, 0)] | None = None
    """Its change for each tenfold life: -0.3 loses 30%."""
    thermal_expansion: Expansion | None = None
    """Growth in length for each kelvin."""
    moisture_swell: Swell | None = None
    """Growth in length from dry to moist."""


class ServiceSection(Section):
    """How the pair runs, for the estimates of backlash, load and stress."""

    usual = ("torque", "speed", "temperature", "lubrication", "cycles")
    alternatives = (("housing_material", "housing_expansion"),)

    torque: Annotated[float, number(1e-6, 1e6, " N·m")] | None = None
    """On the gear."""
    speed: Annotated[float, number(1e-4, 200_000, " rpm")] | None = None
    """Of the gear."""
    temperature: Temperature | None = None
    """Around the gears."""
    temperature_min: Temperature | None = None
    """The coldest in service."""
    temperature_max: Temperature | None = None
    """The hottest in service."""
    lubrication: Annotated[str, choice(["oil", "grease", "dry"])] | None = None
    """It sets the friction and the safe load."""
    cycles: Annotated[float, number(1, 1e10)] | None = None
    """Turns of the gear in its life."""
    housing_material: MaterialName | None = None
    """For the growth of the center distance."""
    housing_expansion: Expansion | None = None
    """The housing's growth for each kelvin."""
    housing_swell: Swell = 0.0
    """The housing's growth by moisture."""
    friction: Annotated[float, number(0, 0.8)] | None = None
    """The coefficient, for a pair without listed values."""
    temperature_rise: Annotated[float, number(0, 200, " K")] | None = None
    """The teeth's own heating, for a pair without listed values."""
    damping: Annotated[float, number(0.02, 0.95)] = 0.6
    """The mesh's damping ratio."""
    driver: Annotated[str, choice(["gear", "mate"])] = "gear"
    """Which gear drives. Torque and speed stay the gear's."""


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
    """Each rate is (cavity - part) / cavity. Give one for all, or the four that a trial measured."""

    usual = ("uniform", "diameter", "depth", "thickness_root", "thickness_tip")
    alternatives = (
        ("uniform", "record"),
        *((whole, key) for whole in ("uniform", "record") for key in (*FOUR_RATES, "thickness_table")),
    )

    record: Annotated[str, BeforeValidator(to_text)] | None = None
    """Saved rates, by name or path."""
    uniform: RangedShrinkingRate | None = None
    """One rate in place of the four, such as 2%, or a data sheet's range, such as 1.5-2.0%."""
    diameter: RangedShrinkingRate | None = None
    """The rate of the tip diameter."""
    depth: RangedRate | None = None
    """The rate of the tooth depth."""
    thickness_root: RangedRate | None = None
    """The rate of the tooth thickness at the root."""
    thickness_tip: RangedRate | None = None
    """The rate of the tooth thickness at the tip."""
    thickness_table: RateTable | None = None
    """Pairs of relative height and thickness rate, for method direct."""
    axial: RangedRate | None = None
    """The rate of the face width. Default: the diameter's."""
    lead: Rate | None = None
    """The rate of a helix's lead. Default: the axial one."""
    uncertainty: Annotated[UncertaintySection | None, BeforeValidator(_for_each_rate)] = None
    """How far each rate may be off, either way, such as 0.3%."""


class CavitySection(Section):
    """How the cavity is worked out."""

    usual = ("method", "steel_safe")

    method: Annotated[Method, choice(get_args(Method))] = "unified"
    """With four rates, unified gives a true involute and direct the last micron."""
    fit_diameters: Annotated[tuple[Size, Size], listed(lambda v: len(v) == 2, "[46.5, 49.5]")] | None = None
    """The two part diameters through which the involute is laid."""
    scale_thinning: bool = True
    """Whether method module scales the thinning too."""
    steel_safe: bool = False
    """Cut only what every cavity within the uncertainty would, so that it can be recut."""
    taper: Annotated[float, length(-100, 100)] = 0.0
    """How much larger the tip diameter is at the top than at z = 0."""
    test_teeth: Annotated[int, whole(2, MOST_TEETH)] | None = None
    """A test cavity with only this many teeth."""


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
    """The correction that a trial gave, in µm and degrees whatever the file's units."""

    format_version: Annotated[int, whole(1, 1000)]
    """Of this section."""
    teeth: Annotated[int, whole(1, MOST_TEETH)]
    """Of the gear that it was measured on."""
    module: Annotated[float, number(0.001, 1000)]
    """Of the gear that it was measured on."""
    tooth_form: Annotated[str, BeforeValidator(to_text)] | None = None
    """Of the gear that it was measured on."""
    waves: Annotated[tuple[WaveRow, ...], _rows(4, '[2, "radial", 10.5, 45]')] = ()
    """Rows of order, kind, amplitude and the angle of a crest."""
    tooth: Annotated[
        tuple[tuple[Annotated[float, number(-1, 1)], Microns, Microns], ...], _rows(3, "[0.5, -1.2, 3.4]")
    ] = ()
    """Rows of position, move outward and move counterclockwise."""


class TrialSection(Section):
    """The trials that this design was corrected from."""

    fitted_from: Annotated[
        tuple[Annotated[str, BeforeValidator(to_text)], ...],
        listed(lambda _: True, '["sha256:0123456789abcdef"]'),
    ] = ()
    """The checksums of their measuring files, which are refused as a new trial."""


class InsertSection(Section):
    """The steel around the cavity."""

    usual = ("outer_diameter", "thickness", "dowel_diameter")
    alternatives = (
        ("outer_diameter", "width"),
        ("outer_diameter", "length"),
        ("head_diameter", "head_width"),
        ("head_diameter", "head_length"),
    )

    outer_diameter: Size | None = None
    """Of a round insert. Default: with a wall to suit."""
    width: Size | None = None
    """Of a rectangular insert, along X."""
    length: Size | None = None
    """Of a rectangular insert, along Y."""
    thickness: Size | None = None
    """Default: the face width, grown by the axial rate."""
    head_diameter: Size | None = None
    """Of a retaining shoulder at z = 0."""
    head_width: Size | None = None
    """Of a rectangular shoulder, along X."""
    head_length: Size | None = None
    """Of a rectangular shoulder, along Y."""
    head_height: Size | None = None
    """Of the shoulder."""
    flat: Size | None = None
    """From the axis to a locating flat on the -Y side."""
    dowel_diameter: Size | None = None
    """Of the locating holes."""
    dowel_circle: Size | None = None
    """The diameter that the holes lie on."""
    dowel_count: Annotated[int, whole(1, 24)] | None = None
    """Evenly spaced from +X. Default: 2."""


class EdmSection(Section):
    """The wire and the sinker electrode."""

    usual = ("wire_diameter", "spark_gap", "electrode_gap")

    wire_diameter: Annotated[float, length(0.01, 100)] | None = None
    """Asks for the wire checks and the wire path."""
    spark_gap: Annotated[float, length(0, 100)] | None = None
    """Of the wire, on each side."""
    start_hole_diameter: Size | None = None
    """The hole that the wire is threaded through."""
    electrode_gap: Annotated[float, length(0.002, 100)] | None = None
    """On each side. Asks for a sinker electrode."""


class InspectionSection(Section):
    """The shop's gauges."""

    pin_diameter: Size | None = None
    """For part and cavity. Default: the drawing's, or a stock size."""
    cavity_pin_diameter: Size | None = None
    """Other pins for the cavity."""
    span_teeth: SpanTeeth | None = None
    """Default: the count that touches mid-flank."""


class ExportSection(Section):
    """The form of the DXF files."""

    tolerance: Annotated[float, length(LEAST_TOLERANCE, 0.01)] = DEFAULT_TOLERANCE
    """The greatest distance of DXF and CSV from the exact outline."""
    dxf_version: Annotated[str, choice(DXF_VERSIONS)] = "R2000"
    """R12 for old CAM."""
    dxf_curves: Annotated[CurveForm, choice(get_args(CurveForm))] = "arcs"
    """Lines and arcs, one polyline of them, splines, or chords."""


class UnitsOnly(Section):
    """Read first, since every length depends on it."""

    units: Annotated[str, choice(["mm", "inch"], inches="inch", millimeters="mm", **{"in": "inch"})] = "mm"
    """Of every length in the design and its files. Numbers that are already typed are not converted."""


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
    trial: TrialSection | None = None
