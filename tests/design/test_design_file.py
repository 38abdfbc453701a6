"""Design files as users save and mistype them."""

from pathlib import Path

import numpy as np
import pytest
from designs import REFERENCE, design, make, refusal, run_json, sentences

from cavitygeo import load_design

TEXT = REFERENCE.read_text(encoding="utf-8")
SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 unmarked": TEXT.encode("utf-16-be"),
    "code page": ("# Zahnrad für 20°\n" + TEXT).encode("cp1252"),
    "Korean code page": ("# 기어\n" + TEXT).encode("cp949"),
    "upper case": TEXT.upper().encode(),
    "quoted numbers": TEXT.replace("= 32", '= "32"').replace("= 1.5", '= "1,5"').encode(),
    "decimal comma": TEXT.replace("1.5", "1,5").replace("0.0", "0,0").encode(),
    "percent": TEXT.replace("0.02224", '"2.224 %"').replace("0.01115", "1,115%").encode(),
    "curly quotes": TEXT.replace('"unified"', "“unified”").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_saved_form_gives_the_same_design(form):
    Path("a.toml").write_bytes(SAVED[form])
    read, clean = load_design("a.toml"), load_design(REFERENCE)
    assert (read.part, read.shrinkage, read.cavity) == (clean.part, clean.shrinkage, clean.cavity)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("gear.modul=2", "Did you mean gear.module?"),
        ("gear.backlash=0.1", "Did you mean gear.thinning?"),
        ("gear.helix_angle=15", "gear.hand"),
        ("gera.teeth=2", "Did you mean gear?"),
        ("gear.method=module", "Put method under [cavity]"),
        ("gear.units=mm", "top of the file"),
        ("shrinkage.diameter=2.14", 'Write "2.14%" or the fraction 0.0214'),
        ("shrinkage.depth=0.1", "shrinkage.depth = 0.1 looks like a percent"),
        ("shrinkage.diameter=-0.01", "negative"),
        ("gear.teeth=2001", "from 4 to 2000"),
        ("gear.teeth=20.5", "whole number"),
        ("gear.teeth=true", "not a number"),
        ("gear.module=nan", "not a number"),
        ("gear.module=1.5kg", "not a number"),
        ("gear.module=1,500", "ambiguous"),
        ("gear.thinning=150", "gear.thinning"),
        ("gear.tip_diameter=2.0", "units"),
        ("export.tolerance=1e-7", "export.tolerance"),
        ("cavity.method=unifed", 'Did you mean "unified"?'),
        ("cavity.fit_diameters=[40, 50]", "from 45.1053 mm"),
        ("cavity.fit_diameters=46", "[46.5, 49.5]"),
        ("cavity.scale_thinning=maybe", "true nor false"),
        ("insert.outer_diameter=52", "breaks into the cavity"),
        ("insert.width=80", "insert.length is missing"),
        ("gear=3", "is a section"),
        ("teeth", "--set gear.teeth=40"),
    ],
)
def test_bad_values_name_the_key_and_the_remedy(change, words):
    assert words in refusal("show", REFERENCE, "--set", change)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "[gear]"),
        (TEXT.replace("module = 1.5", "").encode(), "gear.module is missing"),
        (TEXT.replace("teeth = 32", "teeth 32").encode(), "line 4"),
        (TEXT.replace("teeth = 32", "teeth = 32\nTeeth = 33").encode(), "twice"),
        (TEXT.replace("teeth = 32", "teeth = 32\ntooth_thickness = 2").encode(), "Keep one"),
        (TEXT.replace("depth = 0.01115", "").encode(), "shrinkage.depth is missing"),
        (TEXT.encode() + b'[export]\ndxf_version = "R12"\ndxf_curves = "spline"', "no splines"),
        (b"PK\x03\x04\x14\x00\xff", "plain text"),
        (b"#" * 1_000_001, "1 MB"),
    ],
    ids=range(9),
)
def test_bad_files(content, words):
    Path("a.toml").write_bytes(content)
    assert words in refusal("show", "a.toml")


def test_missing_file():
    assert "no file" in refusal("show", "nowhere.toml")


def test_inches_and_diametral_pitch():
    keys = {"module": None, "thinning": None, "diametral_pitch": 24, "teeth": 48, "tooth_thickness": 0.063}
    gear = design(keys, units="inch").part
    assert (gear.pitch_diameter, gear.tooth_thickness) == pytest.approx((2 * 25.4, 0.063 * 25.4))


def test_an_inch_design_hears_its_limits_in_inches():
    inch = REFERENCE.with_name("inch-gear.toml")
    assert "gear.root_radius = 0.5 in does" in refusal("show", inch, "--set", "gear.root_radius=0.5")


def test_set_replaces_the_other_way_of_saying_it():
    part = run_json("show", REFERENCE, "--set", "gear.tooth_thickness=2.2", "--set", "gear.teeth=40")["part"]
    assert (part["teeth"], part["tooth_thickness"]) == (40, pytest.approx(2.2))


def test_a_key_without_effect_is_named():
    assert "scale_thinning" in sentences(design(cavity={"scale_thinning": False}))[0]


@pytest.mark.parametrize(
    ("gear", "sections", "words"),
    [
        ({"module": None, "diametral_pitch": 16}, {}, "read in mm"),
        ({"face_width": 0.25}, {}, "units"),
        ({}, {"edm": {"wire_diameter": 0.01}}, "units"),
        ({}, {"insert": {"thickness": 4}}, "narrower gear"),
        ({}, {"shrinkage": {"uniform": "0.02%"}}, "less than gear plastics"),
    ],
)
def test_likely_slips_warn(gear, sections, words):
    assert words in make(gear, **sections).warnings[0]


def test_overrides_take_numpy_numbers_and_nested_keys():
    assert load_design(REFERENCE, {"gear": {"teeth": np.int64(21)}}).part.teeth == 21
