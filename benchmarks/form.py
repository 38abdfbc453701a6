"""The form correction: its accuracy on SIMULATED trials, and its processor time against the plain way's.

Name any of `speed`, `weighting` and `accuracy` to run only those.
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from coefficients import CASES, mean_errors
from plastic import Plastic, part_error, scans

from cavitygeo import build, compensate, design_from_dict, fit, load_design
from cavitygeo.design.design import changed


def trial(teeth):
    gear = {"teeth": teeth, "module": 1, "face_width": 5, "root": "full"}
    return compensate(design_from_dict({"gear": gear, "shrinkage": {"uniform": 0.02}}))


def second(mold, files, form):
    fit(mold, files, form=form, next="next.toml", force=True)
    return load_design("next.toml")


def seconds(work, *arguments, **options):
    start = time.process_time()
    work(*arguments, **options)
    return time.process_time() - start


def by_plain_mean(mold, files):
    with mock.patch("cavitygeo.measure.form.selection.weights", lambda errors, _: np.ones(len(errors))):
        return second(mold, files, True)


def accuracy(mold, plastic, trials):
    ideal = replace(plastic, waves=(), barrel=0, lean=0, uneven=0)
    for name, truth, scatter, shots in (
        ("scatter too", plastic, 0.005, 3),
        ("scatter too", plastic, 0.005, 5),
        ("scatter only", ideal, 0.005, 3),
        ("steady", plastic, 0, 3),
    ):
        rows = []
        for seed in range(trials):
            files = scans(mold.cavity_outline, truth, seed, shots, 3000, scatter)
            said = fit(mold, files, form=True, next="next.toml", force=True).data["form"]["remaining"]
            designs = load_design("next.toml"), by_plain_mean(mold, files), second(mold, files, False)
            rows.append([said, *(part_error(compensate(design), truth) for design in designs)])
        said, weighted, mean, none = 1e3 * np.transpose(rows)
        print(
            f"{name}, {shots} shots: mean second part off, on average and at worst: --form {weighted.mean():.1f} and "
            f"{weighted.max():.1f} um, plain mean {mean.mean():.1f} and {mean.max():.1f} um, no form "
            f"{none.mean():.1f} and {none.max():.1f} um; said to remain {said.mean():.1f} um",
            flush=True,
        )


def weighting():
    for name, (truth, varies) in CASES.items():
        for shots in (3, 5):
            weighted, mean, none = 1e3 * mean_errors(truth, varies, shots, 300)
            print(
                f"{name}, {shots} shots: weighted {weighted:.1f}, plain mean {mean:.1f}, none {none:.1f} um"
            )


def speed(mold, plastic):
    fit(mold, scans(mold.cavity_outline, plastic, 0, 1), form=True)
    for count in (10_000, 100_000):
        files = scans(mold.cavity_outline, plastic, 0, 1, count)
        plain, form = (seconds(fit, mold, files, form=form) for form in (False, True))
        print(f"fit of {count:,} points: {plain:.2f} s, with --form {form:.2f} s, ratio {form / plain:.1f}")
    large = trial(100)
    designs = large.design, second(large, scans(large.cavity_outline, Plastic(100, 1), 0, 1, 20_000), True)
    build(mold, "out")
    wired = [changed(d, {"edm.wire_diameter": 0.25, "edm.electrode_gap": 0.05}) for d in designs]
    for name, pair, only in (
        ("all files", designs, None),
        ("DXF and STEP", designs, ["dxf", "step"]),
        ("all, with wire and electrode", wired, None),
    ):
        plain, form = (seconds(lambda d=d, o=only: build(compensate(d), "out", only=o)) for d in pair)
        print(f"build of 100 teeth, {name}: {plain:.2f} s, corrected {form:.2f} s, ratio {form / plain:.1f}")


if __name__ == "__main__":
    os.chdir(tempfile.mkdtemp())
    parts = sys.argv[1:] or ["speed", "weighting", "accuracy"]
    if "speed" in parts:
        speed(trial(26), Plastic(26, 1))
    if "weighting" in parts:
        weighting()
    if "accuracy" in parts:
        accuracy(trial(26), Plastic(26, 1), 6)
