"""Sets cavitygeo up in the folder .venv, on any system: python install.py [test] [lint]

It takes a Python that the CAD kernel supports, if it finds one or can fetch one. Otherwise it installs
everything but STEP. This file keeps to syntax that Python 2.7 reads, so that any Python gets a message.
"""

import sys

if sys.version_info < (3, 6):
    sys.exit("cavitygeo needs Python 3.11 or later. Get Python 3.13 at https://www.python.org/downloads/")

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections import namedtuple
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
WINDOWS = os.name == "nt"
EXTRAS = ("test", "lint", "bench")
FETCHED = "3.13"  # The newest for which the kernel has wheels on every system.

# `platform` is what the program was built for, which under emulation is not the computer's own.
Python = namedtuple("Python", "path version platform usual")
PROBE = """
import ensurepip, json, platform, sys, sysconfig, venv
built = sysconfig.get_platform()
if built.startswith("macosx"):
    built = "macosx-" + platform.machine()
usual = sys.maxsize > 2**32 and platform.python_implementation() == "CPython"
usual = usual and not sysconfig.get_config_var("Py_GIL_DISABLED")
print(json.dumps([sys.executable, sys.version_info[:2], built, usual]))
"""
# Prints the requirements that have no marker, and those of the extras that are named.
NEEDS = """
import sys, tomllib
project = tomllib.load(open(sys.argv[1], "rb"))["project"]
extras = [need for extra in sys.argv[2:] for need in project["optional-dependencies"][extra]]
print(*[need for need in project["dependencies"] if ";" not in need], *extras, sep="\\n")
"""


def output(command, seconds=30):
    """What a program prints, or "" if it is missing, fails or hangs."""
    try:
        return os.fsdecode(
            subprocess.check_output(
                list(map(str, command)), stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL, timeout=seconds
            )
        )
    except (OSError, subprocess.SubprocessError):
        return ""


def succeeds(command):
    try:
        return subprocess.call(list(map(str, command)), cwd=str(ROOT)) == 0
    except OSError:
        return False


def probe(path):
    """The Python at `path`, or None unless it runs and can make an environment."""
    try:
        executable, version, platform, usual = json.loads(output([path, "-I", "-c", PROBE]))
    except ValueError:
        return None
    return Python(executable, tuple(version), platform, usual)


def runs_cavitygeo(python):
    return bool(python and python.usual and python.version >= (3, 11))


def runs_kernel(python):
    """The limits of the markers in pyproject.toml."""
    if not runs_cavitygeo(python) or python.platform == "win-arm64":
        return False
    return python.version <= ((3, 13) if python.platform == "macosx-x86_64" else (3, 14))


def python_in(folder):
    return Path(folder, "Scripts/python.exe" if WINDOWS else "bin/python")


def candidates():
    """Where Pythons may be, the likeliest first. Each place is asked only if those before had none that fits."""
    yield sys.executable
    if WINDOWS:
        for path in re.findall(r"[A-Za-z]:\\.*?\.exe(?=[ *\r]*$)", output(["py", "-0p"]), re.M | re.I):
            yield path
    for name in ("python3.13", "python3.12", "python3.14", "python3.11", "python3", "python"):
        for folder in os.get_exec_path():
            path = shutil.which(name, path=folder)
            if path:
                yield path
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    for pattern in (
        "versions/3.*/bin/python",
        "versions/3.*/python.exe",
        "pyenv-win/versions/3.*/python.exe",
    ):
        for path in sorted(pyenv.glob(pattern), reverse=True):
            yield str(path)
    listing = output(["uv", "python", "list", "--only-installed", "--output-format", "json"])
    for entry in json.loads(listing) if listing.startswith("[") else []:
        yield entry["path"]


def fetch(python):
    """A Python for the kernel, downloaded by uv into uv's own folder, or None. `python` is to run uv."""
    print("Looking for a download of Python {}, which STEP export can use.".format(FETCHED))
    # Windows on ARM runs x64 programs.
    wanted = "cpython-{}-windows-x86_64-none".format(FETCHED) if WINDOWS else FETCHED
    with tempfile.TemporaryDirectory() as folder:
        uv = [shutil.which("uv")]
        if not uv[0]:
            output([python, "-m", "venv", folder], 120)
            pip = [python_in(folder), "-m", "pip", "install", "--retries", "1", "--timeout", "15"]
            output(pip + ["--only-binary", ":all:", "uv"], 180)
            uv = [python_in(folder), "-m", "uv"]
        os.environ.setdefault("UV_HTTP_RETRIES", "0")
        output(uv + ["python", "install", "--no-bin", "--no-registry", wanted], 300)
        path = output(uv + ["python", "find", "--system", "--no-project", wanted]).strip()
    return probe(path) if path else None


