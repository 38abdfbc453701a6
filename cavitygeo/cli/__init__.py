"""The command line. It parses, calls and prints, and computes nothing."""

import gc
import logging
import sys
from typing import Any

import click

from cavitygeo.cli import cavity, page, service, shop, trial
from cavitygeo.cli.symbols import use_stand_ins
from cavitygeo.errors import CavitygeoError, InputError
from cavitygeo.interrupt import leave_on_ctrl_c
from cavitygeo.version import __version__


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # In the order of the work, not of the alphabet.

    def main(self, *args: Any, **kwargs: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            use_stand_ins(stream)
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
    """Mold cavities for plastic gears, compensated for shrinkage.

    \b
    To start:
      cavitygeo page               do it all in the browser, or:
      cavitygeo new gear.toml      write a design file, then edit it
      cavitygeo build gear.toml    write DXF, STEP and pictures to outputs/gear

    Exit status: 0 done, perhaps with warnings; 1 a check answered no, or the machine failed; 2 bad input.
    """


for _command in (
    page.page,
    *(cavity.new, cavity.show, cavity.build, shop.compare, shop.recut),
    *(trial.sheet, trial.fit, trial.inspect, trial.records),
    *(service.mesh, service.capacity, service.stress),
):
    main.add_command(_command)


def run() -> None:
    """Runs the command line. Installations of the first release start here, and later ones in `__main__`."""
    leave_on_ctrl_c()
    try:
        main(prog_name="cavitygeo")
    finally:
        gc.freeze()  # Spares a last search for cycles among the CAD kernel's many objects.
