"""Tip relief through every method, into the files, and back from SIMULATED trials."""

import itertools
import math
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
import shapely
import simulate
import sweep
from designs import PROFILES, RATES_U, design, make, run, run_json, shape_distance
from plastic import Plastic, part_error, scans

import cavitygeo
from cavitygeo.compensation.cavity import make_cavity
from cavitygeo.compensation.methods import Method
from cavitygeo.geometry.segments import sampled

START = 49.6
RELIEF = {"tip_relief": 0.03, "tip_relief_diameter": START}
FORMS = ("parabolic", "linear")
PROFILE = PROFILES / "tip-relief.toml"


def molded_relief(mold, rates):
    """How far the shrunk flank falls back from the involute, from the relief's start to halfway and the tip."""
    part = mold.part
    points = simulate.shrunk(mold, sampled(mold.cavity_outline.find("relief", "flank"), 500), rates)[::-1]
    back = (simulate.half_angle(part, np.abs(points)) - np.angle(points)) * part.base_diameter / 2
    rolls = np.linspace(*(math.sqrt(d**2 - part.base_diameter**2) for d in (START, 51)), 3)
    start, *rest = np.interp(np.hypot(rolls, part.base_diameter) / 2, np.abs(points), back)
    return np.array(rest) - start


@pytest.mark.parametrize(("form", "halfway"), [("parabolic", 0.0075), ("linear", 0.015)])
@pytest.mark.parametrize("method", ["unified", "parameters", "direct", "module", "pressure-angle"])
def test_the_molded_part_has_the_wanted_relief(method, form, halfway):
    rates = dict.fromkeys(RATES_U, 0.02) if method in ("module", "pressure-angle") else RATES_U
    mold = make(RELIEF | {"tip_relief_form": form}, shrinkage=rates, cavity={"method": method})
    middle, tip = molded_relief(mold, rates)
    assert (middle, tip) == (pytest.approx(halfway, abs=4e-4), pytest.approx(0.03, abs=2e-5))
    plain = make(shrinkage=rates, cavity={"method": method})
    assert cavitygeo.predict(mold).flank_error < cavitygeo.predict(plain).flank_error + 0.001


@pytest.mark.parametrize("method", get_args(Method))
def test_one_rate_grows_the_relief_by_every_method(method):
    cavity = make(RELIEF, shrinkage={"uniform": 0.02}, cavity={"method": method}).cavity
    assert (cavity.tip_relief, cavity.tip_relief_diameter) == pytest.approx((0.03 / 0.98, START / 0.98))


def test_one_rate_scales_the_whole_outline():
    mold = make(RELIEF | {"tip_radius": 0.2, "rack": "iso-53-a"}, shrinkage={"uniform": 0.02})
    assert shape_distance(mold.cavity_outline, mold.part_outline.scaled(1 / 0.98)) < 1e-6


def test_the_involute_is_not_fitted_on_the_relief():
    with pytest.raises(cavitygeo.InputError, match=r"fit_diameters.*to 49\.[56]"):
        make(RELIEF, cavity={"fit_diameters": [46.5, 50]})


def test_the_prediction_sees_a_cavity_without_the_relief():
    wrong = replace(make(RELIEF, cavity={"method": "direct"}), basis=make(cavity={"method": "direct"}).basis)
    assert cavitygeo.predict(wrong).flank_error == pytest.approx(0.03, abs=0.001)


@pytest.mark.parametrize(("form", "radius"), [("parabolic", 0.15), ("linear", 0)])
def test_a_steel_safe_cavity_lies_inside_every_relieved_one(form, radius):
    def tooth(outline):
        points = np.append(0, sampled(outline.half, 500))
        return shapely.Polygon(np.column_stack([points.real, points.imag]))

    gear = RELIEF | {"tip_relief_form": form, "tip_radius": radius}
    safe = make(gear, shrinkage=RATES_U | {"uncertainty": 0.003}, cavity={"steel_safe": True})
    own, spares = tooth(safe.cavity_outline), []
    for step in [*itertools.product((-1, 1), repeat=4), *np.random.default_rng(0).uniform(-1, 1, (4, 4))]:
        exact = design(
            gear, shrinkage={k: v + 0.003 * s for (k, v), s in zip(RATES_U.items(), step, strict=True)}
        )
        outline = make_cavity(exact.part, exact.shrinkage, exact.cavity)[1].outline
        assert own.difference(tooth(outline)).area < 1e-9
        spares.append(-outline.distance(sampled(safe.cavity_outline.find("relief"), 20)))
    assert np.min(spares, axis=0).max() < 0.002
    assert safe.cavity.tip_relief == pytest.approx(0.0305, abs=0.002)


