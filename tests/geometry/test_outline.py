"""The exact outline, on ordinary gears and on those that break other generators."""

import math
import re
from itertools import pairwise

import numpy as np
import pytest
import shapely
import sweep
from designs import RATES_U, make

from cavitygeo import InputError
from cavitygeo.export.dxf import contour
from cavitygeo.geometry.segments import turn
from cavitygeo.tooling.contour_check import check_contour

PLAIN = {"thinning": 0}
HARD = {
    "small tip radius": {"teeth": 15, "module": 1, "tip_radius": 0.1},
    "narrow gap": {"teeth": 40, "module": 0.8, "pressure_angle": 32},
    "six teeth": {"teeth": 6, "module": 0.5},
    "tiny": {"teeth": 5, "module": 0.1, "root": "full"},
    "tiny and many": {"teeth": 1000, "module": 0.1},
    "huge": {"teeth": 1000, "module": 10, "root": "full"},
    "five large teeth": {"teeth": 5, "module": 10, "tip_radius": 1},
    "generated, many teeth": {"teeth": 150, "module": 2, "root": "trochoid"},
    "generated": {"teeth": 40, "module": 2, "root": "trochoid"},
    "barely undercut": {"teeth": 17, "module": 1, "root": "trochoid"},
    "undercut": {"teeth": 6, "module": 0.5, "root": "trochoid"},
    "zero radius": {"root_radius": 0},
    "unusual": {"teeth": 27, "pressure_angle": 14.5, "dedendum": 1.6, "addendum": 1.2, "root_radius": 0.7},
    "nearly full": {"thinning": 0.15, "root_radius": 0.9064},
    **{
        f"root {gap * 1e3:+g} um from base, z {z}": {
            "teeth": z,
            "module": 1,
            "root_diameter": z * math.cos(math.radians(20)) + gap,
        }
        for z in (41, 42)
        for gap in (-3e-3, -1e-3, -1e-5, 0, 1e-5, 1e-3)
    },
}


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("rates", [RATES_U, {"uniform": 0.02}], ids=["four rates", "uniform"])
def test_hard_gears_give_valid_contours(name, rates):
    mold = make(PLAIN | HARD[name], shrinkage=rates)
    for gear, outline in ((mold.part, mold.part_outline), (mold.cavity, mold.cavity_outline)):
        ring, axis = outline.polygon().exterior, shapely.Point(0, 0)
        assert (ring.hausdorff_distance(axis), ring.distance(axis)) == pytest.approx(
            (gear.tip_diameter / 2, gear.root_diameter / 2), abs=1e-4
        )
        assert outline.polygon().is_valid
        assert check_contour(contour(outline, mold.design.export), outline, 1e-4).shortest_entity >= 1e-3


def test_every_flank_normal_touches_the_base_circle():
    mold = make()
    points = mold.cavity_outline.flank.sample(2001)
    middle, along = (points[1:] + points[:-1]) / 2, np.diff(points) / np.abs(np.diff(points))
    assert np.abs((middle * along.conj()).real) == pytest.approx(mold.cavity.base_diameter / 2, abs=1e-3)


@pytest.mark.parametrize("thinning", [-0.1, 0, 0.15])
def test_thinning_is_an_arc_length_off_the_plastic_tooth(thinning):
    mold = make({"thinning": thinning}, shrinkage={"uniform": 0.02})
    circle = shapely.Point(0, 0).buffer(24 / 0.98, quad_segs=4000).exterior
    inside = circle.intersection(mold.cavity_outline.polygon(1e-5)).length
    assert inside / 32 == pytest.approx((math.pi * 1.5 / 2 - thinning) / 0.98, abs=5e-5)


def test_full_fillet_of_the_reference_gear():
    mold = make({"root": "full"})
    assert mold.part_outline.find("fillet")[0].radius == pytest.approx(0.90658, abs=1e-5)
    assert mold.part_outline.form_diameter == pytest.approx(45.7298, abs=1e-4)
    assert mold.part.diameter_at(mold.part.rack_reach) == pytest.approx(45.7486, abs=1e-4)
    assert not mold.part_outline.find("root")
    assert mold.warnings == ()


@pytest.mark.parametrize("gear", [{"root": "full"}, {"root_radius": 0.2}, {"root": "full", "teeth": 9}])
def test_rounded_outlines_have_no_corner(gear):
    for before, after in pairwise(make(gear | {"tip_radius": 0.2}).cavity_outline.half):
        assert abs(before.end - after.start) < 1e-10
        assert abs(turn(before, after)) < 1e-8


def test_the_radial_line_is_there_only_below_the_base_circle():
    (line,) = make().part_outline.find("radial")
    assert np.angle(line.start) == pytest.approx(np.angle(line.end))
    assert not make({"teeth": 60}).part_outline.find("radial")


def test_a_caliper_reads_less_across_an_odd_gear():
    x = make({"teeth": 9}).part_outline.points()[:, 0]
    assert x.max() == pytest.approx(8.25, abs=1e-4)
    assert np.ptp(x) < 16.5 - 0.2


@pytest.mark.parametrize(
    ("gear", "words"),
    [
        ({"root": "full", "dedendum": 1.1}, "fillet rises"),
        ({"teeth": 6, "module": 0.5, "thinning": 0}, "undercut"),
        ({"teeth": 10, "profile_shift": 0.5}, "nearly pointed"),
    ],
)
def test_warnings(gear, words):
    assert any(words in warning for warning in make(gear).warnings)


@pytest.mark.parametrize(
    ("gear", "key", "cause", "past"),
    [
        ({"teeth": 8, "profile_shift": 0.9}, "tip_diameter", "pointed", 1),
        ({"teeth": 15, "pressure_angle": 45, "dedendum": 0.6}, "tip_diameter", "pointed", 1),
        ({"teeth": 40, "pressure_angle": 38, "addendum": 0.8, "thinning": 0}, "root_diameter", "closes", -1),
        ({"root_radius": 1.2}, "root_radius", "0.9065", 1),
        ({"tip_radius": 0.9}, "tip_radius", "does not fit", 1),
    ],
)
def test_a_refusal_gives_the_limit_that_just_works(gear, key, cause, past):
    with pytest.raises(InputError, match=cause) as refused:
        make(gear)
    assert f"gear.{key}" in str(refused.value)
    limit = float(re.search(r"at (?:most|least) ([\d.]+) mm", str(refused.value))[1])
    assert make(gear | {key: limit}).cavity_outline.polygon().is_valid
    with pytest.raises(InputError, match=cause):
        make(gear | {key: limit + past * 0.0003})


@pytest.mark.parametrize("first", range(0, 160, 20))
def test_random_designs_are_built_or_clearly_refused(first):
    assert [sweep.outcome(seed) for seed in range(first, first + 20)].count("built") >= 8


def test_the_advised_root_radius_just_clears_the_mate():
    (warning,) = make({"teeth": 40, "root": "full"}).warnings
    radius = float(re.search(r"root_radius of at most ([\d.]+)", warning)[1])
    assert make({"teeth": 40, "root_radius": radius}).warnings == ()
    assert make({"teeth": 40, "root_radius": radius + 0.005}).warnings


def test_an_offset_with_two_stubs_in_a_row():
    assert sweep.outcome(2340) == "built"
