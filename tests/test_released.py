"""What each release offered is still there, what it stored still opens whole, and each design keeps its cavity.

The package `releases` records all that, and says how to add the next release.
"""

import json
import os
import re
import tomllib
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from designs import ROOT, run_json
from packaging.version import Version
from releases import STORED, cavities, read_releases
from releases.__main__ import run_step

import cavitygeo
from cavitygeo.design.record import FORMAT_VERSION
from cavitygeo.design.schema.keys import FORM_VERSION

RELEASES = read_releases()
DESIGNS = {name: release for release in RELEASES for name in release.design_names()}
# Designs of a new kind. The next release records their cavities, and until then tests of their own hold them.
AWAITING_RELEASE = {"corrected-1.toml"}
# Wrong results of a release, each with the right one.
CORRECTED = {
    # Across its burr this gear's tip diameter is 20.05 mm, and its upper limit is 20.
    "status inspect limits: 0": "status inspect limits: 1",
}
# In mm. Two sets of chords on one curve may lie 0.01 µm to either side of it.
SAME_CAVITY = 2 * cavities.CHORD_SAG
# A stored file of each format that was released, and what marks it as that.
FORMATS = {
    "design file 1": ("design-1.toml", r"^\[gear\]"),
    "file of stages 1": ("compound-1.toml", r"^\[\[stage\]\]"),
    "form correction 1": ("form-1.toml", r"^\[form\]\nformat_version = 1$"),
    "record 1": ("record-1.toml", r"^format_version = 1$"),
    "record 2": ("record-2.toml", r"^format_version = 2$"),
    "sheet 1": ("simulated-sheet-1.csv", r"^part,tooth,tip_diameter,depth,height,thickness,"),
    "gauge sheet 1": ("simulated-gauge-sheet-1.csv", r"^part,tooth,tip_diameter,root_diameter,span,"),
    "cavity DXF 1": ("cavity-1.dxf", r"^CAVITY$"),
    "cavity DXF 2": ("cavity-2.dxf", r"^Section of a cavity at z = "),
}


def test_every_released_fact_still_holds():
    """The runs' results are checked here too, since workers in parallel would each repeat the runs."""
    run_step(ROOT, Path.cwd(), "today")
    facts, results = json.loads(Path("today.json").read_bytes())
    for release in RELEASES:
        released = [CORRECTED.get(fact, fact) for fact in release.listing()]
        assert {fact.split()[0] for fact in released} == {"api", "file", "flag", "json", "layer", "status"}
        if not find_spec("OCP") and not os.environ.get("CI"):
            released = [fact for fact in released if ".step" not in fact]
        lost = sorted(set(released) - set(facts))
        assert not lost, f"Lost since {release.commit}:\n" + "\n".join(lost)
    check_first_files_open_whole(results)
    check_second_files_open_whole(results)


def check_first_files_open_whole(results):
    record = tomllib.loads((STORED / "record-1.toml").read_text(encoding="utf-8"))
    (listed,) = (each for each in results["records, stored"]["records"] if each["name"] == "record-1")
    for key, value in record.items():
        assert (
            {k: listed[key][k] for k in value} == value if isinstance(value, dict) else listed[key] == value
        )

    shown = results["show design-1"]
    assert [shown["part"][key] for key in ("teeth", "module", "face_width")] == [32, 1.5, 8]
    assert shown["method"] == "direct"
    assert {key: shown["shrinkage"][key] for key in record["shrinkage"]} == record["shrinkage"]
    shop = tomllib.loads((STORED / "release-1" / "shop.toml").read_text(encoding="utf-8"))
    assert results["build"]["inputs"] == shop

    assert results["fit"]["samples"]["readings"] == 7  # A diameter, a depth and five thicknesses.
    assert results["fit"]["shrinkage"]["diameter"] == pytest.approx(1 - 50.956223 / (51 / 0.9786), abs=1e-5)

    steel = results["inspect cavity-1"]["measured"]
    assert (steel["teeth"], steel["tip_diameter"]) == (18, pytest.approx(20 / 0.98, abs=3e-4))
    recut = results["recut"]
    assert recut["steel_safe"]
    assert max(recut["max_removed"], recut["max_missing"]) < 3e-4
    assert 0 < recut["wall"] < (40 - 20 / 0.98) / 2  # The dowel holes were read too.


