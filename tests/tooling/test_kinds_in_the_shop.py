"""Cores, helices and tapers where they meet recuts, heads, dowels and the words of a report."""

import cmath
import math
from pathlib import Path

import compounds
import ezdxf
import numpy as np
import pytest
import sweep
from designs import ROOT, design, make

from cavitygeo import InputError, build, compensate, load_design, recut, show
from cavitygeo.export.section_note import noted, section_note
from cavitygeo.geometry.sweep import Sweep
from cavitygeo.geometry.thickness import ToothSection
from cavitygeo.mold import electrode_body
from cavitygeo.units import Units

SPUR = {"teeth": 20, "module": 1, "thinning": 0, "face_width": 10}
HELICAL = SPUR | {"helix_angle": 20, "hand": "right"}
RING = SPUR | {"teeth": 36, "internal": True, "outer_diameter": 50}
HEAD = {"head_diameter": 55, "head_height": 4}


def dxf(old, name="cavity.dxf"):
    return build(compensate(old), ".", only=[name]).files[0]


def test_teeth_of_the_other_hand_that_are_in_line_at_both_faces_and_the_middle_still_cross():
    """Over half this face the two helices part by exactly one pitch."""
    gear = HELICAL | {"face_width": design(HELICAL).part.lead / 20}
    assert recut(design(gear), design(gear | {"hand": "left"})).data["max_missing"] > 0.8


@pytest.mark.parametrize("version", ["R12", "R2000"])
def test_a_helical_dxf_keeps_its_lead_and_hand(version):
    old = dxf(design(HELICAL, export={"dxf_version": version}))
    assert "right-hand lead" in ezdxf.readfile(old).layers.get("CAVITY").description
    assert recut(old, design(HELICAL)).data["steel_safe"]
    assert recut(old, design(HELICAL | {"hand": "left"})).data["max_missing"] > 0.8


def test_a_straight_cavity_that_holds_the_section_of_a_helical_one_does_not_hold_that():
    rates = {"shrinkage": {"uniform": 0.02}}
    larger = SPUR | {"module": 1.07, "thinning": -0.1, "dedendum": 1}
    assert not recut(dxf(design(HELICAL, **rates)), design(larger, **rates)).data["steel_safe"]


@pytest.mark.parametrize("name", ["cavity.dxf", "cavity-top.dxf"])
def test_either_dxf_of_a_taper_tells_the_whole_cavity(name):
    tapered = design(SPUR, cavity={"taper": 0.04})
    old = dxf(tapered, name)
    assert recut(old, tapered).data["steel_safe"]
    data = recut(old, design(SPUR)).data
    assert (data["max_missing"], data["max_removed"]) == pytest.approx((0.01, 0.01), abs=2e-4)


def test_a_dxf_without_a_note_is_said_to_be_taken_as_straight():
    data = recut(dxf(design(SPUR)), design(SPUR, cavity={"taper": 0.04})).data
    assert data["max_missing"] == pytest.approx(0.01, abs=2e-4) and "taken as straight" in data["warnings"][0]


def test_a_note_in_inches_gives_back_the_surface():
    surface = Sweep(0, -0.03, 2e-4, 5)
    found, core = noted(section_note(surface, 10, True, Units.INCH))
    z = np.array([0, 4, 10])
    assert core and found.factor(z) == pytest.approx(surface.factor(z) / surface.factor(10), abs=1e-6)
    assert section_note(Sweep(turn=1), 0, False, Units.MM) == ""


def test_one_section_from_elsewhere_does_not_show_a_helical_cavity_steel_safe():
    document = ezdxf.new(units=4)
    document.modelspace().add_lwpolyline(make(HELICAL).cavity_outline.points(1e-4), close=True)
    document.saveas("other.dxf")
    result = recut("other.dxf", design(HELICAL | {"thinning": -0.05, "addendum": 1.05, "dedendum": 1.2}))
    assert [result.data[key] for key in ("steel_safe", "lead_known", "max_missing")] == [False, False, 0]


def test_a_recut_to_another_lead_says_how_far_to_turn_the_files():
    old = design(HELICAL, shrinkage={"uniform": 0.02})
    larger = HELICAL | {"thinning": -0.1, "addendum": 1.05, "dedendum": 1.2}
    data = recut(old, design(larger, shrinkage={"uniform": 0.02, "lead": 0.03})).data
    assert data["steel_safe"] and data["turn"] == pytest.approx(360 / old.part.lead * 0.01 * 5 / 0.98)
    assert "counterclockwise" in data["warnings"][-1]


def test_a_core_is_no_cavity():
    for old in (design(RING), dxf(design(RING))):
        with pytest.raises(InputError, match="is a core, and NEW needs a cavity"):
            recut(old, design(SPUR | {"teeth": 36}))


