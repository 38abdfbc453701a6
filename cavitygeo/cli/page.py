"""The command that opens the design page."""

from pathlib import Path

import click

from cavitygeo.cli.common import PATH


@click.command()
@click.argument("design_file", metavar="[DESIGN]", type=PATH, required=False)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: any free one.")
def page(design_file: Path | None, no_browser: bool, port: int) -> None:
    """Design, build and correct a cavity in the browser.

    The page works in this folder, on this computer only, until you press Ctrl-C.
    """
    import gc
    import threading
    import webbrowser

    from cavitygeo.page.server import Server

    server = Server(Path.cwd(), design_file, port)
    click.echo(
        f"The page is at {server.address}\nIt works in {Path.cwd()}. Leave this window open; Ctrl-C ends it."
    )
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    gc.freeze()
    gc.set_threshold(50_000)  # Unlike a command, this runs for hours.
    server.serve()
