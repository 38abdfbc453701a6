"""Limits by every gauge and for the steel, and in `inspect`, `mesh` and `fit --next`."""

from pathlib import Path

import numpy as np
import pytest
import simulate
import sweep
from designs import PROFILES, RATES_U, design, make, run, run_json
from simulate import as_scanned, write_points

from cavitygeo import build, compensate, inspect, load_design, mesh, show

PROFILE = PROFILES / "limits.toml"
KINDS = [{}, {"helix_angle": 20, "hand": "left"}, {"internal": True, "teeth": 61, "outer_diameter": 110}]


def test_the_sizes_of_another_calculator():
    gear = {"teeth": 30, "module": 1, "thinning": "0.03-0.06", "pin_diameter": 1.7, "span_teeth": 3}
    part = show(design(gear)).data["limits"]["part"]
    assert part["over_pins"] == pytest.approx([32.1641, 32.2380], abs=5e-5)
    assert part["span"] == pytest.approx([7.7441, 7.7723], abs=5e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_every_gauge_gives_the_same_limits_back(kind):
    data = show(design(kind | {"thinning": [0.1, 0.2]})).data
    gauges = {key: data["part"][key] for key in ("pin_diameter", "span_teeth")}
    gauges["master_teeth"] = 40
    ways = data["limits"]["part"].keys() - {"thinning", "chordal_thickness"}
    assert len(ways) == (2 if "internal" in kind else 4)
    for key in ways:
        again = design(kind | gauges | {"thinning": None, key: data["limits"]["part"][key]}).limits
        assert [gear.thinning for gear in again.extremes] == pytest.approx((0.2, 0.1), abs=1e-9)


@pytest.mark.parametrize("method", ["direct", "module"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_steel_s_limits_are_the_cavities_of_the_part_s(kind, method):
    """With one rate both methods are exact; with four only `direct` is."""
    rates = RATES_U if method == "direct" else {"uniform": 0.02}
    sections = {"cavity": {"method": method}, "shrinkage": rates}
    sections["inspection"] = {"cavity_pin_diameter": make(kind, **sections).cavity_sizes["pin_diameter"]}
    steel = show(design(kind | {"thinning": [0.1, 0.2]}, **sections)).data["limits"]["cavity"]
    ends = [show(design(kind | {"thinning": end}, **sections)).data["cavity"] for end in (0.1, 0.2)]
    assert len(steel) == 2
    for key, limits in steel.items():
        # The pins of `direct` move as they would on its nearest involute.
        close = 0.005 * (limits[1] - limits[0]) if method == "direct" else 1e-6
        assert limits == pytest.approx(sorted(end[key] for end in ends), abs=close)


def test_the_steel_s_diameters_and_width():
    gear = {
        "tip_diameter": "51 ±0.05",
        "root_diameter": "44.25 ±0.1",
        "face_width": [7.9, 8],
        "bore_diameter": [6, 6.1],
    }
    steel = show(design(gear)).data["limits"]["cavity"]
    for i in (0, 1):
        assert steel["root_diameter"][i] == pytest.approx(
            make({"root_diameter": (44.15, 44.35)[i]}).cavity.root_diameter
        )
        cavity = show(
            design(
                {"tip_diameter": (50.95, 51.05)[i], "face_width": (7.9, 8)[i], "bore_diameter": (6, 6.1)[i]}
            )
        ).data["cavity"]
        for key in ("tip_diameter", "face_width", "core_pin_diameter"):
            assert steel[key][i] == pytest.approx(cavity[key])


def test_the_part_is_that_of_the_middle():
    assert make({"tip_diameter": "51 0/-0.1"}).cavity == make({"tip_diameter": 50.95}).cavity


def test_whether_the_predicted_range_stays_inside():
    """0.1% of a 52 mm cavity is 52 µm each way."""
    rates = {"uniform": 0.02, "uncertainty": 0.001}
    for off, stays in ((0.053, True), (0.051, False)):
        result = show(design({"tip_diameter": f"51 ±{off}"}, shrinkage=rates))
        assert result.data["limits"]["stays_inside"] is stays
        assert any("tip diameter by 0.001 mm" in warning for warning in result.warnings) is not stays
    assert show(design({"tip_diameter": "51 ±0.05"})).data["limits"]["stays_inside"] is None


def test_a_method_that_misses_the_limits_is_named_in_the_build_too():
    mold = make({"thinning": "0.15 ±0.005"}, cavity={"method": "module"})
    assert any("leaves its limits" in warning for warning in build(mold, "out", only=["dxf"]).warnings)


def scan(outline, stretch=0.0):
    rng = np.random.default_rng(1)
    points = simulate.along(outline, 15000, rng)[0]
    return write_points("s.txt", as_scanned(points + stretch * points.conj(), rng, 0.0005, strays=0))


@pytest.mark.parametrize("steel", [False, True])
@pytest.mark.parametrize(("span", "within"), [(7.767, True), (7.773, False), (7.733, True), (7.727, False)])
def test_the_verdict_turns_at_the_limit(span, within, steel):
    mold = compensate(load_design(PROFILE, {"gear.span": span}))
    file = scan(mold.cavity_outline if steel else mold.part_outline)
    data = run_json("inspect", PROFILE, file, *["--cavity"] * steel, status=int(not within))
    verdicts = {key: size["within"] for key, size in data["limits"].items()}
    assert data["within_limits"] is verdicts["between_pins" if steel else "span"] is within
    assert (verdicts["tip_diameter"], verdicts["face_width"]) == (True, None)


def test_an_oval_gear_fails_though_its_mean_is_inside():
    result = run("inspect", PROFILE, scan(compensate(load_design(PROFILE)).part_outline, 0.002))
    assert result.exit_code == 1
    assert "Outside the limits: tip diameter." in result.stdout
    assert "still to be checked: bore diameter, face width" in result.stdout


def test_no_limits_no_verdict():
    assert inspect(design(), scan(make().part_outline)).data["within_limits"] is None


def test_a_drawn_part_has_limits_on_its_bore_and_width():
    changes = {"gear.face_width": "8 ±0.1", "gear.bore_diameter": "4 +0.02/0"}
    limits = show(load_design(PROFILES / "drawn-pulley.toml", changes)).data["limits"]
    assert limits["cavity"].keys() == {"core_pin_diameter", "face_width"}


@pytest.mark.parametrize("material", [None, "pom"])
def test_the_extremes_of_a_mesh_are_those_of_gears_at_the_limits(material):
    def meshed(thinning, tip, root):
        mate = {
            "teeth": 32,
            "center_distance": 48,
            "thinning": thinning,
            "tip_diameter": tip,
            "root_diameter": root,
        }
        mate |= {"material": material} if material else {}
        gear = {key: value for key, value in mate.items() if key != "center_distance"}
        return mesh(design(gear, mate=mate, service={"temperature": 40})).data

    both = meshed([0.1, 0.2], [50.8, 51], [44.1, 44.3])
    most, least = meshed(0.1, 51, 44.3), meshed(0.2, 50.8, 44.1)
    for key, end in (
        ("least_backlash", most),
        ("least_tip_clearance", most),
        ("greatest_backlash", least),
        ("least_contact_ratio", least),
    ):
        assert both[key] == pytest.approx(end[key], abs=1e-9)
    assert both["backlash"] == pytest.approx(0.3)


def test_a_pair_that_binds_only_at_its_limits():
    mate = {"teeth": 32, "center_distance": 47.9}
    assert mesh(design({"thinning": 0.1}, mate=mate)).data["runs"]
    data = mesh(design({"thinning": [0.05, 0.15]}, mate=mate)).data
    assert not data["runs"]
    assert mesh(design({"thinning": f"{data['thinning_needed']} ±0.05"}, mate=mate)).data["runs"]


def test_the_next_design_keeps_the_limits():
    trial = load_design(PROFILE)
    file = write_points("s.txt", simulate.scan(compensate(trial), 1))
    assert run("fit", PROFILE, file, "--next", "next.toml").exit_code == 0
    assert '"7.80 -0.03/-0.07"' in Path("next.toml").read_text(encoding="utf-8")
    assert load_design("next.toml").limits == trial.limits


def test_random_designs_with_limits():
    assert [sweep.outcome(seed, sweep.with_limits) for seed in range(1, 24, 2)].count("built") >= 4
