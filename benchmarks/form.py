"""The form correction: its accuracy on SIMULATED trials, and its processor time against the plain way's."""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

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


def accuracy(mold, plastic, trials):
    ideal = replace(plastic, waves=(), barrel=0, lean=0, uneven=0)
    for name, truth, scatter in (
        ("steady", plastic, 0),
        ("scatter too", plastic, 0.005),
        ("scatter only", ideal, 0.005),
    ):
        errors = []
        for seed in range(trials):
            files = scans(mold.cavity_outline, truth, seed, scatter=scatter)
            errors.append(
                [1e3 * part_error(compensate(second(mold, files, form)), truth) for form in (False, True)]
            )
        plain, corrected = np.transpose(errors)
        print(
            f"{name}: mean second part off, median and worst: plain {np.median(plain):.1f} and {plain.max():.1f} um, "
            f"--form {np.median(corrected):.1f} and {corrected.max():.1f} um; worse by at most "
            f"{(corrected - plain).max():.1f} um"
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
    speed(trial(26), Plastic(26, 1))
    if trials := int(sys.argv[1]) if sys.argv[1:] else 10:
        accuracy(trial(26), Plastic(26, 1), trials)
