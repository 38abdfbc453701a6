"""`inspect` on simulated scans with known errors, and on another program's gears."""

import math
import os
from pathlib import Path

import numpy as np
import pytest
import simulate
from designs import REFERENCE, make, refusal, run, run_json
from simulate import as_scanned, write_points

from cavitygeo.measure.inspect import iso1328

MOLD = make()
BASE, PITCH = MOLD.part.base_diameter / 2, 2 * np.pi / 32
START, END = MOLD.part.rack_reach, math.sqrt(25.5**2 - BASE**2)


def inspected(change, *options, count=60000, noise=0.002, **placing):
    """`change` takes the nominal points, and gives them with errors."""
    rng = np.random.default_rng(1)
    points = change(simulate.along(MOLD.part_outline, count, rng)[0])
    return run_json(
        "inspect", REFERENCE, write_points("s.txt", as_scanned(points, rng, noise, **placing)), *options
    )


def test_class_tolerances_of_a_published_example():
    expected = {
        "single_pitch": 15,
        "cumulative_pitch": 45,
        "profile_slope": 13,
        "profile_form": 16,
        "profile_total": 20,
        "runout": 40,
    }
    assert {k: v * 1e3 for k, v in iso1328.tolerances(1, 30, 8).items()} == pytest.approx(expected)
    gear = make({"teeth": 30, "module": 1}).part
    assert [iso1328.best_class(gear, "runout", value) for value in (0.040, 0.0401, 1)] == [8, 9, None]


def test_pitch_errors_come_back():
    errors = 0.012 * np.sin(np.arange(32) * PITCH) + 0.008 * (np.arange(32) == 5)
    radius = math.hypot(BASE, (START + END) / 2)
    data = inspected(lambda p: p * np.exp(1j * errors[np.round(np.angle(p) / PITCH).astype(int)] / radius))
    assert data["deviations"]["cumulative_pitch"] == pytest.approx(np.ptp(errors), abs=0.001)
    assert data["deviations"]["single_pitch"] == pytest.approx(np.abs(np.diff(errors)).max(), abs=0.001)
    assert data["measured"]["center"] == pytest.approx([12.3, -45.6], abs=0.001)


def test_a_slope_error_comes_back():
    def tilted(points):
        roll = np.sqrt(np.maximum(np.abs(points) ** 2 - BASE**2, 0))
        return points * np.exp(
            1j * np.sign(np.sin(32 * np.angle(points))) * -0.015 * (roll - START) / (END - START) / BASE
        )

    data = inspected(tilted)
    assert data["deviations"]["profile_slope"] == pytest.approx(-0.015, abs=0.001)
    assert data["measured"]["mean_profile_slope"] == pytest.approx(-0.015, abs=0.0002)
    assert data["measured"]["base_diameter"] == pytest.approx(
        2 * BASE * (1 - 0.015 / (END - START)), abs=0.002
    )


@pytest.mark.parametrize("placing", [{"bore": 10}, {"center": 0}], ids=["bore", "origin"])
def test_eccentricity_comes_back(placing):
    data = inspected(
        lambda p: p + 0.012 - 0.016j, "--datum", "bore" if "bore" in placing else "origin", **placing
    )
    assert data["measured"]["eccentricity"] == pytest.approx(0.02, abs=0.001)
    assert data["deviations"]["runout"] == pytest.approx(0.04, abs=0.001)
    sizes = [data["measured"][key] for key in data["nominal"]]
    assert sizes == pytest.approx(list(data["nominal"].values()), abs=0.001)


def test_form_deviation_and_a_nick_are_not_taken_for_strays():
    def nicked(points):
        at = (np.abs(np.abs(points) - 24) < 0.15) & (np.abs(np.angle(points) - PITCH / 4) < PITCH / 8)
        return points * np.exp(-1j * at * 0.02 / BASE)

    data = inspected(nicked, noise=0, rotation=0)
    worst = max(data["flanks"], key=lambda flank: flank["form"])
    assert (worst["tooth"], worst["side"], worst["form"]) == (
        1,
        "counterclockwise",
        pytest.approx(0.02, abs=0.001),
    )


def test_ovality_points_to_the_gate():
    data = inspected(lambda p: p.real * 1.001 + 1j * p.imag, count=20000)
    assert data["measured"]["ovality"] == pytest.approx(0.051, abs=0.001)
    assert data["measured"]["ovality_direction"] == pytest.approx(math.degrees(0.4), abs=1)
    assert any("gate" in warning for warning in data["warnings"])


@pytest.mark.parametrize("bore", [0, 10])
def test_a_few_teeth(bore):
    data = inspected(lambda p: p[np.abs(np.angle(p)) < 2.5 * PITCH], bore=bore)
    assert (data["measured"]["teeth_scanned"], data["deviations"]["runout"]) == (5, None)
    thickness = pytest.approx(MOLD.part.tooth_thickness, abs=0.003) if bore else None
    assert data["measured"]["tooth_thickness"] == thickness
    assert any(finding["code"] == "short-arc" for finding in data["findings"]) == (not bore)


