"""What the first release, commit 4b81a80, offered is still there, and what it stored still opens whole.

stored/release-1/listing.txt is what this file prints when it is run in an empty folder with that commit on
PYTHONPATH: one fact a line. Later releases may add facts, and lose none. Only public interfaces are used.
"""

import contextlib
import inspect
import io
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path

import ezdxf
import pytest

import cavitygeo

STORED = next(
    folder / "stored" for folder in Path(__file__).resolve().parents if (folder / "stored").is_dir()
)
INPUTS = ("design-1.toml", "record-1.toml", "simulated-sheet-1.csv", "cavity-1.dxf")
INPUTS += ("release-1/shop.toml", "release-1/trial.toml")
COMMANDS = "new show build compare recut sheet fit inspect records mesh capacity stress"
RUNS = {
    "version": "--version",
    "new": "new new.toml",
    "new, existing": "new new.toml",
    "new, forced": "new new.toml --force",
    "unknown flag": "show new.toml --no-such-flag",
    "missing file": "show missing.toml",
    "bad value": "show new.toml --set gear.teeth=1",
    "show": "show shop.toml --json",
    "show design-1": "show design-1.toml --json",
    "build": "build shop.toml --json",
    "build several": "build design-1.toml new.toml --only csv --only cavity.json --out several --json",
    "compare": "compare design-1.toml --one-rate 2.14% --json",
    "recut": "recut cavity-1.dxf shop.toml --json",
    "recut, smaller": "recut shop.toml shop.toml --set shrinkage.uniform=1% --out smaller --json",
    "sheet": "sheet design-1.toml --out blank.csv --json",
    "sheet, workbook": "sheet design-1.toml --out blank.xlsx --parts 2 --teeth 2 --heights 5 --force --json",
    "fit": "fit trial.toml simulated-sheet-1.csv --next next.toml --save kept --material POM --conditions dry --json",
    "fit scan": "fit design-1.toml scan.txt --table --units mm --out scanned --json",
    "inspect": "inspect design-1.toml scan.txt --json",
    "inspect cavity-1": "inspect shop.toml cavity-1.dxf --cavity --datum origin --json",
    "records": "records --near next.toml --json",
    "records, stored": "records --folder stored --material POM --search test --module 1.5 --teeth 32 --json",
    "mesh": "mesh shop.toml --out running --json",
    "mesh, binding": "mesh shop.toml --set mate.center_distance=23.7 --out binding --json",
    "capacity": "capacity shop.toml --json",
    "stress": "stress shop.toml --out stressed --json",
}
# Defaults that --help does not print, by the run and key in which they show.
DEFAULTS = {"inspect": ("datum", "against", "probe_radius"), "fit scan": ("probe_radius",)}
MEMBERS = {
    "Design": "name part shrinkage face_width",
    "Mold": "design part cavity part_outline cavity_outline warnings insert_solid part_solid electrode_solid",
    "Gear": "teeth module pressure_angle profile_shift thinning tooth_thickness clearance tip_diameter "
    "root_diameter pitch_diameter base_diameter",
    "Shrinkage": "diameter depth thickness_root thickness_tip thickness_table axial",
    "Prediction": "flank_error tooth_thickness_error tip_diameter_error root_diameter_error diameters "
    "flank_deviation",
    "Outline": "teeth form_diameter points polygon",
    "BuildResult": "files warnings data",
}


def command(line):
    """The exit status and output of `python -m cavitygeo`, run in this process to save the imports."""
    sys.argv, out, status = ["cavitygeo", *line.split()], io.StringIO(), 0
    with contextlib.redirect_stdout(out):
        try:
            runpy.run_module("cavitygeo", run_name="__main__")
        except SystemExit as end:
            status = end.code or 0
    return status, out.getvalue()


def kind(value):
    return (
        "number" if isinstance(value, int | float) and not isinstance(value, bool) else type(value).__name__
    )


def keys(value, path=""):
    if path and value is not None:
        yield f"{path} is {kind(value)}"
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from keys(inner, f"{path}[]")


def flag_facts():
    for name in COMMANDS.split():
        text = command(f"{name} --help")[1]
        arguments = re.sub(r"\[.*?\]", "", text.splitlines()[0]).split()[3:]
        yield f"flag {name}: needs {len(arguments)} arguments"
        if "..." in text.splitlines()[0]:
            yield f"flag {name}: takes several files"
        for entry in re.split(r"\n  (?=-)", text.partition("Options:")[2])[1:]:
            head, words = re.split(r"  |\n", entry)[0], " ".join(entry.split())
            for flag in re.findall(r"(?:^|, )(--?[a-z-]+)", head):
                yield f"flag {name} {flag}: takes {'no' if head.split()[-1].startswith('-') else 'a'} value"
                yield f"flag {name} {flag}: {'required' if 'required]' in words else 'optional'}"
                for default in re.findall(r"\[default: ([^;\]]+)", words):
                    yield f"flag {name} {flag}: defaults to {default}"
                for choices in re.findall(r"\[(\S+\|\S+)\]", head):
                    yield from (f"flag {name} {flag}: may be {each}" for each in choices.lower().split("|"))


