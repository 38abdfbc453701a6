"""The pair's geometry, against published values and against outlines turned until they touch."""

import math
import re

import numpy as np
import pytest
import shapely
from designs import PROFILES, REFERENCE, design, make, refusal, run_json, run_python
from scipy.optimize import brentq
from shapely import affinity

import cavitygeo
from cavitygeo import predict
from cavitygeo.service.drive import Drive

PAIR = PROFILES / "gear-pair.toml"


def checked(gear=None, **sections):
    return cavitygeo.mesh(design(gear, **sections)).data


def play(drive, distance, growth=(0, 0), turns=(0,)):
    """The least arc through which the mate can turn between its two touches, with the gear held."""
    gear, mate = (
        affinity.scale(outline.polygon(2e-5), 1 + g, 1 + g, origin=(0, 0))
        for outline, g in zip(drive.outlines, growth, strict=True)
    )
    z1, z2 = drive.pair.gear.teeth, drive.pair.mate.teeth
    window, plays = (distance * z1 / (z1 + z2) - 8, -12, distance * z1 / (z1 + z2) + 8, 12), []
    for turn in turns:
        held = shapely.clip_by_rect(affinity.rotate(gear, turn, (0, 0), True), *window)
        shapely.prepare(held)

        def touching(angle, turn=turn, held=held):
            turned = affinity.rotate(mate, math.pi + math.pi / z2 - turn * z1 / z2 + angle, (0, 0), True)
            return held.intersects(shapely.clip_by_rect(affinity.translate(turned, distance), *window)) - 0.5

        plays.append(sum(abs(brentq(touching, 0, side / z2, xtol=1e-7)) for side in (-1, 1)))
    return min(plays) * distance * z2 / (z1 + z2)


def test_khks_pair():
    gear = {"teeth": 12, "module": 3, "profile_shift": 0.6, "thinning": 0, "tip_diameter": 44.840}
    data = checked(gear, mate={"teeth": 24, "profile_shift": 0.36, "tip_diameter": 79.400})
    assert (data["center_distance"], data["working_pressure_angle"]) == pytest.approx(
        (56.4999, 26.0886), abs=1e-4
    )
    assert (data["contact_ratio"], data["backlash"]) == (
        pytest.approx(1.202, abs=1e-3),
        pytest.approx(0, abs=1e-9),
    )
    assert data["tip_clearance"] == pytest.approx(0.75, abs=1e-3)
    assert data["runs"]


@pytest.mark.parametrize(
    ("gear", "mate"),
    [
        ({}, {"teeth": 21, "thinning": 0.05}),
        ({"teeth": 13, "profile_shift": 0.4, "root": "trochoid"}, {"teeth": 30, "center_distance": 33.0}),
    ],
)
def test_backlash_is_the_play_of_the_outlines(gear, mate):
    data = checked(gear, mate=mate)
    turned = play(Drive(design(gear, mate=mate)), data["center_distance"], turns=(0, 0.05))
    assert data["backlash"] == pytest.approx(turned, abs=1e-4)


@pytest.mark.parametrize(("material", "growth"), [("pom", 104.4e-6 * 50 + 0.001), ("steel", 12e-6 * 50)])
def test_hot_backlash_is_the_play_of_the_grown_outlines(material, growth):
    mate = {"teeth": 24, "thinning": 0.15, "material": material, "center_distance_tolerance": 0.03}
    sections = {"mate": mate, "service": {"temperature": 70, "housing_material": "steel"}}
    data = checked({"material": "pom"}, **sections)
    distance = (42 - 0.03) * (1 + 12e-6 * 50)
    turned = play(
        Drive(design(None, **sections)), distance, (104.4e-6 * 50 + 0.001, growth), np.linspace(0, 0.196, 9)
    )
    assert data["least_backlash"] == pytest.approx(turned, abs=0.002)


def test_the_backlash_formula_of_the_manual():
    mate = {"teeth": 24, "thinning": 0.1, "material": "steel", "center_distance": 42.1}
    data = checked({"material": "pom"}, mate=mate, service={"temperature": 70, "housing_expansion": 20e-6})
    state, alpha, g1, g2 = data["conditions"][1], math.radians(20), 104.4e-6 * 50 + 0.001, 12e-6 * 50
    a, db1, db2 = 42.1 * (1 + 20e-6 * 50), 48 * math.cos(alpha) * (1 + g1), 36 * math.cos(alpha) * (1 + g2)
    working = math.acos((db1 + db2) / (2 * a))
    tight = math.tan(alpha) - alpha - (0.15 * (1 + g1) + 0.1 * (1 + g2)) * math.cos(alpha) / (db1 + db2)
    mismatch = 1.5 * (g1 - g2) * math.pi * 1.5 * math.cos(alpha) / math.cos(working)
    assert state["backlash"] == pytest.approx(2 * a * (math.tan(working) - working - tight) - mismatch)