def test_a_cores_teeth_and_dxfs_start_on_its_head():
    mold = make(RING | HELICAL | {"teeth": 36}, insert=HEAD, cavity={"taper": -0.1})
    foot, top = mold.ends
    assert cmath.phase(foot) == pytest.approx(0, abs=1e-12) and foot == pytest.approx(mold.sweep.factor(4))
    assert cmath.phase(top) == pytest.approx(math.tau * 10 / mold.part.lead)
    assert (abs(foot) - abs(top)) * mold.cavity.tip_diameter == pytest.approx(0.1)


def test_a_helical_core_on_a_head_keeps_its_time_in_a_compound_gear():
    ring = {"gear": compounds.helical(compounds.RING, 200), "insert": HEAD, "angle": 3}
    mold = compensate(load_design(compounds.write(ring, compounds.WHEEL)))
    assert math.degrees(cmath.phase(mold.stages["a"].sweep.factor(4))) == pytest.approx(3)


def test_a_core_on_a_head_stays_in_the_lower_half():
    wider = compounds.RING | {"teeth": 46, "outer_diameter": 28}
    path = compounds.write({"gear": compounds.RING, "insert": HEAD}, wider)
    assert show(load_design(path)).data["release"]["lower"]["cores"] == ["a"]


def test_a_tapers_narrow_end_limits_the_wire_and_a_cores_dowels():
    wire = {"wire_diameter": 0.2, "spark_gap": 0.02}
    straight, tapered = (
        make(RING, edm=wire, insert={"dowel_diameter": 4}, cavity={"taper": t}) for t in (0, 1)
    )
    share = 1 - 0.5 / straight.cavity.tip_diameter
    assert tapered.wire.sizes["narrowest_gap"] == pytest.approx(
        straight.wire.sizes["narrowest_gap"] * share, rel=1e-3
    )
    assert tapered.insert.sizes["dowel_wall"] == pytest.approx(straight.insert.sizes["dowel_wall"] - 0.125)
    assert straight.wire_path and not tapered.wire_path


def test_a_taper_is_told_as_an_angle_and_with_its_effect_on_the_gap():
    mold = make(SPUR, shrinkage={"uniform": 0}, cavity={"taper": 1}, edm={"electrode_gap": 0.1})
    said = " ".join(mold.warnings)
    assert "draft of 2.862° a side" in said and "from 0.0976 mm at the narrow end to 0.1023 mm" in said


def test_a_cores_electrode_keeps_a_wall_around_a_tight_blank():
    mold = make(RING, insert={"outer_diameter": 39.5}, edm={"electrode_gap": 0.2})
    assert abs(electrode_body(mold).outer[0].start) == pytest.approx(mold.electrode.outer_radius + 2)


def test_a_rings_tooth_has_its_thickness_right_up_to_its_corners():
    mold = make(RING)
    section = ToothSection.of(mold.part, mold.part_outline)
    assert section.thickness(section.highest) == pytest.approx(2 * mold.part_outline.shoulder.imag)


def test_the_report_of_a_helical_core_speaks_of_a_core_and_of_balls():
    gear = RING | HELICAL | {"teeth": 36, "thinning": [0.04, 0.08]}
    page = Path(build(make(gear), ".", only=["report"]).files[0]).read_text(encoding="utf-8")
    assert "Part and core" in page and "helical core" in page and "Over balls of" in page
    assert "pins of" not in page and "gives no edm.wire_diameter" not in page


@pytest.mark.parametrize("kind", range(3))
def test_hard_cases_on_the_base_circle_and_past_the_limits(kind):
    first = kind * len(sweep.HARD_CASES)
    assert [sweep.outcome(first + case, sweep.hard_case) for case in (8, 16)] == ["built", "refused"]


@pytest.mark.parametrize("name", ["electrode.dxf", "wirepath.dxf"])
def test_an_offset_of_the_steel_does_not_pass_for_it(name):
    own = design(SPUR, edm={"wire_diameter": 0.05, "electrode_gap": 0.02})
    with pytest.raises(InputError, match="not the steel"):
        recut(dxf(own, name), own)


def test_a_taper_in_degrees_is_told_how_to_write_it():
    with pytest.raises(InputError, match="2 × face width × tan"):
        design(SPUR, cavity={"taper": "1°"})


def test_a_stored_helical_dxf_keeps_its_lead():
    old, gear = ROOT / "tests" / "stored" / "cavity-2.dxf", HELICAL | {"teeth": 12}
    same, other = (recut(old, design(gear | {"hand": hand})).data for hand in ("right", "left"))
    assert (same["steel_safe"], same["lead_known"], other["steel_safe"]) == (True, True, False)
