"""The decisions of install.py on made-up computers, and that pyproject.toml's markers agree with them."""

import importlib.util
import itertools
import os
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from designs import ROOT
from packaging.requirements import Requirement

spec = importlib.util.spec_from_file_location("install", ROOT / "install.py")
install = importlib.util.module_from_spec(spec)
spec.loader.exec_module(install)
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
NEEDS = PROJECT["dependencies"]
FOREIGN = "José 홍길동 O'Neil"


def python(minor, platform="win-amd64", usual=True):
    return install.Python(f"{platform}-3.{minor}", (3, minor), platform, usual)


@pytest.fixture
def computer(monkeypatch, tmp_path):
    """Sets a computer up, and returns the list that receives the commands run on it."""

    def with_pythons(found, existing=None, download=None, failing=lambda command: False, errors=()):
        commands, folder = [], tmp_path / ".venv"
        known = {each.path: each for each in found} | {install.python_in(folder): existing}

        def succeeds(command, settings=()):
            commands.append(" ".join(map(str, command)))
            return not failing(commands[-1])

        monkeypatch.setattr(install, "VENV", folder)
        monkeypatch.setattr(install, "trial_build", dict(errors).get)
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


def test_pythons_are_probed_and_listed(monkeypatch):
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


@pytest.mark.parametrize("trusted", [True, False])
def test_uv_is_told_to_trust_the_system_and_its_error_is_shown(monkeypatch, capsys, trusted):
    """A stand-in for uv behind a proxy whose certificate the system may know."""
    Path("uv.py").write_text(
        f"""
import os, pathlib, sys
if "install" in sys.argv:
    if not ({trusted} and os.environ.get("UV_SYSTEM_CERTS") == os.environ.get("UV_NATIVE_TLS") == "1"):
        sys.exit("error: invalid peer certificate: UnknownIssuer")
    pathlib.Path("downloaded").touch()
elif os.path.exists("downloaded"):
    print("the new Python")
else:
    sys.exit("error: No interpreter found")
""",
        encoding="ascii",
    )
    run = install.run
    for name in install.UV_SYSTEM_CERTIFICATES:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(install.shutil, "which", lambda name: f"{name}.py")
    monkeypatch.setattr(
        install, "run", lambda command, *more, **named: run([sys.executable, *command], *more, **named)
    )
    monkeypatch.setattr(install, "probe", {"the new Python": python(13)}.get)
    assert install.fetch(sys.executable) == (python(13) if trusted else None)
    assert ("UnknownIssuer" in capsys.readouterr().out) is not trusted


@pytest.mark.parametrize(
    ("version", "told"), [("", False), ("23.2.1", False), ("24.0", True), ("24.2", False)]
)
def test_pip_is_told_to_trust_the_system_where_it_must_be(monkeypatch, version, told):
    monkeypatch.setattr(install, "output", lambda _: version)
    monkeypatch.setattr(install, "VENV", Path(".venv"))
    monkeypatch.setattr(
        install, "succeeds", lambda _, settings=(): settings == {"PIP_USE_FEATURE": "truststore"}
    )
    assert install.pip_install("ezdxf") is told


@pytest.mark.parametrize(("name", "code_page"), [("José", "cp1252"), ("홍길동", "cp949"), ("José", "utf-8")])
def test_a_path_is_read_in_the_code_page_that_it_was_printed_in(monkeypatch, name, code_page):
    monkeypatch.setattr(
        os, "fsdecode", lambda printed: printed.decode("utf-8")
    )  # It is as strict on Windows.
    monkeypatch.setattr(
        install.locale, "getpreferredencoding", lambda _: code_page.replace("utf-8", "cp1252")
    )
    program = f"import sys; sys.stdout.buffer.write({name.encode(code_page)!r})"
    assert install.output([sys.executable, "-c", program]) == name


def environment_in(folder, monkeypatch):
    """Makes a real environment without packages, and has install.py work on it."""
    try:
        folder.mkdir(parents=True)
    except UnicodeEncodeError:
        pytest.skip("this locale has no such file names")
    venv.create(folder / ".venv", symlinks=not install.WINDOWS)
    monkeypatch.setattr(install, "VENV", folder / ".venv")
    return folder


def test_a_folder_with_any_name_is_found_in_any_code_page(monkeypatch, tmp_path):
    folder = environment_in(tmp_path / FOREIGN, monkeypatch)
    (folder / "found.py").touch()
    packages = sysconfig.get_path("purelib", "venv", {"base": str(install.VENV)})
    link = Path(packages, "_editable_impl_cavitygeo.pth")

    def pip(*_):
        link.write_bytes(str(folder).encode())
        return True

    monkeypatch.setattr(install, "succeeds", pip)
    assert install.install_with([])
    assert link.read_bytes().isascii()
    # As on Windows, file names are Unicode, while the locale has a code page that lacks these letters.
    settings = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "1"}
    subprocess.run([install.python_in(install.VENV), "-c", "import found"], env=settings, check=True)