def test_the_steel_with_a_probe():
    rng, mold = np.random.default_rng(0), make({"tip_radius": 0.3})
    points, normals = simulate.along(mold.cavity_outline, 20000, rng)
    path = write_points("s.txt", as_scanned(points - 0.25 * normals, rng, noise=0.0005))
    options = ("--probe-radius", "0,25", "--set", "gear.tip_radius=0.3")
    data = run_json("inspect", REFERENCE, path, "--cavity", *options)
    assert data["measured"]["tip_diameter"] == pytest.approx(52.160, abs=0.001)
    assert data["measured"]["tooth_thickness"] == pytest.approx(mold.cavity.tooth_thickness, abs=0.001)
    assert "radius of 0.2500 mm" in " ".join(
        run("inspect", REFERENCE, path, "--cavity", *options).stdout.split()
    )
    assert "add --cavity" in run("inspect", REFERENCE, write_points("s.txt", points)).stdout
    assert "no bore" in refusal("inspect", REFERENCE, "s.txt", "--datum", "bore")


def test_the_page(open_page):
    data = inspected(lambda p: p * 1.0005, "--set", "gear.face_width=3", count=6000)
    page = open_page(data["files"][0])
    for words in ("Cumulative pitch", "class, extrapolated", "no probe radius", "32, clockwise"):
        assert words in page.inner_text("body")
    page.select_option("#magnification", "100")
    width = page.evaluate("document.getElementById('path-deviation').getBBox().width")
    assert width == pytest.approx(51 * (1 + 100 * 0.0005), abs=1.5)


# Gears by another program (koppi/involute-gear-collection, CC0), which are not part of this project.
SAMPLES = Path(os.environ.get("CAVITYGEO_SAMPLES", "none")).resolve()


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="CAVITYGEO_SAMPLES names no folder")
@pytest.mark.parametrize(
    ("name", "teeth", "angle", "tip", "root", "pick"),
    [
        ("z20-20deg", 20, 20, 56.023, 45.793, ()),
        ("z31-14.5deg", 31, 14.5, 84.034, 73.799, ()),
        ("ten-gears-nested", 20, 20, 56.023, 45.793, ("--pick", 7)),
    ],
)
def test_gears_by_another_program(name, teeth, angle, tip, root, pick):
    Path("a.toml").write_text(
        f"[gear]\nteeth = {teeth}\nmodule = 2.546479\npressure_angle = {angle}", encoding="utf-8"
    )
    path = SAMPLES / f"{name}.dxf"
    measured = run_json("inspect", "a.toml", path, *pick)["measured"]
    assert [
        measured[key] for key in ("teeth", "tip_diameter", "root_diameter", "bore_diameter")
    ] == pytest.approx([teeth, tip, root, 3], abs=0.001)
    # Their flanks are not at the stated angle: the cutting rack's slope is its sine, not its tangent.
    # And their corners lie between rack positions a third of a pitch apart.
    base = (
        2.546479 * teeth * math.cos(math.atan(math.sin(math.radians(angle)))) / math.cos(math.pi / 3 / teeth)
    )
    assert measured["base_diameter"] == pytest.approx(base, abs=0.003)
    assert ("10 gears" if pick else f"shows {teeth} teeth") in refusal(
        "inspect", "a.toml", path, "--set", "gear.teeth=25"
    )


def test_what_was_not_scanned_is_not_reported():
    data = inspected(lambda p: p[(np.abs(p) > 22.8) & (np.abs(p) < 25.4)], count=20000, strays=0)
    assert (data["measured"]["tip_diameter"], data["measured"]["root_diameter"]) == (None, None)


@pytest.mark.parametrize("radius", [24.7, 22.125])
def test_a_short_or_broken_tooth_is_named_and_spoils_no_size(radius):
    def cut(points):
        on_it = np.abs(np.angle(points) - 3 * PITCH) < PITCH / 2
        return np.where(on_it, np.sign(points) * np.minimum(np.abs(points), radius), points)

    data = inspected(cut, count=20000, rotation=0)
    assert "Tooth 4 is short" in data["warnings"][0]
    assert (data["measured"]["tip_diameter"], data["measured"]["ovality"]) == pytest.approx(
        (51, 0), abs=0.001
    )


def test_a_hub_is_not_the_bore():
    ring = np.exp(2j * np.pi * np.arange(200) / 200)
    data = inspected(lambda p: np.concatenate([p, 0.1 + 9 * ring, 0.03 + 5 * ring[::3]]), count=20000)
    assert (data["measured"]["bore_diameter"], data["measured"]["eccentricity"]) == pytest.approx(
        (10, 0.03), abs=0.001
    )


def test_a_forgotten_probe_radius_is_suspected():
    points, normals = simulate.along(MOLD.part_outline, 20000, np.random.default_rng(0))
    assert (
        "Check --probe-radius"
        in run("inspect", REFERENCE, write_points("s.txt", points + 0.1 * normals)).stdout
    )
