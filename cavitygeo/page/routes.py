"""The addresses of the page."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path, PureWindowsPath

from flask import Flask, Response, abort, request, send_file, send_from_directory

from cavitygeo.errors import CavitygeoError, refusal
from cavitygeo.files import read_bytes, too_large
from cavitygeo.page import answers, work
from cavitygeo.page.jobs import Job, Jobs
from cavitygeo.page.wording import failure
from cavitygeo.page.workspace import CHANGED_ON_DISK, STARTER, Sent, Workspace, digest, document, profiles
from cavitygeo.version import __version__

LARGEST_UPLOADS_MB = {".toml": 1, ".dxf": 100, ".stl": 2000, ".ply": 2000, "": 40}
"""By a file's ending: the limits of the commands."""

_STATIC = Path(__file__).with_name("static")
# Windows may have other ideas of these in its registry.
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}
_OWN_ORIGIN = (
    "sandbox allow-scripts allow-modals; default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    "script-src 'unsafe-inline'"
)


def application(workspace: Workspace, first: str | None) -> Flask:
    """`first` is the design to show at the start."""
    app, jobs = Flask(__name__, static_folder=None), Jobs(workspace)
    app.json.sort_keys = False  # type: ignore[attr-defined]

    def start(_: Sent) -> Sent:
        return {
            "catalog": answers.form(),
            "profiles": profiles(),
            "designs": workspace.designs(),
            "folder": str(workspace.folder),
            "version": __version__,
            "document": workspace.open(first) if first else workspace.from_profile(STARTER),
        }

    def trial(sent: Sent) -> Sent:
        parts, options = sent.get("parts"), sent.get("options", {})
        if not isinstance(parts, list) or not isinstance(options, dict):
            raise refusal("no-measurements", "Add a scan or a sheet of the trial parts.")
        steel = workspace.path(sent["steel"]) if sent.get("steel") else None
        draft = workspace.draft(sent.get("document"))
        return {"job": jobs.start(work.trial, draft, list(map(workspace.path, parts)), steel, options)}

    actions: dict[str, Callable[[Sent], Sent]] = {
        "start": start,
        "designs": lambda _: {"designs": workspace.designs()},
        "open": lambda sent: workspace.open(sent.get("name")),
        "profile": lambda sent: workspace.from_profile(sent.get("name")),
        "live": lambda sent: answers.live(workspace.draft(sent), sent.get("stage")),
        "running": lambda sent: answers.running(workspace.draft(sent), sent.get("stage")),
        "solid": lambda sent: answers.solid(workspace.draft(sent), sent.get("stage"), sent.get("which")),
        "save": workspace.save,
        "build": lambda sent: {
            "job": jobs.start(work.build, workspace.draft(sent), bool(sent.get("dxf_only")))
        },
        "sheet": lambda sent: {
            "job": jobs.start(work.sheet, workspace.draft(sent), bool(sent.get("gauges")))
        },
        "trial": trial,
        "drawing": lambda sent: {
            "job": jobs.start(work.from_drawing, workspace.path(sent.get("name")), sent)
        },
    }

    @app.errorhandler(CavitygeoError)
    def refuse(error: CavitygeoError) -> tuple[Sent, int]:
        return failure(error), 409 if error.finding.code == CHANGED_ON_DISK else 400

    @app.get("/", defaults={"name": "index.html"})
    @app.get("/static/<name>")
    def static(name: str) -> Response:
        return send_from_directory(_STATIC, name, mimetype=_TYPES.get(Path(name).suffix))

    @app.post("/api/<action>")
    def act(action: str) -> Sent:
        request.max_content_length = 3_000_000
        if action not in actions or not isinstance(sent := request.get_json(silent=True), dict):
            abort(400)
        with workspace.only():
            return actions[action](sent)

    @app.post("/upload")
    def upload() -> Sent:
        """A design is only read. A drawing is kept beside the designs, and a trial's file in its outputs."""
        name, design = PureWindowsPath(request.args.get("name", "")).name, request.args.get("trial")
        ending = Path(name).suffix.lower()
        limit = LARGEST_UPLOADS_MB.get(ending, LARGEST_UPLOADS_MB[""])
        if (request.content_length or 0) > limit * 1e6:
            raise too_large(name, f"{limit} MB")
        with workspace.only():
            content = request.get_data()
            if design:
                return {
                    "name": workspace.keep(f"outputs/{workspace.path(design).stem}/trial/{name}", content)
                }
            if ending != ".toml":
                return {"name": workspace.keep(name, content)}
            path = workspace.free(name, content)
            return {"document": document(workspace.name(path), content, saved=path.exists())}

    def job_of(number: int) -> Job:
        return jobs.all[number] if number < len(jobs.all) else abort(404)

    @app.get("/job/<int:number>")
    def job(number: int) -> Sent:
        return job_of(number).state

    def contents(number: int) -> dict[str, Callable[[], bytes]]:
        def content(path: Path) -> bytes:
            with workspace.only():
                found = read_bytes(path, 2000, "file")
            if digest(found) != job_of(number).files[path]:
                words = f"{path.name} has been replaced since, and may show another design. Go back and make it again."
                abort(Response(words, 409, mimetype="text/plain"))
            return found

        return {path.name: lambda path=path: content(path) for path in job_of(number).files}  # type: ignore[misc]

    @app.get("/job/<int:number>/file/<name>")
    def file(number: int, name: str) -> Response:
        content, kind = (contents(number).get(name) or abort(404))(), _TYPES.get(Path(name).suffix)
        response = send_file(io.BytesIO(content), kind or "application/octet-stream", not kind, name)
        response.headers["Content-Security-Policy"] = (
            _OWN_ORIGIN  # A report's script must not reach the page.
        )
        return response

    @app.get("/job/<int:number>/zip")
    def zipped(number: int) -> Response:
        result = job_of(number).state.get("result", {})
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in contents(number).items():
                archive.writestr(name, content())
            if warnings := result.get("zip_warnings"):
                text = "".join(f"Warning: {warning}\r\n" for warning in warnings)
                archive.writestr("WARNINGS.txt", text.encode("utf-8-sig", errors="replace"))
        stream.seek(0)
        return send_file(stream, "application/zip", True, result.get("zip", "files.zip"))

    return app
