"""Compound gears for the tests, and a check of their release that moves the part through the steel."""

import math
import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely
import tomli_w
from shapely import affinity

from cavitygeo import InputError, compensate, load_design, show
from cavitygeo.api.files.build import Build

WHEEL = {"teeth": 30, "module": 1, "face_width": 4}
PINION = {"teeth": 14, "module": 1, "face_width": 6, "profile_shift": 0.3}
RING = {"teeth": 40, "module": 0.5, "face_width": 3, "internal": True, "outer_diameter": 25}


def write(*stages, name="drive", **top):
    """A file of stages named a, b, c... Each is the keys of [gear], or whole sections, and perhaps an angle."""
    rows = []
    for letter, stage in zip("abcdef", stages, strict=False):
        keys = {key: value for key, value in stage.items() if key != "angle"}
        sections = {"shrinkage": {"uniform": "2%"}} | (keys if "gear" in keys else {"gear": keys})
        Path(f"{letter}.toml").write_text(tomli_w.dumps(sections), encoding="utf-8")
        rows.append({"design": f"{letter}.toml", "angle": stage.get("angle", 0)})
    path = Path(f"{name}.toml")
    path.write_text(tomli_w.dumps(top | {"stage": rows}), encoding="utf-8")
    return path


def helical(gear, lead, hand="right"):
    """With the helix angle that gives this lead."""
    angle = math.degrees(math.asin(math.pi * gear["module"] * gear["teeth"] / lead))
    return gear | {"helix_angle": angle, "hand": hand}


def _filled(stage, z):
    """The outside and the hole of the plastic that fills a stage's steel, at this height in its plate."""
    factor = stage.sweep.factor(z)
    teeth = shapely.Polygon(stage.cavity_outline.moved(complex(factor)).points(0.002))
    if stage.part.internal:
        return shapely.Point(0, 0).buffer(stage.design.rim_diameter / 2, 128), teeth
    return teeth, shapely.Point(0, 0).buffer((stage.design.body.bore_diameter or 0) / 2 * 1.02, 128)


def collides(mold, half, steps=6):
    """Whether the part, moved as this half's JSON says, cuts into that half's steel by over 0.02 mm."""
    sign = 1 if half["direction"] == "+z" else -1
    rate = half["turn"] / half["stroke"] if half["stroke"] else 0
    slices = [
        (name, low + z, *_filled(stage, z))
        for (name, stage), (low, high) in zip(mold.stages.items(), pairwise(mold.levels), strict=True)
        for z in (0, (high - low) / 2, high - low)
    ]
    for i, (_, start, outside, hole) in enumerate(slices):
        plastic = (outside - hole).buffer(-0.02)
        for name, end, cavity, core in (slices[i + 1 :] if sign > 0 else slices[:i][::-1])[:steps]:
            moved = affinity.rotate(plastic, rate * abs(end - start), (0, 0))
            if name in half["plates"] and not cavity.contains(moved):
                return True
            if name in half["cores"] and core.intersects(moved):
                return True
    return False


def random_compound(seed):
    """Writes two to four stages of any kind to the current folder, most of them narrowing from one of them."""
    rng = np.random.default_rng([seed, 12])

    def pick(*options):
        return options[rng.integers(len(options))]

    count, size = pick(2, 2, 2, 3, 3, 4), 10 ** rng.uniform(0.8, 2)
    widest, lead, bore = rng.integers(count), size * rng.uniform(5, 30), size * rng.uniform(0.05, 0.15)
    stages, inch = [], rng.random() < 0.15
    for i in range(count):
        diameter = size * pick(0.65, 0.65, 0.65, 0.93, rng.uniform(0.5, 1.2)) ** abs(i - widest)
        teeth = int(rng.integers(10, 50))
        gear = {"teeth": teeth, "module": max(0.1, diameter / teeth), "root": pick("none", "full")}
        gear["face_width"] = size * rng.uniform(0.05, 0.4)
        if rng.random() < 0.35:
            gear = helical(gear, lead * pick(1, 1, 1.3), pick("right", "right", "left"))
        if rng.random() < 0.15:
            gear |= {"internal": True, "outer_diameter": 1.25 * diameter + 4 * gear["module"]}
        elif given := pick(bore, bore, bore, 0.7 * bore, 0):
            gear["bore_diameter"] = given
        rates = {"uniform": 0.02} | pick({}, {}, {"axial": rng.uniform(0, 0.03)})
        cavity = pick({}, {}, {}, {"taper": diameter * rng.uniform(-0.03, 0.03)})
        stages.append(
            {"gear": gear, "shrinkage": rates, "cavity": cavity, "angle": pick(0, rng.uniform(-360, 360))}
        )
    insert = pick(
        {},
        {},
        {"width": size * rng.uniform(1.3, 2.5), "length": size * rng.uniform(1.3, 2.5)},
        {
            "outer_diameter": 2.2 * size,
            "head_diameter": 2.5 * size,
            "head_height": 0.04 * size,
            "flat": 1.15 * size,
        },
        {"dowel_diameter": size * rng.uniform(0.03, 0.3), "dowel_count": int(rng.integers(1, 7))},
    )
    if inch:
        return write(*stages, name=f"sweep-{seed}", units="inch")
    return write(*stages, name=f"sweep-{seed}", insert=insert)


def outcome(seed):
    """Says whether the gear was built or refused; anything else raises."""
    try:
        design = load_design(random_compound(seed))
        mold, release = compensate(design), show(design).data["release"]
        if not any("against its cavity.taper" in warning for warning in mold.warnings):
            assert not collides(mold, release["lower"])
            assert not collides(mold, release["upper"])
        assert len({plate.dowels for plate in mold.plates.values()}) == 1
        assert len({plate.body for plate in mold.plates.values()}) == 1
        if seed % 50 == 47:
            files = Build(mold, None, ["dxf", "step"])
            assert all(map(files.make, files.wanted))
    except InputError as error:
        assert re.search(r"\b(gear|cavity|shrinkage|export|edm|insert|stage)\.[a-z_]+", str(error)), error
        return "refused"
    return "built"
