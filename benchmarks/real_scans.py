"""Prints what `inspect` gives for real scans of three teeth, beside a gear tester's sizes of the whole wheels.

Usage: python benchmarks/real_scans.py, with CAVITYGEO_SAMPLES naming the folder that holds molded-gear/.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import real_wheels

if not real_wheels.FOLDER.is_dir():
    sys.exit("Set CAVITYGEO_SAMPLES to the folder that holds molded-gear/.")

print("| Ours less the tester's, and our margin, µm | Whole depth | Base pitch | Span over two |")
print("|---|---|---|---|")
for scan in real_wheels.SCANS:
    data, tester = real_wheels.inspected(scan), real_wheels.by_tester(scan)
    cells = [
        f"{(data['measured'][key] - tester[key]) * 1e3:+z.1f} ±{data['margins'][key] * 1e3:.1f}"
        for key in ("whole_depth", "base_pitch", "span_over_two")
    ]
    print(f"| `{scan}` |", " | ".join(cells), "|")
