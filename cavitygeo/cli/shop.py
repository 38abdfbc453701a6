"""Commands that help to choose a cavity: `compare` and `recut`."""

from pathlib import Path

import click

from cavitygeo.cli.common import PATH, design_options, emit, json_option, opened, out_option, save, set_option
from cavitygeo.comparison import compare_methods
from cavitygeo.compensation.cavity import make_cavity
from cavitygeo.design.values import to_shrinking_rate
from cavitygeo.errors import InputError, mm
from cavitygeo.mold import compensate
from cavitygeo.report.summary import comparison_data, recut_data
from cavitygeo.report.tables import comparison_table, recut_tables
from cavitygeo.tooling import recut as steel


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
    from cavitygeo.report.charts import comparison_chart
    from cavitygeo.report.figures import picture

    try:
        rate = None if one_rate is None else to_shrinking_rate(one_rate)
    except ValueError as error:
        raise InputError(f"--one-rate {one_rate} {error}.") from None
    with opened(design_file, changes) as design:
        comparison = compare_methods(design, rate)
    data = comparison_data(design, comparison)
    data["warnings"][:0] = design.warnings
    save(data, design, out, {"compare.png": picture(comparison_chart(comparison, design.units), "png")})
    emit(data, as_json, [comparison_table(data, design.units)], design.units)


@click.command()
@click.argument("old_file", metavar="OLD", type=PATH)
@click.argument("new_file", metavar="NEW", type=PATH)
@set_option
@json_option
@out_option
def recut(old_file: Path, new_file: Path, changes: tuple[str, ...], as_json: bool, out: Path | None) -> None:
    """Say whether an old insert can be recut into a new cavity.

    OLD is a design, or a cavity DXF that cavitygeo wrote. NEW is a design, and --set changes only it.
    Exits with status 1 if steel is missing.
    """
    from cavitygeo.export.cavity_dxf import read_cavity
    from cavitygeo.report.charts import recut_chart
    from cavitygeo.report.figures import picture

    with opened(new_file, changes) as design:
        new = make_cavity(design.part, design.shrinkage, design.cavity)[1].outline
    if old_file.suffix.lower() == ".dxf":
        old, stock, warnings = read_cavity(old_file, new)
    else:
        with opened(old_file, (), named=True) as before:
            mold = compensate(before)
        old, stock, warnings = (
            mold.cavity_outline,
            [edge for edges in mold.insert.stock for edge in edges],
            [],
        )
        thick, thin = design.insert_thickness, before.insert_thickness
        if thick and thin and thick > thin + 0.001:
            warnings.append(
                f"The new insert is {mm(thick - thin)} thicker than the old, which no recut can add."
            )
    result = steel.recut(old, new, stock)
    data = recut_data(result, [*design.warnings, *warnings])
    save(data, design, out, {"recut.png": picture(recut_chart(result, design.units), "png")})
    verdict = "Steel safe: the new cavity's outline contains the old one."
    if result.breaks_out:
        verdict = "Not steel safe: the new cavity breaks through the old insert's outside or a dowel hole."
    elif not result.steel_safe:
        verdict = "Not steel safe: the old cavity is larger in places, so a recut cannot give the new one."
    emit(data, as_json, recut_tables(data, design.units), design.units, [verdict])
    click.get_current_context().exit(0 if result.steel_safe else 1)