def run_facts(results):
    for name, line in RUNS.items():
        before = set(Path().rglob("*.*"))
        status, text = command(line)
        yield f"status {name}: {status}"
        if "--json" in line and text:
            data = results[name] = json.loads(text)
            yield from (f"json {name}: {key}" for key in keys(data))
            yield from (f"flag {name}: by default {key} is {data.get(key)}" for key in DEFAULTS.get(name, ()))
        for path in set(Path().rglob("*.*")) - before:
            yield f"file {name}: {path.as_posix()}"
            if path.suffix == ".dxf":
                yield from (f"layer {path.name}: {e.dxf.layer}" for e in ezdxf.readfile(path).modelspace())
            if path.name == "shop-cavity.json":
                yield from (f"json {path.name}: {key}" for key in keys(json.loads(path.read_bytes())))


def signature_facts(name, function):
    parameters = inspect.signature(function).parameters.values()
    required = [
        p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]
    yield f"api {name}: requires {required}"
    for place, p in enumerate(parameters):
        if p.kind is not p.POSITIONAL_ONLY:
            yield f"api {name}: takes {p.name} by name"
        if p.kind is not p.KEYWORD_ONLY:
            yield f"api {name}: takes {p.name} in place {place}"
        if p.default is not p.empty:
            yield f"api {name}: {p.name} defaults to {p.default!r}"


def api_facts():
    for name in cavitygeo.__all__:
        value = getattr(cavitygeo, name)
        yield f"api {name}"
        if inspect.isfunction(value):
            yield from signature_facts(name, value)
        elif inspect.isclass(value) and issubclass(value, Exception):
            yield from (f"api {name}: is a {base.__name__}" for base in value.__mro__)
    mold = cavitygeo.compensate(cavitygeo.load_design("design-1.toml"))
    values = [
        mold.design,
        mold,
        mold.cavity,
        mold.design.shrinkage,
        cavitygeo.predict(mold),
        mold.cavity_outline,
    ]
    values.append(cavitygeo.build(mold, "api", only=["csv"]))
    for (name, members), value in zip(MEMBERS.items(), values, strict=True):
        assert isinstance(value, getattr(cavitygeo, name))
        for member in filter(lambda member: hasattr(value, member), members.split()):
            found = getattr(value, member)
            if callable(found):
                yield from signature_facts(f"{name}.{member}", found)
            else:
                public = (each for each in MEMBERS if isinstance(found, getattr(cavitygeo, each)))
                yield f"api {name}.{member}: is {next(public, kind(found))}"


def print_facts():
    os.environ |= {"CAVITYGEO_RECORDS": str(Path("records").resolve()), "COLUMNS": "100"}
    Path("stored").mkdir()
    shutil.copy(STORED / "record-1.toml", "stored")
    for name in INPUTS:
        shutil.copy(STORED / name, ".")
    points = cavitygeo.compensate(cavitygeo.load_design("design-1.toml")).part_outline.polygon().exterior
    rows = "".join(f"{x:.5f} {y:.5f}\n" for x, y in points.segmentize(0.05).coords)
    Path("scan.txt").write_text(rows, encoding="ascii")
    results = {}
    facts = {*flag_facts(), *run_facts(results), *api_facts()}
    Path("results.json").write_text(json.dumps(results), encoding="ascii")
    print("\n".join(sorted(facts)))


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    """The facts of the current code, and the JSON of each run."""
    folder = tmp_path_factory.mktemp("released")
    done = subprocess.run([sys.executable, "-P", __file__], capture_output=True, cwd=folder, check=False)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return set(done.stdout.decode().splitlines()), json.loads((folder / "results.json").read_bytes())


def test_every_released_fact_still_holds(today):
    released = (STORED / "release-1" / "listing.txt").read_text(encoding="ascii").splitlines()
    assert {fact.split()[0] for fact in released} == {"api", "file", "flag", "json", "layer", "status"}
    if not find_spec("OCP") and not os.environ.get("CI"):
        released = [fact for fact in released if ".step" not in fact]
    lost = [fact for fact in released if fact not in today[0]]
    assert not lost, "\n".join(lost)

    # One test, since workers in parallel would each repeat the runs.
    check_stored_files_open_whole(today[1])


def check_stored_files_open_whole(results):
    record = tomllib.loads((STORED / "record-1.toml").read_text(encoding="utf-8"))
    (listed,) = (each for each in results["records, stored"]["records"] if each["name"] == "record-1")
    for key, value in record.items():
        assert (
            {k: listed[key][k] for k in value} == value if isinstance(value, dict) else listed[key] == value
        )

    shown = results["show design-1"]
    assert [shown["part"][key] for key in ("teeth", "module", "face_width")] == [32, 1.5, 8]
    assert shown["method"] == "direct"
    assert {key: shown["shrinkage"][key] for key in record["shrinkage"]} == record["shrinkage"]
    shop = tomllib.loads((STORED / "release-1" / "shop.toml").read_text(encoding="utf-8"))
    assert results["build"]["inputs"] == shop

    assert results["fit"]["samples"]["readings"] == 7  # A diameter, a depth and five thicknesses.
    assert results["fit"]["shrinkage"]["diameter"] == pytest.approx(1 - 50.956223 / (51 / 0.9786), abs=1e-5)

    steel = results["inspect cavity-1"]["measured"]
    assert (steel["teeth"], steel["tip_diameter"]) == (18, pytest.approx(20 / 0.98, abs=3e-4))
    recut = results["recut"]
    assert recut["steel_safe"]
    assert max(recut["max_removed"], recut["max_missing"]) < 3e-4
    assert 0 < recut["wall"] < (40 - 20 / 0.98) / 2  # The dowel holes were read too.


if __name__ == "__main__":
    print_facts()
