"""Options and printing that the commands share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click
import rich.box
import rich.table
from rich.console import Console

from cavitygeo.compensation.cavity import part_outline
from cavitygeo.design.design import Design, load_design
from cavitygeo.design.remedy import explained
from cavitygeo.design.slips import SLIP
from cavitygeo.design.toml import parse_value
from cavitygeo.design.units import Units
from cavitygeo.errors import InputError
from cavitygeo.files import write_all
from cavitygeo.mold import compensate
from cavitygeo.package import output_path
from cavitygeo.report.summary import Data, to_json
from cavitygeo.report.tables import Table

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)

design_argument = click.argument("design_file", metavar="DESIGN", type=PATH)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object, in mm and degrees."
)
force_option = click.option("--force", is_flag=True, help="Replace the file if it exists.")
set_option = click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="KEY=VALUE",
    help="Change a key of the design for this run, such as gear.teeth=40. May be repeated.",
)


out_option = click.option(
    "--out", type=PATH, metavar="DIR", help="Folder for the picture or page. Default: outputs/<name>."
)


def save(data: Data, design: Design, out: Path | None, contents: Mapping[str, bytes]) -> None:
    """Writes files by the ends of their names, and lists them in `data`."""
    files = {output_path(design, out, ending): content for ending, content in contents.items()}
    write_all(files)
    data["files"] = list(map(str, files))


def design_options(command: Command) -> Command:
    """DESIGN, --set and --json."""
    return design_argument(set_option(json_option(command)))


@contextmanager
def opened(path: Path, changes: Sequence[str], named: bool = False) -> Iterator[Design]:
    """The design with `--set` applied. Refusals raised inside speak its units, and if `named`, name it."""
    overrides = {}
    for change in changes:
        key, equals, value = change.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {change[:80]} has the wrong form. Write it like --set gear.teeth=40.")
        overrides[key] = parse_value(value)
    try:
        design = load_design(path, overrides)
        with design.units.in_messages(), explained(design, _make):
            yield design
    except InputError as error:
        raise InputError(
            f"{path}: {error}" if named and str(path) not in str(error) else str(error)
        ) from None


def _make(design: Design) -> None:
    """Everything of a design that has limits."""
    if design.rates:
        compensate(design)
    else:
        part_outline(design.part, "gear")
    if design.pair:
        part_outline(design.pair.mate, "mate")


def console(stderr: bool = False) -> Console:
    """Markup is off, so that users' text stays text."""
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr)


def emit(data: Data, as_json: bool, tables: Iterable[Table], units: Units, lines: Iterable[str] = ()) -> None:
    """The result as JSON, or as tables, closing lines, files and warnings."""
    if as_json:
        click.echo(to_json(data))
        return
    out = console()
    for table in tables:
        out.print(table.title, style="bold", soft_wrap=True)
        grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
        for index, name in enumerate(table.header):
            grid.add_column(name, justify="right" if index and not table.words else "left", overflow="fold")
        for row in table.rows:
            grid.add_row(*row)
        out.print(grid)
        if table.note:
            out.print(units.annotate(table.note), style="dim")
        out.print()
    for line in [*map(units.annotate, lines), *(f"Wrote {file}" for file in data.get("files", []))]:
        out.print(line, soft_wrap=True)
    for warning in data["warnings"]:
        out.print(
            f"Warning: {units.annotate(warning)}",
            style="bold red" if SLIP in warning else "yellow",
            soft_wrap=True,
        )
