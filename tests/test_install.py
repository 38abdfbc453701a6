"""The decisions of install.py on made-up computers, and that pyproject.toml's markers agree with them."""

import importlib.util
import itertools
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from designs import ROOT
from packaging.requirements import Requirement

spec = importlib.util.spec_from_file_location("install", ROOT / "install.py")
install = importlib.util.module_from_spec(spec)
spec.loader.exec_module(install)
NEEDS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]


def python(minor, platform="win-amd64", usual=True):
    return install.Python(f"{platform}-3.{minor}", (3, minor), platform, usual)


@pytest.fixture
def computer(monkeypatch, tmp_path):
    """Sets a computer up, and returns the list that receives the commands run on it."""

    def with_pythons(found, existing=None, download=None, failing=lambda command: False):
        commands, venv = [], tmp_path / ".venv"
        known = {each.path: each for each in found} | {install.python_in(venv): existing}

        def succeeds(command):
            commands.append(" ".join(map(str, command)))
            return not failing(commands[-1])

        monkeypatch.setattr(install, "VENV", venv)
        monkeypatch.setattr(install, "candidates", lambda: ["broken", *(each.path for each in found)])
        monkeypatch.setattr(install, "probe", known.get)
        monkeypatch.setattr(install, "fetch", lambda _: download)
        monkeypatch.setattr(install, "install_opengl", lambda: None)
        monkeypatch.setattr(install, "succeeds", succeeds)
        return commands

    return with_pythons


@pytest.mark.parametrize(
    ("found", "existing", "download", "taken", "step"),
    [
        ([python(15), python(10), python(13, usual=False), python(12)], None, None, python(12), True),
        ([python(15)], None, python(13), python(13), True),
        ([python(9)], None, python(13), python(13), True),
        ([python(10), python(15)], None, None, python(15), False),
        ([python(13, "win-arm64")], None, None, python(13, "win-arm64"), False),
        ([python(13, "win-arm64"), python(12)], None, None, python(12), True),
        ([python(14, "macosx-x86_64")], None, None, python(14, "macosx-x86_64"), False),
        ([python(13)], python(11), None, None, True),
        ([python(13)], python(15), None, python(13), True),
        ([python(16)], python(15), None, None, False),
    ],
)
def test_the_best_python_is_taken(computer, capsys, found, existing, download, taken, step):
    commands = computer(found, existing, download)
    assert install.main(["test", "lint"]) == 0
    assert [command.split()[0] for command in commands[:-1]] == ([taken.path] if taken else [])
    assert commands[-1].endswith(f"--prefer-binary --editable .[test,lint{',step' * step}]")
    assert ("needs Python 3.11 to 3.14" in capsys.readouterr().out) is not step


def test_what_cannot_work_changes_nothing(computer):
    commands = computer([python(10)])
    assert install.main(["tset"]) == 2
    with pytest.raises(SystemExit, match=r"Python 3\.11 or later"):
        install.main([])
    Path(".venv", "drawings").mkdir(parents=True)
    later = computer([python(13)])
    with pytest.raises(SystemExit, match="Rename it"):
        install.main([])
    assert commands == later == []


def test_a_kernel_that_cannot_be_installed_is_left_out(computer, monkeypatch, capsys):
    monkeypatch.setattr(install, "python_in", lambda _: Path(sys.executable))
    commands = computer([python(13)], failing=lambda command: "step]" in command)
    assert install.main(["test"]) == 0
    assert "ezdxf" in commands[-2] and "pytest" in commands[-2] and "cadquery" not in commands[-2]
    assert "but STEP" in capsys.readouterr().out
    computer([python(13)], failing=lambda command: " pip " in command)
    with pytest.raises(SystemExit, match="failed"):
        install.main([])


def test_pythons_are_probed_listed_and_fetched(monkeypatch):
    assert install.probe(sys.executable).version == sys.version_info[:2]
    assert install.probe("no-such-python") is None
    paths = [r"C:\Program Files\Python315\python.exe", r"D:\py\python.exe", r"E:\uv\python.exe"]
    answers = {
        "py": f" -V:3.15 *        {paths[0]}\r\n -3.12-64  {paths[1]} *\r\n",
        "uv": '[{"path": "E:\\\\uv\\\\python.exe"}]',
    }
    monkeypatch.setattr(install, "WINDOWS", True)
    monkeypatch.setattr(install, "output", lambda command, *_: answers.get(command[0], ""))
    assert [path for path in install.candidates() if path in paths] == paths
    answers.clear()
    monkeypatch.setenv("UV_HTTP_RETRIES", "0")
    assert install.fetch("python") is None


def test_plain_pip_takes_the_kernel_where_the_script_does():
    systems = {
        "win-amd64": ("win32", "AMD64"),
        "win-arm64": ("win32", "ARM64"),
        "macosx-x86_64": ("darwin", "x86_64"),
        "macosx-arm64": ("darwin", "arm64"),
        "linux-x86_64": ("linux", "x86_64"),
    }
    needs = list(map(Requirement, NEEDS))
    assert all("<" in str(need.specifier) for need in needs)
    for (platform, (system, machine)), minor in itertools.product(systems.items(), range(11, 17)):
        facts = {"sys_platform": system, "platform_machine": machine, "python_version": f"3.{minor}"}
        names = {need.name for need in needs if not need.marker or need.marker.evaluate(facts)}
        kernel = install.runs_kernel(python(minor, platform))
        assert ("cadquery" in names, "cadquery-ocp" in names) == (kernel, kernel), facts


def test_the_launcher_starts_the_page_in_its_own_folder(monkeypatch, tmp_path):
    venv = tmp_path / "my gears" / ".venv"
    monkeypatch.setattr(install, "VENV", venv)
    (venv / "bin").mkdir(parents=True)
    launcher = install.write_launcher()
    if not install.WINDOWS:
        (venv / "bin" / "python").write_text('#!/bin/sh\npwd\necho "$@"\n', encoding="ascii")
        (venv / "bin" / "python").chmod(0o755)
        said = subprocess.run([launcher, "--no-browser"], capture_output=True, text=True, check=True).stdout
        assert said.splitlines() == [str(venv.parent), "-m cavitygeo page --no-browser"]
    monkeypatch.setattr(install, "WINDOWS", True)
    assert (
        b'"%~dp0"\r\n".venv\\Scripts\\python.exe" -m cavitygeo page' in install.write_launcher().read_bytes()
    )
