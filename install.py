"""Sets cavitygeo up in the folder .venv, on any system: python install.py [test] [lint]

It takes a Python that the CAD kernel supports, if it finds one or can fetch one. Otherwise it installs
everything but STEP. It ends by building a gear with the installed command. docs/install.md has the rest.
This file keeps to syntax that Python 2.7 reads, so that any Python gets a message.
"""

import sys

if sys.version_info < (3, 6):
    sys.exit("cavitygeo needs Python 3.11 or later. Get Python 3.13 at https://www.python.org/downloads/")

import json
import locale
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

# `path` is the installed program, and not an environment's link to it.
# `platform` is what the program was built for, which under emulation is not the computer's own.
Python = namedtuple("Python", "path version platform usual")
PROBE = """
import ensurepip, json, platform, sys, sysconfig, venv
built = sysconfig.get_platform()
if built.startswith("macosx"):
    built = "macosx-" + platform.machine()
usual = sys.maxsize > 2**32 and platform.python_implementation() == "CPython"
usual = usual and not sysconfig.get_config_var("Py_GIL_DISABLED")
print(json.dumps([getattr(sys, "_base_executable", sys.executable), sys.version_info[:2], built, usual]))
"""
# Prints the requirements that have no marker, and those of the extras that are named.
NEEDS = """
import sys, tomllib
project = tomllib.load(open(sys.argv[1], "rb"))["project"]
extras = [need for extra in sys.argv[2:] for need in project["optional-dependencies"][extra]]
print(*[need for need in project["dependencies"] if ";" not in need], *extras, sep="\\n")
"""
# The design that the installed command must build.
TRIAL_DESIGN = b"""
[gear]
teeth = 20
module = 1
face_width = 5

[shrinkage]
uniform = "2%"
"""
# These make uv trust the certificates that the system trusts. Before uv 0.11 only the second was known.
UV_SYSTEM_CERTIFICATES = {"UV_SYSTEM_CERTS": "1", "UV_NATIVE_TLS": "1"}

# What a program printed, and why it failed. `error` is "" if it did not.
Outcome = namedtuple("Outcome", "printed error")


def decoded(printed):
    """On Windows, some programs write to a pipe in UTF-8 and others in the ANSI code page."""
    try:
        return os.fsdecode(printed)
    except UnicodeDecodeError:
        return printed.decode(locale.getpreferredencoding(False), "replace")


def environment_with(settings):
    """The user's environment variables, and those of `settings` that the user has not set."""
    environment = dict(settings)
    environment.update(os.environ)
    return environment


def run(command, seconds=30, folder=None, settings=()):
    """Runs a program out of the user's sight."""
    try:
        done = subprocess.run(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            timeout=seconds,
            cwd=folder,
            env=environment_with(settings),
        )
    except subprocess.TimeoutExpired:
        return Outcome("", "{} did not end within {} seconds.".format(command[0], seconds))
    except OSError as error:
        return Outcome("", "{} could not be started: {}.".format(command[0], error.strerror))
    if done.returncode:
        status = "{} ended with status {}.".format(command[0], done.returncode)
        return Outcome("", decoded(done.stderr).strip() or status)
    return Outcome(decoded(done.stdout), "")


def output(command, seconds=30):
    """What a program prints, or "" if it is missing, fails or hangs."""
    return run(command, seconds).printed


def succeeds(command, settings=()):
    """Runs a program in the user's sight."""
    try:
        return subprocess.call(list(map(str, command)), cwd=str(ROOT), env=environment_with(settings)) == 0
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


def system_trust_for_pip(folder):
    """The variables that make pip in the environment `folder`, and the pips that it starts, trust as the system does.

    A company's proxy shows a certificate that only the system trusts. pip asks the system by itself from 24.2,
    and from 23.3 if it is told to.
    """
    version = output([python_in(folder), "-c", "import pip; print(pip.__version__)"])
    must_be_told = (23, 3) <= tuple(map(int, re.findall(r"\d+", version)[:2])) < (24, 2)
    return {"PIP_USE_FEATURE": "truststore"} if must_be_told else {}


def download(uv, wanted):
    """Has uv download a Python. Returns uv's error, or ""."""
    command = uv + ["python", "install", "--no-bin", "--no-registry", wanted]
    settings = {"UV_HTTP_RETRIES": "0"}
    error = run(command, 300, settings=settings).error
    if "certificate" in error.lower():
        settings.update(UV_SYSTEM_CERTIFICATES)
        error = run(command, 300, settings=settings).error
    return error


def fetch(python):
    """A Python for the kernel, downloaded by uv into uv's own folder, or None. `python` is to run uv."""
    print("Looking for a download of Python {}, which STEP export can use.".format(FETCHED))
    # Windows on ARM runs x64 programs.
    wanted = "cpython-{}-windows-x86_64-none".format(FETCHED) if WINDOWS else FETCHED
    with tempfile.TemporaryDirectory() as folder:
        uv, error = [shutil.which("uv")], ""
        if not uv[0]:
            uv = [python_in(folder), "-m", "uv"]
            pip = [python_in(folder), "-m", "pip", "install", "--retries", "1", "--timeout", "15"]
            pip += ["--only-binary", ":all:", "uv"]
            error = run([python, "-m", "venv", folder], 120).error
            error = error or run(pip, 180, settings=system_trust_for_pip(folder)).error
        error = error or download(uv, wanted)
        found = run(uv + ["python", "find", "--system", "--no-project", wanted])
    fetched = probe(found.printed.strip()) if found.printed else None
    if not runs_kernel(fetched):
        print("None could be downloaded. " + (error or found.error))
        return None
    return fetched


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
    return fetch(fallback.path if fallback else sys.executable) or fallback


