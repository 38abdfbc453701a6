"""Our evaluation of a real tester's traces and pitch tables, beside the values that it printed.

CAVITYGEO_SAMPLES must name a folder whose `molded-gear` holds `design.toml`, and a part's `.mka` and `.mew`.
"""

import os
from pathlib import Path

import numpy as np

import cavitygeo
from cavitygeo.geometry.sizes import seat_pins
from cavitygeo.measure.inspect.flanks import ball_heights
from cavitygeo.reading.tester.klingelnberg import read_tester

FLANK_KEYS = ("slope", "form", "total", "helix_slope", "helix_form", "helix_total")
PITCH_CIRCLE = 51.728  # In mm: where the tester touched this wheel for its pitch.


def runout_from_pitch(path, gear):
    """The runout of the tester's ball by our own formula, without the tester's column for it."""
    record = read_tester(path)
    along_circle = record.pitch["left"] - np.roll(record.pitch["right"], -1)
    seat = seat_pins(gear, np.array([record.header.ball_diameter]), internal=False)
    return np.ptp(ball_heights(along_circle * gear.base_diameter / PITCH_CIRCLE, gear, seat.roll_length[0]))


folder = Path(os.environ["CAVITYGEO_SAMPLES"], "molded-gear")
design = cavitygeo.load_design(folder / "design.toml")
for path in sorted(folder.glob("*.mka")):
    ours, printed = (cavitygeo.inspect(design, file).data for file in (path, path.with_suffix(".mew")))
    flanks = {(flank["tooth"], flank["side"]): flank for flank in printed["flanks"]}
    pairs = {
        f"{key}, tooth {flank['tooth']} {flank['side']}": (
            flank[key],
            flanks[flank["tooth"], flank["side"]][key],
        )
        for flank in ours["flanks"]
        for key in FLANK_KEYS
    }
    for key in ("single_pitch", "cumulative_pitch", "runout"):
        pairs[key] = ours["deviations"][key], printed["deviations"][key]
    print(f"{path.name:<30}{'ours':>8}{'printed':>9}  (microns)")
    for name, (one, other) in pairs.items():
        print(f"{name:<30}{one * 1e3:8.2f}{other * 1e3:9.1f}")
    print(f"Greatest difference: {max(abs(one - other) for one, other in pairs.values()) * 1e3:.3f}")
    print(f"Runout from the flanks' positions: {runout_from_pitch(path, design.part) * 1e3:.2f}")
