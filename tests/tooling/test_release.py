"""Which way a compound gear leaves its mold. `collides` judges by moving the part through the steel."""

import pytest
from compounds import PINION, RING, WHEEL, collides, helical, outcome, write

from cavitygeo import InputError, compensate, load_design, show

SMALL = {"teeth": 10, "module": 0.8, "face_width": 3}


def release(*stages):
    design = load_design(write(*stages))
    data = show(design).data
    return compensate(design), data["release"], " ".join(data["warnings"])


def plates(found):
    return "".join(found["lower"]["plates"]), "".join(found["upper"]["plates"])


def tapered(gear, taper):
    return {"gear": gear, "cavity": {"taper": taper}}


@pytest.mark.parametrize(
    ("stages", "halves"),
    [
        ([WHEEL, PINION], ("", "ab")),
        ([PINION, WHEEL], ("ab", "")),
        ([SMALL, WHEEL, PINION], ("a", "bc")),
        ([WHEEL, WHEEL], ("", "ab")),
        ([WHEEL, WHEEL | {"angle": 12}], ("", "ab")),
        ([WHEEL, WHEEL | {"angle": 6}], ("a", "b")),
        ([WHEEL, WHEEL | {"teeth": 29}], ("a", "b")),
        ([helical(WHEEL, 300), PINION], ("a", "b")),
        ([helical(WHEEL, 300), helical(PINION, 300)], ("", "ab")),
        ([helical(WHEEL, 300), helical(PINION, 310)], ("a", "b")),
        ([helical(WHEEL, 300), helical(PINION, 300, "left")], ("a", "b")),
        ([tapered(WHEEL, 0.05), PINION], ("a", "b")),
        ([WHEEL, RING], ("", "ab")),
    ],
)
def test_the_part_passes_the_steel_on_the_way_that_is_given(stages, halves):
    mold, found, _ = release(*stages)
    assert plates(found) == halves
    assert not collides(mold, found["lower"])
    assert not collides(mold, found["upper"])


def test_any_other_way_collides():
    mold, found, _ = release(helical(WHEEL, 300), helical(PINION, 300))
    half = found["upper"]
    assert collides(mold, half | {"turn": -half["turn"]})
    assert collides(mold, half | {"direction": "+z", "turn": -half["turn"]})


def test_a_right_hand_part_unscrews_clockwise_as_it_goes_down():
    _, found, _ = release(helical(WHEEL, 300), helical(PINION, 300))
    assert found["upper"]["turn"] == pytest.approx(-360 * 6 / 300)
    assert "7.20° clockwise" in found["steps"][-1]
    assert found["other_parting_z"] == pytest.approx([4 / 0.98])


def test_teeth_that_line_up_unscrew_through_both_plates():
    gear = helical(WHEEL, 300)
    _, found, _ = release(gear, gear | {"angle": 360 * 4 / 300})
    assert found["upper"]["stroke"] == pytest.approx(8 / 0.98)


def test_equal_leads_differ_in_the_steel_if_the_axial_rates_do():
    other = {"gear": helical(PINION, 300), "shrinkage": {"uniform": "2%", "axial": "1%"}}
    _, found, said = release(helical(WHEEL, 300), other)
    assert plates(found) == ("a", "b")
    assert "306.1224 mm" in said
    assert "303.0303 mm" in said
    assert "bearing" in said


def test_a_taper_against_the_way_out_needs_the_shrinkage_to_free_it():
    assert "against its cavity.taper" in release(WHEEL, PINION, tapered(SMALL, 0.05))[2]
    with pytest.raises(InputError, match=r"cavity.taper of c narrows the way out by 0.4 mm"):
        release(WHEEL, PINION, tapered(SMALL, 0.4))


@pytest.mark.parametrize(
    ("stages", "words"),
    [
        ([WHEEL, PINION, WHEEL], "between a and b, c does not pass through the plate of b"),
        (
            [WHEEL, helical(PINION, 300), helical(SMALL, 200)],
            "lead of 204.0816 mm and .* lead of 306.1224 mm",
        ),
        ([WHEEL, RING, WHEEL | {"teeth": 20}], "the core of b does not pass through"),
        ([g | {"bore_diameter": d} for g, d in [(WHEEL, 2), (PINION, 4), (SMALL, 3)]], "the pin of b"),
        ([RING, SMALL], "a and b do not touch"),
        ([WHEEL | {"bore_diameter": 20}, PINION], "a and b do not touch"),
    ],
)
def test_a_part_that_cannot_be_molded_is_refused(stages, words):
    with pytest.raises(InputError, match=words):
        release(*stages)


@pytest.mark.parametrize(
    ("lower", "upper", "words"),
    [
        ({"bore_diameter": 5}, {}, "bore of a is blind"),
        ({"bore_diameter": 5}, {"bore_diameter": 4}, "steps from 5 mm in a to 4 mm in b"),
        ({"bore_diameter": 14}, {}, "Only their teeth join a and b, in 14 places"),
    ],
)
def test_bores_that_differ_are_named(lower, upper, words):
    assert words in release(WHEEL | lower, PINION | upper)[2]


def test_one_bore_with_two_rates_needs_two_pins():
    other = {"gear": PINION | {"bore_diameter": 5}, "shrinkage": {"uniform": "1%"}}
    assert "5.102 mm and 5.0505 mm" in release(WHEEL | {"bore_diameter": 5}, other)[2]


def test_random_compounds_leave_their_molds_or_are_refused():
    assert {outcome(seed) for seed in (0, 2, 3, 4, 5, 6, 7, 8)} == {"built", "refused"}
