"""The page's server, which listens on this machine only."""

import contextlib
import logging
import secrets
import socket
from pathlib import Path
from typing import Any

from waitress import wasyncore
from waitress.server import create_server

from cavitygeo.errors import MachineError, refusal
from cavitygeo.findings import Finding, named
from cavitygeo.page.guard import LOOPBACK, guarded
from cavitygeo.page.routes import LARGEST_UPLOADS_MB, application
from cavitygeo.page.workspace import Workspace

# In bytes. A request arrives whole before its token is checked, so a larger one, which only a mesh can be, waits in a
# temporary file.
_MOST_IN_MEMORY = 110_000_000


class Server:
    """Listens from the moment that it is made. A `port` of 0 takes any free one."""

    def __init__(self, folder: Path, design: Path | None = None, port: int = 0) -> None:
        workspace, token = Workspace(folder.resolve()), secrets.token_urlsafe(24)
        first = None
        if design:
            if not design.resolve().is_relative_to(workspace.folder):
                raise refusal(
                    "outside-folder",
                    f"{design} is not in the folder that the page is started in. Start it in the design's folder.",
                )
            first = workspace.open(workspace.name(design.resolve()))["name"]
        logging.getLogger("waitress").setLevel(logging.ERROR)
        largest = int(1.1e6 * max(LARGEST_UPLOADS_MB.values()))
        pages = guarded(application(workspace, first), token)
        listener = _bound_socket(port)
        host, port = listener.getsockname()
        self.address = f"http://{host}:{port}/{token}/"
        try:
            self._server = create_server(
                pages,
                sockets=[listener],
                max_request_body_size=largest,
                inbuf_overflow=_MOST_IN_MEMORY,
                outbuf_overflow=2**31,
                ident=None,
            )
        except OSError as error:
            listener.close()
            raise _unusable(port, error) from None

    def serve(self) -> None:
        self._server.run()

    def close(self) -> None:
        """Ends `serve`, from another thread."""
        server: Any = self._server
        with contextlib.suppress(OSError):  # The loop may get there before it is woken.
            server.trigger.pull_trigger(lambda: wasyncore.close_all(server._map))
        server.task_dispatcher.shutdown()


def _bound_socket(port: int) -> socket.socket:
    """A socket that has the port to itself.

    Waitress would bind with SO_REUSEADDR. Elsewhere that only lets a server start again at once, but on Windows it
    takes a port on which another server is listening. Only Windows has SO_EXCLUSIVEADDRUSE, which forbids that.
    """
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
    try:
        listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
        listener.bind((LOOPBACK, port))
    except OSError as error:
        listener.close()
        raise _unusable(port, error) from None
    return listener


def _unusable(port: int, error: OSError) -> MachineError:
    return MachineError(
        Finding("busy", f"The page cannot use port {port}: {error.strerror}. Leave {named('--port')} out.")
    )
