"""What `mesh` and `stress` say about tip relief."""

import math

import pytest
from designs import PROFILES, design, run, run_json

import cavitygeo

RELIEF = {"tip_relief": 0.03, "tip_relief_diameter": 50.185199}
MATE = {"teeth": 32, "thinning": 0.15}
BASE_PITCH = 1.5 * math.pi * math.cos(math.radians(20))


def test_relief_takes_its_roll_length_off_the_unloaded_contact():
    plain = cavitygeo.mesh(design(mate=MATE)).data
    assert plain["contact_ratio_below_relief"] is None
    for mate, rolled in ((MATE, 0.9), (MATE | RELIEF, 1.8)):
        data = cavitygeo.mesh(design(RELIEF, mate=mate)).data
        assert data["contact_ratio"] == pytest.approx(plain["contact_ratio"])
        assert data["contact_ratio_below_relief"] == pytest.approx(
            plain["contact_ratio"] - rolled / BASE_PITCH
        )
        assert not any("unevenly" in warning for warning in data["warnings"])


def test_a_long_relief_runs_with_a_warning():
    long = RELIEF | {"tip_relief_diameter": 49}
    data = cavitygeo.mesh(design(long, mate=MATE | long)).data
    assert data["runs"]
    assert any("unevenly" in warning for warning in data["warnings"])


def test_stress_leaves_it_out_and_says_so():
    pair = PROFILES / "gear-pair.toml"
    relief = ("--set", "mate.tip_relief=0.03", "--set", "mate.tip_relief_diameter=74")
    plain, relieved = run_json("stress", pair), run_json("stress", pair, *relief)
    assert "leave out the tip relief of the mate" in relieved["warnings"].pop()
    assert relieved["findings"].pop()["key"] == "mate.tip_relief"
    assert relieved == plain
    assert "below the tip relief" in run("mesh", pair, *relief).stdout
