"""A compound gear's file: stages on one axis, each with a design file of its own."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator

from cavitygeo.design.design import Design, check_name, design_of
from cavitygeo.design.schema import keys as schema
from cavitygeo.design.schema import values
from cavitygeo.design.schema.validation import missing_key, validate
from cavitygeo.design.schema.values import Section, sections, to_text
from cavitygeo.design.text.overrides import flattened, override
from cavitygeo.design.text.toml import normalized, parse_toml, read_text
from cavitygeo.errors import InputError, refusal
from cavitygeo.files import folded
from cavitygeo.findings import Finding, fixed, named
from cavitygeo.tooling.insert import InsertSettings
from cavitygeo.units import Units

MOST_STAGES = 12


class StageSection(Section):
    """One gear of a compound gear."""

    design: Annotated[str, BeforeValidator(to_text)]
    """Its design file, from the folder of this one."""
    angle: Annotated[float, values.angle(-360, 360)] = 0.0
    """Counterclockwise from +X to its first tooth."""


class _Stage(Section):
    stage: StageSection


class _Shared(schema.UnitsOnly):
    insert: schema.InsertSection | None = None


@dataclass(frozen=True, kw_only=True)
class CompoundDesign:
    """Made by `load_design` from a file of stages.

    `stages` holds their designs by name, from z = 0 up, each turned by its angle and in these `units`.
    """

    name: str
    path: Path | None = field(repr=False, compare=False)
    stages: Mapping[str, Design] = field(repr=False)
    units: Units
    insert: InsertSettings
    inputs: Mapping[str, Any] = field(repr=False)
    findings: tuple[Finding, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The findings as sentences."""
        return tuple(map(str, self.findings))


@contextmanager
def in_stage(name: str | int) -> Iterator[None]:
    """A refusal raised inside names the stage, and has its key and fix as `--set` takes them for that stage."""
    try:
        yield
    except InputError as error:
        cause, *slips = (of_stage(each, name) for each in (error.finding, *error.slips))
        error.slips = ()
        raise error.changed(cause, slips).prefixed(f"Stage {name}: ") from None


def of_stage(finding: Finding, name: str | int) -> Finding:
    """A finding about a stage's design, with the keys of the compound gear. Its words stay as they are."""

    def whole(key: str) -> str:
        return key if key.startswith("--") else f"stage.{name}.{key.removeprefix('stage.')}"

    fix = finding.fix and {whole(key): value for key, value in finding.fix.items()}
    return replace(finding, key=finding.key and whole(finding.key), fix=fix)


def read_compound(
    data: dict[str, Any], overrides: Mapping[str, Any], name: str, path: Path | None
) -> CompoundDesign:
    check_name(name)
    rows, folder = _rows(data), path.parent if path else Path()
    own, changes = _shared_out(overrides, rows)
    override(data, own)
    inputs = data | {"stage": rows}
    shared = {key: value for key, value in data.items() if key != "stage"}
    for key in sorted(shared.keys() & sections(schema.DesignFile).keys() - {"insert"}):
        raise refusal(
            "unknown-key",
            f"[{key}] does not belong in a file of stages. Put it in each stage's own design file.",
            key,
        )
    keys, stages = _keys(rows), {}
    for stage, given, change in zip(_names(keys), keys, changes, strict=True):
        with in_stage(stage):
            design = _stage_design(folder / given.design.replace("\\", "/"), change)
        stages[stage] = replace(design, name=f"{name}-{stage}", turn=math.radians(given.angle))
    units = _units(shared, stages)
    insert = dict(validate(_Shared, shared, units).insert or {})
    if insert.get("thickness"):
        raise refusal(
            "conflicting-keys",
            f"{fixed('insert.thickness', None)} does not suit a file of stages: each plate is as thick as its "
            "stage's cavity. Remove it.",
        )
    step = 6.35 if units is Units.INCH else 5
    return CompoundDesign(
        name=name,
        path=path,
        stages={key: replace(d, export=replace(d.export, units=units)) for key, d in stages.items()},
        units=units,
        insert=InsertSettings(**insert, stock_step=step),
        inputs=inputs,
        findings=tuple(
            Finding(
                "mixed-units",
                f'{stage}: Its design has units = "{design.units.value}", but its files are written in {units.value}, '
                "like all of this gear's.",
                "units",
            )
            for stage, design in stages.items()
            if design.units is not units
        ),
    )


