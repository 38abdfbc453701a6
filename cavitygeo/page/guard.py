"""Only the page that this server opened gets an answer: not another site in the browser, nor another user."""

import hmac
from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

LOOPBACK = "127.0.0.1"
_HTTP_PORT = "80"  # Browsers leave this port out of Host and Origin.

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guarded(application: WSGIApplication, token: str) -> WSGIApplication:
    """Every address starts with the token, which `application` does not see."""

    def answer(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        def with_headers(
            status: str, headers: list[tuple[str, str]], *error: Any
        ) -> Callable[[bytes], object]:
            own = {name for name, _ in headers}
            return start(status, headers + [each for each in _HEADERS.items() if each[0] not in own], *error)

        given = environ.get("PATH_INFO", "").removeprefix("/").partition("/")[0]
        if not hmac.compare_digest(given.encode(), token.encode()) or not _from_the_page(environ):
            with_headers("403 Forbidden", [("Content-Type", "text/plain")])
            return [b"Open the address that cavitygeo page printed.\n"]
        environ["SCRIPT_NAME"], environ["PATH_INFO"] = f"/{token}", environ["PATH_INFO"][len(token) + 1 :]
        return application(environ, with_headers)

    return answer


def _from_the_page(environ: WSGIEnvironment) -> bool:
    """A name that another site points at this machine fails by its Host, and that site's scripts by their Origin."""
    host, origin = environ.get("HTTP_HOST"), environ.get("HTTP_ORIGIN")
    port = environ["SERVER_PORT"]
    for name in (LOOPBACK, "localhost"):
        spellings = [f"{name}:{port}", name] if port == _HTTP_PORT else [f"{name}:{port}"]
        if host in spellings:
            if origin is None:
                return environ["REQUEST_METHOD"] in ("GET", "HEAD")
            return origin in [f"http://{spelling}" for spelling in spellings]
    return False
