"""Spline pitches, negative teeth and shrinkage rates, as drawings and data sheets print them."""

from pathlib import Path

import pytest
from designs import RATES_U, REFERENCE, design, make, refusal, run_json, sentences

from cavitygeo import InputError, load_design

SPLINE = {"teeth": 13, "module": None, "thinning": None, "pressure_angle": 30, "face_width": 12}


@pytest.mark.parametrize(
    ("text", "pitch"), [("16/32", 16), ("24 / 48", 24), ("8/16 DP", 8), ("2.5/5", 2.5), ("128/256", 128)]
)
def test_a_splines_pitch(text, pitch):
    mold = make(
        SPLINE | {"diametral_pitch": text, "face_width": 150 / pitch}, units="mm", shrinkage={"uniform": 0.02}
    )
    sizes = mold.part.module, mold.part.tip_diameter, mold.part.root_diameter
    assert sizes == pytest.approx([25.4 * size / pitch for size in (1, 13 + 1, 13 - 1.35)])
    (warning,) = sentences(mold.design)
    assert f"module {25.4 / pitch:.5g}" in warning and "gear.root_diameter" in warning


def test_a_splines_own_sizes_win_and_draw_no_warning():
    keys = SPLINE | {"diametral_pitch": "12/24"}
    for sizes in ({"addendum": 0.5, "dedendum": 0.9}, {"tip_diameter": 29.5, "whole_depth": 2.49}):
        assert sentences(design(keys | sizes, units="mm")) == ()
    assert design(keys | {"tip_diameter": 29.5}).part.tip_diameter == 29.5
    hub = design(keys | {"teeth": 30, "internal": True, "pressure_angle": 37.5}).part
    assert (hub.tip_diameter, hub.root_diameter) == pytest.approx((25.4 * 29.2 / 12, 25.4 * 31.6 / 12))
    with pytest.raises(InputError, match=r"module 2\.1167.*gear\.pressure_angle"):
        design(keys | {"pressure_angle": None})


def test_a_true_fraction_stays_one():
    assert design({"module": None, "diametral_pitch": "12 1/2"}).part.module == 25.4 / 12.5
    assert design({"face_width": "16/32 in"}).face_width == 12.7
    assert sentences(design({"module": "1/2"})) == ()
    misplaced = design({"module": "16/32"})
    assert misplaced.part.module == 0.5
    assert 'write gear.diametral_pitch = "16/32"' in sentences(misplaced)[0]
    stub = refusal("show", REFERENCE, "--set", "gear.diametral_pitch=6/8")
    assert "stub tooth" in stub and "gear.module" not in stub


@pytest.mark.parametrize("section", ["gear", "mate"])
def test_negative_teeth_are_named_as_a_ring(section):
    message = refusal(
        "show", REFERENCE, "--set", f"{section}.teeth=-60", "--set", f"{section}.profile_shift=-0.25"
    )
    for words in ("ISO 21771", f"{section}.teeth = 60", f"{section}.internal = true", "profile_shift = 0.25"):
        assert words in message
    assert "sign of any shift" in refusal("show", REFERENCE, "--set", f"{section}.teeth=−60")


@pytest.mark.parametrize(
    "text",
    [
        *("0.015 in/in", "0.015in./in.", ".015 inch/inch", "0,015 mm/mm", "0.015 cm/cm", "0.015 IN/IN"),
        *("15 mil/in", "15 mils/in", "15 mm/m", "15 ‰", "15 x 10^-3 in/in", "15 E-3 in/in", "1.5E-2 in/in"),
        *("1-1/2%", "1½ %", "1,500%", "1.5e-2", "15e-1%", "3/200"),
    ],
)
def test_one_rate(text):
    rates = design(shrinkage={"uniform": text}).shrinkage
    assert (rates.diameter, rates.uncertainty) == (0.015, None)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "1.5-2.0%",
            "1.5% - 2%",
            "1,5 – 2,0 %",
            "1.5—2%",
            "1.5 to 2.0%",
            "1.5~2.0%",
            "1.5...2%",
            "1.75 ±0.25%",
        ),
        *("0.015-0.020 in/in", "0,015 to 0,020 mm/mm", "15-20 mil/in", "15 - 20 x 10-3 in/in", "0.015-0.020"),
    ],
)
def test_a_range_is_a_rate_with_an_uncertainty(text):
    ranged = design(shrinkage={"uniform": text}, cavity={"steel_safe": True})
    assert ranged.shrinkage == design(shrinkage={"uniform": "1.75%", "uncertainty": "0.25%"}).shrinkage
    assert sentences(ranged) == ()


def test_a_range_needs_no_quotes_and_no_utf_8():
    Path("gear.toml").write_bytes(
        "[gear]\nteeth=20\nmodule=1\n[shrinkage]\nuniform = 1,5 – 2,0 %\n".encode("cp1252")
    )
    assert load_design("gear.toml").shrinkage.diameter == 0.0175
    assert run_json("show", "gear.toml", "--set", "shrinkage.uniform=1-2%")["shrinkage"]["diameter"] == 0.015


def test_the_wider_of_range_and_uncertainty_holds():
    wide = design(shrinkage={"uniform": "1.5-2%", "uncertainty": {"depth": "1%"}})
    assert (wide.shrinkage.uncertainty.diameter, wide.shrinkage.uncertainty.depth) == (0.0025, 0.01)
    assert sentences(wide) == ()
    narrow = design(shrinkage={"uniform": "1.5-2%", "uncertainty": "0.1%"})
    assert narrow.shrinkage.uncertainty.diameter == 0.0025
    assert "the range holds" in sentences(narrow)[0]


def test_a_range_belongs_to_its_own_rate():
    one = design(shrinkage=RATES_U | {"depth": "-0.5 to 1.5%"})
    assert (one.shrinkage.depth, one.shrinkage.uncertainty.depth) == (0.005, 0.01)
    assert one.shrinkage.uncertainty.diameter == 0 and "taken as exact" in sentences(one)[0]
    axial = design(shrinkage={"uniform": "2%", "axial": "1-2%"})
    assert (axial.shrinkage.uncertainty.axial, axial.shrinkage.uncertainty.depth) == (0.005, 0)
    assert sentences(axial) == ()
    scaled = design(shrinkage={"diameter": "1-2%"}, cavity={"method": "module"})
    assert scaled.shrinkage.uncertainty.thickness_tip == 0.005


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("uniform=1.5-2.0", 'Write "1.5 to 2%"'),
        ("uniform=2 -0.2%", "from a lower rate to a higher"),
        ("uniform=1.5 in/in", "more than any plastic"),
        ("uniform=5-15%", "more than any plastic"),
        ("uniform=-1 to 2%", "is negative"),
        ("uniform=1.8/2.0%", "is not a rate"),
        ("uniform=15 cm/m", "is not a rate"),
        ("lead=1-2%", 'Write "1.5%"'),
        ("uncertainty=0.2-0.4%", "only one rate"),
    ],
)
def test_what_is_no_rate(setting, words):
    message = refusal("show", REFERENCE, "--set", f"shrinkage.{setting}")
    assert words in message and f"shrinkage.{setting.partition('=')[0]}" in message
