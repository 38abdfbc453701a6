"""Work that takes seconds. Each job has a process of its own, since the CAD kernel would hold up the form."""

import base64
import multiprocessing
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from cavitygeo.errors import CavitygeoError, PlaceError, refusal
from cavitygeo.page.wording import failure
from cavitygeo.page.workspace import Sent, Workspace, digest

Progress = Callable[[int, int, str], None]
Work = Callable[..., tuple[Sent, list[Path]]]
"""Given the workspace, a `Progress` and its own arguments, it returns its answer and the files to offer."""

_AT_ONCE = 3


@dataclass
class Job:
    """`state` has the progress, and in the end the `result` or an `error`. `files` has each one's digest."""

    state: Sent = field(default_factory=lambda: {"done": 0, "total": 1, "doing": "Starting"})
    files: dict[Path, str] = field(default_factory=dict)

    @property
    def ended(self) -> bool:
        return "result" in self.state or "error" in self.state


class Jobs:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.all: list[Job] = []

    def start(self, work: Work, *arguments: Any) -> int:
        """The job's number."""
        if sum(not job.ended for job in self.all) >= _AT_ONCE:
            raise refusal("busy", "Several jobs are still running. Wait until one has ended.")
        context, job = multiprocessing.get_context("spawn"), Job()
        receiver, sender = context.Pipe(duplex=False)
        process = context.Process(target=_run, args=(sender, self._workspace, work, arguments), daemon=True)
        process.start()
        sender.close()

        def follow() -> None:
            while not job.ended:
                try:
                    job.files, job.state = receiver.recv()
                except (EOFError, OSError):
                    job.state = {
                        "error": "The work stopped without a result. The window that started the page may say why."
                    }
            receiver.close()
            process.join()

        threading.Thread(target=follow, daemon=True).start()
        self.all.append(job)
        return next(i for i, each in enumerate(self.all) if each is job)


def _run(sender: Connection, workspace: Workspace, work: Work, arguments: tuple[Any, ...]) -> None:
    from cavitygeo.interrupt import leave_on_ctrl_c

    leave_on_ctrl_c()

    def progress(done: int, total: int, doing: str) -> None:
        sender.send(({}, {"done": done, "total": total, "doing": doing}))

    try:
        with workspace.only():
            answer, files = work(workspace, progress, *arguments)
        digests = {file: digest(file.read_bytes()) for file in files}
        sender.send((digests, {"result": answer | {"files": [file.name for file in files]}}))
    except PlaceError as error:
        from cavitygeo.report.build.charts import place_picture
        from cavitygeo.report.common.figures import picture

        png = base64.b64encode(picture(place_picture(error.points, error.place), "png")).decode()
        sender.send(({}, failure(error) | {"picture": f"data:image/png;base64,{png}"}))
    except CavitygeoError as error:
        sender.send(({}, failure(error)))