@pytest.mark.parametrize("form", FORMS)
def test_wire_and_electrode_follow_the_relief(form):
    edm = {"wire_diameter": 0.25, "spark_gap": 0.015, "electrode_gap": 0.05}
    mold = make(RELIEF | {"tip_relief_form": form, "tip_radius": 0.2}, edm=edm)
    points = sampled(mold.cavity_outline.find("relief"), 30)
    for outline, gap in ((mold.wire.path, 0.14), (mold.electrode, 0.05)):
        apart = shapely.distance(outline.polygon(1e-5).exterior, shapely.points(points.real, points.imag))
        assert np.abs(apart - gap).max() < 3e-4
    assert not any("undercut" in warning for warning in mold.warnings)


def test_the_wire_is_said_to_miss_a_steep_relief():
    steep = {"tip_relief": 0.15, "tip_relief_diameter": 50.7, "tip_relief_form": "linear"}
    warnings = make(steep, edm={"wire_diameter": 0.3, "spark_gap": 0.02}).warnings
    assert any("where the tip relief meets the flank" in warning for warning in warnings)


@pytest.mark.kernel
@pytest.mark.parametrize("form", FORMS)
def test_the_insert_has_steel_where_the_relief_is(form):
    mold = make(RELIEF | {"tip_relief_form": form})
    (relief,), solid = mold.cavity_outline.find("relief"), mold.insert_solid()
    for t, side in itertools.product((0.1, 0.6), (-1, 1)):
        point = complex(relief.at(t) + side * 2e-4 * relief.normal(t))
        assert solid.isInside((point.real, point.imag, 4)) == (side > 0)


def test_show_lists_it_for_part_and_cavity():
    data = run_json("show", PROFILE)
    assert [data["part"][f"tip_relief{key}"] for key in ("", "_diameter", "_form")] == [
        0.03,
        START,
        "parabolic",
    ]
    assert 0.028 < data["cavity"]["tip_relief"] < 0.033
    assert "Tip relief diameter" in run("show", PROFILE).stdout


def test_fit_finds_the_rates_in_a_scan_and_in_a_table():
    mold = make(RELIEF | {"root": "full"}, shrinkage={"uniform": 0.02})
    scan = simulate.write_points("scan.txt", simulate.scan(mold, 1, count=20000))
    result = cavitygeo.fit(mold, [scan])
    assert {key: result.data["shrinkage"][key] for key in RATES_U} == pytest.approx(simulate.TRUE, abs=6e-4)
    assert not any("does not explain" in warning for warning in result.warnings)

    # Chords of the steel, found by Shapely, shrunk by the definitions of the rates.
    test = make(RELIEF, shrinkage={"uniform": 0.02}, cavity={"test_teeth": 4})
    diameter, depth, _ = simulate.true_tooth(test.cavity, [])
    steel_depth, polygon = depth / (1 - RATES_U["depth"]), test.cavity_outline.polygon(1e-5)
    chords = []
    for share in np.array(simulate.HEIGHTS) / depth:
        x = test.cavity.tip_diameter / 2 - steel_depth * (1 - share)
        rate = RATES_U["thickness_root"] * (1 - share) + RATES_U["thickness_tip"] * share
        chords.append(polygon.intersection(shapely.LineString([(x, -3), (x, 3)])).length * (1 - rate))
    rows = simulate.table(test.cavity, 1, noise=0.0005, tooth=(diameter, depth, chords))
    rates = cavitygeo.fit(test, [simulate.write_rows("table.csv", rows)]).data["shrinkage"]
    assert {key: rates[key] for key in RATES_U} == pytest.approx(simulate.TRUE, abs=2e-4)


@pytest.mark.parametrize("as_cut", [RELIEF, {}])
def test_fit_takes_the_steel_from_its_dxf_with_or_without_the_relief(as_cut):
    mold = make(RELIEF | {"root": "full"}, shrinkage={"uniform": 0.02})
    cut = make(as_cut | {"root": "full"}, shrinkage={"uniform": 0.021})
    (steel,) = [f for f in cavitygeo.build(cut, "cut", only=["dxf"]).files if f.name == "gear-cavity.dxf"]
    scan = simulate.write_points("scan.txt", simulate.scan(cut, 1, count=20000))
    rates = cavitygeo.fit(mold, [scan], steel=steel).data["shrinkage"]
    assert {key: rates[key] for key in RATES_U} == pytest.approx(simulate.TRUE, abs=6e-4)


@pytest.mark.parametrize("form", FORMS)
def test_a_form_correction_keeps_the_relief(form):
    mold, plastic = make(RELIEF | {"tip_relief_form": form}, shrinkage={"uniform": 0.02}), Plastic(32, 1.5)
    cavitygeo.fit(mold, scans(mold.cavity_outline, plastic, 1), form=True, next="next.toml")
    corrected = cavitygeo.compensate(cavitygeo.load_design("next.toml"))
    assert corrected.part == mold.part
    assert part_error(corrected, plastic) < 0.0015


def test_random_racks_and_reliefs_are_built_or_refused():
    seeds = [seed for seed in range(1, 40) if seed % 10 and len(sweep.makers(seed)) > 1]
    assert [sweep.outcome(seed, sweep.with_rack_and_relief) for seed in seeds].count("built") >= 8
