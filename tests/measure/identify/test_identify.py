import math
import os
import tomllib
from pathlib import Path

import numpy as np
import pytest
import shapes
import simulate
import unknown
from designs import make, refusal, run, run_json
from shapes import textbook

import cavitygeo
from cavitygeo.api.new import design_from_drawing
from cavitygeo.reading.drawing.options import DrawingOptions


def written(path="found.toml"):
    return tomllib.loads(Path(path).read_text(encoding="utf-8"))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("kind", "within"), [("dxf", 0.0005), ("scan", 0.003)])
def test_standard_gears_are_recovered(seed, kind, within):
    mold = unknown.standard_gear(seed)
    file = unknown.drawn(mold, "out") if kind == "dxf" else unknown.scanned(mold, seed, "scan.txt")
    cavitygeo.new("found.toml", from_=file)
    wrong, off = unknown.misses(mold, "found.toml", within)
    assert (wrong, off < within) == ([], True), off


@pytest.mark.parametrize(("kind", "form"), [("dxf", "parabolic"), ("scan", "linear")])
def test_tip_relief_is_recovered(kind, form):
    mold = make(
        {"tip_relief": 0.04, "tip_relief_diameter": 49.6, "tip_relief_form": form, "bore_diameter": 8}
    )
    file = unknown.drawn(mold, "out") if kind == "dxf" else unknown.scanned(mold, 1, "scan.txt")
    gear = cavitygeo.new("found.toml", from_=file).data["gear"]
    assert (gear["module"], gear["pressure_angle"], written()["gear"]["tip_relief_form"]) == (1.5, 20, form)
    assert gear["tip_relief"] == pytest.approx(0.04, abs=0.001)
    assert gear["tip_relief_diameter"] == pytest.approx(49.6, abs=0.03)


def test_a_probes_center_over_a_third_of_the_gear():
    mold = make({"root": "full", "tip_radius": 0.15, "bore_diameter": 8})
    unknown.scanned(mold, 1, "scan.txt", probe=0.25, share=0.33)
    data = run_json("new", "found.toml", "--from", "scan.txt", "--probe-radius", "0.25", "--units", "mm")
    assert unknown.misses(mold, "found.toml", 0.01)[0] == ["bore_diameter"]
    assert data["distance"]["rms"] == pytest.approx(0.002, rel=0.15)
    assert "only a sector" in data["warnings"][0]


def test_chords_count_by_their_ends_and_their_sag_is_told_apart():
    shapes.write(textbook(), center=5 - 3j, turn=0.05, bore=6)
    data = run_json("new", "found.toml", "--from", "part.dxf")
    expected = {"teeth": 24, "module": 1, "pressure_angle": 20, "profile_shift": 0, "tooth_thickness": 1.5708}
    expected |= {
        "tip_diameter": 26,
        "root_diameter": 21.5,
        "root": "none",
        "tip_radius": 0,
        "bore_diameter": 6,
    }
    assert (written()["gear"], data["warnings"]) == (expected, [])
    assert [*data["center"], data["rotation"]] == pytest.approx([5, -3, math.degrees(0.05)], abs=1e-4)
    assert data["distance"]["flank"] < 1e-4 < 0.003 < data["distance"]["chord_sag"]
    for other in data["readings"]:
        base = other["module"] * math.cos(math.radians(other["pressure_angle"]))
        assert base == pytest.approx(math.cos(math.radians(20)), rel=5e-4)
    text = Path("found.toml").read_text(encoding="utf-8")
    assert all(words in text for words in ("PLACEHOLDER", "Other readings", "µm of this gear"))
    assert run("build", "found.toml", "--only", "dxf").exit_code == 0


@pytest.mark.parametrize("file", ["part.dxf", "probed.txt"])
def test_a_root_that_shows_only_its_corners(file):
    corners = textbook(20, count=12)
    # Nothing lies between the root and the base circle, as where that stretch is one line.
    corners = [(point, 0) for point, _ in corners if not 8.8 < abs(point) < 9.4]
    shapes.write(corners)
    simulate.write_points("probed.txt", np.array([point for point, _ in corners]))
    cavitygeo.new("found.toml", from_=file)
    gear = written()["gear"]
    assert (gear["teeth"], gear["root"], gear["tip_diameter"]) == (20, "none", 22)
    assert gear["root_diameter"] == pytest.approx(17.5, abs=0.001)


