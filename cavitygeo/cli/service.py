"""Commands that ask whether the gear will run: `mesh`, `capacity` and `stress`."""

from pathlib import Path

import click

from cavitygeo.api import service as api
from cavitygeo.api.result import default_folder
from cavitygeo.cli.common import design_options, emit, opened, out_option


@click.command()
@design_options
@out_option
def mesh(design_file: Path, changes: tuple[str, ...], as_json: bool, out: Path | None) -> None:
    """Check backlash, contact ratio and interference with the mate.

    Needs [mate]. With materials and [service] it also checks the extremes of heat and moisture. Exits with
    status 1 if the teeth bind or interfere, or the contact ratio is under 1.
    """
    design = opened(design_file, changes)
    result = api.mesh(design, out=out or default_folder(design))
    emit(result, as_json)
    click.get_current_context().exit(0 if result.data["runs"] else 1)


@click.command()
@design_options
def capacity(design_file: Path, changes: tuple[str, ...], as_json: bool) -> None:
    """Estimate the safe force, torque and power.

    From the fatigue tests of Chen and Juarbe, for each plastic gear with the weaker first. Needs
    gear.material, and speed, lubrication and cycles under [service]. Not a rating to a standard.
    """
    emit(api.capacity(opened(design_file, changes)), as_json)


@click.command()
@design_options
@out_option
def stress(design_file: Path, changes: tuple[str, ...], as_json: bool, out: Path | None) -> None:
    """Estimate root and contact stress, and the safety factors.

    After Lin and Kuang, with finite elements on the real tooth. Needs [mate], both materials, and torque,
    speed and temperature under [service]; temperature_max adds results there. Not a rating to a standard.
    """
    design = opened(design_file, changes)
    emit(api.stress(design, out=out or default_folder(design)), as_json)
