"""Commands that help to choose a cavity: `compare` and `recut`."""

from pathlib import Path
from typing import Any

import click

from cavitygeo.api import shop as api
from cavitygeo.api.result import default_folder
from cavitygeo.cli.common import PATH, design_options, emit, json_option, opened, out_option, set_option
from cavitygeo.cli.scans import completed, scan_options


@click.command()
@design_options
@click.option(
    "--one-rate",
    metavar="RATE",
    help="Size the one-rate methods' cavities with this rate, such as a data sheet's 2.14%, while the plastic "
    "still shrinks by the design's rates. Default: the design's diameter rate.",
)
@out_option
def compare(
    design_file: Path, changes: tuple[str, ...], as_json: bool, one_rate: str | None, out: Path | None
) -> None:
    """Predict the part that each method would give.

    Prints a table and writes a chart. It is a prediction from the design's rates, not a measurement.
    """
    design = opened(design_file, changes)
    emit(api.compare(design, one_rate=one_rate, out=out or default_folder(design)), as_json)


@click.command()
@click.argument("old_file", metavar="OLD", type=PATH)
@click.argument("new_file", metavar="NEW", type=PATH)
@click.option("--cavity", is_flag=True, help="OLD is the steel, even though it has the size of the part.")
@scan_options
@set_option
@json_option
@out_option
def recut(old_file: Path, new_file: Path, changes: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Say whether an old insert can be recut into a new cavity.

    OLD is a design, a scan of the cavity, or any program's DXF of it. NEW is a design, and --set changes
    only it. Exits with status 1 if steel is missing.
    """
    design = opened(new_file, changes)
    result = api.recut(old_file, design, **completed(options, design))
    emit(result, as_json)
    click.get_current_context().exit(0 if result.data["steel_safe"] else 1)
