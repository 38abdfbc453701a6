"""`fit` of several cavities and of warm parts, and the files that a corrected design remembers."""

from pathlib import Path

import numpy as np
import pytest
import simulate
from designs import ROOT, run, run_json

import cavitygeo
from cavitygeo.api.next_designs import design_paths

DESIGN = '[gear]\nteeth = 24\nmodule = 1\nmaterial = "pom"\n[shrinkage]\nuniform = "2%"\n'
STEEL = 26 / 0.98


@pytest.fixture
def mold():
    Path("gear.toml").write_text(DESIGN, encoding="utf-8")
    return cavitygeo.compensate(cavitygeo.load_design("gear.toml"))


def readings(offsets, labelled=True, name="parts.csv", shots=6):
    """Tip diameters about 25.95 mm. Shots differ by 3 µm, and the parts of a shot by 1 µm."""
    random = np.random.default_rng(5)
    rows = [["part", "cavity" if labelled else "", "tip_diameter"]]
    for shot, common in enumerate(random.normal(25.95, 0.003, shots), 1):
        for label, offset in offsets.items():
            rows.append([shot, label if labelled else "", round(random.normal(common + offset, 0.001), 4)])
    Path(name).write_text("\n".join(";".join(map(str, row)) for row in rows), encoding="utf-8")
    return name


def test_those_that_agree_share_a_design_and_each_other_has_its_own(mold):
    offsets = {"1": -0.01, "2": 0, "3": 0, "4": 0.09}
    data = run_json("fit", "gear.toml", readings(offsets), "--next", "second.toml")
    assert data["cavity_groups"] == [["2", "3"], ["1"], ["4"]]
    assert data["outliers"] == [] and data["samples"]["parts"] == 24
    names = ["second-cavity-1.toml", "second.toml", "second.toml", "second-cavity-4.toml"]
    for (label, offset), name in zip(offsets.items(), names, strict=True):
        own, true = data["cavities"][label], 1 - (25.95 + offset) / STEEL
        assert own["shrinkage"]["diameter"] == pytest.approx(true, abs=own["margins"]["diameter"])
        assert own["offsets"]["tip_diameter"] == pytest.approx(offset - 0.02, abs=0.001)
        assert own["design"] == name
        assert cavitygeo.load_design(name).shrinkage.diameter == pytest.approx(true, abs=1.5e-4)
    # Only the parts of cavity 4 are too large, and need steel that is gone.
    assert data["cavities"]["4"]["recut"]["max_missing"] == pytest.approx(0.02, abs=0.003)
    assert data["cavities"]["1"]["recut"]["max_removed"] == pytest.approx(0.03, abs=0.003)


def test_any_text_labels_a_cavity_and_names_a_file_beside_the_first(mold):
    labels = ["findings", "../a", "..\\A", "CON: <b>"]
    table = readings({label: 0.02 * number for number, label in enumerate(labels)}, shots=3)
    result = cavitygeo.fit(mold, table)
    assert list(result.data["cavities"]) == labels
    assert all("shrinkage" in own for own in result.data["cavities"].values())
    endings = ["", "-cavity-_a", "-cavity-_A-2", "-cavity-CON_b_"]
    paths = design_paths(Path("second.toml"), [(label,) for label in labels])
    assert paths == [Path(f"second{ending}.toml") for ending in endings]


def test_no_design_is_written_if_one_would_replace_a_file(mold):
    Path("second-cavity-B.toml").write_text("mine", encoding="utf-8")
    with pytest.raises(cavitygeo.InputError, match="already exists"):
        cavitygeo.fit(mold, readings({"A": 0, "B": 0.02}), next="second.toml")
    assert not Path("second.toml").exists()


@pytest.mark.parametrize(
    ("offsets", "options", "code"),
    [
        ([-0.01, 0, 0, 0.01], {}, "cavities-differ"),
        ([-0.01, 0, 0, 0.01], {"labelled": False}, "unlabelled-groups"),
        ([-0.01, 0.01], {"shots": 1}, "cavities-not-compared"),
        ([0, 0, 0, 0], {}, None),
        ([0, 0, 0, 0], {"labelled": False}, None),
    ],
)
def test_warnings_about_cavities(mold, offsets, options, code):
    findings = cavitygeo.fit(mold, readings(dict(zip("ABCD", offsets, strict=False)), **options)).findings
    codes = [each.code for each in findings if "cavities" in each.code or "groups" in each.code]
    assert codes == ([code] if code else [])


def test_warm_scans_of_two_cavities_give_the_rates_of_each(mold):
    true = {"A": simulate.TRUE, "B": simulate.TRUE | {"diameter": simulate.TRUE["diameter"] + 0.001}}
    scans = []
    for number, label in enumerate("ABAB"):
        points = simulate.scan(mold, number, count=1500, rates=true[label], noise=0.001)
        scans.append(simulate.write_points(f"{number}.txt", points * (1 + 15 * 104.4e-6)))
    data = run_json("fit", "gear.toml", *scans, "--cavities", "A,B,A,B", "--measured-at", "35")
    for label, rates in true.items():
        assert data["cavities"][label]["shrinkage"]["diameter"] == pytest.approx(rates["diameter"], abs=4e-5)
    assert data["cavities"]["A"]["differs_from"] == ["B"]
    assert "from 35 °C" in data["note"] and "moisture" in data["note"]
    assert not any("moisture" in warning for warning in data["warnings"])


def test_a_temperature_needs_an_expansion_and_is_in_celsius(mold):
    table = readings({"A": 0})
    refused = run("fit", "gear.toml", table, "--measured-at", "30", "--set", "gear.material=PEEK")
    assert refused.exit_code == 2 and "gear_material.thermal_expansion" in refused.output
    assert any("give 22.2" in warning for warning in cavitygeo.fit(mold, table, measured_at=72).warnings)
    with pytest.raises(cavitygeo.InputError, match="measured_at"):
        cavitygeo.fit(mold, table, measured_at=float("nan"))


def test_corrected_designs_refuse_every_earlier_trial_under_any_name(mold):
    cavitygeo.fit(mold, readings({"A": 0}), next="second.toml")
    Path("copy.csv").write_bytes(Path("parts.csv").read_bytes().replace(b"\n", b"\r\n"))
    second = cavitygeo.compensate(cavitygeo.load_design("second.toml"))
    cavitygeo.fit(second, readings({"A": 0.05}, name="new.csv"), next="third.toml")
    for design, table in (("second.toml", "copy.csv"), ("third.toml", "copy.csv"), ("third.toml", "new.csv")):
        refused = run("fit", design, table)
        assert refused.exit_code == 2 and "already corrected" in refused.output


def test_a_stored_corrected_design_keeps_its_cavity_and_its_memory():
    stored = ROOT / "tests" / "stored"
    mold = cavitygeo.compensate(cavitygeo.load_design(stored / "corrected-1.toml"))
    assert mold.cavity.tip_diameter == pytest.approx(mold.part.tip_diameter / (1 - 0.0220235), abs=1e-6)
    with pytest.raises(cavitygeo.InputError, match="already corrected"):
        cavitygeo.fit(mold, stored / "simulated-gauge-sheet-1.csv")
