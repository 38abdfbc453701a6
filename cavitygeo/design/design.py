"""A design: everything that one design file says, checked and in mm."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from cavitygeo.compensation.form import Form
from cavitygeo.compensation.methods import CavitySettings
from cavitygeo.compensation.shrinkage import Shrinkage
from cavitygeo.design.diagnostics.doubts import doubtful_sizes, unused_keys
from cavitygeo.design.diagnostics.slips import likely_slips, refuse_negative_teeth
from cavitygeo.design.record import find_record
from cavitygeo.design.schema import keys as schema
from cavitygeo.design.schema.racks import rack_findings
from cavitygeo.design.schema.validation import missing_key, validate
from cavitygeo.design.sections.body import Body, read_body
from cavitygeo.design.sections.drawing import LinkedDrawing, read_linked
from cavitygeo.design.sections.form import read_form
from cavitygeo.design.sections.gear import read_gear
from cavitygeo.design.sections.kinds import check_design
from cavitygeo.design.sections.limits import Limits, read_limits
from cavitygeo.design.sections.mate import Mate, read_mate
from cavitygeo.design.sections.rates import read_shrinkage, with_ranges
from cavitygeo.design.sections.splines import with_splines
from cavitygeo.design.text.examples import Examples, find_examples
from cavitygeo.design.text.overrides import flattened, override
from cavitygeo.design.text.toml import normalized, parse_toml
from cavitygeo.errors import InputError, refusal
from cavitygeo.findings import Finding, either, named
from cavitygeo.geometry.drawn import Part
from cavitygeo.geometry.gear import InvoluteGear
from cavitygeo.geometry.pair import Pair
from cavitygeo.tooling.edm import EdmSettings
from cavitygeo.tooling.file_settings import ExportSettings
from cavitygeo.tooling.gauging import GaugeSettings
from cavitygeo.tooling.insert import InsertSettings
from cavitygeo.units import Units


@dataclass(frozen=True, kw_only=True)
class Design:
    """Made by `load_design` or `design_from_dict`.

    `inputs` is the text of the file as given, to show and to write again; nothing is computed from it. `turn` is
    the angle of a compound gear's stage, in radians. `examples` are the values that the user did not give.
    `fitted_from` has the checksums of the measuring files that the design was corrected from.
    """

    name: str
    path: Path | None = field(repr=False, compare=False)
    part: Part
    drawing: LinkedDrawing | None = field(repr=False)
    body: Body
    limits: Limits | None = field(repr=False)
    rates: Shrinkage | None = field(repr=False)
    form: Form = field(repr=False)
    cavity: CavitySettings
    insert: InsertSettings
    edm: EdmSettings
    inspection: GaugeSettings
    export: ExportSettings
    mate: Mate | None = field(repr=False)
    service: schema.ServiceSection | None = field(repr=False)
    inputs: Mapping[str, Any] = field(repr=False)
    findings: tuple[Finding, ...]
    turn: float = 0.0
    fitted_from: tuple[str, ...] = field(default=(), repr=False)
    examples: Examples = field(default_factory=Examples, repr=False)

    @property
    def drawn(self) -> LinkedDrawing | None:
        """The drawing, if the teeth are taken from it."""
        return self.drawing if self.drawing and self.drawing.gives_teeth else None

    @property
    def units(self) -> Units:
        return self.export.units

    @property
    def pair(self) -> Pair | None:
        gear = self.part.involute
        return Pair(gear, self.mate.gear, self.mate.center_distance) if gear and self.mate else None

    @property
    def shrinkage(self) -> Shrinkage:
        if self.rates is None:
            text = either(
                'The design has no [shrinkage]. Add that section with, say, uniform = "2%".',
                "The design has no shrinkage. Fill it in, with a uniform rate such as 2%.",
            )
            raise refusal("missing-key", text, "shrinkage.uniform")
        return self.rates

    @property
    def face_width(self) -> float:
        if self.body.face_width is None:
            raise missing_key("gear.face_width")
        return self.body.face_width

    @property
    def cavity_width(self) -> float | None:
        """The face width grown by the axial rate."""
        width = self.body.face_width
        return width and width / (1 - self.grinding_rates.axial)

    @property
    def core_pin_diameter(self) -> float | None:
        bore = self.body.bore_diameter
        return bore and self.grinding_rates.grown(bore)

    @property
    def rim_diameter(self) -> float | None:
        """The diameter of the pocket that molds a ring's outside."""
        rim, rates = self.body.outer_diameter, self.shrinkage
        smaller = rates.uncertainty.diameter if self.cavity.steel_safe and rates.uncertainty else 0
        return rim and rim / (1 - rates.diameter + smaller)

    @property
    def grinding_rates(self) -> Shrinkage:
        """An insert's thickness and a pin can only be ground down, so the greatest are the steel-safe ones."""
        return self.shrinkage.greatest() if self.cavity.steel_safe else self.shrinkage

    @property
    def insert_thickness(self) -> float | None:
        return self.insert.thickness or (self.cavity_width and self.cavity_width + self.foot)

    @property
    def foot(self) -> float:
        """Where the steel's teeth start: a core's stand on its head."""
        return (self.insert.head_height or 0.0) if self.part.internal else 0.0

    @property
    def teeth_heights(self) -> tuple[float, float]:
        """Where they start and end. Without a face width they count as 1 mm high."""
        return self.foot, self.insert_thickness or self.foot + 1

    @property
    def mate_reach(self) -> float:
        """The roll length on the part's flank at which its mate first touches."""
        if self.pair:
            return self.pair.reach
        return self.part.involute.rack_reach if self.part.involute else 0.0


