"""The form correction, on SIMULATED trials of a plastic that is none of the product's models."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import simulate
from designs import PROFILES, ROOT, refusal, run, run_json
from plastic import Plastic, part_error, scans

from cavitygeo import compensate, design_from_dict, fit, load_design

GEAR = {"teeth": 26, "module": 1, "face_width": 5, "root": "full"}
PLASTIC = Plastic(26, 1)


def trial(**gear):
    return compensate(design_from_dict({"gear": gear or GEAR, "shrinkage": {"uniform": 0.02}}))


def second(mold, files, **options):
    result = fit(mold, files, next="next.toml", force=True, **{"form": True} | options)
    mold = compensate(load_design("next.toml"))
    return replace(mold, design=replace(mold.design, path=None)), result


@pytest.mark.parametrize(
    "gear",
    [GEAR, {"teeth": 14, "module": 1.5}, {"teeth": 40, "module": 0.8, "root": "trochoid", "tip_radius": 0.1}],
)
def test_three_scans_give_a_second_part_within_one_and_a_half_microns(gear):
    mold, plastic = trial(**gear), Plastic(gear["teeth"], gear["module"])
    corrected, result = second(mold, scans(mold.cavity_outline, plastic, 1))
    assert part_error(corrected, plastic) < 0.0015
    form = result.data["form"]
    oval = form["waves"][0]
    assert (oval["order"], oval["kind"], oval["found"]) == (2, "radial", pytest.approx(0.010, abs=4e-4))
    assert oval["crest"] == pytest.approx(180 - np.degrees(0.7) / 2, abs=2)
    assert (form["found"] > 0.015, form["uncorrected"] < 0.001, form["first_tooth_agrees"]) == (True,) * 3
    assert form["remaining"] < 0.0015
    assert any("insert.flat" in warning for warning in corrected.warnings)


def test_plain_fit_leaves_it_and_says_so():
    mold = trial()
    corrected, result = second(mold, scans(mold.cavity_outline, PLASTIC, 2, number=1), form=False)
    assert part_error(corrected, PLASTIC) > 0.015
    assert any("Add --form" in warning for warning in result.warnings)


def test_an_ideal_part_gets_nothing():
    mold = trial()
    files = [simulate.write_points(f"{seed}.txt", simulate.scan(mold, seed, 4000)) for seed in (1, 2)]
    assert second(mold, files)[1].data["form"]["corrected"] < 3e-4
    assert not any("--form" in warning for warning in fit(mold, files).warnings)


@pytest.mark.parametrize("seed", [3, 4])
def test_what_only_differs_from_shot_to_shot_is_left_alone(seed):
    mold, plastic = trial(), replace(PLASTIC, waves=(), barrel=0, lean=0, uneven=0)
    files = scans(mold.cavity_outline, plastic, seed, count=3000, scatter=0.005)
    corrected, result = second(mold, files)
    assert part_error(corrected, plastic) <= part_error(second(mold, files, form=False)[0], plastic) + 3e-4
    assert result.data["form"]["shot_to_shot"] > 0.005
    assert any("from shot to shot" in warning for warning in result.warnings)


def test_a_third_trial_builds_on_the_second_even_from_a_sector():
    mold, changed = trial(), replace(PLASTIC, waves=(*PLASTIC.waves, (4, 0.004, 1.0)), barrel=0.012)
    corrected = second(mold, scans(mold.cavity_outline, PLASTIC, 5))[0]
    files = scans(corrected.cavity_outline, changed, 6)
    third, result = second(corrected, files)
    assert part_error(third, changed) < 0.0015 < 0.003 < result.data["form"]["found"] < 0.009

    points = np.loadtxt(files[0]) @ [1, 1j]
    simulate.write_points("sector.txt", points[(points - points.mean()).imag > 0])
    for form in (True, False):
        kept, result = second(corrected, "sector.txt", form=form)
        assert [w.size for w in kept.design.form.waves] == pytest.approx(
            [w.size for w in corrected.design.form.waves]
        )
        assert any("no waves are corrected" in warning for warning in result.warnings) == form


@pytest.mark.parametrize("mirrored", [False, True])
def test_scans_must_agree_on_the_first_tooth(mirrored):
    mold, turn = trial(), 5 * 360 / 26
    files = scans(mold.cavity_outline, PLASTIC, 7, number=2, count=3000, rotation=0)
    points = np.loadtxt(files[1]) @ [1, 1j]
    simulate.write_points(files[1], (points.conj() if mirrored else points) * np.exp(1j * np.radians(turn)))
    corrected, result = second(mold, files)
    (warning,) = (warning for warning in result.warnings if "disagree" in warning)
    assert (corrected.design.form.waves, "other face" in warning) == ((), mirrored)
    assert float(re.search(r"lies at (.*?)°", warning)[1]) == pytest.approx(turn, abs=0.3)
    if not mirrored:
        assert part_error(second(mold, files, first_tooth=[0, 70])[0], PLASTIC) < 0.002


@pytest.mark.pictures
def test_the_command_its_picture_and_its_refusals():
    design = PROFILES / "full-fillet.toml"
    files = scans(compensate(load_design(design)).cavity_outline, Plastic(32, 1.5), 8, number=1)
    text = run("fit", design, *files, "--form", "--out", ".", "--set", "units=mm").stdout
    assert all(words in text for words in ("Oval", "6 lobes", "Mean tooth", "One scan cannot"))
    assert Path("full-fillet-form.png").read_bytes().startswith(b"\x89PNG")
    assert "--table" in refusal("fit", design, *files, "--form", "--table")
    assert "into a gap" in refusal("fit", design, *files, "--first-tooth", 7.3)
    assert "2 times" in refusal("fit", design, *files, "--first-tooth", 0, "--first-tooth", 0)
    table = (PROFILES / "test-cavity.toml", ROOT / "docs/simulated-measurements.csv")
    assert "--form does not apply" in refusal("fit", *table, "--form")
    assert run_json("fit", *table)["form"] is None
