"""`inspect` and `fit` of a gear tester's files."""

import os
from pathlib import Path

import numpy as np
import pytest
from designs import refusal, run, run_json
from tester_files import OVER_BALLS, SPAN, design_file, results, traces

SAMPLES = Path(os.environ.get("CAVITYGEO_SAMPLES", "none")).resolve() / "molded-gear"
FORMS = {
    "as written": {},
    "inches": {"inch": True},
    "French": {"words": ("gauche", "droite", "Développante"), "encoding": "cp1252"},
    "Japanese": {"words": ("左", "右", "歯数"), "encoding": "cp932"},
    "UTF-16": {"words": ("left", "right", "Teeth"), "encoding": "utf-16"},
}


def codes(data):
    return [finding["code"] for finding in data["findings"]]


def microns(values):
    return {key: value * 1e3 for key, value in values.items() if isinstance(value, float)}


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="CAVITYGEO_SAMPLES names no folder")
def test_our_evaluation_of_real_traces_gives_what_the_tester_printed():
    ours, printed = (
        run_json("inspect", SAMPLES / "design.toml", SAMPLES / f"97340-neu.{e}") for e in ("mka", "mew")
    )
    flanks = {(flank["tooth"], flank["side"]): microns(flank) for flank in printed["flanks"]}
    assert [flanks[44, "left"][key] for key in ("slope", "total", "form")] == pytest.approx(
        [13.7, 18.9, 19.8]
    )
    assert len(ours["flanks"]) == 2
    for flank in ours["flanks"]:
        assert microns(flank | {"pitch": None}) == pytest.approx(
            flanks[flank["tooth"], flank["side"]], abs=0.5
        )
    for key, value in {"single_pitch": 8.1, "cumulative_pitch": 33.2, "runout": 30.1}.items():
        assert [each["deviations"][key] * 1e3 for each in (ours, printed)] == pytest.approx(
            [value] * 2, abs=0.5
        )
    for key in ("tip_diameter", "root_diameter"):
        assert ours["measured"][key] == pytest.approx(printed["measured"][key], abs=6e-4)
    assert (printed["measured"]["span"], printed["measured"]["over_pins"]) == (16.972, 54.529)
    assert ours["warnings"] == printed["warnings"] == []


@pytest.mark.parametrize("form", FORMS)
def test_results_are_read_by_their_codes(form):
    data = run_json("inspect", design_file(), results("any name.txt", **FORMS[form]))
    measured = data["measured"]
    sizes = [
        measured[key] for key in ("tip_diameter", "root_diameter", "span", "over_pins", "tooth_thickness")
    ]
    assert sizes == pytest.approx([44, 35, SPAN, OVER_BALLS, np.pi], abs=1e-4)
    assert data["nominal"]["over_pins"] == pytest.approx(OVER_BALLS, abs=1e-3)
    assert measured["tip_diameter_range"] == pytest.approx([43.98, 44.02], abs=1e-4)
    assert measured["root_diameter_range"] is None
    assert microns(data["deviations"]) == pytest.approx(
        {"profile_slope": -9, "profile_total": 11, "profile_form": 5, "helix_slope": -12}
        | {"single_pitch": 5.5, "cumulative_pitch": 21, "runout": 17.5}
    )
    assert data["worst"]["profile_slope"] == {"tooth": 11, "side": "left"}
    # Class 5 allows a slope of 4.8 µm, class 6 one of 7, and class 7 one of 9.5.
    assert data["classes"]["profile_slope"] == 7
    assert codes(data) == (["assumed-units"] if form == "inches" else [])


@pytest.mark.parametrize(
    ("form", "mark"), [*zip(FORMS, ["-2147483.648", "9999.9", "-999", "***", "999.999"], strict=True)]
)
def test_traces_are_evaluated_over_the_testers_ranges(form, mark):
    data = run_json("inspect", design_file(), traces(mark=mark, **FORMS[form]))
    left, right = (microns(flank | {"pitch": None}) for flank in data["flanks"])
    assert left == pytest.approx(
        {"slope": 8, "form": 0, "total": 8, "helix_slope": 20, "helix_form": 0, "helix_total": 16}, abs=0.07
    )
    assert right == pytest.approx({"slope": 0, "form": 6, "total": 6}, abs=0.07)
    around = [
        data["deviations"][key] * 1e3
        for key in ("profile_slope", "single_pitch", "cumulative_pitch", "runout")
    ]
    assert around == pytest.approx([8, 10 * np.sin(np.pi / 10), 20, 20], abs=0.01)
    assert data["tester"]["twist"][0]["slope"] == pytest.approx(0.05, abs=1e-5)
    assert [data["measured"][f"{key}_diameter"] for key in ("tip", "root")] == pytest.approx(
        [44, 35], abs=1e-4
    )
    assert codes(data) == (["assumed-units"] if form == "inches" else [])


def test_sides_in_an_unknown_language_go_by_their_order_and_say_so():
    data = run_json("inspect", design_file(), traces(words=("vasen", "oikea", "Hammasluku")))
    assert data["deviations"]["profile_slope"] == pytest.approx(0.008, abs=1e-5)
    assert set(codes(data)) == {"assumed-side"}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({22: 21}, "gear.teeth"),
        ({21: 2.25}, "gear.module"),
        ({24: 25}, "gear.pressure_angle"),
        ({23: -15}, "gear.helix_angle"),
        ({25: 0.4}, "gear.profile_shift"),
        ({27: 46}, "gear.tip_diameter"),
        ({22: -20}, "gear.internal"),
    ],
)
def test_another_gear_is_refused_by_its_key(changes, key):
    for command in ("inspect", "fit"):
        assert key in refusal(command, design_file(), results(changes=changes))


