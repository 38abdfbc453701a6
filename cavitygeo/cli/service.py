"""Commands that ask whether the gear will run: `mesh`, `capacity` and `stress`."""

from pathlib import Path

import click

from cavitygeo.cli.common import design_options, emit, opened, out_option, save
from cavitygeo.report.summary import Data


def _check(name: str, design_file: Path, changes: tuple[str, ...], as_json: bool, out: Path | None) -> Data:
    from cavitygeo.service.results import CHECKS

    with opened(design_file, changes) as design:
        result = CHECKS[name](design)
    if charts := result.charts():
        from cavitygeo.report.figures import picture

        save(
            result.data,
            design,
            out,
            {ending: picture(figure, "png") for ending, (figure, _) in charts.items()},
        )
    emit(result.data, as_json, result.tables, design.units)
    return result.data


@click.command()
@design_options
@out_option
def mesh(design_file: Path, changes: tuple[str, ...], as_json: bool, out: Path | None) -> None:
    """Check backlash, contact ratio and interference with the mate.

    Needs [mate]. With materials and [service] it also checks the extremes of heat and moisture. Exits with
    status 1 if the teeth bind or interfere, or the contact ratio is under 1.
    """
    runs = _check("mesh", design_file, changes, as_json, out)["runs"]
    click.get_current_context().exit(0 if runs else 1)


@click.command()
@design_options
def capacity(design_file: Path, changes: tuple[str, ...], as_json: bool) -> None:
    """Estimate the safe force, torque and power.

    From the fatigue tests of Chen and Juarbe, for each plastic gear with the weaker first. Needs
    gear.material, and speed, lubrication and cycles under [service]. Not a rating to a standard.
    """
    _check("capacity", design_file, changes, as_json, None)


@click.command()
@design_options
@out_option
def stress(design_file: Path, changes: tuple[str, ...], as_json: bool, out: Path | None) -> None:
    """Estimate root and contact stress, and the safety factors.

    After Lin and Kuang, with finite elements on the real tooth. Needs [mate], both materials, and torque,
    speed and temperature under [service]; temperature_max adds results there. Not a rating to a standard.
    """
    _check("stress", design_file, changes, as_json, out)
