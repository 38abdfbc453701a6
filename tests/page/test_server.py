"""The page's server answers only its own page, stays in its folder, and loses no one's work."""

import base64
import io
import json
import shutil
import signal
import socket
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest
from designs import PROFILES, REFERENCE, refusal, run, run_json, run_python
from served import Client, served

from cavitygeo import MachineError
from cavitygeo.page import routes
from cavitygeo.page.guard import guarded
from cavitygeo.page.server import Server


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "job").mkdir()
    return tmp_path / "job"


@pytest.fixture
def client(folder):
    with served(folder) as client:
        yield client


def ended(client, action, sent):
    number = client.ask(action, sent)["job"]
    while not {"result", "error"} & set(state := json.loads(client.send("GET", f"job/{number}")[1])):
        time.sleep(0.05)
    return state


def test_only_its_own_page_is_answered(client, folder):
    assert client.parts.hostname == "127.0.0.1"  # The address is that which the socket is bound to.
    save, port = json.dumps(client.edited({})), client.parts.port
    for path, headers in [
        ("/api/save", {}),
        (client.parts.path[:-2] + "/api/save", {}),
        ("/%C3%A9/api/save", {}),
        ("api/save", {"Host": f"shop.example:{port}", "Origin": f"http://shop.example:{port}"}),
        ("api/save", {"Host": "127.0.0.1"}),
        ("api/save", {"Origin": "http://shop.example"}),
        ("api/save", {"Origin": f"http://127.0.0.1:{port + 1}"}),
        ("api/save", {"Origin": "null"}),
        ("api/save", {"Origin": None}),
    ]:
        assert client.send("POST", path, save, **headers)[0] == 403, (path, headers)
    assert [client.send("GET", path)[0] for path in ("/", "/static/main.js")] == [403, 403]
    assert list(folder.iterdir()) == []
    assert client.send("POST", "api/save", save)[0] == 200
    status, _, headers = client.send("GET", "", Origin=None)
    assert status == 200 and "default-src 'self'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("port", "host", "origin", "answered"),
    [
        ("80", "127.0.0.1", "http://127.0.0.1", True),
        ("80", "localhost", "http://localhost", True),
        ("80", "127.0.0.1:80", "http://127.0.0.1", True),
        ("80", "127.0.0.1", "http://127.0.0.1:8080", False),
        ("80", "127.0.0.1", "http://localhost", False),
        ("80", "127.0.0.1", None, False),
        ("80", "shop.example", "http://shop.example", False),
        ("8080", "127.0.0.1", "http://127.0.0.1", False),
        ("8080", "127.0.0.1:8080", "http://127.0.0.1", False),
    ],
)
def test_only_port_80_may_be_left_out(port, host, origin, answered):
    request = {"REQUEST_METHOD": "POST", "PATH_INFO": "/token/", "SERVER_PORT": port, "HTTP_HOST": host}
    if origin:
        request["HTTP_ORIGIN"] = origin
    answer = guarded(lambda *_: [b"the page"], "token")(request, lambda *_: None)
    assert (answer == [b"the page"]) is answered


def test_a_busy_port_is_refused_as_windows_binds(folder, monkeypatch):
    if sys.platform != "win32":
        # SO_REUSEPORT shares a port as SO_REUSEADDR does on Windows. Any harmless option stands for the other.
        monkeypatch.setattr(socket, "SO_REUSEADDR", socket.SO_REUSEPORT)
        monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)
    with served(folder) as first:
        with pytest.raises(MachineError, match=f"cannot use port {first.parts.port}"):
            Server(folder, port=first.parts.port)
        assert first.send("GET", "")[0] == 200


