"""Commands for trial parts: `sheet`, `fit`, `inspect` and `records`."""

from pathlib import Path
from typing import Any

import click

import cavitygeo
from cavitygeo.api.inspection import DATUMS
from cavitygeo.cli.common import (
    PATH,
    design_argument,
    design_options,
    emit,
    force_option,
    json_option,
    opened,
    out_option,
    set_option,
)
from cavitygeo.cli.scans import cavities_option, completed, measured_at_option, scan_options, steel_options
from cavitygeo.design import record
from cavitygeo.design.schema.notation import to_number
from cavitygeo.errors import refusal
from cavitygeo.findings import named


@click.command()
@design_options
@click.option("--out", type=PATH, required=True, metavar="FILE", help="The sheet to write: .xlsx or .csv.")
@click.option("--gauges", is_flag=True, help="For a micrometer and pins, in place of a profile projector.")
@click.option("--parts", type=click.IntRange(1, 100), default=20, show_default=True, help="Parts to measure.")
@click.option("--teeth", type=click.IntRange(1, 20), default=3, show_default=True, help="Teeth on each part.")
@click.option(
    "--heights", type=click.IntRange(5, 20), default=9, show_default=True, help="Heights on each tooth."
)
@force_option
def sheet(design_file: Path, changes: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Write a blank measuring sheet for trial parts.

    DESIGN is the trial cavity. A workbook holds a picture of where to measure; a CSV gets it as a PNG beside it.
    """
    emit(cavitygeo.sheet(cavitygeo.compensate(opened(design_file, changes)), **options), as_json)


@click.command()
@design_argument
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--next", type=PATH, metavar="FILE", help="Write the corrected design, with all its teeth.")
@click.option(
    "--form", is_flag=True, help="Scans: also correct the ovality, lobes and tooth form that the rates leave."
)
@click.option("--table", is_flag=True, help='Also give the thickness_table for method "direct".')
@click.option("--save", metavar="NAME", help="Keep the rates as a record: a name, or a path to a .toml file.")
@click.option(
    "--material", default="", help="For the record: the plastic and its grade. Default: gear.material."
)
@click.option("--conditions", default="", help="For the record: temperatures, pressure, times, gate.")
@force_option
@click.option("--keep-ends", is_flag=True, help="Table: fit the line to the lowest and highest height too.")
@click.option("--drop-outliers", is_flag=True, help="Table: leave out the readings that are flagged.")
@click.option(
    "--caliper", is_flag=True, help="Table: the diameters were read straight across an odd tooth count."
)
@cavities_option
@measured_at_option
@scan_options
@steel_options
@set_option
@json_option
@out_option
def fit(
    design_file: Path, files: tuple[Path, ...], changes: tuple[str, ...], as_json: bool, **options: Any
) -> None:
    """Find the shrinkage rates from measured trial parts.

    DESIGN is the cavity that they were molded in. FILE is a filled-in sheet (.xlsx, CSV, TSV), or one
    scan for each part (x y text, .gws, PC-DMIS XYZ, DXF).
    """
    design = opened(design_file, changes)
    emit(cavitygeo.fit(cavitygeo.compensate(design), files, **completed(options, design)), as_json)


@click.command()
@design_argument
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option("--cavity", is_flag=True, help="FILE is the steel: hold it against the cavity.")
@cavities_option
@measured_at_option
@click.option(
    "--datum",
    type=click.Choice(DATUMS, case_sensitive=False),
    default="auto",
    help="The axis for pitch and runout. Default: a bore or a ring's rim in FILE, or else the teeth's center.",
)
@scan_options
@set_option
@json_option
@out_option
def inspect(
    design_file: Path, files: tuple[Path, ...], changes: tuple[str, ...], as_json: bool, **options: Any
) -> None:
    """Hold one part, or many, against the nominal part.

    One scan or DXF gives sizes, span and size over pins; profile, pitch and composite errors with their
    ISO 1328 classes; and a report page. Several files, or a measuring table, give the mean, the scatter and
    Ppk of each size, and a first-article report. Exits with status 1 if a size is outside the design's limits.
    """
    design = opened(design_file, changes)
    result = cavitygeo.inspect(design, files, **completed(options, design))
    emit(result, as_json)
    click.get_current_context().exit(1 if result.data["within_limits"] is False else 0)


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
def records(near: Path | None, changes: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """List saved shrinkage rates.

    A design uses one with record = "NAME" under [shrinkage]. Three published sets for polyacetal are shipped.
    """
    if changes and not near:
        raise refusal(
            "conflicting-options",
            f"{named('--set')} changes the design that {named('--near')} names. Add {named('--near')} DESIGN, or "
            f"leave {named('--set')} out.",
        )
    emit(cavitygeo.records(near=opened(near, changes) if near else None, **options), as_json)
