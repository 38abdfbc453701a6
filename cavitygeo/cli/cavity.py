"""Commands that make a cavity."""

from importlib import resources
from pathlib import Path

import click
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from cavitygeo.cli.common import (
    PATH,
    console,
    design_options,
    emit,
    force_option,
    json_option,
    opened,
    set_option,
)
from cavitygeo.design.units import Units
from cavitygeo.errors import InputError
from cavitygeo.files import folded, write_all
from cavitygeo.mold import Mold, compensate
from cavitygeo.package import KINDS, Package
from cavitygeo.report.summary import summary
from cavitygeo.report.tables import checks_table, mold_tables


@click.command()
@click.argument("file", type=PATH)
@force_option
def new(file: Path, force: bool) -> None:
    """Write a commented starter design to FILE."""
    starter = resources.files("cavitygeo.design").joinpath("starter.toml").read_bytes()
    write_all({file: starter}, protected=[] if force else [file])
    click.echo(f"Wrote {file}. Put your gear and shrinkage in it, then run: cavitygeo build {file}")


@click.command()
@design_options
def show(design_file: Path, changes: tuple[str, ...], as_json: bool) -> None:
    """Print the part and its cavity side by side. Writes no files."""
    with opened(design_file, changes) as design:
        data = summary(compensate(design))
    emit(data, as_json, mold_tables(data, design.units), design.units)


@click.command()
@click.argument("design_files", metavar="DESIGN...", type=PATH, nargs=-1, required=True)
@click.option(
    "--out",
    type=PATH,
    metavar="DIR",
    help="Folder for the files; with several designs each gets a folder in it. Default: outputs/<name>.",
)
@click.option(
    "--only",
    metavar="KINDS",
    multiple=True,
    help=f"Write only some files: any of {','.join(KINDS)}, or one by name, such as cavity.dxf.",
)
@set_option
@json_option
def build(
    design_files: tuple[Path, ...],
    out: Path | None,
    only: tuple[str, ...],
    changes: tuple[str, ...],
    as_json: bool,
) -> None:
    """Write DXF and STEP to cut from, with pictures and a report.

    Each contour is read back and measured against the exact outline. If a design is refused or a
    check fails, no file is written and earlier files stay as they were.
    """
    several = len(design_files) > 1
    molds = _molds(design_files, changes)
    packages = [
        Package(mold, out / mold.design.name if out and several else out, ",".join(only) if only else None)
        for mold in molds
    ]
    contents: dict[Path, bytes] = {}
    columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False))
    errors = console(stderr=True)
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("", total=len(packages))
        for package in packages:
            contents |= package.make(lambda name: bar.update(task, description=name))
            bar.advance(task)
    write_all(contents)

    results = [package.result().data for package in packages]
    if as_json and several:
        files = [file for data in results for file in data["files"]]
        warnings = [f"{data['name']}: {warning}" for data in results for warning in data["warnings"]]
        emit({"designs": results, "files": files, "warnings": warnings}, as_json, [], Units.MM)
        return
    for mold, data in zip(molds, results, strict=True):
        units = mold.design.units
        checks = [checks_table(data["checks"], units)] if data["checks"] else []
        emit(data, as_json, [*mold_tables(data, units), *checks], units)


def _molds(paths: tuple[Path, ...], changes: tuple[str, ...]) -> list[Mold]:
    molds: dict[str, Mold] = {}
    for path in paths:
        if folded(path.stem) in molds:
            raise InputError(f"Two designs are named {path.stem}, so their files would collide. Rename one.")
        with opened(path, changes, named=len(paths) > 1) as design:
            molds[folded(path.stem)] = compensate(design)
    return list(molds.values())
