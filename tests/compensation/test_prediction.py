"""The predicted part, the `direct` method and generated roots."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import shapely
from designs import RATES_U, REFERENCE, dense, design, make, random_gear, refusal, run, run_json
from shapely import affinity

from cavitygeo import InputError, build, predict
from cavitygeo.geometry.involute import fit_involute
from cavitygeo.geometry.segments import turn

TABLE = [[0, 0.019], [0.3, 0.015], [0.6, 0.0105], [0.8, 0.01], [1, 0.014]]
TABULATED = {"diameter": 0.022, "depth": 0.011, "thickness_table": TABLE}


def test_compare_gives_the_reference_figures():
    data = run_json("compare", REFERENCE, "--one-rate", "2.14%")
    errors = {name: method["flank_error"] * 1e3 for name, method in data["methods"].items()}
    assert [errors[name] for name in ("unified", "module", "pressure-angle-empirical")] == pytest.approx(
        [1, 4, 19], abs=0.7
    )
    assert errors["direct"] < 0.001
    assert data["methods"]["module"]["tip_diameter_error"] == pytest.approx(-0.044, abs=0.0005)
    assert Path(data["files"][0]).read_bytes().startswith(b"\x89PNG")
    assert "Predicted from the given" in run("compare", REFERENCE).stdout
    assert "percent" in refusal("compare", REFERENCE, "--one-rate", "2.14")


def test_the_handbook_cavity_is_worst_below_its_base_circle():
    mold = make(shrinkage={"uniform": 0.022}, cavity={"method": "handbook"})
    prediction = predict(mold, design().shrinkage)
    assert prediction.flank_deviation[-1] == pytest.approx(0.090, abs=0.001)
    # Its base circle lies inside the active flank, so the flank's foot there is a radial line.
    radial = 51 / 2 - (52.1472 - mold.cavity.base_diameter) / 2 * (1 - 0.01115)
    assert prediction.diameters[0] < 2 * radial - 0.25
    assert prediction.flank_error == -prediction.flank_deviation[0] > 0.11


def test_a_cavity_for_the_wrong_uniform_rate_gives_a_scaled_part():
    mold = make(shrinkage={"uniform": 0.02})
    prediction, scale = predict(mold, design(shrinkage={"uniform": 0.021}).shrinkage), 0.979 / 0.98
    assert (prediction.tip_diameter_error, prediction.root_diameter_error) == pytest.approx(
        np.array([51, 44.25]) * (scale - 1)
    )
    scaled = make({"module": 1.5 * scale, "thinning": 0.15 * scale}).part
    assert prediction.tooth_thickness_error == pytest.approx(
        48 * scaled.half_angle(24) - mold.part.tooth_thickness, abs=1e-6
    )


def test_a_method_that_fails_does_not_hide_the_others():
    data = run_json("compare", REFERENCE, "--set", "gear.pressure_angle=11")
    assert data["methods"]["handbook"]["flank_error"] is None
    assert data["methods"]["module"]["flank_error"] > 0
    assert any("handbook" in warning for warning in data["warnings"])


@pytest.mark.parametrize("seed", range(12))
def test_direct_returns_the_whole_nominal_outline(seed):
    gear = random_gear(np.random.default_rng(seed))
    mold = make(gear, shrinkage=TABULATED if seed % 2 else RATES_U, cavity={"method": "direct"})
    prediction = predict(mold)
    assert prediction.flank_error < 1e-6
    assert np.abs(mold.part_outline.distance(prediction.half)).max() < 1e-6


def test_direct_follows_kims_equations_at_the_tables_heights():
    mold = make(shrinkage=TABULATED, cavity={"method": "direct"})
    flank = mold.part_outline.flank.sample(20001)[::-1]
    for height, rate in TABLE[1:-1]:
        x = mold.part.reference_line + height * mold.part.chordal_depth
        y = np.interp(x, flank.real, flank.imag)
        radius = 25.5 / 0.978 - (25.5 - math.hypot(x, y)) / 0.989
        grown = complex(math.sqrt(radius**2 - (y / (1 - rate)) ** 2), y / (1 - rate))
        assert abs(mold.cavity_outline.distance(np.array([grown]))[0]) < 1e-7


def test_the_rate_curve_is_smooth_and_never_overshoots():
    rates = design(shrinkage=TABULATED).shrinkage
    for (low, first), (high, last) in pairwise(TABLE):
        values = rates.thickness(np.linspace(low, high, 200))
        assert min(first, last) - 1e-12 <= values.min() <= values.max() <= max(first, last) + 1e-12
    assert np.abs(np.diff(rates.thickness(np.linspace(-0.1, 1, 11001)), 2)).max() < 1e-8
    assert "thickness_table" in refusal("show", REFERENCE, "--set", "shrinkage.thickness_table=[1, 2]")


@pytest.mark.parametrize("curves", ["arcs", "spline"])
def test_writers_keep_their_accuracy_with_direct(curves):
    mold = make(
        {"root": "full", "tip_radius": 0.2},
        shrinkage=TABULATED,
        cavity={"method": "direct"},
        export={"dxf_curves": curves},
    )
    checks = build(mold, "out", only=["cavity.dxf", "insert.step"]).data["checks"]
    assert checks["cavity.dxf"]["max_deviation"] < 1e-4
    assert checks["insert.step"]["max_deviation"] < 1e-5
    half = mold.cavity_outline.half
    assert max(abs(turn(*pair)) for pair in pairwise(half)) < 1e-6


def test_show_labels_the_nearest_involute():
    assert "nearest involute" in run("show", REFERENCE, "--set", "cavity.method=direct").stdout
    gear = make().cavity
    fitted = fit_involute(make().cavity_outline.flank.sample(50)[:-2], 0.99 * gear.base_diameter / 2)
    assert fitted == pytest.approx((gear.base_diameter / 2, gear.start_angle))


@pytest.mark.parametrize(("teeth", "shift"), [(8, 0), (12, 0.1), (17, 0), (40, 0), (14, 0.5), (30, 1)])
def test_the_generated_root_is_what_a_rolling_rack_leaves(teeth, shift):
    mold = make({"teeth": teeth, "module": 1, "thinning": 0.05, "profile_shift": shift, "root": "trochoid"})
    radius, tangent, depth = teeth / 2, math.tan(math.radians(20)), 1.25 - shift
    half = math.pi / 4 - 2 * shift * tangent / 2 + 0.025
    corners = [(radius - depth, half - depth * tangent), (radius + 4, half + 4 * tangent)]
    sharp = shapely.Polygon([*corners, *((x, -y) for x, y in corners[::-1])])
    rack = sharp.buffer(-0.38, join_style="mitre").buffer(0.38, quad_segs=128)
    cuts = [
        affinity.rotate(affinity.translate(rack, 0, travel), (math.pi / 2 - travel) / radius, (0, 0), True)
        for travel in np.linspace(-5, 7, 2401)
    ]
    side = np.concatenate(
        [segment.sample(25) for segment in mold.part_outline.find("flank", "fillet", "root")]
    )
    points = shapely.points(side.real, side.imag)
    # Every point is touched by the rack in some position, and cut away in none.
    assert shapely.STRtree(cuts).query_nearest(points, return_distance=True)[1].max() < 2e-4
    assert not shapely.STRtree(shapely.buffer(cuts[::4], -1e-4)).query(points, "intersects").size
    assert any("undercuts" in warning for warning in mold.warnings) == (teeth <= 12 or teeth == 17)


@pytest.mark.parametrize(
    "method", ["unified", "parameters", "module", "pressure-angle-empirical", "handbook", "direct"]
)
@pytest.mark.parametrize("teeth", [10, 19, 40])
def test_the_cavity_meets_its_generated_root_without_a_step(method, teeth):
    mold = make({"teeth": teeth, "root": "trochoid"}, cavity={"method": method})
    joints = list(pairwise(mold.cavity_outline.half))
    assert max(abs(before.end - after.start) for before, after in joints) < 1e-9
    assert sum(abs(turn(*joint)) > 1e-5 for joint in joints) == (2 if teeth == 10 else 1)
    assert np.abs(dense(mold.cavity_outline)).min() == pytest.approx(mold.cavity.root_diameter / 2)


def test_a_rack_radius_that_does_not_fit():
    with pytest.raises(InputError, match=r"gear.rack_tip_radius.*at most 0\.7078"):
        make({"root": "trochoid", "rack_tip_radius": 0.9, "thinning": 0})
