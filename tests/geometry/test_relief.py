"""Tip relief in the part's outline, and what is refused."""

import math
import re

import numpy as np
import pytest
from designs import design, make, shape_distance

from cavitygeo import InputError
from cavitygeo.geometry.segments import sampled
from cavitygeo.geometry.tooth import gear_outline

RELIEF = {"tip_relief": 0.03, "tip_relief_diameter": 50.185199}
FORMS = ("parabolic", "linear")


def outline(**keys):
    return gear_outline(design(keys).part)


@pytest.mark.parametrize(("form", "halfway"), [("parabolic", 0.0075), ("linear", 0.015)])
def test_relief_is_normal_to_the_flank_and_grows_with_roll_length(form, halfway):
    plain, relieved = outline(), outline(**RELIEF, tip_relief_form=form)
    points = sampled(relieved.find("relief"), 2001)[::-1]
    # The involute of a longer tooth, so that the tip corner has a foot on it too.
    depth = -outline(addendum=1.2).distance(points)
    found = np.interp([50.185199, 50.586234, 51], 2 * np.abs(points), depth)
    assert found == pytest.approx([0, halfway, 0.03], abs=1e-6)
    assert 2 * (plain.half[0].length - relieved.half[0].length) == pytest.approx(0.067841, abs=1e-6)
    assert np.abs(plain.distance(relieved.flank.sample(50))).max() < 1e-9


@pytest.mark.parametrize("form", FORMS)
def test_a_tip_radius_touches_the_relief_and_the_tip_circle(form):
    sharp, rounded = (outline(**RELIEF, tip_relief_form=form, tip_radius=r) for r in (0, 0.2))
    land, rounding, relief, flank = rounded.half[:4]
    assert rounding.radius == pytest.approx(0.2)
    assert (
        abs(land.end - rounding.start) + abs(rounding.end - relief.start) + abs(relief.end - flank.start)
        < 1e-9
    )
    assert np.abs(sharp.distance(relief.sample(20))).max() < 1e-9
    assert (np.abs(rounded.turning[:3]) < 1e-9).tolist() == [True, True, form == "parabolic"]
    chord = relief.at(0.5001) - relief.at(0.4999)
    assert chord / abs(chord) == pytest.approx(relief.direction(0.5), abs=1e-7)


@pytest.mark.parametrize(
    ("keys", "key", "words", "step"),
    [
        ({"tip_relief": 0.6}, "tip_relief", "pointed", 0.002),
        ({"tip_relief": 0.5, "tip_relief_diameter": 48, "tip_radius": 0.3}, "tip_relief", "no room", 0.002),
        ({"tip_relief_diameter": 50.9, "tip_radius": 0.3}, "tip_relief_diameter", "rounds it away", 0.002),
        ({"tip_relief_diameter": 50.999}, "tip_relief_diameter", "very tip", 0.002),
        ({"tip_relief_diameter": 45.12}, "tip_relief_diameter", "no involute", -0.18),
    ],
)
def test_a_refusal_gives_a_limit_that_works(keys, key, words, step):
    with pytest.raises(InputError, match=words) as refusal:
        make(RELIEF | keys)
    limit = float(re.search(r"(?:at most|diameter to) ([\d.]+\d)", str(refusal.value))[1])
    assert make(RELIEF | keys | {key: limit}).cavity_outline.find("relief")
    with pytest.raises(InputError):
        make(RELIEF | keys | {key: limit + step})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tip_relief": 0.03}, "tip_relief_diameter is missing"),
        ({"tip_relief_diameter": 50}, "needs gear.tip_relief"),
        ({"tip_relief_form": "linear"}, "needs gear.tip_relief"),
        (RELIEF | {"tip_relief_diameter": 51}, "not on the flank"),
        (RELIEF | {"tip_relief_diameter": 1.97}, "not on the flank"),
        (RELIEF | {"thinning": None, "span": 24.9, "span_teeth": 6}, "on the tip relief"),
        (RELIEF | {"thinning": None, "over_pins": 56.4, "pin_diameter": 4}, "on the tip relief"),
    ],
)
def test_keys_that_do_not_go_together(keys, words):
    with pytest.raises(InputError, match=words):
        design(keys)


def test_no_relief_switches_it_off():
    assert shape_distance(outline(**RELIEF | {"tip_relief": 0}), outline()) < 1e-9


def test_gauges_keep_off_the_relief_or_say_so():
    long = {"tip_relief": 0.03, "tip_relief_diameter": 47.5}
    mold = make(long)
    sizes, part = mold.part_sizes, mold.part_outline
    assert [w for w in mold.warnings if "rest on" in w] == []
    center = (sizes["over_pins"] - sizes["pin_diameter"]) / 2 * np.exp([1j * math.pi / 32])
    assert part.distance(center)[0] == pytest.approx(sizes["pin_diameter"] / 2, abs=1e-9)
    assert math.hypot(sizes["span"], mold.part.base_diameter) < 47.5
    points = sampled(part.find("relief"), 2000)[::-1]
    assert 2 * np.interp(24, np.abs(points), points.imag) == pytest.approx(
        sizes["chordal_thickness"], abs=1e-6
    )
    assert any("starts below the pitch circle" in w for w in mold.warnings)

    given = make(long, inspection={"pin_diameter": 2.8, "cavity_pin_diameter": 2.2, "span_teeth": 5})
    assert sum("would rest on the tip relief" in w for w in given.warnings) == 3
