"""`inspect` and `fit` across the face, on simulated parts with a known taper, waist and lead."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from across import STEEL, Resin, cloud, worst_error, write
from designs import refusal, run, run_json
from scipy.optimize import brentq

import cavitygeo

AS_DESIGNED = Resin(0.018, 0.018)
HELICAL = 'helix_angle = 20\nhand = "right"\n'


def trial(gear="", cavity="", teeth=30):
    Path("t.toml").write_text(
        f"[gear]\nteeth = {teeth}\nmodule = 1\nthinning = 0.08\nface_width = 10\n{gear}"
        f'[shrinkage]\nuniform = "1.8%"\n[cavity]\n{cavity}',
        "utf-8",
    )
    return built("t.toml")


def built(path):
    return cavitygeo.compensate(cavitygeo.load_design(path))


def said(data, words):
    return any(words in warning for warning in data["warnings"])


@pytest.mark.pictures
def test_taper_and_waist_of_three_levels():
    resin = replace(AS_DESIGNED, cone=0.03, waist=0.05)
    path = write("s.txt", cloud(trial(), resin, 1))
    data = run_json("inspect", "t.toml", path)
    face, levels = data["face"], data["levels"]
    assert [level["height"] for level in levels] == pytest.approx([1, 5, 9], abs=0.001)
    assert [level["tip_diameter"] for level in levels] == pytest.approx([31.970, 31.950, 31.994], abs=0.001)
    assert (face["taper"], face["waist"]) == pytest.approx((0.03, 0.05 * 0.8**2), abs=0.001)
    assert (face["level"], face["lead"], face["helix_slope"]) == (1, None, pytest.approx(0, abs=0.0005))
    # A section that grows by g moves a flank by g times its roll length.
    roll = 15 * math.sin(math.radians(20))
    assert list(face["flank_slopes"].values()) == pytest.approx([0.03 / 32 * roll] * 2, abs=0.0005)
    assert data["measured"]["tip_diameter"] == levels[1]["tip_diameter"]
    assert said(data, "A waist cannot be molded out")
    assert "From the level at z = 5 mm" in " ".join(run("inspect", "t.toml", path).output.split())
    fitted = run_json("fit", "t.toml", path)
    assert fitted["shrinkage"]["diameter"] == pytest.approx(1 - 31.95 / 32 * 0.982, abs=3e-5)
    assert (fitted["samples"]["parts"], said(fitted, "A waist cannot")) == (1, True)


@pytest.mark.parametrize(("shares", "probe"), [((0.1, 0.5, 0.9), 0.0), (None, 0.0), ((0.1, 0.3, 0.8), 0.25)])
def test_the_second_part_is_right_across_the_face(shares, probe):
    mold, resin = trial(HELICAL + 'root = "full"\n', "taper = 0.01\n"), Resin(cone=-0.025, unwinds=0.006)
    paths = [write(f"{n}.txt", cloud(mold, resin, n, shares, 12000, probe)) for n in range(2)]
    data = run_json("fit", "t.toml", *paths, "--next", "n.toml", "--probe-radius", probe)
    second = built("n.toml")
    errors = worst_error(mold, resin), worst_error(second, resin)
    print(
        f"\n{shares}: {errors}, taper {second.design.cavity.taper}, lead {second.design.shrinkage.lead - resin.lead}"
    )
    assert errors[0] > 0.05 > 0.0015 > errors[1]
    assert second.design.cavity.taper == pytest.approx(0.025 / 0.979, abs=0.001)
    assert abs(second.design.shrinkage.lead - resin.lead) < 1.5 * data["margins"]["lead"] < 0.0005
    assert data["samples"]["parts"] == 2
    assert all(scan["explained"] for scan in data["scans"])


@pytest.mark.parametrize(("hand", "shares"), [("left", (0.1, 0.45, 0.9)), ("right", None)])
def test_the_helix_is_measured_and_a_wrong_hand_named(hand, shares):
    mold = trial(HELICAL.replace("right", hand))
    path = write("s.txt", cloud(mold, replace(AS_DESIGNED, unwinds=0.005), 2, shares, 14000))
    face, lead = run_json("inspect", "t.toml", path)["face"], 275.56207
    assert (face["hand"], face["lead"]) == (hand, pytest.approx(lead / 0.995, abs=0.05))
    assert face["helix_angle"] == pytest.approx(
        math.degrees(math.atan(0.995 * math.tan(math.pi / 9))), abs=0.004
    )
    slope = -0.005 * 2 * math.pi * 10 / lead * mold.part.base_diameter / 2 * (1 if hand == "right" else -1)
    assert (face["helix_slope"], face["helix_slope_class"]) == (pytest.approx(slope, abs=0.0005), 9)
    other = ("--set", f"gear.hand={'left' if hand == 'right' else 'right'}")
    data = run_json("inspect", "t.toml", path, *other)
    assert (data["face"]["wrong_hand"], said(data, f"its teeth are {hand}-hand")) == (True, True)
    assert "wrong hand" in refusal("fit", "t.toml", path, *other)


def test_one_level_of_a_helical_gear_reads_in_the_normal_section():
    mold = trial(HELICAL.replace("20", "35") + 'root = "full"\n')
    path = write("s.txt", cloud(mold, AS_DESIGNED, 3, (0.3,), probe=0.25, noise=0.001))
    data = run_json("inspect", "t.toml", path, "--probe-radius", 0.25)
    measured = data["measured"]
    assert (data["levels"], data["face"]) == ([], None)
    assert measured["tooth_thickness"] == pytest.approx(math.pi / 2 - 0.08, abs=0.0003)
    assert measured["pressure_angle"] == pytest.approx(20, abs=0.02)
    for key in ("span", "over_pins", "tip_diameter"):
        assert measured[key] == pytest.approx(data["nominal"][key], abs=0.0007)


def test_a_ball_is_followed_through_the_fillets_of_a_steep_helix():
    mold = trial(HELICAL.replace("20", "45") + 'root = "full"\n')
    path = write("s.txt", cloud(mold, Resin(), 13, (0.5,), 4000, probe=0.2, noise=0.0002))
    data = run_json("fit", "t.toml", path, "--probe-radius", 0.2)
    assert data["scans"][0]["rms"] < 0.0003
    assert list(data["shrinkage"].values()) == pytest.approx([0.021] * 4, abs=1e-4)


def test_noise_makes_no_taper_and_draft_is_not_lost_unawares():
    run_json("fit", "t.toml", write("s.txt", cloud(trial(), Resin(), 4)), "--next", "n.toml")
    assert "taper" not in Path("n.toml").read_text("utf-8")
    table = cloud(trial(cavity="taper = 0.02\n"), Resin(cone=0.015), 4)
    data = run_json("fit", "t.toml", write("s.txt", table))
    assert (data["face"]["taper"], said(data, "points against")) == (pytest.approx(-0.0153, abs=0.001), True)
    table = cloud(built("t.toml"), Resin(), 4) * [1, -1, -1]
    data = run_json("fit", "t.toml", write("s.txt", table))
    assert (data["face"]["taper"], said(data, "upside down")) == (0.02, True)


def test_one_level_from_a_tapered_cavity():
    mold = trial(cavity="taper = 0.04\n")
    table = cloud(mold, Resin(), 5, (0.1,), 4000)
    assert "Scan at mid-face" in refusal("fit", "t.toml", write("s.txt", table))
    assert said(run_json("fit", "t.toml", write("s.txt", table[:, :2])), "up to 0.02 mm")
    steel = write("c.txt", cloud(mold, STEEL, 5, (0.1,), 4000))
    data = run_json("inspect", "t.toml", steel, "--cavity")
    assert data["measured"]["tip_diameter"] == pytest.approx(mold.cavity.tip_diameter, abs=0.001)


def test_steel_with_several_levels():
    mold, resin = trial(HELICAL, "taper = 0.02\n"), Resin(cone=-0.01)
    data = run_json("inspect", "t.toml", write("c.txt", cloud(mold, STEEL, 6)), "--cavity")
    for level in data["levels"]:
        assert level["tip_diameter"] == pytest.approx(level["nominal"]["tip_diameter"], abs=0.001)
    assert (data["face"]["taper"], data["face"]["helix_slope"]) == pytest.approx((0.02, 0), abs=0.001)
    # The wire was set to twice the taper.
    steel = write("c.txt", cloud(mold, STEEL, 6, taper=0.04))
    part = write("s.txt", cloud(mold, resin, 7, taper=0.04))
    data = run_json("fit", "t.toml", part, "--steel", steel, "--next", "n.toml")
    assert data["face"]["trial_taper"] == pytest.approx(0.04, abs=0.001)
    assert worst_error(built("n.toml"), resin) < 0.0015


def test_waves_of_a_helical_gear_keep_their_place():
    mold, resin = trial(HELICAL.replace("20", "30")), Resin(oval=0.02)
    paths = [write(f"{n}.txt", cloud(mold, resin, n, turn=0.01)) for n in range(2)]
    run_json("fit", "t.toml", *paths, "--form", "--next", "n.toml")
    second = built("n.toml")
    points, _ = resin.molded(second, second.cavity_outline.polyline(1e-4), 0.5)
    turn = np.sign(replace(resin, oval=0).molded(second, 1, 0.5)[0])
    assert np.abs(second.part_outline.distance(points / turn)).max() < 0.001
    flat = write("s.txt", cloud(mold, resin, 3, (0.5,))[:, :2])
    assert "--first-tooth" in refusal("fit", "t.toml", flat, "--form")


def test_a_bore_at_a_height_of_its_own_is_no_level():
    table = cloud(trial("bore_diameter = 6\n"), AS_DESIGNED, 8, (0.5,), 5000, turn=0)
    center = complex(*run_json("inspect", "t.toml", write("s.txt", table))["measured"]["center"])
    bore = center + 0.01 + 3 * np.exp(1j * np.linspace(0, 6.2, 300))
    table = np.vstack([table, np.column_stack([bore.real, bore.imag, np.full(300, 8)])])
    data = run_json("inspect", "t.toml", write("s.txt", table))
    assert (data["levels"], data["measured"]["eccentricity"]) == ([], pytest.approx(0.01, abs=0.0005))


def test_heights_that_do_not_fit_the_face():
    table = cloud(trial(), AS_DESIGNED, 9, count=5000)
    assert "gear.face_width" in refusal("inspect", "t.toml", write("s.txt", table * [1, 1, 1.5]))
    data = run_json("inspect", "t.toml", write("s.txt", table * [1, 1, 25]))
    assert (data["levels"], said(data, "not read as heights")) == ([], True)


def test_a_recut_from_scanned_steel_sees_its_taper():
    steel = write("c.txt", cloud(trial(), STEEL, 11, taper=0.06))
    data = run_json("recut", steel, "t.toml", "--set", "shrinkage.uniform=1.85%", status=1)
    assert data["max_missing"] == pytest.approx((0.03 - 32 / 0.9815 + 32 / 0.982) / 2, abs=0.001)


def test_the_next_taper_of_an_inch_design_is_in_inches():
    Path("t.toml").write_text(
        'units = "inch"\n[gear]\nteeth = 30\ndiametral_pitch = 24\nface_width = 0.4\n[shrinkage]\nuniform = "2%"',
        "utf-8",
    )
    resin = Resin(cone=0.03)
    path = write("s.txt", cloud(built("t.toml"), resin, 12, (0.1, 0.9), 6000) / 25.4)
    assert "0.2 in, with z = 0" in " ".join(run("fit", "t.toml", path, "--next", "n.toml").output.split())
    assert worst_error(built("n.toml"), resin) < 0.001


@pytest.mark.parametrize("teeth", [30, 17])
def test_a_gauge_table_of_a_helical_gear(teeth):
    """The readings are the textbook's, of the evenly shrunk cavity with another lead."""
    mold = trial(HELICAL.replace("20", "30"), teeth=teeth)
    sheet = run_json("sheet", "t.toml", "--gauges", "--out", "blank.csv")["expected"]
    assert sheet["lead"] == mold.part.lead
    for key in ("span", "over_pins"):
        assert sheet[key] == pytest.approx(mold.part_sizes[key], abs=1e-4)
    cavity, ball, count = mold.cavity, mold.part_sizes["pin_diameter"], mold.part_sizes["span_teeth"]
    base, lead = cavity.base_diameter * 0.978, cavity.lead * 0.99
    cosine = math.cos(math.atan(math.pi * base / lead))
    span = base * (cavity.start_angle + (count - 1) * math.pi / teeth) * cosine
    unwound = cavity.start_angle + ball / base / cosine - math.pi / teeth
    angle = brentq(lambda angle: math.tan(angle) - angle - unwound, 0, 1)
    balls = base / math.cos(angle) * (math.cos(math.pi / 2 / teeth) if teeth % 2 else 1) + ball
    header = "part,tip_diameter,root_diameter,span,span_teeth,over_balls,ball_diameter,lead\n"
    sizes = f"{cavity.tip_diameter * 0.978},{cavity.root_diameter * 0.978},{span},{count},{balls},{ball}"
    Path("g.csv").write_text(
        header + "".join(f"{n + 2},{sizes},{lead + n / 10}\n" for n in (-1, 0, 1)), "utf-8"
    )
    data = run_json("fit", "t.toml", "g.csv", "--next", "n.toml", "--save", "r.toml")
    assert max(abs(gauge["residual"]) for gauge in data["gauges"]) < 5e-5
    assert data["margins"]["lead"] == pytest.approx(4.303 * 0.1 / 3**0.5 / cavity.lead, rel=0.01)
    assert worst_error(built("n.toml"), Resin(0.022, 0.01)) < 0.0002
    recorded = cavitygeo.load_design("t.toml", {"shrinkage.record": "r.toml"})
    assert recorded.shrinkage.lead == pytest.approx(0.01)
    trial()
    assert "is a spur gear" in refusal("fit", "t.toml", "g.csv")


def test_every_level_must_be_within_the_limits():
    table = cloud(trial("tip_diameter = [31.98, 32.02]\n"), replace(AS_DESIGNED, cone=0.06), 10, count=6000)
    middle = write("m.txt", table[np.abs(table[:, 2] - 5) < 1])
    assert run_json("inspect", "t.toml", middle)["within_limits"]
    data = run_json("inspect", "t.toml", write("s.txt", table), status=1)
    assert data["limits"]["tip_diameter"]["measured"] == pytest.approx([31.976, 32.024], abs=0.002)
    assert said(run_json("new", "n.toml", "--from", "s.txt"), "Only the level at z = 5.0")
