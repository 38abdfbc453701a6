"""A release's interface as facts, one a line. Later releases may add facts, and lose none."""

import inspect
import json
import os
import re
import shutil
from pathlib import Path

import ezdxf
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import cavitygeo
from releases import command, stored

SCAN_SPACING = 0.05  # mm
BURR_RADIUS = 0.2  # mm
STRAY_SIGMAS = 100


def kind(value):
    if type(value).__module__.startswith("cavitygeo"):
        return "an object"  # The name of a class that is not public may change.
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


def flag_facts(release):
    for name in release.commands:
        text = command(name, "--help")[1]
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


def run_facts(release, results):
    for name, line in release.runs.items():
        before = set(Path().rglob("*.*"))
        status, text = command(*line.split())
        yield f"status {name}: {status}"
        if "--json" in line and text:
            data = results[name] = json.loads(text)
            yield from (f"json {name}: {key}" for key in keys(data))
            for key in release.defaults.get(name, ()):
                yield f"flag {name}: by default {key} is {data.get(key)}"
        for path in set(Path().rglob("*.*")) - before:
            yield f"file {name}: {path.as_posix()}"
            if path.suffix == ".dxf":
                yield from (f"layer {path.name}: {e.dxf.layer}" for e in ezdxf.readfile(path).modelspace())
            if path.suffix == ".json":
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


def name_facts():
    for name in cavitygeo.__all__:
        value = getattr(cavitygeo, name)
        yield f"api {name}"
        if inspect.isfunction(value):
            yield from signature_facts(name, value)
        elif inspect.isclass(value) and issubclass(value, Exception):
            yield from (f"api {name}: is a {base.__name__}" for base in value.__mro__)


def member_facts(release, classes):
    """`classes` are the names of all public classes so far. A member of one of those is listed with the first."""
    names = {name: getattr(cavitygeo, name) for name in cavitygeo.__all__}
    for name, entry in release.classes.items():
        value = eval(entry["value"], names)
        assert isinstance(value, names[name]), name
        for member in entry["members"].split():
            if not hasattr(value, member):
                continue
            found = getattr(value, member)
            if callable(found):
                yield from signature_facts(f"{name}.{member}", found)
            else:
                public = (each for each in classes if isinstance(found, names[each]))
                yield f"api {name}.{member}: is {next(public, kind(found))}"


def write_scan(name, design, of="part", heights=(), ovality=0.0, noise=0.0, burr=0.0):
    """A simulated scan of a design's nominal part or of its cavity. All lengths are mm."""
    mold = cavitygeo.compensate(cavitygeo.load_design(design))
    outline = mold.part_outline if of == "part" else mold.cavity_outline
    points = np.array(outline.polygon().exterior.segmentize(SCAN_SPACING).coords) @ [1, 1j]
    points *= 1 + ovality / 4 * np.cos(2 * np.angle(points)) / np.abs(points)
    on_burr = np.abs(points - points[np.abs(points).argmax()]) < BURR_RADIUS
    points *= 1 + burr * on_burr / np.abs(points)
    scatter = np.random.default_rng(list(name.encode()))
    rows = []
    for height in heights or [None]:
        level = points + scatter.normal(0, noise, (len(points), 2)) @ [1, 1j]
        # One true stray gives the keys on strays a value, wherever a release draws the limit of its noise.
        stray = (len(level) + len(rows)) // 5
        level[stray] += STRAY_SIGMAS * noise * np.sign(level[stray]) * (1 + 1j)
        if height and mold.part.lead:
            turns = height / abs(mold.part.lead) * (1 if mold.part.hand == "right" else -1)
            level *= np.exp(2j * np.pi * turns)
        ending = "\n" if height is None else f" {height}\n"
        rows += [f"{point.real:.5f} {point.imag:.5f}{ending}" for point in level]
    Path(name).write_text("".join(rows), encoding="ascii")


def leave_pictures_blank():
    """Painting them would take much of the time, and only their names are facts."""
    paint = Figure.savefig

    def save(figure, stream, **options):
        if options.get("format") == "png":
            Image.new("L", (1, 1)).save(stream, "png")
        else:
            paint(figure, stream, **options)

    Figure.savefig = save


def gather(releases):
    """The facts of the cavitygeo that is imported, and the JSON of each run. It fills the working folder."""
    os.environ |= {"CAVITYGEO_RECORDS": str(Path("records").resolve()), "COLUMNS": "100"}
    leave_pictures_blank()
    Path("stored").mkdir()
    facts, results, classes = set(name_facts()), {}, []
    for release in releases:
        for path in stored(release.inputs):
            if path.is_dir():
                shutil.copytree(path, path.name)
            else:
                shutil.copy(path, ".")
        for path in Path().glob("record-*.toml"):
            shutil.copy(path, "stored")  # A folder of records alone.
        for name, keywords in release.scans.items():
            write_scan(name, **keywords)
        classes += release.classes
        facts |= {*flag_facts(release), *run_facts(release, results), *member_facts(release, classes)}
    return facts, results
