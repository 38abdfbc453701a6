"""Dynamic loads and stresses, against an ODE integrator, statics, ISO 6336 and the paper's trends."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from designs import PROFILES, design, make, refusal, run, run_json
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import cavitygeo
from cavitygeo.service.drive import Drive
from cavitygeo.service.elasticity import tooth_response
from cavitygeo.service.heat import loss_factor, temperature_rises
from cavitygeo.service.stress import StressModel, sliding_factor

PAIR = PROFILES / "gear-pair.toml"


def pair(material="pa66", gear=None, mate=None, **service):
    common = {"root": "trochoid", "material": material}
    return design(
        common | {"thinning": 0} | (gear or {}),
        mate=common | {"teeth": 48} | (mate or {}),
        service={"torque": 1.5, "speed": 1000, "temperature": 20} | service,
    )


@pytest.fixture(scope="module")
def nylon():
    return StressModel(Drive(pair()))


RUNS = [(300, 0.6), (3500, 0.6), (20000, 0.6), (2600, 0.04)]
SHAPES = [(18, 0), (32, 0), (100, 0), (14, 0.4)]
ROOTS = [{"root": "trochoid"}, {"root": "full"}, {"root_radius": 0.1}, {"teeth": 10, "root": "trochoid"}]


def off_the_integrator(nylon, rpm, damping):
    """The greatest difference of the loads, as a share of the greatest load."""
    vibration = replace(nylon.vibration(20), damping=damping)
    knots, speed = vibration.knots(), rpm * math.pi / 60 * nylon.pair.gear.base_diameter
    pitch, (first, last) = nylon.pair.base_pitch, nylon.path
    grid = np.linspace(first, last, 400)
    stiffness, (m1, m2) = vibration.stiffness(grid), vibration.masses
    bases = nylon.pair.gear.base_diameter / 2, nylon.pair.mate.base_diameter / 2

    def motion(place, state):
        """Eq. 1, 2 and 12 along the line of action, with coefficients that vary continuously."""
        squared = 0
        for roll in (first + place, first + place + pitch):
            rubbing = -0.2 if roll < nylon.pair.pitch_point else 0.2
            levers = (1 + rubbing * roll / bases[0]) / m1 + (
                1 + rubbing * (nylon.pair.line - roll) / bases[1]
            ) / m2
            squared += np.interp(roll, grid, stiffness) * levers * (roll <= last and state[0] > 0)
        pull = (
            nylon.load * (1 / m1 + 1 / m2) - 2 * damping * math.sqrt(squared) * state[1] - squared * state[0]
        )
        return state[1] / speed, pull / speed

    state = [nylon.load / stiffness.mean() / 2, 0]
    for _ in range(3 if rpm < 1000 else 30):
        leads = solve_ivp(
            motion, (0, knots[-1]), state, t_eval=knots[1:], rtol=1e-7, atol=[1e-9, 1e-5], max_step=pitch / 60
        ).y
        state = leads[:, -1]
    rolls, loads = vibration.loads(rpm)
    expected = np.interp(rolls, grid, stiffness) * np.maximum(np.tile(leads[0], 2)[: len(rolls)], 0)
    return np.abs(loads - expected).max() / expected.max()


@pytest.mark.parametrize(("rpm", "damping"), RUNS)
def test_the_periodic_solution_agrees_with_an_integrator(nylon, rpm, damping):
    assert off_the_integrator(nylon, rpm, damping) < 0.005


def test_teeth_that_part_carry_no_negative_load(nylon):
    vibration = replace(nylon.vibration(20), damping=0.05)
    least = [vibration.loads(rpm)[1].min() for rpm in (2350, 4800, 5500)]
    assert least == [0, 0, 0]


def test_slow_running_gives_static_load_sharing(nylon):
    vibration = replace(nylon.vibration(20), friction=0)
    rolls, loads = vibration.loads(1e-3)
    marks, pitch = nylon.marks(), nylon.pair.base_pitch
    other = np.where(
        rolls <= marks["LPSTC"] + 1e-8,
        rolls + pitch,
        np.where(rolls > marks["HPSTC"] + 1e-8, rolls - pitch, np.nan),
    )
    own, beside = vibration.stiffness(rolls), np.nan_to_num(vibration.stiffness(other))
    assert loads == pytest.approx(1500 / (24 * math.cos(math.radians(20))) * own / (own + beside), rel=0.005)


def test_inertia_of_a_gear_with_shallow_teeth_is_a_discs():
    tooth = StressModel(Drive(pair(gear={"teeth": 200}, mate={"teeth": 200}))).teeth[0]
    disc = math.pi / 2 * (150 - 0.2) ** 4 * 8 * 1.14e-9
    assert tooth.mass * (tooth.gear.base_diameter / 2) ** 2 == pytest.approx(disc, rel=0.005)


def iso_root_stress(teeth, shift, roll):
    """Y_F Y_S of ISO 6336-3, method B, for rack A and module 1, for a unit normal load on unit width."""
    alpha, rho = math.radians(20), 0.38
    e = math.pi / 4 - 1.25 * math.tan(alpha) - (1 - math.sin(alpha)) * rho / math.cos(alpha)
    g, h = rho - 1.25 + shift, 2 / teeth * (math.pi / 2 - e) - math.pi / 3
    theta = brentq(lambda t: 2 * g / teeth * math.tan(t) - h - t, 0.3, 1.3)
    chord = teeth * math.sin(math.pi / 3 - theta) + math.sqrt(3) * (g / math.cos(theta) - rho)
    fillet = rho + 2 * g**2 / (math.cos(theta) * (teeth * math.cos(theta) ** 2 - 2 * g))
    base = teeth * math.cos(alpha)
    profile = math.atan(2 * roll / base)
    gamma = (
        (math.pi / 2 + 2 * shift * math.tan(alpha)) / teeth
        + math.tan(alpha)
        - alpha
        - math.tan(profile)
        + profile
    )
    slant = profile - gamma
    lever = (
        (math.cos(gamma) - math.sin(gamma) * math.tan(slant)) * math.hypot(base, 2 * roll)
        - teeth * math.cos(math.pi / 3 - theta)
        - g / math.cos(theta)
        + rho
    ) / 2
    ratio = chord / lever
    return (
        6
        * lever
        * math.cos(slant)
        / chord**2
        * (1.2 + 0.13 * ratio)
        * (chord / 2 / fillet) ** (1 / (1.21 + 2.3 / ratio))
    )


def over_iso_root_stress(teeth, shift):
    model = StressModel(Drive(pair(gear={"teeth": teeth, "module": 1, "profile_shift": shift})))
    roll = model.marks()["HPSTC"]
    return model.teeth[0].response.root_stress(roll, 0) / iso_root_stress(teeth, shift, roll)


@pytest.mark.parametrize(("teeth", "shift"), SHAPES)
def test_root_stress_is_near_iso_6336(teeth, shift):
    assert over_iso_root_stress(teeth, shift) == pytest.approx(1, abs=0.15)


def change_on_halving(gear):
    mold = make(gear)
    coarse, fine = (tooth_response(mold.part, mold.part_outline, 0.39, fineness=f) for f in (1, 2))
    rolls = np.linspace(coarse.rolls[len(coarse.rolls) // 2], coarse.rolls[-1], 5)
    return np.abs(coarse.root_stress(rolls, 0.2) / fine.root_stress(rolls, 0.2) - 1).max()


@pytest.mark.parametrize("gear", ROOTS)
def test_a_finer_mesh_changes_root_stress_by_under_two_percent(gear):
    assert change_on_halving(gear) < 0.02


def over_iso_stiffness():
    model = StressModel(Drive(pair("steel", torque=54, friction=0.05, temperature_rise=0)))
    single = 1000 / (0.04723 + 0.15551 / 32 + 0.25791 / 48)
    return model.modelled_stiffness(np.array([model.pair.pitch_point]), 20)[0] / 8 / single


def test_the_modelled_stiffness_of_a_steel_pair_is_near_iso_6336():
    assert over_iso_stiffness() == pytest.approx(1, abs=0.2)


def paper_over_elements(nylon):
    """Of the root stress at the highest point of single contact."""
    point, highest = nylon.at(1e-3, 20), nylon.marks()["HPSTC"]
    load = np.interp(highest - 1e-8, point.rolls, point.load) / 8
    return nylon.paper_root_stress(point) / (load * nylon.teeth[0].response.root_stress(highest, 0))


def test_the_papers_fits_beside_the_finite_elements(nylon):
    assert paper_over_elements(nylon) == pytest.approx(1, abs=0.1)
    assert nylon.uses_fit
    assert not StressModel(Drive(pair(gear={"teeth": 250}))).uses_fit


@pytest.mark.parametrize("rpm", [0.001, 500, 3500])
def test_the_papers_trends(nylon, rpm):
    points = [nylon.at(rpm, ambient) for ambient in (20, 40, 60)]
    # At speed the load lags, which carries the peak a little past the highest point of single contact.
    past = points[0].rolls[points[0].root_stress[0].argmax()] - nylon.marks()["HPSTC"]
    assert -1e-8 < past < (0.01 if rpm < 1000 else 0.05) * nylon.pair.base_pitch
    for values in zip(
        *((p.contact_stress.max(), p.root_safety[0], p.contact_safety[0]) for p in points), strict=True
    ):
        assert values[0] > values[1] > values[2]


def test_temperature_rise_from_hertz_pressure_and_sliding_speed(nylon):
    sine = math.sin(math.radians(20))
    pressure = math.sqrt(nylon.load / 8 * 207000 / (2 * 0.91) * (1 / (24 * sine) + 1 / (36 * sine)) / math.pi)
    approach = math.sqrt(37.5**2 - (36 * math.cos(math.radians(20))) ** 2) - 36 * sine
    sliding = 1000 * math.pi / 30 * (1 + 32 / 48) * approach / 1000
    assert nylon.at(1000, 20).temperature_rise == pytest.approx(0.06802 * pressure * sliding / 2 - 0.5232)


def test_friction_raises_the_surface_stress_as_smith_and_liu_found():
    assert (sliding_factor(0), sliding_factor(1 / 3)) == pytest.approx((1, 1.39), abs=0.005)


def test_a_full_fillet_is_stronger_and_a_sharp_root_is_labelled():
    sharp, small, full = (
        cavitygeo.stress(pair(gear={"root": None} | g)).data
        for g in ({}, {"root_radius": 0.2}, {"root": "full"})
    )
    assert small["root_stress"] > 1.3 * full["root_stress"]
    assert small["full_fillet_root_stress"] == pytest.approx(full["root_stress"], rel=1e-3)
    assert sharp["root_stress_kind"] == "nominal"
    assert any("no finite peak" in warning for warning in sharp["warnings"])


def test_the_worked_example_of_vdi_2736():
    """GEARpie prints 75.6 °C. Its k and friction are those of POM on POM."""
    gear = {"teeth": 30, "module": 2, "face_width": 15}
    drive = Drive(pair("pom", gear, {"teeth": 30, "material": "pa66"}, torque=10, friction=0.28))
    assert loss_factor(drive) == pytest.approx(0.14944, abs=1e-5)
    assert 23 + np.array(temperature_rises(drive, 1000)) == pytest.approx([75.7, 75.7], abs=0.06)
    on_steel = Drive(pair("pom", gear, {"teeth": 30, "material": "steel"}, torque=10))
    assert temperature_rises(on_steel, 1000)[0] == pytest.approx(52.7 * 0.2 / 0.28 * 895 / 2148, abs=0.03)


@pytest.mark.parametrize(
    ("gear", "mate", "lubrication", "friction", "sureness"),
    [
        ("pom", "steel", "dry", 0.2, "two sources"),
        ("steel", "pa66", None, 0.2, "two sources"),
        ("pa66", "pom", "dry", 0.18, "one source"),
        ("pa66", "steel", "oil", 0.04, "One worked example"),
        ("pom", "steel", "grease", 0.09, "Unconfirmed"),
    ],
)
def test_friction_comes_with_how_sure_it_is(gear, mate, lubrication, friction, sureness):
    service = {"lubrication": lubrication} if lubrication else {}
    model = StressModel(Drive(pair(gear, mate={"material": mate}, **service)))
    assert model.friction == friction
    assert sureness in model.drive.sources()["pair.friction"]


def on_steel(**service):
    gear = {"teeth": 60, "module": 1, "thinning": 0.08}
    mate = {"teeth": 18, "material": "steel", "face_width": 10, "center_distance": 39.1}
    return cavitygeo.stress(
        pair("pom", gear, mate, **{"torque": 2, "speed": 900, "temperature": 23} | service)
    )


def test_stress_at_the_highest_temperature():
    result = on_steel(temperature_max=80, friction=0.2, temperature_rise=15)
    hot = result.data["at_temperature_max"]
    assert (result.data["root_safety"], hot["root_safety"]) == pytest.approx((2.77, 1.38), abs=0.005)
    assert result.view.tables[0].rows[0][:3] == ("Root safety", "2.77", "1.38")
    data = on_steel(temperature_max=139, lubrication="grease").data
    assert (data["at_temperature_max"], data["weaker"]) == (None, "gear")
    for words in ("where the material data end", "Unconfirmed", "open drive"):
        assert any(words in warning for warning in data["warnings"])


@pytest.mark.parametrize("wheel", ["pom", "pa66"])
def test_a_driving_mate_is_the_same_drive_with_the_gears_swapped(wheel):
    big = {"teeth": 48, "material": wheel, "thinning": 0.1, "addendum": 0.9}
    small = {"teeth": 20, "material": "pom", "thinning": 0.1, "profile_shift": 0.2}
    result = cavitygeo.stress(
        pair(gear=big, mate=small, torque=6, speed=500, temperature_max=60, driver="mate")
    )
    one = result.data
    other = cavitygeo.stress(pair(gear=small, mate=big, torque=2.5, speed=1200, temperature_max=60)).data
    for a, b in ((one, other), (one["at_temperature_max"], other["at_temperature_max"])):
        assert a["mate"] == pytest.approx({key: b[key] for key in a["mate"]})
        assert b["mate"] == pytest.approx({key: a[key] for key in b["mate"]})
    assert one["marks"] == pytest.approx(other["marks"])
    for mine, theirs in (("position", "position"), ("load", "load"), ("root_stress", "mate_root_stress")):
        assert one["path"][mine] == pytest.approx(other["path"][theirs], rel=1e-5, abs=1e-8)
    assert {one["weaker"], other["weaker"]} == {"gear", "mate"}
    least = {
        role: min(filter(None, (g["root_safety"], g["contact_safety"])))
        for role, g in (("gear", one), ("mate", one["mate"]))
    }
    assert result.view.tables[0].header[1].lower().startswith(min(least, key=least.get))


def test_the_command_and_what_it_leaves_out():
    data = run_json("stress", PAIR)
    assert data["contact_safety"] is None
    assert "gear_material.contact_strength" in data["warnings"][0]
    assert all(Path(file).read_bytes().startswith(b"\x89PNG") for file in data["files"])
    given = run_json("stress", PAIR, "--set", "gear_material.contact_strength=90")
    assert given["mate"]["contact_safety"] == pytest.approx(90 / given["contact_stress"])


def test_pairs_without_data_and_impossible_duties():
    assert "service.friction, service.temperature_rise" in refusal(
        "stress", PAIR, "--set", "mate.material=aluminum"
    )
    assert "service.torque" in refusal("stress", PAIR, "--set", "service.speed=50000")
    assert "service.speed is missing" in refusal(
        "stress", PROFILES / "handbook.toml", "--set", "mate.teeth=20"
    )
    result = run("stress", PAIR, "--set", "mate.center_distance=59")
    assert (result.exit_code, "cavitygeo mesh" in result.stderr) == (1, True)


def test_the_checks_join_the_report(open_page):
    data = run_json("build", PAIR, "--only", "report")
    text = open_page(data["files"][0]).inner_text("body")
    for words in (
        "Mesh (estimate)",
        "Load capacity (estimate)",
        "Stress (estimate)",
        "not a rating to a standard",
    ):
        assert words in text
    data = run_json(
        "build",
        PAIR,
        "--only",
        "report",
        "--set",
        "mate.material=aluminum",
        "--set",
        "mate.center_distance=59.6",
    )
    assert all(
        any(words in warning for warning in data["warnings"])
        for words in ("stress check is left out", "bind")
    )
