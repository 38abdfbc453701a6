"""A finding names its kind and its key, and its fix ends it when it is applied as it stands."""

import json
from pathlib import Path

import pytest
import shapes
import tomli_w
from designs import RATES_U, refusal, run, run_json

import cavitygeo
from cavitygeo import InputError, load_design
from cavitygeo.report.common.data import plain

SCALES = {"mm": 1, "inch": 25.4}


def write(units="mm", changes=None, name="gear.toml"):
    """The papers' gear. A length among the `changes` is a number of mm in a list, and is written in the units."""
    data = {"units": units, "gear": {"teeth": 32, "module": 1.5}, "shrinkage": dict(RATES_U)}
    for dotted, value in ({"gear.face_width": [8]} | (changes or {})).items():
        section, _, key = dotted.partition(".")
        data.setdefault(section, {})[key] = value[0] / SCALES[units] if isinstance(value, list) else value
    Path(name).write_text(tomli_w.dumps(data), encoding="utf-8")
    return name


def refused(path):
    """The cause of the refusal and the slips before it, as JSON gives findings."""
    with pytest.raises(InputError) as caught:
        cavitygeo.show(load_design(path))
    error = caught.value
    return plain(error.finding, error.units), plain(error.slips, error.units)


def as_options(fix):
    return [word for key, value in fix.items() for word in ("--set", f"{key}={json.dumps(value)}")]


@pytest.mark.parametrize("units", SCALES)
@pytest.mark.parametrize(
    ("changes", "code", "key"),
    [
        ({"gear.teeth": 3000}, "out-of-range", "gear.teeth"),
        ({"export.tolerance": [0.5]}, "out-of-range", "export.tolerance"),
        ({"shrinkage.depth": 1.1}, "out-of-range", "shrinkage.depth"),
        ({"cavity.test_teeth": 5}, "out-of-range", "cavity.test_teeth"),
        ({"cavity.method": "direkt"}, "unknown-choice", "cavity.method"),
        ({"gear.colour": "red"}, "unknown-key", "gear.colour"),
        ({"gear.internal": True, "gear.outer_diameter": [50]}, "no-rim", "gear.outer_diameter"),
        ({"gear.rack_tip_radius": [0.3]}, "conflicting-keys", "gear.rack_tip_radius"),
        ({"gear.profile_shift": -2.0}, "no-flank", "gear.tip_diameter"),
    ],
)
def test_the_fix_ends_a_refusal(units, changes, code, key):
    finding, _ = refused(path := write(units, changes))
    assert (finding["code"], finding["key"]) == (code, key)
    by_overrides = cavitygeo.show(load_design(path, finding["fix"])).data
    assert run_json("show", path, *as_options(finding["fix"]))["cavity"] == by_overrides["cavity"]


@pytest.mark.parametrize("units", SCALES)
def test_lengths_are_mm_and_a_fix_meets_every_limit_in_the_designs_units(units):
    path = write(units, {"gear.tip_radius": [1.5], "insert.outer_diameter": [40]})
    finding, _ = refused(path)
    assert finding["fix"].keys() == {"gear.tip_radius", "insert.outer_diameter"}
    assert (finding["key"], finding["lengths"][0]) == ("gear.tip_radius", pytest.approx(1.5))
    for value in finding["fix"].values():
        assert min(abs(value * SCALES[units] - length) for length in finding["lengths"]) < 2e-5
    part = run_json("show", path, *as_options(finding["fix"]))["part"]
    assert part["tip_radius"] == pytest.approx(finding["fix"]["gear.tip_radius"] * SCALES[units])


def test_a_misspelled_key_passes_its_value_on():
    finding, _ = refused(path := write(changes={"gear.presure_angle": 25}))
    assert finding["fix"] == {"gear.presure_angle": None, "gear.pressure_angle": 25}
    assert load_design(path, finding["fix"]).part.pressure_angle == 25
    finding, _ = refused(write(changes={"gear.presure_angle": 25, "gear.pressure_angle": 20}))
    assert finding["fix"] == {"gear.presure_angle": None}


@pytest.mark.parametrize(
    ("units", "changes", "size", "meant"),
    [
        ("mm", {"gear.thinning": 0.004}, "thinning", 0.1016),
        ("mm", {"gear.thinning": "-0.03/-0.07"}, "thinning", 0.05),
        ("inch", {"gear.thinning": "-0.002/-0.004"}, "thinning", 0.0762),
        ("inch", {"gear.addendum": 0.059}, "tip_diameter", 48 + 2 * 0.059 * 25.4),
        ("mm", {"gear.pressure_angle": 14.3}, "pressure_angle", 14.5),
    ],
)
def test_the_fix_of_a_slip_gives_what_was_meant(units, changes, size, meant):
    path = write(units, changes)
    slip = plain(load_design(path).findings[0], load_design(path).units)
    assert (slip["code"], slip["key"]) == ("likely-slip", *changes)
    data = run_json("show", path, *as_options(slip["fix"]))
    assert data["part"][size] == pytest.approx(meant, abs=2e-3)
    assert "likely-slip" not in [finding["code"] for finding in data["findings"]]


def test_a_slip_comes_with_the_refusal_that_it_causes():
    finding, (slip,) = refused(write(changes={"gear.pressure_angle": 0.349}))
    assert (finding["fix"], slip["fix"]) == ({"gear.pressure_angle": 5}, {"gear.pressure_angle": 20})


def test_a_stages_fix_names_its_stage():
    write(name="wheel.toml")
    write(changes={"gear.teeth": 16, "gear.tip_radius": [0.9]}, name="pinion.toml")
    stages = [{"design": "wheel.toml"}, {"design": "pinion.toml"}]
    Path("both.toml").write_text(tomli_w.dumps({"stage": stages}), encoding="utf-8")
    finding, _ = refused("both.toml")
    assert [finding["key"]] == list(finding["fix"]) == ["stage.pinion.gear.tip_radius"]
    assert run("show", "both.toml", *as_options(finding["fix"])).exit_code == 0


def test_a_warning_in_json_has_a_fix_that_ends_it():
    path = write(changes={"shrinkage.lead": "2%"})
    (finding,) = (each for each in run_json("show", path)["findings"] if each["code"] == "unused-key")
    assert finding["key"] == "shrinkage.lead"
    assert finding["message"] not in run_json("show", path, *as_options(finding["fix"]))["warnings"]


def test_a_users_text_stays_as_it_is_in_an_inch_design():
    name = "5 mm --units.dxf"
    shapes.write(shapes.pulley(), path=name, units=0)
    text = f'units = "inch"\n[gear]\noutline = "{name}"\n[shrinkage]\nuniform = "2%"\n'
    Path("gear.toml").write_text(text, encoding="utf-8")
    assert f"{name} does not state its units" in run("show", "gear.toml").stdout
    Path(name).unlink()
    assert f"names {name}, which is missing" in refusal("show", "gear.toml")
    assert "from 0.05 mm to 50 mm" in refusal("show", write("inch", {"gear.module": 500}))
