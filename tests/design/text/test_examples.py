"""An example's values are warned of in every output, for as long as they stand."""

import json
from pathlib import Path

import pytest
import simulate
from designs import PROFILES, make, run, run_json, sentences

import cavitygeo
from cavitygeo import compensate, load_design
from cavitygeo.design.text.editing import edited
from cavitygeo.design.text.examples import as_example

PATH = Path("gear.toml")
ALL = "diameter, depth, thickness root, thickness tip"


def starter(*changes):
    """The file of `new`, with each old text replaced by the new one after it, as in Notepad."""
    cavitygeo.new(PATH, force=True)
    return retyped(*changes)


def retyped(*changes):
    text = PATH.read_text(encoding="utf-8")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    PATH.write_text(text, encoding="utf-8")
    return PATH


def named(warnings):
    """The rates that the one warning of them names."""
    found = [
        text.partition("are an example's: ")[2].partition(".")[0] for text in warnings if "example's" in text
    ]
    assert len(found) <= 1
    return found[0] if found else None


def standing(path, overrides=None):
    return named(compensate(load_design(path, overrides)).warnings)


def left_over(path, overrides=None):
    warnings = "".join(text for text in sentences(load_design(path, overrides)) if "starter" in text)
    return [key for key in ("thinning", "tip_radius") if f"gear.{key} = 0.15" in warnings]


def test_every_command_warns():
    mold = compensate(load_design(starter()))
    simulate.write_points("scan.txt", simulate.scan(mold, 1, 3000))
    mate = ("--set", "mate.teeth=48", "--set", "mate.root=trochoid")
    for command in (
        ("show", PATH),
        ("build", PATH, "--only", "json,report", *mate),
        ("compare", PATH),
        ("recut", PATH, PROFILES / "full-fillet.toml"),
        ("recut", PROFILES / "full-fillet.toml", PATH),
        ("sheet", PATH, "--out", "sheet.csv"),
        ("fit", PATH, "scan.txt"),
        ("inspect", PATH, "scan.txt"),
        ("mesh", PATH, *mate),
    ):
        assert named(json.loads(run(*command, "--json").stdout)["warnings"]) == ALL, command
    assert "Warning: These shrinkage rates are an example's" in run("show", PATH).stdout
    for ending in ("cavity.json", "report.html"):
        assert ALL in Path(f"outputs/gear/gear-{ending}").read_text(encoding="utf-8")


def test_a_rate_stands_until_it_is_changed_or_confirmed():
    assert standing(starter('"2.224%"', '"2.2%"')) == "depth, thickness root, thickness tip"
    assert standing(retyped('"1.115%"', "0.01115")) == "depth, thickness root, thickness tip"
    assert standing(retyped('"1.875%"    # EXAMPLE', '"1.875%"')) == "depth, thickness tip"
    assert standing(PATH, {"shrinkage.depth": "1.115%"}) == "thickness tip"
    assert standing(PATH, {"shrinkage.uniform": "2%"}) is None
    assert standing(PATH, {"shrinkage.record": "lee-1996-pom-cm"}) is None
    assert standing(PROFILES / "full-fillet.toml") is None


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_however_notepad_saves_it(encoding):
    text = starter("[shrinkage]", " [ Shrinkage ]", "thickness_tip", "Thickness-Tip").read_text(
        encoding="utf-8"
    )
    PATH.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert standing(PATH) == ALL


def test_the_first_release_marked_all_four_rates_with_one_comment():
    assert standing(starter("# EXAMPLE\n", "\n")) == ALL
    PATH.write_bytes(edited(PATH.read_bytes(), [("shrinkage.diameter", "2%")], PATH))
    assert standing(PATH) == "depth, thickness root, thickness tip"


def test_the_placeholder_of_a_design_from_a_drawing():
    (drawing,) = cavitygeo.build(make(), only=["part.dxf"]).files
    cavitygeo.new(PATH, from_=drawing)
    assert standing(PATH) == "uniform"
    assert standing(retyped('"2%"', '"1.8%"')) is None


def test_a_profile_that_the_page_marked():
    PATH.write_text(as_example((PROFILES / "helical.toml").read_text(encoding="utf-8")), encoding="utf-8")
    assert standing(PATH) == "uniform, axial"
    assert standing(retyped('uniform = "2%"', 'uniform = "1.8%"')) == "axial"
    # A mark that does not repeat its value holds until it is deleted.
    assert standing(retyped('# EXAMPLE ("2%")', "# EXAMPLE")) == "uniform, axial"


def test_a_stage_is_named():
    starter()
    drive = {"stage": [{"design": "gear.toml"}, {"design": str(PROFILES / "compound" / "pinion.toml")}]}
    (warning,) = (
        text for text in compensate(cavitygeo.design_from_dict(drive)).warnings if "example's" in text
    )
    assert warning.startswith("gear: ")


def test_the_starters_sizes_on_another_gear():
    assert left_over(starter()) == []
    assert left_over(PATH, {"gear.module": 1}) == ["thinning", "tip_radius"]
    assert left_over(starter("teeth = 32", "teeth = 60", "thinning = 0.15", "thinning = 0.1")) == [
        "tip_radius"
    ]
    PATH.write_bytes(edited(PATH.read_bytes(), [("gear.tip_radius", "0.15")], PATH))
    assert left_over(PATH) == []


def test_the_corrected_design_has_measured_rates_and_still_the_starters_sizes():
    mold = compensate(load_design(starter("teeth = 32", "teeth = 40")))
    simulate.write_points("scan.txt", simulate.scan(mold, 1, 3000))
    run_json("fit", PATH, "scan.txt", "--next", "next.toml")
    assert (standing("next.toml"), left_over("next.toml")) == (None, ["thinning", "tip_radius"])