def test_the_hand_is_checked_and_a_slight_difference_is_only_named():
    helical = ("--set", "gear.helix_angle=5", "--set", "gear.hand=right")
    assert "gear.hand" in refusal("inspect", design_file(), results(changes={23: -5}), *helical)
    (finding,) = run_json("inspect", design_file(), results(changes={26: 12}))["findings"]
    assert (finding["code"], finding["key"]) == ("header-differs", "gear.face_width")


def test_limits_hold_at_every_measured_place_and_by_the_testers_own_gauge():
    # The drawing spans two teeth and the tester three, which is one base pitch more.
    over_two = SPAN - 2 * np.pi * np.cos(np.radians(20))
    limits = f"tip_diameter = [43.99, 44.01]\nspan = [{over_two - 0.02}, {over_two + 0.02}]\nspan_teeth = 2\n"
    data = run_json("inspect", design_file(limits), results(), status=1)
    assert {key: size["within"] for key, size in data["limits"].items()} == {
        "span": True,
        "tip_diameter": False,
    }
    assert data["limits"]["span"]["limits"] == pytest.approx([SPAN - 0.02, SPAN + 0.02])


def test_damaged_files_and_idle_options_are_refused():
    lines = Path(traces()).read_bytes().splitlines(keepends=True)
    for count, words in ((50, "announces 480 values"), (25, "no measurements"), (8, "no module")):
        Path("cut.mka").write_bytes(b"".join(lines[:count]))
        assert words in refusal("inspect", design_file(), "cut.mka")
    assert "no number for code 26740" in refusal("inspect", "gear.toml", results(changes={26740: "4x.0"}))
    assert "tip diameter of 4.4 mm" in refusal("inspect", "gear.toml", results(changes={26740: 4.4}))
    for option in (["--cavity"], ["--datum", "bore"], ["--probe-radius", 0.2], ["--units", "inch"]):
        assert option[0] in refusal("inspect", "gear.toml", results(), *option)
    assert "--caliper" in refusal("fit", "gear.toml", results(), "--caliper")


def test_fit_counts_each_part_once_and_equals_a_table_of_the_same_sizes():
    sizes = {"A": 1.0, "B": 0.9990, "C": 0.9995}
    files = [results(f"{part}.mew", part, grown) for part, grown in sizes.items()]
    rows = [f"{p},{44 * g},{35 * g},{SPAN * g},3,{OVER_BALLS * g},3.5" for p, g in sizes.items()]
    header = "part,tip_diameter,root_diameter,span,span_teeth,over_pins,pin_diameter"
    Path("table.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    table, tester = (
        run_json("fit", design_file(), "table.csv"),
        run_json("fit", "gear.toml", traces(), *files),
    )
    assert tester["shrinkage"]["diameter"] == pytest.approx(1 - 0.98 * 0.9995, abs=5e-5)
    assert tester["margins"] == pytest.approx(table["margins"], rel=1e-2)
    assert tester["samples"] == table["samples"]
    assert "same-part" in codes(tester)
    assert "count double" in refusal("fit", "gear.toml", "A.mew", results("copy.mew"))


def test_the_page_shows_the_traces_and_keeps_a_label_as_text(open_page):
    assert run("inspect", design_file(), traces(part="<b>A</b>"), "--out", ".").exit_code == 0
    page = open_page("gear-inspect-a-traces.html")
    assert page.locator("img").count() == 3
    assert "Part <b>A</b>." in page.inner_text("body")


def test_inspect_counts_each_part_once():
    both = run_json("inspect", design_file(), traces(), results())
    assert both["measured"]["span"] == pytest.approx(SPAN, abs=1e-5)
    assert {flank["tooth"] for flank in both["flanks"]} == {1, 3, 11}
    files = ["a.mka", "a.mew", results("b.mew", "B", 1.0001), results("c.mew", "C", 0.9999)]
    tip = run_json("inspect", design_file("tip_diameter = [43.9, 44.1]"), *files)["capability"][
        "tip_diameter"
    ]
    assert (tip["count"], tip["mean"], tip["deviation"]) == pytest.approx((3, 44, 0.0044))


def test_a_left_hand_in_degrees_and_minutes():
    helical = ("--set", "gear.helix_angle=5.5", "--set", "gear.hand=left")
    for written in ("-5°30'00", "-5.3000", "-5:30:0"):
        file = Path(results(changes={23: written, 24: "20.0000"}))
        file.write_bytes(file.read_bytes().replace(b"UNITS", b"ANGLE sexagezimal\r\nUNITS"))
        assert run_json("inspect", design_file(), file, *helical)["helical"]


def test_a_ring_is_read_between_balls():
    ring = run_json("show", design_file("internal = true"))["part"]
    tip, root, between = ring["tip_diameter"], ring["root_diameter"], ring["between_pins"]
    changes = {
        22: -20,
        27: -tip,
        272: -root,
        28: ring["pin_diameter"],
        26740: -tip,
        26430: -root,
        32810: -between,
    }
    measured = run_json("inspect", "gear.toml", results(changes=changes | {34610: -9999}))["measured"]
    assert (measured["between_pins"], measured["over_pins"]) == (pytest.approx(between), None)
    assert measured["tooth_thickness"] == pytest.approx(np.pi, abs=1e-6)


def test_a_relief_in_the_testers_range_is_named():
    for start, expected in ((43, ["relief-evaluated"]), (43.6, [])):
        design = design_file(f"tip_relief = 0.005\ntip_relief_diameter = {start}")
        assert codes(run_json("inspect", design, traces())) == expected
