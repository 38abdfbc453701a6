"""Scans that depart from the design: lumps, strays, other tips and roots, lobes. And the labels of a class."""

import math
from pathlib import Path

import numpy as np
import pytest
import simulate
from designs import REFERENCE, make, run, run_json
from simulate import TRUE, as_scanned, write_points

from cavitygeo.measure.inspect import iso1328

MOLD = make()
BASE, PITCH = MOLD.part.base_diameter / 2, 2 * np.pi / 32
START, END = MOLD.part.rack_reach, math.sqrt(25.5**2 - BASE**2)


def measured(command, points, *options, noise=0.002, strays=0.005):
    scan = as_scanned(points, np.random.default_rng(2), noise, strays, rotation=0.05)
    return run_json(command, REFERENCE, write_points("s.txt", scan), *options)


def nominal(count=12000, **gear):
    return simulate.along(make(gear).part_outline, count, np.random.default_rng(1))[0]


def molded(count=8000, **gear):
    mold = make(gear)
    return simulate.shrunk(mold, simulate.along(mold.cavity_outline, count, np.random.default_rng(1))[0])


def said(data, words):
    return any(words in warning for warning in data["warnings"])


def near(points, pitches, width):
    return np.abs(np.angle(points) / PITCH - pitches) < width


def lump(points):
    """A ball of 1 mm on the bottom of the third gap."""
    return np.append(points, (22.625 + 0.5 * np.exp(2j * np.pi * np.arange(60) / 60)) * np.exp(2.5j * PITCH))


def flash(points):
    """A fin on the fifth tip, which reaches well beyond the band of the teeth."""
    return np.append(points, np.linspace(25.5, 28.5, 80) * np.exp(4j * PITCH))


def filled(points):
    return np.where(near(points, 6.5, 0.5), np.sign(points) * np.maximum(np.abs(points), 22.525), points)


def dented(points):
    return np.where(near(points, 1, 0.5), np.sign(points) * np.minimum(np.abs(points), 25.44), points)


@pytest.mark.parametrize("command", ["inspect", "fit"])
@pytest.mark.parametrize(
    ("change", "place", "tooth", "offset"),
    [(lump, "gap", 3, 0.9), (flash, "tip", 5, 3), (filled, "gap", 7, 0.4), (dented, "tip", 2, -0.06)],
)
def test_a_run_is_named_and_spoils_no_size(command, change, place, tooth, offset):
    data = measured(command, change(nominal() if command == "inspect" else molded(12000)))
    (found,) = (data if command == "inspect" else data["scans"][0])["runs"]
    assert (found["place"], found["tooth"]) == (place, tooth)
    assert found["offset"] == pytest.approx(offset, rel=0.15)
    assert said(data, f"{place} {'after' if place == 'gap' else 'of'} tooth {tooth}")
    if command == "inspect":
        assert (data["classes_withheld"], set(data["classes"].values())) == (True, {None})
        sizes = [data["measured"][key] for key in data["nominal"]]
        assert sizes == pytest.approx(list(data["nominal"].values()), abs=0.002)
    else:
        assert data["shrinkage"] == pytest.approx(TRUE, abs=4e-4)


@pytest.mark.parametrize("count", [1500, 25000])
def test_lone_strays_are_counted_and_raise_no_alarm(count):
    data, fit = measured("inspect", nominal(count)), measured("fit", molded(count))
    assert data["classes"]["profile_total"] <= 7
    for result in (data, fit["scans"][0]):
        assert result["runs"] == []
        assert 0.002 * count < result["stray_points"] < 0.006 * count
        assert result["stray_farthest"] > result["stray_median"] > 0.02
    assert fit["scans"][0]["noise"] == pytest.approx(0.002, rel=0.1)
    assert len(fit["warnings"]) == 1  # That it is one part.
    assert not said(data, "differs")