def _rows(data: Mapping[str, Any]) -> list[dict[str, Any]]:
    rows = data["stage"]
    if not isinstance(rows, list | tuple) or not all(isinstance(row, dict) for row in rows):
        raise refusal(
            "wrong-value",
            'Write [[stage]] in double brackets above each stage, with design = "wheel.toml" below it.',
        )
    if not 2 <= len(rows) <= MOST_STAGES:
        raise refusal(
            "out-of-range",
            f"A compound gear has from 2 to {MOST_STAGES} stages, and this has {len(rows)}. Give each a [[stage]].",
        )
    return [normalized(row, "stage.") for row in rows]


def _keys(rows: list[dict[str, Any]]) -> list[StageSection]:
    keys = []
    for number, row in enumerate(rows, 1):
        with in_stage(number):
            for key in sorted(row.keys() & {"units", *sections(schema.DesignFile)}):
                raise refusal(
                    "unknown-key",
                    f"{key} does not belong under [[stage]]. Put it at the top of this file, or in the stage's own.",
                    key,
                )
            if not str(row.get("design", "")).strip() and row.keys() <= StageSection.model_fields.keys():
                raise missing_key("stage.design", 'Add design = "wheel.toml", say, under [[stage]].')
            keys.append(validate(_Stage, {"stage": row}).stage)
    return keys


def _names(keys: list[StageSection]) -> list[str]:
    """The names of the stages' files. Where two are alike, all get their numbers."""
    stems = [Path(key.design.replace("\\", "/")).stem for key in keys]
    if max(Counter(map(folded, stems)).values()) == 1:
        return stems
    return [f"{stem}-{number}" for number, stem in enumerate(stems, 1)]


def _shared_out(
    overrides: Mapping[str, Any], rows: list[dict[str, Any]]
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The changes for the file itself, and those for each stage's design. The rest are made in `rows`."""
    names = _names(_keys(rows))
    own: dict[str, Any] = {}
    changes: list[dict[str, Any]] = [{} for _ in rows]
    starts = {f"stage.{next(iter(normalized({name: 0})))}.": i for i, name in enumerate(names)}
    starts |= {f"stage.{i + 1}.": i for i in range(len(rows))}
    for dotted, value in flattened(overrides).items():
        section = dotted.partition(".")[0]
        if start := max(filter(dotted.startswith, starts), key=len, default=""):
            key = dotted.removeprefix(start)
            (rows if key in StageSection.model_fields else changes)[starts[start]][key] = value
        elif section in ("units", "insert"):
            own[dotted] = value
        elif section in sections(schema.DesignFile).keys() - {"gear", "mate", "form", "trial"}:
            for change in changes:
                change.setdefault(dotted, value)
        else:
            raise refusal(
                "unknown-key",
                f"{dotted[:80]} cannot be set, since it names no stage of this compound gear: {', '.join(names)}. "
                f"Write it like stage.{names[-1]}.gear.teeth or stage.2.angle.",
                dotted,
            )
    return own, changes


def _stage_design(path: Path, changes: Mapping[str, Any]) -> Design:
    kind = "design file that stage.design names"
    text = read_text(path, kind)
    data = parse_toml(text, path, kind)
    if "stage" in data:
        raise refusal(
            "wrong-file-kind",
            f"{named('stage.design')} names {path}, which is itself a file of stages. Give each single gear a "
            "[[stage]] here.",
        )
    design = design_of(text, data, changes, path)
    if design.body.face_width is None:
        raise refusal(
            "missing-key",
            f"{named('gear.face_width')} is missing, and gives the stage its height. Add it to {path}.",
        )
    return design


def _units(shared: Mapping[str, Any], stages: Mapping[str, Design]) -> Units:
    """Those of the stages, where that is no guess."""
    if "units" in shared:
        return Units(validate(schema.UnitsOnly, {"units": shared["units"]}).units)
    units = {design.units for design in stages.values()}
    if len(units) > 1 or (units == {Units.INCH} and shared.get("insert")):
        reason = "the stages differ in theirs" if len(units) > 1 else "[insert] could be in either"
        raise refusal(
            "missing-key",
            f'units is missing, and {reason}. Put units = "inch" or "mm" at the top of this file.',
            "units",
        )
    return units.pop()