def design_of(text: str, data: dict[str, Any], overrides: Mapping[str, Any], file: Path) -> Design:
    """`data` holds the keys of the file's `text`, whose comments tell which of them are examples."""
    _refuse_stages(data, file)
    override(data, overrides)
    return checked_design(data, file.stem, file, find_examples(text, data, given=flattened(overrides)))


def design_from_text(text: str, path: Path, overrides: Mapping[str, Any] | None = None) -> Design:
    """The single gear that a file at `path` would describe if it held this text."""
    return design_of(text, parse_toml(text, path), overrides or {}, path)


def changed(design: Design, overrides: Mapping[str, Any]) -> Design:
    """`design` with other sizes, and the rates that it has already read."""
    data = normalized({key: value for key, value in design.inputs.items() if key != "shrinkage"})
    override(data, overrides)
    return replace(checked_design(data, design.name, design.path, design.examples), rates=design.rates)


def check_name(name: str) -> None:
    if name.strip(".") == "" or Path(name).name != name:
        raise refusal(
            "bad-file-name", f'The name "{name}" cannot start a file name. Use one with no folder in it.'
        )


def _refuse_stages(data: Mapping[str, Any], path: Path | None) -> None:
    if "stages" in data:
        raise refusal(
            "unknown-key",
            "stages is not a known key. For a compound gear, write [[stage]] above each stage.",
            "stages",
        )
    if "stage" in data:
        rows = data["stage"] if isinstance(data["stage"], list) else []
        names = [name for row in rows if isinstance(row, dict) and isinstance(name := row.get("design"), str)]
        files = dict.fromkeys(str((path.parent if path else Path()) / name[:200]) for name in names[:12])
        raise refusal(
            "compound-gear",
            f"{path or 'This'} is a compound gear, which "
            f"{either('only show and build take', 'can only be shown and built')}. Name the design of one "
            f"stage{': ' if files else ''}{' or '.join(files)}.",
        )


def checked_design(data: Mapping[str, Any], name: str, path: Path | None, examples: Examples) -> Design:
    check_name(name)
    inputs = normalized(dict(data))
    _refuse_stages(inputs, path)
    units = Units(validate(schema.UnitsOnly, {"units": inputs.get("units", "mm")}).units)
    refuse_negative_teeth(inputs, units)
    slips = likely_slips(inputs, units)
    try:
        return _checked(inputs, units, name, path, slips, examples)
    except InputError as error:
        raise error.changed(slips=slips, units=units) from None


