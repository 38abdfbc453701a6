"""Real scans of three teeth of two molded wheels, and what a gear tester found on the whole wheels."""

import csv
import math
import os
from pathlib import Path

import cavitygeo

FOLDER = Path(os.environ.get("CAVITYGEO_SAMPLES", "none")).resolve() / "molded-gear"
SCANS = [f"{wheel}_z{tooth}.DAT" for wheel in (97342, 97364) for tooth in (1, 18, 36)]
BASE = 52 * math.cos(math.radians(20))
# The roll length between the diameters over which the tester states a profile's slope.
EVALUATED = (math.sqrt(54.022**2 - BASE**2) - math.sqrt(50.3**2 - BASE**2)) / 2


def by_tester(scan):
    """The tester's sizes of this scan's wheel. Its base pitch follows from its mean profile slope."""
    with (FOLDER / "wheels.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if scan.startswith(row["wheel"]))
    tip, root, span = (float(row[f"{key}_mm"]) for key in ("tip", "root", "span"))
    slope = (float(row["fHa_mean_left_um"]) + float(row["fHa_mean_right_um"])) / 2000
    base_pitch = math.pi * BASE / 52 * (1 + slope / EVALUATED)
    return {
        "tip_diameter": tip,
        "root_diameter": root,
        "span": span,
        "over_pins": float(row["over_balls_mm"]),
        "mean_profile_slope": slope,
        "whole_depth": (tip - root) / 2,
        "base_pitch": base_pitch,
        "span_over_two": span - 4 * base_pitch,
    }


def inspected(scan):
    return cavitygeo.inspect(cavitygeo.load_design(FOLDER / "design.toml"), FOLDER / scan).data
