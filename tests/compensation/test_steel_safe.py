"""Uncertain rates: the range of the part, and a first cavity that can be recut. Shapely is the judge."""

import itertools
import tomllib
from pathlib import Path

import numpy as np
import pytest
import shapely
import simulate
from designs import PROFILES, RATES_U, design, make, random_gear, refusal, run, run_json, sentences

import cavitygeo
from cavitygeo.compensation.cavity import make_cavity
from cavitygeo.geometry.segments import CORNER

PROFILE = PROFILES / "steel-safe.toml"
CORNERS = list(itertools.product((-1, 1), repeat=4))


def tooth(outline):
    """The slice of the cavity from the middle of a tooth to the middle of the gap."""
    points = np.concatenate([[0], *(segment.sample(700) for segment in outline.half)])
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


def judged(gear, widths, method, rng, inner=12):
    """How far the steel-safe cavity reaches out of any cavity of the range, and its mean spare, in mm."""
    rates = RATES_U | {"uncertainty": dict(zip(RATES_U, widths, strict=True))}
    safe = make(gear, shrinkage=rates, cavity={"method": method, "steel_safe": True})
    edges = [[rng.uniform(-1, 1), rng.choice([-1, 1]), -1, -1] for _ in range(inner)]
    cavities = []
    for step in [*CORNERS, *edges, *rng.uniform(-1, 1, (inner // 3, 4))]:
        case = dict(zip(RATES_U, np.array(list(RATES_U.values())) + widths * step, strict=True))
        for each in {method, "unified" if method in ("module", "handbook") else method}:
            exact = design(gear, shrinkage=case, cavity={"method": each})
            cavities.append(make_cavity(exact.part, exact.shrinkage, exact.cavity)[1].outline)
    common, own = shapely.intersection_all(list(map(tooth, cavities))), tooth(safe.cavity_outline)
    beyond = shapely.distance(common, shapely.points(shapely.get_coordinates(own))).max()
    spare = (common.area - own.area) / sum(segment.length for segment in safe.basis.half)
    return safe, cavities, beyond, spare


@pytest.mark.parametrize("seed", range(8))
def test_it_lies_just_inside_every_cavity_of_the_range(seed):
    rng = np.random.default_rng(seed)
    gear = random_gear(rng)
    if seed < 4:  # Pinions, whose radial lines and undercuts are thinnest at rates inside the range.
        root = [{"root": "trochoid"}, {"root": "none"}, {"root_radius": 0.03}, {"root": "full"}][seed]
        gear = {"teeth": 10, "module": 3, "tip_radius": 0.2 * (seed % 2)} | root
    method = ("unified", "direct", "parameters", "module")[(seed + seed // 4) % 4]
    safe, cavities, beyond, spare = judged(gear, rng.uniform(0.001, 0.006, 4), method, rng)
    assert beyond < 1e-6
    assert 0 < spare < 0.005
    corners = [(np.abs(outline.turning) > CORNER).sum() for outline in (safe.basis, *cavities)]
    assert corners[0] <= max(corners[1:])
    own = tooth(safe.basis)
    taken = max(
        shapely.distance(own, shapely.points(tooth(c).exterior.coords[::35])).max() for c in cavities[:32]
    )
    assert safe.most_to_recut == pytest.approx(taken, rel=0.02)


def test_a_thickness_table_moves_with_the_range():
    def rates(off):
        table = [[height, rate + off] for height, rate in ((0, 0.02), (0.4, 0.009), (1, 0.013))]
        return {"diameter": 0.02 + off, "depth": 0.01 - off, "thickness_table": table}

    cavity = {"method": "direct", "steel_safe": True}
    safe = make(shrinkage=rates(0) | {"uncertainty": "±0.3%"}, cavity=cavity)
    least = make(shrinkage=rates(-0.003), cavity={"method": "direct"})
    assert cavitygeo.recut(safe, least).data["max_missing"] == 0
    assert least.basis.distance(safe.basis.flank.at(np.linspace(0, 0.5, 20))).min() > -0.001


def test_a_test_cavity_allows_for_the_undercut_of_the_whole_gear():
    gear, rates = {"teeth": 10, "root": "trochoid"}, RATES_U | {"uncertainty": 0.001}
    safe = make(gear, shrinkage=rates, cavity={"steel_safe": True, "test_teeth": 2})
    assert cavitygeo.recut(safe, make(gear)).data["steel_safe"]
    odd = make(gear, shrinkage=rates, cavity={"steel_safe": True, "test_teeth": 4})
    assert any("does not divide" in warning for warning in odd.warnings)


def test_the_prediction_gives_the_range_that_the_rates_define():
    mold = make(shrinkage={"record": "lee-1996-pom-cm", "uncertainty": "0.3%"})
    ranges, tip, width = cavitygeo.predict(mold).ranges, mold.cavity.tip_diameter, mold.design.cavity_width
    assert ranges["tip_diameter"] == pytest.approx((51 - 0.003 * tip, 51 + 0.003 * tip))
    assert ranges["face_width"] == pytest.approx((8 - 0.003 * width, 8 + 0.003 * width))
    # A tooth that moves out by dr is thicker at the pitch circle by about 2 dr tan(alpha).
    half = 0.003 * (tip * np.tan(np.radians(20)) + mold.part.tooth_thickness)
    assert np.array(ranges["tooth_thickness"]) - mold.part.tooth_thickness == pytest.approx(
        [-half, half], rel=0.15
    )
    assert cavitygeo.predict(make()).ranges is None
    assert "shrinkage.uncertainty" in run("show", PROFILES / "full-fillet.toml").stdout


def test_a_steel_safe_part_is_never_too_large_but_in_width():
    data = run_json("show", PROFILE, "--set", "gear.bore_diameter=8")
    ranges = data["predicted"]["ranges"]
    for key in ("tip_diameter", "root_diameter", "tooth_thickness"):
        assert ranges[key][1] == pytest.approx(data["part"][key], abs=0.005)
    assert ranges["face_width"][0] == pytest.approx(8)
    assert data["cavity"]["core_pin_diameter"] == pytest.approx(8 / 0.977)
    assert data["cavity"]["nearest_involute"]
    assert run_json("compare", PROFILE)["methods"]["unified"]["flank_error"] < 1e-4


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("cavity.steel_safe=true", "Add uncertainty"),
        ("shrinkage.uncertainty=0.3", 'Write "0.3%"'),
        ("shrinkage.uncertainty=-0.3%", "both ways"),
        ("shrinkage.uncertainty=0.05", "Use at most"),
        ("shrinkage.uncertainty=[1, 2]", "shrinkage.uncertainty"),
        ("shrinkage.uncertainty={tip=0.001}", "thickness_tip"),
        ("shrinkage.uncertainty.depth=much", "shrinkage.uncertainty.depth"),
    ],
)
def test_bad_input_is_refused(setting, words):
    assert words in refusal("show", PROFILES / "full-fillet.toml", "--set", setting)


def test_rates_left_out_of_the_table_are_named():
    (warning,) = sentences(design(shrinkage=RATES_U | {"uncertainty": {"diameter": 0.003, "depth": 0}}))
    assert "thickness_root, thickness_tip" in warning


def trial(*settings):
    """The arguments of `fit` for simulated parts from the profile's cavity."""
    options = [word for setting in settings for word in ("--set", setting)]
    mold = cavitygeo.compensate(cavitygeo.load_design(PROFILE, dict(s.split("=") for s in settings)))
    simulate.write_rows("parts.csv", simulate.table(mold.cavity, 1, heights=simulate.HEIGHTS[3:-1]))
    return "fit", PROFILE, "parts.csv", "--next", "next.toml", "--force", *options


def test_the_trial_insert_is_recut_into_the_corrected_cavity():
    data = run_json(*trial("insert.dowel_diameter=4"))
    assert data["shrinkage"] == pytest.approx(simulate.TRUE, abs=0.001)
    written = tomllib.loads(Path("next.toml").read_text(encoding="utf-8"))
    assert "uncertainty" not in written["shrinkage"]
    assert "steel_safe" not in written["cavity"]
    old = cavitygeo.compensate(cavitygeo.load_design(PROFILE, {"insert.dowel_diameter": 4}))
    new = cavitygeo.compensate(cavitygeo.load_design("next.toml"))
    assert new.cavity_outline.polygon().contains(old.cavity_outline.polygon())
    assert data["recut"]["steel_safe"]
    assert 0.1 < data["recut"]["max_removed"] < old.most_to_recut
    assert new.insert.sizes["dowel_circle"] == pytest.approx(old.insert.sizes["dowel_circle"], abs=1e-6)


def test_nobody_is_told_to_scrap_an_insert_for_half_a_micron():
    cavitygeo.new("trial.toml")
    mold = cavitygeo.compensate(cavitygeo.load_design("trial.toml", {"shrinkage.uniform": 0.02}))
    tip = mold.part.tip_diameter + 0.001
    Path("tips.csv").write_text(f"part,tip_diameter\n1,{tip}\n2,{tip}\n", encoding="utf-8")
    text = run("fit", "trial.toml", "tips.csv", "--set", "shrinkage.uniform=2%", "--next", "next.toml").stdout
    assert ("too little to matter" in text, "Cut a new one" in text) == (True, False)


def test_fit_says_when_the_insert_is_lost_or_the_next_design_cannot_be_built():
    assert "cannot be recut: it lacks" in run(*trial("shrinkage.uniform=2.9%")).stdout
    data = run_json(*trial("insert.outer_diameter=52.1"))
    assert data["recut"] is None
    assert any("cannot be built" in warning and "outer_diameter" in warning for warning in data["warnings"])
