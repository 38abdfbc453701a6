"""The options that tell how to read a scan or DXF."""

from typing import Any

import click

from cavitygeo.api.result import default_folder
from cavitygeo.cli.common import PATH, Command
from cavitygeo.design.design import Design
from cavitygeo.design.schema.notation import to_number
from cavitygeo.errors import refusal
from cavitygeo.findings import named
from cavitygeo.units import Units


def scan_options(command: Command) -> Command:
    for option in (
        click.option(
            "--first-tooth",
            type=click.FloatRange(-360, 360),
            multiple=True,
            metavar="DEGREES",
            help="Where the marked first tooth lies in the scans, counterclockwise from +X: once, or once for "
            "each scan. Default: the tooth nearest to +X.",
        ),
        click.option(
            "--pick",
            type=click.IntRange(min=1),
            metavar="NUMBER",
            help="Which gear to take from a DXF that holds several.",
        ),
        click.option(
            "--probe-radius",
            metavar="LENGTH",
            default="0",
            help="If a scan's points are the probe's center: its radius, in the design's units.",
        ),
        click.option(
            "--units",
            type=click.Choice(["mm", "inch"], case_sensitive=False),
            help="Units of the measured file. Default: those it states, or else the design's.",
        ),
    ):
        command = option(command)
    return command


def steel_options(command: Command) -> Command:
    for name, kind, metavar in (
        ("first-tooth", click.FloatRange(-360, 360), "DEGREES"),
        ("pick", click.IntRange(min=1), "NUMBER"),
        ("probe-radius", click.STRING, "LENGTH"),
        ("units", click.Choice(["mm", "inch"], case_sensitive=False), None),
    ):
        words = f"As --{name}, for the steel's file."
        command = click.option(f"--steel-{name}", type=kind, metavar=metavar, help=words)(command)
    words = "The steel as it was really cut: a scan of the cavity, or any program's DXF of it."
    return click.option("--steel", type=PATH, metavar="FILE", help=words)(command)


def length_option(name: str, text: str, units: Units) -> float:
    """The length that an option gives, in mm."""
    try:
        return to_number(text) * units.scale
    except ValueError as error:
        raise refusal("wrong-argument", f"{named(name, text)} {error}.") from None


def completed(options: dict[str, Any], design: Design) -> dict[str, Any]:
    """The options as the functions take them: probe radii in mm, and a folder for the pictures."""
    radii = {
        key: length_option(f"--{key.replace('_', '-')}", options[key], design.units)
        for key in ("probe_radius", "steel_probe_radius")
        if options.get(key) is not None
    }
    return options | radii | {"out": options["out"] or default_folder(design)}