def _checked(
    inputs: dict[str, Any],
    units: Units,
    name: str,
    path: Path | None,
    slips: list[Finding],
    examples: Examples,
) -> Design:
    keys = validate(schema.DesignFile, inputs, units)
    folder = path.parent if path else Path()
    drawing, about_drawing = read_linked(keys, folder, units)
    drawn = drawing if drawing and drawing.gives_teeth else None
    cavity = CavitySettings(**dict(keys.cavity or {}))
    if drawn and cavity.method != "module":
        cavity = replace(cavity, method="direct")
    keys, about_splines = with_splines(keys, inputs)
    keys, about_ranges = with_ranges(keys, inputs, cavity.method)
    if cavity.test_teeth and (cavity.test_teeth % 2 or cavity.test_teeth > keys.gear.teeth):
        raise refusal(
            "out-of-range",
            f"{named('cavity.test_teeth')} = {cavity.test_teeth} cannot give each tooth a partner opposite. "
            f"Use an even number from 2 to {keys.gear.teeth // 2 * 2}.",
            fix={"cavity.test_teeth": max(min(cavity.test_teeth, keys.gear.teeth) // 2 * 2, 2)},
        )
    if cavity.steel_safe and keys.shrinkage and not keys.shrinkage.uncertainty:
        raise refusal(
            "missing-key",
            f"{named('cavity.steel_safe')} needs to know how far the rates may be off. "
            f'Add uncertainty = "0.3%", say, {either("under [shrinkage]", "to the shrinkage")}.',
        )
    # The pins and span of the drawing are those that the shop will gauge with.
    gauges = keys.gear.model_dump(include={"pin_diameter", "span_teeth", "master_teeth"}, exclude_none=True)
    gauges |= keys.inspection.model_dump(exclude_none=True) if keys.inspection else {}
    _check_temperatures(keys.service)
    part = drawn.part.gear if drawn else read_gear(keys.gear, "gear")
    body = read_body(keys.gear, keys.gear_material)
    if drawing:
        bore, rim = drawing.part.bore_diameter, drawing.part.outer_diameter
        body = replace(
            body, bore_diameter=body.bore_diameter or bore, outer_diameter=body.outer_diameter or rim
        )
    reference = keys.shrinkage.record if keys.shrinkage else None
    record = None if reference is None else find_record(reference, folder)
    form, about_form = read_form(keys.form, part, cavity.test_teeth) if keys.form else (Form(), [])
    mate = None
    if keys.mate:
        mate = read_mate(
            part.require_involute("[mate]"), keys.mate, keys.mate_material, inputs["mate"], units
        )
    inch = units is Units.INCH
    return Design(
        name=name,
        path=path,
        part=part,
        drawing=drawing,
        body=body,
        limits=read_limits(part, keys.gear, inputs["gear"], units, "gear"),
        mate=mate,
        service=keys.service,
        form=form,
        cavity=cavity,
        insert=InsertSettings(**dict(keys.insert or {}), stock_step=6.35 if inch else 5),
        edm=EdmSettings(**dict(keys.edm or {}), usual_hole=1.016 if inch else 1.0),
        inspection=GaugeSettings(**gauges, stock_step=0.0254 if inch else 0.1),
        export=ExportSettings(**dict(keys.export or {}), units=units),
        inputs=inputs,
        examples=examples,
        fitted_from=keys.trial.fitted_from if keys.trial else (),
        rates=read_shrinkage(keys.shrinkage, cavity.method, record) if keys.shrinkage else None,
        findings=(
            *slips,
            *examples.findings,
            *about_splines,
            *about_ranges,
            *about_drawing,
            *doubtful_sizes(keys, part, slips),
            *unused_keys(keys, cavity),
            *_about_rack(keys.gear, part.involute, "gear"),
            *_about_rack(keys.mate, mate.gear if mate else None, "mate"),
            *about_form,
            *check_design(keys, part, body),
            *(record.findings(part) if record else ()),
        ),
    )


def _about_rack(keys: schema.GearSection | None, gear: InvoluteGear | None, section: str) -> list[Finding]:
    return rack_findings(keys.rack, gear, section, keys.rack_tip_radius is not None) if keys and gear else []


def _check_temperatures(service: schema.ServiceSection | None) -> None:
    keys = ("temperature_min", "temperature", "temperature_max")
    given = [(key, getattr(service, key)) for key in keys if getattr(service, key, None) is not None]
    for (low_key, low), (high_key, high) in pairwise(given):
        if low > high:
            raise refusal(
                "conflicting-keys",
                f"{named(f'service.{low_key}')} = {low:g} is above service.{high_key} = {high:g}. Lower it.",
            )
