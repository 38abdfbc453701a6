"""Commands for trial parts: `sheet`, `fit`, `inspect` and `records`."""

from pathlib import Path
from typing import Literal

import click

from cavitygeo.cli.common import (
    PATH,
    Command,
    design_argument,
    design_options,
    emit,
    force_option,
    json_option,
    opened,
    out_option,
    save,
    set_option,
)
from cavitygeo.design import record
from cavitygeo.design.design import Design, corrected_design
from cavitygeo.design.units import Units
from cavitygeo.design.values import to_number
from cavitygeo.errors import InputError, at_most
from cavitygeo.files import same_file, write_all
from cavitygeo.mold import compensate
from cavitygeo.package import output_path


def _scan_options(command: Command) -> Command:
    for option in (
        click.option(
            "--pick",
            type=click.IntRange(min=1),
            metavar="NUMBER",
            help="Which gear to take from a DXF that holds several.",
        ),
        click.option(
            "--probe-radius",
            metavar="LENGTH",
            default="0",
            help="If a scan's points are the probe's center: its radius, in the design's units.",
        ),
        click.option(
            "--units",
            type=click.Choice(Units, case_sensitive=False),
            help="Units of the measured file. Default: those it states, or else the design's.",
        ),
    ):
        command = option(command)
    return command


def _probe_radius(text: str, design: Design) -> float:
    try:
        radius = to_number(text) * design.units.scale
    except ValueError as error:
        raise InputError(f"--probe-radius {text} {error}.") from None
    if not 0 <= radius <= design.part.module:
        raise InputError(
            f"--probe-radius {text}, read in {design.units.value}, does not fit between these teeth. "
            "Give the radius, not the diameter, "
            f"from 0 to {at_most(design.part.module)}."
        )
    return radius


def _apart(option: str, path: Path, *trial: Path) -> Path:
    """`path`, unless it is one of the trial's own files, which not even --force replaces."""
    if any(same_file(path, other) for other in trial):
        raise InputError(f"{option} {path} would replace a file of this trial. Choose another name.")
    return path


@click.command()
@design_options
@click.option("--out", type=PATH, required=True, metavar="FILE", help="The sheet to write: .xlsx or .csv.")
@click.option("--parts", type=click.IntRange(1, 100), default=20, show_default=True, help="Parts to measure.")
@click.option("--teeth", type=click.IntRange(1, 20), default=3, show_default=True, help="Teeth on each part.")
@click.option(
    "--heights", type=click.IntRange(5, 20), default=9, show_default=True, help="Heights on each tooth."
)
@force_option
def sheet(
    design_file: Path,
    changes: tuple[str, ...],
    as_json: bool,
    out: Path,
    parts: int,
    teeth: int,
    heights: int,
    force: bool,
) -> None:
    """Write a blank measuring sheet for trial parts.

    DESIGN is the trial cavity. A workbook holds a picture of where to measure; a CSV gets it as a PNG beside it.
    """
    from cavitygeo.measure import sheet as blank
    from cavitygeo.report.figures import picture
    from cavitygeo.report.measure_charts import measuring_picture

    if out.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"--out {out} must be a file that ends in .xlsx or .csv.")
    with opened(design_file, changes) as design:
        mold = compensate(design)
    levels = blank.heights_to_measure(mold, heights)
    rows, png = blank.blank_rows(mold, levels, parts, teeth), picture(measuring_picture(mold, levels), "png")
    if out.suffix.lower() == ".xlsx":
        contents = {out: blank.xlsx_sheet(mold, rows, png)}
    else:
        contents = {out: blank.csv_sheet(rows), out.with_suffix(".png"): png}
    write_all(contents, protected=[] if force else list(contents))
    warnings = []
    if mold.cavity_outline.find("fillet"):
        warnings.append(
            "Root fillets hide the corners that heights start from. Use cavity.test_teeth, or fit a scan."
        )
    data = {"heights": levels.tolist(), "files": list(map(str, contents)), "warnings": warnings}
    emit(data, as_json, [], design.units, blank.instructions(mold))


