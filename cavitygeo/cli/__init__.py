"""The command line. It parses, calls and prints, and computes nothing."""

import gc
import io
import logging
import sys
from typing import Any

import click

from cavitygeo.cli import cavity, service, shop, trial
from cavitygeo.errors import CavitygeoError, InputError
from cavitygeo.version import __version__


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # In the order of the work, not of the alphabet.

    def main(self, *args: Any, **kwargs: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")  # A console may lack a letter of a name.
        logging.getLogger("ezdxf").setLevel(logging.CRITICAL)  # Its notes are not meant for our users.
        return super().main(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except CavitygeoError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="cavitygeo")
def main() -> None:
    """Mold cavities for plastic spur gears, compensated for shrinkage.

    \b
    To start:
      cavitygeo new gear.toml      write a design file, then edit it
      cavitygeo build gear.toml    write DXF, STEP and pictures to outputs/gear

    Exit status: 0 done, perhaps with warnings; 1 a check answered no, or the machine failed; 2 bad input.
    """


for _command in (
    *(cavity.new, cavity.show, cavity.build, shop.compare, shop.recut),
    *(trial.sheet, trial.fit, trial.inspect, trial.records),
    *(service.mesh, service.capacity, service.stress),
):
    main.add_command(_command)


def run() -> None:
    """The program's entry point."""
    # The CAD libraries create a great many objects that live to the end. Sweeping them for
    # cycles again and again, and once more on leaving, would take a fifth of a build.
    gc.set_threshold(200_000)
    try:
        main(prog_name="cavitygeo")
    finally:
        gc.freeze()