def test_a_moved_or_copied_environment_is_noticed(monkeypatch, tmp_path):
    folder = environment_in(tmp_path / FOREIGN / "gears", monkeypatch)
    assert not install.was_moved()
    monkeypatch.setattr(install, "VENV", folder.rename(folder.with_name("gear")) / ".venv")
    assert install.was_moved()
    # The new one is not made by the Python inside the old one, which is about to go.
    assert tmp_path not in Path(install.probe(install.python_in(install.VENV)).path).parents


@pytest.mark.parametrize(
    "line",
    ["set VIRTUAL_ENV={}", 'set "VIRTUAL_ENV={}"', '@for %%i in ("{}") do @set "VIRTUAL_ENV=%%~fi"'],
)
def test_each_batch_file_tells_where_it_was_made(monkeypatch, tmp_path, line):
    monkeypatch.setattr(install, "WINDOWS", True)
    monkeypatch.setattr(install, "VENV", tmp_path / ".venv")
    (install.VENV / "Scripts").mkdir(parents=True)
    for made, moved in [(install.VENV, False), (f"/backup{install.VENV}", True)]:
        (install.VENV / "Scripts" / "activate.bat").write_bytes(line.format(made).encode())
        assert install.was_moved() is moved


def test_a_moved_environment_is_made_anew(computer, monkeypatch, capsys, tmp_path):
    commands = computer([python(13)], existing=python(12))
    environment_in(tmp_path / "old", monkeypatch)
    monkeypatch.setattr(install, "VENV", install.VENV.rename(tmp_path / ".venv"))
    assert install.main([]) == 0
    assert commands[0] == f"{python(12).path} -m venv --clear {install.VENV}"
    assert "moved or copied" in capsys.readouterr().out


def test_success_is_claimed_only_for_what_ran(computer, capsys):
    computer([python(13)], errors={"cavity.dxf": "No module named 'cavitygeo.cli'"})
    with pytest.raises(SystemExit, match=r"cannot build a gear\.\nNo module named"):
        install.main([])
    assert "Installed" not in capsys.readouterr().out
    assert list(Path().glob("Start*")) == []
    computer([python(13)], errors={"insert.step": "DLL load failed"})
    assert install.main([]) == 0
    assert "but STEP export, which failed when it was tried.\nDLL load failed" in capsys.readouterr().out


def test_the_trial_runs_the_installed_command_in_another_folder(monkeypatch, tmp_path):
    scripts = Path(sysconfig.get_path("scripts"))
    monkeypatch.setattr(install, "VENV", scripts.parent)
    monkeypatch.chdir(ROOT)
    assert install.trial_build("cavity.dxf") == ""
    assert "no-such-file" in install.trial_build("no-such-file")
    folder = environment_in(tmp_path / "empty", monkeypatch)
    assert "could not be started" in install.trial_build("cavity.dxf")
    if not install.WINDOWS:
        # A command that finds cavitygeo only from the project's folder, and one that does nothing.
        command = folder / ".venv" / "bin" / "cavitygeo"
        command.touch(0o755)
        for line, error in [
            ('"${0%/*}/python" -Ec "import cavitygeo"', "No module"),
            ("true", "wrote no file"),
        ]:
            command.write_text(f"#!/bin/sh\n{line}\n", encoding="ascii")
            assert error in install.trial_build("cavity.dxf")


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
        assert ("casadi" in names) == (kernel and system == "win32"), facts


def test_windows_gets_no_casadi_that_crashes():
    """The extra serves an x64 Python on Windows on ARM, which the markers take for a native one."""
    for machine, needs in [("AMD64", NEEDS), ("ARM64", PROJECT["optional-dependencies"]["step"])]:
        (casadi,) = (need for need in map(Requirement, needs) if need.name == "casadi")
        assert casadi.marker.evaluate(
            {"sys_platform": "win32", "platform_machine": machine, "python_version": "3.13"}
        )
        assert list(casadi.specifier.filter(["3.7.2", "3.8.0", "3.8.2"])) == ["3.7.2"]


def test_the_launcher_starts_the_page_in_its_own_folder(monkeypatch, tmp_path):
    folder = tmp_path / "my gears" / ".venv"
    monkeypatch.setattr(install, "VENV", folder)
    (folder / "bin").mkdir(parents=True)
    launcher = install.write_launcher()
    if not install.WINDOWS:
        (folder / "bin" / "python").write_text('#!/bin/sh\npwd\necho "$@"\n', encoding="ascii")
        (folder / "bin" / "python").chmod(0o755)
        said = subprocess.run([launcher, "--no-browser"], capture_output=True, text=True, check=True).stdout
        assert said.splitlines() == [str(folder.parent), "-m cavitygeo page --no-browser"]
    monkeypatch.setattr(install, "WINDOWS", True)
    assert (
        b'"%~dp0"\r\n".venv\\Scripts\\python.exe" -m cavitygeo page' in install.write_launcher().read_bytes()
    )
