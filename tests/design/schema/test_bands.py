"""Limits as drawings write them."""

from pathlib import Path

import pytest
from designs import REFERENCE, design, refusal, run_json, sentences

from cavitygeo import load_design


@pytest.mark.parametrize(
    "text",
    [
        *("9.72 -0.02/-0.06", "9.72-0.06/-0.02", "9.72 (−0.02 −0.06)", "9.70 +0/-0.04", "9.70 0/-0.04"),
        *("9.66 +0.04/0", "9.66 +0.04 -0", "9.7 +.000/-.040", "9.72 - 0.02 / - 0.06", "9,72 -0,020/-0,060"),
        *("9.68 ±0.02", "9.68+-0.02", "9.68 +/- 0.02", "Ø9.68 ± 0.02 mm", "9.68 mm ±20 µm", "9,680 ±0,020"),
        *("9.70/9.66", "9.66 - 9.70", "9.66-9.70", "9.70 – 9.66", "9.66 to 9.70", "9.66~9.70", "9.66...9.70"),
        *(
            "9.72 mm -20/-60 um",
            "9660 - 9700 µm",
            "9.66 min 9.70 max",
            "MAX 9.70 / MIN 9.66",
            [9.66, 9.70],
            (9.7, 9.66),
            ["9,66", "9,70 mm"],
        ),
    ],
)
def test_every_notation_gives_the_same_limits_and_the_very_middle(text):
    read = design({"face_width": text})
    assert read.limits.given == {"face_width": pytest.approx((9.66, 9.70), abs=1e-12)}
    assert read.face_width == pytest.approx(9.68, abs=1e-14)


@pytest.mark.parametrize(
    ("text", "inches"),
    [
        (".382 +.000/-.002", (0.38, 0.382)),
        ('.382/.380"', (0.38, 0.382)),
        ("1 3/16 ±1/64", (75 / 64, 77 / 64)),
        ("3/8 +.002/-0 in", (0.375, 0.377)),
        ("25.4 ±0.254 mm", (0.99, 1.01)),
    ],
)
def test_inches(text, inches):
    read = design({"face_width": text, "thinning": None}, units="inch")
    assert read.limits.given["face_width"] == pytest.approx([25.4 * end for end in inches])


@pytest.mark.parametrize(
    ("text", "size"), [("1 3/16", 1.1875), ("1-3/16", 1.1875), ("10-1/2", 10.5), ("5e-1", 0.5)]
)
def test_one_number_is_never_limits(text, size):
    read = design({"face_width": text})
    assert (read.face_width, read.limits) == (size, None)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("face_width=9.72 -0.04", '"9.72 0/-0.04"'),
        ("face_width=9.72+0.04", '"9.72 +0.04/0"'),
        ("thinning=0.10-0.03", '"0.03 to 0.10"'),
        ("face_width=9.70 max", "no two limits"),
        ("bore_diameter=8 H7", "ISO fit"),
        ("face_width=9.72 0.02/0.06", "signed deviations"),
        ("face_width=9.68 ±20 µm", "Give each its unit"),
        ("face_width=[9.72, -0.04]", "cannot be the limits"),
        ("face_width=[9,66, 9,70]", "decimal points"),
        ("face_width=9,660/9,700", "ambiguous"),
        ("face_width=9.68 ±0", "equal limits"),
        ("tip_radius=0.1 ±0.02", "does not take"),
        ("tip_diameter=51 ±9.5", "At one end of the limits"),
        ("test_radius=23.8", "master_teeth is missing"),
    ],
)
def test_what_is_unclear_is_refused_with_the_way_to_write_it(setting, words):
    message = refusal("show", REFERENCE, "--set", f"gear.{setting}")
    assert words in message
    assert "gear." in message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252", "cp932", "cp949", "gbk", "cp950"])
def test_a_windows_code_page_and_no_quotes(encoding):
    text = '[gear]\nteeth = 20\nmodule = 1\nface_width = 8 ±0.1\ntip_diameter = "22 0/-0.1"\n'
    Path("a.toml").write_bytes(f'{text}[shrinkage]\nuniform = "2%"\nuncertainty = "±0.1%"'.encode(encoding))
    assert load_design("a.toml").limits.given == {"tip_diameter": (21.9, 22), "face_width": (7.9, 8.1)}


def test_through_set():
    data = run_json(
        "show", REFERENCE, "--set", "gear.thinning=0.1 +-0.02", "--set", "gear.face_width=[7.9, 8]"
    )
    assert (data["part"]["thinning"], data["limits"]["given"]) == (0.1, ["thinning", "face_width"])


def test_slips_keep_their_limits():
    assert "gear.thinning = [0.03, 0.06]" in sentences(design({"thinning": "-0.03/-0.06"}))[0]
    assert "gear.face_width = [9.652, 9.906]" in sentences(design({"face_width": ".38 to .39"}))[0]


@pytest.mark.parametrize(("teeth", "radius"), [(40, 23.790839), (20, 23.789570)])
def test_the_thickness_from_a_test_radius(teeth, radius):
    part = design({"thinning": None, "test_radius": radius, "master_teeth": teeth}).part
    assert part.thinning == pytest.approx(0.15, abs=1e-6)
