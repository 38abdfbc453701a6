"""Cuts one gear from a round blank with py_gearworks. Runs in that package's own environment.

Arguments: the gear as JSON, and the STEP file. The cost after imports goes beside that, as JSON.
"""

import json
import sys
import time
from pathlib import Path

import build123d as b3d
from py_gearworks import HelicalGear, SpurGear


def cut(gear, blank, path):
    kind = HelicalGear if "helix_angle" in gear else SpurGear
    cavity = kind(**gear, enable_undercut=False, tip_truncation=0).build_part()
    bottom = (b3d.Align.CENTER, b3d.Align.CENTER, b3d.Align.MIN)
    b3d.export_step(b3d.Cylinder(blank / 2, gear["height"], align=bottom) - cavity, path)


job = json.loads(sys.argv[1])
wall, processor = time.perf_counter(), time.process_time()
cut(job["gear"], job["blank"], sys.argv[2])
cost = time.perf_counter() - wall, time.process_time() - processor
Path(sys.argv[2]).with_suffix(".json").write_text(json.dumps(cost), encoding="ascii")
