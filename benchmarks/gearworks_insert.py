"""Cuts one gear from a round blank with py_gearworks. Runs in that package's own environment.

Arguments: the gear as JSON, and the STEP file.
"""

import json
import sys

import build123d as b3d
from py_gearworks import SpurGear


def cut(gear, blank, path):
    cavity = SpurGear(**gear, enable_undercut=False, tip_truncation=0).build_part()
    bottom = (b3d.Align.CENTER, b3d.Align.CENTER, b3d.Align.MIN)
    b3d.export_step(b3d.Cylinder(blank / 2, gear["height"], align=bottom) - cavity, path)


job = json.loads(sys.argv[1])
cut(job["gear"], job["blank"], sys.argv[2])