def choose(existing):
    """The best Python to be had, or None. That of the `existing` environment wins a tie."""
    if runs_kernel(existing):
        return existing
    fallback = existing if runs_cavitygeo(existing) else None
    for path in candidates():
        python = probe(path)
        if runs_kernel(python):
            return python
        if not fallback and runs_cavitygeo(python):
            fallback = python
    fetched = fetch(fallback.path if fallback else sys.executable)
    if runs_kernel(fetched):
        return fetched
    print("None could be downloaded.")
    return fallback


def make_environment(python):
    if VENV.exists():
        if any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
            sys.exit("{} is not a Python environment. Rename it, then run this again.".format(VENV))
        if Path(sys.prefix).resolve() == VENV.resolve():
            sys.exit('.venv needs another Python, but is in use. Type "deactivate", then run this again.')
        print("Replacing .venv, whose Python is missing or does not suit.")
    if not succeeds([python.path, "-m", "venv", "--clear", VENV]):
        sys.exit("{} could not be made. Close the programs that use it, then run this again.".format(VENV))


def pip_install(*arguments):
    pip = [python_in(VENV), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    return succeeds(pip + ["--prefer-binary"] + list(arguments))


def install_with(extras):
    return pip_install("--editable", ".[{}]".format(",".join(extras)) if extras else ".")


def install_without_kernel(extras):
    """For a system that the markers admit but the kernel's wheels do not, such as an old macOS."""
    print("Trying again without the CAD kernel.")
    needs = output([python_in(VENV), "-c", NEEDS, ROOT / "pyproject.toml"] + extras).splitlines()
    return bool(needs) and pip_install(*needs) and pip_install("--no-deps", "--editable", ".")


def install_opengl():
    """The kernel needs the system's OpenGL library, which a Linux server may lack."""
    if WINDOWS or not shutil.which("apt-get") or "libGL.so.1" in output(["/sbin/ldconfig", "-p"]):
        return
    print("Installing the system package libgl1, which STEP export needs.")
    apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
    install = apt + ["install", "-y", "-qq", "--no-install-recommends", "libgl1"]
    if not (succeeds(apt + ["update", "-qq"]) and succeeds(install)):
        print("That failed. Everything but STEP works without it: add --only dxf to a build.")


def write_launcher():
    """A file to double-click. The page then works in the folder that the file lies in."""
    if WINDOWS:
        path = VENV.parent / "Start cavitygeo.cmd"
        lines = [
            "@echo off",
            'pushd "%~dp0"',
            '".venv\\Scripts\\python.exe" -m cavitygeo page %*',
            "if errorlevel 1 pause",
        ]
    else:
        path = VENV.parent / ("Start cavitygeo.command" if sys.platform == "darwin" else "Start cavitygeo.sh")
        lines = ["#!/bin/sh", 'cd "$(dirname "$0")" && exec .venv/bin/python -m cavitygeo page "$@"']
    path.write_bytes(("\r\n" if WINDOWS else "\n").join(lines + [""]).encode("ascii"))
    path.chmod(0o755)
    return path


def main(extras):
    if set(extras) - set(EXTRAS):
        print("Usage: python install.py [test] [lint] [bench]\nSets cavitygeo up in .venv, with those tools.")
        return 0 if extras in (["-h"], ["--help"]) else 2
    existing = probe(python_in(VENV))
    python = choose(existing)
    advice = "Install Python {}{} from https://www.python.org/downloads/ and run this again.".format(
        FETCHED, ' with the "64-bit" installer, not the ARM64 one,' if WINDOWS else ""
    )
    if not python:
        advice += " On Debian or Ubuntu, Python also needs: apt install python3-venv" * (not WINDOWS)
        sys.exit("cavitygeo needs a 64-bit Python 3.11 or later, and none was found. " + advice)
    if python is not existing:
        make_environment(python)
    elif not output([python.path, "-m", "pip", "--version"]):  # One made by uv has no pip.
        output([python.path, "-m", "ensurepip"], 120)
    print("Installing with Python {}.{}. The first time takes a few minutes.".format(*python.version))
    step = runs_kernel(python)
    if step:
        install_opengl()
    whole = install_with(extras + ["step"] if step else extras)
    if not whole and not (step and install_without_kernel(extras)):
        sys.exit("The installation failed; pip says why above. Check the network, then run this again.")
    # pip compiles what it copies, but not this folder. Where Python may not save that work, each start repeats it.
    output([python_in(VENV), "-m", "compileall", "-q", VENV.parent / "cavitygeo"], 120)
    print("Installed. The command is " + str(python_in(".venv").with_name("cavitygeo")))
    print('To open the design page, double-click "{}".'.format(write_launcher().name))
    if not whole:
        print("Everything works but STEP export, whose kernel could not be installed; pip says why above.")
    elif not step:
        print("Everything works but STEP export, which needs Python 3.11 to 3.14 (Intel Mac: to 3.13).")
        print(advice)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
