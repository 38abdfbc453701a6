"""Commands that make a cavity."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import click

from cavitygeo.api import cavity as api
from cavitygeo.api.files.kinds import KINDS
from cavitygeo.api.new import new as new_design
from cavitygeo.cli.common import (
    PATH,
    console,
    design_options,
    emit,
    force_option,
    json_option,
    opened_any,
    set_option,
)
from cavitygeo.cli.scans import PROBE_RADIUS, file_option, length_option, pick_option
from cavitygeo.files import named_in_refusals
from cavitygeo.report.build.summary import several_builds
from cavitygeo.report.common.data import to_json
from cavitygeo.units import Units


@click.command()
@click.argument("file", type=PATH)
@click.option("--from", "from_", type=PATH, metavar="DRAWING", help="A DXF, a scan or a mesh of the gear.")
@pick_option
@file_option("units", "Units of DRAWING. Default: those it states.")
@click.option(
    "--scale",
    metavar="RATIO",
    help="The scale at which DRAWING shows the gear, such as 2:1. Default: what its dimensions say.",
)
@click.option(
    "--internal/--external",
    default=None,
    help="Whether the gear is a ring. Default: a ring if its teeth lie in a concentric rim.",
)
@file_option("probe-radius", f"{PROBE_RADIUS} in mm, or with --units inch in inches.", default="0")
@force_option
@json_option
def new(file: Path, probe_radius: str, as_json: bool, **options: Any) -> None:
    """Write a commented design to FILE: a starter, or the gear in a drawing or scan."""
    radius = length_option("--probe-radius", probe_radius, Units(options["units"] or "mm"))
    result = new_design(file, probe_radius=radius, **options)
    if options["from_"] or as_json:
        emit(result, as_json)
    else:
        click.echo(f"Wrote {file}. Put your gear and shrinkage in it, then run: cavitygeo build {file}")


@click.command()
@design_options
def show(design_file: Path, changes: tuple[str, ...], as_json: bool) -> None:
    """Print the part and its cavity side by side. Writes no files."""
    emit(api.show(opened_any(design_file, changes)), as_json)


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
    molds = []
    for path in design_files:
        with named_in_refusals(path) if design_files[1:] else nullcontext():
            molds.append(api.compensate(opened_any(path, changes)))
    with _progress() as progress:
        results = api.build_all(molds, out, ",".join(only) if only else None, progress)
    if as_json and results[1:]:
        click.echo(to_json(several_builds([result.data for result in results])))
        return
    for result in results:
        emit(result, as_json)


@contextmanager
def _progress() -> Iterator[Callable[[int, int, str], None]]:
    """A bar, where someone watches."""
    errors = console(stderr=True)
    if not errors.is_terminal:
        yield lambda *_: None
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=errors, transient=True) as bar:
        task = bar.add_task("")
        yield lambda done, total, name: bar.update(task, completed=done, total=total, description=name)
