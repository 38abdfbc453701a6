"""A page server of the test's own, and a plain client for it."""

import http.client
import json
import multiprocessing
import threading
from contextlib import contextmanager
from urllib.parse import urlsplit

from cavitygeo.page.server import Server


class Client:
    def __init__(self, address):
        self.address, self.parts = address, urlsplit(address)

    def send(self, method, path, body=None, **changed):
        """Status, content and headers. A path with a leading slash lacks the token; a header of None is left out."""
        usual = {
            "Host": self.parts.netloc,
            "Origin": f"http://{self.parts.netloc}",
            "Content-Type": "application/json",
        }
        connection = http.client.HTTPConnection(self.parts.hostname, self.parts.port, timeout=120)
        headers = {name: value for name, value in (usual | changed).items() if value is not None}
        connection.request(method, path if path.startswith("/") else self.parts.path + path, body, headers)
        with connection.getresponse() as response:
            answer = response.status, response.read(), response.headers
        connection.close()
        return answer

    def ask(self, action, sent=None, status=200):
        got, content, _ = self.send("POST", f"api/{action}", json.dumps(sent or {}))
        assert got == status, content
        return json.loads(content)

    def edited(self, edits, start="starter"):
        return self.ask("profile", {"name": start}) | {"edits": list(edits.items())}


@contextmanager
def served(folder, design=None):
    server = Server(folder, design)
    thread = threading.Thread(target=server.serve, daemon=True)
    thread.start()
    try:
        yield Client(server.address)
    finally:
        server.close()
        thread.join()
        for job in multiprocessing.active_children():
            job.terminate()