def test_a_tooth_out_of_place_keeps_its_classes():
    points = nominal(root="full")
    moved = points * np.exp(1j * near(points, 3, 0.5) * 0.04 / 24)
    data = measured("inspect", moved, "--set", "gear.root=full")
    assert {found["left_out"] for found in data["runs"]} == {False}
    assert (data["classes"]["single_pitch"], data["worst"]["single_pitch"]["tooth"] in (4, 5)) == (11, True)


@pytest.mark.parametrize(("size", "expected"), [(0.04, 0.04), (-0.04, 0)])
def test_only_plus_material_counts_above_the_evaluation_range(size, expected):
    points = nominal(40000)
    roll = np.sqrt(np.maximum(np.abs(points) ** 2 - BASE**2, 0))
    share = np.clip(((roll - START) / (END - START) - 0.955) / 0.015, 0, 1)
    points = points * np.exp(1j * np.sign(np.sin(32 * np.angle(points))) * size * share / BASE)
    found = measured("inspect", points, noise=0, strays=0)["deviations"]
    assert (found["profile_form"], found["profile_total"]) == pytest.approx((expected,) * 2, abs=0.002)


def test_the_filter_halves_waves_of_a_quarter_millimeter_on_a_short_flank():
    gear = make({"module": 0.6, "thinning": 0}).part
    radii = np.linspace(8.9, 10.2, 800)
    roll = np.sqrt(np.maximum(radii**2 - (gear.base_diameter / 2) ** 2, 0))
    wave = 0.004 * np.sin(2 * np.pi * roll / 0.25) * (np.abs(roll - 3.25) < 0.75)
    flank = radii * np.exp(1j * (simulate.half_angle(gear, radii) + 2 * wave / gear.base_diameter))
    points = np.outer(np.exp(1j * PITCH * np.arange(32)), np.append(flank, flank.conj())).ravel()
    options = ("--set", "gear.module=0.6", "--set", "gear.thinning=0")
    data = measured("inspect", points, *options, noise=0, strays=0)
    assert data["deviations"]["profile_form"] == pytest.approx(0.004, rel=0.15)
    assert data["class_labels"] == []


def test_slope_runs_to_the_tip_diameter_past_a_rounding():
    points = nominal(tip_radius=0.3)
    roll = np.sqrt(np.maximum(np.abs(points) ** 2 - BASE**2, 0))
    turn = np.sign(np.sin(32 * np.angle(points))) * -0.015 * (roll - START) / (END - START) / BASE
    data = measured("inspect", points * np.exp(1j * turn), "--set", "gear.tip_radius=0.3", noise=0)
    assert data["measured"]["mean_profile_slope"] == pytest.approx(-0.015, abs=0.0001)


def test_classes_outside_the_standard_are_labelled():
    assert measured("inspect", nominal(3000))["class_labels"] == ["under 150 points a flank"]
    gears = [MOLD.part.__class__(**vars(MOLD.part) | {"teeth": teeth}) for teeth in (4, 5, 1000, 1001)]
    assert [iso1328.extrapolated(gear, 8) for gear in gears] == [True, False, False, True]


FORMS = [{"root": "full"}, {"root": "trochoid"}, {"root_radius": 0.3, "tip_radius": 0.45}, {}]


def other_design(form):
    return () if form else ("--set", "gear.root=full", "--set", "gear.tip_radius=0.3")


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_diameters_whatever_the_form(form):
    data = measured("inspect", nominal(**form), *other_design(form))
    sizes = [data["measured"][key] for key in data["nominal"]]
    assert sizes == pytest.approx(list(data["nominal"].values()), abs=0.0015)
    assert (said(data, "The root form"), data["runs"]) == (True, [])


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_rates_whatever_the_form(form):
    data = measured("fit", molded(**form), *other_design(form))
    (scan,) = data["scans"]
    assert scan["other_forms"] == ["tip", "root"][bool(form) and "tip_radius" not in form :]
    assert (said(data, "The root form"), scan["runs"], scan["explained"]) == (True, [], True)
    for key, rate in TRUE.items():
        assert abs(data["shrinkage"][key] - rate) < 2 * data["margins"][key] < 0.002