def was_moved():
    """Whether .venv was made elsewhere. Its `activate` and all its commands then still name that place."""

    def unquoted(text):
        return os.path.normcase(re.sub(r"""['"\\]""", "", text))

    try:
        script = python_in(VENV).with_name("activate.bat" if WINDOWS else "activate").read_bytes()
    except OSError:
        return False
    # The path follows "=", or "(" in uv's batch file. It must not pass as the end of a longer one.
    return not re.search("[=(]" + re.escape(unquoted(str(VENV))), unquoted(decoded(script)))


def make_environment(python, reason):
    if VENV.exists():
        if any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
            sys.exit("{} is not a Python environment. Rename it, then run this again.".format(VENV))
        if Path(sys.prefix).resolve() == VENV.resolve():
            sys.exit(
                '.venv must be replaced, since {}, but it is in use. Type "deactivate", then run this again '
                "with the system's Python.".format(reason)
            )
        print("Replacing .venv, since {}.".format(reason))
    if not succeeds([python.path, "-m", "venv", "--clear", VENV]):
        sys.exit("{} could not be made. Close the programs that use it, then run this again.".format(VENV))


def link_by_relative_path():
    """Rewrites the .pth file by which .venv finds this folder, so that it holds only dots and slashes.

    It comes with the full path in UTF-8, and Python before 3.12.4 reads it in the locale's code page. With a
    name beyond ASCII in that path, Python then misses the folder, or does not start at all.
    """
    for packages in ("Lib/site-packages", "lib/python*/site-packages"):
        for link in VENV.glob(packages + "/*cavitygeo.pth"):
            link.write_bytes(os.path.relpath(str(VENV.parent), str(link.parent)).encode("ascii") + b"\n")


def pip_install(*arguments):
    pip = [python_in(VENV), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    command = pip + ["--prefer-binary"] + list(arguments)
    try:
        if succeeds(command):
            return True
        # Not at first, since pip then fails on a server that is named by its IP address.
        settings = system_trust_for_pip(VENV)
        if settings:
            print("Trying again with the certificates that the system trusts.")
        return bool(settings) and succeeds(command, settings)
    finally:
        link_by_relative_path()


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


def trial_build(name):
    """Has the installed command build the file `name`, and returns why it could not, or "".

    It runs in another folder, since in this one Python would find cavitygeo even if nothing were installed.
    """
    command = [python_in(VENV).with_name("cavitygeo.exe" if WINDOWS else "cavitygeo"), "build", "trial.toml"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "trial.toml").write_bytes(TRIAL_DESIGN)
        # A virus scanner may take minutes over the libraries when they are first loaded.
        error = run(command + ["--only", name, "--out", "built"], 600, folder).error
        if not error and not Path(folder, "built", "trial-" + name).is_file():
            return "{} wrote no file.".format(command[0])
    return error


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
    link_by_relative_path()  # An earlier install may have left a Python that cannot start.
    existing = probe(python_in(VENV))
    python = choose(existing)
    advice = "Install Python {}{} from https://www.python.org/downloads/ and run this again.".format(
        FETCHED, ' with the "64-bit" installer, not the ARM64 one,' if WINDOWS else ""
    )
    if not python:
        advice += " On Debian or Ubuntu, Python also needs: apt install python3-venv" * (not WINDOWS)
        sys.exit("cavitygeo needs a 64-bit Python 3.11 or later, and none was found. " + advice)
    if python is not existing:
        make_environment(python, "its Python is missing or does not suit")
    elif was_moved():
        make_environment(python, "this folder was moved or copied")
    elif run([python_in(VENV), "-c", "import pip"]).error:  # One made by uv has no pip.
        run([python_in(VENV), "-m", "ensurepip"], 120)
    print("Installing with Python {}.{}. The first time takes a few minutes.".format(*python.version))
    step = runs_kernel(python)
    if step:
        install_opengl()
    whole = install_with(extras + ["step"] if step else extras)
    if not whole and not (step and install_without_kernel(extras)):
        sys.exit(
            "The installation failed; pip says why above. Check the network, then run this again. "
            "If pip names a certificate or a proxy, see docs/install.md."
        )
    # pip compiles what it copies, but not this folder. Where Python may not save that work, each start repeats it.
    output([python_in(VENV), "-m", "compileall", "-q", VENV.parent / "cavitygeo"], 120)
    error = trial_build("cavity.dxf")
    if error:
        sys.exit(
            "The installation failed: its command cannot build a gear.\n{}\n"
            "Delete the folder .venv and run this again, or see docs/install.md.".format(error)
        )
    step_error = trial_build("insert.step") if step and whole else ""
    print("Installed. The command is " + str(python_in(".venv").with_name("cavitygeo")))
    print('To open the design page, double-click "{}".'.format(write_launcher().name))
    if not whole:
        print("Everything works but STEP export, whose kernel could not be installed; pip says why above.")
    elif not step:
        print("Everything works but STEP export, which needs Python 3.11 to 3.14 (Intel Mac: to 3.13).")
        print(advice)
    elif step_error:
        print("Everything works but STEP export, which failed when it was tried.\n" + step_error)
    return 0


if __name__ == "__main__":
    if sys.version_info >= (3, 7):  # The code page of a log file may lack the letters of a path.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
