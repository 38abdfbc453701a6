"""Ring gears, measured. The SIMULATED rings come from the textbook's involute and Shapely, not from our outlines."""

import math

import numpy as np
import pytest
import shapely
import simulate
from designs import refusal, run_json
from plastic import Plastic, part_error, scans
from scipy.optimize import brentq

from cavitygeo import InputError, build, compensate, design_from_dict, fit, inspect, load_design, recut, sheet

GEAR = {"teeth": 48, "module": 1, "internal": True, "outer_diameter": 58, "thinning": 0.05, "face_width": 6}
BASE = 24 * math.cos(math.radians(20))
EVEN = Plastic(48, 1, waves=(), barrel=0, lean=0, uneven=0)


def design(rate=0.018, **gear):
    return design_from_dict({"gear": GEAR | gear, "shrinkage": {"uniform": rate}})


def ring(thinning=0.05, slope=0.0, turns=0.0, tip=23.0):
    """Each tooth is turned by its own angle. `slope` is the extra plastic for each mm of roll length toward the tip."""

    def unwound(radius):
        return np.tan(np.arccos(BASE / radius)) - np.arccos(BASE / radius)

    radii = np.linspace(tip, 25.25, 80)
    extra = slope * (math.sqrt(24**2 - BASE**2) - np.sqrt(radii**2 - BASE**2))
    angles = (np.pi / 2 - thinning) / 48 + unwound(radii) - unwound(24) + extra / BASE
    tips, roots = np.linspace(0, angles[0], 8)[:-1], np.linspace(angles[-1], np.pi / 48, 8)[1:-1]
    half = np.concatenate([tip * np.exp(1j * tips), radii * np.exp(1j * angles), 25.25 * np.exp(1j * roots)])
    tooth = np.append(half[:0:-1].conj(), half)
    return np.outer(np.exp(1j * (2 * np.pi * np.arange(48) / 48 + turns)), tooth).ravel()


class Line:
    """For `simulate.along`. It runs `inward` of the corners' polygon."""

    def __init__(self, corners, inward=0.0):
        self.shape = shapely.Polygon(np.column_stack([corners.real, corners.imag])).buffer(-inward, 32)

    def points(self, _):
        return shapely.get_coordinates(self.shape)[:-1]


def scanned(corners, name="ring.txt", count=20_000, probe=0.0, rim=None, **options):
    rng = np.random.default_rng(0)
    points = simulate.along(Line(corners, probe), count, rng)[0]
    if rim is not None:
        points = np.append(points, rim + (29 + probe) * np.exp(2j * np.pi * rng.random(2000)))
    return simulate.write_points(name, simulate.as_scanned(points, rng, **({"rotation": 0.03} | options)))


def between_pins(corners, pin):
    line, gap = shapely.LinearRing(np.column_stack([corners.real, corners.imag])), np.exp(1j * np.pi / 48)

    def clear(radius):
        return line.distance(shapely.Point((radius * gap).real, (radius * gap).imag)) - pin / 2

    return 2 * brentq(clear, 20, np.abs(corners).max() - 0.3) - pin


@pytest.mark.parametrize("probe", [0, 0.2])
def test_inspect_finds_a_rings_sizes(probe):
    corners = ring(thinning=0.08, tip=23.02)
    data = inspect(design(), scanned(corners, probe=probe, rim=0j), probe_radius=probe, out="out").data
    wanted = {
        "tip_diameter": 46.04,
        "root_diameter": 50.5,
        "tooth_thickness": np.pi / 2 - 0.08,
        "outer_diameter": 58,
        "between_pins": between_pins(corners, data["measured"]["pin_diameter"]),
    }
    assert {key: data["measured"][key] for key in wanted} == pytest.approx(wanted, abs=0.0015)
    assert data["measured"]["base_diameter"] == pytest.approx(2 * BASE, abs=0.007)  # That is 1 µm of slope.
    assert (data["datum"], data["runs"], data["composite"]) == ("rim", [], None)
    assert data["deviations"]["runout"] < 0.004
    assert data["deviations"]["profile_form"] < 0.015  # The noise, and nothing of the corner at the root.


def test_inspect_finds_a_rings_deviations():
    turns = np.zeros(48)
    turns[5] = 0.012 / 24
    pitched = inspect(design(), scanned(ring(turns=turns, slope=0.003), noise=0.0003)).data
    assert pitched["deviations"]["single_pitch"] == pytest.approx(0.012, abs=0.0006)
    assert pitched["worst"]["single_pitch"]["tooth"] in (6, 7)
    rack = math.sqrt(24**2 - BASE**2) + 1 / math.sin(math.radians(20))
    active = min(rack, math.sqrt(25.2**2 - BASE**2)) - math.sqrt(23**2 - BASE**2)
    assert pitched["measured"]["mean_profile_slope"] == pytest.approx(0.003 * active, abs=0.0005)
    eccentric = inspect(design(), scanned(ring(), rim=0.015j, noise=0.0003)).data
    assert eccentric["measured"]["eccentricity"] == pytest.approx(0.015, abs=0.0003)
    assert eccentric["deviations"]["runout"] == pytest.approx(0.03, abs=0.001)


