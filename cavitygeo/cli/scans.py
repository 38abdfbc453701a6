"""The options that tell how to read a scan or DXF."""

from collections.abc import Callable
from typing import Any

import click

from cavitygeo.api.result import default_folder
from cavitygeo.cli.common import PATH, Command
from cavitygeo.design.design import Design
from cavitygeo.design.schema.notation import to_number
from cavitygeo.errors import refusal
from cavitygeo.findings import named
from cavitygeo.units import Units

PROBE_RADIUS = "If a scan's points are the probe's center: its radius,"

# The type and the placeholder of each option. Those for the steel's file are alike.
_VALUES: dict[str, dict[str, Any]] = {
    "first-tooth": {"type": click.FloatRange(-360, 360), "metavar": "DEGREES"},
    "pick": {"type": click.IntRange(min=1), "metavar": "NUMBER"},
    "probe-radius": {"metavar": "LENGTH"},
    "stylus": {"metavar": "DIAMETER"},
    "units": {"type": click.Choice(["mm", "inch"], case_sensitive=False)},
}


def file_option(name: str, words: str, **settings: Any) -> Callable[[Command], Command]:
    """One of the options that tell how to read a file, with the `words` of its help."""
    return click.option(f"--{name}", help=words, **_VALUES[name.removeprefix("steel-")], **settings)


pick_option = file_option("pick", "Which gear to take from a DXF or mesh that holds several.")
measured_at_option = click.option(
    "--measured-at",
    type=to_number,
    metavar="CELSIUS",
    help="The parts' temperature when they were measured. They are corrected to 20 degrees Celsius.",
)
cavities_option = click.option(
    "--cavities",
    metavar="A,A,B,B",
    help="The cavity that each FILE came from. A table may have a column cavity.",
)


def scan_options(command: Command) -> Command:
    for option in (
        file_option(
            "first-tooth",
            "Where the marked first tooth lies in the scans, counterclockwise from +X: once, or once for "
            "each scan. Default: the tooth nearest to +X.",
            multiple=True,
        ),
        pick_option,
        file_option(
            "stylus",
            "If the machine has corrected the points for its ball: that ball's diameter, in the design's units. "
            "What it could not touch is not measured. 0 says that no ball was used.",
        ),
        file_option("probe-radius", f"{PROBE_RADIUS} in the design's units.", default="0"),
        file_option("units", "Units of the measured file. Default: those it states, or else the design's."),
    ):
        command = option(command)
    return command


def steel_options(command: Command) -> Command:
    for name in _VALUES:
        command = file_option(f"steel-{name}", f"As --{name}, for the steel's file.")(command)
    words = "The steel as it was really cut: a scan of the cavity, or any program's DXF of it."
    return click.option("--steel", type=PATH, metavar="FILE", help=words)(command)


def length_option(name: str, text: str, units: Units) -> float:
    """The length that an option gives, in mm."""
    try:
        return to_number(text) * units.scale
    except ValueError as error:
        raise refusal("wrong-argument", f"{named(name, text)} {error}.") from None


def completed(options: dict[str, Any], design: Design) -> dict[str, Any]:
    """The options as the functions take them: the probes' sizes in mm, and a folder for the pictures."""
    radii = {
        key: length_option(f"--{key.replace('_', '-')}", options[key], design.units)
        for key in ("probe_radius", "steel_probe_radius", "stylus", "steel_stylus")
        if options.get(key) is not None
    }
    return options | radii | {"out": options["out"] or default_folder(design)}
