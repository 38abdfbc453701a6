"""Resolves the dependencies for each system and Python from wheels alone. It installs nothing.

Needs uv: pip install uv, then python benchmarks/wheels.py [EXTRA...]. Exits with status 1 if one fails.
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
CRASHING_CASADI = (3, 8)  # On Windows, from this version on: see pyproject.toml.
SYSTEMS = {
    "Windows x64": "x86_64-pc-windows-msvc",
    "Windows ARM": "aarch64-pc-windows-msvc",
    "macOS 14 Intel": "x86_64-apple-darwin",
    "macOS 14 ARM": "aarch64-apple-darwin",
    "Linux x64": "x86_64-manylinux_2_35",
    "Linux ARM": "aarch64-manylinux_2_35",
}


def resolve(system: str, python: str) -> str:
    command = [sys.executable, "-m", "uv", "pip", "compile", str(PROJECT), "--only-binary", ":all:"]
    command += ["--python-platform", SYSTEMS[system], "--python-version", python, "--python", sys.executable]
    command += ["--no-header", "--no-annotate", *(f"--extra={extra}" for extra in sys.argv[1:])]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)
    if done.returncode:
        print(f"{system}, Python {python}: {done.stderr}", file=sys.stderr)
        return "fails"
    casadi = re.search(r"^casadi==(\d+)\.(\d+)", done.stdout, re.MULTILINE)
    if "Windows" in system and casadi and tuple(map(int, casadi.groups())) >= CRASHING_CASADI:
        print(f"{system}, Python {python}: {casadi[0]} would crash Python as it ends.", file=sys.stderr)
        return "fails"
    return "all" if "cadquery-ocp==" in done.stdout else "no STEP"


if __name__ == "__main__":
    with ThreadPoolExecutor(3) as pool:
        jobs = {system: [pool.submit(resolve, system, python) for python in PYTHONS] for system in SYSTEMS}
    rows = [[system, *(job.result() for job in row)] for system, row in jobs.items()]
    for row in [["System", *PYTHONS], ["---"] * (len(PYTHONS) + 1), *rows]:
        print("|", " | ".join(row), "|")
    sys.exit(any("fails" in row for row in rows))