def check_second_files_open_whole(results):
    record = tomllib.loads((STORED / "record-2.toml").read_text(encoding="utf-8"))
    (listed,) = (each for each in results["records, format 2"]["records"] if each["name"] == "record-2")
    for key, value in record.items():
        assert ({k: listed[key][k] for k in value} if isinstance(value, dict) else listed[key]) == value

    gauged = results["fit gauges"]
    assert gauged["samples"]["readings"] == 150  # Five gauges on 30 rows.
    for rate, value in record["shrinkage"].items():  # The release fitted that record to this sheet.
        assert gauged["shrinkage"][rate] == pytest.approx(value, abs=record["margins"][rate])

    waves = tomllib.loads((STORED / "form-1.toml").read_text(encoding="utf-8"))["form"]["waves"]
    assert results["show form"]["form"]["waves"] == len(waves)
    assert results["recut cavity-2"]["lead_known"]


@pytest.mark.parametrize(
    ("design", "sheet"),
    [("release-1/trial.toml", "simulated-sheet-1"), ("gauged-1.toml", "simulated-gauge-sheet-1")],
)
def test_a_stored_workbook_reads_as_the_same_sheet_in_text(design, sheet):
    mold = cavitygeo.compensate(cavitygeo.load_design(STORED / design))
    text = cavitygeo.fit(mold, [STORED / f"{sheet}.csv"]).data
    workbook = cavitygeo.fit(mold, [STORED / "release-2" / f"{sheet}.xlsx"]).data
    assert (workbook["samples"], workbook["shrinkage"]) == (text["samples"], text["shrinkage"])


@pytest.mark.parametrize("name", DESIGNS)
def test_a_stored_design_keeps_its_cavity(name):
    contours, sizes = cavities.recorded(DESIGNS[name], name)
    today = cavities.contours_of(name)
    assert today.keys() == contours.keys()
    for key, contour in contours.items():
        assert cavities.distance(today[key], contour) < SAME_CAVITY, key
    shown = cavities.sizes_of(name, run_json("show", STORED / name))
    for key, recorded in sizes.items():
        for size, value in recorded.items():
            assert shown[key][size] == pytest.approx(value, abs=SAME_CAVITY), (key, size)


def test_a_changed_cavity_would_be_seen_and_other_chords_would_not():
    name = "release-2/designs/method-default.toml"
    contour = cavities.recorded(DESIGNS[name], name)[0][name]
    assert cavities.distance(np.roll(contour, 7), contour) == 0
    bumped = contour.copy()
    bumped[np.abs(contour).argmax()] *= 1 + 5e-5 / np.abs(contour).max()  # One point of a tip, by 0.05 µm.
    assert cavities.distance(bumped, contour) > SAME_CAVITY
    one_tooth_less = contour[len(contour) // 12 :]
    assert cavities.distance(one_tooth_less, contour) == cavities.distance(contour, one_tooth_less) > 0.5


def test_every_stored_design_has_a_recorded_cavity():
    designs = {
        path.relative_to(STORED).as_posix()
        for path in STORED.rglob("*.toml")
        if not {"format_version", "commit"} & tomllib.loads(path.read_text(encoding="utf-8")).keys()
    }
    assert designs == set(DESIGNS) | AWAITING_RELEASE


def test_every_format_has_a_stored_file():
    assert {f"record {FORMAT_VERSION}", f"form correction {FORM_VERSION}"} <= set(FORMATS)
    for name, (file, mark) in FORMATS.items():
        assert re.search(mark, (STORED / file).read_text(encoding="utf-8"), re.MULTILINE), name
        assert any(file in release.inputs for release in RELEASES), name


def test_the_version_is_later_than_every_release():
    assert Version(cavitygeo.__version__) > max(Version(release.version) for release in RELEASES)
