"""Designs and helpers that the tests share."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from cavitygeo import compensate, design_from_dict
from cavitygeo.cli import main

ROOT = Path(__file__).parent.parent
PROFILES = ROOT / "profiles"
REFERENCE = PROFILES / "kim-cavity-u.toml"
GEAR = {"teeth": 32, "module": 1.5, "thinning": 0.15, "face_width": 8}
RATES_U = {"diameter": 0.02224, "depth": 0.01115, "thickness_root": 0.01875, "thickness_tip": 0.00775}


def design(gear=None, name="gear", **sections):
    """The papers' gear with cavity U's rates, changed as given. A key set to None is left out."""
    keys = {key: value for key, value in (GEAR | (gear or {})).items() if value is not None}
    return design_from_dict({"gear": keys, "shrinkage": RATES_U} | sections, name=name)


def make(gear=None, **sections):
    return compensate(design(gear, **sections))


def random_gear(rng):
    """An ordinary gear, which every method can compensate."""
    module = float(rng.choice([0.3, 0.8, 1.5, 4]))
    roots = [{}, {"root": "full"}, {"root_radius": 0.15 * module}, {"root": "trochoid"}]
    return {
        "teeth": int(rng.integers(14, 120)),
        "module": module,
        "pressure_angle": rng.uniform(18, 24),
        "profile_shift": rng.uniform(-0.2, 0.3),
        "thinning": rng.uniform(0, 0.08) * module,
        "addendum": rng.uniform(0.8, 1.05),
        "tip_radius": float(rng.choice([0, 0.1])) * module,
    } | roots[rng.integers(4)]


def dense(outline, count=60):
    return np.concatenate([segment.sample(count) for segment in outline.half])


def shape_distance(one, other):
    return max(np.abs(one.distance(dense(other))).max(), np.abs(other.distance(dense(one))).max())


def run(*arguments):
    result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
    assert not re.search("\ufdd0|ufdd0", result.output), "A message's field was not written out."
    return result


def run_json(*arguments, status=0):
    result = run(*arguments, "--json")
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


def refusal(*arguments):
    """The one message of a command that must refuse its input."""
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, ""), result.output
    return result.stderr


def run_python(*arguments, cwd=None, **environment):
    """A fresh interpreter, for what only a whole process shows."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, cwd=cwd, env=os.environ | environment, check=False)


def program(*names):
    """The path of an outside program. Only CI insists on having it."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return path


def sentences(value):
    """The findings of a design or a scan, written out."""
    return tuple(map(str, value.findings))
