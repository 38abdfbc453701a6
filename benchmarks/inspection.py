"""Puts known errors into SIMULATED scans of the reference gear, and prints what `inspect` finds.

Usage: python benchmarks/inspection.py
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import cavitygeo

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import simulate
from designs import REFERENCE

MOLD = cavitygeo.compensate(cavitygeo.load_design(REFERENCE))
BASE, PITCH = MOLD.part.base_diameter / 2, 2 * np.pi / MOLD.part.teeth
START, END = MOLD.part.rack_reach, np.sqrt(MOLD.part.tip_diameter**2 / 4 - BASE**2)
PITCH_ERRORS = 0.012 * np.sin(np.arange(32) * PITCH) + 0.008 * (np.arange(32) == 5)
SLOPE, SHIFT = -0.015, 0.012 - 0.016j


def inspected(change, **options):
    rng = np.random.default_rng(1)
    points = simulate.as_scanned(change(simulate.along(MOLD.part_outline, 60_000, rng)[0]), rng, **options)
    with tempfile.TemporaryDirectory() as folder:
        data = cavitygeo.inspect(MOLD.design, simulate.write_points(Path(folder, "scan.txt"), points)).data
    return data["measured"] | data["deviations"]


def with_pitch_errors(points):
    tooth = np.round(np.angle(points) / PITCH).astype(int)
    return points * np.exp(1j * PITCH_ERRORS[tooth] / np.hypot(BASE, (START + END) / 2))


def with_slope(points):
    roll, side = np.sqrt(np.maximum(np.abs(points) ** 2 - BASE**2, 0)), np.sign(np.sin(32 * np.angle(points)))
    return points * np.exp(1j * side * SLOPE * (roll - START) / (END - START) / BASE)


for found, put_in in (
    (
        inspected(with_pitch_errors),
        {"cumulative_pitch": np.ptp(PITCH_ERRORS), "single_pitch": np.abs(np.diff(PITCH_ERRORS)).max()},
    ),
    (inspected(with_slope), {"profile_slope": SLOPE}),
    (
        inspected(lambda points: points + SHIFT, bore=10),
        {"eccentricity": abs(SHIFT), "runout": 2 * abs(SHIFT)},
    ),
):
    for key, size in put_in.items():
        print(f"{key}: put in {size * 1e3:.1f} µm, found {found[key] * 1e3:.1f} µm")