def test_lobes_are_not_explained():
    points = molded()
    angle = np.angle(points)
    lobed = points + np.sign(points) * (0.010 * np.cos(2 * angle) + 0.012 * np.cos(3 * angle + 1))
    data, plain = measured("fit", lobed), measured("fit", points)
    for words in ("does not explain", "oval by ±10 µm", "3 lobes of ±12 µm"):
        assert said(data, words)
    assert data["scans"][0]["noise"] == pytest.approx(0.002, rel=0.1)
    assert data["scans"][0]["runs"] == []
    for key, rate in TRUE.items():  # Around a whole gear, lobes neither move the rates nor put them in doubt.
        assert abs(data["shrinkage"][key] - rate) < 1.5 * data["margins"][key] < 3 * plain["margins"][key]
    half = measured("fit", lobed[angle > 0])
    assert all(half["margins"][key] > 10 * plain["margins"][key] for key in TRUE)


@pytest.mark.parametrize("more", [0, 0.03])
def test_a_bore_that_shrinks_by_another_rate_names_its_pin(more):
    pin = 10 / (1 - MOLD.design.shrinkage.diameter)
    bore = pin * (1 - TRUE["diameter"]) + more
    points = np.append(molded(2500), bore / 2 * np.exp(2j * np.pi * np.arange(100) / 100))
    data = measured("fit", points, "--set", "gear.bore_diameter=10")
    pins = [float(w.split("make the next ")[1].split()[0]) for w in data["warnings"] if "core pin" in w]
    assert pins == pytest.approx([pin * 10 / bore] * bool(more), abs=0.001)


def test_strays_on_flanks_of_few_points():
    points = nominal(1200)
    middle = np.flatnonzero(np.abs(np.abs(points) - 24) < 0.5)[::40]
    points[middle] *= np.exp(0.15j / 24)
    data = measured("inspect", points, noise=0.0005, strays=0)
    assert data["deviations"]["profile_total"] < 0.005
    assert (data["stray_points"], data["runs"]) == (len(middle), [])


def test_crowned_flanks_are_not_taken_for_another_tip_or_root():
    points = molded()
    crown = 0.03 * np.maximum(1 - ((np.abs(points) - 24) / 1.2) ** 2, 0)
    data = measured("fit", points * np.exp(1j * np.sign(np.sin(32 * np.angle(points))) * crown / 24))
    assert (said(data, "most flanks have up to"), data["scans"][0]["other_forms"]) == (True, [])
    for key in ("diameter", "depth"):
        assert abs(data["shrinkage"][key] - TRUE[key]) < data["margins"][key]


def test_exact_points_are_explained():
    data = measured("fit", molded(), noise=0, strays=0)
    assert (len(data["warnings"]), data["scans"][0]["stray_points"]) == (1, 0)


def test_an_inch_design_has_no_microns_in_its_tables_or_charts():
    Path("a.toml").write_text(
        'units = "inch"\n[gear]\nteeth = 32\ndiametral_pitch = 16.933333333\nthinning = 0.005905512\n'
        "[shrinkage]\nuniform = 0.02\n",
        encoding="utf-8",
    )
    write_points("s.txt", lump(nominal(4000)) / 25.4 * 1.0002)
    for command in ("fit", "inspect"):
        tables = run(command, "a.toml", "s.txt", "--out", ".").stdout.split("Wrote")[0]
        assert "Off by, in" in tables
        assert "µm" not in tables
    assert "µm (+" not in next(Path().rglob("*.html")).read_text(encoding="utf-8")


def test_records_show_their_intervals():
    margin = measured("fit", molded(3000), "--save", "shop/mine.toml")["margins"]["depth"]
    assert f"±{margin:.4%}" in run("records", "--folder", "shop").stdout