def test_no_name_leads_out_of_the_folder(client, tmp_path):
    outside = Path(shutil.copy(REFERENCE, tmp_path / "outside.toml"))
    for name in ("../outside.toml", "..\\outside.toml", str(outside), "sub/../../outside.toml"):
        assert "lies outside" in client.ask("open", {"name": name}, 400)["error"]
        assert "lies outside" in client.ask("save", client.edited({}) | {"name": name}, 400)["error"]
        assert "lies outside" in client.ask("drawing", {"name": name}, 400)["error"]
        trial = {"document": client.edited({}), "parts": [name]}
        assert "lies outside" in client.ask("trial", trial, 400)["error"]
    assert client.send("POST", "upload?name=a.txt&trial=../outside.toml", b"1 2")[0] == 400
    assert json.loads(client.send("POST", "upload?name=../../a.dxf", b"0")[1]) == {"name": "a.dxf"}
    assert "no such profile" in client.ask("profile", {"name": "../pyproject"}, 400)["error"]
    assert client.send("GET", "static/..%2Froutes.py")[0] == 404
    assert outside.read_bytes() == REFERENCE.read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["job", "outside.toml"]


def test_no_design_leads_out_of_the_folder(client, folder, tmp_path):
    record = Path(routes.__file__).parents[1] / "design" / "records" / "lee-1996-pom-cm.toml"
    (tmp_path / "records").mkdir()
    for place in (tmp_path, tmp_path / "records"):
        shutil.copy(record, place / "own.toml")
    shutil.copy(PROFILES / "drawn-pulley.dxf", tmp_path)
    rates = dict.fromkeys(
        (f"shrinkage.{key}" for key in ("diameter", "depth", "thickness_root", "thickness_tip")), ""
    )
    assert "overlay" in client.ask("live", client.edited(rates | {"shrinkage.record": "own"}))
    for sent in (
        client.edited(rates | {"shrinkage.record": "../own.toml"}),
        client.edited({"gear.outline": "../drawn-pulley.dxf"}, "drawn-pulley"),
        client.edited({"gear.outline": str(tmp_path / "missing.dxf")}, "drawn-pulley"),
    ):
        assert "lies outside" in client.ask("live", sent)["fault"]["message"]
    assert "lies outside" in ended(client, "build", sent)["error"]


