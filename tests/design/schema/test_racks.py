"""Standard racks, and the keys that win over them."""

import pytest
from designs import design, make, sentences

from cavitygeo import InputError


@pytest.mark.parametrize(
    ("rack", "addendum", "dedendum", "radius", "doubt"),
    [
        ("iso-53-a", 1, 1.25, 0.38, None),
        ("iso-53-b", 1, 1.25, 0.30, None),
        ("iso-53-c", 1, 1.25, 0.25, None),
        ("iso-53-d", 1, 1.40, 0.39, None),
        ("agma-fine", 1, 1.2 + 0.0508 / 1.5, None, "one source"),
        ("agma-pt", 1, 1.33, 0.4303, "not be confirmed"),
        ("agma-xpt-2", 1.15, 1.48, 0.3524, "not be confirmed"),
        ("agma-xpt-3", 1.25, 1.58, 0.3004, "not be confirmed"),
        ("agma-xpt-4", 1.35, 1.68, 0.2484, "not be confirmed"),
    ],
)
@pytest.mark.parametrize("thinning", [0, 0.05])
def test_each_rack(rack, addendum, dedendum, radius, doubt, thinning):
    mold = make({"rack": rack, "thinning": thinning})
    part, warnings = mold.part, sentences(mold.design)
    assert (part.tip_diameter, part.root_diameter) == pytest.approx((48 + 3 * addendum, 48 - 3 * dedendum))
    assert part.root == "trochoid"
    assert radius is None or part.root_radius / 1.5 == pytest.approx(radius, abs=6e-5)
    assert [doubt in warning for warning in warnings] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"addendum": 1}, {"tip_diameter": 51, "root_diameter": 43.56}),
        ({"tip_diameter": 51.2, "dedendum": 1.25}, {"tip_diameter": 51.2, "root_diameter": 44.25}),
        ({"root_diameter": 44}, {"tip_diameter": 51.45, "root_diameter": 44}),
        ({"whole_depth": 3.7}, {"root_diameter": 44.05}),
        ({"root": "none"}, {"root": "none", "root_radius": 0}),
        ({"root_radius": 0}, {"root": "none"}),
        ({"root_radius": 0.3}, {"root": "radius", "root_radius": 0.3}),
        ({"rack_tip_radius": 0.2}, {"root": "trochoid", "root_radius": 0.2}),
    ],
)
def test_keys_beside_the_rack_win(keys, expected):
    part = design({"rack": "agma-xpt-2"} | keys).part
    assert {key: getattr(part, key) for key in expected} == pytest.approx(expected)


def test_another_pressure_angle_is_named_and_so_is_a_radius_that_does_not_fit():
    mold = make({"rack": "iso-53-a", "pressure_angle": 25, "thinning": 0})
    angle, radius = sentences(mold.design)
    assert "rack of 20°" in angle
    assert "no room for the tip radius" in radius
    assert mold.part.root_radius / 1.5 == pytest.approx(0.3179, abs=1e-4)


def test_the_mate_has_its_own_rack():
    pair = design({"rack": "iso-53-d"}, mate={"teeth": 40, "rack": "agma-pt"})
    assert pair.mate.gear.root_diameter == pytest.approx(60 - 3 * 1.33)
    assert ['mate.rack = "agma-pt"' in warning for warning in sentences(pair)] == [True]
    assert design({"rack": "iso-53-d"}, mate={"teeth": 40}).mate.gear.root == "none"


def test_an_unknown_rack_is_answered_with_the_names():
    with pytest.raises(InputError, match=r"(?s)gear\.rack.*iso-53-a"):
        design({"rack": "din 867"})
