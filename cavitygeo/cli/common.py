"""Options and printing that the commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click
import rich.box
import rich.table
from rich.console import Console

from cavitygeo.api.result import Result, with_picture
from cavitygeo.design import loading
from cavitygeo.design.design import Design
from cavitygeo.design.diagnostics.slips import LIKELY_SLIP
from cavitygeo.design.text.toml import parse_value
from cavitygeo.errors import PlaceError, refusal
from cavitygeo.findings import Wording, named
from cavitygeo.report.common.data import to_json

Command = TypeVar("Command", bound=Callable[..., Any])
Kind = TypeVar("Kind")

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
    help="Change a key of the design for this run, such as gear.teeth=40; null removes it. May be repeated.",
)


out_option = click.option(
    "--out", type=PATH, metavar="DIR", help="Folder for the picture or page. Default: outputs/<name>."
)


def design_options(command: Command) -> Command:
    """DESIGN, --set and --json."""
    return design_argument(set_option(json_option(command)))


def opened(path: Path, changes: Sequence[str]) -> Design:
    """The design of a single gear, with `--set` applied."""
    return _opened(path, changes, loading.load_single_gear)


def opened_any(path: Path, changes: Sequence[str]) -> loading.Loaded:
    """The same, or that of a compound gear."""
    return _opened(path, changes, loading.load_design)


def _opened(path: Path, changes: Sequence[str], load: Callable[[Path, dict[str, Any]], Kind]) -> Kind:
    overrides = {}
    for change in changes:
        key, equals, value = change.partition("=")
        if not equals or not key.strip():
            raise refusal(
                "wrong-argument",
                f"{named('--set')} {change[:80]} has the wrong form. Write it like {named('--set')} gear.teeth=40.",
            )
        overrides[key] = None if value.strip() == "null" else parse_value(value)
    try:
        return load(path, overrides)
    except PlaceError as error:
        context = click.get_current_context()
        out = None if context.info_name == "sheet" else context.params.get("out")
        raise with_picture(error, Path(out or Path("outputs", path.stem), f"{path.stem}-fault.png")) from None


def console(stderr: bool = False) -> Console:
    """Markup is off, so that users' text stays text."""
    return Console(markup=False, highlight=False, emoji=False, stderr=stderr)


def emit(result: Result, as_json: bool) -> None:
    """The result as JSON, or as tables, closing lines, files and warnings."""
    data, units = result.data, result.view.units
    if as_json:
        click.echo(to_json(data))
        return
    out = console()
    for table in result.view.tables:
        out.print(table.title, style="bold", soft_wrap=True)
        grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
        for index, name in enumerate(table.header):
            grid.add_column(name, justify="right" if index and not table.words else "left", overflow="fold")
        for row in table.rows:
            grid.add_row(*row)
        out.print(grid)
        if table.note:
            out.print(Wording(units).of(table.note), style="dim")
        out.print()
    for line in [
        *map(Wording(units).of, result.view.lines),
        *(f"Wrote {file}" for file in data.get("files", [])),
    ]:
        out.print(line, soft_wrap=True)
    for finding in result.findings:
        style = "bold red" if finding.code == LIKELY_SLIP else "yellow"
        out.print(f"Warning: {Wording(units).of(finding.text)}", style=style, soft_wrap=True)