def test_a_short_tooth_and_a_burr_are_named_with_their_sign():
    corners = ring()
    short = (np.abs(np.angle(corners) - np.pi / 2) < 0.05) & (np.abs(corners) < 23.4)
    corners[short] *= 23.4 / np.abs(corners[short])
    burr = (np.abs(np.angle(corners) + np.pi / 2 - np.pi / 48) < 0.006) & (np.abs(corners) > 25.2)
    corners[burr] *= 25.15 / 25.25
    result = inspect(design(), scanned(corners))
    offsets = {(run["tooth"], run["place"]): run["offset"] for run in result.data["runs"]}
    assert offsets[13, "tip"] < -0.1 and offsets[37, "gap"] == pytest.approx(0.1, abs=0.01)
    assert any("Tooth 13 is short" in warning for warning in result.warnings)


def test_limits_and_a_drawing_of_a_ring():
    (drawing,) = build(compensate(design(root="full", tip_radius=0.1)), "out", only=["part.dxf"]).files
    for size, within in (("58 ±0.02", True), ("58.1 ±0.02", False)):
        data = inspect(design(root="full", tip_radius=0.1, outer_diameter=size), drawing).data
        assert data["within_limits"] is within and data["deviations"]["profile_total"] < 3e-4


def test_another_gear_is_refused():
    with pytest.raises(InputError, match="shows 48 teeth and a tip diameter of about 46"):
        inspect(design(teeth=50), scanned(ring(), rim=0j))


@pytest.mark.parametrize(
    "gear", [{}, {"root": "full", "tip_radius": 0.15}, {"teeth": 30, "outer_diameter": 40}]
)
def test_the_second_core_gives_the_ring(gear):
    trial, plastic = compensate(design(**gear)), Plastic((GEAR | gear)["teeth"], 1, (), 0, 0, 0)
    file = scanned(plastic(trial.cavity_outline.points(2e-5) @ [1, 1j]), count=8000, probe=0.1)
    data = fit(trial, file, probe_radius=0.1, next="next.toml", out="out").data
    assert data["scans"][0]["explained"]
    assert data["shrinkage"]["diameter"] == pytest.approx(0.022, abs=3e-5)
    assert part_error(compensate(load_design("next.toml")), plastic) < 0.001


def test_the_form_of_a_ring_is_corrected():
    trial, plastic = compensate(design(0.021, root="full")), Plastic(48, 1)
    fit(trial, scans(trial.cavity_outline, plastic, 0, count=9000), form=True, next="next.toml", out="out")
    second = compensate(load_design("next.toml"))
    assert second.cavity_outline.internal and part_error(second, plastic) < 0.0015


def test_an_undersize_core_is_told_from_shrinkage():
    trial = compensate(design(0.03))
    core = Line(trial.cavity_outline.points(2e-5) @ [1, 1j], 0.01).points(0) @ [1, 1j]
    steel = scanned(core, "steel.txt", 8000, probe=-0.15)
    part = scanned(EVEN(core), count=8000)
    data = fit(trial, part, steel=steel, steel_probe_radius=0.15, next="next.toml", out="out").data
    assert data["steel"]["oversize"]["flank"]["mean"] == pytest.approx(0.01, abs=0.0005)
    assert part_error(compensate(load_design("next.toml")), EVEN) < 0.0015
    assert recut(steel, load_design("next.toml"), probe_radius=0.15).data["steel_safe"]
    assert not recut(steel, design(0.035), probe_radius=0.15).data["steel_safe"]
    measured = inspect(trial.design, steel, cavity=True, probe_radius=0.15).data
    assert measured["measured"]["over_pins"] < measured["nominal"]["over_pins"] - 0.04


def test_a_ring_is_gauged_between_pins():
    trial = compensate(design())
    corners = EVEN(trial.cavity_outline.points(2e-5) @ [1, 1j])
    sizes = [2 * np.abs(corners).min(), 2 * np.abs(corners).max(), between_pins(corners, 1.5), 1.5]
    rows = [["tip_diameter", "root_diameter", "between_pins", "pin_diameter"], sizes]
    fit(trial, simulate.write_rows("gauges.csv", rows), next="next.toml", save="of-a-ring")
    external = design_from_dict({"gear": {"teeth": 48, "module": 1}, "shrinkage": {"record": "of-a-ring"}})
    assert any("measured on a ring" in warning for warning in compensate(external).warnings)
    assert part_error(compensate(load_design("next.toml")), EVEN) < 0.001
    assert "between_pins" in sheet(trial, "sheet.csv", gauges=True).data["expected"]
    rows[0][2] = "over_pins"
    assert "Measure between_pins" in refusal("fit", "next.toml", simulate.write_rows("over.csv", rows))
    assert run_json("show", "next.toml")["part"]["internal"]


def test_a_helical_ring_at_three_levels():
    trial, rng, rows = compensate(design(helix_angle=15, hand="left")), np.random.default_rng(0), []
    for z in (1, 3, 5):
        turn = np.exp(-2j * np.pi * z / (trial.cavity.lead * (1 - 0.01)))
        points = EVEN(simulate.along(trial.cavity_outline, 5000, rng)[0]) * turn
        points += rng.normal(0, 0.001, (5000, 2)) @ [1, 1j]
        rows += [[point.real, point.imag, z] for point in points]
    data = fit(trial, simulate.write_rows("levels.csv", [["x", "y", "z"], *rows])).data["shrinkage"]
    assert data["lead"] == pytest.approx(0.01, abs=5e-4)
    assert [data[key] for key in ("diameter", "depth", "thickness_root")] == pytest.approx(
        [0.022] * 3, abs=4e-4
    )
