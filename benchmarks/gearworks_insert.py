"""Cuts one gear from a round blank with py_gearworks. Runs in that package's own environment.

Arguments: the gear as JSON, the STEP file, and how many timed repeats to print (0 for one plain run).
"""

import json
import statistics
import sys
import time

import build123d as b3d
from py_gearworks import SpurGear


def cut(gear, blank, path):
    cavity = SpurGear(**gear, enable_undercut=False, tip_truncation=0).build_part()
    bottom = (b3d.Align.CENTER, b3d.Align.CENTER, b3d.Align.MIN)
    b3d.export_step(b3d.Cylinder(blank / 2, gear["height"], align=bottom) - cavity, path)


job, path, repeats = json.loads(sys.argv[1]), sys.argv[2], int(sys.argv[3])
times = []
for _ in range(repeats + 1):
    start = time.perf_counter()
    cut(job["gear"], job["blank"], path)
    times.append(time.perf_counter() - start)
if repeats:
    print(statistics.median(times[1:]))
