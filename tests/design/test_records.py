"""Shrinkage records."""

import shutil
from itertools import permutations
from pathlib import Path

import pytest
from designs import PROFILES, RATES_U, REFERENCE, ROOT, refusal, run, run_json

from cavitygeo import compensate, load_design, predict

TRIAL = (PROFILES / "test-cavity.toml", ROOT / "docs" / "simulated-measurements.csv")
SHIPPED = ["lee-1996-pom-cd", "lee-1996-pom-cm", "lee-1996-pom-cp"]


def names(*options):
    return [record["name"] for record in run_json("records", *options)["records"]]


def test_the_shipped_sets_are_lees_table_4():
    table = [(2.284, 1.181, -1.409, 1.737), (2.224, 1.115, -1.100, 1.875), (2.262, 1.175, -1.283, 1.715)]
    for record, (diameter, depth, slope, root) in zip(run_json("records")["records"], table, strict=True):
        assert [100 * record["shrinkage"][key] for key in RATES_U] == pytest.approx(
            [diameter, depth, root, root + slope]
        )
        assert "gate" in record["conditions"]
    assert (
        run_json("show", REFERENCE, "--set", "shrinkage.record=lee-1996-pom-cm")["cavity"]
        == run_json("show", REFERENCE)["cavity"]
    )


def test_save_find_and_use():
    text = 'PA66 "GF30" [red] ü'
    rates = run_json("fit", *TRIAL, "--save", "Shop 1", "--material", text, "--conditions", "80 °C")[
        "shrinkage"
    ]
    before = Path("records/Shop 1.toml").read_bytes()
    assert "--force" in refusal("fit", *TRIAL, "--save", "shop 1", "--next", "next.toml")
    assert (Path("records/Shop 1.toml").read_bytes(), Path("next.toml").exists()) == (before, False)
    assert text in run("records").stdout
    assert (names("--material", "pa66"), names("--search", "table 4"), names("--module", 2)) == (
        ["Shop 1"],
        SHIPPED,
        [],
    )
    used = run_json("show", REFERENCE, "--set", "shrinkage.record=shop 1")
    assert ({key: used["shrinkage"][key] for key in rates}, used["warnings"]) == (rates, [])


def test_the_nearest_record_and_the_warning_far_from_it():
    Path("records").mkdir()
    text = (ROOT / "tests" / "stored" / "record-1.toml").read_text(encoding="utf-8")
    Path("records/small.toml").write_text(
        text.replace("module = 1.5", "module = 0.5").replace("51.0", "8"), encoding="utf-8"
    )
    Path("records/broken.toml").write_text("format_version = 1", encoding="utf-8")
    data = run_json("records", "--near", PROFILES / "small-pinion.toml")
    assert (data["nearest"], len(data["warnings"])) == ("small", 1)
    assert "extrapolated" in run_json("show", REFERENCE, "--set", "shrinkage.record=small")["warnings"][0]


def test_a_path_starts_at_the_designs_folder():
    shutil.copytree(ROOT / "tests" / "stored", "job")
    assert run_json("show", "job/design-1.toml")["shrinkage"]["thickness_table"][0] == [0.1, 0.018]


def test_bad_records():
    assert '"lee-1996-pom-cm"' in refusal("show", REFERENCE, "--set", "shrinkage.record=lee1996-pom-cm")
    Path("new.toml").write_text("format_version = 3", encoding="utf-8")
    assert "newer" in refusal("show", REFERENCE, "--set", f"shrinkage.record={Path('new.toml').resolve()}")
    assert "file name" in refusal("fit", *TRIAL, "--save", "a:b")


@pytest.mark.parametrize("options", [("--save", "trial.toml"), ("--save", "a.toml", "--next", "a.toml")])
def test_even_force_replaces_no_file_of_the_trial(options):
    shutil.copy(TRIAL[0], "trial.toml")
    message = refusal("fit", "trial.toml", TRIAL[1], *options, "--force")
    assert f"{options[-2]} {options[-1]} would replace" in message
    assert (Path("trial.toml").read_bytes(), Path("a.toml").exists()) == (TRIAL[0].read_bytes(), False)


def test_a_change_needs_a_design_to_change():
    assert "--near" in refusal("records", "--set", "gear.module=2")


def test_a_stored_measuring_sheet_still_opens():
    # SIMULATED without noise, in the first release's layout. Never edit the file.
    rates = run_json("fit", TRIAL[0], ROOT / "tests" / "stored" / "simulated-sheet-1.csv")["shrinkage"]
    assert rates == pytest.approx(RATES_U, abs=1e-5)


def test_lees_cavities_sized_by_each_others_rates():
    """The one real figure of the README."""
    designs = [load_design(REFERENCE, {"shrinkage.record": name}) for name in SHIPPED]
    errors = [predict(compensate(one), other.shrinkage) for one, other in permutations(designs, 2)]
    for sizes, expected in (
        ([abs(e.tip_diameter_error) for e in errors], [11, 31]),
        ([e.flank_error for e in errors], [2, 6]),
    ):
        assert [round(1e3 * extreme(sizes)) for extreme in (min, max)] == expected


def test_a_stored_gauge_sheet_and_its_record_of_version_2_still_open():
    stored = ROOT / "tests" / "stored"
    shown = run_json("show", REFERENCE, "--set", f"shrinkage.record={stored / 'record-2.toml'}")
    fitted = run_json("fit", stored / "gauged-1.toml", stored / "simulated-gauge-sheet-1.csv")
    for data in (shown, fitted):
        rates = [data["shrinkage"][key] for key in ("diameter", "depth", "thickness_tip", "axial")]
        assert rates == pytest.approx([0.0220235, 0.0200369, 0.014827, 0.0179522], abs=2e-5)
        assert any("ssumed" in warning for warning in data["warnings"])
