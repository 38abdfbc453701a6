"""The page's server, which listens on this machine only."""

import contextlib
import logging
import secrets
from pathlib import Path
from typing import Any

from waitress import wasyncore
from waitress.server import create_server

from cavitygeo.errors import InputError, MachineError
from cavitygeo.page.guard import LOOPBACK, guarded
from cavitygeo.page.routes import LARGEST_UPLOADS_MB, application
from cavitygeo.page.workspace import Workspace


class Server:
    """Listens from the moment that it is made. A `port` of 0 takes any free one."""

    def __init__(self, folder: Path, design: Path | None = None, port: int = 0) -> None:
        workspace, token = Workspace(folder.resolve()), secrets.token_urlsafe(24)
        first = None
        if design:
            if not design.resolve().is_relative_to(workspace.folder):
                raise InputError(
                    f"{design} is not in the folder that the page is started in. Start it in the design's folder."
                )
            first = workspace.open(workspace.name(design.resolve()))["name"]
        logging.getLogger("waitress").setLevel(logging.ERROR)
        # Nothing is spooled to the system's folder for temporary files.
        largest = int(1.1e6 * max(LARGEST_UPLOADS_MB.values()))
        try:
            self._server = create_server(
                guarded(application(workspace, first), token),
                host=LOOPBACK,
                port=port,
                max_request_body_size=largest,
                inbuf_overflow=largest + 1,
                outbuf_overflow=2**31,
                ident=None,
            )
        except OSError as error:
            raise MachineError(
                f"The page cannot use port {port}: {error.strerror}. Leave --port out."
            ) from None
        host, port = self._server.socket.getsockname()  # type: ignore[union-attr]
        self.address = f"http://{host}:{port}/{token}/"

    def serve(self) -> None:
        self._server.run()

    def close(self) -> None:
        """Ends `serve`, from another thread."""
        server: Any = self._server
        with contextlib.suppress(OSError):  # The loop may get there before it is woken.
            server.trigger.pull_trigger(lambda: wasyncore.close_all(server._map))
        server.task_dispatcher.shutdown()
