"""Ctrl-C, file names, code pages and wrong arguments."""

import io
import os
import shutil
import signal
from pathlib import Path

import pytest
from designs import PROFILES, REFERENCE, ROOT, design, make, refusal, run, run_python

from cavitygeo import InputError, build, compensate, predict
from cavitygeo.cli.symbols import use_stand_ins
from cavitygeo.files import same_file, write_all

# Presses Ctrl-C at a module's import, and turns it into an ImportError as compiled modules do.
PRESS = """
import runpy, signal, sys
module = sys.argv.pop(1)
def press(event, details):
    if event == "import" and details[0].startswith(module):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(press)
runpy.run_module("cavitygeo", run_name="__main__")
"""


@pytest.fixture
def keyboard():
    """Ctrl-C as at a terminal, even if the tests run in the background."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("module", ["click", "numpy", pytest.param("OCP", marks=pytest.mark.kernel)])
def test_ctrl_c_during_an_import_ends_quietly(module):
    done = run_python("-c", PRESS, module, "build", REFERENCE, "--only", "step")
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")
    assert not Path("outputs").exists()


def test_nothing_is_imported_before_the_entry_point_runs():
    code = (
        "import sys; before = set(sys.modules); import cavitygeo.__main__; print(*set(sys.modules) - before)"
    )
    assert set(run_python("-c", code).stdout.split()) == {b"cavitygeo", b"cavitygeo.__main__"}


def test_ctrl_c_in_the_kernels_import_reaches_a_program_as_itself(monkeypatch, keyboard):
    def interrupted(_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError("initialization failed") from None

    mold = make()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("importlib.import_module", interrupted)
        mold.part_solid()


def test_ctrl_c_while_files_are_placed_leaves_them_whole(monkeypatch, keyboard):
    files, move = [Path("a"), Path("b")], Path.replace
    write_all(dict.fromkeys(files, b"old"))
    monkeypatch.setattr(Path, "replace", lambda *paths: (move(*paths), signal.raise_signal(signal.SIGINT)))
    with pytest.raises(KeyboardInterrupt):
        write_all(dict.fromkeys(files, b"new"))
    assert {path: path.read_bytes() for path in Path().iterdir()} == dict.fromkeys(files, b"new")


def test_a_trials_files_are_known_under_any_name():
    shutil.copy(PROFILES / "test-cavity.toml", "trial.toml")
    os.link("trial.toml", "linked.toml")
    fit = ("fit", "trial.toml", ROOT / "tests" / "stored" / "simulated-sheet-1.csv", "--force")
    assert "would replace" in refusal(*fit, "--next", "linked.toml")
    assert "would replace" in refusal(*fit, "--save", "new/\u00e4.toml", "--next", "NEW/A\u0308.toml")
    assert same_file(Path("Trial.toml"), Path("trial.toml")) == Path("Trial.toml").exists()
    assert not same_file(Path("one/a.toml"), Path("other/a.toml"))


@pytest.mark.parametrize(
    "name", ["CON", "nul.toml", "Com1.a.toml", "LPT² .toml", "a.", "a ", "a?.toml", "a\t.toml", "aux/a.toml"]
)
def test_names_that_windows_cannot_hold_are_refused(name):
    assert "Windows" in refusal("new", name)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("name", ["console.toml", "COM10.toml", "con-1.toml", "a/../b.toml", "기어 1.toml"])
def test_names_like_them_are_fine(name):
    assert run("new", name).exit_code == 0


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", "2 um 20 deg (deg) +/-1 N*m -3 2x4 -- rho \\uae30"),
        ("cp1252", "2 µm 20° (°) ±1 N·m -3 2×4 -- rho \\uae30"),
        ("cp949", "2 um 20° (°) ±1 N·m -3 2×4 ── ρ 기"),
        ("cp932", "2 um 20° (°) ±1 N*m －3 2×4 ── ρ \\uae30"),
    ],
)
def test_symbols_have_plain_stand_ins(encoding, expected):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    use_stand_ins(stream)
    stream.write("2 µm 20° (°) ±1 N·m −3 2×4 ── ρ 기")
    assert stream.buffer.getvalue().decode(encoding) == expected


def test_redirected_output_has_no_escapes():
    done = run_python("-m", "cavitygeo", "show", REFERENCE, PYTHONIOENCODING="cp949")
    assert b"um" in done.stdout and b"\\" not in done.stdout


def test_a_wrong_object_is_named():
    mold = make()
    for name, call in (
        ("design", lambda: compensate("gear.toml")),
        ("mold", lambda: predict(design())),
        ("shrinkage", lambda: predict(mold, 0)),
        ("mold", lambda: build(design())),
        ("out", lambda: build(mold, ["dxf"])),
        ("only", lambda: build(mold, only=1)),
    ):
        with pytest.raises(InputError, match=f"argument {name} is"):
            call()