def test_binding_exits_1_and_both_remedies_just_work():
    hot = ("--set", "service.temperature_max=110", "--set", "mate.dedendum=1.5", "--set", "gear.dedendum=1.5")
    data = run_json("mesh", PAIR, *hot, status=1)
    assert "bind at 110 °C" in data["warnings"][0]
    for key, limit in re.findall(r"(\w+\.\w+) of at least ([\d.]+) mm", data["warnings"][0]):
        assert 0 <= run_json("mesh", PAIR, *hot, "--set", f"{key}={limit}")["least_backlash"] < 0.001


@pytest.mark.parametrize(
    ("gear", "mate", "digs"),
    [
        ({"teeth": 9}, {"teeth": 40}, True),
        ({"teeth": 9, "root": "trochoid"}, {"teeth": 40}, False),
        ({"root": "full"}, {"teeth": 48}, False),
        ({"root": "full", "dedendum": 1.05}, {"teeth": 48}, True),
        ({}, {"teeth": 48, "addendum": 1.3}, True),
    ],
)
def test_interference_is_overlap_of_the_outlines(gear, mate, digs):
    drive, data = Drive(design(gear, mate=mate)), checked(gear, mate=mate)
    one, other = (outline.polygon(1e-4) for outline in drive.outlines)
    pair, deepest = drive.pair, 0
    unwound, ratio = math.tan(pair.working_angle) - pair.working_angle, pair.gear.teeth / pair.mate.teeth
    for turn in np.linspace(0, 2 * math.pi / pair.gear.teeth, 60):
        first = affinity.rotate(one, unwound - pair.gear.start_angle + turn, (0, 0), True)
        second = affinity.rotate(
            other, math.pi + unwound - pair.mate.start_angle - turn * ratio, (0, 0), True
        )
        corners = shapely.get_coordinates(affinity.translate(second, pair.center_distance))
        inside = shapely.points(corners[shapely.contains_xy(first, *corners.T)])
        deepest = max(deepest, shapely.distance(first.exterior, inside).max(initial=0))
    assert data["interference"] == pytest.approx(deepest, rel=0.03, abs=3e-4)
    assert any("dig" in warning for warning in data["warnings"]) == digs
    for distance in re.findall(r"dig .*center_distance of at least ([\d.]+)", data["warnings"][0]):
        assert checked(gear, mate=mate | {"center_distance": distance})["interference"] < 2e-4


def test_a_contact_ratio_under_1_exits_1():
    assert run_json("mesh", PAIR, "--set", "mate.center_distance=61.3", status=1)["contact_ratio"] < 1
    assert run_json("mesh", PAIR, "--set", "mate.center_distance=90", status=1)["contact_ratio"] == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("mate.module=2", "cannot mesh"),
        ("mate.center_distance=30", "mate.center_distance"),
        ("mate.tip_radius=2", "mate.tip_radius"),
        ("service.temperature_min=70", "service.temperature_min"),
    ],
)
def test_bad_pairs(change, words):
    assert words in refusal("mesh", PAIR, "--set", change)


def test_the_mate_sets_the_active_flank():
    rack, paired = predict(make()), predict(make(mate={"teeth": 20}))
    reach = 39 * math.sin(math.radians(20)) - math.sqrt(16.5**2 - (15 * math.cos(math.radians(20))) ** 2)
    assert (rack.diameters[0], paired.diameters[0]) == pytest.approx(
        (45.7486, math.hypot(45.1052, 2 * reach)), abs=1e-4
    )


def test_a_design_without_the_sections_never_loads_the_checks():
    assert "[mate]" in refusal("mesh", REFERENCE)
    done = run_python("-X", "importtime", "-m", "cavitygeo", "build", REFERENCE, "--only", "dxf")
    assert done.returncode == 0
    assert not re.search(rb"cavitygeo\.service|skfem|scipy|cadquery|matplotlib", done.stderr)
