"""Safe load against the figures of Chen and Juarbe."""

import math

import pytest
from designs import PROFILES, design, refusal, run

import cavitygeo
from cavitygeo import InputError
from cavitygeo.design.materials import library
from cavitygeo.design.schema.keys import MATERIALS

PAIR = PROFILES / "gear-pair.toml"


def capacity(pitch=10, material="cast-pa6", feet=2000, gear=None, **service):
    keys = {"teeth": 45, "module": 25.4 / pitch, "face_width": 12.7, "thinning": 0, "material": material} | (
        gear or {}
    )
    rpm = feet * 12 / (math.pi * keys["teeth"] / pitch)
    return cavitygeo.capacity(
        design(keys, service={"speed": rpm, "lubrication": "oil", "cycles": 1e7} | service)
    ).data


def test_the_papers_gear():
    data = capacity(torque=10)
    assert (data["tangential_force"], data["torque"]) == (
        pytest.approx(530.4, abs=0.1),
        pytest.approx(30.31, abs=0.01),
    )
    assert (data["power"] / 745.7, data["margin"]) == pytest.approx((7.23, 3.03), abs=0.01)
    assert "machined and driven by steel" in data["warnings"][0]
    assert len(data["outside"]) == 1


@pytest.mark.parametrize(
    ("options", "psi"),
    [
        ({"pitch": 5}, 3180),
        ({"pitch": 8}, 3830),
        ({"pitch": 16}, 6170),
        ({"material": "pa66-impact"}, 4084),
        ({"material": "pom"}, 3856),
        ({"material": "uhmwpe"}, 2730),
        ({"lubrication": "grease"}, 3380),
        ({"lubrication": "dry"}, 1810),
        ({"cycles": 1e6}, 4650 * 1.24),
        ({"pitch": 16, "cycles": 3e7}, 6170 * 0.87),
        ({"material": "pom", "cycles": 1e6}, 3856 + 2324),
        ({"lubrication": "dry", "cycles": 1e6}, 1810 + 1659),
    ],
)
def test_fatigue_stresses_of_tables_4_and_5(options, psi):
    factors = capacity(**options)["factors"]
    stress = math.prod(factors[key] for key in ("fatigue_stress", "pitch", "lubrication", "life"))
    assert stress / 0.006894757 == pytest.approx(psi, abs=1)


def test_speed_and_form_factors():
    speeds = [capacity(feet=feet)["factors"]["speed"] for feet in (10, 680, 1200, 2000, 4000)]
    assert speeds == pytest.approx([1.27, 1.27, 1.11, 1.00, 0.92], abs=0.005)
    gears = ({"teeth": 36, "pressure_angle": 14.5}, {"teeth": 150}, {"teeth": 24, "addendum": 0.8})
    assert [capacity(gear=gear)["factors"]["form"] for gear in gears] == pytest.approx([0.559, 0.779, 0.664])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"pitch": 32}, "5 to 16 DP"),
        ({"feet": 100}, "3.5 to 20.3"),
        ({"material": "pom", "pitch": 8}, "other pitches"),
    ],
)
def test_what_lies_outside_the_tests_is_labelled(options, words):
    assert words in capacity(**options)["warnings"][0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("gear.material=pa66", "gear_material.fatigue_stress"),
        ("service.cycles=5e9", "service.cycles"),
        ("service.torque=-1", "service.torque"),
        ("service.speed=0", "service.speed"),
    ],
)
def test_impossible_service_data(change, words):
    assert words in refusal("capacity", PAIR, "--set", change)


def test_missing_data_and_overrides():
    assert "gear.material is missing" in refusal("capacity", PROFILES / "handbook.toml")
    assert "service.speed is missing" in refusal(
        "capacity", PROFILES / "handbook.toml", "--set", "gear.material=pom"
    )
    assert "20.000" in run("capacity", PAIR, "--set", "gear_material.fatigue_stress=20").stdout


def rated(gear=(60, "pom"), mate=(18, "pom"), **service):
    keys = [{"teeth": teeth, "module": 1, "thinning": 0, "material": name} for teeth, name in (gear, mate)]
    duty = {"torque": 3, "speed": 900, "lubrication": "grease", "cycles": 1e7} | service
    return cavitygeo.capacity(design(keys[0], mate=keys[1], service=duty))


def test_a_plastic_pinion_leads_and_is_rated_as_it_would_be_alone():
    result = rated()
    data = result.data
    assert (data["margin"], data["mate"]["margin"]) == pytest.approx((1.40, 0.70), abs=0.005)
    assert (data["weaker"], result.view.tables[0].header[1]) == ("mate", "Mate (weaker)")
    assert data["warnings"][0].startswith("The mate's safe torque")
    alone = rated((18, "pom"), (60, "pom"), torque=0.9, speed=3000, cycles=1e7 * 60 / 18).data
    assert alone["weaker"] == "gear"
    for key, value in data["mate"].items():
        assert alone[key] == pytest.approx(value)


def test_metal_is_not_rated_and_an_unrated_plastic_mate_is_named():
    assert rated(mate=(18, "steel")).data["mate"] is None
    data = rated(gear=(60, "steel")).data
    assert (data["margin"], data["mate"]["margin"]) == (None, pytest.approx(0.70, abs=0.005))
    for options, key in (
        ({"mate": (18, "pa66")}, "mate_material.fatigue_stress"),
        ({"cycles": 2e8}, "service.cycles"),
    ):
        data = rated(**options).data
        assert data["mate"] is None
        assert any("may be the weaker" in warning and key in warning for warning in data["warnings"])


@pytest.mark.parametrize("name", ["PBT", "nylon"])
def test_an_unlisted_material_is_asked_for_its_values(name):
    duty = {"torque": 1, "speed": 900, "temperature": 23, "lubrication": "dry", "cycles": 1e7}
    unlisted = design({"material": name}, mate={"teeth": 30, "material": "steel"}, service=duty)
    assert "gear_material.thermal_expansion" in cavitygeo.mesh(unlisted).data["warnings"][0]
    for check, keys in (
        (cavitygeo.capacity, "gear_material.fatigue_stress"),
        (cavitygeo.stress, "gear_material.modulus.*friction"),
    ):
        with pytest.raises(InputError, match=keys) as caught:
            check(unlisted)
        assert not any(other in str(caught.value) for other in ("pom", "pa6"))


def test_every_material_value_has_a_source():
    data = library()
    assert tuple(data["materials"]) == MATERIALS
    entries = [
        entry
        for group in ("materials", "pairs", "lubricants")
        for table in data[group].values()
        for entry in table.values()
    ]
    assert all(entry["source"] in data["sources"] and entry["at"] for entry in entries)