def test_no_link_leads_out_of_the_folder(client, folder, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    shutil.copy(REFERENCE, tmp_path / "elsewhere" / "a.toml")
    try:
        (folder / "outputs").symlink_to(tmp_path / "elsewhere", target_is_directory=True)
    except OSError:
        pytest.skip("this user may not make links")
    assert "lies outside" in client.ask("open", {"name": "outputs/a.toml"}, 400)["error"]
    assert client.send("POST", "upload?name=a.txt&trial=gear.toml", b"1 2")[0] == 400
    assert [path.name for path in (tmp_path / "elsewhere").iterdir()] == ["a.toml"]


@pytest.mark.parametrize(
    ("name", "megabytes", "command"), [("a.toml", 1, ["show"]), ("a.txt", 40, ["inspect", REFERENCE])]
)
def test_uploads_have_the_commands_limits(client, folder, name, megabytes, command):
    content = b"#" * (megabytes * 10**6 + 1)
    Path(name).write_bytes(content)
    status, answer, _ = client.send("POST", f"upload?name={name}", content)
    assert status == 400 and list(folder.iterdir()) == []
    for message in (answer.decode(), refusal(*command, name)):
        assert f"over the limit of {megabytes} MB" in message


def test_an_upload_replaces_no_file(client, folder):
    names = [
        json.loads(client.send("POST", "upload?name=a.dxf", data)[1])["name"] for data in (b"1", b"2", b"1")
    ]
    assert names == ["a.dxf", "a-2.dxf", "a.dxf"]
    assert (folder / "a.dxf").read_bytes() == b"1"


def test_save_never_replaces_a_file_that_changed(client, folder):
    path, text = folder / "mine.toml", REFERENCE.read_text(encoding="utf-8")
    path.write_bytes(text.encode())
    saved = client.ask("save", client.ask("open", {"name": path.name}) | {"edits": [["gear.teeth", "40"]]})
    assert path.read_text(encoding="utf-8") == text.replace("teeth = 32", "teeth = 40")
    path.write_bytes(theirs := path.read_bytes() + b"# checked in Notepad\n")
    assert "changed on disk" in client.ask("save", saved | {"edits": [["gear.teeth", "41"]]}, 409)["error"]
    assert "already exists" in client.ask("save", client.edited({}) | {"name": path.name}, 409)["error"]
    assert path.read_bytes() == theirs


@pytest.mark.parametrize(
    "change",
    [
        {"name": None},
        {"name": "gear.txt"},
        {"name": "NUL.toml"},
        {"base": "%"},
        {"base": base64.b64encode(b"[gear").decode()},
        {"edits": [["gear.teeth", 3]]},
        {"edits": 7},
        {"edits": [["units.teeth", "3"]]},
    ],
)
def test_a_garbled_request_gets_a_message(client, folder, change):
    assert client.ask("save", client.edited({}) | change, 400)["error"].endswith(".")
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize(
    "edits",
    [
        {"gear.tip_radius": "2"},
        {"gear.root_radius": "3"},
        {"gear.teeth": "99999"},
        {"insert.outer_diameter": "40"},
        {"gear.colour": "red"},
        {"gear.profile_shift": "-2", "gear.tip_radius": "0"},
        {"units": "inch"},
    ],
    ids=lambda edits: next(iter(edits)),
)
def test_the_offered_limit_ends_the_fault(client, edits):
    fault = client.ask("live", client.edited(edits))["fault"]
    assert fault["remedy"]
    assert "fault" not in client.ask("live", client.edited(edits | fault["remedy"]))


def test_each_example_rate_is_named_until_it_is_typed_over(client):
    def named(sent):
        return [text for text in client.ask("live", sent)["warnings"] if "example's" in text]

    saved = client.ask("save", client.edited({"shrinkage.diameter": "2.1%", "shrinkage.axial": "1%"}))
    (warning,) = named(client.ask("open", saved))
    assert ": depth, thickness root, thickness tip." in warning
    assert named(saved | {"edits": [["shrinkage.uniform", "2%"]]}) == []


def test_a_zip_without_a_report_holds_the_warnings(client):
    ended(client, "build", client.edited({}) | {"dxf_only": True})
    with zipfile.ZipFile(io.BytesIO(client.send("GET", "job/0/zip")[1])) as archive:
        assert "rates are an example's" in archive.read("WARNINGS.txt").decode("utf-8-sig")


def test_a_file_that_was_replaced_is_not_offered_as_the_build(client, folder):
    built = ended(client, "build", client.edited({}) | {"dxf_only": True})["result"]
    assert "not saved" in built["warnings"][0] and client.send("GET", "job/0/zip")[0] == 200
    (folder / "outputs" / "gear" / "gear-cavity.dxf").write_bytes(b"another tab's")
    assert [client.send("GET", f"job/0/{end}")[0] for end in ("zip", "file/gear-cavity.dxf")] == [409, 409]


@pytest.mark.parametrize("profile", routes.profiles())
def test_every_profile_has_an_overlay_with_the_figures_of_show(client, profile):
    answer = client.ask("live", client.edited({}, profile))
    assert "are an example's" in answer["warnings"][0]
    shown = run_json("show", PROFILES / f"{profile}.toml")
    cavity = shown.get("stages", [shown])[0]["cavity"]
    points = answer["overlay"]["layers"]["cavity"]["points"]
    radii = [abs(complex(x, y)) for x, y in zip(points[::2], points[1::2], strict=True)]
    assert 2 * max(radii) == pytest.approx(max(cavity["tip_diameter"], cavity["root_diameter"]), abs=2e-3)


def test_the_command_prints_its_address_and_serves_until_ctrl_c(client, folder):
    assert "is not in the folder" in refusal("page", REFERENCE, "--no-browser")
    assert "Leave --port out" in run("page", "--no-browser", "--port", client.parts.port).stderr
    shutil.copy(REFERENCE, folder)
    command = [sys.executable, "-m", "cavitygeo", "page", REFERENCE.name, "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            other = Client(process.stdout.readline().split()[-1].decode())
            assert other.ask("start")["document"]["name"] == REFERENCE.name
            assert other.parts.path != client.parts.path
        finally:
            process.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
        assert b"Traceback" not in process.communicate(timeout=60)[1]


def test_other_commands_load_nothing_of_the_page():
    loaded = run_python("-X", "importtime", "-m", "cavitygeo", "show", REFERENCE).stderr.decode()
    assert "cavitygeo.mold" in loaded
    assert [name for name in ("flask", "waitress", "tomlkit", "cavitygeo.page") if name in loaded] == []