@pytest.mark.parametrize("stated", [0, 1])
def test_a_diametral_pitch_gives_an_inch_design(stated):
    corners = textbook(30, 25.4 / 32, 14.5)
    shapes.write([(p / (1 if stated else 25.4), 0) for p, _ in corners], units=stated)
    output = run("new", "found.toml", "--from", "part.dxf").output
    gear = written()["gear"]
    assert (written()["units"], gear["diametral_pitch"], gear["pressure_angle"]) == ("inch", 32, 14.5)
    assert gear["tip_diameter"] == 1
    for text in (output, Path("found.toml").read_text(encoding="utf-8")):
        assert ("does not state its units" in text, "µm" in text) == (not stated, False)


def test_an_odd_angle_is_not_rounded_to_a_standard_one():
    shapes.write(textbook(20, 8 / math.pi, 18.7))
    data = run_json("new", "found.toml", "--from", "part.dxf")
    assert (written()["gear"]["circular_pitch"], data["gear"]["pressure_angle"]) == (
        8,
        pytest.approx(18.7, abs=1e-3),
    )
    assert "No standard pitch" in data["warnings"][0]


@pytest.mark.parametrize(
    "name", ["arc_flanked", "ratchet", "pulley", "serration", "cycloid", "sector", "cam"]
)
def test_what_is_no_involute_is_taken_as_drawn(name):
    shapes.write(getattr(shapes, name)())
    data = run_json("new", "designs/found.toml", "--from", "part.dxf")
    assert (data["kind"], written("designs/found.toml")["gear"]["outline"]) == ("outline", "../part.dxf")
    assert run("show", "designs/found.toml").exit_code == 0
    shapes.write(getattr(shapes, name)(), turn=0.1)
    assert "has changed" in refusal("show", "designs/found.toml")


def test_a_scan_that_is_no_involute_is_refused():
    t = np.random.default_rng(0).uniform(0, 2 * np.pi, 5000)
    simulate.write_points("scan.txt", 10 * np.exp(1j * t) + 0.55 * np.exp(13j * t))
    assert "12 teeth" in refusal("new", "found.toml", "--from", "scan.txt")
    simulate.write_points("scan.txt", 10 * np.exp(1j * t))
    assert "no teeth" in refusal("new", "found.toml", "--from", "scan.txt")
    assert not Path("found.toml").exists()


def test_one_of_several_is_picked_and_its_name_stays_text():
    name = "Zahnräder #1 = '치차' [a] 5 mm.dxf"
    shapes.write(textbook(), [(p + 50, bulge) for p, bulge in shapes.pulley()], path=name)
    assert "--pick" in refusal("new", "found.toml", "--from", name)
    gear = tomllib.loads(design_from_drawing(Path(name), Path("found.toml"), DrawingOptions(pick=2))[0])[
        "gear"
    ]
    assert (gear["outline"], gear["pick"], Path("found.toml").exists()) == (name, 2, False)


def test_options_that_would_do_nothing_or_harm_are_refused():
    shapes.write(textbook())
    assert "--from" in refusal("new", "found.toml", "--units", "inch")
    assert "for scans" in refusal("new", "found.toml", "--from", "part.dxf", "--probe-radius", "0.2")
    assert "another name" in refusal("new", "part.dxf", "--from", "part.dxf", "--force")


@pytest.mark.skipif(not os.environ.get("CAVITYGEO_SAMPLES"), reason="CAVITYGEO_SAMPLES names no folder")
@pytest.mark.parametrize(
    ("name", "teeth", "tip", "named"), [("z20-20deg", 20, 56.023, 20), ("z31-14.5deg", 31, 84.034, 14.5)]
)
def test_another_programs_gears_are_not_at_the_angle_in_their_names(name, teeth, tip, named):
    data = run_json("new", "found.toml", "--from", Path(os.environ["CAVITYGEO_SAMPLES"], f"{name}.dxf"))
    gear = written()["gear"]
    assert (gear["teeth"], gear["circular_pitch"], gear["bore_diameter"]) == (teeth, 8, 3)
    assert gear["tip_diameter"] == pytest.approx(tip, abs=0.001)
    assert named - 1.5 < gear["pressure_angle"] < named - 0.4
    assert data["distance"]["flank"] < 1e-4
    assert any("chamfer" in warning for warning in data["warnings"])