@click.command()
@design_argument
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option(
    "--next", "next_file", type=PATH, metavar="FILE", help="Write the corrected design, with all its teeth."
)
@click.option("--table", is_flag=True, help='Also give the thickness_table for method "direct".')
@click.option(
    "--save", "save_as", metavar="NAME", help="Keep the rates as a record: a name, or a path to a .toml file."
)
@click.option(
    "--material", default="", help="For the record: the plastic and its grade. Default: gear.material."
)
@click.option("--conditions", default="", help="For the record: temperatures, pressure, times, gate.")
@force_option
@click.option("--keep-ends", is_flag=True, help="Table: fit the line to the lowest and highest height too.")
@click.option("--drop-outliers", is_flag=True, help="Table: leave out the readings that are flagged.")
@click.option(
    "--caliper", is_flag=True, help="Table: tip_diameter was read across the tips of an odd tooth count."
)
@_scan_options
@set_option
@json_option
@out_option
def fit(
    design_file: Path,
    files: tuple[Path, ...],
    next_file: Path | None,
    table: bool,
    save_as: str | None,
    material: str,
    conditions: str,
    force: bool,
    keep_ends: bool,
    drop_outliers: bool,
    caliper: bool,
    units: Units | None,
    probe_radius: str,
    pick: int | None,
    changes: tuple[str, ...],
    as_json: bool,
    out: Path | None,
) -> None:
    """Find the shrinkage rates from measured trial parts.

    DESIGN is the cavity that they were molded in. FILE is a filled-in sheet (.xlsx, CSV, TSV), or one
    scan for each part (x y text, .gws, PC-DMIS XYZ, DXF).
    """
    from cavitygeo.measure.inputs import Reading, fit_files
    from cavitygeo.report.figures import picture
    from cavitygeo.report.measure_charts import fit_chart
    from cavitygeo.report.measured import fit_data, fit_tables

    with opened(design_file, changes) as design:
        mold, probe = compensate(design), _probe_radius(probe_radius, design)
        reading = Reading(
            units=units,
            probe_radius=probe,
            pick=pick,
            keep_ends=keep_ends,
            drop_outliers=drop_outliers,
            caliper=caliper,
        )
        result = fit_files(mold, files, reading)
    data = fit_data(mold, result, probe, table)
    if result.blunders and (next_file or save_as):
        raise InputError(
            f"These readings are too far off to be scatter, and would spoil the next cavity: {result.blunders}. "
            "Mend them, or add --drop-outliers."
        )
    source = "Fitted to " + ", ".join(file.name for file in files)
    kept, material = {}, material or design.keys.gear.material or ""
    if save_as is not None:
        path = _apart("--save", record.record_path(save_as), design_file, *files)
        kept[path] = record.record_bytes(design.part, data, material, conditions, source)
        if not material or not conditions:
            data["warnings"].append("The record lacks --material or --conditions. Add them to its file.")
    if next_file:
        path = _apart("--next", next_file, design_file, *files, *kept)
        kept[path] = corrected_design(design, data["shrinkage"], source)
    contents = {output_path(design, out, "fit.png"): picture(fit_chart(design, result, source), "png")} | kept
    write_all(contents, protected=[] if force else list(kept))
    data["files"] = list(map(str, contents))
    step = (
        f"Next: cavitygeo build {next_file}"
        if next_file
        else "Add --next FILE to write the corrected design."
    )
    emit(data, as_json, fit_tables(data, design.units), design.units, [step])


@click.command()
@design_argument
@click.argument("file", type=PATH)
@click.option("--cavity", "steel", is_flag=True, help="FILE is the steel: hold it against the cavity.")
@click.option(
    "--datum",
    type=click.Choice(["auto", "bore", "teeth", "origin"], case_sensitive=False),
    default="auto",
    help="The axis for pitch and runout. Default: the bore if FILE has one, or else the teeth's center.",
)
@_scan_options
@set_option
@json_option
@out_option
def inspect(
    design_file: Path,
    file: Path,
    steel: bool,
    datum: Literal["auto", "bore", "teeth", "origin"],
    units: Units | None,
    probe_radius: str,
    pick: int | None,
    changes: tuple[str, ...],
    as_json: bool,
    out: Path | None,
) -> None:
    """Hold a scan or DXF against the nominal part.

    Gives sizes, profile and pitch deviations with their ISO 1328-1 classes, and a report page.
    """
    from cavitygeo.measure.inputs import Reading, inspect_file
    from cavitygeo.report.measure_charts import inspection_page
    from cavitygeo.report.measured import inspection_data, inspection_tables

    with opened(design_file, changes) as design:
        reading = Reading(units=units, probe_radius=_probe_radius(probe_radius, design), pick=pick)
        result = inspect_file(design, file, reading, steel, datum)
    data = inspection_data(design, result, steel, reading.probe_radius)
    save(data, design, out, {f"inspect-{file.stem}.html": inspection_page(design, result, data, file.name)})
    emit(data, as_json, inspection_tables(data, design.units), design.units)


@click.command()
@click.option("--material", default="", help="Only records whose material holds this text.")
@click.option("--search", default="", help="Only records whose name, conditions or source holds this text.")
@click.option("--module", type=to_number, metavar="MM", help="Only records of this module, in mm.")
@click.option("--teeth", type=int, help="Only records of this tooth count.")
@click.option(
    "--near", type=PATH, metavar="DESIGN", help="Sort by nearness to this design in module and diameter."
)
@click.option(
    "--folder",
    type=PATH,
    metavar="DIR",
    help=f"The folder to list. Default: {record.FOLDER_VARIABLE}, or else cavitygeo-records in your home folder.",
)
@set_option
@json_option
def records(
    material: str,
    search: str,
    module: float | None,
    teeth: int | None,
    near: Path | None,
    folder: Path | None,
    changes: tuple[str, ...],
    as_json: bool,
) -> None:
    """List saved shrinkage rates.

    A design uses one with record = "NAME" under [shrinkage]. Three published sets for polyacetal are shipped.
    """
    from cavitygeo.report.measured import records_data, records_tables

    found, warnings = record.list_records(folder)
    design = None
    if near:
        with opened(near, changes) as design:
            pass
    elif changes:
        raise InputError("--set changes the design that --near names. Add --near DESIGN, or leave --set out.")
    data = records_data(
        [each for each in found if each.matches(material, search, module, teeth)], design, warnings
    )
    lines = [f"Your records are kept in {folder or record.shop_folder()}"]
    tables = records_tables(data) if data["records"] else []
    emit(data, as_json, tables, Units.MM, lines if tables else ["No record matches.", *lines])
